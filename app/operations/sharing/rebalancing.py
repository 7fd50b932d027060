"""Small corrections during the field work, so that everyone finishes together."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from app.operations.pollsters import add_pollsters, at_work, edit_pollster, in_team, workload_share
from app.operations.schedule.calendar import day_text
from app.operations.schedule.pace import MeasuredPace, measured_pace
from app.operations.sharing.drafts import Draft, left_locked, overloaded
from app.operations.sharing.proposals import Proposal, proposal_of, with_gains
from app.operations.sharing.work import blocks_left, evened, sharers_of
from solver.errors import InputError
from solver.messages import Language, Message, msg, plural
from solver.progress import Progress
from solver.sharing import Notice
from storage.project.records import Pollster, Project, next_id


def propose_rebalance(
    project: Project,
    *,
    add: Sequence[Pollster] = (),
    absent: Collection[int] = (),
    present: Collection[int] = (),
    progress: Progress | None = None,
) -> Proposal:
    """Evens out the finish dates at the measured paces, after these changes to the roster.

    Whoever is out, or has become a supervisor, hands over all that they have left but for locked units.
    """
    if not any(blocks_left(project, number) for number in project.pollsters):
        raise InputError(msg("No pollster has blocks left to do. Share out the blocks first."))
    if both := set(absent) & set(present):
        raise InputError(msg("{name} cannot be both out and back.", name=project.pollsters[min(both)].name))
    staffed = project
    for pollster in add:
        staffed = in_team(add_pollsters(staffed, pollster), next_id(staffed.pollsters))
    for number in (*absent, *present):
        staffed = edit_pollster(staffed, number, replace(staffed.pollsters[number], out=number in absent))
    pollsters = at_work(staffed)
    orphans = {
        key: pollster.team
        for number, pollster in staffed.pollsters.items()
        if number not in pollsters
        for key in blocks_left(staffed, number)
    }
    locked = {key for key in orphans if project.work[key].locked}
    shares = _measured_shares(staffed, pollsters, measured_pace(staffed))
    sharers = [
        replace(each, share=share) for each, share in zip(sharers_of(staffed, pollsters), shares, strict=True)
    ]
    division = evened(
        staffed, sharers, {key: team for key, team in orphans.items() if key not in locked}, progress
    )
    draft = Draft(staffed, pollsters, division, shares)
    notices = [
        *left_locked(locked),
        *_unattended(project),
        *(overloaded(draft, None) if any(division.hours) else ()),
    ]
    return proposal_of(msg("Even out the work"), project, with_gains(draft), draft, notices)


def describe_rebalance(proposal: Proposal, language: Language) -> list[Message]:
    """What it gains and what it costs."""
    if not proposal.moved:
        return [msg("Nothing is gained by moving blocks, so none moves.")]
    rows = proposal.workloads
    before, after = math.ceil(max(proposal.days(row)[0] for row in rows)), proposal.days_needed
    pace = measured_pace(proposal.after)
    if calendar := proposal.after.settings.calendar:
        was, now = (
            day_text(calendar.day_number(days, since=pace.next_day), language) for days in (before, after)
        )
        finish = msg("Expected finish: {before} → {after}.", before=was, after=now)
    else:
        finish = msg(
            "Working days until the last one finishes: {before} → {after}.", before=before, after=after
        )
    moves = plural(
        "{n} block changes hands, among {people} pollsters.",
        "{n} blocks change hands, among {people} pollsters.",
        len(proposal.moved),
        people=sum(row.changed for row in rows),
    )
    return [moves, finish, *proposal.paper_cost]


def _measured_shares(project: Project, pollsters: list[int], pace: MeasuredPace) -> tuple[float, ...]:
    """The planned work that each does in a day, as a share of a full day's."""
    planned = project.settings.pace
    interviews = planned.hours(0, sum(project.dwellings[key] for key in project.work))
    walking = planned.hours(sum(project.laps_m[key] for key in project.work), 0)

    def share(number: int) -> float:
        found = float(pace.counts.each[pace.places[number]])
        slowness = pace.factor_of(number) * (1 + (found - 1) * interviews / (interviews + walking or 1))
        # A share above 1 is a hope about someone's pace, which gives way to their reports.
        hope = max(project.pollsters[number].share, 1) if pace.spells[number] else 1
        return workload_share(project, number) / hope / slowness

    return tuple(map(share, pollsters))


def _unattended(project: Project) -> list[Notice]:
    keys = [key for number in (None, *project.assignments_of(None)) for key in project.left(number)]
    if not keys:
        return []
    message = plural(
        "{n} block has no pollster, and is left as it is. Share out gives it one.",
        "{n} blocks have no pollster, and are left as they are. Share out gives them one.",
        len(keys),
    )
    return [Notice(message, min(keys))]
