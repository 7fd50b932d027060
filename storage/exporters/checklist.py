"""The workbook that supervisors fill in, and that `storage.readers.returns` reads back."""

import io
import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import BinaryIO, NamedTuple

from babel.dates import format_date
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from solver.messages import Language, Message, msg
from storage.exporters.tables import BLOCK, POLLSTER, RESULT_COLUMNS, Column
from storage.exporters.text import xml_text
from storage.project.reports import RESULTS, STATUS_NAMES, Status
from storage.project.results import Results

COLUMNS = (
    POLLSTER,
    Column("stop", msg("Stop no."), str),
    BLOCK,
    Column("expected", msg("Dwellings expected"), str),
    Column("status", msg("Status"), str),
    Column("date", msg("Date"), date),
    Column("found", msg("Dwellings found"), int),
    Column("left", msg("Dwellings left"), int),
    Column("note", msg("Note"), str),
    Column("folio", msg("Folio"), str),
    Column("sides", msg("Sides left"), str),
    Column("planned", msg("Planned for"), str),
    Column("standing", msg("So far"), str),
)
_WIDTHS = 28, 8, 21, 14, 15, 12, 13, 11, 40, 13, 11, 20, 50
_BEFORE_RESULTS, _RESULT_WIDTH = 8, 12
_FOUND_IN_A_SAMPLE = msg("Interviews, or dwellings found")
_FORMATS = {str: "@", date: "dd/mm/yyyy", int: "0"}
_GIVEN = PatternFill("solid", fgColor="EEEEEE")
_LONGEST_TITLE = 28
"""Excel allows 31 letters, and a repeated title gets a number."""


class Entry(NamedTuple):
    team: str
    pollster: str
    stop: str
    key: str
    expected: str
    folio: str = ""
    day: int | None = None
    """The day of its packet on which the unit is to be begun."""
    dated: date | None = None
    status: Status = Status.PENDING
    overdue: Message | None = None
    """How long a revisit has waited, if too long."""
    note: str = ""
    results: Results | None = None
    sampled: bool = False
    """Its counts are of interviews."""

    def texts(self, say: Language) -> dict[str, str]:
        """Word the columns that come filled in, by their fields."""
        planned = msg("Day {number}", number=self.day) if self.day else None
        if self.day and self.dated:
            dated = format_date(self.dated, "EEEE d MMM", locale=say.code)
            planned = msg("Day {number} ({date})", number=self.day, date=dated)
        standing = [
            STATUS_NAMES[self.status],
            *([msg("Overdue revisit"), self.overdue] if self.overdue else ()),
        ]
        doors = "/".join(str(self.results.get(name, "–")) for name in RESULTS) if self.results else ""
        return {
            POLLSTER.field: self.pollster,
            "stop": self.stop,
            BLOCK.field: self.key,
            "expected": say(msg("Interviews: {n}", n=self.expected)) if self.sampled else self.expected,
            "folio": self.folio,
            "planned": say(planned) if planned else "",
            "standing": " · ".join(filter(None, (*map(say, standing), doors, self.note))),
        }


def write_checklist(
    teams: Mapping[str, Sequence[Entry]], identity: str, say: Language, file: BinaryIO, *, doors: bool = False
) -> None:
    """Write a sheet for each team. With `doors` it has a column for each result."""
    columns = list(zip(COLUMNS, _WIDTHS, strict=True))
    columns[_BEFORE_RESULTS:_BEFORE_RESULTS] = [(each, _RESULT_WIDTH) for each in RESULT_COLUMNS if doors]
    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "Recorrido"
    book.properties.identifier = f"recorrido:{identity}"
    for team, entries in teams.items():
        title = re.sub(r"[\\/*?:\[\]']", " ", xml_text(team))[:_LONGEST_TITLE].strip()
        _fill(book.create_sheet(title or say(msg("Blocks"))), columns, entries, say)
    # Openpyxl leaves its zip open when a write fails, so it gets a stream that cannot.
    whole = io.BytesIO()
    book.save(whole)
    file.write(whole.getvalue())


def _fill(
    sheet: Worksheet, columns: Sequence[tuple[Column, int]], entries: Sequence[Entry], say: Language
) -> None:
    given = [entry.texts(say) for entry in entries]
    for number, (column, width) in enumerate(columns, 1):
        sampled = column.field == "found" and any(entry.sampled for entry in entries)
        heading = sheet.cell(1, number, say(_FOUND_IN_A_SAMPLE if sampled else column.heading))
        heading.font, heading.alignment = Font(name="Calibri", size=11, bold=True), Alignment(wrap_text=True)
        sheet.column_dimensions[heading.column_letter].width = width
        for row, texts in enumerate(given, 2):
            cell = sheet.cell(row, number)
            # As text, a key keeps its zeros and its 16th digit, and a name cannot become a formula.
            cell.number_format = _FORMATS[column.kind]
            if column.field in texts:
                cell.value = xml_text(texts[column.field])
                cell.data_type, cell.fill = "s", _GIVEN
    names = (
        say(STATUS_NAMES[each]) for each in (Status.DONE, Status.PARTIAL, Status.REVISIT, Status.PENDING)
    )
    statuses = DataValidation(type="list", formula1=f'"{",".join(names)}"', allow_blank=True)
    statuses.add(f"E2:E{len(entries) + 1}")
    sheet.add_data_validation(statuses)
    sheet.row_dimensions[1].height = 45
    sheet.freeze_panes, sheet.print_title_rows = "D2", "1:1"
    sheet.auto_filter.ref = sheet.dimensions
