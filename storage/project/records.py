"""What a project holds. Nothing here ever changes: an edit makes a new `Project`, so threads share them.

Three things are kept apart: the map (`Cartography`, with the coordinator's changes to the ground), the plan
(units, assignments, routes, and `packets` as printed), and the field's dated `reports`.
"""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from functools import cached_property

import numpy as np
import shapely
from shapely import MultiLineString

from solver.arrays import XY
from solver.memo import by_identity
from solver.messages import Message
from solver.route import Route, SolveOptions, StartRule
from solver.sides import SideName
from solver.town import Barrier, Block, Crossing, Street, Town
from solver.units import PointUnit, Stretch
from solver.workdays import Calendar
from solver.workload import Pace, expected_dwellings
from storage.project.lineage import Inheritance, Part, apportion, even_parts
from storage.project.packets import PrintedPacket
from storage.project.reports import STATUS_NAMES as STATUS_NAMES
from storage.project.reports import Report, Reports
from storage.project.reports import Status as Status
from storage.projection import Projection

SHORTEST_DAY_H = 0.5


@dataclass(frozen=True, eq=False)
class Cartography:
    """What was imported. The town holds every block, also those that are only obstacles and context."""

    projection: Projection = field(default_factory=lambda: Projection(0.0, 0.0))
    town: Town = field(default_factory=lambda: Town(()))
    place: str = ""
    made_up: bool = False
    credits: tuple[str, ...] = ()
    """Whose data it is, as printed maps must say."""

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
    options: SolveOptions = field(
        default_factory=lambda: SolveOptions(start_rule=StartRule.NAMED, rides=True)
    )
    pace: Pace = field(default_factory=Pace)
    paper: str = "letter"
    sheet_language: str | None = None
    """None follows the language of the window or the command line."""
    calendar: Calendar | None = None


@dataclass(frozen=True, slots=True)
class Pollster:
    name: str
    code: str = ""
    phone: str = ""
    share: float = 1.0
    """Of a full workload."""
    out: bool = False
    team: str = ""
    supervisor: str = ""
    """The name of the team's."""
    supervises: bool = False
    """Such a person is given no blocks."""
    hours_per_day: float | None = None
    """None follows the project's day and the `share`."""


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
    fresh_starts: int = 0
    """How often the coordinator has asked for a new order in place of the printed one."""


@dataclass(frozen=True, slots=True)
class BlockWork:
    """A unit's place in the plan. `status` and `note` repeat what its reports say: see `with_reports`."""

    assignment: int | None = None
    status: Status = Status.PENDING
    note: str = ""
    locked: bool = False
    interviews: int | None = None
    """How many a sample asks for. They take the place of the dwellings in the workload."""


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
    waste_m: float = 0.0
    """What a new order would save on a route that keeps the paper's."""

    @cached_property
    def links(self) -> MultiLineString:
        steps = self.route.steps if self.route else ()
        lines = [step.line for step in steps if step.is_link]
        return shapely.multilinestrings(lines) if lines else MultiLineString()


@dataclass(frozen=True, slots=True)
class Printed:
    """The sheets of an assignment that were printed last."""

    version: int
    at: datetime
    blocks: int
    assignment_name: str
    pollster_name: str
    packet: int | None = None
    """What they say, in `Project.packets`. None if that is not known, which makes them out of date."""


class MapEditKind(StrEnum):
    SPLIT = "split"
    MERGE = "merge"
    DRAW = "draw"
    RETIRE = "retire"
    STREET = "street"
    """A street was drawn or named."""


