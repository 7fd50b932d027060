"""What maps work out from a town alone, kept for all the maps of that town."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import groupby, islice

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from printing.directions.gazetteer import LINED_M, Gazetteer
from solver.arrays import Floats, Shapes
from solver.memo import by_identity
from solver.town import Block, Street, Town, Unit
from solver.trace import Trace, traces_of
from solver.units import PointUnit, Stretch

HALF_STREET_M = 16.0
_WIDEST_LIMIT_M = 45.0
"""Areas that lie farther apart have no common limit."""
_TOWN_REACH_M = 100.0
_PIECE_M = 12.0


def outline_of(shapes: Sequence[BaseGeometry] | Shapes, reach: float = HALF_STREET_M) -> BaseGeometry:
    """Blocks with the streets between them: any gap narrower than twice the reach is closed."""
    grown = shapely.buffer(shapely.simplify(shapes, 2), reach, join_style="mitre", mitre_limit=2)
    return shapely.union_all(grown).buffer(3 - reach, join_style="mitre", mitre_limit=2)


class Backdrop:
    def __init__(self, town: Town) -> None:
        self._town = town
        self._gazetteer = Gazetteer(town)
        self._open_roads: dict[int, list[LineString]] = {}
        self.area_outline = cache(self._area_outline)
        self.limit = cache(self._limit)
        self._surroundings = cache(lambda area: self.area_outline(area).buffer(_WIDEST_LIMIT_M, quad_segs=2))

    def ground_of(self, unit: Unit) -> BaseGeometry:
        """A block without those inside it, a band along a stretch, or a point."""
        if isinstance(unit, Stretch):
            block = self._town.by_key[unit.block].shape
            depth = min(max(block.area / block.length, 4), 60)
            return unit.shape.buffer(depth, cap_style="flat").intersection(block).buffer(0)
        if isinstance(unit, Block) and unit.key in self._enclosing:
            return self._gazetteer.own_ground(unit)
        return unit.shape

    def blocks_inside(self, unit: Unit) -> list[Block]:
        encloses = isinstance(unit, Block) and unit.key in self._enclosing
        return self._gazetteer.blocks_inside(self._town.by_key[unit.key]) if encloses else []

    def is_rural(self, unit: Unit) -> bool:
        """Whether it is a point with no block near it to steer by."""
        lone = isinstance(unit, PointUnit) and unit.block is None
        return lone and not self._town.blocks.near(unit.shape, _TOWN_REACH_M)

    def open_roads(self, streets: Sequence[Street]) -> list[LineString]:
        """The stretches of these streets that do not run between blocks, but for those across a junction."""
        if new := [street for street in streets if id(street) not in self._open_roads]:
            shapes = np.array([street.shape for street in new])
            traces = traces_of(shapes)
            marks = [_marks_along(trace) for trace in traces]
            points = [list(map(trace.point, own)) for trace, own in zip(traces, marks, strict=True)]
            starts = np.array([point for own in points for point in own[:-1]])
            ends = np.array([point for own in points for point in own[1:]])
            lined = iter(self._are_lined(shapes, starts, ends))
            for street, trace, own in zip(new, traces, marks, strict=True):
                self._open_roads[id(street)] = _bare_parts(trace, own, islice(lined, len(own) - 1))
        return [road for street in streets for road in self._open_roads[id(street)]]

    def _are_lined(self, streets: Shapes, starts: Floats, ends: Floats) -> list[bool]:
        """Whether each piece of some streets has a block on both hands."""
        middles, steps = (starts + ends) / 2, ends - starts
        across = steps[:, ::-1] * (1, -1) * LINED_M / np.hypot(*steps.T).clip(1e-9)[:, None]
        tips, blocks = np.vstack((middles + across, middles - across)), self._town.blocks
        around = shapely.box(*(shapely.bounds(streets) + np.array([-1, -1, 1, 1]) * LINED_M).T)
        near = blocks.shapes[np.unique(blocks.tree.query(around)[1])]
        # Most rays end inside a block, which is far quicker to tell than whether they meet one.
        reached = shapely.contains_xy(shapely.multipolygons(shapely.get_parts(near)), tips)
        rest = np.flatnonzero(~reached)
        rays = shapely.linestrings(np.stack((middles[rest % len(middles)], tips[rest]), axis=1))
        reached[rest[blocks.tree.query(rays, predicate="intersects")[0]]] = True
        return (reached[: len(middles)] & reached[len(middles) :]).tolist()

    @cached_property
    def _enclosing(self) -> set[str]:
        """The few blocks that may have another inside them."""
        blocks = self._town.blocks
        parts, owners = shapely.get_parts(blocks.shapes, return_index=True)
        wholes = shapely.polygons(shapely.get_exterior_ring(parts))
        outer, inner = shapely.STRtree(shapely.point_on_surface(blocks.shapes)).query(wholes, "contains")
        return {blocks[index].key for index in np.unique(owners[outer][owners[outer] != inner]).tolist()}

    @cached_property
    def _areas(self) -> dict[str, list[BaseGeometry]]:
        areas = defaultdict(list)
        for block in self._town.blocks:
            areas[block.area].append(block.shape)
        return areas

    def _area_outline(self, area: str) -> BaseGeometry:
        return outline_of(self._areas[area])

    def _limit(self, area: str, other: str) -> BaseGeometry:
        """The part of one area's outline that faces the other."""
        one, two = self.area_outline(area), self.area_outline(other)
        if not shapely.dwithin(one, two, _WIDEST_LIMIT_M):
            return LineString()
        return shapely.line_merge(one.boundary.intersection(self._surroundings(other)))


def _marks_along(street: Trace) -> list[float]:
    pieces = int(street.length / _PIECE_M) + 1
    return [street.length * index / pieces for index in range(pieces + 1)]


def _bare_parts(street: Trace, marks: Sequence[float], lined: Iterable[bool]) -> list[LineString]:
    parts, last = [], 0
    for is_lined, pieces in groupby(lined):
        first, last = last, last + len(list(pieces))
        start, end = marks[first], marks[last]
        if not is_lined and end - start >= min(2.5 * LINED_M, marks[-1]) and end > start:
            parts.append(street.cut(max(start - LINED_M / 3, 0), min(end + LINED_M / 3, street.length)))
    return parts


@by_identity(1)
def backdrop_of(town: Town) -> Backdrop:
    return Backdrop(town)
