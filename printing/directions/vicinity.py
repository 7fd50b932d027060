"""The ground beside one walk: the walls of its blocks and the axes of its streets.

A place or a direction is a complex number here, east + north·i.
"""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString

from solver.arrays import XY, Floats
from solver.matching import NO_LINE, Segments, as_complex
from solver.sides import Outline, is_sight_line
from solver.town import Block, Town
from solver.trace import CORNER_REACH_M, Complexes, Trace

STREET_REACH_M = 20.0
TOUCH_M = 1.5


@dataclass(frozen=True, slots=True)
class Face:
    """A side of a block, as seen from the street."""

    block: Block
    outline: Outline
    street: str | None


@dataclass(frozen=True, slots=True)
class Walls:
    """The segments of a block's outline. Each belongs to one of the faces."""

    segments: Segments
    faces: tuple[Face, ...]
    distances: Floats
    """Along its outline to each segment's start."""

    @classmethod
    def of(cls, block: Block, outlines: Sequence[Outline]) -> "Walls":
        faces: list[Face] = []
        parts = []
        for outline in outlines:
            marks = np.array(sorted({*outline.trace.distances.tolist(), *outline.cuts}))
            ends = as_complex(outline.trace.at(marks))
            sides = (np.searchsorted(outline.cuts, (marks[1:] + marks[:-1]) / 2) - 1) % len(outline.names)
            parts.append((ends[:-1], ends[1:] - ends[:-1], sides + len(faces), marks[:-1]))
            faces += [Face(block, outline, name) for name in outline.names]
        starts, spans, owners, distances = (
            parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))
        )
        real = np.abs(spans) > 1e-6
        return cls(Segments(starts, spans, owners).only(real), tuple(faces), distances[real])


@dataclass(frozen=True, slots=True)
class Touch:
    """A spot on a block's outline."""

    block: Block
    outline: Outline
    distance: float
    """Along the outline."""
    gap: float
    """From the outline."""

    def _way(self, start: float, end: float) -> complex:
        trace = self.outline.trace
        return _unit(
            complex(*trace.point(self.distance + end)) - complex(*trace.point(self.distance + start))
        )

    @property
    def _reach(self) -> float:
        return min(CORNER_REACH_M, self.outline.trace.length / 8)

    @property
    def is_corner(self) -> bool:
        return abs(cmath.phase(self._way(0, self._reach) * self._way(-self._reach, 0).conjugate())) > 0.6

    def is_on_the_right(self, way: complex) -> bool | None:
        """Of someone who passes this way. None if the block lies straight ahead or behind."""
        along = (self._way(-self._reach, self._reach) * way.conjugate()).real
        return along > 0 if abs(along) > 0.3 else None

    def faces(self) -> Iterator[tuple[str | None, complex]]:
        """The street and the clockwise direction of the outline, just before the spot and just after it."""
        outline, reach = self.outline, self._reach
        for start, end in ((-1.5 * reach, -reach / 4), (reach / 4, 1.5 * reach)):
            farther = start if start < 0 else end
            yield outline.names[outline.side_at(self.distance + farther)], self._way(start, end)


@dataclass(frozen=True, slots=True)
class Cut:
    """Where a walk meets a street's axis."""

    distance: float
    at: complex
    street: str | None
    way: complex
    """Of the axis."""
    skew: float
    """The sine of the angle between the two."""


