"""What a column's values say of it, whatever it is called: a code, a measure, a row counter or a group."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import islice

import numpy as np
import shapely

from solver.arrays import Floats
from storage.readers.basics.table import SAMPLE_ROWS, Table
from storage.readers.basics.text import fold, plain
from storage.readers.values import titles, vocabulary
from storage.readers.values.keys import read_keys

_MADE_BY_SOFTWARE = re.compile(
    r"(ogc|orig|target)?fid\d*|objectid\d*|[og]id|cartodbid|globalid|uu?id|index|row(id|num)?|unnamed\d*"
)
_MEASURE_NAME = re.compile(
    r"shape|perim|leng|longit|latit|superf|hectar|area ?(m2|ha|km)|\b(pob|pop|tot|viv|hog|sum|count)"
    r"|padron|lista|habitantes|personas|colou?r|fill|stroke|style|fecha|date"
    r"|\b(x|y|z|lat|lon|lng|ano|year|sup|area|m2|ha|valor|avaluo|precio|value)\b"
)
_MEASURE = re.compile(
    r"-\d+|-?\d*[.,]\d+(e[-+]?\d+)?|\d{4}[-/]\d\d[-/]\d\d.*|\d\d?/\d\d?/\d{2,4}.*"
    r"|#\w{6,8}|.*://.*"
)
_LONGEST_CODE = 32


class Column:
    """One field of a table, or several joined by "+". Each fact is worked out on first use."""

    def __init__(self, table: Table, field: str) -> None:
        self.table, self.field = table, field
        self.name = fold(field.rpartition(".")[2])

    @cached_property
    def values(self) -> list[str]:
        return read_keys(self.table, self.field).values

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.values) - {""}

    @cached_property
    def filled(self) -> float:
        return 1 - self.values.count("") / len(self.values)

    def unique(self, within: "Column | None" = None) -> float:
        """The share of its values that differ, in each group of another column."""
        groups = within.values if within else [""] * len(self.values)
        pairs = [pair for pair in zip(self.values, groups, strict=True) if pair[0]]
        return len(set(pairs)) / len(pairs) if pairs else 0.0

    @cached_property
    def is_from_software(self) -> bool:
        return bool(_MADE_BY_SOFTWARE.fullmatch(self.name))

    @cached_property
    def counts_rows(self) -> bool:
        """From 0 or 1 on, in the file's order, but for a few rows that were deleted."""
        if not all(value.isdecimal() and len(value) < 9 for value in self.values):
            return False
        numbers = np.array(self.values, dtype=np.int64)
        return bool(numbers[0] <= 1 and (np.diff(numbers) > 0).all() and numbers[-1] <= 1.2 * len(numbers))

    @cached_property
    def is_measure(self) -> bool:
        """A size, a count, a date or a long text: nothing that names a block. Judged by the first rows."""
        sample = list(filter(None, self.table.sample.column(self.field)))
        if _MEASURE_NAME.search(plain(self.field)) or vocabulary.matching([self.field], vocabulary.DWELLINGS):
            return True
        odd = sum(len(value) > _LONGEST_CODE or bool(_MEASURE.fullmatch(value)) for value in sample)
        return 2 * odd >= len(sample)

    @cached_property
    def is_worded_as_blocks(self) -> bool:
        sample = list(filter(None, self.table.sample.column(self.field)))
        return 2 * sum(titles.is_block_number(value, worded=True) for value in sample) > len(sample)

    @cached_property
    def is_coded(self) -> bool:
        """Whether its values are written as codes are. Counts have any width, and leave gaps."""
        if not all(value.isdecimal() for value in self.distinct):
            return 2 * sum(any(map(str.isdigit, v)) or len(v) <= 3 for v in self.distinct) > len(
                self.distinct
            )
        widths, numbers = {len(value) for value in self.distinct}, list(map(int, self.distinct))
        padded = any(len(value) > 1 and value[0] == "0" for value in self.distinct)
        dense = len(numbers) > 3 and max(numbers) - min(numbers) < 1.5 * len(numbers)
        return padded or dense or (min(widths, default=0) >= 5 and max(widths) - min(widths) <= 1)

    def begins(self, other: "Column") -> bool:
        """Whether nearly every value of another column starts with this one's."""
        pairs = list(islice(zip(self.values, other.values, strict=True), SAMPLE_ROWS))
        return sum(len(own) > 1 and whole.startswith(own) for own, whole in pairs) >= 0.95 * len(pairs)

    @cached_property
    def is_compact(self) -> bool:
        """Whether the rows of each value lie together, about as they would if the map were cut in pieces."""
        places = centres(self.table)
        kept = np.isfinite(places).all(axis=1) & (np.array(self.values) != "")
        if not kept.any():
            return False
        places, groups = places[kept], np.unique(np.array(self.values)[kept], return_inverse=True)[1]
        middles = (
            np.column_stack([np.bincount(groups, axis) for axis in places.T]) / np.bincount(groups)[:, None]
        )
        spread = np.median(np.hypot(*(places - middles[groups]).T))
        whole = np.median(np.hypot(*(places - np.median(places, axis=0)).T))
        # Land uses that fall in patches have one large group, and many small ones.
        even = np.bincount(groups).max() <= 0.75 * len(groups)
        return bool(even and spread <= whole * min(0.9, 2 / np.sqrt(len(middles))))


def centres(table: Table) -> Floats:
    boxes = shapely.bounds(table.shapes)
    return (boxes[:, :2] + boxes[:, 2:]) / 2


def columns_of(table: Table, fields: Sequence[str]) -> list[Column]:
    """Loaded together, as a file is read whole each time."""
    table.columns(fields)
    return [Column(table, field) for field in fields]
