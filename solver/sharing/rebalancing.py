"""Evening out the territories that people already have, with few moves among few of them.

A step picks the fewest territories that can make up for those that are out of bounds, and anneals their
borders alone, with a cost for each move. Steps go on until one gains too little. That last step depends on
the result alone, so rebalancing the result again changes nothing.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import dropwhile
from operator import attrgetter

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from solver.route import Route
from solver.sharing.balancing import Balance, settle
from solver.sharing.checking import corrections
from solver.sharing.graph import NOBODY
from solver.sharing.ground import Fieldwork, Ground
from solver.sharing.handover import dealt_out, takers_of, within_teams
from solver.sharing.territories import Division, Sharer, cut_off, territories_of, too_heavy

# As parts of an even workload. It aims for less than it tolerates, so that daily noise moves no blocks.
_EXCESS, USUAL_SHORTFALL = 0.042, 0.14
_AIM_OVER, _AIM_UNDER = 0.8, 0.65
_MARGIN = 0.01
"""Whole blocks never fill a workload exactly, so those who take part need this much room to spare."""
_LEAST_GAIN = 0.002
"""What a step must take off the unevenness, for each pollster whom it disturbs."""
_LEAST_HOURS = 0.25
"""Nobody gets new sheets for less."""

_MOVE_COST = 3.0
_COST_OF_A_PACKET = 12.0
_MOVES_PER_GAIN = 2.2
_PULL = 0.15
_MOST_RINGS = 2
_DRAFTS_TIMES_UNITS = 4000
_MOST_DRAFTS = 8
_SEEDS_TRIED = 30
_WALLED_IN = 100


def rebalance(
    work: Fieldwork,
    sharers: Sequence[Sharer],
    handed: Mapping[str, str] | None = None,
    *,
    locked: Collection[str] = (),
    reluctance: Mapping[str, float] | None = None,
    routes: Iterable[Route] = (),
    shortfall: float = USUAL_SHORTFALL,
    progress: Progress | None = None,
) -> Division:
    """Each sharer's units once all have about the same hours for their share. Locked ones never move.

    `handed` are units that need an owner, each with the team that it comes from. `reluctance` makes a unit
    dearer to move than the usual 1. Solved `routes` correct the estimate of their units' hours.
    Nobody is given more work unless they are the `shortfall` below the mean, or another has too much.
    """
    progress, handed, reluctance = progress or Progress(), handed or {}, reluctance or {}
    if handed and not sharers:
        raise InputError(msg("There is no other pollster to take the blocks. Add one first."))
    holders = {key: place for place, sharer in enumerate(sharers) for key in sharer.blocks}
    keys, locked = sorted({*holders, *handed}), set(locked)
    if not keys:
        return Division(((),) * len(sharers), (0.0,) * len(sharers))
    progress.report(msg("Finding neighbouring blocks"))
    ground = _as_solved(work, work.survey(keys, progress), keys, routes)
    evening = _Evening(
        ground,
        shares=np.array([sharer.share for sharer in sharers], dtype=float),
        teams=[sharer.team for sharer in sharers],
        origins=[handed.get(key, "") for key in keys],
        locked=np.array([key in locked and key in holders for key in keys]),
        reluctance=np.array([reluctance.get(key, 1.0) for key in keys]),
        shortfall=shortfall,
        progress=progress,
    )
    owners = np.array([holders.get(key, NOBODY) for key in keys], dtype=np.int64)
    while (better := evening.step(owners)) is not None:
        owners = better
    loads, workloads = evening.loads(owners), evening.workloads(owners)
    notices = (
        *too_heavy(keys, ground.hours, (1 + _EXCESS) * workloads[owners]),
        *cut_off(ground, keys, owners),
    )
    return Division(territories_of(keys, owners, len(sharers)), tuple(loads.tolist()), notices)


def _as_solved(work: Fieldwork, ground: Ground, keys: Sequence[str], routes: Iterable[Route]) -> Ground:
    """Each route tells the hours of its last steps, as far back as their units are all among the keys."""
    nodes = {key: node for node, key in enumerate(keys)}
    rests, on_route = [], np.zeros(len(keys), dtype=np.int64)
    for route in routes:
        gone = [place for place, step in enumerate(route.steps) if step.block and step.block not in nodes]
        rest = Route(
            tuple(dropwhile(attrgetter("is_link"), route.steps[gone[-1] + 1 :])) if gone else route.steps
        )
        own = [nodes[key] for key in rest.order]
        if own and not on_route[own].any():
            rests.append((rest, own))
            on_route[own] = len(rests)
    hours, loads = ground.hours.copy(), ground.loads(on_route, len(rests) + 1)[1:]
    for (rest, own), load in zip(rests, loads, strict=True):
        hours[own] += corrections(work, rest, rest.order, ground.weights[own], load)
    return replace(ground, hours=hours)


@dataclass(frozen=True)
class _Evening:
    ground: Ground
    shares: Floats
    teams: list[str]
    origins: list[str]
    locked: Bools
    reluctance: Floats
    shortfall: float
    progress: Progress

    def loads(self, owners: Ints) -> Floats:
        return self.ground.loads(owners + 1, len(self.shares) + 1)[1:]

    def workloads(self, owners: Ints) -> Floats:
        """Even ones. Whoever has more than that in one unit, or in locked ones, is left out of the mean."""
        total = self.ground.loads(owners + 1, len(self.shares) + 1).sum()
        fixed, full = self._fixed(owners), np.zeros(len(self.shares), dtype=bool)
        while True:
            level = (total - fixed[full].sum()) / self.shares[~full].sum()
            over = ~full & (fixed > level * self.shares)
            if not over.any() or (full | over).all():
                return np.maximum(max(level, 1e-6) * self.shares, fixed)
            full |= over

    def _fixed(self, owners: Ints) -> Floats:
        """The least that each can be left with."""
        hours, count = self.ground.hours, len(self.shares) + 1
        heaviest = np.zeros(count)
        np.maximum.at(heaviest, owners + 1, hours)
        return np.maximum(heaviest, np.bincount(owners + 1, hours * self.locked, count))[1:]

    def unevenness(self, owners: Ints) -> float:
        """The worst excess counts most, as it sets the finish. Idle hands count too."""
        loads, workloads = self.loads(owners), self.workloads(owners)
        over = np.maximum(loads - workloads - np.maximum(_EXCESS * workloads, _LEAST_HOURS), 0) / workloads
        under = (
            np.maximum(workloads - loads - np.maximum(self.shortfall * workloads, _LEAST_HOURS), 0)
            / workloads
        )
        return float(over.max() + over.sum() + 0.3 * under.sum())

    def step(self, owners: Ints) -> Ints | None:
        """None if it finds nothing worth doing."""
        uneven = np.inf if (owners == NOBODY).any() else self.unevenness(owners)
        if uneven < _LEAST_GAIN:
            return None
        random, whole = np.random.default_rng(0), self._balance(owners)
        count = int(np.clip(_DRAFTS_TIMES_UNITS // len(owners), 1, _MOST_DRAFTS))
        drafts: list[Ints] = []
        for rings in range(_MOST_RINGS + 1 if count > 1 else _MOST_RINGS):
            self.progress.report(msg("Evening out the workloads"))
            for _ in range(count):
                start = self._seeded(whole, self._dealt(whole, random), random)
                active = self._taking_part(whole, start, rings)
                drafts.append(self._settled(whole, start, active, random))
            drafts = [min(drafts, key=partial(self._cost, whole))]
            left = self.unevenness(drafts[0])
            gains = uneven - left >= _LEAST_GAIN * max(_disturbed(owners, drafts[0]), 1)
            # If it falls short, a ring of neighbours joins in. In a city the next step does that for less.
            if active.all() or left < _LEAST_GAIN or (count == 1 and gains):
                break
        return drafts[0] if gains else None

    def _balance(self, owners: Ints) -> Balance:
        loads, workloads = self.loads(owners), self.workloads(owners)
        least, most = (1 - _AIM_UNDER * self.shortfall) * workloads, (1 + _AIM_OVER * _EXCESS) * workloads
        # Whoever is near enough need not change.
        fine = (loads >= (1 - self.shortfall) * workloads) & (loads <= (1 + _EXCESS) * workloads)
        balance = Balance(
            ground=self.ground,
            least=np.where(fine, np.minimum(least, loads), least),
            most=np.where(fine, np.maximum(most, loads), most),
            workloads=workloads,
            before=owners,
            locked=self.locked,
            move_cost=_MOVE_COST,
            pull=_PULL,
            reluctance=self.reluctance,
        )
        return within_teams(balance, self.teams, self.origins)

    def _cost(self, whole: Balance, owners: Ints) -> float:
        cost = whole.cost(owners) + _COST_OF_A_PACKET * _disturbed(whole.before, owners)
        # A newcomer should not get a few heavy units that the others make up for by passing on many.
        if received := np.isin(owners, whole.before, invert=True).sum():
            cost += _COST_OF_A_PACKET * max((owners != whole.before).sum() - _MOVES_PER_GAIN * received, 0)
        return float(cost)

    def _dealt(self, whole: Balance, random: np.random.Generator) -> Ints:
        if not (whole.before == NOBODY).any():
            return whole.before
        takers = takers_of(self.ground, whole.before, whole.count)
        return dealt_out(whole, takers, self.loads(whole.before), random.random(), self.progress)

    def _seeded(self, whole: Balance, owners: Ints, random: np.random.Generator) -> Ints:
        """Starts off each who has nothing with one unit, on a border near those who have too much."""
        graph, owners = self.ground.close, owners.copy()
        sizes = np.bincount(owners, minlength=whole.count)
        middles = graph.middles(owners, whole.count)
        loads = self.loads(owners)
        spare = np.maximum(loads - whole.least, 0)
        reach = 2 * np.linalg.norm(graph.centres - middles[owners], axis=1).mean() + 1
        for idle in np.flatnonzero(sizes == 0):
            nearness = np.exp(-np.linalg.norm(graph.centres[:, None] - middles, axis=2) / reach)
            mates = (np.array(self.teams) == self.teams[idle]) & bool(self.teams[idle])
            appeal = nearness @ (spare * (1 + 3 * mates)) * (1 + mates[owners]) / np.sqrt(self.reluctance)
            borders = graph.pairs[~graph.inner_edges(owners)].ravel()
            appeal[borders] *= 2
            # Work passes only across borders, so nobody else can relieve someone whose border is all locked.
            walled_in = loads > whole.most
            walled_in[owners[borders[~self.locked[borders]]]] = False
            appeal[walled_in[owners]] *= _WALLED_IN
            appeal *= np.minimum(sizes / (loads + 1e-9), len(owners) / loads.sum())[owners]  # Light units.
            appeal = (appeal + 1e-9) * random.uniform(0.5, 1, len(owners))
            free = ~self.locked & (sizes[owners] > 1) & (self.ground.hours <= 1.5 * whole.most[idle])
            pieces = len(np.unique(graph.pieces(owners)))
            for node in np.flatnonzero(free)[np.argsort(-appeal[free], kind="stable")][:_SEEDS_TRIED]:
                donor, owners[node] = owners[node], idle
                if len(np.unique(graph.pieces(owners))) <= pieces + 1:
                    sizes[[donor, idle]] += -1, 1
                    given = nearness[node] * spare
                    spare = np.maximum(spare - whole.least[idle] * given / (given.sum() + 1e-9), 0)
                    break
                owners[node] = donor
        return owners

    def _taking_part(self, whole: Balance, owners: Ints, rings: int) -> Bools:
        """Those who are out of bounds, and as few neighbours as have the work or the room that they lack."""
        loads, beside = self.loads(owners), self._beside(owners)
        moved = owners != whole.before
        active = (loads > whole.most + 1e-9) | (loads < whole.least - 1e-9)
        active[owners[moved]] = True
        active[whole.before[moved & (whole.before != NOBODY)]] = True
        margins, teams = _MARGIN * whole.workloads, np.array(self.teams)
        rooms = [
            np.where(room < 0, room - margins, np.maximum(room - margins, 0))
            for room in (whole.most - loads, loads - whole.least)
        ]
        # Active territories that touch can pass work among themselves, so each such group must add up.
        for first in np.flatnonzero(active).tolist():
            while True:
                group = _group_of(first, beside, active)
                around = beside @ group & ~active
                lacking = [room for room in rooms if room[group].sum() < 0]
                if not (lacking and around.any()):
                    break
                worth = (lacking[0] + margins) * (1 + np.isin(teams, teams[group]))
                active[np.argmax(np.where(around, worth, -np.inf))] = True
        for _ in range(rings):
            active = beside @ active
        return active & np.isin(np.arange(whole.count), owners)

    def _beside(self, owners: Ints) -> Bools:
        """For each two territories, whether they touch."""
        beside = np.eye(len(self.shares), dtype=bool)
        beside[tuple(owners[self.ground.close.pairs].T)] = True
        return beside | beside.T

    def _where_it_helps(self, whole: Balance, start: Ints, draft: Ints) -> Ints:
        """Takes back the moves of each set of people who traded among themselves for no gain."""
        traded = np.eye(whole.count, dtype=bool)
        traded[start, draft] = traded[draft, start] = True
        gains, unseen = whole.faults(start) - whole.faults(draft), traded.sum(axis=0) > 1
        while unseen.any():
            group = _group_of(int(np.argmax(unseen)), traded, unseen)
            unseen &= ~group
            if gains[group].sum() <= 0 and (start == whole.before)[group[start]].all():
                draft = np.where(group[start], start, draft)
        return draft

    def _settled(self, whole: Balance, owners: Ints, active: Bools, random: np.random.Generator) -> Ints:
        nodes, territories = active[owners], np.flatnonzero(active)
        if not nodes.any():
            return owners
        renumbered = np.append(np.cumsum(active) - 1, NOBODY)  # The last is for NOBODY itself, which is -1.
        with_teams = len(whole.teams) > 0
        part = replace(
            whole,
            ground=self.ground.of_nodes(nodes),
            least=whole.least[active],
            most=whole.most[active],
            workloads=whole.workloads[active],
            before=renumbered[whole.before[nodes]],
            locked=whole.locked[nodes],
            reluctance=whole.reluctance[nodes],
            teams=whole.teams[active] if with_teams else whole.teams,
            teams_before=whole.teams_before[nodes] if with_teams else whole.teams_before,
        )
        settled = owners.copy()
        settled[nodes] = territories[settle(part, renumbered[owners[nodes]], random, self.progress)]
        return self._where_it_helps(whole, owners, settled)


def _disturbed(before: Ints, after: Ints) -> int:
    return len(np.union1d(before[before != after], after[before != after]))


def _group_of(first: int, joined: Bools, among: Bools) -> Bools:
    """The territories that can be reached from the first, by way of those `among` that are joined."""
    group = np.arange(len(among)) == first
    while ((grown := joined[group].any(axis=0) & among) != group).any():
        group = grown
    return group
