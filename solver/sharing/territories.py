"""Sharing out blocks so that everyone has the same hours for their share."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.arrays import Floats, Ints
from solver.errors import InputError
from solver.messages import Message, msg, plural
from solver.progress import Progress
from solver.sharing.checking import checked
from solver.sharing.graph import NOBODY
from solver.sharing.ground import Fieldwork, Ground, even_level
from solver.sharing.partition import UNDER, Partition

FAR_APART_M = 500.0
"""Open ground this wide parts a territory in two, to its pollster's mind."""
_PRICE_OF_KEEPING_APART = 0.05
"""The most that anyone's workload grows by, so that nobody has to cross such ground."""
_ROOM_FOR_UNEVENNESS = 0.04
_MOST_HEAVY_BLOCKS_NAMED = 10
_WORTH_DIVIDING = 0.05
_SLACK_BETWEEN_TEAMS, _SLACK_IN_A_TEAM = 0.25, 0.8
"""A team's unevenness and its members' add up, so they share what is allowed."""
_SLACK_IN_SPRAWL = 0.6
"""The rest is for the error in the estimate of long links."""


@dataclass(frozen=True, slots=True)
class Sharer:
    """A pollster's share of a full workload, and the blocks that they have left to do."""

    share: float = 1.0
    blocks: tuple[str, ...] = ()
    team: str = ""


@dataclass(frozen=True, slots=True)
class Notice:
    """A warning, with the block that it is about if there is one."""

    message: Message
    block: str | None = None
    parts: int = 0
    """For a block that spoils the balance, the fewest stretches that could mend that."""


@dataclass(frozen=True, slots=True)
class Division:
    territories: tuple[tuple[str, ...], ...]
    """The sorted keys that each sharer gets, in the sharers' order."""
    hours: tuple[float, ...]
    """An estimate of all that each sharer then has left to do."""
    notices: tuple[Notice, ...] = ()
    far_apart: Mapping[int, float] = field(default_factory=dict)
    """By their place among the sharers, those who must cross wide open ground, and its metres."""


def share_out(
    work: Fieldwork,
    keys: Iterable[str],
    sharers: Sequence[Sharer],
    *,
    locked: Collection[str] = (),
    full_workload: float | None = None,
    progress: Progress | None = None,
) -> Division:
    """Divides the units into compact territories. Those of a team lie together.

    A sharer's blocks that are not among the keys count towards their hours. A locked block stays with the
    sharer who has it, and is left out if none does. A block that takes longer than the `full_workload`, or
    else than the even one, gets a warning.
    """
    if not sharers:
        raise InputError(msg("Choose at least one pollster."))
    locked, keys = set(locked), set(keys)
    pins = {key: index for index, sharer in enumerate(sharers) for key in sharer.blocks if key in locked}
    shared = sorted(key for key in keys if key in pins or key not in locked)
    homes = [
        [key for key in sharer.blocks if key in locked and key in keys] or sharer.blocks for sharer in sharers
    ]
    sharing = _Sharing(
        work,
        progress or Progress(),
        keys=shared,
        owners=np.array([pins.get(key, NOBODY) for key in shared], dtype=np.int64),
        shares=np.array([sharer.share for sharer in sharers], dtype=float),
        held=np.array(
            [work.hours(sorted(set(sharer.blocks) - keys)).sum() for sharer in sharers], dtype=float
        ),
        homes=np.array([work.middle(home) for home in homes]),
    )
    teams = np.unique([sharer.team for sharer in sharers], return_inverse=True)[1]
    sharing.divide_by_team(teams)
    sharing.keep_at_home(sharers, teams)
    owners, hours = sharing.owners, sharing.hours
    loads = sharing.held + sharing.long_links + np.bincount(owners, hours, len(sharers))
    workloads = sharing.shares * (full_workload or even_level(hours.sum(), sharing.shares, sharing.held))
    notices = (*too_heavy(shared, hours, workloads[owners]), *sharing.notices)
    far_apart = {sharer: gap for sharer, gap in enumerate(sharing.gaps.tolist()) if gap >= FAR_APART_M}
    return Division(territories_of(shared, owners, len(sharers)), tuple(loads.tolist()), notices, far_apart)


