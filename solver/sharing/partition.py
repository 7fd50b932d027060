"""Draws even territories from nothing: all at once, then again around any that came out too heavy."""

from dataclasses import dataclass, field, replace

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.messages import msg
from solver.progress import Progress
from solver.sharing.balancing import Balance, settle
from solver.sharing.bisection import bisect
from solver.sharing.graph import NOBODY, Graph
from solver.sharing.ground import Ground, even_level

OVER, UNDER = 0.025, 0.035
"""How far from an even workload the search lets a territory be, for the sake of its shape."""

_FAULT_WORTH_REDRAWING = 0.01
_MOST_REDRAWN_BLOCKS = 20_000
_TRIES_IN_ONE_PIECE = 4
_TRIES = 7


@dataclass
class Partition:
    """`held` are the hours that each pollster has elsewhere, and `pins` the owners of locked blocks."""

    ground: Ground
    shares: Floats
    held: Floats
    homes: Floats
    pins: Ints
    progress: Progress
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    slack: float = 1.0
    """The part of `OVER` and `UNDER` that it may use."""

    def draw(self) -> Ints:
        drafts = []
        count = int(np.clip(4000 // len(self.pins), 1, 4))
        for done in range(count):
            self.progress.report(msg("Drawing territories"), done, count if count > 1 else 0)
            owners = self._sketch(self._problem(self.ground.weights.sum()), self.homes)
            owners = settle(self.problem_for(owners), owners, self.random, self.progress)
            drafts.append(self._polished(owners))
        return self._polished(self._without_faults(min(drafts, key=self._cost)))

    def _problem(self, hours: float) -> Balance:
        workloads = self.shares * even_level(hours, self.shares, self.held)
        targets = np.maximum(workloads - self.held, 0.001 * workloads)
        return Balance(
            ground=self.ground,
            least=targets - self.slack * UNDER * workloads,
            most=targets + self.slack * OVER * workloads,
            workloads=workloads,
            before=self.pins,
            locked=self.pins != NOBODY,
        )

    def problem_for(self, owners: Ints) -> Balance:
        """The total depends on the borders, as a border on open ground saves the walk over it."""
        return self._problem(self.ground.loads(owners, len(self.shares)).sum())

    def _cost(self, owners: Ints) -> float:
        return self.problem_for(owners).cost(owners)

    def _polished(self, owners: Ints) -> Ints:
        problem = self.problem_for(owners)
        if problem.faults(owners).max() < _FAULT_WORTH_REDRAWING:
            return owners
        return min(owners, settle(problem, owners, self.random, self.progress, reshape=False), key=self._cost)

    def _sketch(self, problem: Balance, homes: Floats) -> Ints:
        graph, targets = problem.ground.close, problem.most - self.slack * OVER * problem.workloads
        owners = bisect(graph, problem.ground.weights, targets, homes, self.random.random(), self.progress)
        owners = _reaching_locked(graph, np.where(problem.locked, problem.before, owners), problem.locked)
        owners = graph.mended(owners, graph.largest_pieces(owners) | problem.locked)
        return _with_none_empty(owners, problem)

    def _without_faults(self, owners: Ints) -> Ints:
        tries = np.zeros(len(self.shares), dtype=np.int64)
        # With only a few blocks each, no amount of redrawing evens out a small town.
        redrawn, budget = 0, min(1500 + 12 * len(owners), _MOST_REDRAWN_BLOCKS)
        while redrawn < budget:
            problem = self.problem_for(owners)
            faults = problem.faults(owners) * (tries < _TRIES)
            worst = int(np.argmax(faults))
            if faults[worst] < _FAULT_WORTH_REDRAWING:
                break
            self.progress.report(msg("Evening out the workloads"), redrawn, budget)
            nodes = self._surroundings(owners, worst, rings=1 + tries[worst] % 2)
            loosely = tries[worst] >= _TRIES_IN_ONE_PIECE
            owners = min(
                owners, self._redrawn(problem, owners, nodes, worst if loosely else None), key=self._cost
            )
            tries[worst] += 1
            redrawn += max(int(nodes.sum()), 200)
        return owners

    def _surroundings(self, owners: Ints, territory: int, *, rings: int) -> Bools:
        nodes = owners == territory
        for _ in range(rings):
            nodes = np.isin(owners, owners[self.ground.close.neighbours_of(nodes)])
        return nodes

    def _redrawn(self, whole: Balance, owners: Ints, nodes: Bools, stuck: int | None) -> Ints:
        """Draws the territories of some nodes anew. Around one that is `stuck`, they may come apart."""
        if not nodes.any():
            return owners
        territories, local = np.unique(owners[nodes], return_inverse=True)
        ground = self.ground.of_nodes(nodes)
        if stuck is not None:
            ground = replace(ground, close=_loosened(ground, owners[nodes] == stuck))
        part = Balance(
            ground=ground,
            least=whole.least[territories],
            most=whole.most[territories],
            workloads=whole.workloads[territories],
            before=np.where(whole.locked[nodes], local, NOBODY),
            locked=whole.locked[nodes],
        )
        start = self._sketch(part, self.homes[territories]) if stuck is None else local
        redrawn = owners.copy()
        redrawn[nodes] = territories[settle(part, start, self.random, self.progress)]
        return redrawn


def _loosened(ground: Ground, nodes: Bools) -> Graph:
    """Lets these nodes join any that they face, and their neighbours step over the heaviest of them."""
    facing = ground.facing
    edges = nodes[facing.pairs].any(axis=1) & (facing.contacts == 0)
    heaviest = np.arange(len(nodes)) == np.argmax(ground.hours * nodes)
    around = np.flatnonzero(facing.neighbours_of(heaviest) & ~heaviest)
    steps = around[np.column_stack(np.triu_indices(len(around), 1))]
    return ground.close.plus(facing.pairs[edges], facing.gaps[edges]).plus(steps, np.zeros(len(steps)))


def _reaching_locked(graph: Graph, owners: Ints, locked: Bools) -> Ints:
    """Extends each territory to those of its locked blocks that lie within its own width."""
    owners, taken = owners.copy(), locked.copy()
    bodies = graph.largest_pieces(owners)
    for node in np.flatnonzero(locked & ~bodies).tolist():
        owner = owners[node]
        body = bodies & (owners == owner)
        path = graph.path(node, body, avoided=taken & (owners != owner), most=int(np.sqrt(body.sum())) + 1)
        owners[path], taken[path], bodies[path] = owner, True, True
    return owners


def _with_none_empty(owners: Ints, problem: Balance) -> Ints:
    """A territory grows only from a border, so each needs a block to begin with."""
    for territory in np.flatnonzero(np.bincount(owners, minlength=problem.count) == 0):
        spare = ~problem.locked & (np.bincount(owners)[owners] > 1)
        if spare.any():
            excess = (problem.loads(owners) - problem.most)[owners]
            owners[np.argmax(np.where(spare, excess, -np.inf))] = territory
    return owners
