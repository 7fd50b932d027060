"""Which of some lines a path runs along, comes near or cuts. The lines are held as bare segments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString

from solver.arrays import Bools, Floats, Ints, Shapes
from solver.trace import Complexes

BEHIND_M = 4.0
"""How far inside a block its street's axis may stray, as it does where blocks tile the plane."""
NO_LINE = -1
_BATCH = 128
"""Pieces that are matched at once, so that a block of hundreds of hectares takes little memory."""


@dataclass(frozen=True, slots=True)
class Segments:
    """As complex numbers, a product with a conjugate gives the parts along and across a direction."""

    starts: Complexes
    spans: Complexes
    owners: Ints
    """The index of each segment's line."""

    @classmethod
    def of(cls, lines: Sequence[LineString] | Shapes) -> "Segments":
        vertices, owners = shapely.get_coordinates(lines, return_index=True)
        ends = as_complex(vertices)
        spans = ends[1:] - ends[:-1]
        return cls(ends[:-1], spans, owners[1:]).only((owners[1:] == owners[:-1]) & (spans != 0))

    def __len__(self) -> int:
        return len(self.starts)

    def only(self, chosen: Bools) -> "Segments":
        return Segments(self.starts[chosen], self.spans[chosen], self.owners[chosen])

    def around(self, path: Complexes, reach: float) -> "Segments":
        """At least those within reach of a path."""
        centre = (path[0] + path[len(path) // 2] + path[-1]) / 3
        radius = np.abs(path - centre).max() + reach
        return self.only(np.abs(self.ways_from(centre)) <= radius)

    def ways_from(self, points: complex | Complexes) -> Complexes:
        """The shortest way to each segment. A column of points gives a row for each."""
        offsets = self.starts - points
        return offsets - np.minimum(np.maximum((offsets / self.spans).real, -1), 0) * self.spans

    def cuts(self, start: complex, end: complex) -> list[tuple[float, int]]:
        """Where a straight way meets segments: the share of the way, and the segment's index."""
        # In a frame where the way runs from 0 to 1 along the real axis.
        first = (self.starts - start) / (end - start)
        last = first + self.spans / (end - start)
        straddling = np.flatnonzero((first.imag * last.imag <= 1e-18) & (abs(first.imag - last.imag) > 1e-9))
        found = []
        for index in straddling.tolist():
            one, other = complex(first[index]), complex(last[index])
            share = one.real + (other.real - one.real) * one.imag / (one.imag - other.imag)
            if -1e-9 <= share <= 1 + 1e-9:
                found.append((share, index))
        return sorted(found)

    def match(self, path: Complexes, reach: float, *, on_the_left: bool = False) -> tuple[Ints, Complexes]:
        """For each piece of a path, the line that it runs along or `NO_LINE`, and the way there."""
        best = np.full(len(path) - 1, NO_LINE)
        offsets = np.zeros(len(best), dtype=complex)
        for first in range(0, len(best), _BATCH):
            batch = path[first : first + _BATCH + 1]
            if near := self.around(batch, reach) if len(self) * len(batch) > 600 else self:
                costs, ways = near._costs(batch, reach, on_the_left)
                nearest = costs.argmin(axis=1)
                pieces = np.flatnonzero(costs[np.arange(len(nearest)), nearest] < np.inf)
                nearest = nearest[pieces]
                best[first + pieces], offsets[first + pieces] = near.owners[nearest], ways[pieces, nearest]
        return best, offsets

    def _costs(self, path: Complexes, reach: float, on_the_left: bool) -> tuple[Floats, Complexes]:
        """A row for each piece of the path and a column for each segment."""
        steps = path[1:] - path[:-1]
        backwards = (steps / np.maximum(np.abs(steps), 1e-9)).conj()[:, None]
        ways = self.ways_from((path[:-1] + steps / 2)[:, None])
        distances, seen = np.abs(ways), ways * backwards
        skew = np.abs((self.spans / np.abs(self.spans) * backwards).imag)
        usable = (distances <= reach) & (skew < 0.85)
        if on_the_left:
            usable &= seen.imag > -BEHIND_M
        return np.where(usable, (distances + 2) * (1 + 3 * skew**2) + np.abs(seen.real), np.inf), ways


def as_complex(points: Floats) -> Complexes:
    return np.ascontiguousarray(points, dtype=np.float64).view(np.complex128).reshape(-1)


def match_lines(points: Floats, lines: Sequence[LineString], reach: float) -> Ints:
    """For each piece between consecutive points, the index of the line that it runs along, or `NO_LINE`.

    The nearest line wins, but one that meets the piece at an angle counts as farther.
    """
    if not len(lines):
        return np.full(len(points) - 1, NO_LINE)
    return Segments.of(lines).match(as_complex(points), reach)[0]
