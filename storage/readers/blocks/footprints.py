"""Buildings and plots, which are polygons too, and no blocks."""

import numpy as np
import shapely

from solver.arrays import Shapes
from storage.readers.basics.table import Table
from storage.readers.values import titles, vocabulary

_BUILDING_M2 = 450
"""A layer whose usual shape is smaller is unlikely to be one of blocks."""
_ENOUGH_SHAPES = 5


def are_buildings(table: Table) -> bool:
    """By the layer's name, or by a field that most rows fill in."""
    marks = vocabulary.matching(
        table.fields, ["building|edificio|(?:no|num|numero|cod|cve)?(?:lote|predio|parcela)"]
    )
    filled = (sum(text not in ("", "no", "0") for text in table.sample.column(field)) for field in marks)
    is_marked = any(2 * count > len(table.sample) for count in filled) and not titles.names_blocks(table.name)
    return is_marked or titles.names_buildings(table.name)


def are_as_small_as_buildings(shapes: Shapes) -> bool:
    """For shapes in metres."""
    return len(shapes) >= _ENOUGH_SHAPES and bool(np.median(shapely.area(shapes)) < _BUILDING_M2)
