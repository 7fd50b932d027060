"""Puts what was read from users' files into a project, as one edit."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import shapely

from app.operations.assignments import distribute
from app.operations.edit import edit
from app.operations.ground.newer_map import adopt_map, match_points, provisional_blocks
from app.operations.ground.overlap import best_matches, built_upon, covered_keys, moved_keys
from app.operations.ground.samples import set_sample, units_named
from app.operations.importing.people import apply_division, apply_roster
from app.operations.importing.scope import blocks_to_visit, near_the_work
from solver.errors import InputError
from solver.messages import Message, msg, plural
from solver.town import LAYERS, Address, Block, Feature, Front, Layer, Town
from solver.units import PointUnit, Stretch
from storage.project.records import Assignment, Project, next_id
from storage.readers import Contents, Known
from storage.readers.basics.layers import ROLE_NAMES, Role
from storage.readers.projections.plane import surroundings
from storage.readers.values.labels import selector

F = TypeVar("F", bound=Feature)
B = TypeVar("B", Front, Address)

_ANOTHER_PLACE_M = 200
_SAME_DOOR_M = 2.0


class KeyClashError(InputError):
    """A new block has the key of one that lies elsewhere."""


def known_of(project: Project) -> Known | None:
    """What the readers need to read further files for a project."""
    if not project.work:
        return None
    blocks, visited = project.cartography.town.blocks, visited_whole(project)
    return Known(
        project.projection,
        [block for block in blocks if block.key in visited],
        [block for block in blocks if block.key not in visited],
        [unit for unit in project.units.values() if isinstance(unit, PointUnit) and unit.key in visited],
        [unit for unit in project.units.values() if isinstance(unit, Stretch) and unit.key in project.work],
    )


def visited_whole(project: Project) -> set[str]:
    """The keys of the work as files have them: a divided block's in place of its stretches'."""
    units = project.units
    return {unit.block if isinstance(unit := units.get(key), Stretch) else key for key in project.work}


@edit(msg("Import"), imports=True)
def import_contents(project: Project, contents: Contents, *, newer: bool = False) -> Project:
    """`contents` must have been read with `known_of(project)`. Keys that remain keep their work.

    What is imported is added to the project. If it is a `newer` version, what it lacks is also removed.
    """
    has_map = contents.units or any(getattr(contents, name) for name in LAYERS)
    if has_map or contents.dwellings or contents.division or contents.sample:
        if not (contents.units or project.work):
            raise InputError(nothing_to_visit(contents))
        if has_map or contents.dwellings:
            project = _assign_areas(_with_map(project, contents, newer=newer), before=project)
    if contents.sample or contents.only_points:
        points = [key for key in project.work if isinstance(project.units.get(key), PointUnit)]
        project = set_sample(
            project, {key: project.work[key].interviews for key in points} | {**contents.sample}
        )
    portions = [replace(each, blocks=_visited(project, each.blocks)) for each in contents.division]
    return apply_division(apply_roster(project, contents.pollsters), portions)


def nothing_to_visit(contents: Contents) -> Message:
    if contents.scattered:
        return plural(
            "There are no blocks, but {n} scattered house or small locality. Visit it with --scattered.",
            "There are no blocks, but {n:,} scattered houses and small localities. "
            "Visit them with --scattered.",
            contents.scattered,
        )
    used = [layer for layer in contents.layers if layer.role is not Role.UNUSED] or contents.layers
    return msg(
        "There are no blocks in {file}, which was read as “{role}”. Import the blocks first, or with it.",
        file=used[0].name if used else "",
        role=ROLE_NAMES[used[0].role if used else Role.UNUSED],
    )


def looks_newer(project: Project, contents: Contents) -> bool:
    """Whether the import is likelier a new version of the project's layers than an addition to them."""
    units = contents.units
    if not units:
        old = {street.name for street in project.town.streets}
        return 2 * len(old & {street.name for street in contents.streets}) > len(old)
    moved, visited = set(_clashes(project, units)), visited_whole(project)
    kept = {unit.key for unit in units if unit.key in visited and unit.key not in moved}
    # A newer map may have other keys for the same ground.
    others, old_blocks = (
        [block for block in contents.blocks if block.key not in kept],
        project.town.blocks.features,
    )
    if others and old_blocks:
        matches = zip(others, best_matches(others, old_blocks), strict=True)
        same = {block.key: old_blocks[at].key for block, at in matches if at is not None}
        kept |= visited.intersection(same.values())
        moved -= same.keys()
    return len(kept) > len(_vanished(project, contents) - kept) + len(moved)


