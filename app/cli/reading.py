"""The options that say how to read users' files, and the command that only reads them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.console import Console
from app.cli.parsing import PATH, command, option
from app.cli.settings import together, updated
from solver.messages import msg

if TYPE_CHECKING:
    from storage.readers import Contents, Known
    from storage.readers.basics.notes import Note

NAMED_FILES = ("streets", "dwellings", "division", "sample", "addresses", "points")

reading_options = together(
    option("--streets", help=msg("A file of streets."), type=PATH, metavar="FILE"),
    option("--dwellings", help=msg("A table of dwellings by block."), type=PATH, metavar="FILE"),
    option("--division", help=msg("A table that gives each block to a pollster."), type=PATH, metavar="FILE"),
    option(
        "--sample",
        help=msg("A table of the only blocks to visit, perhaps with their interviews."),
        type=PATH,
        metavar="FILE",
    ),
    option(
        "--addresses",
        help=msg("Points that say where in each block the dwellings are."),
        type=PATH,
        metavar="FILE",
    ),
    option(
        "--points",
        help=msg("Points to visit: a table with coordinates, a point layer, KML or GPX."),
        type=PATH,
        metavar="FILE",
    ),
    option(
        "--scattered", help=msg("Visit INEGI's scattered houses and small rural localities."), is_flag=True
    ),
    option("--only-points", help=msg("Visit the points, and walk round no block."), is_flag=True),
    option(
        "--only",
        help=msg("Only the blocks whose key starts so. Repeat it, or use commas, to give several."),
        multiple=True,
        metavar="KEY_PREFIX",
        callback=lambda _, __, values: tuple(filter(None, map(str.strip, ",".join(values).split(",")))),
    ),
    option(
        "--use",
        help=msg(
            "What to take a layer for: blocks, streets, barriers, landmarks, points, addresses or nothing."
        ),
        multiple=True,
        metavar="LAYER=ROLE",
    ),
    option("--id-field", help=msg("The field with the blocks' keys."), metavar="F"),
    option("--area-field", help=msg("The field with the blocks' areas."), metavar="F"),
    option("--dwellings-field", help=msg("The field with the number of dwellings."), metavar="F"),
    option("--name-field", help=msg("The field with the streets' names."), metavar="F"),
    option(
        "--crs", help=msg("The projection, if the file lacks it or has it wrong: EPSG:6372."), metavar="CRS"
    ),
    option(
        "--encoding", help=msg("The encoding of the text, if accents come out wrong: latin-1."), metavar="E"
    ),
)
full_option = option("--full", help=msg("List every row in the report, not a summary."), is_flag=True)


@command("inspect", msg("Show what an import would read and warn of. It stores nothing."))
@click.argument("source", type=PATH, metavar="FILE")
@reading_options
@full_option
def inspect(console: Console, source: Path, full: bool = False, **given: Any) -> None:
    say_report(console, read_given(console, source, given), full=full)


def say_report(console: Console, contents: "Contents", changes: Sequence["Note"] = (), *, full: bool) -> None:
    from app.operations.importing.report import is_abridged, report_text

    console.say(report_text(contents, console.language, changes=changes, brief=not full, with_layers=True))
    if not full and is_abridged([*contents.notes, *changes]):
        console.say()
        console.say(msg("This is a summary. --full lists every row."))


def read_given(
    console: Console,
    source: Path | None,
    given: Mapping[str, Any],
    *,
    roster: Path | None = None,
    more: Sequence[Path] = (),
    known: "Known | None" = None,
) -> "Contents":
    from storage.readers import ReadOptions, read_files

    only = given["only"]
    if (
        len(only) == 1
        and Path(only[0]).suffix[1:].isalpha()
        and os.path.lexists(only[0])
        and not given.get("sample")
    ):
        given = {**given, "only": (), "sample": Path(only[0])}  # A file of keys is a sample.
    with console.progress() as progress:
        return read_files(
            source,
            **{name: given.get(name) for name in NAMED_FILES},
            more=more,
            known=known,
            roster=roster,
            options=updated(ReadOptions(), given),
            progress=progress,
        )
