"""The proven shortest order of a small table, by Held and Karp's dynamic programme over subsets."""

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Ints
from solver.compiled import kernel
from solver.methods.table import CostTable, Order
from solver.progress import Progress

_UNSEEN = 1 << 60
_SUBSETS_BETWEEN_CHECKS = 64


def is_small(groups: int, points: int) -> bool:
    """Ten blocks of up to 150 vertices each, or a few more blocks with fewer."""
    if groups <= 10:
        return points <= 1500
    return groups <= 14 and 2**groups * points**2 <= 300_000_000


def exact_order(table: CostTable, progress: Progress) -> Order:
    """The movable groups, in their best order."""
    arrivals, offsets = np.ascontiguousarray(table.costs.T), table.offsets
    subsets = 1 << table.movable
    # The least cost from the start through a subset of the groups, by the point where it ends.
    # A subset is a number whose bit `g - 1` stands for group `g`, so it comes after all its own subsets.
    least = np.full((subsets, len(arrivals)), _UNSEEN, dtype=np.int64)
    least[0, 0] = 0
    for first in range(0, subsets, _SUBSETS_BETWEEN_CHECKS):
        progress.check()
        _extend(arrivals, offsets, least, first, min(first + _SUBSETS_BETWEEN_CHECKS, subsets))

    # Backwards from the end, find the point that each least cost came by.
    order, subset, point = [], subsets - 1, len(arrivals) - 1
    while subset:
        point = int(np.argmin(least[subset] + arrivals[point]))
        order.append(int(np.searchsorted(offsets, point, side="right")) - 1)
        subset ^= 1 << (order[-1] - 1)
    return tuple(order[::-1])


@kernel
def _extend(arrivals: NDArray[np.int32], offsets: Ints, least: Ints, first: int, last: int) -> None:
    """Add each missing group to each of a range of subsets. `arrivals` has a row for each link's end."""
    for subset in range(first, last):
        for group in range(1, len(offsets) - 2):
            larger = subset | 1 << (group - 1)
            if larger == subset:
                continue
            for point in range(offsets[group], offsets[group + 1]):
                cheapest = _UNSEEN
                for before in range(len(arrivals)):
                    cheapest = min(cheapest, least[subset, before] + arrivals[point, before])
                least[larger, point] = cheapest
