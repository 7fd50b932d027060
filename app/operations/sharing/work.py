"""A project's work and people, in the terms of the search for territories."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from app.operations.ground.dividing import MOST_STRETCHES, divide_block, stretches_of
from app.operations.pollsters import workload_share
from app.operations.sharing.drafts import UNEVEN
from solver.errors import InputError
from solver.progress import Progress
from solver.sharing import (
    USUAL_SHORTFALL,
    Division,
    Fieldwork,
    Sharer,
    rebalance,
)
from storage.project.records import Project, Status

_NEXT_ON_PAPER, _LAST_ON_PAPER, _UNPRINTED = 2.0, 0.6, 0.8
"""The reluctance to move a unit."""


def blocks_left(project: Project, pollster: int) -> tuple[str, ...]:
    return tuple(sorted(key for number in project.assignments_of(pollster) for key in project.left(number)))


def fieldwork(project: Project) -> Fieldwork:
    begun, settings = project.partly_done.items(), project.settings
    walked_m = {key: project.laps_m[key] * (1 - each.share_left) for key, each in begun if each.share_left}
    return Fieldwork(project.town, project.dwellings_left, settings.pace, settings.options, walked_m)


def sharers_of(project: Project, pollsters: Iterable[int]) -> list[Sharer]:
    return [
        Sharer(workload_share(project, number), blocks_left(project, number), project.pollsters[number].team)
        for number in pollsters
    ]


def evened(
    project: Project,
    sharers: Sequence[Sharer],
    handed: Mapping[str, str],
    progress: Progress | None,
    *,
    shortfall: float = USUAL_SHORTFALL,
    kept: Collection[str] = (),
) -> Division:
    """Locked, partly done and `kept` units stay, and what comes last on the paper moves first."""
    left = {key for key, work in project.work.items() if work.status is not Status.DONE}
    reluctance = dict.fromkeys(left, _UNPRINTED)
    for number in project.printed:
        if packet := project.packet_of(number):
            order = [stop.unit for stop in packet.stops if stop.unit in left]
            reluctance |= zip(
                order, np.linspace(_NEXT_ON_PAPER, _LAST_ON_PAPER, len(order)).tolist(), strict=True
            )
    return rebalance(
        fieldwork(project),
        sharers,
        handed,
        locked={*kept, *project.partly_done, *(key for key, work in project.work.items() if work.locked)},
        reluctance=reluctance,
        routes=filter(None, map(project.stored_route, sorted(project.assignments))),
        shortfall=shortfall,
        progress=progress,
    )


def parts_within(project: Project, key: str, fewest: int, workload: float) -> int:
    """The fewest stretches that each fit a workload, so that no two neighbours among them fit one person.

    Corners never cut a block evenly. One with too few of them gives what it can, which may be 1.
    """
    heaviest = {1: float(fieldwork(project).hours([key])[0])}
    for parts in (*range(fewest, min(2 * fewest, MOST_STRETCHES) + 1), *range(fewest - 1, 1, -1)):
        with suppress(InputError):
            cut = divide_block(project, key, parts)
            heaviest[parts] = fieldwork(cut).hours([each.key for each in stretches_of(cut, key)]).max()
            if heaviest[parts] <= workload * (1 + UNEVEN / 2) or parts < fewest:
                break
    return min(heaviest, key=lambda parts: (round(heaviest[parts], 3), parts))
