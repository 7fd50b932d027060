"""The drawing of one lap on its block sheet."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString, Polygon

from printing import symbols
from printing.directions import Stop, Transfer
from printing.job import Job
from printing.labels import map_name
from printing.lettering import Style
from printing.paper import Box
from printing.pen import BLACK, Pen, Stroke
from printing.sheet_map import FAINT_NAME, SheetMap, extent_of, fitting_scale
from solver.arrays import Shapes
from solver.messages import msg
from solver.sides import LAST_RESORT_M
from solver.town import Town
from solver.trace import Trace

MARGIN = 24.0
LARGEST_SCALE = 3.5
OUTLINE = Stroke(1.3)
SIDE_NAME = Style(7.5, bold=True)
SHORTEST_DEAD_END_M = 12.0
STRAY_M = 4.0
"""An axis that is less deep inside a block than this is a neighbouring street, drawn carelessly."""


@dataclass(frozen=True, slots=True)
class DeadEnd:
    """A street that enters a block."""

    line: LineString
    street: str | None


def dead_ends(town: Town, stop: Stop) -> list[DeadEnd]:
    """In the order in which the lap passes them."""
    lap = Polygon(stop.lap.line.coords)
    inside = shapely.make_valid(lap).intersection(stop.block.shape)
    core = inside.buffer(-STRAY_M)
    own_streets = {side.street for side in stop.sides}
    found = []
    for street in town.streets.near(core):
        for line in shapely.get_parts(shapely.line_merge(street.shape.intersection(inside))):
            deep = line.intersection(core).length
            strays = street.name in own_streets and not line.intersects(inside.buffer(-LAST_RESORT_M))
            if deep >= max(SHORTEST_DEAD_END_M - STRAY_M, line.length / 2) and not strays:
                found.append(DeadEnd(line, street.name))

    def mouth(dead_end: DeadEnd) -> float:
        ends = shapely.points(shapely.get_coordinates(dead_end.line)[[0, -1]])
        return stop.lap.line.project(ends[shapely.distance(ends, stop.lap.line).argmin()])

    return sorted(found, key=mouth)


def draw_sketch(
    pen: Pen, box: Box, job: Job, stop: Stop, lanes: Mapping[str, DeadEnd], onward: Sequence[Transfer]
) -> None:
    """`lanes` are the dead ends by the letters that the table gives them."""
    foot, frame = box.take_bottom(13, 2)
    extent = extent_of([stop.lap.line])
    sheet = SheetMap(pen, frame, job, extent.centre, min(fitting_scale(extent, frame, MARGIN), LARGEST_SCALE))
    sheet.draw_ground({stop.block.key: 0.92}, Stroke(0.6))
    with pen.clipped(frame):
        sheet.draw_lanes(sheet.project(lane.line for lane in lanes.values()), Stroke(0.6), 3.5)
    lines = sheet.project(side.line for side in stop.sides)
    sheet.draw_links([transfer.link for transfer in onward], stroke=symbols.ONWARD)
    pen.shapes(lines, OUTLINE)
    for line in lines:
        sheet.draw_arrows(line, shortest=20, size=9)
        _mark_start_of_side(pen, Trace(line))
    start = sheet.point(stop.lap.start)
    symbols.route_start(pen, start)
    sheet.labels.reserve([Box.around(start, 11, 11).shape])
    sheet.labels.spare(lines)

    for number, line in enumerate(lines, start=1):
        _tag(sheet, str(number), line, (-10, 10, -18, 18), lines)
    sheet.flag(start, job.language(msg("START")), away_from=frame.centre)
    for letter, line in zip(lanes, sheet.project(lane.line for lane in lanes.values()), strict=True):
        _tag(sheet, letter, line, (9, -9, 0), lines)
        sheet.labels.spare([line])
    for side, line in zip(stop.sides, lines, strict=True):
        if side.street:
            sheet.labels.write_along(line, map_name(side.street), SIDE_NAME, (10, 14, 19), overhang=22)
    for lane in lanes.values():
        if lane.street:
            sheet.labels.write_along(
                sheet.project([lane.line])[0], map_name(lane.street), FAINT_NAME, (8, -8)
            )
    sheet.name_landmarks(sheet.mark_landmarks())
    sheet.name_barriers()
    sheet.number_neighbours([stop.block.key])
    sheet.finish(foot)


def _mark_start_of_side(pen: Pen, side: Trace) -> None:
    pen.disc(side.point(0), 2.6, BLACK)
    pen.disc(side.point(0), 1.6, 1.0)


def _tag(sheet: SheetMap, text: str, line: LineString, offsets: Sequence[float], sides: Shapes) -> None:
    """Beside a line, near its middle and clearly nearer to it than to any other side. Positive is left."""
    trace = Trace(line)
    marks = trace.length * np.array([0.5, 0.4, 0.6, 0.28, 0.72, 0.15, 0.85])
    behind, here, ahead = (trace.at(marks + shift) @ (1, 1j) for shift in (-4, 0, 4))
    leftwards = 1j * (ahead - behind) / np.abs(ahead - behind).clip(1e-9)
    beside = (here + np.multiply.outer(offsets, leftwards)).ravel()
    points = shapely.points(beside.real, beside.imag)
    others = shapely.GeometryCollection([side for side in sides if side is not line])
    plain = ~(shapely.distance(points, others) < shapely.distance(points, line) + 2)
    spots = shapely.get_coordinates(points[plain]).tolist()
    size = symbols.tag_width(text) + 1, 11.5
    middle = trace.point(trace.length / 2)
    if centre := sheet.labels.place_near(middle, size, (12, 20, 30), first=spots, needed=True):
        if list(centre) not in spots or line.distance(shapely.Point(centre)) > 12:
            sheet.leader(middle, centre)
        symbols.side_tag(sheet.pen, centre, text)
