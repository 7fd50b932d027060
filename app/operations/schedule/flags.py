"""The units that a supervisor should check."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from app.operations.schedule.calendar import as_of, present_day, working_days
from app.operations.schedule.fieldwork import work_done
from solver.messages import Message, msg, plural
from storage.project.records import Project, Status

_FAR_TIMES, _FAR_DWELLINGS = 1.5, 5
"""A count is far from the expected one when it is so by both measures."""
_REVISIT_DAYS = 3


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
    today = today or present_day(project)
    project = as_of(project, today)
    found = dict((*_odd_counts(project), *_skipped(project), *_overdue(project, today)))
    return {key: found[key] for key in sorted(found)}


def _odd_counts(project: Project) -> Iterator[tuple[str, Flag]]:
    for done in work_done(project):
        if done.comparable and done.found is not None:
            least, most = sorted((done.found, done.expected))
            if most >= _FAR_TIMES * least and most - least >= _FAR_DWELLINGS:
                detail = msg(
                    "{found:,.0f} found, {expected:,.0f} expected", found=done.found, expected=done.expected
                )
                yield done.key, Flag(Concern.FEWER if done.found < done.expected else Concern.MORE, detail)


def _skipped(project: Project) -> Iterator[tuple[str, Flag]]:
    """Pending stops that come before one that was visited."""
    for number in project.assignments:
        labels, reached = stop_labels(project, number), None
        for key in reversed(labels):
            if project.work[key].status is not Status.PENDING:
                reached = reached or labels[key]
            elif reached:
                detail = msg(
                    "Stop {stop} is pending, and stop {later} was visited", stop=labels[key], later=reached
                )
                yield key, Flag(Concern.SKIPPED, detail)


def stop_labels(project: Project, assignment: int) -> dict[str, str]:
    """The assignment's stops in the order of its paper, or of its route until that is printed."""
    if packet := project.packet_of(assignment):
        labels = {stop.unit: stop.label for stop in packet.stops}
    else:
        labels = route.labels if (route := project.stored_route(assignment)) else {}
    own = set(project.members[assignment])
    return {key: label for key, label in labels.items() if key in own}


def _overdue(project: Project, today: date) -> Iterator[tuple[str, Flag]]:
    calendar = working_days(project, today)
    for done in work_done(project):
        if project.work[done.key].status is Status.REVISIT:
            waited = calendar.days_between(done.day + timedelta(1), today)
            if waited > _REVISIT_DAYS or today > calendar.deadline:
                detail = plural("Waiting for {n} working day", "Waiting for {n} working days", waited)
                yield done.key, Flag(Concern.OVERDUE, detail)
