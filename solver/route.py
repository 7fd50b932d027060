"""What is asked of the solver, and what it answers."""

from dataclasses import dataclass
from enum import StrEnum

from shapely import LineString

from solver.arrays import XY
from solver.errors import InputError
from solver.messages import msg


class Method(StrEnum):
    BEST = "best"
    TPA = "tpa"
    ZIGZAG = "zigzag"


class StartRule(StrEnum):
    """Where a lap may start."""

    CORNER = "corner"
    ANY = "any"
    NORTHWEST = "northwest"


class StepKind(StrEnum):
    LAP = "block"
    LINK = "link"
    ACCESS = "access"
    """A link through a block that encloses one of its ends."""


@dataclass(frozen=True, slots=True)
class Step:
    """A lap or a link, drawn in walking order. A lap is clockwise and ends where it began."""

    kind: StepKind
    line: LineString
    length_m: float
    block: str | None = None
    off_road: bool = False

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

    @property
    def laps(self) -> tuple[Step, ...]:
        """One for each part of each block. The parts of a block follow each other."""
        return tuple(step for step in self.steps if step.kind is StepKind.LAP)

    @property
    def order(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(step.block for step in self.steps if step.block is not None))

    @property
    def numbers(self) -> dict[str, int]:
        """Each block's number as a stop, in walking order."""
        return {key: number for number, key in enumerate(self.order, self.first_number)}

    @property
    def laps_m(self) -> float:
        return sum(step.length_m for step in self.laps)

    @property
    def links_m(self) -> float:
        return sum(step.length_m for step in self.steps if step.kind is not StepKind.LAP)

    @property
    def length_m(self) -> float:
        return self.laps_m + self.links_m


@dataclass(frozen=True, slots=True, kw_only=True)
class RouteRequest:
    """The blocks of one route, and what the coordinator has fixed."""

    blocks: tuple[str, ...]
    start: XY | None = None
    end: XY | None = None
    first: str | None = None
    last: str | None = None
    keep_order: bool = False
    """Visit the blocks in the order given, and choose only where each lap starts."""
    previous: Route | None = None
    """An earlier route to start the search from. It may hold other blocks."""


@dataclass(frozen=True, slots=True, kw_only=True)
class SolveOptions:
    method: Method = Method.BEST
    start_rule: StartRule = StartRule.CORNER
    seed: int = 0
    effort: float = 1.0
    """Scales the number of steps that `best` searches for."""

    def __post_init__(self) -> None:
        if not 0 < self.effort <= 1000:
            raise InputError(msg("The effort must be more than 0 and at most 1000."))
