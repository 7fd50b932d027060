"""Edits of the progress in the field."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import shapely

from app.operations.assignments import with_assignment
from app.operations.edit import edit
from app.operations.lookup import check_blocks
from solver.arrays import XY
from solver.errors import InputError
from solver.messages import msg
from storage.project.records import Project, Status, Stop
from storage.project.reports import Report


@edit(msg("Mark blocks"))
def mark(project: Project, keys: Iterable[str], status: Status, note: str | None = None) -> Project:
    """Without a note, each block keeps the one that it has."""
    reports = []
    finished = defaultdict(list)
    for key in check_blocks(project, keys):
        work = project.work[key]
        reports.append(
            Report(key, date.today(), status, note=(work.note or None) if note is None else note.strip())
        )
        if status is Status.DONE and work.status is not Status.DONE and work.assignment is not None:
            finished[work.assignment].append(key)
    project = project.with_reports(project.reports.correcting(reports), [each.unit for each in reports])
    for assignment, own in finished.items():
        project = _extend_trail(project, assignment, own)
    return project


@edit(msg("Mark as done up to here"))
def mark_done_up_to(project: Project, key: str) -> Project:
    return mark(project, blocks_up_to(project, key), Status.DONE)


def blocks_up_to(project: Project, key: str) -> list[str]:
    """The block and those before it on its route, but for any that is waiting to be revisited."""
    check_blocks(project, [key])
    assignment = project.work[key].assignment
    route = project.stored_route(assignment)
    if route is None or key not in route.order:
        raise InputError(msg("Block {key} is not on a route yet.", key=key))
    left = set(project.left(assignment))
    earlier = route.order[: route.order.index(key)]
    walked = [other for other in earlier if other in left and project.work[other].status is Status.PENDING]
    return [*walked, key]


def _extend_trail(project: Project, assignment: int, keys: list[str]) -> Project:
    plan = project.assignments[assignment]
    route = project.stored_route(assignment)
    ends = {lap.block: lap.end for lap in route.laps} if route else {}
    places = {key: place for place, key in enumerate(ends)}
    fresh = set(keys)
    stops = [stop for stop in plan.trail if stop.block not in fresh]
    stops += [Stop(key, ends.get(key) or _a_corner(project, key)) for key in keys]
    # Sheets come back in a heap, in any order; the pollster went in the route's.
    stops.sort(key=lambda stop: places.get(stop.block, -1))
    return with_assignment(project, assignment, replace(plan, trail=tuple(stops)))


def _a_corner(project: Project, key: str) -> XY:
    x, y = shapely.get_coordinates(project.town.units[key].shape)[0].tolist()
    return x, y
