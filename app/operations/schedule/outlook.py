"""How each pollster, each team and the whole stand on a day, and when they will finish."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from app.operations.schedule.calendar import day_text
from app.operations.schedule.fieldwork import Done, is_staffed, work_done, workers_of
from app.operations.schedule.pace import MeasuredPace, measured_pace
from app.operations.summary import Figures, dwellings_text, figures_of, guessed_counts, uncounted_units
from solver.forecast import Backlog, Forecast
from solver.messages import Language, Message, msg
from storage.project.records import Project


@dataclass(frozen=True, slots=True)
class Finish:
    day: date
    days_late: int
    """Working days after the deadline. Negative when early."""
    between: tuple[date, date] | None = None
    """The range. There is none for what is over, nor until the reports show a pace."""

    def range_in_words(self, say: Language) -> Message:
        """For work that is not over."""
        if self.between is None:
            return msg("No report shows a pace yet, so this rests on the planned one.")
        first, last = (
            day_text(day, say, year=self.between[0].year < self.between[1].year) for day in self.between
        )
        if first == last:
            return msg("8 times in 10, it would end on that very day.")
        return msg("8 times in 10, it would end between {first} and {last}.", first=first, last=last)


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
    def gap(self) -> float | None:
        """How many more were found than expected, as a share."""
        expected, found = self.compared
        return found / expected - 1 if expected else None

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
        worked = {portion.worker for whole in self._done.values() for portion in whole.by_worker}
        self._gone = [number for number in project.former_pollsters if people and number in worked]
        """Those who were removed keep what they found."""
        self._out.update(self._gone)
        idle = {
            number
            for number, each in people.items()
            if each.supervises and not self._keys([number]) and not self.pace.done[number]
        }
        self._names = {n: (people or project.assignments)[n].name for n in self.pace.places if n not in idle}
        backlogs = [self._backlog(worker) for worker in self.pace.places]
        self._forecast = Forecast(backlogs, self.pace.paces, self.pace.counts)

    @cached_property
    def workers(self) -> dict[int, Line]:
        """By pollster or, while no assignment has one, by assignment."""
        lines = {each: self._line([each], name, self.pace.teams[each]) for each, name in self._names.items()}
        return lines | {
            each: self._line([each], self.project.former_pollsters[each].name) for each in self._gone
        }

    @cached_property
    def teams(self) -> dict[str, Line]:
        members = defaultdict(list)
        for worker in self._names:
            members[self.pace.teams[worker]].append(worker)
        return {team: self._line(own, team, team) for team, own in members.items() if team}

    @cached_property
    def total(self) -> Line:
        return self._line([*self._names, *self._gone, None])

    @cached_property
    def unstaffed(self) -> Line:
        return self._line([None])

    @property
    def unattended(self) -> Figures:
        """What is with nobody, or with someone who is out. Whoever ends first is taken to do it."""
        return self._sum([None, *self._out])

    @property
    def evened(self) -> Finish | None:
        """If the work were shared again so that all end at once."""
        return self._finish([*self._names, None], evened=True)

    def finish_of(self, workers: Iterable[int | None]) -> Finish | None:
        """Quicker than a whole `Line`. Whoever is no worker is left out."""
        return self._finish([worker for worker in workers if worker in self._names])

    def done_in(self, keys: Iterable[str]) -> list[Done]:
        return [self._done[key] for key in keys if key in self._done]

    def compared(self, keys: Iterable[str]) -> tuple[float, float]:
        both = [each for each in self.done_in(keys) if each.comparable]
        return sum(each.expected for each in both), sum(each.found or 0 for each in both)

    @cached_property
    def _found(self) -> dict[int | None, int]:
        """By whoever found them, though the unit be another's now."""
        found: dict[int | None, int] = {}
        for each in (portion for whole in self._done.values() for portion in whole.by_worker):
            if each.found is not None:
                found[each.worker] = found.get(each.worker, 0) + each.found
        return found

    def _keys(self, workers: Iterable[int | None]) -> list[str]:
        return [key for worker in workers for own in self._own[worker] for key in self.project.members[own]]

    def _sum(self, workers: Iterable[int | None]) -> Figures:
        return sum((self._figures[own] for worker in workers for own in self._own[worker]), Figures())

    def _line(self, workers: Sequence[int | None], name: str = "", team: str = "") -> Line:
        project, keys = self.project, self._keys(workers)
        counts = [self._found[worker] for worker in workers if worker in self._found]
        expected = sum(project.dwellings[key] for key in keys)
        guessed, uncounted = (
            len(each(project).intersection(keys)) for each in (guessed_counts, uncounted_units)
        )
        present = self._present(workers)
        paces = [pace for worker in present if (pace := self.pace.dwellings_per_day(worker)) is not None]
        reported = (day for worker, day in self.pace.last_reports.items() if worker in workers)
        return Line(
            name=name,
            team=team,
            out=bool(name) and not present,
            keys=keys,
            figures=self._sum(workers),
            expected=None if uncounted == len(keys) > 0 else expected,
            expected_text=dwellings_text(expected, len(keys), guessed, uncounted),
            found=sum(counts) if counts else None,
            compared=self.compared(keys),
            dwellings_per_day=sum(paces) if paces else None,
            finish=self._finish(workers),
            last_report=max(reported, default=None),
        )

    def _present(self, workers: Iterable[int | None]) -> list[int]:
        return [worker for worker in workers if worker is not None and worker not in self._out]

    def _finish(self, workers: Sequence[int | None], *, evened: bool = False) -> Finish | None:
        calendar, pace, present = self.calendar, self.pace, self._present(workers)
        if calendar is None:
            return None
        if not self._sum(workers).left.blocks:
            last = max((each.day for each in self.done_in(self._keys(workers))), default=None)
            return Finish(last, calendar.days_late(last)) if last else None
        if not present:
            return None
        travel, interviews = self._hours_left(set(workers).difference(present))
        span = (self._forecast.evened if evened else self._forecast.together)(
            [pace.places[worker] for worker in present],
            [pace.day_hours[worker] for worker in present],
            travel + interviews * pace.found_ratio,
        )
        several = pace.is_measured and len(present) > 1 and not evened
        likely = max(1, math.ceil(max(span.likely, span.median if several else 0) - 1e-6))
        if not pace.is_measured:
            # As the sheets cut the days, which may leave a little of one unused.
            likely = max(likely, *(0 if evened else self._planned_days(worker) for worker in present))
        # A day at either end is in the range if most of it is.
        ends = min(likely, round(span.soonest) + 1), max(likely, round(span.latest))
        day, soonest, latest = (calendar.day_number(each, since=pace.next_day) for each in (likely, *ends))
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
        return Backlog(travel, interviews, lumpiness, *pace.unreported_days(worker))
