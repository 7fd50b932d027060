"""The marks of maps and lists. Each differs in shape, so that none needs colour."""

import math
from collections.abc import Iterable, Sequence

from shapely import LineString
from shapely.geometry.base import BaseGeometry

from printing.directions.compass import Turn
from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import BLACK, DARK, MID, ORIGIN, WHITE, Pen, Stroke
from solver.arrays import XY
from solver.route import Step, StepKind
from solver.town import BarrierKind, LandmarkKind
from solver.trace import bearing as bearing_of

BADGE = Style(9, bold=True)
BADGE_RADIUS = 7.5
TAG = Style(7.5, bold=True)
LANDMARK_SIZE = 10.0
LINK = Stroke(2.2)
ROUGH_LINK = Stroke(1.9, dashes=(0.1, 3.4))
"""For an access link, or one off the road."""
ONWARD = Stroke(1.1, dashes=(3, 2.4))
"""For the link that leads into a sketch."""
RIDE = Stroke(1.9, dashes=(8, 4))
ROADLESS_RIDE = Stroke(1.9, dashes=(8, 4, 0.1, 4))

_BARRIERS = {
    BarrierKind.RIVER: (Stroke(4.2, DARK), Stroke(3.2, WHITE), Stroke(0.7, DARK, (3, 3))),
    BarrierKind.RAILWAY: (Stroke(0.8, DARK), Stroke(5, DARK, (0.7, 5), square=True)),
    BarrierKind.RESTRICTION: (Stroke(1.3, DARK, (6, 2, 1.3, 2), square=True),),
    BarrierKind.CLOSURE: (Stroke(5, BLACK, square=True), Stroke(3.4, WHITE, (2.5, 2.5), square=True)),
}
_TURN_DEGREES = {
    Turn.STRAIGHT: 0,
    Turn.SLIGHT_RIGHT: 45,
    Turn.RIGHT: 90,
    Turn.LEFT: -90,
    Turn.SLIGHT_LEFT: -45,
}


def placed(points: Iterable[XY], at: XY, bearing: float = 0, scale: float = 1) -> list[XY]:
    """A figure drawn pointing north about the origin, moved to a point and turned to a bearing."""
    angle, (east, north) = math.radians(bearing), at
    cos, sin = scale * math.cos(angle), scale * math.sin(angle)
    return [(east + x * cos + y * sin, north + y * cos - x * sin) for x, y in points]


def badge_width(text: str) -> float:
    return max(2 * BADGE_RADIUS, width(text, BADGE) + 5)


def badge(pen: Pen, at: XY, text: str) -> None:
    """A place in the walking order."""
    pen.stamp(at, _badge, text)


def _badge(pen: Pen, text: str) -> None:
    stretch = badge_width(text) - 2 * BADGE_RADIUS
    pen.disc(ORIGIN, BADGE_RADIUS, BLACK, stretch=stretch)
    pen.disc(ORIGIN, BADGE_RADIUS - 0.9, WHITE, stretch=stretch)
    pen.text(ORIGIN, text, BADGE, align="centre")


def tag_width(text: str) -> float:
    return max(10.5, width(text, TAG) + 3)


def side_tag(pen: Pen, at: XY, text: str) -> None:
    """A side's number. Square, as a block's is round."""
    pen.stamp(at, _side_tag, text)


def _side_tag(pen: Pen, text: str) -> None:
    pen.box(Box.around(ORIGIN, tag_width(text), 10.5), Stroke(0.6, square=True), WHITE)
    pen.text(ORIGIN, text, TAG, align="centre")


def tick_box(pen: Pen, at: XY, size: float = 10) -> None:
    pen.box(Box.around(at, size, size), Stroke(0.9, square=True), WHITE)


def lap_start(pen: Pen, at: XY, radius: float = 2.5) -> None:
    pen.stamp(at, _rings, (radius + 0.9, WHITE), (radius, BLACK))


def lap_arrow(pen: Pen, points: Sequence[XY]) -> None:
    """The way that a lap sets off, drawn inside its block."""
    pen.path(points, Stroke(0.7))
    arrowhead(pen, points[-1], bearing_of(points[-2], points[-1]), 4.6)


def stretch_end(pen: Pen, at: XY) -> None:
    pen.box(Box.around(at, 5, 5), Stroke(1.1, square=True), WHITE)


def point(pen: Pen, at: XY, grey: float = BLACK) -> None:
    """A house or an address that is a stop."""
    pen.polygon(placed([(0, 3.6), (3.6, 0), (0, -3.6), (-3.6, 0)], at), Stroke(1.2, grey, square=True), WHITE)


def crossing(pen: Pen, line: BaseGeometry) -> None:
    """A bridge: two parapets, with the way between them."""
    pen.shapes(line, Stroke(6, square=True))
    pen.shapes(line, Stroke(3.8, WHITE, square=True))


def route_start(pen: Pen, at: XY) -> None:
    pen.stamp(at, _rings, (6.4, WHITE), (5.6, BLACK), (4.2, WHITE), (2.8, BLACK))


