"""Reads a set of layers as one import."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np
import shapely

from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from solver.town import Barrier, Front, Landmark, Street
from storage.readers.basics.layers import MAP_ROLES, Role, SourceLayer, Use
from storage.readers.basics.notes import Note
from storage.readers.basics.table import Family, Table
from storage.readers.blocks.enclosures import enclosed_blocks
from storage.readers.blocks.polygons import read_blocks
from storage.readers.blocks.selection import resolve_selection
from storage.readers.contents import Contents, Known, RosterEntry
from storage.readers.describing import common_place, summarise_layer
from storage.readers.projections import plane
from storage.readers.projections.crs import place_layer
from storage.readers.sources import ReadOptions, Source, apply_options
from storage.readers.surroundings.features import Surroundings
from storage.readers.tables.block_rows import BlockValues
from storage.readers.tables.division import Owner, portions_of, read_division
from storage.readers.tables.dwellings import read_dwellings
from storage.readers.tables.roster import read_pollsters
from storage.readers.values.titles import inegi_suffix
from storage.readers.values.vocabulary import is_export_of_routes

F = TypeVar("F", Street, Front, Landmark, Barrier)


def read_files(
    path: Path,
    *,
    streets: Path | None = None,
    dwellings: Path | None = None,
    roster: Path | None = None,
    division: Path | None = None,
    options: ReadOptions | None = None,
    known: Known | None = None,
    progress: Progress | None = None,
) -> Contents:
    """Whatever `path` holds. A file that is named for a role takes the place of its layers of that role."""
    options = options or ReadOptions()
    named = {Role.STREETS: streets, Role.DWELLINGS: dwellings, Role.ROSTER: roster, Role.DIVISION: division}
    replaced = {role for role, file in named.items() if file is not None}
    with ExitStack() as opened:
        main, *others = (
            opened.enter_context(Source(file, role=role, encoding=options.encoding, progress=progress))
            for role, file in [(None, path), *named.items()]
            if file is not None
        )
        layers = [
            SourceLayer(layer.table, Role.UNUSED) if layer.role in replaced else layer
            for layer in main.layers
        ]
        layers += [layer for source in others for layer in source.layers]
        notes = [note for source in (main, *others) for note in source.notes]
        return read_layers(
            apply_options(layers, options), only=options.only, known=known, notes=notes, progress=progress
        )


def read_layers(
    layers: Sequence[SourceLayer],
    *,
    only: Iterable[str] = (),
    known: Known | None = None,
    notes: Iterable[Note] = (),
    progress: Progress | None = None,
) -> Contents:
    """`notes` are those from opening the files."""
    progress = progress or Progress()
    if all(layer.role is Role.UNUSED for layer in layers):
        names = ", ".join(layer.table.name for layer in layers)
        raise InputError(msg("Found no blocks, streets, dwellings or pollsters in {file}.", file=names))
    contents = Contents(only=resolve_selection(layers, only), projection=known.projection if known else None)
    found: list[Note] = []
    for add in (_with_blocks, _with_surroundings, _with_tables):
        contents = add(contents, layers, known, found, progress)
    summaries = tuple(map(summarise_layer, layers))
    # Last, as a shapefile's encoding is judged when its text is first read.
    of_tables = (note for layer in layers if layer.role is not Role.UNUSED for note in layer.table.notes)
    found += (
        layer.table.note(msg("It was not imported."), warning=_could_be_wanted(layer.table))
        for layer in _having(layers, Role.UNUSED)
        if not inegi_suffix(layer.table.name)
    )
    return replace(
        contents,
        layers=summaries,
        place=common_place(layers, contents.blocks),
        notes=(*notes, *of_tables, *found),
    )


def _could_be_wanted(table: Table) -> bool:
    return table.family in (Family.POLYGONS, Family.LINES) and not is_export_of_routes(table.fields)


def _having(layers: Sequence[SourceLayer], role: Role) -> list[SourceLayer]:
    return [layer for layer in layers if layer.role is role]


def _with_blocks(
    contents: Contents,
    layers: Sequence[SourceLayer],
    known: Known | None,
    notes: list[Note],
    progress: Progress,
) -> Contents:
    if polygons := _having(layers, Role.BLOCKS):
        blocks = read_blocks(polygons, contents.only, known, progress)
    elif (streets := _having(layers, Role.STREETS)) and known is None:
        if contents.only:
            raise InputError(msg("The blocks have no keys, so none can be selected by key."))
        blocks = enclosed_blocks(streets, progress)
    else:
        return contents
    notes += blocks.notes
    return replace(
        contents, projection=blocks.projection, blocks=tuple(blocks.chosen), context=tuple(blocks.context)
    )


def _with_surroundings(
    contents: Contents,
    layers: Sequence[SourceLayer],
    known: Known | None,
    notes: list[Note],
    progress: Progress,
) -> Contents:
    layers = [layer for layer in layers if layer.role in MAP_ROLES and layer.role is not Role.BLOCKS]
    if not layers:
        return contents
    projection = contents.projection or plane.centred_on(
        place_layer(layers[0]).to_degrees(layers[0].table.shapes)
    )
    assert projection is not None  # A layer with no shapes cannot be placed.
    blocks = [*contents.blocks, *(known.blocks if known else ())]
    around = Surroundings(projection, blocks, contents.only)
    for done, layer in enumerate(layers):
        progress.report(msg("Reading {file}", file=layer.table.name), done, len(layers))
        around.add(layer)
    notes += around.notes
    return replace(
        contents,
        projection=projection,
        streets=_in_order(around.streets),
        fronts=_in_order(around.fronts),
        landmarks=_in_order(around.landmarks),
        barriers=_in_order(around.barriers),
    )


def _in_order(features: Sequence[F]) -> tuple[F, ...]:
    """An order that owes nothing to the file's."""
    shapes = shapely.to_wkb(np.array([feature.shape for feature in features], dtype=object))
    labels = [(f.name or "", getattr(f, "block", ""), getattr(f, "kind", "")) for f in features]
    return tuple(features[at] for at in sorted(range(len(features)), key=lambda at: (labels[at], shapes[at])))


