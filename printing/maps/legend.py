"""The key to a map's marks."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial

from printing.drawing import symbols
from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import Pen, Stroke
from solver.arrays import XY
from solver.messages import Language, Message, msg
from solver.town import BarrierKind, LandmarkKind

TEXT = Style(7.5)
ROW = 16.0
MARK = 24.0
GAP = 9.0

BARRIERS = {
    BarrierKind.RIVER: msg("River or stream"),
    BarrierKind.RAILWAY: msg("Railway"),
    BarrierKind.RESTRICTION: msg("No way on foot"),
    BarrierKind.CLOSURE: msg("Closed: do not cross"),
}
LANDMARKS = {
    LandmarkKind.SCHOOL: msg("School"),
    LandmarkKind.CHURCH: msg("Church"),
    LandmarkKind.MARKET: msg("Market"),
    LandmarkKind.HEALTH: msg("Health centre"),
    LandmarkKind.SQUARE: msg("Square or park"),
    LandmarkKind.OTHER: msg("Other landmark"),
    LandmarkKind.LOCALITY: msg("Locality"),
}


@dataclass(frozen=True, slots=True)
class Entry:
    meaning: Message
    draw: Callable[[Pen, XY], None]


def area_entry(meaning: Message, outline: Stroke, fill: float) -> Entry:
    return Entry(meaning, lambda pen, at: pen.box(Box.around(at, 17, 10), outline, fill))


def line_entry(meaning: Message, *strokes: Stroke, arrow: bool = False) -> Entry:
    def draw(pen: Pen, at: XY) -> None:
        for stroke in strokes:
            pen.shapes(symbols.sample_line(at), stroke)
        if arrow:
            symbols.arrowhead(pen, at, 90)

    return Entry(meaning, draw)


def ground_entries(barriers: Collection[BarrierKind], landmarks: Collection[LandmarkKind]) -> list[Entry]:
    def barrier(pen: Pen, at: XY, kind: BarrierKind) -> None:
        symbols.barrier(pen, symbols.sample_line(at), kind)

    return [
        *(Entry(name, partial(barrier, kind=kind)) for kind, name in BARRIERS.items() if kind in barriers),
        *(
            Entry(name, partial(symbols.landmark, kind=kind))
            for kind, name in LANDMARKS.items()
            if kind in landmarks
        ),
    ]


class Legend:
    """Entries set in rows, after an indent on the first that leaves room for the scale bar."""

    def __init__(self, entries: Sequence[Entry], say: Language, room: float, indent: float) -> None:
        self._say = say
        self._places: list[tuple[Entry, float, int]] = []
        x, row = indent, 0
        for entry in entries:
            needed = MARK + width(say(entry.meaning), TEXT)
            if x + needed > room:
                x, row = 0.0, row + 1
            self._places.append((entry, x, row))
            x += needed + GAP
        self.height = (row + 1) * ROW

    def draw(self, pen: Pen, box: Box) -> None:
        for entry, x, row in self._places:
            y = box.top - (row + 0.5) * ROW
            entry.draw(pen, (box.left + x + MARK / 2 - 2, y))
            pen.text((box.left + x + MARK, y), self._say(entry.meaning), TEXT)
