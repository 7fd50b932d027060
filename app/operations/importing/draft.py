"""An import while the user looks it over and corrects it. Nothing is stored until it is applied."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from app.operations.importing.applying import KeyClashError, import_contents, known_of, looks_newer
from app.operations.importing.changes import list_changes
from solver.errors import InputError
from solver.messages import Message, msg
from solver.progress import Progress
from storage.project.records import Project
from storage.readers import Contents, Known
from storage.readers.basics.faults import blaming
from storage.readers.basics.layers import USES, LayerError, Role, SourceLayer, Use, having, possible_roles
from storage.readers.basics.notes import Note
from storage.readers.describing import LayerSummary, Place, places, summarise_layer
from storage.readers.guessing.doubts import Question, questions_about
from storage.readers.guessing.joins import with_shared_keys
from storage.readers.guessing.roles import as_role, with_lone_points
from storage.readers.projections.crs import ProjectionError
from storage.readers.reading import read_layers
from storage.readers.sources import Source, distinct_files, guess_together, with_field

LayerId = tuple[Path, int]
"""A file, and a layer's position in it."""

MANY_BLOCKS = 20_000
"""A source with more is a whole state: the user picks places before it is read."""
_INVITATION = msg(
    "Add the files to import, or drop them here.\n\n"
    "Blocks and streets: INEGI's zip, shapefile, GeoPackage, GeoJSON, KML, DXF or OpenStreetMap.\n"
    "Dwellings, samples, points and pollsters: CSV or Excel."
)


@dataclass(frozen=True)
class Correction:
    role: Role | None = None
    fields: Mapping[Use, str | None] = field(default_factory=dict)
    crs: str | None = None


@dataclass(frozen=True, kw_only=True)
class Choices:
    """All that the user has said. What is left out is guessed."""

    paths: tuple[Path, ...] = ()
    role: Role | None = None
    encodings: Mapping[Path, str | None] = field(default_factory=dict)
    corrections: Mapping[LayerId, Correction] = field(default_factory=dict)
    only: tuple[str, ...] | None = None
    """None until the user picks places. Empty for all of them."""
    newer: bool | None = None
    scattered: bool | None = None
    """None visits scattered houses only where there is nothing else."""
    only_points: bool = False

    def with_files(self, paths: Iterable[Path]) -> Self:
        return replace(self, paths=tuple(distinct_files([*self.paths, *paths])))

    def without_file(self, path: Path) -> Self:
        return replace(self, paths=tuple(other for other in self.paths if other != path))

    def with_encoding(self, path: Path, encoding: str | None) -> Self:
        """Fields are chosen by name, and the encoding may change their names."""
        kept = {i: replace(c, fields={}) if i[0] == path else c for i, c in self.corrections.items()}
        return replace(self, encodings={**self.encodings, path: encoding}, corrections=kept)

    def with_role(self, layer: LayerId, role: Role) -> Self:
        return self._with(layer, replace(self._of(layer), role=role, fields={}))

    def with_field(self, layer: LayerId, use: Use, name: str | None) -> Self:
        return self._with(layer, replace(self._of(layer), fields={**self._of(layer).fields, use: name}))

    def with_crs(self, layer: LayerId, crs: str) -> Self:
        return self._with(layer, replace(self._of(layer), crs=crs))

    def _of(self, layer: LayerId) -> Correction:
        return self.corrections.get(layer, Correction())

    def _with(self, layer: LayerId, correction: Correction) -> Self:
        return replace(self, corrections={**self.corrections, layer: correction})


@dataclass(frozen=True)
class Entry:
    """A layer as the user sees it, or with no summary, a file that could not be read."""

    id: LayerId
    summary: LayerSummary | None = None
    roles: tuple[Role, ...] = ()
    fields: Mapping[Use, tuple[str, ...]] = field(default_factory=dict)
    """Those that can be chosen for each use."""
    questions: tuple[Question, ...] = ()


@dataclass(frozen=True)
class Obstacle:
    """Why there can be no import yet."""

    message: Message
    layer: LayerId | None = None
    needs_projection: bool = False
    may_be_newer: bool = False


@dataclass(frozen=True)
class Survey:
    """What the files hold, which is known long before they are read in full."""

    entries: tuple[Entry, ...] = ()
    places: tuple[Place, ...] = ()
    obstacle: Obstacle | None = None

    @property
    def needs_picking(self) -> bool:
        several = len(self.places) > 1 or any(len(place.inside) > 1 for place in self.places)
        return several and sum(place.blocks for place in self.places) > MANY_BLOCKS


@dataclass(frozen=True)
class Preview:
    contents: Contents
    project: Project
    """As it would be."""
    changes: list[Note]
    newer: bool
    can_be_newer: bool
    scattered: bool = False
    only_points: bool = False


