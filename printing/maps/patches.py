"""Rectangles at any angle, and a set of them that tells quickly whether another would touch one.

A map asks this thousands of times, of one small rectangle at a time. Shapely would spend
several times as long on making each shape as this takes to answer.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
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
        return cls(complex(*centre), 1, size[0] / 2, size[1] / 2)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        centre, along, length, breadth = self
        cos, sin = abs(along.real), abs(along.imag)
        across, up = length * cos + breadth * sin, length * sin + breadth * cos
        return centre.real - across, centre.imag - up, centre.real + across, centre.imag + up

    def touches(self, other: "Patch") -> bool:
        return not (self._parts_from(other) or other._parts_from(self))

    def _parts_from(self, other: "Patch") -> bool:
        """Whether the other lies wholly beyond one of this one's four edges."""
        centre, along, length, breadth = self
        offset, turn = (other.centre - centre) / along, other.along / along
        cos, sin = abs(turn.real), abs(turn.imag)
        return (
            abs(offset.imag) > breadth + other.half_length * sin + other.half_breadth * cos
            or abs(offset.real) > length + other.half_length * cos + other.half_breadth * sin
        )


def patches_along(points: Sequence[XY], margin: float) -> Iterator[Patch]:
    """They cover a line, and a margin round it."""
    for start, end in pairwise(complex(*point) for point in points):
        if length := abs(end - start):
            yield Patch((start + end) / 2, (end - start) / length, length / 2 + margin, margin)


class Patches:
    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[tuple[float, float, float, float, Patch]]] = defaultdict(list)

    def add(self, patch: Patch) -> None:
        bounds = patch.bounds
        for cell in _cells(*bounds):
            self._cells[cell].append((*bounds, patch))

    def touch(self, patch: Patch) -> bool:
        left, bottom, right, top = patch.bounds
        for cell in _cells(left, bottom, right, top):
            for west, south, east, north, other in self._cells[cell]:
                if (
                    west <= right
                    and east >= left
                    and south <= top
                    and north >= bottom
                    and patch.touches(other)
                ):
                    return True
        return False


def _cells(left: float, bottom: float, right: float, top: float) -> Iterator[tuple[int, int]]:
    return product(
        range(int(left / CELL), int(right / CELL) + 1), range(int(bottom / CELL), int(top / CELL) + 1)
    )
