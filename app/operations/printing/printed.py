"""What was printed, and whose sheets no longer hold."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date, datetime, timedelta
from enum import StrEnum

from app.operations.desk import Desk
from app.operations.packets.differences import differences_of
from app.operations.packets.numbering import version_of
from app.operations.packets.recalls import with_recalled
from app.operations.printing.amendments import amendment_of, packet_as_amended
from app.operations.routing.routes import current_route, is_answered, problem_of
from solver.days import split_days
from solver.messages import msg
from solver.route import Route
from storage.project.claims import packet_as_printed
from storage.project.errors import ProjectFileError
from storage.project.packets import PrintedPacket
from storage.project.records import Printed, Project, next_id


class SheetState(StrEnum):
    CURRENT = "current"
    """Whatever the pollster has done of them since, and in whatever order."""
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
    if not project.left(assignment):
        return SheetState.NOT_NEEDED
    if assignment not in project.printed:
        return SheetState.UNPRINTED
    differences = differences_of(project, assignment)
    return SheetState.OUTDATED if differences is None or differences else SheetState.CURRENT


def needing_sheets(project: Project) -> list[int]:
    """What "print what changed" prints, once their routes are current."""
    stale = (SheetState.OUTDATED, SheetState.UNPRINTED)
    return [assignment for assignment in project.assignments if sheet_state(project, assignment) in stale]


def dates_of(project: Project, assignment: int, route: Route) -> tuple[date, ...]:
    """Of the days of a packet that is printed today. There are none without a calendar."""
    calendar = project.settings.calendar
    if calendar is None:
        return ()
    today = date.today()
    # Printed in the evening, after today's sheets came back, it is for tomorrow.
    reports = (project.report_on(key) for key in project.members[assignment])
    first = today + timedelta(any(report and report.day == today for report in reports))
    return calendar.days_from(
        first, len(split_days(route, project.dwellings_left, project.pace_of(assignment)))
    )


def record_printed(
    desk: Desk,
    source: Project,
    assignments: Iterable[int],
    *,
    amended: Collection[int] = (),
    recalled: Collection[int] = (),
) -> None:
    """`source` is the state that the sheets were made from: the desk may have moved on meanwhile.

    Those of the assignments that are `amended` got a slip. `recalled` are packets whose holders got notice.
    """
    now = datetime.now().replace(microsecond=0)
    packets = [
        packet for number in assignments if (packet := _as_printed(source, number, number in amended, now))
    ]

    def update(project: Project) -> Project:
        project = with_recalled(project, recalled)
        settled = [packet.assignment for packet in packets if _is_as_printed(project, source, packet)]
        return _with_routes_settled(_with_packets(project, packets), settled) if packets else project

    try:
        desk.record(update)
    except ProjectFileError as error:
        # The same error goes on, as its kind decides the remedy that the window offers.
        error.message = msg(
            "The sheets that came out can be used, but the project could not note them as printed. {cause}",
            cause=error.message,
        )
        raise


def once_printed(project: Project, assignments: Iterable[int], amended: Collection[int] = ()) -> Project:
    """The project as it will be, for a page that goes out with these packets and cites their numbers."""
    packets = (_as_printed(project, number, number in amended, datetime.now()) for number in assignments)
    return _with_packets(project, list(filter(None, packets)))


def _as_printed(project: Project, assignment: int, amended: bool, at: datetime) -> PrintedPacket | None:
    if amended and (amendment := amendment_of(project, assignment)):
        return packet_as_amended(project, assignment, amendment, at)
    if (route := current_route(project, assignment)) is None:
        return None
    dates = dates_of(project, assignment, route)
    return packet_as_printed(
        project, assignment, route, version_of(project, assignment, anew=True), at, dates
    )


def _with_packets(project: Project, fresh: list[PrintedPacket]) -> Project:
    packets, printed = dict(project.packets), dict(project.printed)
    for packet in fresh:
        assignment, number = packet.assignment, next_id(packets)
        if (former := project.packet_of(assignment)) and (
            former_number := printed[assignment].packet
        ) is not None:
            if (former.version, former.slips, former.stops) == (packet.version, packet.slips, packet.stops):
                number, packet = former_number, replace(packet, at=former.at)  # Only another copy.
            else:
                same_hands = former.pollster in (None, packet.pollster)
                packets[former_number] = replace(former, route=None, collected=former.collected or same_hands)
        packets[number] = packet
        if assignment in project.assignments:
            names = packet.assignment_name, packet.pollster_name
            printed[assignment] = Printed(packet.version, fresh[0].at, len(packet.stops), *names, number)
    return replace(project, packets=packets, printed=printed)


def _is_as_printed(project: Project, source: Project, packet: PrintedPacket) -> bool:
    number = packet.assignment
    same = number in project.assignments and project.solutions.get(number) is source.solutions.get(number)
    return same and is_answered(project, number) and is_answered(source, number)


def _with_routes_settled(project: Project, assignments: list[int]) -> Project:
    """A route that has just been printed keeps the paper's order by itself, and needs no solving."""
    solutions = dict(project.solutions)
    for number in assignments:
        solution, version = solutions[number], project.printed[number].version
        issued = max(solution.versions_issued, version)
        solutions[number] = replace(
            solution, fingerprint=problem_of(project, number), version=version, versions_issued=issued
        )
    return replace(project, solutions=solutions)
