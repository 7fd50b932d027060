"""The inner loop of the paper's simulated annealing (its sections 3.1 to 3.3)."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from solver.arrays import Floats, Ints
from solver.compiled import kernel
from solver.walking.sight import crosses_segment

UNKNOWN = -2
NO_VERTEX = -1


class Blocks(NamedTuple):
    """Each block's vertices, and the edges that a segment must not cross, as slices of two arrays."""

    points: Floats
    block_of: Ints
    first_point: Ints
    edges: Floats
    first_edge: Ints
    nearest: NDArray[np.int32]
    """For a vertex and a block, the answer of the second move once it is known."""
    exits: Floats = np.empty((0, 2))
    """Where a stop that starts at each vertex is left: a stretch ends elsewhere. If empty, `points`."""


class Solution(NamedTuple):
    vertices: Ints
    """One for each block, in order. The paper's vector of blocks follows from it."""
    cost: Floats
    """One number, in an array so that the loop can update it."""


@kernel
def anneal(
    blocks: Blocks,
    current: Solution,
    best: Solution,
    movable: tuple[int, int],
    swap_probability: float,
    temperature: float,
    moves: int,
    rng: Generator,
) -> None:
    """Try a number of moves at one temperature. Swaps stay within the `movable` range of positions."""
    path, points = current.vertices, blocks.points
    exits = blocks.exits if len(blocks.exits) else points
    low, count = movable[0], movable[1] - movable[0]
    for _ in range(moves):
        # 1. Draw a move: what is to stand at the positions `one` and `other`.
        if rng.random() < swap_probability:
            # Two different blocks change places, each with its vertex.
            if count < 2:
                continue
            one = int(rng.random() * count)
            one, other = low + one, low + (one + 1 + int(rng.random() * (count - 1))) % count
            arriving, leaving = path[other], path[one]
        else:
            # A block's start moves to its nearest vertex in sight of the stop before.
            one = other = 1 + int(rng.random() * (len(path) - 1))
            arriving = leaving = _nearest_in_sight(blocks, exits, path[one - 1], blocks.block_of[path[one]])
            if arriving == NO_VERTEX or arriving == path[one]:
                continue
        # 2. Make it, and measure only the links that it alters.
        at_one, at_other = path[one], path[other]
        before = _cost_around(exits, points, path, one, other)
        path[one], path[other] = arriving, leaving
        change = _cost_around(exits, points, path, one, other) - before
        # 3. Keep it by Metropolis's rule, or take it back.
        if change >= 0 and rng.random() >= np.exp(-change / temperature):
            path[one], path[other] = at_one, at_other
            continue
        current.cost[0] += change
        if current.cost[0] < best.cost[0] - 1e-6:
            best.cost[0] = current.cost[0]
            for position in range(len(path)):
                best.vertices[position] = path[position]


@kernel
def _cost_around(exits: Floats, points: Floats, path: Ints, one: int, other: int) -> float:
    """The up to four distances that a change at two positions alters, each counted once."""
    low, high = min(one, other), max(one, other)
    cost, counted = 0.0, 0
    for end in (low, low + 1, high, high + 1):
        if counted < end < len(path):
            a, b = path[end - 1], path[end]
            cost += np.sqrt((exits[a, 0] - points[b, 0]) ** 2 + (exits[a, 1] - points[b, 1]) ** 2)
            counted = end
    return cost


@kernel
def _nearest_in_sight(blocks: Blocks, exits: Floats, vertex: int, block: int) -> int:
    """The block's nearest vertex whose segment from `vertex` crosses neither of their blocks."""
    if blocks.nearest[vertex, block] == UNKNOWN:
        x, y = exits[vertex, 0], exits[vertex, 1]
        nearest, least = NO_VERTEX, np.inf
        for candidate in range(blocks.first_point[block], blocks.first_point[block + 1]):
            dx, dy = blocks.points[candidate, 0] - x, blocks.points[candidate, 1] - y
            if dx * dx + dy * dy < least and not (
                _crosses(blocks, block, x, y, dx, dy)
                or _crosses(blocks, blocks.block_of[vertex], x, y, dx, dy)
            ):
                nearest, least = candidate, dx * dx + dy * dy
        blocks.nearest[vertex, block] = nearest
    return blocks.nearest[vertex, block]


@kernel
def _crosses(blocks: Blocks, block: int, x: float, y: float, dx: float, dy: float) -> bool:
    for edge in range(blocks.first_edge[block], blocks.first_edge[block + 1]):
        if crosses_segment(blocks.edges, edge, x, y, dx, dy):
            return True
    return False
