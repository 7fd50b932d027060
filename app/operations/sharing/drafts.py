"""A division of blocks among a team, and what the coordinator should know before accepting it."""

from dataclasses import dataclass

from solver.messages import msg, plural
from solver.sharing import Division, Notice
from storage.project.records import Project

UNEVEN = 0.05
"""A workload this far above the mean gets a warning."""
_MOST_NAMED = 5


@dataclass(frozen=True)
class Draft:
    staffed: Project
    pollsters: list[int]
    division: Division

    @property
    def even_hours(self) -> float:
        return sum(self.division.hours) / sum(self.staffed.pollsters[each].share for each in self.pollsters)

    @property
    def heaviest(self) -> tuple[float, int]:
        """The most hours for a full share, and whose they are. A lone block has a warning of its own."""
        loads = zip(self.pollsters, self.division.hours, self.division.territories, strict=True)
        return max(
            (hours / self.staffed.pollsters[pollster].share * (len(territory) > 1), pollster)
            for pollster, hours, territory in loads
        )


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
