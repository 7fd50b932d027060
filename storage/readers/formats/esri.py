"""The shapes and the projection of Esri JSON, as ArcGIS and its servers write it."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from storage.readers.formats import shapes

_FIRST_ESRI_CODE = 32768


def from_esri(geometry: object, transform: Any = None) -> BaseGeometry | None:
    """Read a shape, on the grid of `transform` if it is quantised. Return None for true curves or damage."""
    if not isinstance(geometry, dict):
        return geometry if isinstance(geometry, BaseGeometry) else None
    try:
        if "rings" in geometry:
            return _polygons([shapes.polygon([_placed(ring, transform)]) for ring in geometry["rings"]])
        if "paths" in geometry:
            return shapes.collect([shapes.line(_placed(path, transform)) for path in geometry["paths"]])
        spots = geometry["points"] if "points" in geometry else [[geometry["x"], geometry["y"]]]
        return shapes.collect([shapes.point(spot) for spot in _placed(spots, transform)])
    except shapes.UNREADABLE:
        return None


def _placed(spots: Any, transform: Any) -> Any:
    """Take positions off a grid, where each after the first is a step from the one before."""
    if transform is None:
        return spots
    cells = np.array([spot[:2] for spot in spots], dtype=float).cumsum(axis=0)
    upwards = 1 if transform.get("originPosition") in ("lowerLeft", "bottomLeft") else -1
    scale, origin = (np.array(transform[name][:2], dtype=float) for name in ("scale", "translate"))
    return cells * scale * (1, upwards) + origin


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
