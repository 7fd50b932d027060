"""Where the legs of a link begin and end."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString

from printing.directions.gazetteer import Gazetteer, spelt_alike
from printing.directions.vicinity import STREET_REACH_M
from solver.arrays import Floats
from solver.matching import NO_LINE, as_complex
from solver.route import Step, StepKind
from solver.sides import PIECE_M, Stretch, join_pieces
from solver.town import Block
from solver.trace import Trace

SHORTEST_LEG_M = 5.0
SHORTEST_STREET_M = 20.0
WIDEST_STREET_M = 40.0
CORNER_DEGREES = 35.0
SHARP_DEGREES = 70.0
"""A street that bends less than this is still one leg."""
STRAIGHT_ENOUGH = 0.94
"""The least ratio of the crow's flight to the walk for which one heading describes a leg."""
_FRONTAGE_M = 16.0
"""A step from one block to another that passes so much of either goes along a street, not across it."""
_LANE_REACH_M = 8.0
"""Inside a block, a way farther than this from an axis is not on it."""
_OPEN_COUNTRY_M = 150.0
"""Near blocks, only a leg this long with nothing on the map beside it is told by its bearing."""
_SHORTEST_ROAD_M = 250.0
_NINE_SHARES = (np.arange(9) + 0.5) / 9


