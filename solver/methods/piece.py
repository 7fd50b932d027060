"""Consecutive stops of a tour between two given points: the whole tour, or a piece of a long one.

A piece stands between the problem, which measures links, and the searches, which see only a table.
It builds that table, and turns an order that a search found back into start points.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.methods.table import CostTable, Order, build_table
from solver.moved import keep_old_names
from solver.problem import Problem, Tour

keep_old_names(__name__)

_POINTS_MEASURED_TOGETHER = 8


class Walk(NamedTuple):
    """An order with its best start points. The least of several is the cheapest."""

    cost: float
    order: Order
    tour: Tour


class Piece:
    """Its groups are numbered as in a `CostTable`: the point before, the stops, and the point after.

    An end that is None is free, and costs nothing to reach. The first `kept` stops stay in their order.
    """

    def __init__(
        self,
        problem: Problem,
        starts: list[Ints],
        stops: Sequence[int],
        before: int | None,
        after: int | None,
        kept: int = 0,
    ) -> None:
        self.problem, self.stops, self.kept = problem, stops, kept
        self._free = {group for group, end in ((0, before), (len(stops) + 1, after)) if end is None}
        # Each group's points. Point 0 stands in for a free end, and its costs are wiped.
        self.points = [np.array([before or 0]), *(starts[stop] for stop in stops), np.array([after or 0])]
        self._offsets = np.cumsum([0, *map(len, self.points)])
        # The metres between all points, once a table has needed them. Until then, those between pairs of
        # groups, of which `_measured` has the true ones as (group, first of a batch of its points, group).
        self._whole: Floats | None = None
        self._pairs: dict[tuple[int, int], Floats] = {}
        self._measured: set[tuple[int, int, int]] = set()

    @property
    def point_count(self) -> int:
        return int(self._offsets[-1])

    @property
    def given_order(self) -> Order:
        return tuple(range(1, len(self.stops) + 1))

    def table(self, points: list[Ints] | None = None) -> CostTable:
        """The table for a choice of each group's points, or for all of them."""
        sizes, joined = [len(some) for some in points or self.points], np.concatenate(points or self.points)
        metres = self.problem.costs(joined, joined)
        offsets = np.cumsum([0, *sizes])
        for group in self._free:
            metres[offsets[group], :] = metres[:, offsets[group]] = 0
        if points is None:
            self._whole = metres
        return build_table(metres, sizes, self._ties(), self._bans(), directed=self.problem.directed)

    def walk(self, order: Order) -> Walk:
        """The best start points for an order, among all points, by a lazy shortest path through layers.

        Straight lines stand in for the links that are not measured yet. They are never longer, so once
        the best choice uses measured links alone, measuring the others would not change it.
        """
        groups = [0, *order, len(self.stops) + 1]
        while True:
            cost, choices = _shortest_through([self._between(*pair) for pair in pairwise(groups)])
            chosen = list(zip(groups, choices, strict=True))
            links = [ends if self.problem.directed else sorted(ends) for ends in pairwise(chosen)]
            newly_measured = [self._measure(one, index, other) for (one, index), (other, _) in links]
            if not any(newly_measured):
                return Walk(cost, order, [int(self.points[group][index]) for group, index in chosen[1:-1]])

    def _between(self, one: int, other: int) -> Floats:
        """The metres from each point of one group to each of another, as far as they are known."""
        if one > other and not self.problem.directed:
            return self._between(other, one).T
        if self._whole is not None:
            return self._whole[slice(*self._offsets[one : one + 2]), slice(*self._offsets[other : other + 2])]
        if self._free & {one, other}:
            return np.zeros((len(self.points[one]), len(self.points[other])))
        if (one, other) not in self._pairs:
            here = self.problem.points[self.problem.exit_of[self.points[one]]]
            there = self.problem.points[self.points[other]]
            self._pairs[one, other] = self.problem.priced(np.linalg.norm(here[:, None] - there, axis=2))
        return self._pairs[one, other]

    def _measure(self, one: int, index: int, other: int) -> bool:
        """Measure the links from a point, and the points beside it, to a group. False if that was done."""
        first = index - index % _POINTS_MEASURED_TOGETHER
        if self._whole is not None or self._free & {one, other} or (one, first, other) in self._measured:
            return False
        rows = slice(first, first + _POINTS_MEASURED_TOGETHER)
        self._pairs[one, other][rows] = self.problem.costs(self.points[one][rows], self.points[other])
        self._measured.add((one, first, other))
        return True

    def _ties(self) -> list[tuple[int, int]]:
        """The parts of a block follow each other, and a pinned block follows or precedes its end."""
        problem, last = self.problem, len(self.stops) + 1
        groups: dict[str | None, list[int]] = {}
        for group, stop in enumerate(self.stops, start=1):
            groups.setdefault(problem.block_of[stop], []).append(group)
        ties = [pair for parts in groups.values() for pair in combinations(parts, 2)]
        ties += [(0, group) for group in groups.get(problem.first, [])]
        return ties + [(group, last) for group in groups.get(problem.last, [])]

    def _bans(self) -> list[tuple[int, int]]:
        """No other stop goes before a kept one that is pinned first, nor after one that is pinned last."""
        problem, end = self.problem, len(self.stops) + 1
        keys = [problem.block_of[stop] for stop in self.stops[: self.kept]]
        outside: list[int] = []
        if problem.first in keys:
            outside += range(keys.index(problem.first) + 1)
        if problem.last in keys:
            outside += [*range(self.kept + 1 - keys[::-1].index(problem.last), self.kept + 1), end]
        return list(product(outside, range(self.kept + 1, end)))


def _shortest_through(layers: list[Floats]) -> tuple[float, list[int]]:
    """The cheapest way from the first layer's one row to the last one's one column, and its index in each.

    This is Viterbi's dynamic programme: `least` has the cost up to each point of the layer reached so far.
    """
    least, parents = np.zeros(1), []
    for costs in layers:
        through = least[:, None] + costs
        parents.append(through.argmin(axis=0))
        least = through.min(axis=0)
    choices = [0]
    for parent in reversed(parents):
        choices.append(int(parent[choices[-1]]))
    return float(least[0]), choices[::-1]
