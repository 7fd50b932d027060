"""Each pollster's pace, and the dwellings found against those expected, as the reports show them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from statistics import fmean

import numpy as np

from app.operations.schedule.calendar import as_of, present_day, report_days, working_days
from app.operations.schedule.fieldwork import Done, is_staffed, stop_labels, work_done
from app.operations.summary import uncounted_units
from solver.forecast import Count, Spell, learn_counts, learn_paces, without_absences
from solver.workload import usual_links_m
from storage.project.records import Project, Status

_DAY = timedelta(1)
_MOST_OF_A_UNIT = 0.9
"""A unit that was not reported is not finished, however long it has taken."""


def measured_pace(project: Project, today: date | None = None) -> "MeasuredPace":
    """Reports that are later than `today` are left out."""
    today = today or present_day(project)
    return MeasuredPace(as_of(project, today), today)


def day_hours(project: Project, pollster: int | None) -> float:
    """The length of a pollster's day, whether or not they hold an assignment."""
    return project.pace_for(project.pollsters.get(pollster or 0)).hours_per_day


class MeasuredPace:
    """A worker is a pollster or, while no assignment has one, whoever walks an assignment."""

    def __init__(self, project: Project, today: date) -> None:
        self.project, self.today = project, today
        self.calendar = working_days(project, today)
        self.next_day = max(today + _DAY * (today in report_days(project)), self.calendar.start)
        """From which the work that is left begins. Today is over once a sheet of it has come back."""
        self.staffed = staffed = is_staffed(project)
        self.places = {
            each: n for n, each in enumerate(project.pollsters if staffed else project.assignments)
        }
        """Each worker's index in `paces` and `counts`."""
        self.day_hours = {each: day_hours(project, each if staffed else None) for each in self.places}
        self.teams = {each: project.pollsters[each].team if staffed else "" for each in self.places}
        self.done: dict[int, list[Done]] = {worker: [] for worker in self.places}
        for each in (portion for whole in work_done(project) for portion in whole.by_worker):
            if each.worker in self.done:
                self.done[each.worker].append(each)
        self.last_reports = {worker: max(d.day for d in own) for worker, own in self.done.items() if own}

        teams = list(self.teams.values())
        told = [[Count(d.expected, d.found or 0) for d in own if d.comparable] for own in self.done.values()]
        self.counts = learn_counts(told, teams)
        self._uncounted = uncounted_units(project)
        blind = [each for each in work_done(project) if each.key in self._uncounted and each.finished]
        self.found_where_uncounted = fmean([each.found for each in blind if each.found is not None] or [0])
        """In a unit whose area has no counts."""

        self._link_hours = _link_hours(project)
        self._first_packets = _first_packets(project) if staffed else {}
        self.spells = {worker: self._spells(worker) for worker in self.places}
        self._evenings = {worker: self._evening(worker) for worker in self.places}
        histories = [
            [*spells[:-1], spells[-1]._replace(days=spells[-1].days - self._evenings[worker])]
            if spells
            else []
            for worker, spells in self.spells.items()
        ]
        self.paces = learn_paces(histories, teams)
        self.factors: dict[int, float] = dict(zip(self.places, self.paces.each.tolist(), strict=True))

    @property
    def is_measured(self) -> bool:
        return any(self.spells.values())

    @property
    def found_ratio(self) -> float:
        """The dwellings that are found for each one expected. 1 until a count comes back."""
        return self.counts.usual

    def factor_of(self, pollster: int | None) -> float:
        """Real hours for each planned hour. Someone with few reports or none has nearly the team's."""
        return self.factors[pollster] if self.staffed and pollster in self.factors else self.paces.usual

    def hours(self, pollster: int | None, metres: float, dwellings: float, ridden_m: float = 0.0) -> float:
        """The real hours that so much walking and so many expected dwellings will take."""
        planned = self.project.settings.pace.hours(metres, dwellings * self.found_ratio, ridden_m)
        return planned * self.factor_of(pollster)

    def dwellings_per_day(self, worker: int) -> float | None:
        """In the kind of ground that they have covered. None until their own reports tell."""
        own = self.done[worker]
        dwellings = sum(self._dwellings_in(each) for each in own)
        if not self.spells[worker] or not dwellings:
            return None
        # Over whole days, as anyone would work it out from the sheets.
        whole_days = sum(spell.days for spell in self.spells[worker])
        days = sum(map(self._planned_days, own)) * self.factors[worker]
        return dwellings / days * (1 - self._evenings[worker] / whole_days)

    def unreported_days(self, worker: int) -> tuple[float, float]:
        """The time since the last report: what has gone into the next unit, and what no sheet explains."""
        if not self.done[worker] or not self.is_measured:
            return 0.0, 0.0
        needed = self._next_unit_days(worker) * self.factors[worker]
        since = self._days_since_report(worker) + self._evenings[worker]
        return min(since, _MOST_OF_A_UNIT * needed), max(0.0, since - 2 * needed)

    def _evening(self, worker: int) -> float:
        """The likely part of the last report's day that was left once its units were finished."""
        spells, own = self.spells[worker], self.done[worker]
        if not spells or not all(each.finished for each in own if each.day == self.last_reports[worker]):
            return 0.0
        factor = sum(spell.days for spell in spells) / sum(spell.planned_days for spell in spells)
        # It was too short for the next unit, even with the days that have passed since.
        longest = self._next_unit_days(worker) * factor - self._days_since_report(worker)
        return min(max(longest, 0.0), 1.0) / 2

    def _days_since_report(self, worker: int) -> int:
        since = max(self.last_reports[worker] + _DAY, self.calendar.start)
        return self.calendar.days_between(since, self.next_day - _DAY)

    def _next_unit_days(self, worker: int) -> float:
        project = self.project
        for assignment in project.assignments_of(worker) if self.staffed else [worker]:
            for key in (*stop_labels(project, assignment), *project.left(assignment)):
                if project.work[key].status is not Status.DONE:
                    return self._unit_hours(key, project.dwellings_left[key]) / self.day_hours[worker]
        return 0.0

    def _unit_hours(self, key: str, dwellings: float, share: float = 1.0) -> float:
        """As planned, with the way to the unit."""
        lap_m = self.project.laps_m[key]
        link_hours = self._link_hours[self.project.work[key].assignment]
        return self.project.settings.pace.hours(lap_m * share, dwellings) + link_hours * share

    def _dwellings_in(self, done: Done) -> float:
        assert done.worker is not None
        if done.found is not None and self.project.work[done.key].interviews is None:
            return done.found
        if done.key in self._uncounted:
            return self.found_where_uncounted * done.share
        return done.expected * done.share * float(self.counts.each[self.places[done.worker]])

    def _planned_days(self, done: Done) -> float:
        assert done.worker is not None
        return self._unit_hours(done.key, self._dwellings_in(done), done.share) / self.day_hours[done.worker]

    def first_day_of(self, worker: int | None) -> date:
        """When someone could begin: nobody does without a packet, where packets are printed at all."""
        handed = (
            packet.at.date() for packet in self.project.packets.values() if packet.pollster in (worker, None)
        )
        return max(
            self.calendar.start, min(handed, default=date.today() if self.project.packets else date.min)
        )

    def _spells(self, worker: int) -> list[Spell]:
        by_day = defaultdict(list)
        for each in self.done[worker]:
            if each.day >= self.calendar.start:
                by_day[each.day].append(self._planned_days(each))
        days = sorted(day for day, planned in by_day.items() if any(planned))
        if not days:
            return []
        if self.project.settings.calendar is None:
            # Nothing says when the work of the first report began.
            since = days.pop(0) + _DAY
        else:
            handed = self._first_packets.get(worker, date.min)
            since = max(self.calendar.start, handed if handed < days[0] else date.min)
        spells: list[Spell] = []
        for day in days:
            worked = self.calendar.days_between(since, day)
            # Sheets that are dated on a rest day tell of the days before it.
            before = spells.pop() if spells and not worked else Spell(0, 0, 0)
            planned, units = before.planned_days + sum(by_day[day]), before.units + len(by_day[day])
            spells.append(Spell(max(before.days + worked, 1), planned, units))
            since = day + _DAY
        return without_absences(spells)


def _first_packets(project: Project) -> dict[int, date]:
    """The first day of each pollster's first dated packet. Nobody begins without one."""
    newest_first = reversed(list(project.packets.values()))
    return {each.pollster: each.dates[0] for each in newest_first if each.pollster and each.dates}


def _link_hours(project: Project) -> Mapping[int | None, float]:
    """From one unit to the next, in each assignment. Routes forget the links that are behind."""
    pace, hours = project.settings.pace, {}
    for number, keys in project.members.items():
        packet = project.packet_of(number)
        route = (packet and packet.route) or project.stored_route(number)
        if route and len(route.order) > 1:
            hours[number] = pace.hours(route.links_m, 0, route.ridden_m) / len(route.order)
        else:
            laps_m: Sequence[float] = [project.laps_m[key] for key in keys] or [0.0]
            hours[number] = pace.hours(float(usual_links_m(np.array(laps_m)).mean()), 0)
    return hours
