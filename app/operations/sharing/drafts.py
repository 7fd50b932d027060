"""A division of blocks among some pollsters, and what the coordinator should know before accepting it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from app.operations.pollsters import workload_share
from solver.messages import msg, plural
from solver.sharing import Division, Notice
from storage.project.records import Project

UNEVEN = 0.05
"""A workload this far above the mean gets a warning."""
_MOST_NAMED = 5
_TOLERATED_SPREAD = 1.25


@dataclass(frozen=True)
class Draft:
    staffed: Project
    pollsters: list[int]
    division: Division
    shares: tuple[float, ...] = ()
    """Where they are measured, and so not those of the roster."""

    def share(self, pollster: int) -> float:
        if self.shares and pollster in self.pollsters:
            return self.shares[self.pollsters.index(pollster)]
        return workload_share(self.staffed, pollster)

    @property
    def even_hours(self) -> float:
        return sum(self.division.hours) / sum(map(self.share, self.pollsters))

    @property
    def heaviest(self) -> tuple[float, int]:
        """The most hours for a full share, and whose they are. A lone block has a warning of its own."""
        loads = zip(self.pollsters, self.division.hours, self.division.territories, strict=True)
        return max(
            (hours / self.share(pollster) * (len(territory) > 1), pollster)
            for pollster, hours, territory in loads
        )


def is_nearly_as_good(draft: Draft, other: Draft) -> bool:
    """As even as the other or even enough, with territories and teams that are not much more spread out."""
    excess, other_excess = (each.heaviest[0] / each.even_hours - 1 for each in (draft, other))
    teams = [draft.staffed.pollsters[pollster].team for pollster in draft.pollsters]
    return excess <= max(UNEVEN, other_excess) and all(
        _spread_m(draft, groups) <= _TOLERATED_SPREAD * _spread_m(other, groups)
        for groups in (draft.pollsters, teams)
    )


def _spread_m(draft: Draft, groups: Sequence[int] | Sequence[str]) -> float:
    """The mean distance from a unit to the middle of its pollster's group."""
    units, territories = draft.staffed.town.units, draft.division.territories
    centres = shapely.get_coordinates(
        shapely.centroid([units[key].shape for keys in territories for key in keys])
    )
    labels = np.repeat(groups, [len(keys) for keys in territories])
    members = (centres[labels == label] for label in np.unique(labels))
    return float(np.concatenate([np.hypot(*(own - own.mean(axis=0)).T) for own in members]).mean())


def left_locked(keys: set[str]) -> list[Notice]:
    if not keys:
        return []
    message = plural(
        "Block {key} is locked and stays where it is.",
        "{n} locked blocks stay where they are, among them {key}.",
        len(keys),
        key=min(keys),
    )
    return [Notice(message, min(keys))]


def overloaded(draft: Draft, target: float | None) -> list[Notice]:
    heaviest, pollster = draft.heaviest
    name, limit = draft.staffed.pollsters[pollster].name, target or draft.even_hours
    excess = heaviest / limit - 1
    if target and excess > 0:
        return [Notice(msg("{name} ends {excess:.1%} above the workload.", name=name, excess=excess))]
    if excess > UNEVEN:
        message = msg(
            "{name} ends {excess:.0%} above the mean. Large or locked blocks, "
            "barriers or work elsewhere can cause this.",
            name=name,
            excess=excess,
        )
        return [Notice(message)]
    return []


def in_pieces(draft: Draft) -> list[Notice]:
    """Names those whose territory spans wide open ground, the widest first."""
    gaps = draft.division.far_apart
    notices = [
        Notice(
            msg(
                "{name} gets blocks in separate places, {km:.1f} km apart.",
                name=draft.staffed.pollsters[draft.pollsters[place]].name,
                km=gaps[place] / 1000,
            ),
            draft.division.territories[place][0],
        )
        for place in sorted(gaps, key=lambda place: -gaps[place])[:_MOST_NAMED]
    ]
    if rest := len(gaps) - len(notices):
        more = plural(
            "{n} more pollster gets blocks in separate places.",
            "{n} more pollsters get blocks in separate places.",
            rest,
        )
        notices.append(Notice(more))
    return notices