def workloads_in(work: Fieldwork, keys: Iterable[str], hours: float) -> float:
    """How many full workloads of at most these hours the blocks need. A heavier block takes just one."""
    if not hours > 0:
        raise InputError(msg("A workload must be more than 0 hours."))
    exact = float(np.minimum(work.hours(sorted(keys)) / hours, 1).sum())
    return exact + _ROOM_FOR_UNEVENNESS * max(exact - 1, 0)


def territories_of(keys: Sequence[str], owners: Ints, count: int) -> tuple[tuple[str, ...], ...]:
    territories: list[list[str]] = [[] for _ in range(count)]
    for key, owner in zip(keys, owners.tolist(), strict=True):
        territories[owner].append(key)
    return tuple(map(tuple, territories))


def too_heavy(keys: Sequence[str], hours: Floats, workloads: Floats) -> list[Notice]:
    """Names the blocks that take longer than their owner's workload, heaviest first."""
    heavy = sorted(np.flatnonzero(hours > workloads * (1 + 1e-6)).tolist(), key=lambda node: -hours[node])
    notices = [
        Notice(
            msg(
                "Block {key} alone takes {hours:.1f} h, more than a workload of {workload:.1f} h.",
                key=keys[node],
                hours=hours[node],
                workload=workloads[node],
            ),
            keys[node],
            _parts(hours[node] / workloads[node]),
        )
        for node in heavy[:_MOST_HEAVY_BLOCKS_NAMED]
    ]
    if rest := len(heavy) - len(notices):
        more = plural("{n} more block exceeds a workload.", "{n} more blocks exceed a workload.", rest)
        notices.append(Notice(more))
    return notices


def _parts(workloads: float) -> int:
    return int(np.ceil(workloads)) if workloads > 1 + _WORTH_DIVIDING else 1


