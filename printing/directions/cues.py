"""What the words of a stop rely on, so that its maps can label that first."""

from dataclasses import dataclass

from solver.arrays import XY
from solver.town import Block


@dataclass(frozen=True, slots=True)
class Cue:
    """A street or a block that the words name, and the spot where the walker must recognise it."""

    at: XY
    street: str | None = None
    block: Block | None = None
    bearing: float | None = None
    """The way a street runs at that spot, in either direction: degrees clockwise from north."""
