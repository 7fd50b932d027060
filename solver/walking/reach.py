"""Which of a route's points can be walked to at all."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Bools
from solver.walking.network import Network

SEARCH_FOR_A_PLACE_M = 6400.0
SEARCH_FOR_A_POINT_M = 400.0
"""How far to look for a way round to a point, when other points of its place can be reached."""


class Reach(NamedTuple):
    network: Network
    reachable: Bools
    fully_explored: bool
    """Whether the other points are known to be out of reach, however far one walks."""


def reach_places(network: Network) -> Reach:
    """Find the points that join most places, and widen the network while that may join more."""
    growth = 200.0
    while True:
        reachable = _largest_component(network)
        if reachable.all():
            return Reach(network, reachable, True)
        sealed = network.obstacles.sealed(network.points)
        hopeful = ~reachable & ~sealed
        if not hopeful.any() or sealed[reachable].all():
            return Reach(network, reachable, True)
        place_is_missing = np.isin(network.place_of[hopeful], network.place_of[reachable], invert=True).any()
        if growth > (SEARCH_FOR_A_PLACE_M if place_is_missing else SEARCH_FOR_A_POINT_M):
            return Reach(network, reachable, False)
        network = network.over(network.extent.grown(growth))
        growth *= 2


def _largest_component(network: Network) -> Bools:
    everyone = np.arange(len(network.points))
    unseen = np.ones(len(everyone), dtype=bool)
    components = []
    while unseen.any():
        components.append(np.isfinite(network.costs(everyone[unseen][:1], everyone)[0]))
        unseen &= ~components[-1]
    return max(components, key=lambda joined: (len(np.unique(network.place_of[joined])), joined.sum()))
