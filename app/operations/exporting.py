"""Exporting routes and assignments. A route that is out of date is left out, and the caller is told."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import BinaryIO

from app.languages import load_language
from app.operations.desk import Desk
from app.operations.ground.accounts import exported_units
from app.operations.routing.routes import RouteState, current_route, route_state
from app.operations.summary import figures_of, reports_left_out
from printing.directions.accounts import Account, accounts_of
from solver.errors import InputError
from solver.messages import ENGLISH, Language, Message, first_few, msg, plural
from solver.progress import Progress
from storage.exporters.geojson import write_blocks_geojson, write_routes_geojson
from storage.exporters.geopackage import write_geopackage
from storage.exporters.phone_maps import write_gpx, write_kml
from storage.exporters.records import Export, ExportedAssignment, ExportedLeg, ExportedRoute
from storage.exporters.spreadsheets import write_blocks_csv, write_summary_csv, write_xlsx
from storage.files import explaining_write_errors, make_folder, writing
from storage.project.formats import has_project_header
from storage.project.records import BlockWork, Project, Status

Writer = Callable[[Export, BinaryIO], None]

NAMES_LISTED = 5
_OUR_PDF = b"/Creator (Recorrido)"
_EXCEL_WOULD_CHANGE = re.compile(r"0\d+|\d{12,}|\d+[eE]\d+")


@dataclass(frozen=True, slots=True)
class Format:
    name: Message
    write: Writer


FORMATS = {
    ".xlsx": Format(msg("Excel workbook"), write_xlsx),
    ".kml": Format(msg("KML, for phone maps and Google Earth"), write_kml),
    ".gpx": Format(msg("GPX, for phone maps and GPS units"), write_gpx),
    ".gpkg": Format(msg("GeoPackage, for GIS programs"), write_geopackage),
    ".geojson": Format(msg("GeoJSON of the routes"), write_routes_geojson),
    ".csv": Format(msg("CSV table of the blocks"), write_blocks_csv),
}
PLAN_FILES: dict[str, Writer] = {"routes.geojson": write_routes_geojson, "summary.csv": write_summary_csv}


def export(
    desk: Desk,
    path: Path,
    *,
    language: Language = ENGLISH,
    assignments: Collection[int] | None = None,
    blocks_only: bool = False,
    progress: Progress | None = None,
) -> list[Message]:
    """Writes a project's units and current routes to a file, whole or not at all. It changes no project.

    The suffix of `path` names the format, one of `FORMATS`. Unless `assignments` are chosen, by number, all
    go, and the unassigned units too. With `blocks_only` no route goes, and a GeoJSON holds the units' shapes.
    `language` is that of the formats that people read, and of a GeoJSON's legs unless the project has chosen
    one for its sheets.

    Returns the warnings that the user should read, such as of a route left out for being out of date.
    Raises `InputError` for an unknown suffix, nothing to export, a path that holds a project or cannot be
    written, and `CancelledError` if `progress` is cancelled.
    """
    project, progress = _with_finished_left_out(desk.project), progress or Progress()
    write = _writer_for(path, blocks_only=blocks_only)
    chosen = _by_name(project, project.assignments if assignments is None else assignments)
    routed = [] if blocks_only else chosen
    unassigned = project.members[None] if assignments is None else ()
    if not unassigned and not any(project.members[number] for number in chosen):
        raise InputError(msg("There are no blocks to export."))
    if write is write_routes_geojson and not any(current_route(project, number) for number in routed):
        raise InputError(msg("No route is up to date, so there is none to export. Solve the routes first."))

    told = [] if write is write_blocks_csv else routed
    accounts = _accounts(project, told, _language_of_legs(project, language, write), progress)
    contents = Export(
        title=project.cartography.place or desk.path.stem,
        projection=project.projection,
        assignments=_assignments(project, chosen, accounts, routes=not blocks_only),
        unassigned=exported_units(project, unassigned),
        language=language,
    )
    _write(path, write, contents, progress)
    warnings = _routes_left_out(project, routed)
    if write is write_blocks_csv and any(map(_EXCEL_WOULD_CHANGE.fullmatch, project.work)):
        warnings.append(
            msg("Excel changes keys like these when it opens a CSV file. For Excel, export .xlsx.")
        )
    return warnings


def write_plan_files(
    desk: Desk,
    folder: Path,
    progress: Progress | None = None,
    *,
    language: Language = ENGLISH,
    accounts: Mapping[str, Account] | None = None,
) -> list[Path]:
    """routes.geojson and summary.csv, with the routes that are current. `language` is as for `export`.

    `accounts` are those that printing these routes gave, by the assignment's name.
    """
    project, progress, accounts = desk.project, progress or Progress(), accounts or {}
    numbers = _by_name(project, project.assignments)
    untold = [number for number in numbers if project.assignments[number].name not in accounts]
    rest = _accounts(project, untold, _language_of_legs(project, language, write_routes_geojson), progress)
    assignments = _assignments(project, numbers, {**accounts, **rest})
    contents = Export(title=project.cartography.place, projection=project.projection, assignments=assignments)
    make_folder(folder)
    for name, write in PLAN_FILES.items():
        _write(folder / name, write, contents, progress)
    return [folder / name for name in PLAN_FILES]


def remove_plan_files(folder: Path, sheets: Path) -> None:
    """Those of an earlier plan, whose sheets could be handed out by mistake. Other programs' PDFs stay."""
    for path in (*(folder / name for name in PLAN_FILES), *sheets.glob("*.pdf")):
        with explaining_write_errors(path):
            if path.is_file() and (path.name in PLAN_FILES or _OUR_PDF in path.read_bytes()):
                path.unlink()


