"""The lines of an import's report."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import shapely
from shapely.geometry.base import BaseGeometry

from solver.arrays import XY
from solver.messages import Message
from solver.town import Unit
from solver.units import PointUnit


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
    option: str = ""
    """The option that changes what it tells of. Only the command line names it."""
    of_point: bool = False
    """Whether `key` is a point's."""


def about(note: Note, blocks: Iterable[Unit | None]) -> Note:
    """The note, linked to the map."""
    found = [block for block in blocks if block is not None]
    if not found:
        return note
    note = replace(note, place=place_of(found[0].shape))
    keys = tuple(block.key for block in found)
    if len(keys) > 1:
        return replace(note, blocks=keys)
    return replace(note, key=keys[0], of_point=isinstance(found[0], PointUnit))


def place_of(shape: BaseGeometry | None) -> XY | None:
    """A spot to show for a shape, even a broken one."""
    if shape is None or shape.is_empty:
        return None
    spot = shape.representative_point() if shape.is_valid else shape
    x, y = shapely.get_coordinates(spot)[0]
    return float(x), float(y)
