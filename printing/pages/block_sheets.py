"""A card for each lap: its sketch, its sides with room to count dwellings, and the way onwards."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from printing.directions.stops import Stop, Transfer, side_heading
from printing.directions.wording import POINTS
from printing.drawing import symbols
from printing.drawing.barcode import draw_barcode
from printing.drawing.lettering import SMALLEST_PT, Style, fit, letters, stress
from printing.drawing.paper import Box
from printing.drawing.pen import HAIRLINE, HEAVY_RULE, LIGHT, Pen, Stroke
from printing.drawing.rows import WRITING_LINE, Row, draw_rows, height_of, instruction_row, text_row
from printing.job import Cards
from printing.maps.sketch import DeadEnd, dead_ends, draw_sketch, sketch_scale
from printing.pages.document import Page, body
from printing.pages.form import draw_form
from printing.pages.itinerary import Itinerary, area_name
from solver.messages import msg
from solver.sides import Side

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
COLUMNS = 17, 158, 44, 40, 48


@dataclass(frozen=True, slots=True)
class TableLine:
    tag: str
    street: str
    heading: str
    metres: float
    height: float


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

    def pages(self) -> list[Page]:
        pages: list[list[Card]] = []
        for index, stop in enumerate(self._itinerary.directions.stops):
            if self._only is not None and stop.block.key not in self._only:
                continue
            for card in self._cards(index):
                if pages and self._fit([*pages[-1], card]):
                    pages[-1].append(card)
                else:
                    pages.append([card])
        title = self._say(msg("Block sheets"))
        return [Page(title, partial(self._draw_page, cards=cards)) for cards in pages]

    def _fit(self, cards: Sequence[Card]) -> bool:
        return not any(card.whole_page for card in cards) and self._spare(cards) >= 0

    def _spare(self, cards: Sequence[Card]) -> float:
        return self._body.height - sum(card.height + GAP for card in cards) + GAP

    def _cards(self, index: int) -> Iterator[Card]:
        directions, say = self._itinerary.directions, self._say
        stop = directions.stops[index]
        following = directions.stops[index + 1] if index + 1 < len(directions.stops) else None
        lanes = {letters(n).lower(): lane for n, lane in enumerate(dead_ends(self._job.town, stop))}
        lines = [
            self._line(
                str(number), self._side_name(stop, side), side.length_m, say(POINTS[side_heading(side)])
            )
            for number, side in enumerate(stop.sides, start=1)
        ]
        for letter, lane in lanes.items():
            street = lane.street or msg("street with no name")
            lines.append(self._line(letter, say(msg("Inside: {street}", street=street)), lane.line.length))
        tables: list[list[TableLine]] = [[]]
        for line in lines:
            if _height([*tables[-1], line]) > MOST_LINES * LINE:
                tables.append([])
            tables[-1].append(line)
        for table in tables:
            last = table is tables[-1]
            more = [text_row(say(msg("The table goes on in the next sheet.")), self._body.width, style=SMALL)]
            yield Card(
                stop=stop,
                lanes=lanes,
                lines=table,
                onward=following.approach if following else directions.departure,
                closing=self._closing(stop, following) if last else more,
                whole_page=self._job.layout.cards is Cards.ONE or _height(lines) > MOST_LINES_BESIDE * LINE,
                last=last,
            )

    def _line(self, tag: str, street: str, metres: float, heading: str = "") -> TableLine:
        """Taller than usual for a name that takes more than two lines of the smallest type."""
        table = self._body.columns(SKETCH_SHARE, 1 - SKETCH_SHARE, gap=GAP)[1]
        lines, style = fit(street, Style(SMALLEST_PT), table.columns(*COLUMNS)[1].width - 4, 4 * LINE)
        height = LINE if len(lines) <= 2 else len(lines) * style.leading + 2
        return TableLine(tag, street, heading, metres, height)

    def _side_name(self, stop: Stop, side: Side) -> str:
        if side.street:
            return side.street
        if side.is_alley:
            return self._say(msg("Dead end with no name, in and out"))
        if facing := self._job.gazetteer.block_facing(stop.block, side):
            return self._say(msg("No name, facing block {number}", number=facing.number))
        return self._say(msg("No name"))

    def _closing(self, stop: Stop, following: Stop | None) -> list[Row]:
        itinerary, narrator, say = self._itinerary, self._itinerary.narrator, self._say
        row = partial(text_row, room=self._body.width, style=SMALL)
        remark = itinerary.remark(stop.block)
        rows = [row(remark, mark=symbols.warning)] if remark else []
        if following is None:
            told = narrator.departure(itinerary.directions)
            rows.append(row(stress(say(msg("This is the last block of the route."))), mark=symbols.route_end))
        else:
            told = narrator.approach(following)
            onward = msg(
                "Next comes {block} (stop {order}), which starts {place}.",
                block=narrator.block(following),
                order=itinerary.labels[following.block.key],
                place=narrator.place(following),
            )
            rows.append(row(say(onward), mark=symbols.onward))
        for instruction in told:
            rows.append(instruction_row(instruction, self._body.width, SMALL))
            if height_of(rows) > TALLEST_ONWARD:
                return [*rows[:-1], row(say(msg("The rest of the way is in the directions.")))]
        return rows

    def _draw_page(self, pen: Pen, box: Box, cards: Sequence[Card]) -> None:
        if len(cards) == 1:
            self._draw_card(pen, box, cards[0], alone=True)
            return
        extra = self._spare(cards) / len(cards)
        for index, card in enumerate(cards):
            place, box = box.take_top(card.height + extra, GAP)
            if index:
                pen.rule(place, place.top + GAP / 2 + 1, HEAVY_RULE)
            self._draw_card(pen, place, card, alone=False)

    def _draw_card(self, pen: Pen, box: Box, card: Card, *, alone: bool) -> None:
        closing, box = box.take_bottom(height_of(card.closing), 3)
        arrangements = [_sketch_on_top(box, card)] if alone else []
        arrangements.append(_side_by_side(box, card))
        head, sketch, table, form = max(arrangements, key=lambda each: sketch_scale(each.sketch, card.stop))
        self._draw_head(pen, head, card.stop)
        draw_sketch(pen, sketch, self._job, card.stop, card.lanes, card.onward)
        self._draw_table(pen, table, card)
        draw_form(pen, form, self._say)
        draw_rows(pen, closing, card.closing)

    def _draw_head(self, pen: Pen, box: Box, stop: Stop) -> None:
        itinerary, say, block = self._itinerary, self._say, stop.block
        code, box = box.take_bottom(3)[1].take_right(max(box.width * 0.4, 148), 2)
        draw_barcode(pen, code, block.key)
        upper, lower = box.take_top(17)
        label = itinerary.labels[block.key]
        ring = symbols.badge_width(label)
        symbols.badge(pen, (box.left + ring / 2, upper.centre[1]), label)
        title = msg("Block {number}", number=block.number)
        pen.cell(upper.take_left(ring + 5)[1].inset(0, -1), say(title), Style(13, bold=True))
        where = [msg("Part {part} of {parts}", part=stop.part, parts=stop.parts)] if stop.parts > 1 else []
        where += [area_name(block.area)] if block.area else []
        work = [say(itinerary.days_of(block))]
        if expected := itinerary.expected(block):
            work.append(say(msg("Expected: {dwellings}", dwellings=stress(say(expected)))))
        for line, facts in zip(lower.take_top(lower.height / 2), (map(say, where), work), strict=True):
            pen.cell(line, " · ".join(facts), Style(7.5))

    def _draw_table(self, pen: Pen, box: Box, card: Card) -> None:
        say = self._say
        header, box = box.take_top(LINE - 3)
        pen.box(header, fill=LIGHT)
        _, street, heading, length, found = header.columns(*COLUMNS)
        caption = Style(7, bold=True)
        pen.text((header.left + 3, header.centre[1]), say(msg("Side and street")), caption)
        pen.cell(heading, say(msg("Heading")), caption)
        pen.cell(length.inset(3, 0), say(msg("Length")), caption, align="right")
        pen.cell(found, say(msg("Dwellings")), caption, align="centre")
        for line in card.lines:
            row, box = box.take_top(line.height)
            tag, street, heading, length, found = row.columns(*COLUMNS)
            symbols.side_tag(pen, tag.centre, line.tag)
            pen.cell(street.inset(2, -1.5), line.street, SMALL)
            pen.cell(heading, line.heading, Style(7.5))
            pen.cell(length.inset(3, 0), _metres(line.metres), SMALL, align="right")
            pen.rule(row, row.bottom, HAIRLINE)
            pen.box(found, WRITING_LINE)
        if card.last:
            row, _ = box.take_top(LINE + 2)
            _, street, _, length, found = row.columns(*COLUMNS)
            whole = f"{say(msg('Whole lap'))}: {_metres(card.stop.lap.length_m)}"
            pen.text((street.left + 2, row.centre[1]), whole, SMALL)
            caption = Style(8, bold=True)
            pen.text((length.right - 3, row.centre[1]), say(msg("Dwellings found")), caption, align="right")
            pen.box(found, Stroke(1.1, square=True))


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
