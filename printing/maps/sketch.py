"""The drawing of one lap on its block sheet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely
from shapely import LineString, Polygon

from printing.directions.stops import Stop, Transfer
from printing.drawing import symbols
from printing.drawing.lettering import Style
from printing.drawing.paper import Box
from printing.drawing.pen import BLACK, WHITE, Pen, Stroke
from printing.job import Job
from printing.maps.labels import map_name
from printing.maps.sheet_map import SheetMap, extent_of, fitting_scale
from solver.arrays import XY, Shapes
from solver.messages import msg
from solver.sides import LAST_RESORT_M
from solver.town import Town
from solver.trace import Trace

MARGIN = 24.0
FOOT = 13.0
LARGEST_SCALE = 3.5
OUTLINE = Stroke(1.3)
SIDE_NAME = Style(7.5, bold=True)
CLEARLY = 3.0
"""A number is this many points nearer to its own side than to any other, or is tied to it."""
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
    if not town.streets:
        return []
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


def sketch_scale(box: Box, stop: Stop) -> float:
    frame = box.take_bottom(FOOT, 2)[1]
    return min(fitting_scale(extent_of([stop.lap.line]), frame, MARGIN), LARGEST_SCALE)


def draw_sketch(
    pen: Pen, box: Box, job: Job, stop: Stop, lanes: Mapping[str, DeadEnd], onward: Sequence[Transfer]
) -> None:
    """`lanes` are the dead ends by the letters that the table gives them."""
    foot, frame = box.take_bottom(FOOT, 2)
    sheet = SheetMap(pen, frame, job, extent_of([stop.lap.line]).centre, sketch_scale(box, stop))
    sheet.draw_ground({stop.block.key: 0.92}, Stroke(0.6))
    alleys = sheet.project(lane.line for lane in lanes.values())
    sheet.draw_lanes(alleys, Stroke(0.6), 3.5)
    sheet.draw_links([transfer.link for transfer in onward], stroke=symbols.ONWARD)
    lines = sheet.project(side.line for side in stop.sides)
    sides = [Trace(line) for line in lines]
    pen.shapes(lines, OUTLINE)
    for side in sides:
        sheet.draw_arrows(side, shortest=20, size=9)
        sheet.labels.spare_line(side.vertices)
        pen.disc(side.point(0), 2.6, BLACK)
        pen.disc(side.point(0), 1.6, WHITE)
    start = sheet.point(stop.lap.start)
    symbols.route_start(pen, start)
    sheet.labels.reserve(start, (11, 11))

    for number, side in enumerate(sides, start=1):
        _tag(sheet, str(number), side, (-10, 10, -18, 18), lines)
    sheet.flag(start, job.language(msg("START")), away_from=frame.centre)
    for letter, alley in zip(lanes, map(Trace, alleys), strict=True):
        _tag(sheet, letter, alley, (9, -9, 0), np.concatenate((lines, alleys)))
        sheet.labels.spare_line(alley.vertices)
    for street, side in zip((side.street for side in stop.sides), sides, strict=True):
        if street:
            sheet.labels.write_along(side, map_name(street), SIDE_NAME, (10, 14, 19), overhang=22)
    for lane in lanes.values():
        if lane.street:
            sheet.name_line(lane.line, map_name(lane.street))
    sheet.name_landmarks(sheet.mark_landmarks())
    sheet.name_barriers()
    sheet.number_neighbours([stop.block.key])
    sheet.finish(foot)


def _tag(sheet: SheetMap, text: str, line: Trace, offsets: Sequence[float], lines: Shapes) -> None:
    """Near the middle of one of the lines, and clearly nearer to it than to the rest. Positive is left."""
    near: list[XY] = []

    def plain_spots() -> Iterator[XY]:
        for offset, share in product(offsets, (0.5, 0.4, 0.6, 0.28, 0.72, 0.15, 0.85)):
            along = share * line.length
            (spot,) = symbols.placed([(-offset, 0)], line.point(along), line.bearing(along - 4, along + 4))
            distances = shapely.distance(shapely.points(spot), lines).tolist()
            if sum(distance < abs(offset) + CLEARLY for distance in distances) <= 1:
                if abs(offset) <= 12:
                    near.append(spot)
                yield spot

    size, middle = (symbols.tag_width(text) + 1, 11.5), line.point(line.length / 2)
    if centre := sheet.labels.place_near(middle, size, (12, 20, 30), first=plain_spots(), needed=True):
        if centre not in near:
            sheet.leader(middle, centre)
        symbols.side_tag(sheet.pen, centre, text)
