"""Tune the paper's method with irace (Debian's r-cran-irace), and print the constants for tpa.py."""

import argparse
import json
import subprocess
from bisect import bisect_left
from dataclasses import astuple
from pathlib import Path

import numpy as np

from solver.methods.tpa import Schedule, tpa_tour
from solver.problem import Problem
from solver.progress import Progress
from solver.route import SolveOptions, StartRule
from tests.benchmarks.real_towns import DEFAULT_TOWNS, all_areas


def race(areas, runs):
    """The schedule whose repaired walks irace finds shortest."""
    problems = [Problem(area.town, area.request, Progress()) for area in areas]
    command = ["Rscript", Path(__file__).with_suffix(".R"), str(len(problems)), str(runs)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as irace:
        for line in irace.stdout:
            if line.startswith("BEST "):
                return Schedule(**json.loads(line.removeprefix("BEST ")))
            if line.startswith("RUN "):
                _, index, seed, values = line.split(maxsplit=3)
                problem = problems[int(index)]
                options = SolveOptions(start_rule=StartRule.ANY, seed=int(seed))
                tour = tpa_tour(problem, options, Schedule(**json.loads(values)))
                problem.confirm(tour)
                print(problem.link_costs(tour).sum(), file=irace.stdin, flush=True)
    raise SystemExit("irace ended with no result")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("towns", nargs="?", default=DEFAULT_TOWNS)
    parser.add_argument("--runs", type=int, default=1000, help="irace's budget for each rank")
    arguments = parser.parse_args()
    areas = [area for area in all_areas(arguments.towns) if area.is_for_tuning]
    limits = np.quantile([area.vertices for area in areas], [0.2, 0.4, 0.6, 0.8]).astype(int).tolist()
    print(f"RANK_LIMITS = {tuple(limits)}")
    for rank in range(len(limits) + 1):
        members = [area for area in areas if bisect_left(limits, area.vertices) == rank]
        print(f"Schedule{astuple(race(members, arguments.runs))},  # {len(members)} areas", flush=True)


if __name__ == "__main__":
    main()
