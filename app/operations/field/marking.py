"""Edits of the progress in the field. Each one enters or takes back dated reports."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime

import shapely

from app.operations.assignments import with_assignment
from app.operations.edit import edit
from app.operations.field.sides_left import share_of_sides
from app.operations.field.up_to import paper_in_hand, passed_before
from app.operations.lookup import check_reported
from solver.arrays import XY
from solver.errors import InputError
from solver.messages import msg
from storage.project.packets import PrintedPacket
from storage.project.records import Project, Status, Stop
from storage.project.reports import Report, Reports

MOST_DWELLINGS = 999_999


@edit(msg("Enter reports"))
def enter_reports(project: Project, reports: Iterable[Report], *, correcting: bool = False) -> Project:
    """Enters what sheets say. Neither their order nor a repetition changes the result.

    For each unit the latest date prevails, unless `correcting`, which takes back the unit's reports of
    that day or later. Raises `InputError` for an unknown key or an impossible count.
    """
    reports = list(reports)
    check_reported(project, (report.unit for report in reports))
    whole = [_completed(project, report) for report in reports]
    entered = project.reports.correcting(whole) if correcting else project.reports.entering(whole)
    return _with(project, entered, whole)


@edit(msg("Enter reports"))
def take_in_reports(project: Project, reports: Iterable[Report]) -> Project:
    """Another copy's reports, as they are there: also those that it took back."""
    reports = list(reports)
    return _with(project, project.reports.merging(reports), reports)


@edit(msg("Take back a report"))
def take_back(project: Project, reports: Iterable[Report]) -> Project:
    """With each goes whatever its "up to here" marked. The unit's earlier reports count again."""
    reports = list(reports)
    rest = project.reports.taking_back(reports).by_unit
    sheets = {
        (report.unit, report.day)
        for report in reports
        # A second entry of the same sheet still vouches for them.
        if not report.implied_by
        and not any(each.day == report.day and not each.implied_by for each in rest.get(report.unit, ()))
    }
    reports += [each for each in project.reports.values() if (each.implied_by, each.day) in sheets]
    return _with(project, project.reports.taking_back(reports), reports)


def reports_of_day(project: Project, key: str, day: date | None = None) -> list[Report]:
    """Those that stand, of that day, or else the one that prevails. Raises `InputError` if none does."""
    own, prevailing = project.reports.by_unit.get(key, ()), project.reports.prevailing(key)
    if prevailing is None:
        raise InputError(msg("Nothing has been reported of block {key}.", key=key))
    if day is None and prevailing.implied_by is None and (sheet := project.reports.latest_sheet(key)):
        return [sheet]
    if reports := [report for report in own if report.day == (day or prevailing.day)]:
        return reports
    days = ", ".join(sorted({report.day.isoformat() for report in own}))
    raise InputError(msg("Block {key} has reports only of these days: {days}.", key=key, days=days))


@edit(msg("Mark blocks"))
def mark(
    project: Project,
    keys: Iterable[str],
    status: Status,
    note: str | None = None,
    *,
    day: date | None = None,
    found: int | None = None,
    left: int | None = None,
    sides_left: Iterable[int] = (),
    pollster: int | None = None,
) -> Project:
    """Reports the same of several units, and returns the new project.

    With a `day` it is a sheet of that day, and the latest date prevails. Without, it is the coordinator's
    word on how things stand now, and always holds. With no note, each unit keeps the one that it has.
    The `pollster` who did the work is by default the one whose paper bears the unit.
    """
    said = Report("", day or date.today(), status, found, left, tuple(sides_left), note and note.strip())
    reports = [replace(said, unit=key, pollster=pollster) for key in check_reported(project, keys)]
    if day is not None:
        return enter_reports(project, reports)
    return enter_reports(
        project, filter(None, (_as_of_now(project, each) for each in reports)), correcting=True
    )


@edit(msg("Mark as done up to here"))
def mark_done_up_to(
    project: Project, key: str, day: date | None = None, paper: PrintedPacket | None = None
) -> Project:
    return mark(mark_passed(project, key, day or date.today(), paper), [key], Status.DONE, day=day)


def mark_passed(project: Project, key: str, day: date, paper: PrintedPacket | None = None) -> Project:
    """The "up to here" of a sheet, without the sheet's own unit. It speaks only of units that are pending."""
    check_reported(project, [key])
    passed = passed_before(project, key, day, paper)
    pollster = passed.papers[-1].pollster if passed.papers else None
    # A status that no report backs, as a program may have set it, must stand too.
    units = [unit for unit in passed.units if project.report_on(unit) or _is_pending(project, unit)]
    return enter_reports(project, [Report(unit, day, implied_by=key, pollster=pollster) for unit in units])


