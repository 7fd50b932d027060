"""A table of dwellings by block."""

from solver.messages import msg, plural
from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.tables.block_rows import (
    BlockValues,
    blocks_by_row,
    match_rows,
    rows_by_block,
    with_areas_filled_down,
)
from storage.readers.values import vocabulary
from storage.readers.values.counts import read_counts


def read_dwellings(layer: SourceLayer, dwellings: BlockValues[int]) -> None:
    """Adds the count of each block that has a row. With no blocks, as when only inspecting, of each key."""
    layer = with_areas_filled_down(layer, dwellings.notes)
    table, blocks, notes = layer.table, dwellings.blocks, dwellings.notes
    matches = match_rows(layer, dwellings.known)
    field = layer.required(Use.DWELLINGS)
    rows = rows_by_block(layer, matches, blocks, notes)
    counts, count_notes = read_counts(table, field, blocks_by_row(rows, blocks))
    notes += count_notes
    if not vocabulary.matching([field], vocabulary.DWELLINGS):
        notes.append(
            table.note(msg("The column “{field}” was read as the dwellings. Check it.", field=field))
        )
    dwellings.add(table, rows, counts)
    if withheld := sum(all(counts[row] is None for row in found) for found in rows.values()):
        message = plural(
            "{n} block's count is withheld or blank. It is unknown, not zero.",
            "The counts of {n:,} blocks are withheld or blank. They are unknown, not zero.",
            withheld,
        )
        notes.append(table.note(message, warning=False))
