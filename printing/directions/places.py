"""How a spot is told: on its block, and to someone who comes from nowhere."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, combinations, pairwise

import numpy as np
import shapely
from shapely import Point
from shapely.geometry.base import BaseGeometry

from printing.directions.compass import Compass, final_bearing, first_bearing, place_on
from printing.directions.corners import Offset, compass_corner, offset_of
from printing.directions.cues import Cue
from printing.directions.gazetteer import Gazetteer, plain, spelt_alike
from printing.directions.waymarks import same_street
from solver.arrays import XY
from solver.memo import by_identity
from solver.sides import Side, is_sight_line
from solver.town import BarrierKind, LandmarkKind, Layer, Street, Town
from solver.trace import Trace, bearing, turn_between

CORNER_DEGREES = 30.0
_IN_SIGHT_M = 400.0
"""A corner or a landmark that is farther than this is no help in finding a spot."""
_AVENUE_REACH_M = 800.0
_AVENUE = re.compile(
    r"(?i)^(av(enida)?|b(ou|u)levar|blvd|calzada|carretera|eje|libramiento|perif[eé]rico|viaducto)d?\b"
    r"|\b(ave(nue)?|boulevard|highway|parkway)$"
)
_ROAD_REACH_M = 5_000.0
_LOCALITY_REACH_M = 20_000.0
_SAME_SPOT_M = 5.0
_ONE_JUNCTION_M = 60.0
_CLOSURE_REACH_M = 2.0
"""As for links, a closure that is drawn this close to a block is meant to reach it."""


@dataclass(frozen=True, slots=True)
class Spot:
    """A place on a block's outline."""

    at: XY
    streets: tuple[str, ...]
    """The one ahead and the one behind, as far as they have names and differ."""
    place: Compass
    """Which corner or side of the block it is."""
    is_corner: bool
    rather: Compass | None = None
    """Where its two streets meet more than once: which way it lies from their other meetings."""
    cues: tuple[Cue, ...] = ()
    is_sure: bool = True
    """Whether its streets or its compass point tell it from every other spot of the block."""
    offset: Offset | None = None
    """What to find it by, if they do not."""


@dataclass(frozen=True, slots=True)
class Reference:
    """Something with a name, and where a spot lies from it."""

    names: tuple[str, ...]
    """Two for a corner, and none for a road with no name."""
    metres: float
    heading: Compass
    kind: LandmarkKind | None = None
    at: XY | None = None
    """Its point that is nearest to the spot."""


@dataclass(frozen=True, slots=True)
class Whereabouts:
    at: XY
    corner: Reference | None = None
    landmark: Reference | None = None
    road: Reference | None = None
    locality: Reference | None = None
    avenue: Reference | None = None
    """What a driver would know, where neither the corner nor a landmark is enough."""


@dataclass(frozen=True, slots=True)
class Closure:
    """Where a closure cuts a lap or a stretch."""

    side: int
    """From 0."""
    metres: float
    """From the start of that side."""


def spot_of(ring: Sequence[Side], whole: Trace | None = None, town: Town | None = None) -> Spot:
    """Where the sides of a whole ring begin. With a town, its streets' meetings elsewhere count too."""
    whole = whole or Trace([vertex for side in ring for vertex in side.trace.vertices])
    at, names = whole.vertices[0], [ring[0].street, ring[-1].street]
    if names[0] != names[1] and same_street(*names):
        names = spelt_alike(names)
    ways = first_bearing(whole), final_bearing(whole)
    streets = tuple(dict.fromkeys(filter(None, names)))
    is_corner = abs(turn_between(*ways)) >= CORNER_DEGREES
    others = list(_other_meetings(ring, at, town)) if len(streets) == 2 else []
    rather = _rather(at, others)
    corner = compass_corner(whole, 0.0) if is_corner and len(streets) < 2 else None
    is_sure = corner is not None or (len(streets) == 2 and (rather is not None or not others))
    # A side is called by the way that it looks.
    place = place_on(whole, at) if is_corner else Compass.nearest(whole.bearing(-5, 5) - 90)
    return Spot(
        at,
        streets,
        place if corner is None else corner,
        is_corner,
        rather,
        tuple(Cue(at, name, bearing=way) for name, way in zip(names, ways, strict=True) if name),
        is_sure,
        None if is_sure else _offset_of_start(ring, whole),
    )


def _offset_of_start(ring: Sequence[Side], whole: Trace) -> Offset | None:
    starts = accumulate((side.line.length for side in ring[:-1]), initial=0.0)
    meetings = [(at, ring[index].street, ring[index - 1].street) for index, at in enumerate(starts)]
    return offset_of(whole, 0.0, meetings, sum(side.length_m for side in ring) / whole.length)


def _other_meetings(ring: Sequence[Side], at: XY, town: Town | None) -> Iterator[XY]:
    names = [plain(side.street or "") for side in ring]
    for side, meeting in zip(ring[1:], pairwise(names), strict=True):
        if set(meeting) == {names[0], names[-1]}:
            yield side.trace.vertices[0]
    pair = ring[0].street, ring[-1].street
    near = town.streets.near(Point(at), 2 * _IN_SIGHT_M) if town else []
    own = [street for street in near if any(same_street(street.name, name) for name in pair)]
    for one, other in combinations(own, 2):
        if not same_street(one.name, other.name) and shapely.dwithin(one.shape, other.shape, 1.0):
            meetings = one.shape.intersection(other.shape.buffer(1.0))
            for x, y in shapely.get_coordinates(meetings).tolist():
                if math.dist((x, y), at) > _ONE_JUNCTION_M:
                    yield x, y


