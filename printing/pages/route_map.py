"""A packet's first page, and its detail maps if one page would be unreadable."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import product

import shapely
from shapely import Point, Polygon
from shapely.geometry.base import BaseGeometry

from printing.directions.stops import Stop
from printing.drawing import symbols
from printing.drawing.lettering import letters, width
from printing.drawing.paper import Box
from printing.drawing.pen import DARK, MID, WHITE, Pen, Stroke, parts_of
from printing.maps.atlas import Atlas, Plate
from printing.maps.legend import ROW, Entry, Legend, area_entry, ground_entries
from printing.maps.sheet_map import (
    NEIGHBOUR,
    SCALE_BAR,
    STREET_NAME,
    SheetMap,
    extent_of,
    outline_of,
    tones_of,
)
from printing.pages.document import Page, body
from printing.pages.itinerary import Itinerary
from printing.pages.totals import Totals, span
from solver.arrays import XY
from solver.messages import Message, msg
from solver.route import Step
from solver.town import BarrierKind, LandmarkKind, Town
from solver.trace import Trace

OUTLINE = Stroke(0.75)
FILL, FILL_ELSEWHERE = 0.87, 0.95
CONTEXT_M = 150.0
ARROW_INSET, ARROW_LENGTH = 4.2, 11.0
_STOP, _LAP = msg("Stop, in walking order"), msg("Start of the lap, with the block on your right")
_ELSEWHERE = area_entry(msg("Yours, on another map"), OUTLINE, FILL_ELSEWHERE)


class RouteMaps:
    def __init__(self, itinerary: Itinerary) -> None:
        self._itinerary = itinerary
        self._job = itinerary.job
        self._say = itinerary.job.language
        self._route = itinerary.packet.route
        self._stops = itinerary.directions.stops
        self._links = [step for step in self._route.steps if step.is_link]
        self._totals = Totals(itinerary)
        self._entries = self._legend_entries()
        self._kinds = self._kinds_nearby()
        bodies = body(self._job), body(self._job, landscape=True)
        upright, turned = (self._map_and_legend(box, [_ELSEWHERE])[0] for box in bodies)
        atlas = Atlas(itinerary.directions, (upright, turned))
        self._whole = atlas.whole([self._map_and_legend(self._totals.below(box))[0] for box in bodies])
        self._details = [] if atlas.readable(self._whole) else atlas.details()
        if len(self._details) == 1:
            self._details = []

    def pages(self) -> list[Page]:
        title = msg("Index map") if self._details else msg("Route map")
        pages = [Page(self._say(title), self._draw_first, self._whole.landscape)]
        for index, plate in enumerate(self._details):
            title = msg("Map {letter}: stops {stops}", letter=letters(index), stops=self._span(plate))
            pages.append(Page(self._say(title), partial(self._draw_map, plate=plate), plate.landscape))
        return pages

    def _span(self, plate: Plate) -> str:
        return span(self._label(self._stops[plate.stops[0]]), self._label(self._stops[plate.stops[-1]]))

    def _label(self, stop: Stop) -> str:
        return self._itinerary.labels[stop.block.key]

    def _legend_entries(self) -> list[Entry]:
        def link(pen: Pen, at: XY, stroke: Stroke) -> None:
            pen.shapes(symbols.sample_line(at), stroke)
            symbols.arrowhead(pen, at, 90)

        def lap(pen: Pen, at: XY) -> None:
            symbols.lap_start(pen, (at[0] - 7, at[1]))
            symbols.lap_arrow(pen, symbols.placed([(-2, 0), (7, 0)], at))

        entries = [
            Entry(_STOP, partial(symbols.badge, text="1")),
            area_entry(msg("Your block"), OUTLINE, FILL),
            area_entry(msg("Other block"), NEIGHBOUR, WHITE),
            Entry(_LAP, lap),
            Entry(msg("Way to the next block"), partial(link, stroke=symbols.LINK)),
        ]
        if any(symbols.link_stroke(step) is symbols.ROUGH_LINK for step in self._links):
            entries.append(
                Entry(msg("Way with a warning: see the directions"), partial(link, stroke=symbols.ROUGH_LINK))
            )
        return entries

    def _kinds_nearby(self) -> tuple[set[BarrierKind], set[LandmarkKind]]:
        """Every kind that any page could show: the legend's height decides how much a page shows."""
        extent = extent_of([step.line for step in self._route.steps])
        region = extent.inset(-max(extent.width, extent.height, 4 * CONTEXT_M)).shape
        return _kinds_in(self._job.town, region)

    def _map_and_legend(self, box: Box, extra: Sequence[Entry] = ()) -> tuple[Box, Box]:
        legend = Legend(
            [*self._entries, *extra, *ground_entries(*self._kinds)], self._say, box.width, SCALE_BAR
        )
        foot, frame = box.take_bottom(legend.height, 4)
        return frame, foot

    def _draw_first(self, pen: Pen, box: Box) -> None:
        self._totals.draw(pen, box)
        self._draw_map(pen, self._totals.below(box), self._whole)

    def _draw_map(self, pen: Pen, box: Box, plate: Plate) -> None:
        extra = [] if plate is self._whole else [_ELSEWHERE]
        frame, foot = self._map_and_legend(box, extra)
        sheet = SheetMap(pen, frame, self._job, plate.extent.centre, plate.scale)
        stops = [stop for stop in self._stops if stop.lap.line.intersects(sheet.ground.shape)]
        is_index = plate is self._whole and bool(self._details)
        if is_index:
            self._draw_index(sheet)
        else:
            self._draw_route(sheet, plate, stops)
        landmarks = sheet.mark_landmarks()
        sheet.name_streets([side for stop in stops for side in stop.sides])
        sheet.name_barriers()
        sheet.name_landmarks(landmarks)
        if not is_index:
            sheet.number_neighbours(self._itinerary.orders)
        sheet.finish(foot.take_top(ROW)[0])
        barriers, landmark_kinds = _kinds_in(self._job.town, sheet.ground.shape)
        shown = ground_entries(barriers & self._kinds[0], landmark_kinds & self._kinds[1])
        entries = [entry for entry in self._entries if not (is_index and entry.meaning in (_STOP, _LAP))]
        Legend([*entries, *extra, *shown], self._say, foot.width, SCALE_BAR).draw(pen, foot)

    def _draw_index(self, sheet: SheetMap) -> None:
        """The blocks of each detail map as one patch, with the line of the route through them all."""
        groups = [self._stops_of(plate) for plate in self._details]
        outlines = [outline_of([_ground(stop) for stop in group]) for group in groups]
        tones = zip(groups, tones_of(outlines), strict=True)
        sheet.draw_ground({stop.block.key: tone for group, tone in tones for stop in group}, None)
        sheet.draw_links(self._links)
        ends = self._mark_ends(sheet)
        names = [
            self._say(msg("Map {letter}", letter=letters(index))) + f": {self._span(plate)}"
            for index, plate in enumerate(self._details)
        ]
        sheet.name_plates(outlines, names, Stroke(0.8, DARK, (3, 2), square=True))
        for point, word in ends:
            sheet.flag(point, self._say(word))

    def _draw_route(self, sheet: SheetMap, plate: Plate, seen: Sequence[Stop]) -> None:
        """What belongs to other pages is paler, and gets room for its numbers last."""
        own = self._stops_of(plate)
        mine = {id(stop) for stop in own}
        others = [stop for stop in seen if id(stop) not in mine]
        fills = {stop.block.key: FILL_ELSEWHERE for stop in others} | {stop.block.key: FILL for stop in own}
        sheet.draw_ground(fills, OUTLINE)
        links = self._links_of(plate)
        sheet.draw_links([link for link in self._links if not any(link is one for one in links)], grey=MID)
        sheet.draw_links(links)
        arrows = [arrow for stop in own if (arrow := _lap_arrow(sheet, stop))]
        for arrow in arrows:
            sheet.labels.spare_line(arrow, 1.5)
        for stop in own:
            start = sheet.point(stop.lap.start)
            symbols.lap_start(sheet.pen, start)
            sheet.labels.reserve(start, (4, 4))
        ends = self._mark_ends(sheet)
        self._number_stops(sheet, own, needed=True)
        for arrow in arrows:
            if sheet.labels.is_free(arrow[1:]):
                symbols.lap_arrow(sheet.pen, arrow)
        for point, word in ends:
            sheet.flag(point, self._say(word))
        if plate is not self._whole:
            self._point_onwards(sheet, plate)
        self._number_stops(sheet, others, needed=False)

    def _stops_of(self, plate: Plate) -> Sequence[Stop]:
        return self._stops[plate.stops.start : plate.stops.stop]

    def _links_of(self, plate: Plate) -> list[Step]:
        transfers = [transfer for stop in self._stops_of(plate) for transfer in stop.approach]
        if plate.stops.stop == len(self._stops):
            transfers += self._itinerary.directions.departure
        return [transfer.link for transfer in transfers]

    def _mark_ends(self, sheet: SheetMap) -> list[tuple[XY, Message]]:
        start, end = sheet.point(self._route.steps[0].start), sheet.point(self._route.steps[-1].end)
        marks = [(end, symbols.route_end, msg("END")), (start, symbols.route_start, msg("START"))]
        if math.dist(start, end) < 1:
            marks = [(start, symbols.route_start, msg("START AND END"))]
        shown = [(point, draw, word) for point, draw, word in marks if sheet.shows(point)]
        for point, draw, _ in shown:
            draw(sheet.pen, point)
            sheet.labels.reserve(point, (10, 10))
        return [(point, word) for point, _, word in reversed(shown)]

    def _point_onwards(self, sheet: SheetMap, plate: Plate) -> None:
        index = self._details.index(plate) + 1
        if index < len(self._details):
            point = sheet.point(self._stops[plate.stops[-1]].lap.start)
            sheet.flag(point, self._say(msg("Go on to map {letter}", letter=letters(index))))

    def _number_stops(self, sheet: SheetMap, stops: Sequence[Stop], *, needed: bool) -> None:
        """A number goes inside its block. If it is needed and does not fit, it goes near, on a line."""
        shapes = [self._job.gazetteer.own_ground(stop.block) for stop in stops]
        shapes = [
            shape.intersection(_ground(stop)).buffer(0) if stop.parts > 1 else shape
            for stop, shape in zip(stops, shapes, strict=True)
        ]
        outside = []
        for stop, outline, (spots, radius) in zip(
            stops, sheet.project(shapes), sheet.rooms_in(shapes), strict=True
        ):
            if (
                not (
                    radius >= 6
                    and _number_inside(sheet, self._label(stop), stop.block.number, outline, spots)
                )
                and needed
            ):
                outside.append((stop, spots[0] if spots else sheet.point(stop.lap.start)))
        for stop, spot in outside:
            sheet.badge(self._label(stop), [spot], needed=True, beside=True)


