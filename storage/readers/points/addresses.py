"""Address points, which count the dwellings of each block and say where they are."""

import re
from collections import Counter

import numpy as np

from solver.errors import InputError
from solver.messages import msg
from solver.town import Address, Block, Layer
from storage.projection import Projection
from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.basics.notes import Note, place_of
from storage.readers.basics.text import plain
from storage.readers.points.placing import blocks_of, points_of
from storage.readers.values.counts import read_counts

_FROM_THE_BLOCK_M = 25
"""A point may have been taken in the street, before the door."""
_DWELLING = re.compile(
    r"\b(viviendas?|habitacion(al)?|casas?|departamentos?|domicilio particular|residen[ct]ial?"
    r"|dwellings?|houses?|homes?|apartments?)\b"
)
_DENIED = re.compile(r"\b(no|non|nao|not|sin) (es |a )?(vivienda|habitacion|residen|dwelling)")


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
    counts = _dwellings(layer, notes)
    placed = zip(rows.tolist(), shapes, hosts, strict=True)
    return [Address(shape, host.key, counts[row]) for row, shape, host in placed if host]


def _dwellings(layer: SourceLayer, notes: list[Note]) -> list[int]:
    """A row's count, or else one if its type is a dwelling's. Types of which none is say something else."""
    table, kinds = layer.table, layer.column(Use.TYPE)
    lived_in = {k for k in set(kinds) if _DWELLING.search(plain(k)) and not _DENIED.search(plain(k))}
    counts = [int(not lived_in or not kind or kind in lived_in) for kind in kinds]
    if others := Counter(kind for kind, count in zip(kinds, counts, strict=True) if not count):
        message = msg(
            "{count:,} addresses are no dwellings, by their type: {types}.",
            count=others.total(),
            types=", ".join(kind[:40] for kind, _ in others.most_common(5)),
        )
        notes.append(table.note(message, warning=False))
    elif kinds[0] and not lived_in:
        message = msg(
            "No type in “{field}” is a dwelling's, so every address counts.", field=layer.fields[Use.TYPE]
        )
        notes.append(table.note(message))
    if field := layer.fields.get(Use.DWELLINGS):
        given, count_notes = read_counts(table, field, dict.fromkeys(range(len(table))))
        notes += count_notes
        counts = [count if (own := given[row]) is None else own for row, count in enumerate(counts)]
    return counts
