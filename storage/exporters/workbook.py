"""Tables as the sheets of an Excel workbook, for people. No cell becomes a formula."""

import io
from collections.abc import Sequence
from datetime import date, datetime, time
from typing import BinaryIO

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._write_only import WriteOnlyWorksheet

from solver.messages import Language, msg
from solver.route import StepKind
from solver.units import UnitKind
from storage.exporters.tables import (
    STEP_NAMES,
    UNIT_NAMES,
    Cell,
    Table,
)
from storage.exporters.text import xml_text
from storage.project.records import STATUS_NAMES, Status

WIDEST_COLUMN = 60


def write_workbook(title: str, tables: Sequence[Table], language: Language, file: BinaryIO) -> None:
    """A sheet for each table."""
    book = Workbook(write_only=True)
    book.properties.creator = "Recorrido"
    book.properties.title = xml_text(title)
    for table in tables:
        _add_sheet(book, table, language)
    # Openpyxl leaves its zip open when a write fails, so it gets a stream that cannot.
    whole = io.BytesIO()
    book.save(whole)
    file.write(whole.getvalue())


def _add_sheet(book: Workbook, table: Table, language: Language) -> None:
    sheet = book.create_sheet(language(table.title))
    headings = [language(column.heading) for column in table.columns]
    rows = [[_for_people(cell, language) for cell in row] for row in table.rows]
    for number, cells in enumerate(zip(headings, *rows, strict=True), 1):
        # The filter's button takes the room of about three letters.
        width = max(len(str(cell or "")) for cell in cells) + 4
        sheet.column_dimensions[get_column_letter(number)].width = min(width, WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(headings))}{len(rows) + 1}"

    header = [_text_cell(sheet, heading) for heading in headings]
    for cell in header:
        cell.font = Font(name="Calibri", size=11, bold=True)
    sheet.append(header)
    for row in rows:
        sheet.append([_sheet_cell(sheet, value) for value in row])


def _for_people(cell: Cell, language: Language) -> Cell:
    if isinstance(cell, Status):
        return language(STATUS_NAMES[cell])
    if isinstance(cell, StepKind):
        return language(STEP_NAMES[cell])
    if isinstance(cell, UnitKind):
        return language(UNIT_NAMES[cell])
    if isinstance(cell, bool):
        return language(msg("Yes")) if cell else None
    return cell


def _sheet_cell(sheet: WriteOnlyWorksheet, value: Cell) -> SheetCell | Cell:
    if isinstance(value, date):
        cell = WriteOnlyCell(sheet, datetime.combine(value, time()))
        cell.number_format = "dd/mm/yyyy"
        return cell
    return _text_cell(sheet, value) if isinstance(value, str) else value


def _text_cell(sheet: WriteOnlyWorksheet, text: str) -> SheetCell:
    cell = WriteOnlyCell(sheet, xml_text(text))
    # Openpyxl would take "=1+1" for a formula, and Excel would take a retyped "007" for a number.
    cell.data_type = "s"
    cell.number_format = "@"
    return cell
