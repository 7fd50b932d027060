"""Drawing on a page in black, white and grey."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from itertools import accumulate, chain, starmap
from typing import Any, Literal, NamedTuple

import shapely
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from shapely.geometry.base import BaseGeometry, BaseMultipartGeometry

from printing.drawing.lettering import CAP_HEIGHT, Style, fit, runs, width
from printing.drawing.paper import Box
from solver.arrays import XY, Shapes

BLACK, DARK, MID, LIGHT, WHITE = 0.0, 0.25, 0.55, 0.88, 1.0

Align = Literal["left", "centre", "right"]
_SEGMENT, _BOX = "%.2f %.2f m %.2f %.2f l", "%.2f %.2f %.2f %.2f re"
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


class _Codes(dict[int, str]):
    """Each letter's code in one document, in hexadecimal. A font has its letters in subsets of 256."""

    def __init__(self, document: Any, face: TTFont, size: float) -> None:
        self._document, self._face, self._size = document, face, size
        face.splitString("", document)
        self.font = self._subset(0)

    def _subset(self, number: int) -> str:
        return f"{self._face.getSubsetInternalName(number, self._document)} {self._size:g} Tf"

    def __missing__(self, letter: int) -> str:
        ((subset, code),) = self._face.splitString(chr(letter), self._document)
        self[letter] = (
            f"> Tj {self._subset(subset)} <{code.hex()}> Tj {self.font} <" if subset else code.hex()
        )
        return self[letter]


class Pen:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas = canvas
        self._write: Callable[[str], None] = canvas.addLiteral
        self._shown: Callable[[str, Style], str] = cache(self._show)
        self._codes = cache(partial(_Codes, canvas._doc))  # type: ignore[attr-defined]

    def text(self, at: XY, text: str, style: Style, *, align: Align = "left", degrees: float = 0) -> None:
        """One line, with the middle of its capitals level with the point."""
        back = 0.0 if align == "left" else width(text, style) * _SHARE_BEFORE[align]
        down = style.size * CAP_HEIGHT / 2
        x, y, turn = at[0] - back, at[1] - down, "1 0 0 1"
        if degrees:
            cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
            x, y = at[0] - back * cos + down * sin, at[1] - back * sin - down * cos
            turn = f"{cos:.4f} {sin:.4f} {-sin:.4f} {cos:.4f}"
        self._write(f"BT {turn} {x:.2f} {y:.2f} Tm {self._shown(text, style)} ET")

    def _show(self, text: str, style: Style) -> str:
        # ReportLab's text objects took a fifth of a packet's time, and it has no public way round them.
        shown = f"{style.grey:g} g"
        for part, face in runs(text, style):
            codes = self._codes(face, style.size)
            shown += f" {codes.font} <{part.translate(codes)}> Tj"
        return shown

    def lines(self, box: Box, lines: Sequence[str], style: Style, *, align: Align = "left") -> None:
        """Lines that are wrapped already, from the top of a box down."""
        x = box.left + box.width * _SHARE_BEFORE[align]
        for index, line in enumerate(lines):
            self.text((x, box.top - (index + 0.5) * style.leading), line, style, align=align)

    def cell(self, box: Box, text: str, style: Style, *, align: Align = "left") -> None:
        """Text of any length, made to fit in a box and centred from top to bottom."""
        if style.leading <= box.height and width(text, style) <= box.width:
            self.text((box.left + box.width * _SHARE_BEFORE[align], box.centre[1]), text, style, align=align)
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
        for shape, fill, one_ring, start, end in zip(shapes, fills, simple, [0, *ends], ends, strict=False):
            if not one_ring:
                self.shapes(shape, stroke, fill)
            elif end > start:
                self._paint(f"{_path(tuple(numbers[start : end - 2]))} h", stroke, fill)

    def stamp(self, at: XY, draw: Callable[..., None], *details: Hashable) -> None:
        """As `draw(pen, *details)` with its origin at a point. What it draws is worked out only once."""
        self._write(f"q 1 0 0 1 {at[0]:.2f} {at[1]:.2f} cm")
        _stamp(draw, *details)(self)
        self._write("Q")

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
    """A pen with no canvas. The codes of letters differ in each document, so its texts wait as slots."""

    def __init__(self) -> None:
        self._operators: list[str] = []
        self._texts: list[tuple[str, Style]] = []
        self._write, self._shown = self._operators.append, self._slot

    def _slot(self, text: str, style: Style) -> str:
        self._texts.append((text, style))
        return "%s"

    def recording(self) -> Callable[..., None]:
        """What draws the same again with any pen. It can be pickled."""
        return _Recording("\n".join(self._operators), self._texts)


@dataclass(frozen=True, slots=True)
class _Recording:
    operators: str
    texts: list[tuple[str, Style]]

    def __call__(self, pen: Pen, _: Box | None = None) -> None:
        pen._write(self.operators % tuple(starmap(pen._shown, self.texts)))


@lru_cache(maxsize=64)
def _stamp(draw: Callable[..., None], *details: Hashable) -> Callable[..., None]:
    recorder = Recorder()
    draw(recorder, *details)
    return recorder.recording()


def parts_of(shapes: BaseGeometry | Iterable[BaseGeometry]) -> Iterator[BaseGeometry]:
    """The single lines and polygons. For a few shapes, much quicker than `shapely.get_parts`."""
    for shape in [shapes] if isinstance(shapes, BaseGeometry) else shapes:
        if isinstance(shape, BaseMultipartGeometry):
            yield from parts_of(shapely.get_parts(shape))
        else:
            yield shape


@lru_cache(maxsize=256)
def _painting(stroke: Stroke | None, fill: float | None) -> tuple[str, str]:
    """The operators that go before a path, and the one after it."""
    state = "" if fill is None else f"{fill:g} g "
    if stroke is not None:
        ends = 0 if stroke.square else 1
        dashes = " ".join(f"{dash:g}" for dash in stroke.dashes)
        state += f"{stroke.grey:g} G {stroke.width:.2f} w {ends} J {ends} j [{dashes}] 0 d "
    return state, "S" if fill is None else "f*" if stroke is None else "B*"


def _operators(points: Iterable[XY]) -> str:
    return _path(tuple(chain.from_iterable(points)))


def _path(numbers: tuple[float, ...]) -> str:
    return ("%.2f %.2f m" + " %.2f %.2f l" * (len(numbers) // 2 - 1)) % numbers if numbers else ""
