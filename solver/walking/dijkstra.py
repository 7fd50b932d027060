"""Shortest walks over the visibility graph.

The graph's nodes are the places where a walk can bend. The points that walks join are not nodes:
each has spurs to the nodes that it sees.
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.compiled import kernel


class Edges(NamedTuple):
    """Those that leave `i` lie between `offsets[i]` and `offsets[i + 1]`."""

    offsets: Ints
    heads: Ints
    lengths: Floats
    tolls: Ints


def build_edges(tails: Ints, heads: Ints, tolls: Ints, tail_points: Floats, head_points: Floats) -> Edges:
    order = np.argsort(tails, kind="stable")
    tails, heads = tails[order], heads[order]
    offsets = np.searchsorted(tails, np.arange(len(tail_points) + 1))
    return Edges(offsets, heads, np.hypot(*(tail_points[tails] - head_points[heads]).T), tolls[order])


@kernel
def shorten(graph: Edges, spurs: Edges, sources: Ints, targets: Ints, permit: int, lengths: Floats) -> None:
    """Lower each of `lengths`, a row for each source, to that of the shortest walk through the graph."""
    for row in range(len(sources)):
        _spread(graph, spurs, sources[row], targets, permit, lengths[row])


@kernel
def bends(graph: Edges, spurs: Edges, source: int, target: int, permit: int) -> tuple[Ints, int]:
    """The nodes and the toll of the shortest walk through the graph between two points, or no nodes."""
    reached, parents, tolls = _spread(graph, spurs, source, np.full(1, target), permit, np.full(1, np.inf))
    _, spur = _arrive(spurs, target, permit, reached)
    if spur < 0:
        return np.empty(0, dtype=np.int64), 0
    nodes = [spurs.heads[spur]]
    while parents[nodes[-1]] >= 0:
        nodes.append(parents[nodes[-1]])
    return np.array(nodes[::-1]), tolls[nodes[0]] | spurs.tolls[spur]


@kernel
def _spread(
    graph: Edges, spurs: Edges, source: int, targets: Ints, permit: int, lengths: Floats
) -> tuple[Floats, Ints, Ints]:
    """Dijkstra's algorithm, until no target can come closer. Returns each node's distance, parent and toll."""
    offsets, heads, edge_lengths, edge_tolls = graph
    reached = np.full(len(offsets) - 1, np.inf)
    parents = np.empty(len(reached), dtype=np.int64)
    tolls = np.empty(len(reached), dtype=np.int64)
    queue = [(np.inf, -1)]
    for spur in range(spurs.offsets[source], spurs.offsets[source + 1]):
        if spurs.tolls[spur] & ~permit == 0:
            node = spurs.heads[spur]
            reached[node], parents[node], tolls[node] = spurs.lengths[spur], -1, spurs.tolls[spur]
            heappush(queue, (reached[node], node))
    # Looking at the targets costs as much as many nodes do, so it waits for a radius that may be enough.
    radius = 10.0 * len(targets)
    while True:
        distance, node = heappop(queue)
        if distance >= radius:
            farthest = 0.0
            for column in range(len(targets)):
                lengths[column] = min(lengths[column], _arrive(spurs, targets[column], permit, reached)[0])
                farthest = max(farthest, lengths[column])
            if farthest <= distance:
                return reached, parents, tolls
            radius = min(farthest, 2 * distance)
        if distance > reached[node]:
            continue
        for edge in range(offsets[node], offsets[node + 1]):
            head, through = heads[edge], distance + edge_lengths[edge]
            if through < reached[head] and edge_tolls[edge] & ~permit == 0:
                reached[head], parents[head], tolls[head] = through, node, tolls[node] | edge_tolls[edge]
                heappush(queue, (through, head))


@kernel
def _arrive(spurs: Edges, target: int, permit: int, reached: Floats) -> tuple[float, int]:
    shortest, best_spur = np.inf, -1
    for spur in range(spurs.offsets[target], spurs.offsets[target + 1]):
        length = reached[spurs.heads[spur]] + spurs.lengths[spur]
        if length < shortest and spurs.tolls[spur] & ~permit == 0:
            shortest, best_spur = length, spur
    return shortest, best_spur
