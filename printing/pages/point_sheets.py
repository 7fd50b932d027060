"""The sheets of points: a strip for an address in town, and a card with a map for a house in the country."""

from functools import partial

from printing.directions.stops import Stop
from printing.drawing import symbols
from printing.drawing.barcode import draw_barcode, draw_folio
from printing.drawing.lettering import Style, stress, width
from printing.drawing.paper import Box
from printing.drawing.pen import Pen
from printing.drawing.rows import Row, draw_rows, fill_in, height_of, instruction_row, text_row
from printing.maps.rural import draw_rural_map
from printing.pages.form import count_captions, draw_states, states_width
from printing.pages.itinerary import Itinerary
from solver.messages import msg
from solver.units import PointUnit

_SMALL = Style(8)
_HEAD, _LINE = 29.0, 15.0
_BARCODE = 160.0
_MAP_WIDTH, _MAP_HEIGHT = 215.0, 150.0


def point_sheet(itinerary: Itinerary, stop: Stop, room: float) -> Row:
    rural = stop.block.key in itinerary.rural
    room -= (_MAP_WIDTH + 10) * rural
    rows = [Row(_HEAD, partial(_draw_head, itinerary=itinerary, stop=stop))]
    # In town the address is in the head, but it may be no more than "s/n".
    is_told_whole = rural or _is_locality(stop)
    if where := itinerary.narrator.lap(stop).text if is_told_whole else itinerary.narrator.whereabouts(stop):
        rows.append(text_row(where, room, symbols.point, _SMALL))
    rows += [instruction_row(told, room, _SMALL) for told in itinerary.narrator.cautions(stop)]
    if remark := itinerary.remark(stop.block):
        rows.append(text_row(remark, room, symbols.warning, _SMALL))
    several = itinerary.job.dwellings.get(stop.block.key, 0) != 1 or _is_locality(stop)
    sampled = stop.block.key in itinerary.packet.interviews
    form = partial(_draw_form, itinerary=itinerary, several=several, sampled=sampled)
    form_height = _LINE * (3 if rural else 1 + several)

    def draw(pen: Pen, box: Box) -> None:
        if rural:
            sketch, box = box.take_left(_MAP_WIDTH, 10)
            draw_rural_map(pen, sketch, itinerary.job, stop, itinerary.directions.stops)
        draw_rows(pen, box, rows)
        form(pen, box.take_top(height_of(rows))[1])

    return Row(max(height_of(rows) + form_height, _MAP_HEIGHT * rural), draw)


def _is_locality(stop: Stop) -> bool:
    return isinstance(stop.block, PointUnit) and stop.block.is_locality


def _draw_head(pen: Pen, box: Box, itinerary: Itinerary, stop: Stop) -> None:
    say, unit = itinerary.job.language, stop.block
    code, box = box.take_right(_BARCODE, 4)
    upper, lower = box.take_top(16)
    if folio := itinerary.packet.folios.get(unit.key):
        draw_folio(pen, code, folio, say)
        place, lower = lower.take_right(min(width(unit.key, Style(7)) + 1, lower.width * 0.8), 4)
        pen.cell(place, unit.key, Style(7), align="right")
    else:
        draw_barcode(pen, code, unit.key)
    ring = symbols.badge_width(stop.label)
    symbols.badge(pen, (box.left + ring / 2, upper.centre[1]), stop.label)
    title, facts = say(itinerary.narrator.title(stop)), itinerary.work_in(unit)
    rest = upper.take_left(ring + 5)[1]
    if unit.key in itinerary.rural:
        pen.cell(lower, facts, Style(7.5))
    else:
        right, rest = rest.take_right(min(width(facts, Style(7.5)) + 1, rest.width / 2), 4)
        pen.cell(right, facts, Style(7.5), align="right")
        pen.cell(lower, stress(getattr(unit, "address", "")), Style(8.5))
    pen.cell(rest, title, Style(10.5, bold=True))


def _draw_form(pen: Pen, box: Box, itinerary: Itinerary, several: bool, sampled: bool) -> None:
    """The boxes of a block's sheet but for the sides, on as few lines as hold them."""
    say = itinerary.job.language
    row, box = box.take_top(_LINE)
    states, row = row.take_left(states_width(say, partly=several), 2)
    draw_states(pen, states, say, partly=several)
    done, left = count_captions(sampled)
    blanks = [(msg("Date"), 45), (done, 22), *([(left, 22)] * several)]
    for caption, blank in blanks:
        needed = width(say(caption), Style(7.5)) + 4 + blank
        if needed > row.width:
            row, box = box.take_top(_LINE)
        place, row = row.take_left(needed, 5)
        fill_in(pen, place, say(caption))
    notes = [row] if row.width > 60 else []
    while box.height >= _LINE - 0.5:
        row, box = box.take_top(_LINE)
        notes.append(row)
    for index, row in enumerate(notes):
        fill_in(pen, row, "" if index else say(msg("Notes")))
