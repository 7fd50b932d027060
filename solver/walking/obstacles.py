"""What stands in a walker's way in one extent: blocks, walls and open ground.

Each obstacle has a toll, a set of bits. A walk may cross it only with a permit that has those bits.
"""

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely import Polygon, STRtree
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Floats, Ints, Shapes
from solver.town import Layer, Town
from solver.walking.barriers import crossing_ways, walls
from solver.walking.extent import Extent
from solver.walking.sight import GRAZE_M, SOLID, Viewpoints

OPEN_GROUND = 1
CONTAINER_BITS = 62

# The rule is 20 m and 15 m. Shortest walks hug the limit, and buffers are only accurate to some decimetres.
BESIDE_BLOCK_M = 19.5
BESIDE_STREET_M = 14.5

_VERGES: WeakKeyDictionary[Layer[Any], Shapes] = WeakKeyDictionary()
"""The ground beside each block or street that has been asked for. Routes' extents overlap many times over."""


def container_toll(index: int) -> int:
    """The toll of a block that encloses one of the route's own."""
    return 2 << (index % CONTAINER_BITS)


class Obstacles:
    def __init__(self, town: Town, extent: Extent, containers: Sequence[Polygon]) -> None:
        self._extent = extent
        self._blocks = shapely.get_parts([block.shape for block in town.blocks.near(extent.polygon)])
        barriers = walls(town, extent.polygon)
        fields = _open_ground(town, extent.polygon)
        self._shapes = np.concatenate([self._blocks, barriers, fields])

        self._tolls = np.full(len(self._shapes), SOLID, dtype=np.int64)
        self._tolls[len(self._shapes) - len(fields) :] = OPEN_GROUND
        for index, container in enumerate(containers):
            self._tolls[: len(self._blocks)][shapely.equals_exact(self._blocks, container)] = container_toll(
                index
            )

        self._cores = cores(self._shapes)
        shapely.prepare(self._cores)
        self._core_tree = STRtree(self._cores)
        self._wall_tree = STRtree(barriers)

    def segments(self) -> tuple[Floats, Ints]:
        """The edges that a sight line may run into, as rows of x0, y0, x1, y1, and the toll of each."""
        segments, owners = outline_segments(self._cores)
        return segments, self._tolls[owners]

    def tolls_at(self, points: Floats) -> Ints:
        """The toll of standing at each point."""
        tolls = np.zeros(len(points), dtype=np.int64)
        inside, shapes = self._core_tree.query(shapely.points(points))
        hit = shapely.contains_xy(self._cores[shapes], *points[inside].T)
        np.bitwise_or.at(tolls, inside[hit], self._tolls[shapes[hit]])
        return tolls

    def viewpoints(self, points: Floats) -> Viewpoints:
        """Points that look in every direction."""
        return Viewpoints(np.hstack([points, np.zeros((len(points), 4))]), self.tolls_at(points))

    def corners(self) -> Viewpoints:
        """The convex vertices, which are the only places where a shortest walk bends."""
        rings = shapely.get_rings(shapely.orient_polygons(shapely.remove_repeated_points(self._shapes)))
        segments, ring_of = line_segments(rings)
        points, ahead = segments[:, :2], segments[:, 2:] - segments[:, :2]
        before = np.arange(len(points)) - 1
        firsts = np.flatnonzero(np.diff(ring_of, prepend=-1))
        before[firsts] = np.append(firsts[1:], len(points)) - 1
        behind = -ahead[before]
        convex = ahead[:, 0] * behind[:, 1] > ahead[:, 1] * behind[:, 0]
        rows = np.hstack([points, behind, ahead])[convex & self._extent.contains(points)]
        tolls = self.tolls_at(rows[:, :2])
        return Viewpoints(rows[tolls != SOLID], tolls[tolls != SOLID])

    def buried_sides(self) -> Floats:
        """The parts of a block's side that lie inside another block. They can still be walked."""
        outlines = shapely.get_exterior_ring(self._blocks)
        block_cores = STRtree(self._cores[: len(self._blocks)])
        outline, core = block_cores.query(outlines, predicate="intersects")
        overlapping = outlines[np.union1d(outline, core)]
        if not len(overlapping):
            return np.empty((0, 4))
        # Cut at every crossing, so that a walk can pass from one block's side to the other's.
        segments, _ = line_segments(shapely.get_parts(shapely.union_all(overlapping)))
        lines = shapely.linestrings(segments.reshape(-1, 2, 2))
        buried = np.setdiff1d(
            block_cores.query(lines, predicate="intersects")[0],
            self._wall_tree.query(lines, predicate="intersects")[0],
        )
        segments = segments[buried]
        return segments[self._extent.contains(segments[:, :2]) & self._extent.contains(segments[:, 2:])]

    def sealed(self, points: Floats) -> Bools:
        """Which points have no way out of the extent, so that a larger one would not help them."""
        sides = shapely.buffer(shapely.linestrings(self.buried_sides().reshape(-1, 2, 2)), GRAZE_M)
        free = self._extent.polygon.difference(shapely.union_all(self._cores[self._tolls == SOLID]))
        spaces = shapely.get_parts(shapely.union_all([free, *sides]))
        leading_out = spaces[shapely.dwithin(spaces, self._extent.polygon.exterior, GRAZE_M)]
        return ~shapely.intersects_xy(shapely.multipolygons(leading_out), *points.T)