def _visited(project: Project, keys: Sequence[str]) -> tuple[str, ...]:
    return tuple(key for key in units_named(project, keys) if key in project.work)


def _with_map(project: Project, contents: Contents, *, newer: bool) -> Project:
    old, visited = project.cartography.town, visited_whole(project)
    projection = contents.projection or project.projection
    wanted = {block.key for block in contents.blocks}
    if newer:
        wanted = blocks_to_visit(project.town, visited, contents)
        contents = near_the_work(project.town, visited, contents, wanted)
    gone = _vanished(project, contents) | _outdated_context(project, contents) if newer else set()
    if newer:
        _check_covered(old, contents.blocks)
    else:
        _check_same_places(project, contents.units)
        contents = _with_old_addresses(old, contents)
    _check_shapeless_points(project, contents)
    incoming = {b.key: b for b in contents.context if b.key not in visited or _is_covered(b, contents)}
    incoming |= {block.key: block for block in contents.blocks}
    named = {block.key for block in (*contents.context, *provisional_blocks(project))}
    gone |= built_upon(old, list(incoming.values())) - named
    blocks = {block.key: block for block in old.blocks if block.key not in gone} | incoming
    layers: dict[str, Any] = {
        name: _joined(getattr(old, name), getattr(contents, name), newer=newer)
        for name in ("streets", "landmarks", "barriers", "crossings", "roads")
    }
    town = Town(
        (_with_count(block, contents.dwellings, old) for block in blocks.values()),
        fronts=_by_block(old.fronts, contents.fronts, gone),
        addresses=_by_block(old.addresses, contents.addresses, gone),
        ground_scale=projection.ground_scale,
        **layers,
    )
    cartography = replace(
        project.cartography,
        projection=projection,
        town=town,
        place=project.cartography.place if project.work else contents.place,
        credits=tuple(dict.fromkeys((*project.cartography.credits, *contents.credits))),
    )
    recounted = [
        replace(unit, dwellings=count)
        for key, count in contents.dwellings.items()
        if isinstance(unit := project.units.get(key), PointUnit) and count is not None
    ]
    to_visit = (project.work.keys() - gone) | wanted
    uncounted = [
        key
        for key, block in incoming.items()
        if block.dwellings is None and contents.dwellings.get(key) is None
    ]
    return adopt_map(project, cartography, to_visit, [*recounted, *contents.points], uncounted)


def _with_old_addresses(old: Town, contents: Contents) -> Contents:
    """A few more addresses are no census of their blocks: only a newer version removes any."""
    if not (contents.addresses and old.addresses):
        return contents
    new, given = Layer(contents.addresses), _dwellings_at(contents.addresses)
    had = [address for address in old.addresses if address.block in given]
    kept = [address for address in had if not new.near(address.shape, _SAME_DOOR_M)]
    before, counts = _dwellings_at(had), dict(contents.dwellings)
    for key, others in _dwellings_at(kept).items():
        # Any other count is a table's.
        if counts.get(key) == given[key]:
            after = given[key] + others
            counts[key] = max(after, (old.by_key[key].dwellings or 0) + after - before[key])
    return replace(contents, addresses=(*kept, *new), dwellings=counts)


def _dwellings_at(addresses: Sequence[Address]) -> Counter[str]:
    counts = Counter[str]()
    for address in addresses:
        counts[address.block] += address.dwellings
    return counts


def _is_covered(block: Block, contents: Contents) -> bool:
    """Whether the import speaks for a block, rather than having it beside its selection."""
    return selector(contents.only, ())(block.key, block.area) or block.area in contents.only


def _by_block(old: Layer[B], new: Sequence[B], gone: set[str]) -> Layer[B]:
    """What a block is given replaces all that it had."""
    replaced = gone | {feature.block for feature in new}
    kept = [feature for feature in old if feature.block not in replaced]
    return Layer(kept + list(new)) if replaced else old


def _with_count(block: Block, counts: Mapping[str, int | None], old: Town) -> Block:
    """An unknown count erases no known one."""
    before = old.by_key.get(block.key, block).dwellings
    count = next((n for n in (counts.get(block.key), block.dwellings, before) if n is not None), None)
    return block if count == block.dwellings else replace(block, dwellings=count)


