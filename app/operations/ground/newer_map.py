"""A newer official map: work follows the ground whatever its keys, and the coordinator's corrections stay."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import shapely
from shapely.geometry.base import BaseGeometry

from app.operations.ground.cartography import set_cartography
from app.operations.ground.corrections import named_fronts, renamed
from app.operations.ground.dividing import join_stretches, stretches_of
from app.operations.ground.overlap import best_matches, match_by_overlap, moved_keys
from app.operations.ground.rehoming import built_over, rehomed_addresses, rehomed_fronts, rehomed_side_names
from app.operations.ground.succession import Legacy, hand_down, keys_on_record, source_key, spread
from solver.messages import first_few, msg, plural
from solver.town import Address, Barrier, Block, Front, Layer, Street, Town
from solver.units import PointUnit
from storage.project.records import BlockWork, Cartography, MapEditKind, Project
from storage.readers.basics.notes import Note, about, place_of

_Line = TypeVar("_Line", Street, Barrier)
_Owned = TypeVar("_Owned", Front, Address)

_SAME_LINE_M = 8.0
_HAIR_M = 2.0
_MOSTLY = 0.7
_KEYS_LISTED = 4


def adopt_map(
    project: Project,
    cartography: Cartography,
    to_visit: Collection[str],
    points: Iterable[PointUnit] = (),
    uncounted: Collection[str] = (),
) -> Project:
    """As `set_cartography`, for a map that comes from a file, which gives the `uncounted` blocks no count."""
    old = project.cartography.town
    points = list(points)
    moves, reused_by_points = match_points(project, points, to_visit)
    if not (old.blocks or project.map_edits or project.barriers_off or moves):
        return set_cartography(project, cartography, to_visit, points)
    town = _with_her_streets(project, _with_her_blocks(project, cartography.town))
    legacies, reused = match_by_overlap(old, town)
    # The key of a block that she split or retired may come back, on other ground than its reports are about.
    known = keys_on_record(project).union(project.lineage, *project.lineage.values())
    reused |= {legacy.heir for legacy in legacies} & known
    gone = {legacy.source for legacy in legacies} | reused
    for key in sorted(gone):
        if stretches_of(project, key):
            project = join_stretches(project, key)
    heirs = [town.by_key[key] for key in dict.fromkeys(legacy.heir for legacy in legacies)]
    if gone:
        town = _following_the_ground(old, town, legacies, gone, uncounted)
    hers = {block.key for block in provisional_blocks(project)}
    wanted = {*to_visit, *(key for key in project.work if _block_of(project, key) in hers)}
    prepared = replace(
        project,
        side_names=rehomed_side_names(project.side_names, gone, heirs) if gone else project.side_names,
        barriers_off=_still_off(project, town),
    )
    adopted = set_cartography(prepared, replace(cartography, town=town), wanted, points)
    if not (gone or moves):
        return adopted
    reused |= reused_by_points | {move.heir for move in moves} & known
    followed = hand_down(project, adopted, [*legacies, *moves], reused=reused)
    # Ground that a sample left out of its areas stays out.
    areas = {project.town.units[key].area for key in project.work}
    settled = {legacy.heir for legacy in legacies if old.by_key[legacy.source].area in areas}
    # So does the ground around the work, even if it now has the key of a block that was visited.
    settled |= {legacy.heir for legacy in legacies} & project.work.keys()
    incoming = wanted & town.by_key.keys() | {point.key for point in points}
    arrivals = (incoming & adopted.work.keys()) - followed.work.keys() - settled
    new = dict.fromkeys(sorted(arrivals), BlockWork())
    return replace(followed, work={**followed.work, **new}).with_reports(followed.reports, new)


def match_points(
    project: Project, points: Sequence[PointUnit], staying: Collection[str]
) -> tuple[list[Legacy], set[str]]:
    """Find the places that pass to other keys, and the keys that remain but name other places.

    The project's points that are not `staying` have left the map, or are among `points`.
    """
    old = {key: unit for key, unit in project.units.items() if isinstance(unit, PointUnit)}
    new = {point.key: point for point in points}
    both = old.keys() & new.keys()
    same = {key for key in both if (old[key].shape, old[key].address) == (new[key].shape, new[key].address)}
    left = Layer(old[key] for key in old if key not in same and (key in new or key not in staying))
    pairs = sorted(
        (round(a.shape.distance(b.shape), 1), a.address != b.address, a.key != b.key, a.key, b.key)
        for b in new.values()
        if b.key not in same
        for a in left.near(b.shape, _HAIR_M)
    )
    heirs, taken = dict[str, str](), set()
    for *_, source, heir in pairs:
        if source not in heirs and heir not in taken:
            heirs[source] = heir
            taken.add(heir)
    moves = [Legacy(heir, source) for source, heir in heirs.items() if heir != source]
    strayed = {key for key in both - same if heirs.get(key) != key}
    # A key that moves alone is a corrected place. Where keys pass from house to house, it is another house.
    return moves, strayed if strayed & (heirs.keys() | taken) else set()


def notes_on(before: Project, after: Project, imported: Sequence[Block] = ()) -> list[Note]:
    """What `adopt_map` did besides matching keys. `imported` are the blocks of the files."""
    old, new = before.cartography.town, after.cartography.town
    hers = {block.key for block in provisional_blocks(before)}
    was, now = {**before.town.units, **old.by_key}, {**after.town.units, **new.by_key}
    heirs, notes, takers = heirs_of_work(before, after), [], dict[str, list[str]]()
    for key in sorted(heirs):
        keys = _listed(heirs[key])
        if key in hers:
            message = msg("Your provisional block gives way to the official {keys}.", keys=keys)
        elif key in now and key not in heirs[key]:
            message = msg(
                "This key now names other ground. Its old ground is {keys}: collect its sheets.", keys=keys
            )
        elif stretches_of(before, key):
            message = msg("Its ground is now {keys}, and its stretches were joined.", keys=keys)
        else:
            for heir in heirs[key]:
                takers.setdefault(heir, []).append(key)
            continue
        notes.append(about(Note(message), [was[key]]))
    for key, sources in sorted(takers.items()):
        message = msg("Takes over the work and the reports of {keys}.", keys=_listed(sources))
        notes.append(about(Note(message, warning=False), [now[key]]))
    points = [unit for unit in after.units.values() if isinstance(unit, PointUnit)]
    moved = moved_keys(old, [each for each in imported if each.key in new.by_key])
    for key in sorted((moved | match_points(before, points, after.units)[1]) - heirs.keys()):
        if _is_work(before, key):
            message = msg("This key now names other ground, and its old ground is gone: collect its sheets.")
            notes.append(about(Note(message), [now[key]]))
    edited = Layer(
        each
        for entry in before.map_edits.values()
        for each in (*entry.before, *entry.after)
        if isinstance(each, Block)
    )
    for block in imported:
        if block.key not in new.by_key and edited.near(block.shape):
            message = msg("Left out: you corrected this ground by hand, and this map does not show that yet.")
            notes.append(about(Note(message), [block]))
    return [*notes, *_street_notes(before, after)]


def heirs_of_work(before: Project, after: Project) -> dict[str, list[str]]:
    """Find the keys that each visited block or point passed to in an import."""
    was, now = ({**each.town.units, **each.cartography.town.by_key} for each in (before, after))
    heirs = dict[str, list[str]]()
    for key, sources in after.lineage.items():
        if isinstance(now.get(key), Block | PointUnit) and sources != before.lineage.get(key):
            for source in map(source_key, sources if now[key] != was.get(key) else ()):
                if isinstance(was.get(source), Block | PointUnit) and _is_work(before, source):
                    heirs.setdefault(source, []).append(key)
    return heirs


def _is_work(project: Project, key: str) -> bool:
    return key in project.work or bool(stretches_of(project, key))


def _following_the_ground(
    old: Town, new: Town, legacies: Sequence[Legacy], gone: Collection[str], uncounted: Collection[str]
) -> Town:
    """Counts, fronts and addresses pass to the heirs of the `gone` keys, unless the files bring theirs."""
    counts = spread({block.key: block.dwellings for block in old.blocks}, legacies)
    keys = dict.fromkeys(legacy.heir for legacy in legacies)
    heirs = [new.by_key[key] for key in keys]
    recounted = {*keys, *gone}.intersection(uncounted)

    def passed_on(had: Layer[_Owned], has: Layer[_Owned], moved: Iterable[_Owned]) -> Iterable[_Owned]:
        stale = set(map(id, _of(had, gone)))
        return _merged(Layer(each for each in has if id(each) not in stale), moved, had, (), ())

    return new.with_blocks(
        replace(block, dwellings=counts.get(block.key)) if block.key in recounted else block
        for block in new.blocks
    ).with_layers(
        fronts=passed_on(old.fronts, new.fronts, rehomed_fronts(_of(old.fronts, gone), gone, heirs)),
        addresses=passed_on(
            old.addresses, new.addresses, rehomed_addresses(_of(old.addresses, gone), gone, heirs)
        ),
    )


def _block_of(project: Project, key: str) -> str | None:
    return getattr(project.units.get(key), "block", key)


def _listed(keys: Sequence[str]) -> str:
    return first_few(keys, _KEYS_LISTED)


def provisional_blocks(project: Project) -> list[Block]:
    """Those that are still on the map."""
    drawn = (each for entry in project.map_edits.values() for each in entry.after if isinstance(each, Block))
    blocks = project.cartography.town.by_key
    return [blocks[block.key] for block in drawn if block.key in blocks]


def _undone_blocks(project: Project, hers: Layer[Block]) -> list[Block]:
    """Those that she retired, or that her blocks still stand in place of."""
    return [
        block
        for entry in project.map_edits.values()
        for block in entry.before
        if isinstance(block, Block)
        if entry.kind is MapEditKind.RETIRE or _covered(block, hers.near(block.shape)) > 0.1
    ]


def _covered(block: Block, others: Iterable[Block]) -> float:
    return (block.shape & shapely.union_all([other.shape for other in others])).area / block.shape.area


def _with_her_blocks(project: Project, town: Town) -> Town:
    """Without the blocks that only she has corrected, and with hers unless the file redraws them."""
    old, hers = project.cartography.town, Layer(provisional_blocks(project))
    undone = _undone_blocks(project, hers)
    if not hers and not undone:
        return town
    her_keys, known = {block.key for block in hers}, [*old.blocks, *undone]
    official = [block for block in town.blocks if block.key not in her_keys]
    stale, redrawn = set(), []
    for block, match in zip(official, best_matches(official, known), strict=True):
        if match is not None and match >= len(old.blocks):
            stale.add(block.key)
        elif match is None or known[match].key in her_keys:
            redrawn.append(block)
    rivals = Layer(redrawn)
    kept = [town.by_key.get(each.key, each) for each in hers if _covered(each, rivals.near(each.shape)) < 0.5]
    result = town.with_blocks([*(block for block in official if block.key not in stale), *kept])
    gone = stale | her_keys - result.by_key.keys()
    heirs = [*kept, *redrawn]
    cut = [_as_before(front, old) for front in rehomed_fronts(_of(town.fronts, gone), gone, heirs)]
    moved = rehomed_addresses(_of(town.addresses, gone), gone, heirs)
    return result.with_layers(
        fronts=_merged(town.fronts, cut, old.fronts, kept, gone),
        addresses=_merged(town.addresses, moved, old.addresses, kept, gone),
    )


def _as_before(front: Front, old: Town) -> Front:
    """A front that is cut again may differ by a hair, which would put its sheet out of date."""
    twins = (each for each in old.fronts.near(front.shape) if each.block == front.block)
    twin = next((each for each in twins if each.shape.hausdorff_distance(front.shape) < _HAIR_M), front)
    return replace(front, shape=twin.shape)


def _of(features: Iterable[_Owned], keys: Collection[str]) -> list[_Owned]:
    return [feature for feature in features if feature.block in keys]


def _merged(
    new: Layer[_Owned],
    moved: Iterable[_Owned],
    old: Layer[_Owned],
    kept: Sequence[Block],
    gone: Collection[str],
) -> Iterable[_Owned]:
    """A block has what the new layer gives it, or else what moved to it, or else what it had."""
    features = [feature for feature in new if feature.block not in gone]
    for fallback in (moved, _of(old, {block.key for block in kept})):
        served = {feature.block for feature in features}
        features += [feature for feature in fallback if feature.block not in served]
    return new if tuple(features) == new.features else features


def _with_her_streets(project: Project, town: Town) -> Town:
    """Her name holds unless the file has a new one, and her street stays until the file has it."""
    old = project.cartography.town
    if not project.map_edits or (town.streets is old.streets and town.fronts is old.fronts):
        return town
    # Her edits are made again, in their order, on whatever the project did not have as it is.
    had, hers = Counter(old.streets), {block.key for block in provisional_blocks(project)}
    for entry in project.map_edits.values():
        if entry.kind is MapEditKind.MERGE:
            *before, whole = (each for each in (*entry.before, *entry.after) if isinstance(each, Block))
            if _covered(whole, (each for each in town.blocks.near(whole.shape) if each.key in hers)) > 0.5:
                town = town.with_layers(streets=built_over(town.streets, before, [whole], spared=had))
        former = {None, *(street.name for street in entry.before if isinstance(street, Street))}
        for street in (each for each in entry.after if isinstance(each, Street)):
            along = [each for each in _running_along(town.streets, street.shape) if each not in had]
            if unnamed := [each for each in along if each.name in former and each.name != street.name]:
                town = renamed(town, unnamed, street.name)
            near = town.streets.near(street.shape, _SAME_LINE_M)
            near = [each for each in near if street not in had or each not in had]
            if not entry.before and not _lies_on(street.shape, near):
                town = town.with_layers(streets=[*town.streets, street])
            if town.fronts and street in town.streets.near(street.shape):
                for name in former:
                    town = named_fronts(town, [street], name)
    return town.with_layers(streets=_without_repeats(town.streets, had))


def _without_repeats(streets: Iterable[Street], had: Counter[Street]) -> Iterator[Street]:
    """A street that is cut or named again gives pieces that the project has already."""
    seen = Counter[Street]()
    for street in streets:
        seen[street] += 1
        if street not in had or seen[street] <= had[street]:
            yield street


def _street_notes(before: Project, after: Project) -> Iterator[Note]:
    old, new = before.cartography.town.streets, after.cartography.town.streets
    edited = (each for entry in before.map_edits.values() for each in entry.after if isinstance(each, Street))
    told = set()
    for street in () if old is new else edited:
        was, now = (
            {each.name for each in layer.near(street.shape, _SAME_LINE_M) if _shares(each, street)}
            for layer in (old, new)
        )
        if street.name and street.name in was - now and street.name not in told:
            told.add(street.name)
            names = sorted(filter(None, now))
            message = (
                msg(
                    "The street that you named “{name}” is “{other}” on this map.",
                    name=street.name,
                    other=names[0],
                )
                if names
                else msg(
                    "The street that you named “{name}” has lost that name on this map.", name=street.name
                )
            )
            yield Note(message, place=place_of(street.shape))
    if lost := len(before.barriers_off) - len(_present(before.barriers_off.values(), after)):
        yield Note(
            plural(
                "{n} barrier that you switched off has changed on this map. Check that it is still off.",
                "{n} barriers that you switched off have changed on this map. Check that they are still off.",
                lost,
            )
        )


def _present(barriers: Iterable[Barrier], project: Project) -> list[Barrier]:
    return [each for each in barriers if each in project.cartography.town.barriers.near(each.shape)]


def _shares(one: Street, other: Street) -> bool:
    return _lies_on(one.shape, [other]) or _lies_on(other.shape, [one])


def _still_off(project: Project, town: Town) -> dict[int, Barrier]:
    """Those that are still there, and those that the new map draws in their place."""
    off = dict.fromkeys(
        each
        for barrier in project.barriers_off.values()
        for each in (
            [barrier]
            if barrier in town.barriers.near(barrier.shape)
            else _running_along(town.barriers, barrier.shape)
        )
        if each.kind is barrier.kind
    )
    return dict(enumerate(off, 1))


def _running_along(layer: Layer[_Line], shape: BaseGeometry) -> list[_Line]:
    strip = shape.buffer(_SAME_LINE_M)
    return [each for each in layer.near(strip) if (each.shape & strip).length > _MOSTLY * each.shape.length]


def _lies_on(shape: BaseGeometry, streets: Iterable[Street]) -> bool:
    strip = shapely.union_all([street.shape for street in streets]).buffer(_SAME_LINE_M)
    return (shape & strip).length > _MOSTLY * shape.length
