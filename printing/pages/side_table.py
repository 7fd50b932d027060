"""The table of a lap's sides, with room to count the dwellings on each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from printing.directions.stops import Stop, side_heading
from printing.directions.wording import POINTS
from printing.drawing import symbols
from printing.drawing.lettering import SMALLEST_PT, Style, stress, wrap
from printing.drawing.paper import Box
from printing.drawing.pen import HAIRLINE, LIGHT, Pen
from printing.drawing.rows import WRITING_LINE, Row
from printing.maps.sketch import DeadEnd
from printing.pages.itinerary import Itinerary
from solver.messages import Language, msg
from solver.sides import dwellings_by_side

LINE = 13.5
CAPTIONS = 9.5
COLUMNS = 14, 43, 27, 36
"""The widths of the tag, the heading, the length and the dwellings found. The street has the rest."""
_EXPECTED = 34.0
"""The width of a column of expected dwellings."""
_MOST_GIVE = 4.0
_TEXT, _STREET, _CAPTION = Style(7), Style(7.5), Style(7, bold=True)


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


def table_lines(
    itinerary: Itinerary, stop: Stop, lanes: Mapping[str, DeadEnd], room: float
) -> list[TableLine]:
    """List each side, and after it the dead ends that open on it, for a table of some width."""
    narrator, say = itinerary.narrator, itinerary.job.language
    counts = dwellings_by_side(itinerary.job.town, stop.block.key, stop.sides)
    street_room = _columns(Box(0, 0, room, 0), bool(counts))[1].width

    def line(tag: str, street: str, metres: float, heading: str, count: int | None, done: bool) -> TableLine:
        height = max(LINE, len(wrap(street, Style(SMALLEST_PT), street_room)) * _TEXT.leading + 0.5)
        return TableLine(tag, street, heading, metres, height, None if done else count, done)

    lines = []
    for index, side in enumerate(stop.sides):
        name, caution = narrator.side_name(stop, index), narrator.side_caution(stop, index)
        name = f"{name} · {stress(caution)}" if caution else name
        heading, done = say(POINTS[side_heading(side)]), stop.is_done(index)
        lines.append(
            line(str(index + 1), name, side.length_m, heading, counts[index] if counts else None, done)
        )
        for letter, lane in lanes.items():
            if lane.side == index:
                inside = msg("Inside: {street}", street=lane.street or msg("street with no name"))
                lines.append(line(letter, say(inside), lane.line.length, "", None, done))
    return lines


def table_height(lines: Sequence[TableLine]) -> float:
    return CAPTIONS + sum(line.height for line in lines)


def table_row(lines: Sequence[TableLine], say: Language, *, sampled: bool) -> Row:
    return Row(table_height(lines), partial(_draw, lines=lines, say=say, sampled=sampled), 2 * len(lines))


def _draw(pen: Pen, box: Box, lines: Sequence[TableLine], say: Language, sampled: bool) -> None:
    room, expected = round(box.width, 2), any(line.expected is not None for line in lines)
    extra = min(int(2 * (box.height - table_height(lines) + 0.01) / len(lines)) / 2, _MOST_GIVE)
    pen.stamp((box.left, box.top), _draw_captions, room, say, expected, sampled)
    tag, street, heading, length, found = _columns(box, expected)
    top = box.top - CAPTIONS
    for line in lines:
        bottom = top - line.height - extra
        y = (top + bottom) / 2
        if line.done:
            pen.box(Box(box.left, bottom, box.right, top), fill=LIGHT)
            pen.text((found.centre[0], y), say(msg("done")), _CAPTION, align="centre")
        symbols.side_tag(pen, (tag.centre[0] - 1, y), line.tag)
        pen.cell(Box(street.left, bottom, street.right, top), line.street, _STREET)
        pen.text((heading.left, y), line.heading, _TEXT)
        pen.text((length.right - 2, y), f"{line.metres:,.0f} m", _TEXT, align="right")
        if line.expected is not None:
            pen.text((found.left - 8, y), str(line.expected), _TEXT, align="right")
        pen.stamp((box.left, bottom), _draw_ruling, room, line.height + extra)
        top = bottom


def _columns(table: Box, expected: bool) -> list[Box]:
    """Of the tag, the street, the heading, the length and the dwellings found."""
    tag, rest = table.take_left(COLUMNS[0])
    found, rest = rest.take_right(COLUMNS[3], _EXPECTED * expected)
    length, rest = rest.take_right(COLUMNS[2])
    heading, street = rest.take_right(COLUMNS[1], 2)
    return [tag, street, heading, length, found]


def _draw_captions(pen: Pen, room: float, say: Language, expected: bool, sampled: bool) -> None:
    header = Box(0, -CAPTIONS, room, 0)
    pen.box(header, fill=LIGHT)
    _, _, heading, _, found = _columns(header, expected)
    y = header.centre[1]
    if expected:
        pen.text((found.left - 6, y), say(msg("Expected")), _CAPTION, align="right")
    pen.text((header.left + 1, y), say(msg("Side and street")), _CAPTION)
    pen.text((heading.left, y), say(msg("Heading")), _CAPTION)
    count = say(msg("Interviews") if sampled else msg("Dwellings"))
    pen.text((found.right - 0.5, y), count, _CAPTION, align="right")


def _draw_ruling(pen: Pen, room: float, height: float) -> None:
    """A line's foot, and its box for the dwellings."""
    line = Box(0, 0, room, height)
    pen.rule(line, 0, HAIRLINE)
    pen.box(line.take_right(COLUMNS[3])[0], WRITING_LINE)
