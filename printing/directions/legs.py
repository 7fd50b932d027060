"""A link as a person would tell it: a few legs, each along one street or across one.

The link itself is a shortest path. It hugs every bend of a block and drifts across streets, where a person
keeps to one pavement and crosses at a corner.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely import LineString

from printing.directions.compass import SIGHT_M, Compass, Turn, final_bearing, first_bearing
from printing.directions.cues import Cue
from printing.directions.gazetteer import Beside, Gazetteer, spelt_alike
from printing.directions.link_parts import CORNER_DEGREES as CORNER_DEGREES
from printing.directions.link_parts import SHARP_DEGREES as SHARP_DEGREES
from printing.directions.link_parts import SHORTEST_LEG_M as SHORTEST_LEG_M
from printing.directions.link_parts import SHORTEST_STREET_M as SHORTEST_STREET_M
from printing.directions.link_parts import STRAIGHT_ENOUGH as STRAIGHT_ENOUGH
from printing.directions.link_parts import WIDEST_STREET_M as WIDEST_STREET_M
from printing.directions.link_parts import LinkParts, is_bent
from printing.directions.places import Whereabouts, whereabouts_of
from printing.directions.vicinity import TOUCH_M, Cut, bearing_of, way_of, xy
from printing.directions.waymarks import (
    Arrival,
    Bridge,
    Goal,
    bridges_on,
    goal_of,
    is_crossed,
    on_the_right,
    same_street,
    with_block,
)
from solver.rides import are_rides
from solver.route import Step
from solver.sides import Stretch
from solver.town import Block
from solver.trace import Trace

_MOST_ROADS = 2


@dataclass(frozen=True, slots=True, kw_only=True)
class Leg:
    line: LineString
    length_m: float
    turn: Turn | None
    """From the walker's heading so far. None where they have none."""
    heading: Compass
    """The way to the leg's end or, if it is winding, the way it sets off."""
    street: str | None = None
    crossing: bool = False
    """The leg only goes across the streets of `crosses`, or else to the other pavement of `street`."""
    winding: bool = False
    """It follows the bends of its street or, if that has no name, the outline of the block `beside` it."""
    crosses: tuple[str, ...] = ()
    beside: tuple[Beside, ...] = ()
    """What to steer by where the street has no name."""
    through: tuple[Block, ...] = ()
    """The enclosing blocks that a leg of an access link runs through."""
    passes: tuple[str, ...] = ()
    """Streets that it meets and need not cross."""
    on_road: bool = False
    """It follows a road that has no name, and no blocks to steer by."""
    crosses_unnamed: bool = False
    """A crossing takes in a street with no name too."""
    goal: Goal = field(default_factory=Goal)
    ends_on_the_right: bool | None = None
    """The pavement to end on. None where that goes without saying, or there is none."""
    along_m: float | None = None
    """Where it begins on the other pavement: the walk along that one, before crossing."""
    bridges: tuple[Bridge, ...] = ()
    ride: bool = False
    bearing: float | None = None
    """Where the map knows of no road: degrees from north, as the crow flies."""
    cues: tuple[Cue, ...] = ()
    via: tuple[str, ...] = ()
    """The main roads of a ride between places."""
    destination: Whereabouts | None = None
    """Where a ride ends."""

    @property
    def facing(self) -> float | None:
        """The walker's bearing at its end. None if they have just turned to cross, or come from afar."""
        unsure = self.along_m is not None or self.ride or self.bearing is not None
        return None if unsure else final_bearing(self.line)


def split_legs(gazetteer: Gazetteer, link: Step, heading: float | None) -> tuple[Leg, ...]:
    """`heading` is the walker's bearing on reaching the link. A link of a single step has no legs."""
    if link.line.length <= TOUCH_M:
        return ()
    if link.ride:
        return (_ride(gazetteer, link),)
    parts = LinkParts(gazetteer, link)
    reader = _LinkReader(gazetteer, link, parts)
    legs = []
    for stretch, through in parts.stretches():
        legs.append(leg := reader.leg(stretch, through, heading))
        heading = leg.facing
    return tuple(map(_leading_to, legs, [*legs[1:], None]))


def _leading_to(leg: Leg, following: Leg | None) -> Leg:
    """A leg with nothing else to end at ends where the next one's street begins."""
    if (
        following is None
        or not following.street
        or leg.crossing
        or leg.goal.street
        or leg.goal.corner is not None
        or same_street(following.street, leg.street)
    ):
        return leg
    cue = Cue(Trace(following.line).vertices[0], following.street, bearing=first_bearing(following.line))
    return replace(leg, goal=replace(leg.goal, street=cue), cues=(*leg.cues, cue))


