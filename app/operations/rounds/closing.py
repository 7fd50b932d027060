"""Closing an operation with its final papers, and opening it again."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

from app.operations.desk import Desk
from app.operations.edit import edit
from app.operations.exporting import export
from app.operations.field.returned import export_reports
from app.operations.ground.exporting import export_corrections
from app.operations.schedule.reporting import write_report
from solver.errors import InputError
from solver.messages import ENGLISH, Language, Message, msg
from solver.progress import Progress
from storage.files import make_folder
from storage.project.records import Project


@edit(msg("Close the operation"))
def close_operation(project: Project) -> Project:
    """Mark the operation as closed. A desk then refuses every other change."""
    if not project.work:
        raise InputError(msg("The project has no blocks to visit yet."))
    return project if project.closed else replace(project, closed=datetime.now().replace(microsecond=0))


@edit(msg("Open the operation again"))
def reopen_operation(project: Project) -> Project:
    return replace(project, closed=None) if project.closed else project


def close_into(
    desk: Desk, folder: Path, *, language: Language = ENGLISH, progress: Progress | None = None
) -> list[Path]:
    """Write the final papers into a folder, and then close the operation. If one fails, it stays open."""
    project, written = close_operation(desk.project), []

    def place(name: Message, suffix: str) -> Path:
        written.append(folder / f"{language(name)}{suffix}")
        return written[-1]

    make_folder(folder)
    for suffix in (".pdf", ".xlsx"):
        write_report(project, place(msg("Final report"), suffix), language=language, progress=progress)
    export(desk, place(msg("Blocks"), ".xlsx"), language=language, blocks_only=True, progress=progress)
    if project.reports.by_unit:
        export_reports(project, place(msg("Returned sheets"), ".xlsx"), language=language)
    for suffix in (".xlsx", ".geojson") if project.map_edits else ():
        export_corrections(project, place(msg("Corrections of the map"), suffix), language)
    desk.apply(close_operation)
    return written
