"""Sharing out work. Each operation makes a proposal, which changes nothing until it is accepted."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count as numbers
from itertools import islice

from app.operations.assignments import (
    delete_assignments,
    reassign_to_pollster,
)
from app.operations.desk import Desk
from app.operations.edit import Edit
from app.operations.lookup import check_blocks
from app.operations.pollsters import add_pollsters, edit_pollster
from app.operations.sharing.assignments import with_territories, without_emptied
from app.operations.sharing.drafts import UNEVEN, Draft, in_pieces, left_locked, overloaded
from app.operations.summary import summarise
from solver.errors import InputError
from solver.messages import Language, Message, msg
from solver.progress import Progress
from solver.sharing import (
    USUAL_LEEWAY,
    Division,
    Fieldwork,
    Notice,
    Sharer,
    hand_over,
    share_out,
    workloads_in,
)
from storage.project.records import Pollster, Project, Status, next_id

_MOST_ENLARGEMENTS = 3


@dataclass(frozen=True, slots=True)
class Headcount:
    """So many pollsters. Those of the roster who are free come first, and the rest are made up."""

    pollsters: int
    language: Language
    """Of the made-up names."""


@dataclass(frozen=True, slots=True)
class TargetHours:
    """As many pollsters as it takes for none to exceed this full workload, chosen as for a `Headcount`."""

    hours: float
    language: Language


Team = Sequence[int] | Headcount | TargetHours
"""Who shares the work. A sequence holds pollsters' ids."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Workload:
    """What one pollster has left to do, before and after. The hours after are an estimate."""

    pollster: int
    share: float
    takes_part: bool
    """False for someone who only loses blocks."""
    blocks_before: int
    blocks_after: int
    hours_before: float
    hours_after: float
    changed: bool


@dataclass(frozen=True, kw_only=True)
class Proposal:
    label: Message
    before: Project
    after: Project
    workloads: tuple[Workload, ...]
    """Of everyone who takes part or loses blocks."""
    notices: tuple[Notice, ...]

    @property
    def even_hours(self) -> float:
        """The full workload if those who take part had exactly their share."""
        team = [workload for workload in self.workloads if workload.takes_part]
        return sum(each.hours_after for each in team) / sum(each.share for each in team) if team else 0.0

    @cached_property
    def moved(self) -> dict[str, int | None]:
        """The blocks that change hands, each with the pollster who had it."""
        before, after = _pollsters_by_block(self.before), _pollsters_by_block(self.after)
        return {key: pollster for key, pollster in before.items() if after[key] != pollster}


def accept(desk: Desk, proposal: Proposal) -> None:
    """One edit, and one step of undo. Routes solved since the proposal was made are kept."""

    def adopt(project: Project) -> Project:
        before, after = proposal.before, proposal.after
        if (project.work, project.assignments, project.pollsters) != (
            before.work,
            before.assignments,
            before.pollsters,
        ):
            raise InputError(msg("The project has changed since this preview was made. Look at the new one."))
        project = delete_assignments(project, before.assignments.keys() - after.assignments.keys())
        return replace(project, work=after.work, assignments=after.assignments, pollsters=after.pollsters)

    desk.apply(Edit(adopt, proposal.label, imports=False))


def propose_sharing(
    project: Project, team: Team, keys: Iterable[str] | None = None, progress: Progress | None = None
) -> Proposal:
    """Gives each of the team one territory of these blocks, or of all. Blocks that are done stay put."""
    chosen = {
        key
        for key in (project.work if keys is None else check_blocks(project, keys))
        if project.work[key].status is not Status.DONE
    }
    if not chosen:
        raise InputError(msg("None of these blocks is left to do."))
    locked = {key for key in chosen if project.work[key].locked}
    target = team.hours if isinstance(team, TargetHours) else None

    def divide(team: Sequence[int] | Headcount) -> Draft:
        staffed, pollsters = _staffed(project, team, chosen)
        sharers = _sharers(staffed, pollsters)
        division = share_out(
            _fieldwork(project), chosen, sharers, locked=locked, full_workload=target, progress=progress
        )
        return Draft(staffed, pollsters, division)

    draft = _within_target(project, chosen, team, divide) if isinstance(team, TargetHours) else divide(team)
    territories = draft.division.territories
    after = with_territories(draft.staffed, dict(zip(draft.pollsters, territories, strict=True)))
    notices = [*left_locked(locked.difference(*territories)), *overloaded(draft, target), *in_pieces(draft)]
    return _proposal(msg("Share out blocks"), project, after, draft.pollsters, draft.division, notices)


def propose_handover(
    project: Project,
    absent: int,
    *,
    pass_on: bool = True,
    leeway: float = USUAL_LEEWAY,
    progress: Progress | None = None,
) -> Proposal:
    """Marks a pollster as out, and gives their blocks to neighbours, who may `pass_on` some of theirs."""
    others = [
        number for number, pollster in project.pollsters.items() if number != absent and not pollster.out
    ]
    locked = {key for key, work in project.work.items() if work.locked}
    theirs = set(blocks_left(project, absent))
    after = edit_pollster(project, absent, replace(project.pollsters[absent], out=True))
    sharers = _sharers(project, others)
    division = hand_over(
        _fieldwork(project),
        theirs - locked,
        sharers,
        locked=locked,
        pass_on=pass_on,
        leeway=leeway,
        progress=progress,
    )
    for pollster, sharer, territory in zip(others, sharers, division.territories, strict=True):
        if gained := set(territory).difference(sharer.blocks):
            after = reassign_to_pollster(after, sorted(gained), pollster)
    after = without_emptied(project, after)
    return _proposal(msg("Hand over blocks"), project, after, others, division, left_locked(theirs & locked))


