"""What would mend a late finish. Each promise is the forecast of the project that following it gives."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

from app.operations.pollsters import at_work
from app.operations.schedule.outlook import Finish, Outlook
from app.operations.sharing.rebalancing import capacities, propose_rebalance
from app.operations.sharing.work import blocks_left
from solver.progress import Progress
from storage.project.records import Pollster

_MOST_TRIES = 4
_MOST_TIMES_THE_STAFF = 3
_SLACK = 1.04
"""Evening out leaves the last one about this far above the mean."""


@dataclass(frozen=True, slots=True)
class Reinforcement:
    """So many full-time newcomers in no team, with the work evened out among everyone."""

    people: int
    first_day: date
    finish: Finish


@dataclass(frozen=True, slots=True)
class Remedies:
    evened: Finish | None = None
    """After evening out, if that ends sooner."""
    reinforcement: Reinforcement | None = None
    """One that meets the deadline, where evening out alone does not."""
    people_would_not_help: bool = False


def remedies_for(outlook: Outlook, progress: Progress | None = None) -> Remedies:
    """Try evening out, and then more people. It takes seconds, but only if the work would end late."""
    project, finish = outlook.project, outlook.finish
    has_work = any(blocks_left(project, number) for number in project.pollsters)
    if not (finish and finish.days_late > 0 and has_work and at_work(project)):
        return Remedies()
    evened = propose_rebalance(project, today=outlook.given_day, progress=progress).finishes[1]
    evened = evened if evened and evened.day < finish.day else None
    if evened and evened.days_late <= 0:
        return Remedies(evened)
    more = _reinforcement(outlook, progress)
    return Remedies(evened, more, people_would_not_help=more is None)


def _reinforcement(outlook: Outlook, progress: Progress | None) -> Reinforcement | None:
    project, calendar, staff = outlook.project, outlook.pace.calendar, at_work(outlook.project)
    first_day = calendar.day_number(1, since=outlook.today + timedelta(1))
    if not (days := calendar.days_left(first_day)):
        return None
    held = [key for number in project.pollsters for key in blocks_left(project, number)]
    lacking = _SLACK * sum(outlook.hours_of(held))
    lacking -= sum(capacities(outlook, staff, calendar.days_left(outlook.pace.next_day)))
    people = max(math.ceil(lacking / (days * outlook.pace.hours_a_day(None))), 1)
    for _ in range(_MOST_TRIES):
        if people > min(_MOST_TIMES_THE_STAFF * len(staff), len(held)):
            break
        newcomers = [Pollster(str(number)) for number in range(people)]
        finish = propose_rebalance(
            project, add=newcomers, first_day=first_day, today=outlook.given_day, progress=progress
        ).finishes[1]
        if finish and finish.days_late <= 0:
            return Reinforcement(people, first_day, finish)
        people += 1 + (len(staff) + people) // 25
    return None
