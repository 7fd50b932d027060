"""The plane that a project works on: a transverse Mercator centred on its first blocks."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import shapely
from pyproj import CRS, Transformer
from shapely.geometry.base import BaseGeometry

from solver.arrays import XY, Shapes

EARTH_RADIUS_M = 6_371_000

G = TypeVar("G", bound=BaseGeometry | Shapes)


@dataclass(frozen=True)
class Projection:
    longitude: float
    latitude: float

    @cached_property
    def crs(self) -> CRS:
        return CRS(f"+proj=tmerc +lon_0={self.longitude!r} +lat_0={self.latitude!r} +ellps=WGS84")

    @cached_property
    def _from_degrees(self) -> Transformer:
        return Transformer.from_crs(4326, self.crs, always_xy=True)

    @cached_property
    def _to_degrees(self) -> Transformer:
        return Transformer.from_crs(self.crs, 4326, always_xy=True)

    def to_metres(self, shapes: G) -> G:
        """From WGS84 longitude and latitude."""
        return reproject(shapes, self._from_degrees)

    def to_degrees(self, shapes: G) -> G:
        return reproject(shapes, self._to_degrees)

    def point_in_degrees(self, point: XY) -> XY:
        """Longitude and latitude."""
        return self._to_degrees.transform(*point)

    def ground_scale(self, point: XY) -> float:
        """Ground metres for each metre of the plane, which stretches 0.1% at 285 km from its meridian."""
        return 1 / math.cosh(point[0] / EARTH_RADIUS_M)


def reproject(shapes: G, transformer: Transformer) -> G:
    return shapely.transform(shapes, transformer.transform, interleaved=False)
