"""Puts a layer's points on the plane, and finds the block of each."""

from collections.abc import Sequence

import numpy as np
import shapely

from solver.arrays import Ints, Shapes
from solver.errors import InputError
from solver.messages import msg
from solver.town import Block, Layer
from storage.projection import Projection
from storage.readers.basics.layers import LayerError, SourceLayer, Use
from storage.readers.basics.notes import Note
from storage.readers.projections import plane
from storage.readers.projections.crs import place_layer
from storage.readers.values.keys import read_keys

_NAMED_BLOCK_M = 50
"""How far a point may lie from the block that its row names."""
_ON_THE_LINE_M = 5
"""As much, where it lies in another block."""
_ANOTHER_PLACE_M = 200_000


def points_of(layer: SourceLayer, projection: Projection, notes: list[Note]) -> tuple[Ints, Shapes]:
    """Every point with its row, as a row may have several. A building or a plot stands for a point in it."""
    placement = place_layer(layer)
    shapes, _ = plane.onto_plane(placement.to_degrees(layer.table.shapes), projection)
    lost = np.flatnonzero(shapely.is_missing(shapes) | shapely.is_empty(shapes))
    notes += filter(None, [placement.note])
    if len(lost) == len(shapes):
        raise _elsewhere(layer)
    if len(lost):
        notes.append(layer.table.note(msg("Left out: its coordinates are missing or impossible."), lost))
    lines, wide = shapely.get_dimensions(shapes) == 1, shapely.get_dimensions(shapes) == 2
    shapes[lines] = shapely.line_interpolate_point(shapes[lines], 0.5, normalized=True)
    shapes[wide] = shapely.point_on_surface(shapely.make_valid(shapes[wide]))
    coordinates, rows = shapely.get_coordinates(shapes, return_index=True)
    return rows, shapely.points(coordinates)


def blocks_of(
    layer: SourceLayer, rows: Ints, points: Shapes, blocks: Layer[Block], reach_m: float
) -> list[Block | None]:
    """The block that a row names, if it is near. Otherwise the nearest within reach, and of two the inner."""
    if not blocks or not len(points):
        return [None] * len(points)
    (asked, nearest), distances = blocks.tree.query_nearest(points, return_distance=True)
    if distances.min() > _ANOTHER_PLACE_M:
        raise _elsewhere(layer)
    found: list[Block | None] = [None] * len(points)
    for at in np.lexsort((nearest, -shapely.area(blocks.shapes[nearest]))):
        if distances[at] <= reach_m:
            found[asked[at]] = blocks[nearest[at]]
    by_key = {block.key: block for block in blocks}
    for at, key in enumerate(texts_of(layer, Use.BLOCK, rows)):
        if key in by_key and found[at] is not by_key[key]:
            reach = _NAMED_BLOCK_M if found[at] is None else _ON_THE_LINE_M
            found[at] = by_key[key] if by_key[key].shape.dwithin(points[at], reach) else found[at]
    return found


def texts_of(layer: SourceLayer, use: Use, rows: Ints) -> Sequence[str]:
    is_key = use in (Use.KEY, Use.BLOCK, Use.AREA) and use in layer.fields
    column = read_keys(layer.table, layer.fields[use]).values if is_key else layer.column(use)
    return [column[row] for row in rows.tolist()]


def _elsewhere(layer: SourceLayer) -> InputError:
    cause = msg("The points of {file} lie far from the rest of the map.", file=layer.table.name)
    advice = msg("Check that the longitudes have their minus sign, and that the projection is right.")
    return LayerError(layer.table, msg("{cause} {reason}", cause=cause, reason=advice), None)
