"""Keys and areas for the blocks that came without. They follow from the shapes, not from the rows' order."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count

import shapely

from solver.messages import plural
from solver.town import Block, Layer
from storage.readers.basics.notes import Note
from storage.readers.contents import Known
from storage.readers.values.keys import CVEGEO

_ROW_M = 100
_SAME_BLOCK = 0.5
"""The share of their joint ground that two shapes must have in common to be one block."""
_FEW = 0.2
"""Up to this share of blocks with no area, each joins its nearest neighbour's."""


def fill_keys(blocks: Sequence[Block], known: Known | None) -> list[Block]:
    """A block with no key takes that of the project's block in its place, so that its progress is kept."""
    blocks = list(blocks)
    blank = sorted(
        (at for at, block in enumerate(blocks) if not block.key), key=lambda at: _reading_order(blocks[at])
    )
    if not blank:
        return blocks
    given = {block.key for block in blocks}
    before = Layer([*known.blocks, *known.context] if known else [])
    # Among real keys, a bare number could be matched to a table's row.
    prefix = "" if len(blank) == len(blocks) else "X"
    fresh = _unused(prefix, max(3, len(str(len(blank)))), given | {block.key for block in before})
    for at in blank:
        same = (
            old for old in before.near(blocks[at].shape) if old.key not in given and _is_same(old, blocks[at])
        )
        old = next(same, None)
        key = old.key if old else next(fresh)
        blocks[at] = replace(blocks[at], key=key)
        given.add(key)
    return blocks


def areas_numbered_afresh(blocks: Sequence[Block], known: Known | None) -> set[str]:
    """Those whose name must go before their numbers, as the project has the same ones on other ground."""
    if known is None:
        return set()
    before = Layer([*known.blocks, *known.context])
    keys, old_areas = {old.key for old in before}, {old.area for old in before}
    numbers = {old.key.removeprefix(f"{old.area}-") for old in before}
    by_area = defaultdict(list)
    for block in blocks:
        if block.area and block.key and not block.key.startswith(f"{block.area}-"):
            by_area[block.area].append(block)

    def is_afresh(area: str, own: Sequence[Block]) -> bool:
        if area in old_areas:
            return any(f"{area}-{block.key}" in keys for block in own)
        if not any(block.key in numbers and not CVEGEO.fullmatch(block.key) for block in own):
            return False
        # On the project's own ground it is a newer map, whose areas have other names.
        return 2 * sum(bool(before.near(block.shape.representative_point())) for block in own) < len(own)

    return {area for area, own in by_area.items() if is_afresh(area, own)}


def were_numbered_here(blocks: Sequence[Block]) -> bool:
    """Whether the keys are those that `fill_keys` gives to a whole layer."""
    if not blocks or not all(block.key.isdigit() for block in blocks):
        return False
    numbers = _unused("", max(3, len(str(len(blocks)))), ())
    return all(block.key == next(numbers) for block in sorted(blocks, key=_reading_order))


def _reading_order(block: Block) -> tuple[float, float, bytes]:
    centre = block.shape.centroid
    return -(centre.y // _ROW_M), round(centre.x, 3), block.shape.normalize().wkb


def _is_same(old: Block, new: Block) -> bool:
    common = old.shape.intersection(new.shape).area
    return common > _SAME_BLOCK * (old.shape.area + new.shape.area - common)


def _unused(prefix: str, digits: int, taken: Collection[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"{prefix}{number:0{digits}}") not in taken)


def fill_areas(blocks: Sequence[Block], known: Known | None, notes: list[Note]) -> list[Block]:
    """For blocks in the order of their keys."""
    before = {block.key: block.area for block in known.blocks} if known else {}
    areas = {block.key: block.area or before.get(block.key, "") for block in blocks}
    blank = [block for block in blocks if not areas[block.key]]
    if not blank:
        message = None
    elif len(blank) <= _FEW * len(blocks):
        placed = Layer(block for block in blocks if areas[block.key])
        centres = shapely.centroid([block.shape for block in blank])
        for asked, found in sorted(placed.tree.query_nearest(centres).T.tolist(), reverse=True):
            areas[blank[asked].key] = areas[placed[found].key]
        message = plural(
            "{n} block has no area, and joined its nearest neighbour's.",
            "{n} blocks have no area, and joined their nearest neighbours'.",
            len(blank),
        )
    else:
        # Imported here, as its package loads the compiled solver, which most files do not need.
        from solver.sharing import group_blocks

        groups = group_blocks(blank)
        names = _unused("Z", max(2, len(str(len(groups)))), {*areas.values(), *before.values()})
        areas |= {key: name for group, name in zip(groups, names, strict=False) for key in group}
        message = plural(
            "The blocks with no area were put in {n} compact assignment.",
            "The blocks with no area were put in {n} compact assignments.",
            len(groups),
        )
    if message is not None:
        notes.append(Note(message, warning=False))
    return [block if block.area else replace(block, area=areas[block.key]) for block in blocks]