def _kinds_in(town: Town, region: BaseGeometry) -> tuple[set[BarrierKind], set[LandmarkKind]]:
    barriers, landmarks = town.barriers.near(region), town.landmarks.near(region)
    return {barrier.kind for barrier in barriers}, {landmark.kind for landmark in landmarks}


def _ground(stop: Stop) -> BaseGeometry:
    return shapely.make_valid(Polygon(stop.lap.line.coords), method="structure")


def _lap_arrow(sheet: SheetMap, stop: Stop) -> list[XY] | None:
    """Tells whose start a dot at a junction is. Left out where the block has no room for it."""
    start = Point(at := sheet.point(stop.lap.start))
    nearby = shapely.clip_by_rect(sheet.project([_ground(stop)])[0], *Box.around(at, 70, 70))
    cores = parts_of(nearby.buffer(-ARROW_INSET, join_style="mitre", mitre_limit=1.5))
    core = min(cores, key=start.distance, default=Polygon())
    if core.area < 120 or core.distance(start) > 3 * ARROW_INSET:
        return None
    ring = shapely.orient_polygons(core, exterior_cw=True).exterior
    first, trace = ring.project(start) + 1.5, Trace(ring)
    return [trace.point(first + ARROW_LENGTH * quarter / 4) for quarter in range(5)]


