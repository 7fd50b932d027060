"""Which units are next to each other for a person on foot.

Points along every outline are triangulated, and two blocks face each other where an edge joins their points.
That holds across a street, along a shared side and over the fields between two villages alike.
Points and the blocks of a sample seldom share a street, so each is next to the nearer ones that it faces.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from solver.arrays import Bools, Floats, Ints, Shapes
from solver.errors import NoRouteError
from solver.progress import Progress
from solver.route import RouteRequest
from solver.sharing.graph import Graph
from solver.solve import solve_route
from solver.town import BarrierKind, Town
from solver.walking.barriers import walls

STREET_WIDTH_M = 45.0
"""Blocks farther apart than this have open ground between them."""

_SPACING_M = 25.0
_MOST_POINTS = 300_000
_POINTS_ON_A_RING = (8, 400)
_LONGEST_BRIDGE_M = 300.0

_SCATTERED_PIECES = 0.1
"""A sample is scattered if its streets join it into more pieces than this for each block."""
_GOLDEN_ANGLE = 2.4
_NEAR_SPACINGS = 2.5
_SCATTERED_CONTACT = 4 / 6
"""A point of a triangulation has six neighbours, where a block has four."""


class Neighbours(NamedTuple):
    close: Graph
    """What keeps a territory in one piece. It crosses open ground only where nothing else joins the town."""
    facing: Graph
    """Also the blocks that meet at a crossroads or look at each other from afar."""


class _Sights(NamedTuple):
    """The edges of the triangulation. A bridge has a number after those of the blocks."""

    pairs: Ints
    lengths: Floats
    frontages: Floats
    """The metres of outline that each stands for."""
    walled: Bools


def find_neighbours(town: Town, keys: Sequence[str], progress: Progress) -> Neighbours:
    shapes = np.array([town.units[key].shape for key in keys], dtype=object)
    sights = _look_around(town, shapes, progress)
    between_blocks = sights.pairs[:, 1] < len(keys)
    facing = _facing(shapes, sights, between_blocks & ~sights.walled)
    facing = _with_scattered(town, shapes, facing)
    close = facing.with_edges(facing.contacts > 0)

    spans, lengths = _over_bridges(sights, ~between_blocks & ~sights.walled, len(keys))
    short = lengths <= _LONGEST_BRIDGE_M
    facing, close = facing.plus(spans, lengths), close.plus(spans[short], lengths[short])
    walled = between_blocks & sights.walled
    facing = facing.plus(
        *_ways_round(town, keys, facing, sights.pairs[walled], sights.lengths[walled], progress)
    )
    return Neighbours(_joined_up(close, facing), facing)


def _look_around(town: Town, shapes: Shapes, progress: Progress) -> _Sights:
    region = shapely.box(*shapely.total_bounds(shapes)).buffer(STREET_WIDTH_M)
    points, owners, frontages = _points_on(shapes)
    bridge_points, bridges = _bridges(town, region)
    points = np.concatenate([points, bridge_points])
    owners = np.concatenate([owners, len(shapes) + bridges])
    frontages = np.concatenate([frontages, np.zeros(len(bridges))])
    progress.check()
    ends = _triangulate(points)
    progress.check()
    ends = ends[owners[ends[:, 0]] != owners[ends[:, 1]]]
    return _Sights(
        np.sort(owners[ends], axis=1),
        np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T),
        # Two edges leave each point across a street.
        frontages[ends].mean(axis=1) / 2,
        _cut_by(walls(town, region), points[ends]),
    )


def _facing(shapes: Shapes, sights: _Sights, usable: Bools) -> Graph:
    pairs, gaps, which = _shortest(sights.pairs[usable], sights.lengths[usable])
    across = sights.lengths[usable] < 1.5 * STREET_WIDTH_M
    # Blocks that meet only at a crossroads share a single edge.
    side_by_side = (np.bincount(which, across, len(pairs)) > 1) & (gaps <= STREET_WIDTH_M)
    frontages = np.bincount(which, across * sights.frontages[usable], len(pairs))
    widths = shapely.length(shapes) / 4
    contacts = np.minimum(frontages / np.maximum(widths[pairs].min(axis=1), 1e-9), 1.5) * side_by_side
    order = np.argsort(gaps, kind="stable")
    centres = shapely.get_coordinates(shapely.centroid(shapes))
    return Graph(centres, widths, pairs[order], gaps[order], contacts[order])


def _with_scattered(town: Town, shapes: Shapes, facing: Graph) -> Graph:
    """Puts each scattered unit in contact with those that are not much farther than its usual neighbour."""
    scattered = shapely.get_dimensions(shapes) == 0
    if len(shapes) < len(town.blocks):
        pieces = len(np.unique(facing.with_edges(facing.contacts > 0).pieces()))
        scattered |= pieces > max(_SCATTERED_PIECES * len(shapes), 3)
    if not (scattered.any() and len(facing.gaps)):
        return replace(facing, widths=np.where(scattered, STREET_WIDTH_M, facing.widths))
    # The edges are sorted by gap, so the middle one of a node's own is its median.
    starts, _, _ = facing.adjacency
    gaps = np.repeat(facing.gaps, 2)[np.argsort(facing.pairs.ravel(), kind="stable")]
    spacings = np.maximum(
        gaps[np.minimum((starts[:-1] + starts[1:] - 1) // 2, len(gaps) - 1)], STREET_WIDTH_M
    )
    near = facing.gaps <= _NEAR_SPACINGS * spacings[facing.pairs].min(axis=1)
    near &= scattered[facing.pairs].any(axis=1) & (facing.contacts == 0)
    return replace(
        facing,
        widths=facing.widths + scattered * spacings,
        contacts=np.where(near, _SCATTERED_CONTACT, facing.contacts),
    )


def _points_on(shapes: Shapes) -> tuple[Floats, Ints, Floats]:
    """Evenly spaced points on rings and stretches, with the unit and the metres that each stands for."""
    parts, part_units = shapely.get_parts(shapes, return_index=True)
    dimensions = shapely.get_dimensions(parts)
    rings, ring_parts = shapely.get_rings(parts, return_index=True)
    lines = np.concatenate([rings, parts[dimensions == 1]])
    line_parts = np.concatenate([ring_parts, np.flatnonzero(dimensions == 1)])
    lengths = shapely.length(lines)
    spacing = max(_SPACING_M, lengths.sum() / _MOST_POINTS)
    counts = np.clip(np.ceil(lengths / spacing), *_POINTS_ON_A_RING).astype(np.int64)
    line = np.repeat(np.arange(len(lines)), counts)
    place = np.arange(len(line)) - (np.cumsum(counts) - counts)[line]
    frontages = (lengths / counts)[line]
    points = shapely.get_coordinates(shapely.line_interpolate_point(lines[line], (place + 0.5) * frontages))
    # A nudge towards the middle keeps apart the points of two blocks on a side that they share.
    inwards = shapely.get_coordinates(shapely.point_on_surface(parts))[line_parts[line]] - points
    points += 0.2 * inwards / np.maximum(np.hypot(*inwards.T), 0.2)[:, None]
    lone = dimensions == 0
    return (
        np.concatenate([points, _fanned_out(shapely.get_coordinates(parts[lone]))]),
        np.concatenate([part_units[line_parts[line]], part_units[lone]]),
        np.concatenate([frontages, np.zeros(lone.sum())]),
    )


def _fanned_out(points: Floats) -> Floats:
    """Points on one spot, such as a building's flats, go on a small spiral, where each has neighbours."""
    order = np.lexsort(points.T)
    spots = points[order] @ [1j, 1]
    turns = np.empty(len(points))
    turns[order] = np.arange(len(points)) - np.searchsorted(spots, spots)
    angles = _GOLDEN_ANGLE * turns
    return points + 0.1 * np.sqrt(turns)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


