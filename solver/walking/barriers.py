"""Rivers, railways and closures as walls, with a gap wherever a street or a crossing bridges one."""

import numpy as np
import shapely
from shapely import LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import split

from solver.arrays import Shapes
from solver.town import Barrier, BarrierKind, Crossing, Town

HALF_THICKNESS_M = 0.1
BRIDGE_HALF_WIDTH_M = 6.0
CLOSURE_SNAP_M = 2.0
"""A closure drawn this close to a block is meant to reach it."""
CROSSING_REACH_M = 15.0
"""A crossing that is a point opens the barriers this near to it. So does a line that meets none."""

_APPROACH_M = 30.0
"""How far the way over such a crossing runs on beyond each bank."""
_LONGEST_SPAN_M = 1000.0
_HEADINGS = np.linspace(0, np.pi, 36, endpoint=False)


def walls(town: Town, region: BaseGeometry) -> Shapes:
    """The polygons that no link may cross, for every barrier that enters the region."""
    # The cut ends of long barriers must fall outside the region, or links would go round them.
    surroundings = region.buffer(2 * BRIDGE_HALF_WIDTH_M)
    shapes = [_wall(town, barrier, surroundings) for barrier in town.barriers.near(surroundings)]
    parts = shapely.get_parts(np.array(shapes, dtype=object))
    return parts[shapely.area(parts) > 0]


def crossing_ways(town: Town, region: BaseGeometry) -> list[BaseGeometry]:
    """The crossings about a region as ways to walk, with approaches to those that were not drawn whole."""
    ways = []
    for crossing in town.crossings.near(region, _LONGEST_SPAN_M):
        ways.append(crossing.shape)
        for barrier in town.barriers.near(crossing.shape, CROSSING_REACH_M):
            if barrier.kind is not BarrierKind.CLOSURE:
                ways += _spans(town, crossing, barrier, _APPROACH_M)
    return ways


def _wall(town: Town, barrier: Barrier, surroundings: Polygon) -> BaseGeometry:
    shape = shapely.make_valid(barrier.shape).intersection(surroundings)
    if barrier.kind is BarrierKind.CLOSURE:
        return _thicken(shapely.union_all([shape, *_gaps_to_blocks(town, barrier.shape)]))
    spans = _street_crossings(town, shape)
    for crossing in town.crossings.near(barrier.shape, CROSSING_REACH_M):
        spans += [shapely.intersection(crossing.shape, shape), *_spans(town, crossing, barrier)]
    bridges = shapely.buffer(spans, BRIDGE_HALF_WIDTH_M, quad_segs=2)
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


def _spans(town: Town, crossing: Crossing, barrier: Barrier, beyond: float = 0.0) -> list[LineString]:
    """The ways over a barrier that a crossing stands for but does not draw, run on by some metres.

    A point has one. So has a line that stops short of every barrier, or that ends within a wide one.
    """
    shape, marks = shapely.make_valid(barrier.shape), [crossing.shape]
    if isinstance(crossing.shape, LineString) and town.barriers.near(crossing.shape):
        ends = shapely.get_point(crossing.shape, [0, -1])
        marks = list(ends[shapely.intersects(shape, ends)])
    return [_way_over(shape, mark, beyond) for mark in marks]


def _way_over(barrier: BaseGeometry, mark: BaseGeometry, beyond: float) -> LineString:
    """The shortest straight way from bank to bank, through the barrier's point nearest to a mark."""
    centre = shapely.get_coordinates(shapely.shortest_line(barrier, mark))[0]
    if shapely.get_dimensions(barrier) == 2:
        # From a little inside, or the shortest way would only touch the bank.
        inner = barrier.intersection(Point(centre).buffer(2.0)).buffer(-HALF_THICKNESS_M)
        centre = centre if inner.is_empty else shapely.get_coordinates(inner.point_on_surface())[0]
    # Fattened, a line has a width too, which is least at right angles to it.
    banks = _thicken(barrier.intersection(Point(centre).buffer(_LONGEST_SPAN_M)))
    headings = np.column_stack([np.cos(_HEADINGS), np.sin(_HEADINGS)])
    rays = shapely.linestrings(centre + _LONGEST_SPAN_M * np.stack([-headings, headings], axis=1))
    chords, ray_of = shapely.get_parts(shapely.intersection(rays, banks), return_index=True)
    lengths = np.where(shapely.dwithin(chords, Point(centre), 0.01), shapely.length(chords), np.inf)
    heading = headings[ray_of[lengths.argmin()]]
    along = (shapely.get_coordinates(chords[lengths.argmin()]) - centre) @ heading
    return LineString(centre + np.outer([along.min() - beyond, along.max() + beyond], heading))


def _street_crossings(town: Town, barrier: BaseGeometry) -> list[BaseGeometry]:
    streets = [street.shape for street in town.streets.near(barrier)]
    meetings = shapely.get_parts(shapely.intersection(np.array(streets, dtype=object), barrier))
    if shapely.get_dimensions(barrier) == 2:
        return list(meetings)
    # A street that runs along the line can cross it only where it leaves it.
    points = np.unique(shapely.get_coordinates(meetings), axis=0)
    return [point for point in shapely.points(points) if _goes_on_beyond(town, barrier, point)]


def _goes_on_beyond(town: Town, barrier: BaseGeometry, meeting: Point) -> bool:
    """Whether streets lie on both banks. One that ends at the barrier is no bridge."""
    spot = meeting.buffer(BRIDGE_HALF_WIDTH_M, quad_segs=2)
    lines = shapely.get_parts(barrier.intersection(meeting.buffer(2 * BRIDGE_HALF_WIDTH_M)))
    banks = split(spot, shapely.multilinestrings(lines[shapely.length(lines) > 0])).geoms
    return sum(bool(town.streets.near(bank.buffer(-HALF_THICKNESS_M))) for bank in banks) > 1
