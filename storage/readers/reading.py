"""Reads a set of layers as one import."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from solver.errors import InputError
from solver.messages import msg
from solver.moved import keep_old_names
from solver.progress import Progress
from storage.readers.basics.faults import blaming
from storage.readers.basics.layers import TABLE_ROLES, Role, SourceLayer, having, option_to_read
from storage.readers.basics.notes import Note, about
from storage.readers.basics.table import Family
from storage.readers.blocks.faces import from_faces
from storage.readers.blocks.footprints import are_buildings
from storage.readers.blocks.selection import resolve_selection
from storage.readers.contents import Contents, Known
from storage.readers.describing import common_place, credits_of, nothing_to_use, summarise_layer
from storage.readers.guessing.doubts import doubts_about
from storage.readers.guessing.joins import with_counters_passed_over, with_shared_keys
from storage.readers.guessing.roles import with_lone_points
from storage.readers.sources import ReadOptions, Source, apply_options, guess_together
from storage.readers.steps import Reading
from storage.readers.values.titles import inegi_suffix
from storage.readers.values.vocabulary import is_export_of_routes

keep_old_names(__name__)


def read_files(
    path: Path | None,
    *,
    streets: Path | None = None,
    dwellings: Path | None = None,
    roster: Path | None = None,
    division: Path | None = None,
    options: ReadOptions | None = None,
    known: Known | None = None,
    progress: Progress | None = None,
    points: Path | None = None,
    addresses: Path | None = None,
    sample: Path | None = None,
    more: Sequence[Path] = (),
) -> Contents:
    """Reads whatever `path` and `more` hold: files, zips or folders.

    `streets`, `dwellings`, `roster`, `division`, `points`, `addresses` and `sample` each name a file for that
    role, which takes the place of the layers that were guessed to have it. `options` correct the guesses.
    `known` describes the project that the files will go into, if it has work already.

    Returns the data in metres, with notes on all that was guessed, mended or left out. Nothing is stored.
    Raises `InputError`, with a message for the user, if the files cannot be used, and `CancelledError` if
    `progress` is cancelled.
    """
    options = options or ReadOptions()
    named = {
        Role.STREETS: streets,
        Role.POINTS: points,
        Role.ADDRESSES: addresses,
        Role.DWELLINGS: dwellings,
        Role.ROSTER: roster,
        Role.DIVISION: division,
        Role.SAMPLE: sample,
    }
    replaced = {role for role, file in named.items() if file is not None}
    # `plan casas.csv --points casas.csv` means the file once.
    unnamed = [file for file in (path, *more) if file is not None and file not in (points, addresses)]
    if not (unnamed or replaced):
        raise InputError(msg("No file was given."))
    with ExitStack() as opened:
        sources = [
            opened.enter_context(Source(file, role=role, encoding=options.encoding, progress=progress))
            for role, file in [*((None, file) for file in unnamed), *named.items()]
            if file is not None
        ]
        opened.enter_context(blaming(*(source.path.name for source in sources)))
        layers = [
            SourceLayer(layer.table, Role.UNUSED) if layer.role in replaced else layer
            for layer in guess_together(sources[: len(unnamed)])
        ]
        layers += [layer for source in sources[len(unnamed) :] for layer in source.layers]
        return read_layers(
            apply_options(with_lone_points(layers, known), options),
            only=options.only,
            known=known,
            notes=[note for source in sources for note in source.notes],
            progress=progress,
            scattered=options.scattered,
            only_points=options.only_points,
        )


def read_layers(
    layers: Sequence[SourceLayer],
    *,
    only: Iterable[str] = (),
    known: Known | None = None,
    notes: Iterable[Note] = (),
    progress: Progress | None = None,
    scattered: bool = False,
    only_points: bool = False,
) -> Contents:
    """`notes` are those from opening the files. The last two are as in `ReadOptions`."""
    if all(layer.role is Role.UNUSED for layer in layers):
        raise InputError(nothing_to_use(layers))
    with blaming(*(layer.table.name for layer in layers if layer.role is not Role.UNUSED)):
        layers = with_counters_passed_over(with_shared_keys(layers), known)
        reading = Reading(list(layers), known, progress or Progress(), scattered, only_points)
        return _described(_read(reading, tuple(only)), layers, notes, reading.notes)


def _read(reading: Reading, only: tuple[str, ...]) -> Contents:
    has_addresses = having(reading.layers, Role.ADDRESSES)
    for faces in having(reading.layers, Role.FACES):
        with blaming(faces.table.name):
            made = from_faces(faces, only, reading.notes, reading.progress)
        # Real addresses say better than the faces' counts where the dwellings are.
        reading.layers += [layer for layer in made if not (has_addresses and layer.role is Role.ADDRESSES)]
    contents = Contents(
        only=resolve_selection(reading.layers, only),
        projection=reading.known.projection if reading.known else None,
    )
    for step, roles in (
        (reading.with_blocks, [Role.BLOCKS]),
        (reading.with_points, [Role.POINTS, Role.HOUSES, Role.LOCALITIES]),
        (reading.with_surroundings, Role),
        (reading.with_addresses, [Role.ADDRESSES]),
        (reading.with_tables, TABLE_ROLES),
        (reading.with_work_chosen, Role),
    ):
        with blaming(*(layer.table.name for layer in having(reading.layers, *roles) or reading.layers)):
            contents = step(contents)
    return contents


def _described(
    contents: Contents, layers: Sequence[SourceLayer], of_files: Iterable[Note], of_rows: Sequence[Note]
) -> Contents:
    summaries = tuple(map(summarise_layer, layers))
    # Last, as a shapefile's encoding is judged when its text is first read.
    of_tables = (note for layer in layers if layer.role is not Role.UNUSED for note in layer.table.notes)
    unused = (
        _not_imported(layer) for layer in having(layers, Role.UNUSED) if not inegi_suffix(layer.table.name)
    )
    return replace(
        contents,
        layers=summaries,
        place=common_place(layers, contents.blocks or contents.points),
        credits=credits_of(layers),
        notes=(*of_files, *of_tables, *doubts_about(layers), *_linked(of_rows, contents), *unused),
    )


def _linked(notes: Sequence[Note], contents: Contents) -> Iterator[Note]:
    """Some notes were written before their blocks had a place on the plane."""
    blocks = {block.key: block for block in contents.blocks}
    return (
        about(note, map(blocks.get, note.blocks)) if note.blocks and not note.place else note
        for note in notes
    )


def _not_imported(layer: SourceLayer) -> Note:
    table = layer.table
    if layer.insisted:
        return table.note(msg("It was not imported."), warning=False)
    if table.coordinate_fields and not is_export_of_routes(table.fields):
        return table.note(
            msg("It was not imported. It has points: use them as stops or as addresses."),
            option="--points, --addresses",
        )
    if table.family is Family.POLYGONS and are_buildings(table):
        return table.note(
            msg("It was not imported: it holds buildings or plots, not blocks."), option="--points"
        )
    if is_export_of_routes(table.fields):
        return table.note(msg("It was not imported."), warning=False)
    return table.note(msg("It was not imported."), option=option_to_read(table))
