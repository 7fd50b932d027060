"""The coordinator's corrections of the map, for head office: a list of them, and a layer of their shapes."""

from collections.abc import Iterable, Mapping, Sequence

import shapely

from solver.messages import Language, msg
from solver.town import Block, Street
from storage.exporters.tables import Cell, Column, Table
from storage.project.records import MapEdit, MapEditKind
from storage.projection import Projection

MAP_EDIT_NAMES = {
    MapEditKind.SPLIT: msg("Block split"),
    MapEditKind.MERGE: msg("Blocks merged"),
    MapEditKind.DRAW: msg("Block drawn"),
    MapEditKind.RETIRE: msg("Block retired"),
    MapEditKind.STREET: msg("Street drawn or named"),
}

_TITLE = msg("Corrections")
_WHICH = (
    Column("number", msg("No."), int),
    Column("date", msg("Date"), str),
    Column("kind", msg("Correction"), str),
)
_DWELLINGS = Column("dwellings", msg("Dwellings"), int)
_NOTE = Column("note", msg("Note"), str)


def edit_list(edits: Mapping[int, MapEdit], projection: Projection, language: Language) -> Table:
    """A row for each correction, for people to read."""
    columns = [
        *_WHICH,
        Column("before", msg("Before"), str),
        Column("after", msg("After"), str),
        _DWELLINGS,
        _NOTE,
        Column("latitude", msg("Latitude"), float),
        Column("longitude", msg("Longitude"), float),
    ]
    rows: list[Sequence[Cell]] = []
    for number, edit in sorted(edits.items()):
        counts = [
            each.dwellings for each in edit.after if isinstance(each, Block) and each.dwellings is not None
        ]
        spot = shape_of(edit).representative_point()
        longitude, latitude = projection.point_in_degrees((spot.x, spot.y))
        which = (number, edit.at.date().isoformat(), language(MAP_EDIT_NAMES[edit.kind]))
        what = (names_of(edit.before), names_of(edit.after), sum(counts) if counts else None, edit.note)
        rows.append((*which, *what, round(latitude, 6), round(longitude, 6)))
    return Table("corrections", _TITLE, columns, rows)


def edit_layer(edits: Mapping[int, MapEdit]) -> Table:
    """A feature for each block and street, as it was before its correction and as it was after."""
    columns = [
        *_WHICH,
        Column("state", msg("Status"), str),
        Column("block", msg("Block key"), str),
        Column("street", msg("Street"), str),
        _DWELLINGS,
        _NOTE,
    ]
    rows: list[Sequence[Cell]] = []
    shapes = []
    for number, edit in sorted(edits.items()):
        for state, features in (("before", edit.before), ("after", edit.after)):
            for feature in features:
                own = (getattr(feature, name, None) for name in ("key", "name", "dwellings"))
                rows.append((number, edit.at.date().isoformat(), edit.kind.value, state, *own, edit.note))
                shapes.append(feature.shape)
    return Table("corrections", _TITLE, columns, rows, shapes)


def names_of(features: Iterable[Block | Street]) -> str:
    names = (feature.key if isinstance(feature, Block) else feature.name for feature in features)
    return ", ".join(dict.fromkeys(filter(None, names)))


def shape_of(edit: MapEdit) -> shapely.Geometry:
    """What it left on the map, or else what it took away."""
    return shapely.geometrycollections([feature.shape for feature in edit.after or edit.before])
