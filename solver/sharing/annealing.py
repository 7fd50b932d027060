"""The compiled search for borders: simulated annealing on a graph partition whose parts stay connected.

A move gives one unit to the territory of a neighbour. If that would cut its old territory in two, the lighter
pieces go along with it. The cost is counted in sides of a block, and is the sum of:
- the contacts across borders, which keeps borders short;
- each unit's distance from its territory's middle, times its pull, which keeps territories round;
- the cost of moving each unit that has left the owner that it had before;
- for each territory, its load times its price, and its stiffness times the square of the load out of bounds.
  These are the two terms of an augmented Lagrangian, which `balancing.settle` adjusts between rounds.

Numba compiles arrays and named tuples, but not our classes, and allocating in a loop is slow. So the graph
comes as flat arrays, the territories as the rows of one table, and scratch arrays are made once and passed
down. The random draws come from the caller, as numba's own generator is per thread and would not repeat.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.compiled import kernel

OTHER_TEAM = 1.0
"""What going to another team adds to a unit's reluctance."""


class Units(NamedTuple):
    """The nodes of the graph. An empty array stands for None, which would be compiled as another type."""

    starts: Ints
    """Node i's neighbours and contacts are at the places from `starts[i]` up to `starts[i + 1]`."""
    neighbours: Ints
    contacts: Floats
    centres: Floats
    hours: Floats
    locked: Bools
    before: Ints
    """Each node's owner before the search."""
    move_cost: float
    pulls: Floats
    reluctance: Floats = np.zeros(0)
    """How many times the `move_cost` it costs to move each node. With none, once."""
    teams_before: Ints = np.zeros(0, dtype=np.int64)
    """The team that each node was in."""
    teams: Ints = np.zeros(0, dtype=np.int64)
    """Of each territory."""


Blocks = Units  # Its released name.

# The columns of `terms`, which has a row for each territory. Numba reads these globals as constants.
COLUMNS = range(8)
LOAD, LEAST, MOST = 0, 1, 2  # Its hours, and their bounds.
STIFFNESS, PRICE = 3, 4  # The cost of a squared hour out of bounds, and of any hour.
EAST, NORTH = 5, 6  # Its middle, which stands still during a round.
SIZE = 7  # Its number of nodes.


@kernel
def anneal(blocks: Units, owners: Ints, terms: Floats, temperature: float, draws: Floats) -> None:
    """Tries a move for each row of two uniform draws, and updates `owners` and `terms` in place."""
    starts, neighbours = blocks.starts, blocks.neighbours
    marks, branch = np.zeros_like(owners), np.zeros_like(owners)
    for step in range(len(draws)):
        # 1. Take the nodes in turn, and draw the neighbour whose territory this one would join.
        node = step % len(owners)
        first, last = starts[node], starts[node + 1]
        if first == last or blocks.locked[node]:
            continue
        old, new = owners[node], owners[neighbours[first + int(draws[step, 0] * (last - first))]]
        if old == new or terms[old, SIZE] == 1:
            continue
        # 2. Metropolis's rule, turned round: the most that the move may cost and still be accepted.
        allowance = -temperature * np.log(draws[step, 1])
        cost = _transfer(blocks, owners, terms, node, new)
        if cost <= allowance:
            # 3. Only now, as it is the slow part, find what the move cuts off and send that along.
            size = _cut_off(blocks, owners, node, old, marks, 2 * step + 1, branch)
            for place in range(size):
                cost += _transfer(blocks, owners, terms, branch[place], new)
            if cost <= allowance:
                continue
            # 4. Take back a move that costs too much.
            for place in range(size):
                _transfer(blocks, owners, terms, branch[place], old)
        _transfer(blocks, owners, terms, node, old)


@kernel
def _transfer(units: Units, owners: Ints, terms: Floats, node: int, new: int) -> float:
    """Gives a node to another territory, and returns the change in cost."""
    old, before = owners[node], units.before[node]
    owners[node] = new
    # Moving: it is paid on leaving the first owner or team, and paid back on returning.
    moves = float(int(old == before) - int(new == before))
    if len(units.reluctance):
        moves *= units.reluctance[node]
    if len(units.teams):
        team = units.teams_before[node]
        moves += OTHER_TEAM * (int(units.teams[old] == team) - int(units.teams[new] == team))
    cost = np.inf if units.locked[node] else units.move_cost * moves
    # Borders: contacts with the old territory become border, and those with the new one cease to be.
    for place in range(units.starts[node], units.starts[node + 1]):
        other = owners[units.neighbours[place]]
        cost += units.contacts[place] * (int(other == old) - int(other == new))
    # Shape and load: the old territory loses the node (-1), and the new one gains it (+1).
    for sign in range(-1, 2, 2):
        territory = new if sign > 0 else old
        east = units.centres[node, 0] - terms[territory, EAST]
        north = units.centres[node, 1] - terms[territory, NORTH]
        cost += sign * units.pulls[node] * np.sqrt(east * east + north * north)
        least, most, load = terms[territory, LEAST], terms[territory, MOST], terms[territory, LOAD]
        change = sign * units.hours[node]
        was_out = max(load - most, least - load, 0.0)
        is_out = max(load + change - most, least - load - change, 0.0)
        cost += terms[territory, PRICE] * change
        cost += terms[territory, STIFFNESS] * (is_out * is_out - was_out * was_out)
        terms[territory, LOAD] += change
        terms[territory, SIZE] += sign
    return cost


@kernel
def _cut_off(units: Units, owners: Ints, node: int, owner: int, marks: Ints, sought: int, queue: Ints) -> int:
    """Lists in `queue` the owner's nodes that hung from a node that has left, and returns their number.

    It is a breadth-first search from each of that node's neighbours. The piece with the most hours stays.
    Each call marks with two numbers of its own, `sought` and the next, so `marks` is never cleared.
    """
    starts, neighbours, seen = units.starts, units.neighbours, sought + 1
    # 1. Mark the neighbours in the old territory. It is still whole if they can all reach each other.
    missing = 0
    for place in range(starts[node], starts[node + 1]):
        if owners[neighbours[place]] == owner and marks[neighbours[place]] != sought:
            marks[neighbours[place]] = sought
            missing += 1
    # 2. Search from each that is not reached yet. The pieces lie one after another in the queue.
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
                return 0  # The usual case: the first search finds them all in a few steps.
            hours += units.hours[queue[head]]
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
    # 3. Take the piece that stays out of the queue.
    for place in range(stays_to, tail):
        queue[place - stays_to + stays_from] = queue[place]
    return tail - (stays_to - stays_from)
