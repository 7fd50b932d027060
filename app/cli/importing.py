"""The command that adds files to a project."""

from pathlib import Path
from typing import Any

import click

from app.cli.console import Console
from app.cli.opening import open_desk, project_argument
from app.cli.parsing import PATH, command, option
from app.cli.reading import NAMED_FILES, full_option, read_given, reading_options, say_report
from solver.errors import InputError
from solver.messages import msg


@command("import", msg("Add files to a project: blocks, streets, dwellings, a sample, points or a roster."))
@project_argument
@click.argument("files", nargs=-1, type=PATH, metavar="FILE...")
@reading_options
@option("--pollsters", "roster", help=msg("A roster of pollsters."), type=PATH, metavar="ROSTER")
@option("--newer", help=msg("The files are a newer version: remove what they no longer have."), is_flag=True)
@option("--dry-run", help=msg("Show what would change, and store nothing."), is_flag=True)
@full_option
def import_(
    console: Console,
    path: Path,
    files: list[Path],
    roster: Path | None,
    newer: bool,
    dry_run: bool,
    **given: Any,
) -> None:
    from app.operations.importing.applying import KeyClashError, import_contents, known_of
    from app.operations.importing.changes import list_changes
    from storage.readers.sources import distinct_files

    if not (files or roster or any(given[name] for name in (*NAMED_FILES, "only"))):
        raise InputError(msg("{name} is missing. --help shows how to use the command.", name="FILE"))
    desk = open_desk(console, path)
    before = desk.project
    contents = read_given(
        console, None, given, roster=roster, more=distinct_files(files), known=known_of(before)
    )
    try:
        if dry_run:
            after = import_contents(before, contents, newer=newer)
        else:
            after = desk.apply(import_contents, contents, newer=newer).after
    except KeyClashError as error:
        advice = msg("See {option}.", option="--newer, --id-field")
        raise InputError(msg("{cause} {reason}", cause=error.message, reason=advice)) from None
    changes = list_changes(before, after, contents.units)
    say_report(console, contents, changes, full=given["full"])
    if dry_run:
        console.say(msg("Nothing was stored."))
