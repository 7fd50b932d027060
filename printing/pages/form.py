"""The boxes that come back to the office, as they are typed in there."""

from printing.drawing import symbols
from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import Pen
from printing.drawing.rows import fill_in
from solver.messages import Language, msg

_TEXT = Style(7.5)
_ROW = 14.5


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


def draw_form(pen: Pen, box: Box, say: Language) -> None:
    """Status, date, what is left, and as many lines for a note as there is room for."""
    row, box = box.take_top(_ROW)
    if row.width - states_width(say) < 70:
        date, box = box.take_top(_ROW)
    else:
        row, date = row.take_left(states_width(say), 2)
    draw_states(pen, row, say)
    fill_in(pen, date, say(msg("Date")))
    row, box = box.take_top(_ROW)
    captions = [say(msg("Dwellings left")), say(msg("or sides left"))]
    places = row.columns(*(width(caption, _TEXT) + 40 for caption in captions), gap=4)
    for caption, place in zip(captions, places, strict=True):
        fill_in(pen, place, caption)
    draw_notes(pen, box, say)


def draw_notes(pen: Pen, box: Box, say: Language) -> None:
    caption = say(msg("Notes"))
    while box.height >= _ROW - 0.5:
        row, box = box.take_top(_ROW if caption else 17)
        fill_in(pen, row, caption)
        caption = ""
