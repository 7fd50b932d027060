"""The size of the work in a coordinator's terms: dwellings a day, and a date to finish by."""

from datetime import date

from app.operations.schedule.pace import measured_pace
from app.operations.summary import unsolved_load
from solver.errors import InputError
from solver.messages import msg
from solver.workdays import dwellings_per_day, with_dwellings_per_day
from solver.workload import Pace
from storage.project.records import Project

_USED_PART_OF_A_DAY = 0.97
"""The sheets end a day at a corner, a little before its hours are up."""


def planned_dwellings_a_day(project: Project) -> float | None:
    """With this town's walking between them. None if there are no counts."""
    metres = _metres_per_dwelling(project)
    return None if metres is None else dwellings_per_day(project.settings.pace, metres)


def pace_for(project: Project, dwellings_a_day: float) -> Pace:
    """At which a full day in this town holds so many dwellings, walking included."""
    return with_dwellings_per_day(project.settings.pace, dwellings_a_day, _metres_per_dwelling(project) or 0)


def working_days_until(project: Project, deadline: date) -> tuple[date, int]:
    """The first working day that is still ahead, and how many there are. Without a calendar, from today."""
    pace = measured_pace(project)
    days = pace.calendar.days_between(pace.next_day, deadline)
    if not days:
        raise InputError(msg("No working day is left before that date."))
    return pace.calendar.day_number(1, since=pace.next_day), days


def hours_within(project: Project, days: int) -> float:
    """The planned hours that a full-time pollster gets through in so many days, at the pace so far."""
    hours = days * project.settings.pace.hours_per_day * _USED_PART_OF_A_DAY
    return hours / measured_pace(project).factor_of(None)


def _metres_per_dwelling(project: Project) -> float | None:
    load = unsolved_load(project, project.work)
    return 1000 * load.km / load.dwellings if load.dwellings else None
