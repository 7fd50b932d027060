"""By which columns a table finds its blocks, and when its numbers must not be trusted to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from solver.messages import msg
from storage.readers.basics.layers import LayerError, Role, SourceLayer, Use, having
from storage.readers.basics.notes import Note
from storage.readers.basics.table import Table
from storage.readers.basics.text import fold
from storage.readers.blocks.numbering import were_numbered_here
from storage.readers.contents import Known
from storage.readers.guessing.agreement import check_against_layer, check_against_project
from storage.readers.guessing.block_keys import Rank, rank_of
from storage.readers.guessing.evidence import Column
from storage.readers.guessing.fields import sure_key
from storage.readers.tables.key_matching import alias_forms, names_blocks
from storage.readers.values import vocabulary
from storage.readers.values.labels import read_labels

ABOUT_BLOCKS = (Role.DWELLINGS, Role.DIVISION, Role.SAMPLE)


def with_shared_keys(layers: Sequence[SourceLayer]) -> list[SourceLayer]:
    """A table is joined by the columns that it shares with the blocks, rather than by a likely heading."""
    blocks = having(layers, Role.BLOCKS)
    if len(blocks) != 1 or Use.KEY not in blocks[0].fields:
        return list(layers)
    return [_joined(la, blocks[0]) if la.role in ABOUT_BLOCKS and la.aliases is None else la for la in layers]


def with_counters_passed_over(layers: Sequence[SourceLayer], known: Known | None) -> list[SourceLayer]:
    """Beside "No.", the column that holds the map's keys is the key, whatever its heading."""

    def rekeyed(layer: SourceLayer) -> SourceLayer:
        if layer.role not in ABOUT_BLOCKS or not _is_keyed_by_counter(layer, layers):
            return layer
        keys = {key for labels in read_labels(having(layers, Role.BLOCKS)) for key in labels.keys if key}
        keys |= {block.key for block in (*known.blocks, *known.context)} if known else set()
        table = layer.table
        others = (Column(table, field) for field in table.fields if field not in layer.fields.values())
        likely = (c.field for c in others if not c.is_measure and not c.is_from_software)
        field = next((field for field in likely if names_blocks(table, field, keys)), None)
        return _keyed(layer, field) if field else layer

    return list(map(rekeyed, layers))


def _is_keyed_by_counter(layer: SourceLayer, layers: Sequence[SourceLayer]) -> bool:
    """By 1, 2, 3 under a heading that says nothing of blocks, and that is not the map's key's too."""
    field = layer.fields.get(Use.KEY)
    if field is None or Use.KEY in layer.chosen or layer.aliases is not None:
        return False
    if any(
        fold(field) == fold(la.fields.get(Use.KEY, "")) for la in having(layers, Role.BLOCKS, Role.POINTS)
    ):
        return False
    column = Column(layer.table, field)
    is_vague = column.is_from_software or bool(vocabulary.matching([field], vocabulary.KEY[-1:]))
    is_vague = is_vague or field.startswith("#") or not column.name
    return is_vague and len(column.values) > 2 and column.counts_rows and len(column.values[0]) == 1


def _joined(layer: SourceLayer, blocks: SourceLayer) -> SourceLayer:
    table, own = layer.table, blocks.fields[Use.KEY]
    if sure_key(blocks.table) == own and sure_key(table):
        return layer
    chosen = layer.fields.get(Use.KEY, "") if Use.KEY in layer.chosen - blocks.chosen else ""
    if "+" in chosen and names_blocks(table, chosen, set(read_labels([blocks])[0].keys)):
        return layer
    taken = {field for use, field in layer.fields.items() if use is not Use.KEY}
    offered = (
        table.parts(layer.fields[Use.KEY]) if Use.KEY in layer.chosen & layer.fields.keys() else table.fields
    )
    if Use.KEY in layer.chosen & blocks.chosen:
        offered = [*offered, *vocabulary.matching(table.fields, vocabulary.AREA)]
    theirs = {fold(field): field for field in offered if field not in taken}
    shared = {field: theirs[fold(field)] for field in blocks.table.fields if fold(field) in theirs}
    if own in shared and (Use.KEY in blocks.chosen or rank_of(Column(blocks.table, own)) is not Rank.COUNTER):
        return _keyed(layer, shared[own])
    for fields in _identifying(blocks, list(shared), chosen=Use.KEY in layer.chosen):
        aliases = defaultdict(list)
        pairs = zip(alias_forms(blocks.table, fields), read_labels([blocks])[0].keys, strict=True)
        for form, key in sorted(set(pairs)):
            if form and key:
                aliases[form].append(key)
        columns = [shared[field] for field in fields]
        if any(len(aliases.get(form, ())) == 1 for form in alias_forms(table, columns)):
            return replace(_keyed(layer, "+".join(columns)), aliases=dict(aliases))
    if Use.KEY not in layer.fields and (field := _holding_keys(table, Column(blocks.table, own))):
        return _keyed(layer, field)
    return layer


