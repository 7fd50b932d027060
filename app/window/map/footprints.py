"""A stretch is only a line. The map shows it as the part of its block that is nearest to it."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.town import Block
from solver.units import Stretch

_SEEDS = 400


def slices_of(block: Block, stretches: Sequence[Stretch]) -> list[BaseGeometry]:
    step = sum(stretch.shape.length for stretch in stretches) / _SEEDS
    seeds: dict[tuple[float, ...], int] = {}
    for number, stretch in enumerate(stretches):
        count = int(stretch.shape.length / step) + 1
        along = shapely.line_interpolate_point(
            stretch.shape, (np.arange(count) + 0.5) / count, normalized=True
        )
        seeds |= dict.fromkeys(map(tuple, shapely.get_coordinates(along).round(2).tolist()), number)
    diagram = shapely.voronoi_polygons(shapely.multipoints(list(seeds)), extend_to=block.shape, ordered=True)
    cells, owners = shapely.make_valid(shapely.get_parts(diagram)), np.array(list(seeds.values()))
    slices = (shapely.union_all(cells[owners == number]) & block.shape for number in range(len(stretches)))
    return [
        each.buffer(0) if each.area else stretch.shape.buffer(1)
        for each, stretch in zip(slices, stretches, strict=True)
    ]
