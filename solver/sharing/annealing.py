"""The compiled search: blocks change hands across borders, and no territory is ever cut in two.

The cost is counted in sides of a block. It is the sum of:
- the contacts across borders;
- each block's distance from its territory's middle, times its pull;
- `move_cost` for each block that has left the owner that it had before;
- for each territory, its load times its price, and its stiffness times the square of the load out of bounds.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.compiled import kernel


class Blocks(NamedTuple):
    starts: Ints
    neighbours: Ints
    contacts: Floats
    centres: Floats
    hours: Floats
    locked: Bools
    before: Ints
    move_cost: float
    pulls: Floats


# The columns of `terms`, which has a row for each territory.
LOAD, LEAST, MOST, STIFFNESS, PRICE, EAST, NORTH, SIZE = COLUMNS = range(8)


@kernel
def anneal(blocks: Blocks, owners: Ints, terms: Floats, temperature: float, draws: Floats) -> None:
    """Tries a move for each row of two uniform draws, and updates `owners` and `terms` in place."""
    starts, neighbours = blocks.starts, blocks.neighbours
    marks, branch = owners.copy(), owners.copy()
    marks[:] = 0
    for step in range(len(draws)):
        node = step % len(owners)
        first, last = starts[node], starts[node + 1]
        if first == last or blocks.locked[node]:
            continue
        old, new = owners[node], owners[neighbours[first + int(draws[step, 0] * (last - first))]]
        if old == new or terms[old, SIZE] == 1:
            continue
        allowance = -temperature * np.log(draws[step, 1])
        cost = _hand(blocks, owners, terms, node, new)
        if cost <= allowance:
            size = _cut_off(blocks, owners, node, old, marks, 2 * step + 1, branch)
            for place in range(size):
                cost += _hand(blocks, owners, terms, branch[place], new)
            if cost <= allowance:
                continue
            for place in range(size):
                _hand(blocks, owners, terms, branch[place], old)
        _hand(blocks, owners, terms, node, old)


@kernel
def _hand(blocks: Blocks, owners: Ints, terms: Floats, node: int, new: int) -> float:
    """Gives a node to another territory, and returns the change in cost."""
    old, before = owners[node], blocks.before[node]
    owners[node] = new
    cost = np.inf if blocks.locked[node] else blocks.move_cost * (int(old == before) - int(new == before))
    for place in range(blocks.starts[node], blocks.starts[node + 1]):
        other = owners[blocks.neighbours[place]]
        cost += blocks.contacts[place] * (int(other == old) - int(other == new))
    for sign in range(-1, 2, 2):
        territory = new if sign > 0 else old
        east = blocks.centres[node, 0] - terms[territory, EAST]
        north = blocks.centres[node, 1] - terms[territory, NORTH]
        cost += sign * blocks.pulls[node] * np.sqrt(east * east + north * north)
        least, most, load = terms[territory, LEAST], terms[territory, MOST], terms[territory, LOAD]
        change = sign * blocks.hours[node]
        was_out = max(load - most, least - load, 0.0)
        is_out = max(load + change - most, least - load - change, 0.0)
        cost += terms[territory, PRICE] * change
        cost += terms[territory, STIFFNESS] * (is_out * is_out - was_out * was_out)
        terms[territory, LOAD] += change
        terms[territory, SIZE] += sign
    return cost


@kernel
def _cut_off(
    blocks: Blocks, owners: Ints, node: int, owner: int, marks: Ints, sought: int, queue: Ints
) -> int:
    """Lists in `queue` the owner's nodes that hung from a node that has left, and returns their number.

    Of the pieces around that node, the one with the most hours stays.
    """
    starts, neighbours, seen = blocks.starts, blocks.neighbours, sought + 1
    missing = 0
    for place in range(starts[node], starts[node + 1]):
        if owners[neighbours[place]] == owner and marks[neighbours[place]] != sought:
            marks[neighbours[place]] = sought
            missing += 1
    tail = stays_from = stays_to = 0
    most = -1.0
    for place in range(starts[node], starts[node + 1]):
        if marks[neighbours[place]] != sought:
            continue
        begin = head = tail
        queue[tail] = neighbours[place]
        marks[queue[tail]] = seen
        tail, missing, hours = tail + 1, missing - 1, 0.0
        while head < tail:
            if begin == 0 and missing == 0:
                return 0
            hours += blocks.hours[queue[head]]
            for onward in range(starts[queue[head]], starts[queue[head] + 1]):
                other = neighbours[onward]
                if owners[other] == owner and marks[other] != seen:
                    missing -= int(marks[other] == sought)
                    marks[other] = seen
                    queue[tail] = other
                    tail += 1
            head += 1
        if hours > most:
            most, stays_from, stays_to = hours, begin, tail
    for place in range(stays_to, tail):
        queue[place - stays_to + stays_from] = queue[place]
    return tail - (stays_to - stays_from)