def _check_same_places(project: Project, units: Sequence[Block | PointUnit]) -> None:
    """Two files that each number their blocks from 1 must not overwrite each other."""
    blocks = [unit for unit in units if isinstance(unit, Block)]
    clashes = [*_clashes(project, units), *sorted(moved_keys(project.town, blocks))]
    if clashes and blocks:
        # A key may move, as long as the ground that it leaves gets another.
        old = project.town.blocks.features
        renamed = {old[at].key for at in best_matches(blocks, old) if at is not None} if old else set()
        clashes = [key for key in clashes if key not in renamed]
    if key := next(iter(clashes), None):
        raise KeyClashError(
            msg(
                "The project has a block {key} in another place. Import this as a newer version, or "
                "choose another field for the key.",
                key=key,
            )
        )


def _check_covered(old: Town, blocks: Sequence[Block]) -> None:
    """A newer version of one place must not take the keys of another."""
    if (moved := moved_keys(old, blocks)) and (elsewhere := moved - covered_keys(old, blocks)):
        raise KeyClashError(
            msg(
                "The project has a block {key} in another place, which this file does not cover, so it is no "
                "newer version. Import it as an addition, or choose another field for the key.",
                key=min(elsewhere),
            )
        )


def _check_shapeless_points(project: Project, contents: Contents) -> None:
    """Where keys pass from house to house, only its place tells which house a row is."""
    doubtful = contents.shapeless & project.units.keys()
    if doubtful and match_points(project, contents.points, project.units.keys() - doubtful)[0]:
        raise InputError(
            msg(
                "The points were numbered again, and {key} has no usable coordinates, so it is not clear "
                "which point it is. Fill them in, or delete its row.",
                key=min(doubtful),
            )
        )


def _clashes(project: Project, units: Sequence[Block | PointUnit]) -> Iterator[str]:
    for unit in units:
        old = project.town.units.get(unit.key)
        if old is not None and not old.shape.dwithin(unit.shape, _ANOTHER_PLACE_M):
            yield unit.key


def _vanished(project: Project, contents: Contents) -> set[str]:
    """The project's units that the import covers and lacks. Another town's are not its concern."""
    keys = {unit.key for unit in contents.units} | {block.key for block in contents.context}
    absent = [project.town.units[key] for key in visited_whole(project) - keys - contents.shapeless]
    covered = covered_keys(project.cartography.town, contents.blocks)
    absent = [unit for unit in absent if unit.key in covered or not isinstance(unit, Block)]
    vanished = set()
    kinds: list[Sequence[Block | PointUnit]] = [contents.blocks, contents.points]
    for new in filter(None, kinds):
        areas, region = {unit.area for unit in new}, surroundings(np.array([unit.shape for unit in new]))
        is_selected = selector(contents.only, areas)
        vanished |= {
            unit.key
            for unit in absent
            if unit.kind is new[0].kind and is_selected(unit.key, unit.area)
            if unit.area in areas or region.intersects(unit.shape)
        }
    return vanished


def _outdated_context(project: Project, contents: Contents) -> set[str]:
    """Context blocks whose ground has gone to a block with another key."""
    new = Layer(contents.blocks + contents.context)
    keys = {block.key for block in new} | visited_whole(project)
    absent = (block for block in project.town.blocks if block.key not in keys)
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
        area = project.town.units[key].area
        was = before.work.get(key)
        # A key that lost its assignment, and inherited nothing, names new ground.
        is_new = was is None or (was.assignment is not None and key not in project.lineage)
        if not is_new or work.assignment is not None:
            owners[area].add(work.assignment)
        else:
            arrivals[area].append(key)
    assignments = dict(project.assignments)
    by_name = {assignment.name.casefold(): number for number, assignment in assignments.items()}
    first = next_id(project.assignments)
    targets: dict[str, int | None] = {}
    for area, keys in sorted(arrivals.items()):
        if not owners[area]:
            number = by_name.setdefault(area.casefold(), first + len(assignments) - len(project.assignments))
            assignments.setdefault(number, Assignment(area))
            owners[area].add(number)
        if len(owners[area]) == 1:
            targets |= dict.fromkeys(keys, *owners[area])
    return distribute(replace(project, assignments=assignments), targets)
