"""Quick, compact groups for blocks that come with no area."""

import math
from collections.abc import Iterable

import numpy as np
import shapely

from solver.arrays import Bools, Floats
from solver.town import Block

BLOCKS_IN_A_GROUP = 40
LAPS_IN_A_GROUP_M = 20_000
EMPTY_BAND_M = 1000
"""No group spans a band of empty land this wide, so villages keep apart."""


def group_blocks(blocks: Iterable[Block]) -> list[tuple[str, ...]]:
    """The keys of each group of a walkable size, from north to south and from west to east."""
    blocks = sorted(blocks, key=lambda block: block.key)
    if not blocks:
        return []
    shapes = np.array([block.shape for block in blocks], dtype=object)
    boxes = shapely.bounds(shapes)
    sizes = np.clip(shapely.length(shapes) / LAPS_IN_A_GROUP_M, 1 / BLOCKS_IN_A_GROUP, 1)
    groups = []
    waiting = [np.arange(len(blocks))]
    while waiting:
        members = waiting.pop()
        first = _before_empty_band(boxes[members])
        if first is None:
            first = _first_half(boxes[members], sizes[members])
        if first is None:
            groups.append(tuple(blocks[index].key for index in members))
        else:
            waiting += [members[~first], members[first]]
    return groups


def _before_empty_band(boxes: Floats) -> Bools | None:
    west, south, east, north = boxes.T
    for starts, ends in ((-north, -south), (west, east)):
        order = np.argsort(starts, kind="stable")
        widths = starts[order][1:] - np.maximum.accumulate(ends[order])[:-1]
        bands = np.flatnonzero(widths > EMPTY_BAND_M)
        if bands.size:
            return starts <= starts[order[bands[bands.size // 2]]]
    return None


def _first_half(boxes: Floats, sizes: Floats) -> Bools | None:
    """Cuts across the longer extent, leaving a whole number of groups on each side."""
    count = math.ceil(round(sizes.sum(), 6))
    if count < 2:
        return None
    east, north = ((boxes[:, :2] + boxes[:, 2:]) / 2).T
    order = np.argsort(east if east.std() > north.std() else -north, kind="stable")
    middles = np.cumsum(sizes[order]) - sizes[order] / 2
    cut = np.clip(np.searchsorted(middles, sizes.sum() * (count // 2) / count), 1, len(order) - 1)
    first = np.zeros(len(order), dtype=bool)
    first[order[:cut]] = True
    return first
