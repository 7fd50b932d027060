"""The key and the area of blocks that have no census office's key, from the fields' names and values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto

from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.basics.table import Table
from storage.readers.basics.text import fold, plain
from storage.readers.guessing.evidence import Column, columns_of
from storage.readers.values import vocabulary
from storage.readers.values.keys import guess_parts, read_keys
from storage.readers.values.vocabulary import matching

_OF_BLOCKS = re.compile(r"manz|mza|mzn|\bmz\b|\bman ?cod|[cq]uadra|quarteir|block|\bblk")
_OF_CODES = re.compile(r"cod|cve|clave|key|folio|^id|id$|^cd|num|nro|titl|titulo|label|etiqueta")
_LOCALITY = list(vocabulary.INEGI_PARTS)[2:3]
_UNIQUE = 0.98
_NEARLY_UNIQUE = 0.75
"""Enough for a field with a key's name, as a block in several parts has a row for each."""
_AREA_BLOCKS = (3, 300)
"""The least and the most that an area has on average, where only its values say that it is one."""
_MOST_FIELDS = 60
_MOST_RIVALS = 3


class Rank(IntEnum):
    """Why a field may be the key, best first."""

    BLOCK_NAME = auto()
    KEY_NAME = auto()
    CODE_NAME = auto()
    VALUES = auto()
    COUNTER = auto()
    SPARSE = auto()


@dataclass(frozen=True)
class Labelling:
    key: str | None
    area: str | None
    rivals: dict[Use, tuple[str, ...]]


def guess_labels(table: Table, fixed: Mapping[Use, str | None]) -> Labelling:
    """`fixed` are the fields that are settled already. The other is guessed in their light."""
    table.sample.columns(table.fields)
    named = matching(table.fields, (*vocabulary.KEY, *vocabulary.AREA))
    others = [field for field in table.fields if field not in named and not Column(table, field).is_measure]
    columns = columns_of(table, [*named, *others[:_MOST_FIELDS]])
    fixed_area = [Column(table, field) for field in filter(None, [fixed.get(Use.AREA)])]
    keys = _keys(table, columns, fixed_area if Use.AREA in fixed else None)
    key = keys[0] if keys else None
    if Use.KEY not in fixed and (labelling := _of_whole_areas(columns, key, fixed)):
        return labelling
    if Use.KEY in fixed:
        key = Column(table, field) if (field := fixed[Use.KEY]) else None
    areas = _areas(columns, key)
    area = next(iter(fixed_area if Use.AREA in fixed else areas), None)
    rivals = {Use.KEY: keys, Use.AREA: areas}
    return Labelling(
        (key.field if Use.KEY in fixed else _made_unique(key, area, columns)) if key else None,
        area.field if area else None,
        {
            use: tuple(c.field for c in found[:_MOST_RIVALS])
            for use, found in rivals.items()
            if len(found) > 1
        },
    )


def _of_whole_areas(
    columns: Sequence[Column], key: Column | None, fixed: Mapping[Use, str | None]
) -> Labelling | None:
    """Label a layer whose rows are census radios or electoral sections. `key` is the best other field."""
    if key and rank_of(key) is Rank.BLOCK_NAME:
        return None
    numbered = (
        _with_parents(column, columns)
        for column in columns
        if matching([column.field], vocabulary.AREA[:3]) and column.field != fixed.get(Use.AREA)
        if column.filled >= 0.8 and len(column.distinct) > 2 and not _is_surface(column)
    )
    whole = min(
        (each for each in numbered if each.unique() >= 0.9), key=lambda c: c.field.count("+"), default=None
    )
    if whole is None:
        return None
    # A name, or a full official code, is as good a key. Small bare numbers only count the rows.
    is_counter = key is None or all(re.fullmatch(r"0|[1-9]\d{0,4}", value) for value in key.distinct)
    if key is None or is_counter or key.is_from_software or key.unique() < _NEARLY_UNIQUE:
        key = whole
    *parents, own = whole.table.parts(whole.field)
    others = [column for column in columns if column.field != own and column.unique() < 0.9]
    area = "+".join(parents) or next((area.field for area in _areas(others, key)), None)
    return Labelling(key.field, fixed.get(Use.AREA, area), {})


