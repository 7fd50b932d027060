"""Which block, or which area, each row of a table stands for. In doubt, none."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import Enum, auto
from functools import cached_property
from itertools import accumulate

from solver.town import Unit
from storage.readers.basics.table import Table, each_distinct
from storage.readers.basics.text import plain
from storage.readers.values import vocabulary
from storage.readers.values.keys import (
    CVEGEO,
    clean_key,
    ends_in_suffix,
    is_total,
    joined_parts,
    read_keys,
    undashed,
    undashed_ageb,
)
from storage.readers.values.titles import is_block_number

_INEGI_WIDTHS = tuple(vocabulary.INEGI_PARTS.values())
_INEGI_SLICES = [slice(end - w, end) for end, w in zip(accumulate(_INEGI_WIDTHS), _INEGI_WIDTHS, strict=True)]
_, _MUNICIPALITY, _, _AGEB, _BLOCK = _INEGI_SLICES
_BLOCK_WORD = re.compile(r"\b(?:manzana|mza?|m|block|[cq]uadra) ?(?:no |num )?(?=\d)")
_AREA_WORD = re.compile(r"^(?:zona|zone|sec?tor|seccion|area|ageb|colonia|territorio|territory) ")
_MOST_FIELDS = 30

Index = Mapping[str, list[str]]
"""The keys that can be written in each way."""


class Miss(Enum):
    """Why a row of a table belongs to no block."""

    BLANK = auto()
    TOTAL = auto()
    DESTROYED = auto()
    AMBIGUOUS = auto()
    UNKNOWN = auto()


def match_blocks(table: Table, field: str, known: Iterable[str]) -> list[str | Miss]:
    """A column of areas, or the sheet's title, tells apart the blocks that are numbered afresh in each."""
    known, parts = set(known), table.parts(field)
    area, sheet = area_field(table, besides=parts[-1:]), table.name.partition("/")[2]
    finder = _BlockFinder(known, parts, ageb_apart=area not in parts and "ageb" in plain(area or sheet))
    keys = _without_locality(read_keys(table, field).values, known)
    areas = table.column(area) if area else [sheet] * len(table)
    rows = zip(keys, areas, table.column(parts[-1]), strict=True)
    destroyed = _destroyed_rows(table, field, [*parts, *filter(None, [area])], known)
    return [_verdict(row[0], finder.find(*row), at in destroyed) for at, row in enumerate(rows)]


def match_areas(table: Table, field: str, known: Iterable[str]) -> list[str | Miss]:
    known, parts = set(known), table.parts(field)
    by_parts = _index_by_parts(parts, known)
    by_name = _index((area_form(area), area) for area in known)
    destroyed = _destroyed_rows(table, field, parts, known)
    return [
        _verdict(
            key,
            [key] if key in known else by_name.get(area_form(key)) or by_parts.get(_loose(key)),
            at in destroyed,
        )
        for at, key in enumerate(read_keys(table, field).values)
    ]


def match_aliases(table: Table, field: str, aliases: Index) -> list[str | Miss]:
    """For a table that shares other fields than the key with the layer of blocks."""
    destroyed = read_keys(table, field).destroyed
    forms = enumerate(alias_forms(table, table.parts(field)))
    return [_verdict(form, aliases.get(form), at in destroyed) for at, form in forms]


def alias_forms(table: Table, fields: Sequence[str]) -> list[str]:
    """Each row's values, the same however they are padded or worded. Blank if one is missing."""
    columns = [
        each_distinct(lambda text: area_form(_block_form(clean_key(text))), c) for c in table.columns(fields)
    ]
    return joined_parts(columns, "|", suffixed=ends_in_suffix(table, fields))


def in_another_area(table: Table, field: str, found: Sequence[Unit | None]) -> list[int]:
    """The rows whose number is right and whose area is not: block 1 of a section that the map lacks."""
    areas = table.column(area_field(table, besides=table.parts(field)[-1:]))
    agrees = {
        row: area_form(clean_key(area)) == area_form(unit.area)
        for row, (area, unit) in enumerate(zip(areas, found, strict=True))
        if area and unit and len(unit.key) < 16 and is_block_number(unit.key)
    }
    return [row for row, same in agrees.items() if not same] if any(agrees.values()) else []


def completing_field(table: Table, field: str, known: Collection[str]) -> str | None:
    """The key joined to the column that says of which area each number is, whatever its heading."""
    if any(map(CVEGEO.fullmatch, known)):
        return None
    others = (other for other in table.fields[:_MOST_FIELDS] if other not in table.parts(field))
    joined = (f"{other}+{field}" for other in others if 2 * len(set(table.column(other))) <= len(table))
    return next((whole for whole in joined if names_blocks(table, whole, known)), None)


def names_blocks(table: Table, field: str, known: Collection[str]) -> bool:
    """Whether nearly every row, or nearly every block, is matched once. Counts would not be, by chance."""
    found = [match for match in match_blocks(table, field, known) if isinstance(match, str)]
    return len(set(found)) >= 0.9 * max(len(found), min(len(table), len(known)), 1)


def area_field(table: Table, *, besides: Sequence[str]) -> str | None:
    return next((f for f in vocabulary.matching(table.fields, vocabulary.AREA) if f not in besides), None)


