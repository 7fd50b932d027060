"""Finding room for labels on a map, so that none lies on another or leaves the frame."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from shapely import LineString, Polygon, STRtree
from shapely.geometry.base import BaseGeometry

from printing.lettering import Style, width, wrap
from printing.paper import Box
from printing.pen import WHITE, Pen, Stroke
from printing.wording import short_name
from solver.arrays import XY, Floats
from solver.trace import Complexes, Trace

ABBREVIATIONS = {
    "andador": "And.",
    "avenida": "Av.",
    "boulevard": "Blvd.",
    "callejón": "Cjón.",
    "calzada": "Calz.",
    "carretera": "Carr.",
    "cerrada": "Cda.",
    "circuito": "Cto.",
    "privada": "Priv.",
    "prolongación": "Prol.",
}
_COVERS_A_LINE, _COVERS_A_LABEL = 1, 2
_CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j]) / 2
_ROUND = np.exp(
    1j * np.radians([45, 135, -45, -135, 0, 180, 90, -90, 22, 158, -22, -158, 68, 112, -68, -112])
)


class Labels:
    """The room left on one map. Whatever asks first gets the best place."""

    def __init__(self, pen: Pen, frame: Box) -> None:
        self._pen = pen
        self._lowest, self._highest = np.reshape(frame.inset(2).bounds, (2, 2))
        self._taken: list[BaseGeometry] = []
        self._lines: list[BaseGeometry] = []

    def reserve(self, shapes: Iterable[BaseGeometry]) -> None:
        self._taken.extend(shapes)

    def spare(self, lines: Iterable[BaseGeometry]) -> None:
        """Lines that a label covers only if it must be shown and has nowhere else to go."""
        self._lines.extend(lines)

    def is_free(self, shape: BaseGeometry) -> bool:
        return not shapely.intersects(shape, self._taken).any() if self._taken else True

    def place(
        self, centres: Floats, size: XY, *, degrees: Floats | float = 0.0, needed: bool = False
    ) -> int | None:
        """Takes the first free place for a rectangle, and returns its index."""
        outline = _CORNERS.real * size[0] + 1j * _CORNERS.imag * size[1]
        turns = np.exp(np.multiply(degrees, 1j * math.pi / 180))
        corners = (centres @ (1, 1j))[:, None] + np.multiply.outer(turns, outline)
        points = corners.view(np.float64).reshape(-1, len(outline), 2)
        inside = np.flatnonzero(((points >= self._lowest) & (points <= self._highest)).all(axis=(1, 2)))
        if not len(inside):
            return None
        obstacles = np.array(self._taken + self._lines, dtype=object)
        # The first place is mostly free, and trying it alone spares making shapes of all the others.
        if not shapely.intersects(first := Polygon(points[inside[0]]), obstacles).any():
            self._taken.append(first)
            return int(inside[0])
        rectangles = shapely.polygons(points[inside])
        touched, touching = STRtree(rectangles).query(obstacles, predicate="intersects")
        harm = np.zeros(len(inside), dtype=int)
        harm[touching] = _COVERS_A_LINE
        harm[touching[touched < len(self._taken)]] = _COVERS_A_LABEL
        best = int(harm.argmin())
        if harm[best] > (_COVERS_A_LINE if needed else 0):
            return None
        self._taken.append(rectangles[best])
        return int(inside[best])

    def place_near(
        self, point: XY, size: XY, gaps: Sequence[float], *, first: Sequence[XY] = (), needed: bool = False
    ) -> XY | None:
        """The centre of a free place for an upright rectangle: one of `first`, or at a gap from a point."""
        reach = np.minimum(size[0] / 2 / np.abs(_ROUND.real), size[1] / 2 / np.abs(_ROUND.imag).clip(1e-9))
        around = (np.add.outer(gaps, reach) * _ROUND).ravel() + complex(*point)
        centres = np.concatenate((np.reshape(first, (-1, 2)), np.column_stack((around.real, around.imag))))
        index = self.place(centres, size, needed=needed)
        return None if index is None else (float(centres[index, 0]), float(centres[index, 1]))

    def write_near(self, point: XY, text: str, style: Style, gap: float) -> None:
        """Under a point if there is room, or else anywhere round it."""
        for room in (95, 60):
            lines = wrap(text, style, room)
            size = _size(lines, style)
            under = point[0], point[1] - gap - size[1] / 2
            if len(lines) <= 3 and (centre := self.place_near(point, size, (gap,), first=[under])):
                self._write(centre, lines, style, 0)
                return

    def write_along(
        self, line: LineString, text: str, style: Style, offsets: Sequence[float], *, overhang: float = 6
    ) -> XY | None:
        """Writes on a straight enough stretch of a line, or at one of the offsets to its left."""
        trace = Trace(line)
        room = trace.length + 2 * overhang
        full = width(text, style)
        for most in (full, full * 0.66):
            lines = wrap(text, style, most + 0.01)
            size = _size(lines, style)
            if size[0] > room or len(lines) > 2 or " ".join(lines) != text:
                continue
            middles, directions = _straight_stretches(trace, size[0])
            # Two lines of text take more room, on the side that they are set off to.
            shifts = np.add(offsets, np.sign(offsets) * (len(lines) - 1) * style.leading / 2)
            spots = (middles + 1j * np.multiply.outer(shifts, directions)).ravel()
            degrees = np.tile((np.angle(directions, deg=True) + 88) % 180 - 88, len(offsets))
            index = self.place(np.column_stack((spots.real, spots.imag)), size, degrees=degrees)
            if index is not None:
                centre = float(spots[index].real), float(spots[index].imag)
                self._write(centre, lines, style, float(degrees[index]))
                return centre
        return None

    def _write(self, centre: XY, lines: Sequence[str], style: Style, degrees: float) -> None:
        """On white, so that no line runs through the letters."""
        along = complex(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
        middles = [
            complex(*centre) + 1j * along * ((len(lines) - 1) / 2 - index) * style.leading
            for index in range(len(lines))
        ]
        for line, middle in zip(lines, middles, strict=True):
            half = along * max(width(line, style) / 2 - 1.5, 0.1)
            ends = [(end.real, end.imag) for end in (middle - half, middle + half)]
            self._pen.path(ends, Stroke(style.size, WHITE))
        for line, middle in zip(lines, middles, strict=True):
            self._pen.text((middle.real, middle.imag), line, style, align="centre", degrees=degrees)


def _size(lines: Sequence[str], style: Style) -> XY:
    return max(width(line, style) for line in lines) + 4, (len(lines) - 1) * style.leading + style.size + 2


def _straight_stretches(trace: Trace, length: float) -> tuple[Complexes, Complexes]:
    """The middles and directions of the stretches that a label could lie on, the best first."""
    length = min(length, trace.length)
    spare = trace.length - length
    steps = min(int(spare / 16), 20)
    shifts = np.arange(-steps, steps + 1) * (spare / 2 / max(steps, 1))
    marks = (spare / 2 + shifts)[:, None] + np.arange(7) * (length / 6)
    points = (trace.at(marks.ravel()) @ (1, 1j)).reshape(marks.shape)
    chords = points[:, -1] - points[:, 0]
    directions = chords / np.abs(chords).clip(1e-9)
    middles = points.mean(axis=1)
    bends = np.abs(((points - middles[:, None]) * directions.conj()[:, None]).imag).max(axis=1)
    order = np.argsort(bends + np.abs(shifts) / 80, kind="stable")
    order = order[(bends[order] < 3 + length / 14) & (np.abs(chords[order]) > 0.8 * length)]
    return middles[order], directions[order]


def map_name(street: str) -> str:
    """A street's name as maps shorten it."""
    kind, _, rest = street.partition(" ")
    if rest and (short := ABBREVIATIONS.get(kind.lower())):
        return f"{short.upper() if kind.isupper() else short} {rest}"
    return short_name(street)
