"""Address points, which count the dwellings of each block and say where they are."""

import numpy as np

from solver.errors import InputError
from solver.messages import msg
from solver.town import Address, Block, Layer
from storage.projection import Projection
from storage.readers.basics.layers import SourceLayer
from storage.readers.basics.notes import Note, place_of
from storage.readers.points.placing import blocks_of, points_of
from storage.readers.values.address_types import dwellings_by_row
from storage.readers.values.addresses import addresses_of

_FROM_THE_BLOCK_M = 25
"""A point may have been taken in the street, before the door."""


def read_addresses(
    layer: SourceLayer, projection: Projection, blocks: Layer[Block], notes: list[Note], *, whole: bool
) -> list[Address]:
    """Shops and the like are among them, with no dwellings. `blocks` are a selection unless `whole`."""
    table = layer.table
    rows, shapes = points_of(layer, projection, notes)
    hosts = blocks_of(layer, rows, shapes, blocks, _FROM_THE_BLOCK_M)
    if not any(hosts):
        raise InputError(msg("No address of {file} lies in a block.", file=table.name))
    if len(lost := np.flatnonzero([host is None for host in hosts])):
        message = msg("Left out: it is over {metres} m from any block.", metres=_FROM_THE_BLOCK_M)
        notes.append(table.note(message, rows[lost], place_of(shapes[lost[0]]), warning=whole))
    counts, labels = dwellings_by_row(layer, notes), addresses_of(layer)
    placed = zip(rows.tolist(), shapes, hosts, strict=True)
    return [Address(shape, host.key, counts[row], labels[row]) for row, shape, host in placed if host]
