"""What was printed, and whose sheets no longer hold."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from enum import StrEnum

from app.operations.desk import Desk
from app.operations.routing.routes import RouteState, current_route, route_state
from solver.messages import msg
from storage.project.errors import ProjectFileError
from storage.project.records import Printed, Project


class SheetState(StrEnum):
    CURRENT = "current"
    """Also when the pollster has since done the first blocks on them, and can go on with the rest."""
    OUTDATED = "outdated"
    UNPRINTED = "unprinted"
    NOT_NEEDED = "not needed"
    """No block is left to do."""


SHEET_STATE_NAMES = {
    SheetState.CURRENT: msg("Up to date"),
    SheetState.OUTDATED: msg("Out of date"),
    SheetState.UNPRINTED: msg("Not printed"),
    SheetState.NOT_NEEDED: msg("Nothing left"),
}


def sheet_state(project: Project, assignment: int) -> SheetState:
    state = route_state(project, assignment)
    if state is RouteState.EMPTY:
        return SheetState.NOT_NEEDED
    printed = project.printed.get(assignment)
    if printed is None:
        return SheetState.UNPRINTED
    if state is not RouteState.CURRENT:
        return SheetState.OUTDATED
    fresh = _printed_now(project, assignment)
    holds = fresh.blocks <= printed.blocks and replace(fresh, at=printed.at, blocks=printed.blocks) == printed
    return SheetState.CURRENT if holds else SheetState.OUTDATED


def needing_sheets(project: Project) -> list[int]:
    """What "print what changed" prints, once their routes are current."""
    stale = (SheetState.OUTDATED, SheetState.UNPRINTED)
    return [assignment for assignment in project.assignments if sheet_state(project, assignment) in stale]


def record_printed(desk: Desk, source: Project, assignments: Iterable[int]) -> None:
    """`source` is the state that the sheets were made from: the desk may have moved on meanwhile."""
    sheets = {number: _printed_now(source, number) for number in assignments if current_route(source, number)}

    def update(project: Project) -> Project:
        existing = {number: printed for number, printed in sheets.items() if number in project.assignments}
        return replace(project, printed={**project.printed, **existing})

    try:
        desk.record(update)
    except ProjectFileError as error:
        # The same error goes on, as its kind decides the remedy that the window offers.
        error.message = msg(
            "The sheets that came out can be used, but the project could not note them as printed. {cause}",
            cause=error.message,
        )
        raise


def _printed_now(project: Project, assignment: int) -> Printed:
    return Printed(
        version=project.solutions[assignment].version,
        at=datetime.now().replace(microsecond=0),
        blocks=len(project.left(assignment)),
        assignment_name=project.assignments[assignment].name,
        pollster_name=project.pollster_name(assignment),
    )
