"""A card for each lap or stretch: its sketch, its sides with room to count dwellings, and the way onwards."""

import math
from bisect import bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from printing.directions.stops import Stop, Transfer, side_heading
from printing.directions.wording import POINTS
from printing.drawing import symbols
from printing.drawing.barcode import draw_identity
from printing.drawing.lettering import SMALLEST_PT, Style, fit, letters, stress, width
from printing.drawing.paper import Box
from printing.drawing.pen import HAIRLINE, HEAVY_RULE, LIGHT, Pen, Stroke
from printing.drawing.rows import WRITING_LINE, Row, draw_rows, fill_in, height_of, instruction_row, text_row
from printing.job import Cards
from printing.maps.sketch import DeadEnd, dead_ends, draw_locator, draw_sketch, sketch_extent, sketch_scale
from printing.pages.document import Page, body
from printing.pages.form import count_captions, draw_form, draw_notes
from printing.pages.itinerary import Itinerary
from printing.pages.point_sheets import point_sheet
from printing.pages.totals import span
from solver.days import Visit
from solver.messages import Language, msg
from solver.sides import dwellings_by_side
from solver.units import UnitKind

HEAD = 40.0
LINE = 15.0
FORM = 47.0
GAP = 10.0
SKETCH_SHARE = 0.43
SMALLEST_SKETCH = 172.0
SKETCH_PER_LINE = 30.0
"""A block of many sides needs a larger sketch, up to `LARGEST_SKETCH`."""
LARGEST_SKETCH = 260.0
MOST_LINES_BESIDE, MOST_LINES = 12, 18
"""Of the table: with the sketch beside it, and on a page to itself."""
TALLEST_ONWARD = 130.0
SMALL = Style(8)
COLUMNS = 17, 151, 53, 38, 48
_EXPECTED = 38.0
"""The width that a column of expected dwellings takes from the streets'."""
_LOCATOR = 130.0
_CAPTIONS = LINE - 3
_DETAIL = Style(7.5)


@dataclass(frozen=True, slots=True)
class TableLine:
    tag: str
    street: str
    heading: str
    metres: float
    height: float
    expected: int | None = None
    """The dwellings that the addresses put on the side."""
    done: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Card:
    stop: Stop
    lanes: Mapping[str, DeadEnd]
    lines: Sequence[TableLine]
    onward: Sequence[Transfer]
    closing: Sequence[Row]
    """Any remark on the block, and the way to the next lap."""
    whole_page: bool
    last: bool
    """False while the table goes on to another card."""
    run: range | None = None
    """The sides on this card, if the lap takes several."""

    @property
    def table_height(self) -> float:
        return _height(self.lines) + 2 * LINE

    @property
    def height(self) -> float:
        """The least, with the sketch beside the table."""
        sketch = min(max(SKETCH_PER_LINE * len(self.lines), SMALLEST_SKETCH), LARGEST_SKETCH)
        return max(HEAD + self.table_height + FORM, sketch) + 3 + height_of(self.closing)


class Arrangement(NamedTuple):
    head: Box
    sketch: Box
    table: Box
    form: Box


