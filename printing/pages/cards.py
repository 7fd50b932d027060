"""The sheet of a stop. Under its head and its words come its sketch, its sides and its form."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from printing.directions.stops import Stop, Transfer
from printing.drawing.lettering import Style, letters
from printing.drawing.paper import Box
from printing.drawing.pen import Pen
from printing.drawing.rows import Row, abreast, space, stacked, text_row
from printing.job import Cards
from printing.maps.rural import draw_rural_map
from printing.maps.sketch import (
    FOOT,
    MARGIN,
    DeadEnd,
    dead_ends,
    draw_locator,
    draw_sketch,
    sketch_extent,
    sketch_scale,
)
from printing.pages.doors import doors_row
from printing.pages.form import form_row, notes_row
from printing.pages.itinerary import Itinerary
from printing.pages.side_table import TableLine, table_height, table_lines, table_row
from printing.pages.stop_head import head_row
from printing.pages.totals import span
from solver.messages import Message, msg
from solver.units import PointUnit

GAP = 6.0
SMALLEST_SKETCH, LARGEST_SKETCH = 122.0, 230.0
"""Its height."""
SKETCH_PER_LINE = 52.0
"""The points of outline that a side needs on paper, for its number and its street's name."""
MOST_LINES, MOST_LINES_BESIDE = 14, 12
"""Of a table that is whole, and of each card's where a lap takes several."""
SKETCH_SHARE = 0.46
"""Of a card's width, for a sketch that the narrow column cannot hold."""
_NARROW_SKETCH, _FORM_WIDTH = 140.0, 176.0
_TICK_PT, _MOST_TICKS, _FEWEST_CUT = 9.0, 6, 8
"""A card with so many sides that are so short on paper is cut, unless it has only so few lines."""
_MOST_PLAIN_SIDES = 8
_PICTURE_WIDTH = 190.0
_SKETCH_GIVE = 40.0
_LOCATOR, _TALLEST_TABLE = 64.0, 280.0
_WORTH_WIDENING = 1.25
_FEW_LINES, _CLEAR_SCALE = 5, 0.6
"""A block of so few sides, at so many points for each metre, gains nothing from a larger sketch."""

