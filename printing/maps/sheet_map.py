"""A part of the town drawn in a frame, north up: what route maps, sketches and the overview share."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from printing.drawing import symbols
from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import BLACK, DARK, HAIRLINE, MID, RULE, WHITE, Pen, Stroke, parts_of
from printing.job import Job
from printing.maps.colouring import colour_graph
from printing.maps.labels import Labels, map_name
from printing.maps.scale_bar import scale_bar
from solver.arrays import XY, Shapes
from solver.messages import msg
from solver.route import Step
from solver.sides import AXIS_REACH_M, Side
from solver.town import F, Layer
from solver.trace import Trace

STREET_NAME = Style(7)
FAINT_NAME = Style(7, grey=DARK)
FLAG = Style(8, bold=True, grey=WHITE)
NEIGHBOUR = Stroke(0.45, MID)
BORDER = Stroke(1.3)
TONES = 0.93, 0.83, 0.72, 0.88, 0.78
FINEST_DETAIL = 0.15
"""Points. A printer shows nothing finer."""
HALF_STREET_M = 16.0
SCALE_BAR = 175.0
"""The room that the north arrow and the scale bar take."""
NAME_SPACING = 210.0
"""Points between two labels of one street."""
_AROUND = np.array([0, 1, -1, 1j, -1j, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])

Room = tuple[list[XY], float]
"""Places for a label in what shows of a shape, and the radius of the roomiest."""


def fitting_scale(extent: Box, frame: Box, margin: float) -> float:
    """Points for each metre, with which an extent fills a frame but for a margin."""
    inner = frame.inset(margin)
    return min(inner.width / max(extent.width, 1), inner.height / max(extent.height, 1))


def extent_of(shapes: Sequence[BaseGeometry] | Shapes) -> Box:
    points = shapely.get_coordinates(shapes)
    return Box(*points.min(axis=0).tolist(), *points.max(axis=0).tolist())


def ground_seen(frame: Box, centre: XY, scale: float) -> Box:
    return Box.around(centre, frame.width / scale, frame.height / scale)


def outline_of(shapes: Sequence[BaseGeometry] | Shapes, reach: float = HALF_STREET_M) -> BaseGeometry:
    """Blocks with the streets between them: any gap narrower than twice the reach is closed."""
    grown = shapely.buffer(shapely.simplify(shapes, 2), reach, join_style="mitre", mitre_limit=2)
    return shapely.union_all(grown).buffer(3 - reach, join_style="mitre", mitre_limit=2)


def tones_of(outlines: Sequence[BaseGeometry] | Shapes) -> list[float]:
    """A grey for each, unlike its neighbours'."""
    neighbours: dict[int, list[int]] = {index: [] for index in range(len(outlines))}
    pairs = shapely.STRtree(outlines).query(np.array(outlines, dtype=object), "dwithin", distance=40)
    for one, other in pairs.T.tolist():
        neighbours[one].append(other)
    tones = colour_graph(dict(sorted(neighbours.items(), key=lambda each: -len(each[1]))), TONES)
    return [tones[index] for index in range(len(outlines))]


