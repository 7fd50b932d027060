"""The table of the returned sheets."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from solver.messages import msg
from storage.exporters.tables import POLLSTER, RESULT_COLUMNS, Cell, Column, Table
from storage.project.lineage import source_key
from storage.project.reports import Report


class ExportedReport(NamedTuple):
    report: Report
    pollster: str | None
    units: Sequence[str]
    """Those that its ground is in today."""
    origin: str
    doubt: str | None
    prevails: bool
    """Whether it has the last word on any of its ground."""


_COLUMNS = (
    POLLSTER,
    Column("date", msg("Date"), date),
    Column("unit", msg("Unit key"), str),
    Column("folio", msg("Folio"), str),
    Column("status", msg("Status"), str),
    Column("found", msg("Dwellings found"), int),
    Column("left", msg("Dwellings left"), int),
    Column("sides_left", msg("Sides left"), str),
    Column("note", msg("Note"), str),
    Column("source", msg("Came from"), str),
    Column("entered", msg("Entered"), str),
    Column("now_in", msg("Now in"), str),
    Column("doubt", msg("To check"), str),
    Column("prevails", msg("Prevails"), bool),
)


def returned_table(rows: Sequence[ExportedReport]) -> Table:
    results = RESULT_COLUMNS if any(row.report.has_results for row in rows) else ()
    cells = [(*_cells(row), *(getattr(row.report, each.field) for each in results)) for row in rows]
    return Table("reports", msg("Returned sheets"), (*_COLUMNS, *results), cells)


def _cells(row: ExportedReport) -> Sequence[Cell]:
    report, key = row.report, source_key(row.report.unit)
    return (
        *(row.pollster, report.day, key, report.folio or None, report.status, report.found, report.left),
        ", ".join(map(str, report.sides_left)) or None,
        report.note or None,
        row.origin or None,
        report.entered and f"{report.entered:%Y-%m-%d %H:%M}",
        None if list(row.units) == [report.unit] else ", ".join(row.units),
        row.doubt,
        row.prevails,
    )
