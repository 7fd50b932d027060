"""Which points see each other: the edges of the visibility graph.

Every pair of points is tried. Cheap tests throw out most, and the rest are traced through a uniform
grid of the obstacles' segments. A line's toll is that of all the obstacles that it crosses.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Ints
from solver.compiled import kernel
from solver.cores import on_all_cores
from solver.progress import Progress

SOLID = -1
"""The toll with every bit set, which no permit covers."""

GRAZE_M = 0.01
"""A line that cuts into an obstacle by less than this runs along it."""

SAME_POINT_M = 0.001

_PAIRS_BETWEEN_CHECKS = 2_000_000

# The columns of the arrays. Numba compiles a module's numbers in as constants, so the names cost nothing.
_X, _Y, _BEHIND_X, _BEHIND_Y, _AHEAD_X, _AHEAD_Y = range(6)
_FROM_X, _FROM_Y, _TO_X, _TO_Y = range(4)
_EYE, _MARK, _TOLL = range(3)
_NO_SEGMENT = -1


class Viewpoints(NamedTuple):
    """Points to look from, as eyes, or to look at, as marks."""

    rows: Floats
    """x and y, then for an obstacle's corner the vectors along its two sides, or else zeros."""
    tolls: Ints
    """Of standing there."""


class Grid(NamedTuple):
    """The obstacles' segments, listed under each square cell that they touch."""

    west: float
    south: float
    cell: float
    columns: int
    offsets: Ints
    """Cell `c = row * columns + column` has the segments from `offsets[c]` up to `offsets[c + 1]`."""
    segments: Floats
    """x and y of one end, then of the other. A segment is repeated for each of its cells."""
    tolls: Ints


def build_grid(segments: Floats, tolls: Ints, bounds: tuple[float, float, float, float]) -> Grid:
    west, south, east, north = bounds
    # About as many cells as segments.
    cell = max(float(np.sqrt((east - west) * (north - south) / (len(segments) + 1))), 5.0)
    # A spare cell on each side takes the rounding errors.
    west, south = west - cell, south - cell
    columns, rows = int((east - west) / cell) + 2, int((north - south) / cell) + 2
    cells, members = _cells_touched((segments - (west, south, west, south)) / cell, columns, rows)
    members = members[np.argsort(cells, kind="stable")]
    offsets = np.concatenate([[0], np.cumsum(np.bincount(cells, minlength=columns * rows))])
    return Grid(west, south, cell, columns, offsets, segments[members], tolls[members])


def sight_lines(
    grid: Grid, eyes: Viewpoints, marks: Viewpoints | None, progress: Progress
) -> tuple[Ints, Ints, Ints]:
    """The eye, mark and toll of each line that can be part of a shortest walk, sorted by eye.

    With no marks, the lines among the eyes, each of them once.
    """
    others = eyes if marks is None else marks
    batch = _PAIRS_BETWEEN_CHECKS // (len(others.rows) + 1) + 1

    def of_batch(first: int) -> Ints:
        progress.check()
        return _lines_in_sight(grid, eyes, others, first, min(first + batch, len(eyes.rows)), marks is None)

    found = on_all_cores(of_batch, range(0, len(eyes.rows), batch))
    eye, mark, toll = np.concatenate([np.empty((0, 3), dtype=np.int64), *found]).T
    return eye, mark, toll


@kernel
def _cells_touched(segments: Floats, columns: int, rows: int) -> tuple[Ints, Ints]:
    """Pairs of a cell and a segment that touches it. The segments are measured in cells."""
    slack = 1e-6
    # Empty lists, written so that numba can tell that they hold whole numbers.
    cells, members = [0][:0], [0][:0]
    for index in range(len(segments)):
        x0, y0, x1, y1 = segments[index]
        if x0 > x1:
            x0, y0, x1, y1 = x1, y1, x0, y0
        # From west to east, find the heights at which the segment enters and leaves each column.
        for column in range(max(int(x0 - slack), 0), min(int(x1 + slack) + 1, columns)):
            enters, leaves = y0, y1
            if x1 - x0 > slack:
                slope = (y1 - y0) / (x1 - x0)
                enters = y0 + slope * max(column - slack - x0, 0.0)
                leaves = y0 + slope * (min(column + 1 + slack, x1) - x0)
            low, high = min(enters, leaves) - slack, max(enters, leaves) + slack
            for row in range(max(int(low), 0), min(int(high) + 1, rows)):
                cells.append(row * columns + column)
                members.append(index)
    return np.array(cells), np.array(members)


