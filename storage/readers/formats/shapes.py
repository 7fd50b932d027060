"""Shapes from the coordinates of text formats. Broken ones are kept broken, for the repair to report."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from solver.arrays import Floats
from storage.readers.basics.table import Family, MemoryTable, Table, commonest_family, dimensions

UNREADABLE = (ShapelyError, ValueError, TypeError, KeyError, IndexError, OverflowError)
_FAMILY_MARKS = {Family.POLYGONS: "▱", Family.LINES: "∿", Family.POINTS: "•"}


def _points(positions: Sequence[Sequence[float]], at_least: int) -> Floats:
    points = np.array([position[:2] for position in positions], dtype=np.float64)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise ValueError("not a list of positions")
    return (
        points if len(points) >= at_least else np.pad(points, ((0, at_least - len(points)), (0, 0)), "edge")
    )


def point(position: Sequence[float]) -> BaseGeometry:
    return shapely.points(_points([position], 1)[0])


def line(positions: Sequence[Sequence[float]]) -> BaseGeometry:
    return shapely.linestrings(_points(positions, 2))


def polygon(rings: Sequence[Sequence[Sequence[float]]]) -> BaseGeometry:
    shell, *holes = (shapely.linearrings(_points(ring, 4)) for ring in rings if len(ring))
    return shapely.polygons(shell, holes or None)


def collect(parts: Sequence[BaseGeometry | None]) -> BaseGeometry | None:
    """One shape from several. Those of a lower dimension, such as a polygon's label point, add nothing."""
    simple = shapely.get_parts(np.array([part for part in parts if part is not None], dtype=object))
    if len(simple) <= 1:
        return simple[0] if len(simple) else None
    found = shapely.get_dimensions(simple)
    gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[found.max()]
    return gather(simple[found == found.max()])


_SIMPLE: dict[str, Callable[[Any], BaseGeometry]] = {"point": point, "linestring": line, "polygon": polygon}


def from_geojson(geometry: dict[str, Any]) -> BaseGeometry | None:
    """None if it cannot be read. A collection's members must have been read already."""
    try:
        kind = str(geometry["type"]).lower()
        if kind == "geometrycollection":
            return collect([part for part in geometry["geometries"] if isinstance(part, BaseGeometry)])
        if kind.startswith("multi"):
            build = _SIMPLE[kind.removeprefix("multi")]
            return collect([build(part) for part in geometry["coordinates"] if part])
        return _SIMPLE[kind](geometry["coordinates"])
    except UNREADABLE:
        return None


def split_by_family(table: MemoryTable, *, strays: float = 0.1) -> list[Table]:
    """A table for each kind of shape. A kind with under the `strays` share of the rows is a slip."""
    found = dimensions(table.shapes)
    main = commonest_family(table.shapes)
    others = [
        family
        for family in _FAMILY_MARKS
        if family is not main
        and (found == family.value).sum() > (0 if family is Family.POLYGONS else min(20, strays * len(table)))
    ]
    if not others:
        return [table]
    rows = {main: ~np.isin(found, [family.value for family in others])} | {
        f: found == f.value for f in others
    }
    tables: list[Table] = [
        table.subset(rows[family], f"{table.name} {_FAMILY_MARKS[family]}") for family in rows
    ]
    # One polygon among many points is their outline, or a slip, and must not be taken for the blocks.
    is_lone = others == [Family.POLYGONS] and len(tables[1]) == 1 and strays * len(table) > 1
    for part in tables:
        part.origin = table.name
    if is_lone:
        tables[0].name, tables[1].is_spare = table.name, True
    tables[0].notes += table.notes
    return tables