class LinkParts:
    """A part is told by its two distances along the link."""

    def __init__(self, gazetteer: Gazetteer, link: Step) -> None:
        self._gazetteer, self._link = gazetteer, link
        self.trace, self.near = Trace(link.line), gazetteer.vicinity(link.line)
        self._parts = {(0.0, self.trace.length): (link.line, self.trace)}
        self._hops: dict[tuple[float, float], bool] = {}

    def part(self, start: float, end: float) -> tuple[LineString, Trace]:
        if (start, end) not in self._parts:
            vertices = self.trace.between(start, end)
            self._parts[start, end] = shapely.linestrings(vertices), Trace(vertices)
        return self._parts[start, end]

    def stretches(self) -> Iterable[tuple[Stretch, tuple[Block, ...]]]:
        """Each with the blocks that it runs through. No leg is partly in a block and partly in the street."""
        for start, end, through in self._inside_and_outside():
            for stretch in self._stretches(start, end, through):
                yield stretch, through

    def _inside_and_outside(self) -> list[tuple[float, float, tuple[Block, ...]]]:
        line, length = self._link.line, self.trace.length
        entered = self._gazetteer.blocks_entered(line) if self._link.kind is StepKind.ACCESS else []
        if not entered:
            return [(0.0, length, ())]
        marks = np.linspace(0, length, int(length / 2) + 2)
        x, y = self.trace.at((marks[1:] + marks[:-1]) / 2).T
        inside = [shapely.contains_xy(block.shape.buffer(-0.05), x, y) for block in entered]
        runs = join_pieces(["in" if each else None for each in np.any(inside, axis=0)], marks, SHORTEST_LEG_M)
        if not any(run.name for run in runs):
            return [(0.0, length, tuple(entered))]
        return [
            (
                run.start,
                run.end,
                tuple(
                    block
                    for block, own in zip(entered, inside, strict=True)
                    if run.name and own[(marks[:-1] >= run.start) & (marks[1:] <= run.end)].any()
                ),
            )
            for run in runs
        ]

    def _stretches(self, start: float, end: float, through: Sequence[Block]) -> list[Stretch]:
        trace = self.trace
        corners = [
            at for at in trace.corners(CORNER_DEGREES) if start + SHORTEST_LEG_M < at < end - SHORTEST_LEG_M
        ]
        named: list[Stretch] = []
        for first, last in pairwise([start, *corners, end]):
            if not corners and not through and self.is_hop(first, last):
                return [Stretch(None, first, last)]
            between = self.part(first, last)[1]
            marks = between.pieces(PIECE_M)
            own = join_pieces(self._names(between.at(marks), through), marks + first, SHORTEST_STREET_M)
            for stretch in own:
                # Such a gap between blocks is only a junction.
                if stretch.name == "" and stretch.length < WIDEST_STREET_M and trace.length < _OPEN_COUNTRY_M:
                    stretch.name = None
            own[0].start, own[-1].end = first, last
            named += self._ending_at_bends(own)
        for stretch, name in zip(named, spelt_alike([stretch.name for stretch in named]), strict=True):
            stretch.name = name or stretch.name
        sharp = trace.corners(SHARP_DEGREES)
        _bridge_gaps(named, corners)
        stretches: list[Stretch] = []
        for stretch in named:
            for part in self._straightened(stretch) if stretch.name is None else [stretch]:
                if stretches and part.start not in sharp and self._goes_on(stretches[-1], part):
                    stretches[-1].end = part.end
                else:
                    stretches.append(part)
        return stretches

    def _ending_at_bends(self, stretches: list[Stretch]) -> list[Stretch]:
        """A name changes somewhere in a junction. The link bends at a block, which the walker can see."""
        for before, after in pairwise(stretches):
            low, high = before.start + SHORTEST_LEG_M, after.end - SHORTEST_LEG_M
            bends = [(abs(at - after.start), at) for at in self.trace.distances.tolist() if low < at < high]
            if bends and min(bends)[0] < SHORTEST_STREET_M:
                before.end = after.start = min(bends)[1]
        return stretches

    def _names(self, points: Floats, through: Sequence[Block]) -> list[str | None]:
        if not through:
            return self.near.streets_along(points)
        if math.dist(points[0], points[-1]) < SHORTEST_STREET_M:
            return [None] * (len(points) - 1)
        # Inside a block only a lane that is itself inside gives a name, never the street beyond the wall.
        path = as_complex(points)
        lanes, ways = self.near.axes.match(path, _LANE_REACH_M)
        feet = (path[1:] + path[:-1]) / 2 + ways
        inside = shapely.contains_xy(self._gazetteer.core(through[-1]), feet.real, feet.imag)
        named = np.where(inside, lanes, NO_LINE).tolist()
        return [None if lane == NO_LINE else self.near.streets[lane].name for lane in named]

    def _goes_on(self, before: Stretch, after: Stretch) -> bool:
        """Whether two stretches are one street or, having no name, go straight on or skirt one block."""
        if before.name is not None or after.name is not None:
            return before.name == after.name
        if any(self.is_hop(part.start, part.end) for part in (before, after)):
            return False
        line, both = self.part(before.start, after.end)
        straight_on = _straightness(both) > (1 + STRAIGHT_ENOUGH) / 2
        return straight_on or self._gazetteer.block_skirted(line) is not None

    def _straightened(self, stretch: Stretch) -> list[Stretch]:
        """Cuts a way with no name until the compass describes each part."""
        part = self.part(stretch.start, stretch.end)[1]
        if not is_bent(part):
            return [stretch]
        inner = (part.distances > SHORTEST_LEG_M) & (part.distances < part.length - SHORTEST_LEG_M)
        if not inner.any():
            return [stretch]
        chord = LineString([part.vertices[0], part.vertices[-1]])
        farthest = shapely.distance(shapely.points(part.points[inner]), chord).argmax()
        bend = stretch.start + float(part.distances[inner][farthest])
        halves = Stretch(None, stretch.start, bend), Stretch(None, bend, stretch.end)
        return [each for half in halves for each in self._straightened(half)]

    def is_hop(self, start: float, end: float) -> bool:
        """Whether a part is short, and goes from one block to another without going along either."""
        if (start, end) not in self._hops:
            short = end - start <= WIDEST_STREET_M
            self._hops[start, end] = short and self._only_crosses(self.part(start, end)[1])
        return self._hops[start, end]

    def _only_crosses(self, part: Trace) -> bool:
        near = self.near
        left, reached = near.blocks_at(part.vertices[0]), near.blocks_at(part.vertices[-1])
        if not left or not reached or left & reached:
            return False
        if part.length < _FRONTAGE_M:
            return True
        ends = left | reached
        walls = near.walls.only(np.array([face.block.key in ends for face in near.faces])[near.walls.owners])
        chord = complex(*part.vertices[-1]) - complex(*part.vertices[0])
        points = as_complex(part.at(_NINE_SHARES * part.length))[:, None]
        along = ((points - walls.starts) / walls.spans).real
        cosines = np.abs((walls.spans * chord.conjugate()).real) / np.abs(walls.spans * chord)
        beside = (along > 0) & (along < 1) & (np.abs(walls.ways_from(points)) < 1.5 * STREET_REACH_M)
        return bool((beside * cosines * (cosines > 0.6)).max(axis=1).mean() * part.length < _FRONTAGE_M)

    def is_uncharted(self, part: Trace) -> bool:
        if part.length < (_OPEN_COUNTRY_M if self.near.walls else WIDEST_STREET_M):
            return False
        path = as_complex(part.at(np.linspace(0, part.length, 12)))
        charted = [segments.match(path, STREET_REACH_M)[0] for segments in (self.near.walls, self.near.axes)]
        return bool((np.maximum(*charted) == NO_LINE).mean() > 0.5)

    def roads(self) -> list[Stretch]:
        """For a ride: each road of some length, and each gap, with no name at all, where the map has none."""
        trace, near = self.trace, self.near
        marks = trace.pieces(_SHORTEST_ROAD_M / 5)
        roads = near.axes.match(as_complex(trace.at(marks)), STREET_REACH_M)[0].tolist()
        # An empty name is a road that has none.
        names = [None if road == NO_LINE else near.streets[road].name or "" for road in roads]
        return join_pieces(names, marks, max(_SHORTEST_ROAD_M, trace.length / 25))


def _bridge_gaps(stretches: Sequence[Stretch], corners: Sequence[float]) -> None:
    """A street keeps its name across a square, and past the mouth of another street."""
    for before, gap, after in zip(stretches, stretches[1:], stretches[2:], strict=False):
        longest = WIDEST_STREET_M if gap.name else 2 * WIDEST_STREET_M
        turns = gap.start in corners or after.start in corners
        if before.name and before.name == after.name and gap.length < longest and not turns:
            gap.name = before.name


def _straightness(part: Trace) -> float:
    return math.dist(part.vertices[0], part.vertices[-1]) / part.length


def is_bent(part: Trace) -> bool:
    return part.length > WIDEST_STREET_M and _straightness(part) < STRAIGHT_ENOUGH
