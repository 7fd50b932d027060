"""Short orders for a table, by many short runs of ruin and recreate with annealed acceptance."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator

from solver.arrays import Indexes
from solver.cores import on_all_cores
from solver.methods.ruin import MOST_REMOVED, Costs, Lookups, complete, improve, path_cost
from solver.methods.table import UNITS_PER_METRE, CostTable, Order
from solver.progress import Progress

RUNS = 8
ROUNDS_PER_GROUP = 50
HOT, COLD, SLACK = 1.0, 0.05, 3.0
"""As multiples of a typical link, so that one setting serves a city and a scattered village."""

_LEAST_AGREEING = 4
_GROUP_ROUNDS_BETWEEN_CHECKS = 100_000


def search_orders(
    table: CostTable,
    initial: Sequence[int],
    effort: float,
    rng: Generator,
    progress: Progress,
    kept: int = 0,
    far_flung: bool = False,
    *,
    until_agreed: bool = False,
) -> list[Order]:
    """Each run's order of the movable groups, best first. The first run starts from `initial`.

    The first `kept` groups stay in their order, and the others are placed among them.
    A `far_flung` route has a few links that dwarf the rest, so it cools down to the scale of the short ones.
    `until_agreed` makes twice the runs of half the length, and stops once a quarter have the least cost.
    """
    land = _survey(table, kept)
    runs = max(1, round(RUNS * effort * (2 if until_agreed else 1)))
    rounds = max(1, round(ROUNDS_PER_GROUP * (table.movable - kept) * RUNS * effort / runs))
    batch = _GROUP_ROUNDS_BETWEEN_CHECKS // table.movable + 1
    # A generator for each run, so that the number of cores changes nothing.
    generators = rng.spawn(runs)

    def run(number: int) -> tuple[int, Order]:
        progress.check()
        current = _path_from(
            land, initial if initial and not number else range(1, kept + 1), generators[number]
        )
        best, link = current.copy(), _typical_link(land, current)
        short = _typical_link(land, current, np.median) if far_flung else link
        temperatures = link * np.geomspace(HOT, COLD * (short / link), rounds)
        for first in range(0, rounds, batch):
            progress.check()
            improve(
                land, current, best, temperatures[first : first + batch], short * SLACK, generators[number]
            )
        return path_cost(land.costs, best), tuple(land.group_of[best[1:-1]].tolist())

    results: list[tuple[int, Order]] = []
    wanted = max(runs // 4, _LEAST_AGREEING) if until_agreed else runs
    while len(results) < runs and (lacking := wanted - _agreeing(results)) > 0:
        # From the last run back, as the last wins a tie: stopping early then leaves the same order.
        results[:0] = on_all_cores(run, range(runs - len(results))[-lacking:])
    # One order for each cost: the others are most often the same walk backwards.
    return [order for _, order in sorted(dict(results).items())]


def _agreeing(results: list[tuple[int, Order]]) -> int:
    costs = [cost for cost, _ in results]
    return costs.count(min(costs, default=0))


def _survey(table: CostTable, kept: int) -> Lookups:
    costs, offsets = table
    directed = not np.array_equal(costs, costs.T)
    gaps = np.minimum.reduceat(np.minimum(costs, costs.T) if directed else costs, offsets[:-1], axis=0)
    apart = np.minimum.reduceat(gaps, offsets[:-1], axis=1)[kept + 1 : -1, kept + 1 : -1]
    np.fill_diagonal(apart, np.iinfo(apart.dtype).min)
    neighbours = np.argsort(apart, axis=1, kind="stable")[:, :MOST_REMOVED] + kept + 1
    group_of = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    land = Lookups(
        costs,
        offsets.astype(np.uint64),
        group_of.astype(np.uint64),
        gaps,
        neighbours.astype(np.uint64),
        kept=kept,
    )
    return land._replace(arrivals=np.ascontiguousarray(costs.T)) if directed else land


def _path_from(land: Lookups, order: Sequence[int], rng: Generator) -> Indexes:
    """A path through these groups, with the others inserted in random order."""
    last = len(land.offsets) - 2
    missing = rng.permutation(np.setdiff1d(np.arange(1, last), order)).astype(np.uint64)
    path = np.concatenate([land.offsets[[0, *order, last]], missing])
    complete(land, path, missing)
    return path


def _typical_link(land: Lookups, path: Indexes, average: Callable[[Costs], Any] = np.mean) -> float:
    # A tied link is negative, and counts as none.
    return max(float(average(land.costs[path[:-1], path[1:]].clip(0))), UNITS_PER_METRE)
