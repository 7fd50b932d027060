"""Consecutive stops of a tour between two given points: the whole tour, or a piece of a long one."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, pairwise

import numpy as np

from solver.arrays import Floats, Ints
from solver.methods.table import Table, build_table
from solver.problem import Problem, Tour


class Stretch:
    """Its groups are numbered as in a `Table`: 0 is the point before, then come the stops, then the point after.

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
        self._problem, self.stops = problem, stops
        self._free = {group for group, end in ((0, before), (len(stops) + 1, after)) if end is None}
        self.points = [np.array([before or 0]), *(starts[stop] for stop in stops), np.array([after or 0])]
        self._between = cache(self._measure)

    def table(self, points: list[Ints]) -> Table:
        """The table for a choice of each group's points."""
        sizes, joined = [len(some) for some in points], np.concatenate(points)
        metres = self._problem.costs(joined, joined)
        offsets = np.cumsum([0, *sizes])
        for group in self._free:
            metres[offsets[group], :] = metres[:, offsets[group]] = 0
        if sizes == [len(some) for some in self.points]:
            self._between = lambda one, other: metres[
                slice(*offsets[one : one + 2]), slice(*offsets[other : other + 2])
            ]
        return build_table(metres, sizes, self._ties())

    def best_points(self, order: Sequence[int]) -> tuple[float, Tour]:
        """The least cost of an order of the groups, and its start points: a shortest path through layers."""
        groups = [0, *order, len(self.stops) + 1]
        least, parents = np.zeros(1), []
        for one, other in pairwise(groups):
            through = least[:, None] + (
                self._between(one, other) if one < other else self._between(other, one).T
            )
            parents.append(through.argmin(axis=0))
            least = through.min(axis=0)
        tour, index = [], 0
        for group, parent in zip(order[::-1], parents[::-1], strict=False):
            index = parent[index]
            tour.append(int(self.points[group][index]))
        return float(least[0]), tour[::-1]

    def _measure(self, one: int, other: int) -> Floats:
        if self._free & {one, other}:
            return np.zeros((len(self.points[one]), len(self.points[other])))
        return self._problem.costs(self.points[one], self.points[other])

    def _ties(self) -> list[tuple[int, int]]:
        """The parts of a block follow each other, and a pinned block follows or precedes its end."""
        problem, last = self._problem, len(self.stops) + 1
        groups: dict[str | None, list[int]] = {}
        for group, stop in enumerate(self.stops, start=1):
            groups.setdefault(problem.block_of[stop], []).append(group)
        ties = [pair for parts in groups.values() for pair in combinations(parts, 2)]
        ties += [(0, group) for group in groups.get(problem.first, [])]
        return ties + [(group, last) for group in groups.get(problem.last, [])]
