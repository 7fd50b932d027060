"""A route's problem as a table of whole numbers, which is all that the searches see."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Ints
from solver.moved import keep_old_names

keep_old_names(__name__)

UNITS_PER_METRE = 100

TIE = 100_000_000
"""Taken off the links that a rule demands. At 1,000 km, it outweighs what breaking the rule saves."""

Order = tuple[int, ...]
"""The movable groups of a table, in turn."""


class CostTable(NamedTuple):
    """Choose one point of each group, and the order of the groups, for the least sum of costs.

    The first and the last group have one point each and stay in place. A group is a stop's start
    points: this is the generalised travelling salesman problem.
    """

    costs: NDArray[np.int32]
    """From the row's point to the column's. They are symmetric unless the route has a stretch."""
    offsets: Ints
    """The points of group `g` are those from `offsets[g]` up to `offsets[g + 1]`."""

    @property
    def movable(self) -> int:
        return len(self.offsets) - 3


def build_table(
    metres: Floats,
    sizes: list[int],
    ties: list[tuple[int, int]],
    bans: Sequence[tuple[int, int]] = (),
    *,
    directed: bool = False,
) -> CostTable:
    """`ties` are the pairs of groups that should follow each other, and `bans` those that should not."""
    offsets = np.cumsum([0, *sizes])
    costs = np.rint((metres if directed else np.minimum(metres, metres.T)) * UNITS_PER_METRE).astype(np.int32)
    for pairs, change in ((ties, -TIE), (bans, TIE)):
        for one, other in pairs:
            rows, columns = slice(*offsets[one : one + 2]), slice(*offsets[other : other + 2])
            costs[rows, columns] += change
            costs[columns, rows] += change
    return CostTable(costs, offsets)
