"""How each pollster, each team and the whole stand on a day, and when they will finish."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from app.operations.schedule.fieldwork import is_staffed, work_done, workers_of
from app.operations.schedule.flags import stop_labels
from app.operations.schedule.pace import MeasuredPace, measured_pace
from app.operations.summary import Figures, dwellings_text, figures_of, guessed_counts, uncounted_units
from solver.forecast import Backlog, Forecast, Span
from storage.project.records import Project, Status

_DAY = timedelta(1)
_MOST_OF_A_UNIT = 0.9
"""A unit that was not reported is not finished, however long it has taken."""


@dataclass(frozen=True, slots=True)
class Finish:
    day: date
    days_late: int
    """Working days after the deadline. Negative when early."""
    between: tuple[date, date] | None = None
    """The range. There is none for what is over, nor until the reports show a pace."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Line:
    """Of a pollster, a team or the whole."""

    name: str = ""
    team: str = ""
    out: bool = False
    keys: Sequence[str]
    figures: Figures
    expected: float | None
    """Dwellings, in all the units. None if none has a count or an estimate."""
    expected_text: str
    found: float | None
    """None until a sheet gives a count."""
    compared: tuple[float, float]
    """The dwellings expected and found, in the finished units of which both are known."""
    dwellings_per_day: float | None
    finish: Finish | None
    """None without a calendar, or without anyone to do the work."""
    last_report: date | None

    @property
    def is_late(self) -> bool:
        return self.finish is not None and self.finish.days_late > 0


