"""Block keys: their standard forms, their parts, and what Excel does to them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from weakref import WeakKeyDictionary

from solver.errors import InputError
from solver.messages import msg
from storage.readers.basics.table import Table, each_distinct
from storage.readers.basics.text import fold
from storage.readers.values import vocabulary

CVEGEO = re.compile(r"\d{9}\d[0-9A-Z]{3}\d{3}")
LOCALITY_LENGTH = 9
"""Of the part of a CVEGEO that names the locality."""
_EXPONENT = re.compile(r"\d[.,]\d+E[+-]?\d+|\d+E\+\d+", re.IGNORECASE)
_DRESSED = re.compile(r"""'?(\d+)[.,]0{1,2}|'?(\d{5,})[.,]0+|'(.+)|="(.*)\"""")
_GROUPED = re.compile(r"\d{1,3}([,. ])\d{3}(\1\d{3}){3,}")
_DASHED_CVEGEO = re.compile(r"\d{2}[- ]?\d{3}[- ]?\d{4}[- ]?\d{3}-?[0-9A-Z]([- ]?\d{3})?")
_DASHED_AGEB = re.compile(r"\d{3}-[0-9A-Za-z]")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_BLANKS = {"null", "none", "nan", "na", "n/a", "#n/a", "#n/d", "<null>", "-"}


def clean_key(text: str) -> str:
    """Without what spreadsheets add to keep or to show a number: '001, ="001", 14.0 or 3,204,200."""
    if not text.isascii():
        text = text.translate(_FULL_WIDTH)
    if text.lower() in _BLANKS:
        return ""
    if text.isalnum():
        return text
    if found := _DRESSED.fullmatch(text):
        return next(group for group in found.groups() if group is not None)
    return re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text


def undashed(key: str) -> str:
    """In capitals, and without the hyphens of INEGI's printed maps: 32-056-0001-012-3-004."""
    key = key.upper()
    return re.sub("[- ]", "", key) if not key.isalnum() and _DASHED_CVEGEO.fullmatch(key) else key


def undashed_ageb(code: str) -> str:
    """012-3 is the AGEB 0123."""
    return code.replace("-", "") if _DASHED_AGEB.fullmatch(code) else code


def is_exponent(text: str) -> bool:
    """As Excel shows a long number, without its last digits."""
    return bool(_EXPONENT.fullmatch(text))


def is_total(key: str) -> bool:
    """For a key that is no block's. INEGI gives its totals the block 000."""
    return key.lower().startswith(("total", "subtotal", "sub total", "gran total", "suma")) or (
        len(key) > 6 and key.endswith("000")
    )


def standard_area(key: str, field: str) -> str | None:
    """The area that a census office's key begins with."""
    if CVEGEO.fullmatch(key):
        return key[:13]
    name = fold(field)
    if len(key) == 15 and key.isdigit() and ("geoid" in name or "tract" in name):
        return key[:11]
    if name.startswith("manzent") and len(key) > 10:
        return key[:-3]
    return None


def rural_area(key: str) -> str:
    """A rural AGEB holds many localities, so its name leaves theirs out: 19017-0445."""
    return f"{key[:5]}-{key[9:13]}" if CVEGEO.fullmatch(key) else key[:5]


def part_width(field: str) -> int | None:
    parts = vocabulary.INEGI_PARTS | vocabulary.US_PARTS
    return next((width for name, width in parts.items() if vocabulary.matching([field], [name])), None)


def guess_parts(table: Table, *, whole: bool) -> str | None:
    """The fields of a key in parts, as "ENTIDAD+MUN+LOC+AGEB+MZA". If not `whole`, the last two suffice."""
    for parts in (vocabulary.INEGI_PARTS, vocabulary.US_PARTS):
        found = [_part_field(table, name, width) for name, width in parts.items()]
        if all(found if whole else found[-2:]):
            return "+".join(filter(None, found))
    return None


def _part_field(table: Table, name: str, width: int) -> str | None:
    """Not "Municipio" where that holds the name. The best filled one, as a joined table leaves gaps."""

    def is_code(text: str) -> bool:
        return len(clean_key(text)) <= width + 1 and clean_key(text)[:1].isdigit()

    codes = {
        field: sum(count for text, count in Counter(table.column(field)).items() if is_code(text))
        for field in vocabulary.matching(table.fields, [name])
        if "+" not in field
    }
    best = max(codes, key=codes.__getitem__, default=None)
    return best if best is not None and 2 * codes[best] >= sum(map(bool, table.column(best))) > 0 else None


