"""One route's problem, as every method sees it.

A stop is one lap: a block, or one part of it. Every vertex of every stop has a number, as have the
fixed start and end. A tour is the numbers of the laps' start points, in walking order.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString

from solver.arrays import XY, Bools, Floats, Ints
from solver.errors import InputError, NoRouteError
from solver.messages import msg
from solver.progress import Progress
from solver.route import RouteRequest, StartRule, Step, StepKind
from solver.starts import allowed_starts
from solver.town import Town
from solver.walking.extent import Extent
from solver.walking.network import Network
from solver.walking.places import outline_places, point_place
from solver.walking.reach import reach_places
from solver.walking.sight import SAME_POINT_M

FIRST_MARGIN_M = 200.0
_SAME_START_M = 0.05

Tour = list[int]


class Problem:
    def __init__(self, town: Town, request: RouteRequest, progress: Progress) -> None:
        self.town, self.request, self.progress = town, request, progress
        self.keys = sorted(set(request.blocks))
        for key in self.keys:
            if key not in town.by_key:
                raise InputError(msg("There is no block {key} in the town.", key=key))
        self.first = request.first if request.first in self.keys else None
        self.last = request.last if request.last in self.keys and request.last != self.first else None

        parts, owners = shapely.get_parts([town.by_key[key].shape for key in self.keys], return_index=True)
        self.block_of = [self.keys[owner] for owner in owners]
        self.stops_of: dict[str, list[int]] = {key: [] for key in self.keys}
        for stop, key in enumerate(self.block_of):
            self.stops_of[key].append(stop)

        places = outline_places(town, list(parts))
        self.rings = [place.points for place in places]
        self._first_vertex = np.cumsum([0] + [len(ring) for ring in self.rings])
        places += [point_place(town, end) for end in (request.start, request.end) if end is not None]
        self.points = np.concatenate([place.points for place in places])
        self.start = None if request.start is None else int(self._first_vertex[-1])
        self.end = None if request.end is None else len(self.points) - 1

        network = Network(town, Extent.around(self.points, FIRST_MARGIN_M), places, progress)
        self._network, self._reachable, self.fully_explored = reach_places(network)
        self.stop_of = network.place_of
        self.exit_of = np.arange(len(self.points))
        self.directed = False
        self._refuse_unreachable()

    def starts(self, rule: StartRule) -> list[Ints]:
        """The points where each stop's lap may start."""
        return [
            first + allowed_starts(ring, self._reachable[first : first + len(ring)], rule)
            for ring, first in zip(self.rings, self._first_vertex, strict=False)
        ]

    def start_at(self, stop: int, position: XY) -> int | None:
        """The stop's point at a position, if it has one there that can be reached."""
        gaps = np.hypot(*(self.rings[stop] - position).T)
        point = int(self._first_vertex[stop] + gaps.argmin())
        return point if gaps.min() <= _SAME_START_M and self._reachable[point] else None

    def pinned(self, keys: Iterable[str]) -> list[str]:
        """The same order, but with the pinned blocks first and last."""
        return sorted(keys, key=lambda key: (key == self.last) - (key == self.first))

    def stops_along(self, keys: Iterable[str]) -> list[int]:
        """The stops of the blocks in turn, with the parts of a block each nearest to the stop before."""
        stops: list[int] = []
        for key in keys:
            parts = list(self.stops_of[key])
            while parts:
                if stops and len(parts) > 1:
                    here = self.rings[stops[-1]].mean(axis=0)
                    parts.sort(key=lambda part: np.hypot(*(self.rings[part] - here).T).min())
                stops.append(parts.pop(0))
        return stops

    def costs(self, sources: Ints, targets: Ints) -> Floats:
        """What each link costs at the least: in the extent, or by a way outside it that may not exist.

        A tour chosen on these costs that `confirm` then accepts owes nothing to the extent's size.
        """
        escapes = self._network.extent.shortest_escape(self.points[sources, None], self.points[None, targets])
        return np.minimum(self._network.costs(sources, targets), escapes)

    def link_costs(self, tour: Tour) -> Floats:
        """The cost of each link, as far as the present extent shows."""
        return np.array([self._network.cost(*pair) for pair in pairwise(self._with_ends(tour))])

    def confirm(self, tour: Tour) -> bool:
        """Whether no link of the tour can be shorter outside the extent. If one can, widen the extent."""
        path = self.points[self._with_ends(tour)]
        costs, extent = self.link_costs(tour), self._network.extent
        doubtful = costs > extent.shortest_escape(path[:-1], path[1:])
        if not np.isfinite(costs).all():
            blocked = self._with_ends(tour)[np.argmax(costs) + 1]
            raise self._no_way_to(int(self.stop_of[blocked]))
        if doubtful.any():
            # With some to spare, as the next tour's links will be much like these.
            lengths = 1.05 * costs[doubtful] + 50
            self._network = self._network.over(
                extent.covering(path[:-1][doubtful], path[1:][doubtful], lengths)
            )
        return not doubtful.any()

    def lay_out(self, tour: Tour) -> tuple[Step, ...]:
        """The laps and the links of a tour, each link the shortest that obeys the rules."""
        self.confirm(tour)
        steps: list[Step] = []
        points = self._with_ends(tour)
        for position, point in enumerate(points):
            if position:
                steps += self._link(points[position - 1], point)
            if point not in (self.start, self.end):
                stop = self.stop_of[point]
                ring = np.roll(self.rings[stop], self._first_vertex[stop] - point, axis=0)
                steps.append(self._step(StepKind.LAP, np.vstack([ring, ring[:1]]), block=self.block_of[stop]))
        return tuple(steps)

    def _with_ends(self, tour: Sequence[int]) -> list[int]:
        return [point for point in (self.start, *tour, self.end) if point is not None]

    def _link(self, source: int, target: int) -> list[Step]:
        link = self._network.link(source, target)
        moves = np.hypot(*np.diff(link.path, axis=0).T) > SAME_POINT_M
        if not moves.any():
            return []
        path = np.vstack([link.path[:1], link.path[1:][moves][:-1], link.path[-1:]])
        kind = StepKind.ACCESS if link.through_container else StepKind.LINK
        return [self._step(kind, path, off_road=link.off_road)]

    def _step(
        self, kind: StepKind, path: Floats, *, block: str | None = None, off_road: bool = False
    ) -> Step:
        line = LineString(path)
        east, north = (path.min(axis=0) + path.max(axis=0)) / 2
        return Step(kind, line, line.length * self.town.ground_scale((east, north)), block, off_road)

    def _refuse_unreachable(self) -> None:
        reached: Bools = np.bincount(self.stop_of, weights=self._reachable) > 0
        if not reached.all():
            raise self._no_way_to(int(np.argmin(reached)))

    def _no_way_to(self, place: int) -> NoRouteError:
        if place < len(self.block_of):
            key = self.block_of[place]
            return NoRouteError(
                msg(
                    "Block {key} cannot be reached: a closure, river or railway cuts it off from the rest of "
                    "the route. Remove the closure, or move the block to another assignment.",
                    key=key,
                ),
                block=key,
            )
        if self.start is not None and place == self.stop_of[self.start]:
            return NoRouteError(
                msg("A closure, river or railway cuts the start point off from the blocks. Move the point.")
            )
        return NoRouteError(
            msg("A closure, river or railway cuts the end point off from the blocks. Move the point.")
        )