def cores(shapes: Shapes) -> Shapes:
    """Shrunk a little, an obstacle is crossed only by lines that run through it, not along it."""
    return shapely.buffer(shapes, -GRAZE_M, join_style="mitre", mitre_limit=2)


def outline_segments(shapes: Shapes) -> tuple[Floats, Ints]:
    """Every segment of the polygons' rings, and the index of the shape that it belongs to."""
    parts, shape_of_part = shapely.get_parts(shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    segments, ring_of_segment = line_segments(rings)
    return segments, shape_of_part[part_of_ring[ring_of_segment]]


def line_segments(lines: Shapes) -> tuple[Floats, Ints]:
    """Every segment of the lines, and the index of the line that it belongs to."""
    points, owners = shapely.get_coordinates(lines, return_index=True)
    joined = owners[:-1] == owners[1:]
    return np.hstack([points[:-1], points[1:]])[joined], owners[:-1][joined]


def on_open_ground(town: Town, points: Floats, margin: float = 0.0) -> Bools:
    """Which points are far from every block and street, with the limits moved out by a margin."""
    places, far = shapely.points(points), np.ones(len(points), dtype=bool)
    for tree, width in ((town.blocks.tree, BESIDE_BLOCK_M), (town.streets.tree, BESIDE_STREET_M)):
        far[tree.query(places, predicate="dwithin", distance=width + margin)[0]] = False
    return far


def _open_ground(town: Town, region: BaseGeometry) -> Shapes:
    """The land far from every block, street and crossing. Without streets it is unknown, and so is free."""
    if not town.streets:
        return np.empty(0, dtype=object)
    surroundings = region.buffer(1.0, join_style="mitre")
    verges: list[BaseGeometry] = []
    for layer, width in ((town.blocks, BESIDE_BLOCK_M), (town.streets, BESIDE_STREET_M)):
        verges.extend(_verges(layer, width, surroundings))
    verges.extend(shapely.buffer(crossing_ways(town, surroundings), BESIDE_STREET_M, quad_segs=3))
    parts = shapely.get_parts(surroundings.difference(shapely.union_all(verges)))
    return parts[shapely.area(parts) > 0]


def _verges(layer: Layer[Any], width: float, region: BaseGeometry) -> Shapes:
    """Those that reach into a region. A layer is always asked for the same width."""
    known = _VERGES.setdefault(layer, np.empty(len(layer), dtype=object))
    near = np.sort(layer.tree.query(region, predicate="dwithin", distance=width))
    new = near[shapely.is_missing(known[near])]
    known[new] = shapely.buffer(layer.shapes[new], width, quad_segs=3)
    return known[near]
