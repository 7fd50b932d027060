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


def _neighbours(town: Town, territories: list[Collection[str]]) -> dict[int, list[int]]:
    blocks = block_geometry(town)
    owners = np.full(len(blocks.keys), -1)
    for number, keys in enumerate(territories):
        owners[blocks.indexes(keys)] = number
    # A point that stands far apart is the neighbour of others that are not near enough to be its own.
    one, other = owners[np.hstack([blocks.neighbours, blocks.neighbours[::-1]])]
    apart = (one != other) & (one >= 0) & (other >= 0)
    neighbours = defaultdict(list)
    for pair in set((one[apart] * len(territories) + other[apart]).tolist()):
        neighbours[pair // len(territories)].append(pair % len(territories))
    return neighbours
