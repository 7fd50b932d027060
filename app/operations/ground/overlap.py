"""Which blocks of a newer map stand on the ground of which older ones, whatever their keys."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from app.operations.ground.succession import Legacy
from solver.arrays import Floats, Ints, Shapes
from solver.town import Block, Layer, Town

_SAME_GROUND = 0.6
"""Of two blocks' union, the least that they have in common if they are one block drawn twice."""
_PART_OF = 0.5
"""Of the smaller block, the least that lies in the other if it was split from it or merged into it."""
_SHIFT_SAMPLE = 200
_APART_M = 5.0
"""Two outlines with this gap between them are not one block drawn twice."""


def match_by_overlap(old: Town, new: Town) -> tuple[list[Legacy], set[str]]:
    """The ground that passes to other keys, and the keys that remain but name other ground.

    A block that was only redrawn is in neither.
    """
    before, after = _redrawn(old, new), _redrawn(new, old)
    if not before or not after:
        return [], set()
    links = [(before[one], after[other], area) for one, other, area in _links(before, after)]
    heirs = Counter(source.key for source, _, _ in links)
    sources = Counter(heir.key for _, heir, _ in links)
    same = {
        one.key for one, other, _ in links if one.key == other.key and heirs[one.key] == sources[one.key] == 1
    }
    passed: dict[str, float] = defaultdict(float)
    for source, _, area in links:
        passed[source.key] += area
    legacies = [
        Legacy(heir.key, one.key, area / passed[one.key]) for one, heir, area in links if one.key not in same
    ]
    reused = (heirs.keys() | sources.keys()) & old.by_key.keys() & new.by_key.keys() - same
    return legacies, reused | moved_keys(old, after)


def moved_keys(old: Town, incoming: Sequence[Block]) -> set[str]:
    """Those that the incoming blocks give to quite other ground."""
    twins = [block for block in incoming if block.key in old.by_key]
    before = [old.by_key[block.key] for block in twins]
    near = shapely.dwithin(_moved(_shapes(before), _shift(before, incoming)), _shapes(twins), _APART_M)
    return {block.key for block, stays in zip(twins, near, strict=True) if not stays}


def covered_keys(old: Town, incoming: Sequence[Block]) -> set[str]:
    """The old blocks that a newer map speaks for: those of the areas that it overlaps or surrounds."""
    blocks = old.blocks.features
    if not blocks or not incoming:
        return set()
    shapes, new = _shapes(blocks), _moved(_shapes(incoming), -_shift(blocks, incoming))
    one, other, common = _overlaps(shapes, new)
    shared = common >= _PART_OF * np.minimum(shapely.area(shapes[one]), shapely.area(new[other]))
    areas = {blocks[index].area for index in one[shared]}
    if areas:
        inside = shapely.intersects(shapely.convex_hull(shapely.geometrycollections(new)), shapes)
        outlying = {block.area for block, is_inside in zip(blocks, inside, strict=True) if not is_inside}
        areas |= {block.area for block in blocks} - outlying
    return {block.key for block in blocks if block.area in areas}


def best_matches(blocks: Sequence[Block], known: Sequence[Block]) -> list[int | None]:
    """For each block, the index of the known one that has the same ground, if any. The first wins a tie."""
    shapes, others = _shapes(blocks), _shapes(known)
    shapes = _moved(shapes, -_shift(known, blocks))
    one, other, common = _overlaps(shapes, others)
    likeness = (common / (shapely.area(shapes[one]) + shapely.area(others[other]) - common)).round(6)
    best: list[int | None] = [None] * len(blocks)
    for pair in np.lexsort((-other, likeness)).tolist():
        if likeness[pair] >= _SAME_GROUND:
            best[one[pair]] = int(other[pair])
    return best


