"""Headings and turns, as coarse as a walker can judge them."""

from enum import Enum, IntEnum, auto

from shapely import LineString

from solver.arrays import XY
from solver.trace import Trace, bearing, turn_between

SIGHT_M = 15.0
"""A walker's heading is that of the last or the next so many metres."""


class Compass(IntEnum):
    """Degrees clockwise from north."""

    NORTH = 0
    NORTHEAST = 45
    EAST = 90
    SOUTHEAST = 135
    SOUTH = 180
    SOUTHWEST = 225
    WEST = 270
    NORTHWEST = 315

    @classmethod
    def nearest(cls, bearing: float) -> "Compass":
        return cls(round(bearing / 45) % 8 * 45)


class Turn(Enum):
    STRAIGHT = auto()
    SLIGHT_RIGHT = auto()
    RIGHT = auto()
    BACK = auto()
    LEFT = auto()
    SLIGHT_LEFT = auto()

    @classmethod
    def between(cls, before: float, after: float) -> "Turn":
        degrees = turn_between(before, after)
        if abs(degrees) < 25:
            return cls.STRAIGHT
        if abs(degrees) < 60:
            return cls.SLIGHT_RIGHT if degrees > 0 else cls.SLIGHT_LEFT
        if abs(degrees) < 155:
            return cls.RIGHT if degrees > 0 else cls.LEFT
        return cls.BACK


def place_on(ring: Trace, point: XY) -> Compass:
    """Which corner or side of a ring a point is at."""
    (west, *_, east), (south, *_, north) = map(sorted, zip(*ring.vertices, strict=True))
    # Stretched to a square, so that a long block has a north-west corner too.
    across = (point[0] - west) / max(east - west, 1e-9), (point[1] - south) / max(north - south, 1e-9)
    return Compass.nearest(bearing((0.5, 0.5), across))


def first_bearing(line: LineString | Trace) -> float:
    trace = line if isinstance(line, Trace) else Trace(line)
    return trace.bearing(0, _sight(trace))


def final_bearing(line: LineString | Trace) -> float:
    trace = line if isinstance(line, Trace) else Trace(line)
    return trace.bearing(trace.length - _sight(trace), trace.length)


def _sight(trace: Trace) -> float:
    return min(SIGHT_M, trace.length / 8 if trace.closed else trace.length)