def _rings(pen: Pen, *discs: tuple[float, float]) -> None:
    for radius, grey in discs:
        pen.disc(ORIGIN, radius, grey)


def route_end(pen: Pen, at: XY) -> None:
    for size, grey in ((11.6, WHITE), (10, BLACK), (7.4, WHITE), (4.8, BLACK)):
        pen.box(Box.around(at, size, size), fill=grey)


def arrowhead(pen: Pen, at: XY, bearing: float, size: float = 7.5, grey: float = BLACK) -> None:
    pen.stamp(at, _arrowhead, round(bearing) % 360, size, grey)


def _arrowhead(pen: Pen, bearing: int, size: float, grey: float) -> None:
    outline = placed([(0, 0.55), (0.42, -0.45), (0, -0.25), (-0.42, -0.45)], ORIGIN, bearing, size)
    pen.polygon(outline, fill=grey)


def onward(pen: Pen, at: XY) -> None:
    pen.path([(at[0] - 5, at[1]), (at[0] + 3, at[1])], ONWARD)
    arrowhead(pen, (at[0] + 4, at[1]), 90, 6.5)


def link_stroke(link: Step) -> Stroke:
    if link.ride:
        return ROADLESS_RIDE if link.off_road else RIDE
    return ROUGH_LINK if link.off_road or link.kind is StepKind.ACCESS else LINK


def barrier(pen: Pen, shape: BaseGeometry, kind: BarrierKind) -> None:
    for stroke in _BARRIERS[kind]:
        pen.shapes(shape, stroke)


def sample_line(at: XY) -> LineString:
    """A short line, to show a style in a legend."""
    return LineString(placed([(-9, 0), (9, 0)], at))


def landmark(pen: Pen, at: XY, kind: LandmarkKind) -> None:
    pen.box(Box.around(at, LANDMARK_SIZE, LANDMARK_SIZE), Stroke(0.5, MID), WHITE)
    thin, thick = Stroke(0.9, square=True), Stroke(2.2, square=True)
    match kind:
        case LandmarkKind.SCHOOL:
            pen.path(placed([(-2, -3.5), (-2, 3.5)], at), thin)
            pen.polygon(placed([(-2, 3.5), (3.5, 1.5), (-2, -0.5)], at), fill=BLACK)
        case LandmarkKind.CHURCH:
            pen.path(placed([(0, -3.8), (0, 3.8)], at), thin)
            pen.path(placed([(-2.4, 1.4), (2.4, 1.4)], at), thin)
        case LandmarkKind.HEALTH:
            pen.path(placed([(0, -3.3), (0, 3.3)], at), thick)
            pen.path(placed([(-3.3, 0), (3.3, 0)], at), thick)
        case LandmarkKind.MARKET:
            pen.polygon(placed([(-3.6, 0.5), (3.6, 0.5), (2.4, -3.3), (-2.4, -3.3)], at), fill=BLACK)
            pen.path(placed([(-2, 0.5), (0, 3.4), (2, 0.5)], at), thin)
        case LandmarkKind.SQUARE:
            pen.path(placed([(0, -3.8), (0, 0)], at), thin)
            pen.polygon(placed([(0, 4), (3, -1.8), (-3, -1.8)], at), fill=BLACK)
        case LandmarkKind.LOCALITY:
            house = [(0, 3.6), (3.6, 0.2), (2.5, 0.2), (2.5, -3.2), (-2.5, -3.2), (-2.5, 0.2), (-3.6, 0.2)]
            pen.polygon(placed(house, at), Stroke(0.7))
        case LandmarkKind.OTHER:
            pen.polygon(placed([(0, 3.3), (3.3, 0), (0, -3.3), (-3.3, 0)], at), fill=BLACK)


def warning(pen: Pen, at: XY) -> None:
    pen.polygon(placed([(0, 4.6), (4.8, -3.8), (-4.8, -3.8)], at), Stroke(0.8), BLACK)
    pen.path(placed([(0, 2), (0, -0.7)], at), Stroke(1.2, WHITE))
    pen.disc((at[0], at[1] - 2.6), 0.7, WHITE)


def turn_arrow(pen: Pen, at: XY, turn: Turn) -> None:
    pen.stamp(at, _turn_arrow, turn)


def _turn_arrow(pen: Pen, turn: Turn) -> None:
    stroke = Stroke(1.2)
    if turn is Turn.BACK:
        pen.path([(2.5, -4), (2.5, 2), (1.3, 3.6), (-0.8, 3.6), (-2, 2), (-2, 0)], stroke)
        arrowhead(pen, (-2, -1.8), 180, 5)
        return
    degrees = _TURN_DEGREES[turn]
    knee = -3 * math.sin(math.radians(degrees)), abs(degrees) / 45 - 0.7
    (tip,) = placed([(0, 2.6 + abs(degrees) / 50)], knee, degrees)
    pen.path([(knee[0], -4), knee, tip], stroke)
    arrowhead(pen, tip, degrees, 5)
