"""Shares out real towns, solves every route, and compares the hours of those routes."""

import argparse
import time
from dataclasses import replace
from pathlib import Path
from statistics import mean

from app.operations.demo import demo_project
from app.operations.importing.applying import import_contents
from app.operations.routing.solving import plan_jobs, run_jobs
from app.operations.sharing.proposals import Headcount, blocks_left, propose_sharing
from app.operations.summary import summarise, unsolved_load
from solver.messages import ENGLISH
from solver.route import StartRule
from storage.project.records import Project
from storage.readers import read_files
from tests.benchmarks.tables import print_header, print_row
from tests.territories import pieces

CASES = ["sombrerete:12", "campeche:60", "aguascalientes:150", "huautla:11", "tetela-del-volcan:5"]
WIDEST_STREET_M = 100


def read_project(folder):
    streets, dwellings = (folder / name for name in ("streets.geojson", "dwellings.csv"))
    contents = read_files(
        folder / "blocks.geojson",
        streets=streets if streets.exists() else None,
        dwellings=dwellings if dwellings.exists() else None,
    )
    return import_contents(Project(), contents)


def solved_hours(project):
    solutions = {result.assignment: result.solution for result in run_jobs(plan_jobs(project))}
    loads = [figures.left for figures in summarise(replace(project, solutions=solutions)).pollsters.values()]
    if any(load.estimated for load in loads):
        raise SystemExit("A territory has no route.")
    return [load.hours for load in loads]


def territories_in_pieces(project):
    """Those with more pieces than the town forces on them."""
    parts = pieces(project.town, project.work, WIDEST_STREET_M)
    territories = (blocks_left(project, pollster) for pollster in project.pollsters)
    return sum(
        len(pieces(project.town, keys, WIDEST_STREET_M)) > sum(not part.isdisjoint(keys) for part in parts)
        for keys in territories
    )


def measure(folder, pollsters, rule):
    project = read_project(folder)
    options = replace(project.settings.options, start_rule=rule)
    project = replace(project, settings=replace(project.settings, options=options))
    began = time.perf_counter()
    shared = propose_sharing(project, Headcount(pollsters, ENGLISH)).after
    seconds = time.perf_counter() - began
    hours = solved_hours(shared)
    heaviest_block = max(unsolved_load(project, [key]).hours for key in project.work)
    excess = max(hours) / max(mean(hours), heaviest_block) - 1
    print_row(
        folder.name,
        f"{len(project.work):,}",
        pollsters,
        f"{mean(hours):.1f}",
        f"{excess:+.1%}",
        f"{min(hours) / mean(hours) - 1:+.1%}",
        territories_in_pieces(shared),
        f"{seconds:.1f}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--cases", nargs="+", default=CASES, metavar="TOWN:POLLSTERS")
    parser.add_argument("--start", type=StartRule, default=StartRule.NAMED)
    arguments = parser.parse_args()
    cases = [
        (arguments.data / "bench" / case.split(":")[0], int(case.split(":")[1])) for case in arguments.cases
    ]
    if absent := [str(folder) for folder, _ in cases if not (folder / "blocks.geojson").exists()]:
        parser.error(f"no blocks.geojson in {', '.join(absent)}")
    solved_hours(propose_sharing(demo_project(), Headcount(5, ENGLISH)).after)  # Fills the compiler's cache.
    print_header("town", "blocks", "pollsters", "mean hours", "heaviest", "lightest", "in pieces", "seconds")
    for case in cases:
        measure(*case, arguments.start)


if __name__ == "__main__":
    main()
