"""Dividing a route among map pages. Each page takes a run of laps, so a walker goes through them in order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon

from printing.directions.stops import Directions
from printing.drawing.paper import Box
from printing.maps.sheet_map import extent_of, fitting_scale

MARGIN = 22.0
BLOCK_PT = 23.0
"""How wide a block must be on paper for its numbers."""
SMALLEST_SCALE, READABLE_SCALE, LARGEST_SCALE = 0.25, 0.75, 1.6
"""Points for each metre: what even vast blocks need for their streets, what is enough, what is too much."""


@dataclass(frozen=True, slots=True)
class Plate:
    """The part of the ground on one page."""

    stops: range
    extent: Box
    scale: float
    landscape: bool


class Atlas:
    """`frames` are the room for a map on an upright page and on a turned one."""

    def __init__(self, directions: Directions, frames: tuple[Box, Box]) -> None:
        self._frames = frames
        # A page shows the way in from the last lap of the page before, so the two overlap.
        walks = [[*(part.link.line for part in stop.approach), stop.lap.line] for stop in directions.stops]
        walks[-1] += [part.link.line for part in directions.departure]
        self._bounds = np.array([extent_of(walk) for walk in walks])
        laps = [Polygon(stop.lap.line.coords) for stop in directions.stops]
        # Twice the area over the perimeter is the width of a long block, and half that of a square one.
        breadths = 3 * shapely.area(laps) / shapely.length(laps)
        self._needed = np.clip(BLOCK_PT / breadths.clip(1), SMALLEST_SCALE, READABLE_SCALE)

    def whole(self, frames: Sequence[Box] | None = None) -> Plate:
        return self._plate(range(len(self._bounds)), frames or self._frames)

    def readable(self, plate: Plate, demand: float = 1.0) -> bool:
        """The narrowest quarter of the blocks may have their numbers beside them."""
        needs = sorted(self._needed[plate.stops.start : plate.stops.stop].tolist())
        return bool(plate.scale >= needs[round(0.75 * (len(needs) - 1))] * demand)

    def details(self) -> list[Plate]:
        """As few pages as are readable, and then as even as they can be."""
        plates = self._divide(1.0)
        for demand in (1.1, 1.2, 1.35, 1.5, 1.75, 2.0):
            closer = self._divide(demand)
            if len(closer) <= max(len(plates), 2):
                plates = closer
        return plates

    def _divide(self, demand: float) -> list[Plate]:
        plates: list[Plate] = []
        for index in range(len(self._bounds)):
            longer = self._plate(range(plates[-1].stops.start, index + 1), self._frames) if plates else None
            if longer and (self.readable(longer, demand) or longer.scale > 0.9 * self._least(longer)):
                plates[-1] = longer
            else:
                plates.append(self._plate(range(index, index + 1), self._frames))
        return plates

    def _least(self, plate: Plate) -> float:
        """The scale of the plate's largest lap alone, which no further page could better."""
        bounds = self._bounds[plate.stops.start : plate.stops.stop]
        largest = int((bounds[:, 2:] - bounds[:, :2]).max(axis=1).argmax()) + plate.stops.start
        return self._plate(range(largest, largest + 1), self._frames).scale if len(bounds) <= 3 else np.inf

    def _plate(self, stops: range, frames: Sequence[Box]) -> Plate:
        bounds = self._bounds[stops.start : stops.stop]
        extent = Box(*bounds[:, :2].min(axis=0).tolist(), *bounds[:, 2:].max(axis=0).tolist())
        return Plate(stops, extent, *best_fit(extent, frames))


def best_fit(extent: Box, frames: Sequence[Box]) -> tuple[float, bool]:
    """The scale, and whether the page turns. It turns only for a clear gain."""
    upright, turned = (min(fitting_scale(extent, frame, MARGIN), LARGEST_SCALE) for frame in frames)
    return (turned, True) if turned > 1.1 * upright else (upright, False)