def _with_tables(
    contents: Contents,
    layers: Sequence[SourceLayer],
    known: Known | None,
    notes: list[Note],
    progress: Progress,
) -> Contents:
    progress.check()
    blocks = {block.key: block for block in (*(known.blocks if known else ()), *contents.blocks)}
    others = [block.key for block in (*(known.context if known else ()), *contents.context)]
    dwellings, division = BlockValues[int](blocks, others, notes), BlockValues[Owner](blocks, others, notes)
    pollsters: list[RosterEntry] = []
    readers: dict[Role, Callable[[SourceLayer], None]] = {
        Role.DWELLINGS: lambda layer: read_dwellings(layer, dwellings),
        Role.DIVISION: lambda layer: read_division(layer, division),
        Role.ROSTER: lambda layer: pollsters.extend(read_pollsters(layer, pollsters, notes)),
    }
    _read_tables(layers, readers, notes, alone=not contents.blocks)
    dwellings.note_absent()
    division.note_absent()
    keyed = any(Use.KEY in layer.fields for layer in _having(layers, Role.BLOCKS))
    if (dwellings.values or division.values) and contents.blocks and known is None and not keyed:
        message = msg("The blocks were numbered here. Check that the table's numbers mean the same blocks.")
        notes.append(Note(message))
    counts = dwellings.values
    counted = (
        b if counts.get(b.key) is None else replace(b, dwellings=counts[b.key]) for b in contents.blocks
    )
    return replace(
        contents,
        blocks=tuple(counted),
        dwellings=counts,
        pollsters=tuple(pollsters),
        division=tuple(portions_of(division.values)),
    )


def _read_tables(
    layers: Sequence[SourceLayer],
    readers: Mapping[Role, Callable[[SourceLayer], None]],
    notes: list[Note],
    *,
    alone: bool,
) -> None:
    """A table that fails stops the import only if the user asked for it, or if nothing else was read."""
    failures: dict[Role, InputError] = {}
    usable = set()
    for layer in (layer for layer in layers if layer.role in readers):
        try:
            readers[layer.role](layer)
            usable.add(layer.role)
        except InputError as error:
            failures.setdefault(layer.role, error)
            notes.append(layer.table.note(msg("It was not imported. {reason}", reason=error.message)))
    insisted = {layer.role for layer in layers if layer.insisted}
    for role, failure in failures.items():
        if role not in usable and (role in insisted or (alone and not usable)):
            raise failure
