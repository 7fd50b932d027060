"""Forecasts simulated field work in real towns, and compares with how it ends."""

import argparse
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import mean, median

import numpy as np

from app.operations.routing.solving import plan_jobs, run_jobs
from app.operations.sharing.proposals import Headcount, propose_sharing
from solver.forecast import CONFIDENCE
from solver.messages import ENGLISH
from solver.route import Method, SolveOptions
from tests.benchmarks import forecast_field as field
from tests.benchmarks.sharing import read_project
from tests.benchmarks.tables import print_header, print_row

CASES = ["sombrerete:12", "tetela-del-volcan:5", "campeche:60"]
MOMENTS = {
    "a third of the days": lambda finished: [field.third_of_the_days(finished)],
    "a third of the blocks": lambda finished: [field.third_of_the_blocks(finished)],
    "days 2 to 5": lambda _: field.CALENDAR.days_from(field.CALENDAR.day_number(2), 4),
}
HABITS = {
    "steady": field.Habits(day_noise=0, days_lost=0),
    "uneven": field.Habits(),
    "late": field.Habits(days_late=(1, 4)),
    "straggling": field.Habits(days_late=(1, 4), one_by_one=True),
    "absences": field.Habits(absent=1 / 3),
    "mistyped": field.Habits(mistyped=True),
}
"""Paces differ and counts are noisy in all. In all but the first, days vary too, and some are lost."""
LEVELS = ("pollster", "team", "whole")
FIRST_WEEK = field.CALENDAR.days_from(field.CALENDAR.start, 6)


def solved_project(folder, pollsters):
    project = propose_sharing(read_project(folder), Headcount(pollsters, ENGLISH)).after
    # The quickest method: the forecast does not care how short the links are.
    settings = replace(project.settings, options=SolveOptions(method=Method.ZIGZAG))
    project = replace(field.in_teams(project), settings=settings)
    return replace(
        project, solutions={each.assignment: each.solution for each in run_jobs(plan_jobs(project))}
    )


def measure(name, project, seeds, habits):
    results = defaultdict(lambda: defaultdict(list))
    for seed in seeds:
        finished, ends = field.simulate(project, seed, HABITS[habits])
        for moment, days_of in MOMENTS.items():
            for day in days_of(finished):
                for level, error, held in field.trials(finished, ends, day):
                    results[moment][level].append((error, held))
    for moment, levels in results.items():
        errors, held = zip(*(zip(*levels[level], strict=True) for level in LEVELS), strict=True)
        print_row(
            *(name, habits, moment),
            *(f"{median(map(abs, each)):.1%}" for each in errors),
            f"{median(errors[-1]):+.1%}",
            *(f"{mean(each):.0%}" for each in held),
        )


def measure_moves(name, project, seeds, habits, sheets):
    moves = []
    for seed in seeds:
        (finished, ends), random = field.simulate(project, seed, HABITS[habits]), np.random.default_rng(seed)
        for day in FIRST_WEEK:
            moves += field.moves_by_one_sheet(finished, max(ends.values()), day, sheets, random)
    print_row(name, habits, len(moves), *(f"{each:.0%}" for each in np.max(moves, axis=0)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--cases", nargs="+", default=CASES, metavar="TOWN:POLLSTERS")
    parser.add_argument("--habits", nargs="+", default=HABITS, choices=HABITS)
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument(
        "--sheets", type=int, default=4, help="of each day of the first week, to enter singly"
    )
    arguments = parser.parse_args()
    seeds = range(arguments.seed, arguments.seed + arguments.runs)
    towns = dict(case.split(":") for case in arguments.cases)
    projects = {town: solved_project(arguments.data / "bench" / town, int(towns[town])) for town in towns}
    cases = [(town, project, habits) for town, project in projects.items() for habits in arguments.habits]
    held = f"range holds (claims {CONFIDENCE:.0%}): pollster"
    print_header(
        "town",
        "habits",
        "forecast at",
        "median error: pollster",
        "team",
        "whole",
        "bias",
        held,
        "team",
        "whole",
    )
    for town, project, habits in cases:
        measure(town, project, seeds, habits)
    print()
    print_header(
        "town", "habits", "sheets of the first week", "largest move: of the days left", "of those forecast"
    )
    for town, project, habits in cases if arguments.sheets else ():
        measure_moves(town, project, seeds[:5], habits, arguments.sheets)


if __name__ == "__main__":
    main()
