"""Rivers, railways and closures as walls, with a gap wherever a street bridges one."""

import numpy as np
import shapely
from shapely import LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import split

from solver.arrays import Shapes
from solver.town import Barrier, BarrierKind, Town

HALF_THICKNESS_M = 0.1
BRIDGE_HALF_WIDTH_M = 6.0
CLOSURE_SNAP_M = 2.0
"""A closure drawn this close to a block is meant to reach it."""


def walls(town: Town, region: BaseGeometry) -> Shapes:
    """The polygons that no link may cross, for every barrier that enters the region."""
    # The cut ends of long barriers must fall outside the region, or links would go round them.
    surroundings = region.buffer(2 * BRIDGE_HALF_WIDTH_M)
    shapes = [_wall(town, barrier, surroundings) for barrier in town.barriers.near(surroundings)]
    parts = shapely.get_parts(np.array(shapes, dtype=object))
    return parts[shapely.area(parts) > 0]


def _wall(town: Town, barrier: Barrier, surroundings: Polygon) -> BaseGeometry:
    shape = shapely.make_valid(barrier.shape).intersection(surroundings)
    if barrier.kind is BarrierKind.CLOSURE:
        return _thicken(shapely.union_all([shape, *_gaps_to_blocks(town, barrier.shape)]))
    bridges = shapely.buffer(_street_crossings(town, shape), BRIDGE_HALF_WIDTH_M, quad_segs=2)
    return _thicken(shape).difference(shapely.union_all(bridges))


def _thicken(shape: BaseGeometry) -> BaseGeometry:
    return shape.buffer(HALF_THICKNESS_M, cap_style="square", join_style="mitre", mitre_limit=2)


def _gaps_to_blocks(town: Town, closure: BaseGeometry) -> list[LineString]:
    if not isinstance(closure, LineString):
        return []
    return [
        shapely.shortest_line(end, block.shape)
        for end in shapely.get_point(closure, [0, -1])
        for block in town.blocks.near(end, CLOSURE_SNAP_M)
        if not block.shape.intersects(closure)
    ]


def _street_crossings(town: Town, barrier: BaseGeometry) -> list[BaseGeometry]:
    streets = [street.shape for street in town.streets.near(barrier)]
    meetings = shapely.get_parts(shapely.intersection(np.array(streets, dtype=object), barrier))
    if shapely.get_dimensions(barrier) == 2:
        return list(meetings)
    # A street that shares a stretch of the line can cross it only where that stretch ends.
    points = np.unique(shapely.get_coordinates(meetings), axis=0)
    return [point for point in shapely.points(points) if _goes_on_beyond(town, barrier, point)]


def _goes_on_beyond(town: Town, barrier: BaseGeometry, meeting: Point) -> bool:
    """Whether streets lie on both banks. One that ends at the barrier is no bridge."""
    spot = meeting.buffer(BRIDGE_HALF_WIDTH_M, quad_segs=2)
    lines = shapely.get_parts(barrier.intersection(meeting.buffer(2 * BRIDGE_HALF_WIDTH_M)))
    banks = split(spot, shapely.multilinestrings(lines[shapely.length(lines) > 0])).geoms
    return sum(bool(town.streets.near(bank.buffer(-HALF_THICKNESS_M))) for bank in banks) > 1
