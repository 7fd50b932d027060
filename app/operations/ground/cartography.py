"""Edits of the map under the work."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import shapely
from shapely import STRtree
from shapely.geometry.base import BaseGeometry

from app.operations.edit import edit
from app.operations.lookup import check_blocks
from app.operations.routing.routes import DETOUR_REACH_M, ground_of, reissue
from solver.errors import InputError
from solver.messages import msg
from solver.town import Barrier, Front, Layer, Street, Town
from storage.project.records import BlockWork, Cartography, Project, Solution


@edit(msg("Import"), imports=True)
def set_cartography(project: Project, cartography: Cartography, to_visit: Collection[str]) -> Project:
    """Puts a new map under the work, on the same plane unless the project is empty.

    Blocks that remain keep their assignment and progress, and new ones are unassigned.
    Only the routes near a difference go out of date.
    """
    unassigned = BlockWork()
    work = {key: project.work.get(key, unassigned) for key in sorted(to_visit)}
    updated = replace(
        project,
        cartography=cartography,
        work=work,
        side_names={number: side for number, side in project.side_names.items() if side.block in work},
        solutions=_outdate(project.solutions, project.cartography.town, cartography.town),
    )
    old, new = project.cartography.town.by_key, cartography.town.by_key
    return reissue(updated, [key for key in work if key in old and old[key].dwellings != new[key].dwellings])


@edit(msg("Change dwellings"))
def set_dwellings(project: Project, counts: Mapping[str, int | None]) -> Project:
    """None makes a count unknown."""
    check_blocks(project, counts)
    if any(count is not None and count < 0 for count in counts.values()):
        raise InputError(msg("A count of dwellings cannot be negative."))
    old = project.cartography.town
    changed = [key for key, count in counts.items() if old.by_key[key].dwellings != count]
    if not changed:
        return project
    town = old.with_blocks(
        replace(block, dwellings=counts[block.key]) if block.key in counts else block for block in old.blocks
    )
    return reissue(replace(project, cartography=replace(project.cartography, town=town)), changed)


def _outdate(solutions: Mapping[int, Solution], old: Town, new: Town) -> Mapping[int, Solution]:
    differences = STRtree(_differences(old, new) if solutions else [])
    if len(differences) == 0:
        return solutions
    # Whether there are streets at all decides for every route whether it must keep off open ground.
    everywhere = bool(old.streets) != bool(new.streets)

    def is_affected(solution: Solution) -> bool:
        if everywhere or solution.route is None:
            return True
        return differences.query(ground_of(solution.route), "dwithin", DETOUR_REACH_M).size > 0

    return {
        assignment: replace(solution, fingerprint="") if is_affected(solution) else solution
        for assignment, solution in solutions.items()
    }


def _differences(old: Town, new: Town) -> list[BaseGeometry]:
    """The shapes that only one of the towns has."""
    before, after = _signatures(old), _signatures(new)
    return [before.get(signature) or after[signature] for signature in before.keys() ^ after.keys()]


def _signatures(town: Town) -> dict[tuple[str | None, bytes], BaseGeometry]:
    named: Iterable[Layer[Street] | Layer[Front] | Layer[Barrier]] = (
        town.streets,
        town.fronts,
        town.barriers,
    )
    names: list[str | None] = [*town.by_key, *(feature.name for layer in named for feature in layer.features)]
    shapes = [*town.blocks.shapes, *(shape for layer in named for shape in layer.shapes)]
    return dict(zip(zip(names, shapely.to_wkb(shapes), strict=True), shapes, strict=True))
