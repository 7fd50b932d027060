"""The map on a rural point's sheet, wide enough to hold the nearest road and locality."""

from collections.abc import Sequence

import shapely

from printing.directions.stops import Stop
from printing.drawing.paper import Box
from printing.drawing.pen import MID, Pen
from printing.job import Job
from printing.maps.sheet_map import SheetMap, extent_of, fitting_scale
from printing.maps.sketch import FOOT, MARGIN
from printing.maps.street_names import FAINT_NAME
from solver.town import LandmarkKind
from solver.units import UnitKind

_NEAREST_M, _FARTHEST_M = 150.0, 4000.0
"""The map shows at least the first round its point, and reaches for nothing beyond the second."""


def draw_rural_map(pen: Pen, box: Box, job: Job, stop: Stop, route: Sequence[Stop]) -> None:
    foot, frame = box.take_bottom(FOOT, 2)
    extent = _extent(job, stop)
    sheet = SheetMap(pen, frame, job, extent.centre, fitting_scale(extent, frame, MARGIN))
    sheet.draw_ground({}, None)
    sheet.draw_links([way.link for way in stop.approach])
    points = [other for other in route if other.block.kind is UnitKind.POINT and other is not stop]
    seen = shapely.intersects(sheet.ground.shape, [other.block.shape for other in points]) if points else ()
    others = [other for other, shown in zip(points, seen, strict=True) if shown]
    for other in others:
        sheet.mark_point(other.block.shape.coords[0], other.lap.start, MID)
    sheet.mark_point(stop.block.shape.coords[0], stop.lap.start)
    sheet.badge(stop.label, [sheet.point(stop.block.shape.coords[0])], needed=True, beside=True)
    sheet.name_landmarks(sheet.mark_landmarks())
    for other in others:
        sheet.labels.write_near(sheet.point(other.block.shape.coords[0]), other.label, FAINT_NAME, 4)
    sheet.name_streets([])
    sheet.name_barriers()
    sheet.finish(foot)


def _extent(job: Job, stop: Stop) -> Box:
    town, point = job.town, stop.block.shape
    landmarks = town.landmarks.near(point, _FARTHEST_M)
    localities = [each.shape for each in landmarks if each.kind is LandmarkKind.LOCALITY]
    roads = [road.shape for layer in (town.roads, town.streets) for road in layer.near(point, _FARTHEST_M)]
    shown = [Box.around(point.coords[0], 2 * _NEAREST_M, 2 * _NEAREST_M).shape]
    for shapes in filter(None, (localities, roads)):
        shown.append(shapely.shortest_line(point, shapes[shapely.distance(point, shapes).argmin()]))
    return extent_of(shown)
