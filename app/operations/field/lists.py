"""The supervisors' lists: every unit that is left, in walking order, with room to report on it."""

from collections.abc import Iterator
from datetime import date
from itertools import groupby
from pathlib import Path

from app.operations.desk import Desk
from app.operations.packets.listed import listed_folio, with_listed_sheets
from app.operations.packets.planned import planned_days
from app.operations.pollsters import teams_of
from app.operations.routing.routes import current_route
from app.operations.schedule.fieldwork import stop_labels
from app.operations.schedule.flags import Concern, flags_of
from app.operations.schedule.reporting import check_destination, office_job
from app.operations.summary import dwellings_text, guessed_counts, uncounted_units
from printing.drawing.barcode import folio_caption
from printing.job import Job
from printing.pages.document import Booklet, write_pdf
from printing.reports.grid import Grid, GridRow, Heading, grid_pages
from solver.errors import InputError
from solver.messages import ENGLISH, Language, msg
from solver.progress import Progress
from storage.exporters.checklist import COLUMNS, Entry, write_checklist
from storage.exporters.tables import RESULT_COLUMNS
from storage.files import writing
from storage.project.records import Project
from storage.project.results import RESULT_NAMES, results_of

LIST_FORMATS = {".xlsx": msg("Excel workbook"), ".pdf": msg("PDF document")}
_PRINTED_WIDTHS = {
    "stop": 34,
    "block": 88,
    "expected": 46,
    "planned": 80,
    "standing": 110,
    "status": 46,
    "date": 42,
    "found": 54,
    "left": 44,
    "note": 66,
    "folio": 122,
}
"""The columns on paper, in order."""
_WITH_RESULTS = (
    {"stop": 34, "block": 88, "standing": 76, "status": 42, "date": 40}
    | dict(zip(RESULT_NAMES, (52, 44, 44, 56, 44), strict=True))
    | {"left": 46, "note": 44, "folio": 122}
)
"""The planned day joins the standing, and the dwellings found are what the results add up to."""


def list_entries(project: Project, team: str | None = None) -> Iterator[Entry]:
    """Of one team, or of everyone."""
    guessed, uncounted = guessed_counts(project), uncounted_units(project)
    overdue = {key: flag.detail for key, flag in flags_of(project).items() if flag.concern is Concern.OVERDUE}
    for number in sorted(project.assignments, key=project.pollster_name):
        person = project.pollster_of(number)
        if team is not None and (person is None or person.team != team):
            continue
        # The current route comes first: the list may be printed together with new packets.
        labels = route.labels if (route := current_route(project, number)) else stop_labels(project, number)
        left = dict.fromkeys(project.left(number))
        days = planned_days(project, number, route)
        for key in (key for key in labels | left if key in left):
            day, dated = days.get(key, (None, None))
            yield Entry(
                team=person.team if person else "",
                pollster=person.name if person else project.assignments[number].name,
                stop=labels.get(key, ""),
                key=key,
                expected=dwellings_text(project.dwellings[key], 1, key in guessed, key in uncounted),
                folio=listed_folio(project, number, key),
                day=day,
                dated=dated,
                status=project.work[key].status,
                overdue=overdue.get(key),
                note=project.work[key].note,
                results=results_of(project.report_on(key)),
                sampled=project.work[key].interviews is not None,
            )


def list_booklet(job: Job, entries: list[Entry], team: str = "", supervisor: str = "") -> Booklet:
    """A table for each pollster. The entries are those of `list_entries`, and there must be one."""
    say = job.language
    names = {column.field: say(column.heading) for column in (*COLUMNS, *RESULT_COLUMNS)}
    widths = _WITH_RESULTS if job.layout.doors else _PRINTED_WIDTHS
    headings = [Heading(names[field], width) for field, width in widths.items()]

    def row(entry: Entry) -> GridRow:
        # The digits go under the key, which leaves the whole height of the row to the bars.
        digits = say(folio_caption(entry.folio)).replace(" ", "\N{NO-BREAK SPACE}") if entry.folio else ""
        texts = entry.texts(say) | {"block": f"{entry.key} {digits}".strip(), "folio": ""}
        if "planned" not in widths:
            texts["standing"] = " · ".join(filter(None, (texts["planned"], texts["standing"])))
        return GridRow([texts.get(field, "") for field in widths], folio=entry.folio)

    note = say(msg("Status: done, partial or revisit. Date: the day on which the block was worked."))
    if any(entry.sampled for entry in entries):
        note += " " + say(msg("Where interviews are asked for, count those in place of dwellings."))
    if job.layout.doors:
        note += " " + say(msg("The doors are totals of the whole block, in the order of their columns."))
    grids = [
        Grid(name, headings, list(map(row, own)), note, to_fill_in=True)
        for name, own in groupby(entries, lambda entry: entry.pollster)
    ]
    title = say(msg("Supervisor's list"))
    return Booklet(
        name=team or title,
        subject=" · ".join(filter(None, (supervisor, job.place))),
        bookmark=" · ".join(filter(None, (team, title))),
        version=None,
        pages=grid_pages(job, title, grids, landscape=True),
    )


def print_lists(
    desk: Desk,
    path: Path,
    *,
    team: str | None = None,
    language: Language = ENGLISH,
    progress: Progress | None = None,
) -> None:
    """Put a folio on record for every row that has none, and then `write_lists`."""
    check_destination(desk.project, path, *LIST_FORMATS)
    desk.record(lambda project: with_listed_sheets(project, None if team is None else [team]))
    write_lists(desk.project, path, team=team, language=language, progress=progress)


def write_lists(
    project: Project,
    path: Path,
    *,
    team: str | None = None,
    language: Language = ENGLISH,
    progress: Progress | None = None,
) -> None:
    """A workbook with a sheet for each team, or a PDF with a booklet for each."""
    suffix = check_destination(project, path, *LIST_FORMATS)
    by_team: dict[str, list[Entry]] = {}
    for entry in list_entries(project, team):
        by_team.setdefault(entry.team, []).append(entry)
    if not by_team:
        raise InputError(msg("No assigned block is left to do, so there is no list to fill in."))
    by_team = dict(sorted(by_team.items()))
    with writing(path) as file:
        if suffix == ".xlsx":
            write_checklist(by_team, project.identity, language, file, doors=project.counts_doors)
        else:
            job = office_job(project, date.today(), language)
            supervisors = teams_of(project)
            booklets = (
                list_booklet(job, own, name, supervisors.get(name, "")) for name, own in by_team.items()
            )
            write_pdf(file, job, booklets, language(msg("Supervisor's list")), progress or Progress())