class Outlook:
    """Reports that are later than `today` are left out. `known` spares working out assignments' figures."""

    def __init__(
        self, project: Project, today: date | None = None, known: Mapping[int, Figures] | None = None
    ) -> None:
        self.pace: MeasuredPace = measured_pace(project, today)
        known = known if known and self.pace.project is project else {}
        self.project = project = self.pace.project
        self.today, self.calendar = self.pace.today, project.settings.calendar
        self._done = {each.key: each for each in work_done(project)}
        self._figures = {n: known.get(n or 0) or figures_of(project, n) for n in project.members}
        self._own: dict[int | None, list[int | None]] = defaultdict(list)
        for assignment, worker in workers_of(project).items():
            self._own[worker].append(assignment)
        people = project.pollsters if is_staffed(project) else {}
        self._out = {number for number, each in people.items() if each.out}
        idle = {number for number, each in people.items() if each.supervises and not self._keys([number])}
        workers = [worker for worker in self.pace.places if worker not in idle]
        backlogs = [self._backlog(worker) for worker in self.pace.places]
        self._forecast = Forecast(backlogs, self.pace.paces, self.pace.counts)

        self.workers = {
            worker: self._line(
                [worker], (people or project.assignments)[worker].name, self.pace.teams[worker]
            )
            for worker in workers
        }
        """By pollster or, while no assignment has one, by assignment."""
        members = defaultdict(list)
        for worker in workers:
            members[self.pace.teams[worker]].append(worker)
        self.teams = {team: self._line(own, team, team) for team, own in members.items() if team}
        self.total = self._line([*workers, None])
        self.unattended = self._sum([None, *self._out])
        """What is with nobody, or with someone who is out. Whoever ends first is taken to do it."""
        self.evened = self._finish([*workers, None], evened=True)
        """If the work were shared again so that all end at once."""

    def _keys(self, workers: Iterable[int | None]) -> list[str]:
        return [key for worker in workers for own in self._own[worker] for key in self.project.members[own]]

    def _sum(self, workers: Iterable[int | None]) -> Figures:
        return sum((self._figures[own] for worker in workers for own in self._own[worker]), Figures())

    def _line(self, workers: Sequence[int | None], name: str = "", team: str = "") -> Line:
        project, keys = self.project, self._keys(workers)
        done = [self._done[key] for key in keys if key in self._done]
        counts = [each.found for each in done if each.found is not None]
        compared = [each for each in done if each.comparable]
        expected = sum(project.dwellings[key] for key in keys)
        guessed, uncounted = (
            len(each(project).intersection(keys)) for each in (guessed_counts, uncounted_units)
        )
        present = self._present(workers)
        paces = [pace for worker in present if (pace := self.pace.dwellings_per_day(worker)) is not None]
        reported = (each.day for worker in workers if worker is not None for each in self.pace.done[worker])
        return Line(
            name=name,
            team=team,
            out=bool(name) and not present,
            keys=keys,
            figures=self._sum(workers),
            expected=None if uncounted == len(keys) > 0 else expected,
            expected_text=dwellings_text(expected, len(keys), guessed, uncounted),
            found=sum(counts) if counts else None,
            compared=(sum(each.expected for each in compared), sum(each.found or 0 for each in compared)),
            dwellings_per_day=sum(paces) if paces else None,
            finish=self._finish(workers),
            last_report=max(reported, default=None),
        )

    def _present(self, workers: Iterable[int | None]) -> list[int]:
        return [worker for worker in workers if worker is not None and worker not in self._out]

    def _finish(self, workers: Sequence[int | None], *, evened: bool = False) -> Finish | None:
        calendar, pace, present = self.calendar, self.pace, self._present(workers)
        if calendar is None or not present:
            return None
        if not self._sum(workers).left.blocks:
            last = max(
                (self._done[key].day for key in self._keys(workers) if key in self._done), default=None
            )
            return last and Finish(last, calendar.days_late(last))
        travel, interviews = self._hours_left(set(workers).difference(present))
        span = (self._forecast.evened if evened else self._forecast.together)(
            [pace.places[worker] for worker in present],
            [pace.day_hours[worker] for worker in present],
            travel + interviews * pace.found_ratio,
        )
        if not pace.is_measured and not evened:
            # The plan's days, as the sheets cut them: a little of a day may be left unused.
            planned = max(self._planned_days(worker) for worker in present)
            span = Span(max(span.likely, planned), 0, 0)
        day, soonest, latest = (
            calendar.day_number(max(1, math.ceil(days - 1e-6)), since=pace.next_day) for days in span
        )
        return Finish(day, calendar.days_late(day), (soonest, latest) if pace.is_measured else None)

    def _planned_days(self, worker: int) -> int:
        return max((self._figures[own].left.days for own in self._own[worker]), default=0)

    def _hours_left(self, workers: Iterable[int | None]) -> tuple[float, float]:
        """Of travel and of interviews, as planned."""
        left, pace = self._sum(workers).left, self.project.settings.pace
        interviews = pace.hours(0, left.dwellings)
        unforeseen = pace.hours(0, left.uncounted_blocks * self.pace.found_where_uncounted)
        return left.hours - interviews, interviews + unforeseen

    def _backlog(self, worker: int) -> Backlog:
        project, pace = self.project, self.pace
        left = [key for own in self._own[worker] for key in project.left(own)]
        if not left:
            return Backlog()
        travel, interviews = (hours / pace.day_hours[worker] for hours in self._hours_left([worker]))
        counts = [project.dwellings_left[key] + 1 for key in left]
        lumpiness = sum(count**2 for count in counts) / sum(counts) ** 2
        last = max((each.day for each in pace.done[worker]), default=None)
        if last is None or not pace.is_measured:
            return Backlog(travel, interviews, lumpiness)
        # Sheets tell of whole units, so the time since the last one has gone into the next.
        stops = (key for own in self._own[worker] if own for key in stop_labels(project, own))
        next_key = next((key for key in stops if project.work[key].status is not Status.DONE), left[0])
        hours = pace.unit_hours(next_key, project.dwellings_left[next_key]) * pace.factors[worker]
        needed = hours / pace.day_hours[worker]
        since = pace.calendar.days_between(max(last + _DAY, pace.calendar.start), pace.next_day - _DAY)
        head_start = min(since, _MOST_OF_A_UNIT * needed)
        return Backlog(travel, interviews, lumpiness, head_start, max(0, since - 2 * needed))
