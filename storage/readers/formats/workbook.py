"""Workbooks: Excel's, new and old, and OpenDocument's."""

import re
import warnings
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from itertools import accumulate
from typing import Any
from xml.etree.ElementTree import Element

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from solver.errors import InputError, RecorridoError
from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics import limits
from storage.readers.basics.notes import Note
from storage.readers.basics.table import Table, as_text, cell, pack, unpack
from storage.readers.formats.files import File, damaged
from storage.readers.formats.markup import elements
from storage.readers.formats.spreadsheet import Row, tables_in
from storage.readers.values.vocabulary import is_known_heading

_EXCEL_DIGITS = 15
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


def read_xlsx(file: File, progress: Progress) -> tuple[list[Table], list[Note]]:
    import openpyxl  # Slow to load, and most imports have no workbook.

    data = file.read()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of styles and extensions, which we do not read.
            book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
            shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheets = {sheet.title: _sheet_rows(sheet, file.name, progress) for sheet in shown}
    except RecorridoError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise damaged(file.name) from error
    return _tables(file, sheets, [sheet.title for sheet in book.worksheets if sheet.title not in sheets])


def read_other_workbook(file: File, progress: Progress) -> tuple[list[Table], list[Note]]:
    """An .xls, .xlsb or .ods."""
    data = file.read()
    try:
        book = CalamineWorkbook.from_filelike(BytesIO(data))
        titles = {
            s.name: s.visible == SheetVisibleEnum.Visible
            for s in book.sheets_metadata
            if s.typ == SheetTypeEnum.WorkSheet
        }
        sheets = {
            title: _calamine_rows(book.get_sheet_by_name(title), file.name, progress)
            for title, is_shown in titles.items()
            if is_shown
        }
    except (RecorridoError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic of its Rust parser is no `Exception`.
        raise InputError(
            msg(
                "It cannot be read as a workbook. Open {file} and save it as xlsx or CSV, with no password.",
                file=file.name,
            )
        ) from error
    return _tables(file, sheets, [title for title in titles if title not in sheets])


def check_ods(content: str, name: str, progress: Progress) -> None:
    """A few bytes can repeat a row millions of times, and the parser unfolds them all."""
    cells = rows = last = width = 0
    for element, around in elements(content, name, progress):
        if element.tag == "table-row":
            ends = list(accumulate(_repeats(one, "columns") for one in element))
            filled = [end for end, one in zip(ends, element, strict=True) if len(one) or _has_value(one)]
            rows += _repeats(element, "rows")
            if filled:
                last, width = rows, max(width, filled[-1])
                limits.check_table(name, rows, width)
                limits.check_cells(name, cells + rows * width)
            around[-1].remove(element)
        elif element.tag == "table":
            cells, rows, width = cells + last * width, 0, 0


def _repeats(element: Element, what: str) -> int:
    given = (value for key, value in element.items() if key.endswith(f"number-{what}-repeated"))
    return next((int(value[:12]) for value in given if value.isdecimal()), 1)


def _has_value(element: Element) -> bool:
    return any(key.endswith(("value", "formula")) for key in element.attrib)


def _calamine_rows(sheet: CalamineSheet, name: str, progress: Progress) -> list[Row]:
    limits.check_table(name, sheet.total_height, sheet.total_width)
    cells = (
        [(as_text(value), isinstance(value, int | float)) for value in row]
        for row in sheet.to_python(skip_empty_area=False)
    )
    merged = ((column, first + 1, last + 1) for (first, column), (last, _) in sheet.merged_cell_ranges or ())
    return _rows(cells, merged, name, progress)


def _tables(file: File, sheets: dict[str, list[Row]], hidden: list[str]) -> tuple[list[Table], list[Note]]:
    filled = {title: rows for title, rows in sheets.items() if rows}
    tables = [
        table
        for title, rows in filled.items()
        for table in tables_in(rows, file.name if len(filled) == 1 else f"{file.name}/{title}")
    ]
    for table in tables:
        table.marks_cut_numbers = True
    notes = (
        msg("The hidden sheet “{name}” was not read. Unhide it to have it read.", name=t) for t in hidden
    )
    return tables, [Note(message, file.name) for message in notes]


def _sheet_rows(sheet: Any, name: str, progress: Progress) -> list[Row]:
    sheet.reset_dimensions()  # Some programs write a wrong size.
    cells = ([(_cell_text(one), one.data_type == "n") for one in row] for row in sheet.iter_rows())
    return _rows(cells, _merged_cells(sheet), name, progress)


def _rows(
    sheet: Iterable[list[tuple[str, bool]]],
    merged: Iterable[tuple[int, int, int]],
    name: str,
    progress: Progress,
) -> list[Row]:
    """Pack a sheet's cells, each given as its text and whether it is stored as a number."""
    rows: list[Row] = []
    long_numbers = defaultdict(list)
    for number, cells in enumerate(sheet, 1):
        progress.check()
        limits.check_table(name, number, len(cells))
        texts = [text for text, _ in cells]
        for column, (text, is_number) in enumerate(cells):
            if is_number and len(text) > _EXCEL_DIGITS and text.isdigit():
                long_numbers[column].append(len(rows))
        if any(map(str.strip, texts)):
            rows.append((number, pack(texts)))
    for column, indexes in long_numbers.items():
        _show_lost_digits(rows, column, indexes)
    for column, first, last in merged:
        _fill_down(rows, column, first, last)
    return rows


def _show_lost_digits(rows: list[Row], column: int, indexes: Sequence[int]) -> None:
    """Excel keeps 15 digits of a number. An exponent makes the loss plain to the readers of keys."""
    numbers = [cell(rows[index][1], column) for index in indexes]
    if not any(number[_EXCEL_DIGITS:].strip("0") for number in numbers):
        for index, number in zip(indexes, numbers, strict=True):
            rows[index] = _with_cell(rows[index], column, f"{int(number):.14E}")


def _fill_down(rows: list[Row], column: int, first: int, last: int) -> None:
    """A name or a code in a cell merged beside several rows is each one's. A count would be their total."""
    start, end = bisect_left(rows, (first, "")), bisect_left(rows, (last + 1, ""))
    text = cell(rows[start][1], column) if end - start > 1 else ""
    if text and not is_known_heading(text) and not re.fullmatch(r"[1-9][\d.,]*", text):
        rows[start:end] = [_with_cell(row, column, text) for row in rows[start:end]]


def _with_cell(row: Row, column: int, text: str) -> Row:
    texts = unpack(row[1])
    texts += [""] * (column + 1 - len(texts))
    texts[column] = text
    return row[0], pack(texts)


def _cell_text(one: Any) -> str:
    if one.data_type == "n" and one.value is not None:
        if "%" in one.number_format:
            return f"{one.value * 100:g}%"
        if re.fullmatch("00+", one.number_format):
            return as_text(one.value).zfill(len(one.number_format))
    return as_text(one.value)


def _merged_cells(sheet: Any) -> Iterator[tuple[int, int, int]]:
    """The column, first row and last row of each. openpyxl leaves them out when it streams a sheet."""
    from openpyxl.utils import column_index_from_string

    tail = b""  # They are listed after the cells.
    with sheet._get_source() as source:
        while chunk := source.read(limits.MB):
            tail = tail[-limits.MB :] + chunk
    for column, first, last in _MERGED.findall(tail):
        yield column_index_from_string(column.decode()) - 1, int(first), int(last)
