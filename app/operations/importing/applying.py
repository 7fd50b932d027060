"""Puts what was read from users' files into a project, as one edit."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely

from app.operations.assignments import distribute
from app.operations.edit import edit
from app.operations.ground.cartography import set_cartography
from app.operations.importing.people import apply_division, apply_roster
from solver.errors import InputError
from solver.messages import msg
from solver.town import Block, Feature, Layer, Town
from storage.project.records import Assignment, Project, next_id
from storage.readers import Contents, Known
from storage.readers.projections.plane import surroundings
from storage.readers.values.labels import selector

F = TypeVar("F", bound=Feature)

_ANOTHER_PLACE_M = 200


class KeyClashError(InputError):
    """A new block has the key of one that lies elsewhere."""


def known_of(project: Project) -> Known | None:
    """What the readers need to read further files for a project."""
    if not project.work:
        return None
    blocks = project.cartography.town.blocks
    return Known(
        project.projection,
        [block for block in blocks if block.key in project.work],
        [block for block in blocks if block.key not in project.work],
    )


@edit(msg("Import"), imports=True)
def import_contents(project: Project, contents: Contents, *, newer: bool = False) -> Project:
    """`contents` must have been read with `known_of(project)`. Keys that remain keep their work.

    What is imported is added to the project. If it is a `newer` version, what it lacks is also removed.
    """
    if contents.blocks or contents.dwellings or contents.division or _has_surroundings(contents):
        if not (contents.blocks or project.work):
            names = ", ".join(layer.name for layer in contents.layers)
            raise InputError(msg("There are no blocks in {file}. Import the blocks first.", file=names))
        project = _assign_areas(_with_map(project, contents, newer=newer), before=project)
    return apply_division(apply_roster(project, contents.pollsters), contents.division)


def looks_newer(project: Project, contents: Contents) -> bool:
    """Whether the import is likelier a new version of the project's layers than an addition to them."""
    if not contents.blocks:
        old = {street.name for street in project.town.streets}
        return 2 * len(old & {street.name for street in contents.streets}) > len(old)
    moved = set(_clashes(project, contents.blocks))
    kept = sum(block.key in project.work and block.key not in moved for block in contents.blocks)
    return kept > len(_vanished(project, contents)) + len(moved)


def _has_surroundings(contents: Contents) -> bool:
    return bool(contents.streets or contents.fronts or contents.landmarks or contents.barriers)


def _with_map(project: Project, contents: Contents, *, newer: bool) -> Project:
    old = project.cartography.town
    projection = contents.projection or project.projection
    gone = _vanished(project, contents) | _outdated_context(project, contents) if newer else set()
    if not newer:
        _check_same_places(project, contents.blocks)
    blocks = {block.key: block for block in old.blocks if block.key not in gone}
    blocks |= {block.key: block for block in contents.context if block.key not in project.work}
    blocks |= {block.key: block for block in contents.blocks}
    refaced = gone | {front.block for front in contents.fronts}
    town = Town(
        (_with_count(block, contents.dwellings, old) for block in blocks.values()),
        streets=_joined(old.streets, contents.streets, newer=newer),
        fronts=[*(front for front in old.fronts if front.block not in refaced), *contents.fronts],
        landmarks=_joined(old.landmarks, contents.landmarks, newer=newer),
        barriers=_joined(old.barriers, contents.barriers, newer=newer),
        ground_scale=projection.ground_scale,
    )
    place = project.cartography.place if project.work else contents.place
    cartography = replace(project.cartography, projection=projection, town=town, place=place)
    to_visit = (project.work.keys() - gone) | {block.key for block in contents.blocks}
    return set_cartography(project, cartography, to_visit)


def _with_count(block: Block, counts: Mapping[str, int | None], old: Town) -> Block:
    """An unknown count erases no known one."""
    before = old.by_key.get(block.key, block).dwellings
    count = next((n for n in (counts.get(block.key), block.dwellings, before) if n is not None), None)
    return block if count == block.dwellings else replace(block, dwellings=count)


def _check_same_places(project: Project, blocks: Sequence[Block]) -> None:
    """Two files that each number their blocks from 1 must not overwrite each other."""
    if key := next(_clashes(project, blocks), None):
        raise KeyClashError(
            msg(
                "The project has a block {key} in another place. Import this as a newer version, or "
                "choose another field for the key.",
                key=key,
            )
        )


def _clashes(project: Project, blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        old = project.town.by_key.get(block.key)
        if old is not None and not old.shape.dwithin(block.shape, _ANOTHER_PLACE_M):
            yield block.key


def _vanished(project: Project, contents: Contents) -> set[str]:
    """The project's blocks that the import covers and lacks. Another town's blocks are not its concern."""
    if not contents.blocks:
        return set()
    new = Layer(contents.blocks)
    keys, areas, region = {b.key for b in new}, {b.area for b in new}, surroundings(new.shapes)
    absent = (project.town.by_key[key] for key in project.work.keys() - keys)
    is_selected = selector(contents.only, areas)
    return {
        block.key
        for block in absent
        if is_selected(block.key, block.area) and (block.area in areas or region.intersects(block.shape))
    }


def _outdated_context(project: Project, contents: Contents) -> set[str]:
    """Context blocks whose ground has gone to a block with another key."""
    new = Layer(contents.blocks + contents.context)
    keys = {block.key for block in new}
    absent = (
        block for block in project.town.blocks if block.key not in keys and block.key not in project.work
    )
    return {block.key for block in absent if new.near(block.shape.representative_point())}


def _joined(old: Layer[F], new: Sequence[F], *, newer: bool) -> Layer[F]:
    """A new feature replaces an old one of the same shape. A newer layer replaces all those around it."""
    if not new or not old:
        return Layer(new) if new else old
    shapes = np.array([feature.shape for feature in new], dtype=object)
    if newer:
        replaced = shapely.intersects(surroundings(shapes), old.shapes).tolist()
    else:
        again = set(shapely.to_wkb(shapes))
        replaced = [shape in again for shape in shapely.to_wkb(old.shapes)]
    return Layer([*(feature for feature, drop in zip(old, replaced, strict=True) if not drop), *new])


def _assign_areas(project: Project, *, before: Project) -> Project:
    """A new area becomes an assignment. A new block of an area that was shared out is left unassigned."""
    owners, arrivals = defaultdict(set), defaultdict(list)
    for key, work in project.work.items():
        area = project.town.by_key[key].area
        if key in before.work:
            owners[area].add(work.assignment)
        else:
            arrivals[area].append(key)
    assignments = dict(project.assignments)
    by_name = {assignment.name.casefold(): number for number, assignment in assignments.items()}
    first = next_id(assignments)
    targets: dict[str, int | None] = {}
    for area, keys in sorted(arrivals.items()):
        if not owners[area]:
            number = by_name.setdefault(area.casefold(), first + len(assignments) - len(project.assignments))
            assignments.setdefault(number, Assignment(area))
            owners[area].add(number)
        if len(owners[area]) == 1:
            targets |= dict.fromkeys(keys, *owners[area])
    return distribute(replace(project, assignments=assignments), targets)
