"""Finding room for labels on a map, so that none lies on another or leaves the frame."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, product

from printing.directions.wording import short_name
from printing.drawing.lettering import Style, width, wrap
from printing.drawing.paper import Box
from printing.drawing.pen import WHITE, Pen, Stroke
from printing.maps.patches import Patch, Patches, patches_along
from solver.arrays import XY
from solver.trace import Trace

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
_ROUND = [
    cmath.rect(1, math.radians(degrees))
    for degrees in (45, 135, -45, -135, 0, 180, 90, -90, 22, 158, -22, -158, 68, 112, -68, -112)
]
_SLIDE, _MOST_SLIDES = 10.0, 10
"""A name is tried at the middle of its line, and then so many points to either side, so many times."""
_OUTWARDS = sorted(range(-_MOST_SLIDES, _MOST_SLIDES + 1), key=abs)
_STRAIGHT = 1.0
"""A stretch that bends by fewer points than this is as good as any."""


class Labels:
    """The room left on one map. Whatever asks first gets the best place."""

    def __init__(self, pen: Pen, frame: Box) -> None:
        self._pen = pen
        self._frame = frame.inset(2)
        self._taken, self._spared = Patches(), Patches()

    def reserve(self, centre: XY, size: XY) -> None:
        self._taken.add(Patch.upright(centre, size))

    def spare(self, centre: XY, size: XY) -> None:
        """What is spared is covered only by a label that must be shown and has nowhere else to go."""
        self._spared.add(Patch.upright(centre, size))

    def spare_line(self, points: Sequence[XY], margin: float = 0) -> None:
        for patch in patches_along(points, margin):
            self._spared.add(patch)

    def is_free(self, points: Sequence[XY]) -> bool:
        """Whether a line would pass under no label."""
        return not any(map(self._taken.touch, patches_along(points, 0)))

    def place(self, centres: Iterable[XY], size: XY, *, needed: bool = False) -> XY | None:
        """Takes the first of some places that is free for an upright rectangle."""
        patch = self._take((Patch.upright(centre, size) for centre in centres), needed=needed)
        return None if patch is None else (patch.centre.real, patch.centre.imag)

    def _take(self, patches: Iterable[Patch], *, needed: bool = False) -> Patch | None:
        best = obstacle = None
        west, south, east, north = self._frame
        for patch in patches:
            # Places come side by side, so what was in the way of the last most often is in this one's.
            if obstacle and patch.touches(obstacle):
                continue
            left, bottom, right, top = bounds = patch.bounds
            if left < west or bottom < south or right > east or top > north:
                continue
            if obstacle := self._taken.touched_by(patch, bounds):
                continue
            if not (obstacle := self._spared.touched_by(patch, bounds)):
                best = patch
                break
            if needed and best is None:
                best = patch
        if best is not None:
            self._taken.add(best)
        return best

    def place_near(
        self, point: XY, size: XY, gaps: Sequence[float], *, first: Iterable[XY] = (), needed: bool = False
    ) -> XY | None:
        """The centre of a free place for an upright rectangle: one of `first`, or at a gap from a point."""
        return self.place(chain(first, _round_about(point, size, gaps)), size, needed=needed)

    def place_tied(
        self, point: XY, size: XY, gaps: Sequence[float], *, first: Sequence[XY] = (), own: float = 0
    ) -> XY | None:
        """As `place_near` for a label that is needed, if it can be where its leader passes under no other.

        What lies within `own` of the point is not in the leader's way.
        """
        places = [*first, *_round_about(point, size, gaps)]
        clear = (place for place in places if self.is_free([_towards(point, place, own), place]))
        return self.place(clear, size, needed=True) or self.place(places, size, needed=True)

    def write_near(self, point: XY, text: str, style: Style, gap: float) -> None:
        """Under a point if there is room, or else anywhere round it."""
        for room in (95, 60):
            lines = wrap(text, style, room)
            size = _size(lines, style)
            under = point[0], point[1] - gap - size[1] / 2
            if len(lines) <= 3 and (centre := self.place_near(point, size, (gap,), first=[under])):
                self._write(complex(*centre), 1, lines, style)
                return

    def write_level(self, centre: XY, text: str, style: Style) -> None:
        """In a place that was taken for it."""
        self._write(complex(*centre), 1, [text], style)

    def write_along(
        self, line: Trace, text: str, style: Style, offsets: Sequence[float], *, overhang: float = 6
    ) -> XY | None:
        """Writes on a straight enough stretch of a line, or at one of the offsets to its left."""
        for lines, size in _layouts(text, style):
            if size[0] > line.length + 2 * overhang:
                continue
            # Two lines of text take more room, on the side that they are set off to.
            extra = (len(lines) - 1) * style.leading / 2
            shifts = [offset and offset + math.copysign(extra, offset) for offset in offsets]
            if patch := self._take(_beside(line, size, shifts)):
                self._write(patch.centre, patch.along, lines, style)
                return patch.centre.real, patch.centre.imag
        return None

    def _write(self, centre: complex, along: complex, lines: Sequence[str], style: Style) -> None:
        """Never upside down, and on white, so that no line runs through the letters."""
        degrees = (math.degrees(cmath.phase(along)) + 88) % 180 - 88
        self._pen.stamp((centre.real, centre.imag), _on_white, style, *lines, degrees=degrees)


def _on_white(pen: Pen, style: Style, *lines: str) -> None:
    heights = [((len(lines) - 1) / 2 - index) * style.leading for index in range(len(lines))]
    for line, y in zip(lines, heights, strict=True):
        half = max(width(line, style) / 2 - 1.5, 0.1)
        pen.path([(-half, y), (half, y)], Stroke(style.size, WHITE))
    for line, y in zip(lines, heights, strict=True):
        pen.text((0, y), line, style, align="centre")


@lru_cache(maxsize=4096)
def _layouts(text: str, style: Style) -> list[tuple[list[str], XY]]:
    """On one line and on two, with the room that each takes."""
    wrapped = (wrap(text, style, width(text, style) * share + 0.01) for share in (1, 0.66))
    return [(lines, _size(lines, style)) for lines in wrapped if len(lines) <= 2 and " ".join(lines) == text]


def _size(lines: Sequence[str], style: Style) -> XY:
    return max(width(line, style) for line in lines) + 4, (len(lines) - 1) * style.leading + style.size + 2


def _towards(point: XY, other: XY, length: float) -> XY:
    share = length / max(math.dist(point, other), length + 1)
    return point[0] + share * (other[0] - point[0]), point[1] + share * (other[1] - point[1])


def _round_about(point: XY, size: XY, gaps: Sequence[float]) -> Iterator[XY]:
    for gap, way in product(gaps, _ROUND):
        reach = gap + 0.5 / max(abs(way.real) / size[0], abs(way.imag) / size[1])
        yield point[0] + reach * way.real, point[1] + reach * way.imag


def _beside(line: Trace, size: XY, shifts: Sequence[float]) -> Iterator[Patch]:
    """Every place along a line at the first shift to its left, and then at the next."""
    stretches: list[tuple[complex, complex]] = []
    length, breadth = size[0] / 2, size[1] / 2
    for middle, along in _straight_stretches(line, size[0]):
        stretches.append((middle, along))
        yield Patch(middle + 1j * along * shifts[0], along, length, breadth)
    for shift, (middle, along) in product(shifts[1:], stretches):
        yield Patch(middle + 1j * along * shift, along, length, breadth)


def _straight_stretches(line: Trace, length: float) -> Iterator[tuple[complex, complex]]:
    """The middles and directions of the stretches that a label could lie on: the straight ones first."""
    length = min(length, line.length)
    slack = (line.length - length) / 2
    slides = min(int(slack / _SLIDE), _MOST_SLIDES)
    bent = []
    first, last = complex(*line.vertices[0]), complex(*line.vertices[-1])
    # Most streets are straight from end to end, and need no measuring.
    straight = (last - first) / abs(last - first) if abs(last - first) > line.length * (1 - 1e-4) else None
    for slide in _OUTWARDS[: 2 * slides + 1]:
        start = slack + slack * slide / (slides or 1)
        if straight is not None:
            yield first + straight * (start + length / 2), straight
            continue
        points = [complex(*point) for point in line.between(start, start + length)]
        chord = points[-1] - points[0]
        if abs(chord) <= 0.8 * length:
            continue
        along = chord / abs(chord)
        across = [((point - points[0]) / along).imag for point in points]
        bend = (max(across) - min(across)) / 2
        middle = points[0] + chord / 2 + 1j * along * (min(across) + bend)
        if bend < _STRAIGHT:
            yield middle, along
        elif bend < 3 + length / 14:
            bent.append((bend, middle, along))
    for _, middle, along in sorted(bent, key=lambda stretch: stretch[0]):
        yield middle, along


@lru_cache(maxsize=4096)
def map_name(street: str) -> str:
    """A street's name as maps shorten it."""
    kind, _, rest = street.partition(" ")
    if rest and (short := ABBREVIATIONS.get(kind.lower())):
        return f"{short.upper() if kind.isupper() else short} {rest}"
    return short_name(street)
