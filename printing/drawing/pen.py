"""Drawing on a page in black, white and grey."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain
from typing import Literal, NamedTuple

import shapely
from reportlab.pdfgen.canvas import Canvas
from shapely.geometry.base import BaseGeometry, BaseMultipartGeometry

from printing.drawing.encoding import Slots, showing
from printing.drawing.lettering import CAP_HEIGHT, Style, fit, width
from printing.drawing.paper import Box
from solver.arrays import XY, Shapes

BLACK, DARK, MID, LIGHT, WHITE = 0.0, 0.25, 0.55, 0.88, 1.0

ORIGIN = 0.0, 0.0

Align = Literal["left", "centre", "right"]
_SEGMENT, _BOX = "%.2f %.2f m %.2f %.2f l", "%.2f %.2f %.2f %.2f re"
_LEVEL = "1 0 0 1"
_POLYGON = int(shapely.GeometryType.POLYGON)
_SHARE_BEFORE = {"left": 0.0, "centre": 0.5, "right": 1.0}


class Stroke(NamedTuple):
    width: float
    grey: float = BLACK
    dashes: tuple[float, ...] = ()
    square: bool = False


HAIRLINE = Stroke(0.4, MID)
RULE = Stroke(0.7, square=True)
HEAVY_RULE = Stroke(1.4, square=True)


class Pen:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        slots = Slots(canvas)
        self._write: Callable[[str], None] = lambda operators: canvas.addLiteral(operators % slots)

    def text(self, at: XY, text: str, style: Style, *, align: Align = "left", degrees: float = 0) -> None:
        """One line, with the middle of its capitals level with the point."""
        back = 0.0 if align == "left" else width(text, style) * _SHARE_BEFORE[align]
        down = style.size * CAP_HEIGHT / 2
        if degrees:
            self.stamp(at, Pen.text, (-back, 0), text, style, degrees=degrees)
        else:
            self._write(f"BT {at[0] - back:.2f} {at[1] - down:.2f} Td {showing(text, style)} ET")

    def lines(self, box: Box, lines: Sequence[str], style: Style, *, align: Align = "left") -> None:
        """Lines that are wrapped already, from the top of a box down."""
        x, leading = box.left + box.width * _SHARE_BEFORE[align], style.leading
        for index, line in enumerate(lines):
            self.text((x, box.top - (index + 0.5) * leading), line, style, align=align)

    def cell(self, box: Box, text: str, style: Style, *, align: Align = "left") -> None:
        """Text of any length, made to fit in a box and centred from top to bottom."""
        left, bottom, right, top = box
        if style.leading <= top - bottom and (spare := right - left - width(text, style)) >= 0:
            self.text((left + spare * _SHARE_BEFORE[align], (bottom + top) / 2), text, style)
            return
        lines, style = fit(text, style, box.width, box.height)
        self.lines(box.inset(0, (box.height - len(lines) * style.leading) / 2), lines, style, align=align)

    def path(self, points: Iterable[XY], stroke: Stroke) -> None:
        self._paint(_operators(points), stroke, None)

    def paths(self, lines: Iterable[Iterable[XY]], stroke: Stroke) -> None:
        self._paint(" ".join(map(_operators, lines)), stroke, None)

    def rule(self, box: Box, y: float, stroke: Stroke = HAIRLINE) -> None:
        """A level line as wide as a box."""
        self._paint(_SEGMENT % (box.left, y, box.right, y), stroke, None)

    def polygon(self, points: Iterable[XY], stroke: Stroke | None = None, fill: float | None = None) -> None:
        self._paint(f"{_operators(points)} h", stroke, fill)

    def box(self, box: Box, stroke: Stroke | None = None, fill: float | None = None) -> None:
        left, bottom, right, top = box
        self._paint(_BOX % (left, bottom, right - left, top - bottom), stroke, fill)

    def boxes(self, boxes: Iterable[Box], stroke: Stroke | None = None, fill: float | None = None) -> None:
        """They must not overlap."""
        paths = (_BOX % (left, bottom, right - left, top - bottom) for left, bottom, right, top in boxes)
        self._paint(" ".join(paths), stroke, fill)

    def bars(self, box: Box, widths: Sequence[int]) -> None:
        """Fills a box with black bars and gaps by turns, in these proportions."""
        edges = list(accumulate(widths, initial=0))
        bars = " ".join([f"{edges[index]} 0 {widths[index]} 1 re" for index in range(0, len(widths), 2)])
        place = f"{box.width / edges[-1]:.5f} 0 0 {box.height:.2f} {box.left:.2f} {box.bottom:.2f} cm"
        self._write(f"q {place} 0 g {bars} f Q")

    def disc(self, centre: XY, radius: float, grey: float = BLACK, *, stretch: float = 0) -> None:
        """A round dot, or one stretched sideways into a pill."""
        x, y = centre
        self._paint(
            _SEGMENT % (x - stretch / 2, y, x + stretch / 2 + 0.01, y), Stroke(2 * radius, grey), None
        )

    def discs(self, centres: Iterable[XY], radius: float, grey: float = BLACK) -> None:
        self._paint(
            " ".join([_SEGMENT % (x, y, x + 0.01, y) for x, y in centres]), Stroke(2 * radius, grey), None
        )

    def shapes(
        self,
        shapes: BaseGeometry | Sequence[BaseGeometry] | Shapes,
        stroke: Stroke | None = None,
        fill: float | None = None,
    ) -> None:
        """Lines and polygons in page units, in order. Only polygons are filled."""
        lines = []
        for part in parts_of(shapes):
            if isinstance(part, shapely.Polygon) and not part.is_empty:
                outlines = shapely.get_rings(part) if shapely.get_num_interior_rings(part) else [part]
                rings = (shapely.get_coordinates(ring).tolist() for ring in outlines)
                self._paint(" ".join(f"{_operators(ring[:-1])} h" for ring in rings), stroke, fill)
            elif isinstance(part, shapely.LineString):
                lines.append(_operators(shapely.get_coordinates(part).tolist()))
        self._paint(" ".join(lines), stroke, None)

    def areas(self, shapes: Shapes, stroke: Stroke | None, fills: Sequence[float | None]) -> None:
        """As `shapes`, for many polygons that each have a fill of their own."""
        if not len(shapes):
            return
        simple = (shapely.get_type_id(shapes) == _POLYGON) & (shapely.get_num_interior_rings(shapes) == 0)
        numbers = shapely.get_coordinates(shapes).ravel().tolist()
        ends = (2 * shapely.get_num_coordinates(shapes)).cumsum().tolist()
        for shape, fill, one_ring, start, end in zip(
            shapes.tolist(), fills, simple.tolist(), [0, *ends], ends, strict=False
        ):
            if not one_ring:
                self.shapes(shape, stroke, fill)
            elif end > start:
                self._paint(f"{_path(tuple(numbers[start : end - 2]))} h", stroke, fill)

    def stamp(self, at: XY, draw: Callable[..., None], *details: Hashable, degrees: float = 0) -> None:
        """As `draw(pen, *details)`, turned, with its origin at a point. It is worked out only once."""
        turn = _turn(degrees) if degrees else _LEVEL
        self._write(f"q {turn} {at[0]:.2f} {at[1]:.2f} cm {_stamp(draw, *details)} Q")

    @contextmanager
    def clipped(self, box: Box) -> Iterator[None]:
        self._write(f"q {box.left:.2f} {box.bottom:.2f} {box.width:.2f} {box.height:.2f} re W n")
        yield
        self._write("Q")

    def _paint(self, path: str, stroke: Stroke | None, fill: float | None) -> None:
        # Written as PDF operators: ReportLab's paths take several times the time and the bytes.
        if path and not (stroke is None and fill is None):
            state, paint = _painting(stroke, fill)
            self._write(f"{state}{path} {paint}")


class Recorder(Pen):
    """A pen with no canvas. Its operators keep their slots open."""

    def __init__(self) -> None:
        self._operators: list[str] = []
        self._write = self._operators.append

    def recording(self) -> "Recording":
        return Recording("\n".join(self._operators))


@dataclass(frozen=True, slots=True)
class Recording:
    """Draws the same again with any pen. It can be pickled."""

    operators: str

    def __call__(self, pen: Pen, _: Box | None = None) -> None:
        pen._write(self.operators)


@lru_cache(maxsize=2048)
def _stamp(draw: Callable[..., None], *details: Hashable) -> str:
    recorder = Recorder()
    draw(recorder, *details)
    return recorder.recording().operators


def parts_of(shapes: BaseGeometry | Iterable[BaseGeometry]) -> Iterator[BaseGeometry]:
    """The single lines and polygons. For a few shapes, much quicker than `shapely.get_parts`."""
    for shape in [shapes] if isinstance(shapes, BaseGeometry) else shapes:
        if not isinstance(shape, BaseMultipartGeometry):
            yield shape
        elif count := shapely.get_num_geometries(shape):
            yield from parts_of(shapely.get_geometry(shape, range(count)))


@lru_cache(maxsize=256)
def _painting(stroke: Stroke | None, fill: float | None) -> tuple[str, str]:
    """The operators that go before a path, and the one after it."""
    state = "" if fill is None else f"{fill:g} g "
    if stroke is not None:
        ends = 0 if stroke.square else 1
        dashes = " ".join(f"{dash:g}" for dash in stroke.dashes)
        state += f"{stroke.grey:g} G {stroke.width:.2f} w {ends} J {ends} j [{dashes}] 0 d "
    return state, "S" if fill is None else "f*" if stroke is None else "B*"


def _turn(degrees: float) -> str:
    """The four numbers of a rotation, anticlockwise."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return f"{cos:.4f} {sin:.4f} {-sin:.4f} {cos:.4f}"


def _operators(points: Iterable[XY]) -> str:
    return _path(tuple(chain.from_iterable(points)))


def _path(numbers: tuple[float, ...]) -> str:
    return ("%.2f %.2f m" + " %.2f %.2f l" * (len(numbers) // 2 - 1)) % numbers if numbers else ""