@dataclass
class _Sharing:
    """`owners` begins with the locked blocks alone, and `divide` fills in the rest."""

    work: Fieldwork
    progress: Progress
    keys: list[str]
    owners: Ints
    shares: Floats
    held: Floats
    homes: Floats
    notices: list[Notice] = field(default_factory=list)
    slack: float = 1.0

    def __post_init__(self) -> None:
        self.hours = self.work.hours(self.keys)
        self.long_links = np.zeros(len(self.shares))
        """Each sharer's hours beyond those of their blocks, which allow for usual links only."""
        self.gaps = np.zeros(len(self.shares))
        self.pinned = np.unique(self.owners)

    def divide_by_team(self, teams: Ints) -> None:
        """First among the teams, as if each were one pollster, and then within each."""
        nodes, sharers = np.arange(len(self.keys)), np.arange(len(teams))
        if teams.max() + 1 in (1, len(teams)) or not self.keys:
            self.divide(nodes, sharers)
            return
        # A block that is more than a workload takes one member of its team, however much more it is.
        level = even_level(self.hours.sum(), self.shares, self.held)
        for _ in sharers:
            level = even_level(np.minimum(self.hours, level).sum(), self.shares, self.held)
        dwellings = dict(self.work.dwellings)
        for node in np.flatnonzero(self.hours > level):
            dwellings[self.keys[node]] *= level / self.hours[node]
        homes = [self.homes[(teams == team) & ~np.isnan(self.homes[:, 0])] for team in np.unique(teams)]
        among_teams = _Sharing(
            replace(self.work, dwellings=dwellings),
            self.progress,
            self.keys,
            owners=np.where(self.owners == NOBODY, NOBODY, teams[self.owners]),
            shares=np.bincount(teams, self.shares).astype(float),
            held=np.bincount(teams, np.minimum(self.held, level * self.shares)).astype(float),
            homes=np.array([own.mean(axis=0) if len(own) else np.full(2, np.nan) for own in homes]),
            slack=_SLACK_BETWEEN_TEAMS,
        )
        among_teams.divide(nodes, np.unique(teams))
        self.slack = _SLACK_IN_A_TEAM
        self._divide_apart(nodes, among_teams.owners, sharers, teams)

    def keep_at_home(self, sharers: Sequence[Sharer], teams: Ints) -> None:
        """Those who are alike trade territories, so that each keeps as much as possible of their own."""
        holders = {key: place for place, sharer in enumerate(sharers) for key in sharer.blocks}
        free = (self.held == 0) & ~np.isin(np.arange(len(sharers)), self.pinned)
        overlaps = Counter(zip(map(holders.get, self.keys), self.owners.tolist(), strict=True))
        kinds = list(zip(teams.tolist(), self.shares.tolist(), strict=True))
        places = np.arange(len(sharers))  # The territory that each has, as it was numbered at first.
        settled = ~free
        for (holder, territory), _ in overlaps.most_common():
            other = int(np.argmax(places == territory))
            if holder is not None and not settled[[holder, other]].any() and kinds[holder] == kinds[other]:
                places[[holder, other]], settled[holder] = places[[other, holder]], True
        self.owners = np.argsort(places)[self.owners]
        self.long_links, self.gaps = self.long_links[places], self.gaps[places]

    def divide(self, nodes: Ints, sharers: Ints) -> None:
        nodes, sharers = self._without_the_full(nodes, sharers)
        if not nodes.size:
            return
        self.progress.report(msg("Finding neighbouring blocks"))
        ground = self.work.survey([self.keys[node] for node in nodes], self.progress)
        banks = self._banks(ground, len(sharers))
        if banks.max() > 0:
            self._divide_apart(nodes, banks, sharers, self._posted(banks, nodes, sharers))
            self.notices.append(
                Notice(
                    msg(
                        "Barriers with no crossing part these blocks. "
                        "Each side has its own pollsters, so their hours may differ."
                    )
                )
            )
            return
        if apart := self._across_the_widest_gap(ground, nodes, sharers):
            sides, posts = apart
            self._divide_apart(nodes, sides, sharers, posts)
            return
        pins = np.where(self.owners[nodes] == NOBODY, NOBODY, np.searchsorted(sharers, self.owners[nodes]))
        terms = (self.shares[sharers], self.held[sharers], self.homes[sharers])
        keys = [self.keys[node] for node in nodes]
        if len(sharers) > 1:
            slack = min(self.slack, _SLACK_IN_SPRAWL) if ground.sprawls else self.slack
            partition = Partition(ground, *terms, pins, self.progress, slack=slack)
            owners, loads = checked(self.work, keys, partition, partition.draw())
        else:
            owners = np.zeros_like(nodes)
            loads = ground.loads(owners, 1)
        self.owners[nodes] = sharers[owners]
        self.long_links[sharers] += loads - np.bincount(owners, ground.hours, len(sharers))
        self.gaps[sharers] = ground.widest_gaps(owners, len(sharers))
        self.notices += cut_off(ground, keys, owners)

    def _divide_apart(self, nodes: Ints, parts: Ints, sharers: Ints, posts: Ints) -> None:
        for part in np.unique(parts):
            self.divide(nodes[parts == part], sharers[posts == part])

    def _across_the_widest_gap(self, ground: Ground, nodes: Ints, sharers: Ints) -> tuple[Ints, Ints] | None:
        """Each node's side and each sharer's, if keeping to one side is nearly as even as crossing over.

        Nobody's hours change by more than the crossing would take, beyond the usual room below the mean.
        """
        graph = ground.close
        edges = graph.spanning_edges(np.zeros_like(nodes))
        if len(sharers) < 2 or graph.gaps[edges].max(initial=0) < FAR_APART_M:
            return None
        widest = np.flatnonzero(edges)[-1]
        edges[widest] = False
        pieces = graph.with_edges(edges).pieces()
        sides = (pieces == pieces[graph.pairs[widest, 0]]).astype(np.int64)
        posts = self._posted(sides, nodes, sharers)
        pinned = self.owners[nodes] != NOBODY
        if (posts[np.searchsorted(sharers, self.owners[nodes[pinned]])] != sides[pinned]).any():
            return None
        hours, crossing = ground.loads(sides, 2), ground.hours_across(graph.gaps[widest])
        shares, held = self.shares[sharers], self.held[sharers]
        together = even_level(hours.sum() + crossing, shares, held)
        levels = [even_level(hours[side], shares[posts == side], held[posts == side]) for side in (0, 1)]
        too_much = max(levels) - together > min(crossing, self.slack * _PRICE_OF_KEEPING_APART * together)
        too_little = together - min(levels) > max(crossing, self.slack * UNDER * together)
        if too_much or too_little:
            return None
        # Those who are alike trade places, so that each goes to the side where their work is now.
        distances = np.linalg.norm(self.homes[sharers, None] - graph.middles(sides, 2), axis=2)
        leanings = np.nan_to_num(distances[:, 0] - distances[:, 1])
        free = ~np.isin(sharers, self.owners[nodes]) & (held == 0)
        for share in np.unique(shares[free]):
            alike = np.flatnonzero(free & (shares == share))
            posts[alike[np.argsort(leanings[alike], kind="stable")]] = np.sort(posts[alike])
        return sides, posts

    def _without_the_full(self, nodes: Ints, sharers: Ints) -> tuple[Ints, Ints]:
        """Gives away each block that is a workload in itself, and leaves out whoever has enough already."""
        while (free := nodes[self.owners[nodes] == NOBODY]).size:
            pinned = nodes[self.owners[nodes] != NOBODY]
            held = (self.held + np.bincount(self.owners[pinned], self.hours[pinned], len(self.held)))[sharers]
            workloads = self.shares[sharers] * even_level(self.hours[free].sum(), self.shares[sharers], held)
            room = workloads - held
            heaviest, taker = free[np.argmax(self.hours[free])], np.argmax(room)
            if len(sharers) == 1 or self.hours[heaviest] < room[taker] * (1 - 1e-9):
                sharers = sharers[room > 0]
                return nodes[np.isin(self.owners[nodes], [NOBODY, *sharers])], sharers
            self.owners[heaviest] = sharers[taker]
        return free, sharers

    @staticmethod
    def _banks(ground: Ground, sharers: int) -> Ints:
        """Numbers the parts that barriers seal off. One too small for a pollster goes with the nearest."""
        regions = np.unique(ground.close.pieces(), return_inverse=True)[1]
        hours = np.bincount(regions, ground.hours)
        largest = np.argsort(-hours, kind="stable")[:sharers]
        largest = largest[: max(1, (hours[largest] >= hours.sum() / sharers / 3).sum())]
        middles = ground.close.middles(regions, len(hours))
        banks = np.linalg.norm(middles[:, None] - middles[largest], axis=2).argmin(axis=1)
        banks[largest] = np.arange(len(largest))
        return banks[regions]

    def _posted(self, banks: Ints, nodes: Ints, sharers: Ints) -> Ints:
        """Each sharer's bank: that of their locked blocks, or else the one that is shortest of hands."""
        hours = np.bincount(banks, self.hours[nodes])
        posts = np.full(len(sharers), NOBODY)
        pinned = np.flatnonzero(self.owners[nodes] != NOBODY)
        posts[np.searchsorted(sharers, self.owners[nodes[pinned]])] = banks[pinned]
        if (posts == NOBODY).sum() < len(np.setdiff1d(banks, posts)):
            posts[:] = NOBODY
        for index in np.argsort(-self.shares[sharers], kind="stable"):
            if posts[index] == NOBODY:
                placed = posts != NOBODY
                hands = np.bincount(posts[placed], self.shares[sharers[placed]], len(hours))
                posts[index] = np.argmax(hours / (hands + 1e-9))
        return posts


def cut_off(ground: Ground, keys: Sequence[str], owners: Ints) -> list[Notice]:
    """Names a block of each part of a territory that its pollster cannot walk to."""
    regions = ground.close.pieces()
    parts, firsts, sizes = np.unique(
        np.column_stack([owners, regions]), axis=0, return_index=True, return_counts=True
    )
    order = np.lexsort((-sizes, parts[:, 0]))
    lesser = order[1:][parts[order[1:], 0] == parts[order[:-1], 0]]
    return [
        Notice(
            msg("Barriers cut off block {key} from the rest of its territory.", key=keys[node]), keys[node]
        )
        for node in firsts[lesser]
    ]