def _with_parents(area: Column, columns: Sequence[Column]) -> Column:
    """Join to an area's number the fewest larger divisions that tell it from its namesakes."""
    table, whole = area.table, area
    names = (*vocabulary.REGION, *vocabulary.AREA[:3], *list(vocabulary.INEGI_PARTS)[:1])
    outer = [c.field for c in columns if c is not area and matching([c.field], names) and c.unique() <= 0.5]
    parents: list[str] = []
    while whole.unique() < _UNIQUE:
        tries = (sorted([*parents, field], key=table.fields.index) for field in outer if field not in parents)
        joined = (Column(table, "+".join([*fields, area.field])) for fields in tries)
        best = max(joined, key=Column.unique, default=whole)
        if best.unique() <= whole.unique():
            break
        whole, parents = best, table.parts(best.field)[:-1]
    return whole


def unused_keys(layer: SourceLayer) -> list[str]:
    """The fields that look like keys, in a layer for which none was good enough."""
    if Use.KEY in layer.chosen:
        return []
    table = layer.table
    fields = [field for field in table.fields if field not in layer.fields.values()][:_MOST_FIELDS]
    ranks = {c.field: rank_of(c) for c in columns_of(table, fields) if len(c.distinct) > 1}
    likely = {field: rank for field, rank in ranks.items() if rank and rank is not Rank.COUNTER}
    return sorted(likely, key=likely.__getitem__)[:_MOST_RIVALS]


def rank_of(column: Column) -> Rank | None:
    """None for what is no key, however unique."""
    field = column.field
    if "+" in field or matching([field], vocabulary.KEY[: len(vocabulary.SURE_KEY) + 2]):
        rank = Rank.BLOCK_NAME
    elif matching([field], vocabulary.KEY):
        # Only a heading that speaks of blocks makes 1, 2, 3 their numbers.
        rank = (
            Rank.COUNTER if column.counts_rows and not matching([field], vocabulary.NAME) else Rank.KEY_NAME
        )
    elif column.is_measure or matching([field], (*vocabulary.AREA, *vocabulary.POLLSTER)):
        return None
    elif column.is_worded_as_blocks or (_OF_BLOCKS.search(plain(field)) and not column.is_from_software):
        rank = Rank.BLOCK_NAME
    elif column.counts_rows:
        return None
    elif column.is_from_software:
        rank = Rank.COUNTER
    elif _OF_CODES.search(column.name):
        rank = Rank.CODE_NAME
    elif column.is_coded and len(column.distinct) > 2:
        rank = Rank.VALUES
    else:
        return None
    return rank if column.filled >= 0.5 else Rank.SPARSE


def _keys(table: Table, columns: Sequence[Column], areas: Sequence[Column] | None) -> list[Column]:
    """Those of the best rank that tell the blocks apart, alone or within their areas."""
    parts = [Column(table, field) for field in filter(None, [guess_parts(table, whole=False)])]
    found = []
    for order, column in enumerate([*parts, *columns]):
        if (rank := rank_of(column)) is None or any(column.field == area.field for area in areas or ()):
            continue
        # Keys that Excel destroyed are the keys all the same, and must be named as such.
        unique = (
            1.0 if rank <= Rank.KEY_NAME and read_keys(table, column.field).destroyed else column.unique()
        )
        if unique < _UNIQUE and rank is not Rank.COUNTER:
            area = next(iter(_areas(columns, column) if areas is None else areas), None)
            unique = Column(table, _made_unique(column, area, columns)).unique(area)
        if unique >= (
            _NEARLY_UNIQUE if matching([column.field], vocabulary.KEY) or column in parts else 0.95
        ):
            found.append(((rank, unique < _UNIQUE, column.filled < 0.9), order, column))
    found.sort(key=lambda entry: entry[:2])
    best = [column for merit, _, column in found if merit == found[0][0]]
    # A usual heading leaves no doubt, and nor does a last resort.
    is_plain = best and (best[0] in parts or matching([best[0].field], vocabulary.KEY[:-1]))
    return best[:1] if is_plain or (found and found[0][0][0] >= Rank.COUNTER) else best


def _made_unique(key: Column, area: Column | None, columns: Sequence[Column]) -> str:
    """An electoral section may hold several localities, each with a block 1. And 1 may have a 1-A by it."""
    if "+" in key.field or key.unique() == 1:
        return key.field
    table, fields = key.table, [column.field for column in columns]
    outer = [area.field] if area else []
    if key.unique(area) < 1:
        between = matching(fields, _LOCALITY) if area else []
        joined = (
            *("+".join([*outer, field, key.field]) for field in between),
            *("+".join([*outer, key.field, field]) for field in matching(table.fields, vocabulary.SUFFIX)),
        )
        for field in joined:
            if Column(table, field).unique() > key.unique(area):
                return field
    is_nested = area and "+" in area.field and key.unique(area) > key.unique()
    return "+".join([*outer, key.field]) if is_nested else key.field


