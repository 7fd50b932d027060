"""Shortest walks over a graph, by Dijkstra's algorithm: the visibility graph, or that of the roads.

The graph's nodes are the spots where a walk can bend. The points that walks join are not nodes:
each has spurs to the nodes that it sees. An edge or a spur is open if the walk's permit has every bit
of its toll, which is what `toll & ~permit == 0` asks.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Indexes, Ints
from solver.compiled import kernel

_NO_PARENT = -1
LANES = 32
"""So many sources are followed together."""
_ONE = np.uint64(1)
"""In numba, an unsigned index plus a plain 1 is a float."""


class Edges(NamedTuple):
    """Those that leave `i` lie between `offsets[i]` and `offsets[i + 1]`."""

    offsets: Indexes
    heads: Indexes
    lengths: Floats
    tolls: Ints


def build_edges(tails: Ints, heads: Ints, tolls: Ints, tail_points: Floats, head_points: Floats) -> Edges:
    order = np.argsort(tails, kind="stable")
    tails, heads = tails[order], heads[order]
    offsets = np.searchsorted(tails, np.arange(len(tail_points) + 1))
    lengths = np.hypot(*(tail_points[tails] - head_points[heads]).T)
    return Edges(offsets.astype(np.uint64), heads.astype(np.uint64), lengths, tolls[order])


@kernel
def shorten(graph: Edges, spurs: Edges, sources: Ints, targets: Ints, permit: int, lengths: Floats) -> None:
    """Lower each of `lengths`, a row for each source, to that of the shortest walk through the graph."""
    for row in range(len(sources)):
        _spread(graph, spurs, sources[row], targets, permit, lengths[row])


@kernel
def shorten_pairs(
    graph: Edges, spurs: Edges, sources: Ints, targets: Ints, permit: int, lengths: Floats
) -> None:
    """As `shorten`, from each source to its own target alone."""
    for pair in range(len(sources)):
        _spread(graph, spurs, sources[pair], targets[pair : pair + 1], permit, lengths[pair : pair + 1])


@kernel
def shorten_together(
    graph: Edges, spurs: Edges, sources: Ints, targets: Ints, permit: int, lengths: Floats
) -> None:
    """As `shorten`, to the last bit. It goes through the whole graph, but is far quicker for many sources."""
    for first in range(0, len(sources), LANES):
        some = sources[first : first + LANES]
        reached = _flood(graph, spurs, some, permit)
        for column in range(len(targets)):
            arrived = np.full(LANES, np.inf)
            for spur in range(spurs.offsets[targets[column]], spurs.offsets[targets[column] + 1]):
                if spurs.tolls[spur] & ~permit == 0:
                    node, length = spurs.heads[spur], spurs.lengths[spur]
                    for lane in range(len(arrived)):
                        arrived[lane] = min(arrived[lane], reached[node, lane] + length)
            for lane in range(len(some)):
                lengths[first + lane, column] = min(lengths[first + lane, column], arrived[lane])


@kernel
def _flood(graph: Edges, spurs: Edges, sources: Ints, permit: int) -> Floats:
    """Each node's distance from each source, in a lane of its row, by Bellman, Ford and Moore's algorithm.

    It needs no heap, so the processor can take several lanes in one instruction.
    """
    offsets, heads, edge_lengths, edge_tolls = graph
    count = len(offsets) - 1
    reached, here, least = np.full((count, LANES), np.inf), np.empty(LANES), np.empty(LANES)
    # The nodes that have come closer since their neighbours last heard of them, in a circular queue.
    queue, queued = np.empty(count, dtype=np.uint64), np.zeros(count, dtype=np.bool_)
    front = back = 0
    for lane in range(len(sources)):
        for spur in range(spurs.offsets[sources[lane]], spurs.offsets[sources[lane] + 1]):
            if spurs.tolls[spur] & ~permit == 0:
                node = spurs.heads[spur]
                reached[node, lane] = spurs.lengths[spur]
                if not queued[node]:
                    queue[back], queued[node], back = node, True, back + 1
    while front < back:
        node, front = queue[front % count], front + 1
        queued[node] = False
        for lane in range(len(here)):
            here[lane] = reached[node, lane]
        for edge in range(offsets[node], offsets[node + _ONE]):
            if edge_tolls[edge] & ~permit:
                continue
            head, length, closer = heads[edge], edge_lengths[edge], 0
            for lane in range(len(here)):
                known, through = reached[head, lane], here[lane] + length
                closer += through < known
                least[lane] = min(known, through)
            # Written in place, this compiles to masked stores, which halve the speed of some processors.
            for lane in range(len(least) if closer else 0):
                reached[head, lane] = least[lane]
            if closer and not queued[head]:
                queue[back % count], queued[head], back = head, True, back + 1
    return reached


@kernel
def bends(graph: Edges, spurs: Edges, source: int, target: int, permit: int) -> tuple[Ints, int]:
    """The nodes and the toll of the shortest walk through the graph between two points, or no nodes."""
    length = np.full(1, np.inf)
    reached, parents, tolls = _spread(graph, spurs, source, np.full(1, target), permit, length)
    # An empty list, written so that numba can tell its type. It is filled backwards, from the best spur.
    nodes, toll = [np.int64(0)][:0], 0
    for spur in range(spurs.offsets[target], spurs.offsets[target + 1]):
        node = spurs.heads[spur]
        if reached[node] + spurs.lengths[spur] == length[0] < np.inf and spurs.tolls[spur] & ~permit == 0:
            nodes.append(np.int64(node))
            toll = tolls[node] | spurs.tolls[spur]
            break
    while nodes and parents[nodes[-1]] != _NO_PARENT:
        nodes.append(parents[nodes[-1]])
    return np.array(nodes[::-1]), toll


@kernel
def _spread(
    graph: Edges, spurs: Edges, source: int, targets: Ints, permit: int, lengths: Floats
) -> tuple[Floats, Ints, Ints]:
    """Dijkstra's algorithm, until no target can come closer. Gives each node's distance, parent and toll."""
    offsets, heads, edge_lengths, edge_tolls = graph
    reached = np.full(len(offsets) - 1, np.inf)
    parents = np.empty(len(reached), dtype=np.int64)
    tolls = np.empty(len(reached), dtype=np.int64)
    # A binary heap of nodes from index 1, and each node's slot in it or 0. With heapq, stale entries
    # would outnumber the nodes many times: along a street, every corner shortens the way to all the rest.
    heap, slots = np.empty(len(reached) + 1, dtype=np.uint64), np.zeros(len(reached), dtype=np.uint64)
    size = np.uint64(0)
    # 1. Start from every node that the source has a spur to.
    for spur in range(spurs.offsets[source], spurs.offsets[source + 1]):
        if spurs.tolls[spur] & ~permit == 0:
            node, size = spurs.heads[spur], size + _ONE
            reached[node], parents[node], tolls[node] = spurs.lengths[spur], _NO_PARENT, spurs.tolls[spur]
            _rise(heap, slots, reached, node, size)
    # Looking at the targets costs as much as many nodes do, so it waits for a radius that may be enough.
    radius = 5.0 * len(targets)
    while size:
        # 2. Settle the nearest node, and stop if no target is farther than it.
        node, size = heap[1], size - _ONE
        _sink(heap, slots, reached, size)
        distance = reached[node]
        if distance >= radius:
            farthest = _arrive(spurs, targets, permit, reached, lengths)
            if farthest <= distance:
                return reached, parents, tolls
            radius = min(farthest, 2 * distance)
        # 3. Shorten the ways to its neighbours.
        for edge in range(offsets[node], offsets[node + _ONE]):
            head, through = heads[edge], distance + edge_lengths[edge]
            if through < reached[head] and edge_tolls[edge] & ~permit == 0:
                reached[head], parents[head], tolls[head] = through, node, tolls[node] | edge_tolls[edge]
                if not slots[head]:
                    slots[head] = size = size + _ONE
                _rise(heap, slots, reached, head, slots[head])
    _arrive(spurs, targets, permit, reached, lengths)
    return reached, parents, tolls


@kernel
def _rise(heap: Indexes, slots: Indexes, keys: Floats, node: np.uint64, slot: np.uint64) -> None:
    """Move a node up the heap from a slot, until its parent, at half that index, is no farther."""
    while slot > _ONE and keys[heap[slot >> _ONE]] > keys[node]:
        above = heap[slot >> _ONE]
        heap[slot], slots[above], slot = above, slot, slot >> _ONE
    heap[slot], slots[node] = node, slot


@kernel
def _sink(heap: Indexes, slots: Indexes, keys: Floats, size: np.uint64) -> None:
    """Put the node that follows the heap's end in the slot of its top."""
    node, slot, child = heap[size + _ONE], _ONE, _ONE << _ONE
    while child <= size:
        # The slot past the end holds the node itself, which stops the loop as it should.
        child += np.uint64(keys[heap[child + _ONE]] < keys[heap[child]])
        if keys[heap[child]] >= keys[node]:
            break
        heap[slot], slots[heap[child]] = heap[child], slot
        slot, child = child, child << _ONE
    heap[slot], slots[node] = node, slot


@kernel
def _arrive(spurs: Edges, targets: Ints, permit: int, reached: Floats, lengths: Floats) -> float:
    """Lower each target's length to that of its best spur, and return the greatest."""
    offsets, heads, spur_lengths, tolls = spurs
    farthest = 0.0
    for column in range(len(targets)):
        shortest = lengths[column]
        for spur in range(offsets[targets[column]], offsets[targets[column] + 1]):
            length = reached[heads[spur]] + spur_lengths[spur]
            shortest = min(shortest, length if tolls[spur] & ~permit == 0 else np.inf)
        lengths[column], farthest = shortest, max(farthest, shortest)
    return farthest
