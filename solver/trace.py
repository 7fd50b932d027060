"""Measuring along a line: where it is, which way it heads and where it turns, at so many metres."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, chain, compress, pairwise, starmap

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import LineString

from solver.arrays import XY, Floats, Shapes

Complexes = NDArray[np.complex128]
"""Points or directions as east + north·i, which makes turning them a product."""

CORNER_REACH_M = 8.0
"""A turn is judged between the points this far behind and ahead, so a chamfer is one corner."""
LEAST_TURN_DEGREES = 20.0
"""Anything gentler is never a corner."""


class Trace:
    """A line in walking order. Distances are metres of the plane from its first point."""

    def __init__(self, line: LineString | list[XY]) -> None:
        # Plain lists: most lines have a few vertices, and are asked for a few points.
        vertices = line if isinstance(line, list) else _vertices(line)
        steps = list(map(math.dist, vertices, vertices[1:]))
        if not all(steps):
            vertices, steps = [vertices[0], *compress(vertices[1:], steps)], list(filter(None, steps))
        self.vertices: list[XY] = vertices
        self._distances = [0.0, *accumulate(steps)]
        self.length = self._distances[-1]
        self.closed = len(vertices) > 3 and vertices[0] == vertices[-1]

    def __getstate__(self) -> dict[str, object]:
        """Small arrays take longer to pickle than to make again."""
        return {
            name: value for name, value in vars(self).copy().items() if name not in ("points", "distances")
        }

    @cached_property
    def points(self) -> Floats:
        return np.array(self.vertices)

    @cached_property
    def distances(self) -> Floats:
        return np.array(self._distances)

    def at(self, distances: Floats) -> Floats:
        """The points at these distances. Past an end, a ring goes round again and an open line stops."""
        if self.closed:
            distances = distances % self.length
        points = np.empty((len(distances), 2))
        points[:, 0] = np.interp(distances, self.distances, self.points[:, 0])
        points[:, 1] = np.interp(distances, self.distances, self.points[:, 1])
        return points

    def point(self, distance: float) -> XY:
        """As `at` for one distance, without the cost of arrays."""
        distances, points = self._distances, self.vertices
        if not 0 <= distance < self.length:
            distance = distance % self.length if self.closed else min(max(distance, 0.0), self.length)
        index = bisect_right(distances, distance)
        if index == len(points):
            return points[-1]
        (x, y), (next_x, next_y) = points[index - 1], points[index]
        share = (distance - distances[index - 1]) / (distances[index] - distances[index - 1])
        return x + share * (next_x - x), y + share * (next_y - y)

    def locate(self, point: XY) -> float:
        """The distance at which the line comes nearest to a point."""
        if point in self.vertices:
            return self._distances[self.vertices.index(point)]
        return float(shapely.line_locate_point(shapely.linestrings(self.points), shapely.points(point)))

    def nearest(self, point: XY) -> tuple[float, float]:
        """How far a point is from the line, and the distance along it at which the line comes nearest."""
        here = complex(*point)
        least, along = abs(here - complex(*self.vertices[0])), 0.0
        for start, way, length, done in self._segments:
            # As seen from the segment's start, looking along it.
            seen = (here - start) / way
            if seen.real > 0 and (gap := abs(seen - length if seen.real > length else seen.imag)) < least:
                least, along = gap, done + min(seen.real, length)
        return least, along

    @cached_property
    def _segments(self) -> list[tuple[complex, complex, float, float]]:
        """The start, the direction, the length and the distance of each."""
        ends = pairwise(starmap(complex, self.vertices))
        return [
            (start, (end - start) / abs(end - start), abs(end - start), done)
            for (start, end), done in zip(ends, self._distances, strict=False)
        ]

    def bearing(self, start: float, end: float) -> float:
        """Degrees clockwise from north, as the crow flies between two distances."""
        return bearing(self.point(start), self.point(end))

    def cut(self, start: float, end: float) -> LineString:
        return shapely.linestrings(self.between(start, end))

    def part(self, start: float, end: float) -> "Trace":
        return Trace(self.between(start, end))

    def split(self, cuts: Sequence[float]) -> list[LineString]:
        """The whole line in parts, cut at these distances."""
        parts = [self.between(*ends) for ends in pairwise([0.0, *cuts, self.length])]
        owners = [index for index, part in enumerate(parts) for _ in part]
        return shapely.linestrings(list(chain.from_iterable(parts)), indices=owners).tolist()

    def between(self, start: float, end: float) -> list[XY]:
        """The vertices of the part from one distance to another."""
        distances, points = self._distances, self.vertices
        inner = points[bisect_right(distances, start + 1e-6) : bisect_right(distances, end - 1e-6)]
        return [self.point(start), *inner, self.point(end)]

    def corners(self, degrees: float) -> list[float]:
        """The distances at which the line turns by at least so much: the sharpest vertex of each turn."""
        return sorted(distance for turn, distance in self._turns if turn >= degrees)

    @cached_property
    def _turns(self) -> list[tuple[float, float]]:
        """The degrees and the distance of each vertex that has no sharper turn within reach."""
        reach = min(CORNER_REACH_M, self.length / 8) if self.closed else CORNER_REACH_M
        if len(self.vertices) < 3:
            return []
        inner = slice(0 if self.closed else 1, -1)
        along, points = self.distances[inner], self.points[inner]
        behind, ahead = (
            (points - self.at(along - reach)) @ (1, 1j),
            (self.at(along + reach) - points) @ (1, 1j),
        )
        degrees = np.abs(np.angle(ahead * behind.conj(), deg=True)).round(3).tolist()
        turns = zip(degrees, self.vertices[inner], self._distances[inner], strict=True)
        found: list[tuple[float, float]] = []
        # Ties go by position, so that a ring has the same corners wherever it starts.
        for turn, _, distance in sorted(turns, key=lambda each: (-each[0], each[1])):
            if turn < LEAST_TURN_DEGREES:
                break
            if all(self._apart(distance, other) > reach for _, other in found):
                found.append((turn, distance))
        return found

    def _apart(self, one: float, other: float) -> float:
        gap = abs(one - other)
        return min(gap, self.length - gap) if self.closed else gap

    def pieces(self, longest: float) -> Floats:
        """The distances that divide the line into straight pieces of at most a length, with both ends."""
        counts = np.ceil(np.diff(self.distances) / longest - 1e-6).clip(1)
        at_vertices = np.concatenate(([0.0], np.cumsum(counts)))
        return np.interp(np.arange(at_vertices[-1] + 1), at_vertices, self.distances)


def _vertices(lines: LineString | Shapes) -> list[XY]:
    return list(map(tuple, shapely.get_coordinates(lines).tolist()))


def traces_of(lines: Shapes) -> list[Trace]:
    """Of many single lines, at half the cost of each in turn."""
    vertices = _vertices(lines)
    ends = accumulate(shapely.get_num_coordinates(lines).tolist(), initial=0)
    return [Trace(vertices[start:end]) for start, end in pairwise(ends)]


def bearing(start: XY, end: XY) -> float:
    """Degrees clockwise from north."""
    return math.degrees(math.atan2(end[0] - start[0], end[1] - start[1])) % 360


def turn_between(before: float, after: float) -> float:
    """Degrees from one bearing to another: positive to the right, negative to the left."""
    return (after - before + 180) % 360 - 180
