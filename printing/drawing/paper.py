"""Paper sizes, and rectangles on a page. Units are points, from the bottom left corner."""

from enum import StrEnum
from typing import NamedTuple

import shapely
from reportlab.lib.pagesizes import A4, LETTER
from reportlab.lib.units import mm
from shapely import Polygon

from solver.arrays import XY


class Paper(StrEnum):
    """The size of the sheets: Letter, Mexican Oficio (216 × 340 mm) or A4. A map may turn its page.

    `Paper("a4")` takes the name that the command line uses, and raises `ValueError` for any other.
    """

    LETTER = "letter"
    OFICIO = "oficio"
    A4 = "a4"

    @property
    def size(self) -> XY:
        """Width and height in points, upright. Oficio is shorter than US Legal."""
        return {Paper.LETTER: LETTER, Paper.OFICIO: (216 * mm, 340 * mm), Paper.A4: A4}[self]


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, centre: XY, width: float, height: float) -> "Box":
        x, y = centre
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> XY:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def shape(self) -> Polygon:
        return shapely.box(*self)

    def inset(self, across: float, down: float | None = None) -> "Box":
        down = across if down is None else down
        return Box(self.left + across, self.bottom + down, self.right - across, self.top - down)

    def take_top(self, height: float, gap: float = 0) -> tuple["Box", "Box"]:
        """The strip taken, and what is left. So for the other three edges."""
        edge = self.top - height
        return Box(self.left, edge, self.right, self.top), Box(self.left, self.bottom, self.right, edge - gap)

    def take_bottom(self, height: float, gap: float = 0) -> tuple["Box", "Box"]:
        rest, strip = self.take_top(self.height - height - gap, gap)
        return strip, rest

    def take_left(self, width: float, gap: float = 0) -> tuple["Box", "Box"]:
        edge = self.left + width
        return Box(self.left, self.bottom, edge, self.top), Box(edge + gap, self.bottom, self.right, self.top)

    def take_right(self, width: float, gap: float = 0) -> tuple["Box", "Box"]:
        rest, strip = self.take_left(self.width - width - gap, gap)
        return strip, rest

    def columns(self, *shares: float, gap: float = 0) -> list["Box"]:
        """Side by side, with widths in these proportions."""
        unit = (self.width - gap * (len(shares) - 1)) / sum(shares)
        columns, left = [], self.left
        for share in shares:
            columns.append(Box(left, self.bottom, left + share * unit, self.top))
            left += share * unit + gap
        return columns
