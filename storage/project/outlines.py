"""The lines that a unit's dwellings face, and cutting them into pieces."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Floats, Ints
from solver.town import Block, Unit

_STEP_M = 1.0
_SLIVER_M = 2 * _STEP_M
"""A piece this short comes of cutting by steps, and holds no dwelling."""


def rings_of(block: Block) -> list[LineString]:
    """Return the outline of each part of a block, clockwise."""
    rings = shapely.get_exterior_ring(shapely.get_parts(block.shape))
    return [LineString((ring.reverse() if ring.is_ccw else ring).coords) for ring in rings]


def outline_of(unit: Unit) -> BaseGeometry:
    return shapely.multilinestrings(rings_of(unit)) if isinstance(unit, Block) else unit.shape


def together(outlines: Iterable[BaseGeometry | None]) -> BaseGeometry | None:
    lines = shapely.get_parts(np.array([each for each in outlines if each is not None], dtype=object))
    return shapely.multilinestrings(lines) if len(lines) else None


def drift(then: BaseGeometry, now: BaseGeometry) -> Floats:
    """Measure how far a newer map has moved an outline as a whole. One that only changed shape has not."""
    old, new = (np.reshape(shapely.bounds(each), (2, 2)) for each in (then, now))
    offset = new.mean(axis=0) - old.mean(axis=0)
    if np.hypot(*offset) < _STEP_M:
        return np.zeros(2)
    spots = shapely.get_coordinates(shapely.segmentize(then, 5 * _STEP_M))
    gaps = [np.median(shapely.distance(shapely.points(each), now)) for each in (spots, spots + offset)]
    return offset if gaps[1] < gaps[0] else np.zeros(2)


def moved_by(shape: BaseGeometry, offset: Floats) -> BaseGeometry:
    return shapely.transform(shape, lambda points: points + offset) if offset.any() else shape


class Steps:
    """An outline in steps of about a metre, which can be sorted into pieces."""

    def __init__(self, outline: BaseGeometry) -> None:
        corners, line = shapely.get_coordinates(shapely.get_parts(outline), return_index=True)
        edges = np.flatnonzero(line[:-1] == line[1:])
        spans = corners[edges + 1] - corners[edges]
        counts = np.maximum(np.ceil(np.hypot(*spans.T) / _STEP_M), 1).astype(int)
        self._edge, self._line = np.repeat(edges, counts), np.repeat(line[edges], counts)
        strides = np.repeat(spans / counts[:, None], counts, axis=0)
        places = np.arange(len(strides)) - np.repeat(np.cumsum(counts) - counts, counts)
        self._starts = corners[self._edge] + strides * places[:, None]
        # An edge's last step ends on the very corner, whatever the rounding.
        self._ends = self._starts + strides
        self._ends[np.cumsum(counts) - 1] = corners[edges + 1]
        self._lengths = np.hypot(*strides.T)
        self.middles = np.asarray(shapely.points(self._starts + strides / 2))

    def nearest(self, shapes: Sequence[BaseGeometry]) -> Ints:
        """Find for each step the index of the shape that is nearest to it."""
        return shapely.distance(self.middles[:, None], shapes).argmin(axis=1)

    def pieces(self, labels: Ints) -> dict[int, tuple[float, BaseGeometry]]:
        """Join the steps of each label, and return its share of the length with its lines."""
        lengths = np.bincount(labels, self._lengths)
        lengths[lengths < min(_SLIVER_M, lengths.max())] = 0
        return {
            label: (float(lengths[label] / lengths.sum()), self._joined(labels == label))
            for label in np.flatnonzero(lengths).tolist()
        }

    def _joined(self, chosen: Bools) -> BaseGeometry:
        steps = np.flatnonzero(chosen)
        breaks = (np.diff(steps) > 1) | (np.diff(self._line[steps]) != 0)
        lines = []
        for run in np.split(steps, np.flatnonzero(breaks) + 1):
            turns = run[np.append(np.diff(self._edge[run]) != 0, True)]
            lines.append(shapely.linestrings(np.vstack([self._starts[run[:1]], self._ends[turns]])))
        return shapely.multilinestrings(lines)
