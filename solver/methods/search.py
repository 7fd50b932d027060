"""Ruin and recreate on a table: take nearby groups out, put each back at its best place and point."""

import numpy as np
from numpy.random import Generator

from solver.arrays import Ints
from solver.compiled import kernel
from solver.methods.table import Table
from solver.progress import Progress

MOST_REMOVED = 12
_INFINITE = 1 << 60


def search_orders(
    table: Table, initial: Ints, effort: float, rng: Generator, progress: Progress
) -> list[Ints]:
    """Orders of the movable groups, best first. `initial` is an order of some of them to start from."""
    costs, offsets = table
    group_of = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    gaps = np.minimum.reduceat(np.minimum.reduceat(costs, offsets[:-1], axis=0), offsets[:-1], axis=1)
    gaps = gaps[1:-1, 1:-1].astype(np.int64)
    np.fill_diagonal(gaps, -_INFINITE)
    neighbours = np.argsort(gaps, axis=1, kind="stable") + 1
    found = {}
    for restart in range(max(1, round(6 * effort))):
        progress.check()
        order = initial if restart == 0 else initial[:0]
        path = np.concatenate([[0], offsets[order], np.zeros(table.movable - len(order) + 1, dtype=np.int64)])
        path[len(order) + 1] = len(costs) - 1
        missing = rng.permutation(np.setdiff1d(np.arange(1, table.movable + 1), order))
        cost = _run(table, group_of, neighbours, path, missing, 50 * table.movable, 2000.0, 100.0, rng)
        found[cost] = group_of[path[1:-1]]
    return [found[cost] for cost in sorted(found)]


@kernel
def _run(
    table: Table,
    group_of: Ints,
    neighbours: Ints,
    best: Ints,
    missing: Ints,
    rounds: int,
    hot: float,
    cold: float,
    rng: Generator,
) -> int:
    costs, offsets = table
    size = len(best)
    least, parent = np.empty(len(costs), dtype=np.int64), np.empty(len(costs), dtype=np.int64)
    for index in range(len(missing)):
        _insert(table, best, size - len(missing) + index, missing[index])
    best_cost = cost = _choose_points(table, group_of, best, least, parent)
    current, path = best.copy(), best.copy()
    removed = np.zeros(len(offsets), dtype=np.bool_)
    for round_ in range(rounds):
        count = 1 + int(rng.random() * min(MOST_REMOVED, size - 2))
        taken = neighbours[int(rng.random() * (size - 2)), :count].copy()
        for index in range(count):
            other = int(rng.random() * (index + 1))
            taken[index], taken[other] = taken[other], taken[index]
        for group in taken:
            removed[group] = True
        length = 0
        for point in current:
            if not removed[group_of[point]]:
                path[length] = point
                length += 1
        for group in taken:
            removed[group] = False
            _insert(table, path, length, group)
            length += 1
        for i in range(1, size - 2):
            for j in range(i + 1, size - 1):
                if (
                    costs[path[i - 1], path[j]] + costs[path[i], path[j + 1]]
                    < costs[path[i - 1], path[i]] + costs[path[j], path[j + 1]]
                ):
                    for k in range((j - i + 1) // 2):
                        path[i + k], path[j - k] = path[j - k], path[i + k]
        new_cost = _choose_points(table, group_of, path, least, parent)
        if new_cost < cost - hot * (cold / hot) ** (round_ / rounds) * np.log(rng.random()):
            current, path, cost = path, current, new_cost
            if cost < best_cost:
                best_cost = cost
                for k in range(size):
                    best[k] = current[k]
    return best_cost


@kernel
def _insert(table: Table, path: Ints, length: int, group: int) -> None:
    costs, offsets = table
    cheapest, place, chosen = _INFINITE, 0, 0
    for position in range(1, length):
        before, after = path[position - 1], path[position]
        for point in range(offsets[group], offsets[group + 1]):
            added = costs[before, point] + costs[after, point] - costs[before, after]
            if added < cheapest:
                cheapest, place, chosen = added, position, point
    for position in range(length, place, -1):
        path[position] = path[position - 1]
    path[place] = chosen


@kernel
def _choose_points(table: Table, group_of: Ints, path: Ints, least: Ints, parent: Ints) -> int:
    costs, offsets = table
    least[0] = 0
    for position in range(1, len(path)):
        before, group = group_of[path[position - 1]], group_of[path[position]]
        for point in range(offsets[group], offsets[group + 1]):
            cheapest, source = _INFINITE, 0
            for other in range(offsets[before], offsets[before + 1]):
                if least[other] + costs[point, other] < cheapest:
                    cheapest, source = least[other] + costs[point, other], other
            least[point], parent[point] = cheapest, source
    for position in range(len(path) - 1, 0, -1):
        path[position - 1] = parent[path[position]]
    return least[path[-1]]
