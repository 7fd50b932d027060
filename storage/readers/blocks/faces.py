"""Blocks from their faces, as Brazil's IBGE publishes them: a line for each side, with its street."""

from collections import defaultdict

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.arrays import Floats, Shapes
from solver.errors import InputError
from solver.messages import Message, msg, plural
from solver.progress import Progress
from storage.readers.basics.faults import attempt
from storage.readers.basics.layers import Role, SourceLayer, Use
from storage.readers.basics.notes import Note
from storage.readers.basics.table import WGS84, MemoryTable, as_text, dimensions, pack
from storage.readers.projections import plane
from storage.readers.projections.crs import place_layer
from storage.readers.values.counts import read_counts
from storage.readers.values.labels import read_labels, selector

_SNAP_M = 0.05
_ON_THE_OUTLINE = 0.7
"""Of the faces' length. The rest may be dead ends that run into the block."""
_ONE_PART_M = 150
"""Faces of one block that lie farther apart are separate parts of it."""
_STRIP_M = 3.0
"""Half the width that is given to faces that enclose nothing."""
_CORNER_GAP = 0.1
"""Gaps up to this share of the faces' length are only how they were drawn."""
_MOST_PIECES = 200
_FIELDS = ("key", "group", "dwellings")
_SIDE_FIELDS = ("key", "name", "type", "dwellings")


def from_faces(
    layer: SourceLayer, only: tuple[str, ...], notes: list[Note], progress: Progress
) -> list[SourceLayer]:
    """The layers that the faces stand for: blocks, fronts and, if they have counts, an address on each."""
    table = layer.table
    layer.required(Use.KEY)
    (labels,) = read_labels([layer])
    degrees = place_layer(layer).to_degrees(table.shapes)
    projection = plane.centred_on(degrees)
    if projection is None:
        raise InputError(msg("{file} has no shapes.", file=table.name))
    lines, _ = plane.onto_plane(degrees, projection)
    usable = (dimensions(lines) == 1) & (shapely.length(lines) > 0) & (np.array(labels.keys) != "")
    if len(unused := np.flatnonzero(~usable)):
        notes.append(table.note(msg("Left out: the face has no block's key, or no line."), unused))
    rows = defaultdict(list)
    for row in np.flatnonzero(usable).tolist():
        rows[labels.keys[row]].append(row)
    counts: dict[int, int | None] = dict.fromkeys(range(len(table)))
    if field := layer.fields.get(Use.DWELLINGS):
        counts, count_notes = read_counts(table, field, dict.fromkeys(counts))
        notes += count_notes
    groups = list(rows.values())
    shapes, opened, failed = _outlines([lines[own] for own in groups], progress)
    notes += [table.note(reason, groups[at]) for at, reason in failed.items()]
    is_selected, firsts = selector(only, set(labels.areas)), [own[0] for own in groups]
    if shown := [at for at in opened if is_selected(labels.keys[firsts[at]], labels.areas[firsts[at]])]:
        message = plural(
            "The faces of {n} block do not close, so its outline was completed. Check it.",
            "The faces of {n:,} blocks do not close, so their outlines were completed. Check them.",
            len(shown),
        )
        notes.append(Note(message, table.name, blocks=tuple(labels.keys[firsts[at]] for at in shown)))

    def total(own: list[int]) -> str:
        given = [count for row in own if (count := counts[row]) is not None]
        return str(sum(given)) if given else ""

    cells = [[key, labels.areas[own[0]], total(own)] for key, own in rows.items()]
    blocks = MemoryTable(
        table.name,
        _FIELDS,
        list(map(pack, cells)),
        table.numbers[firsts],
        projection.to_degrees(shapes),
        WGS84,
    )
    uses = dict(zip((Use.KEY, Use.AREA, Use.DWELLINGS), _FIELDS, strict=True))
    fronts = {use: field for use, field in layer.fields.items() if use in (Use.NAME, Use.TYPE)}
    names = [layer.column(Use.NAME), layer.column(Use.TYPE)]
    sides = [
        pack([*cells, as_text(counts[row])])
        for row, cells in enumerate(zip(labels.keys, *names, strict=True))
    ]
    faces = MemoryTable(table.name, _SIDE_FIELDS, sides, table.numbers, degrees, WGS84)
    counted = usable & np.array([count is not None for count in counts.values()])
    key, name, kind, count = _SIDE_FIELDS
    made = [SourceLayer(blocks, Role.BLOCKS, uses, chosen=frozenset(uses))]
    if fronts:
        made.append(
            SourceLayer(
                faces.subset(usable, table.name), Role.FRONTS, {Use.KEY: key, Use.NAME: name, Use.TYPE: kind}
            )
        )
    if counted.any():
        made.append(
            SourceLayer(
                faces.subset(counted, table.name),
                Role.ADDRESSES,
                {Use.BLOCK: key, Use.DWELLINGS: count},
                insisted=True,
            )
        )
    return made


