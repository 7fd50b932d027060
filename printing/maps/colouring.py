"""Colours for territories, on paper and on screen. They are shared, but not with a neighbour."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

_K = TypeVar("_K", bound=Hashable)
_C = TypeVar("_C", bound=Hashable)


def colour_graph(
    neighbours: Mapping[_K, Iterable[_K]], palette: Sequence[_C], earlier: Mapping[_K, _C] | None = None
) -> dict[_K, _C]:
    """Greedy, in the order given, but those with an earlier colour first.

    Each takes the colour that fewest neighbours have: its earlier one if it can, or else the least used.
    """
    kept = {name: colour for name, colour in (earlier or {}).items() if colour in palette}
    colours: dict[_K, _C] = {}
    uses: Counter[_C] = Counter()
    for name in sorted(neighbours, key=lambda name: name not in kept):
        beside = Counter(colours.get(other) for other in neighbours[name])
        ranks = {colour: (beside[colour], colour != kept.get(name), uses[colour]) for colour in palette}
        colours[name] = min(ranks, key=ranks.__getitem__)
        uses[colours[name]] += 1
    return colours