def built_upon(old: Town, incoming: Sequence[Block]) -> set[str]:
    """The old blocks that the incoming ones lack, and stand in place of rather than inside or around."""
    if not old.blocks:
        return set()
    keys = {block.key for block in incoming}
    new = Layer(_redrawn(Town(incoming), old))
    near = {each.key: each for block in new for each in old.blocks.near(block.shape)}
    replaced = set()
    for block in (each for key, each in near.items() if key not in keys):
        shape, over = block.shape, new.near(block.shape)
        if any(each.shape.area > shape.area and _holds(each.shape, shape) for each in old.blocks.near(shape)):
            # Whatever takes the place of the block around it leaves it alone.
            over = [each for each in over if _SAME_GROUND * each.shape.area <= shape.area]
        heirs = [
            each.shape
            for each in over
            if _holds(shapely.union_all(_shapes(old.blocks.near(each.shape))), each.shape)
            if _holds(each.shape, shape) or _holds(shape, each.shape)
        ]
        if shapely.area(shapely.union_all(heirs) & shape) >= _SAME_GROUND * shape.area:
            replaced.add(block.key)
    return replaced


def _redrawn(town: Town, other: Town) -> list[Block]:
    """The blocks that the other town lacks, or has with another outline."""
    twins = ((block, other.by_key.get(block.key)) for block in town.blocks)
    return [
        block
        for block, twin in twins
        if twin is None or not (twin.shape is block.shape or twin.shape == block.shape)
    ]


def _links(before: Sequence[Block], after: Sequence[Block]) -> Iterator[tuple[int, int, float]]:
    old, new = _moved(_shapes(before), _shift(before, after)), _shapes(after)
    one, other, common = _overlaps(old, new)
    sizes = np.array([shapely.area(old[one]), shapely.area(new[other])])
    alike = common >= _SAME_GROUND * (sizes.sum(axis=0) - common)
    successor = dict(zip(one[alike].tolist(), other[alike].tolist(), strict=True))
    forerunner = {heir: source for source, heir in successor.items()}
    for pair in np.flatnonzero(common >= _PART_OF * sizes.min(axis=0)).tolist():
        source, heir = int(one[pair]), int(other[pair])
        # A block that lies inside another on the same map was neither split from it nor merged into it.
        nested = (source in successor and _holds(new[successor[source]], new[heir])) or (
            heir in forerunner and _holds(old[forerunner[heir]], old[source])
        )
        if alike[pair] or not nested:
            yield source, heir, float(common[pair])


def _holds(outer: shapely.Geometry, inner: shapely.Geometry) -> bool:
    return bool(shapely.area(shapely.intersection(outer, inner)) > _PART_OF * shapely.area(inner))


def _shift(before: Sequence[Block], after: Sequence[Block]) -> Floats:
    """How far the whole map has moved, as with another datum. Keys that moved along a street are no shift."""
    by_key = {block.key: block for block in before}
    twins = [(by_key[block.key], block) for block in after if block.key in by_key]
    twins = [(one, other) for one, other in twins if one.area == other.area]
    twins = twins[:: len(twins) // _SHIFT_SAMPLE + 1]
    if len(twins) < 3:
        return np.zeros(2)
    old, new = (_shapes(blocks) for blocks in zip(*twins, strict=True))
    shift = np.median(
        np.subtract(*(shapely.get_coordinates(shapely.centroid(each)) for each in (new, old))), axis=0
    )

    def fit(shapes: Shapes) -> float:
        others = _shapes(after)
        one, other, common = _overlaps(shapes, others)
        likeness = np.zeros(len(shapes))
        np.maximum.at(
            likeness, one, common / (shapely.area(shapes[one]) + shapely.area(others[other]) - common)
        )
        return float(likeness.mean())

    return shift if fit(_moved(old, shift)) > max(fit(old) + 0.05, _PART_OF) else np.zeros(2)


def _overlaps(shapes: Shapes, others: Shapes) -> tuple[Ints, Ints, Floats]:
    one, other = shapely.STRtree(others).query(shapes, "intersects")
    return one, other, shapely.area(shapely.intersection(shapes[one], others[other]))


def _shapes(blocks: Sequence[Block]) -> Shapes:
    return np.array([block.shape for block in blocks], dtype=object)


def _moved(shapes: Shapes, shift: Floats) -> Shapes:
    return (
        shapely.make_valid(shapely.transform(shapes, lambda points: points + shift))
        if shift.any()
        else shapes
    )
