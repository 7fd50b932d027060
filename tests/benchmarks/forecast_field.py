"""Simulated field work on a solved project: dated reports, and the day on which each pollster ends."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from app.operations.schedule.calendar import set_calendar
from app.operations.schedule.outlook import Outlook
from solver.workdays import Calendar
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


def in_teams(project):
    pollsters = {
        number: replace(pollster, team=f"Brigada {place // TEAM_SIZE + 1}")
        for place, (number, pollster) in enumerate(project.pollsters.items())
    }
    return replace(project, pollsters=pollsters)


def simulate(project, seed, habits=Habits()):
    """The project with every report to the end, and each pollster's last day."""
    random = np.random.default_rng(seed)

    def noise(deviation):
        return random.lognormal(-(deviation**2) / 2, deviation)

    growth = random.uniform(0.85, 1.3)
    of_area = defaultdict(lambda: growth * noise(habits.area_noise))
    slowness = habits.slowness * PACES_APART ** random.permutation(
        np.linspace(-0.5, 0.5, len(project.assignments))
    )
    reports, ends = [], {}
    for (number, assignment), slow in zip(project.assignments.items(), slowness, strict=True):
        pace, day, hours, metres = project.pace_of(number), 0, 0.0, defaultdict(float)
        walked = 0.0
        for step in project.stored_route(number).steps:
            walked += step.length_m
            if step.block:
                metres[step.block], walked = metres[step.block] + walked, 0.0
        for key, length in metres.items():
            usual = project.dwellings[key] * of_area[project.town.units[key].area]
            found = math.floor(usual * noise(habits.count_noise) + random.random())
            hours -= slow * pace.hours(length, found)
            while hours < 0:
                day += 1
                hours += pace.hours_per_day * noise(habits.day_noise) * (random.random() > habits.days_lost)
            told = found if random.random() < habits.counts_told else None
            reports.append(Report(key, CALENDAR.day_number(day), found=told, pollster=assignment.pollster))
        ends[assignment.pollster] = reports[-1].day
    return set_calendar(project, CALENDAR).with_reports(Reports().entering(reports), project.work), ends


def third_of_the_days(project):
    last = max(report.day for report in project.reports.values())
    return CALENDAR.day_number(round(CALENDAR.days_between(CALENDAR.start, last) / 3))


def third_of_the_blocks(project):
    return sorted(report.day for report in project.reports.values())[len(project.reports) // 3]


def trials(project, ends, today):
    """For each level, each forecast's error as a share of the days left, and whether its range held."""
    outlook = Outlook(project, today)
    teams = {
        team: max(end for number, end in ends.items() if project.pollsters[number].team == team)
        for team in sorted({project.pollsters[number].team for number in ends})
    }
    levels = {
        "pollster": [(outlook.workers[number], end) for number, end in ends.items()],
        "team": [(outlook.teams[team], end) for team, end in teams.items()],
        "whole": [(outlook.total, max(ends.values()))],
    }
    for level, pairs in levels.items():
        for line, end in pairs:
            if end > today:
                error = line.finish.days_late - CALENDAR.days_late(end)
                soonest, latest = line.finish.between
                yield level, error / (CALENDAR.days_between(today, end) - 1), soonest <= end <= latest
