"""Forecasts simulated field work in real towns a third of the way in, and compares with how it ends."""

import argparse
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import mean, median

from app.operations.routing.solving import plan_jobs, run_jobs
from app.operations.sharing.proposals import Headcount, propose_sharing
from solver.forecast import CONFIDENCE
from solver.messages import ENGLISH
from solver.route import Method, SolveOptions
from tests.benchmarks import forecast_field as field
from tests.benchmarks.sharing import read_project
from tests.benchmarks.tables import print_header, print_row

CASES = ["sombrerete:12", "tetela-del-volcan:5", "campeche:60"]
THIRDS = {"days": field.third_of_the_days, "blocks": field.third_of_the_blocks}
HABITS = {"steady": field.Habits(day_noise=0, days_lost=0), "uneven": field.Habits()}
"""Paces differ and counts are noisy in both. In the second, days vary too, and some are lost."""


def solved_project(folder, pollsters):
    project = propose_sharing(read_project(folder), Headcount(pollsters, ENGLISH)).after
    # The quickest method: the forecast does not care how short the links are.
    settings = replace(project.settings, options=SolveOptions(method=Method.ZIGZAG))
    project = replace(field.in_teams(project), settings=settings)
    return replace(
        project, solutions={each.assignment: each.solution for each in run_jobs(plan_jobs(project))}
    )


def measure(name, project, seeds, days):
    results = defaultdict(list)
    for seed in seeds:
        finished, ends = field.simulate(project, seed, HABITS[days])
        for third, day_of in THIRDS.items():
            for level, error, held in field.trials(finished, ends, day_of(finished)):
                results[third, level].append((error, held))
    for (third, level), pairs in results.items():
        errors, held = zip(*pairs, strict=True)
        error = median(map(abs, errors))
        figures = f"{error:.1%}", f"{median(errors):+.1%}", f"{mean(held):.0%}"
        print_row(name, days, third, level, len(pairs), *figures)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--cases", nargs="+", default=CASES, metavar="TOWN:POLLSTERS")
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1000)
    arguments = parser.parse_args()
    error, held = "median error", f"range holds (claims {CONFIDENCE:.0%})"
    print_header("town", "days", "a third of the", "finish of", "forecasts", error, "bias", held)
    for case in arguments.cases:
        town, pollsters = case.split(":")
        project = solved_project(arguments.data / "bench" / town, int(pollsters))
        for days in HABITS:
            measure(town, project, range(arguments.seed, arguments.seed + arguments.runs), days)


if __name__ == "__main__":
    main()
