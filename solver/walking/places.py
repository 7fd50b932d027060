"""The points that links join: a place is those of one stop, or a fixed start or end."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Point, Polygon

from solver.arrays import XY, Bools, Floats, Shapes
from solver.town import Town
from solver.walking.sight import SAME_POINT_M

ENCLOSED_SHARE = 0.9
"""A block with this much of its area inside another lies inside it. Less is an overlap."""

ENCLOSED_DEPTH_M = 0.1
"""A point nearer than this to the enclosing block's outline is reached without crossing that block."""


@dataclass(frozen=True, eq=False)
class Place:
    points: Floats
    containers: tuple[Polygon, ...] = ()
    """The blocks that enclose the place. Only its own links may cross them."""


def outline_places(town: Town, parts: list[Polygon]) -> list[Place]:
    """Each part's outer ring, clockwise from its north-west corner and not closed."""
    containers = _containers(town, parts)
    rings = shapely.get_exterior_ring(
        shapely.orient_polygons(shapely.remove_repeated_points(parts), exterior_cw=True)
    )
    places = []
    for ring, enclosing in zip(rings, containers, strict=True):
        points = shapely.get_coordinates(ring)[:-1]
        northwest = np.lexsort((points[:, 0], points[:, 0] - points[:, 1]))[0]
        places.append(Place(np.roll(points, -northwest, axis=0), enclosing))
    return places


def point_place(town: Town, position: XY) -> Place:
    """A fixed point. It may stand anywhere, also inside a block."""
    point, points = Point(position), np.array([position], dtype=float)
    parts = _parts_around(town, point)
    for part in parts:
        if shapely.multipoints(part.exterior.coords).dwithin(point, SAME_POINT_M):
            return Place(points, _containers(town, [part])[0])
    containers = tuple(part for part in parts if lies_deep_in(part, points)[0])
    for part in parts:
        if part not in containers and part.contains(point):
            points = shapely.get_coordinates(shapely.shortest_line(part.exterior, point))[:1]
    return Place(points, containers)


def lies_deep_in(container: Polygon, points: Floats) -> Bools:
    return shapely.contains_xy(Polygon(container.exterior).buffer(-ENCLOSED_DEPTH_M), *points.T)


def _parts_around(town: Town, point: Point) -> list[Polygon]:
    """Found by bounding box, so that a block counts also where the point lies in a hole of it."""
    found = np.sort(town.blocks.tree.query(point.buffer(SAME_POINT_M)))
    return list(shapely.get_parts(town.blocks.shapes[found]))


def _containers(town: Town, parts: list[Polygon]) -> list[tuple[Polygon, ...]]:
    inner = _filled(np.array(parts, dtype=object))
    which, blocks = town.blocks.tree.query(inner)
    order = np.lexsort((blocks, which))
    candidates, pair = shapely.get_parts(town.blocks.shapes[blocks[order]], return_index=True)
    which, outer = which[order][pair], _filled(candidates)
    areas = shapely.area(inner)[which]
    likely = np.flatnonzero((shapely.area(outer) > areas) & shapely.intersects(outer, inner[which]))
    shared = shapely.area(shapely.intersection(outer[likely], inner[which[likely]]))
    containers: list[tuple[Polygon, ...]] = [()] * len(parts)
    for index in likely[shared >= ENCLOSED_SHARE * areas[likely]]:
        containers[which[index]] += (candidates[index],)
    return containers


def _filled(parts: Shapes) -> Shapes:
    return shapely.polygons(shapely.get_exterior_ring(parts))
