"""Steers the search until every territory's hours are within their bounds."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.progress import Progress
from solver.sharing.annealing import (
    COLUMNS,
    EAST,
    LEAST,
    LOAD,
    MOST,
    NORTH,
    OTHER_TEAM,
    PRICE,
    SIZE,
    STIFFNESS,
    Units,
    anneal,
)
from solver.sharing.ground import Ground

_HEAT = np.geomspace(2.0, 0.3, 60)
"""The temperature of each round that shapes the territories."""
_COLD = 0.15
_COLD_ROUNDS = 40
_SWEEPS = 40
_MOST_MOVES_IN_A_ROUND = 1_000_000
_STIFFNESS = 6.0

# In sides of a block, like all costs.
_COST_OF_A_PIECE = 40.0
_COST_OF_A_FAULT = 2000.0


@dataclass(frozen=True, kw_only=True)
class Balance:
    """What the search is asked: territories on this ground, each with its hours within bounds."""

    ground: Ground
    least: Floats
    most: Floats
    """The bounds on each territory's hours."""
    workloads: Floats
    """The hours that a territory's fault is a fraction of."""
    before: Ints
    """Each unit's present owner, which a locked unit keeps."""
    locked: Bools
    move_cost: float = 0.0
    pull: float = 0.4
    reluctance: Floats = field(default_factory=lambda: np.zeros(0))
    teams_before: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    teams: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """These three are those of `Units`."""

    @property
    def count(self) -> int:
        return len(self.most)

    @cached_property
    def blocks(self) -> Units:
        graph, hours = self.ground.close, self.ground.weights
        # Prices act on hours. With one pull for all, light and heavy blocks would get different borders.
        pulls = self.pull / self.ground.side_m * (0.2 + 0.8 * hours / hours.mean())
        return Units(
            *graph.adjacency,
            graph.centres,
            hours,
            self.locked,
            self.before,
            self.move_cost,
            pulls,
            self.reluctance,
            self.teams_before,
            self.teams,
        )

    def loads(self, owners: Ints) -> Floats:
        return self.ground.loads(owners, self.count)

    def faults(self, owners: Ints) -> Floats:
        """How far each territory is out of bounds. Too little work matters less than too much."""
        loads = self.loads(owners)
        return (np.maximum(loads - self.most, 0) + 0.3 * np.maximum(self.least - loads, 0)) / self.workloads

    def cost(self, owners: Ints) -> float:
        """What drafts are compared by. Unlike the search, it sees open ground and pieces."""
        graph, faults = self.ground.close, self.faults(owners)
        return float(
            graph.contacts[~graph.inner_edges(owners)].sum()
            + (
                self.blocks.pulls * np.hypot(*(graph.centres - graph.middles(owners, self.count)[owners]).T)
            ).sum()
            + self.ground.open_ground(owners, self.count).sum() / self.ground.side_m
            + _COST_OF_A_PIECE * (graph.pieces(owners) == np.arange(len(owners))).sum()
            + self.move_cost * self._moves(owners)
            + _COST_OF_A_FAULT * (faults * (1 + 50 * faults)).sum()
        )

    def _moves(self, owners: Ints) -> float:
        moved = owners != self.before
        strays = (self.teams[owners] != self.teams_before).sum() if len(self.teams) else 0
        return float((self.reluctance[moved] if len(self.reluctance) else moved).sum() + OTHER_TEAM * strays)


Problem = Balance  # Its released name.


def settle(
    problem: Balance, owners: Ints, random: np.random.Generator, progress: Progress, *, reshape: bool = True
) -> Ints:
    """Anneals the borders, and then leans ever harder on the territories that are still out of bounds.

    The price of an overloaded territory rises round by round, which drives work across the whole town.
    """
    owners = owners.copy()
    stiffness = _STIFFNESS / problem.ground.weights.mean() ** 2 / np.sqrt(len(owners) / problem.count)
    terms = np.zeros((problem.count, len(COLUMNS)))
    terms[:, LEAST], terms[:, MOST], terms[:, STIFFNESS] = problem.least, problem.most, stiffness
    terms[:, LOAD] = problem.loads(owners)
    terms[:, SIZE] = np.bincount(owners, minlength=problem.count)
    moves = len(owners) * int(np.clip(_MOST_MOVES_IN_A_ROUND // len(owners), 1, _SWEEPS))

    def run(temperature: float) -> Bools:
        """One round. It tells which territories are out of bounds."""
        progress.check()
        terms[:, [EAST, NORTH]] = problem.ground.close.middles(owners, problem.count)
        anneal(problem.blocks, owners, terms, temperature, random.random((moves, 2)))
        # The kernel knows the units' own hours only, so the open ground is added between rounds.
        loads = terms[:, LOAD] = problem.loads(owners)
        excess = loads - np.clip(loads, problem.least, problem.most)
        terms[:, PRICE] = 0.98 * terms[:, PRICE] + 0.5 * stiffness * excess
        return excess != 0

    for temperature in _HEAT if reshape else ():
        run(float(temperature))
    best, lowest = owners.copy(), problem.cost(owners)
    for _ in range(_COLD_ROUNDS):
        terms[run(_COLD), STIFFNESS] *= 1.3
        if (cost := problem.cost(owners)) < lowest:
            best, lowest = owners.copy(), cost
    return best
