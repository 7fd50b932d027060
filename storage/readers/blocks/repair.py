"""Makes blocks' shapes valid. A valid shape keeps every vertex."""

import shapely
from shapely import MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry

from solver.messages import Message, msg

SMALLEST_M2 = 0.05
SLIVER_WIDTH_M = 1.0


def repair_block(shape: BaseGeometry | None) -> tuple[Polygon | MultiPolygon | None, Message | None]:
    """A valid polygon, or None, and what was wrong if anything was."""
    if shape is None or shape.is_empty:
        return None, msg("Left out: its shape is missing or cannot be read.")
    fault = None
    if not isinstance(shape, Polygon | MultiPolygon):
        shape = _polygons_in(shape)
        if shape.is_empty:
            return None, msg("Left out: its shape is not a polygon or a closed line.")
    if not shape.is_valid:
        if shapely.is_valid_reason(shape).startswith("Too few points"):
            fault = msg("A ring with too few points was removed.")
        else:
            fault = msg("Its outline crossed or touched itself, and was repaired.")
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    area = shape.area
    if area < SMALLEST_M2:
        return None, msg("Left out: its outline has too few points or encloses no ground.")
    if fault is None and 2 * area < SLIVER_WIDTH_M * shape.length:
        fault = msg("It is a sliver under a metre wide. It was kept: check that it is a block.")
    return simplest(shape), fault


def simplest(shape: Polygon | MultiPolygon) -> Polygon | MultiPolygon:
    if isinstance(shape, Polygon):
        return shape
    parts = [part for part in shape.geoms if not part.is_empty]
    return parts[0] if len(parts) == 1 else MultiPolygon(parts)


def _polygons_in(shape: BaseGeometry) -> MultiPolygon:
    """The polygons of a collection, and the closed lines that stand for polygons."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    rings = (part for part in parts if shapely.is_closed(part) and len(part.coords) > 3)
    return MultiPolygon(
        [part for part in parts if isinstance(part, Polygon)] or [Polygon(r.coords) for r in rings]
    )
