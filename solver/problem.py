"""One route's problem, as every method sees it.

A stop is one visit: the lap of a block or of one part of it, a stretch, or a point. Every point of every
stop has a number, as have the fixed start and end. A tour is the numbers of the stops' start points, in
walking order. A stretch is left at another point than it starts at, which makes the costs directed.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from shapely import LineString

from solver.arrays import XY, Bools, Floats, Ints
from solver.errors import InputError, NoRouteError
from solver.messages import msg
from solver.progress import Progress
from solver.rides import OPEN_COUNTRY, RIDE_M, as_walked, settlements_at, split_by_walk
from solver.route import RouteRequest, StartRule, Step, StepKind
from solver.starts import allowed_starts, named_corners
from solver.stops import stops_of_units
from solver.town import Town
from solver.walking.links import FIRST_MARGIN_M as FIRST_MARGIN_M
from solver.walking.links import Links
from solver.walking.obstacles import on_open_ground
from solver.walking.places import Place, point_place
from solver.walking.sight import SAME_POINT_M

_SAME_START_M = 0.05
_CHORD_M = 0.7

Tour = list[int]


class Problem:
    """The stops of a request, and the links between them.

    A method takes each stop's `starts`, chooses a tour on `costs` until `confirm` accepts it, and has it
    laid out. Raises `InputError` for an unknown key, and `NoRouteError` for a stop that is cut off.
    """

    def __init__(
        self,
        town: Town,
        request: RouteRequest,
        progress: Progress,
        *,
        rides: bool = False,
        longest_walk_m: float | None = None,
    ) -> None:
        self.town, self.request, self.progress = town, request, progress
        self.keys = sorted(set(request.blocks))
        for key in self.keys:
            if key not in town.units:
                raise InputError(msg("There is no block {key} in the town.", key=key))
        self.first = request.first if request.first in self.keys else None
        self.last = request.last if request.last in self.keys and request.last != self.first else None

        self.stops = stops_of_units(town, [town.units[key] for key in self.keys])
        self.block_of = [stop.unit for stop in self.stops]
        self.stops_of: dict[str, list[int]] = {key: [] for key in self.keys}
        for stop, key in enumerate(self.block_of):
            self.stops_of[key].append(stop)

        places = [stop.place for stop in self.stops]
        self.rings = [place.points for place in places]
        self._first_point = np.cumsum([0] + [len(ring) for ring in self.rings])
        places += [point_place(town, end) for end in (request.start, request.end) if end is not None]
        self._rides, self._longest_walk_m = rides, longest_walk_m
        settlements = self._settlements(places)
        if longest_walk_m is not None:
            settlements = split_by_walk(settlements, [place.points for place in places], longest_walk_m)
        self.far_flung = len(set(settlements)) > 1 or OPEN_COUNTRY in settlements
        self._links = Links(town, places, settlements, progress, longest_walk_m)
        self.points, self.stop_of = self._links.points, self._links.place_of
        self.fully_explored = self._links.fully_explored
        self.start = None if request.start is None else int(self._first_point[-1])
        self.end = None if request.end is None else len(self.points) - 1

        entries = self._first_point[np.flatnonzero([stop.kind is StepKind.STRETCH for stop in self.stops])]
        self.directed = bool(len(entries))
        self.exit_of = np.arange(len(self.points))
        self.exit_of[entries] += 1
        # A stretch needs both its ends, and starts only at the first.
        self._usable = self._links.reachable & self._links.reachable[self.exit_of]
        self._usable[entries + 1] = False
        self._refuse_unreachable()

    def starts(self, rule: StartRule) -> list[Ints]:
        """The points where each stop may start. The rule is for laps: other stops have one start."""
        starts = []
        for stop, ring, first in zip(self.stops, self.rings, self._first_point, strict=False):
            usable = self._usable[first : first + len(ring)]
            if stop.kind is StepKind.LAP:
                block = self.town.by_key[stop.unit]
                named = named_corners(self.town, block, ring) if rule is StartRule.NAMED else None
                starts.append(first + allowed_starts(ring, usable, rule, named))
            else:
                starts.append(first + np.flatnonzero(usable)[:1])
        return starts

    def start_at(self, stop: int, position: XY) -> int | None:
        """The stop's point at a position, if it has one there that can be reached."""
        there = np.hypot(*(self.rings[stop] - position).T) <= _SAME_START_M
        points = self._first_point[stop] + np.flatnonzero(there)
        return min(
            points[self._usable[points]].tolist(),
            key=lambda point: np.hypot(*(self.points[point] - position)),
            default=None,
        )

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
        """What each link costs at the least, from the stop that starts at a source to a target.

        A tour chosen on these costs that `confirm` then accepts owes nothing to their being bounds.
        """
        return self.priced(self._links.costs(self.exit_of[sources], targets))

    def priced(self, metres: Floats) -> Floats:
        """Turn the lengths of links into their costs, in which a ride counts for less."""
        return as_walked(metres, self._longest_walk_m)

    def link_costs(self, tour: Tour) -> Floats:
        """The cost of each link, as far as it is known."""
        return self.priced(self._links.known_costs(*self._link_ends(tour)))

    def confirm(self, tour: Tour) -> bool:
        """Whether the tour's links are as `costs` gave them. If not, `costs` knows better now."""
        sources, targets = self._link_ends(tour)
        if not np.isfinite(costs := self.link_costs(tour)).all():
            raise self._no_way_between(sources[np.argmax(costs)], targets[np.argmax(costs)])
        return self._links.confirm(sources, targets)

    def lay_out(self, tour: Tour, *, visits: bool = True) -> tuple[Step, ...]:
        """The visits and the links of a tour, each link the shortest that obeys the rules."""
        self.confirm(tour)
        steps: list[Step] = []
        points = self._with_ends(tour)
        for position, point in enumerate(points):
            if position:
                steps += self._link(int(self.exit_of[points[position - 1]]), point)
            if visits and point not in (self.start, self.end):
                steps.append(self._visit(point))
        return tuple(steps)

    def _settlements(self, places: list[Place]) -> Ints:
        """Which network each place is reached in, if any. Blocks that are all walked share a single one."""
        if not self._rides and all(stop.kind is not StepKind.POINT for stop in self.stops):
            return np.zeros(len(places), dtype=np.int64)
        town, spots, count = self.town, np.array([place.points[0] for place in places]), len(self.stops)
        settlements = np.append(
            settlements_at(town, spots[:count]), settlements_at(town, spots[count:], RIDE_M)
        )
        if town.streets:
            # A network's open ground is drawn with chords, which reach a little inside the limits.
            settlements[:count][on_open_ground(town, spots[:count], -_CHORD_M)] = OPEN_COUNTRY
        return settlements

    def _with_ends(self, tour: Sequence[int]) -> list[int]:
        return [point for point in (self.start, *tour, self.end) if point is not None]

    def _link_ends(self, tour: Tour) -> tuple[Ints, Ints]:
        points = np.array(self._with_ends(tour))
        return self.exit_of[points[:-1]], points[1:]

    def _visit(self, point: int) -> Step:
        number = self.stop_of[point]
        stop = self.stops[number]
        if stop.kind is StepKind.LAP:
            ring, start = self.rings[number], point - self._first_point[number]
            path = np.concatenate([ring[start:], ring[: start + 1]])
        elif stop.kind is StepKind.STRETCH:
            path = shapely.get_coordinates(self.town.units[stop.unit].shape)
        else:
            path = self.points[[point, point]]
        return Step(stop.kind, *self._measured(path), stop.unit)

    def _link(self, source: int, target: int) -> list[Step]:
        link = self._links.link(source, target)
        if link is None:
            raise self._no_way_between(source, target)
        path = link.path
        moves = np.hypot(*(path[1:] - path[:-1]).T) > SAME_POINT_M
        if not moves.all():
            if not moves.any():
                return []
            path = np.vstack([path[:1], path[1:][moves][:-1], path[-1:]])
        kind = StepKind.ACCESS if link.through_container else StepKind.LINK
        line, length_m = self._measured(path)
        if self._longest_walk_m is None:
            ride = self._rides and self._links.is_long(source, target)
        else:
            ride = length_m > self._longest_walk_m
        return [Step(kind, line, length_m, off_road=link.off_road, ride=ride)]

    def _measured(self, path: Floats) -> tuple[LineString, float]:
        line = shapely.linestrings(path)
        east, north = ((min(axis) + max(axis)) / 2 for axis in path.T.tolist())
        return line, line.length * self.town.ground_scale((east, north))

    def _refuse_unreachable(self) -> None:
        reached: Bools = np.bincount(self.stop_of, weights=self._usable) > 0
        if not reached.all():
            raise self._no_way_to(int(np.argmin(reached)))

    def _no_way_between(self, source: int, target: int) -> NoRouteError:
        """It blames the end that is shut in, if one is."""
        return self._no_way_to(int(self.stop_of[source if self._links.is_shut_in(source) else target]))

    def _no_way_to(self, place: int) -> NoRouteError:
        if place < len(self.stops) and self.stops[place].kind is StepKind.POINT:
            key = self.block_of[place]
            return NoRouteError(
                msg(
                    "Point {key} cannot be reached: a closure, river or railway cuts it off from the rest of "
                    "the route. Remove the closure, or move the point to another assignment.",
                    key=key,
                ),
                block=key,
            )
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
