"""Which day it is in the field, and which dates on sheets cannot be right."""

from datetime import date

from app.operations.history import in_figures
from solver.messages import Message, msg
from storage.project.records import Project

_LONGEST_PAUSE_DAYS = 45
"""A date further than this from all the others has a wrong month or year."""


def present_day(project: Project) -> date:
    """Today, unless reports lead up to a later day: an old laptop's clock is not to be trusted."""
    days = sorted(project.reports.days)
    calendar = project.settings.calendar
    present, reached = date.today(), max([date.today(), *days[:1], *([calendar.start] if calendar else [])])
    for day in days:
        if (day - reached).days <= _LONGEST_PAUSE_DAYS:
            present, reached = max(present, day), max(reached, day)
    return present


def doubt_about(project: Project, day: date) -> Message | None:
    calendar = project.settings.calendar
    latest = max(present_day(project), calendar.start if calendar else date.min)
    if (day - latest).days > _LONGEST_PAUSE_DAYS:
        return msg("The date {day} is far ahead. Check its month and year.", day=in_figures(day))
    if calendar and (calendar.start - day).days > _LONGEST_PAUSE_DAYS:
        return msg("The date {day} is long before the start. Check its month and year.", day=in_figures(day))
    return None
