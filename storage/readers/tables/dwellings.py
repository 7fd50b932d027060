"""A table of dwellings by block."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from solver.errors import InputError
from solver.messages import msg, plural
from solver.town import Unit
from solver.units import PointUnit
from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.tables.block_rows import (
    BlockValues,
    blocks_by_row,
    match_rows,
    rows_by_block,
    with_areas_filled_down,
)
from storage.readers.tables.key_matching import Miss
from storage.readers.tables.listings import numbers_dwellings, once_for_each_home
from storage.readers.values import vocabulary
from storage.readers.values.address_types import dwellings_by_row
from storage.readers.values.counts import read_counts
from storage.readers.values.keys import CVEGEO, LOCALITY_LENGTH, destroyed_keys, read_keys


def read_dwellings(layer: SourceLayer, dwellings: BlockValues[int]) -> None:
    """Adds the count of each block that has a row. With no blocks, as when only inspecting, of each key."""
    blocks, notes = dwellings.blocks, dwellings.notes
    if matches := _match_localities(layer, blocks):
        layer = replace(layer, fields={Use.KEY: layer.table.fields[0], **layer.fields})
    else:
        layer = with_areas_filled_down(layer, notes)
        matches = match_rows(layer, dwellings.known)
    table = layer.table
    if set(matches) == {Miss.DESTROYED}:
        raise destroyed_keys(table, layer.required(Use.KEY), 0)
    number = None if Use.DWELLINGS in layer.chosen else layer.fields.get(Use.DWELLINGS)
    if number and numbers_dwellings(table, number, matches):
        message = msg("“{field}” numbers the dwellings, and was not read as a count.", field=number)
        notes.append(table.note(message, option="--dwellings-field"))
    else:
        number = None
    is_listing = _is_listing(layer, matches)
    if number or (is_listing and Use.DWELLINGS not in layer.fields):
        kinds = vocabulary.matching(table.fields, vocabulary.ADDRESS_TYPE)
        each = dwellings_by_row(replace(layer, fields={Use.TYPE: kinds[0]} if kinds else {}), notes)
        each = once_for_each_home(table, matches, each, number, notes)
        _add_up(layer, rows_by_block(layer, matches, blocks, notes), dict(enumerate(each)), dwellings)
        return
    field = layer.required(Use.DWELLINGS)
    rows = rows_by_block(layer, matches, blocks, notes)
    counts, count_notes = read_counts(table, field, blocks_by_row(rows, blocks))
    notes += count_notes
    if not vocabulary.matching([field], vocabulary.DWELLINGS):
        notes.append(
            table.note(msg("The column “{field}” was read as the dwellings. Check it.", field=field))
        )
    if is_listing and not _repeats_totals(rows, counts):
        _add_up(layer, rows, counts, dwellings)
        return
    if is_listing:
        notes.append(
            table.note(msg("Each block's rows repeat one count, which was taken as the block's total."))
        )
        rows = {key: found[:1] for key, found in rows.items()}
    dwellings.add(table, rows, counts)
    if withheld := sum(all(counts[row] is None for row in found) for found in rows.values()):
        message = plural(
            "{n} block's count is withheld or blank. It is unknown, not zero.",
            "The counts of {n:,} blocks are withheld or blank. They are unknown, not zero.",
            withheld,
        )
        notes.append(table.note(message, warning=False))


def _is_listing(layer: SourceLayer, matches: Sequence[str | Miss]) -> bool:
    """Whether a block has many rows that differ as addresses do, and not as years or a pasted copy would."""
    table = layer.table
    rows = [row for row, match in enumerate(matches) if isinstance(match, str)]
    blocks = len({matches[row] for row in rows})
    if len(rows) <= 1.2 * blocks:
        return False
    used = {part for field in layer.fields.values() for part in table.parts(field)}
    named = vocabulary.matching(table.fields, vocabulary.LISTING)
    for field in (field for field in dict.fromkeys([*named, *table.fields[:30]]) if field not in used):
        column = table.column(field)
        differs = len({(matches[row], column[row]) for row in rows}) > 1.1 * blocks
        if differs and (field in named or len({column[row] for row in rows}) > max(blocks, 0.8 * len(rows))):
            return True
    return False


def _repeats_totals(rows: Mapping[str, list[int]], counts: Mapping[int, int | None]) -> bool:
    """As when a block's count was joined to each of its addresses."""
    given = [{counts[row] for row in found} for found in rows.values() if len(found) > 1]
    usual = Counter(count for each in given for count in each).most_common(1)[0][0]
    return all(len(each) == 1 for each in given) and (usual or 0) > 1


def _add_up(
    layer: SourceLayer,
    rows: Mapping[str, list[int]],
    counts: Mapping[int, int | None],
    dwellings: BlockValues[int],
) -> None:
    """A row with no count is an address all the same, and counts as one."""
    totals = {
        found[0]: sum(1 if (n := counts[row]) is None else n for row in found) for found in rows.values()
    }
    dwellings.add(layer.table, {key: found[:1] for key, found in rows.items()}, totals)
    message = msg("It has a row for each address, so the rows of each block were added up.")
    dwellings.notes.append(layer.table.note(message))


def _match_localities(layer: SourceLayer, units: Mapping[str, Unit]) -> list[str | Miss]:
    """INEGI's table by locality counts only the localities that are points. Empty for other tables."""
    table = layer.table
    *of_locality, ageb, block = (vocabulary.matching(table.fields, [name]) for name in vocabulary.INEGI_PARTS)
    named = vocabulary.matching(table.fields, vocabulary.SURE_KEY[:1])
    if block or Use.KEY in layer.chosen or not (named or all(of_locality)):
        return []
    keys = read_keys(table, named[0] if named else "+".join(fields[0] for fields in of_locality)).values
    length = max(map(len, keys))
    if length not in (LOCALITY_LENGTH, LOCALITY_LENGTH + 4) or (not named and Use.KEY in layer.fields):
        return []
    if ageb or length > LOCALITY_LENGTH:
        raise InputError(
            msg("{file} counts by AGEB, not by block. INEGI's table by block is RESAGEBURB.", file=table.name)
        )
    points = (key for key, unit in units.items() if isinstance(unit, PointUnit) and CVEGEO.fullmatch(key))
    if not (by_locality := {key[:LOCALITY_LENGTH]: key for key in points}):
        raise InputError(
            msg(
                "{file} counts by locality, as INEGI's ITER does, and says nothing of blocks. "
                "The table by block is RESAGEBURB (“Principales resultados por AGEB y manzana urbana”).",
                file=table.name,
            )
        )
    return [by_locality.get(key, Miss.UNKNOWN) for key in keys]
