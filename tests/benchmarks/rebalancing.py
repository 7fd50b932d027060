"""Rebalances real towns a quarter of the way in, and measures the result on solved routes."""

import argparse
import time
from dataclasses import replace
from datetime import date
from pathlib import Path
from statistics import mean

from app.operations.routing.solving import plan_jobs, run_jobs
from app.operations.sharing.proposals import Headcount, blocks_left, propose_sharing
from app.operations.sharing.rebalancing import propose_rebalance
from app.operations.summary import summarise
from solver.messages import ENGLISH
from storage.project.records import Pollster, next_id
from storage.project.reports import Report
from tests.benchmarks.sharing import WIDEST_STREET_M, read_project
from tests.benchmarks.tables import print_header, print_row
from tests.territories import pieces

CASES = ["sombrerete:12", "aguascalientes:150"]
QUICK_EFFORT = 0.05


def solved(project):
    results = run_jobs(plan_jobs(project))
    return replace(project, solutions={**project.solutions, **{r.assignment: r.solution for r in results}})


def part_way(project, pollsters, part=0.25):
    """Shared out and solved, with that part of each route's dwellings done."""
    options = replace(project.settings.options, effort=QUICK_EFFORT)
    project = replace(project, settings=replace(project.settings, options=options))
    project = solved(propose_sharing(project, Headcount(pollsters, ENGLISH)).after)
    reports = []
    for number, assignment in project.assignments.items():
        order = project.stored_route(number).order
        to_do = part * sum(project.dwellings[key] + 1 for key in order)
        for key in order:
            if (to_do := to_do - project.dwellings[key] - 1) >= 0:
                reports.append(Report(key, date.today(), pollster=assignment.pollster))
    return project.with_reports(project.reports.entering(reports), [report.unit for report in reports])


def count_pieces(project, pollster):
    """Of what is left. Walking past one's own finished blocks parts nothing."""
    own = [key for number in project.assignments_of(pollster) for key in project.members[number]]
    left = blocks_left(project, pollster)
    return sum(not piece.isdisjoint(left) for piece in pieces(project.town, own, WIDEST_STREET_M))


def measure(folder, pollsters):
    project = part_way(read_project(folder), pollsters)
    began = time.process_time()
    proposal = propose_rebalance(project, add=[Pollster("Newcomer")])
    seconds = time.process_time() - began
    after = solved(proposal.after)
    hours = [figures.left.hours for figures in summarise(after).pollsters.values()]
    print_row(
        folder.name,
        f"{pollsters} + 1",
        f"{max(hours) / mean(hours) - 1:+.1%}",
        f"{min(hours) / mean(hours) - 1:+.1%}",
        len(blocks_left(after, next_id(project.pollsters))),
        len(proposal.moved),
        sum(row.changed for row in proposal.workloads),
        sum(count_pieces(after, each) > max(count_pieces(project, each), 1) for each in after.pollsters),
        len(propose_rebalance(after).moved),
        f"{seconds:.1f}",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--cases", nargs="+", default=CASES, metavar="TOWN:POLLSTERS")
    arguments = parser.parse_args()
    print_header(
        *("town", "pollsters", "heaviest", "lightest", "blocks received", "blocks moved"),
        *("routes changed", "in more pieces", "moved by a second run", "processor seconds"),
    )
    for case in arguments.cases:
        town, pollsters = case.split(":")
        measure(arguments.data / "bench" / town, int(pollsters))


if __name__ == "__main__":
    main()