def checked_suffix(path: Path, suffixes: Collection[str]) -> str:
    """In lower case. Raises `InputError` if it is none of these."""
    if path.suffix.lower() not in suffixes:
        raise InputError(
            msg(
                "To export, the name {path} must end in one of: {suffixes}",
                path=path,
                suffixes=" ".join(suffixes),
            )
        )
    return path.suffix.lower()


def _with_finished_left_out(project: Project) -> Project:
    """List as unassigned the finished units that were since left out, as every total counts them."""
    done = {
        key: BlockWork(None, each.status, each.note or "")
        for key, each in reports_left_out(project).items()
        if each.status is Status.DONE
    }
    return replace(project, work={**project.work, **done}) if done else project


def _writer_for(path: Path, *, blocks_only: bool) -> Writer:
    suffix = checked_suffix(path, FORMATS)
    return write_blocks_geojson if blocks_only and suffix == ".geojson" else FORMATS[suffix].write


def check_not_a_project(path: Path) -> None:
    # A project may have any name, or a link to it may. A file that cannot be read fails when written.
    with suppress(OSError):
        if path.is_file() and has_project_header(path):
            raise InputError(msg("{path} is a Recorrido project. Export under another name.", path=path))


def _write(path: Path, write: Writer, contents: Export, progress: Progress) -> None:
    check_not_a_project(path)
    progress.report(msg("Writing {name}", name=path.name))
    with writing(path) as file:
        write(contents, file)
        progress.check()


def _by_name(project: Project, numbers: Iterable[int]) -> list[int]:
    return sorted(set(numbers), key=lambda number: project.assignments[number].name)


def _accounts(
    project: Project, numbers: Iterable[int], language: Language, progress: Progress
) -> dict[str, Account]:
    """Of the routes that are current, by the assignment's name."""
    routes = {
        project.assignments[number].name: route
        for number in numbers
        if (route := current_route(project, number))
    }
    corrections, accounts = project.side_names.values(), {}
    to_degrees = project.projection.point_in_degrees
    told = accounts_of(project.town, corrections, list(routes.values()), language, progress, to_degrees)
    with closing(told):
        for done, name in enumerate(routes):
            progress.report(msg("Preparing the export"), done, len(routes))
            accounts[name] = next(told)
    return accounts


def _assignments(
    project: Project, numbers: Sequence[int], accounts: Mapping[str, Account], *, routes: bool = True
) -> list[ExportedAssignment]:
    """A route with no account gets neither sides nor legs."""
    return [
        ExportedAssignment(
            name=(name := project.assignments[number].name),
            pollster=project.pollster_name(number) or None,
            blocks=exported_units(project, project.members[number]),
            walk=_walk(project, number, accounts.get(name)) if routes else None,
            team=(pollster.team or None) if (pollster := project.pollster_of(number)) else None,
        )
        for number in numbers
    ]


def _language_of_legs(project: Project, language: Language, write: Writer) -> Language:
    chosen = project.settings.sheet_language if write is write_routes_geojson else None
    return load_language(chosen) if chosen else language


def _walk(project: Project, assignment: int, account: Account | None) -> ExportedRoute | None:
    route = current_route(project, assignment)
    if route is None:
        return None
    load = figures_of(project, assignment).left
    walk = ExportedRoute(route=route, dwellings=load.dwellings, hours=load.hours)
    if account is None:
        return walk
    legs = {place: [ExportedLeg(*leg) for leg in told] for place, told in account.legs.items()}
    return replace(walk, sides=account.sides, legs=legs)


def _routes_left_out(project: Project, numbers: Iterable[int]) -> list[Message]:
    warnings, outdated = [], []
    for number in numbers:
        name, state = project.assignments[number].name, route_state(project, number)
        if state is RouteState.OUTDATED:
            outdated.append(name)
        elif state is RouteState.IMPOSSIBLE:
            cause = project.solutions[number].failure
            warnings.append(msg("{name} has no route to export. {cause}", name=name, cause=cause))
    if outdated:
        warning = plural(
            "{n} route is out of date and was left out: {names}. Solve it and export again.",
            "{n} routes are out of date and were left out: {names}. Solve them and export again.",
            len(outdated),
            names=first_few(outdated, NAMES_LISTED),
        )
        warnings.append(warning)
    return warnings
