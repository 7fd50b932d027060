"""TopoJSON: shapes that are lists of shared arcs."""

from typing import Any

import numpy as np
from shapely.geometry.base import BaseGeometry

from solver.arrays import Floats
from storage.readers.basics import limits
from storage.readers.formats.shapes import UNREADABLE, collect, from_geojson

_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
"""How deep in a geometry's "arcs" the lists of arcs lie."""


class Topology:
    """Raises one of `UNREADABLE` if the arcs are broken."""

    def __init__(self, document: dict[str, Any], name: str) -> None:
        self._name = name
        transform = document.get("transform")
        self._scale = np.array(transform["scale"] if transform else 1, dtype=float)
        self._shift = np.array(transform["translate"] if transform else 0, dtype=float)
        arcs = (np.array([spot[:2] for spot in arc], dtype=float).reshape(-1, 2) for arc in document["arcs"])
        # A quantised arc gives each position as a step from the last.
        self._arcs = [self._placed(arc.cumsum(axis=0)) if transform else arc for arc in arcs]
        self._vertices = self._before_this = 0

    def shape(self, geometry: dict[str, Any]) -> BaseGeometry | None:
        self._before_this = self._vertices
        try:
            return self._shape(geometry, 0)
        except UNREADABLE:
            return None

    def _shape(self, geometry: dict[str, Any], depth: int) -> BaseGeometry | None:
        limits.check_nesting(self._name, depth)
        kind = geometry["type"]
        if kind == "GeometryCollection":
            return collect([self._shape(part, depth + 1) for part in geometry["geometries"]])
        if kind in _DEPTHS:
            return from_geojson({"type": kind, "coordinates": self._lines(geometry["arcs"], _DEPTHS[kind])})
        spots = np.array(geometry["coordinates"], dtype=float)[..., :2]
        return from_geojson({"type": kind, "coordinates": self._placed(spots).tolist()})

    def _lines(self, arcs: list[Any], depth: int) -> list[Any]:
        if depth:
            return [self._lines(inner, depth - 1) for inner in arcs]
        # ~n is the arc n backwards. A small file can name one long arc many times, so they are counted first.
        pieces = [self._arcs[number] if number >= 0 else self._arcs[~number][::-1] for number in arcs]
        self._vertices += sum(map(len, pieces))
        limits.check_vertices(self._name, self._vertices - self._before_this, self._vertices)
        positions: list[Any] = np.concatenate([pieces[0], *(piece[1:] for piece in pieces[1:])]).tolist()
        return positions

    def _placed(self, positions: Floats) -> Floats:
        return np.asarray(positions * self._scale + self._shift, dtype=np.float64)