def _without_locality(keys: list[str], known: set[str]) -> list[str]:
    """For blocks known only by AGEB and number. Those are unique within one municipality."""
    if not known or not all(CVEGEO.fullmatch("0" * _AGEB.start + key) for key in known):
        return keys
    whole = {key for key in keys if CVEGEO.fullmatch(key) and not is_total(key)}
    if len({key[: _MUNICIPALITY.stop] for key in whole}) != 1:
        return keys
    return [key[_AGEB.start :] if key in whole else key for key in keys]


def _verdict(key: str, found: Sequence[str] | None, destroyed: bool) -> str | Miss:
    if destroyed:
        return Miss.DESTROYED
    if not key:
        return Miss.BLANK
    if found:
        return found[0] if len(found) == 1 else Miss.AMBIGUOUS
    return Miss.TOTAL if is_total(key) else Miss.UNKNOWN


class _BlockFinder:
    """Tries the ways of writing a key, the surest first. Most tables never need the later indexes."""

    def __init__(self, known: set[str], parts: Sequence[str], *, ageb_apart: bool) -> None:
        """`ageb_apart` if the AGEB is given, and not in the key: its block 5 is then no other AGEB's."""
        self._known, self._parts, self._ageb_apart = known, parts, ageb_apart

    def find(self, key: str, area: str, last_part: str) -> list[str] | None:
        # A project may have the 5 of its first territory, and the 2-5 of the next.
        if (
            area
            and len(self._parts) == 1
            and len(key) < _AGEB.start
            and (found := self._in_area(area, last_part))
        ):
            return found
        if key in self._known:
            return [key]
        loose = _loose(key)
        if found := self._loose.get(loose) or self._by_parts.get(loose):
            return found
        if not (self._by_number or self._by_area):
            return None
        return (self._in_area(area, last_part) if area else None) or self._by_number.get(_block_form(key))

    def _in_area(self, area: str, number: str) -> list[str] | None:
        return self._by_area.get(f"{area_form(clean_key(area))} {_block_form(clean_key(number))}")

    @cached_property
    def _loose(self) -> Index:
        return _index((_loose(key), key) for key in self._known)

    @cached_property
    def _by_parts(self) -> Index:
        return {} if self._ageb_apart else _index_by_parts(self._parts, self._known)

    @cached_property
    def _by_number(self) -> Index:
        return _index((_block_form(key), key) for key in self._known if not CVEGEO.fullmatch(key))

    @cached_property
    def _by_area(self) -> Index:
        pairs = []
        for key in self._known:
            if not CVEGEO.fullmatch(key):
                pairs.append((_AREA_WORD.sub("", _block_form(key)), key))
            elif self._ageb_apart:
                areas = (key[_AGEB], key[: _AGEB.stop])
                pairs += [(f"{area_form(area)} {_block_form(key[_BLOCK])}", key) for area in areas]
        return _index(pairs)


def _loose(key: str) -> str:
    return undashed(key).lstrip("0") or "0"


def _block_form(key: str) -> str:
    """The same for "Mz. 01", "Manzana 1" and "1"."""
    return _without_zeros(_BLOCK_WORD.sub("", plain(key)))


def area_form(area: str) -> str:
    """The same for "Zona 01" and "1"."""
    return _without_zeros(_AREA_WORD.sub("", plain(undashed_ageb(undashed(area)))))


def _without_zeros(words: str) -> str:
    return " ".join(word.lstrip("0") or "0" for word in words.split())


def _index(pairs: Iterable[tuple[str, str]]) -> Index:
    index = defaultdict(list)
    for form, key in pairs:
        index[form].append(key)
    return index


def _index_by_parts(parts: Sequence[str], known: Iterable[str]) -> Index:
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


def _destroyed_rows(table: Table, field: str, columns: Sequence[str], known: set[str]) -> set[int]:
    keys = read_keys(table, field)
    twins = _rounded_twins(keys.values, known)
    return keys.destroyed | _rows_like_numeric_agebs(table, columns, known) | twins


def _rows_like_numeric_agebs(table: Table, parts: Sequence[str], known: Iterable[str]) -> set[int]:
    """Excel turns the AGEB 12E1 into 120, which would pass for the AGEB 0120."""
    agebs = {key[_AGEB] for key in known if len(key) >= _AGEB.stop and CVEGEO.fullmatch(key.ljust(16, "0"))}
    numbers = {str(int(float(ageb))) for ageb in agebs if re.fullmatch(r"\d\dE\d|\dE0\d", ageb)}
    fields = vocabulary.matching(parts, vocabulary.AREA[:1]) if numbers else []
    return {row for field in fields for row, text in enumerate(table.column(field)) if text in numbers}


def _rounded_twins(keys: Sequence[str], known: set[str]) -> set[int]:
    """Where only some rows went through Excel, up to ten of them end up with one key that ends in 0."""
    counts = Counter(key for key in keys if len(key) == 16 and key.isdigit() and key[0] != "0")
    sound = [times for key, times in counts.items() if key[-1] != "0"]
    if 5 * sum(times > 1 for times in sound) > len(sound):
        return set()  # Keys repeat in this table, as in a listing.
    # Rounding takes its rows from the next nine blocks. A sample would lack those anyway.
    is_sample = 2 * len(keys) < len(known)
    robbed = set() if is_sample else {key[:15] for key in known - counts.keys()}
    twins = {
        key
        for key, times in counts.items()
        if times > 1 and key[-1] == "0" and (key not in known or key[:15] in robbed)
    }
    return {row for row, key in enumerate(keys) if key in twins}
