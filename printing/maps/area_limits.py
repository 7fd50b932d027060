"""The limits of areas and their names, since each area numbers its blocks afresh."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, combinations, product

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from printing.drawing import symbols
from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import DARK, WHITE, Stroke, parts_of
from printing.maps.sheet_map import SheetMap
from solver.arrays import XY
from solver.messages import Message, msg
from solver.trace import Trace

LIMIT = Stroke(0.9, DARK, (7, 2, 1, 2, 1, 2), square=True)
_DOT = (-2, -2), (2, 2), (-2, 2), (2, -2)
_STEPS = range(-24, 25, 8)
_AROUND = sorted(product(_STEPS, _STEPS), key=lambda step: math.hypot(*step))
_NAME = Style(7.5, bold=True, grey=DARK)


@lru_cache(maxsize=1024)
def is_ageb(area: str) -> bool:
    return re.fullmatch(r"\d{12}[\dA]", area) is not None


def area_name(area: str) -> Message:
    """Of INEGI's 13 characters, people use the last four, written as 012-3."""
    if is_ageb(area):
        return msg("AGEB {code}", code=f"{area[9:12]}-{area[12]}")
    return msg("Area {name}", name=area)


def area_name_among(area: str, others: Iterable[str]) -> Message:
    """Name an area, with its locality's code where one of the others is the same AGEB elsewhere."""
    if is_ageb(area) and any(other != area and is_ageb(other) and other[9:] == area[9:] for other in others):
        return msg("{area}, loc. {code}", area=area_name(area), code=area[5:9])
    return area_name(area)


class AreaLimits:
    """Nothing is drawn on a map of one area."""

    def __init__(self, sheet: SheetMap) -> None:
        self._sheet = sheet
        areas = sorted({block.area for block in sheet.blocks if block.area})
        self._areas = areas if len(areas) > 1 else []
        self._lines = sheet.project(sheet.backdrop.limit(*pair) for pair in combinations(areas, 2))
        self.shown = any(self._lines)

    def draw(self) -> None:
        with self._sheet.pen.clipped(self._sheet.frame):
            self._sheet.pen.shapes(self._lines, LIMIT)

    def name(self, needed: set[str]) -> None:
        """Each name lies within its area, by a limit if it can. A needed one may hang over the edge."""
        sheet = self._sheet
        outlines = [sheet.backdrop.area_outline(area) for area in self._areas]
        near = np.reshape(
            [spot for line in parts_of(self._lines) if line for spot in _beside(Trace(line))], (-1, 2)
        )
        for area, outline, (spots, _) in zip(
            self._areas, sheet.project(outlines, 1.0), sheet.rooms_in(outlines), strict=True
        ):
            text = sheet.job.language(area_name(area))
            size = width(text, _NAME) + 7, 12.0
            shapely.prepare(outline)
            places = [*map(tuple, near[shapely.contains_xy(outline, near)].tolist()), *spots]
            within = (place for place in places if outline.contains(Box.around(place, *size).shape))
            centre = sheet.labels.place(within, size)
            if centre is None and area in needed and spots:
                centre = sheet.place_tied(_free_spot(sheet, outline, spots), size, first=places)
            if centre is not None:
                sheet.pen.box(
                    Box.around(centre, *size).inset(0.5), Stroke(0.9, LIMIT.grey, square=True), WHITE
                )
                sheet.pen.text(centre, text, _NAME, align="centre")


def _free_spot(sheet: SheetMap, outline: BaseGeometry, spots: Sequence[XY]) -> XY:
    """Where a leader can end in an area. Its middle is often under a stop's number."""
    around = symbols.placed(_AROUND, spots[0])
    inside = (spot for spot in chain(spots, around) if shapely.contains_xy(outline, *spot))
    return next((spot for spot in inside if sheet.labels.is_free(symbols.placed(_DOT, spot))), spots[0])


def _beside(line: Trace) -> list[XY]:
    """Places on both sides of a line, from its middle outwards."""
    marks = sorted(range(15, int(line.length), 30), key=lambda along: abs(along - line.length / 2))
    offsets = [(-20, 0), (20, 0), (-36, 0), (36, 0)]
    return [
        spot
        for along in marks
        for spot in symbols.placed(offsets, line.point(along), line.bearing(along - 10, along + 10))
    ]