class _LinkReader:
    """What there is to say of each part of a link."""

    def __init__(self, gazetteer: Gazetteer, link: Step, parts: LinkParts) -> None:
        self._gazetteer, self._parts, self._near = gazetteer, parts, parts.near
        self._scale = link.length_m / parts.trace.length

    def leg(self, stretch: Stretch, through: tuple[Block, ...], heading: float | None) -> Leg:
        line, part = self._parts.part(stretch.start, stretch.end)
        bearing = part.bearing(0, part.length)
        leg = Leg(
            line=line,
            length_m=part.length * self._scale,
            turn=None,
            heading=Compass.nearest(bearing),
            street=stretch.name or None,
            on_road=stretch.name == "",
            through=through,
            bridges=bridges_on(self._gazetteer.town, line),
        )
        if not through and self._parts.is_hop(stretch.start, stretch.end):
            leg = self._hop(leg, part)
        else:
            leg, bearing = self._walk(leg, part)
        turn = None if heading is None or leg.bearing is not None else Turn.between(heading, bearing)
        return replace(leg, turn=turn, heading=Compass.nearest(bearing))

    def _cuts(self, part: Trace) -> list[Cut]:
        near, cuts = self._near, self._near.cuts(part)
        if any(near.has_block(correction.block) for correction in self._gazetteer.corrections):
            cuts = [replace(cut, street=near.street_at(cut.at, cut.way)) for cut in cuts]
        names = spelt_alike([cut.street for cut in cuts])
        return [
            cut if cut.street == name else replace(cut, street=name)
            for cut, name in zip(cuts, names, strict=True)
        ]

    def _hop(self, leg: Leg, part: Trace) -> Leg:
        cuts = [cut for cut in self._cuts(part) if 0.3 < cut.distance < part.length - 0.3]
        crosses, street, cues = _names_of(cuts), None, _cues_of(cuts)
        if not cuts:
            # With no axis to go by, two sides of one name that face each other are one street's.
            way = way_of(part.bearing(0, part.length))
            left, reached = (
                {
                    name
                    for touch in self._near.touches(part.vertices[end])
                    for name, along in touch.faces()
                    if name and sign * (along * way.conjugate()).imag > 0.7
                }
                for end, sign in ((0, -1), (-1, 1))
            )
            street = min(left & reached, default=None)
            cues = [Cue(part.point(part.length / 2), street, bearing=bearing_of(way * 1j))] if street else []
        unnamed = bool(crosses) and any(cut.street is None for cut in cuts)
        return replace(
            leg, crossing=True, street=street, crosses=crosses, crosses_unnamed=unnamed, cues=tuple(cues)
        )

    def _walk(self, leg: Leg, part: Trace) -> tuple[Leg, float]:
        """Also the bearing on which the walker sets off."""
        near, (start, *_, end) = self._near, part.vertices
        beside, winding = self._steering(leg, part)
        bearing = first_bearing(part) if winding else part.bearing(0, part.length)

        setting_off, arriving = way_of(first_bearing(part)), way_of(final_bearing(part))
        first = last = along_m = None
        if leg.street and not leg.through:
            setting_off = near.course(complex(*start), setting_off, leg.street)
            arriving = near.course(complex(*end), arriving, leg.street)
            first, last = on_the_right(near, start, setting_off), on_the_right(near, end, arriving)
        if {first, last} == {True, False}:
            along_m, course = leg.length_m, setting_off + arriving
            # On a straight street the walker goes the street's way, and not the diagonal's.
            if not winding and abs(course) > 1.9:
                along_m *= max(math.cos(math.radians(bearing_of(course) - bearing)), 0.5)
                bearing = bearing_of(course) if part.length < 2 * WIDEST_STREET_M else bearing

        goal = Goal() if leg.through else goal_of(near, end, arriving, leg.street)
        crossed, passed, goal = self._streets_met(part, leg, goal, last if first is None else first)
        if None in (first, last):
            crossed = [*self._own_street_crossed(part, leg), *crossed]
        one_block = not near.blocks_at(start).isdisjoint(near.blocks_at(end))
        if last is None or winding or not goal.is_plain or goal.arrival is Arrival.PAST:
            fuller = with_block(goal, near, end, leg.through)
            goal = goal if one_block and not goal.street and fuller.corner is None else fuller
        # Only who has just walked round a block is sure to be on its pavement, and to stay on it.
        stays = one_block and goal.is_plain and first == last and start == self._parts.trace.vertices[0]

        is_told = leg.street or leg.on_road or beside or leg.through
        cues = [
            *_cues_along(part, leg.street),
            *(cue for cue in (goal.street, goal.block) if cue),
            *_cues_of([*crossed, *passed]),
            *(_cue_of(block, leg.line) for block in (*(each.block for each in beside), *leg.through)),
        ]
        return replace(
            leg,
            winding=winding,
            crosses=_names_of(crossed),
            passes=tuple(name for name in _names_of(passed) if name not in _names_of(crossed)),
            beside=tuple(beside),
            goal=goal,
            ends_on_the_right=None if stays else last,
            along_m=along_m,
            bearing=None if is_told or not self._parts.is_uncharted(part) else bearing,
            cues=tuple(cues),
        ), bearing

    def _steering(self, leg: Leg, part: Trace) -> tuple[list[Beside], bool]:
        """The blocks to steer by where there is no street, and whether there are bends to follow."""
        gazetteer = self._gazetteer
        if leg.street or leg.on_road:
            return [], is_bent(part)
        skirted = gazetteer.block_skirted(leg.line) if is_bent(part) else None
        beside = [skirted] if skirted else gazetteer.blocks_beside(leg.line, leg.through)
        if leg.through:
            enclosed = [inner for block in leg.through for inner in gazetteer.blocks_inside(block)]
            beside = [each for each in beside if each.block in enclosed]
        return beside, bool(skirted and beside)

    def _streets_met(
        self, part: Trace, leg: Leg, goal: Goal, keeps_right: bool | None
    ) -> tuple[list[Cut], list[Cut], Goal]:
        """Those crossed and those passed. The goal is told apart, and learns whether it is crossed."""
        crossed: list[Cut] = []
        passed: list[Cut] = []
        for cut in self._cuts(part):
            if not cut.street or same_street(cut.street, leg.street):
                continue
            way = way_of(part.bearing(cut.distance - SIGHT_M, cut.distance + SIGHT_M))
            pavement = None if keeps_right is None else way * (-1j if keeps_right else 1j)
            inner = 0.3 < cut.distance < part.length - 0.3
            over = inner and is_crossed(self._near, cut, pavement)
            if same_street(cut.street, goal.name) and part.length - cut.distance < WIDEST_STREET_M:
                if over and goal.arrival is not Arrival.SHORT:
                    goal = replace(goal, arrival=Arrival.ACROSS, street=_cues_of([cut])[0])
                    crossed.append(cut)
            elif over:
                crossed.append(cut)
            elif math.dist(xy(cut.at), self._parts.trace.vertices[0]) > 0.9 and cut.distance > 1e-6:
                passed.append(cut)
        return crossed, passed, goal

    def _own_street_crossed(self, part: Trace, leg: Leg) -> list[Cut]:
        """Where the blocks do not show both pavements, the axis tells whether the walker changes sides."""
        if not leg.street:
            return []
        own = [cut for cut in self._cuts(part) if same_street(cut.street, leg.street)]
        over = [cut for cut in own if 0.3 < cut.distance < part.length - 0.3]
        changes = len(over) % 2 and is_crossed(self._near, over[0], None)
        return [replace(over[0], street=leg.street)] if changes else []


