"""Draws the points to be visited, as dots of one size on the screen."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from app.window.kit.theme import theme
from app.window.map.geometry import block_geometry
from app.window.map.scene import Hatch, Scene
from app.window.map.viewport import Viewport

_AT_ONCE = 100


def spot_radius(scene: Scene, view: Viewport) -> int:
    """In pixels. Dots shrink where they would crowd."""
    return round(min(max(block_geometry(scene.town).point_spacing * view.scale / 2, 4), 7))


def draw_spots(painter: QPainter, view: Viewport, scene: Scene) -> Iterator[None]:
    units = block_geometry(scene.town)
    shown = np.flatnonzero(units.is_point & view.sees_points(units.centres))
    radius, ratio, look = spot_radius(scene, view), painter.device().devicePixelRatio(), theme()
    corners = (view.to_pixels(units.centres[shown]) - radius - 2).round().astype(int).tolist()
    spots = [(units.keys[index], corner) for index, corner in zip(shown.tolist(), corners, strict=True)]
    spots.sort(key=lambda spot: (spot[0] in scene.selection, spot[0] in scene.colours))
    for count, (key, (x, y)) in enumerate(spots):
        rim, more = ((look.accent, 3.0), 2) if key in scene.selection else ((look.muted, 1.0), 0)
        fill, hatch = scene.colours.get(key, look.block), scene.hatches.get(key)
        painter.drawImage(x - more, y - more, _spot_image(fill, hatch, rim, look.text, radius + more, ratio))
        if count % _AT_ONCE == 0:
            yield


@lru_cache(maxsize=512)
def _spot_image(
    fill: str, hatch: Hatch | None, rim: tuple[str, float], ink: str, radius: int, ratio: float
) -> QImage:
    """A dot is too small for a pattern, so it bears one element of it."""
    side = round((2 * radius + 4) * ratio)
    image = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(radius + 2, radius + 2)
        painter.setPen(QPen(QColor(rim[0]), rim[1]))
        painter.setBrush(QColor(fill))
        painter.drawEllipse(QRectF(-radius, -radius, 2 * radius, 2 * radius))
        painter.setPen(QPen(QColor(ink), 1))
        painter.setBrush(QColor(ink))
        if hatch is Hatch.DOTS:
            painter.drawEllipse(QPointF(), radius / 4, radius / 4)
        for angle in _STROKES.get(hatch, ()):
            painter.rotate(angle)
            painter.drawLine(QPointF(-radius, 0), QPointF(radius, 0))
    return image


_STROKES: dict[Hatch | None, tuple[int, ...]] = {Hatch.STRIPES: (-45,), Hatch.GRID: (0, 90), Hatch.BARS: (0,)}
