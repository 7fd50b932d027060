"""The report's chart, drawn by the same code as on paper, in the theme's colours."""

from collections.abc import Iterable

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from app.window.kit.text import language
from app.window.kit.theme import theme, translucent
from printing.drawing.lettering import CAP_HEIGHT, Style
from printing.drawing.paper import Box
from printing.drawing.pen import Align, Stroke
from printing.reports.chart import Curve, draw_chart
from solver.arrays import XY

_PIXELS_A_POINT = 1.45
_DATA_PT = 1.5
"""Lines at least this heavy are the data, and take the accent."""


class Chart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._curve: Curve | None = None
        self.setMinimumSize(380, 180)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_curve(self, curve: Curve) -> None:
        self._curve = curve
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._curve is not None:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                box = Box(0, 0, self.width() / _PIXELS_A_POINT, self.height() / _PIXELS_A_POINT)
                draw_chart(_Plotter(painter, self.height()), box, self._curve, language())


class _Plotter:
    def __init__(self, painter: QPainter, height: int) -> None:
        self._painter, self._height = painter, height

    def path(self, points: Iterable[XY], stroke: Stroke) -> None:
        self._painter.setPen(_pen(stroke))
        self._painter.drawPolyline(list(map(self._pixel, points)))

    def text(self, at: XY, text: str, style: Style, *, align: Align = "left") -> None:
        font = self._painter.font()
        font.setPixelSize(round(style.size * _PIXELS_A_POINT))
        font.setBold(style.bold)
        self._painter.setFont(font)
        self._painter.setPen(QColor(theme().text))
        back = (
            self._painter.fontMetrics().horizontalAdvance(text) * ("left", "centre", "right").index(align) / 2
        )
        self._painter.drawText(self._pixel(at) + QPointF(-back, font.pixelSize() * CAP_HEIGHT / 2), text)

    def _pixel(self, point: XY) -> QPointF:
        return QPointF(point[0] * _PIXELS_A_POINT, self._height - point[1] * _PIXELS_A_POINT)


def _pen(stroke: Stroke) -> QPen:
    colour = translucent(theme().accent if stroke.width >= _DATA_PT else theme().text, 1 - stroke.grey)
    cap = Qt.PenCapStyle.FlatCap if stroke.square else Qt.PenCapStyle.RoundCap
    pen = QPen(colour, stroke.width * _PIXELS_A_POINT, c=cap, j=Qt.PenJoinStyle.RoundJoin)
    if stroke.dashes:
        pen.setDashPattern([dash / stroke.width for dash in stroke.dashes])
    return pen