def _ride(gazetteer: Gazetteer, link: Step) -> Leg:
    """Tell a whole ride as one leg: the driver needs the place to get to, and finds the turns."""
    town, trace = gazetteer.town, Trace(link.line)
    bearing = trace.bearing(0, trace.length)
    # Within a town the line is a walker's shortest way, which may be no way for a vehicle.
    between_places = are_rides(town, np.array(link.start), np.array(link.end))
    roads = LinkParts(gazetteer, link).roads() if between_places else []
    main = sorted((road for road in roads if road.name), key=lambda road: -road.length)[:_MOST_ROADS]
    rural = not town.blocks.near(shapely.Point(link.end), TOUCH_M)
    is_direct = link.off_road and (between_places or rural) and all(road.name is None for road in roads)
    met = sorted(town.streets.near(link.line), key=lambda street: _first_met(link.line, street.shape))
    return Leg(
        line=link.line,
        length_m=link.length_m,
        turn=None,
        heading=Compass.nearest(bearing),
        crosses=tuple(dict.fromkeys(street.name for street in met if street.name)),
        ride=True,
        bearing=bearing if is_direct else None,
        via=tuple(dict.fromkeys(road.name for road in roads if road.name and road in main)),
        destination=whereabouts_of(gazetteer, link.end, rural=rural, by_vehicle=True),
    )


def _first_met(line: LineString, other: LineString) -> float:
    return float(line.project(shapely.get_point(shapely.shortest_line(line, other), 0)))


def _names_of(cuts: Iterable[Cut]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(cut.street for cut in cuts if cut.street))


def _cues_along(part: Trace, street: str | None) -> list[Cue]:
    middle = part.length / 2
    way = part.bearing(middle - SIGHT_M, middle + SIGHT_M)
    return [Cue(part.point(middle), street, bearing=way)] if street else []


def _cues_of(cuts: Iterable[Cut]) -> list[Cue]:
    return [Cue(xy(cut.at), cut.street, bearing=bearing_of(cut.way)) for cut in cuts if cut.street]


def _cue_of(block: Block, line: LineString) -> Cue:
    x, y = shapely.get_coordinates(shapely.shortest_line(block.shape, line.centroid))[0].tolist()
    return Cue((x, y), block=block)
