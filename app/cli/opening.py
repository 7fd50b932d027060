"""Opening a project: in the window, for a command, or from a backup."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from app.cli.console import Console
from app.cli.parsing import PATH, command, option
from solver.errors import InputError
from solver.messages import msg, plural

if TYPE_CHECKING:
    from app.operations.desk import Desk

_TIME = "%Y-%m-%d %H:%M:%S"

PROJECT_NAME = "project.recorrido"
"""Of the project in a plan's folder."""


def _project_at(path: Path) -> Path:
    """Take a folder for its plan's project, also where only the backups of that are left."""
    if os.path.lexists(path / PROJECT_NAME):
        return path / PROJECT_NAME
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a drive that failed)
        return path
    from storage.project.backups import list_backups

    return path / PROJECT_NAME if list_backups(path / PROJECT_NAME) else path


project_argument = click.argument(
    "path", type=PATH, metavar="PROJECT", callback=lambda _, __, path: _project_at(path)
)


def open_desk(console: Console, path: Path, *, reading: bool = False) -> "Desk":
    """Open a project for a command. One that is only `reading` makes no backup."""
    from app.operations.desk import Desk
    from storage.project.backups import list_backups
    from storage.project.errors import DamagedProjectError

    try:
        desk = Desk.open(path, back_up=not reading)
    except DamagedProjectError as error:
        if not list_backups(path):
            raise
        advice = msg("{cause} “recorrido restore” can bring back a backup of it.", cause=error.message)
        raise InputError(advice) from error
    if desk.warning:
        console.warn(desk.warning)
    return desk


def open_window(console: Console, path: Path | None, *, demo: bool = False) -> int:
    # Without a screen Qt would abort the process, in English.
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        raise InputError(
            msg("The window needs a screen, and there is none. --help lists the commands that need none.")
        )
    from app.window import run

    return run(path, demo, console.chosen_language)


@command("open", msg("Open a project in the window."))
@project_argument
def window(console: Console, path: Path) -> int:
    if not os.path.lexists(path):
        from storage.project.errors import MissingProjectError

        raise MissingProjectError(path)
    return open_window(console, path)


@command("restore", msg("List a project's backups, or bring one back."))
@project_argument
@option(
    "--backup",
    "number",
    help=msg("Bring back this one of the list. The present file is kept among the backups."),
    type=click.IntRange(min=1),
    metavar="N",
)
@option("--keep-reports", help=msg("Keep the reports that came in after that backup."), is_flag=True)
def restore(console: Console, path: Path, number: int | None, keep_reports: bool) -> None:
    from app.cli.reports import say_about_paper
    from app.operations.field.copies import with_reports_of
    from app.operations.restoring import since, what_it_holds
    from storage.project.backups import REASON_NAMES, list_backups
    from storage.project.file import restore_backup

    backups = list_backups(path)
    if not backups:
        raise InputError(msg("This computer has no backup of {path}.", path=path))
    if number is None:
        rows = [
            (str(n), each.at.strftime(_TIME), REASON_NAMES[each.reason], *what_it_holds(each))
            for n, each in enumerate(backups, 1)
        ]
        console.table(rows, numbers=range(1))
        console.say(msg("To bring one back, repeat the command with --backup and its number."))
        console.say(msg("Add --keep-reports to keep the reports that came in after it."))
        return
    if number > len(backups):
        raise InputError(
            msg("There is no backup {number}. The last is {last}.", number=number, last=len(backups))
        )
    backup = backups[number - 1]
    later = since(backup, path)
    restore_backup(backup.path, path, keeping=with_reports_of if keep_reports else None)
    console.say(msg("{path} is as it was on {time}.", path=path, time=backup.at.strftime(_TIME)))
    if later.loss:
        console.warn(later.loss)
        return
    if later.reports and keep_reports:
        console.say(plural("{n} later report was kept.", "{n} later reports were kept.", later.reports))
    elif later.reports:
        console.say(
            plural(
                '{n} later report was left out. To keep it: recorrido returns "{path}" "{backup}"',
                '{n} later reports were left out. To keep them: recorrido returns "{path}" "{backup}"',
                later.reports,
                path=path,
                backup=list_backups(path)[0].path,
            )
        )
    if later.about_paper:
        console.say(later.about_paper)
        say_about_paper(console, open_desk(console, path, reading=True).project)
