"""A layer whose every point is a stop."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import count

import numpy as np
import shapely

from solver.messages import msg
from solver.town import Block, Layer
from solver.units import PointUnit
from storage.projection import Projection
from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.basics.notes import Note, about
from storage.readers.blocks.numbering import fill_areas
from storage.readers.contents import Known
from storage.readers.points.placing import blocks_of, points_of, texts_of
from storage.readers.values.address_types import dwellings_by_row
from storage.readers.values.addresses import addresses_of
from storage.readers.values.keys import destroyed_keys, read_keys, standard_area
from storage.readers.values.labels import selector
from storage.readers.values.street_names import proper_case

_ON_THE_BLOCK_M = 2.0
"""Doors are drawn on the outline, a little in or out."""
_BESIDE_BLOCKS_M = 300
_SAME_POINT_M = 0.5
_STRAY_M = 150_000


def read_stops(
    layers: Sequence[SourceLayer],
    projection: Projection,
    blocks: Sequence[Block],
    only: tuple[str, ...],
    known: Known | None,
    notes: list[Note],
) -> list[PointUnit]:
    """`blocks` are all that are known, the context too. No point gets the key of one."""
    town = Layer(blocks)
    points = [point for layer in layers for point in _stops(layer, projection, town, only, notes)]
    points.sort(key=lambda point: (point.key, -point.shape.y, point.shape.x, point.address))
    points = _with_keys(points, {block.key for block in blocks}, Layer(known.points if known else ()), notes)
    notes += _strays(points)
    return _with_areas(sorted(points, key=lambda point: point.key), known)


def shapeless_stops(layer: SourceLayer, projection: Projection) -> Sequence[str]:
    """List the keys of the rows that have no usable coordinates."""
    placed, _ = points_of(layer, projection, [])
    return texts_of(layer, Use.KEY, np.setdiff1d(np.arange(len(layer.table)), placed))


def _stops(
    layer: SourceLayer, projection: Projection, blocks: Layer[Block], only: tuple[str, ...], notes: list[Note]
) -> list[PointUnit]:
    table = layer.table
    if (field := layer.fields.get(Use.KEY)) and (destroyed := read_keys(table, field).destroyed):
        raise destroyed_keys(table, field, min(destroyed))
    rows, shapes = points_of(layer, projection, notes)
    hosts = blocks_of(layer, rows, shapes, blocks, _ON_THE_BLOCK_M)
    beside = blocks_of(layer, rows, shapes, blocks, _BESIDE_BLOCKS_M)
    counts, addresses = dwellings_by_row(layer, notes), addresses_of(layer)
    texts = (texts_of(layer, use, rows) for use in (Use.KEY, Use.AREA, Use.BLOCK, Use.LOCALITY))
    is_selected = selector(only, {*texts_of(layer, Use.AREA, rows), *(block.area for block in blocks)})
    points, outside = [], []
    for row, shape, host, near, key, area, named, locality in zip(
        rows.tolist(), shapes, hosts, beside, *texts, strict=True
    ):
        near = host or near
        area = area or (near.area if near else standard_area(named, "") or "")
        if any(is_selected(name, area) for name in (key, near.key if near else named)):
            block = host.key if host else None
            points.append(
                PointUnit(key, shape, block, area, counts[row], addresses[row], proper_case(locality))
            )
        else:
            outside.append(row)
    if outside:
        notes.append(
            table.note(msg("Left out: the point is outside the selection."), outside, option="--only")
        )
    return points


def _with_keys(
    points: Sequence[PointUnit], of_blocks: Collection[str], before: Layer[PointUnit], notes: list[Note]
) -> list[PointUnit]:
    """A point with no key takes that of the project's point in its place, so that its reports are kept."""
    if any(point.key in of_blocks for point in points):
        points = [replace(point, key=point.key and f"P-{point.key}") for point in points]
        notes.append(Note(msg("Points and blocks share keys, so the points' begin with P-."), warning=False))
    given = Counter(point.key for point in points)
    taken, old_keys = {*given, *of_blocks}, {old.key for old in before}
    digits = max(3, len(str(len(points))))
    fresh = (key for number in count(1) if (key := f"P{number:0{digits}}") not in old_keys)
    repeats = {key: count(1) for key, times in given.items() if times > 1}
    named = []
    for point in points:
        if not point.key:
            same = [old.key for old in before.near(point.shape, _SAME_POINT_M) if old.key not in taken]
            point = replace(point, key=same[0] if same else next(key for key in fresh if key not in taken))
        elif point.key in repeats:
            numbered = (f"{point.key}-{number}" for number in repeats[point.key])
            point = replace(point, key=next(key for key in numbered if key not in taken))
        taken.add(point.key)
        named.append(point)
    pairs = list(zip(points, named, strict=True))
    if repeated := [new for old, new in pairs if old.key and old.key != new.key]:
        message = msg(
            "Several points have one key, so each got a number after it: {key}.", key=repeated[0].key
        )
        notes.append(about(Note(message), repeated))
    if blank := [new for old, new in pairs if not old.key]:
        message = msg("Points with no key were numbered from north to south: {key}.", key=blank[0].key)
        notes.append(about(Note(message, warning=len(blank) < len(points)), blank))
    return named


def _strays(points: Sequence[PointUnit]) -> list[Note]:
    places = shapely.get_coordinates([point.shape for point in points])
    distances = np.hypot(*(places - np.median(places, axis=0)).T) if points else np.zeros(0)
    return [
        about(Note(msg("It lies {km} km from most points.", km=round(distances[at] / 1000))), [points[at]])
        for at in np.flatnonzero(distances > _STRAY_M).tolist()
    ]


def _with_areas(points: list[PointUnit], known: Known | None) -> list[PointUnit]:
    """Those with none are grouped as blocks are, each standing for a house."""
    if all(point.area for point in points):
        return points
    before = known and replace(known, blocks=[*known.blocks, *map(_as_house, known.points)])
    houses = fill_areas(list(map(_as_house, points)), before, [])
    return [replace(point, area=house.area) for point, house in zip(points, houses, strict=True)]


def _as_house(point: PointUnit) -> Block:
    return Block(point.key, point.shape.buffer(5, quad_segs=1), point.area)