Words = Callable[[float], Sequence[Row]]
"""Sets what a sheet says before its sketch, in a width."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Card:
    """What one sketch and its table show: a whole lap, or a run of its sides."""

    stop: Stop
    lanes: Mapping[str, DeadEnd]
    lines: Sequence[TableLine]
    onward: Sequence[Transfer]
    """The ways that the sketch shows in dashes."""
    closing: Sequence[Row]
    """What follows the table, such as a notice that it goes on."""
    whole_page: bool
    last: bool
    """False while the table goes on to another card."""
    run: range | None = None
    """The sides on this card, if the lap takes several."""

    @property
    def table_height(self) -> float:
        return table_height(self.lines)

    @property
    def size(self) -> tuple[float, float]:
        """The width and the height in which its sketch can be read."""
        extent = sketch_extent(self.stop, self.lanes, self.run)
        outline = sum(line.metres for line in self.lines)
        scale = SKETCH_PER_LINE * len(self.lines) / max(outline, 1)
        return extent.width * scale + 2 * MARGIN, extent.height * scale + 2 * MARGIN + FOOT

    @property
    def height(self) -> float:
        """The least for its sketch."""
        return min(max(self.size[1], SMALLEST_SKETCH), LARGEST_SKETCH)


class Sheets:
    """Lays out the sheets of a packet's stops, in a width and as its job's `Cards` ask."""

    def __init__(self, itinerary: Itinerary, room: float) -> None:
        self._itinerary, self._room = itinerary, room
        self._job, self._say = itinerary.job, itinerary.job.language
        self._cheap = self._job.layout.has_rows
        self._table_width = room - _NARROW_SKETCH - _FORM_WIDTH - 2 * GAP

    def is_row(self, stop: Stop) -> bool:
        """Say whether a stop goes without a table of its sides."""
        if not stop.sides:
            return True
        needs_table = stop.begun or len(stop.sides) > MOST_LINES
        return self._job.layout.cards is Cards.NONE or (self._cheap and not needs_table)

    def of(self, stop: Stop, words: Words) -> list[Row]:
        """Lay out a stop's sheet. A lap of very many sides has several, which may go on different pages."""
        if self.is_row(stop):
            return [self._row(stop, words)]
        first, *others = self._cards(stop)
        return [self._card(first, words), *(self._card(card, lambda _: ()) for card in others)]

    def _row(self, stop: Stop, words: Words) -> Row:
        head, doors = head_row(self._itinerary, stop, self._room), self._doors(stop)
        if (picture := self._picture(stop)) is None:
            form = replace(self._form(stop, self._room, brief=True), give=0)
            return stacked([head, *words(self._room), form, *doors])
        room = self._room - _PICTURE_WIDTH - GAP
        beside = stacked([*words(room), self._form(stop, room), *doors])
        return stacked([head, abreast(picture, _PICTURE_WIDTH, beside, GAP)], 1)

    def _picture(self, stop: Stop) -> Row | None:
        """Give a row its map or its sketch, if words alone will not do."""
        if stop.block.key in self._itinerary.rural and not self._cheap:
            route = self._itinerary.directions.stops
            return Row(SMALLEST_SKETCH, partial(draw_rural_map, job=self._job, stop=stop, route=route))
        is_plain = len(stop.sides) <= _MOST_PLAIN_SIDES and not stop.closures and stop.host is None
        if is_plain or not stop.sides or self._job.layout.cards is Cards.NONE:
            return None
        draw = partial(draw_sketch, job=self._job, stop=stop, lanes=self._lanes(stop), onward=stop.approach)
        return Row(SMALLEST_SKETCH, draw, give=_SKETCH_GIVE)

    def _lanes(self, stop: Stop) -> dict[str, DeadEnd]:
        return {letters(n).lower(): lane for n, lane in enumerate(dead_ends(self._job.town, stop))}

    def _cards(self, stop: Stop) -> list[Card]:
        lanes = self._lanes(stop)
        lines = table_lines(self._itinerary, stop, lanes, self._table_width)
        whole = Card(
            stop=stop,
            lanes=lanes,
            lines=lines,
            onward=stop.approach,
            closing=(),
            whole_page=self._job.layout.cards is Cards.ONE,
            last=True,
        )
        count = 1 if len(lines) <= MOST_LINES else math.ceil(len(lines) / MOST_LINES_BESIDE)
        count = max(count, math.ceil(whole.table_height / _TALLEST_TABLE))
        cards = _in_even_runs(whole, count)
        # A few long sides leave the short ones in a knot, however few the lines.
        while any(map(self._is_crowded, cards)) and len(lines) / count > _FEWEST_CUT:
            cards = _in_even_runs(whole, count := count + 1)
        return cards

    def _is_crowded(self, card: Card) -> bool:
        """Say whether many of a card's sides would be mere ticks in its widest sketch."""
        if len(card.lines) < _MOST_TICKS:
            return False
        room = self._room * (1 if card.whole_page else SKETCH_SHARE)
        extent = sketch_extent(card.stop, card.lanes, card.run)
        scale = sketch_scale(Box(0, 0, room, room), card.stop, extent)
        return sum(line.metres * scale < _TICK_PT for line in card.lines) >= _MOST_TICKS

    def _card(self, card: Card, words: Words) -> Row:
        """Set the sketch in a narrow column, or in a wide one where it needs that or the page has room."""
        sketch, room = self._sketch(card), self._room - _NARROW_SKETCH - GAP
        if card.whole_page:
            top = stacked(self._top(card, words, self._room))
            return stacked([top, replace(sketch, give=3 * _SKETCH_GIVE), self._panel(card, self._room)], 3)
        if card.size[0] > _NARROW_SKETCH or card.run is not None:
            return self._wide(card, words, sketch)
        beside = stacked([*self._top(card, words, room), self._panel(card, room)])
        narrow = abreast(sketch, _NARROW_SKETCH, beside, GAP)
        small, large = (
            sketch_scale(Box(0, 0, width, narrow.height + _SKETCH_GIVE), card.stop)
            for width in (_NARROW_SKETCH, self._room * SKETCH_SHARE)
        )
        if large < _WORTH_WIDENING * small or (len(card.lines) <= _FEW_LINES and small >= _CLEAR_SCALE):
            return narrow
        wide = self._wide(card, words, sketch)

        def draw(pen: Pen, box: Box) -> None:
            (wide if box.height >= wide.height else narrow).draw(pen, box)

        return Row(narrow.height, draw, wide.height + wide.give - narrow.height)

    def _wide(self, card: Card, words: Words, sketch: Row) -> Row:
        width = self._room * SKETCH_SHARE
        lower = abreast(sketch, width, self._panel(card, self._room - width - GAP), GAP)
        return stacked([*self._top(card, words, self._room), lower])

    def _top(self, card: Card, words: Words, room: float) -> list[Row]:
        part: list[Message] = []
        if card.run:
            sides = span(card.run[0] + 1, card.run[-1] + 1)
            part.append(msg("Sides {sides} of {total}", sides=sides, total=len(card.stop.sides)))
        return [head_row(self._itinerary, card.stop, room, part), *words(room), space(1.5)]

    def _sketch(self, card: Card) -> Row:
        def draw(pen: Pen, box: Box) -> None:
            draw_sketch(pen, box, self._job, card.stop, card.lanes, card.onward, card.run)

        return Row(card.height, draw, give=_SKETCH_GIVE)

    def _panel(self, card: Card, room: float) -> Row:
        """Set the table with the form beside it, or below it where the room is narrow."""
        stop = card.stop
        table = table_row(card.lines, self._say, sampled=stop.block.key in self._itinerary.packet.interviews)
        beside = room >= self._table_width + _FORM_WIDTH
        form_width = max(_FORM_WIDTH, room * 0.4) if beside else room
        form = self._form(stop, form_width) if card.last else self._goes_on(card, form_width)
        both = abreast(table, room - form_width - GAP, form, GAP) if beside else stacked([table, form], 1.5)
        return stacked([both, *card.closing, *(self._doors(stop) if card.last else ())], 1)

    def _goes_on(self, card: Card, room: float) -> Row:
        """Stand in for the form, with a small map of where the card's sides lie on the lap."""

        def locate(pen: Pen, box: Box) -> None:
            draw_locator(pen, box, self._job, card.stop, card.lanes, card.run or range(0))

        notice = text_row(self._say(msg("The table goes on in the next sheet.")), room / 2, style=Style(8))
        return abreast(stacked([notice, notes_row(self._say)]), room / 2, Row(_LOCATOR, locate), GAP)

    def _form(self, stop: Stop, room: float, *, brief: bool = False) -> Row:
        sampled = stop.block.key in self._itinerary.packet.interviews
        return form_row(
            self._say,
            room,
            sampled=sampled,
            partly=self._has_several(stop),
            sides=bool(stop.sides),
            brief=brief,
        )

    def _doors(self, stop: Stop) -> list[Row]:
        if not self._job.layout.doors:
            return []
        dwellings, slim = (
            self._job.dwellings.get(stop.block.key, 0),
            self._cheap or not self._has_several(stop),
        )
        return [doors_row(self._say, dwellings, slim=slim, roomy=self._job.layout.cards is Cards.ONE)]

    def _has_several(self, stop: Stop) -> bool:
        """Say whether a stop may have more than one dwelling."""
        unit = stop.block
        return (
            not isinstance(unit, PointUnit) or unit.is_locality or self._job.dwellings.get(unit.key, 0) != 1
        )


def _in_even_runs(whole: Card, count: int) -> list[Card]:
    """Cut a lap's card into several."""
    tables: list[list[TableLine]] = []
    for index, line in enumerate(whole.lines):
        if (index + 0.5) / len(whole.lines) * count >= len(tables):
            tables.append([])
        tables[-1].append(line)
    if len(tables) == 1:
        return [whole]
    cards, first = [], 0
    for table in tables:
        lanes = {line.tag: whole.lanes[line.tag] for line in table if line.tag in whole.lanes}
        run = range(first, first := first + len(table) - len(lanes))
        ways = whole.onward if table is tables[0] else ()
        cards.append(replace(whole, lanes=lanes, lines=table, onward=ways, last=table is tables[-1], run=run))
    return cards
