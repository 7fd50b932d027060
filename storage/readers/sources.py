"""Opens users' files as layers, and applies what the user said about them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import Self

from solver.errors import InputError
from solver.messages import first_few, msg
from solver.progress import Progress
from storage.readers.basics.faults import blaming
from storage.readers.basics.layers import (
    MAP_ROLES,
    ROLE_NAMES,
    TABLE_ROLES,
    Role,
    SourceLayer,
    Use,
    find_field,
    having,
    no_such_field,
    possible_roles,
)
from storage.readers.basics.notes import Note
from storage.readers.basics.table import Family
from storage.readers.basics.text import chosen_codec, fold
from storage.readers.formats.files import Scratch
from storage.readers.formats.mapinfo import MAPINFO_PARTS
from storage.readers.formats.opening import SHAPEFILE_PARTS, Opening
from storage.readers.guessing.roles import as_role, guess_layers
from storage.readers.projections.crs import ProjectionError, parse_crs, place_layer
from storage.readers.values.vocabulary import LATITUDE, LONGITUDE, matching

_ROLE_WORDS = {
    "blocks": Role.BLOCKS,
    "streets": Role.STREETS,
    "barriers": Role.BARRIERS,
    "landmarks": Role.SERVICES,
    "points": Role.POINTS,
    "addresses": Role.ADDRESSES,
    "nothing": Role.UNUSED,
}
_FAMILY_NAMES = {
    Family.POLYGONS: msg("only polygons"),
    Family.LINES: msg("only lines"),
    Family.POINTS: msg("only points"),
    Family.NONE: msg("no shapes"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What to select from the files, and what not to guess. The command line has an option for each.

    A field is named in any letter case, or several as "AGEB+MZA". Naming one makes the others be guessed
    again. `read_files` raises `InputError` for an option that applies to none of its layers.
    """

    only: tuple[str, ...] = ()
    """Key prefixes or areas. The blocks around them are kept as context."""
    id_field: str | None = None
    """With the keys, in each layer or table that has it."""
    area_field: str | None = None
    dwellings_field: str | None = None
    name_field: str | None = None
    """Of the streets."""
    crs: str | None = None
    """For the layers whose own is missing or cannot be right. If there are none, for the blocks."""
    encoding: str | None = None
    """Of the text of every file, unless it has a byte-order mark."""
    scattered: bool = False
    """Visit INEGI's scattered houses, and the rural localities that have neither blocks nor such houses."""
    only_points: bool = False
    """Keep every block as context."""
    use: tuple[str, ...] = ()
    """What to take some layers for, each as "plano.dxf/LOTES=blocks"."""


