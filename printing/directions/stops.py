"""A route as data for a walker: for each lap, how to get there and where to begin."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from printing.directions.cues import Cue
from printing.directions.gazetteer import Gazetteer
from printing.directions.legs import SIGHT_M, Compass, Leg, Turn, final_bearing, first_bearing, split_legs
from solver.route import Route, Step
from solver.sides import Side, SideName
from solver.town import Block, Town, Unit
from solver.trace import Trace, bearing, turn_between

CORNER_DEGREES = 30.0


@dataclass(frozen=True, slots=True)
class Transfer:
    """A link, in legs."""

    link: Step
    legs: tuple[Leg, ...]
    already_inside: bool = False
    """An access link that goes on within the block that the one before it entered."""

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

    @property
    def cues(self) -> tuple[Cue, ...]:
        """What the way there and the start rely on, the start first."""
        ends = [(self.sides[0], first_bearing), (self.sides[-1], final_bearing)] if self.sides else []
        start = [
            Cue(self.lap.start, side.street, bearing=way(side.line)) for side, way in ends if side.street
        ]
        return (*start, *(cue for transfer in self.approach for cue in transfer.cues))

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
    return Compass.nearest(_setting_off(side))


def _setting_off(side: Side) -> float:
    trace = Trace(side.line)
    return trace.bearing(0, min(2 * SIGHT_M, trace.length / 4 if trace.closed else trace.length))


def give_directions(town: Town, route: Route, corrections: Iterable[SideName] = ()) -> Directions:
    return directions_from(Gazetteer(town, corrections), route)


def directions_from(gazetteer: Gazetteer, route: Route) -> Directions:
    orders, labels = route.numbers, route.labels
    parts = Counter(lap.block for lap in route.visits)
    walked: Counter[str] = Counter()
    stops: list[Stop] = []
    transfers: list[Transfer] = []
    heading = None
    inside: tuple[Block, ...] = ()
    sides_by_lap = iter(gazetteer.sides_of_laps(route.visits))
    for step in route.steps:
        if step.block is None:
            legs = split_legs(gazetteer, step, heading)
            stays = bool(inside) and all(leg.through == inside for leg in legs)
            transfers.append(Transfer(step, legs, already_inside=stays))
            inside = legs[-1].through if legs else inside
            heading = final_bearing(legs[-1].line) if legs else heading
            continue
        walked[step.block] += 1
        unit, sides = gazetteer.town.units[step.block], next(sides_by_lap)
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
                facing=tuple(None if side.street else gazetteer.block_facing(unit, side) for side in sides),
            )
        )
        transfers = []
        heading = final_bearing(step.line) if sides else None
    return Directions(tuple(stops), tuple(transfers))
