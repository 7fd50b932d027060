"""Edits of the map under the work."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from app.operations.edit import edit
from app.operations.ground.dividing import join_stretches, refitted, stretches_of
from app.operations.ground.editions import with_former_editions
from app.operations.ground.samples import units_named
from app.operations.lookup import check_blocks
from solver.errors import InputError
from solver.messages import msg
from solver.town import Town
from solver.units import PointUnit, Stretch
from storage.project.records import BlockWork, Cartography, Project

_KERB_M = 2.0
"""A door may be mapped this far outside its block."""


@edit(msg("Import"), imports=True)
def set_cartography(
    project: Project, cartography: Cartography, to_visit: Collection[str], points: Iterable[PointUnit] = ()
) -> Project:
    """Puts a new map under the work, on the same plane unless the project is empty.

    Units that remain keep their assignment and progress, and new ones are unassigned. A divided block stays
    so, and its key stands for its stretches. `points` are added and visited, in place of any with their keys.
    A point that was visited and is not in `to_visit` is removed.
    Only the routes near a difference go out of date.
    """
    before, town, wanted = project, cartography.town, set(to_visit)
    units: dict[str, Stretch | PointUnit] = {
        key: _housed(unit, before.cartography.town, town)
        for key, unit in project.units.items()
        if isinstance(unit, PointUnit) and (key in wanted or key not in project.work)
    }
    for block in sorted({unit.block for unit in project.units.values() if isinstance(unit, Stretch)}):
        old = stretches_of(project, block)
        if (kept := _kept_stretches(before.cartography.town, town, old)) is not None:
            units |= {stretch.key: stretch for stretch in kept}
            continue
        project = join_stretches(project, block)
        if block in town.by_key and not wanted.isdisjoint(stretch.key for stretch in old):
            wanted.add(block)
    for point in points:
        if point.key in town.by_key or isinstance(units.get(point.key), Stretch):
            raise InputError(msg("A point cannot have the key {key}, which is a block's.", key=point.key))
        units[point.key] = point
        wanted.add(point.key)
    updated = replace(
        project,
        cartography=cartography,
        units=project.units if units == project.units else units,
        side_names={number: side for number, side in project.side_names.items() if side.block in town.by_key},
    )
    unassigned = BlockWork()
    keys = units_named(updated, wanted & updated.town.units.keys())
    work = {key: project.work.get(key, unassigned) for key in sorted(keys)}
    updated = replace(updated, work=work).with_reports(project.reports, work.keys() - project.work.keys())
    return with_former_editions(before, updated)


@edit(msg("Change dwellings"))
def set_dwellings(project: Project, counts: Mapping[str, int | None]) -> Project:
    """Of any units, or of a divided block, whose stretches share the count. None makes a count unknown."""
    divided = {unit.block for unit in project.units.values() if isinstance(unit, Stretch)}
    check_blocks(project, [key for key in counts if key not in divided])
    if any(count is not None and count < 0 for count in counts.values()):
        raise InputError(msg("A count of dwellings cannot be negative."))
    changed = {key: count for key, count in counts.items() if project.town.units[key].dwellings != count}
    old = project.cartography.town
    if not changed.keys().isdisjoint(old.by_key):
        town = old.with_blocks(
            replace(block, dwellings=changed[block.key]) if block.key in changed else block
            for block in old.blocks
        )
        project = set_cartography(project, replace(project.cartography, town=town), project.work)
    own = {key: replace(project.units[key], dwellings=changed[key]) for key in changed.keys() & project.units}
    return replace(project, units={**project.units, **own}) if own else project


def _kept_stretches(old: Town, new: Town, stretches: list[Stretch]) -> list[Stretch] | None:
    key = stretches[0].block
    if key not in new.by_key or any(stretch.key in new.by_key for stretch in stretches):
        return None
    addresses = [[each for each in town.addresses if each.block == key] for town in (old, new)]
    if old.by_key[key] == new.by_key[key] and addresses[0] == addresses[1]:
        return stretches
    return refitted(new, new.by_key[key], stretches)


def _housed(point: PointUnit, old: Town, new: Town) -> PointUnit:
    """A point follows the map: it is in the block that is there now."""
    if old.blocks is new.blocks:
        return point
    if point.block in new.by_key and new.by_key[point.block].shape == old.by_key[point.block].shape:
        return point
    around = [
        (each.shape.distance(point.shape), each.shape.area, each.key)
        for each in new.blocks.near(point.shape, _KERB_M)
    ]
    block = min(around)[2] if around else None
    return point if block == point.block else replace(point, block=block)
