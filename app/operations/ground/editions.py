"""Finding the ground of a sheet or a report that was made on another edition of the map.

An edit notes each edition that it replaces. One that this project never had comes from a copy, or from an
edit that was undone. It is laid over the map, and its ground gets a name as if a unit had once been there.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count

import shapely
from shapely.geometry.base import BaseGeometry

from app.operations.ground.parts import parts_of, pieces_of, settled
from solver.errors import InputError
from solver.messages import msg
from solver.town import Block, Unit
from solver.units import PointUnit
from storage.project.lineage import FILED, Part, source_key
from storage.project.outlines import drift, moved_by, outline_of, together
from storage.project.records import Project
from storage.project.sheets import PrintedSheet, edition_of

_ON_LINE_M = 0.25
_SAME_SPOT_M = 2.0
_SOME, _NEARLY_ALL = 0.2, 0.8
"""Of a block's area. Less of it under a shape, or outside it, comes of drawing the same block twice."""


def with_former_editions(before: Project, after: Project) -> Project:
    """Note the units that an edit redrew or took off the map. The parts of one that moved go with it."""
    old, new = before.town.units, after.town.units
    changed = (unit for key, unit in old.items() if new.get(key) is not unit)
    gone = [unit for unit in changed if unit.key not in new or new[unit.key].shape != unit.shape]
    if not gone:
        return after
    moved = {
        unit.key: _moved(after.parts[unit.key], unit, new[unit.key])
        for unit in gone
        if unit.key in new and len(after.parts.get(unit.key, ())) > 1
        if after.parts[unit.key] is before.parts.get(unit.key)
    }
    editions = {**after.editions, **{edition_of(unit): unit.key for unit in gone}}
    return replace(after, editions=editions, parts={**after.parts, **moved} if moved else after.parts)


def keys_on_record(project: Project) -> set[str]:
    """Collect the keys that were ever printed or reported on. They must never name other ground."""
    printed = {stop.unit for packet in project.packets.values() for stop in packet.stops}
    return printed.union(project.sheets_by_key, (report.unit for report in project.reports.values()))


def names_to_file(project: Project, keys: Iterable[str]) -> dict[str, str]:
    """Find for each key a free name for ground that it does not name on this map."""
    if not (keys := list(keys)):
        return {}
    taken = keys_on_record(project).union(project.lineage, project.former_keys, project.editions.values())
    return {key: next(name for n in count(1) if (name := f"{key}{FILED}{n}") not in taken) for key in keys}


def place_sheet(project: Project, sheet: PrintedSheet) -> tuple[Project, str]:
    """Return the project with a sheet's ground on its map, and the name that reports on it go under."""
    if key := project.key_of(sheet):
        return project, key
    return _laid_over(project, sheet.unit, [sheet.edition], sheet.outline)


def place_key_of(project: Project, other: Project, name: str, editions: Iterable[str]) -> tuple[Project, str]:
    """As `place_sheet`, for ground that another copy files under a name, with its former editions there."""
    key, theirs = source_key(name), other.town.units.get(name)
    editions = [*([edition_of(theirs)] if theirs else []), *editions]
    known = next(filter(None, map(project.editions.get, editions)), None)
    # A key may have come back to its first ground in both copies, and so have two names in each.
    came_back = theirs is not None and editions[0] in other.editions
    if (ours := project.town.units.get(key)) and edition_of(ours) in editions and (came_back or not known):
        return project, key
    if known:
        return project, known
    parts = (state.part.outline for state in other.ledger.states_of(name))
    return _laid_over(project, key, editions, outline_of(theirs) if theirs else together(parts))


def _moved(parts: tuple[Part, ...], old: Unit, new: Unit) -> tuple[Part, ...]:
    offset = drift(outline_of(old), outline_of(new))
    return tuple(replace(part, outline=part.outline and moved_by(part.outline, offset)) for part in parts)


def _laid_over(
    project: Project, key: str, editions: Iterable[str], outline: BaseGeometry | None
) -> tuple[Project, str]:
    covers = _covered(project, key, outline) if outline else {}
    if not covers:
        raise InputError(msg("The ground of {key} is not on this project's map.", key=key))
    name, lineage, parts = key, dict(project.lineage), dict(project.parts)
    if covers != {key: None}:
        name = names_to_file(project, [key])[key]
        for unit, cover in covers.items():
            parts[unit] = settled(
                replace(piece, keys=(name, *piece.keys)) if inside else piece
                for part in parts_of(project, unit)
                for inside, piece in _sorted(part, cover).items()
            )
            lineage[unit] = (*lineage.get(unit, ()), name)
        if not any(name in part.keys for unit in covers for part in parts[unit]):
            raise InputError(msg("The ground of {key} is not on this project's map.", key=key))
    known = {**project.editions, **dict.fromkeys(editions, name)}
    return replace(project, lineage=lineage, parts=parts, editions=known), name


def _sorted(part: Part, cover: BaseGeometry | None) -> Mapping[int, Part]:
    """Cut a part into the piece that is covered, as 1, and the rest."""
    if cover is None:
        return {1: part}
    return pieces_of(part, lambda steps: shapely.intersects(cover, steps.middles).astype(int))


def _covered(project: Project, key: str, outline: BaseGeometry) -> dict[str, BaseGeometry | None]:
    """Find the units under an outline, each with the zone of it that is meant, or None for all of it."""
    town = project.town
    if not outline.length:
        points = (unit for unit in project.units.values() if isinstance(unit, PointUnit))
        near = sorted(unit.key for unit in points if unit.shape.dwithin(outline, _SAME_SPOT_M))
        return dict.fromkeys([key] if key in near else near[:1])
    lines = shapely.line_merge(outline)
    zones: dict[str, BaseGeometry | None] = {}
    if shapely.is_closed(shapely.get_parts(lines)).all():
        area = shapely.make_valid(shapely.build_area(lines))
        for block in town.blocks.near(area):
            common = (block.shape & area).area
            if common >= _NEARLY_ALL * block.shape.area and not _is_enclosed(block, area):
                zones[block.key] = None
            elif common >= _SOME * min(block.shape.area, area.area):
                zones[block.key] = area.buffer(_ON_LINE_M)
    else:
        strip, own = lines.buffer(_ON_LINE_M, cap_style="flat"), key.rpartition(".")[0]
        hosts = {each.key: (each.shape.boundary & strip).length for each in town.blocks.near(strip)}
        # Where blocks touch, the same line runs along two of them.
        heirs = hosts.keys() & {own, *project.ledger.units_of(own)}
        zones = dict.fromkeys(heirs or sorted(hosts, key=hosts.__getitem__)[-1:], strip)
    stretches = [unit for unit in project.units.values() if not isinstance(unit, PointUnit)]
    return {
        unit: zone
        for block, zone in zones.items()
        for unit in [each.key for each in stretches if each.block == block] or [block]
        if zone is None or (outline_of(town.units[unit]) & zone).length > _SAME_SPOT_M
    }


def _is_enclosed(block: Block, area: BaseGeometry) -> bool:
    """A lap round one block does not cover another that lies inside it."""
    return not block.shape.dwithin(area.boundary, _SAME_SPOT_M)
