"""A route as data for a walker: for each stop, how to get there and where to begin."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from printing.directions.compass import SIGHT_M, Compass, Turn, final_bearing
from printing.directions.cues import Cue
from printing.directions.gazetteer import Gazetteer, Outlook
from printing.directions.legs import Leg, split_legs
from printing.directions.places import CORNER_DEGREES as CORNER_DEGREES
from printing.directions.places import Closure, Spot, Whereabouts, closures_on, spot_of, whereabouts_of
from solver.route import Route, Step
from solver.sides import Side, SideName
from solver.town import Block, Town, Unit
from solver.trace import Trace
from solver.units import Stretch


@dataclass(frozen=True, slots=True)
class Transfer:
    """A link, in legs."""

    link: Step
    legs: tuple[Leg, ...]
    already_inside: bool = False
    """An access link that goes on within the block that the one before it entered."""
    streets_known: bool = True

    @property
    def is_roadless(self) -> bool:
        """Whether the map has no road for some of it."""
        return any(leg.bearing is not None or (leg.via and self.link.off_road) for leg in self.legs)

    @property
    def through(self) -> tuple[Block, ...]:
        return tuple({block.key: block for leg in self.legs for block in leg.through}.values())

    @property
    def cues(self) -> tuple[Cue, ...]:
        return tuple(cue for leg in self.legs for cue in leg.cues)


@dataclass(frozen=True, slots=True, kw_only=True)
class Stop:
    """A lap, a stretch or a point, and the way to it."""

    order: int
    """The block's number on the route. The parts of a block share it."""
    is_first: bool
    block: Unit
    part: int
    parts: int
    approach: tuple[Transfer, ...]
    turn: Turn | None
    """Into the lap. None where the walker has no heading yet."""
    lap: Step
    sides: tuple[Side, ...]
    """A point has none."""
    label: str = ""
    """What the sheets call the stop, such as "12A"."""
    facing: tuple[Block | None, ...] = ()
    """For each side that has no name, the block across from it."""
    boundaries: tuple[int, ...] = ()
    """The sides, from 0, that have neither a street nor a neighbour."""
    streets_known: bool = True
    """False in a town with no streets on its map, where any outer side looks like a boundary."""
    closures: tuple[Closure, ...] = ()
    host: Block | None = None
    """The block that a stretch or a point belongs to."""
    fellows: tuple[str, ...] = ()
    """The labels of the route's other stretches of the same block."""
    spots: tuple[Spot, ...] = ()
    """Where it starts on its block and, for a stretch, where it ends. A point in no block has none."""
    whereabouts: Whereabouts | None = None
    """Of the start, where the way from the stop before does not suffice to find it."""
    origin: Whereabouts | None = None
    """Where the way to a first stop begins."""
    begun: bool = False
    sides_left: tuple[int, ...] | None = None
    """From 0, where it is begun and they are known."""

    @property
    def start(self) -> Spot | None:
        return self.spots[0] if self.spots else spot_of(self.sides) if self.sides else None

    @property
    def cues(self) -> tuple[Cue, ...]:
        """What the way there and the start rely on, the start first."""
        host = [Cue(self.lap.start, block=self.host)] if self.host else []
        way = (cue for transfer in self.approach for cue in transfer.cues)
        corner = self.whereabouts.corner if self.sides and self.whereabouts else None
        finding = [Cue(corner.at, name) for name in corner.names] if corner and corner.at else []
        return (*(cue for spot in self.spots for cue in spot.cues), *way, *host, *finding)

    @property
    def is_ridden_to(self) -> bool:
        """Whether a ride ends at it, whose words then say where it is."""
        return bool(self.approach and self.approach[-1].link.ride and self.approach[-1].legs)

    @property
    def is_roadless(self) -> bool:
        """Whether the map has no road for the way to it, or none near it."""
        where = self.whereabouts
        is_lone = not (self.sides or self.host) and where is not None and not (where.road or where.corner)
        return is_lone or any(transfer.is_roadless for transfer in self.approach)

    def is_done(self, side: int) -> bool:
        return self.sides_left is not None and side not in self.sides_left

    def afresh(self) -> "Stop":
        """As it is told to someone who comes from home, facing any way."""
        for index, transfer in enumerate(self.approach):
            if transfer.legs:
                legs = replace(transfer.legs[0], turn=None), *transfer.legs[1:]
                first = replace(transfer, legs=legs)
                return replace(self, approach=(*self.approach[:index], first, *self.approach[index + 1 :]))
        return replace(self, turn=None)

    @property
    def place(self) -> Compass:
        """Which corner or side of the block the lap starts at."""
        return start.place if (start := self.start) else Compass.NORTH

    @property
    def at_corner(self) -> bool:
        return (start := self.start) is not None and start.is_corner

    @property
    def heading(self) -> Compass:
        """The way that the lap sets off."""
        return Compass.nearest(_setting_off(self.sides[0]))


