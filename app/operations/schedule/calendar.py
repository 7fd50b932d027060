"""The project's calendar, and the project as it stood on a day."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from babel.dates import format_date, get_day_names

from app.operations.edit import edit
from app.operations.field.days import present_day as present_day
from solver.errors import InputError
from solver.messages import Language, Message, msg, plural
from solver.workdays import Calendar
from storage.project.records import Pollster, Project
from storage.project.reports import Reports

_NEAR_DAYS = 150


@edit(msg("Change the calendar"))
def set_calendar(project: Project, calendar: Calendar | None) -> Project:
    if calendar is not None and not calendar.days_left():
        raise InputError(msg("There is no working day from the start to the deadline."))
    return replace(project, settings=replace(project.settings, calendar=calendar))


def report_days(project: Project) -> set[date]:
    return set(project.reports.days)


def as_of(project: Project, day: date) -> Project:
    """Without the reports of later days. Who holds which unit stays as it is now."""
    later = {report.unit for report in project.reports.values() if report.day > day}
    if not later:
        return project
    kept = {id_: report for id_, report in project.reports.items() if report.day <= day}
    return project.with_reports(Reports(kept), later)


def working_days(project: Project, today: date) -> Calendar:
    """The project's calendar, or else the usual week since the first report."""
    return project.settings.calendar or Calendar(start=min([today, *report_days(project)]), deadline=today)


def day_text(day: date, language: Language, *, year: bool = False) -> str:
    return format_date(day, "d MMM y" if year else "d MMM", locale=language.code)


def day_seen_from(today: date, day: date, language: Language) -> str:
    """Write a day with its year if, without it, it could pass for a nearer one."""
    return day_text(day, language, year=is_far(today, day))


def is_far(today: date, day: date) -> bool:
    return abs(day - today).days > _NEAR_DAYS


def calendar_of(pollster: Pollster | None, calendar: Calendar, worked: Iterable[date] = ()) -> Calendar:
    """Make holidays of a pollster's absences, but for the days that their sheets show were `worked`."""
    if pollster is None or not pollster.absences:
        return calendar
    away = {day for absence in pollster.absences for day in absence.days}
    return replace(calendar, holidays=calendar.holidays | away.difference(worked))


def weekday_names(language: Language) -> list[str]:
    """From Monday on."""
    names = get_day_names("abbreviated", locale=language.code)
    return [names[day] for day in range(7)]


def describe_calendar(calendar: Calendar, language: Language) -> list[Message]:
    def listed(days: Iterable[date]) -> str:
        return ", ".join(day_text(day, language, year=True) for day in sorted(days))

    names = weekday_names(language)
    lines = [
        plural(
            "From {start} to {deadline}: {n} working day.",
            "From {start} to {deadline}: {n} working days.",
            calendar.days_left(),
            start=listed([calendar.start]),
            deadline=listed([calendar.deadline]),
        ),
        msg("Working days: {days}", days=", ".join(names[day] for day in sorted(calendar.week))),
    ]
    return [*lines, msg("Holidays: {days}", days=listed(calendar.holidays))] if calendar.holidays else lines