def _bridges(town: Town, region: shapely.Polygon) -> tuple[Floats, Ints]:
    """The points where streets cross rivers and railways, and the number of the bridge that each is on."""
    crossings = [
        barrier.shape.intersection(street.shape)
        for barrier in town.barriers.near(region)
        if barrier.kind is not BarrierKind.CLOSURE
        for street in town.streets.near(barrier.shape)
    ]
    bridges = np.unique(shapely.to_wkb(shapely.get_parts(np.array(crossings, dtype=object))))
    return shapely.get_coordinates(shapely.from_wkb(bridges), return_index=True)


def _triangulate(points: Floats) -> Ints:
    """The pairs of points that Delaunay's triangulation joins, and those that coincide."""
    distinct, first, which = np.unique(points @ [1, 1j], return_index=True, return_inverse=True)
    if len(distinct) < 2:
        return np.column_stack([np.zeros(len(points) - 1, dtype=np.int64), np.arange(1, len(points))])
    edges = shapely.delaunay_triangles(shapely.linestrings(points), only_edges=True)
    ends = first[np.searchsorted(distinct, shapely.get_coordinates(edges) @ [1, 1j])].reshape(-1, 2)
    repeated = np.column_stack([first[which], np.arange(len(points))])
    return np.concatenate([ends, repeated[repeated[:, 0] != repeated[:, 1]]])


