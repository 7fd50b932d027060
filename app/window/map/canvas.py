"""Draws a scene in slices of time, so that no town is too large for the window to keep answering.

Until the new picture is ready the last one stands in for it, moved and stretched to the current view.
"""

import time
from collections.abc import Generator
from dataclasses import dataclass

from PySide6.QtCore import QSize
from PySide6.QtGui import QColor, QImage, QPainter

from app.window.kit.theme import Theme, theme
from app.window.map.labels import draw_labels
from app.window.map.layers import Shading, draw_shapes
from app.window.map.scene import Scene
from app.window.map.viewport import Viewport

SLICE_S = 0.016


@dataclass(frozen=True, eq=False)
class Picture:
    scene: Scene
    view: Viewport
    theme: Theme
    image: QImage


class Canvas:
    def __init__(self) -> None:
        self._shown: Picture | None = None
        self._draft: tuple[Picture, Generator[None, None, None]] | None = None
        self._shading: Shading | None = None

    def shows(self, scene: Scene, view: Viewport) -> bool:
        shown = self._shown
        return shown is not None and shown.scene is scene and shown.view == view and shown.theme is theme()

    def advance(self, scene: Scene, view: Viewport, pixel_ratio: float) -> bool:
        """Draw for one slice, and tell whether there is a new picture.

        One that is under way is finished first, or a long drag would never get any.
        """
        deadline = time.perf_counter() + SLICE_S
        if self._draft is None:
            image = QImage(QSize(view.width, view.height) * pixel_ratio, QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(pixel_ratio)
            picture = Picture(scene, view, theme(), image)
            self._draft = picture, self._draw(picture)
        picture, steps = self._draft
        for _ in steps:
            if time.perf_counter() > deadline:
                return False
        self._shown, self._draft = picture, None
        return True

    def stop(self) -> None:
        if self._draft is not None:
            self._draft[1].close()
            self._draft = None

    def paint(self, painter: QPainter, view: Viewport) -> None:
        painter.fillRect(0, 0, view.width, view.height, QColor(theme().ground))
        if self._shown is not None:
            painter.save()
            if self._shown.view != view:
                painter.setTransform(self._shown.view.transform.inverted()[0] * view.transform)
            painter.drawImage(0, 0, self._shown.image)
            painter.restore()

    def _draw(self, picture: Picture) -> Generator[None, None, None]:
        if self._shading is None or not self._shading.fits(picture.scene):
            self._shading = Shading(picture.scene)
            yield
        picture.image.fill(QColor(picture.theme.ground))
        with QPainter(picture.image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            yield from draw_shapes(painter, picture.view, picture.scene, self._shading)
            yield from draw_labels(painter, picture.view, picture.scene)
