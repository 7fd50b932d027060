"""The rules of a route, and the shortest walk by brute force. It shares no geometry with the solver."""

from itertools import combinations, groupby, pairwise, permutations

import networkx as nx
import numpy as np
import pytest
import shapely
from shapely import LineString, Point, Polygon

TOLERANCE = 0.03


def check_rules(town, request, route):
    _check_visits(town, request, route)
    for before, after in pairwise(route.steps):
        assert before.end == pytest.approx(after.start, abs=0.002), "the walk jumps"
    for wanted, found in ((request.start, route.steps[0].start), (request.end, route.steps[-1].end)):
        assert wanted is None or Point(wanted).distance(Point(found)) < 0.11
    assert request.first in (None, route.order[0])
    assert request.last in (None, route.order[-1])
    for step in route.steps:
        assert step.length_m == pytest.approx(step.line.length)
        if step.is_link:
            _check_blocks(town, step)
            _check_barriers(town, step)
            _check_open_ground(town, step)


def _check_visits(town, request, route):
    runs = [(key, list(visits)) for key, visits in groupby(route.visits, lambda visit: visit.block)]
    assert sorted(key for key, _ in runs) == sorted(request.blocks)
    for key, visits in runs:
        unit = town.units[key]
        assert {visit.kind for visit in visits} == {unit.kind}
        {"block": _check_laps, "stretch": _check_stretch, "point": _check_point}[unit.kind](
            town, unit, *visits
        )


def _check_laps(_, block, *laps):
    outlines = [part.exterior for part in shapely.get_parts(block.shape)]
    assert len(laps) == len(outlines)
    assert all(any(lap.line.equals(outline) for lap in laps) for outline in outlines)
    assert all(lap.line.is_closed and not shapely.is_ccw(lap.line) for lap in laps)


def _check_stretch(_, stretch, visit):
    assert visit.line == stretch.shape, "a stretch is not walked from its entry to its exit"


def _check_point(town, point, visit):
    assert visit.start == visit.end
    if point.block:
        assert town.by_key[point.block].shape.boundary.distance(Point(visit.start)) < 1e-6
    else:
        assert point.shape.distance(Point(visit.start)) < 0.11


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
                bridges = [way.shape & barrier.shape for way in (*town.streets, *town.roads)]
                assert (
                    shapely.dwithin(bridges, crossing, 7).any()
                    or shapely.dwithin([each.shape for each in town.crossings], crossing, 22).any()
                ), "a link crosses away from any bridge"


def _check_open_ground(town, link):
    if not town.streets and not link.ride and all(unit.kind != "point" for unit in town.units.values()):
        assert not link.off_road
    if link.off_road or not town.streets:
        return
    points = shapely.points(shapely.get_coordinates(link.line.segmentize(1)))[:, None]
    near = [
        shapely.dwithin(points, [feature.shape for feature in layer], metres).any(axis=1)
        for layer, metres in ((town.blocks, 20), (town.streets, 15), (town.roads, 15), (town.crossings, 50))
        if layer
    ]
    assert np.any(near, axis=0).all(), "an unmarked link is on open ground"


def _ways_to_visit(unit, spots):
    """For each stop of a unit, the points where it may be entered and those where it is then left."""
    if unit.kind == "block":
        return [(list(part.exterior.coords),) * 2 for part in shapely.get_parts(unit.shape)]
    ends = [spots[unit.key]] if unit.kind == "point" else list(unit.shape.coords)
    return [(ends[:1], ends[-1:])]


def shortest_links(town, keys, start=None, spots=None):
    """Over every order and every vertex, in a town of blocks alone that do not overlap.

    `spots` has where the walker stands for each point.
    """
    stops = {key: _ways_to_visit(town.units[key], spots) for key in keys}
    parts = shapely.get_parts([block.shape for block in town.blocks])
    solid = shapely.multipolygons(shapely.get_parts(shapely.buffer(parts, -0.001)))
    shapely.prepare(solid)
    ends = {xy for unit in stops.values() for entries, exits in unit for xy in entries + exits}
    points = sorted({xy for part in parts for xy in part.exterior.coords} | ends | ({start} - {None}))
    graph = nx.Graph()
    graph.add_nodes_from(points)
    for pair in combinations(points, 2):
        if not solid.intersects(line := LineString(pair)):
            graph.add_edge(*pair, weight=line.length)
    metres = nx.floyd_warshall_numpy(graph, points)

    def finish(left, here, walked):
        if not left:
            return walked.min()
        walks = []
        for key in left:
            for order in permutations(stops[key]):
                at, so_far = here, walked
                for stop in order:
                    entries, exits = ([points.index(xy) for xy in side] for side in stop)
                    step = metres[np.ix_(at, entries)] if at else np.zeros((1, len(entries)))
                    at, so_far = exits, (so_far[:, None] + step).min(axis=0)
                walks.append(finish(left - {key}, at, so_far))
        return min(walks)

    return finish(set(keys), start and [points.index(start)], np.zeros(1))
