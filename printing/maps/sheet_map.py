"""A part of the town drawn in a frame, north up: what route maps, sketches and the overview share."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from printing.drawing import symbols
from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import BLACK, DARK, ORIGIN, RULE, WHITE, Pen, Stroke, parts_of
from printing.job import Job
from printing.maps.backdrop import HALF_STREET_M as HALF_STREET_M
from printing.maps.backdrop import backdrop_of
from printing.maps.backdrop import outline_of as outline_of
from printing.maps.colouring import colour_graph
from printing.maps.labels import Labels
from printing.maps.rooms import Room as Room
from printing.maps.rooms import rooms_within
from printing.maps.scale_bar import scale_bar
from printing.maps.street_names import FAINT_NAME, STREET_NAME, StreetNames
from printing.maps.street_names import NAME_SPACING as NAME_SPACING
from solver.arrays import XY, Shapes
from solver.messages import Language, msg
from solver.route import Step
from solver.sides import Side
from solver.town import Barrier, BarrierKind, Block, Crossing, F, Landmark, LandmarkKind, Layer
from solver.trace import Trace, bearing

FLAG = Style(8, bold=True, grey=WHITE)
NEIGHBOUR = Stroke(0.55)
"""Thin and not pale, as a photocopier turns grey to white."""
BORDER = Stroke(1.3)
TONES = 0.93, 0.83, 0.72, 0.88, 0.78
FINEST_DETAIL = 0.15
"""Points. A printer shows nothing finer."""
SCALE_BAR = 175.0
"""The room that the north arrow and the scale bar take."""
ROAD = Stroke(0.6, DARK)
_BAR = Stroke(0.5, square=True)
_PLAIN_VERTICES = 12
"""A shape with no more takes longer to simplify than to draw."""
_SPECK = 8.0
"""A barrier of fewer points than this would not read as a line."""
_FLAG_FOOT = 8.0
"""So much of a flag's leader lies within the mark that it points to."""
_ONE_CLOSURE = 30.0
"""Points within which the laps on both sides of a closed street share one flag."""
_TIED_GAPS = 7, 13, 20, 30, 42, 60, 85


def fitting_scale(extent: Box, frame: Box, margin: float) -> float:
    """Points for each metre, with which an extent fills a frame but for a margin."""
    inner = frame.inset(margin)
    return min(inner.width / max(extent.width, 1), inner.height / max(extent.height, 1))


def extent_of(shapes: Sequence[BaseGeometry] | Shapes) -> Box:
    east, north = shapely.get_coordinates(shapes).T.tolist()
    return Box(min(east), min(north), max(east), max(north))


def ground_seen(frame: Box, centre: XY, scale: float) -> Box:
    return Box.around(centre, frame.width / scale, frame.height / scale)


def tones_of(outlines: Sequence[BaseGeometry] | Shapes) -> list[float]:
    """A grey for each, unlike its neighbours'."""
    neighbours: dict[int, list[int]] = {index: [] for index in range(len(outlines))}
    pairs = shapely.STRtree(outlines).query(np.array(outlines, dtype=object), "dwithin", distance=40)
    for one, other in pairs.T.tolist():
        neighbours[one].append(other)
    crowded_first = sorted(neighbours, key=lambda index: -len(neighbours[index]))
    tones = colour_graph({index: neighbours[index] for index in crowded_first}, TONES)
    return [tones[index] for index in range(len(outlines))]


