"""Units as the nodes of a graph. A partition of it is an array of owners, one for each node's territory."""

from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.compiled import kernel

NOBODY = -1


@dataclass(frozen=True)
class Graph:
    """Its edges are sorted by gap."""

    centres: Floats
    widths: Floats
    """The side of a square with each block's perimeter. For a scattered unit, the way to its neighbours."""
    pairs: Ints
    gaps: Floats
    """The metres between the two outlines."""
    contacts: Floats
    """How much the two blocks face each other: about 1 for a whole side, and 0 across open ground."""

    def __len__(self) -> int:
        return len(self.centres)

    def with_edges(self, kept: Bools) -> "Graph":
        return Graph(self.centres, self.widths, self.pairs[kept], self.gaps[kept], self.contacts[kept])

    def plus(self, pairs: Ints, gaps: Floats) -> "Graph":
        """With more edges, between blocks that share no street."""
        contacts = np.concatenate([self.contacts, np.zeros(len(gaps))])
        pairs, gaps = np.concatenate([self.pairs, pairs]), np.concatenate([self.gaps, gaps])
        order = np.argsort(gaps, kind="stable")
        return Graph(self.centres, self.widths, pairs[order], gaps[order], contacts[order])

    def of_nodes(self, kept: Bools) -> "Graph":
        edges = kept[self.pairs].all(axis=1)
        renumbered = (np.cumsum(kept) - 1)[self.pairs[edges]]
        return Graph(
            self.centres[kept], self.widths[kept], renumbered, self.gaps[edges], self.contacts[edges]
        )

    def inner_edges(self, owners: Ints) -> Bools:
        return owners[self.pairs[:, 0]] == owners[self.pairs[:, 1]]

    def neighbours_of(self, nodes: Bools) -> Bools:
        """The nodes and all that are next to them."""
        reached = nodes.copy()
        reached[self.pairs[nodes[self.pairs].any(axis=1)]] = True
        return reached

    def middles(self, owners: Ints, count: int) -> Floats:
        sums = np.column_stack([np.bincount(owners, axis, count) for axis in self.centres.T])
        return sums / np.maximum(np.bincount(owners, minlength=count), 1)[:, None]

    @cached_property
    def adjacency(self) -> tuple[Ints, Ints, Floats]:
        """Node i's neighbours and contacts are at the places from `starts[i]` up to `starts[i + 1]`."""
        tails, heads = self.pairs.ravel(), self.pairs[:, ::-1].ravel()
        order = np.argsort(tails, kind="stable")
        starts = np.searchsorted(tails[order], np.arange(len(self) + 1))
        return starts, heads[order], np.repeat(self.contacts, 2)[order]

    def pieces(self, owners: Ints | None = None) -> Ints:
        """For each node, the lowest node that it is joined to, within its territory if owners are given."""
        edges = np.ones(len(self.pairs), dtype=bool) if owners is None else self.inner_edges(owners)
        return _join(len(self), self.pairs, edges)[0]

    def spanning_edges(self, owners: Ints) -> Bools:
        """The edges that join up each territory with the least sum of gaps."""
        return _join(len(self), self.pairs, self.inner_edges(owners))[1]

    def largest_pieces(self, owners: Ints) -> Bools:
        """The nodes of each territory's largest piece."""
        pieces = self.pieces(owners)
        order = np.lexsort((pieces, -np.bincount(pieces)[pieces], owners))
        return np.isin(pieces, pieces[order[np.unique(owners[order], return_index=True)[1]]])

    def mended(self, owners: Ints, roots: Bools) -> Ints:
        """Gives each piece that holds no root to the territories around it, if there are any."""
        pieces = self.pieces(owners)
        mended = self.flooded(np.where(np.isin(pieces, pieces[roots]), owners, NOBODY))
        return np.where(mended == NOBODY, owners, mended)

    def flooded(self, owners: Ints) -> Ints:
        """Gives each node with no owner to the territory that is the fewest steps away."""
        owners = owners.copy()
        arcs = np.concatenate([self.pairs, self.pairs[:, ::-1]])
        while True:
            arcs = arcs[owners[arcs[:, 1]] == NOBODY]
            front = arcs[owners[arcs[:, 0]] != NOBODY]
            if not front.size:
                return owners
            reached, first = np.unique(front[:, 1], return_index=True)
            owners[reached] = owners[front[first, 0]]

    def path(self, start: int, goals: Bools, *, avoided: Bools, most: int) -> list[int]:
        """The nodes of a path of at most so many steps to the nearest goal, or none."""
        starts, neighbours, _ = self.adjacency
        paths = {start: [start]}
        waiting = deque([start])
        while waiting and len(paths[node := waiting.popleft()]) <= most + 1:
            if goals[node]:
                return paths[node]
            for other in neighbours[starts[node] : starts[node + 1]].tolist():
                if other not in paths and not avoided[other]:
                    paths[other] = [*paths[node], other]
                    waiting.append(other)
        return []


@kernel
def _join(count: int, pairs: Ints, edges: Bools) -> tuple[Ints, Bools]:
    """Kruskal's algorithm on the chosen edges, which come sorted: each node's root, and the edges taken.

    `roots` is a union-find forest in which every node points to a lower one.
    """
    roots = np.arange(count)
    taken = edges.copy()
    for edge in range(len(pairs)):
        if edges[edge]:
            # Climb from both ends to their roots, halving the paths on the way.
            a, b = pairs[edge, 0], pairs[edge, 1]
            while roots[a] != a:
                roots[a] = roots[roots[a]]
                a = roots[a]
            while roots[b] != b:
                roots[b] = roots[roots[b]]
                b = roots[b]
            taken[edge] = a != b
            roots[max(a, b)] = min(a, b)
    # Lower nodes are finished first, so one pass points every node at its root.
    for node in range(count):
        roots[node] = roots[roots[node]]
    return roots, taken
