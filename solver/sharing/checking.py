"""Solves the routes whose hours the estimate may get wrong, and evens out what that shows.

Interviews and laps are known exactly. Only the links are a guess, and they matter where a territory is wide
for its hours: in the countryside, round very large blocks, or in a town with no counts of dwellings.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.arrays import Floats, Ints
from solver.progress import Progress
from solver.route import Method, Route, RouteRequest
from solver.sharing.balancing import settle
from solver.sharing.ground import Fieldwork, Ground
from solver.sharing.partition import Partition
from solver.solve import solve_routes
from solver.workload import Pace

_DOUBTFUL = 0.035
"""A route is solved if a walk across its territory takes this share of a workload."""
_ERROR_ON_OPEN_GROUND = 0.15
"""Where the ground sprawls every territory is wide, so the doubt is this part of its open ground."""
_TOLERATED = 0.04
"""How far above an even workload a territory may prove to be, and be left alone."""
_EFFORT = 0.05
"""Links are a small part of the hours, so a route a little longer than the best tells them as well."""
_ROUNDS = 8
_MOST_BLOCKS_IN_A_ROUND = 1200
_MOST_BLOCKS = 3000
_MOVE_COST = 1.5


def checked(work: Fieldwork, keys: list[str], partition: Partition, owners: Ints) -> tuple[Ints, Floats]:
    """The most even division that it finds near the given one, and each territory's hours."""
    checker = _Checker(work, keys, partition.ground, partition.progress)
    drafts, tolerated = [], _TOLERATED * partition.slack
    for _ in range(_ROUNDS):
        learnt = checker.check(owners, partition.problem_for(owners).workloads)
        partition = replace(partition, ground=checker.ground)
        problem = partition.problem_for(owners)
        loads = problem.loads(owners)
        excess = (loads + partition.held) / problem.workloads - 1
        drafts.append((excess.max(), owners, loads))
        if not learnt or excess.max() <= tolerated or checker.blocks_solved >= _MOST_BLOCKS:
            break
        # Whoever is near enough keeps their territory, and with it the hours that are now known.
        mending = replace(
            problem,
            least=np.minimum(problem.least, loads) - tolerated * problem.workloads,
            most=np.where(excess > tolerated, problem.most, np.maximum(problem.most, loads)),
            before=owners,
            move_cost=_MOVE_COST,
        )
        owners = settle(mending, owners, partition.random, partition.progress)
    return min(drafts, key=lambda draft: draft[0])[1:]


@dataclass
class _Checker:
    work: Fieldwork
    keys: list[str]
    estimated: Ground
    progress: Progress
    blocks_solved: int = 0
    solved: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """The blocks that each territory had when it was last solved."""

    def __post_init__(self) -> None:
        self.ground = self.estimated
        """With the blocks' hours corrected, so that a solved territory adds up to its route's."""

    def check(self, owners: Ints, workloads: Floats) -> bool:
        """False if no route needed solving."""
        requests = self._doubtful(owners, workloads)
        if not requests:
            return False
        # The paper's slow search would tell no more about the hours.
        options = self.work.options
        method = Method.BEST if options.method is Method.TPA else options.method
        options = replace(options, method=method, effort=min(options.effort, _EFFORT))
        hours, loads = self.ground.hours.copy(), self.estimated.loads(owners, len(workloads))
        for territory, route in solve_routes(self.work.town, requests, options, self.progress):
            keys = self.solved[territory] = requests[territory].blocks
            self.blocks_solved += len(keys)
            if isinstance(route, Route):
                nodes = owners == territory
                weights = self.estimated.weights[nodes]
                missed = corrections(self.work, route, keys, weights, loads[territory])
                hours[nodes] = self.estimated.hours[nodes] + missed
        self.ground = replace(self.ground, hours=hours)
        return True

    def _doubtful(self, owners: Ints, workloads: Floats) -> dict[int, RouteRequest]:
        """The widest for their hours come first, as a city has too many to solve them all."""
        members = {int(territory): np.flatnonzero(owners == territory) for territory in np.unique(owners)}
        centres, hours_per_metre = self.ground.close.centres, self.ground.hours_per_metre
        doubts = {
            territory: np.hypot(*np.ptp(centres[nodes], axis=0)) * hours_per_metre / workloads[territory]
            for territory, nodes in members.items()
        }
        if self.ground.sprawls:
            guessed = self.ground.open_hours(owners, len(workloads)) / workloads
            doubts = {territory: _ERROR_ON_OPEN_GROUND * guessed[territory] for territory in members}
        requests, room = {}, _MOST_BLOCKS_IN_A_ROUND
        for territory in sorted(doubts, key=lambda territory: -doubts[territory]):
            keys = tuple(self.keys[node] for node in members[territory])
            if doubts[territory] >= _DOUBTFUL and keys != self.solved.get(territory) and len(keys) <= room:
                requests[territory] = RouteRequest(blocks=keys)
                room -= len(keys)
        return requests


def corrections(work: Fieldwork, route: Route, keys: Sequence[str], guess: Floats, load: float) -> Floats:
    """What to add to the hours of a route's units, so that their estimated `load` becomes the route's own."""
    error = work.hours_of(route) - load
    # The hours that were missed go with the units at the ends of the long links.
    weights = _links_beside(route, keys, work.pace) if error > 0 else guess
    return error * weights / weights.sum()


def _links_beside(route: Route, keys: Sequence[str], pace: Pace) -> Floats:
    """The metres of link that lead to each unit and away from it, and never none. Rides count for less."""
    metres = dict.fromkeys(keys, 1.0)
    last, walked = route.order[0], 0.0
    for step in route.steps:
        if step.is_link:
            walked += step.length_m * (pace.walking_kmh / pace.riding_kmh if step.ride else 1)
        elif step.block is not None:
            metres[last] += walked
            metres[step.block] += walked
            last, walked = step.block, 0.0
    return np.array(list(metres.values()))