class Draft:
    """Keeps the files open from one correction to the next. One thread at a time may use it."""

    def __init__(self) -> None:
        self._sources: dict[Path, Source] = {}
        self._layers: dict[LayerId, SourceLayer] = {}

    def close(self) -> None:
        for source in self._sources.values():
            source.close()
        self._sources, self._layers = {}, {}

    def survey(self, choices: Choices, progress: Progress, project: Project | None = None) -> Survey:
        failures = self._open(choices, progress)
        if not choices.paths:
            return Survey(obstacle=Obstacle(_INVITATION))
        entries = [Entry(failure.layer) for failure in failures if failure.layer]
        try:
            with blaming(*(path.name for path in choices.paths)):
                guessed = self._guessed(choices, known_of(project) if project else None)
                corrected = [
                    _corrected(la, choices.corrections.get(at, Correction())) for at, la in guessed.items()
                ]
                self._layers = dict(zip(guessed, with_shared_keys(corrected), strict=True))
                entries += [_entry(at, layer) for at, layer in self._layers.items()]
                progress.report(msg("Looking for municipalities and areas"))
                found = places(list(self._layers.values()))
            return Survey(tuple(entries), found, next(iter(failures), None))
        except InputError as error:
            entries = entries or [Entry((path, 0)) for path in choices.paths]
            return Survey(tuple(entries), obstacle=self._obstacle(error))

    def preview(self, choices: Choices, project: Project, progress: Progress) -> Preview | Obstacle:
        """Of the layers that were last surveyed."""
        layers = list(self._layers.values())
        rural, others = having(layers, Role.HOUSES, Role.LOCALITIES), having(layers, Role.BLOCKS, Role.POINTS)
        scattered = bool(rural) and (not others if choices.scattered is None else choices.scattered)
        only_points = choices.only_points and bool(scattered or having(layers, Role.POINTS))
        try:
            contents = read_layers(
                layers,
                only=choices.only or (),
                known=known_of(project),
                notes=[note for source in self._sources.values() for note in source.notes],
                progress=progress,
                scattered=scattered,
                only_points=only_points,
            )
            can_be_newer = bool(project.work and (contents.blocks or contents.points or contents.streets))
            newer = can_be_newer and (
                looks_newer(project, contents) if choices.newer is None else choices.newer
            )
            progress.report(msg("Preparing the preview"))
            after = import_contents(project, contents, newer=newer)
        except InputError as error:
            return self._obstacle(error)
        return Preview(
            contents,
            after,
            list_changes(project, after, contents.units),
            newer,
            can_be_newer,
            scattered,
            only_points,
        )

    def _open(self, choices: Choices, progress: Progress) -> list[Obstacle]:
        for path, source in list(self._sources.items()):
            if path not in choices.paths or source.encoding != choices.encodings.get(path):
                self._sources.pop(path).close()
        failures = []
        for path in choices.paths:
            if path not in self._sources:
                try:
                    encoding = choices.encodings.get(path)
                    self._sources[path] = Source(
                        path, role=choices.role, encoding=encoding, progress=progress
                    )
                except InputError as error:
                    failures.append(Obstacle(error.message, (path, 0)))
        return failures

    def _guessed(self, choices: Choices, known: Known | None) -> dict[LayerId, SourceLayer]:
        sources = [self._sources[path] for path in choices.paths if path in self._sources]
        layers = {(s.path, position): layer for s in sources for position, layer in enumerate(s.layers)}
        if choices.role is not None:
            return layers
        return dict(zip(layers, with_lone_points(guess_together(sources), known), strict=True))

    def _obstacle(self, error: InputError) -> Obstacle:
        if not isinstance(error, LayerError):
            return Obstacle(error.message, may_be_newer=isinstance(error, KeyClashError))
        at = next((at for at, layer in self._layers.items() if layer.table is error.table), None)
        return Obstacle(error.cause, at, isinstance(error, ProjectionError))


def _entry(at: LayerId, layer: SourceLayer) -> Entry:
    """A guess that joins several fields, such as a key in parts, stays on offer after another is tried."""
    table = layer.table
    guessed = as_role(table, layer.role) if layer.chosen else layer
    fields = {}
    for use in USES[layer.role]:
        offered = (layer.fields.get(use), guessed.fields.get(use), *guessed.rivals.get(use, ()))
        fields[use] = (
            *dict.fromkeys(name for name in offered if name and name not in table.fields),
            *table.fields,
        )
    return Entry(at, summarise_layer(layer), possible_roles(table), fields, questions_about(layer))


def _corrected(layer: SourceLayer, correction: Correction) -> SourceLayer:
    if correction.role not in (None, layer.role):
        layer = replace(as_role(layer.table, correction.role), insisted=True)
    for use, name in correction.fields.items():
        layer = with_field(layer, use, name)
    return replace(layer, crs=correction.crs)
