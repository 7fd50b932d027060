"""The points of a spreadsheet: a column of latitudes and one of longitudes, or both in one cell."""

import re
from collections.abc import Sequence

import numpy as np
import shapely

from solver.arrays import Floats
from storage.readers.basics.table import WGS84, MemoryTable
from storage.readers.values import vocabulary
from storage.readers.values.vocabulary import matching

_TYPED = str.maketrans("\N{MINUS SIGN}\N{PRIME}\N{ACUTE ACCENT}’”\N{DOUBLE PRIME}", "-'''\"\"")
_TYPED |= str.maketrans("\N{FULLWIDTH FULL STOP}\N{FULLWIDTH HYPHEN-MINUS}", ".-")
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[-+NSEWO])? ?(?P<degrees>{_NUMBER}) ?[°º]?"
    rf"(?:(?<=[°º ]) ?(?P<minutes>{_NUMBER}) ?'?(?:(?<=[' ]) ?(?P<seconds>{_NUMBER}) ?[\"']*)?)?"
    r" ?(?P<after>[-NSEWO])?"
)
_GROUPED_METRES = re.compile(r"\d{1,3}([,. ])\d{3}(\1\d{3})+|\d{1,3}(,\d{3})+\.\d+|\d{1,3}(\.\d{3})+,\d+")
_EXPONENT = re.compile(rf"-?{_NUMBER}E[-+]?\d\d?")
_PAIR = re.compile(r"\(?(-?\d+\.\d+)[,; ]+(-?\d+\.\d+)\b.*|(.*[NS])[,; ]+(.*[EWO])")


def locate(table: MemoryTable) -> None:
    """Gives the table its points, if most of the rows that try have a place."""
    for names in ((vocabulary.LONGITUDE, vocabulary.LATITUDE), (vocabulary.EASTING, vocabulary.NORTHING)):
        fields = [field for patterns in names for field in matching(table.fields, patterns)[:1]]
        if len(fields) == 2 and _place(table, fields, *table.columns(fields)):
            return
    for field in matching(table.fields, vocabulary.POSITION):
        pairs = [_PAIR.fullmatch(text) for text in table.column(field)]
        longitudes = [pair[2] or pair[4] if pair else "" for pair in pairs]
        if _place(table, [field], longitudes, [pair[1] or pair[3] if pair else "" for pair in pairs]):
            return


def _place(table: MemoryTable, fields: Sequence[str], east: Sequence[str], north: Sequence[str]) -> bool:
    points: Floats = np.array([list(map(_coordinate, column)) for column in (east, north)]).T
    # A telephone that finds no satellite writes 0, 0.
    known = np.isfinite(points).all(axis=1) & points.any(axis=1)
    if 2 * known.sum() <= sum(text not in ("", "0") for text in table.column(fields[0])) or not known.any():
        return False
    table.shapes[known] = shapely.points(points[known])
    table.coordinate_fields = tuple(fields)
    in_degrees = (np.median(np.abs(points[known]), axis=0) <= 180).all()
    table.crs = WGS84 if in_degrees and not matching(fields, vocabulary.EASTING) else None
    return True


def _coordinate(text: str) -> float:
    """From -98.11, -98,11, 98°06'36" W or 2,776,140.5. Otherwise NaN."""
    text = text.upper().translate(_TYPED).removeprefix("'")
    if _EXPONENT.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED_METRES.fullmatch(text):
        text = text.replace(grouped[1] or ("," if grouped[3] else "."), "")
    if not (found := _ANGLE.fullmatch(text)):
        return np.nan
    degrees, minutes, seconds = (
        float((found[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    sign = -1 if {found["before"], found["after"]} & set("-SWO") else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)
