"""The piece of town that one route is searched in."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely import Polygon

from solver.arrays import Bools, Floats

_STEP = 2 * np.pi / 16
_NORMALS = np.column_stack([np.cos(np.arange(16) * _STEP), np.sin(np.arange(16) * _STEP)])


@dataclass(frozen=True, eq=False)
class Extent:
    """A polygon of 16 fixed directions. As it is convex, no line between two of its points leaves it."""

    reach: Floats
    """How far the extent goes in each direction."""

    @classmethod
    def around(cls, points: Floats, margin: float) -> "Extent":
        return cls(np.array([along.max() for along in _projections(points)]) + margin)

    @cached_property
    def polygon(self) -> Polygon:
        sideways = (np.roll(self.reach, -1) - self.reach * np.cos(_STEP)) / np.sin(_STEP)
        tangents = _NORMALS[:, ::-1] * (-1, 1)
        return Polygon(_NORMALS * self.reach[:, None] + tangents * sideways[:, None]).convex_hull

    def contains(self, points: Floats) -> Bools:
        return np.all(self._clearances(points) >= 0, axis=0)

    def grown(self, margin: float) -> "Extent":
        return Extent(self.reach + margin)

    def shortest_escape(self, starts: Floats, ends: Floats) -> Floats:
        """The least length of a walk between two points that leaves the extent. The arguments broadcast.

        It is the straight line from the start to the end's mirror image in one of the sides.
        """
        least = np.full(np.broadcast_shapes(starts.shape, ends.shape)[:-1], np.inf)
        for of_start, of_end in zip(self._clearances(starts), self._clearances(ends), strict=True):
            np.minimum(least, of_start * of_end, out=least)
        east, north = (starts[..., axis] - ends[..., axis] for axis in (0, 1))
        return np.sqrt(east**2 + north**2 + 4 * least)

    def covering(self, starts: Floats, ends: Floats, lengths: Floats) -> "Extent":
        """Grown to hold every walk of up to these lengths between these pairs. Each pair spans an ellipse."""
        minor_squared = np.maximum(lengths**2 - ((ends - starts) ** 2).sum(axis=1), 0) / 4
        reach = [
            np.max((start + end) / 2 + np.sqrt(minor_squared + (end - start) ** 2 / 4))
            for start, end in zip(_projections(starts), _projections(ends), strict=True)
        ]
        return Extent(np.maximum(self.reach, reach))

    def _clearances(self, points: Floats) -> Floats:
        return np.array(
            [reach - along for reach, along in zip(self.reach, _projections(points), strict=True)]
        )


def _projections(points: Floats) -> Iterator[Floats]:
    # Not a matrix product: its rounding varies with the number of threads.
    return (points[..., 0] * east + points[..., 1] * north for east, north in _NORMALS)
