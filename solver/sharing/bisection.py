"""A first partition, by cutting the town in two again and again."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.progress import Progress
from solver.sharing.graph import Graph

_DIRECTIONS = 8


def bisect(
    graph: Graph, hours: Floats, targets: Floats, homes: Floats, turn: float, progress: Progress
) -> Ints:
    """Each node's territory, with hours near the targets.

    A territory tends to its home, if that is not NaN. Another `turn`, from 0 to 1, gives other cuts.
    """
    angles = (np.arange(_DIRECTIONS) + turn) * np.pi / _DIRECTIONS
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    owners = np.zeros(len(graph), dtype=np.int64)
    waiting = [(graph, np.arange(len(graph)), np.arange(len(targets)))]
    while waiting:
        progress.check()
        part, nodes, territories = waiting.pop()
        if len(territories) == 1 or len(nodes) <= len(territories):
            owners[nodes] = np.resize(territories, len(nodes))
            continue
        cuts = (_cut(part, hours[nodes], targets[territories], homes[territories], way) for way in directions)
        _, sides, territory_sides = min(cuts, key=lambda cut: cut[0])
        for side in (0, 1):
            kept = sides == side
            waiting.append((part.of_nodes(kept), nodes[kept], territories[territory_sides == side]))
    return owners


def _cut(
    graph: Graph, hours: Floats, targets: Floats, homes: Floats, way: Floats
) -> tuple[float, Ints, Ints]:
    """The cost of the best cut across a direction, and the side that each node and territory falls on."""
    along = graph.centres @ way
    territories = np.argsort(np.nan_to_num(homes @ way, nan=np.median(along)), kind="stable")
    portions = np.cumsum(targets[territories])[:-1] / targets.sum()
    sides = _straight_cut(graph, hours, portions, np.argsort(along, kind="stable"))
    sides = graph.mended(sides, graph.largest_pieces(sides))
    # Mending moves hours across the cut, and whole territories can follow them.
    errors = np.abs(portions - hours[sides == 0].sum() / hours.sum())
    count, first = len(targets), int(np.argmin(errors)) + 1
    diameter = np.sqrt(len(graph))
    border = graph.contacts[~graph.inner_edges(sides)].sum()
    # Open ground costs no border, yet a town should not be cut lengthwise along it.
    lengthwise = diameter / 2 * np.sqrt(graph.centres.var(axis=0).sum() / (along.var() + 1))
    uneven = 3 * diameter * errors[first - 1] * np.sqrt(count)
    cost = (border + lengthwise + uneven) / np.sqrt(first * (count - first))
    return cost, sides, (np.argsort(territories) >= first).astype(np.int64)


def _straight_cut(graph: Graph, hours: Floats, portions: Floats, order: Ints) -> Ints:
    """The shortest border that leaves the hours of a third to two thirds of the territories behind it."""
    count = len(portions) + 1
    fewest = (count + 1) // 3
    behind = np.arange(fewest, count - fewest + 1)
    places = np.searchsorted(np.cumsum(hours[order]) - hours[order] / 2, portions[behind - 1] * hours.sum())
    places = np.clip(places, behind, len(graph) - count + behind)
    ranks = np.argsort(order)
    opened, closed = (np.bincount(end, graph.contacts, len(graph)) for end in np.sort(ranks[graph.pairs]).T)
    borders = np.cumsum(opened - closed)[places - 1]
    return (ranks >= places[np.argmin(borders / np.sqrt(behind * (count - behind)))]).astype(np.int64)
