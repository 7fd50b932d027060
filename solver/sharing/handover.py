"""Handing the blocks of a pollster who is out to those around them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from solver.sharing.balancing import Balance, settle
from solver.sharing.bisection import bisect
from solver.sharing.graph import NOBODY
from solver.sharing.ground import Fieldwork, Ground, even_level
from solver.sharing.territories import Division, Sharer, cut_off, territories_of, too_heavy

USUAL_LEEWAY = 0.04

_MOST_HELPERS = 48
"""Work is not passed on beyond the nearest so many pollsters."""
_OVER_HELPERS = 0.015
"""Where the helpers alone cannot keep within the leeway, how far above their own mean they may end."""
_MOVE_COST = 4.0
_DRAFTS = 3


def hand_over(
    work: Fieldwork,
    keys: Iterable[str],
    sharers: Sequence[Sharer],
    *,
    locked: Collection[str] = (),
    pass_on: bool = True,
    leeway: float = USUAL_LEEWAY,
    progress: Progress | None = None,
    team: str = "",
) -> Division:
    """Each sharer's blocks after they have taken over these.

    With `pass_on`, the neighbours pass a few of their own blocks to those beyond, unless they are locked,
    until nobody who gains work is more than the `leeway` above an even workload. The blocks tend to stay
    within their `team`.
    """
    progress = progress or Progress()
    handed = sorted(set(keys))
    territories = [tuple(sorted(sharer.blocks)) for sharer in sharers]
    held = np.array([work.hours(blocks).sum() for blocks in territories], dtype=float)
    if not handed:
        return Division(tuple(territories), tuple(held.tolist()))
    if not sharers:
        raise InputError(msg("There is no other pollster to take the blocks. Add one first."))
    progress.report(msg("Finding neighbouring blocks"))
    # Someone with nothing left can go anywhere, so they count as the nearest.
    offsets = np.array([work.middle(blocks) for blocks in territories]) - work.middle(handed)
    helpers = np.sort(np.argsort(np.nan_to_num(np.hypot(*offsets.T)), kind="stable")[:_MOST_HELPERS])
    nodes = sorted(
        [
            *((key, NOBODY) for key in handed),
            *((key, place) for place, index in enumerate(helpers) for key in territories[index]),
        ]
    )
    all_keys, before = [key for key, _ in nodes], np.array([owner for _, owner in nodes])
    ground = work.survey(all_keys, progress)

    shares = np.array([sharer.share for sharer in sharers], dtype=float)
    loads = ground.loads(before + 1, len(helpers) + 1)
    hours, held[helpers] = loads[0], loads[1:]
    takers = takers_of(ground, before, len(helpers))
    working = helpers if pass_on else helpers[takers]
    level = even_level(hours, shares[working], held[working])
    ceiling = max(level * (1 + _OVER_HELPERS), even_level(hours, shares, held) * (1 + leeway))
    stays = set(locked) if pass_on else set(all_keys)
    problem = Balance(
        ground=ground,
        least=np.zeros(len(helpers)),
        most=np.maximum(held, shares * ceiling)[helpers],
        workloads=shares[helpers] * level,
        before=before,
        locked=np.array([key in stays for key in all_keys]) & (before != NOBODY),
        move_cost=_MOVE_COST,
        pull=0.1,
    )
    problem = within_teams(problem, [sharers[index].team for index in helpers], [team] * len(all_keys))
    owners = _best_draft(problem, takers, held[helpers], progress)

    for index, blocks in zip(helpers, territories_of(all_keys, owners, len(helpers)), strict=True):
        territories[index] = blocks
    held[helpers] = problem.loads(owners)
    heavy = too_heavy(all_keys, ground.hours * (before == NOBODY), problem.workloads[owners])
    return Division(tuple(territories), tuple(held.tolist()), (*heavy, *cut_off(ground, all_keys, owners)))


def within_teams(problem: Balance, teams: Sequence[str], origins: Sequence[str]) -> Balance:
    """Makes it cost more to leave a team. `origins` has the team of each unit that has no owner."""
    if len(set(teams)) < 2:
        return problem
    numbers = np.unique([*teams, *origins], return_inverse=True)[1]
    own, handed = numbers[: len(teams)], numbers[len(teams) :]
    return replace(
        problem, teams=own, teams_before=np.where(problem.before == NOBODY, handed, own[problem.before])
    )


def takers_of(ground: Ground, before: Ints, count: int) -> Bools:
    """Those next to the handed blocks and those with nothing left, or else everyone."""
    beside = np.isin(np.arange(count), before[ground.close.neighbours_of(before == NOBODY)])
    takers = beside | ~np.isin(np.arange(count), before)
    return takers if takers.any() else ~takers


def _best_draft(problem: Balance, takers: Bools, held: Floats, progress: Progress) -> Ints:
    random = np.random.default_rng(0)
    drafts = []
    for done in range(_DRAFTS):
        progress.report(msg("Evening out the workloads"), done, _DRAFTS)
        drafts.append(
            settle(problem, dealt_out(problem, takers, held, random.random(), progress), random, progress)
        )
    return min(drafts, key=problem.cost)


def dealt_out(problem: Balance, takers: Bools, held: Floats, turn: float, progress: Progress) -> Ints:
    """Cuts the handed blocks among the takers, each part on its taker's side and sized to their room."""
    graph, hours, before = problem.ground.close, problem.ground.weights, problem.before
    handed = before == NOBODY
    level = even_level(hours[handed].sum(), problem.workloads[takers], held[takers])
    room = (level * problem.workloads - held) * takers
    chosen = np.argsort(-room, kind="stable")[: min((room > 0).sum(), handed.sum())]
    idle = ~np.isin(np.arange(problem.count), before)
    homes = np.where(idle[:, None], np.nan, graph.middles(before + 1, problem.count + 1)[1:])
    owners = before.copy()
    owners[handed] = chosen[
        bisect(graph.of_nodes(handed), hours[handed], room[chosen], homes[chosen], turn, progress)
    ]
    return graph.mended(owners, ~handed | (graph.largest_pieces(owners) & idle[owners]))
