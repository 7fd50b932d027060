"""A link as a person would tell it: a few legs, each along one street or across one.

The link itself is a shortest path. It hugs every bend of a block and drifts across streets.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString

from printing.directions.cues import Cue
from printing.directions.gazetteer import TOUCH_M, Beside, Gazetteer, plain, spelt_alike
from solver.route import Step, StepKind
from solver.sides import PIECE_M, Stretch, join_pieces
from solver.town import Block
from solver.trace import Trace, turn_between

SIGHT_M = 15.0
"""A walker's heading is that of the last or the next so many metres."""
SHORTEST_LEG_M = 5.0
SHORTEST_STREET_M = 20.0
WIDEST_STREET_M = 40.0
CORNER_DEGREES = 35.0
SHARP_DEGREES = 70.0
"""A street that bends less than this is still one leg."""
STRAIGHT_ENOUGH = 0.94
"""The least ratio of the crow's flight to the walk for which one heading describes a leg."""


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


@dataclass(frozen=True, slots=True, kw_only=True)
class Leg:
    line: LineString
    length_m: float
    turn: Turn | None
    """From the walker's heading so far. None where they have none yet."""
    heading: Compass
    """The way to the leg's end or, if it is winding, the way it sets off."""
    street: str | None = None
    crossing: bool = False
    """The leg only goes across the street or the junction of `crosses`."""
    winding: bool = False
    """It follows the bends of its street or, if that has no name, the outline of the block `beside` it."""
    crosses: tuple[str, ...] = ()
    beside: tuple[Beside, ...] = ()
    """What to steer by where the street has no name."""
    through: tuple[Block, ...] = ()
    """The enclosing blocks that a leg of an access link runs through."""

    @property
    def cues(self) -> tuple[Cue, ...]:
        trace = Trace(self.line)
        at, way = trace.point(trace.length / 2), trace.bearing(0, trace.length)
        return (
            *([Cue(at, self.street, bearing=way)] if self.street else []),
            *(Cue(at, name, bearing=way + 90) for name in self.crosses),
            *(Cue(at, block=block) for block in (*(each.block for each in self.beside), *self.through)),
        )


def split_legs(gazetteer: Gazetteer, link: Step, heading: float | None) -> tuple[Leg, ...]:
    """`heading` is the walker's bearing on reaching the link. A link of a step or two has no legs."""
    trace = Trace(link.line)
    if trace.length < 2 * TOUCH_M:
        return ()
    legs = []
    for stretch in _stretches(gazetteer, trace):
        line = trace.cut(stretch.start, stretch.end)
        leg = _leg(gazetteer, line, stretch.name, link.length_m / trace.length, heading)
        through = gazetteer.blocks_entered(line) if link.kind is StepKind.ACCESS else ()
        legs.append(replace(leg, through=tuple(through)))
        heading = final_bearing(line)
    return tuple(legs)


def first_bearing(line: LineString) -> float:
    trace = Trace(line)
    return trace.bearing(0, _sight(trace))


def final_bearing(line: LineString) -> float:
    trace = Trace(line)
    return trace.bearing(trace.length - _sight(trace), trace.length)


def _sight(trace: Trace) -> float:
    return min(SIGHT_M, trace.length / 8 if trace.closed else trace.length)


def _stretches(gazetteer: Gazetteer, trace: Trace) -> list[Stretch]:
    corners = [
        at for at in trace.corners(CORNER_DEGREES) if SHORTEST_LEG_M < at < trace.length - SHORTEST_LEG_M
    ]
    named: list[Stretch] = []
    for start, end in pairwise([0.0, *corners, trace.length]):
        between = Trace(trace.cut(start, end))
        marks = between.pieces(PIECE_M)
        named += join_pieces(gazetteer.streets_along(between.at(marks)), marks + start, SHORTEST_STREET_M)
    for stretch, name in zip(named, spelt_alike([stretch.name for stretch in named]), strict=True):
        stretch.name = name
    sharp = trace.corners(SHARP_DEGREES)
    _bridge_gaps(named, corners)
    stretches: list[Stretch] = []
    for stretch in named:
        for part in [stretch] if stretch.name else _straightened(trace, stretch):
            if stretches and part.start not in sharp and _goes_on(gazetteer, trace, stretches[-1], part):
                stretches[-1].end = part.end
            else:
                stretches.append(part)
    return stretches