def parts_to_split_off(
    project: Project, assignment: int, parts: int, progress: Progress | None = None
) -> list[tuple[str, ...]]:
    """For `split_assignment`: all but one of so many even parts. The one that stays has the locked blocks."""
    keys = project.left(assignment)
    locked = {key for key in keys if project.work[key].locked}
    sharers = [Sharer(blocks=keys), *[Sharer()] * (parts - 1)]
    division = share_out(_fieldwork(project), keys, sharers, locked=locked, progress=progress)
    if not 1 < parts <= len(keys) or not any(division.territories[1:]):
        raise InputError(msg("This assignment has too few blocks left to split it in {parts}.", parts=parts))
    return [part for part in division.territories[1:] if part]


def blocks_left(project: Project, pollster: int) -> tuple[str, ...]:
    return tuple(sorted(key for number in project.assignments_of(pollster) for key in project.left(number)))


def blocks_at_work(project: Project) -> dict[int, tuple[str, ...]]:
    """What is left for each pollster who is not out."""
    present = (number for number, pollster in project.pollsters.items() if not pollster.out)
    return {number: blocks_left(project, number) for number in present}


def _fieldwork(project: Project) -> Fieldwork:
    settings = project.settings
    return Fieldwork(project.town, project.cartography.dwellings, settings.pace, settings.options)


def _sharers(project: Project, pollsters: Iterable[int]) -> list[Sharer]:
    return [Sharer(project.pollsters[number].share, blocks_left(project, number)) for number in pollsters]


def _pollsters_by_block(project: Project) -> dict[str, int | None]:
    holders = {number: assignment.pollster for number, assignment in project.assignments.items()}
    return {
        key: None if work.assignment is None else holders[work.assignment]
        for key, work in project.work.items()
    }


def _free_pollsters(project: Project, keys: set[str]) -> list[int]:
    """Those with no work elsewhere. Whoever has blocks here goes first, before the idle."""
    left = blocks_at_work(project)
    return sorted((number for number in left if keys.issuperset(left[number])), key=lambda n: not left[n])


def _staffed(project: Project, team: Sequence[int] | Headcount, keys: set[str]) -> tuple[Project, list[int]]:
    """The team's ids, and the project with any pollsters that had to be made up."""
    if not isinstance(team, Headcount):
        return project, list(dict.fromkeys(team))
    free, wanted = _free_pollsters(project, keys), team.pollsters
    if not 1 <= wanted <= len(keys):
        raise InputError(
            msg(
                "The number of pollsters must be between 1 and the number of blocks, {blocks}.",
                blocks=len(keys),
            )
        )
    taken = {pollster.name.casefold() for pollster in project.pollsters.values()}
    # Padded, so that the sheets' files sort in order.
    padded = (str(number).zfill(len(str(wanted))) for number in numbers(1))
    names = (team.language(msg("Pollster {number}", number=number)) for number in padded)
    new = [
        *islice(
            (Pollster(name) for name in names if name.casefold() not in taken), max(wanted - len(free), 0)
        )
    ]
    first = next_id(project.pollsters)
    return add_pollsters(project, *new), [*sorted(free[:wanted]), *range(first, first + len(new))]


def _within_target(
    project: Project, keys: set[str], target: TargetHours, divide: Callable[[Headcount], Draft]
) -> Draft:
    """Begins with as many pollsters as the hours call for, and adds more while that helps."""
    free = _free_pollsters(project, keys)
    missing, people = workloads_in(_fieldwork(project), keys, target.hours), 0
    while missing > 0 and people < len(keys):
        missing -= project.pollsters[free[people]].share if people < len(free) else 1
        people += 1
    best = draft = divide(Headcount(people, target.language))
    for _ in range(_MOST_ENLARGEMENTS):
        excess = draft.heaviest[0] / target.hours - 1
        if excess <= 0 or people == len(keys):
            break
        people = min(people + math.ceil(people * min(excess, UNEVEN)), len(keys))
        draft = divide(Headcount(people, target.language))
        if draft.heaviest[0] < best.heaviest[0]:
            best = draft
    return best


def _proposal(
    label: Message,
    before: Project,
    after: Project,
    team: list[int],
    division: Division,
    notices: list[Notice],
) -> Proposal:
    old, new = summarise(before).pollsters, summarise(after).pollsters
    estimates = dict(zip(team, division.hours, strict=True))
    workloads = []
    for pollster in after.pollsters:
        had, has = blocks_left(before, pollster), blocks_left(after, pollster)
        hours = old[pollster].left.hours if had else 0.0
        if had != has or pollster in estimates:
            workloads.append(
                Workload(
                    pollster=pollster,
                    share=after.pollsters[pollster].share,
                    takes_part=pollster in estimates,
                    blocks_before=len(had),
                    blocks_after=len(has),
                    hours_before=hours,
                    hours_after=hours if had == has else estimates.get(pollster, new[pollster].left.hours),
                    changed=had != has,
                )
            )
    return Proposal(
        label=label,
        before=before,
        after=after,
        workloads=tuple(workloads),
        notices=(*division.notices, *notices),
    )
