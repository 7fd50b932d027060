"""Fewer start points on curves, so that a table stays small however finely the blocks are drawn."""

import numpy as np
import shapely

from solver.arrays import Floats, Ints

NEIGHBOURS = 4
"""Each group keeps its point nearest to each of this many others."""


def thin(groups: list[Ints], positions: Floats, budget: int) -> list[Ints]:
    """About `budget` points in all: those that face a neighbour, and those that give an outline its shape."""
    rings = [positions[points] for points in groups]
    kept = _facing(rings)
    outlines = np.array([shapely.linestrings(np.vstack([ring, ring[:1]])) for ring in rings])
    spare = max(budget - sum(map(len, kept)), 3 * len(rings))
    # Douglas and Peucker's simplification, ever coarser until the outlines fit what is left of the budget.
    tolerance = 0.25
    while True:
        simple = shapely.simplify(outlines, tolerance, preserve_topology=False)
        if shapely.get_num_points(simple).sum() - len(rings) <= spare:
            break
        tolerance *= 1.3
    for indexes, ring, outline in zip(kept, rings, simple, strict=True):
        indexes.update(_nearest(ring, point) for point in shapely.get_coordinates(outline))
    return [points[sorted(indexes)] for points, indexes in zip(groups, kept, strict=True)]


def _facing(rings: list[Floats]) -> list[set[int]]:
    """The points of each ring that are nearest to its neighbours, where short links are likeliest."""
    clouds = np.array([shapely.multipoints(ring) for ring in rings])
    boxes = shapely.envelope(clouds)
    kept: list[set[int]] = [set() for _ in rings]
    for one, box in enumerate(boxes):
        # Boxes are cheap to measure, and pick those worth measuring in full.
        near = np.argsort(shapely.distance(box, boxes), kind="stable")[: 3 * NEIGHBOURS]
        near = near[near != one]
        bridges = shapely.shortest_line(clouds[one], clouds[near])
        for index in np.argsort(shapely.length(bridges), kind="stable")[:NEIGHBOURS]:
            for group, end in zip((one, near[index]), shapely.get_coordinates(bridges[index]), strict=True):
                kept[group].add(_nearest(rings[group], end))
    return kept


def _nearest(ring: Floats, point: Floats) -> int:
    return int(np.abs(ring - point).sum(axis=1).argmin())
