"""What tables about blocks have in common: each row finds its block, or the report says why not."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Generic, TypeVar

from solver.errors import InputError
from solver.messages import msg, plural
from solver.town import Unit
from storage.readers.basics.layers import LayerError, Role, SourceLayer, Use
from storage.readers.basics.notes import Note, about
from storage.readers.basics.table import MemoryTable, Table, pack
from storage.readers.tables.key_matching import (
    Miss,
    area_field,
    completing_field,
    in_another_area,
    match_aliases,
    match_blocks,
)
from storage.readers.values.keys import destroyed_keys, is_total, read_keys
from storage.readers.values.titles import is_block_number

V = TypeVar("V")

_KEYS_SHOWN = 8


def blocks_by_row(rows: Mapping[str, list[int]], blocks: Mapping[str, Unit]) -> dict[int, Unit | None]:
    return {row: blocks.get(key) for key, found in rows.items() for row in found}


def with_areas_filled_down(layer: SourceLayer, notes: list[Note]) -> SourceLayer:
    table = areas_filled_down(layer.table, layer.required(Use.KEY), notes)
    return layer if table is layer.table else replace(layer, table=table)


def areas_filled_down(table: Table, key: str, notes: list[Note]) -> Table:
    """A pivot table, or merged cells saved as CSV, gives each area only beside the first of its blocks."""
    *outer, last = table.parts(key)
    area = area_field(table, besides=[last])
    areas = table.column(area)
    given = [text for text in areas if text and not is_total(text)]
    if area is None or not areas[0] or len(set(given)) < len(given):
        return table
    rows = [row for row, text in enumerate(table.column(last)) if not areas[row] and is_block_number(text)]
    if not rows:
        return table
    columns = {field: list(table.column(field)) for field in table.fields}
    for column in (columns[field] for field in {*outer, area}):
        above = list(accumulate(column, lambda earlier, text: text or earlier, initial=""))
        for row in rows:
            column[row] = column[row] or above[row]
    notes.append(table.note(msg("Its area is blank, so the one above it was taken."), rows, warning=False))
    packed = [pack(cells) for cells in zip(*columns.values(), strict=True)]
    return MemoryTable(table.name, table.fields, packed, table.numbers)


def match_rows(layer: SourceLayer, known: Sequence[str]) -> list[str | Miss]:
    """With no blocks known, as when only inspecting, each key stands for itself."""
    table, field = layer.table, layer.required(Use.KEY)
    if layer.aliases is not None:
        return match_aliases(table, field, layer.aliases)
    matches = match_blocks(table, field, known)
    if known:
        return matches
    keys = read_keys(table, field).values
    return [key if match is Miss.UNKNOWN else match for key, match in zip(keys, matches, strict=True)]


def rows_by_block(
    layer: SourceLayer, matches: Sequence[str | Miss], blocks: Mapping[str, Unit], notes: list[Note]
) -> dict[str, list[int]]:
    """The rows of each block. Every other row is accounted for in the notes."""
    table = layer.table
    rows, missed = defaultdict(list), defaultdict(list)
    units = [None if isinstance(match, Miss) else blocks.get(match) for match in matches]
    elsewhere = set(in_another_area(table, layer.required(Use.KEY), units))
    for row, match in enumerate(matches):
        if row in elsewhere:
            missed[Miss.UNKNOWN].append(row)
        elif isinstance(match, Miss):
            missed[match].append(row)
        elif match in blocks or not blocks:
            rows[match].append(row)
        else:
            missed[Miss.UNKNOWN].append(row)
    written = layer.column(Use.KEY)
    if not rows:
        raise _nothing_matches(layer, missed, blocks)
    # A row that lists several blocks has one number.
    matched = len({table.numbers[row] for found in rows.values() for row in found})
    if blocks:
        summary = msg(
            "Rows that match a block: {matched:,} of {rows:,}.", matched=matched, rows=len(set(table.numbers))
        )
        notes.append(table.note(summary, warning=False))
    notes += _in_doubt(layer, rows, blocks)
    reasons = {
        Miss.BLANK: msg("Left out: it has no key."),
        Miss.TOTAL: msg("Left out: it is a total, not a block."),
        Miss.AMBIGUOUS: msg("Left out: its key could be that of several blocks."),
        Miss.UNKNOWN: msg("Left out: its key is that of no block to be routed."),
    }
    for miss, found in sorted(missed.items(), key=lambda item: item[0].value):
        message = reasons.get(miss) or msg(
            "Left out: Excel destroyed the key, as in “{key}”. Get the original file.",
            key=written[found[0]],
        )
        if miss is Miss.UNKNOWN and layer.role is Role.SAMPLE:
            keys = [written[row][:40] for row in found[:_KEYS_SHOWN]] + ["…"] * (len(found) > _KEYS_SHOWN)
            message = msg("No block of the map has these keys: {keys}.", keys=", ".join(keys))
        # A census table covers a whole state. A division is meant for these blocks.
        expected = miss is Miss.TOTAL or (miss is Miss.UNKNOWN and layer.role is Role.DWELLINGS)
        notes.append(table.note(message, found, warning=not expected))
    return rows


def _in_doubt(layer: SourceLayer, rows: Mapping[str, list[int]], blocks: Mapping[str, Unit]) -> list[Note]:
    """A bare 5 is the first territory's block by its key, and may be meant for the next one's 2-5."""
    later = {key: key.removeprefix(f"{unit.area}-") for key, unit in blocks.items() if "-" in key}
    twins = sorted(key for key, number in later.items() if number in rows)
    if not twins or later.keys() & rows.keys() or area_field(layer.table, besides=[]):
        return []
    message = msg(
        "It names no areas, so its {number} was taken as block {number}, not as {key}. Check it.",
        number=later[twins[0]],
        key=twins[0],
    )
    return [layer.table.note(message)]


def _nothing_matches(
    layer: SourceLayer, missed: Mapping[Miss, list[int]], blocks: Mapping[str, Unit]
) -> InputError:
    table, field = layer.table, layer.required(Use.KEY)
    if destroyed := missed.get(Miss.DESTROYED):
        return destroyed_keys(table, field, destroyed[0])
    if whole := completing_field(table, field, blocks):
        cause = msg(
            "“{field}” of {file} does not say which area each block is in. If “{other}” does, choose "
            "both as the key.",
            field=field,
            file=table.name,
            other=table.parts(whole)[0],
        )
        return LayerError(table, cause, msg("See {option}.", option=f'--id-field "{whole}"'))
    strangers = missed.get(Miss.UNKNOWN) or missed.get(Miss.AMBIGUOUS)
    if not strangers:
        return InputError(msg("{file} has no row for a block.", file=table.name))
    return InputError(
        msg(
            "No row of {file} matches a block. Its keys look like {theirs}, and the blocks' like {ours}.",
            file=table.name,
            theirs=read_keys(table, field).values[strangers[0]][:40],
            ours=min(blocks, default=""),
        )
    )


class BlockValues(Generic[V]):
    """What the tables of one role say of each block. A workbook may have a sheet for each area."""

    def __init__(self, blocks: Mapping[str, Unit], others: Sequence[str], notes: list[Note]) -> None:
        """`others` are the keys of the surrounding blocks, which a row may name to no effect."""
        self.blocks, self.known, self.notes = blocks, [*blocks, *others], notes
        self.values: dict[str, V | None] = {}
        self._covered: set[str] = set()
        self._tables: list[str] = []

    def add(self, table: Table, rows: Mapping[str, list[int]], values: Mapping[int, V | None]) -> None:
        """Rows of one table that disagree are left out. Between tables, the first prevails."""
        overruled = {}
        for key, found in sorted(rows.items()):
            given = {values[row] for row in found} - {None}
            if len(found) > 1:
                self._note_repeats(table, key, found, agree=len(given) <= 1)
            if len(given) > 1:
                continue
            value = next(iter(given), None)
            if self.values.get(key) is None:
                self.values[key] = value
            elif value not in (None, self.values[key]):
                overruled[key] = found[0]
        if overruled:
            note = table.note(msg("Left out: an earlier sheet or file says otherwise."), overruled.values())
            self.notes.append(about(note, map(self.blocks.get, overruled)))
        self._covered |= rows.keys()
        self._tables.append(table.name)

    def note_absent(self, among: Collection[str] | None = None, option: str = "") -> None:
        wanted = self.blocks if among is None else among
        if self._tables and (absent := sorted(set(wanted) - self._covered)):
            message = plural(
                "It has no row for this block.", "It has no row for {n:,} of the blocks.", len(absent)
            )
            files = dict.fromkeys(name.partition("/")[0] for name in self._tables)
            self.notes.append(
                about(Note(message, ", ".join(files), option=option), map(self.blocks.get, absent))
            )

    def _note_repeats(self, table: Table, key: str, rows: list[int], *, agree: bool) -> None:
        message = (
            msg("These rows have the same key and agree, so they count once.")
            if agree
            else msg("Left out: these rows have the same key, and disagree.")
        )
        self.notes.append(about(table.note(message, rows, warning=not agree), [self.blocks.get(key)]))
