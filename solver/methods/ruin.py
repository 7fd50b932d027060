"""The inner loop of our search: ruin and recreate, a large neighbourhood search, accepted as in annealing.

A round takes a few neighbouring groups out of a path, and puts each back where it costs least.
A path holds one point of each group of a `CostTable`, in walking order. Its two ends never move.

For numba's sake, indexes are unsigned (see `Indexes`), so 1 is added to them as `np.uint64(1)`: a plain
1 would make the sum a float. Arrays are made once and filled in place, as a round lasts microseconds.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from solver.arrays import Bools, Floats, Indexes, Ints
from solver.compiled import kernel
from solver.moved import keep_old_names

keep_old_names(__name__)

Costs = NDArray[np.int32]

MOST_REMOVED = 18
REVERSAL_PROBABILITY = 0.6

_INFINITE = 1 << 60
_COST, _PARENT = 0, 1
"""The rows of `_choose_points`' labels: the least cost up to each point, and the point before it."""


class Lookups(NamedTuple):
    """A table, and what the moves look up about it."""

    costs: Costs
    offsets: Indexes
    group_of: Indexes
    gaps: Costs
    """The least cost between each group and each point, in either direction."""
    neighbours: Indexes
    """A row for each group that may be taken out: itself, then the nearest others."""
    arrivals: Costs = np.empty((0, 0), dtype=np.int32)
    """`costs` transposed, as rows are quicker to read than columns. Empty where that is the same table."""
    kept: int = 0
    """Groups 1 to this one stay in their order."""


@kernel
def complete(land: Lookups, path: Indexes, missing: Indexes) -> None:
    """Insert the missing groups in a path that has room for them at its end."""
    arrivals = land.arrivals if len(land.arrivals) else land.costs
    bounds = np.empty(len(path), dtype=np.int64)
    for index in range(len(missing)):
        _insert(land, arrivals, path, len(path) - len(missing) + index, missing[index], bounds)
    everywhere, labels = np.ones(len(path), dtype=np.bool_), np.empty((2, len(arrivals)), dtype=np.int64)
    _choose_points(land, arrivals, path, everywhere, labels)


@kernel
def improve(
    land: Lookups, current: Indexes, best: Indexes, temperatures: Floats, slack: float, rng: Generator
) -> None:
    """One round at each temperature. It updates the `current` path, and the `best` one seen, in place.

    A trial that fails by more than `slack` is not worth new points.
    """
    costs, path = land.costs, current.copy()
    arrivals = land.arrivals if len(land.arrivals) else costs
    cost, least = path_cost(costs, current), path_cost(costs, best)
    removed = np.zeros(len(land.offsets), dtype=np.bool_)
    taken, cuts = np.empty(MOST_REMOVED, dtype=np.uint64), np.empty(MOST_REMOVED + 2, dtype=np.int64)
    loose, labels = np.empty(len(path), dtype=np.bool_), np.empty((2, len(costs)), dtype=np.int64)
    successor, bounds = np.empty(len(costs), dtype=np.uint64), np.empty(len(path), dtype=np.int64)
    _note_successors(current, successor)

    for temperature in temperatures:
        # 1. Ruin: the trial path is the current one without some neighbouring groups.
        count = _pick(land.neighbours, taken, rng)
        for index in range(count):
            removed[taken[index]] = True
        _ruin(land, current, removed, path, cuts, rng)

        # 2. Recreate: each goes back, in random order, at its cheapest position and point.
        for index in range(count):
            removed[taken[index]] = False
            _insert(land, arrivals, path, len(path) - count + index, taken[index], bounds)

        # 3. Untangle the new links. With none, the trial is the current path again.
        if not _uncross(land, path, successor):
            continue

        # 4. Choose the points around the new links again, unless the trial is hopeless. Metropolis's rule,
        #    to accept with probability exp(-increase / temperature), is drawn ahead as a limit on the cost.
        limit = cost - temperature * np.log(rng.random())
        if path_cost(costs, path) > limit + slack:
            continue
        _loosen(path, successor, loose)
        _choose_points(land, arrivals, path, loose, labels)

        # 5. Accept or forget the trial.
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
    # Fisher and Yates's shuffle, done while copying.
    for index in range(count):
        other = int(rng.random() * (index + 1))
        taken[index] = taken[other]
        taken[other] = neighbours[row, index]
    return count


@kernel
def _ruin(land: Lookups, current: Indexes, removed: Bools, path: Indexes, cuts: Ints, rng: Generator) -> None:
    """Copy what stays. Often turn round the part between two cuts, which insertions alone never would.

    A cut is a position of `path` where something was taken out, or next to one of its ends.
    """
    group_of, length, count = land.group_of, 0, 1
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
        first, end = min(one, other), max(one, other)
        if not land.kept or _may_reverse(land, path, first, end):
            _reverse(path, first, end)


