"""The rules of a route, and the shortest walk by brute force. It shares no geometry with the solver."""

from itertools import combinations, groupby, pairwise, permutations

import networkx as nx
import numpy as np
import pytest
import shapely
from shapely import LineString, Point, Polygon

TOLERANCE = 0.03


def check_rules(town, request, route):
    _check_laps(town, request, route)
    for before, after in pairwise(route.steps):
        assert before.end == pytest.approx(after.start, abs=0.002), "the walk jumps"
    for wanted, found in ((request.start, route.steps[0].start), (request.end, route.steps[-1].end)):
        assert wanted is None or Point(wanted).distance(Point(found)) < 0.11
    assert request.first in (None, route.order[0])
    assert request.last in (None, route.order[-1])
    for step in route.steps:
        assert step.length_m == pytest.approx(step.line.length)
        if step.kind != "block":
            _check_blocks(town, step)
            _check_barriers(town, step)
            _check_open_ground(town, step)


def _check_laps(town, request, route):
    runs = [(key, list(laps)) for key, laps in groupby(route.laps, lambda lap: lap.block)]
    assert sorted(key for key, _ in runs) == sorted(request.blocks)
    for key, laps in runs:
        outlines = [part.exterior for part in shapely.get_parts(town.by_key[key].shape)]
        assert len(laps) == len(outlines)
        assert all(any(lap.line.equals(outline) for lap in laps) for outline in outlines)
        assert all(lap.line.is_closed and not shapely.is_ccw(lap.line) for lap in laps)


def _check_blocks(town, link):
    parts = shapely.get_parts([block.shape for block in town.blocks])
    ends = shapely.get_point(link.line, [0, -1])
    off_sides = link.line - shapely.union_all(shapely.buffer(shapely.boundary(parts), TOLERANCE))
    crossed = [part for part in parts if off_sides.intersection(part).length > TOLERANCE]
    if crossed:
        assert link.kind == "access", "a link runs through a block"
        assert all(Polygon(part.exterior).contains(ends).any() for part in crossed)


def _check_barriers(town, link):
    for barrier in town.barriers:
        for crossing in shapely.get_parts(link.line & barrier.shape):
            if not crossing.is_empty:
                assert barrier.kind != "closure", "a link crosses a closure"
                bridges = [street.shape & barrier.shape for street in town.streets]
                assert shapely.dwithin(bridges, crossing, 7).any(), "a link crosses away from any bridge"


def _check_open_ground(town, link):
    if not town.streets:
        assert not link.off_road
        return
    points = shapely.points(shapely.get_coordinates(link.line.segmentize(1)))[:, None]
    beside_block = shapely.dwithin(points, [block.shape for block in town.blocks], 20).any(axis=1)
    beside_street = shapely.dwithin(points, [street.shape for street in town.streets], 15).any(axis=1)
    assert link.off_road or (beside_block | beside_street).all(), "an unmarked link is on open ground"


def shortest_links(town, keys, start=None):
    """Over every order and every vertex, in a town of blocks alone that do not overlap."""
    parts = shapely.get_parts([block.shape for block in town.blocks])
    solid = shapely.multipolygons(shapely.get_parts(shapely.buffer(parts, -0.001)))
    shapely.prepare(solid)
    points = sorted({xy for part in parts for xy in part.exterior.coords} | ({start} - {None}))
    graph = nx.Graph()
    graph.add_nodes_from(points)
    for pair in combinations(points, 2):
        if not solid.intersects(line := LineString(pair)):
            graph.add_edge(*pair, weight=line.length)
    metres = nx.floyd_warshall_numpy(graph, points)
    rings = {
        key: [
            [points.index(xy) for xy in part.exterior.coords]
            for part in shapely.get_parts(town.by_key[key].shape)
        ]
        for key in keys
    }

    def finish(left, here, walked):
        if not left:
            return walked.min()
        walks = []
        for key in left:
            for order in permutations(rings[key]):
                at, so_far = here, walked
                for ring in order:
                    step = metres[np.ix_(at, ring)] if at else np.zeros((1, len(ring)))
                    at, so_far = ring, (so_far[:, None] + step).min(axis=0)
                walks.append(finish(left - {key}, at, so_far))
        return min(walks)

    return finish(set(keys), start and [points.index(start)], np.zeros(1))
