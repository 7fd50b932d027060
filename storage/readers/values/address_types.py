"""How many dwellings each row of a list of addresses stands for."""

import re
from collections import Counter
from collections.abc import Iterable

from solver.messages import msg
from storage.readers.basics.layers import Role, SourceLayer, Use
from storage.readers.basics.notes import Note
from storage.readers.basics.table import Table, each_distinct
from storage.readers.basics.text import fold, plain
from storage.readers.values.counts import read_counts
from storage.readers.values.keys import clean_key

_DWELLING = re.compile(
    r"\b(viviendas?|habitacion(al)?|casas?|departamentos?|apartamentos?"
    r"|domicilio (particular|colec?tivo)|residen([ct]ial?|ce)|dwellings?|houses?|homes?|apartments?)\b"
)
_DENIED = re.compile(r"\b(no|non|nao|not|sin) (es |a )?(vivienda|habitacion|residen|dwelling)")
_IBGE_SPECIES = {
    "1": "Domicílio particular",
    "2": "Domicílio coletivo",
    "3": "Estabelecimento agropecuário",
    "4": "Estabelecimento de ensino",
    "5": "Estabelecimento de saúde",
    "6": "Estabelecimento de outras finalidades",
    "7": "Edificação em construção",
    "8": "Estabelecimento religioso",
}


def _types(table: Table, field: str | None) -> list[str]:
    """Read a column of types, with IBGE's codes as their words."""
    codes = _IBGE_SPECIES if field and fold(field).endswith("especie") else {}
    return each_distinct(lambda text: codes.get(clean_key(text).lstrip("0"), text), table.column(field))


def _lived_in(kinds: Iterable[str]) -> set[str]:
    return {kind for kind in set(kinds) if _DWELLING.search(plain(kind)) and not _DENIED.search(plain(kind))}


def share_of_dwellings(table: Table, field: str | None) -> float:
    """Measure the share of the rows that a field calls dwellings."""
    kinds = _types(table, field)
    lived_in = _lived_in(kinds)
    return sum(kind in lived_in for kind in kinds) / len(kinds)


def dwellings_by_row(layer: SourceLayer, notes: list[Note]) -> list[int]:
    """A row's count, or else one if its type is a dwelling's. Types of which none is say something else."""
    table, kinds = layer.table, _types(layer.table, layer.fields.get(Use.TYPE))
    lived_in = _lived_in(kinds)
    counts = [int(not lived_in or not kind or kind in lived_in) for kind in kinds]
    if others := Counter(kind for kind, count in zip(kinds, counts, strict=True) if not count):
        message = msg(
            "{count:,} addresses are no dwellings, by their type: {types}.",
            count=others.total(),
            types=", ".join(kind[:40] for kind, _ in others.most_common(5)),
        )
        notes.append(table.note(message, warning=layer.role is Role.POINTS))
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
