"""Fills in, for a project of format 1, what that format only implied: its reports and its packets."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from solver.route import Route
from storage.project.claims import digest, ground_digest, packet_as_printed
from storage.project.packets import PrintedPacket
from storage.project.records import Event, EventKind, Project
from storage.project.reports import Report, Reports, Status


def from_format_1(project: Project, history: Sequence[Event]) -> Project:
    """`history` is oldest first. Two copies of one file get the same identity and the same reports."""
    packets = {number: packet for number in project.printed if (packet := _packet(project, number))}
    return replace(
        project,
        identity=digest(
            project.projection.longitude, project.projection.latitude, ground_digest(project.cartography.town)
        ),
        reports=_reports(project, history),
        packets=packets,
        printed={
            number: replace(printed, packet=number if number in packets else None)
            for number, printed in project.printed.items()
        },
    )


def _reports(project: Project, history: Sequence[Event]) -> Reports:
    """Each mark of the history is a report of its day, which corrects the earlier ones of that day."""
    marks = defaultdict(list)
    for event in history:
        if event.kind is EventKind.MARKED:
            marks[event.subject].append(event)
    by_id: dict[str, Report] = {}
    last_day = history[-1].at.date() if history else date.today()
    for key, work in project.work.items():
        own = Reports()
        pollster = None if work.assignment is None else project.assignments[work.assignment].pollster
        for event in marks.get(key, ()):
            report = Report(key, event.at.date(), Status(event.after), pollster=pollster, entered=event.at)
            own = own.correcting([_noting(own, report, event.note)])
        latest = own.prevailing(key) or Report(key, last_day, Status.PENDING)
        if (latest.status, latest.note or "") != (work.status, work.note):
            own = own.correcting(
                [_noting(own, Report(key, last_day, work.status, pollster=pollster), work.note)]
            )
        by_id.update(own)
    return Reports(by_id)


def _noting(earlier: Reports, report: Report, note: str) -> Report:
    """An empty note has to be said only where it rubs one out."""
    return replace(report, note=note) if note or any(each.note for each in earlier.values()) else report


def _packet(project: Project, assignment: int) -> PrintedPacket | None:
    """The stored route is the paper's, less its first stops, for as long as it keeps the printed version."""
    printed, solution = project.printed[assignment], project.solutions.get(assignment)
    if solution is None or solution.route is None or solution.version != printed.version:
        return None
    route = solution.route
    if len(route.order) > printed.blocks or not all(key in project.town.units for key in route.order):
        return None
    packet = packet_as_printed(project, assignment, route, printed.version, printed.at)
    same_names = (printed.assignment_name, printed.pollster_name) == (
        packet.assignment_name,
        packet.pollster_name,
    )
    # Closures that cut a link, and so came after the route was solved.
    cut = any(closure.shape.crosses(solution.links) for closure in project.closures.values())
    if cut or not solution.fingerprint:
        unknown = " ".join("?" for _ in packet.ground.split())
        stops = tuple(replace(stop, way=unknown) for stop in packet.stops)
        packet = replace(packet, stops=stops, ground="", heading="")
    return replace(
        packet,
        assignment_name=printed.assignment_name,
        pollster_name=printed.pollster_name,
        heading=packet.heading if same_names else "",
        steerings=packet.steerings if _is_steered_as_solved(project, assignment, route) else frozenset(),
    )


def _is_steered_as_solved(project: Project, assignment: int, route: Route) -> bool:
    """Whether format 1's fingerprint still matches, but for the blocks that were marked or moved since."""
    plan, options = project.assignments[assignment], project.settings.options
    by_hand = any(key in route.order for key in plan.hand_order)
    pins = [key if key in route.order and not by_hand else None for key in (plan.first, plan.last)]
    order = route.order if by_hand else tuple(sorted(route.order))
    how = (options.method.value, options.start_rule.value, options.seed, float(options.effort))
    for start in (plan.start, *(stop.point for stop in plan.trail)):
        points = [point and [float(value) for value in point] for point in (start, plan.end)]
        problem = ascii(((order, points, *pins, by_hand), how))
        if hashlib.sha256(problem.encode()).hexdigest()[:24] == project.solutions[assignment].fingerprint:
            return True
    return False
