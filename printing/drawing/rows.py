"""Rows of text that are measured before they are drawn, so that pages can be counted first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from printing.directions.wording import Instruction
from printing.drawing import symbols
from printing.drawing.lettering import Style, fit, width
from printing.drawing.paper import Box
from printing.drawing.pen import Pen, Stroke
from solver.arrays import XY

TEXT = Style(8.5)
INDENT = 14.0
TALLEST_PARAGRAPH = 110.0
WRITING_LINE = Stroke(0.55)

Mark = Callable[[Pen, XY], None]


@dataclass(frozen=True, slots=True)
class Row:
    height: float
    draw: Callable[[Pen, Box], None]
    give: float = 0.0
    """How much more height it can use, where a page has room to spare."""


def stacked(rows: Sequence[Row], gap: float = 0.0) -> Row:
    """Join rows from top to bottom. They share any spare height by their `give`."""
    height, give = height_of(rows) + gap * (len(rows) - 1), sum([row.give for row in rows])

    def draw(pen: Pen, box: Box) -> None:
        share = (box.height - height) / give if give else 0.0
        for row in rows:
            place, box = box.take_top(row.height + row.give * share, gap)
            row.draw(pen, place)

    return Row(height, draw, give)


def abreast(left: Row, left_width: float, right: Row, gap: float) -> Row:
    """Join two rows side by side. Each gets the height of the taller."""

    def draw(pen: Pen, box: Box) -> None:
        for row, place in zip((left, right), box.take_left(left_width, gap), strict=True):
            row.draw(pen, place)

    return Row(max(left.height, right.height), draw, max(left.give, right.give))


def space(height: float) -> Row:
    return Row(height, lambda *_: None)


def text_row(text: str, room: float, mark: Mark | None = None, style: Style = TEXT) -> Row:
    """A paragraph with a mark in its margin."""
    lines, style = fit(text, style, room - INDENT, TALLEST_PARAGRAPH)

    def draw(pen: Pen, box: Box) -> None:
        if mark is not None:
            mark(pen, (box.left + 5.5, box.top - style.leading / 2))
        pen.lines(Box(box.left + INDENT, *box[1:]), lines, style)

    return Row(len(lines) * style.leading + 1, draw)


def instruction_row(instruction: Instruction, room: float, style: Style = TEXT) -> Row:
    mark: Mark | None = None
    if instruction.warning:
        mark, style = symbols.warning, Style(style.size, bold=True)
    elif instruction.turn is not None:
        mark = partial(symbols.turn_arrow, turn=instruction.turn)
    return text_row(instruction.text, room, mark, style)


def draw_rows(pen: Pen, box: Box, rows: Sequence[Row]) -> None:
    left, _, right, top = box
    for row in rows:
        row.draw(pen, Box(left, top - row.height, right, top))
        top -= row.height


def height_of(rows: Sequence[Row]) -> float:
    return sum([row.height for row in rows])


def fill_in(pen: Pen, box: Box, caption: str) -> None:
    """A caption and a line to write on."""
    pen.stamp((box.left, box.centre[1]), _fill_in, round(box.width, 2), round(box.height, 2), caption)


def _fill_in(pen: Pen, room: float, height: float, caption: str) -> None:
    box, style = Box(0, -height / 2, room, height / 2), Style(7.5)
    label, line = box.take_left(width(caption, style) + 1, 3) if caption else (box, box)
    pen.cell(label, caption, style)
    pen.rule(line, -4.5, WRITING_LINE)
