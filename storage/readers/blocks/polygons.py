"""From the rows of polygon layers to blocks: select, project, repair, merge and name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from solver.arrays import Ints, Shapes
from solver.errors import InputError
from solver.messages import Message, msg
from solver.progress import Progress
from solver.town import Block
from storage.projection import Projection
from storage.readers.basics.faults import attempt
from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.basics.notes import Note, place_of
from storage.readers.basics.table import Table
from storage.readers.blocks.footprints import are_as_small_as_buildings, are_buildings
from storage.readers.blocks.numbering import areas_numbered_afresh, fill_areas, fill_keys
from storage.readers.blocks.repair import repair_block, simplest
from storage.readers.contents import Known
from storage.readers.guessing.block_keys import unused_keys
from storage.readers.projections import plane
from storage.readers.projections.crs import Placement, place_layer
from storage.readers.values import titles
from storage.readers.values.counts import read_counts
from storage.readers.values.keys import CVEGEO
from storage.readers.values.labels import Labels, read_labels, selector

_FAR_M = 100_000
_MOST_OUTLINES = 1000
_DISTRICT_M2 = 250_000
"""A layer whose usual shape is larger is unlikely to be one of blocks."""


@dataclass(frozen=True)
class Blocks:
    projection: Projection
    chosen: list[Block]
    context: list[Block]
    notes: list[Note]
    shapeless: Sequence[str] = ()
    """The keys of the rows that have no usable shape."""


@dataclass(frozen=True, slots=True)
class _Row:
    block: Block
    table: Table
    index: int

    def note(self, message: Message) -> Note:
        return _note(self.table, self.index, self.block.key, message, self.block.shape)


@dataclass(frozen=True)
class _Source:
    layer: SourceLayer
    labels: Labels
    placement: Placement
    chosen: Ints

    def degrees(self, indexes: Ints) -> Shapes:
        return self.placement.to_degrees(self.layer.table.shapes[indexes])


def read_blocks(
    layers: Sequence[SourceLayer], only: tuple[str, ...], known: Known | None, progress: Progress
) -> Blocks:
    labelled = read_labels(layers)
    is_selected = selector(only, {area for labels in labelled for area in labels.areas})
    sources = [
        _Source(layer, labels, place_layer(layer), np.flatnonzero(labels.selected(is_selected)))
        for layer, labels in zip(layers, labelled, strict=True)
    ]
    _check_selection(sources, only)
    notes = [note for s in sources for note in (s.placement.note, *s.labels.notes) if note]
    degrees = [source.degrees(source.chosen) for source in sources]
    projection = known.projection if known else plane.centred_on(np.concatenate(degrees))
    rows = []
    if projection is not None:
        for source, shapes in zip(sources, degrees, strict=True):
            rows += _rows(source, source.chosen, shapes, projection, notes, progress)
    if projection is None or not rows:
        raise _no_blocks(layers[0].table, notes)
    usable = {(row.table, row.index) for row in rows}
    shapeless = [
        s.labels.keys[at] for s in sources for at in s.chosen.tolist() if (s.layer.table, at) not in usable
    ]
    rows = _apart_from_project(_without_outlines(_merge(rows, notes), [], notes), known, notes)
    rows = _name(rows, layers, known, notes)
    notes += [*_odd_blocks(rows), *_odd_layer(rows)]
    chosen = fill_areas([row.block for row in rows], known, notes)
    context = _context(sources, chosen, projection, known, progress) if only else []
    return Blocks(projection, chosen, context, notes, shapeless)


def _check_selection(sources: Sequence[_Source], only: tuple[str, ...]) -> None:
    keys = [source.labels.keys[index] for source in sources for index in source.chosen]
    areas = {source.labels.areas[index] for source in sources for index in source.chosen}
    for prefix in only:
        if prefix not in areas and not any(key.startswith(prefix) for key in keys):
            example = max((key for source in sources for key in source.labels.keys), default="")
            if not example:
                raise InputError(msg("The blocks have no keys, so none can be selected by key."))
            raise InputError(
                msg(
                    "No block's key begins with “{prefix}”. The keys look like {key}.",
                    prefix=prefix,
                    key=example,
                )
            )


def _no_blocks(table: Table, notes: Sequence[Note]) -> InputError:
    reason = next((note for note in notes if note.rows and note.warning), None)
    if reason is None:
        return InputError(msg("{file} has no shapes.", file=table.name))
    return InputError(
        msg(
            "{file} has no usable block. Row {row}: {reason}",
            file=table.name,
            row=reason.rows[0],
            reason=reason.message,
        )
    )


def _note(table: Table, index: int, key: str, message: Message, shape: shapely.Geometry | None) -> Note:
    return replace(table.note(message, [index], place_of(shape)), key=key)


def _rows(
    source: _Source,
    indexes: Ints,
    degrees: Shapes,
    projection: Projection,
    notes: list[Note],
    progress: Progress,
) -> list[_Row]:
    table, labels = source.layer.table, source.labels
    shapes, astray = plane.onto_plane(degrees, projection)
    blocks = {}
    for done, (index, raw) in enumerate(zip(indexes.tolist(), shapes, strict=True)):
        if done % 2000 == 0:
            progress.report(msg("Checking the blocks"), done, len(indexes))
        repaired = attempt(repair_block, raw)
        shape, fault = (None, repaired) if isinstance(repaired, Message) else repaired
        if astray[done]:
            fault = msg("Left out: its coordinates are thousands of kilometres from the rest of the map.")
        if fault is not None:
            notes.append(_note(table, index, labels.keys[index], fault, shape or raw))
        if shape is not None:
            blocks[index] = Block(labels.keys[index], shape, labels.areas[index])
    if field := source.layer.fields.get(Use.DWELLINGS):
        counts, count_notes = read_counts(table, field, blocks)
        notes += count_notes
        blocks = {index: replace(block, dwellings=counts[index]) for index, block in blocks.items()}
    return [_Row(block, table, index) for index, block in blocks.items()]


def _fingerprints(rows: Sequence[_Row]) -> list[bytes]:
    """Equal for equal shapes, wherever their rings start."""
    return list(shapely.to_wkb(shapely.normalize([row.block.shape for row in rows])))


def _merge(rows: Sequence[_Row], notes: list[Note]) -> list[_Row]:
    """One row for each key. A row with no key goes if another has its shape."""
    prints = _fingerprints(rows)
    by_key: dict[str, list[int]] = defaultdict(list)
    for at, each in enumerate(rows):
        by_key[each.block.key].append(at)
    unkeyed = by_key.pop("", [])
    merged = []
    for _, group in sorted(by_key.items()):
        distinct = _without_repeats([(prints[at], rows[at]) for at in group], {}, notes)
        if isinstance(row := attempt(_unite, distinct, notes) if distinct[1:] else distinct[0], Message):
            notes += [part.note(row) for part in distinct]
        else:
            merged.append(row)
    keyed = {prints[at]: rows[at] for group in by_key.values() for at in group}
    return merged + _without_repeats([(prints[at], rows[at]) for at in unkeyed], keyed, notes)


def _without_repeats(
    rows: list[tuple[bytes, _Row]], seen: dict[bytes, _Row], notes: list[Note]
) -> list[_Row]:
    """In an order of their own, so that the same one stays whichever came first in the file."""
    if len(rows) > 1:
        rows.sort(
            key=lambda pair: (
                pair[0],
                -(pair[1].block.dwellings or 0),
                pair[1].block.area,
                pair[1].block.shape.wkb,
            )
        )
    kept = []
    for fingerprint, row in rows:
        first = seen.setdefault(fingerprint, row)
        if first is row:
            kept.append(row)
        else:
            notes.append(row.note(msg("Left out: it repeats the shape of row {row}.", row=_number(first))))
    return kept


def _number(row: _Row) -> int:
    return int(row.table.numbers[row.index])


def _unite(rows: Sequence[_Row], notes: list[Note]) -> _Row:
    """A count that every row repeats is the block's. Counts that differ are the parts'."""
    counts = [row.block.dwellings for row in rows if row.block.dwellings is not None]
    block = replace(
        rows[0].block,
        shape=simplest(shapely.union_all([row.block.shape for row in rows])),
        area=max(row.block.area for row in rows),
        dwellings=sum(counts) if len(set(counts)) > 1 else next(iter(counts), None),
    )
    message = msg("Joined into one block with the other rows of the same key.")
    if len(set(counts)) > 1:
        message = msg("Joined into one block with the other rows of the same key, adding up their dwellings.")
    notes += [row.note(message) for row in rows]
    return replace(rows[0], block=block)


def _without_outlines(rows: Sequence[_Row], others: Sequence[Block], notes: list[Note]) -> list[_Row]:
    """People draw the outline of an area among its blocks. But a block may also hold others."""
    shapes = np.array([block.shape for block in (*(row.block for row in rows), *others)], dtype=object)
    sizes = shapely.area(shapes)
    large = np.flatnonzero(sizes[: len(rows)] > 2 * sizes.min())
    large = large[np.argsort(-sizes[large], kind="stable")[:_MOST_OUTLINES]]
    asked, _ = shapely.STRtree(shapes).query(shapes[large], predicate="contains")
    outlines = set()
    for at, inside in zip(
        large.tolist(), (np.bincount(asked, minlength=len(large)) - 1).tolist(), strict=True
    ):
        row = rows[at]
        if inside < 2 or (CVEGEO.fullmatch(row.block.key) and 2 * inside <= len(shapes)):
            continue
        if _is_named_as_outline(row.block):
            outlines.add(at)
            notes.append(row.note(msg("Left out: it is the outline of {count} blocks.", count=inside)))
        else:
            message = msg("{count} blocks lie inside it. Check that it is not a boundary.", count=inside)
            notes.append(row.note(message))
    return [row for at, row in enumerate(rows) if at not in outlines]


def _is_named_as_outline(block: Block) -> bool:
    name = block.key.removeprefix(f"{block.area}-")
    return titles.names_an_outline(name) or titles.names_outlines(block.area)


def _shapes(rows: Sequence[_Row]) -> Shapes:
    return np.array([row.block.shape for row in rows], dtype=object)


def _apart_from_project(rows: Sequence[_Row], known: Known | None, notes: list[Note]) -> list[_Row]:
    """The next territory's card numbers its blocks from 1 again."""
    if areas := areas_numbered_afresh([row.block for row in rows], known):
        message = msg("The same keys are used in several areas, so each key now begins with its area.")
        notes.append(rows[0].table.note(message, warning=False))
    return [
        replace(row, block=replace(row.block, key=f"{row.block.area}-{row.block.key}"))
        if row.block.key and row.block.area in areas
        else row
        for row in rows
    ]


