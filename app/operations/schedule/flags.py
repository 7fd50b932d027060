"""The units that a supervisor should check."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from itertools import pairwise

from app.operations.schedule.calendar import as_of, present_day, working_days
from app.operations.schedule.fieldwork import stop_labels, work_done
from solver.messages import Message, msg, plural
from storage.project.records import Project, Status

_FAR_TIMES = 1.5
_REVISIT_DAYS = 3
_LONGEST_LEAP = 10


class Concern(StrEnum):
    FEWER = "fewer"
    MORE = "more"
    SKIPPED = "skipped"
    OVERDUE = "overdue"


CONCERN_NAMES = {
    Concern.FEWER: msg("Far fewer dwellings"),
    Concern.MORE: msg("Far more dwellings"),
    Concern.SKIPPED: msg("Skipped"),
    Concern.OVERDUE: msg("Overdue revisit"),
}


@dataclass(frozen=True, slots=True)
class Flag:
    concern: Concern
    detail: Message


def flags_of(project: Project, today: date | None = None) -> dict[str, Flag]:
    """By key, in order. A unit has one at most, as each concern goes with one status."""
    project, today = as_of(project, today) if today else project, today or present_day(project)
    found = dict((*_odd_counts(project), *_skipped(project), *_overdue(project, today)))
    return {key: found[key] for key in sorted(found.keys() & project.work.keys())}


def _odd_counts(project: Project) -> Iterator[tuple[str, Flag]]:
    for done in work_done(project):
        if done.comparable and done.found is not None:
            least, most = sorted((done.found, done.expected))
            # Small counts differ by that much by chance: the gap must also pass two Poisson deviations.
            if most >= _FAR_TIMES * least and most - least > 2 * math.sqrt(most):
                detail = msg(
                    "{found:,.0f} found, {expected:,.0f} expected", found=done.found, expected=done.expected
                )
                yield done.key, Flag(Concern.FEWER if done.found < done.expected else Concern.MORE, detail)


def _skipped(project: Project) -> Iterator[tuple[str, Flag]]:
    """Pending stops that come before one that was visited."""
    for number in project.assignments:
        labels = stop_labels(project, number)
        stops = list(labels)
        visited = [-1, *(n for n, key in enumerate(stops) if _was_visited(project, key, number))]
        # One stop far ahead was done out of turn. The walk has not passed all those before it.
        if len(visited) > 1 and visited[-1] - visited[-2] > _LONGEST_LEAP:
            visited.pop()
        for earlier, later in pairwise(visited):
            for key in stops[earlier + 1 : later]:
                if project.work[key].status is not Status.PENDING:
                    continue
                detail = msg(
                    "Stop {stop} is pending, and stop {later} was visited",
                    stop=labels[key],
                    later=labels[stops[later]],
                )
                yield key, Flag(Concern.SKIPPED, detail)


def _was_visited(project: Project, key: str, assignment: int) -> bool:
    """By the assignment's own pollster. What another did says nothing of their walk."""
    report = project.report_on(key)
    own = report is None or report.pollster in (None, project.assignments[assignment].pollster)
    return own and project.work[key].status is not Status.PENDING


def _overdue(project: Project, today: date) -> Iterator[tuple[str, Flag]]:
    calendar = working_days(project, today)
    for done in work_done(project):
        if done.key in project.work and project.work[done.key].status is Status.REVISIT:
            days = [each.day for each in done.by_worker]
            if done.key in project.revisits and project.work[done.key].revisit_after:
                # A planned one waits from when its sheet is printed.
                printed = [each.at.date() for each in project.sheets_by_key.get(done.key, ())]
                days.append(max((day for day in printed if day >= max(days)), default=today))
            waited = calendar.days_between(max(days if done.finished else [done.day]) + timedelta(1), today)
            if waited > _REVISIT_DAYS or today > calendar.deadline:
                detail = plural("Waiting for {n} working day", "Waiting for {n} working days", waited)
                yield done.key, Flag(Concern.OVERDUE, detail)
