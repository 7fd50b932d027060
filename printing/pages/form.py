"""The boxes that come back to the office, as they are typed in there."""

from functools import lru_cache, partial
from typing import NamedTuple

from printing.drawing import symbols
from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import Pen, Stroke
from printing.drawing.rows import WRITING_LINE, Row, fill_in
from solver.messages import Language, Message, msg

_TEXT = Style(7.5)
_ROW, _GAP = 14.5, 4.0
_NARROWEST_NOTE = 60.0


class _Blank(NamedTuple):
    caption: str
    width: float
    """With its caption."""
    boxed: bool = False


@lru_cache(maxsize=8)
def _states(say: Language, partly: bool) -> dict[str, float]:
    """Each with the width that it takes."""
    names = msg("Done"), *([msg("Partly done")] if partly else []), msg("To revisit")
    return {name: width(name, _TEXT) + 16 for name in map(say, names)}


def states_width(say: Language, *, partly: bool = True) -> float:
    return sum(_states(say, partly).values())


def draw_states(pen: Pen, box: Box, say: Language, *, partly: bool = True) -> None:
    states = _states(say, partly)
    for state, place in zip(states, box.columns(*states.values()), strict=True):
        symbols.tick_box(pen, (place.left + 4.5, place.centre[1]), 8)
        pen.text((place.left + 11, place.centre[1]), state, _TEXT)


def count_captions(sampled: bool) -> tuple[Message, Message]:
    """For what was done, and for what is left."""
    if sampled:
        return msg("Interviews done"), msg("Interviews left")
    return msg("Dwellings found"), msg("Dwellings left")


@lru_cache(maxsize=64)
def form_row(
    say: Language, room: float, *, sampled: bool, partly: bool = True, sides: bool = True, brief: bool = False
) -> Row:
    """Set a stop's form on as few lines as hold it. Any spare height becomes lines for notes.

    A single dwelling cannot be `partly` done, and a point has no `sides`. A `brief` form has short captions.
    """
    done, left = count_captions(sampled)
    if brief:
        done, left = msg("Interviews") if sampled else msg("Dwellings"), msg("Left")
    wanted = [(done, 24), (msg("Date"), 32), *[(left, 18)] * partly, *[(msg("or sides"), 28)] * sides]
    lines = [[_Blank("", states_width(say, partly=partly))]]
    for caption, blank in [*wanted, (msg("Notes"), _NARROWEST_NOTE)]:
        needed = width(say(caption), _TEXT) + 4 + blank
        if sum(each.width + _GAP for each in lines[-1]) + needed > room:
            lines.append([])
        lines[-1].append(_Blank(say(caption), needed, boxed=caption is done))
    layout = tuple(map(tuple, lines))

    def draw(pen: Pen, box: Box) -> None:
        pen.stamp((box.left, box.top), _draw_lines, layout, room, say, partly)
        _rule_notes(pen, box.take_top(len(layout) * _ROW)[1])

    return Row(len(layout) * _ROW, draw, give=2 * _ROW)


def _draw_lines(
    pen: Pen, lines: tuple[tuple[_Blank, ...], ...], room: float, say: Language, partly: bool
) -> None:
    for index, line in enumerate(lines):
        rest = Box(0, -(index + 1) * _ROW, room, -index * _ROW)
        for blank in line:
            place, rest = rest.take_left(rest.width if blank is line[-1] else blank.width, _GAP)
            if not blank.caption:
                draw_states(pen, place.take_left(blank.width)[0], say, partly=partly)
            elif blank.boxed:
                pen.cell(place, blank.caption, _TEXT)
                square = place.take_left(width(blank.caption, _TEXT), 3)[1]
                pen.box(square.take_left(min(square.width, 40))[0].inset(0, 0.5), Stroke(1.1, square=True))
            else:
                fill_in(pen, place, blank.caption)


def draw_form(pen: Pen, box: Box, say: Language, *, sampled: bool = False) -> None:
    """Draw a block's form in a box."""
    form_row(say, box.width, sampled=sampled).draw(pen, box)


def notes_row(say: Language) -> Row:
    return Row(_ROW, partial(draw_notes, say=say), give=2 * _ROW)


def draw_notes(pen: Pen, box: Box, say: Language) -> None:
    row, box = box.take_top(_ROW)
    fill_in(pen, row, say(msg("Notes")))
    _rule_notes(pen, box)


def _rule_notes(pen: Pen, box: Box) -> None:
    for line in range(1, int((box.height + 2) / _ROW) + 1):
        pen.rule(box, box.top + 2.75 - _ROW * line, WRITING_LINE)
