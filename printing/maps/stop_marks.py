"""The marks of stops on a route map: where each starts, whose start that is, and its numbers."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress, product, starmap

import numpy as np
import shapely
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from printing.directions.stops import Stop
from printing.drawing import symbols
from printing.drawing.lettering import width
from printing.drawing.paper import Box
from printing.maps.rooms import Room, rooms_within
from printing.maps.sheet_map import SheetMap
from printing.maps.street_names import STREET_NAME
from solver.arrays import XY
from solver.trace import Trace, turn_between
from solver.units import UnitKind

ARROW_INSET, ARROW_LENGTH = 4.2, 11.0


def ground_of(sheet: SheetMap, stop: Stop) -> BaseGeometry:
    """What a stop covers: of a block in parts, one part."""
    ground = sheet.backdrop.ground_of(stop.block)
    if stop.parts == 1:
        return ground
    return ground.intersection(shapely.make_valid(Polygon(stop.lap.line.coords), method="structure")).buffer(
        0
    )


class StopMarks:
    def __init__(self, sheet: SheetMap, stops: Sequence[Stop]) -> None:
        self._sheet = sheet
        self._points = [stop for stop in stops if stop.block.kind is UnitKind.POINT]
        self._walks = [stop for stop in stops if stop.block.kind is not UnitKind.POINT]
        self._grounds = [ground_of(sheet, stop) for stop in self._walks]
        self._outlines = sheet.project(self._grounds)
        shapely.prepare(self._outlines)
        self._unnumbered: list[tuple[Stop, XY]] = []

    def draw_starts(self) -> None:
        """A dot at a junction could be any block's, so an arrow leads from it into its own."""
        sheet, pen = self._sheet, self._sheet.pen
        arrows = [_start_arrow(sheet, *each) for each in zip(self._walks, self._outlines, strict=True)]
        for stop, arrow in zip(self._walks, arrows, strict=True):
            symbols.lap_start(pen, arrow[0])
            sheet.labels.reserve(arrow[0], (4, 4))
            sheet.labels.reserve(arrow[-1], (4, 4))
            sheet.labels.spare_line(arrow, 1)
            if stop.block.kind is UnitKind.STRETCH:
                symbols.stretch_end(pen, sheet.point(stop.lap.end))
                sheet.labels.reserve(sheet.point(stop.lap.end), (5, 5))
        for arrow in arrows:
            symbols.lap_arrow(pen, arrow)
        for stop in self._points:
            sheet.mark_point(stop.block.shape.coords[0], stop.lap.start)

    def draw_badges(self, *, needed: bool) -> None:
        """A stop's ring goes inside its block. If it is needed and does not fit, it goes near, on a line."""
        sheet, outside = self._sheet, []
        for stop, outline, (spots, radius) in zip(
            self._walks, self._outlines, rooms_within(sheet.frame, self._outlines), strict=True
        ):
            numbered = not needed and sheet.is_numbered(stop.block.key)
            if radius >= 6 and not numbered and _badge_with_number(sheet, stop, outline, (spots, radius)):
                continue
            if radius >= 6 and (centre := sheet.badge(stop.label, spots, needed=False)):
                self._unnumbered.append((stop, centre))
            elif needed:
                outside.append((stop, spots[0] if spots else sheet.point(stop.lap.start)))
        for stop, spot in outside:
            if not _badge_beside(sheet, stop, spot):
                self._unnumbered.append(
                    (stop, sheet.badge(stop.label, [spot], needed=True, beside=True) or spot)
                )
        for stop in self._points if needed else ():
            sheet.badge(stop.label, [sheet.point(stop.block.shape.coords[0])], needed=True, beside=True)

    def draw_numbers(self) -> None:
        """Those of the blocks that had room for the ring alone."""
        for stop, ring in self._unnumbered:
            self._sheet.call_out(ring, stop.block.number, STREET_NAME, clear=symbols.BADGE_RADIUS)


