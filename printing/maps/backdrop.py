"""What maps work out from a town alone, kept for all the maps of that town."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from printing.directions.gazetteer import Gazetteer
from solver.arrays import Shapes
from solver.memo import by_identity
from solver.town import Block, Town, Unit
from solver.units import PointUnit, Stretch

HALF_STREET_M = 16.0
_WIDEST_LIMIT_M = 45.0
"""Areas that lie farther apart have no common limit."""
_TOWN_REACH_M = 100.0


def outline_of(shapes: Sequence[BaseGeometry] | Shapes, reach: float = HALF_STREET_M) -> BaseGeometry:
    """Blocks with the streets between them: any gap narrower than twice the reach is closed."""
    grown = shapely.buffer(shapely.simplify(shapes, 2), reach, join_style="mitre", mitre_limit=2)
    return shapely.union_all(grown).buffer(3 - reach, join_style="mitre", mitre_limit=2)


class Backdrop:
    def __init__(self, town: Town) -> None:
        self._town = town
        self._gazetteer = Gazetteer(town)
        self.open_roads = self._gazetteer.in_the_open
        self.area_outline = cache(self._area_outline)
        self.limit = cache(self._limit)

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
            return shapely.LineString()
        return shapely.line_merge(one.boundary.intersection(two.buffer(_WIDEST_LIMIT_M, quad_segs=2)))


@by_identity(1)
def backdrop_of(town: Town) -> Backdrop:
    return Backdrop(town)
