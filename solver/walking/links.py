"""All the links of one route: a network for each settlement that it visits, and open country between them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from solver.arrays import Floats, Ints
from solver.progress import Progress
from solver.rides import OPEN_COUNTRY, RIDE_M
from solver.town import BarrierKind, Town
from solver.walking.access import by_street
from solver.walking.country import Country
from solver.walking.extent import Extent
from solver.walking.network import Link, Network
from solver.walking.obstacles import Obstacles
from solver.walking.places import Place
from solver.walking.reach import reach_places

FIRST_MARGIN_M = 200.0

_NO_WAY_M = 900_000.0
"""Stands in for infinity, which a table of whole numbers cannot hold."""

# When a link across open country proves longer than its cost, by a share of that, the search runs again.
_FEW_PLACES = 12
"""So few are searched in no time, and so until every cost is true."""
_FEW_SEARCHES, _MANY_SEARCHES = 3, 40
_STRICT, _LENIENT = 1e-6, 0.25


class Links:
    """Points are numbered in the order of their places. `settlements` has each place's, or `OPEN_COUNTRY`.

    Costs start as lower bounds, and `confirm` mends those that a tour relies on.
    """

    def __init__(
        self,
        town: Town,
        places: Sequence[Place],
        settlements: Ints,
        progress: Progress,
        longest_walk_m: float | None = None,
    ) -> None:
        self._longest_walk_m = longest_walk_m
        self._town, self._places, self._progress = town, places, progress
        self.points = np.concatenate([place.points for place in places])
        self.place_of = np.repeat(np.arange(len(places)), [len(place.points) for place in places])
        self.reachable = np.ones(len(self.points), dtype=bool)
        self.fully_explored = len(set(settlements)) == 1 and OPEN_COUNTRY not in settlements
        self._searches_left, self._tolerance = (
            (_MANY_SEARCHES, _STRICT) if len(places) <= _FEW_PLACES else (_FEW_SEARCHES, _LENIENT)
        )

        self._settlement_of = settlements[self.place_of]
        self._networks: dict[int, Network] = {}
        # Each point's number in the network of its own settlement.
        self._local = np.zeros(len(self.points), dtype=np.int64)
        for settlement in sorted(set(settlements.tolist()) - {OPEN_COUNTRY}):
            inside = self._settlement_of == settlement
            own = [places[index] for index in np.flatnonzero(settlements == settlement).tolist()]
            network = Network(town, Extent.around(self.points[inside], FIRST_MARGIN_M), own, progress)
            self._networks[settlement], self.reachable[inside], explored = reach_places(network)
            self._local[inside] = np.arange(inside.sum())
            self.fully_explored &= explored

    def costs(self, sources: Ints, targets: Ints) -> Floats:
        """What the link from each source to each target costs at the least.

        In a settlement that is the way in its network's extent, or one outside it that may not exist.
        """
        costs = np.empty((len(sources), len(targets)))
        for settlement in np.unique(self._settlement_of[sources]).tolist():
            rows = self._settlement_of[sources] == settlement
            inside = (self._settlement_of[targets] == settlement) & (settlement != OPEN_COUNTRY)
            if inside.any():
                network, here, there = self._networks[settlement], sources[rows], targets[inside]
                escapes = network.extent.shortest_escape(self.points[here, None], self.points[None, there])
                within = network.costs(self._local[here], self._local[there])
                costs[np.ix_(rows, inside)] = np.minimum(within, escapes)
            if not inside.all():
                across = self._country.costs(sources[rows], targets[~inside])
                costs[np.ix_(rows, ~inside)] = np.minimum(across, _NO_WAY_M)
        return costs

    def known_costs(self, sources: Ints, targets: Ints) -> Floats:
        """The cost of the link between each pair, as far as it is known. Infinity where none is."""
        for settlement, own in self._networks.items():
            inside = (self._settlement_of[sources] == settlement) & (
                self._settlement_of[targets] == settlement
            )
            own.prepare(
                zip(self._local[sources[inside]].tolist(), self._local[targets[inside]].tolist(), strict=True)
            )
        return np.array(
            [
                network.cost(self._local[source], self._local[target])
                if (network := self._networks.get(self._shared_settlement(source, target)))
                else self._country.costs(np.array([source]), np.array([target]))[0, 0]
                for source, target in zip(sources, targets, strict=True)
            ]
        )

    def confirm(self, sources: Ints, targets: Ints) -> bool:
        """Whether the link between each pair is as `costs` gave it. If not, `costs` knows better now."""
        shared = np.array([self._shared_settlement(*pair) for pair in zip(sources, targets, strict=True)])
        held = [
            self._confirm_within(settlement, sources[shared == settlement], targets[shared == settlement])
            for settlement in self._networks
            if settlement in shared
        ]
        across = zip(
            sources[shared == OPEN_COUNTRY].tolist(), targets[shared == OPEN_COUNTRY].tolist(), strict=True
        )
        measured = [self._country.measure(*pair, self._tolerance) for pair in across]
        if not all(measured) and self._searches_left:
            self._searches_left -= 1
            return False
        return all(held)

    def link(self, source: int, target: int) -> Link | None:
        """None if closures leave no way across open country. Within a settlement there must be one."""
        if not (network := self._networks.get(self._shared_settlement(source, target))):
            return self._country.link(source, target)
        link = network.link(int(self._local[source]), int(self._local[target]))
        if link.through_container and self._town.streets:
            containers = [
                each for end in (source, target) for each in self._places[self.place_of[end]].containers
            ]
            return by_street(self._town, link, containers, self._progress)
        return link

    def is_long(self, source: int, target: int) -> bool:
        """Whether the link is a ride, where rides are on."""
        if self._shared_settlement(source, target) != OPEN_COUNTRY:
            return False
        return bool(self._country.are_long(np.array(source), np.array(target)))

    def is_shut_in(self, point: int) -> bool:
        """Whether closures ring a point, so that no link across open country can leave it."""
        closures = [each for each in self._town.barriers if each.kind is BarrierKind.CLOSURE]
        extent = Extent.around(self.points[[point]], RIDE_M)
        return bool(Obstacles(Town((), barriers=closures), extent, ()).sealed(self.points[[point]])[0])

    @cached_property
    def _country(self) -> Country:
        return Country(self._town, self._places, self._progress, self._longest_walk_m)

    def _shared_settlement(self, source: int, target: int) -> int:
        here, there = self._settlement_of[source], self._settlement_of[target]
        return int(here) if here == there else OPEN_COUNTRY

    def _confirm_within(self, settlement: int, sources: Ints, targets: Ints) -> bool:
        """Whether none of the links can be shorter outside the extent. If one can, widen the extent."""
        network, costs = self._networks[settlement], self.known_costs(sources, targets)
        starts, ends = self.points[sources], self.points[targets]
        doubtful = costs > network.extent.shortest_escape(starts, ends)
        if doubtful.any():
            # With some to spare, as the next tour's links will be much like these.
            lengths = 1.05 * costs[doubtful] + 50
            extent = network.extent.covering(starts[doubtful], ends[doubtful], lengths)
            self._networks[settlement] = network.over(extent)
        return not doubtful.any()