@dataclass(frozen=True, slots=True)
class MapEdit:
    """A correction that the cartography already shows. It is kept for head office, and for a newer map."""

    kind: MapEditKind
    at: datetime
    before: tuple[Block | Street, ...] = ()
    after: tuple[Block | Street, ...] = ()
    note: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Project:
    """One state of a census operation. Make one with `app.import_files`, and change it through a `Desk`."""

    cartography: Cartography = field(default_factory=Cartography)
    settings: Settings = field(default_factory=Settings)
    pollsters: Mapping[int, Pollster] = field(default_factory=dict)
    assignments: Mapping[int, Assignment] = field(default_factory=dict)
    work: Mapping[str, BlockWork] = field(default_factory=dict)
    """The units to be visited, by key. Any other block of the town is context."""
    closures: Mapping[int, Barrier] = field(default_factory=dict)
    side_names: Mapping[int, SideName] = field(default_factory=dict)
    """The coordinator's corrections."""
    solutions: Mapping[int, Solution] = field(default_factory=dict)
    """By assignment. They may be out of date."""
    printed: Mapping[int, Printed] = field(default_factory=dict)
    """By assignment."""
    identity: str = field(default_factory=lambda: secrets.token_hex(8))
    """The same in every copy of the file, and in no other project's."""
    units: Mapping[str, Stretch | PointUnit] = field(default_factory=dict)
    """The stretches and points. Like a block, one is visited only if it is in `work`."""
    lineage: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The keys that a unit was split, divided, merged or joined from. It inherits their reports."""
    map_edits: Mapping[int, MapEdit] = field(default_factory=dict)
    crossings: Mapping[int, Crossing] = field(default_factory=dict)
    """Those that the coordinator added."""
    barriers_off: Mapping[int, Barrier] = field(default_factory=dict)
    """Barriers of the cartography that the coordinator switched off."""
    packets: Mapping[int, PrintedPacket] = field(default_factory=dict)
    """Every one that was printed, oldest first. No undo takes one away."""
    reports: Reports = field(default_factory=Reports)
    parts: Mapping[str, tuple[Part, ...]] = field(default_factory=dict)
    """What each unit of the `lineage` is made of, until it is replaced in its turn."""

    @property
    def projection(self) -> Projection:
        return self.cartography.projection

    @cached_property
    def town(self) -> Town:
        """The town as it is walked: with the units, and the coordinator's closures and crossings."""
        return _walked_town(
            self.cartography.town, self.units, self.closures, self.crossings, self.barriers_off
        )

    @cached_property
    def dwellings(self) -> Mapping[str, float]:
        """What each unit is expected to hold: a sample's interviews, its count, or an estimate."""
        own: dict[str, float] = {key: unit.dwellings or 0 for key, unit in self.units.items()}
        own |= self.stretch_dwellings
        own |= {key: work.interviews for key, work in self.work.items() if work.interviews is not None}
        return {**self.cartography.dwellings, **own} if own else self.cartography.dwellings

    @cached_property
    def stretch_dwellings(self) -> Mapping[str, float]:
        """Of the stretches with no count: their block's, by length. A count is shared in whole numbers."""
        by_block: dict[str, list[Stretch]] = {}
        for _, unit in sorted(self.units.items()):
            if isinstance(unit, Stretch):
                by_block.setdefault(unit.block, []).append(unit)
        shares: dict[str, float] = {}
        for block, own in by_block.items():
            count, lengths = (
                self.cartography.town.by_key[block].dwellings,
                [each.shape.length for each in own],
            )
            per_m = self.cartography.dwellings[block] / self.cartography.laps_m[block]
            counts = [per_m * length for length in lengths] if count is None else apportion(count, lengths)
            shares |= {each.key: n for each, n in zip(own, counts, strict=True) if each.dwellings is None}
        return shares

    @cached_property
    def inheritance(self) -> Inheritance:
        bare = (self.lineage.keys() & self.work.keys()) - self.parts.keys()
        parts = {**self.parts, **{key: even_parts(key, self.lineage) for key in bare}} if bare else self.parts
        return _inheritance(parts, self.reports, self.dwellings)

    @cached_property
    def laps_m(self) -> Mapping[str, float]:
        """The walk round or along each unit, on the plane."""
        own = {key: unit.shape.length for key, unit in self.units.items()}
        return {**self.cartography.laps_m, **own} if own else self.cartography.laps_m

    @cached_property
    def partly_done(self) -> Mapping[str, Report]:
        """The report of each unit of which only a part is left."""
        reports = (
            self.report_on(key) for key in {*self.reports.units_begun, *self.lineage} if key in self.work
        )
        return {report.unit: report for report in reports if report and report.is_begun}

    @cached_property
    def dwellings_left(self) -> Mapping[str, float]:
        """As `dwellings`, but for the units that are partly done. It says nothing of those that are done."""
        own = {key: report.dwellings_left(self.dwellings[key]) for key, report in self.partly_done.items()}
        return {**self.dwellings, **own} if own else self.dwellings

    @cached_property
    def former_keys(self) -> frozenset[str]:
        """Those that units came from, and that late sheets may bear."""
        return frozenset(key for sources in self.lineage.values() for key in sources)

    @property
    def side_corrections(self) -> tuple[SideName, ...]:
        """Oldest first, as a later one overrides an earlier."""
        return tuple(correction for _, correction in sorted(self.side_names.items()))

    def knows(self, key: str) -> bool:
        """Whether a sheet with this key can be entered: it is a unit's, or one that a unit came from."""
        return key in self.work or key in self.former_keys

    def report_on(self, key: str) -> Report | None:
        """The report that prevails, or what those on all the keys that its ground has had amount to."""
        if self.lineage and self.inheritance.states_of(key):
            return self.inheritance.report_on(key)
        return self.reports.prevailing(key)

    def with_reports(self, reports: Reports, keys: Iterable[str]) -> "Project":
        """The one way to change a status. `keys` are the units whose reports or lineage changed."""
        work, told = dict(self.work), replace(self, reports=reports)
        for key in {*keys, *self.lineage} & work.keys():
            report = told.report_on(key)
            status, note = (report.status, report.note or "") if report else (Status.PENDING, "")
            if (status, note) != (work[key].status, work[key].note):
                work[key] = replace(work[key], status=status, note=note)
        return replace(self, reports=reports, work=work)

    def packet_of(self, assignment: int | None) -> PrintedPacket | None:
        """What the assignment's pollster holds."""
        printed = None if assignment is None else self.printed.get(assignment)
        return None if printed is None or printed.packet is None else self.packets[printed.packet]

    def pace_of(self, assignment: int | None) -> Pace:
        """With the length of its pollster's day: someone on half time has half days."""
        return self.pace_for(self.pollster_of(assignment))

    def pace_for(self, pollster: Pollster | None) -> Pace:
        pace = self.settings.pace
        if pollster is None or (pollster.hours_per_day is None and pollster.share >= 1):
            return pace
        hours = pollster.hours_per_day or pace.hours_per_day * pollster.share
        return replace(pace, hours_per_day=max(hours, SHORTEST_DAY_H))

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
        vars(updated).update({**vars(self), **vars(updated)}, members=self.members)
        return updated

    def left(self, assignment: int | None) -> tuple[str, ...]:
        """The sorted keys of an assignment's blocks that are not done."""
        if assignment not in self._left:
            work, done = self.work, Status.DONE
            self._left[assignment] = tuple(
                [key for key in self.members[assignment] if work[key].status is not done]
            )
        return self._left[assignment]

    @cached_property
    def _left(self) -> dict[int | None, tuple[str, ...]]:
        return {}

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


@by_identity(4)
def _inheritance(
    parts: Mapping[str, tuple[Part, ...]], reports: Reports, dwellings: Mapping[str, float]
) -> Inheritance:
    return Inheritance(parts, reports, dwellings)


@by_identity(4)
def _walked_town(
    town: Town,
    units: Mapping[str, Stretch | PointUnit],
    closures: Mapping[int, Barrier],
    crossings: Mapping[int, Crossing],
    barriers_off: Mapping[int, Barrier],
) -> Town:
    """Most edits leave all of these alone, and so keep the town with its indexes."""
    if closures or barriers_off:
        off = set(barriers_off.values())
        standing = [barrier for barrier in town.barriers if not off or barrier not in off]
        town = town.with_barriers([*standing, *closures.values()])
    if crossings:
        town = town.with_layers(crossings=[*town.crossings, *crossings.values()])
    return town.with_units(units.values()) if units else town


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
    NOTED = "noted"
    """Any other change, which the event's `text` tells."""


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
    text: Message | None = None
