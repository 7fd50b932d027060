"""Which corner of a block a spot is, or else how far it is from one that cannot be mistaken.

A block with alleys and recesses has many corners towards the south. Only one may be called its south corner.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from printing.directions.compass import Compass, place_on
from printing.directions.gazetteer import plain
from solver.trace import Trace, bearing, turn_between

_CORNER_DEGREES = 30.0
_SAME_CORNER_M = 15.0
"""Along the outline, as the two ends of a chamfer are."""
_LEAST_LEAD = 0.2
"""The cosine of the widest angle at which one corner is plainly farther in a direction than another."""
_BULGE_M = 3.0
_STRAIGHT_ENOUGH = 0.9

Meeting = tuple[float, str | None, str | None]
"""Where a side begins along a ring, its street, and the street of the side before it."""


@dataclass(frozen=True, slots=True)
class Offset:
    """Where a spot lies from a corner of its block that can be found."""

    corner: tuple[str, str] | Compass
    round_m: float
    """Along the outline: negative if the spot comes first, with the block on the right."""
    straight_m: float
    heading: Compass

    @property
    def is_straight(self) -> bool:
        return self.straight_m >= _STRAIGHT_ENOUGH * abs(self.round_m)


def compass_corner(ring: Trace, distance: float) -> Compass | None:
    """The compass point towards which a corner of a clockwise ring plainly leads all the others, if any."""
    likeliest = place_on(ring, ring.point(distance))
    points = (Compass.nearest(likeliest + turn) for turn in (0, 45, -45))
    return next((point for point in points if _leads(ring, distance, point)), None)


def _leads(ring: Trace, distance: float, point: Compass) -> bool:
    x, y = ring.point(distance)
    east, north = math.sin(math.radians(point)), math.cos(math.radians(point))
    if any((far_x - x) * east + (far_y - y) * north > _BULGE_M for far_x, far_y in ring.vertices):
        return False
    same = min(_SAME_CORNER_M, ring.length / 12)
    rivals = (
        ring.point(at) for at in ring.corners(_CORNER_DEGREES) if abs(_round(ring, at, distance)) > same
    )
    return all(math.cos(math.radians(bearing(rival, (x, y)) - point)) > _LEAST_LEAD for rival in rivals)


def offset_of(ring: Trace, distance: float, meetings: Iterable[Meeting], scale: float = 1.0) -> Offset | None:
    """From the nearest corner that can be found. One with two names is worth twice the walk."""
    corners: list[tuple[int, float, tuple[str, str] | Compass]] = [
        *((1, at, streets) for at, streets in _named_once(meetings)),
        *((2, at, point) for at, point in _compass_corners(ring)),
    ]
    if not corners:
        return None
    _, at, corner = min(corners, key=lambda each: each[0] * (abs(_round(ring, each[1], distance)) + 1))
    ends = ring.point(at), ring.point(distance)
    return Offset(
        corner, _round(ring, at, distance) * scale, math.dist(*ends) * scale, Compass.nearest(bearing(*ends))
    )


def _named_once(meetings: Iterable[Meeting]) -> Iterator[tuple[float, tuple[str, str]]]:
    named = [(at, (one, other)) for at, one, other in meetings if one and other]
    pairs = [frozenset(map(plain, streets)) for _, streets in named]
    counts = Counter(pairs)
    return (each for each, pair in zip(named, pairs, strict=True) if len(pair) == 2 and counts[pair] == 1)


def _compass_corners(ring: Trace) -> Iterator[tuple[float, Compass]]:
    for at in ring.corners(_CORNER_DEGREES):
        turns_right = turn_between(ring.bearing(at - 2, at), ring.bearing(at, at + 2)) > 0
        if turns_right and (point := compass_corner(ring, at)) is not None:
            yield at, point


def _round(ring: Trace, start: float, end: float) -> float:
    """The shorter way from one distance to another: positive if that is clockwise."""
    return (end - start + ring.length / 2) % ring.length - ring.length / 2