class BlockSheets:
    """`only` has the keys of the units that get sheets, where not all do."""

    def __init__(self, itinerary: Itinerary, only: Collection[str] | None = None) -> None:
        self._only = only
        self._itinerary = itinerary
        self._job = itinerary.job
        self._say = itinerary.job.language
        self._body = body(itinerary.job)
        table = self._body.columns(SKETCH_SHARE, 1 - SKETCH_SHARE, gap=GAP)[1]
        self._name_room = table.columns(*COLUMNS)[1].width - 4

    def pages(self) -> list[Page]:
        pages: list[list[Card | Row]] = []
        for index, stop in enumerate(self._itinerary.directions.stops):
            if self._only is not None and stop.block.key not in self._only:
                continue
            for card in (
                self._cards(index) if stop.sides else [point_sheet(self._itinerary, stop, self._body.width)]
            ):
                if pages and self._fit([*pages[-1], card]):
                    pages[-1].append(card)
                else:
                    pages.append([card])
        points = all(unit.kind is UnitKind.POINT for unit in self._itinerary.blocks)
        title = self._say(msg("Point sheets") if points else msg("Block sheets"))
        return [Page(title, partial(self._draw_page, cards=cards)) for cards in pages]

    def _fit(self, cards: Sequence[Card | Row]) -> bool:
        return (
            not any(isinstance(card, Card) and card.whole_page for card in cards) and self._spare(cards) >= 0
        )

    def _spare(self, cards: Sequence[Card | Row]) -> float:
        return self._body.height - sum(card.height + GAP for card in cards) + GAP

    def _cards(self, index: int) -> Iterator[Card | Row]:
        directions, say = self._itinerary.directions, self._say
        stop = directions.stops[index]
        following = directions.stops[index + 1] if index + 1 < len(directions.stops) else None
        lanes = {letters(n).lower(): lane for n, lane in enumerate(dead_ends(self._job.town, stop))}
        lines = self._lines(stop, lanes)
        tables = _in_even_runs(lines)
        warnings, onward = self._warnings(stop), following.approach if following else directions.departure
        more = text_row(say(msg("The table goes on in the next sheet.")), self._body.width, style=SMALL)
        first = 0
        for table in tables:
            last, tags = table is tables[-1], {line.tag for line in table}
            run = range(first, first := first + len(tags - lanes.keys()))
            card = Card(
                stop=stop,
                lanes={letter: lane for letter, lane in lanes.items() if letter in tags},
                lines=table,
                onward=onward if last else (),
                closing=(),
                whole_page=self._job.layout.cards is Cards.ONE or _height(lines) > MOST_LINES_BESIDE * LINE,
                last=last,
                run=run if len(tables) > 1 else None,
            )
            rows = [*warnings, *([*self._day_rows(stop), *self._way_on(following)] if last else [more])]
            closing, rows = _split_rows(rows, self._body.height - max(card.height, LARGEST_SKETCH))
            yield replace(card, closing=closing)
            # What the card has no room for follows it, under the stop's name.
            while rows and last:
                title = text_row(
                    stress(f"{stop.label} · {say(self._itinerary.narrator.title(stop))}"), self._body.width
                )
                shown, rows = _split_rows([title, *rows], self._body.height)
                yield Row(height_of(shown), partial(draw_rows, rows=shown))

    def _lines(self, stop: Stop, lanes: Mapping[str, DeadEnd]) -> list[TableLine]:
        """Each side, and after it the dead ends that open on it."""
        narrator, say = self._itinerary.narrator, self._say
        counts = dwellings_by_side(self._job.town, stop.block.key, stop.sides)
        lines = []
        for index, side in enumerate(stop.sides):
            name, caution = narrator.side_name(stop, index), narrator.side_caution(stop, index)
            name = f"{name} · {stress(caution)}" if caution else name
            heading, count = say(POINTS[side_heading(side)]), counts[index] if counts else None
            done = stop.is_done(index)
            lines.append(self._line(str(index + 1), name, side.length_m, heading, count, done=done))
            for letter, lane in lanes.items():
                if lane.side == index:
                    inside = msg("Inside: {street}", street=lane.street or msg("street with no name"))
                    lines.append(self._line(letter, say(inside), lane.line.length, done=done))
        return lines

    def _line(
        self, tag: str, street: str, metres: float, heading: str = "", count: int | None = None, *, done: bool
    ) -> TableLine:
        """Taller than usual for a name that takes more than a line of the smallest type."""
        room = self._name_room - _EXPECTED * bool(self._job.town.addresses)
        lines, style = fit(street, Style(SMALLEST_PT), room, 4 * LINE)
        height = LINE if len(lines) < 2 else len(lines) * style.leading + 1
        return TableLine(tag, street, heading, metres, height, None if done else count, done)

    def _warnings(self, stop: Stop) -> list[Row]:
        """They go on each of a lap's cards."""
        itinerary, room = self._itinerary, self._body.width
        remark = itinerary.remark(stop.block)
        rows = [text_row(remark, room, symbols.warning, SMALL)] if remark else []
        if stop.block.kind is UnitKind.STRETCH or stop.begun:
            rows.append(
                text_row(
                    itinerary.narrator.lap(replace(stop, turn=None)).text, room, symbols.lap_start, SMALL
                )
            )
        return rows + [instruction_row(told, room, SMALL) for told in itinerary.narrator.cautions(stop)]

    def _day_rows(self, stop: Stop) -> list[Row]:
        """For a unit of several days: each day's goal, and blanks for how far the pollster got."""
        itinerary, visits = self._itinerary, self._itinerary.visits[stop.block.key]
        if len(visits) == 1:
            return []
        return [
            Row(LINE, partial(self._draw_day, number=number, visit=visit))
            for number, visit in visits.items()
            if (reached := itinerary.side_reached(visit)) and reached[0] is stop
        ]

    def _draw_day(self, pen: Pen, box: Box, number: int, visit: Visit) -> None:
        itinerary, say = self._itinerary, self._say
        for caption, blank in (msg("Stopped at side"), 24), (msg("Dwellings"), 24), (msg("Date"), 48):
            place, box = box.take_right(width(say(caption), _DETAIL) + 4 + blank, 6)
            fill_in(pen, place, say(caption))
        pen.cell(box, f"{stress(say(itinerary.day_name(number)))}: {itinerary.goal(visit)}", SMALL)

    def _way_on(self, following: Stop | None) -> list[Row]:
        itinerary, narrator, say = self._itinerary, self._itinerary.narrator, self._say
        row = partial(text_row, room=self._body.width, style=SMALL)
        if following is None:
            told = narrator.departure(itinerary.directions)
            rows = [row(stress(say(msg("This is the last stop of the route."))), mark=symbols.route_end)]
        else:
            told = itinerary.approach(following)
            names = {"block": narrator.block(following), "order": following.label}
            onward = msg("Next comes {block} (stop {order}).", **names)
            if following.sides:
                place = narrator.place(following)
                onward = msg("Next comes {block} (stop {order}), which starts {place}.", place=place, **names)
            rows = [row(say(onward), mark=symbols.onward)]
        for instruction in told:
            rows.append(instruction_row(instruction, self._body.width, SMALL))
            if height_of(rows) > TALLEST_ONWARD:
                return [*rows[:-1], row(say(msg("The rest of the way is in the directions.")))]
        return rows

    def _draw_page(self, pen: Pen, box: Box, cards: Sequence[Card | Row]) -> None:
        """Cards share the spare room. The strips of points need none."""
        extra = self._spare(cards) / max(sum(isinstance(card, Card) for card in cards), 1)
        for index, card in enumerate(cards):
            place, box = box.take_top(card.height + extra * isinstance(card, Card), GAP)
            if index:
                pen.rule(place, place.top + GAP / 2 + 1, HEAVY_RULE if isinstance(card, Card) else HAIRLINE)
            if isinstance(card, Card):
                self._draw_card(pen, place, card, alone=len(cards) == 1)
            else:
                card.draw(pen, place)

    def _draw_card(self, pen: Pen, box: Box, card: Card, *, alone: bool) -> None:
        closing, box = box.take_bottom(height_of(card.closing), 3)
        arrangement = _side_by_side(box, card)
        if alone:
            extent = sketch_extent(card.stop, card.lanes, card.run)
            arrangement = max(
                (_sketch_on_top(box, card), arrangement),
                key=lambda each: sketch_scale(each.sketch, card.stop, extent),
            )
        head, sketch, table, form = arrangement
        self._draw_head(pen, head, card)
        draw_sketch(pen, sketch, self._job, card.stop, card.lanes, card.onward, card.run)
        self._draw_table(pen, table, card)
        if card.run is not None and (room := min(form.height - 66, _LOCATOR)) > 40:
            locator, form = form.take_bottom(room, 4)
            draw_locator(pen, locator, self._job, card.stop, card.lanes, card.run)
        if card.last:
            draw_form(pen, form, self._say, sampled=card.stop.block.key in self._itinerary.packet.interviews)
        else:
            draw_notes(pen, form, self._say)
        draw_rows(pen, closing, card.closing)

    def _draw_head(self, pen: Pen, box: Box, card: Card) -> None:
        itinerary, say, stop, block = self._itinerary, self._say, card.stop, card.stop.block
        code, box = box.take_bottom(3)[1].take_right(max(box.width * 0.4, 148), 2)
        draw_identity(pen, code, block.key, itinerary.packet.folios.get(block.key, ""), say)
        upper, lower = box.take_top(17)
        ring = symbols.badge_width(stop.label)
        symbols.badge(pen, (box.left + ring / 2, upper.centre[1]), stop.label)
        title = say(itinerary.narrator.title(stop))
        pen.cell(upper.take_left(ring + 5)[1].inset(0, -1), title, Style(13, bold=True))
        where = [msg("Part {part} of {parts}", part=stop.part, parts=stop.parts)] if stop.parts > 1 else []
        where += [itinerary.area_name(block.area)] if block.area else []
        if card.run:
            sides = span(card.run[0] + 1, card.run[-1] + 1)
            where.append(msg("Sides {sides} of {total}", sides=sides, total=len(stop.sides)))
        place, work = lower.take_top(lower.height / 2)
        told = itinerary.work_in(block)
        if width(told, Style(SMALLEST_PT)) > work.width:
            where.append(itinerary.days_of(block))
            told = itinerary.work_in(block, dated=False)
        pen.cell(place, " · ".join(map(say, where)), _DETAIL)
        pen.cell(work, told, _DETAIL)

    def _draw_table(self, pen: Pen, box: Box, card: Card) -> None:
        say, room = self._say, round(box.width, 2)
        sampled = card.stop.block.key in self._itinerary.packet.interviews
        expected = any(line.expected is not None for line in card.lines)
        pen.stamp((box.left, box.top), _draw_captions, room, say, expected, sampled)
        box = box.take_top(_CAPTIONS)[1]
        tag, street, heading, length, found = _columns(box, expected)
        middle = tag.centre[0]
        top = box.top
        for line in card.lines:
            bottom, y = top - line.height, top - line.height / 2
            if line.done:
                pen.box(Box(box.left, bottom, box.right, top), fill=LIGHT)
                pen.text((found.centre[0], y), say(msg("done already")), _DETAIL, align="centre")
            symbols.side_tag(pen, (middle, y), line.tag)
            pen.cell(Box(street.left + 2, bottom, street.right - 2, top), line.street, SMALL)
            pen.text((heading.left, y), line.heading, _DETAIL)
            pen.text((length.right - 3, y), _metres(line.metres), SMALL, align="right")
            if line.expected is not None:
                pen.text((found.left - 8, y), str(line.expected), SMALL, align="right")
            pen.stamp((box.left, bottom), _draw_ruling, room, line.height)
            top = bottom
        total = Box(found.left, top - LINE - 2, found.right, top)
        if card.last:
            whole = msg("Whole lap") if card.stop.block.kind is UnitKind.BLOCK else msg("Whole stretch")
            metres = card.stop.lap.length_m
            if (left := card.stop.sides_left) is not None:
                whole, metres = msg("Left to cover"), sum(card.stop.sides[index].length_m for index in left)
            pen.text((street.left + 2, total.centre[1]), f"{say(whole)}: {_metres(metres)}", SMALL)
        name = count_captions(sampled)[0] if card.last else msg("So far")
        pen.text((total.left - 3, total.centre[1]), say(name), Style(8, bold=True), align="right")
        pen.box(total, Stroke(1.1, square=True))


