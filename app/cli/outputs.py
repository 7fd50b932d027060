"""The commands that write a project's sheets and exports."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from app.cli.console import INCOMPLETE, Console
from app.cli.opening import open_desk, project_argument
from app.cli.parsing import PATH, command, one_of, option
from app.cli.reports import say_about_paper
from app.cli.settings import together
from app.languages import load_language
from printing.drawing.paper import Paper
from printing.job import Cards, Layout
from solver.errors import InputError
from solver.messages import msg, plural

if TYPE_CHECKING:
    from app.operations.desk import Desk
    from app.operations.printing.run import PrintOptions
    from storage.project.records import Project

layout_options = together(
    option(
        "--paper",
        help=msg("The size of the paper. By default, the project's, or letter."),
        type=one_of(Paper),
    ),
    option(
        "--cards",
        help=msg(
            "Sheets with a sketch: several to a page (the default) or one. With rows, only complex "
            "blocks get a sketch, and with none, no block does."
        ),
        type=one_of(Cards),
    ),
    option(
        "--doors/--no-doors",
        help=msg("Add room to tally the result at each door. The project remembers it."),
        default=None,
    ),
    option(
        "--list-addresses/--no-list-addresses",
        help=msg("List the imported addresses in walking order. The project remembers it."),
        default=None,
    ),
)
whose_option = option(
    "--for",
    "names",
    help=msg("Only this assignment, pollster or team. Repeat it to give several."),
    multiple=True,
    metavar="NAME",
)


@command(
    "print",
    msg(
        "Write the sheets as PDF files, one for each pollster.\nRoutes that are out of date are solved first."
    ),
)
@project_argument
@option("--out", "folder", help=msg("The folder to write in."), type=PATH, metavar="DIR", required=True)
@option("--changed", help=msg("Only the sheets that are out of date or were never printed."), is_flag=True)
@option("--amend", help=msg("With --changed: a slip and the new sheets, where that is enough."), is_flag=True)
@whose_option
@option("--one-file", help=msg("One PDF for all, ready to print on both sides."), is_flag=True)
@layout_options
def print_(console: Console, path: Path, folder: Path, **given: Any) -> int:
    from app.operations.routing import solving

    if given.get("amend") and not given["changed"]:
        raise InputError(msg("--amend goes only with --changed."))
    desk = open_desk(console, path)
    chosen = assignments_named(desk.project, given["names"])
    with console.progress() as progress:
        solved = len(solving.solve(desk, progress=progress).solved)
    if solved:
        console.say(plural("{n} route was solved.", "{n} routes were solved.", solved))
    status = print_sheets(console, desk, folder, given, chosen)
    say_about_paper(console, desk.project, stale=False)
    return status


def print_options(
    console: Console, project: "Project", given: Mapping[str, Any], chosen: set[int] | None = None
) -> "PrintOptions":
    from app.operations.lookup import find_team
    from app.operations.printing.run import PrintOptions

    language = console.chosen_language or project.settings.sheet_language or console.language.code
    return PrintOptions(
        language=load_language(language),
        layout=Layout(
            paper=Paper(given["paper"] or project.settings.paper),
            cards=Cards(given["cards"] or Cards.SEVERAL),
            doors=_or_else(given.get("doors"), project.settings.doors),
            addresses=_or_else(given.get("list_addresses"), project.settings.list_addresses),
        ),
        assignments=chosen,
        changed_only=given.get("changed", False),
        overview=chosen is None and not given.get("amend"),
        amend=given.get("amend", False),
        teams=None
        if chosen is None
        else [
            project.pollsters[team[0]].team for name in given["names"] if (team := find_team(project, name))
        ],
    )


def _or_else(given: bool | None, remembered: bool) -> bool:
    return remembered if given is None else given


def print_sheets(
    console: Console,
    desk: "Desk",
    folder: Path,
    given: Mapping[str, Any],
    chosen: set[int] | None = None,
    options: "PrintOptions | None" = None,
) -> int:
    """Returns the exit status. `options` take the place of those that `given` and `chosen` make."""
    from app.operations.printing.run import PrintRun, print_to_file, print_to_folder, remember_doors
    from app.operations.routing.routes import wasted_m
    from storage.files import make_folder

    project = desk.project
    options = options or print_options(console, project, given, chosen)
    if given.get("list_addresses") and not project.town.addresses:
        console.warn(msg("The project has no addresses to list. Import them with --addresses."))
    remember_doors(desk, options.layout)
    run = PrintRun(project, options)
    if options.changed_only and not (run.assignments or run.recalls or run.warnings):
        console.say(msg("No sheet has changed since it was printed."))
        return 0
    # A wasteful order is told at the end, with its command.
    piled_up = [
        each
        for number, each in zip(run.better_whole, run.advice_on_slips, strict=True)
        if not wasted_m(project, number)
    ]
    for advice in (*run.advice_on_letters, *piled_up):
        console.warn(advice)
    with console.progress() as progress:
        if given.get("one_file"):
            make_folder(folder)
            folder /= f"{options.language(msg('Route sheets'))}.pdf"
            report = print_to_file(desk, folder, options, progress)
        else:
            report = print_to_folder(desk, folder, options, progress)
    for warning in report.warnings:
        console.warn(warning)
    if report.files:
        files = plural("{n:,} PDF file", "{n:,} PDF files", len(report.files))
        pages = plural("{n:,} page", "{n:,} pages", report.pages)
        console.say(msg("Written: {path} ({files}, {pages})", path=folder, files=files, pages=pages))
    elif not report.warnings:
        console.say(msg("No block is left to do, so there is nothing to print."))
    return INCOMPLETE if report.warnings else 0


@command("export", msg("Export by the file's extension: .geojson .gpkg .gpx .kml .csv .xlsx"))
@project_argument
@click.argument("target", type=PATH, metavar="FILE")
@whose_option
@option("--blocks", help=msg("The blocks and who has them, with no routes."), is_flag=True)
@option("--reports", help=msg("Every returned sheet in place of the blocks: .csv or .xlsx"), is_flag=True)
def export(
    console: Console, path: Path, target: Path, names: Sequence[str], blocks: bool, reports: bool
) -> None:
    from app.operations import exporting
    from app.operations.field.returned import export_reports

    if blocks and reports:
        raise InputError(msg("Give either --blocks or --reports."))
    desk = open_desk(console, path, reading=True)
    chosen = assignments_named(desk.project, names)
    if reports:
        export_reports(desk.project, target, language=console.language, assignments=chosen)
        console.say(msg("Written: {path}", path=target))
        return
    with console.progress() as progress:
        warnings = exporting.export(
            desk,
            target,
            language=console.language,
            assignments=chosen,
            blocks_only=blocks,
            progress=progress,
        )
    for warning in warnings:
        console.warn(warning)
    console.say(msg("Written: {path}", path=target))


def assignments_named(project: "Project", names: Sequence[str]) -> set[int] | None:
    """None, which stands for all, if no name is given."""
    from app.operations.lookup import find_assignment, find_pollster, find_team

    chosen = set()
    for name in names:
        if (assignment := find_assignment(project, name)) is not None:
            chosen.add(assignment)
        elif (pollster := find_pollster(project, name)) is None and (team := find_team(project, name)):
            chosen.update(number for member in team for number in project.assignments_of(member))
            if not chosen:
                raise InputError(msg("{name} has no assignment.", name=name))
        elif pollster is None:
            raise InputError(msg("No assignment or pollster is named “{name}”.", name=name))
        elif own := project.assignments_of(pollster):
            chosen.update(own)
        else:
            raise InputError(msg("{name} has no assignment.", name=name))
    return chosen or None
