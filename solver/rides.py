"""Which links are rides: the long ones across open country.

A settlement is the blocks that hang together by gaps of at most `RIDE_M`. It is walked, however large.
"""

import numpy as np
import shapely
from shapely import STRtree

from solver.arrays import Bools, Floats, Ints
from solver.memo import by_identity
from solver.town import Block, Layer, Town

RIDE_M = 1500.0
OUTSKIRTS_M = 300.0
"""A point this near to a block belongs to its settlement."""
OPEN_COUNTRY = -1

_CELL_M = 250.0


def are_rides(town: Town, starts: Floats, ends: Floats) -> Bools:
    """Whether the link between each two points is a ride, where rides are on. The arguments broadcast.

    It is if they are over `RIDE_M` apart in a straight line, and do not lie in one settlement.
    """
    here, there = (
        settlements_at(town, side.reshape(-1, 2)).reshape(side.shape[:-1]) for side in (starts, ends)
    )
    far = np.linalg.norm(ends - starts, axis=-1) > RIDE_M
    return far & ((here != there) | (here == OPEN_COUNTRY))


def settlements_at(town: Town, points: Floats, reach: float = OUTSKIRTS_M) -> Ints:
    """The number of the settlement that has a block within reach of each point, or `OPEN_COUNTRY`."""
    numbers = np.full(len(points), OPEN_COUNTRY)
    if town.blocks:
        near, block = town.blocks.tree.query_nearest(shapely.points(points), reach, all_matches=False)
        numbers[near] = _settlements(town.blocks)[block]
    return numbers


@by_identity(2)
def _settlements(blocks: Layer[Block]) -> Ints:
    """Each block's. Those in touching cells of a coarse grid hang together, which leaves few to measure."""
    cells = np.floor(shapely.bounds(blocks.shapes) / _CELL_M) + np.array([0, 0, 1, 1])
    cells, cell_of_block = np.unique(cells, axis=0, return_inverse=True)
    boxes = shapely.box(*cells.T)
    patches = STRtree(shapely.get_parts(shapely.union_all(boxes)))
    patch_of_block = patches.nearest(shapely.centroid(boxes))[cell_of_block.ravel()]

    if len(patches) == 1:
        return patch_of_block
    import networkx as nx  # It takes as long to load as a small town takes to solve.

    order = np.argsort(patch_of_block, kind="stable")
    parts, owners = shapely.get_parts(blocks.shapes[order], return_index=True)
    built = shapely.multipolygons(parts, indices=patch_of_block[order][owners])
    # Every patch is near itself, and so is a node.
    near: nx.Graph[int] = nx.Graph(
        STRtree(built).query(built, predicate="dwithin", distance=RIDE_M).T.tolist()
    )
    numbers = np.empty(len(built), dtype=np.int64)
    for number, members in enumerate(nx.connected_components(near)):
        numbers[list(members)] = number
    return numbers[patch_of_block]
