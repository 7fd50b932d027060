"""Short numbers match by chance. What else a table says of each block must agree with the map."""

from collections.abc import Iterator, Mapping, Sequence

from solver.messages import msg
from solver.town import Block
from storage.readers.basics.layers import LayerError, SourceLayer, Use
from storage.readers.basics.notes import Note
from storage.readers.basics.text import fold
from storage.readers.guessing.evidence import Column
from storage.readers.guessing.fields import sure_key
from storage.readers.tables.block_rows import match_rows
from storage.readers.tables.key_matching import alias_forms, area_field, area_form
from storage.readers.values import vocabulary
from storage.readers.values.labels import read_labels

_PLACES = (*vocabulary.AREA, *vocabulary.REGION, *vocabulary.PLACE)
_LONGEST_NUMBER = 8
"""Longer keys do not match by chance."""


def check_against_layer(layer: SourceLayer, blocks: SourceLayer) -> Iterator[Note]:
    """Raises if a column that both files have disagrees in every row."""
    table = layer.table
    if Use.KEY not in blocks.fields or sure_key(table):
        return
    used = {part for field in layer.fields.values() for part in table.parts(field)}
    theirs = {fold(field): field for field in table.fields if field not in used}
    shared = {own: theirs[fold(own)] for own in blocks.table.fields if fold(own) in theirs}
    if not shared:
        return
    keys = read_labels([blocks])[0].keys
    for own, field in shared.items():
        is_place = own == blocks.fields.get(Use.AREA) or bool(vocabulary.matching([own], _PLACES))
        if is_place or (Use.KEY not in layer.chosen and _is_grouping(Column(blocks.table, own))):
            of_key = dict(zip(keys, alias_forms(blocks.table, [own]), strict=True))
            pairs = _compared(layer, field, of_key)
            wrong = [row for row, pair in pairs.items() if not _agree(*pair)]
            if wrong and len(wrong) == len(pairs):
                raise _other_blocks(layer, field, *pairs[wrong[0]], is_place=is_place)
            # The rows of another area are left out as they are read.
            if wrong and is_place and field != area_field(table, besides=list(used)):
                yield table.note(msg("Its “{field}” is not the map's. Check it.", field=field), wrong)


def check_against_project(layer: SourceLayer, blocks: Sequence[Block]) -> Iterator[Note]:
    """A project keeps no headings, so only one numbered area against another is sure to be a mistake."""
    table = layer.table
    field = area_field(table, besides=table.parts(layer.fields[Use.KEY]))
    if field is None or sure_key(table):
        return
    pairs = _compared(layer, field, {block.key: area_form(block.area) for block in blocks})
    distinct = set(pairs.values())
    if distinct and all(theirs.isdigit() and not _agree(theirs, ours) for theirs, ours in distinct):
        if len(distinct) == 1:
            raise _other_blocks(layer, field, *min(distinct), is_place=True)
        yield table.note(msg("Its “{field}” is not the map's. Check it.", field=field), pairs)


def _is_grouping(column: Column) -> bool:
    """A code that many blocks share. Counts, dates and remarks may well differ between two files."""
    is_coded = all(any(map(str.isdigit, value)) for value in column.distinct)
    return is_coded and not column.is_measure and column.filled > 0.9 and column.unique() <= 0.34


def _compared(layer: SourceLayer, field: str, of_key: Mapping[str, str]) -> dict[int, tuple[str, str]]:
    """Each matched row's value with its block's. A code cannot be compared with a name."""
    rows = zip(match_rows(layer, list(of_key)), alias_forms(layer.table, [field]), strict=True)
    return {
        row: (theirs, ours)
        for row, (key, theirs) in enumerate(rows)
        if isinstance(key, str) and len(key) <= _LONGEST_NUMBER
        if theirs and (ours := of_key.get(key)) and theirs.isdigit() == ours.isdigit()
    }


def _agree(one: str, other: str) -> bool:
    """Either may be written in full: "Col. Centro" for "Centro", or an AGEB after its locality."""
    short, long = sorted((one, other), key=len)
    if short.isdigit():
        return short == long or (len(long) > len(short) + 2 and long.endswith(short))
    return set(short.split()) <= set(long.split())


def _other_blocks(layer: SourceLayer, field: str, theirs: str, ours: str, *, is_place: bool) -> LayerError:
    cause = msg(
        "{file} seems to be about other blocks with the same numbers: its “{field}” is {theirs} where the "
        "map has {ours}. Use the table of these blocks, or correct that column.",
        file=layer.table.name,
        field=field,
        theirs=theirs[:40],
        ours=ours[:40],
    )
    return LayerError(layer.table, cause, None if is_place else msg("See {option}.", option="--id-field"))
