"""CSV as people save it, and the table among a sheet's titles and empty rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics import limits
from storage.readers.basics.notes import Note
from storage.readers.basics.table import (
    SAMPLE_ROWS,
    MemoryTable,
    Table,
    cell,
    distinct_names,
    is_blank,
    pack,
    pack_line,
    unpack,
    width_of,
)
from storage.readers.basics.text import fold, tidy
from storage.readers.formats.coordinates import locate
from storage.readers.formats.geojson import geometry_from_text
from storage.readers.formats.shapes import UNREADABLE, split_by_family
from storage.readers.values.vocabulary import is_known_heading

Row = tuple[int, str]
"""A row's number and its packed cells."""

_SEPARATORS = ",;\t|"
_RARE_SEPARATORS = ": "
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_TITLE_ROWS = 30
_WKT = re.compile(
    r"(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POLYGON|LINESTRING|POINT)|GEOMETRYCOLLECTION)\s*[ZM]*\s*\(", re.I
)
_GEOJSON = re.compile(r'\{.*"coordinates"', re.DOTALL)

# A block's outline is one cell, and often longer than the default limit.
csv.field_size_limit(64 * limits.MB)


def read_csv(text: str, name: str, progress: Progress) -> list[Table]:
    text = text.rstrip("\x1a").replace("\x00", "")  # Fixed-width exports pad their cells with NUL.
    if hint := re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = _separator(text[:500_000])
    return tables_in(list(_csv_rows(text, separator, name, progress)), name)


def unknown_format(name: str) -> InputError:
    return InputError(
        msg(
            "{file} is in no format that can be imported: shapefile, GeoPackage, GeoJSON, KML, GPX, DXF, "
            "MapInfo, geodatabase, OpenStreetMap, CSV, Excel, or a zip of them.",
            file=name,
        )
    )


