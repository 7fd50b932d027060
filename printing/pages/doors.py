"""Room on a sheet to tally what happened at the doors, and to list those to come back to."""

from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import Pen
from printing.drawing.rows import WRITING_LINE, Row
from solver.messages import Language, msg

_RESULTS = (
    (msg("Interviewed"), 5),
    (msg("Nobody home"), 3),
    (msg("Refused"), 2),
    (msg("Vacant"), 2),
    (msg("Not a dwelling"), 1),
)
"""Each with its share of the room that the captions leave: the commoner results need more."""
_CAPTION = Style(7)
_TALLY, _SLIM_TALLY, _ROOMY_TALLY, _LINE = 21.0, 15.0, 51.0, 13.5
_ENTRY_WIDTH, _RETURN_WIDTH = 124.0, 28.0
_MANY_DWELLINGS = 40
"""A stop with more gets a second line of doors to come back to."""


def doors_row(say: Language, dwellings: float, *, slim: bool = False, roomy: bool = False) -> Row:
    """Give a stop its tally, and lines for the doors to come back to unless it is `slim`.

    A `roomy` one has a page to spread on.
    """
    if slim:
        return Row(_SLIM_TALLY + 1, lambda pen, box: _stamp(pen, box, say, _SLIM_TALLY, 0))
    tally, lines = _ROOMY_TALLY if roomy else _TALLY, 1 + roomy + (dwellings > _MANY_DWELLINGS)

    def draw(pen: Pen, box: Box) -> None:
        _stamp(pen, box, say, tally, int((box.height - tally - 0.9) / _LINE))

    return Row(tally + 1 + lines * _LINE, draw, give=_LINE)


def _stamp(pen: Pen, box: Box, say: Language, tally: float, lines: int) -> None:
    pen.stamp((box.left, box.top - 1), _draw, say, round(box.width, 2), tally, lines)


def _draw(pen: Pen, say: Language, room: float, tally: float, lines: int) -> None:
    strip = Box(0, -tally, room, 0)
    needed = [width(say(caption), _CAPTION) + 5 for caption, _ in _RESULTS]
    unit = (room - sum(needed)) / sum(share for _, share in _RESULTS)
    cells = strip.columns(*(own + unit * share for own, (_, share) in zip(needed, _RESULTS, strict=True)))
    for cell, (caption, _) in zip(cells, _RESULTS, strict=True):
        pen.box(cell, WRITING_LINE._replace(square=True))
        pen.text((cell.left + 2, cell.top - 4.8), say(caption), _CAPTION)
    captions = [say(each) for each in (msg("side"), msg("no."), msg("2nd"), msg("3rd"))]
    widths = [
        width(caption, _CAPTION) + blank for caption, blank in zip(captions, (16, 28, 19, 19), strict=True)
    ]
    for line in range(lines):
        top = -tally - line * _LINE - 1
        title, row = Box(0, top - _LINE, room, top).take_left(_RETURN_WIDTH)
        if not line:
            pen.text((title.left, title.centre[1]), say(msg("Return")), Style(7, bold=True))
        for entry in row.columns(*[1] * int(row.width / _ENTRY_WIDTH), gap=5):
            for place, word in zip(entry.columns(*widths, gap=1), captions, strict=True):
                label, blank = place.take_left(width(word, _CAPTION), 1)
                pen.text((label.left, label.centre[1]), word, _CAPTION)
                pen.rule(blank, blank.bottom + 2, WRITING_LINE)