class Source:
    """An open file, zip or folder. Its layers can be read until it is closed."""

    def __init__(
        self,
        path: Path,
        *,
        role: Role | None = None,
        encoding: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        """With a `role`, the layers that can play it are used and no others."""
        self.path, self.encoding = path, encoding
        self._scratch = Scratch()
        opening = Opening(self._scratch, chosen_codec(encoding) if encoding else None, progress or Progress())
        try:
            opening.progress.report(msg("Reading {file}", file=path.name))
            opening.add_path(path)
            tables = [table for table in opening.tables if len(table)]
            if not tables:
                raise _nothing_in(path, opening.notes)
            with blaming(path.name):
                self.layers = guess_layers(tables)
                if role is not None:
                    self.layers = _cast(self.layers, role, path)
        except BaseException:
            self.close()
            raise
        empty = (table for table in opening.tables if not len(table))
        self.notes = opening.notes + [table.note(msg("It has no rows."), warning=False) for table in empty]

    def close(self) -> None:
        self._scratch.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def guess_together(sources: Sequence[Source]) -> list[SourceLayer]:
    """Alone, a layer of neighbourhoods would pass for the blocks. Beside the real ones it does not."""
    layers = [layer for source in sources for layer in source.layers]
    return guess_layers([layer.table for layer in layers]) if len(sources) > 1 else layers


def distinct_files(paths: Iterable[Path]) -> list[Path]:
    """One path for each file, and one for all the parts of a shapefile: people drag them in together."""
    groups = defaultdict(list)
    for path in paths:
        is_part = path.suffix.lower() in SHAPEFILE_PARTS or path.name.lower().endswith(".shp.xml")
        stem = path.stem.casefold().removesuffix(".shp")
        if path.suffix.lower() in MAPINFO_PARTS:
            is_part, stem = True, f"{stem}.tab"
        groups[(path.parent, stem) if is_part else path].append(path)
    order = {".shp": 0, ".tab": 0, ".mif": 0, ".xml": 2}
    return [min(group, key=lambda path: order.get(path.suffix.lower(), 1)) for group in groups.values()]


def _nothing_in(path: Path, notes: Sequence[Note]) -> InputError:
    nothing = msg("{file} holds no map or table with any rows.", file=path.name)
    reason = next((note.message for note in notes if note.warning), None)
    return InputError(nothing if reason is None else msg("{cause} {reason}", cause=nothing, reason=reason))


def _cast(layers: Sequence[SourceLayer], role: Role, path: Path) -> list[SourceLayer]:
    wanted = {role, Role.FRONTS, Role.SERVICES, Role.BARRIERS} if role is Role.STREETS else {role}
    if role in (Role.POINTS, Role.ADDRESSES):
        return _cast_points(layers, role, path)
    if not any(layer.role is role for layer in layers):
        able = [layer.table for layer in layers if role in TABLE_ROLES or layer.table.family is Family.LINES]
        if not able:
            raise InputError(msg("{file} has no lines, so it cannot be the streets.", file=path.name))
        best = max((as_role(table, role) for table in able), key=lambda layer: len(layer.fields))
        layers = [best if layer.table is best.table else layer for layer in layers]
    return [
        replace(layer, insisted=True) if layer.role in wanted else as_role(layer.table, Role.UNUSED)
        for layer in layers
    ]


def _cast_points(layers: Sequence[SourceLayer], role: Role, path: Path) -> list[SourceLayer]:
    """All its points, or with none its polygons, which are then buildings or plots."""
    families = {layer.table.family for layer in layers}
    family = next((each for each in (Family.POINTS, Family.POLYGONS) if each in families), None)
    table = layers[0].table
    if family is None and (named := matching(table.fields, (*LONGITUDE, *LATITUDE))):
        example = ", ".join(column[0][:30] for column in table.columns(named))
        raise InputError(
            msg(
                "The coordinates of {file} cannot be read: “{example}”. Write them as -102.57 and 22.77.",
                file=path.name,
                example=example,
            )
        )
    if family is None:
        raise InputError(
            msg(
                "{file} has no points. A table needs the columns “Latitude” and “Longitude”, or “X” and “Y”.",
                file=path.name,
            )
        )
    roles = ((layer.table, role if layer.table.family is family else Role.UNUSED) for layer in layers)
    return [replace(as_role(table, role), insisted=role is not Role.UNUSED) for table, role in roles]


def apply_options(layers: Sequence[SourceLayer], options: ReadOptions) -> list[SourceLayer]:
    """An option that applies to none of the layers is an error."""
    layers = _with_lines_as_faces(reduce(_with_use, options.use, layers), options.id_field)
    units = (Role.BLOCKS, Role.FACES, Role.POINTS)
    for option, name, use, roles in (
        ("--id-field", options.id_field, Use.KEY, (*units, Role.DWELLINGS, Role.DIVISION, Role.SAMPLE)),
        ("--area-field", options.area_field, Use.AREA, units),
        (
            "--dwellings-field",
            options.dwellings_field,
            Use.DWELLINGS,
            (Role.DWELLINGS, *units, Role.ADDRESSES),
        ),
        ("--name-field", options.name_field, Use.NAME, (Role.STREETS, Role.FRONTS, Role.FACES)),
    ):
        if name is not None:
            _check_applies(option, layers, roles)
            layers = _with_field(layers, name, use, roles)
    if options.only:
        _check_applies("--only", layers, MAP_ROLES)
    if options.crs is not None:
        _check_applies("--crs", layers, MAP_ROLES)
        layers = _with_crs(layers, options.crs)
    return layers


def _with_use(layers: Sequence[SourceLayer], typed: str) -> Sequence[SourceLayer]:
    name, _, word = typed.rpartition("=")
    if (role := _ROLE_WORDS.get(fold(word))) is None:
        raise InputError(
            msg("Write --use as LAYER=ROLE, where the role is one of: {roles}.", roles=", ".join(_ROLE_WORDS))
        )
    tables = [layer.table for layer in layers]
    named = [table for table in tables if table.name == name] or [
        table for table in tables if fold(name) in _short_names(table.name)
    ]
    if not named:
        layer_names = first_few([table.name for table in tables], 20)
        raise InputError(
            msg("There is no layer “{name}”. The layers are: {layers}.", name=name, layers=layer_names)
        )
    if not (able := [table for table in named if role in possible_roles(table)]):
        roles = possible_roles(named[0])
        raise InputError(
            msg(
                "{file} has {shapes}, so it cannot be read as “{role}”. Its role can be: {roles}.",
                file=named[0].name,
                shapes=_FAMILY_NAMES[named[0].family],
                role=ROLE_NAMES[role],
                roles=", ".join(word for word, each in _ROLE_WORDS.items() if each in roles),
            )
        )
    return [replace(as_role(la.table, role), insisted=True) if la.table in able else la for la in layers]


def _short_names(name: str) -> set[str]:
    """List a layer's name with and without its folder and its extension."""
    names = (name, name.rpartition("/")[2])
    return {fold(each) for whole in names for each in (whole, whole.rsplit(".", 1)[0])}


def _check_applies(option: str, layers: Sequence[SourceLayer], roles: Sequence[Role]) -> None:
    if not having(layers, *roles):
        first = min(layers, key=lambda layer: layer.role is Role.UNUSED)
        raise InputError(
            msg(
                "{option} applies to nothing in these files: {file} was read as “{role}”.",
                option=option,
                file=first.table.name,
                role=ROLE_NAMES[first.role],
            )
        )


def _with_lines_as_faces(layers: Sequence[SourceLayer], key: str | None) -> list[SourceLayer]:
    """Where there are only lines, a block's key among their fields makes them its faces."""
    if key is None or having(layers, Role.BLOCKS, Role.FACES, Role.POINTS):
        return list(layers)
    return [
        as_role(layer.table, Role.FACES)
        if layer.role in (Role.STREETS, Role.FRONTS) and not layer.insisted and find_field(layer.table, key)
        else layer
        for layer in layers
    ]


def _with_field(
    layers: Sequence[SourceLayer], name: str, use: Use, roles: Sequence[Role]
) -> list[SourceLayer]:
    """In each layer that has the field."""
    concerned = sorted(having(layers, *roles), key=lambda layer: roles.index(layer.role))
    found = {layer.table: field for layer in concerned if (field := find_field(layer.table, name))}
    if not found:
        raise no_such_field(concerned[0].table, name)
    return [with_field(layer, use, found[layer.table]) if layer.table in found else layer for layer in layers]


def with_field(layer: SourceLayer, use: Use, field: str | None) -> SourceLayer:
    """The fields that the user has not chosen are guessed again."""
    chosen = {each: layer.fields.get(each) for each in layer.chosen} | {use: field}
    return replace(as_role(layer.table, layer.role, chosen), crs=layer.crs, insisted=True)


def _with_crs(layers: Sequence[SourceLayer], crs: str) -> list[SourceLayer]:
    if parse_crs(crs) is None:
        raise InputError(
            msg("“{name}” is not a known projection. Give its code, such as EPSG:6372.", name=crs)
        )
    maps = [layer for layer in layers if layer.role in MAP_ROLES]
    doubtful = [layer.table for layer in maps if not _can_be_placed(layer)]
    # If another layer is the one that asked for a projection, the blocks keep theirs.
    first = [layer for layer in maps if layer.role is Role.BLOCKS] or maps[:1]
    chosen = doubtful or [layer.table for layer in first]
    return [replace(layer, crs=crs) if layer.table in chosen else layer for layer in layers]


def _can_be_placed(layer: SourceLayer) -> bool:
    try:
        place_layer(layer)
    except ProjectionError:
        return False
    return True