class SheetMap:
    """Draw the ground first, then what matters most, as labels get room in the order that they ask."""

    def __init__(self, pen: Pen, frame: Box, job: Job, centre: XY, scale: float) -> None:
        self.pen, self.frame, self.job, self.scale = pen, frame, job, scale
        self.ground = ground_seen(frame, centre, scale)
        self.labels = Labels(pen, frame)
        self._shift = frame.centre[0] - centre[0] * scale, frame.centre[1] - centre[1] * scale
        self._view = self.ground.shape
        self.blocks = self._in_view(job.town.blocks)

    def _in_view(self, layer: Layer[F]) -> list[F]:
        found = layer.tree.query(self._view, predicate="intersects").tolist() if layer else []
        return [layer[index] for index in sorted(found)]

    def point(self, point: XY) -> XY:
        return point[0] * self.scale + self._shift[0], point[1] * self.scale + self._shift[1]

    def shows(self, point: XY) -> bool:
        """Whether a mark at a point of the page would lie within the frame."""
        inner = self.frame.inset(4)
        return inner.left <= point[0] <= inner.right and inner.bottom <= point[1] <= inner.top

    def project(self, shapes: Iterable[BaseGeometry], detail: float = FINEST_DETAIL) -> Shapes:
        """To the page, cut a little outside the frame, without detail finer than so many points."""
        moved = np.fromiter(shapes, dtype=object)
        if not len(moved):
            return moved
        shapely.set_coordinates(moved, shapely.get_coordinates(moved) * self.scale + self._shift)
        return shapely.simplify(
            shapely.clip_by_rect(moved, *self.frame.inset(-6)), detail, preserve_topology=False
        )

    def trace(self, lines: Iterable[BaseGeometry]) -> list[Trace]:
        """What shows of some lines, on the page."""
        return [trace for line in parts_of(self.project(lines)) if (trace := Trace(line)).length]

    def draw_ground(
        self,
        fills: Mapping[str, float],
        outline: Stroke | None,
        *,
        faint: Stroke = NEIGHBOUR,
        streets: bool = True,
    ) -> None:
        """Blocks with a fill stand out, and the others are faint."""
        # The largest first, as a block may lie inside another with no hole cut for it.
        blocks = sorted(self.blocks, key=lambda block: -block.shape.area)
        shapes = self.project(block.shape for block in blocks)
        own = np.array([block.key in fills for block in blocks], dtype=bool)
        with self.pen.clipped(self.frame):
            if streets:
                self._draw_open_roads()
            for block, shape in zip(blocks, shapes, strict=True):
                self.pen.shapes(shape, faint, fills.get(block.key, WHITE))
            self.pen.shapes(shapes[own], outline)
            for barrier in self._in_view(self.job.town.barriers):
                symbols.barrier(self.pen, self.project([barrier.shape])[0], barrier.kind)

    def _draw_open_roads(self) -> None:
        """Between blocks a street shows as the gap. Only out in the open does it need a line."""
        streets = self._in_view(self.job.town.streets)
        roads = [road for street in streets for road in self.job.gazetteer.in_the_open(street)]
        if roads:
            self.draw_lanes(self.project(roads), HAIRLINE)

    def draw_lanes(self, lines: Shapes, edge: Stroke, breadth: float = 2.4) -> None:
        self.pen.shapes(lines, Stroke(breadth + 2 * edge.width, edge.grey, square=True))
        self.pen.shapes(lines, Stroke(breadth, WHITE))

    def draw_links(self, links: Sequence[Step], *, stroke: Stroke | None = None, grey: float = BLACK) -> None:
        if not links:
            return
        lines = self.project(link.line for link in links)
        with self.pen.clipped(self.frame):
            self.pen.shapes(lines, Stroke(3.2, WHITE))
            for link, line in zip(links, lines, strict=True):
                self.pen.shapes(line, (stroke or symbols.link_stroke(link))._replace(grey=grey))
                for part in map(Trace, parts_of(line)):
                    self.draw_arrows(part, shortest=13, grey=grey)
                    self.labels.spare_line(part.vertices, 1.2)

    def draw_arrows(self, trace: Trace, *, shortest: float, size: float = 7.5, grey: float = BLACK) -> None:
        count = math.ceil(trace.length / 90) if trace.length >= shortest else 0
        for index in range(count):
            # Off centre, so that the arrows into a dead end and out of it do not meet.
            along = (index + 0.4) * trace.length / count
            symbols.arrowhead(self.pen, trace.point(along), trace.bearing(along - 3, along + 3), size, grey)
            self.labels.spare(trace.point(along), (size - 2, size - 2))

    def flag(self, point: XY, text: str, *, away_from: XY | None = None) -> None:
        """A word in white on black, tied to a point of the page."""
        size = width(text, FLAG) + 9, 13
        outwards = [] if away_from is None else [np.sign(np.subtract(point, away_from))]
        first = [
            (point[0] + x * (size[0] / 2 - back), point[1] + y * 15) for x, y in outwards for back in (4, 20)
        ]
        if centre := self.labels.place_near(point, size, (9, 15, 23, 34, 50), first=first, needed=True):
            self.leader(point, centre)
            self.pen.disc(centre, 6.2, BLACK, stretch=size[0] - 13)
            self.pen.text(centre, text, FLAG, align="centre")

    def badge(self, text: str, spots: Sequence[XY], *, needed: bool, beside: bool = False) -> XY | None:
        """A ringed number at one of some spots or, if it is needed, near the first and tied to it."""
        size = symbols.badge_width(text), 2 * symbols.BADGE_RADIUS
        gaps = (7, 13, 20, 30, 42, 60, 85) if needed else ()
        if not spots:
            return None
        centre = self.labels.place_near(spots[0], size, gaps, first=[] if beside else spots, needed=True)
        if centre is not None:
            if centre not in spots:
                self.leader(spots[0], centre)
            symbols.badge(self.pen, centre, text)
        return centre

    def name_plates(self, outlines: Sequence[BaseGeometry], names: Sequence[str], edge: Stroke) -> None:
        """On an index map, what each detail map is for."""
        with self.pen.clipped(self.frame):
            self.pen.shapes(self.project(outlines), edge)
        for outline, name in zip(outlines, names, strict=True):
            largest = max(shapely.get_parts(outline), key=shapely.area)
            spots = self.room_in(largest)[0] or [self.point(largest.representative_point().coords[0])]
            size = width(name, FLAG) + 8, 13
            if centre := self.labels.place_near(spots[0], size, (0, 15, 30, 60), first=spots, needed=True):
                if centre not in spots:
                    self.leader(spots[0], centre)
                self.pen.box(Box.around(centre, *size), fill=DARK)
                self.pen.text(centre, name, FLAG, align="centre")

    def leader(self, point: XY, label: XY) -> None:
        self.pen.path([point, label], Stroke(0.6))
        self.pen.disc(point, 1)
        self.labels.spare_line([point, label])

    def name_streets(self, sides: Sequence[Side]) -> None:
        """The streets of these sides come first, and their names overrule those of the axes."""
        wanted = {side.street for side in sides}
        lines = self._street_lines(sides)
        for name in sorted(lines, key=lambda name: (name not in wanted, name)):
            style = STREET_NAME if name in wanted else FAINT_NAME
            written: list[XY] = []
            for line in sorted(lines[name], key=lambda line: -line.length):
                middle = line.point(line.length / 2)
                if any(math.dist(middle, other) < NAME_SPACING * 0.7 for other in written):
                    continue
                offsets, overhang = ((0, 7, -7), 12) if name in wanted else ((0,), 3)
                if centre := self.labels.write_along(line, map_name(name), style, offsets, overhang=overhang):
                    written.append(centre)

    def _street_lines(self, sides: Sequence[Side]) -> dict[str, list[Trace]]:
        """By name, on the page, in lengths that take one label each."""
        axes = defaultdict(list)
        for street in self._in_view(self.job.town.streets):
            if street.name:
                axes[street.name].append(street.shape)
        merged = {name: shapely.line_merge(shapely.multilinestrings(parts)) for name, parts in axes.items()}
        renamed = [
            side
            for side in sides
            if side.street and not shapely.dwithin(merged.get(side.street), side.line, AXIS_REACH_M)
        ]
        overruled = shapely.union_all([side.line.buffer(15, cap_style="flat") for side in renamed])
        found = defaultdict(list)
        for name, line in merged.items():
            found[name].append(line.difference(overruled) if renamed else line)
        for side in renamed:
            found[side.street or ""].append(side.line.offset_curve(5 / self.scale))
        return {
            name: [piece for line in self.trace(lines) for piece in _spaced(line)]
            for name, lines in found.items()
        }

    def name_barriers(self) -> None:
        for barrier in self._in_view(self.job.town.barriers):
            if barrier.name and isinstance(barrier.shape, LineString):
                self.name_line(barrier.shape, barrier.name)

    def name_line(self, line: LineString, name: str) -> None:
        """Faintly, beside the longest part that shows."""
        if parts := self.trace([line]):
            self.labels.write_along(max(parts, key=lambda part: part.length), name, FAINT_NAME, (8, -8))

    def mark_landmarks(self) -> list[tuple[XY, str]]:
        """Returns the names, which can wait for room."""
        names = []
        size = symbols.LANDMARK_SIZE + 1, symbols.LANDMARK_SIZE + 1
        for landmark in self._in_view(self.job.town.landmarks):
            point = self.point(landmark.shape.coords[0])
            if centre := self.labels.place_near(point, size, (0, 5, 9), first=[point]):
                symbols.landmark(self.pen, centre, landmark.kind)
                names += [(centre, landmark.name)] if landmark.name else []
        return names

    def name_landmarks(self, names: Iterable[tuple[XY, str]]) -> None:
        for point, name in names:
            self.labels.write_near(point, name, FAINT_NAME, 6)

    def number_neighbours(self, own: Collection[str]) -> None:
        others = [block for block in self.blocks if block.key not in own]
        shapes = [self.job.gazetteer.own_ground(block) for block in others]
        for block, (spots, radius) in zip(others, self.rooms_in(shapes), strict=True):
            size = width(block.number, FAINT_NAME) + 2, FAINT_NAME.size + 2
            if radius > 6 and (centre := self.labels.place(spots if radius > size[0] else spots[:1], size)):
                self.pen.text(centre, block.number, FAINT_NAME, align="centre")

    def room_in(self, shape: BaseGeometry) -> Room:
        return self.rooms_in([shape])[0]

    def rooms_in(self, shapes: Sequence[BaseGeometry]) -> list[Room]:
        seen = shapely.clip_by_rect(self.project(shapes, detail=1.0), *self.frame)
        shown = np.flatnonzero(shapely.area(seen) > 0)
        seen = seen[shown]
        widest = shapely.maximum_inscribed_circle(seen, 1.5)
        radii, middles = shapely.length(widest), shapely.centroid(seen)
        # In a long block the roomiest place may be anywhere, and the middle looks best.
        roomy = shapely.contains(seen, middles) & (
            shapely.distance(shapely.boundary(seen), middles) > 0.8 * radii
        )
        centres = shapely.get_coordinates(np.where(roomy, middles, shapely.get_point(widest, 0))) @ (1, 1j)
        spots = centres[:, None] + np.multiply.outer(np.minimum(radii / 2 + 3, 18), _AROUND)
        inside = shapely.contains_xy(seen[:, None], spots.real, spots.imag)
        rooms: list[Room] = [([], 0.0)] * len(shapes)
        for index, own, free, radius in zip(shown, spots, inside, radii.tolist(), strict=True):
            rooms[index] = [(spot.real, spot.imag) for spot in own[free].tolist()], radius
        return rooms

    def finish(self, foot: Box) -> None:
        """Draws the frame, and the north arrow and the scale bar in a strip outside it, to hide nothing."""
        self.pen.box(self.frame, RULE)
        x, y = foot.left + 4, foot.centre[1]
        needle = [(0, 6), (3.6, -5), (0, -2.6), (-3.6, -5)]
        self.pen.polygon(symbols.placed(needle, (x, y)), Stroke(0.5), WHITE)
        self.pen.polygon(symbols.placed(needle[:3], (x, y)), fill=BLACK)
        self.pen.text((x + 6, y), self.job.language(msg("N")), Style(8.5, bold=True))
        per_metre = self.scale / self.job.town.ground_scale(self.ground.centre)
        metres, length = scale_bar((SCALE_BAR - 70) / per_metre)
        bar = Box(x + 28, y - 1.8, x + 28 + metres * per_metre, y + 1.8)
        for index, part in enumerate(bar.columns(1, 1)):
            self.pen.box(part, Stroke(0.5, square=True), WHITE if index else BLACK)
        self.pen.text((bar.left - 2.5, y), "0", STREET_NAME, align="right")
        self.pen.text((bar.right + 3, y), length, STREET_NAME)


def _spaced(line: Trace) -> list[Trace]:
    count = round(line.length / NAME_SPACING / 1.3)
    if count < 2:
        return [line]
    return list(map(Trace, line.split([line.length * index / count for index in range(1, count)])))
