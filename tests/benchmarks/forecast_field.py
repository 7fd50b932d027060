"""Simulated field work on a solved project: dated reports, and the day on which each pollster ends."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from unittest.mock import patch

import numpy as np

from app.operations.schedule.calendar import set_calendar
from app.operations.schedule.outlook import Outlook
from solver.workdays import Calendar
from storage.project.people import Absence
from storage.project.reports import Report, Reports

CALENDAR = Calendar(
    start=date(2027, 3, 1), deadline=date(2027, 4, 10), holidays=frozenset({date(2027, 3, 15)})
)
PACES_APART = 2.5
TEAM_SIZE = 4


@dataclass(frozen=True)
class Habits:
    """The forecast is told none of these. Deviations are on a log scale."""

    slowness: float = 2.0
    """The real time of the middle pollster, for one hour of the plan."""
    day_noise: float = 0.25
    days_lost: float = 0.03
    count_noise: float = 0.3
    area_noise: float = 0.1
    counts_told: float = 0.8
    days_late: tuple[int, int] = (0, 0)
    """The fewest and the most working days that a sheet takes to be entered."""
    one_by_one: bool = False
    """Each sheet has its own delay. Otherwise a pollster's sheets of one day come together."""
    absent: float = 0.0
    """The share of the pollsters who are away for 2 to 6 days. The coordinator notes it beforehand."""
    mistyped: bool = False
    """One sheet of the first three days is typed a month or a year ahead."""


def in_teams(project):
    pollsters = {
        number: replace(pollster, team=f"Brigada {place // TEAM_SIZE + 1}")
        for place, (number, pollster) in enumerate(project.pollsters.items())
    }
    return replace(project, pollsters=pollsters)


def simulate(project, seed, habits=Habits()):
    """The project with every report to the end, of which `seen_on` enters some, and each one's last day."""
    random = np.random.default_rng(seed)

    def noise(deviation):
        return random.lognormal(-(deviation**2) / 2, deviation)

    growth = random.uniform(0.85, 1.3)
    of_area = defaultdict(lambda: growth * noise(habits.area_noise))
    slowness = habits.slowness * PACES_APART ** random.permutation(
        np.linspace(-0.5, 0.5, len(project.assignments))
    )
    office = np.random.default_rng([seed, 1])  # Apart, so that the same field work meets every office.
    reports, ends, pollsters = [], {}, dict(project.pollsters)
    for (number, assignment), slow in zip(project.assignments.items(), slowness, strict=True):
        pace, day, hours, metres = project.pace_of(number), 0, 0.0, defaultdict(float)
        walked, away = 0.0, range(0)
        delays = defaultdict(lambda: office.integers(*habits.days_late, endpoint=True))
        if office.random() < habits.absent:
            away = range(first := office.integers(2, 25), first + office.integers(2, 7))
            absence = Absence(CALENDAR.day_number(away[0]), CALENDAR.day_number(away[-1]))
            pollsters[assignment.pollster] = replace(pollsters[assignment.pollster], absences=(absence,))
        for step in project.stored_route(number).steps:
            walked += step.length_m
            if step.block:
                metres[step.block], walked = metres[step.block] + walked, 0.0
        for key, length in metres.items():
            usual = project.dwellings[key] * of_area[project.town.units[key].area]
            found = math.floor(usual * noise(habits.count_noise) + random.random())
            hours -= slow * pace.hours(length, found)
            while hours < 0:
                day = away.stop if day + 1 in away else day + 1
                hours += pace.hours_per_day * noise(habits.day_noise) * (random.random() > habits.days_lost)
            told = found if random.random() < habits.counts_told else None
            report = Report(key, CALENDAR.day_number(day), found=told, pollster=assignment.pollster)
            entered = CALENDAR.day_number(day + delays[key if habits.one_by_one else day])
            reports.append(replace(report, entered=datetime.combine(entered, time())))
        ends[assignment.pollster] = reports[-1].day
    if habits.mistyped:
        slip = office.choice(
            [n for n, each in enumerate(reports) if each.day <= CALENDAR.day_number(3)] or [0]
        )
        reports[slip] = replace(
            reports[slip], day=reports[slip].day + timedelta(int(office.choice([31, 365])))
        )
    project = set_calendar(replace(project, pollsters=pollsters), CALENDAR)
    return replace(project, reports=Reports().entering(reports)), ends


def entered_by(project, today):
    """The reports that the office has on a day, in the order of their entry."""
    return sorted(
        (each for each in project.reports.values() if each.entered.date() <= today),
        key=lambda each: each.entered,
    )


def seen_on(project, today, reports=None):
    """The outlook of a coordinator whose clock shows that day."""

    class Clock(date):
        @classmethod
        def today(cls):
            return today

    entered = Reports().entering(entered_by(project, today) if reports is None else reports)
    entered.readings = project.reports.readings
    with patch("app.operations.field.days.date", Clock):
        return Outlook(project.with_reports(entered, entered.by_unit))


def moves_by_one_sheet(project, end, today, most, random):
    """How far some of a day's sheets each move the whole's date, as shares of the days left.

    Each is given against the true days left, and against those of the forecast before the sheet.
    """
    reports = entered_by(project, today)
    fresh = [n for n, each in enumerate(reports) if each.entered.date() == today]
    # The first ones weigh most, and the others are drawn.
    for place in [*fresh[: most // 2], *random.permutation(fresh[most // 2 :])[: most // 2]]:
        before, after = (seen_on(project, today, reports[:n]).finish for n in (place, place + 1))
        move = abs(after.days_late - before.days_late)
        yield [move / CALENDAR.days_between(today, last) for last in (end, before.day)]


def third_of_the_days(project):
    last = max(report.day for report in project.reports.values() if report.day <= report.entered.date())
    return CALENDAR.day_number(round(CALENDAR.days_between(CALENDAR.start, last) / 3))


def third_of_the_blocks(project):
    return sorted(report.day for report in project.reports.values())[len(project.reports) // 3]


def trials(project, ends, today):
    """For each level, each forecast's error as a share of the days left, and whether its range held.

    A date that rests on the plan alone has no range, and is left out.
    """
    outlook = seen_on(project, today)
    teams = defaultdict(list)
    for number in ends:
        teams[project.pollsters[number].team].append(number)
    levels = {
        "pollster": [[number] for number in ends],
        "team": teams.values(),
        "whole": [list(ends)],
    }
    for level, groups in levels.items():
        for group in groups:
            finish, end = outlook.finish_of(group), max(ends[number] for number in group)
            if end > today and finish.between:
                error = finish.days_late - CALENDAR.days_late(end)
                soonest, latest = finish.between
                yield level, error / (CALENDAR.days_between(today, end) - 1), soonest <= end <= latest