def _start_arrow(sheet: SheetMap, stop: Stop, outline: BaseGeometry) -> list[XY]:
    """From the start into the block, and on along its first side. It shrinks until it fits."""
    lap, scale = Trace(stop.lap.line), sheet.scale
    start, edge = sheet.point(lap.point(0)), outline.boundary
    for inset, length in ((ARROW_INSET, ARROW_LENGTH), (3.2, 8.0), (2.2, 7.0), (1.2, 6.0)):
        along = min(length / scale, lap.length / 4)
        leaving = lap.bearing(0, along)
        turn = turn_between(lap.bearing(-along, 0), leaving) if lap.closed else 90
        # The sharper the corner, the farther from it the block has room.
        ahead = inset * (2 if turn > 115 else 1 if turn > 45 else 0.5)
        (knee,) = symbols.placed([(inset, ahead)], start, leaving)
        far = min((ahead + length) / scale, lap.length / 3)
        (tip,) = symbols.placed([(inset, 0)], sheet.point(lap.point(far)), lap.bearing(far - 1 / scale, far))
        if shapely.contains_xy(outline, *tip) and not shapely.dwithin(edge, shapely.points(tip), inset / 2):
            return [start, knee, tip]
    # In a sliver or a speck it can only point into the block.
    near = shapely.clip_by_rect(outline, *Box.around(start, 24, 24))
    return [start, near.representative_point().coords[0] if near.area else tip]


def _layouts(stop: Stop) -> list[tuple[XY, XY, XY]]:
    """Stacked and abreast: a size, with where the ring and the number lie from its centre."""
    ring, text = symbols.badge_width(stop.label), width(stop.block.number, STREET_NAME)
    return [
        ((max(ring, text), 24.5), (0, 4.7), (0, -8)),
        ((ring + text + 2, 15), (-text / 2 - 1, 0), (ring / 2 + 1, 0)),
    ]


def _holding(outline: BaseGeometry, room: Room, *boxes: Box) -> Iterator[XY]:
    """The spots where an outline holds some boxes, which are given about the origin."""
    spots, radius = room
    corners = [(x, y) for left, bottom, right, top in boxes for x in (left, right) for y in (bottom, top)]
    if max(starmap(math.hypot, corners)) < radius:
        yield spots[0]
    # Points are far quicker to ask about than boxes, and rule out most spots.
    likely = shapely.contains_xy(outline, *(np.array(corners)[:, None] + spots).T).all(axis=1)
    for x, y in compress(spots, likely.tolist()):
        if shapely.contains(outline, shapely.box(*np.add(boxes, (x, y, x, y)).T)).all():
            yield x, y


def _badge_with_number(sheet: SheetMap, stop: Stop, outline: BaseGeometry, room: Room) -> bool:
    text = width(stop.block.number, STREET_NAME)
    # A ring may stick out of a narrow block, but no outline may run through the small figures.
    for ring, (size, ring_at, text_at) in product((12.0, 1.0), _layouts(stop)):
        clear = _holding(outline, room, Box.around(text_at, text, 6), Box.around(ring_at, ring, ring))
        if centre := sheet.labels.place(clear, size, needed=True):
            ring_centre, text_centre = symbols.placed([ring_at, text_at], centre)
            symbols.badge(sheet.pen, ring_centre, stop.label)
            sheet.pen.text(text_centre, stop.block.number, STREET_NAME, align="centre")
            return True
    return False


def _badge_beside(sheet: SheetMap, stop: Stop, spot: XY) -> bool:
    size, ring_at, text_at = _layouts(stop)[0]
    centre = sheet.labels.place_near(spot, size, (4, 10, 17, 26, 38), needed=True)
    if centre is not None:
        ring_centre, text_centre = symbols.placed([ring_at, text_at], centre)
        sheet.leader(spot, ring_centre)
        sheet.labels.write_level(text_centre, stop.block.number, STREET_NAME)
        symbols.badge(sheet.pen, ring_centre, stop.label)
    return centre is not None
