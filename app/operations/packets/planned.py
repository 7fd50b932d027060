"""The days as the paper has them. A pollster's own progress does not move them."""

from collections.abc import Container, Sequence
from datetime import date, timedelta

from app.operations.schedule.calendar import calendar_of
from solver.days import Day, split_days
from solver.route import Route
from storage.project.packets import PrintedPacket
from storage.project.records import Project


def planned_dwellings(
    project: Project, route: Route, packet: PrintedPacket, reprinted: Container[str] = ()
) -> dict[str, float]:
    """Give each stop of a route the work that its sheet shows. The `reprinted` ones show what is left now."""
    whole = {stop.unit for stop in packet.stops if not stop.begun and stop.unit not in reprinted}
    return {
        key: (project.dwellings if key in whole else project.dwellings_left).get(key, 0)
        for key in route.order
    }


def planned_dates(project: Project, packet: PrintedPacket, days: Sequence[Day]) -> tuple[date, ...]:
    """Date the days of a packet, to which slips may have added."""
    calendar = project.settings.calendar
    if not (calendar and packet.dates):
        return packet.dates
    own = calendar_of(project.person(packet.pollster), calendar)
    return (*packet.dates, *own.days_from(packet.dates[-1] + timedelta(1), len(days)))[: len(days)]


def planned_days(
    project: Project, assignment: int, unprinted: Route | None
) -> dict[str, tuple[int, date | None]]:
    """Find the day on which each stop is to be begun, by the paper or else by an unprinted route."""
    packet, pace = project.packet_of(assignment), project.pace_of(assignment)
    if packet and packet.route:
        days = split_days(packet.route, planned_dwellings(project, packet.route, packet), pace)
        dates = planned_dates(project, packet, days)
    else:
        days, dates = split_days(unprinted, project.dwellings_left, pace) if unprinted else (), ()
    return {
        visit.block: (day.number, dates[day.number - 1] if day.number <= len(dates) else None)
        for day in days
        for visit in day.visits
        if visit.start == 0
    }
