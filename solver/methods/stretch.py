"""Consecutive stops of a tour between two given points: the whole tour, or a piece of a long one."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.methods.table import Order, Table, build_table
from solver.problem import Problem, Tour


class Walk(NamedTuple):
    cost: float
    order: Order
    tour: Tour


class Stretch:
    """Its groups are numbered as in a `Table`: the point before, the stops, and the point after.

    An end that is None is free, and costs nothing to reach.
    """

    def __init__(
        self,
        problem: Problem,
        starts: list[Ints],
        stops: Sequence[int],
        before: int | None,
        after: int | None,
    ) -> None:
        self.problem, self.stops = problem, stops
        self._free = {group for group, end in ((0, before), (len(stops) + 1, after)) if end is None}
        self.points = [np.array([before or 0]), *(starts[stop] for stop in stops), np.array([after or 0])]
        self._offsets = np.cumsum([0, *map(len, self.points)])
        self._whole: Floats | None = None
        self._pairs: dict[tuple[int, int], Floats] = {}

    @property
    def point_count(self) -> int:
        return int(self._offsets[-1])

    @property
    def given_order(self) -> Order:
        return tuple(range(1, len(self.stops) + 1))

    def table(self, points: list[Ints] | None = None) -> Table:
        """The table for a choice of each group's points, or for all of them."""
        sizes, joined = [len(some) for some in points or self.points], np.concatenate(points or self.points)
        metres = self.problem.costs(joined, joined)
        offsets = np.cumsum([0, *sizes])
        for group in self._free:
            metres[offsets[group], :] = metres[:, offsets[group]] = 0
        if points is None:
            self._whole = metres
        return build_table(metres, sizes, self._ties())

    def walk(self, order: Order) -> Walk:
        """The best start points for an order, among all points: a shortest path through layers."""
        least, parents = np.zeros(1), []
        for one, other in pairwise([0, *order, len(self.stops) + 1]):
            through = least[:, None] + self._between(one, other)
            parents.append(through.argmin(axis=0))
            least = through.min(axis=0)
        tour, index = [], 0
        for group, parent in zip(order[::-1], parents[::-1], strict=False):
            index = parent[index]
            tour.append(int(self.points[group][index]))
        return Walk(float(least[0]), order, tour[::-1])

    def _between(self, one: int, other: int) -> Floats:
        if one > other:
            return self._between(other, one).T
        if self._whole is not None:
            return self._whole[slice(*self._offsets[one : one + 2]), slice(*self._offsets[other : other + 2])]
        if self._free & {one, other}:
            return np.zeros((len(self.points[one]), len(self.points[other])))
        if (one, other) not in self._pairs:
            self._pairs[one, other] = self.problem.costs(self.points[one], self.points[other])
        return self._pairs[one, other]

    def _ties(self) -> list[tuple[int, int]]:
        """The parts of a block follow each other, and a pinned block follows or precedes its end."""
        problem, last = self.problem, len(self.stops) + 1
        groups: dict[str | None, list[int]] = {}
        for group, stop in enumerate(self.stops, start=1):
            groups.setdefault(problem.block_of[stop], []).append(group)
        ties = [pair for parts in groups.values() for pair in combinations(parts, 2)]
        ties += [(0, group) for group in groups.get(problem.first, [])]
        return ties + [(group, last) for group in groups.get(problem.last, [])]