@kernel
def _lines_in_sight(
    grid: Grid, eyes: Viewpoints, marks: Viewpoints, first: int, last: int, once: bool
) -> Ints:
    """A row of eye, mark and toll for each line from a range of the eyes. The cheapest tests go first."""
    here, there, segments = eyes.rows, marks.rows, grid.segments
    found = np.empty(((last - first) * len(there), 3), dtype=np.int64)
    count = 0
    for eye in range(first, last):
        x, y = here[eye, _X], here[eye, _Y]
        blocker = _NO_SEGMENT
        for mark in range(eye + 1 if once else 0, len(there)):
            dx, dy = there[mark, _X] - x, there[mark, _Y] - y
            # 1. Marks come ring by ring, so whatever hid the last one most often hides this one.
            if blocker != _NO_SEGMENT and crosses_segment(segments, blocker, x, y, dx, dy):
                continue
            toll = 0
            if dx * dx + dy * dy > SAME_POINT_M**2:
                # 2. A line that starts inside an obstacle, or is no tangent at a corner, is of no use.
                toll = eyes.tolls[eye] | marks.tolls[mark]
                if toll == SOLID or _heads_into(there, mark, dx, dy) or _heads_into(here, eye, dx, dy):
                    continue
                # 3. Only now look at all that lies on the way.
                crossed, segment = _trace(grid, x, y, dx, dy)
                if crossed == SOLID:
                    blocker = segment
                    continue
                toll |= crossed
            found[count, _EYE], found[count, _MARK], found[count, _TOLL] = eye, mark, toll
            count += 1
    # A copy lets go of the room for all the pairs.
    return found[:count].copy()


@kernel
def _heads_into(rows: Floats, corner: int, dx: float, dy: float) -> bool:
    """Whether a line through a corner parts its two sides. A shortest walk only ever grazes a corner."""
    # Cross products: the sign tells which side of the line a neighbouring vertex is on, the size how far.
    behind = dx * rows[corner, _BEHIND_Y] - dy * rows[corner, _BEHIND_X]
    ahead = dx * rows[corner, _AHEAD_Y] - dy * rows[corner, _AHEAD_X]
    return behind * ahead < 0 and min(behind**2, ahead**2) > GRAZE_M**2 * (dx * dx + dy * dy)


@kernel
def crosses_segment(segments: Floats, index: int, x: float, y: float, dx: float, dy: float) -> bool:
    """Whether a segment and the line from x, y along dx, dy each lie across the other."""
    ax, ay = segments[index, _FROM_X] - x, segments[index, _FROM_Y] - y
    bx, by = segments[index, _TO_X] - x, segments[index, _TO_Y] - y
    # A vertex exactly on the line counts as being to its right, so no line slips between two segments.
    if (dx * ay > dy * ax) == (dx * by > dy * bx):
        return False
    return (ax * by > ay * bx) != ((ax - dx) * (by - dy) > (ay - dy) * (bx - dx))


@kernel
def _trace(grid: Grid, x: float, y: float, dx: float, dy: float) -> tuple[int, int]:
    """Follow a line from cell to cell. Return its toll and, if that is solid, the segment that stopped it.

    This is a digital differential analyser: each step is into the next column or row, whichever comes first.
    """
    u, v = (x - grid.west) / grid.cell, (y - grid.south) / grid.cell
    column, row = int(u), int(v)
    columns_left = abs(int(u + dx / grid.cell) - column)
    rows_left = abs(int(v + dy / grid.cell) - row)
    # Shares of the whole line: what a column or a row takes, and where the next begins. Along an axis the
    # division gives infinity and no error, as kernels are compiled with numpy's rules.
    per_column, per_row = grid.cell / abs(dx), grid.cell / abs(dy)
    next_column = (column + 1 - u if dx > 0 else u - column) * per_column
    next_row = (row + 1 - v if dy > 0 else v - row) * per_row
    cell, toll = row * grid.columns + column, 0
    while True:
        for segment in range(grid.offsets[cell], grid.offsets[cell + 1]):
            if crosses_segment(grid.segments, segment, x, y, dx, dy):
                toll |= grid.tolls[segment]
                if toll == SOLID:
                    return toll, segment
        if columns_left > 0 and (rows_left == 0 or next_column < next_row):
            cell += 1 if dx > 0 else -1
            next_column += per_column
            columns_left -= 1
        elif rows_left > 0:
            cell += grid.columns if dy > 0 else -grid.columns
            next_row += per_row
            rows_left -= 1
        else:
            return toll, _NO_SEGMENT