def _areas(columns: Sequence[Column], key: Column | None) -> list[Column]:
    """Radio 1 of one fraction is not radio 1 of the next. Where that is only likely, it is a rival."""
    areas = _single_areas(columns, key)
    if not areas:
        return []
    best, doubtful = areas[0], []
    for outer in reversed(columns):
        is_taken = outer.field in best.table.parts(best.field) or (key and outer.field == key.field)
        if is_taken or matching([outer.field], _LOCALITY) or not _starts_again(areas[0], outer):
            continue
        both = Column(best.table, f"{outer.field}+{best.field}")
        if len(both.distinct) <= len(best.distinct):
            continue
        completes_key = key is not None and key.unique(best) < _UNIQUE <= key.unique(both)
        if matching([outer.field], vocabulary.REGION) or (completes_key and outer.is_compact):
            best = both
        elif outer.is_compact and outer not in areas:
            doubtful.append(both)
    return [*areas, *doubtful] if best is areas[0] else [best]


def _starts_again(area: Column, outer: Column) -> bool:
    """Whether the areas are numbered from 1 in several of another column's groups."""
    if outer.filled < 0.8 or len(area.distinct) < 2 or not all(map(str.isdecimal, area.distinct)):
        return False
    if _OF_BLOCKS.search(plain(outer.field)) or outer.unique() > 0.5:
        return False
    pairs = set(zip(outer.values, area.values, strict=True))
    starting = {group for group, number in pairs if number.lstrip("0") == "1"}
    return len(starting) > 1 and 2 * len(starting) > len(outer.distinct)


def _single_areas(columns: Sequence[Column], key: Column | None) -> list[Column]:
    """The plausible ones. First that which makes the keys unique, then by name, then the finest."""
    repeats = key is not None and key.unique() < _NEARLY_UNIQUE
    found = []
    for column in columns:
        if (key and column.field == key.field) or not column.distinct:
            continue
        tier = next((n for n, name in enumerate(vocabulary.AREA) if matching([column.field], [name])), None)
        if tier is not None and _is_surface(column):
            continue
        if tier is None:
            if not _groups_blocks(column, key, repeats=repeats):
                continue
            tier = len(vocabulary.AREA) + (column.field != vocabulary.FOLDER_FIELD)
        fails = repeats and key is not None and key.unique(column) < _NEARLY_UNIQUE
        is_flat = tier > 1 and (len(column.distinct) == 1 or column.filled < 0.5)
        found.append(((fails, is_flat, tier, -len(column.distinct)), column))
    found.sort(key=lambda entry: entry[0])
    if not found:
        return []
    (merit, best), *others = found
    if merit[2] <= 1:
        return [best]
    rivals = (
        c for other, c in others if other[:2] == merit[:2] and other[2] <= merit[2] + 1 and c.is_compact
    )
    # What merely gathers the best one's areas, as districts do sections, is no other reading of them.
    return [
        best,
        *(c for c in rivals if len(set(zip(best.values, c.values, strict=True))) > len(set(best.values))),
    ]


def _is_surface(column: Column) -> bool:
    """ "AREA" is as often the surface in square metres."""
    values = list(filter(None, column.table.column(column.field)))
    numbers = [value for value in values if re.fullmatch(r"[\d.,]+", value)]
    return fold(column.field) == "area" and (
        any(not value.isdigit() for value in numbers) or 2 * len(set(numbers)) > len(values)
    )


def _groups_blocks(column: Column, key: Column | None, *, repeats: bool) -> bool:
    """For a field with no area's name."""
    if column.field == vocabulary.FOLDER_FIELD:
        return len(column.distinct) > 1
    if _OF_BLOCKS.search(plain(column.field)) or column.is_worded_as_blocks:
        return False
    size = len(column.values) / len(column.distinct)
    if column.is_measure or column.filled < 0.8 or len(column.distinct) < 2 or size < 2:
        return False
    if key and column.begins(key):
        return True
    if key and repeats:
        return column.is_compact and key.unique(column) >= _UNIQUE
    least, most = _AREA_BLOCKS
    return len(column.distinct) > 2 and least <= size <= most and column.is_compact
