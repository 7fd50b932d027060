"""INEGI's scattered houses, and the rural localities that have neither blocks nor such houses."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

import shapely

from solver.messages import plural
from solver.units import PointUnit
from storage.projection import Projection
from storage.readers.basics.layers import Role, SourceLayer, Use, find_field, having
from storage.readers.basics.notes import Note, about
from storage.readers.points.placing import points_of, texts_of
from storage.readers.values.keys import LOCALITY_LENGTH, rural_area
from storage.readers.values.labels import Selector


def read_scattered(
    layers: Sequence[SourceLayer],
    projection: Projection,
    is_selected: Selector,
    with_blocks: Collection[str],
    names: Mapping[str, str],
    notes: list[Note],
) -> list[PointUnit]:
    """`with_blocks` and `names` are by locality. All the houses of one share a key, and get a number each."""
    houses = defaultdict(list)
    for key, shape in _keyed(having(layers, Role.HOUSES), projection, notes):
        houses[key].append(shape)
    points = [
        _stop(key, f"{key or 'CD'}-{number}", shape, names)
        for key, shapes in houses.items()
        if is_selected(key, rural_area(key))
        for number, shape in enumerate(sorted(shapes, key=lambda shape: (-shape.y, shape.x)), 1)
    ]
    covered = {*with_blocks, *(key[:LOCALITY_LENGTH] for key in houses)}
    localities = having(layers, Role.LOCALITIES)
    small = {
        key: _stop(key, key, shape, names)
        for key, shape in _keyed(localities, projection, notes)
        if key and key[:LOCALITY_LENGTH] not in covered and is_selected(key, rural_area(key))
    }
    if mapped := [small[key] for key in _with_a_plan(localities) if key in small]:
        message = plural(
            "{n} locality has a plan of blocks that these files lack, so it is one point.",
            "{n} localities have plans of blocks that these files lack, so each is one point.",
            len(mapped),
        )
        notes.append(about(Note(message, localities[0].table.name), mapped))
    return sorted([*points, *small.values()], key=lambda point: point.key)


def _keyed(
    layers: Sequence[SourceLayer], projection: Projection, notes: list[Note]
) -> Iterator[tuple[str, shapely.Point]]:
    for layer in layers:
        rows, shapes = points_of(layer, projection, notes)
        yield from zip(texts_of(layer, Use.KEY, rows), shapes, strict=True)


def _stop(official: str, key: str, shape: shapely.Point, names: Mapping[str, str]) -> PointUnit:
    locality = names.get(official[:LOCALITY_LENGTH], "")
    return PointUnit(key, shape, area=rural_area(official) or "CD", locality=locality)


def _with_a_plan(layers: Sequence[SourceLayer]) -> Iterator[str]:
    for layer in layers:
        plans = layer.table.column(find_field(layer.table, "PLANO"))
        yield from (
            key for key, plan in zip(layer.column(Use.KEY), plans, strict=True) if plan in ("Si", "Sí")
        )
