"""A unit as the stops of a route, each with the points where links may meet it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Point, Polygon
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Floats
from solver.route import StepKind
from solver.town import Block, Town, Unit
from solver.units import PointUnit, Stretch
from solver.walking.places import Place, outline_places, point_place

_STRAY_M = 30.0
"""A unit that lies farther than this from the block that it names is not on it."""
_STREET_REACH_M, _STREET_BEHIND_M = 30.0, 4.0
"""How far in front of a side its street's axis may lie, and how far behind."""
_BACK_SIDE_M = 50.0
"""A side on a street is the one that a point faces, unless another is nearer by this much."""
_SPOTS = 3


@dataclass(frozen=True, eq=False)
class Stop:
    """One visit. The points of its place go by its kind.

    A lap has its ring's vertices. A stretch has its entry and its exit. A point has the spots where
    the walker may stand, best first.
    """

    unit: str
    kind: StepKind
    place: Place
    part: Polygon | None
    """The block, or the part of one, that it lies on."""


def stops_of_units(town: Town, units: Sequence[Unit]) -> list[Stop]:
    """In the units' order, with a stop for each part of a block."""
    on_parts = [(unit, part) for unit in units for part in _parts(town, unit)]
    parts = list(dict.fromkeys(part for _, part in on_parts if part is not None))
    outlines = dict(zip(parts, outline_places(town, parts), strict=True)) if parts else {}
    stops = []
    for unit, part in on_parts:
        outline = outlines.get(part)
        if isinstance(unit, Stretch):
            ends = shapely.get_coordinates(unit.shape)[[0, -1]]
            kind, place = StepKind.STRETCH, Place(ends, outline.containers if outline else ())
        elif isinstance(unit, Block):
            kind, place = StepKind.LAP, outlines[part]
        elif outline:
            kind, place = StepKind.POINT, Place(_spots(town, unit.shape, outline), outline.containers)
        else:
            kind, place = StepKind.POINT, point_place(town, (unit.shape.x, unit.shape.y))
        stops.append(Stop(unit.key, kind, place, part))
    return stops


def _parts(town: Town, unit: Unit) -> list[Polygon | None]:
    if isinstance(unit, Block):
        return list(shapely.get_parts(unit.shape))
    where = unit.shape if isinstance(unit, PointUnit) else unit.shape.interpolate(0.5, normalized=True)
    named = town.by_key.get(unit.block or "")
    blocks = [named] if named and named.shape.dwithin(where, _STRAY_M) else town.blocks.near(where)
    return [_nearest_part([block.shape for block in blocks], where) if blocks else None]


def _nearest_part(shapes: list[BaseGeometry], where: Point) -> Polygon:
    """Of a block inside another, the inner one."""
    return min(shapely.get_parts(shapes), key=lambda part: (part.distance(where), part.area))


def _spots(town: Town, point: Point, outline: Place) -> Floats:
    """The nearest spot on the side that a point faces, then on others, for when a closure cuts that off."""
    starts = outline.points
    sides = np.roll(starts, -1, axis=0) - starts
    lengths = np.hypot(*sides.T)
    shares = (((point.x, point.y) - starts) * sides).sum(axis=1) / lengths**2
    spots = starts + shares.clip(0, 1)[:, None] * sides
    gaps = np.hypot(*(spots - (point.x, point.y)).T)
    near = np.flatnonzero(gaps <= gaps.min() + _BACK_SIDE_M)
    # The ring is clockwise, so the outside is to the left.
    outwards = sides[near, ::-1] * (-1, 1) / lengths[near, None]
    facing = _face_a_street(town, spots[near], outwards, outline)
    return spots[near[np.argsort(gaps[near] + _BACK_SIDE_M * ~facing, kind="stable")[:_SPOTS]]]


def _face_a_street(town: Town, spots: Floats, outwards: Floats, outline: Place) -> Bools:
    """Without a street layer, any side does that is not a wall shared with a neighbour."""
    if town.streets:
        sights = np.stack([spots - _STREET_BEHIND_M * outwards, spots + _STREET_REACH_M * outwards], axis=1)
        facing, _ = town.streets.tree.query(shapely.linestrings(sights), predicate="intersects")
        return np.isin(np.arange(len(spots)), facing)
    within, _ = town.blocks.tree.query(shapely.points(spots + outwards), predicate="within")
    return np.bincount(within, minlength=len(spots)) <= len(outline.containers)
