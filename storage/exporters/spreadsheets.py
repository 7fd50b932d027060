"""CSV for programs and xlsx for people. In neither does a cell become a formula."""

import codecs
import csv
import io
from typing import BinaryIO

from solver.moved import keep_old_names
from storage.exporters.records import Export
from storage.exporters.tables import (
    Table,
    block_table,
    step_table,
    summary_table,
)
from storage.exporters.text import csv_text

keep_old_names(__name__)


def write_summary_csv(export: Export, file: BinaryIO) -> None:
    """Plain UTF-8: to a script, a byte-order mark would be part of the first field's name."""
    write_csv(summary_table(export), file)


def write_blocks_csv(export: Export, file: BinaryIO) -> None:
    write_table_csv(block_table(export), file)


def write_table_csv(table: Table, file: BinaryIO) -> None:
    # Excel shows accents only after a byte-order mark.
    file.write(codecs.BOM_UTF8)
    write_csv(table, file)


def write_csv(table: Table, file: BinaryIO) -> None:
    text = io.StringIO()
    csv.writer(text).writerow(table.fields)
    # Quotes are all that CSV has to say that a key of digits is text.
    rows = ([csv_text(cell) if isinstance(cell, str) else cell for cell in row] for row in table.rows)
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    file.write(text.getvalue().encode())


def write_xlsx(export: Export, file: BinaryIO) -> None:
    """The blocks come first, so that the workbook can be imported as a division of work."""
    from storage.exporters.workbook import write_workbook  # Its library is slow to load.

    routes = [summary_table(export), step_table(export)] if export.walks() else []
    write_workbook(export.title, [block_table(export), *routes], export.language, file)
