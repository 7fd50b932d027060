"""Totals as they are printed."""

from collections.abc import Sequence

from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import DARK, HAIRLINE, Pen
from solver.messages import Message, msg
from solver.workload import Saving

HEIGHT = 32.0
_VALUE, _CAPTION = Style(14, bold=True), Style(7.5, grey=DARK)
UNKNOWN = "–"
WALKING_ONLY = msg("There are no counts of dwellings, so the hours and days leave out the interviews.")


def kilometres(metres: float) -> str:
    return f"{metres / 1000:,.1f}"


def saving_text(saving: Saving) -> Message:
    return saving.in_words


def draw_figures(pen: Pen, box: Box, figures: Sequence[tuple[str, str]]) -> None:
    """Large values over their captions, side by side."""
    widths = [max(width(value, _VALUE), width(caption, _CAPTION)) + 20 for value, caption in figures]
    for index, (column, (value, caption)) in enumerate(zip(box.columns(*widths), figures, strict=True)):
        if index:
            pen.path([(column.left, column.top - 2), (column.left, column.bottom + 2)], HAIRLINE)
        upper, lower = column.inset(2, 0).take_top(19)
        pen.cell(upper, value, _VALUE, align="centre")
        pen.cell(lower, caption, _CAPTION, align="centre")
