"""Tables about blocks: their dwellings, and an existing division of them among pollsters."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeVar

from solver.errors import InputError
from solver.messages import msg, plural
from solver.town import Block
from storage.readers.contents import Portion
from storage.readers.counts import read_counts
from storage.readers.keys import Miss, destroyed_keys, match_keys, read_keys
from storage.readers.layers import SourceLayer, Use
from storage.readers.notes import Note, about
from storage.readers.text import plain

V = TypeVar("V")


def read_dwellings(
    layer: SourceLayer, blocks: Mapping[str, Block], others: Sequence[str], notes: list[Note]
) -> dict[str, int | None]:
    """The count of each block that has a row. With no blocks, as when only inspecting, of each key."""
    table, field = layer.table, layer.required(Use.KEY)
    count_field = layer.required(Use.DWELLINGS)
    matches = match_keys(table, field, [*blocks, *others] or _own_keys(layer))
    rows = _matched_rows(layer, matches, blocks, notes)
    counts, count_notes = read_counts(table, count_field, _blocks_by_row(rows, blocks))
    notes += count_notes
    dwellings = _agreed(layer, rows, counts, blocks, notes)
    if withheld := sum(count is None for count in dwellings.values()):
        message = plural(
            "{n} block's count is withheld or blank. It is unknown, not zero.",
            "The counts of {n:,} blocks are withheld or blank. They are unknown, not zero.",
            withheld,
        )
        notes.append(table.note(message, warning=False))
    return dwellings


def read_division(
    layer: SourceLayer, blocks: Mapping[str, Block], others: Sequence[str], notes: list[Note]
) -> list[Portion]:
    """A row may name a whole area. A row for one of its blocks is then the exception."""
    table, field = layer.table, layer.required(Use.KEY)
    if Use.ASSIGNMENT not in layer.fields:
        layer.required(Use.POLLSTER)
    in_area = defaultdict(list)
    for block in blocks.values():
        in_area[block.area].append(block.key)
    matches = match_keys(table, field, [*blocks, *others] or _own_keys(layer))
    areas = match_keys(table, field, in_area)
    whole = {
        row: area
        for row, area in enumerate(areas)
        if isinstance(area, str) and isinstance(matches[row], Miss)
    }
    rows = _matched_rows(
        layer, [in_area[whole[r]][0] if r in whole else m for r, m in enumerate(matches)], blocks, notes
    )
    rows = {key: own for key, found in rows.items() if (own := [row for row in found if row not in whole])}
    by_area = defaultdict(list)
    for row, area in whole.items():
        by_area[area].append(row)
    rows = {key: found for area, found in by_area.items() for key in in_area[area]} | rows
    pollsters = _one_spelling(layer.column(Use.POLLSTER))
    owners = [
        (assignment or pollster, pollster) if assignment or pollster else None
        for assignment, pollster in zip(_one_spelling(layer.column(Use.ASSIGNMENT)), pollsters, strict=True)
    ]
    if not any(owners):
        raise InputError(msg("{file} names no pollster.", file=table.name))
    if blank := {row: block for row, block in _blocks_by_row(rows, blocks).items() if owners[row] is None}:
        note = table.note(msg("It names no pollster, so its block stays where it is."), sorted(blank))
        notes.append(about(note, blank.values()))
    portions = defaultdict(list)
    for key, owner in sorted(_agreed(layer, rows, dict(enumerate(owners)), blocks, notes).items()):
        if owner is not None:
            portions[owner].append(key)
    return [
        Portion(name, pollster or None, tuple(keys)) for (name, pollster), keys in sorted(portions.items())
    ]


def _blocks_by_row(rows: Mapping[str, list[int]], blocks: Mapping[str, Block]) -> dict[int, Block | None]:
    return {row: blocks.get(key) for key, found in rows.items() for row in found}


def _one_spelling(names: Sequence[str]) -> list[str]:
    """ "ANA LOPEZ" and "Ana López" are one person, and the second is the better spelling."""
    best = {plain(name): name for name in sorted(set(names), key=lambda n: (not n.isascii(), n.istitle(), n))}
    return [best[plain(name)] for name in names]


def _own_keys(layer: SourceLayer) -> list[str]:
    keys = read_keys(layer.table, layer.required(Use.KEY)).values
    matches = match_keys(layer.table, layer.required(Use.KEY), [])
    return [key for key, match in zip(keys, matches, strict=True) if match is Miss.UNKNOWN]


def _matched_rows(
    layer: SourceLayer, matches: Sequence[str | Miss], blocks: Mapping[str, Block], notes: list[Note]
) -> dict[str, list[int]]:
    """The rows of each block. Every other row is accounted for in the notes."""
    table = layer.table
    rows, missed = defaultdict(list), defaultdict(list)
    for row, match in enumerate(matches):
        if isinstance(match, Miss):
            missed[match].append(row)
        elif match in blocks or not blocks:
            rows[match].append(row)
        else:
            missed[Miss.UNKNOWN].append(row)
    written = layer.column(Use.KEY)
    if not rows:
        raise _nothing_matches(layer, missed, blocks)
    matched = sum(map(len, rows.values()))
    if blocks:
        summary = msg("Rows that match a block: {matched:,} of {rows:,}.", matched=matched, rows=len(table))
        notes.append(table.note(summary, warning=False))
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
        notes.append(table.note(message, found, warning=miss not in (Miss.TOTAL, Miss.UNKNOWN)))
    return rows


def _nothing_matches(
    layer: SourceLayer, missed: Mapping[Miss, list[int]], blocks: Mapping[str, Block]
) -> InputError:
    table, field = layer.table, layer.required(Use.KEY)
    if destroyed := missed.get(Miss.DESTROYED):
        return destroyed_keys(table, field, destroyed[0])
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


def _agreed(
    layer: SourceLayer,
    rows: Mapping[str, list[int]],
    values: Mapping[int, V | None],
    blocks: Mapping[str, Block],
    notes: list[Note],
) -> dict[str, V | None]:
    """Each block's value, unless its rows disagree."""
    agreed = {}
    for key, found in sorted(rows.items()):
        given = {values[row] for row in found} - {None}
        if len(given) <= 1:
            agreed[key] = next(iter(given), None)
        if len(found) > 1:
            message = (
                msg("Left out: these rows have the same key, and disagree.")
                if len(given) > 1
                else msg("These rows have the same key and agree, so they count once.")
            )
            note = layer.table.note(message, found, warning=len(given) > 1)
            notes.append(about(note, [blocks.get(key)]))
    if absent := sorted(blocks.keys() - rows.keys()):
        message = plural(
            "It has no row for this block.", "It has no row for {n:,} of the blocks.", len(absent)
        )
        notes.append(about(layer.table.note(message), (blocks[key] for key in absent)))
    return agreed