@dataclass(frozen=True)
class Keys:
    values: list[str]
    destroyed: set[int]
    """The rows whose key Excel changed for good."""
    restored: list[int]
    """The rows whose key got its leading zero back."""


_read: WeakKeyDictionary[Table, dict[str, Keys]] = WeakKeyDictionary()


def read_keys(table: Table, field: str) -> Keys:
    by_field = _read.setdefault(table, {})
    if field not in by_field:
        by_field[field] = _keys(table, field)
    return by_field[field]


def _keys(table: Table, field: str) -> Keys:
    parts = table.parts(field)
    columns = [each_distinct(clean_key, column) for column in table.columns(parts)]
    destroyed = {row for column in columns for row in _destroyed_rows(column)}
    if len(parts) > 1:
        widths = [part_width(part) for part in parts]
        return _join(columns, widths, destroyed, suffixed=ends_in_suffix(table, parts))
    keys = columns[0]
    if part_width(field) == 4:
        keys = each_distinct(undashed_ageb, keys)
    restored = _rows_short_of_a_zero(keys, field)
    for row in restored:
        keys[row] = "0" + keys[row]
    return Keys(keys, destroyed, restored)


def ends_in_suffix(table: Table, parts: Sequence[str]) -> bool:
    """Whether the last part is the A of block 12-A, which most blocks do without."""
    if len(parts) < 2 or vocabulary.matching(parts[-1:], vocabulary.KEY):
        return False
    return bool(vocabulary.matching(parts[-1:], vocabulary.SUFFIX)) or all(
        len(text) == 1 and text.isalpha() for text in set(table.column(parts[-1])) - {""}
    )


def joined_parts(columns: Sequence[Sequence[str]], separator: str, *, suffixed: bool) -> list[str]:
    """Blank where a part is missing, unless that is the suffix."""
    return [
        separator.join(filter(None, cells)) if all(cells[: len(cells) - suffixed]) else ""
        for cells in zip(*columns, strict=True)
    ]


def _join(
    columns: Sequence[Sequence[str]], widths: Sequence[int | None], destroyed: set[int], *, suffixed: bool
) -> Keys:
    sizes = [width for width in widths if width is not None]
    separator = "" if len(sizes) == len(widths) else "-"
    if not separator:
        pairs = list(zip(columns, sizes, strict=True))
        # The AGEB 12E3 comes back as 12000.
        destroyed |= {
            row
            for column, size in pairs
            for row, text in enumerate(column)
            if len(text) > size and text.isdigit()
        }
        columns = [each_distinct(partial(_padded, size), column) for column, size in pairs]
    keys = joined_parts(columns, separator, suffixed=suffixed)
    return Keys(keys, {row for row in destroyed if keys[row]}, [])


def _padded(size: int, part: str) -> str:
    return part and (undashed_ageb(part) if size == 4 else part).upper().zfill(size)


def _destroyed_rows(keys: Sequence[str]) -> list[int]:
    """Keys with an exponent, and long ones of a column that has nothing but zeros after each 15th digit."""
    distinct = set(keys)
    long = {key for key in distinct if len(key) > 15 and key.isdigit() and key[0] != "0"}
    rounded = not any(key[15:].strip("0") for key in long) and sum(key in long for key in keys) > 1
    lost = set(filter(is_exponent, distinct)) | (long if rounded else set())
    return [row for row, key in enumerate(keys) if key in lost] if lost else []


def _rows_short_of_a_zero(keys: Sequence[str], field: str) -> list[int]:
    if not vocabulary.matching([field], vocabulary.SURE_KEY[:2]):
        return []
    full = 15 if "geoid" in fold(field) else 16
    return [row for row, key in enumerate(keys) if len(key) == full - 1 and key.isdigit() and key[0] != "0"]


def destroyed_keys(table: Table, field: str, row: int) -> InputError:
    return InputError(
        msg(
            "Excel destroyed the keys of {file}: row {row} has “{key}”, whose last digits are lost. "
            "Get the original file, and keep the column {field} as text.",
            file=table.name,
            row=int(table.numbers[row]),
            key=table.column(field)[row],
            field=field,
        )
    )