def _columns(table: Box, expected: bool) -> list[Box]:
    """Of the tag, the street, the heading, the length and the dwellings found."""
    tag, street, heading, length, found = table.columns(*COLUMNS)
    if expected:
        street = street._replace(right=street.right - _EXPECTED)
        heading, length = (
            each._replace(left=each.left - _EXPECTED, right=each.right - _EXPECTED)
            for each in (heading, length)
        )
    return [tag, street, heading, length, found]


def _draw_captions(pen: Pen, room: float, say: Language, expected: bool, sampled: bool) -> None:
    header = Box(0, -_CAPTIONS, room, 0)
    pen.box(header, fill=LIGHT)
    _, _, heading, length, found = _columns(header, expected)
    caption, y = Style(7, bold=True), header.centre[1]
    if expected:
        pen.text((found.left - 3, y), say(msg("Expected")), caption, align="right")
    pen.text((header.left + 3, y), say(msg("Side and street")), caption)
    pen.text((heading.left, y), say(msg("Heading")), caption)
    pen.text((length.right - 3, y), say(msg("Length")), caption, align="right")
    pen.text(found.centre, say(msg("Interviews") if sampled else msg("Dwellings")), caption, align="centre")


def _draw_ruling(pen: Pen, room: float, height: float) -> None:
    """A line's foot, and its box for the dwellings."""
    line = Box(0, 0, room, height)
    pen.rule(line, 0, HAIRLINE)
    pen.box(line.columns(*COLUMNS)[-1], WRITING_LINE)