def blocks_up_to(
    project: Project, key: str, day: date | None = None, paper: PrintedPacket | None = None
) -> list[str]:
    """The unit and the pending ones before it on the paper, or on its route if none was printed."""
    check_reported(project, [key])
    earlier = passed_before(project, key, day or date.today(), paper).units
    return [*(unit for unit in earlier if _is_pending(project, unit)), key]


def _is_pending(project: Project, key: str) -> bool:
    told = project.work.get(key) or project.report_on(key)
    return told is None or told.status is Status.PENDING


def _as_of_now(project: Project, report: Report) -> Report | None:
    """With what it leaves unsaid taken from the report that it corrects. None if it says nothing new."""
    work, last = project.work.get(report.unit), project.report_on(report.unit)
    if last is None:
        last = (
            Report(report.unit, report.day, work.status, note=work.note)
            if work
            else replace(report, status=Status.PENDING)
        )
    note = (last.note or None) if report.note is None else report.note
    if last.status is not report.status:
        return replace(report, note=note)
    if report.left is None and not report.sides_left:
        report = replace(report, left=last.left, sides_left=last.sides_left)
    report = replace(report, note=note, found=last.found if report.found is None else report.found)
    said = [(each.found, each.left, each.sides_left, each.note or "") for each in (report, last)]
    # A count or a note that is added later does not move the day on which the unit was finished.
    return (
        None
        if said[0] == said[1]
        else replace(report, day=last.day)
        if last.status is Status.DONE
        else report
    )


def _completed(project: Project, report: Report) -> Report:
    """Checked, and with what the sheet does not say itself."""
    if any(count is not None and not 0 <= count <= MOST_DWELLINGS for count in (report.found, report.left)):
        raise InputError(msg("A count of dwellings must be between 0 and {most:,}.", most=MOST_DWELLINGS))
    if (report.left is not None or report.sides_left) and report.status not in (
        Status.PARTIAL,
        Status.REVISIT,
    ):
        raise InputError(
            msg("Only a block that is partly done or to be revisited has dwellings or sides left.")
        )
    sides = tuple(sorted(set(report.sides_left)))
    return replace(
        report,
        sides_left=sides,
        share_left=share_of_sides(project, report.unit, sides) if sides else None,
        pollster=_worker(project, report) if report.pollster is None else report.pollster,
        entered=report.entered or datetime.now().replace(microsecond=0),
    )


def _worker(project: Project, report: Report) -> int | None:
    paper = paper_in_hand(project, report.unit, report.day)
    if paper is not None and paper.pollster in project.pollsters:
        return paper.pollster
    work = project.work.get(report.unit)
    return None if work is None or work.assignment is None else project.assignments[work.assignment].pollster


def _with(project: Project, reports: Reports, touched: Iterable[Report]) -> Project:
    if reports is project.reports:
        return project
    keys = dict.fromkeys(report.unit for report in touched)
    updated = project.with_reports(reports, keys)
    finished = defaultdict(list)
    for key in (key for key in keys if key in updated.work):
        work = updated.work[key]
        if (
            work.status is Status.DONE
            and project.work[key].status is not Status.DONE
            and work.assignment is not None
        ):
            finished[work.assignment].append(key)
    for assignment, own in finished.items():
        updated = _extend_trail(updated, assignment, own)
    return updated


def _extend_trail(project: Project, assignment: int, keys: list[str]) -> Project:
    plan, packet = project.assignments[assignment], project.packet_of(assignment)
    route = packet.route if packet else project.stored_route(assignment)
    ends = {visit.block: visit.end for visit in route.visits} if route else {}
    places = {key: place for place, key in enumerate(ends)}
    fresh = set(keys)
    stops = [stop for stop in plan.trail if stop.block not in fresh]
    stops += [Stop(key, ends.get(key) or _a_corner(project, key)) for key in keys]

    def when(stop: Stop) -> tuple[date, int]:
        # Sheets come back in a heap, in any order; within a day the pollster went in the route's.
        report = project.report_on(stop.block)
        return report.day if report else date.min, places.get(stop.block, -1)

    return with_assignment(project, assignment, replace(plan, trail=tuple(sorted(stops, key=when))))


def _a_corner(project: Project, key: str) -> XY:
    x, y = shapely.get_coordinates(project.town.units[key].shape)[0].tolist()
    return x, y
