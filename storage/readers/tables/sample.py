"""A table that lists the only blocks to visit, and perhaps the interviews to make in each."""

from solver.messages import msg
from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.basics.notes import about
from storage.readers.tables.block_rows import (
    BlockValues,
    blocks_by_row,
    match_rows,
    rows_by_block,
    with_areas_filled_down,
)
from storage.readers.values.counts import read_counts


def read_sample(layer: SourceLayer, sample: BlockValues[int]) -> None:
    """A block that was drawn twice is visited once, for the interviews of both rows."""
    layer = with_areas_filled_down(layer, sample.notes)
    table, notes = layer.table, sample.notes
    rows = rows_by_block(layer, match_rows(layer, sample.known), sample.blocks, notes)
    counts: dict[int, int | None] = {}
    if field := layer.fields.get(Use.INTERVIEWS):
        counts, count_notes = read_counts(table, field, blocks_by_row(rows, sample.blocks))
        notes += count_notes
    used = {part for name in layer.fields.values() for part in table.parts(name)}
    for name in (name for name in table.fields if name.startswith("#") and any(table.column(name))):
        if name == field:
            notes.append(
                table.note(msg("The column “{field}” was read as the interviews. Check it.", field=name))
            )
        elif name not in used:
            notes.append(table.note(msg("Columns that were not read: {fields}", fields=name)))
    totals = {}
    for key, found in rows.items():
        given = [count for row in found if (count := counts.get(row)) is not None]
        totals[found[0]] = sum(given) if given else None
        if len(given) > 1:
            message = msg("The block is listed several times, so its interviews were added up.")
            notes.append(about(table.note(message, found), [sample.blocks.get(key)]))
    sample.add(table, {key: found[:1] for key, found in rows.items()}, totals)
    if not layer.insisted:
        notes.append(table.note(msg("It was taken as a sample: only the blocks that it lists are visited.")))
