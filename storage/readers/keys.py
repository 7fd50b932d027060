"""Block keys: their standard forms, their parts, and what Excel does to them."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from itertools import accumulate
from weakref import WeakKeyDictionary

from solver.errors import InputError
from solver.messages import msg
from storage.readers import vocabulary
from storage.readers.table import Table, each_distinct
from storage.readers.text import fold

CVEGEO = re.compile(r"\d{9}\d[0-9A-Z]{3}\d{3}")
_EXPONENT = re.compile(r"\d[.,]\d+E[+-]?\d+|\d+E\+\d+", re.IGNORECASE)
_DRESSED = re.compile(r"""'?(\d+)[.,]0{1,2}|'?(\d{5,})[.,]0+|'(.+)|="(.*)\"""")
_GROUPED = re.compile(r"\d{1,3}([,. ])\d{3}(\1\d{3}){3,}")
_DASHED_CVEGEO = re.compile(r"\d{2}[- ]?\d{3}[- ]?\d{4}[- ]?\d{3}-?[0-9A-Z][- ]?\d{3}")
_BLANKS = {"null", "none", "nan", "na", "n/a", "#n/a", "#n/d", "<null>", "-"}
_INEGI_WIDTHS = tuple(vocabulary.INEGI_PARTS.values())
_INEGI_SLICES = [slice(end - w, end) for end, w in zip(accumulate(_INEGI_WIDTHS), _INEGI_WIDTHS, strict=True)]
_AGEB = _INEGI_SLICES[3]


def clean_key(text: str) -> str:
    """Without what spreadsheets add to keep or to show a number: '001, ="001", 14.0 or 3,204,200."""
    if text.lower() in _BLANKS:
        return ""
    if text.isalnum():
        return text
    if found := _DRESSED.fullmatch(text):
        return next(group for group in found.groups() if group is not None)
    return re.sub(r"\D", "", text) if _GROUPED.fullmatch(text) else text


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
        return _join(columns, [part_width(part) for part in parts], destroyed)
    keys = columns[0]
    restored = _rows_short_of_a_zero(keys, field)
    for row in restored:
        keys[row] = "0" + keys[row]
    return Keys(keys, destroyed, restored)


def _join(columns: Sequence[Sequence[str]], widths: Sequence[int | None], destroyed: set[int]) -> Keys:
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
    keys = [separator.join(cells) if all(cells) else "" for cells in zip(*columns, strict=True)]
    return Keys(keys, {row for row in destroyed if keys[row]}, [])


def _padded(size: int, part: str) -> str:
    return part and part.replace("-", "").upper().zfill(size)


def _destroyed_rows(keys: Sequence[str]) -> list[int]:
    """Keys with an exponent, and long ones of a column that has nothing but zeros after each 15th digit."""
    distinct = set(keys)
    long = {key for key in distinct if len(key) > 15 and key.isdigit() and key[0] != "0"}
    rounded = not any(key[15:].strip("0") for key in long) and sum(key in long for key in keys) > 1
    lost = set(filter(_EXPONENT.fullmatch, distinct)) | (long if rounded else set())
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


class Miss(Enum):
    """Why a row of a table belongs to no block."""

    BLANK = auto()
    TOTAL = auto()
    DESTROYED = auto()
    AMBIGUOUS = auto()
    UNKNOWN = auto()


def match_keys(table: Table, field: str, known: Iterable[str]) -> list[str | Miss]:
    """The known key that each row of a table stands for. In doubt, none."""
    keys, known = read_keys(table, field), set(known)
    parts = table.parts(field)
    indexes = [_index((_loose(key), key) for key in known), _index_by_parts(parts, known)]
    suspects = keys.destroyed | _rows_like_numeric_agebs(table, parts, known) | _rounded_twins(keys.values)
    matches: list[str | Miss] = []
    for row, key in enumerate(keys.values):
        found = [key] if key in known else next(filter(None, (i.get(_loose(key)) for i in indexes)), [])
        if row in suspects:
            matches.append(Miss.DESTROYED)
        elif not key:
            matches.append(Miss.BLANK)
        elif found:
            matches.append(found[0] if len(found) == 1 else Miss.AMBIGUOUS)
        elif is_total(key):
            matches.append(Miss.TOTAL)
        else:
            matches.append(Miss.UNKNOWN)
    return matches


def is_total(key: str) -> bool:
    """For a key that is no block's. INEGI gives its totals the block 000."""
    return key.lower().startswith(("total", "suma")) or (len(key) > 6 and key.endswith("000"))


def _loose(key: str) -> str:
    key = key.upper()
    if not key.isalnum() and _DASHED_CVEGEO.fullmatch(key):
        key = re.sub("[- ]", "", key)
    return key.lstrip("0") or "0"


def _index(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    index = defaultdict(list)
    for form, key in pairs:
        index[form].append(key)
    return index


def _index_by_parts(parts: Sequence[str], known: Iterable[str]) -> dict[str, list[str]]:
    """For a table that gives only some parts of INEGI's key, such as the AGEB and the block."""
    slices = [
        piece
        for part in parts
        for name, piece in zip(vocabulary.INEGI_PARTS, _INEGI_SLICES, strict=True)
        if vocabulary.matching([part], [name])
    ]
    if len(slices) != len(parts):
        return {}
    long_enough = (
        key for key in known if len(key) >= slices[-1].stop and CVEGEO.fullmatch(key.ljust(16, "0"))
    )
    return _index((_loose("".join(key[piece] for piece in slices)), key) for key in long_enough)


def _rows_like_numeric_agebs(table: Table, parts: Sequence[str], known: Iterable[str]) -> set[int]:
    """Excel turns the AGEB 12E1 into 120, which would pass for the AGEB 0120."""
    agebs = {key[_AGEB] for key in known if CVEGEO.fullmatch(key)}
    numbers = {str(int(float(ageb))) for ageb in agebs if re.fullmatch(r"\d\dE\d|\dE0\d", ageb)}
    fields = vocabulary.matching(parts, vocabulary.AREA[:1]) if numbers else []
    return {row for field in fields for row, text in enumerate(table.column(field)) if text in numbers}


def _rounded_twins(keys: Sequence[str]) -> set[int]:
    """Where only some rows went through Excel, up to ten of them end up with one key that ends in 0."""
    counts = Counter(key for key in keys if len(key) == 16 and key.isdigit() and key[-1] == "0" != key[0])
    return {row for row, key in enumerate(keys) if counts.get(key, 0) > 1}
