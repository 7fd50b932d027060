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
from app.cli.parsing import PATH, command, option
from app.languages import load_language
from solver.errors import InputError
from solver.messages import Language, msg

if TYPE_CHECKING:
    from printing.reports.progress import ProgressReport
    from storage.project.records import Project


def _day(typed: str) -> date:
    from storage.readers.values.dates import parse_day

    return parse_day(typed)


DAY = FuncParamType(_day)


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
    from app.operations.schedule.outlook import Outlook
    from app.operations.schedule.reporting import progress_report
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
        _say_answers(console, progress_report(Outlook(desk.project), console.language), 1)


@command("report", msg("Write the progress report by the file's extension: .pdf .xlsx .csv"))
@project_argument
@click.argument("target", type=PATH, metavar="FILE")
@option("--today", help=msg("As things stood on this day, without later reports."), type=DAY, metavar="DAY")
def report(console: Console, path: Path, target: Path, today: date | None) -> None:
    from app.operations.schedule.reporting import write_report

    project = open_desk(console, path, reading=True).project
    with console.progress() as progress:
        language = paper_language(console, project)
        written = write_report(project, target, today=today, language=language, progress=progress)
    _say_answers(console, written, 3)
    console.say(msg("Written: {path}", path=target))


def paper_language(console: Console, project: "Project") -> Language:
    return load_language(console.chosen_language or project.settings.sheet_language or console.language.code)


def _say_answers(console: Console, report: "ProgressReport", count: int) -> None:
    for answer in report.answers[:count]:
        console.say(f"{answer.question} {answer.verdict}. {answer.detail}".rstrip())
