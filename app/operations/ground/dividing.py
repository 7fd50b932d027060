"""A block that is too big for one person is divided into stretches, which can be joined again."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from app.operations.edit import edit, without
from app.operations.ground.parts import ground_done, settled
from app.operations.ground.stretch_cuts import cut_at, cut_evenly, nearest_cuts, rings_of
from app.operations.ground.succession import Legacy, hand_down, keys_on_record
from app.operations.lookup import check_blocks, find_block
from solver.arrays import Floats, Shapes
from solver.errors import InputError
from solver.messages import msg
from solver.town import Block, Town
from solver.units import Stretch
from storage.project.lineage import apportion
from storage.project.records import BlockWork, Project, Status

MOST_STRETCHES = 50

_STEP_M = 2.0
_ON_LINE_M = 0.01
_WEIGHT_OF_DONE = 0.001
"""Not 0, so that a part that is all done can still be cut."""


@edit(msg("Divide block"))
def divide_block(project: Project, key: str, parts: int) -> Project:
    """Cuts the block at corners into stretches of about even work, which stay in its assignment.

    A block that is divided already is cut afresh. `stretches_of` the result gives the new keys.
    """
    block = block_to_divide(project, key)
    if not 2 <= parts <= MOST_STRETCHES:
        raise InputError(msg("A block is divided into 2 to {most} stretches.", most=MOST_STRETCHES))
    old = stretches_of(project, block.key)
    sources = [stretch.key for stretch in old] or [block.key]
    if all(project.work[source].status is Status.DONE for source in sources if source in project.work):
        raise InputError(msg("Block {key} is done, so there is nothing to divide.", key=block.key))
    lines = cut_evenly(project.town, block, parts, partial(_work_up_to, project, block, sources))
    if [stretch.shape for stretch in old] == lines:
        return project
    if old and keys_on_record(project).isdisjoint(sources):
        # Nothing is known by those keys, so they are free again.
        return _cut(join_stretches(project, block.key), block, [block.key], lines)
    return _cut(project, block, sources, lines)


@edit(msg("Join stretches"))
def join_stretches(project: Project, key: str) -> Project:
    """The block is whole again. `key` is its own, or that of any of its stretches."""
    block = getattr(project.units.get(key), "block", None) or key
    old = [stretch.key for stretch in stretches_of(project, block)]
    if not old:
        raise InputError(msg("Block {key} is not divided.", key=key))
    whole = replace(project, units=without(project.units, *old))
    joined = hand_down(project, whole, [Legacy(block, each) for each in old])
    if keys_on_record(project).isdisjoint(old) and {project.lineage.get(each) for each in old} == {(block,)}:
        own = settled(
            replace(part, keys=tuple(each for each in part.keys if each not in old))
            for part in joined.parts[block]
        )
        lineage, parts = without(project.lineage, *old), without(joined.parts, block)
        if block in lineage:
            parts[block] = own
        editions = {edition: key for edition, key in joined.editions.items() if key not in old}
        return replace(joined, lineage=lineage, parts=parts, editions=editions).with_reports(
            project.reports, [block]
        )
    return joined


def block_to_divide(project: Project, key: str) -> Block:
    """The block with this key, or the one that has this stretch."""
    unit = project.town.units.get(key)
    if isinstance(unit, Stretch):
        return project.town.by_key[unit.block]
    if not any(stretch.key in project.work for stretch in stretches_of(project, key)):
        check_blocks(project, [key])
    if not isinstance(unit, Block):
        raise InputError(msg("{key} is a point. Only a block can be divided.", key=key))
    return unit


def find_divisible(project: Project, text: str) -> str:
    """As `find_block`, but a divided block is found too."""
    divided = {unit.block: BlockWork() for unit in project.units.values() if isinstance(unit, Stretch)}
    return find_block(replace(project, work={**divided, **project.work}), text)


def stretches_of(project: Project, block: str) -> list[Stretch]:
    """In the order of their numbers. None for a whole block."""
    own = (unit for unit in project.units.values() if isinstance(unit, Stretch) and unit.block == block)
    return sorted(own, key=lambda stretch: (len(stretch.key), stretch.key))


def refitted(town: Town, block: Block, old: Sequence[Stretch]) -> list[Stretch] | None:
    """The same stretches on a block that was redrawn or counted again. None if they no longer fit it."""
    rings = rings_of(block)
    starts = shapely.get_point([stretch.shape for stretch in old], 0)
    middles = shapely.line_interpolate_point([stretch.shape for stretch in old], 0.5, normalized=True)
    homes = shapely.distance(middles[:, None], rings).argmin(axis=1)
    lines = []
    for index, ring in enumerate(rings):
        cuts = sorted(set(nearest_cuts(ring, starts[homes == index].tolist())))
        lines += cut_at(ring, cuts) if cuts else [ring]
    places = shapely.distance(middles[:, None], lines).argmin(axis=1).tolist()
    if len(lines) != len(old) or len(set(places)) != len(old):
        return None
    return _stretches(town, block, [stretch.key for stretch in old], [lines[place] for place in places])


def _cut(project: Project, block: Block, sources: list[str], lines: list[LineString]) -> Project:
    new = _stretches(project.town, block, _free_keys(project, block.key, len(lines)), lines)
    units = without(project.units, *sources) | {stretch.key: stretch for stretch in new}
    divided = replace(project, units=units)
    heirs = {stretch.key: stretch.shape for stretch in new}
    legacies = [legacy for source in sources for legacy in legacies_along(project, block, source, heirs)]
    return hand_down(project, divided, legacies)


def _free_keys(project: Project, block: str, wanted: int) -> list[str]:
    taken = keys_on_record(project) | project.town.units.keys() | project.lineage.keys()
    runs = ([f"{block}.{first + place}" for place in range(wanted)] for first in count(1))
    return next(keys for keys in runs if taken.isdisjoint(keys))


def _stretches(town: Town, block: Block, keys: Sequence[str], lines: Sequence[LineString]) -> list[Stretch]:
    """Without addresses a stretch has no count, and gets an estimate by its length."""
    doors, weights = _doors(town, block)
    counts: Sequence[int | None] = [None] * len(lines)
    if weights.sum():
        nearest = shapely.distance(doors[:, None], lines).argmin(axis=1)
        total = int(weights.sum()) if block.dwellings is None else block.dwellings
        counts = apportion(total, np.bincount(nearest, weights, len(lines)).tolist())
    return [
        Stretch(key, line, block.key, block.area, dwellings)
        for key, line, dwellings in zip(keys, lines, counts, strict=True)
    ]


def _doors(town: Town, block: Block) -> tuple[Shapes, Floats]:
    """The points of the outline that the block's addresses face, and the dwellings at each."""
    own = [address for address in town.addresses if address.block == block.key]
    outline = shapely.multilinestrings(rings_of(block))
    ways = shapely.shortest_line(outline, np.array([address.shape for address in own], dtype=object))
    return shapely.get_point(ways, 0), np.array([address.dwellings for address in own], dtype=float)


