"""The roads and streets as a graph, for the links across open country."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import STRtree

from solver.arrays import Floats, Ints, Shapes
from solver.memo import by_identity
from solver.town import Barrier, BarrierKind, Layer, Street, Town
from solver.walking import dijkstra
from solver.walking.obstacles import line_segments

OFF_ROAD_WEIGHT = 2.0
"""A metre to or from the road counts as this many along it."""

_NODE_SPACING_M = 20.0
_GAP_M = 28.0
"""A road that ends this near to another is meant to reach it."""
_FARTHER_ROAD_M = 500.0
"""A village's streets may not join the road that passes it, so that is tried too, if it is no farther off."""


class Roads(NamedTuple):
    ways: Layer[Street]
    """The streets and the roads together."""
    nodes: Floats
    graph: dijkstra.Edges
    entrances: list[tuple[STRtree, Ints]]
    """For the streets and for the roads, an index of their nodes, and those nodes' numbers."""

    def spurs(self, points: Floats) -> tuple[dijkstra.Edges, Floats]:
        """The weighted ways from each point on to the graph, and the plain metres of its shortest."""
        places = shapely.points(points)
        nodes = np.array([numbers[tree.nearest(places)] for tree, numbers in self.entrances])
        gaps = np.linalg.norm(self.nodes[nodes] - points, axis=2)
        layers, tails = np.nonzero(gaps <= gaps.min(axis=0) + _FARTHER_ROAD_M)
        spurs = dijkstra.build_edges(tails, nodes[layers, tails], np.zeros_like(tails), points, self.nodes)
        return spurs._replace(lengths=OFF_ROAD_WEIGHT * spurs.lengths), gaps.min(axis=0)


def roads_of(town: Town) -> Roads | None:
    """Built once for a town, when a route first leaves a settlement. None if it has no road or street."""
    return _roads(town.streets, town.roads, town.barriers) if town.streets or town.roads else None


@by_identity(1)
def _roads(streets: Layer[Street], roads: Layer[Street], barriers: Layer[Barrier]) -> Roads:
    ways = Layer([*streets, *roads])
    # The union cuts the lines wherever they meet.
    lines = shapely.get_parts(shapely.normalize(shapely.union_all(ways.shapes)))
    segments, _ = line_segments(shapely.segmentize(lines, _NODE_SPACING_M))
    places, ends = np.unique(segments.reshape(-1, 2) @ (1, 1j), return_inverse=True)
    nodes, edges = np.column_stack([places.real, places.imag]), ends.reshape(-1, 2)
    points = shapely.points(nodes)
    tree = STRtree(points)

    dead_ends = np.flatnonzero(np.bincount(ends) == 1)
    which, beyond = tree.query(points[dead_ends], predicate="dwithin", distance=_GAP_M)
    joins = np.column_stack([dead_ends[which], beyond])
    # A road over a river is a bridge, but a gap over one is not.
    closures = np.array([each.shape for each in barriers if each.kind is BarrierKind.CLOSURE], dtype=object)
    edges = np.vstack([_clear_of(closures, edges, nodes), _clear_of(barriers.shapes, joins, nodes)])

    tails, heads = np.vstack([edges, edges[:, ::-1]]).T
    graph = dijkstra.build_edges(tails, heads, np.zeros_like(tails), nodes, nodes)
    on_layers = [
        np.unique(tree.query(layer.shapes, predicate="dwithin", distance=0.01)[1])
        for layer in (streets, roads)
        if layer
    ]
    return Roads(ways, nodes, graph, [(STRtree(points[on]), on) for on in on_layers if len(on)])


def _clear_of(shapes: Shapes, edges: Ints, nodes: Floats) -> Ints:
    if not len(shapes) or not len(edges):
        return edges
    _, cut = STRtree(shapely.linestrings(nodes[edges])).query(shapes, predicate="intersects")
    return np.delete(edges, cut, axis=0)
