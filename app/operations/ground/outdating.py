"""Which stored routes a change of the ground puts out of date: those near it, and no others."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import shapely
from shapely import STRtree
from shapely.geometry.base import BaseGeometry

from app.operations.routing.routes import DETOUR_REACH_M, ground_of
from solver.town import Layer
from storage.project.change import changed_keys
from storage.project.records import Project, Solution

_WALKED_LAYERS = ("blocks", "streets", "fronts", "barriers", "crossings")


def outdate_near_changes(before: Project, after: Project, *, visiting: Collection[str] = ()) -> Project:
    """Also the routes that visit a unit that has moved, or one of `visiting`."""
    if not after.solutions:
        return after
    old, new = before.town, after.town
    changes = STRtree(
        [shape for name in _WALKED_LAYERS for shape in _differences(getattr(old, name), getattr(new, name))]
    )
    roads = STRtree(_differences(old.roads, new.roads))
    redrawn = changed_keys(before.units, after.units) & before.units.keys() & after.units.keys()
    moved = {key for key in redrawn if before.units[key].shape != after.units[key].shape}.union(visiting)
    # Whether there are streets at all decides for every route whether it must keep off open ground.
    everywhere = bool(old.streets) != bool(new.streets)

    def is_affected(solution: Solution) -> bool:
        route = solution.route
        if route is None:
            return bool(len(changes) or len(roads) or moved)
        if everywhere or not moved.isdisjoint(route.order):
            return True
        # A ride may take a road that lies as far off as the ride is long.
        reaches = ((changes, DETOUR_REACH_M), (roads, max(DETOUR_REACH_M, route.ridden_m)))
        return any(len(tree) and tree.query(ground_of(route), "dwithin", far).size for tree, far in reaches)

    stale = {
        number: replace(solution, fingerprint="")
        for number, solution in after.solutions.items()
        if is_affected(solution)
    }
    return replace(after, solutions={**after.solutions, **stale}) if stale else after


def _differences(old: Layer[Any], new: Layer[Any]) -> list[BaseGeometry]:
    """The shapes that only one of the layers has."""
    if old is new:
        return []
    # An edit shares the features that it leaves alone, which spares comparing a whole city.
    shared = set(map(id, old)) & set(map(id, new))
    before, after = (_signatures([each for each in layer if id(each) not in shared]) for layer in (old, new))
    return [before.get(signature) or after[signature] for signature in before.keys() ^ after.keys()]


def _signatures(features: list[Any]) -> dict[tuple[object, ...], BaseGeometry]:
    shapes = shapely.to_wkb([feature.shape for feature in features])
    return {
        (shape, *(getattr(feature, name, None) for name in ("key", "name", "kind"))): feature.shape
        for feature, shape in zip(features, shapes, strict=True)
    }