@kernel
def _insert(
    land: Lookups, arrivals: Costs, path: Indexes, length: int, group: np.uint64, bounds: Ints
) -> None:
    """Cheapest insertion of a group among the first `length` points of the path."""
    costs, gaps = land.costs, land.gaps
    first, last = land.offsets[group], land.offsets[group + np.uint64(1)]
    # A lower bound rules out most positions without a look at the group's points.
    lowest, likeliest = _INFINITE, 1
    for position in range(1, length):
        before, after = path[position - 1], path[position]
        bound = bounds[position] = gaps[group, before] + gaps[group, after] - costs[before, after]
        if bound < lowest:
            lowest, likeliest = bound, position
    # The likeliest sets the cost to match. Of several that do, the first in the path is chosen.
    cheapest, where, chosen = _INFINITE, 0, first
    before, after = path[likeliest - 1], path[likeliest]
    for point in range(first, last):
        cheapest = min(cheapest, costs[before, point] + arrivals[after, point] - costs[before, after] + 1)
    for position in range(1, length):
        if bounds[position] >= cheapest:
            continue
        before, after = path[position - 1], path[position]
        broken = costs[before, after]
        for point in range(first, last):
            added = costs[before, point] + arrivals[after, point] - broken
            if added < cheapest:
                cheapest, where, chosen = added, position, point
    for position in range(length, where, -1):
        path[position] = path[position - 1]
    path[where] = chosen


@kernel
def _uncross(land: Lookups, path: Indexes, successor: Indexes) -> bool:
    """Try a 2-opt move on each new link. Return whether the path had any new link.

    The move trades the links a-b and c-d for a-c and b-d, by turning round all that lies between them.
    """
    costs, changed = land.costs, False
    turns_freely = not land.kept and not len(land.arrivals)
    for position in range(1, len(path)):
        a, b = path[position - 1], path[position]
        if successor[a] == b or successor[b] == a:
            continue
        changed = True
        link = costs[a, b]
        for other in range(1, len(path)):
            c, d = path[other - 1], path[other]
            if costs[a, c] + costs[b, d] < link + costs[c, d] and other != position:
                first, end = min(position, other), max(position, other)
                if turns_freely or (_may_reverse(land, path, first, end) and _pays(costs, path, first, end)):
                    _reverse(path, first, end)
                    break
    return changed


@kernel
def _may_reverse(land: Lookups, path: Indexes, first: int, end: int) -> bool:
    """Whether the kept groups would stay in order, as they do if at most one of them is turned round."""
    kept = 0
    for position in range(first, end):
        kept += land.group_of[path[position]] <= land.kept
        if kept > 1:
            return False
    return True


@kernel
def _pays(costs: Costs, path: Indexes, first: int, end: int) -> bool:
    """Whether a reversal shortens the path, counting that a link may cost more backwards."""
    a, b, c, d = path[first - 1], path[first], path[end - 1], path[end]
    change = costs[a, c] + costs[b, d] - costs[a, b] - costs[c, d]
    for position in range(first + 1, end):
        change += costs[path[position], path[position - 1]] - costs[path[position - 1], path[position]]
    return change < 0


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
def _choose_points(land: Lookups, arrivals: Costs, path: Indexes, loose: Bools, labels: Ints) -> None:
    """The best points at the loose positions, for the path's order: a shortest path through layers.

    Each position is a layer, of all its group's points if it is loose and else of the one that it has.
    """
    offsets, one = land.offsets, np.uint64(1)
    # Forwards, label the points from `first` to `last` by the layer before, from `low` to `high`.
    labels[_COST, path[0]] = 0
    low, high = path[0], path[0] + one
    for position in range(1, len(path)):
        first, last = path[position], path[position] + one
        if loose[position]:
            group = land.group_of[first]
            first, last = offsets[group], offsets[group + one]
        for point in range(first, last):
            cheapest, parent = _INFINITE, low
            for before in range(low, high):
                through = labels[_COST, before] + arrivals[point, before]
                if through < cheapest:
                    cheapest, parent = through, before
            labels[_COST, point], labels[_PARENT, point] = cheapest, parent
        low, high = first, last
    # Backwards, follow the parents from the fixed end.
    for position in range(len(path) - 1, 0, -1):
        path[position - 1] = labels[_PARENT, path[position]]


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
    """Note the point after each of the path's, so that a trial's new links can be told at a glance."""
    nowhere = len(successor)
    for point in range(len(successor)):
        successor[point] = nowhere
    for position in range(1, len(path)):
        successor[path[position - 1]] = path[position]
