"""What maps work out from a town alone, kept for all the maps of that town."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from printing.directions.gazetteer import LINED_M, Gazetteer
from solver.arrays import Bools, Floats, Shapes
from solver.memo import by_identity
from solver.town import Block, Street, Town, Unit
from solver.trace import Trace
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
            traces = [Trace(street.shape) for street in new]
            marks = [np.linspace(0, trace.length, int(trace.length / 12) + 2) for trace in traces]
            points = [trace.at(own) for trace, own in zip(traces, marks, strict=True)]
            lined = self._are_lined(
                np.vstack([own[:-1] for own in points]), np.vstack([own[1:] for own in points])
            )
            by_street = np.split(lined, np.cumsum([len(own) - 1 for own in marks[:-1]], dtype=int))
            for street, trace, own, own_lined in zip(new, traces, marks, by_street, strict=True):
                self._open_roads[id(street)] = [] if own_lined.all() else _bare_parts(trace, own, own_lined)
        return [road for street in streets for road in self._open_roads[id(street)]]

    def _are_lined(self, starts: Floats, ends: Floats) -> Bools:
        """Whether each piece of a street has a block on both hands."""
        middles, steps = (starts + ends) / 2, ends - starts
        across = steps[:, ::-1] * (1, -1) * LINED_M / np.hypot(*steps.T).clip(1e-9)[:, None]
        rays = shapely.linestrings(
            np.stack((np.vstack((middles, middles)), np.vstack((middles + across, middles - across))), axis=1)
        )
        blocks = self._town.blocks.shapes[np.unique(self._town.blocks.tree.query(rays)[1])]
        # From the blocks' side, as a query indexes the edges of each shape that it is given.
        reached = np.zeros(len(rays), dtype=bool)
        reached[shapely.STRtree(rays).query(blocks, predicate="intersects")[1]] = True
        return reached[: len(middles)] & reached[len(middles) :]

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


def _bare_parts(street: Trace, marks: Floats, lined: Bools) -> list[LineString]:
    runs = marks[np.flatnonzero(np.diff(np.concatenate(([True], lined, [True]))))].reshape(-1, 2).tolist()
    return [
        street.cut(max(start - LINED_M / 3, 0), min(end + LINED_M / 3, street.length))
        for start, end in runs
        if end - start >= min(2.5 * LINED_M, street.length) and end > start
    ]


@by_identity(1)
def backdrop_of(town: Town) -> Backdrop:
    return Backdrop(town)
