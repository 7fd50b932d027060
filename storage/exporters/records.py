"""What is exported, as plain records in the project's metres."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from solver.messages import ENGLISH, Language
from solver.route import Route, Step
from solver.sides import Side
from solver.town import Block
from storage.project.records import Status
from storage.projection import Projection


@dataclass(frozen=True, slots=True)
class ExportedBlock:
    block: Block
    status: Status = Status.PENDING
    note: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class ExportedRoute:
    route: Route
    dwellings: float
    """Of the route's blocks, with estimates for those that have no count."""
    hours: float
    sides: Mapping[int, Sequence[Side]] = field(default_factory=dict)
    """By the lap's place among the route's steps, from 0."""

    def numbered_steps(self) -> Iterator[tuple[int, Step, Sequence[Side]]]:
        for index, step in enumerate(self.route.steps):
            yield index + 1, step, self.sides.get(index, ())


@dataclass(frozen=True, slots=True, kw_only=True)
class ExportedAssignment:
    name: str
    pollster: str | None = None
    blocks: Sequence[ExportedBlock] = ()
    """All of them, also those that are done."""
    walk: ExportedRoute | None = None
    """None unless the route is current."""

    @property
    def title(self) -> str:
        return f"{self.pollster} · {self.name}" if self.pollster not in (None, "", self.name) else self.name

    def in_walking_order(self) -> list[tuple[int | None, ExportedBlock]]:
        """Each block with its number on the route. Those that are not on it come last, with None."""
        places = self.walk.route.numbers if self.walk else {}
        blocks = sorted(self.blocks, key=lambda item: places.get(item.block.key, math.inf))
        return [(places.get(item.block.key), item) for item in blocks]


@dataclass(frozen=True, slots=True, kw_only=True)
class Export:
    title: str
    projection: Projection
    assignments: Sequence[ExportedAssignment]
    unassigned: Sequence[ExportedBlock] = ()
    language: Language = ENGLISH
    """Of the formats that people read. Those that programs read are the same in any language."""

    def walks(self) -> list[tuple[ExportedAssignment, ExportedRoute]]:
        return [(assignment, assignment.walk) for assignment in self.assignments if assignment.walk]