def _rather(at: XY, others: Sequence[XY]) -> Compass | None:
    """The compass point towards which a spot leads all the others by most. None if it lies among them."""
    if not others:
        return None

    def lead(point: Compass) -> float:
        ahead = min(math.cos(math.radians(bearing(other, at) - point)) for other in others)
        # North is easier to judge than north-east.
        return ahead - (0.2 if point % 90 else 0.0)

    best = max(Compass, key=lead)
    return best if lead(best) > 0 else None


def whereabouts_of(
    gazetteer: Gazetteer, at: XY, *, rural: bool = False, by_vehicle: bool = False
) -> Whereabouts:
    """Place a spot by the nearest named corner and landmark, or else by a road and a locality.

    For someone who comes `by_vehicle`, the nearest avenue stands in for a landmark.
    """
    town, here = gazetteer.town, Point(at)

    def nearest(candidates: Sequence[tuple[tuple[str, ...], BaseGeometry]]) -> Reference | None:
        if not candidates:
            return None
        names, shape = candidates[int(shapely.distance(here, [shape for _, shape in candidates]).argmin())]
        x, y = shapely.get_coordinates(shapely.shortest_line(shape, here))[0].tolist()
        metres = math.dist((x, y), at) * town.ground_scale(at)
        return Reference(names, metres, Compass.nearest(bearing((x, y), at)), at=(x, y))

    # Most spots are a lap's start, at a corner of its own block.
    corner = nearest(list(_named_corners(gazetteer, here, _SAME_SPOT_M)))
    if corner is None or corner.metres > _SAME_SPOT_M:
        corner = nearest(list(_named_corners(gazetteer, here, _IN_SIGHT_M)))
    marks = [
        each for each in town.landmarks.near(here, _IN_SIGHT_M) if each.kind is not LandmarkKind.LOCALITY
    ]
    landmark = nearest([((each.name,), each.shape) for each in marks if each.name])
    if landmark:
        landmark = replace(landmark, kind=next(each.kind for each in marks if (each.name,) == landmark.names))
    if corner and not rural:
        needs_avenue = by_vehicle and not landmark and not any(map(_AVENUE.search, corner.names))
        avenues = _avenues(town.streets)
        found = avenues.tree.query_nearest(here, _AVENUE_REACH_M).tolist() if needs_avenue and avenues else []
        avenue = nearest([((avenues[index].name or "",), avenues[index].shape) for index in sorted(found)])
        return Whereabouts(at, corner, landmark, avenue=avenue)
    roads = [*town.roads.near(here, _ROAD_REACH_M), *town.streets.near(here, _IN_SIGHT_M)]
    road = nearest(
        [((each.name,) if each.name else (), each.shape) for each in roads if not is_sight_line(each.name)]
    )
    for reach in (_LOCALITY_REACH_M / 10, _LOCALITY_REACH_M):
        places = [each for each in town.landmarks.near(here, reach) if each.kind is LandmarkKind.LOCALITY]
        if locality := nearest([((each.name,), each.shape) for each in places if each.name]):
            break
    return Whereabouts(at, corner, landmark, road, locality)


@by_identity(1)
def _avenues(streets: Layer[Street]) -> Layer[Street]:
    return Layer(street for street in streets if street.name and _AVENUE.search(street.name))


def _named_corners(
    gazetteer: Gazetteer, here: Point, reach: float
) -> Iterator[tuple[tuple[str, ...], Point]]:
    """Those of the nearest few blocks."""
    blocks = gazetteer.town.blocks.near(here, reach)
    gaps = shapely.distance(here, np.array([block.shape for block in blocks], dtype=object))
    for index in np.argsort(gaps, kind="stable")[:8].tolist():
        for outline in gazetteer.outlines(blocks[index]):
            for side, cut in enumerate(outline.cuts):
                ahead, behind = outline.names[side], outline.names[side - 1]
                if ahead and behind and not same_street(ahead, behind):
                    yield (ahead, behind), Point(outline.trace.point(cut))


def closures_on(town: Town, line: shapely.LineString, sides: Sequence[Side]) -> tuple[Closure, ...]:
    """Each place where a closure crosses or touches a walk, in walking order."""
    found = set()
    for barrier in town.barriers.near(line, _CLOSURE_REACH_M) if town.barriers and sides else ():
        if barrier.kind is not BarrierKind.CLOSURE:
            continue
        zone = barrier.shape.buffer(_CLOSURE_REACH_M)
        for index, side in enumerate(sides):
            for piece in shapely.get_parts(shapely.line_merge(side.line.intersection(zone))):
                nearest = shapely.get_point(shapely.shortest_line(piece, barrier.shape), 0)
                share = side.line.project(nearest, normalized=True)
                found.add((index, round(share * side.length_m)))
    return tuple(Closure(*each) for each in sorted(found))
