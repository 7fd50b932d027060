"""The way to a block inside another, where a street leads there."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely import LineString, Polygon

from solver.progress import Progress
from solver.town import Block, Town
from solver.walking.extent import Extent
from solver.walking.network import Link, Network
from solver.walking.obstacles import BESIDE_BLOCK_M
from solver.walking.places import Place

_LANE_HALF_WIDTH_M = 5.0
_LONGEST_DETOUR_M = 400.0


def by_street(town: Town, link: Link, containers: Sequence[Polygon], progress: Progress) -> Link:
    """An access link again, along the streets inside the blocks that it crosses. Unchanged if none serves.

    The straight way across an enclosing block most often runs through houses or a walled estate.
    """
    ends, line = link.path[[0, -1]], LineString(link.path)
    cut_open = {container: _cut_open(town, container) for container in containers}
    if not any(shape.intersects(line) for shape in cut_open.values() if shape is not None):
        return link
    extent = Extent.around(link.path, _LONGEST_DETOUR_M / 2)
    parts = shapely.get_parts([block.shape for block in town.blocks.near(extent.polygon, BESIDE_BLOCK_M)])
    opened = town.with_blocks(
        Block(str(index), cut_open.get(part) or part) for index, part in enumerate(parts)
    )
    network = Network(opened, extent, [Place(end[None]) for end in ends], progress)
    if network.cost(0, 1) > line.length + _LONGEST_DETOUR_M:
        return link
    return replace(network.link(0, 1), through_container=True)


def _cut_open(town: Town, container: Polygon) -> Polygon | None:
    """Without its streets, or the ground beside the blocks within it. None if no street runs into it."""
    inside = container.buffer(-2 * _LANE_HALF_WIDTH_M)
    if not (streets := [street.shape for street in town.streets.near(inside)]):
        return None
    near = shapely.get_parts([block.shape for block in town.blocks.near(container)])
    within = near[shapely.area(near) < container.area]
    within = within[shapely.contains(Polygon(container.exterior), shapely.point_on_surface(within))]
    lanes = shapely.buffer(streets, _LANE_HALF_WIDTH_M, quad_segs=2)
    return container.difference(
        shapely.union_all(np.append(lanes, shapely.buffer(within, BESIDE_BLOCK_M, quad_segs=2)))
    )
