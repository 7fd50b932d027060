"""A link as a person would tell it: a few legs, each along one street or across one.

The link itself is a shortest path. It hugs every bend of a block and drifts across streets, where a person
keeps to one pavement and crosses at a corner.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString

from printing.directions.compass import SIGHT_M, Compass, Turn, final_bearing, first_bearing
from printing.directions.cues import Cue
from printing.directions.gazetteer import Beside, Gazetteer, spelt_alike
from printing.directions.vicinity import STREET_REACH_M, TOUCH_M, Cut, bearing_of, way_of, xy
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
from solver.arrays import Floats
from solver.matching import NO_LINE, as_complex
from solver.route import Step, StepKind
from solver.sides import PIECE_M, Stretch, join_pieces
from solver.town import Block
from solver.trace import Trace

SHORTEST_LEG_M = 5.0
SHORTEST_STREET_M = 20.0
WIDEST_STREET_M = 40.0
CORNER_DEGREES = 35.0
SHARP_DEGREES = 70.0
"""A street that bends less than this is still one leg."""
STRAIGHT_ENOUGH = 0.94
"""The least ratio of the crow's flight to the walk for which one heading describes a leg."""
_FRONTAGE_M = 16.0
"""A step from one block to another that passes so much of either goes along a street, not across it."""
_LANE_REACH_M = 8.0
"""Inside a block, a way farther than this from an axis is not on it."""
_OPEN_COUNTRY_M = 150.0
"""Near blocks, only a leg this long with nothing on the map beside it is told by its bearing."""
_SHORTEST_ROAD_M = 250.0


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

    @property
    def facing(self) -> float | None:
        """The walker's bearing at its end. None if they have just turned to cross, or come from afar."""
        unsure = self.along_m is not None or self.ride or self.bearing is not None
        return None if unsure else final_bearing(self.line)


def split_legs(gazetteer: Gazetteer, link: Step, heading: float | None) -> tuple[Leg, ...]:
    """`heading` is the walker's bearing on reaching the link. A link of a single step has no legs."""
    if link.line.length <= TOUCH_M:
        return ()
    reader = _LinkReader(gazetteer, link)
    if link.ride:
        return reader.ride()
    legs = []
    for stretch, through in reader.stretches():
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
        or following.street == leg.street
    ):
        return leg
    cue = Cue(Trace(following.line).vertices[0], following.street, bearing=first_bearing(following.line))
    return replace(leg, goal=replace(leg.goal, street=cue), cues=(*leg.cues, cue))