def _bridge_gaps(stretches: Sequence[Stretch], corners: Sequence[float]) -> None:
    """A street keeps its name across a square, and past the mouth of another street."""
    for before, gap, after in zip(stretches, stretches[1:], stretches[2:], strict=False):
        longest = WIDEST_STREET_M if gap.name else 2 * WIDEST_STREET_M
        turns = gap.start in corners or after.start in corners
        if before.name and before.name == after.name and gap.length < longest and not turns:
            gap.name = before.name


def _goes_on(gazetteer: Gazetteer, trace: Trace, before: Stretch, after: Stretch) -> bool:
    """Whether two stretches are one street or, having no name, skirt one block."""
    if before.name or after.name:
        return before.name == after.name
    if any(_is_crossing(gazetteer, trace.cut(part.start, part.end)) for part in (before, after)):
        return False
    return gazetteer.block_skirted(trace.cut(before.start, after.end)) is not None


def _straightened(trace: Trace, stretch: Stretch) -> list[Stretch]:
    """Cuts a way with no name until the compass describes each part."""
    line = trace.cut(stretch.start, stretch.end)
    if stretch.length < WIDEST_STREET_M or _straightness(line) >= STRAIGHT_ENOUGH:
        return [stretch]
    marks = np.linspace(stretch.start + SIGHT_M, stretch.end - SIGHT_M, 50)
    chord = LineString([line.coords[0], line.coords[-1]])
    bend = float(marks[shapely.distance(shapely.points(trace.at(marks)), chord).argmax()])
    halves = Stretch(None, stretch.start, bend), Stretch(None, bend, stretch.end)
    return [part for half in halves for part in _straightened(trace, half)]


def _straightness(line: LineString) -> float:
    first, *_, last = shapely.get_coordinates(line).tolist()
    return float(math.dist(first, last) / line.length)


def _leg(
    gazetteer: Gazetteer, line: LineString, street: str | None, scale: float, heading: float | None
) -> Leg:
    trace = Trace(line)
    bends = trace.length > WIDEST_STREET_M and _straightness(line) < STRAIGHT_ENOUGH
    skirted = gazetteer.block_skirted(line) if bends and not street else None
    winding = bends and bool(street or skirted)
    bearing = first_bearing(line) if winding else trace.bearing(0, trace.length)
    across = gazetteer.streets_across(line)
    crossing = _is_crossing(gazetteer, line)
    if crossing and not across:
        across = [gazetteer.street_at(trace.point(trace.length / 2), bearing + 90)]
    beside = [skirted] if skirted else [] if crossing or street else gazetteer.blocks_beside(line)
    crosses = [
        name for name in spelt_alike(across) if name and (crossing or plain(name) != plain(street or ""))
    ]
    return Leg(
        line=line,
        length_m=trace.length * scale,
        turn=None if heading is None else Turn.between(heading, bearing),
        heading=Compass.nearest(bearing),
        street=None if crossing else street,
        crossing=crossing,
        winding=winding,
        crosses=tuple(dict.fromkeys(crosses)),
        beside=tuple(beside),
    )


def _is_crossing(gazetteer: Gazetteer, line: LineString) -> bool:
    """Whether a leg is short, and goes from one block to another with most of it clear of both."""
    if line.length > WIDEST_STREET_M:
        return False
    trace = Trace(line)
    blocks = gazetteer.town.blocks
    left, reached = (blocks.near(end, TOUCH_M) for end in shapely.points(trace.points[[0, -1]]))
    if not left or not reached or any(block in left for block in reached):
        return False
    points = shapely.points(trace.at(np.linspace(0.1, 0.9, 9) * trace.length))
    shapes = [block.shape for block in blocks.near(line, TOUCH_M)]
    clear = shapely.distance(points[:, None], shapes).min(axis=1) > min(TOUCH_M, trace.length / 5)
    return bool(clear.mean() > 0.5)