class SheetMap:
    """Draw the ground first, then what matters most, as labels get room in the order that they ask."""

    def __init__(self, pen: Pen, frame: Box, job: Job, centre: XY, scale: float) -> None:
        self.pen, self.frame, self.job, self.scale = pen, frame, job, scale
        self.ground = ground_seen(frame, centre, scale)
        self.labels = Labels(pen, frame)
        self._shift = frame.centre[0] - centre[0] * scale, frame.centre[1] - centre[1] * scale
        self._view, self._bleed = self.ground.shape, frame.inset(-6)
        self._on_page: dict[str, BaseGeometry] = {}
        self.backdrop = backdrop_of(job.town)
        self._indexes = np.sort(job.town.blocks.tree.query(self._view, predicate="intersects"))
        self.blocks = list(map(job.town.blocks.features.__getitem__, self._indexes.tolist()))
        self.streets, self.roads = self._in_view(job.town.streets), self._in_view(job.town.roads)
        self.barriers, self.crossings = self._in_view(job.town.barriers), self._in_view(job.town.crossings)
        self.landmark_kinds: set[LandmarkKind] = set()
        """Those that have been marked."""
        self._numbered: set[str] = set()
        self._closed: list[XY] = []

    def _in_view(self, layer: Layer[F]) -> list[F]:
        if not layer.features:
            return []
        found = layer.tree.query(self._view, predicate="intersects").tolist()
        return list(map(layer.features.__getitem__, sorted(found)))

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
        points = shapely.get_coordinates(moved) * self.scale + self._shift
        moved = shapely.clip_by_rect(shapely.set_coordinates(moved, points), *self._bleed)
        plain = len(points) <= _PLAIN_VERTICES * len(moved)
        return moved if plain else shapely.simplify(moved, detail, preserve_topology=False)

    def follow(self, line: Trace) -> Trace:
        """As `project` for a line that lies in view, at a fraction of its cost."""
        if len(line.vertices) > _PLAIN_VERTICES:
            return Trace(self.project([shapely.linestrings(line.vertices)])[0])
        return Trace(list(map(self.point, line.vertices)))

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
        patches: Sequence[tuple[BaseGeometry, float]] = (),
        blank: float | None = WHITE,
    ) -> None:
        """Blocks with a fill stand out, and the others are faint. `patches` are filled over the blocks."""
        # The largest first, as a block may lie inside another with no hole cut for it.
        shapes = self.job.town.blocks.shapes[self._indexes]
        order = (-shapely.area(shapes)).argsort(kind="stable")
        blocks, shapes = [self.blocks[index] for index in order.tolist()], self.project(shapes[order])
        self._on_page = {block.key: shape for block, shape in zip(blocks, shapes.tolist(), strict=True)}
        pen = self.pen
        with pen.clipped(self.frame):
            # Between blocks a street shows as the gap. Only out in the open does it need a line.
            self.draw_lanes(
                self.project(self.backdrop.open_roads(self.streets) if streets else ()), NEIGHBOUR
            )
            if self.roads:
                self.draw_lanes(self.project(road.shape for road in self.roads), ROAD, 1.6)
            pen.areas(shapes, faint, [fills.get(block.key, blank) for block in blocks])
            if patches:
                pen.areas(self.project(shape for shape, _ in patches), None, [fill for _, fill in patches])
            if outline is not None:
                own = [index for index, block in enumerate(blocks) if block.key in fills]
                pen.areas(shapes[own], outline, [None] * len(own))
            if self.barriers:
                self.draw_barriers(self.barriers)
            for crossing in self.crossings if streets else ():
                line = self.project([crossing.shape])[0]
                middle = self.point(crossing.shape.centroid.coords[0])
                stub = LineString(symbols.placed([(-4, 0), (4, 0)], middle))
                symbols.crossing(pen, line if line.length > 4 else stub)

    def draw_barriers(self, barriers: Sequence[Barrier]) -> None:
        for barrier, shape in zip(barriers, self.project(each.shape for each in barriers), strict=True):
            if shape.length > _SPECK or barrier.kind is BarrierKind.CLOSURE:
                symbols.barrier(self.pen, shape, barrier.kind)

    def mark_closures(self, near: BaseGeometry) -> None:
        """Over the walk that they cut, with a word."""
        closures = [each for each in self.barriers if each.kind is BarrierKind.CLOSURE]
        for closure in closures:
            if shapely.dwithin(closure.shape, near, 1.0):
                with self.pen.clipped(self.frame):
                    self.draw_barriers([closure])
                at = self.point(shapely.shortest_line(closure.shape, near).coords[0])
                if self.shows(at) and all(math.dist(at, other) > _ONE_CLOSURE for other in self._closed):
                    self._closed.append(at)
                    self.labels.reserve(at, (8, 8))
                    for line in self.trace([closure.shape]):
                        self.labels.spare_line(line.vertices, 2.5)
                    self.flag(at, self.job.language(msg("CLOSED")))

    def mark_point(self, place: XY, stand: XY, grey: float = BLACK) -> None:
        """A stop at a point of the ground, tied to where the walker stands to visit it."""
        at, door = self.point(place), self.point(stand)
        if self.shows(at):
            if self.shows(door):
                self.pen.path([door, at], Stroke(0.7, grey))
            symbols.point(self.pen, at, grey)
            self.labels.reserve(at, (6, 6))

    def draw_lanes(self, lines: Shapes, edge: Stroke, breadth: float = 2.4) -> None:
        if not len(lines):
            return
        paths = [shapely.get_coordinates(line).tolist() for line in parts_of(lines)]
        self.pen.paths(paths, Stroke(breadth + 2 * edge.width, edge.grey, square=True))
        self.pen.paths(paths, Stroke(breadth, WHITE))

    def draw_links(self, links: Sequence[Step], *, stroke: Stroke | None = None, grey: float = BLACK) -> None:
        if not links:
            return
        lines = self.project(link.line for link in links)
        traces = [[trace for trace in map(Trace, parts_of(line)) if trace.length] for line in lines]
        with self.pen.clipped(self.frame):
            self.pen.paths((part.vertices for parts in traces for part in parts), Stroke(3.6, WHITE))
            for link, parts in zip(links, traces, strict=True):
                own = stroke or symbols.link_stroke(link)
                self.pen.paths((part.vertices for part in parts), own._replace(grey=grey))
                for part in parts:
                    # On a sketch a way may follow a side, whose arrows it would contradict.
                    if own is not symbols.ONWARD:
                        self.draw_arrows(part, shortest=13, grey=grey)
                    self.labels.spare_line(part.vertices, 1.2)

    def draw_arrows(self, trace: Trace, *, shortest: float, size: float = 7.5, grey: float = BLACK) -> None:
        count = math.ceil(trace.length / 90) if trace.length >= shortest else 0
        for index in range(count):
            # Off centre, so that the arrows into a dead end and out of it do not meet.
            along = (index + 0.4) * trace.length / count
            at = trace.point(along)
            symbols.arrowhead(self.pen, at, trace.bearing(along - 3, along + 3), size, grey)
            self.labels.spare(at, (size - 2, size - 2))

    def flag(self, point: XY, text: str, *, away_from: XY | None = None) -> None:
        """A word in white on black, tied to a point of the page."""
        size = width(text, FLAG) + 9, 13
        outwards = [] if away_from is None else [np.sign(np.subtract(point, away_from)).tolist()]
        first = [
            (point[0] + x * (size[0] / 2 - back), point[1] + y * 15) for x, y in outwards for back in (4, 20)
        ]
        place = partial(self.labels.place_tied, point, size, own=_FLAG_FOOT)
        if centre := place((9, 15, 23, 34, 50), first=first) or place((70, 95, 125)):
            self.leader(point, centre)
            self.pen.stamp(centre, _flag, text)

    def badge(self, text: str, spots: Sequence[XY], *, needed: bool, beside: bool = False) -> XY | None:
        """A ringed number at one of some spots or, if it is needed, near the first and tied to it."""
        size = symbols.badge_width(text), 2 * symbols.BADGE_RADIUS
        gaps = _TIED_GAPS if needed else ()
        if not spots:
            return None
        centre = self.labels.place_near(spots[0], size, gaps, first=[] if beside else spots, needed=True)
        if centre is not None:
            if centre not in spots:
                self.leader(spots[0], centre)
            symbols.badge(self.pen, centre, text)
        return centre

    def place_tied(self, point: XY, size: XY, first: Sequence[XY] = ()) -> XY | None:
        """The centre of a place for a label that must be shown: one of `first`, or one with a leader."""
        if centre := self.labels.place(first, size, needed=True):
            return centre
        if centre := self.labels.place_tied(point, size, _TIED_GAPS):
            self.leader(point, centre)
        return centre

    def call_out(self, point: XY, text: str, style: Style, *, clear: float = 0) -> XY | None:
        """Text that must be shown. It touches a mark of radius `clear` at the point, or has a leader."""
        size = width(text, style) + 2, style.size + 1.5
        centre = self.labels.place_near(point, size, (clear + 0.6,), needed=True) if clear else None
        if centre is None and (centre := self.labels.place_near(point, size, _TIED_GAPS, needed=True)):
            (edge,) = symbols.placed([(0, clear)], point, bearing(point, centre))
            self.leader(edge, centre)
        if centre is not None:
            self.labels.write_level(centre, text, style)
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
        names = StreetNames(self, sides)
        names.write_own()
        names.write_others()

    def name_barriers(self) -> None:
        features: list[Crossing | Barrier] = [*self.crossings, *self.barriers]
        for each in features:
            if each.name and isinstance(each.shape, LineString):
                self.name_line(each.shape, each.name)

    def name_line(self, line: LineString, name: str) -> None:
        """Faintly, beside the longest part that shows."""
        if parts := self.trace([line]):
            self.labels.write_along(max(parts, key=lambda part: part.length), name, FAINT_NAME, (8, -8))

    def mark_landmarks(self, only: Sequence[Landmark] | None = None) -> list[tuple[XY, str]]:
        """Returns the names, which can wait for room."""
        names = []
        size = symbols.LANDMARK_SIZE + 1, symbols.LANDMARK_SIZE + 1
        for landmark in self._in_view(self.job.town.landmarks) if only is None else only:
            point = self.point(landmark.shape.coords[0])
            if centre := self.labels.place_near(point, size, (0, 5, 9), first=[point]):
                symbols.landmark(self.pen, centre, landmark.kind)
                self.landmark_kinds.add(landmark.kind)
                names += [(centre, landmark.name)] if landmark.name else []
        return names

    def name_landmarks(self, names: Iterable[tuple[XY, str]]) -> None:
        for point, name in names:
            self.labels.write_near(point, name, FAINT_NAME, 6)

    def number_neighbours(self, own: Collection[str]) -> None:
        self.number_blocks([block for block in self.blocks if block.key not in own], needed=False)

    def number_blocks(self, blocks: Iterable[Block], *, needed: bool) -> None:
        """Each once on a map. A number that is needed and finds no room in its block is tied to it."""
        blocks = list({block.key: block for block in blocks if block.key not in self._numbered}.values())
        style = STREET_NAME if needed else FAINT_NAME
        shapes = np.fromiter(map(self._ground_on_page, blocks), object)
        rooms = rooms_within(self.frame, shapes, 0 if needed else 6)
        for block, (spots, radius) in zip(blocks, rooms, strict=True):
            if not spots:
                continue
            number = block.number
            size = width(number, style) + 2, style.size + 2
            inside = spots if radius > size[0] or needed else spots[:1]
            if radius > (4 if needed else 6) and (centre := self.labels.place(inside, size, needed=needed)):
                self.pen.text(centre, number, style, align="centre")
                self._numbered.add(block.key)
            elif needed and self.call_out(spots[0], number, style):
                self._numbered.add(block.key)

    def is_numbered(self, key: str) -> bool:
        return key in self._numbered

    def _ground_on_page(self, block: Block) -> BaseGeometry:
        ground = self.backdrop.ground_of(block)
        drawn = ground is block.shape and block.key in self._on_page
        return self._on_page[block.key] if drawn else self.project([ground])[0]

    def room_in(self, shape: BaseGeometry) -> Room:
        return self.rooms_in([shape])[0]

    def rooms_in(self, shapes: Sequence[BaseGeometry]) -> list[Room]:
        return rooms_within(self.frame, self.project(shapes, detail=1.0))

    def finish(self, foot: Box) -> None:
        """Draws the frame, and the north arrow and the scale bar in a strip outside it, to hide nothing."""
        self.pen.box(self.frame, RULE)
        x, y = foot.left + 4, foot.centre[1]
        per_metre = self.scale / self.job.town.ground_scale(self.ground.centre)
        metres, length = scale_bar((min(SCALE_BAR, foot.width) - 70) / per_metre)
        self.pen.stamp((x, y), _north_and_zero, self.job.language)
        half = metres * per_metre / 2
        for left, grey in (x + 28, BLACK), (x + 28 + half, WHITE):
            self.pen.box(Box(left, y - 1.8, left + half, y + 1.8), _BAR, grey)
        self.pen.text((x + 31 + 2 * half, y), length, STREET_NAME)


def _flag(pen: Pen, text: str) -> None:
    pen.disc(ORIGIN, 6.2, BLACK, stretch=width(text, FLAG) - 4)
    pen.text(ORIGIN, text, FLAG, align="centre")


def _north_and_zero(pen: Pen, say: Language) -> None:
    needle = [(0, 6), (3.6, -5), (0, -2.6), (-3.6, -5)]
    pen.polygon(needle, Stroke(0.5), WHITE)
    pen.polygon(needle[:3], fill=BLACK)
    pen.text((6, 0), say(msg("N")), Style(8.5, bold=True))
    pen.text((25.5, 0), "0", STREET_NAME, align="right")
