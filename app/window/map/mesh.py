"""Many shapes as a few Qt paths: cut into patches to skip what is out of view, and thinned when far away."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely
from PySide6.QtCore import QByteArray, QDataStream
from PySide6.QtGui import QPainterPath

from app.window.map.viewport import Viewport
from solver.arrays import Bools, Floats, Ints, Shapes

PATCH_SIZE = 96
PATHS_KEPT = 12
"""For each patch: a few levels of detail of each way that it is grouped."""
HIDDEN = -1
"""The group of the shapes that are not to be drawn."""

_ELEMENT = np.dtype([("type", ">i4"), ("xy", ">f8", 2)])
_POLYGON = 3
_WINDING_FILL = 1


def build_path(points: Floats, starts: Bools) -> QPainterPath:
    """Lines through the points, lifting the pen before each start.

    Qt reads the path in its own serial form, which takes one call instead of one for each point.
    """
    path = QPainterPath()
    if len(points):
        elements = np.empty(len(points), _ELEMENT)
        elements["type"] = ~starts
        elements["xy"] = points
        head, tail = np.array([len(points)], ">i4"), np.array([0, _WINDING_FILL], ">i4")
        serial = QByteArray(head.tobytes() + elements.tobytes() + tail.tobytes())
        QDataStream(serial) >> path
    return path


class Patch:
    """Shapes that lie together, as the points of their lines and rings."""

    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes
        self._paths: dict[tuple[int, bytes], list[tuple[int, QPainterPath]]] = {}

    @cached_property
    def _outlines(self) -> tuple[Floats, Bools, Ints]:
        """The points, which of them start a line, and the shape that each is of."""
        parts, part_owners = shapely.get_parts(self._shapes, return_index=True)
        is_polygon = shapely.get_type_id(parts) == _POLYGON
        # Holes must wind against their shells to stay empty.
        rings, ring_parts = shapely.get_rings(shapely.orient_polygons(parts[is_polygon]), return_index=True)
        lines = np.concatenate([rings, parts[~is_polygon]])
        owners = np.concatenate([part_owners[is_polygon][ring_parts], part_owners[~is_polygon]])
        points, point_lines = shapely.get_coordinates(lines, return_index=True)
        return points, np.diff(point_lines, prepend=-1) != 0, owners[point_lines]

    @cached_property
    def whole(self) -> QPainterPath:
        points, starts, _ = self._outlines
        return build_path(points, starts)

    def paths(self, level: int, groups: Ints) -> list[tuple[int, QPainterPath]]:
        """A path for each group, without the detail that is finer than 2 ** level metres."""
        key = (level, groups.tobytes())
        paths = self._paths.pop(key, None)
        self._paths[key] = self._build(2.0**level, groups) if paths is None else paths
        if len(self._paths) > PATHS_KEPT:
            del self._paths[next(iter(self._paths))]
        return self._paths[key]

    def _build(self, grain: float, groups: Ints) -> list[tuple[int, QPainterPath]]:
        points, starts, owners = self._outlines
        cells = np.floor(points / grain)
        kept = starts | np.roll(starts, -1) | (cells != np.roll(cells, 1, axis=0)).any(axis=1)
        points, starts, point_groups = points[kept], starts[kept], groups[owners[kept]]
        chosen = {group: point_groups == group for group in sorted(set(groups.tolist()) - {HIDDEN})}
        return [(group, build_path(points[mask], starts[mask])) for group, mask in chosen.items()]


class Mesh:
    def __init__(self, shapes: Shapes, among: Bools | None = None) -> None:
        boxes = shapely.bounds(shapes).reshape(-1, 4)
        drawn = ~np.isnan(boxes[:, 0]) if among is None else among & ~np.isnan(boxes[:, 0])
        self._members = _cluster(boxes, np.flatnonzero(drawn))
        self._patches = [Patch(shapes[members]) for members in self._members]
        self._boxes = np.array(
            [[*boxes[members, :2].min(axis=0), *boxes[members, 2:].max(axis=0)] for members in self._members]
        ).reshape(-1, 4)
        self._one_group = np.zeros(len(shapes), dtype=np.int64)

    def paths(self, view: Viewport, groups: Ints | None = None) -> Iterator[tuple[int, QPainterPath]]:
        """The paths in view with their groups. `groups` has a number, or HIDDEN, for each shape."""
        groups = self._one_group if groups is None else groups
        level = max(math.floor(math.log2(1.5 / view.scale)), -1)
        for index in np.flatnonzero(view.sees(self._boxes)).tolist():
            own_groups = groups[self._members[index]]
            if own_groups.max() != HIDDEN:
                yield from self._patches[index].paths(level, own_groups)


def _cluster(boxes: Floats, indexes: Ints) -> list[Ints]:
    """Strips from west to east, each cut from south to north."""
    if not len(indexes):
        return []
    cuts = math.ceil(math.sqrt(len(indexes) / PATCH_SIZE))
    strips = np.array_split(indexes[np.argsort(boxes[indexes, 0])], cuts)
    return [part for strip in strips for part in np.array_split(strip[np.argsort(boxes[strip, 1])], cuts)]