def _outlines(faces: list[Shapes], progress: Progress) -> tuple[Shapes, list[int], dict[int, Message]]:
    """Make each block's polygon. Tell which were completed, and so give way to others, and which failed."""
    shapes, opened, failed = np.full(len(faces), None, dtype=object), [], {}
    for at, own in enumerate(faces):
        if at % 500 == 0:
            progress.report(msg("Making blocks from their faces"), at, len(faces))
        if isinstance(outline := attempt(_outline, own), Message):
            failed[at] = outline
        else:
            shapes[at], is_open = outline
            opened += [at] * is_open
    tree = shapely.STRtree(np.delete(shapes, opened))
    for at in opened:
        # A block that cannot be trimmed is better whole than lost, and the report shows it either way.
        if not isinstance(rest := attempt(_trimmed, shapes[at], tree), Message):
            shapes[at] = rest
    return shapes, opened, failed


def _outline(faces: Shapes) -> tuple[BaseGeometry, bool]:
    network = shapely.union_all(faces, grid_size=_SNAP_M)
    shape = shapely.union_all(shapely.get_parts(shapely.polygonize(shapely.get_parts(network))))
    if shape.length >= _ON_THE_OUTLINE * network.length:
        return shape, False
    shape = _completed(network)
    return shape, shape.length > (1 + _CORNER_GAP) * network.length


def _trimmed(shape: BaseGeometry, closed: shapely.STRtree) -> BaseGeometry:
    rest = shape.difference(shapely.union_all(closed.geometries[closed.query(shape, "intersects")]))
    parts = shapely.get_parts(rest)
    parts = parts[shapely.area(parts) > 0.1 * shape.area]
    return shapely.union_all(parts) if len(parts) else shape


def _completed(network: BaseGeometry) -> BaseGeometry:
    pieces = shapely.get_parts(shapely.line_merge(network))
    parts = []
    for reach in shapely.get_parts(network.buffer(_ONE_PART_M / 2, quad_segs=2)):
        own = pieces[shapely.intersects(reach, pieces)]
        if not len(own):
            continue  # A buffer can have a stray sliver for a part.
        ring = _chained(own) if len(own) <= _MOST_PIECES else np.zeros((0, 2))
        part = shapely.Polygon(ring if len(ring) > 2 else None)
        part = shapely.make_valid(part, method="structure", keep_collapsed=False)
        if part.area < _STRIP_M * shapely.length(own).sum():
            part = shapely.multilinestrings(own).buffer(_STRIP_M, cap_style="square", join_style="mitre")
        parts.append(part)
    return shapely.union_all(parts)


def _chained(pieces: Shapes) -> Floats:
    """From the longest piece on, adding each time the nearest piece to either end."""
    chain, *left = (
        shapely.get_coordinates(piece) for piece in pieces[np.argsort(-shapely.length(pieces), kind="stable")]
    )
    while left:
        ends = np.array([piece[[0, -1]] for piece in left])
        gaps = np.linalg.norm(ends - chain[[-1, 0], None, None], axis=3)
        at_start, at, backwards = np.unravel_index(gaps.argmin(), gaps.shape)
        chain = np.concatenate([chain[:: -1 if at_start else 1], left.pop(at)[:: -1 if backwards else 1]])
    return chain