def _spots(project: Project, block: Block, line: BaseGeometry) -> tuple[Shapes, Floats]:
    """Points along a part of the block's outline, and the hours of work that each stands for."""
    keys = [stretch.key for stretch in stretches_of(project, block.key)] or [block.key]
    expected = sum(project.dwellings[key] for key in keys)
    pace, lap_m = project.settings.pace, project.cartography.laps_m[block.key]
    steps = int(line.length / _STEP_M) + 1
    along = shapely.line_interpolate_point(line, (np.arange(steps) + 0.5) / steps, normalized=True)
    doors, weights = _doors(project.town, block)
    if not weights.sum():
        return along, np.full(steps, pace.hours(lap_m, expected) * line.length / lap_m / steps)
    here = shapely.dwithin(doors, line, _ON_LINE_M)
    at_doors = weights[here] * pace.hours(0, (expected or weights.sum()) / weights.sum())
    walking = np.full(steps, pace.hours(line.length / steps, 0))
    return np.concatenate([along, doors[here]]), np.concatenate([walking, at_doors])


def _work_up_to(
    project: Project, block: Block, sources: list[str], ring: LineString, distances: Floats
) -> Floats:
    spots, hours = _spots(project, block, ring)
    for source in sources:
        if (done := ground_done(project, source)) is not None:
            hours[shapely.dwithin(spots, done, _ON_LINE_M)] *= _WEIGHT_OF_DONE
    at = shapely.line_locate_point(ring, spots)
    order = np.argsort(at)
    return np.concatenate([[0], np.cumsum(hours[order])])[np.searchsorted(at[order], distances, "right")]


def legacies_along(
    project: Project, block: Block, source: str, heirs: Mapping[str, BaseGeometry]
) -> list[Legacy]:
    """How the work along a block's outline, or along one of its stretches, falls to some new shapes."""
    lines = list(heirs.values())
    ground = (
        project.units[source].shape if source in project.units else shapely.multilinestrings(rings_of(block))
    )
    spots, hours = _spots(project, block, ground)
    homes = shapely.distance(spots[:, None], lines).argmin(axis=1)
    whole = np.bincount(homes, hours, len(heirs))
    return [
        Legacy(heir, source, float(whole[index] / whole.sum()))
        for index, (heir, shape) in enumerate(heirs.items())
        if source == block.key or (shape & ground.buffer(_ON_LINE_M)).length > 10 * _ON_LINE_M
    ]
