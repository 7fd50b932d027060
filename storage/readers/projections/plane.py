"""From a file's coordinates to the project's plane, and the part of the plane that is kept."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Shapes
from storage.projection import Projection
from storage.readers.basics.table import Box
from storage.readers.projections.crs import Placement

SURROUNDINGS_M = 1200
"""How far around the blocks the map is kept: beyond the longest detour that a link makes."""
_FARTHEST_M = 3_500_000
"""From the plane's meridian. All of Mexico fits from any of its towns."""


def centred_on(degrees: Shapes) -> Projection | None:
    """On the median shape, so that neither the order of the rows nor a stray one moves it."""
    corners = shapely.bounds(degrees)[:, :2]
    corners = corners[np.isfinite(corners).all(axis=1)]
    if not len(corners):
        return None
    longitude, latitude = np.quantile(corners, 0.5, axis=0, method="lower")
    return Projection(round(float(longitude), 2), round(float(latitude), 2))


def onto_plane(degrees: Shapes, projection: Projection) -> tuple[Shapes, Bools]:
    """The shapes in metres, and which lie out of reach. Those become None."""
    with np.errstate(invalid="ignore"):
        metres = projection.to_metres(degrees)
        points, owners = shapely.get_coordinates(metres, return_index=True)
    astray = np.zeros(len(metres), dtype=bool)
    astray[owners[~(np.abs(points) <= _FARTHEST_M).all(axis=1)]] = True
    metres[astray] = None
    return metres, astray


def surroundings(shapes: Shapes) -> BaseGeometry:
    """Convex, as a route may join any two of the blocks."""
    corners = shapely.bounds(shapes)[:, [0, 1, 2, 1, 2, 3, 0, 3]].reshape(-1, 2)
    region = shapely.linestrings(corners).convex_hull.buffer(SURROUNDINGS_M, quad_segs=4)
    shapely.prepare(region)
    return region


def own_box(region: BaseGeometry, projection: Projection, placement: Placement) -> Box:
    """A box round a region, in a file's own coordinates."""
    return placement.own_box(projection.to_degrees(shapely.segmentize(region, 10_000)).bounds)


def reaching(shapes: Shapes, box: Box) -> Bools:
    west, south, east, north = shapely.bounds(shapes).T
    return (west <= box[2]) & (east >= box[0]) & (south <= box[3]) & (north >= box[1])
