"""What things are called at a place: the street along a line, the streets across it, the blocks beside it."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from printing.directions.vicinity import STREET_REACH_M as STREET_REACH_M
from printing.directions.vicinity import TOUCH_M as TOUCH_M
from printing.directions.vicinity import Vicinity, Walls, way_of, xy
from solver.arrays import XY, Floats
from solver.route import Step
from solver.sides import Outline, Side, SideName, is_sight_line, name_sides, outlines_of
from solver.town import Block, Street, Town, Unit
from solver.trace import Trace

LINED_M = 18.0
"""Blocks this near to an axis show where the street runs."""
SKIRTING_SLACK = 0.15
"""The share by which an outline may be longer or shorter than the walk that it guides."""


@dataclass(frozen=True, slots=True)
class Beside:
    """A block that a walk goes along."""

    block: Block
    on_the_right: bool


@dataclass(frozen=True, slots=True)
class Outlook:
    """What lies in front of a side."""

    block: Block | None = None
    """The one across the street."""
    boundary: bool = False
    """Most of the side has neither a street nor a block before it."""


class Gazetteer:
    """Names come from the sides of blocks first, so that links, laps and maps agree, corrections included."""

    def __init__(self, town: Town, corrections: Iterable[SideName] = ()) -> None:
        self.town = town
        self.corrections = tuple(corrections)
        self._sides: dict[str, list[Side]] = {}
        self._walls: dict[str, Walls] = {}
        self._cores: dict[str, BaseGeometry] = {}
        self._inside: dict[str, list[Block]] = {}

    def outlines(self, block: Block) -> tuple[Outline, ...]:
        return outlines_of(self.town, block, self.corrections)

    def sides(self, block: Block) -> list[Side]:
        if block.key not in self._sides:
            self._sides[block.key] = [
                side for ring in self.outlines(block) for side in ring.sides_from((*ring.cuts, 0.0)[0])
            ]
        return self._sides[block.key]

    def sides_of_laps(self, laps: Sequence[Step]) -> list[tuple[Side, ...]]:
        """In walking order."""
        return [name_sides(self.town, lap, self.corrections) for lap in laps]

    def sides_from(self, block: Block, point: XY) -> tuple[Side, ...]:
        """Once round, from where the block's outline is nearest to a point."""
        spots = [(outline, outline.trace.locate(point)) for outline in self.outlines(block)]
        outline, start = min(spots, key=lambda spot: math.dist(spot[0].trace.point(spot[1]), point))
        return outline.sides_from(start)

    def vicinity(self, line: LineString) -> Vicinity:
        return Vicinity(self.town, line, self._walls_of)

    def _walls_of(self, block: Block) -> Walls:
        if block.key not in self._walls:
            self._walls[block.key] = Walls.of(block, self.outlines(block))
        return self._walls[block.key]

    def blocks_inside(self, block: Block) -> list[Block]:
        """Those that it encloses, with or without a hole for them."""
        if block.key not in self._inside:
            whole = shapely.multipolygons(
                shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(block.shape)))
            )
            near = np.sort(self.town.blocks.tree.query(whole))
            shapes = self.town.blocks.shapes[near]
            inside = (shapely.area(shapes) < whole.area) & shapely.contains(
                whole, shapely.point_on_surface(shapes)
            )
            found = (self.town.blocks[index] for index in near[inside].tolist())
            self._inside[block.key] = [other for other in found if other is not block]
        return self._inside[block.key]

    def own_ground(self, block: Block) -> BaseGeometry:
        """A block without those inside it."""
        return reduce(shapely.difference, (other.shape for other in self.blocks_inside(block)), block.shape)

    def in_the_open(self, street: Street) -> list[LineString]:
        """The stretches of a street that do not run between blocks, but for those across a junction."""
        # The maps work these out, and they stand on this module.
        from printing.maps.backdrop import backdrop_of

        return backdrop_of(self.town).open_roads([street])

    def streets_along(self, points: Floats) -> list[str | None]:
        """A name for each piece between consecutive points."""
        return [name or None for name in self.vicinity(LineString(points)).streets_along(points)]

    def street_at(self, point: XY, bearing: float) -> str | None:
        """The street that passes a point in a direction, or the opposite one."""
        return self.vicinity(LineString([point, point])).street_at(complex(*point), way_of(bearing))

    def streets_across(self, line: LineString) -> list[str | None]:
        """The streets whose axes a walk crosses, in order, but for those at its very ends."""
        near = self.vicinity(line)
        cuts = (cut for cut in near.cuts(Trace(line)) if TOUCH_M < cut.distance < line.length - TOUCH_M)
        return [near.street_at(cut.at, cut.way) for cut in cuts if cut.skew > 0.5]

    def blocks_beside(self, line: LineString, inside: Sequence[Block] | None = None) -> list[Beside]:
        """The blocks that a walk goes along for a good stretch, in order, on its nearer side.

        `inside` are the blocks that it runs through, if the caller knows them.
        """
        inside = self.blocks_entered(line) if inside is None else inside
        blocks = [block for block in self.town.blocks.near(line, STREET_REACH_M) if block not in inside]
        walk = Trace(line)
        marks = np.linspace(0, walk.length, max(int(walk.length / 5), 3) + 2)[1:-1]
        if not blocks:
            return []
        points = shapely.points(walk.at(marks))
        distances = shapely.distance(points[:, None], [block.shape for block in blocks])
        nearest = np.where(distances.min(axis=1) <= STREET_REACH_M, distances.argmin(axis=1), -1)
        found = []
        for index in dict.fromkeys(nearest[nearest >= 0].tolist()):
            along = marks[nearest == index]
            if len(along) >= min(4, len(marks) / 2):
                found.append(
                    Beside(blocks[index], _on_the_right(walk, along[len(along) // 2], blocks[index]))
                )
        return found

    def block_skirted(self, line: LineString) -> Beside | None:
        """The nearest block whose outline, followed for as many metres, leads where the walk does."""
        walk = Trace(line)
        marks = np.linspace(0, walk.length, int(walk.length / 10) + 3)
        points = shapely.points(walk.at(marks))
        found = []
        for block in self.town.blocks.near(points[0], STREET_REACH_M):
            for part in shapely.get_parts(shapely.orient_polygons(block.shape, exterior_cw=True)):
                ring = part.exterior
                gaps = shapely.distance(points, ring)
                if gaps.max() > STREET_REACH_M or block in self.blocks_entered(line):
                    continue
                # Clockwise, as a lap goes, is with the block on the right.
                steps = np.diff(shapely.line_locate_point(ring, points))
                steps = (steps + ring.length / 2) % ring.length - ring.length / 2
                detour = max(abs(abs(steps.sum()) - walk.length), np.abs(steps).sum() - walk.length)
                if detour < SKIRTING_SLACK * walk.length:
                    found.append((gaps.mean(), Beside(block, on_the_right=bool(steps.sum() > 0))))
        return min(found, key=lambda each: each[0])[1] if found else None

    def block_facing(self, block: Unit, side: Side) -> Block | None:
        """The block across the street from the middle of a side."""
        return self.outlooks([(block, side)])[0].block

    def outlooks(self, sides: Sequence[tuple[Unit, Side]]) -> list[Outlook]:
        """For sides of any units, all at once: looks straight out from a few spots on each."""
        if not sides:
            return []
        eyes, ways, owners = [], [], []
        for index, (_, side) in enumerate(sides):
            trace = side.trace
            count = min(3 + 2 * int(trace.length / 100), 15)
            for along in ((step + 0.5) * trace.length / count for step in range(count)):
                eyes.append(complex(*trace.point(along)))
                ways.append(way_of(trace.bearing(along - 3, along + 3) - 90))
                owners.append(index)
        ends = np.array(eyes)[:, None] + np.array(ways)[:, None] * (0.05, 2 * STREET_REACH_M)
        rays = shapely.linestrings(ends.real, ends.imag)
        served = np.zeros(len(rays), dtype=bool)
        if streets := self.town.streets:
            # An axis may stray a little inside the block.
            ray, street = streets.tree.query(rays, "dwithin", 6.0)
            served[ray[[not is_sight_line(streets[index].name) for index in street.tolist()]]] = True
        ray, block = self.town.blocks.tree.query(rays, "intersects")
        served[ray] = True
        shapes, feet = (
            self.town.blocks.shapes[block],
            shapely.points(np.array([xy(eye) for eye in eyes]))[ray],
        )
        inside = shapely.contains_xy(
            shapes, *(ends[ray, 0] - np.array(ways)[ray]).view(float).reshape(-1, 2).T
        )
        nearest: dict[int, int] = {}
        for hit in np.argsort(shapely.distance(shapes, feet), kind="stable").tolist():
            # A block that is behind the looker too is their own, or encloses it.
            if not inside[hit]:
                nearest.setdefault(int(ray[hit]), int(block[hit]))
        seen: list[Counter[int]] = [Counter() for _ in sides]
        for index in sorted(nearest):
            seen[owners[index]][nearest[index]] += 1
        bare = np.bincount(owners, ~served) > np.bincount(owners) / 2
        return [
            Outlook(self.town.blocks[blocks.most_common(1)[0][0]] if blocks and not edge else None, edge)
            for blocks, edge in zip(seen, bare.tolist(), strict=True)
        ]

    def blocks_entered(self, line: LineString) -> list[Block]:
        """The blocks that a link runs through, rather than along."""
        return [block for block in self.town.blocks.near(line) if self.core(block).intersects(line)]

    def core(self, block: Block) -> BaseGeometry:
        """A block without the strip along its outline that a walk beside it may graze."""
        if block.key not in self._cores:
            self._cores[block.key] = block.shape.buffer(-TOUCH_M / 2, join_style="mitre")
        return self._cores[block.key]


def spelt_alike(names: Sequence[str | None]) -> list[str | None]:
    """Names that differ only in accents or capitals are one street, in its commonest spelling."""
    if len({plain(name) for name in names if name}) == len(set(filter(None, names))):
        return [name or None for name in names]
    counts = Counter(name for name in names if name)
    commonest = {plain(name): name for name in sorted(counts, key=lambda name: (counts[name], name))}
    return [commonest[plain(name)] if name else None for name in names]


@lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """Without accents or capitals. An ñ is a letter of its own."""
    return unicodedata.normalize("NFD", name).replace("\N{COMBINING ACUTE ACCENT}", "").casefold()


def _on_the_right(walk: Trace, distance: float, block: Block) -> bool:
    rightwards = xy(way_of(walk.bearing(distance - 2, distance + 2) + 90))
    here = np.array(walk.point(distance))
    right, left = shapely.distance(shapely.points([here + rightwards, here - rightwards]), block.shape)
    return bool(right <= left)
