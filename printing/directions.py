"""A route as data for a walker: for each lap, how to get there and where to begin."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from printing.gazetteer import Gazetteer
from printing.legs import Compass, Leg, final_bearing, first_bearing, split_legs
from solver.route import Route, Step, StepKind
from solver.sides import Side, SideName, name_sides
from solver.town import Block, Town
from solver.trace import Trace, bearing, turn_between

CORNER_DEGREES = 30.0


@dataclass(frozen=True, slots=True)
class Transfer:
    """A link, in legs."""

    link: Step
    legs: tuple[Leg, ...]
    through: tuple[Block, ...] = ()
    """The enclosing blocks that an access link crosses."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Stop:
    """A lap and the way to it."""

    order: int
    """The block's place in the route, from 1. The parts of a block share it."""
    block: Block
    part: int
    parts: int
    approach: tuple[Transfer, ...]
    lap: Step
    sides: tuple[Side, ...]

    @property
    def place(self) -> Compass:
        """Which corner or side of the block the lap starts at."""
        west, south, east, north = self.lap.line.bounds
        x, y = self.lap.start
        # Stretched to a square, so that a long block has a north-west corner too.
        across = (x - west) / max(east - west, 1e-9), (y - south) / max(north - south, 1e-9)
        return Compass.nearest(bearing((0.5, 0.5), across))

    @property
    def at_corner(self) -> bool:
        line = self.lap.line
        return abs(turn_between(final_bearing(line), first_bearing(line))) >= CORNER_DEGREES

    @property
    def heading(self) -> Compass:
        return side_heading(self.sides[0])


@dataclass(frozen=True, slots=True)
class Directions:
    stops: tuple[Stop, ...]
    departure: tuple[Transfer, ...] = ()
    """From the last lap to a fixed end point."""


def side_heading(side: Side) -> Compass:
    """The way that a side sets off."""
    trace = Trace(side.line)
    return Compass.nearest(trace.bearing(0, min(30.0, trace.length / 4 if trace.closed else trace.length)))


def give_directions(town: Town, route: Route, corrections: Iterable[SideName] = ()) -> Directions:
    return directions_from(Gazetteer(town, corrections), route)


def directions_from(gazetteer: Gazetteer, route: Route) -> Directions:
    orders = {key: order for order, key in enumerate(route.order, start=1)}
    parts = Counter(lap.block for lap in route.laps)
    walked: Counter[str] = Counter()
    stops = []
    transfers: list[Transfer] = []
    heading = None
    for step in route.steps:
        if step.block is None:
            legs = split_legs(gazetteer, step, heading)
            through = gazetteer.blocks_entered(step.line) if step.kind is StepKind.ACCESS else []
            transfers.append(Transfer(step, legs, tuple(through)))
            heading = final_bearing(legs[-1].line) if legs else heading
            continue
        walked[step.block] += 1
        stops.append(
            Stop(
                order=orders[step.block],
                block=gazetteer.town.by_key[step.block],
                part=walked[step.block],
                parts=parts[step.block],
                approach=tuple(transfers),
                lap=step,
                sides=name_sides(gazetteer.town, step, gazetteer.corrections),
            )
        )
        transfers = []
        heading = final_bearing(step.line)
    return Directions(tuple(stops), tuple(transfers))