def _why_numbered(layer: SourceLayer) -> Note:
    if fields := unused_keys(layer):
        message = msg(
            "The blocks were numbered from north to south, as no field tells them all apart. Their own "
            "numbers may be in {fields}. If those start again in each area, the areas need a field or a "
            "file each.",
            fields=", ".join(f"“{field}”" for field in fields),
        )
        return layer.table.note(message, option="--id-field, --area-field")
    message = msg("The blocks have no keys, so they were numbered from north to south.")
    return layer.table.note(message, warning=False, option="--id-field")


def _name(
    rows: Sequence[_Row], layers: Sequence[SourceLayer], known: Known | None, notes: list[Note]
) -> list[_Row]:
    blocks = fill_keys([row.block for row in rows], known)
    named = [
        replace(row, block=block) if not row.block.key else row
        for row, block in zip(rows, blocks, strict=True)
    ]
    numbered = [new for new, old in zip(named, rows, strict=True) if not old.block.key]
    if len(numbered) == len(rows):
        notes.append(_why_numbered(layers[0]))
    else:
        notes += [row.note(msg("It has no key, so it was given this one.")) for row in numbered]
    return sorted(named, key=lambda row: row.block.key)


def _odd_blocks(rows: Sequence[_Row]) -> list[Note]:
    """What is kept as it is, and yet worth a look."""
    notes = []
    seen: dict[bytes, _Row] = {}
    for fingerprint, row in zip(_fingerprints(rows), rows, strict=True):
        if (first := seen.setdefault(fingerprint, row)) is not row:
            notes.append(
                row.note(msg("It has the same shape as block {key}. Both were kept.", key=first.block.key))
            )
    corners = shapely.bounds(_shapes(rows))[:, :2]
    distances = np.hypot(*(corners - np.median(corners, axis=0)).T)
    far = np.flatnonzero(distances > _FAR_M).tolist()
    if len(far) <= 0.05 * len(rows):
        for at in far:
            notes.append(
                rows[at].note(msg("It lies {km} km from most blocks.", km=round(distances[at] / 1000)))
            )
    return notes


