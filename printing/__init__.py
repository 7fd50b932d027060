"""Directions in words, page maps and sheets.

New programs should use only the names that are listed here. docs/library.md has an example.
"""

from typing import TYPE_CHECKING

import solver.moved  # noqa: F401 (old import paths)
from solver.listing import list_names

if TYPE_CHECKING:
    from printing.directions.stops import give_directions as give_directions
    from printing.drawing.paper import Paper as Paper
    from printing.job import Cards as Cards
    from printing.job import Layout as Layout

__all__ = list_names(
    __name__,
    {
        "Cards": "printing.job",
        "Layout": "printing.job",
        "Paper": "printing.drawing.paper",
        "give_directions": "printing.directions.stops",
    },
)
