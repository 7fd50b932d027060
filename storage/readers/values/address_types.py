"""How many dwellings each row of a list of addresses stands for."""

import re
from collections import Counter

from solver.messages import msg
from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.basics.notes import Note
from storage.readers.basics.text import plain
from storage.readers.values.counts import read_counts

_DWELLING = re.compile(
    r"\b(viviendas?|habitacion(al)?|casas?|departamentos?|domicilio particular|residen[ct]ial?"
    r"|dwellings?|houses?|homes?|apartments?)\b"
)
_DENIED = re.compile(r"\b(no|non|nao|not|sin) (es |a )?(vivienda|habitacion|residen|dwelling)")


def dwellings_by_row(layer: SourceLayer, notes: list[Note]) -> list[int]:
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