class Vicinity:
    """It answers for the line that it is made for, and for any part of that line."""

    def __init__(self, town: Town, line: LineString, walls_of: Callable[[Block], Walls]) -> None:
        west, south, east, north = line.bounds
        reach = STREET_REACH_M
        box = shapely.box(west - reach, south - reach, east + reach, north + reach)
        # The box of a short walk is as good as the walk, and far quicker to ask about.
        short = max(east - west, north - south) < 5 * reach

        def near(tree: shapely.STRtree) -> list[int]:
            found = tree.query(box) if short else tree.query(line, "dwithin", reach)
            return sorted(found.tolist())

        self.faces: list[Face] = []
        parts = [(np.empty(0, complex), np.empty(0, complex), np.empty(0, int), np.empty(0))]
        for walls in (walls_of(town.blocks[index]) for index in near(town.blocks.tree)):
            own = walls.segments
            parts.append((own.starts, own.spans, own.owners + len(self.faces), walls.distances))
            self.faces += walls.faces
        starts, spans, owners, self._distances = map(np.concatenate, zip(*parts, strict=True))
        self.walls = Segments(starts, spans, owners)

        streets = (
            layer[index] for layer in (town.streets, town.roads) if layer for index in near(layer.tree)
        )
        self.streets = sorted(
            (street for street in streets if not is_sight_line(street.name)), key=lambda each: each.name or ""
        )
        self.axes = Segments.of(np.array([street.shape for street in self.streets], dtype=object))
        self._touches: dict[XY, list[Touch]] = {}

    def has_block(self, key: str) -> bool:
        return any(face.block.key == key for face in self.faces)

    def streets_along(self, points: Floats) -> list[str | None]:
        """A name for each piece between consecutive points: that of a block's side, or else of an axis.

        It is empty on a road with no name that is away from the blocks.
        """
        path = as_complex(points)
        by_face = self.walls.match(path, STREET_REACH_M)[0].tolist()
        names = [None if index == NO_LINE else self.faces[index].street for index in by_face]
        if NO_LINE not in by_face:
            return names
        by_axis = self.axes_along(path, STREET_REACH_M)
        return [
            axis if face == NO_LINE else name
            for face, name, axis in zip(by_face, names, by_axis, strict=True)
        ]

    def axes_along(self, path: Complexes, reach: float) -> list[str | None]:
        found = self.axes.match(path, reach)[0].tolist()
        return [None if index == NO_LINE else self.streets[index].name or "" for index in found]

    def street_at(self, point: complex, way: complex) -> str | None:
        """The street that passes a point in a direction, or the opposite one."""
        return self.streets_along(np.array([xy(point - way), xy(point + way)]))[0] or None

    def touches(self, point: XY) -> list[Touch]:
        """One for each block that a point is on, the nearest first."""
        if point not in self._touches:
            here = complex(*point)
            ways = self.walls.ways_from(here)
            gaps = np.abs(ways)
            found: dict[str, Touch] = {}
            for index in sorted(np.flatnonzero(gaps <= TOUCH_M).tolist(), key=gaps.__getitem__):
                face = self.faces[self.walls.owners[index]]
                if face.block.key not in found:
                    along = self._distances[index] + abs(here + ways[index] - self.walls.starts[index])
                    found[face.block.key] = Touch(face.block, face.outline, float(along), float(gaps[index]))
            self._touches[point] = list(found.values())
        return self._touches[point]

    def blocks_at(self, point: XY) -> set[str]:
        return {touch.block.key for touch in self.touches(point)}

    def cuts(self, walk: Trace) -> list[Cut]:
        """In walking order."""
        found, done = [], 0.0
        for start, end in pairwise(complex(*vertex) for vertex in walk.vertices) if self.axes else ():
            for share, index in self.axes.cuts(start, end):
                way, name = _unit(complex(self.axes.spans[index])), self.streets[self.axes.owners[index]].name
                skew = abs((way / _unit(end - start)).imag)
                found.append(
                    Cut(done + share * abs(end - start), start + share * (end - start), name, way, skew)
                )
            done += abs(end - start)
        return found

    def course(self, point: complex, way: complex, street: str | None) -> complex:
        """The direction in which a street runs past a point, for someone who goes roughly this way."""
        for segments, names in (
            (self.axes, [each.name for each in self.streets]),
            (self.walls, [each.street for each in self.faces]),
        ):
            if street in names:
                own = segments.only(np.array([name == street for name in names])[segments.owners])
                ways = own.spans / np.abs(own.spans)
                along = (ways * way.conjugate()).real
                costs = np.where(
                    np.abs(along) > 0.5, np.abs(own.ways_from(point)) - 4 * np.abs(along), np.inf
                )
                if len(costs) and costs[best := costs.argmin()] < 2 * STREET_REACH_M:
                    return complex(ways[best]) * math.copysign(1, along[best])
        return way

    def opens_towards(self, street: str, point: complex, way: complex) -> bool:
        """Whether a street that is met at a point goes on to one side of it, as far as the walls tell."""
        own = self.walls.only(
            np.array([face.street == street for face in self.faces], bool)[self.walls.owners]
        )
        own = own.only(np.abs(own.ways_from(point)) < 2 * STREET_REACH_M)
        ends = np.concatenate((own.starts, own.starts + own.spans))
        return not own or bool((((ends - point) * way.conjugate()).real > 4).any())

    def axes_across(self, point: complex, way: complex) -> Iterator[tuple[str, complex]]:
        """The named axes that lie across a direction at a point, the nearest first, with their directions."""
        gaps, ways = np.abs(self.axes.ways_from(point)), self.axes.spans / np.abs(self.axes.spans)
        across = (gaps < 0.75 * STREET_REACH_M) & (np.abs((ways * way.conjugate()).imag) > 0.5)
        for index in sorted(np.flatnonzero(across).tolist(), key=gaps.__getitem__):
            if name := self.streets[self.axes.owners[index]].name:
                yield name, complex(ways[index])


def xy(point: complex) -> XY:
    return point.real, point.imag


def way_of(bearing: float) -> complex:
    return cmath.rect(1, math.radians(90 - bearing))


def bearing_of(way: complex) -> float:
    return (90 - math.degrees(cmath.phase(way))) % 360


def _unit(way: complex) -> complex:
    return way / abs(way) if way else way
