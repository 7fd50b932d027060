"""The inner loop of our search: take nearby groups out of a path, and put each back where it costs least.

A path holds one point of each group of a `Table`.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from solver.arrays import Bools, Floats, Indexes, Ints
from solver.compiled import kernel

Costs = NDArray[np.int32]

MOST_REMOVED = 18
REVERSAL_PROBABILITY = 0.6

_INFINITE = 1 << 60


class Landscape(NamedTuple):
    """A table, and what the moves look up about it."""

    costs: Costs
    offsets: Indexes
    group_of: Indexes
    gaps: Costs
    """The least cost between each group and each point."""
    neighbours: Indexes
    """A row for each movable group: itself, then the nearest others."""


@kernel
def complete(land: Landscape, path: Indexes, missing: Indexes) -> None:
    """Insert the missing groups in a path that has room for them at its end."""
    for index in range(len(missing)):
        _insert(land, path, len(path) - len(missing) + index, missing[index])
    _choose_points(land, path, np.ones(len(path), dtype=np.bool_), np.empty((2, len(land.costs)), np.int64))


@kernel
def improve(
    land: Landscape, current: Indexes, best: Indexes, temperatures: Floats, slack: float, rng: Generator
) -> None:
    """One round at each temperature. A trial that fails by more than `slack` is not worth new points."""
    costs, path = land.costs, current.copy()
    cost, least = path_cost(costs, current), path_cost(costs, best)
    removed = np.zeros(len(land.offsets), dtype=np.bool_)
    taken, cuts = np.empty(MOST_REMOVED, dtype=np.uint64), np.empty(MOST_REMOVED + 2, dtype=np.int64)
    loose, scratch = np.empty(len(path), dtype=np.bool_), np.empty((2, len(costs)), dtype=np.int64)
    successor = np.empty(len(costs), dtype=np.uint64)
    _note_successors(current, successor)

    for temperature in temperatures:
        count = _pick(land.neighbours, taken, rng)
        for index in range(count):
            removed[taken[index]] = True
        _ruin(land.group_of, current, removed, path, cuts, rng)
        for index in range(count):
            removed[taken[index]] = False
            _insert(land, path, len(path) - count + index, taken[index])
        if not _uncross(costs, path, successor):
            continue
        limit = cost - temperature * np.log(rng.random())
        if path_cost(costs, path) > limit + slack:
            continue
        _loosen(path, successor, loose)
        _choose_points(land, path, loose, scratch)
        trial = path_cost(costs, path)
        if trial < limit:
            cost = trial
            _copy(path, current)
            _note_successors(current, successor)
            if cost < least:
                least = cost
                _copy(path, best)


@kernel
def path_cost(costs: Costs, path: Indexes) -> int:
    total = 0
    for position in range(1, len(path)):
        total += costs[path[position - 1], path[position]]
    return total


@kernel
def _pick(neighbours: Indexes, taken: Indexes, rng: Generator) -> int:
    """Fill the start of `taken` with a group and its neighbours, shuffled, and return their number."""
    row, count = int(rng.random() * len(neighbours)), 1 + int(rng.random() * neighbours.shape[1])
    for index in range(count):
        other = int(rng.random() * (index + 1))
        taken[index] = taken[other]
        taken[other] = neighbours[row, index]
    return count


@kernel
def _ruin(
    group_of: Indexes, current: Indexes, removed: Bools, path: Indexes, cuts: Ints, rng: Generator
) -> None:
    """Copy what stays. Often turn round a piece between two cuts, which insertions alone never would."""
    length, count = 0, 1
    cuts[0] = 1
    for point in current:
        if not removed[group_of[point]]:
            path[length] = point
            length += 1
        elif cuts[count - 1] != length:
            cuts[count] = length
            count += 1
    cuts[count] = length - 1
    if rng.random() < REVERSAL_PROBABILITY:
        one, other = cuts[int(rng.random() * (count + 1))], cuts[int(rng.random() * (count + 1))]
        _reverse(path, min(one, other), max(one, other))


@kernel
def _insert(land: Landscape, path: Indexes, length: int, group: np.uint64) -> None:
    costs, gaps = land.costs, land.gaps
    first, last = land.offsets[group], land.offsets[group + np.uint64(1)]
    cheapest, place, chosen = _INFINITE, 0, first
    for position in range(1, length):
        before, after = path[position - 1], path[position]
        broken = costs[before, after]
        if gaps[group, before] + gaps[group, after] - broken >= cheapest:
            continue
        for point in range(first, last):
            added = costs[before, point] + costs[after, point] - broken
            if added < cheapest:
                cheapest, place, chosen = added, position, point
    for position in range(length, place, -1):
        path[position] = path[position - 1]
    path[place] = chosen


@kernel
def _uncross(costs: Costs, path: Indexes, successor: Indexes) -> bool:
    """Try a 2-opt move on each new link. Return whether the path had any new link."""
    changed = False
    for position in range(1, len(path)):
        a, b = path[position - 1], path[position]
        if successor[a] == b or successor[b] == a:
            continue
        changed = True
        link = costs[a, b]
        for other in range(1, len(path)):
            c, d = path[other - 1], path[other]
            if costs[a, c] + costs[b, d] < link + costs[c, d] and other != position:
                _reverse(path, min(position, other), max(position, other))
                break
    return changed


@kernel
def _loosen(path: Indexes, successor: Indexes, loose: Bools) -> None:
    """Mark the positions at, or next to, an end of a new link."""
    for position in range(len(path)):
        loose[position] = False
    for position in range(1, len(path)):
        a, b = path[position - 1], path[position]
        if successor[a] != b and successor[b] != a:
            for near in range(max(position - 2, 0), min(position + 2, len(path))):
                loose[near] = True


@kernel
def _choose_points(land: Landscape, path: Indexes, loose: Bools, scratch: Ints) -> None:
    """The best points at the loose positions, for the path's order: a shortest path through layers."""
    costs, offsets, one = land.costs, land.offsets, np.uint64(1)
    scratch[0, path[0]] = 0
    low, high = path[0], path[0] + one
    for position in range(1, len(path)):
        first, last = path[position], path[position] + one
        if loose[position]:
            group = land.group_of[first]
            first, last = offsets[group], offsets[group + one]
        for point in range(first, last):
            cheapest, parent = _INFINITE, low
            for before in range(low, high):
                through = scratch[0, before] + costs[point, before]
                if through < cheapest:
                    cheapest, parent = through, before
            scratch[0, point], scratch[1, point] = cheapest, parent
        low, high = first, last
    for position in range(len(path) - 1, 0, -1):
        path[position - 1] = scratch[1, path[position]]


@kernel
def _reverse(path: Indexes, first: int, end: int) -> None:
    for step in range((end - first) // 2):
        path[first + step], path[end - 1 - step] = path[end - 1 - step], path[first + step]


@kernel
def _copy(source: Indexes, target: Indexes) -> None:
    # Numba takes seconds to compile an assignment to a slice.
    for position in range(len(source)):
        target[position] = source[position]


@kernel
def _note_successors(path: Indexes, successor: Indexes) -> None:
    for point in range(len(successor)):
        successor[point] = len(successor)
    for position in range(1, len(path)):
        successor[path[position - 1]] = path[position]
