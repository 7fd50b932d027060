"""Totals as they are printed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import DARK, HAIRLINE, Pen
from solver.messages import Message, msg, plural
from solver.town import Unit
from solver.units import UnitKind
from solver.workload import Saving

HEIGHT = 32.0
_VALUE, _CAPTION = Style(14, bold=True), Style(7.5, grey=DARK)
UNKNOWN = "–"
WALKING_ONLY = msg("There are no counts of dwellings, so the hours and days leave out the interviews.")


@dataclass(frozen=True, slots=True)
class Tally:
    """How far a sum of dwellings can be trusted: whether it has units of each of these kinds."""

    counted: bool
    estimated: bool
    uncounted: bool

    @classmethod
    def of(cls, units: Iterable[Unit], expected: Mapping[str, float]) -> "Tally":
        known = {(unit.dwellings is not None, expected.get(unit.key, 0) > 0) for unit in units}
        return cls(any(counted for counted, _ in known), (False, True) in known, (False, False) in known)

    @property
    def known(self) -> bool:
        """Whether anything is. If not, "0" would mislead."""
        return self.counted or self.estimated

    def text(self, dwellings: float) -> str:
        return f"{'~' * self.estimated}{dwellings:,.0f}{'+' * self.uncounted}" if self.known else UNKNOWN

    @property
    def notes(self) -> list[Message]:
        if not self.known:
            return [WALKING_ONLY]
        estimated = msg("~ Includes estimates for places that have no count.")
        uncounted = msg(
            "+ Some places have no count or estimate, so the hours and days leave out their interviews."
        )
        return [estimated] * self.estimated + [uncounted] * self.uncounted


def distances(metres: float, ridden_m: float) -> list[tuple[str, Message]]:
    """The figures for the kilometres on foot, and for those by vehicle if there are any."""
    ridden = [(kilometres(ridden_m), msg("Kilometres by vehicle"))] if ridden_m else []
    return [(kilometres(metres - ridden_m), msg("Kilometres on foot")), *ridden]


def unit_count(units: Sequence[Unit]) -> tuple[str, Message]:
    blocks = all(unit.kind is UnitKind.BLOCK for unit in units)
    return f"{len(units):,}", plural("Block", "Blocks", len(units)) if blocks else msg("Stops")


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
