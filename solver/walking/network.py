"""True walking distances and paths among a set of points, within one extent."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import shapely
from shapely import STRtree

from solver.arrays import Floats, Ints
from solver.cores import on_all_cores
from solver.progress import Progress
from solver.town import Town
from solver.walking import dijkstra
from solver.walking.extent import Extent
from solver.walking.obstacles import CONTAINER_BITS, OPEN_GROUND, Obstacles, container_toll
from solver.walking.places import Place, lies_deep_in
from solver.walking.sight import SAME_POINT_M, SOLID, Viewpoints, build_grid, sight_lines

DETOUR_LIMIT_M = 1000.0
"""The most that a link goes out of its way to keep off open ground."""

_NODES_BETWEEN_CHECKS = 100_000
_PAIRS_TOGETHER = 32
_NODES_FOR_A_TARGET = 10
"""Targets that are fewer than this allows lie in a corner of the graph, and a search can stop early."""


@dataclass(frozen=True)
class Link:
    path: Floats
    off_road: bool
    through_container: bool


class Network:
    """The visibility graph of an extent. Points are numbered in the order of their places."""

    def __init__(self, town: Town, extent: Extent, places: Sequence[Place], progress: Progress) -> None:
        self.extent = extent
        self.points = np.concatenate([place.points for place in places])
        self._town, self._places, self._progress = town, places, progress
        self.place_of = np.repeat(np.arange(len(places)), [len(place.points) for place in places])
        self._containers = list(dict.fromkeys(shape for place in places for shape in place.containers))
        self._permits = np.concatenate([self._permits_of(place) for place in places])

        self.obstacles = Obstacles(town, extent, self._containers)
        progress.check()
        self._grid = build_grid(*self.obstacles.segments(), extent.polygon.bounds)
        self._ends = self.obstacles.viewpoints(self.points)
        self._nodes, self._graph, self._spurs = self._connect()
        self._known_costs: dict[tuple[int, int], float] = {}
        self._sight_tolls: dict[tuple[int, int], int] = {}
        """Of the straight line between a pair, or `SOLID` where there is none."""

    def over(self, extent: Extent) -> "Network":
        return Network(self._town, extent, self._places, self._progress)

    def costs(self, sources: Ints, targets: Ints) -> Floats:
        """The metres of the link from each source to each target, or infinity where there is none.

        A link over open ground costs the detour limit on top, so that it is chosen only to save more.
        """
        source_permits, target_permits = self._permits[sources], self._permits[targets]
        if not (source_permits.any() or target_permits.any()):
            return self._costs_with(0, sources, targets)
        costs = np.empty((len(sources), len(targets)))
        for of_source in np.unique(source_permits):
            for of_target in np.unique(target_permits):
                rows, columns = source_permits == of_source, target_permits == of_target
                costs[np.ix_(rows, columns)] = self._costs_with(
                    int(of_source | of_target), sources[rows], targets[columns]
                )
        return costs

    def cost(self, source: int, target: int) -> float:
        if (source, target) not in self._known_costs:
            self._known_costs[source, target] = self.costs(np.array([source]), np.array([target]))[0, 0]
        return self._known_costs[source, target]

    def prepare(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Measures many links at once, so that `cost` and `link` have less to do for each."""
        new = [pair for pair in dict.fromkeys(pairs) if pair not in self._sight_tolls]
        for first in range(0, len(new), _PAIRS_TOGETHER):
            some = new[first : first + _PAIRS_TOGETHER]
            sources, targets = np.array(some).T.copy()
            rows, columns, seen = self._straight_lines(SOLID, sources, targets)
            tolls = np.full(len(some), SOLID)
            tolls[rows[rows == columns]] = seen[rows == columns]
            self._sight_tolls.update(zip(some, tolls.tolist(), strict=True))

            lengths = np.where(tolls == 0, np.hypot(*(self.points[sources] - self.points[targets]).T), np.inf)
            dijkstra.shorten_pairs(self._graph, self._spurs, sources, targets, 0, lengths)
            # With a permit, or so long, a link may have a shorter way than this.
            plain = (self._permits[sources] | self._permits[targets] == 0) & (lengths <= DETOUR_LIMIT_M)
            self._known_costs.update(compress(zip(some, lengths, strict=True), plain))

    def link(self, source: int, target: int) -> Link:
        """The walk whose cost `costs` gives. There must be one."""
        permit = int(self._permits[source] | self._permits[target])
        if permit and len(self._containers) > CONTAINER_BITS and len(self._places) > 2:
            # Containers share bits here, so this permit would open other blocks too.
            ends = [
                Place(self.points[[end]], self._places[self.place_of[end]].containers)
                for end in (source, target)
            ]
            return self._link_apart(ends, self.cost(source, target))
        link = self._link_with(permit, source, target)
        if _length(link) > DETOUR_LIMIT_M:
            shortcut = self._link_with(permit | OPEN_GROUND, source, target)
            if _length(shortcut) + DETOUR_LIMIT_M < _length(link):
                link = shortcut
        assert link is not None
        return link

    def _link_apart(self, ends: list[Place], length: float) -> Link:
        extent = Extent.around(np.concatenate([end.points for end in ends]), length + DETOUR_LIMIT_M)
        return Network(self._town, extent, ends, self._progress).link(0, 1)

    def _permits_of(self, place: Place) -> Ints:
        permits = np.zeros(len(place.points), dtype=np.int64)
        for container in place.containers:
            permits[lies_deep_in(container, place.points)] |= container_toll(
                self._containers.index(container)
            )
        return permits

    def _connect(self) -> tuple[Floats, dijkstra.Edges, dijkstra.Edges]:
        """The nodes, the edges among them, and the spurs from the places' points."""
        corners = self.obstacles.corners()
        side_ends, sides = np.unique(
            self.obstacles.buried_sides().reshape(-1, 2), axis=0, return_inverse=True
        )
        joints = self.obstacles.viewpoints(side_ends)
        nodes = Viewpoints(np.vstack([corners.rows, joints.rows]), np.append(corners.tolls, joints.tolls))
        positions = nodes.rows[:, :2]
        sides = sides.reshape(-1, 2) + len(corners.rows)

        eyes, marks, tolls = sight_lines(self._grid, nodes, None, self._progress)
        tails, heads = np.concatenate([eyes, sides[:, 0]]), np.concatenate([marks, sides[:, 1]])
        tolls = np.concatenate([tolls, np.zeros(len(sides), dtype=np.int64)])
        graph = dijkstra.build_edges(
            np.concatenate([tails, heads]),
            np.concatenate([heads, tails]),
            np.tile(tolls, 2),
            positions,
            positions,
        )
        # Rows of points, nodes and tolls.
        spurs = np.array(sight_lines(self._grid, self._ends, nodes, self._progress))
        spurs = np.hstack([spurs, self._buried_spurs(spurs[0], positions, sides)])
        return positions, graph, dijkstra.build_edges(spurs[0], spurs[1], spurs[2], self.points, positions)

    def _buried_spurs(self, seeing: Ints, nodes: Floats, sides: Ints) -> Ints:
        """A point part way along a buried side sees nothing, but leads to both that side's ends."""
        blind = np.setdiff1d(np.arange(len(self.points)), seeing)
        if not len(blind) or not len(sides):
            return np.empty((3, 0), dtype=np.int64)
        point, side = STRtree(shapely.linestrings(nodes[sides])).query(
            shapely.points(self.points[blind]), predicate="dwithin", distance=SAME_POINT_M
        )
        tails = np.repeat(blind[point], 2)
        return np.array([tails, sides[side].ravel(), np.zeros_like(tails)])

    def _costs_with(self, permit: int, sources: Ints, targets: Ints) -> Floats:
        if len(sources) > len(targets):
            return self._costs_with(permit, targets, sources).T
        costs = self._lengths(permit, sources, targets)
        if self._town.streets:
            rows, columns = np.nonzero(costs > DETOUR_LIMIT_M)
            straight = np.hypot(*(self.points[sources[rows]] - self.points[targets[columns]]).T)
            rows = np.unique(rows[costs[rows, columns] > straight + DETOUR_LIMIT_M])
            if len(rows):
                shortcuts = self._lengths(permit | OPEN_GROUND, sources[rows], targets)
                costs[rows] = np.minimum(costs[rows], shortcuts + DETOUR_LIMIT_M)
        return costs

    def _lengths(self, permit: int, sources: Ints, targets: Ints) -> Floats:
        lengths = np.full((len(sources), len(targets)), np.inf)
        rows, columns, _ = self._straight_lines(permit, sources, targets)
        lengths[rows, columns] = np.hypot(*(self.points[sources[rows]] - self.points[targets[columns]]).T)
        batch = _NODES_BETWEEN_CHECKS // (len(self._nodes) + 1) + 1
        search = dijkstra.shorten
        if 2 * len(sources) > dijkstra.LANES and len(self._nodes) < _NODES_FOR_A_TARGET * len(targets):
            search, batch = dijkstra.shorten_together, dijkstra.LANES * (batch // dijkstra.LANES + 1)

        def shorten(first: int) -> None:
            self._progress.check()
            some = slice(first, first + batch)
            search(self._graph, self._spurs, sources[some], targets, permit, lengths[some])

        on_all_cores(shorten, range(0, len(sources), batch))
        return lengths

    def _straight_lines(self, permit: int, sources: Ints, targets: Ints) -> tuple[Ints, Ints, Ints]:
        eyes, marks = (
            Viewpoints(self._ends.rows[ends], self._ends.tolls[ends]) for ends in (sources, targets)
        )
        rows, columns, tolls = sight_lines(self._grid, eyes, marks, self._progress)
        allowed = tolls & ~permit == 0
        return rows[allowed], columns[allowed], tolls[allowed]

    def _link_with(self, permit: int, source: int, target: int) -> Link | None:
        if (source, target) not in self._sight_tolls:
            self.prepare([(source, target)])
        if (toll := self._sight_tolls[source, target]) & ~permit == 0:
            between = np.empty((0, 2))
        else:
            nodes, toll = dijkstra.bends(self._graph, self._spurs, source, target, permit)
            if not len(nodes):
                return None
            between = self._nodes[nodes]
        path = np.concatenate([self.points[source, None], between, self.points[target, None]])
        return Link(path, off_road=bool(toll & OPEN_GROUND), through_container=bool(toll & ~OPEN_GROUND))


def _length(link: Link | None) -> float:
    return np.inf if link is None else float(np.hypot(*(link.path[1:] - link.path[:-1]).T).sum())
