"""Which links are rides, and what they cost.

A settlement is the blocks that hang together by gaps of at most `RIDE_M`. With no longest walk it is walked,
however large, and only the long links across open country are rides.
"""

from collections.abc import Sequence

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
_RIDDEN_SHARE = 4 / 30
"""What a metre by vehicle costs against one on foot. It is fixed, so that no change of pace moves a route."""


def as_walked(metres: Floats, longest_walk_m: float | None) -> Floats:
    """Price links in metres of walking. A ride costs the longest walk, and a share of the rest.

    A longer link never costs less, so the search gains nothing by stretching a walk into a ride.
    """
    if longest_walk_m is None:
        return metres
    return np.minimum(metres, longest_walk_m + (metres - longest_walk_m) * _RIDDEN_SHARE)


def split_by_walk(settlements: Ints, places: Sequence[Floats], longest_walk_m: float) -> Ints:
    """Renumber the places' settlements, so that those too far apart to walk between share none."""
    hulls = shapely.convex_hull([shapely.multipoints(points) for points in places])
    one, other = STRtree(hulls).query(hulls, predicate="dwithin", distance=longest_walk_m)
    together = settlements[one] == settlements[other]
    one, other, numbers = one[together], other[together], np.arange(len(places))
    # Each place takes the least number of its neighbours, until all that hang together have the same.
    while (numbers[other] < numbers[one]).any():
        np.minimum.at(numbers, one, numbers[other])
        numbers = numbers[numbers]
    return np.where(settlements == OPEN_COUNTRY, OPEN_COUNTRY, numbers)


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
