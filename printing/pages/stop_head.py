"""The head of a stop's sheet: its number, its name, its day and work, its key and its folio."""

from collections.abc import Sequence

from printing.directions.stops import Stop
from printing.drawing import symbols
from printing.drawing.barcode import FOLIO_WIDTH, barcode_height, draw_barcode, draw_folio_bars, folio_caption
from printing.drawing.lettering import Style, stress, width, wrap
from printing.drawing.paper import Box
from printing.drawing.pen import Pen
from printing.drawing.rows import Row, stacked, text_row
from printing.pages.itinerary import Itinerary
from solver.messages import Message, msg

HEAD = 19.0
_TITLE, _FACTS = Style(11, bold=True), Style(7)
_KEY_CODE_WIDTH, _NARROWEST_FACTS, _GAP = 160.0, 60.0, 5.0


def head_row(itinerary: Itinerary, stop: Stop, room: float, part: Sequence[Message] = ()) -> Row:
    """Set the head of a sheet. What finds no room beside the title goes below it."""
    say, unit = itinerary.job.language, stop.block
    folio = itinerary.packet.folios.get(unit.key, "")
    caption = stress(say(folio_caption(folio)))
    names = [caption, unit.key] if width(unit.key, _FACTS) < FOLIO_WIDTH else [caption]
    code_width = FOLIO_WIDTH + max(width(name, _FACTS) for name in names) + 1 if folio else _KEY_CODE_WIDTH
    height = HEAD if folio else barcode_height(unit.key, code_width)

    title, ring = say(itinerary.narrator.title(stop)), symbols.badge_width(stop.label)
    title_width = min(width(title, _TITLE) + 0.1, room - code_width - ring - 2 * _GAP)
    where = [msg("Part {part} of {parts}", part=stop.part, parts=stop.parts)] if stop.parts > 1 else []
    where += [itinerary.area_name(unit.area)] if unit.area else []
    facts = [" · ".join(map(say, [*where, itinerary.days_of(unit)])), itinerary.work_in(unit, dated=False)]
    below = [*map(say, part), *([unit.key] if folio and len(names) == 1 else [])]
    facts_width = room - code_width - ring - title_width - 3 * _GAP
    if any(width(line, _FACTS) > facts_width for line in facts):
        joined = " · ".join(filter(None, facts))
        facts = wrap(joined, _FACTS, facts_width) if facts_width > _NARROWEST_FACTS else []
        if not 0 < len(facts) <= 2:
            facts, below = [], [joined, *below]

    def draw(pen: Pen, box: Box) -> None:
        code, box = box.take_bottom(1)[1].take_right(code_width)
        if folio:
            bars, text = code.take_right(FOLIO_WIDTH)
            draw_folio_bars(pen, bars.inset(0, 1), folio)
            pen.lines(text, names, _FACTS, align="right")
        else:
            draw_barcode(pen, code, unit.key)
        symbols.badge(pen, (box.left + ring / 2, box.centre[1]), stop.label)
        name, box = box.take_left(ring, _GAP)[1].take_left(title_width, _GAP)
        pen.cell(name, title, _TITLE)
        shown = list(filter(None, facts))
        pen.lines(box.inset(0, (box.height - len(shown) * _FACTS.leading) / 2), shown, _FACTS)

    head = Row(height, draw)
    return stacked([head, text_row(" · ".join(below), room, style=_FACTS)]) if below else head
