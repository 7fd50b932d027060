"""The scale bar and the north arrow."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from app.window.kit.theme import theme, translucent
from app.window.map.labels import label_font
from app.window.map.viewport import Viewport
from printing.maps.scale_bar import round_length as round_length
from printing.maps.scale_bar import scale_bar

LONGEST_BAR_PX = 120


def draw_scale_bar(painter: QPainter, view: Viewport, ground_scale: float) -> None:
    metres_per_pixel = ground_scale / view.scale
    metres, caption = scale_bar(LONGEST_BAR_PX * metres_per_pixel)
    width = round(metres / metres_per_pixel)
    left, base = view.width - width - 16.5, view.height - 13.5
    _draw_backing(painter, QRectF(left - 7, base - 20, width + 14, 26))
    corners = ((left, base - 5), (left, base), (left + width, base), (left + width, base - 5))
    painter.drawPolyline([QPointF(x, y) for x, y in corners])
    painter.drawText(QRectF(left, base - 19, width, 16), Qt.AlignmentFlag.AlignCenter, caption)


def draw_north_arrow(painter: QPainter, view: Viewport) -> None:
    x, top = view.width - 23, 10
    _draw_backing(painter, QRectF(x - 13, top, 26, 42))
    painter.drawText(QRectF(x - 13, top + 2, 26, 14), Qt.AlignmentFlag.AlignCenter, "N")
    tip, notch = QPointF(x, top + 17), QPointF(x, top + 32)
    for side, fill in ((-6, theme().text), (6, theme().base)):
        painter.setBrush(QColor(fill))
        painter.drawPolygon([tip, QPointF(x + side, top + 37), notch])


def _draw_backing(painter: QPainter, box: QRectF) -> None:
    """Leaves the pen and the font ready for what goes on it."""
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(translucent(theme().base, 0.85))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QPen(QColor(theme().text), 1))
    painter.setFont(label_font())
