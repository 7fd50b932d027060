"""The commands for the deadline: the calendar, and the report on progress."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.types import FuncParamType

from app.cli.console import Console
from app.cli.opening import open_desk, project_argument
from app.cli.parsing import PATH, TEXT, command, option
from app.languages import load_language
from solver.errors import InputError
from solver.messages import Language, msg, plural

if TYPE_CHECKING:
    from printing.reports.progress import ProgressReport
    from storage.project.records import Project


def _day(typed: str) -> date:
    from storage.readers.values.dates import parse_day

    return parse_day(typed)


DAY = FuncParamType(_day)
today_option = option(
    "--today", help=msg("As things stood on this day, without later reports."), type=DAY, metavar="DAY"
)


@command(
    "schedule",
    msg("Set the start, the deadline, the working days and the holidays.\nWhat is not given stays as it is."),
)
@project_argument
@option("--start", help=msg("The first day of field work."), type=DAY, metavar="DAY")
@option("--deadline", help=msg("The last day of field work."), type=DAY, metavar="DAY")
@option("--week", help=msg("The days that are worked (mon-sat by default)."), metavar="DAYS")
@option(
    "--holiday",
    "holidays",
    help=msg("A day that is not worked. Repeat it to give them all."),
    type=DAY,
    multiple=True,
    metavar="DAY",
)
@option("--no-holidays", help=msg("Forget the holidays."), is_flag=True)
@option("--clear", help=msg("Remove the calendar."), is_flag=True)
def schedule(
    console: Console,
    path: Path,
    start: date | None,
    deadline: date | None,
    week: str | None,
    holidays: Sequence[date],
    no_holidays: bool,
    clear: bool,
) -> None:
    from app.operations.schedule.calendar import describe_calendar, set_calendar
    from solver.workdays import Calendar
    from storage.readers.values.dates import parse_week

    if clear and (start or deadline or week or holidays):
        raise InputError(msg("--clear goes with no dates."))
    desk = open_desk(console, path)
    if clear:
        desk.apply(set_calendar, None)
        console.say(msg("The project has no calendar now."))
        return
    calendar = desk.project.settings.calendar
    if calendar is not None:
        calendar = replace(calendar, start=start or calendar.start, deadline=deadline or calendar.deadline)
    elif start and deadline:
        calendar = Calendar(start=start, deadline=deadline)
    else:
        raise InputError(msg("The project has no calendar yet. Give both --start and --deadline."))
    calendar = replace(
        calendar,
        week=calendar.week if week is None else parse_week(week),
        holidays=frozenset(holidays if holidays or no_holidays else calendar.holidays),
    )
    desk.apply(set_calendar, calendar)
    for line in describe_calendar(calendar, console.language):
        console.say(line)
    if desk.project.work:
        _say_whether_on_time(console, desk.project)


@command("away", msg("Note that a pollster is away for some days. No block moves."))
@project_argument
@click.argument("name", type=TEXT, metavar="NAME")
@option("--from", "first", help=msg("The first day away (today by default)."), type=DAY, metavar="DAY")
@option("--until", "last", help=msg("The last day away (the first by default)."), type=DAY, metavar="DAY")
@option("--cancel", help=msg("They are not away on those days after all."), is_flag=True)
def away(
    console: Console, path: Path, name: str, first: date | None, last: date | None, cancel: bool
) -> None:
    from app.operations.field.days import present_day
    from app.operations.schedule.absences import coming_absences, set_away

    if not (first or last):
        raise InputError(msg("Give the days with --from and --until."))
    desk = open_desk(console, path)
    number, today = pollster_named(desk.project, name), present_day(desk.project)
    first = first or today
    desk.apply(set_away, number, first, last or first, away=not cancel)
    for line in coming_absences(desk.project, number, min(first, today), console.language):
        console.say(line)
    console.say(msg("No block was moved."))
    if desk.project.work:
        _say_whether_on_time(console, desk.project)


@command("confirm", msg("Confirm the dates that were queried: those of some sheets, or all."))
@project_argument
@click.argument("keys", nargs=-1, metavar="[FOLIO_OR_KEY]...")
def confirm(console: Console, path: Path, keys: Sequence[str]) -> None:
    from app.operations.field.days import present_day, reports_in_doubt
    from app.operations.field.entry import confirm_days
    from app.operations.lookup import find_sheets
    from app.operations.schedule.calendar import day_text
    from storage.project.lineage import source_key

    desk = open_desk(console, path)
    named = find_sheets(desk.project, keys) if keys else []
    reports = [
        each
        for each in reports_in_doubt(desk.project)
        if not keys
        or any(each.folio == folio if folio else source_key(each.unit) == key for key, folio in named)
    ]
    today = present_day(desk.project)
    desk.apply(confirm_days, reports)
    for each in reports:
        console.say(f"{source_key(each.unit)}: {day_text(each.day, console.language, year=True)}")
    console.say(plural("{n} date was confirmed.", "{n} dates were confirmed.", len(reports)))
    if (now := present_day(desk.project)) != today:
        day = day_text(now, console.language, year=True)
        console.say(
            msg(
                "Forecasts now take today to be {day}. If not, “recorrido unmark” takes a sheet back.",
                day=day,
            )
        )
    say_doubts(console, desk.project)


def say_doubts(console: Console, project: "Project") -> None:
    """Name the sheets whose dates cannot be right, and say how to settle them."""
    from app.operations.field.days import about_doubts, reports_in_doubt

    if reports := reports_in_doubt(project):
        console.say(about_doubts(reports))
        console.say(
            msg("“recorrido confirm” vouches for a date, and “recorrido unmark” takes its sheet back.")
        )


def pollster_named(project: "Project", name: str) -> int:
    from app.operations.lookup import find_assignment, find_pollster, likely_meant

    number = find_pollster(project, name)
    if number is None and (assignment := find_assignment(project, name)) is not None:
        number = project.assignments[assignment].pollster
    if number is not None:
        return number
    if (other := likely_meant(project, name)) and other != name:
        raise InputError(
            msg("No pollster is named “{name}”. Did you mean “{other}”?", name=name, other=other)
        )
    raise InputError(msg("No pollster is named “{name}”.", name=name))


@command("report", msg("Write the progress report by the file's extension: .pdf .xlsx .csv"))
@project_argument
@click.argument("target", type=PATH, metavar="FILE")
@today_option
def report(console: Console, path: Path, target: Path, today: date | None) -> None:
    from app.operations.schedule.reporting import write_report

    project = open_desk(console, path, reading=True).project
    with console.progress() as progress:
        language = paper_language(console, project)
        written = write_report(project, target, today=today, language=language, progress=progress)
    _say_answers(console, written, len(written.answers))
    console.say(msg("Written: {path}", path=target))


def paper_language(console: Console, project: "Project") -> Language:
    return load_language(console.chosen_language or project.settings.sheet_language or console.language.code)


def _say_answers(console: Console, report: "ProgressReport", count: int) -> None:
    for answer in report.answers[:count]:
        console.say(f"{answer.question} {answer.verdict}. {answer.detail}".rstrip())
        for advice in answer.advice:
            console.say(f"  - {advice}")


def _say_whether_on_time(console: Console, project: "Project") -> None:
    from app.operations.schedule.outlook import Outlook
    from app.operations.schedule.reporting import progress_report

    outlook = Outlook(project)
    _say_answers(console, progress_report(outlook, console.language), 1)
    if outlook.total.is_late and outlook.total.figures.left.blocks:
        console.say(msg("“recorrido report” says what would mend it."))