def _records(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _lines(text: str) -> Iterator[str]:
    """Not through StringIO, which would take four bytes a letter."""
    return (line[0] for line in _LINE.finditer(text))


def _csv_rows(text: str, separator: str, name: str, progress: Progress) -> Iterator[Row]:
    # An unclosed quotation mark swallows every row after it, and with them this mark.
    end = "\x00"
    lines = chain(_lines(text), [end])
    number = 0
    with suppress(csv.Error):
        for number, line in enumerate(lines, 1):
            if line == end:
                return
            if '"' in line or separator == " ":
                row = pack(next(_records(chain([line], lines), separator)))
            else:
                row = pack_line(line.rstrip("\r\n"), separator)
            progress.check()
            limits.check_table(name, number, width_of(row))
            if not is_blank(row):
                yield number, row
    raise InputError(
        msg("{file} has a quotation mark in row {row} that is never closed.", file=name, row=number)
    )


def _separator(text: str) -> str:
    """The one that uncovers the most known headings, and then gives the most rows of one width."""

    def merit(separator: str) -> tuple[int, int, int]:
        rows = [row for row in islice(_records(_lines(text), separator), SAMPLE_ROWS) if any(row)]
        headings = max(map(_known_headings, rows[:_TITLE_ROWS]), default=0)
        width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        # Names hold spaces, and "Pérez, Ana" a comma: a separator must also split the heading, or every row.
        if separator in _RARE_SEPARATORS and (headings < 2 or count < 0.9 * len(rows)):
            return -1, 0, 0
        if width == 1 or (headings and _is_list_of_names(rows)):
            count = 0
        # In "key, count" the space splits as well as the comma. So does a decimal comma beside a semicolon.
        return headings, count, 0 if separator in _RARE_SEPARATORS else 1 if separator == "," else 2

    return max(_SEPARATORS + _RARE_SEPARATORS, key=merit)


def _is_list_of_names(rows: Sequence[Sequence[str]]) -> bool:
    """One heading over rows such as "Pérez, Ana"."""
    headings = [row for row in rows[:_TITLE_ROWS] if _known_headings(row)]
    return all(len(row) == 1 for row in headings) and not any(
        _is_value(text) for row in rows for text in row[1:]
    )


def _known_headings(cells: Iterable[str]) -> int:
    return len({fold(text) for text in cells if len(text) < 80 and is_known_heading(text)})


def tables_in(rows: Sequence[Row], name: str) -> list[Table]:
    if not rows:
        return []
    top = [[tidy(text) for text in unpack(row)] for _, row in rows[: _TITLE_ROWS + SAMPLE_ROWS]]
    start, has_header = _find_header(top)
    header = top[start] if has_header else []
    width = max(len(cells) for cells in top[start:])
    fields = distinct_names(header + [""] * (width - len(header)))
    # Reports repeat the header on each page, and so do files that were joined.
    body = [(number, row) for number, row in rows[start:] if not has_header or row != rows[start][1]]
    numbers, packed = [number for number, _ in body], [row for _, row in body]
    table = MemoryTable(name, fields, packed, numbers, *_shapes(packed, width, name))
    if not any(table.shapes):
        locate(table)
    if start:
        titles = tuple(number for number, _ in rows[:start])
        doubt = any(_is_like_data(cells, top[-1]) for cells in top[:start])
        table.notes.append(Note(msg("Taken as a title, not as data."), name, titles, warning=doubt))
    if not has_header:
        table.notes.append(Note(msg("No row of headings was found, so the first row is read as data."), name))
    elif overflowing := _overflowing(body, header):
        message = msg("There are more cells than headings. Check for a separator inside a value.")
        table.notes.append(Note(message, name, overflowing))
    return split_by_family(table)


def _overflowing(body: Sequence[Row], header: Sequence[str]) -> tuple[int, ...]:
    wide = ((number, unpack(row)) for number, row in body if width_of(row) > len(header))
    return tuple(number for number, cells in wide if any(map(str.strip, cells[len(header) :])))


def _find_header(top: Sequence[Sequence[str]]) -> tuple[int, bool]:
    """Where the table starts below its titles, and whether that row holds headings."""
    filled = [sum(map(bool, cells)) for cells in top]
    usual = Counter(reversed(filled)).most_common(1)[0][0]
    full = [index for index, count in enumerate(filled[:_TITLE_ROWS]) if 2 * count > usual] or [0]
    # A row with a number in it is data, and no header comes after data.
    first_data = next((i for i in full if filled[i] >= usual and sum(map(_is_value, top[i])) > 1), len(top))
    known: dict[int, int] = {}
    for index in (index for index in full if index <= first_data):
        count = _known_headings(_unlike_their_columns(top, index))
        above = [top[earlier] for earlier, own in known.items() if own]
        if above and _is_like_data(top[index], top[-1]):
            break
        # Below a whole row of headings, only plain evidence makes another: "Calle" is an answer too.
        is_plain = count == filled[index] or (
            index + 1 == first_data < len(top) and not any(map(_is_value, top[index]))
        )
        if not is_plain and any(_is_all_words(cells, filled[index]) for cells in above):
            break
        known[index] = count
    best = max(known, key=lambda index: (known[index], filled[index], -index))
    if known[best]:
        return best, True
    starts = (
        i for i in range(len(top)) if (i in full and filled[i] >= usual) or _is_like_data(top[i], top[-1])
    )
    start = next(starts, full[0])
    are_words = (
        not any(map(_is_value, top[start])) and len(_unlike_their_columns(top, start)) == filled[start]
    )
    return start, are_words and any(_is_value(text) for row in top[start + 1 : start + 6] for text in row)


def _unlike_their_columns(top: Sequence[Sequence[str]], index: int) -> list[str]:
    """List a row's cells that could be headings. A repeated "Calle", or "No" above "Sí", is data."""
    own = list(map(fold, top[index]))
    others = [list(map(fold, cells)) for cells in top[: index + _TITLE_ROWS]]
    # The same row again is the header of the next page.
    others = [cells for cells in others if list(filter(None, cells)) != list(filter(None, own))]
    unlike = []
    for at, text in enumerate(top[index]):
        column = [cells[at] for cells in others if at < len(cells)]
        is_answer = own[at] == "no" and not any(map(_is_value, column))
        if text and not is_answer and (not own[at] or own[at] not in column):
            unlike.append(text)
    return unlike


def _is_all_words(cells: Sequence[str], width: int) -> bool:
    """Tell whether a row fills a table's width as headings do, with no number and no "Zona:"."""
    return sum(map(bool, cells)) >= width and not any(_is_value(text) or text.endswith(":") for text in cells)


def _is_like_data(cells: Sequence[str], data: Sequence[str]) -> bool:
    """Tell whether a row has numbers where a row of data has them, and no words there."""
    pairs = [(own, other) for own, other in zip(cells, data, strict=False) if own and _is_value(other)]
    return bool(pairs) and all(_is_value(own) for own, _ in pairs)


def _is_value(text: str) -> bool:
    """A number, a key or a shape, as opposed to a word."""
    letters = fold(text[:40])
    return 2 * sum(map(str.isdigit, letters)) > len(letters) or _is_shape(text)


def _is_shape(text: str) -> bool:
    return bool(_WKT.match(text) or _GEOJSON.match(text))


def _shapes(
    rows: Sequence[str], width: int, name: str
) -> tuple[list[BaseGeometry | None] | None, str | None]:
    """The shapes of the column that holds the most, outlines before centres, and the projection it names."""
    sample = [[text.strip() for text in unpack(row)] for row in rows[:SAMPLE_ROWS]]
    weights = [sum(len(c[i]) for c in sample if i < len(c) and _is_shape(c[i])) for i in range(width)]
    if not any(weights):
        return None, None
    column = weights.index(max(weights))
    texts = [" ".join(cell(row, column).split()) for row in rows]
    codes = {found[1] for text in texts if (found := _WKT.match(text)) and found[1]}
    return [_shape(text, name) for text in texts], f"EPSG:{codes.pop()}" if len(codes) == 1 else None


def _shape(text: str, name: str) -> BaseGeometry | None:
    if text.startswith("{"):
        return geometry_from_text(text)
    limits.check_nesting(name, text.upper().count("COLLECTION"))
    try:
        with np.errstate(invalid="ignore", over="ignore"):
            return shapely.force_2d(shapely.from_wkt(text.rpartition(";")[2], on_invalid="fix"))
    except (*UNREADABLE, NotImplementedError):
        return None