def _holds(outline: BaseGeometry, centre: XY, across: float, up: float) -> bool:
    return bool(shapely.contains(outline, Box.around(centre, 2 * across, 2 * up).shape))


def _number_inside(
    sheet: SheetMap, order: str, number: str, outline: BaseGeometry, spots: Sequence[XY]
) -> bool:
    """The order in a ring, with the block's own number under it or beside it where there is room."""
    ring, text = symbols.badge_width(order), width(number, STREET_NAME)
    # Each is a size, with where the ring and the number lie from its centre.
    stacked = (max(ring, text), 24.5), (0, 4.7), (0, -8)
    abreast = (ring + text + 2, 15), (-text / 2 - 1, 0), (ring / 2 + 1, 0)
    shapely.prepare(outline)
    # A ring may stick out of a narrow block, but no outline may run through the small figures.
    for ring_half, (size, ring_at, text_at) in product((6.0, 0.5), (stacked, abreast)):
        clear = (
            (x, y)
            for x, y in spots
            if _holds(outline, (x + text_at[0], y + text_at[1]), text / 2, 3)
            and _holds(outline, (x + ring_at[0], y + ring_at[1]), ring_half, ring_half)
        )
        if centre := sheet.labels.place(clear, size, needed=True):
            ring_centre, text_centre = symbols.placed([ring_at, text_at], centre)
            symbols.badge(sheet.pen, ring_centre, order)
            sheet.pen.text(text_centre, number, STREET_NAME, align="centre")
            return True
    return sheet.badge(order, spots, needed=False) is not None
