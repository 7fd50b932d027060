"""What belonged to blocks that are gone passes to the blocks that now stand on their ground."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import shapely
from shapely import LineString, Point
from shapely.geometry.base import BaseGeometry

from solver.sides import SideName
from solver.town import Address, Block, Front, Layer, Street

_ON_OUTLINE_M = 3.0
_DOORSTEP_M = 30.0
"""An address may lie out in the street."""


def rehomed_fronts(fronts: Iterable[Front], gone: Collection[str], heirs: Sequence[Block]) -> Iterator[Front]:
    """A front is cut where its block was. One that is no longer on an outline goes."""
    blocks = Layer(heirs)
    for front in fronts:
        if front.block not in gone:
            yield front
            continue
        for heir in blocks.near(front.shape, _ON_OUTLINE_M):
            strip = heir.shape.boundary.buffer(_ON_OUTLINE_M / 2)
            lines = [front.shape] if strip.covers(front.shape) else _lines(front.shape & strip)
            yield from (Front(line, heir.key, front.name) for line in lines)


def rehomed_addresses(
    addresses: Iterable[Address], gone: Collection[str], heirs: Sequence[Block]
) -> Iterator[Address]:
    blocks = Layer(heirs)
    for address in addresses:
        if address.block not in gone:
            yield address
        elif near := blocks.near(address.shape, _DOORSTEP_M):
            yield replace(address, block=min(near, key=lambda block: block.shape.distance(address.shape)).key)


def rehomed_side_names(
    names: Mapping[int, SideName], gone: Collection[str], heirs: Sequence[Block]
) -> dict[int, SideName]:
    kept = {number: name for number, name in names.items() if name.block not in gone}
    for number in sorted(names.keys() - kept.keys()) if heirs else ():
        gaps = shapely.distance([heir.shape.boundary for heir in heirs], Point(names[number].at))
        if gaps.min() <= _ON_OUTLINE_M:
            kept[number] = replace(names[number], block=heirs[int(gaps.argmin())].key)
    return kept


def built_over(
    streets: Layer[Street], before: Sequence[Block], after: Sequence[Block], spared: Collection[Street] = ()
) -> Layer[Street]:
    """Without the pieces of street that a merged block has taken in."""
    old, new = (shapely.union_all([block.shape for block in blocks]) for blocks in (before, after))
    gained = new.difference(old).buffer(-0.1)
    lost = [
        each
        for each in streets.near(gained)
        if each not in spared and (each.shape & gained).length > _ON_OUTLINE_M
    ]
    if not lost:
        return streets
    rest = [Street(line, street.name) for street in lost for line in _lines(street.shape - new)]
    cut = set(map(id, lost))
    return Layer([*(street for street in streets if id(street) not in cut), *rest])


def _lines(shape: BaseGeometry) -> list[LineString]:
    parts = [part for part in shapely.get_parts(shape) if isinstance(part, LineString) and part.length]
    lines = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(parts)))
    return [line for line in lines if line.length > _ON_OUTLINE_M]
