"""An existing division of the blocks among pollsters."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from solver.errors import InputError
from solver.messages import msg
from storage.readers.basics.layers import LayerError, SourceLayer, Use
from storage.readers.basics.notes import about
from storage.readers.basics.table import MemoryTable, pack
from storage.readers.basics.text import fold, plain
from storage.readers.contents import Portion
from storage.readers.tables.block_rows import (
    BlockValues,
    blocks_by_row,
    match_rows,
    rows_by_block,
    with_areas_filled_down,
)
from storage.readers.tables.key_matching import Miss, area_field, match_areas
from storage.readers.values import vocabulary
from storage.readers.values.keys import CVEGEO

_NOBODY = re.compile(
    r"|sinasignar|sinencuestador|noasignad[oa]|porasignar|pendiente|vacante|nadie|unassigned|none"
)
_NO_VALUE = re.compile(r"#?n/[ad]", re.IGNORECASE)
_WHOLE_AREA = re.compile(r"|tod[oa]s?(lasmanzanas)?|complet[oa]|all")
_LIST_SEPARATOR = re.compile(r" ?[,;] ?| y | and ")
_RANGE = re.compile(r"(\d{1,3}) ?(?:-|–| al? | to ) ?(\d{1,3})")

Owner = tuple[str, str]
"""An assignment's name and its pollster's, which may be blank."""


def read_division(layer: SourceLayer, division: BlockValues[Owner]) -> None:
    """Adds each block's owner. A row may name a whole area: a row for one of its blocks is the exception."""
    blocks, notes = division.blocks, division.notes
    layer.required(Use.KEY)
    if not {Use.ASSIGNMENT, Use.POLLSTER} & layer.fields.keys() and len(layer.table.fields) == 1:
        cause = msg(
            "{file} lists blocks, and no pollsters. To visit only those, use it as a sample.",
            file=layer.table.name,
        )
        raise LayerError(layer.table, cause, msg("See {option}.", option="--sample"))
    if Use.ASSIGNMENT not in layer.fields:
        layer.required(Use.POLLSTER)
    layer = _a_block_to_a_row(with_areas_filled_down(layer, notes), division.known)
    rows = _rows_with_areas(layer, division)
    owners = _owners(layer)
    if not any(owners):
        raise InputError(msg("{file} names no pollster.", file=layer.table.name))
    if blank := {row: block for row, block in blocks_by_row(rows, blocks).items() if owners[row] is None}:
        note = layer.table.note(msg("It names no pollster, so its block stays where it is."), sorted(blank))
        notes.append(about(note, blank.values()))
    division.add(layer.table, rows, dict(enumerate(owners)))


def portions_of(owners: Mapping[str, Owner | None]) -> list[Portion]:
    portions = defaultdict(list)
    for key, owner in sorted(owners.items()):
        if owner is not None:
            portions[owner].append(key)
    return [
        Portion(name, pollster or None, tuple(keys)) for (name, pollster), keys in sorted(portions.items())
    ]


def _a_block_to_a_row(layer: SourceLayer, known: Sequence[str]) -> SourceLayer:
    """A row that lists several blocks, as "1, 2 y 5-9" does, is repeated for each."""
    table = layer.table
    field = table.parts(layer.required(Use.KEY))[-1]
    # Where keys have hyphens, "1-3" is a key.
    ranges = not any(_RANGE.fullmatch(key) for key in known) and not _is_of_areas(layer)
    lists = [
        _listed(text, ranges=ranges) if match in (Miss.UNKNOWN, Miss.TOTAL) else [text]
        for text, match in zip(table.column(field), match_rows(layer, known), strict=True)
    ]
    if all(len(keys) == 1 for keys in lists):
        return layer
    column = table.fields.index(field)
    rows, numbers = [], []
    for number, keys, *cells in zip(table.numbers, lists, *table.columns(table.fields), strict=True):
        rows += [pack([*cells[:column], key, *cells[column + 1 :]]) for key in keys]
        numbers += [number] * len(keys)
    return replace(layer, table=MemoryTable(table.name, table.fields, rows, numbers))


def _listed(text: str, *, ranges: bool) -> list[str]:
    if all(map(CVEGEO.fullmatch, text.split())):
        return text.split() or [text]
    keys = []
    for item in filter(None, _LIST_SEPARATOR.split(text)):
        ends = _RANGE.fullmatch(item) if ranges else None
        keys += (ends and [str(n) for n in range(int(ends[1]), int(ends[2]) + 1)]) or [item]
    return keys or [text]


def _is_of_areas(layer: SourceLayer) -> bool:
    return bool(vocabulary.matching(layer.table.parts(layer.required(Use.KEY))[-1:], vocabulary.AREA))


def _rows_with_areas(layer: SourceLayer, division: BlockValues[Owner]) -> dict[str, list[int]]:
    """The rows of each block: its own, or else its area's."""
    blocks, notes = division.blocks, division.notes
    in_area = defaultdict(list)
    for block in blocks.values():
        in_area[block.area].append(block.key)
    matches = match_rows(layer, division.known)
    if blocks and _is_of_areas(layer):
        # The zone 1 is not the block 1.
        matches = [m if isinstance(m, Miss) or CVEGEO.fullmatch(m) else Miss.UNKNOWN for m in matches]
    whole = {}
    for row, area in enumerate(_areas_named(layer, in_area)):
        if isinstance(matches[row], Miss) and isinstance(area, str):
            whole[row], matches[row] = area, in_area[area][0]
        elif area is Miss.DESTROYED:
            matches[row] = area
    own = {
        key: kept
        for key, found in rows_by_block(layer, matches, blocks, notes).items()
        if (kept := [row for row in found if row not in whole])
    }
    inherited = defaultdict(list)
    for row, area in whole.items():
        for key in in_area[area]:
            inherited[key].append(row)
    return inherited | own


def _areas_named(layer: SourceLayer, areas: Collection[str]) -> list[str | Miss]:
    """In the key's column, or in a column of areas where the block is left blank."""
    table, field = layer.table, layer.required(Use.KEY)
    *outer, last = table.parts(field)
    named = match_areas(table, field, areas)
    if _is_of_areas(layer) or not (beside := "+".join(outer) or area_field(table, besides=[last])):
        return named
    rows = zip(table.column(last), match_areas(table, beside, areas), named, strict=True)
    # Beside a column of areas, a short key is a block's number.
    return [
        area if _WHOLE_AREA.fullmatch(fold(text)) else own if len(text) > 4 else Miss.UNKNOWN
        for text, area, own in rows
    ]


def _owners(layer: SourceLayer) -> list[Owner | None]:
    names = zip(*(_one_spelling(layer.column(use)) for use in (Use.ASSIGNMENT, Use.POLLSTER)), strict=True)
    return [
        (assignment or pollster, pollster) if assignment or pollster else None
        for assignment, pollster in names
    ]


def _one_spelling(names: Sequence[str]) -> list[str]:
    """Blank for "Sin asignar". "ANA LOPEZ" and "Ana López" are one person, better spelt in the second."""
    best = {plain(name): name for name in sorted(set(names), key=lambda n: (not n.isascii(), n.istitle(), n))}
    return [
        "" if _NOBODY.fullmatch(fold(name)) or _NO_VALUE.fullmatch(name) else best[plain(name)]
        for name in names
    ]
