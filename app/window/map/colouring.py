"""Few colours are safe for colour blindness, so territories share them, though not with a neighbour."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping
from typing import TypeVar

import numpy as np

from app.window.kit.theme import theme
from app.window.map.geometry import block_geometry
from printing.maps.colouring import colour_graph
from solver.town import Town

K = TypeVar("K", bound=Hashable)


def colour_territories(
    town: Town, territories: Mapping[K, Collection[str]], earlier: Mapping[K, str] | None = None
) -> dict[K, str]:
    """A colour for each set of block keys. Each keeps its earlier colour unless a neighbour has it."""
    names = list(territories)
    beside = _neighbours(town, list(territories.values()))
    graph = {name: [names[other] for other in beside[number]] for number, name in enumerate(names)}
    return colour_graph(graph, theme().territories, earlier)


def _neighbours(town: Town, territories: list[Collection[str]]) -> dict[int, set[int]]:
    blocks = block_geometry(town)
    owners = np.full(len(blocks.keys), -1)
    for number, keys in enumerate(territories):
        owners[blocks.indexes(keys)] = number
    one, other = owners[blocks.neighbours]
    apart = (one != other) & (one >= 0) & (other >= 0)
    neighbours = defaultdict(set)
    for pair in set((one[apart] * len(territories) + other[apart]).tolist()):
        # Both ways: a point that stands far apart reaches others that do not reach it.
        first, second = divmod(pair, len(territories))
        neighbours[first].add(second)
        neighbours[second].add(first)
    return neighbours
