"""Rectangles at any angle, and a set of them that tells quickly whether another would touch one.

A map asks this thousands of times, of one small rectangle at a time. Shapely would spend
several times as long on making each shape as this takes to answer.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from solver.arrays import XY

CELL = 40.0


class Patch(NamedTuple):
    """Points and directions are x + y·i."""

    centre: complex
    along: complex
    """Of length 1."""
    half_length: float
    half_breadth: float

    @classmethod
    def upright(cls, centre: XY, size: XY) -> "Patch":
        return cls(complex(centre[0], centre[1]), 1, size[0] / 2, size[1] / 2)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        centre, along, length, breadth = self
        cos, sin = abs(along.real), abs(along.imag)
        across, up = length * cos + breadth * sin, length * sin + breadth * cos
        return centre.real - across, centre.imag - up, centre.real + across, centre.imag + up

    def touches(self, other: "Patch") -> bool:
        """They do unless one lies wholly beyond an edge of the other."""
        centre, along, length, breadth = self
        other_centre, other_along, other_length, other_breadth = other
        offset, turn = (other_centre - centre) / along, other_along / along
        cos, sin = abs(turn.real), abs(turn.imag)
        if (
            abs(offset.imag) > breadth + other_length * sin + other_breadth * cos
            or abs(offset.real) > length + other_length * cos + other_breadth * sin
        ):
            return False
        offset /= turn
        return (
            abs(offset.imag) <= other_breadth + length * sin + breadth * cos
            and abs(offset.real) <= other_length + length * cos + breadth * sin
        )


def patches_along(points: Sequence[XY], margin: float) -> Iterator[Patch]:
    """They cover a line, and a margin round it."""
    for start, end in pairwise(complex(*point) for point in points):
        if length := abs(end - start):
            yield Patch((start + end) / 2, (end - start) / length, length / 2 + margin, margin)


class Patches:
    """Each is filed under the upright strips of the page that it reaches into."""

    def __init__(self) -> None:
        self._strips: dict[int, list[tuple[float, float, float, float, Patch]]] = defaultdict(list)

    def add(self, patch: Patch) -> None:
        left, bottom, right, top = patch.bounds
        entry = left, bottom, right, top, patch
        for strip in range(int(left / CELL), int(right / CELL) + 1):
            self._strips[strip].append(entry)

    def touch(self, patch: Patch) -> bool:
        return self.touched_by(patch, patch.bounds) is not None

    def touched_by(self, patch: Patch, bounds: tuple[float, float, float, float]) -> Patch | None:
        """One that a patch with these bounds touches, if any."""
        left, bottom, right, top = bounds
        for strip in range(int(left / CELL), int(right / CELL) + 1):
            for west, south, east, north, other in self._strips[strip]:
                if (
                    south <= top
                    and north >= bottom
                    and west <= right
                    and east >= left
                    and patch.touches(other)
                ):
                    return other
        return None
