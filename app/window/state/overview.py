"""A project as the window lists it: who holds which blocks, and how each assignment stands."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

from app.operations.lookup import folded
from app.operations.packets.in_hand import papers_with
from app.operations.printing.printed import SheetState, sheet_state
from app.operations.routing.routes import RouteState, current_route, is_unsettled, route_state
from app.operations.schedule.outlook import Outlook
from app.operations.summary import Figures, Summary, figures_of, summarise
from app.window.kit.text import tr
from solver.route import Route
from storage.project.change import Change
from storage.project.lineage import source_key
from storage.project.records import Project


class Holder(NamedTuple):
    """What blocks can be given to: a pollster, one assignment, or with neither, nobody."""

    pollster: int | None = None
    assignment: int | None = None


NOBODY = Holder()


@dataclass(frozen=True, slots=True)
class Standing:
    figures: Figures
    route: RouteState
    sheets: SheetState
    unsettled: bool = False
    """The solver has work to do, though the route may be current."""
    walk: Route | None = None
    """The route, if it is current."""


def touched_assignments(change: Change) -> set[int]:
    """Those whose blocks or plan were edited, or whose paper bears such a block. Some may exist no longer."""
    states = (change.before, change.after)
    reported = {state.reports[id_].unit for state in states for id_ in change.reports if id_ in state.reports}
    keys = change.work | reported | change.after.ledger.kin(reported)
    owners = {state.work[key].assignment for state in states for key in keys if key in state.work}
    owners.update(paper.assignment for key in keys for paper in papers_with(change.after, source_key(key)))
    return {owner for owner in owners if owner is not None} | change.assignments


@lru_cache(maxsize=4096)
def natural_order(name: str) -> str:
    """Sorts "Zone 2" before "Zone 10", and Á with A. A long run of digits is a key, not a number."""
    return re.sub(r"(?<!\d)\d{1,6}(?!\d)", lambda number: number[0].zfill(6), folded(name))


class Overview:
    """Given the overview of an earlier state, it works out again only what has changed since."""

    def __init__(self, project: Project, earlier: "Overview | None" = None) -> None:
        self.project = project
        known = {} if earlier is None else earlier._still_true(Change(earlier.project, project))
        self.standings: dict[int, Standing] = {
            number: known.get(number)
            or Standing(
                figures_of(project, number),
                route_state(project, number),
                sheet_state(project, number),
                is_unsettled(project, number),
                current_route(project, number),
            )
            for number in project.assignments
        }
        self._own: dict[int, list[int]] = {number: [] for number in project.pollsters}
        for number, assignment in project.assignments.items():
            if assignment.pollster is not None:
                self._own[assignment.pollster].append(number)
        self._held: dict[int | None, Figures] = {None: figures_of(project, None)}
        self._held.update((number, standing.figures) for number, standing in self.standings.items())
        self._outlooks: dict[date, Outlook] = {}

    @cached_property
    def summary(self) -> Summary:
        return summarise(self.project, self._held)

    @property
    def outlook(self) -> Outlook:
        """Today's. It is slow for a city, so the window's thread asks its `Forecaster`."""
        if (today := date.today()) not in self._outlooks:
            self._outlooks[today] = self.outlook_on(None)
        return self._outlooks[today]

    def outlook_on(self, day: date | None) -> Outlook:
        return Outlook(self.project, day, self._held)

    def _still_true(self, change: Change) -> dict[int, Standing]:
        if change.ground or change.settings or change.pollsters or change.side_names or change.packets:
            return {}
        stale = touched_assignments(change) | change.solutions | change.printed
        return {number: standing for number, standing in self.standings.items() if number not in stale}

    @cached_property
    def holders(self) -> list[Holder]:
        """Every pollster, then the assignments that have none."""
        free = [number for number, each in self.project.assignments.items() if each.pollster is None]
        return [*(Holder(number) for number in self._own), *(Holder(None, number) for number in free)]

    def exists(self, holder: Holder) -> bool:
        return holder == NOBODY or holder.pollster in self._own or holder.assignment in self.standings

    def is_out(self, holder: Holder) -> bool:
        return holder.pollster is not None and self.project.pollsters[holder.pollster].out

    def holder_of(self, assignment: int | None) -> Holder:
        """Its pollster, if it has one."""
        pollster = None if assignment is None else self.project.assignments[assignment].pollster
        return Holder(None, assignment) if pollster is None else Holder(pollster)

    def assignments(self, holder: Holder) -> list[int]:
        if holder.pollster is not None:
            return self._own[holder.pollster]
        return [] if holder.assignment is None else [holder.assignment]

    def keys(self, holder: Holder) -> list[str]:
        owners: Iterable[int | None] = [None] if holder == NOBODY else self.assignments(holder)
        return [key for owner in owners for key in self.project.members[owner]]

    def name(self, holder: Holder) -> str:
        if holder.pollster is not None:
            return self.project.pollsters[holder.pollster].name
        return (
            tr("Unassigned")
            if holder.assignment is None
            else self.project.assignments[holder.assignment].name
        )

    def title(self, assignment: int | None) -> str:
        """An assignment's name with its pollster's, unless one holds the other."""
        name, holder = self.name(Holder(None, assignment)), self.name(self.holder_of(assignment))
        return name if holder in name else f"{holder} · {name}"

    def figures(self, holder: Holder) -> Figures:
        if holder.pollster is not None:
            return self.summary.pollsters[holder.pollster]
        return (
            self.summary.unassigned
            if holder.assignment is None
            else self.summary.assignments[holder.assignment]
        )

    @property
    def total(self) -> Figures:
        return self.summary.total

    @cached_property
    def has_counts(self) -> bool:
        """Without dwellings, hours are of walking alone."""
        return any(self.project.dwellings.values())

    def with_route(self, state: RouteState) -> list[int]:
        return [number for number, standing in self.standings.items() if standing.route is state]

    def with_sheets(self, state: SheetState) -> list[int]:
        return [number for number, standing in self.standings.items() if standing.sheets is state]

    def route(self, assignment: int | None) -> Route | None:
        """Never one that is out of date."""
        return None if assignment is None else self.standings[assignment].walk
