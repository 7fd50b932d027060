"""The drawing of one lap on its block sheet."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import compress, product

import shapely
from shapely import LineString, Polygon

from printing.directions.stops import Stop, Transfer
from printing.drawing import symbols
from printing.drawing.lettering import Style
from printing.drawing.paper import Box
from printing.drawing.pen import BLACK, HAIRLINE, MID, RULE, WHITE, Pen, Stroke
from printing.job import Job
from printing.maps.backdrop import backdrop_of
from printing.maps.labels import map_name
from printing.maps.sheet_map import SheetMap, extent_of, fitting_scale
from solver.arrays import XY
from solver.messages import Message, msg
from solver.sides import LAST_RESORT_M
from solver.town import Town
from solver.trace import Trace
from solver.units import Stretch

MARGIN = 19.0
FOOT = 10.0
LARGEST_SCALE = 3.5
OUTLINE = Stroke(1.5)
SIDE_NAME = Style(7, bold=True)
CLEARLY = 3.0
"""A number is this many points nearer to its own side than to any other, or is tied to it."""
_SHARES = 0.5, 0.4, 0.6, 0.28, 0.72, 0.15, 0.85
SHORTEST_DEAD_END_M = 12.0
STRAY_M = 4.0
"""An axis that is less deep inside a block than this is a neighbouring street, drawn carelessly."""


@dataclass(frozen=True, slots=True)
class DeadEnd:
    """A street that enters a block."""

    line: LineString
    street: str | None
    side: int = 0
    """The index of the side that it opens on."""


def dead_ends(town: Town, stop: Stop) -> list[DeadEnd]:
    """In the order in which the lap passes them."""
    unit = stop.block
    whole = town.by_key[unit.block] if isinstance(unit, Stretch) else unit
    met = town.streets.tree.query(whole.shape, "intersects") if town.streets and stop.sides else ()
    if not (streets := [town.streets[index] for index in sorted(met)]):
        return []
    inside = whole.shape
    if stop.parts > 1 and not isinstance(unit, Stretch):
        inside = shapely.make_valid(Polygon(stop.lap.line.coords)).intersection(inside)
    core = inside.buffer(-STRAY_M)
    own_streets = {side.street for side in stop.sides}
    found = []
    for street in compress(streets, shapely.intersects(core, [street.shape for street in streets])):
        for line in shapely.get_parts(shapely.line_merge(street.shape.intersection(inside))):
            deep = line.intersection(core).length
            if deep < max(SHORTEST_DEAD_END_M - STRAY_M, line.length / 2):
                continue
            if street.name in own_streets and not line.intersects(inside.buffer(-LAST_RESORT_M)):
                continue
            ends = shapely.points(shapely.get_coordinates(line)[[0, -1]])
            mouth = ends[shapely.distance(ends, stop.lap.line).argmin()]
            # One that opens on another stretch is someone else's.
            if (
                whole is unit
                or mouth.distance(stop.lap.line) <= shapely.distance(ends, whole.shape.boundary).min() + 0.1
            ):
                side = int(shapely.distance(mouth, [side.line for side in stop.sides]).argmin())
                found.append((stop.lap.line.project(mouth), DeadEnd(line, street.name, side)))
    return [dead_end for _, dead_end in sorted(found, key=lambda each: each[0])]


def sketch_scale(box: Box, stop: Stop, extent: Box | None = None) -> float:
    frame = box.take_bottom(FOOT, 2)[1]
    return min(fitting_scale(extent or Box(*stop.lap.line.bounds), frame, MARGIN), LARGEST_SCALE)


def sketch_extent(stop: Stop, lanes: Mapping[str, DeadEnd], run: range | None) -> Box:
    sides = [stop.lap.line] if run is None else [stop.sides[index].line for index in run]
    return extent_of([*sides, *(lane.line for lane in lanes.values())])


def draw_sketch(
    pen: Pen,
    box: Box,
    job: Job,
    stop: Stop,
    lanes: Mapping[str, DeadEnd],
    onward: Sequence[Transfer],
    run: range | None = None,
) -> None:
    """`lanes` are the dead ends by the letters that the table gives them. `run` zooms to some sides.

    The ways of `onward` are drawn in dashes, whether they lead to the lap or from it.
    """
    foot, frame = box.take_bottom(FOOT, 2)
    extent = sketch_extent(stop, lanes, run)
    sheet = SheetMap(pen, frame, job, extent.centre, sketch_scale(box, stop, extent))
    unit, indexes = stop.block, range(len(stop.sides)) if run is None else run
    if isinstance(unit, Stretch):
        sheet.draw_ground({unit.block: 0.96}, Stroke(0.6), patches=[(sheet.backdrop.ground_of(unit), 0.86)])
    else:
        sheet.draw_ground({unit.key: 0.92}, Stroke(0.6))
    alleys = sheet.project(lane.line for lane in lanes.values())
    sheet.draw_lanes(alleys, Stroke(0.6), 3.5)
    sheet.draw_links([transfer.link for transfer in onward if not transfer.link.ride], stroke=symbols.ONWARD)
    sides = [sheet.follow(stop.sides[index].trace) for index in indexes]
    pen.paths((side.vertices for side in sides), OUTLINE)
    for side in sides:
        sheet.draw_arrows(side, shortest=20, size=9)
        sheet.labels.spare_line(side.vertices)
    for radius, grey in (2.6, BLACK), (1.6, WHITE):
        pen.discs((side.vertices[0] for side in sides), radius, grey)
    flags = _mark_ends(sheet, stop, indexes) if indexes else []
    sheet.mark_closures(stop.lap.line)

    numbered = {str(index + 1): side for index, side in zip(indexes, sides, strict=True)}
    _tag_all(sheet, numbered, (-10, 10, -18, 18), sides)
    for point, word in flags:
        sheet.flag(point, job.language(word), away_from=frame.centre)
    traces = [Trace(alley) for alley in alleys]
    _tag_all(sheet, dict(zip(lanes, traces, strict=True)), (9, -9, 0), [*sides, *traces])
    for alley in traces:
        sheet.labels.spare_line(alley.vertices)
    for index, side in zip(indexes, sides, strict=True):
        if street := stop.sides[index].street:
            sheet.labels.write_along(side, map_name(street), SIDE_NAME, (9, 12, 17), overhang=22)
    for lane in lanes.values():
        if lane.street:
            sheet.name_line(lane.line, map_name(lane.street))
    sheet.name_landmarks(sheet.mark_landmarks())
    sheet.name_barriers()
    sheet.number_neighbours([unit.key])
    sheet.finish(foot)


def draw_locator(pen: Pen, box: Box, job: Job, stop: Stop, lanes: Mapping[str, DeadEnd], run: range) -> None:
    """The whole lap, small, with the part that one sheet shows in black."""
    extent = Box(*stop.lap.line.bounds)
    sheet = SheetMap(pen, box, job, extent.centre, fitting_scale(extent, box, 9))
    with pen.clipped(box):
        pen.areas(sheet.project([backdrop_of(job.town).ground_of(stop.block)]), HAIRLINE, [0.92])
        pen.shapes(sheet.project([stop.lap.line]), Stroke(0.7, MID))
        pen.shapes(sheet.project(lane.line for lane in lanes.values()), Stroke(1))
        pen.shapes(sheet.project(stop.sides[index].line for index in run), Stroke(2.2))
    symbols.route_start(pen, sheet.point(stop.lap.start))
    pen.box(box, RULE)


def _mark_ends(sheet: SheetMap, stop: Stop, run: range) -> list[tuple[XY, Message]]:
    """Returns their flags. A whole lap ends where it starts, and needs only one."""
    start = sheet.point(stop.sides[run[0]].trace.vertices[0])
    end = sheet.point(stop.sides[run[-1]].trace.vertices[-1])
    flags = [(start, msg("CARRY ON") if run[0] else msg("START"))]
    if math.dist(start, end) > 1e-6:
        flags.append((end, msg("END") if run.stop == len(stop.sides) else msg("NEXT SHEET")))
        symbols.route_end(sheet.pen, end)
    symbols.route_start(sheet.pen, start)
    for point, _ in flags:
        sheet.labels.reserve(point, (11, 11))
    return flags


def _tag_all(
    sheet: SheetMap, tags: Mapping[str, Trace], offsets: Sequence[float], lines: Sequence[Trace]
) -> None:
    """Each near the middle of its line, and clearly nearer to it than to the rest. Positive is left."""

    def plain_spots(own: Trace, reaches: dict[XY, float]) -> Iterator[XY]:
        rivals, station = [line for line in lines if line is not own], cache(partial(_station, own))
        for offset, share in product(offsets, _SHARES):
            middle, left = station(share)
            spot, reach = (
                ((middle + offset * left).real, (middle + offset * left).imag),
                abs(offset) + CLEARLY,
            )
            if rival := next((line for line in rivals if line.nearest(spot)[0] < reach), None):
                # It is the likeliest to rule out the next spot too.
                rivals.insert(0, rivals.pop(rivals.index(rival)))
            else:
                reaches[spot] = abs(offset)
                yield spot

    for text, line in tags.items():
        size, middle = (symbols.tag_width(text) + 1, 11.5), line.point(line.length / 2)
        spots: dict[XY, float] = {}
        plain = plain_spots(line, spots)
        if centre := sheet.labels.place_near(middle, size, (12, 20, 30), first=plain, needed=True):
            if spots.get(centre, math.inf) > 12:
                sheet.leader(middle, centre)
            symbols.side_tag(sheet.pen, centre, text)


def _station(line: Trace, share: float) -> tuple[complex, complex]:
    """Find the point at a share of a line, and the way to its left there."""
    along = share * line.length
    behind, ahead = complex(*line.point(along - 2)), complex(*line.point(along + 2))
    return (behind + ahead) / 2, 1j * (ahead - behind) / (abs(ahead - behind) or 1)
