"""The proven shortest order of a small table, by Held and Karp's dynamic programme over subsets."""

import numpy as np

from solver.arrays import Ints
from solver.compiled import kernel
from solver.methods.table import Order, Table
from solver.progress import Progress

_UNSEEN = 1 << 60
_SUBSETS_BETWEEN_CHECKS = 64


def is_small(groups: int, points: int) -> bool:
    """Ten blocks of up to 150 vertices each, or a few more blocks with fewer."""
    if groups <= 10:
        return points <= 1500
    return groups <= 14 and 2**groups * points**2 <= 300_000_000


def exact_order(table: Table, progress: Progress) -> Order:
    """The movable groups, in their best order."""
    costs, offsets = table
    subsets = 1 << table.movable
    # The least cost from the start through a subset of the groups, by the point where it ends.
    least = np.full((subsets, len(costs)), _UNSEEN, dtype=np.int64)
    least[0, 0] = 0
    for first in range(0, subsets, _SUBSETS_BETWEEN_CHECKS):
        progress.check()
        _extend(table, least, first, min(first + _SUBSETS_BETWEEN_CHECKS, subsets))

    order, subset, point = [], subsets - 1, len(costs) - 1
    while subset:
        point = int(np.argmin(least[subset] + costs[point]))
        order.append(int(np.searchsorted(offsets, point, side="right")) - 1)
        subset ^= 1 << (order[-1] - 1)
    return tuple(order[::-1])


@kernel
def _extend(table: Table, least: Ints, first: int, last: int) -> None:
    costs, offsets = table
    for subset in range(first, last):
        for group in range(1, len(offsets) - 2):
            larger = subset | 1 << (group - 1)
            if larger == subset:
                continue
            for point in range(offsets[group], offsets[group + 1]):
                cheapest = _UNSEEN
                for before in range(len(costs)):
                    cheapest = min(cheapest, least[subset, before] + costs[point, before])
                least[larger, point] = cheapest
