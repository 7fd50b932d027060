"""Few colours are safe for colour blindness, so territories share them, though not with a neighbour."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Mapping
from typing import TypeVar

import numpy as np

from app.window.kit.theme import theme
from app.window.map.geometry import block_geometry
from solver.town import Town

K = TypeVar("K", bound=Hashable)


def colour_territories(
    town: Town, territories: Mapping[K, Collection[str]], earlier: Mapping[K, str] | None = None
) -> dict[K, str]:
    """A colour for each set of block keys. Each keeps its earlier colour unless a neighbour has it."""
    palette = theme().territories
    kept = {name: colour for name, colour in (earlier or {}).items() if colour in palette}
    names = list(territories)
    neighbours = _neighbours(town, list(territories.values()))
    colours: dict[K, str] = {}
    uses: Counter[str] = Counter()
    for number, name in sorted(enumerate(names), key=lambda entry: entry[1] not in kept):
        beside = Counter(colours.get(names[other]) for other in neighbours[number])
        ranks = {colour: (beside[colour], colour != kept.get(name), uses[colour]) for colour in palette}
        colours[name] = min(ranks, key=ranks.__getitem__)
        uses[colours[name]] += 1
    return colours


def _neighbours(town: Town, territories: list[Collection[str]]) -> dict[int, list[int]]:
    blocks = block_geometry(town)
    owners = np.full(len(blocks.keys), -1)
    for number, keys in enumerate(territories):
        owners[blocks.indexes(keys)] = number
    one, other = owners[blocks.neighbours]
    apart = (one != other) & (one >= 0) & (other >= 0)
    neighbours = defaultdict(list)
    for pair in set((one[apart] * len(territories) + other[apart]).tolist()):
        neighbours[pair // len(territories)].append(pair % len(territories))
    return neighbours
