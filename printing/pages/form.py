"""The boxes that come back to the office, as they are typed in there."""

from functools import lru_cache

from printing.drawing import symbols
from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import Pen
from printing.drawing.rows import WRITING_LINE, fill_in
from solver.messages import Language, Message, msg

_TEXT = Style(7.5)
_ROW = 14.5


@lru_cache(maxsize=8)
def _states(say: Language, partly: bool) -> dict[str, float]:
    """Each with the width that it takes."""
    names = msg("Done"), *([msg("Partly done")] if partly else []), msg("To revisit")
    return {name: width(name, _TEXT) + 18 for name in map(say, names)}


def states_width(say: Language, *, partly: bool = True) -> float:
    return sum(_states(say, partly).values())


def draw_states(pen: Pen, box: Box, say: Language, *, partly: bool = True) -> None:
    states = _states(say, partly)
    for state, place in zip(states, box.columns(*states.values()), strict=True):
        symbols.tick_box(pen, (place.left + 4.5, place.centre[1]), 8)
        pen.text((place.left + 12, place.centre[1]), state, _TEXT)


def count_captions(sampled: bool) -> tuple[Message, Message]:
    """For what was done, and for what is left."""
    if sampled:
        return msg("Interviews done"), msg("Interviews left")
    return msg("Dwellings found"), msg("Dwellings left")


def draw_form(pen: Pen, box: Box, say: Language, *, sampled: bool = False) -> None:
    """Status, date, what is left, and as many lines for a note as there is room for."""
    rows = 2 if box.width - states_width(say) >= 70 else 3
    pen.stamp((box.left, box.top), _draw_boxes, round(box.width, 2), rows, say, sampled)
    draw_notes(pen, box.take_top(rows * _ROW)[1], say)


def _draw_boxes(pen: Pen, room: float, rows: int, say: Language, sampled: bool) -> None:
    states, box = Box(0, -rows * _ROW, room, 0).take_top(_ROW)
    if rows == 3:
        date, box = box.take_top(_ROW)
    else:
        states, date = states.take_left(states_width(say), 2)
    draw_states(pen, states, say)
    fill_in(pen, date, say(msg("Date")))
    captions = [say(count_captions(sampled)[1]), say(msg("or sides left"))]
    places = box.columns(*(width(caption, _TEXT) + 40 for caption in captions), gap=4)
    for caption, place in zip(captions, places, strict=True):
        fill_in(pen, place, caption)


def draw_notes(pen: Pen, box: Box, say: Language) -> None:
    row, box = box.take_top(_ROW)
    fill_in(pen, row, say(msg("Notes")))
    for line in range(1, int((box.height + 3) / 17) + 1):
        pen.rule(box, box.top + 4 - 17 * line, WRITING_LINE)
