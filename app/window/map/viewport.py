"""Which part of the plane is on the screen."""

from dataclasses import dataclass, replace

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QTransform

from solver.arrays import XY, Bools, Floats

Bounds = tuple[float, float, float, float]
"""West, south, east and north."""

MIN_SCALE, MAX_SCALE = 1e-4, 25.0
MAX_FITTED_SCALE = 2.0
"""Fitting one small block still shows its neighbours."""
FIT_MARGIN_PX = 36


@dataclass(frozen=True, slots=True)
class Viewport:
    centre: XY = (0.0, 0.0)
    scale: float = 1.0
    """Pixels to the metre."""
    width: int = 1
    height: int = 1

    @property
    def bounds(self) -> Bounds:
        return *self.to_ground(QPointF(0, self.height)), *self.to_ground(QPointF(self.width, 0))

    @property
    def transform(self) -> QTransform:
        x, y = self.centre
        left, top = self.width / 2 - x * self.scale, self.height / 2 + y * self.scale
        return QTransform(self.scale, 0, 0, -self.scale, left, top)

    def to_ground(self, pixel: QPointF) -> XY:
        x, y = self.centre
        return x + (pixel.x() - self.width / 2) / self.scale, y - (pixel.y() - self.height / 2) / self.scale

    def to_pixel(self, point: XY) -> QPointF:
        return self.transform.map(QPointF(*point))

    def to_pixels(self, points: Floats) -> Floats:
        return (points - self.centre) * (self.scale, -self.scale) + (self.width / 2, self.height / 2)

    def sees(self, boxes: Floats) -> Bools:
        """Which of these bounds, one to a row, reach into the view."""
        west, south, east, north = self.bounds
        return (boxes[:, 0] <= east) & (boxes[:, 2] >= west) & (boxes[:, 1] <= north) & (boxes[:, 3] >= south)

    def sees_points(self, points: Floats) -> Bools:
        return self.sees(np.hstack([points, points]))

    def holds(self, bounds: Bounds) -> bool:
        west, south, east, north = self.bounds
        return west <= bounds[0] and south <= bounds[1] and bounds[2] <= east and bounds[3] <= north

    def panned(self, pixels: QPointF) -> "Viewport":
        x, y = self.centre
        return replace(self, centre=(x - pixels.x() / self.scale, y + pixels.y() / self.scale))

    def zoomed(self, factor: float, about: QPointF | None = None) -> "Viewport":
        """The ground under the pixel `about` stays there."""
        zoomed = replace(self, scale=min(max(self.scale * factor, MIN_SCALE), MAX_SCALE))
        return zoomed if about is None else zoomed.panned(about - zoomed.to_pixel(self.to_ground(about)))

    def fitted(self, bounds: Bounds) -> "Viewport":
        west, south, east, north = bounds
        scale = min(
            max(self.width - 2 * FIT_MARGIN_PX, 1) / max(east - west, 1),
            max(self.height - 2 * FIT_MARGIN_PX, 1) / max(north - south, 1),
            MAX_FITTED_SCALE,
        )
        return replace(self, centre=((west + east) / 2, (south + north) / 2), scale=max(scale, MIN_SCALE))
