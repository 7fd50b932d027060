"""A newer version of the map redraws the work that was chosen. It does not choose more."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.town import LAYERS, Block, Town, Unit
from solver.units import PointUnit
from storage.readers import Contents
from storage.readers.projections.plane import surroundings
from storage.readers.values.keys import CVEGEO, LOCALITY_LENGTH


def blocks_to_visit(town: Town, visited: Collection[str], contents: Contents) -> set[str]:
    """Choose the blocks of a newer version that are work. Those that inherit work are added later."""
    keys = {block.key for block in contents.blocks}
    if contents.sample or not visited:
        return keys
    areas = {town.units[key].area for key in visited}
    left_out = (town.by_key[key] for key in keys & town.by_key.keys() if key not in visited)
    # A project that visits only some blocks of its areas, or only points, gains no block.
    if any(block.area in areas for block in left_out):
        return keys.intersection(visited)
    before = _forerunners(town, contents.blocks)
    # A file that has none of the work was brought for its own ground.
    if contents.only or not any(key in visited for key in before.values()):
        return keys
    ours = _areas_of_work(town, visited, contents.blocks, before)
    new = (block for block in contents.blocks if block.area in ours)
    return keys.intersection(visited) | {
        b.key for b in new if b.key not in before or before[b.key] in visited
    }


def near_the_work(
    town: Town, visited: Collection[str], contents: Contents, wanted: Collection[str]
) -> Contents:
    """Drop the points outside the work, and the map that lies far from it, as a selection would have."""
    if contents.only or contents.sample or not visited:
        return contents
    contents = replace(contents, points=tuple(_points_of_work(town, visited, contents)))
    if all(block.key in wanted for block in contents.blocks):
        return contents
    work = [*(town.units[key] for key in visited), *(b for b in contents.blocks if b.key in wanted)]
    region = _around([*work, *contents.points])
    kept = {b.key for b in contents.blocks if b.key in town.by_key or region.intersects(b.shape)}
    layers: dict[str, Any] = {
        name: tuple(
            each
            for each in getattr(contents, name)
            if (each.block in kept if hasattr(each, "block") else region.intersects(each.shape))
        )
        for name in LAYERS
    }
    return replace(contents, blocks=tuple(b for b in contents.blocks if b.key in kept), **layers)


def _points_of_work(town: Town, visited: Collection[str], contents: Contents) -> list[PointUnit]:
    outside = {block.area for block in town.blocks} - {town.units[key].area for key in visited}
    return [point for point in contents.points if point.key in visited or point.area not in outside]


def _forerunners(town: Town, blocks: Sequence[Block]) -> dict[str, str]:
    """Find the old block that each new one was: its namesake, or else the one on its ground."""
    found = {block.key: block.key for block in blocks if block.key in town.by_key}
    spots = shapely.point_on_surface(np.array([block.shape for block in blocks], dtype=object))
    for new, old in town.blocks.tree.query(spots, "intersects").T.tolist():
        found.setdefault(blocks[new].key, town.blocks[old].key)
    return found


def _areas_of_work(
    town: Town, visited: Collection[str], blocks: Sequence[Block], before: Mapping[str, str]
) -> set[str]:
    """Find the areas that mostly stand on visited ground, and those that a town visited whole gains."""
    votes = Counter[str]()
    for block in blocks:
        if block.key in before:
            votes[block.area] += 1 if before[block.key] in visited else -1
    region = _around([town.units[key] for key in visited])
    in_part = {_locality(block) for block in town.blocks if block.key not in visited}
    whole = {_locality(town.units[key]) for key in visited} - in_part
    fresh = (block for block in blocks if block.area not in votes)
    grown = {b.area for b in fresh if (not in_part or _locality(b) in whole) and region.intersects(b.shape)}
    # A town that doubles has not grown: the file covers more than the last one did.
    if sum(block.area in grown for block in blocks) > len(visited):
        grown = set()
    return grown | {area for area, margin in votes.items() if margin > 0}


def _locality(unit: Unit) -> str:
    return unit.key[:LOCALITY_LENGTH] if CVEGEO.fullmatch(unit.key) else ""


def _around(units: Sequence[Unit]) -> BaseGeometry:
    return surroundings(np.array([unit.shape for unit in units], dtype=object))
