"""Where in a shape on the page a label can go."""

import math
from itertools import compress

import numpy as np
import shapely

from printing.drawing.paper import Box
from solver.arrays import XY, Shapes

_AROUND = (0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)

Room = tuple[list[XY], float]
"""Places for a label in what shows of a shape, and the radius of the roomiest."""


def rooms_within(frame: Box, shapes: Shapes, least: float = 0) -> list[Room]:
    """With `least`, the smallest radius that is of any use, a narrow shape offers only its middle."""
    rooms: list[Room] = [([], 0.0)] * len(shapes)
    if not len(shapes):
        return rooms
    seen = shapely.clip_by_rect(shapes, *frame)
    areas, lengths = shapely.area(seen), shapely.length(seen)
    # No circle in a convex shape is wider than this, and slivers at the frame's edge are many.
    shown = np.flatnonzero(2 * areas > least * lengths)
    seen = seen[shown]
    # The middle looks best, and is quickly found. The widest circle is sought only where it is cramped.
    centres = shapely.centroid(seen)
    radii = shapely.distance(shapely.boundary(seen), centres) * shapely.contains(seen, centres)
    cramped = radii < 0.9 * areas[shown] / lengths[shown]
    if cramped.any():
        widest = shapely.maximum_inscribed_circle(seen[cramped], 1.5)
        centres[cramped], radii[cramped] = shapely.get_point(widest, 0), shapely.length(widest)
    for index, shape, (x, y), radius in zip(
        shown.tolist(), seen, shapely.get_coordinates(centres).tolist(), radii.tolist(), strict=True
    ):
        step = min(radius / 2 + 3, 18)
        spots = [(x + step * east, y + step * north) for east, north in _AROUND]
        if step * math.sqrt(2) >= radius:
            spots = spots[:1] if least else list(compress(spots, shapely.contains_xy(shape, spots)))
        rooms[index] = spots, radius
    return rooms
