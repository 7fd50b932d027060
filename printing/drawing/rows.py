"""Rows of text that are measured before they are drawn, so that pages can be counted first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from printing.directions.wording import Instruction
from printing.drawing import symbols
from printing.drawing.lettering import Style, fit, width
from printing.drawing.paper import Box
from printing.drawing.pen import DARK, Pen, Stroke
from solver.arrays import XY

TEXT = Style(8.5)
INDENT = 17.0
TALLEST_PARAGRAPH = 110.0
WRITING_LINE = Stroke(0.5, DARK)

Mark = Callable[[Pen, XY], None]


@dataclass(frozen=True, slots=True)
class Row:
    height: float
    draw: Callable[[Pen, Box], None]


def text_row(text: str, room: float, mark: Mark | None = None, style: Style = TEXT) -> Row:
    """A paragraph with a mark in its margin."""
    lines, style = fit(text, style, room - INDENT, TALLEST_PARAGRAPH)

    def draw(pen: Pen, box: Box) -> None:
        if mark is not None:
            mark(pen, (box.left + 5.5, box.top - style.leading / 2))
        pen.lines(Box(box.left + INDENT, *box[1:]), lines, style)

    return Row(len(lines) * style.leading + 2, draw)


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