def _split_rows(rows: list[Row], room: float) -> tuple[list[Row], list[Row]]:
    """Those that fit, and the rest."""
    count = bisect_right(list(accumulate(row.height for row in rows)), room)
    return rows[:count], rows[count:]


def _in_even_runs(lines: Sequence[TableLine]) -> list[list[TableLine]]:
    """One table if a page holds it. Otherwise short ones, which leave their sketches more of the page."""
    total = _height(lines)
    count = 1 if total <= MOST_LINES * LINE else math.ceil(total / (MOST_LINES_BESIDE * LINE))
    tables: list[list[TableLine]] = [[] for _ in range(count)]
    above = 0.0
    for line in lines:
        tables[int((above + line.height / 2) / total * count)].append(line)
        above += line.height
    return tables


def _side_by_side(box: Box, card: Card) -> Arrangement:
    sketch, beside = box.columns(SKETCH_SHARE, 1 - SKETCH_SHARE, gap=GAP)
    head, beside = beside.take_top(HEAD)
    return Arrangement(head, sketch, *beside.take_top(card.table_height, 3))


def _sketch_on_top(box: Box, card: Card) -> Arrangement:
    head, box = box.take_top(HEAD)
    lower, sketch = box.take_bottom(max(card.table_height, 150), 6)
    return Arrangement(head, sketch, *lower.columns(0.62, 0.38, gap=GAP))


def _height(lines: Sequence[TableLine]) -> float:
    return sum(line.height for line in lines)


def _metres(length: float) -> str:
    return f"{length:,.0f} m"
