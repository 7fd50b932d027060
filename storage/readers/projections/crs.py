"""A layer's own projection: reading it, doubting it, and finding another."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.enums import TransformDirection
from pyproj.exceptions import ProjError
from pyproj.network import set_network_enabled  # type: ignore[attr-defined]

from solver.arrays import XY, Floats, Shapes
from solver.errors import InputError
from solver.messages import Message, msg
from storage.readers.basics.layers import LayerError, SourceLayer, Use
from storage.readers.basics.notes import Note
from storage.readers.basics.table import WGS84, Box, Family, Table
from storage.readers.values import vocabulary
from storage.readers.values.keys import CVEGEO

_MEXICO = (-119.0, 14.0, -86.0, 33.5)
_AREA_OF_USE_MARGIN_DEG = 12
"""People stretch a UTM zone over its neighbours."""
_LARGEST_BLOCK_DEG = 1.0
_OPENS_FILES = re.compile(
    r"grids\s*=\s*(?!@null\b)|\+(init|file|model)\s*=\s*(?!epsg:)|PARAMETERFILE", re.IGNORECASE
)

# An environment variable could otherwise make PROJ download grids.
set_network_enabled(False)


class ProjectionError(LayerError):
    """The user must say which projection a table is in."""

    def __init__(self, table: Table, cause: Message) -> None:
        advice = msg(
            "Give the right projection with --crs, such as EPSG:6372 for INEGI's files or "
            "EPSG:32614 for UTM zone 14."
        )
        super().__init__(table, cause, advice)


@dataclass(frozen=True)
class Placement:
    """How a table's coordinates become longitude and latitude."""

    crs: CRS
    swapped: bool = False
    note: Note | None = None

    def to_degrees(self, shapes: Shapes) -> Shapes:
        return shapely.transform(shapes, self.points_to_degrees)

    def points_to_degrees(self, points: Floats) -> Floats:
        """Infinite where a point is not on the Earth: with NaN, a ring could not close."""
        x, y = points.T[::-1] if self.swapped else points.T
        degrees = np.column_stack(_to_wgs84(self.crs).transform(x, y))
        degrees[~(np.abs(degrees) <= (360, 90)).all(axis=1)] = np.inf
        return degrees

    def own_box(self, degrees: Box) -> Box:
        west, south, east, north = _to_wgs84(self.crs).transform_bounds(
            *degrees, direction=TransformDirection.INVERSE
        )
        return (south, west, north, east) if self.swapped else (west, south, east, north)


@lru_cache(maxsize=32)
def _to_wgs84(crs: CRS) -> Transformer:
    return Transformer.from_crs(crs, WGS84, always_xy=True)


@lru_cache(maxsize=32)
def parse_crs(text: str) -> CRS | None:
    """None for what is no projection of the Earth, or would make PROJ open a file."""
    if _OPENS_FILES.search(text):
        return None
    try:
        crs = CRS.from_user_input(re.sub(r"(?i)^\+init=", "", text.strip()))
        _to_wgs84(crs)
    except (ProjError, ValueError, RecursionError):
        return None
    return crs if crs.is_geographic or crs.is_projected else None


def place_layer(layer: SourceLayer) -> Placement:
    """Raises `ProjectionError` unless the projection is known and fits the coordinates."""
    table = layer.table
    middle, size = _typical_shape(table)
    x, y = map(abs, middle)
    small = size < _LARGEST_BLOCK_DEG or table.family is not Family.POLYGONS
    like_degrees = small and max(x, y) <= 180 and min(x, y) <= 90
    named, note = layer.crs or table.crs, None
    if named is None:
        if not like_degrees:
            raise ProjectionError(
                table, msg("{file} does not say which projection it is in.", file=table.name)
            )
        named = WGS84
        note = table.note(
            msg("It names no projection. Its coordinates were taken as longitude and latitude.")
        )
    crs = parse_crs(named)
    if crs is None:
        cause = msg("The projection of {file} is not a known one: {name}.", file=table.name, name=named[:60])
        raise ProjectionError(table, cause)
    swapped = crs.is_geographic and like_degrees and y > 90
    if swapped:
        note = table.note(msg("Its coordinates have the latitude first, and were read that way."))
    placement = Placement(crs, swapped, note)
    longitude, latitude = placement.points_to_degrees(np.array([middle]))[0]
    fits = like_degrees if crs.is_geographic else not (like_degrees and size < 0.1)
    if not (fits and _is_plausible((longitude, latitude), crs, layer)):
        cause = msg(
            "The coordinates of {file}, such as {x:.8g}, {y:.8g}, do not fit the projection {name}.",
            file=table.name,
            x=middle[0],
            y=middle[1],
            name=crs.name,
        )
        raise ProjectionError(table, cause)
    return placement


def _typical_shape(table: Table) -> tuple[XY, float]:
    """The median place and size of the shapes, which a few stray rows do not move."""
    boxes = shapely.bounds(table.sample.shapes)
    if not np.isfinite(boxes).all(axis=1).any():
        boxes = shapely.bounds(table.shapes)
    boxes = boxes[np.isfinite(boxes).all(axis=1)]
    if not len(boxes):
        raise InputError(msg("{file} has no shapes.", file=table.name))
    x, y = np.quantile(boxes[:, :2], 0.5, axis=0, method="lower")
    return (float(x), float(y)), float(np.median((boxes[:, 2:] - boxes[:, :2]).max(axis=1)))


def _is_plausible(degrees: XY, crs: CRS, layer: SourceLayer) -> bool:
    key = layer.fields.get(Use.KEY, "")
    if vocabulary.matching([key], ["cvegeo"]) and any(map(CVEGEO.fullmatch, layer.table.sample.column(key))):
        # No state has a code above 32, so other keys are made up.
        real = all("01" <= value[:2] <= "32" for value in layer.table.sample.column(key) if value)
        if real and layer.crs is None and crs.is_projected and not _is_within(degrees, _MEXICO, 0):
            return False
    area = crs.area_of_use
    return _is_within(degrees, area.bounds if area else (-180, -90, 180, 90), _AREA_OF_USE_MARGIN_DEG)


def _is_within(degrees: XY, box: Box, margin: float) -> bool:
    west, south, east, north = box
    across = west > east or west - margin <= degrees[0] <= east + margin
    return across and south - margin <= degrees[1] <= north + margin