class _LinkReader:
    def __init__(self, gazetteer: Gazetteer, link: Step) -> None:
        self._gazetteer, self._link = gazetteer, link
        self._trace, self._near = Trace(link.line), gazetteer.vicinity(link.line)
        self._scale = link.length_m / self._trace.length
        self._parts = {(0.0, self._trace.length): (link.line, self._trace)}
        self._hops: dict[tuple[float, float], bool] = {}

    def _part(self, start: float, end: float) -> tuple[LineString, Trace]:
        if (start, end) not in self._parts:
            line = self._trace.cut(start, end)
            self._parts[start, end] = line, Trace(line)
        return self._parts[start, end]

    # Where the legs begin and end.

    def stretches(self) -> Iterable[tuple[Stretch, tuple[Block, ...]]]:
        """Each with the blocks that it runs through. No leg is partly in a block and partly in the street."""
        for start, end, through in self._inside_and_outside():
            for stretch in self._stretches(start, end, through):
                yield stretch, through

    def _inside_and_outside(self) -> list[tuple[float, float, tuple[Block, ...]]]:
        line, length = self._link.line, self._trace.length
        entered = self._gazetteer.blocks_entered(line) if self._link.kind is StepKind.ACCESS else []
        if not entered:
            return [(0.0, length, ())]
        marks = np.linspace(0, length, int(length / 2) + 2)
        x, y = self._trace.at((marks[1:] + marks[:-1]) / 2).T
        inside = [shapely.contains_xy(block.shape.buffer(-0.05), x, y) for block in entered]
        runs = join_pieces(["in" if each else None for each in np.any(inside, axis=0)], marks, SHORTEST_LEG_M)
        if not any(run.name for run in runs):
            return [(0.0, length, tuple(entered))]
        return [
            (
                run.start,
                run.end,
                tuple(
                    block
                    for block, own in zip(entered, inside, strict=True)
                    if run.name and own[(marks[:-1] >= run.start) & (marks[1:] <= run.end)].any()
                ),
            )
            for run in runs
        ]

    def _stretches(self, start: float, end: float, through: Sequence[Block]) -> list[Stretch]:
        trace = self._trace
        corners = [
            at for at in trace.corners(CORNER_DEGREES) if start + SHORTEST_LEG_M < at < end - SHORTEST_LEG_M
        ]
        named: list[Stretch] = []
        for first, last in pairwise([start, *corners, end]):
            if not corners and not through and self._is_hop(first, last):
                return [Stretch(None, first, last)]
            between = self._part(first, last)[1]
            marks = between.pieces(PIECE_M)
            own = join_pieces(self._names(between.at(marks), through), marks + first, SHORTEST_STREET_M)
            for stretch in own:
                # Such a gap between blocks is only a junction.
                if stretch.name == "" and stretch.length < WIDEST_STREET_M and trace.length < _OPEN_COUNTRY_M:
                    stretch.name = None
            own[0].start, own[-1].end = first, last
            named += self._ending_at_bends(own)
        for stretch, name in zip(named, spelt_alike([stretch.name for stretch in named]), strict=True):
            stretch.name = name or stretch.name
        sharp = trace.corners(SHARP_DEGREES)
        _bridge_gaps(named, corners)
        stretches: list[Stretch] = []
        for stretch in named:
            for part in self._straightened(stretch) if stretch.name is None else [stretch]:
                if stretches and part.start not in sharp and self._goes_on(stretches[-1], part):
                    stretches[-1].end = part.end
                else:
                    stretches.append(part)
        return stretches

    def _ending_at_bends(self, stretches: list[Stretch]) -> list[Stretch]:
        """A name changes somewhere in a junction. The link bends at a block, which the walker can see."""
        for before, after in pairwise(stretches):
            low, high = before.start + SHORTEST_LEG_M, after.end - SHORTEST_LEG_M
            bends = [(abs(at - after.start), at) for at in self._trace.distances.tolist() if low < at < high]
            if bends and min(bends)[0] < SHORTEST_STREET_M:
                before.end = after.start = min(bends)[1]
        return stretches

    def _names(self, points: Floats, through: Sequence[Block]) -> list[str | None]:
        if not through:
            return self._near.streets_along(points)
        if math.dist(points[0], points[-1]) < SHORTEST_STREET_M:
            return [None] * (len(points) - 1)
        # Inside a block only a lane that is itself inside gives a name, never the street beyond the wall.
        path = as_complex(points)
        lanes, ways = self._near.axes.match(path, _LANE_REACH_M)
        feet = (path[1:] + path[:-1]) / 2 + ways
        inside = shapely.contains_xy(self._gazetteer.core(through[-1]), feet.real, feet.imag)
        named = np.where(inside, lanes, NO_LINE).tolist()
        return [None if lane == NO_LINE else self._near.streets[lane].name for lane in named]

    def _goes_on(self, before: Stretch, after: Stretch) -> bool:
        """Whether two stretches are one street or, having no name, go straight on or skirt one block."""
        if before.name is not None or after.name is not None:
            return before.name == after.name
        if any(self._is_hop(part.start, part.end) for part in (before, after)):
            return False
        line, both = self._part(before.start, after.end)
        straight_on = _straightness(both) > (1 + STRAIGHT_ENOUGH) / 2
        return straight_on or self._gazetteer.block_skirted(line) is not None

    def _straightened(self, stretch: Stretch) -> list[Stretch]:
        """Cuts a way with no name until the compass describes each part."""
        part = self._part(stretch.start, stretch.end)[1]
        if not _bends(part):
            return [stretch]
        inner = (part.distances > SHORTEST_LEG_M) & (part.distances < part.length - SHORTEST_LEG_M)
        if not inner.any():
            return [stretch]
        chord = LineString([part.vertices[0], part.vertices[-1]])
        farthest = shapely.distance(shapely.points(part.points[inner]), chord).argmax()
        bend = stretch.start + float(part.distances[inner][farthest])
        halves = Stretch(None, stretch.start, bend), Stretch(None, bend, stretch.end)
        return [each for half in halves for each in self._straightened(half)]

    def _is_hop(self, start: float, end: float) -> bool:
        """Whether a part is short, and goes from one block to another without going along either."""
        if (start, end) not in self._hops:
            short = end - start <= WIDEST_STREET_M
            self._hops[start, end] = short and self._only_crosses(self._part(start, end)[1])
        return self._hops[start, end]

    def _only_crosses(self, part: Trace) -> bool:
        near = self._near
        left, reached = ({touch.block.key for touch in near.touches(part.vertices[at])} for at in (0, -1))
        if not left or not reached or left & reached:
            return False
        if part.length < _FRONTAGE_M:
            return True
        ends = left | reached
        walls = near.walls.only(np.array([face.block.key in ends for face in near.faces])[near.walls.owners])
        chord = complex(*part.vertices[-1]) - complex(*part.vertices[0])
        points = as_complex(part.at(_NINE_SHARES * part.length))[:, None]
        along = ((points - walls.starts) / walls.spans).real
        cosines = np.abs((walls.spans * chord.conjugate()).real) / np.abs(walls.spans * chord)
        beside = (along > 0) & (along < 1) & (np.abs(walls.ways_from(points)) < 1.5 * STREET_REACH_M)
        return bool((beside * cosines * (cosines > 0.6)).max(axis=1).mean() * part.length < _FRONTAGE_M)

    # What there is to say of each.

    def leg(self, stretch: Stretch, through: tuple[Block, ...], heading: float | None) -> Leg:
        line, part = self._part(stretch.start, stretch.end)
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
        if not through and self._is_hop(stretch.start, stretch.end):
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
        near, street, (start, *_, end) = self._near, leg.street, part.vertices
        bends = _bends(part)
        skirted = self._gazetteer.block_skirted(leg.line) if bends and not (street or leg.on_road) else None
        winding = bends and bool(street or leg.on_road or skirted)
        bearing = first_bearing(part) if winding else part.bearing(0, part.length)
        setting_off, arriving = way_of(first_bearing(part)), way_of(final_bearing(part))
        first = last = along_m = None
        if street and not leg.through:
            setting_off = near.course(complex(*start), setting_off, street)
            arriving = near.course(complex(*end), arriving, street)
            first, last = on_the_right(near, start, setting_off), on_the_right(near, end, arriving)
        if None not in (first, last) and first != last:
            along_m = leg.length_m
            course = setting_off + arriving
            if not bends and abs(course) > 1.9:
                chord = complex(*end) - complex(*start)
                along_m *= max((course / abs(course) * chord.conjugate()).real / abs(chord), 0.5)
                bearing = bearing_of(course) if part.length < 2 * WIDEST_STREET_M else bearing
        goal = Goal() if leg.through else goal_of(near, end, arriving, street)
        crossed, passed, goal = self._streets_met(part, leg, goal, last if first is None else first)
        beside = (
            [skirted]
            if skirted
            else []
            if street or leg.on_road
            else self._gazetteer.blocks_beside(leg.line, leg.through)
        )
        if last is None or bends or not goal.is_plain or goal.arrival is Arrival.PAST:
            goal = with_block(goal, near, end, leg.through)
        blocks = ({touch.block.key for touch in near.touches(point)} for point in (start, end))
        one_block = not set.isdisjoint(*blocks)
        if one_block and not goal.street and goal.corner is None:
            goal = Goal()
        # Only who has just walked round a block is sure to be on its pavement.
        stays = first == last and start == self._trace.vertices[0] and one_block
        middle = part.length / 2
        way = part.bearing(middle - SIGHT_M, middle + SIGHT_M)
        cues = [
            *([Cue(part.point(middle), street, bearing=way)] if street else []),
            *(cue for cue in (goal.street, goal.block) if cue),
            *_cues_of([*crossed, *passed]),
            *(_cue_of(block, leg.line) for block in (*(each.block for each in beside), *leg.through)),
        ]
        uncharted = not (street or leg.on_road or beside or leg.through) and self._is_uncharted(part)
        return replace(
            leg,
            winding=winding,
            crosses=_names_of(crossed),
            passes=tuple(name for name in _names_of(passed) if name not in _names_of(crossed)),
            beside=tuple(beside),
            goal=goal,
            ends_on_the_right=None if stays else last,
            along_m=along_m,
            bearing=bearing if uncharted else None,
            cues=tuple(cues),
        ), bearing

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
            elif math.dist(xy(cut.at), self._trace.vertices[0]) > 0.9 and cut.distance > 1e-6:
                passed.append(cut)
        return crossed, passed, goal

    def _is_uncharted(self, part: Trace) -> bool:
        if part.length < (_OPEN_COUNTRY_M if self._near.walls else WIDEST_STREET_M):
            return False
        path = as_complex(part.at(np.linspace(0, part.length, 12)))
        charted = [
            segments.match(path, STREET_REACH_M)[0] for segments in (self._near.walls, self._near.axes)
        ]
        return bool((np.maximum(*charted) == NO_LINE).mean() > 0.5)

    def ride(self) -> tuple[Leg, ...]:
        """A leg for each road of some length, and one for each gap where the map has none."""
        trace, near = self._trace, self._near
        marks = trace.pieces(_SHORTEST_ROAD_M / 5)
        roads = near.axes.match(as_complex(trace.at(marks)), STREET_REACH_M)[0].tolist()
        # An empty name is a road that has none.
        names = [None if road == NO_LINE else near.streets[road].name or "" for road in roads]
        legs = []
        for stretch in join_pieces(names, marks, max(_SHORTEST_ROAD_M, trace.length / 25)):
            line, part = self._part(stretch.start, stretch.end)
            bearing, middle = part.bearing(0, part.length), part.length / 2
            cue = Cue(part.point(middle), stretch.name, bearing=part.bearing(middle - 50, middle + 50))
            legs.append(
                Leg(
                    line=line,
                    length_m=part.length * self._scale,
                    turn=None,
                    heading=Compass.nearest(bearing),
                    street=stretch.name or None,
                    ride=True,
                    bearing=bearing if stretch.name is None else None,
                    cues=(cue,) if stretch.name else (),
                )
            )
        return tuple(legs)


