"""Blocks where a map has only streets: the ground that streets enclose, less the streets' width."""

from collections.abc import Sequence

import numpy as np
import shapely

from solver.arrays import Shapes
from solver.errors import InputError
from solver.messages import msg, plural
from solver.progress import Progress
from solver.town import Block
from storage.readers.basics.layers import SourceLayer, find_field
from storage.readers.basics.notes import Note, place_of
from storage.readers.basics.table import Table, dimensions
from storage.readers.blocks.numbering import fill_areas, fill_keys
from storage.readers.blocks.polygons import Blocks
from storage.readers.projections import plane
from storage.readers.projections.crs import place_layer

_HALF_STREET_M = 4.0
_UNDERSHOOT_M = 3.0
_NARROWEST_M = 8.0
_SMALLEST_M2 = 200
_LARGEST_M2 = 2_000_000
# OpenStreetMap's pavements, driveways and tracks run beside or inside blocks, and would shred them.
_MINOR_WAYS = {"footway", "path", "cycleway", "steps", "service", "track", "bridleway", "trail", "busway"}


def enclosed_blocks(layers: Sequence[SourceLayer], progress: Progress) -> Blocks:
    progress.report(msg("Making blocks from the streets"))
    degrees = np.concatenate(
        [place_layer(layer).to_degrees(_bounding_lines(layer.table)) for layer in layers]
    )
    projection = plane.centred_on(degrees)
    shapes = (
        _enclosures(plane.onto_plane(degrees, projection)[0], progress)
        if projection
        else np.array([], object)
    )
    huge = shapely.area(shapes) > _LARGEST_M2
    name = layers[0].table.name
    if projection is None or huge.all():
        raise InputError(msg("{file} has no blocks, and its streets enclose none.", file=name))
    blocks = fill_keys([Block("", shape) for shape in shapes[~huge]], None)
    made = plural(
        "There is no layer of blocks, so {n} block was made from the streets. Check it on the map.",
        "There is no layer of blocks, so {n} blocks were made from the streets. Check them on the map.",
        len(blocks),
    )
    too_large = msg("The streets enclose over 2 km² here, which was not made a block.")
    notes = [Note(made, name), *(Note(too_large, name, place=place_of(shape)) for shape in shapes[huge])]
    return Blocks(projection, fill_areas(sorted(blocks, key=lambda block: block.key), None, notes), [], notes)


def _bounding_lines(table: Table) -> Shapes:
    kinds = table.column(find_field(table, "highway") or find_field(table, "fclass"))
    return table.shapes[(dimensions(table.shapes) == 1) & ~np.isin(kinds, list(_MINOR_WAYS))]


def _enclosures(streets: Shapes, progress: Progress) -> Shapes:
    lines = shapely.normalize(shapely.get_parts(streets))
    lines = lines[shapely.length(lines) > 0]
    lines = lines[np.argsort(shapely.to_wkb(lines))]
    network = shapely.union_all(np.concatenate([lines, _gap_closers(lines)]), grid_size=0.01)
    progress.check()
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(network)))
    progress.check()
    # Between the lanes of an avenue and on roundabouts there is nothing left, or nothing to live on.
    inner = shapely.get_parts(shapely.buffer(faces, -_HALF_STREET_M, join_style="mitre", mitre_limit=2))
    inner = inner[shapely.area(inner) >= _SMALLEST_M2]
    inner = inner[~shapely.is_empty(shapely.buffer(inner, -_NARROWEST_M / 2))]
    return shapely.normalize(shapely.simplify(inner, 0.1))


def _gap_closers(lines: Shapes) -> Shapes:
    """Short lines from the streets that stop just short of another, to a little beyond it."""
    ends = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    asked, found = shapely.STRtree(lines).query(ends, predicate="dwithin", distance=_UNDERSHOOT_M)
    gaps = shapely.get_coordinates(shapely.shortest_line(ends[asked], lines[found])).reshape(-1, 2, 2)
    steps = gaps[:, 1] - gaps[:, 0]
    lengths = np.hypot(*steps.T)
    apart = lengths > 0
    gaps[apart, 1] += 0.05 * steps[apart] / lengths[apart, None]
    return shapely.linestrings(gaps[apart]) if apart.any() else lines[:0]
