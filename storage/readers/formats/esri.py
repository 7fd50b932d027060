"""The shapes and the projection of Esri JSON, as ArcGIS and its servers write it."""

from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from storage.readers.formats import shapes

_FIRST_ESRI_CODE = 32768


def from_esri(geometry: object) -> BaseGeometry | None:
    """None if it cannot be read, as with true curves."""
    if not isinstance(geometry, dict):
        return geometry if isinstance(geometry, BaseGeometry) else None
    try:
        if "rings" in geometry:
            return _polygons([shapes.polygon([ring]) for ring in geometry["rings"]])
        if "paths" in geometry:
            return shapes.collect([shapes.line(path) for path in geometry["paths"]])
        spots = geometry["points"] if "points" in geometry else [[geometry["x"], geometry["y"]]]
        return shapes.collect([shapes.point(spot) for spot in spots])
    except shapes.UNREADABLE:
        return None


def _polygons(rings: list[Any]) -> BaseGeometry | None:
    """Holes should run anticlockwise, but not every writer knows: a ring inside one other is its hole."""
    if len(rings) < 2:
        return shapes.collect(rings)
    inner, outer = shapely.STRtree(rings).query(shapely.point_on_surface(rings), "within")
    around: list[list[int]] = [[] for _ in rings]
    for ring, other in zip(inner.tolist(), outer.tolist(), strict=True):
        if rings[other].area > rings[ring].area:
            around[ring].append(other)
    holes: dict[int, list[Any]] = {at: [] for at, others in enumerate(around) if len(others) % 2 == 0}
    for at, others in enumerate(around):
        if at not in holes:
            holes[min(others, key=lambda other: rings[other].area)].append(rings[at].exterior)
    return shapes.collect([shapely.Polygon(rings[at].exterior, own) for at, own in holes.items()])


def esri_crs(reference: object) -> str | None:
    if not isinstance(reference, dict):
        return None
    code = str(reference.get("latestWkid") or reference.get("wkid") or "")
    if code.isdecimal() and len(code) < 9:
        return f"{'ESRI' if int(code) >= _FIRST_ESRI_CODE else 'EPSG'}:{code}"
    return str(reference["wkt"]) if reference.get("wkt") else None
