"""The days as the paper has them. A pollster's own progress does not move them."""

from collections.abc import Container, Sequence
from datetime import date, timedelta

from app.operations.packets.remainder import passing_by
from app.operations.schedule.calendar import calendar_of
from app.operations.schedule.outlook import outlook_of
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


def on_the_map(project: Project, route: Route) -> Route:
    """Pass by the units that have left the map since they were printed, which no page could name."""
    return passing_by(route, set(route.order) - project.town.units.keys())


def planned_dates(project: Project, packet: PrintedPacket, days: Sequence[Day]) -> tuple[date, ...]:
    """Date the days of a packet, to which the slips of earlier releases may have added."""
    calendar = project.settings.calendar
    if not (calendar and packet.dates):
        return packet.dates
    own = calendar_of(project.person(packet.pollster), calendar)
    return (*packet.dates, *own.days_from(packet.dates[-1] + timedelta(1), len(days)))[: len(days)]


def dates_afresh(project: Project, packet: PrintedPacket, days: Sequence[Day]) -> tuple[date, ...]:
    """Date a slip's days. Those with work left are as the forecast has them today, and the rest stay."""
    if project.settings.calendar is None:
        return packet.dates
    left = set(project.left(packet.assignment))
    ahead = [day.number for day in days if any(visit.block in left for visit in day.visits)]
    fresh = outlook_of(project).dates_of(packet.assignment, len(ahead), printing=True)
    dates = dict(enumerate(packet.dates, 1)) | dict(zip(ahead, fresh, strict=True))
    return tuple(dates.get(day.number, fresh[0]) for day in days)


def planned_days(
    project: Project, assignment: int, unprinted: Route | None
) -> dict[str, tuple[int, date | None]]:
    """Find the day on which each stop is to be begun, by the paper or else by an unprinted route."""
    packet, pace = project.packet_of(assignment), project.pace_of(assignment)
    if packet and packet.route:
        # The days of a slip were cut without the units that had left the map, and a whole packet's with them.
        route = on_the_map(project, packet.route) if packet.slips else packet.route
        days = split_days(route, planned_dwellings(project, route, packet), pace)
        dates = planned_dates(project, packet, days)
    else:
        days, dates = split_days(unprinted, project.dwellings_left, pace) if unprinted else (), ()
    return {
        visit.block: (day.number, dates[day.number - 1] if day.number <= len(dates) else None)
        for day in days
        for visit in day.visits
        if visit.start == 0
    }
