"""What a project holds. Nothing here ever changes: an edit makes a new `Project`, so threads share them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from functools import cached_property

import numpy as np
import shapely
from shapely import MultiLineString

from solver.arrays import XY
from solver.messages import Message, msg
from solver.route import Route, SolveOptions, StepKind
from solver.sides import SideName
from solver.town import Barrier, Town
from solver.workload import Pace, expected_dwellings
from storage.projection import Projection


@dataclass(frozen=True, eq=False)
class Cartography:
    """What was imported. The town holds every block, also those that are only obstacles and context."""

    projection: Projection = field(default_factory=lambda: Projection(0.0, 0.0))
    town: Town = field(default_factory=lambda: Town(()))
    place: str = ""
    made_up: bool = False

    @cached_property
    def dwellings(self) -> Mapping[str, float]:
        """Each block's count, or its estimate."""
        return expected_dwellings(self.town.blocks)

    @cached_property
    def laps_m(self) -> Mapping[str, float]:
        """Each block's way round, on the plane: an estimate for blocks that are on no route yet."""
        parts, owners = shapely.get_parts(self.town.blocks.shapes, return_index=True)
        lengths = shapely.length(shapely.get_exterior_ring(parts))
        return dict(zip(self.town.by_key, np.bincount(owners, lengths).tolist(), strict=True))


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    options: SolveOptions = field(default_factory=SolveOptions)
    pace: Pace = field(default_factory=Pace)
    paper: str = "letter"
    sheet_language: str | None = None
    """None follows the language of the window or the command line."""


@dataclass(frozen=True, slots=True)
class Pollster:
    name: str
    code: str = ""
    phone: str = ""
    share: float = 1.0
    """Of a full workload."""
    out: bool = False


@dataclass(frozen=True, slots=True)
class Stop:
    """Where the lap of a finished block ended."""

    block: str
    point: XY


@dataclass(frozen=True, slots=True)
class Assignment:
    """Its blocks are those whose `BlockWork` names it. Keys below count only while they are left to do."""

    name: str
    pollster: int | None = None
    start: XY | None = None
    end: XY | None = None
    first: str | None = None
    last: str | None = None
    hand_order: tuple[str, ...] = ()
    trail: tuple[Stop, ...] = ()
    """The blocks that the pollster has finished, oldest first."""


class Status(StrEnum):
    PENDING = "pending"
    DONE = "done"
    REVISIT = "revisit"
    """Still to be walked, like a pending block."""


STATUS_NAMES = {Status.PENDING: msg("Pending"), Status.DONE: msg("Done"), Status.REVISIT: msg("To revisit")}


@dataclass(frozen=True, slots=True)
class BlockWork:
    assignment: int | None = None
    status: Status = Status.PENDING
    note: str = ""
    locked: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution:
    """The solver's last answer for an assignment: a route, or the reason why there is none."""

    fingerprint: str
    """Of the problem that it answers. Empty once the map round the route has changed."""
    closures: frozenset[str] = frozenset()
    """Digests of the closures that may have shaped it."""
    route: Route | None = None
    failure: Message | None = None
    failed_block: str | None = None
    version: int = 1
    """Stays the same while the route only gets shorter at its start, as the pollster follows it."""
    versions_issued: int = 1
    """More than `version` after an undo. A number is never given to two routes."""

    @cached_property
    def links(self) -> MultiLineString:
        steps = self.route.steps if self.route else ()
        lines = [step.line for step in steps if step.kind is not StepKind.LAP]
        return shapely.multilinestrings(lines) if lines else MultiLineString()


@dataclass(frozen=True, slots=True)
class Printed:
    """The sheets of an assignment that were printed last."""

    version: int
    at: datetime
    blocks: int
    assignment_name: str
    pollster_name: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    cartography: Cartography = field(default_factory=Cartography)
    settings: Settings = field(default_factory=Settings)
    pollsters: Mapping[int, Pollster] = field(default_factory=dict)
    assignments: Mapping[int, Assignment] = field(default_factory=dict)
    work: Mapping[str, BlockWork] = field(default_factory=dict)
    """The blocks to be visited, by key. Any other block of the town is context."""
    closures: Mapping[int, Barrier] = field(default_factory=dict)
    side_names: Mapping[int, SideName] = field(default_factory=dict)
    """The coordinator's corrections."""
    solutions: Mapping[int, Solution] = field(default_factory=dict)
    """By assignment. They may be out of date."""
    printed: Mapping[int, Printed] = field(default_factory=dict)
    """By assignment."""

    @property
    def projection(self) -> Projection:
        return self.cartography.projection

    @cached_property
    def town(self) -> Town:
        """The imported town, with the closures among its barriers."""
        town = self.cartography.town
        return town.with_barriers([*town.barriers, *self.closures.values()]) if self.closures else town

    @cached_property
    def members(self) -> Mapping[int | None, tuple[str, ...]]:
        """The sorted keys of each assignment's blocks, and under None those of the unassigned ones."""
        members: dict[int | None, list[str]] = {owner: [] for owner in (None, *self.assignments)}
        for key, work in self.work.items():
            members[work.assignment].append(key)
        return {owner: tuple(sorted(keys)) for owner, keys in members.items()}

    def with_solution(self, assignment: int, solution: Solution) -> "Project":
        updated = replace(self, solutions={**self.solutions, assignment: solution})
        # Going through every block again for each route that is stored would take quadratic time.
        vars(updated).update(members=self.members, town=self.town)
        return updated

    def left(self, assignment: int | None) -> tuple[str, ...]:
        """The sorted keys of an assignment's blocks that are not done."""
        work, done = self.work, Status.DONE
        return tuple([key for key in self.members[assignment] if work[key].status is not done])

    def stored_route(self, assignment: int | None) -> Route | None:
        """The route that was solved last, which may be out of date."""
        solution = None if assignment is None else self.solutions.get(assignment)
        return solution.route if solution else None

    def pollster_of(self, assignment: int | None) -> Pollster | None:
        pollster = None if assignment is None else self.assignments[assignment].pollster
        return None if pollster is None else self.pollsters[pollster]

    def pollster_name(self, assignment: int | None) -> str:
        """Empty if the assignment has no pollster."""
        pollster = self.pollster_of(assignment)
        return pollster.name if pollster else ""

    def assignments_of(self, pollster: int | None) -> list[int]:
        return [number for number, assignment in self.assignments.items() if assignment.pollster == pollster]


def next_id(records: Mapping[int, object]) -> int:
    """The id that the next pollster, assignment, closure or side name gets."""
    return max(records, default=0) + 1


class EventKind(StrEnum):
    MOVED = "moved"
    """A block went to another assignment."""
    MARKED = "marked"
    """A block's status or note changed."""
    GIVEN = "given"
    """An assignment went to another pollster."""


@dataclass(frozen=True, slots=True)
class Event:
    """A line of the history. It holds names as they were at the time; an empty one means none."""

    at: datetime
    kind: EventKind
    subject: str
    """A block's key or an assignment's name."""
    before: str
    after: str
    note: str = ""