def _cut_by(barriers: Shapes, segments: Floats) -> Bools:
    cut = np.zeros(len(segments), dtype=bool)
    if len(barriers):
        lines = shapely.STRtree(shapely.linestrings(segments))
        cut[lines.query(barriers, predicate="intersects")[1]] = True
    return cut


def _shortest(pairs: Ints, lengths: Floats) -> tuple[Ints, Floats, Ints]:
    """Each distinct pair, its least length, and which of them each given pair is."""
    _, first, which = np.unique(pairs[:, 0] << 32 | pairs[:, 1], return_index=True, return_inverse=True)
    least = np.full(len(first), np.inf)
    np.minimum.at(least, which, lengths)
    return pairs[first], least, which


def _over_bridges(sights: _Sights, usable: Bools, blocks: int) -> tuple[Ints, Floats]:
    """The pairs of blocks that can both see one bridge, and the walk between them over it."""
    usable = usable & (sights.pairs[:, 0] < blocks)
    pairs, lengths, _ = _shortest(sights.pairs[usable], sights.lengths[usable])
    at_each_bridge = (np.flatnonzero(pairs[:, 1] == bridge) for bridge in np.unique(pairs[:, 1]))
    spans = np.array([two for seen in at_each_bridge for two in combinations(seen, 2)], dtype=np.int64)
    return pairs[spans.reshape(-1, 2), 0], lengths[spans.reshape(-1, 2)].sum(axis=1)


def _ways_round(
    town: Town, keys: Sequence[str], graph: Graph, walled: Ints, lengths: Floats, progress: Progress
) -> tuple[Ints, Floats]:
    """Where a barrier parts the blocks, asks the solver for a way by a far bridge or round its end."""
    banks = graph.pieces()
    tried, pairs, metres = set(), [], []
    for pair in walled[np.argsort(lengths, kind="stable")]:
        low, high = sorted(banks[pair])
        if low == high or (low, high) in tried:
            continue
        tried.add((low, high))
        try:
            route = solve_route(town, RouteRequest(blocks=(keys[pair[0]], keys[pair[1]])), progress=progress)
        except NoRouteError:
            continue
        pairs.append(pair)
        metres.append(route.links_m)
        banks[banks == high] = low
    return np.array(pairs, dtype=np.int64).reshape(-1, 2), np.array(metres)


def _joined_up(close: Graph, facing: Graph) -> Graph:
    """Adds ever longer edges, but only between parts of the town that shorter ones do not join."""
    while (apart := ~facing.inner_edges(close.pieces())).any():
        added = apart & (facing.gaps <= 1.5 * max(STREET_WIDTH_M, facing.gaps[apart].min()))
        close = close.plus(facing.pairs[added], facing.gaps[added])
    return close