def _keyed(layer: SourceLayer, field: str) -> SourceLayer:
    return replace(layer, fields={**layer.fields, Use.KEY: field})


def _identifying(blocks: SourceLayer, shared: Sequence[str], *, chosen: bool) -> list[list[str]]:
    """The shared fields that may name a block: parts of its key, a unique field, or area and number."""
    parts = [part for part in blocks.table.parts(blocks.fields[Use.KEY]) if part in shared]
    ranks = {field: rank_of(Column(blocks.table, field)) or Rank.SPARSE for field in shared}
    likely = sorted(
        (field for field in shared if chosen or ranks[field] < Rank.COUNTER), key=ranks.__getitem__
    )
    areas = vocabulary.matching(shared, vocabulary.AREA)
    outer = [area for area in areas if area == blocks.fields.get(Use.AREA) and area not in parts]
    return [
        *([[*outer, *parts]] if len(parts) > 1 else []),
        *([field] for field in likely if Column(blocks.table, field).unique() > 0.95),
        *([*areas, field] for field in likely if areas and ranks[field] is Rank.BLOCK_NAME),
    ]


def _holding_keys(table: Table, keys: Column) -> str | None:
    """The column whose values are the blocks' keys. Short numbers would be so by chance."""
    long = {key for key in keys.distinct if len(key) > 4 or not key.isdigit()}
    table.sample.columns(table.fields)
    hits = {field: sum(value in long for value in table.sample.column(field)) for field in table.fields}
    return max(hits, key=hits.__getitem__) if any(hits.values()) else None


def vet_join(layer: SourceLayer, layers: Sequence[SourceLayer], known: Known | None) -> Iterator[Note]:
    """Raises if the table's rows could go to the wrong blocks, and warns where that is only possible."""
    if doubt := check_join(layer, layers, known):
        yield doubt
    if (field := layer.fields.get(Use.KEY)) is None:
        return
    maps = having(layers, Role.BLOCKS)
    if not doubt and (maps or known) and _is_keyed_by_counter(layer, layers):
        if maps:
            cause = msg(
                "“{field}” of {file} only counts its rows, and could give each to the wrong block. Add a "
                "column of the blocks' keys, or choose “{field}” yourself if its numbers do mean these "
                "blocks.",
                field=field,
                file=layer.table.name,
            )
            raise LayerError(layer.table, cause, msg("See {option}.", option="--id-field"))
        # A project keeps no headings, and its own keys may have come from such a column.
        yield _may_count_rows(layer.table, field)
    if len(maps) == 1:
        yield from check_against_layer(layer, maps[0])
    elif known and not maps:
        yield from check_against_project(layer, [*known.blocks, *known.context])


def _may_count_rows(table: Table, field: str) -> Note:
    doubt = msg("It was joined to the blocks by “{field}”, which may only count rows. Check it.", field=field)
    return table.note(doubt, option="--id-field")


def check_join(layer: SourceLayer, layers: Sequence[SourceLayer], known: Known | None) -> Note | None:
    """Raises if a table's numbers would be matched to row numbers, or to those that we gave the blocks."""
    table, field = layer.table, layer.fields.get(Use.KEY)
    if field is None or Use.KEY in layer.chosen or layer.aliases is not None:
        return None
    if vocabulary.matching(table.parts(field)[-1:], vocabulary.AREA):
        return None
    for blocks in having(layers, Role.BLOCKS):
        own = blocks.fields.get(Use.KEY)
        if own is None:
            raise _no_join(table, field, None)
        column = Column(blocks.table, own)
        if Use.KEY not in blocks.chosen and own != sure_key(blocks.table) and rank_of(column) is Rank.COUNTER:
            if fold(own) != fold(field) or column.is_from_software:
                raise _no_join(table, field, own)
            return _may_count_rows(table, field)
    if having(layers, Role.BLOCKS, Role.POINTS):
        return None
    if known is None and having(layers, Role.STREETS):
        raise _no_join(table, field, None)
    # A table that was made from the project has its numbers as they are printed.
    if known and were_numbered_here(ours := [*known.blocks, *known.context]):
        if not Column(table, field).distinct <= {block.key for block in ours}:
            raise _no_join(table, field, None)
        return table.note(
            msg("The blocks were numbered here. Check that the table's numbers mean the same blocks.")
        )
    return None


def _no_join(table: Table, field: str, counter: str | None) -> LayerError:
    what = msg("The blocks have no keys, and were numbered here.")
    if counter:
        what = msg("The blocks' field “{field}” only counts their rows.", field=counter)
    cause = msg(
        "{cause} So “{field}” of {file} could give each row to the wrong block. Choose as the key a field "
        "that both files have, or choose “{field}” yourself if its numbers do mean these blocks.",
        cause=what,
        field=field,
        file=table.name,
    )
    return LayerError(table, cause, msg("See {option}.", option="--id-field"))
