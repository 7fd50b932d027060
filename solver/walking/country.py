"""Links across open country: along the roads where they serve, and else direct.

A visibility graph of a whole municipality would take minutes. So a link is priced as if nothing stood in
its way, and only those that a tour uses are steered round what they do run into.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString

from solver.arrays import Bools, Floats, Ints
from solver.progress import Progress
from solver.rides import OPEN_COUNTRY, RIDE_M, settlements_at
from solver.town import Barrier, BarrierKind, Town
from solver.walking import dijkstra
from solver.walking.barriers import walls
from solver.walking.extent import Extent
from solver.walking.network import Link, Network
from solver.walking.obstacles import cores, on_open_ground
from solver.walking.places import Place
from solver.walking.roads import OFF_ROAD_WEIGHT, roads_of

_WALK_DETOUR, _RIDE_DETOUR = 2.0, 5.0
"""The road is taken while it is at most this many times the straight line."""
_MARGINS_M = (400.0, 1600.0, 6400.0)
"""How far to look for a way round, in turn."""
_BESIDE_THE_WAY_M = 60.0
_SAMPLE_M = 4.0
_RULE_MARGIN_M = 0.4
"""Puts back most of what the limits of open ground leave to spare."""
_SOURCES_BETWEEN_CHECKS = 16


class Country:
    """Points are numbered in the order of their places, as in a `Network`."""

    def __init__(
        self, town: Town, places: Sequence[Place], progress: Progress, longest_walk_m: float | None = None
    ) -> None:
        self._longest_walk_m = longest_walk_m
        self._points = np.concatenate([place.points for place in places])
        self._containers = [place.containers for place in places for _ in place.points]
        self._settlements = settlements_at(town, self._points)
        self._progress = progress
        self._roads = roads_of(town)
        # Out here a road serves as a street does: it bridges a river, and a walker may follow it.
        self._town = town.with_layers(streets=self._roads.ways) if self._roads else town
        if self._roads:
            self._spurs, self._gaps = self._roads.spurs(self._points)
        self._links: dict[tuple[int, int], Link | None] = {}
        self._true_costs: defaultdict[int, dict[int, float]] = defaultdict(dict)

    def are_long(self, sources: Ints, targets: Ints) -> Bools:
        """Which links are rides, where rides are on, as far as their ends tell."""
        if self._longest_walk_m is not None:
            return self._straight(sources, targets) > self._longest_walk_m
        here, there = self._settlements[sources], self._settlements[targets]
        return (self._straight(sources, targets) > RIDE_M) & ((here != there) | (here == OPEN_COUNTRY))

    def costs(self, sources: Ints, targets: Ints) -> Floats:
        """The metres from each source to each target: true where `measure` found more, else estimated."""
        if len(sources) > len(targets):
            return self.costs(targets, sources).T
        by_road = self._by_road(sources, targets)
        costs = np.where(np.isfinite(by_road), by_road, self._straight(sources[:, None], targets))
        asked = set(targets.tolist())
        for row, source in enumerate(sources.tolist()):
            for target, metres in self._true_costs.get(source, {}).items():
                if target in asked:
                    costs[row, targets == target] = metres
        return costs

    def measure(self, source: int, target: int, tolerance: float) -> bool:
        """Whether a link exceeds its cost by at most a share of it. If not, its length becomes its cost."""
        link = self.link(source, target)
        metres = np.inf if link is None else LineString(link.path).length
        if metres <= self.costs(np.array([source]), np.array([target]))[0, 0] * (1 + tolerance):
            return True
        self._true_costs[source][target] = self._true_costs[target][source] = metres
        return False

    def link(self, source: int, target: int) -> Link | None:
        """None if closures leave no way."""
        if source > target:
            link = self.link(target, source)
            return link and replace(link, path=link.path[::-1])
        if (source, target) not in self._links:
            self._progress.check()
            first, last = (Place(self._points[[end]], self._containers[end]) for end in (source, target))
            road = self._road(source, target)
            link = self._along(first, road, last) if len(road) else None
            # A river with no way round has a ford or a bridge that the map lacks. A closure has none.
            link = link or self._steer(first, last) or self._steer(first, last, fording=True)
            self._links[source, target] = link and replace(link, off_road=self._leaves_the_ways(link.path))
        return self._links[source, target]

    def _straight(self, sources: Ints, targets: Ints) -> Floats:
        east, north = (axis[sources] - axis[targets] for axis in self._points.T)
        return np.sqrt(east * east + north * north)

    def _by_road(self, sources: Ints, targets: Ints) -> Floats:
        """The metres of each link by road, or infinity where no road serves."""
        if not self._roads:
            return np.full((len(sources), len(targets)), np.inf)
        straight, gaps = (
            self._straight(sources[:, None], targets),
            self._gaps[sources, None] + self._gaps[targets],
        )
        detours = np.where(self.are_long(sources[:, None], targets), _RIDE_DETOUR, _WALK_DETOUR)
        # The search gives up at these lengths. A road is no use if reaching it is half the journey.
        limits = np.where(gaps < straight / 2, detours * straight, 0.0)
        weighted = limits.copy()
        for first in range(0, len(sources), _SOURCES_BETWEEN_CHECKS):
            self._progress.check()
            some = slice(first, first + _SOURCES_BETWEEN_CHECKS)
            dijkstra.shorten(self._roads.graph, self._spurs, sources[some], targets, 0, weighted[some])
        return np.where(weighted < limits, weighted - (OFF_ROAD_WEIGHT - 1) * gaps, np.inf)

    def _road(self, source: int, target: int) -> Floats:
        """The bends of the way by road, if one serves, but for any that the map draws inside a block."""
        if not self._roads or np.isinf(self._by_road(np.array([source]), np.array([target]))[0, 0]):
            return np.empty((0, 2))
        bends = self._roads.nodes[dijkstra.bends(self._roads.graph, self._spurs, source, target, 0)[0]]
        bends = np.delete(bends, self._town.blocks.tree.query(shapely.points(bends), "within")[0], axis=0)
        return shapely.get_coordinates(LineString(bends).simplify(0.001)) if len(bends) > 1 else bends

    def _along(self, first: Place, road: Floats, last: Place) -> Link | None:
        """To the road, along it and round any block that it clips, and from it."""
        places = [first, *(Place(bend[None]) for bend in road), last]
        segments = shapely.linestrings(np.stack([road[:-1], road[1:]], axis=1))
        clipping = set((self._town.blocks.tree.query(segments, "intersects")[0] + 1).tolist())
        path, through_container = [first.points], False
        for index, (here, there) in enumerate(pairwise(places)):
            if index in clipping or index in (0, len(road)):
                if not (part := self._steer(here, there)):
                    return None
                path.append(part.path[1:-1])
                through_container |= part.through_container
            path.append(there.points)
        return Link(np.vstack(path), off_road=False, through_container=through_container)

    def _steer(self, first: Place, last: Place, *, fording: bool = False) -> Link | None:
        """The shortest way round blocks and barriers, as in the paper's second phase.

        It starts with the straight line, and takes in what the way runs into until it runs into nothing.
        """
        town, ends = self._town, np.vstack([first.points, last.points])
        link, margins = Link(ends, off_road=False, through_container=False), list(_MARGINS_M)
        blocks, barriers = set[int](), set[int]()
        while True:
            line = LineString(link.path)
            met = [index for index in town.blocks.tree.query(line, "intersects") if index not in blocks]
            crossed = {
                index
                for index in town.barriers.tree.query(line, "intersects").tolist()
                if not fording or town.barriers[index].kind is BarrierKind.CLOSURE
            }
            if crossed <= barriers and not shapely.intersects(cores(town.blocks.shapes[met]), line).any():
                return link
            blocks.update(town.blocks.tree.query(line, "dwithin", _BESIDE_THE_WAY_M).tolist())
            barriers |= crossed
            while not (
                found := self._way_among(blocks, barriers, [first, last], Extent.around(ends, margins[0]))
            ):
                margins.pop(0)
                if not margins:
                    return None
            link = found

    def _way_among(
        self, blocks: set[int], barriers: set[int], ends: list[Place], extent: Extent
    ) -> Link | None:
        """In a town of these obstacles alone. It has no streets, so its walls come with their gaps cut."""
        solid = walls(
            self._town.with_barriers(self._town.barriers[index] for index in barriers), extent.polygon
        )
        town = Town(
            (self._town.blocks[index] for index in blocks),
            barriers=[Barrier(wall, BarrierKind.CLOSURE) for wall in solid],
        )
        network = Network(town, extent, ends, self._progress)
        return network.link(0, 1) if np.isfinite(network.cost(0, 1)) else None

    def _leaves_the_ways(self, path: Floats) -> bool:
        line = LineString(path)
        # A few points settle most links, and spare a long one its thousands.
        for count in (5, int(line.length / _SAMPLE_M) + 2):
            samples = shapely.line_interpolate_point(line, np.linspace(0, line.length, count))
            if on_open_ground(self._town, shapely.get_coordinates(samples), _RULE_MARGIN_M).any():
                return True
        return False