@dataclass(frozen=True, slots=True)
class Directions:
    stops: tuple[Stop, ...]
    departure: tuple[Transfer, ...] = ()
    """From the last lap to a fixed end point."""


def side_heading(side: Side) -> Compass:
    """From its start to its end. One that doubles back has only a way of setting off."""
    trace = side.trace
    return Compass.nearest(_setting_off(side) if doubles_back(side) else trace.bearing(0, trace.length))


def doubles_back(side: Side) -> bool:
    """Whether it ends too near to its start for the way from one to the other to describe it."""
    vertices = side.trace.vertices
    return math.dist(vertices[0], vertices[-1]) < side.trace.length / 2


def _setting_off(side: Side) -> float:
    trace = side.trace
    return trace.bearing(0, min(2 * SIGHT_M, trace.length / 4 if trace.closed else trace.length))


def give_directions(town: Town, route: Route, corrections: Iterable[SideName] = ()) -> Directions:
    """Works out how to tell a route: its stops, the legs of the way to each, and the sides of each.

    Takes the town that the route was solved on, and the coordinator's names for sides. Returns data in no
    language, which a `Narrator` puts into words. Raises `KeyError` if the route visits a unit that the town
    does not have.
    """
    return directions_from(Gazetteer(town, corrections), route)


def transfers_of(gazetteer: Gazetteer, route: Route) -> Iterator[tuple[Transfer | None, float | None]]:
    """For each step, its transfer if it is a link, and the walker's bearing on reaching it."""
    heading = None
    inside: tuple[Block, ...] = ()
    for step in route.steps:
        if not step.is_link:
            yield None, heading
            heading = final_bearing(step.line) if step.line.length else None
            continue
        legs = split_legs(gazetteer, step, heading)
        stays = bool(inside) and all(leg.through == inside for leg in legs)
        yield Transfer(step, legs, stays, streets_known=bool(gazetteer.town.streets)), heading
        if legs:
            inside, heading = legs[-1].through, legs[-1].facing


def directions_from(gazetteer: Gazetteer, route: Route) -> Directions:
    town, orders, labels = gazetteer.town, route.numbers, route.labels
    parts = Counter(visit.block for visit in route.visits)
    walked: Counter[str] = Counter()
    stops: list[Stop] = []
    transfers: list[Transfer] = []
    for step, (transfer, heading) in zip(route.steps, transfers_of(gazetteer, route), strict=True):
        if step.block is None:
            transfers += [transfer] if transfer else []
            continue
        walked[step.block] += 1
        unit, (sides,) = town.units[step.block], gazetteer.sides_of_laps([step])
        host = None if isinstance(unit, Block) else town.by_key.get(unit.block or "")
        rural = not sides and host is None
        ends = (step.start, step.end) if sides else (step.start,)
        rings = [gazetteer.sides_from(host, end) for end in ends] if host else [sides] if sides else []
        stops.append(
            Stop(
                order=orders[step.block],
                is_first=not stops,
                block=unit,
                part=walked[step.block],
                parts=parts[step.block],
                approach=tuple(transfers),
                turn=None if heading is None or not sides else Turn.between(heading, _setting_off(sides[0])),
                lap=step,
                sides=sides,
                label=labels[step.block],
                streets_known=bool(town.streets or town.fronts),
                closures=closures_on(town, step.line, sides),
                host=host,
                fellows=_fellows(town, unit, labels),
                spots=tuple(
                    spot_of(ring, None if host else Trace(step.line), None if stops else town)
                    for ring in rings
                ),
                whereabouts=_whereabouts(gazetteer, step, unit, rural) if not stops or not sides else None,
                origin=whereabouts_of(gazetteer, transfers[0].link.start)
                if transfers and not stops
                else None,
            )
        )
        transfers = []
    return Directions(tuple(_with_outlooks(gazetteer, stops)), tuple(transfers))


def _whereabouts(gazetteer: Gazetteer, step: Step, unit: Unit, rural: bool) -> Whereabouts:
    # The walker may stand on the road, and the house is what they look for.
    x, y = unit.shape.coords[0] if rural else step.start
    return whereabouts_of(gazetteer, (x, y), rural=rural)


def _fellows(town: Town, unit: Unit, labels: dict[str, str]) -> tuple[str, ...]:
    if not isinstance(unit, Stretch):
        return ()
    others = (town.units[key] for key in labels if key != unit.key)
    return tuple(
        labels[each.key] for each in others if isinstance(each, Stretch) and each.block == unit.block
    )


def _with_outlooks(gazetteer: Gazetteer, stops: list[Stop]) -> Iterator[Stop]:
    unnamed = iter(
        gazetteer.outlooks([(stop.block, side) for stop in stops for side in stop.sides if not side.street])
    )
    for stop in stops:
        outlooks = [Outlook() if side.street else next(unnamed) for side in stop.sides]
        yield replace(
            stop,
            facing=tuple(outlook.block for outlook in outlooks),
            boundaries=tuple(index for index, outlook in enumerate(outlooks) if outlook.boundary),
        )
