"""What is asked of the solver, and what it answers."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import count

from shapely import LineString

from solver.arrays import XY
from solver.errors import InputError
from solver.messages import msg


class Method(StrEnum):
    """How a route is found: by our search, by the paper's two phases, or by INEGI's rule of rows."""

    BEST = "best"
    TPA = "tpa"
    ZIGZAG = "zigzag"


class StartRule(StrEnum):
    """Where a lap may start."""

    CORNER = "corner"
    ANY = "any"
    NORTHWEST = "northwest"
    NAMED = "named"
    """A corner of two named streets, where the block has one. Otherwise as `CORNER`."""


class StepKind(StrEnum):
    """What a step of a route is. The values are those of `kind` in routes.geojson."""

    LAP = "block"
    LINK = "link"
    ACCESS = "access"
    """A link through a block that encloses one of its ends."""
    STRETCH = "stretch"
    POINT = "point"
    """Its line has no length: twice the spot where the walker stands to visit the point."""


@dataclass(frozen=True, slots=True)
class Step:
    """A visit to a unit or a link, drawn in walking order. A lap is clockwise and ends where it began."""

    kind: StepKind
    line: LineString
    length_m: float
    block: str | None = None
    """The key of the unit that is visited, of whatever kind. None on a link."""
    off_road: bool = False
    ride: bool = False
    """A link that is made by vehicle."""

    @property
    def is_link(self) -> bool:
        return self.kind in (StepKind.LINK, StepKind.ACCESS)

    @property
    def start(self) -> XY:
        x, y = self.line.coords[0]
        return x, y

    @property
    def end(self) -> XY:
        x, y = self.line.coords[-1]
        return x, y


@dataclass(frozen=True, slots=True)
class Route:
    """Each step begins where the one before ended. A link of no length is left out."""

    steps: tuple[Step, ...] = ()
    method: Method = Method.BEST
    zigzag_links_m: float = 0.0
    """The between-block walk of INEGI's rule for the same blocks."""
    proven_shortest: bool = False
    first_number: int = 1
    """More than 1 for the rest of a route, whose stops keep the numbers on the pollster's sheets."""
    stop_labels: tuple[str, ...] = ()
    """What the sheets call each stop of `order`, such as "12A", where they do not simply count up."""

    @property
    def visits(self) -> tuple[Step, ...]:
        """The laps, stretches and points."""
        return tuple(step for step in self.steps if not step.is_link)

    @property
    def laps(self) -> tuple[Step, ...]:
        """One for each part of each block. The parts of a block follow each other."""
        return tuple(step for step in self.steps if step.kind is StepKind.LAP)

    @property
    def order(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(step.block for step in self.steps if step.block is not None))

    @property
    def numbers(self) -> dict[str, int]:
        """A whole number for each stop, in walking order. Show `labels`: "12A" gets a spare number here."""
        if not self.stop_labels:
            return {key: number for number, key in enumerate(self.order, self.first_number)}
        spare = count(max((int(label) for label in self.stop_labels if label.isdigit()), default=0) + 1)
        return {key: int(label) if label.isdigit() else next(spare) for key, label in self.labels.items()}

    @property
    def labels(self) -> dict[str, str]:
        """What the sheets and the window call each unit's stop, in walking order."""
        return dict(zip(self.order, self.stop_labels or map(str, count(self.first_number)), strict=False))

    @property
    def laps_m(self) -> float:
        """With the stretches."""
        return sum(step.length_m for step in self.visits)

    @property
    def links_m(self) -> float:
        """With the rides."""
        return sum(step.length_m for step in self.steps if step.is_link)

    @property
    def ridden_m(self) -> float:
        return sum(step.length_m for step in self.steps if step.ride)

    @property
    def length_m(self) -> float:
        return self.laps_m + self.links_m


@dataclass(frozen=True, slots=True)
class KeptStop:
    """A stop that is on paper already. `starts` has the first point of each of its visits, in order."""

    unit: str
    starts: tuple[XY, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class RouteRequest:
    """The units of one route, by their keys in `Town.units`, and what the coordinator has fixed."""

    blocks: tuple[str, ...]
    start: XY | None = None
    end: XY | None = None
    first: str | None = None
    last: str | None = None
    keep_order: bool = False
    """Visit the blocks in the order given, and choose only where each lap starts."""
    previous: Route | None = None
    """An earlier route to start the search from. It may hold other blocks."""
    kept: tuple[KeptStop, ...] = ()
    """These stay in this order, with these start points, whatever the method.

    The other units go where they add least, but not before `first` nor after `last`.
    """


@dataclass(frozen=True, slots=True, kw_only=True)
class SolveOptions:
    """How to solve. The same town, request and options always give the same route."""

    method: Method = Method.BEST
    start_rule: StartRule = StartRule.CORNER
    seed: int = 0
    effort: float = 1.0
    """Scales the number of steps that `best` searches for."""
    rides: bool = False
    """Whether a long link between places is made by vehicle."""
    longest_walk_m: float | None = None
    """With rides on, any longer link is a ride, in town too. None walks a whole settlement, however large."""

    @property
    def ride_beyond_m(self) -> float | None:
        """The longest walk, where one applies."""
        return self.longest_walk_m if self.rides else None

    def __post_init__(self) -> None:
        if self.longest_walk_m is not None and not 100 <= self.longest_walk_m <= 100_000:
            raise InputError(msg("The longest walk must be between 100 and 100,000 metres."))
        if not 0 < self.effort <= 1000:
            raise InputError(msg("The effort must be more than 0 and at most 1000."))