def _odd_layer(rows: Sequence[_Row]) -> list[Note]:
    shapes, table = _shapes(rows), rows[0].table
    agebs = all(CVEGEO.fullmatch(f"{row.block.key}001") for row in rows)
    if agebs or np.median(shapely.area(shapes)) > _DISTRICT_M2:
        return [
            table.note(msg("Its shapes look like whole areas, not blocks. Check that it is the right layer."))
        ]
    if are_buildings(table) or are_as_small_as_buildings(shapes):
        message = msg(
            "Its shapes look like buildings or plots, not blocks, and each would be walked round. "
            "Visit them as points, or import the blocks or the streets instead."
        )
        return [table.note(message, option="--points")]
    if len(rows) > 1 and _share_touching(shapes) > 0.8:
        message = msg("The blocks touch, with no room for streets. Routes follow their shared sides.")
        return [table.note(message, warning=False)]
    return []


def _share_touching(shapes: Shapes) -> float:
    sample = shapes[:: max(1, len(shapes) // 500)]
    asked, _ = shapely.STRtree(shapes).query(sample, predicate="intersects")
    return float((np.bincount(asked, minlength=len(sample)) > 1).mean())


def _context(
    sources: Sequence[_Source],
    chosen: Sequence[Block],
    projection: Projection,
    known: Known | None,
    progress: Progress,
) -> list[Block]:
    """The blocks near the chosen ones. They are repaired alike, but kept out of the report."""
    region = plane.surroundings(np.array([block.shape for block in chosen], dtype=object))
    rows = []
    for source in sources:
        near = plane.reaching(source.layer.table.shapes, plane.own_box(region, projection, source.placement))
        near[source.chosen] = False
        indexes = np.flatnonzero(near)
        rows += _rows(source, indexes, source.degrees(indexes), projection, [], progress)
    taken, rows = {block.key for block in chosen}, _apart_from_project(rows, known, [])
    rows = [row for row in rows if row.block.key not in taken and region.intersects(row.block.shape)]
    blocks = [row.block for row in _without_outlines(_merge(rows, []), chosen, [])] if rows else []
    return sorted(fill_keys([*chosen, *blocks], known)[len(chosen) :], key=lambda block: block.key)
