"""What things are called at a place: the street along a line, the streets across it, the blocks beside it."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import shapely
from shapely import LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry

from solver.arrays import XY, Bools, Floats
from solver.route import Step, StepKind
from solver.sides import NO_LINE, Side, SideName, match_lines, name_sides
from solver.town import Block, Street, Town, Unit
from solver.trace import Trace, turn_between

STREET_REACH_M = 20.0
TOUCH_M = 1.5
LINED_M = 18.0
"""Blocks this near to an axis show where the street runs."""
SKIRTING_SLACK = 0.15
"""The share by which an outline may be longer or shorter than the walk that it guides."""


@dataclass(frozen=True, slots=True)
class Beside:
    """A block that a walk goes along."""

    block: Block
    on_the_right: bool


class Gazetteer:
    """Names come from the sides of blocks first, so that links, laps and maps agree, corrections included."""

    def __init__(self, town: Town, corrections: Iterable[SideName] = ()) -> None:
        self.town = town
        self.corrections = tuple(corrections)
        self._sides: dict[str, list[Side]] = {}
        self._inside: dict[str, list[Block]] = {}
        self._open_roads: dict[int, list[LineString]] = {}

    def sides(self, block: Block) -> list[Side]:
        if block.key not in self._sides:
            parts = shapely.get_parts(shapely.orient_polygons(block.shape, exterior_cw=True))
            rings = [LineString(part.exterior) for part in parts]
            laps = [Step(StepKind.LAP, ring, ring.length, block.key) for ring in rings]
            self._sides[block.key] = [
                side for lap in laps for side in name_sides(self.town, lap, self.corrections)
            ]
        return self._sides[block.key]

    def sides_of_laps(self, laps: Sequence[Step]) -> list[tuple[Side, ...]]:
        """In walking order. They are kept as their blocks' sides, which spares naming those twice."""
        named = [name_sides(self.town, lap, self.corrections) for lap in laps]
        for lap, sides in zip(laps, named, strict=True):
            if (
                lap.kind is StepKind.LAP
                and lap.block
                and isinstance(self.town.by_key[lap.block].shape, Polygon)
            ):
                self._sides[lap.block] = list(sides)
        return named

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
        if id(street) not in self._open_roads:
            trace = Trace(street.shape)
            marks = np.linspace(0, trace.length, int(trace.length / 12) + 2)
            points = trace.at(marks)
            middles, steps = (points[1:] + points[:-1]) / 2, np.diff(points, axis=0)
            across = steps[:, ::-1] * (1, -1) * LINED_M / np.hypot(*steps.T).clip(1e-9)[:, None]
            lined = self._reach_a_block(middles, across) & self._reach_a_block(middles, -across)
            bare = 1 - lined
            runs = marks[np.flatnonzero(np.diff(bare, prepend=0, append=0))].reshape(-1, 2).tolist()
            self._open_roads[id(street)] = [
                trace.cut(max(start - LINED_M / 3, 0), min(end + LINED_M / 3, trace.length))
                for start, end in runs
                if end - start >= min(2.5 * LINED_M, trace.length) and end > start
            ]
        return self._open_roads[id(street)]

    def _reach_a_block(self, points: Floats, ways: Floats) -> Bools:
        rays = shapely.linestrings(np.stack((points, points + ways), axis=1))
        blocks = self.town.blocks.shapes[np.unique(self.town.blocks.tree.query(rays)[1])]
        # From the blocks' side, as a query indexes the edges of each shape that it is given.
        reached = np.zeros(len(rays), dtype=bool)
        reached[shapely.STRtree(rays).query(blocks, predicate="intersects")[1]] = True
        return reached

    def streets_along(self, points: Floats) -> list[str | None]:
        """A name for each piece between consecutive points."""
        line = LineString(points)
        if not (self.town.streets or self.town.fronts or self.corrections):
            return [None] * (len(points) - 1)
        sides = [side for block in self.town.blocks.near(line, STREET_REACH_M) for side in self.sides(block)]
        by_side = match_lines(points, [side.line for side in sides], STREET_REACH_M).tolist()
        names = [None if index == NO_LINE else sides[index].street for index in by_side]
        if NO_LINE in by_side:
            axes = self.town.streets.near(line, STREET_REACH_M)
            by_axis = match_lines(points, [axis.shape for axis in axes], STREET_REACH_M).tolist()
            for piece, (side, axis) in enumerate(zip(by_side, by_axis, strict=True)):
                if side == NO_LINE and axis != NO_LINE:
                    names[piece] = axes[axis].name
        return names

    def street_at(self, point: XY, bearing: float) -> str | None:
        """The street that passes a point in a direction, or the opposite one."""
        step = _towards(bearing)
        return self.streets_along(np.array([point - step, point + step]))[0]

    def streets_across(self, line: LineString) -> list[str | None]:
        """The streets whose axes a walk crosses, in order, but for those at its very ends."""
        walk = Trace(line)
        found = []
        for street in self.town.streets.near(line):
            meetings = shapely.get_parts(line.intersection(street.shape))
            for point in (meeting for meeting in meetings if isinstance(meeting, Point) and meeting):
                along = line.project(point)
                if not TOUCH_M < along < walk.length - TOUCH_M:
                    continue
                on_axis = street.shape.project(point)
                bearing = Trace(street.shape).bearing(on_axis - 3, on_axis + 3)
                if 30 < abs(turn_between(walk.bearing(along - 3, along + 3), bearing)) < 150:
                    found.append((along, self.street_at((point.x, point.y), bearing)))
        return [name for _, name in sorted(found, key=lambda crossing: crossing[0])]

    def blocks_beside(self, line: LineString) -> list[Beside]:
        """The blocks that a walk goes along for a good stretch, in order, on its nearer side."""
        entered = self.blocks_entered(line)
        blocks = [block for block in self.town.blocks.near(line, STREET_REACH_M) if block not in entered]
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
        trace = Trace(side.line)
        middle = trace.length / 2
        here = np.array(trace.point(middle))
        ray = LineString(
            [here, here + STREET_REACH_M * 1.5 * _towards(trace.bearing(middle - 3, middle + 3) - 90)]
        )
        core = block.shape.representative_point()
        others = [other for other in self.town.blocks.near(ray) if not other.shape.intersects(core)]
        return min(others, key=lambda other: other.shape.distance(Point(here)), default=None)

    def blocks_entered(self, line: LineString) -> list[Block]:
        """The blocks that a link runs through, rather than along."""
        return [
            block
            for block in self.town.blocks.near(line)
            if not line.touches(block.shape) and line.intersects(block.shape.buffer(-TOUCH_M / 2))
        ]


def spelt_alike(names: Sequence[str | None]) -> list[str | None]:
    """Names that differ only in accents or capitals are one street, in its commonest spelling."""
    counts = Counter(name for name in names if name)
    commonest = {plain(name): name for name in sorted(counts, key=lambda name: (counts[name], name))}
    return [commonest[plain(name)] if name else None for name in names]


def plain(name: str) -> str:
    """Without accents or capitals. An ñ is a letter of its own."""
    return unicodedata.normalize("NFD", name).replace("\N{COMBINING ACUTE ACCENT}", "").casefold()


def _towards(bearing: float) -> Floats:
    return np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])


def _on_the_right(walk: Trace, distance: float, block: Block) -> bool:
    rightwards = _towards(walk.bearing(distance - 2, distance + 2) + 90)
    here = np.array(walk.point(distance))
    right, left = shapely.distance(shapely.points([here + rightwards, here - rightwards]), block.shape)
    return bool(right <= left)
