"""What a walker can see on a leg: where it ends, the streets on the way, and which pavement to take.

Axes are often drawn a few metres astray, so the blocks decide on which side of a street a spot lies.
A street is said to be crossed only where its axis and the blocks agree.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import shapely
from shapely import LineString

from printing.directions.compass import Compass, place_on
from printing.directions.corners import Offset, compass_corner, offset_of
from printing.directions.cues import Cue
from printing.directions.gazetteer import plain
from printing.directions.vicinity import Cut, Touch, Vicinity, bearing_of, xy
from solver.arrays import XY
from solver.town import Barrier, BarrierKind, Block, Crossing, Town

_ACROSS = 0.45
"""The sine of the least angle at which a street lies across the way."""
_BRIDGE_REACH_M = 10.0


class Arrival(Enum):
    """Where a leg ends, as to the street that it leads up to."""

    SHORT = auto()
    ACROSS = auto()
    PAST = auto()
    """Beyond a street that opens only on the other pavement, or whose axis is astray."""
    AT = auto()
    """The map cannot tell on which side."""


@dataclass(frozen=True, slots=True)
class Goal:
    """What a leg ends at: a street, or a block where no street says enough, or both."""

    street: Cue | None = None
    arrival: Arrival = Arrival.AT
    block: Cue | None = None
    corner: Compass | None = None
    """Of the block, unless the leg ends on a side."""
    is_plain: bool = False
    """The street lies square across the way, so with a pavement it leaves no doubt of the corner."""
    is_sure: bool = True
    """Whether `corner` tells it from the block's other corners."""
    offset: Offset | None = None
    """What to find it by, if it does not."""

    @property
    def name(self) -> str | None:
        return self.street.street if self.street else None


@dataclass(frozen=True, slots=True)
class Bridge:
    """A footbridge or an underpass, and what it spans."""

    crossing: Crossing
    barrier: Barrier


def same_street(one: str | None, other: str | None) -> bool:
    return one == other or bool(one and other and plain(one) == plain(other))


def on_the_right(near: Vicinity, point: XY, way: complex) -> bool | None:
    """Whether a point is on the right-hand pavement. None off the blocks, or between two that touch."""
    hands = {touch.is_on_the_right(way) for touch in near.touches(point)} - {None}
    return hands.pop() if len(hands) == 1 else None


def goal_of(near: Vicinity, end: XY, way: complex, street: str | None) -> Goal:
    """The street across the end of a leg that arrives in a direction, if there is one."""
    touches = near.touches(end)
    # A block is walked clockwise, so a side that runs to the walker's right looks the way they go.
    across = [
        (name, along, (along * way.conjugate()).imag < 0)
        for touch in touches
        for name, along in touch.faces()
        if name and not same_street(name, street) and abs((along * way.conjugate()).imag) > _ACROSS
    ]
    if across:
        name, along, short = max(across, key=lambda face: abs((face[1] * way.conjugate()).imag))
        both = any(other == name and side != short for other, _, side in across)
        arrival = Arrival.AT if both else Arrival.SHORT if short else Arrival.PAST
        square = abs((along * way.conjugate()).imag) > 0.85 and any(touch.is_corner for touch in touches)
        return Goal(Cue(end, name, bearing=bearing_of(along)), arrival, is_plain=square and not both)
    for name, along in near.axes_across(complex(*end), way):
        if not same_street(name, street):
            return Goal(Cue(end, name, bearing=bearing_of(along)))
    return Goal()


def with_block(goal: Goal, near: Vicinity, end: XY, but: Sequence[Block]) -> Goal:
    """Adds the block that a leg ends on."""
    for touch in sorted(near.touches(end), key=lambda touch: not touch.is_corner):
        if touch.block not in but:
            goal = replace(goal, block=Cue(end, block=touch.block))
            return _at_corner(goal, touch) if touch.is_corner else goal
    return goal


def _at_corner(goal: Goal, touch: Touch) -> Goal:
    ring, names = touch.outline.trace, touch.outline.names
    if (corner := compass_corner(ring, touch.distance)) is not None:
        return replace(goal, corner=corner)
    meetings = [(at, names[side], names[side - 1]) for side, at in enumerate(touch.outline.cuts)]
    offset = offset_of(ring, touch.distance, meetings)
    return replace(goal, corner=place_on(ring, ring.point(touch.distance)), is_sure=False, offset=offset)


def is_crossed(near: Vicinity, cut: Cut, pavement: complex | None) -> bool:
    """Whether a walker steps over the street of a cut. `pavement` points to the one that they keep to."""
    if cut.skew < _ACROSS:
        return False
    # An axis that meets a lone wall enters the block there. Where blocks tile the plane, it parts two.
    walls = [touch for touch in near.touches(xy(cut.at)) if touch.gap < 0.3]
    if len(walls) == 1:
        return False
    return pavement is None or cut.street is None or near.opens_towards(cut.street, cut.at, pavement)


def bridges_on(town: Town, line: LineString) -> tuple[Bridge, ...]:
    found = []
    for crossing in town.crossings.near(line, _BRIDGE_REACH_M) if town.crossings else ():
        for barrier in town.barriers.near(line):
            meeting = shapely.intersection(line, shapely.make_valid(barrier.shape))
            if barrier.kind is not BarrierKind.CLOSURE and meeting.dwithin(crossing.shape, _BRIDGE_REACH_M):
                found.append((crossing.shape.distance(meeting), Bridge(crossing, barrier)))
    # A railway of two tracks, or a bridge drawn in pieces, is told once.
    nearest_last = sorted(found, key=lambda each: -each[0])
    return tuple({bridge.barrier.kind: bridge for _, bridge in nearest_last}.values())
