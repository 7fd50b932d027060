"""The lines of an import's report."""

from dataclasses import dataclass

import shapely
from shapely.geometry.base import BaseGeometry

from solver.arrays import XY
from solver.messages import Message


@dataclass(frozen=True, slots=True)
class Note:
    message: Message
    file: str = ""
    rows: tuple[int, ...] = ()
    """A spreadsheet's own row numbers, or a layer's features counted from 1."""
    place: XY | None = None
    warning: bool = True
    """False for what is merely good to know."""
    key: str = ""
    """Of the block that the note is about."""
    blocks: tuple[str, ...] = ()
    """The keys to show on the map, where it is about many."""


def place_of(shape: BaseGeometry | None) -> XY | None:
    """A spot to show for a shape, even a broken one."""
    if shape is None or shape.is_empty:
        return None
    spot = shape.representative_point() if shape.is_valid else shape
    x, y = shapely.get_coordinates(spot)[0]
    return float(x), float(y)
