"""A packet's first page, and its detail maps if one page would be unreadable."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from shapely import Polygon

from printing import figures, symbols
from printing.atlas import Atlas, Plate
from printing.directions import Stop
from printing.document import Page, body
from printing.itinerary import Itinerary
from printing.legend import ROW, Entry, Legend, area_entry, ground_entries
from printing.lettering import Style, letters, width
from printing.paper import Box
from printing.pen import DARK, HAIRLINE, WHITE, Pen, Stroke
from printing.sheet_map import NEIGHBOUR, SCALE_BAR, STREET_NAME, SheetMap, extent_of
from solver.arrays import XY
from solver.messages import Message, msg
from solver.route import StepKind

OUTLINE = Stroke(0.75)
FILL = 0.9
DAY_CELL = 45.0, 21.0
DAY_ROWS = 3
CONTEXT_M = 150.0


class RouteMaps:
    def __init__(self, itinerary: Itinerary) -> None:
        self._itinerary = itinerary
        self._job = itinerary.job
        self._say = itinerary.job.language
        self._route = itinerary.packet.route
        self._stops = itinerary.directions.stops
        self._links = [step for step in self._route.steps if step.kind is not StepKind.LAP]
        self._entries = self._legend_entries()
        bodies = body(self._job), body(self._job, landscape=True)
        upright, turned = (self._map_and_legend(box)[0] for box in bodies)
        atlas = Atlas(itinerary.directions, (upright, turned))
        self._whole = atlas.whole([self._map_and_legend(self._below_totals(box))[0] for box in bodies])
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
        return _span(self._stops[plate.stops[0]].order, self._stops[plate.stops[-1]].order)

    def _legend_entries(self) -> list[Entry]:
        def link(pen: Pen, at: XY, stroke: Stroke) -> None:
            pen.shapes(symbols.sample_line(at), stroke)
            symbols.arrowhead(pen, at, 90)

        entries = [
            Entry(msg("Stop, in walking order"), partial(symbols.badge, text="1")),
            area_entry(msg("Your block"), OUTLINE, FILL),
            area_entry(msg("Other block"), NEIGHBOUR, WHITE),
            Entry(msg("Start of the lap, with the block on your right"), symbols.lap_start),
            Entry(msg("Way to the next block"), partial(link, stroke=symbols.LINK)),
        ]
        if any(symbols.link_stroke(step) is symbols.ROUGH_LINK for step in self._links):
            entries.append(Entry(msg("Way with no street"), partial(link, stroke=symbols.ROUGH_LINK)))
        # Every kind that any page could show: the legend's height decides how much a page shows.
        extent = extent_of([step.line for step in self._route.steps])
        region = extent.inset(-max(extent.width, extent.height, 4 * CONTEXT_M)).shape
        town = self._job.town
        self._kinds = (
            {barrier.kind for barrier in town.barriers.near(region)},
            {landmark.kind for landmark in town.landmarks.near(region)},
        )
        return entries

    def _map_and_legend(self, box: Box) -> tuple[Box, Box]:
        legend = Legend([*self._entries, *ground_entries(*self._kinds)], self._say, box.width, SCALE_BAR)
        foot, frame = box.take_bottom(legend.height, 4)
        return frame, foot

    def _day_grid(self, box: Box) -> tuple[int, int]:
        across = int(box.width / DAY_CELL[0])
        return across, min(math.ceil(len(self._itinerary.days) / across), DAY_ROWS)

    def _below_totals(self, box: Box) -> Box:
        return box.take_top(figures.HEIGHT + 5 + self._day_grid(box)[1] * DAY_CELL[1], 6)[1]

    def _draw_first(self, pen: Pen, box: Box) -> None:
        totals, rest = box.take_top(figures.HEIGHT, 5)
        self._draw_totals(pen, totals)
        self._draw_days(pen, rest)
        self._draw_map(pen, self._below_totals(box), self._whole)

    def _draw_totals(self, pen: Pen, box: Box) -> None:
        itinerary = self._itinerary
        dwellings = f"{itinerary.dwellings:,.0f}" if itinerary.counted else figures.UNKNOWN
        totals = [
            (f"{len(itinerary.blocks):,}", msg("Blocks")),
            (dwellings, msg("Expected dwellings")),
            (figures.kilometres(self._route.length_m), msg("Kilometres on foot")),
            (f"{sum(day.hours for day in itinerary.days):,.1f}", msg("Hours of work")),
            (f"{len(itinerary.days):,}", msg("Days of {hours} h", hours=f"{self._job.pace.hours_per_day:g}")),
        ]
        figures.draw_figures(pen, box, [(value, self._say(caption)) for value, caption in totals])

    def _draw_days(self, pen: Pen, box: Box) -> None:
        """Each day with its stops. The last cell takes all the days that find no room."""
        days, orders = self._itinerary.days, self._itinerary.orders
        across, rows = self._day_grid(box)
        count = min(len(days), across * rows)
        across = math.ceil(count / rows)
        for index in range(count):
            first, last = days[index], days[-1 if index == count - 1 else index]
            row = Box(box.left, box.bottom, box.right, box.top - index // across * DAY_CELL[1])
            cell = row.take_top(DAY_CELL[1])[0].columns(*[1] * across)[index % across]
            pen.box(cell, HAIRLINE)
            upper, lower = cell.inset(1, 1).take_top(9.5)
            name = self._say(msg("Day {number}", number=_span(first.number, last.number)))
            pen.cell(upper, name, Style(7, grey=DARK), align="centre")
            stops = _span(orders[first.visits[0].block], orders[last.visits[-1].block])
            pen.cell(lower, stops, Style(7.5, bold=True), align="centre")

    def _draw_map(self, pen: Pen, box: Box, plate: Plate) -> None:
        frame, foot = self._map_and_legend(box)
        is_index = plate is self._whole and bool(self._details)
        sheet = SheetMap(pen, frame, self._job, plate.extent.centre, plate.scale)
        orders = self._itinerary.orders
        sheet.draw_ground(dict.fromkeys(orders, FILL), Stroke(0.5) if is_index else OUTLINE)
        sheet.draw_links(self._links)
        stops = [stop for stop in self._stops if stop.lap.line.intersects(sheet.ground.shape)]
        # This page's own stops ask for room first.
        stops.sort(key=lambda stop: not any(stop is self._stops[index] for index in plate.stops))
        for stop in stops:
            if sheet.shows(start := sheet.point(stop.lap.start)):
                symbols.lap_start(pen, start, 1.6 if is_index else 2.5)
                sheet.labels.reserve([Box.around(start, 4, 4).shape])
        ends = self._mark_ends(sheet)
        if is_index:
            sheet.outline_plates([detail.extent for detail in self._details])
        else:
            self._number_stops(sheet, stops, must=[self._stops[index] for index in plate.stops])
        for point, word in ends:
            sheet.flag(point, self._say(word))
        if is_index:
            self._number_stops(sheet, stops, must=[])
        elif plate is not self._whole:
            self._point_onwards(sheet, plate)
        landmarks = sheet.mark_landmarks()
        sheet.name_streets([side for stop in stops for side in stop.sides])
        sheet.name_barriers()
        sheet.name_landmarks(landmarks)
        if not is_index:
            sheet.number_neighbours(orders)
        sheet.finish(foot.take_top(ROW)[0])
        shown = ground_entries(
            {barrier.kind for barrier in self._job.town.barriers.near(sheet.ground.shape)} & self._kinds[0],
            {place.kind for place in self._job.town.landmarks.near(sheet.ground.shape)} & self._kinds[1],
        )
        Legend([*self._entries, *shown], self._say, foot.width, SCALE_BAR).draw(pen, foot)

    def _mark_ends(self, sheet: SheetMap) -> list[tuple[XY, Message]]:
        start, end = sheet.point(self._route.steps[0].start), sheet.point(self._route.steps[-1].end)
        marks = [(end, symbols.route_end, msg("END")), (start, symbols.route_start, msg("START"))]
        if math.dist(start, end) < 1:
            marks = [(start, symbols.route_start, msg("START AND END"))]
        shown = [(point, draw, word) for point, draw, word in marks if sheet.shows(point)]
        for point, draw, _ in shown:
            draw(sheet.pen, point)
            sheet.labels.reserve([Box.around(point, 10, 10).shape])
        return [(point, word) for point, _, word in reversed(shown)]

    def _point_onwards(self, sheet: SheetMap, plate: Plate) -> None:
        index = self._details.index(plate) + 1
        if index < len(self._details):
            point = sheet.point(self._stops[plate.stops[-1]].lap.start)
            sheet.flag(point, self._say(msg("Go on to map {letter}", letter=letters(index))))

    def _number_stops(self, sheet: SheetMap, stops: Sequence[Stop], *, must: Sequence[Stop]) -> None:
        """A number goes inside its block. If it must be shown and does not fit, it goes near, on a line."""
        rooms = [sheet.interior(stop.block, Polygon(stop.lap.line.coords)) for stop in stops]
        outside = []
        for stop, (spots, radius) in zip(stops, rooms, strict=True):
            if not (radius >= 5.5 and _number_inside(sheet, stop, spots, radius)) and stop in must:
                outside.append((stop, spots[0] if spots else sheet.point(stop.lap.start)))
        for stop, spot in outside:
            sheet.badge(str(stop.order), [spot], needed=True, beside=True)


def _number_inside(sheet: SheetMap, stop: Stop, spots: Sequence[XY], radius: float) -> bool:
    """The order in a ring, with the block's own number under it or beside it."""
    order, number = str(stop.order), stop.block.number
    ring, text = symbols.badge_width(order), width(number, STREET_NAME)
    (outline,) = sheet.project([Polygon(stop.lap.line.coords)])
    # Each is a size, with where the ring and the number lie from its centre.
    stacked = (max(ring, text), 24.5), (0, 4.7), (0, -8)
    abreast = (ring + text + 2, 15), (-text / 2 - 1, 0), (ring / 2 + 1, 0)
    layouts = [stacked, abreast]
    spill = [Box.around(spots[0], *size).shape.difference(outline).area for size, _, _ in layouts]
    for index in np.argsort(spill, kind="stable"):
        size, ring_at, text_at = layouts[index]
        if spill[index] < 0.25 * size[0] * size[1] and (
            (found := sheet.labels.place(np.array(spots), size, needed=True)) is not None
        ):
            symbols.badge(sheet.pen, *symbols.placed([ring_at], spots[found]), order)
            sheet.pen.text(*symbols.placed([text_at], spots[found]), number, STREET_NAME, align="centre")
            return True
    return sheet.badge(order, spots, needed=False) is not None


def _span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"
