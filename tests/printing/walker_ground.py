"""Where the walker can step, from the street axes and the block outlines alone."""

import heapq
import math
import re
from functools import cache

import numpy as np
import shapely
from shapely import Point

from tests.printing.walker_words import fold

STEP_M, STRIDE_M = 6.0, 20.0


def degrees_apart(one, other):
    return np.abs(np.angle(one * np.conj(other), deg=True))


def spot(point):
    return Point(point.real, point.imag)


def spots_along(line, distances):
    return shapely.get_coordinates(shapely.line_interpolate_point(line, distances)) @ (1, 1j)


class Ground:
    """Spots every few metres along each outline and axis, joined where one can walk straight between them."""

    def __init__(self, outlines, axes):
        """`outlines` are (number, polygon), and `axes` are (name or None, line)."""
        self.numbers = [fold(number) for number, _ in outlines]
        polygons = shapely.orient_polygons([polygon for _, polygon in outlines], exterior_cw=True)
        self.rings = shapely.get_exterior_ring(polygons)
        self.axes = [(fold(name or ""), line) for name, line in axes]
        self.axis_tree = shapely.STRtree([line for _, line in axes])
        self.ring_tree = shapely.STRtree(self.rings)
        self.solids = shapely.buffer(polygons, -0.5, join_style="mitre")
        self.solid_tree = shapely.STRtree(self.solids)
        shapely.prepare(self.solids)
        rows = [self._outline_spots(index, ring) for index, ring in enumerate(self.rings)]
        for _, line in axes:
            at = spots_along(line, np.arange(0, line.length + 1e-9, 1.5 * STEP_M))
            rows.append((at, np.full(len(at), -1), 0 * at, np.zeros(len(at), bool)))
        self.at, self.block, self.clockwise, self.is_corner = map(np.concatenate, zip(*rows, strict=True))
        self.points = shapely.points(self.at.real, self.at.imag)
        self.tree = shapely.STRtree(self.points)
        self.neighbours = self._join()

    @staticmethod
    def _outline_spots(index, ring):
        simple = shapely.get_coordinates(shapely.segmentize(ring.simplify(0.2), STEP_M)) @ (1, 1j)
        along = np.concatenate(([0], np.cumsum(np.abs(np.diff(simple)))))
        at, sight = simple[:-1], min(8, along[-1] / 8)
        behind, ahead = (
            np.interp((along[:-1] + step) % along[-1], along, simple) for step in (-sight, sight)
        )
        turn = degrees_apart(ahead - at, at - behind)
        sharpest = np.array([turn[np.abs(at - each) < sight / 2].max() for each in at])
        return at, np.full(len(at), index), ahead - behind, (turn > 25) & (turn > sharpest - 8)

    def _join(self):
        """Each spot's neighbours, with the metres to them and the blocks that are in the way."""
        one, other = self.tree.query(self.points, "dwithin", STRIDE_M)
        # Triangles bridge the gaps that are wider than a stride. Spots that all but coincide would fail them.
        index = {at: number for number, at in enumerate(self.at.round().tolist())}
        edges = shapely.delaunay_triangles(
            shapely.multipoints([(at.real, at.imag) for at in index]), only_edges=True
        )
        ends = shapely.get_coordinates(edges).reshape(-1, 2, 2) @ (1, 1j)
        long = [
            [index[end] for end in pair] for pair in ends[np.abs(np.diff(ends))[:, 0] > STRIDE_M].tolist()
        ]
        pairs = np.concatenate(
            (np.column_stack((one, other))[one < other], np.reshape(long, (-1, 2)))
        ).astype(int)
        neighbours = [[] for _ in self.at]
        lengths = np.abs(np.diff(self.at[pairs]))[:, 0].tolist()
        for (a, b), metres, solids in zip(
            pairs.tolist(), lengths, self.in_the_way(self.at[pairs]), strict=True
        ):
            neighbours[a].append((b, metres, solids))
            neighbours[b].append((a, metres, solids))
        return neighbours

    def in_the_way(self, ends):
        lines = shapely.linestrings(ends.real, ends.imag)
        line, solid = self.solid_tree.query(lines)
        hit = shapely.intersects(self.solids[solid], lines[line])
        found = [()] * len(lines)
        for one, other in zip(line[hit].tolist(), solid[hit].tolist(), strict=True):
            found[one] += (self.numbers[other],)
        return found

    def streets_in(self, words, here, reach):
        """The axes round a place whose names the words hold, by name."""
        near = [self.axes[index] for index in self.axis_tree.query(spot(here), "dwithin", reach)]
        found = {}
        for name in sorted({name for name, _ in near if name}, key=lambda name: (-len(name), name)):
            words, count = whole_words(name).subn("|", words)
            if count:
                found[name] = shapely.multilinestrings([line for other, line in near if other == name])
        return found

    def blocks_at(self, here):
        return set(self.ring_tree.query(spot(here), "dwithin", 1.5).tolist())

    def walks_from(self, here, most, may_enter, street):
        """The metres to each spot within reach, and the spot before. Off a street they count treble."""
        off = set()
        if street is not None:
            near = self.tree.query(spot(here), "dwithin", most)
            shapely.prepare(street)
            off = set(near[~shapely.dwithin(street, self.points[near], 40)].tolist())
        first = self.tree.query(spot(here), "dwithin", 3 * STRIDE_M)
        solids = self.in_the_way(np.column_stack((np.full(len(first), here), self.at[first])))
        queue = [
            (abs(self.at[node] - here), node, -1)
            for node, own in zip(first.tolist(), solids, strict=True)
            if may_enter.issuperset(own)
        ]
        heapq.heapify(queue)
        metres, before, best = {}, {}, {}
        while queue and queue[0][0] <= most:
            so_far, node, last = heapq.heappop(queue)
            if node not in metres:
                metres[node], before[node] = so_far, last
                for other, step, own in self.neighbours[node]:
                    total = so_far + (3 * step if other in off else step)
                    if total < best.get(other, math.inf) and (not own or may_enter.issuperset(own)):
                        best[other] = total
                        heapq.heappush(queue, (total, other, node))
        return metres, before


@cache
def whole_words(name):
    return re.compile(rf"(?<!\w){re.escape(name)}(?!\w)")