_NINE_SHARES = (np.arange(9) + 0.5) / 9


def _bridge_gaps(stretches: Sequence[Stretch], corners: Sequence[float]) -> None:
    """A street keeps its name across a square, and past the mouth of another street."""
    for before, gap, after in zip(stretches, stretches[1:], stretches[2:], strict=False):
        longest = WIDEST_STREET_M if gap.name else 2 * WIDEST_STREET_M
        turns = gap.start in corners or after.start in corners
        if before.name and before.name == after.name and gap.length < longest and not turns:
            gap.name = before.name


def _straightness(part: Trace) -> float:
    return math.dist(part.vertices[0], part.vertices[-1]) / part.length


def _bends(part: Trace) -> bool:
    return part.length > WIDEST_STREET_M and _straightness(part) < STRAIGHT_ENOUGH


def _names_of(cuts: Iterable[Cut]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(cut.street for cut in cuts if cut.street))


def _cues_of(cuts: Iterable[Cut]) -> list[Cue]:
    return [Cue(xy(cut.at), cut.street, bearing=bearing_of(cut.way)) for cut in cuts if cut.street]


def _cue_of(block: Block, line: LineString) -> Cue:
    x, y = shapely.get_coordinates(shapely.shortest_line(block.shape, line.centroid))[0].tolist()
    return Cue((x, y), block=block)
