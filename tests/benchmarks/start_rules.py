"""What the start rule `named` costs, and how often it finds a named corner."""

import argparse
import random
from itertools import pairwise
from pathlib import Path

from solver.route import SolveOptions, StartRule
from solver.sides import name_sides
from solver.solve import solve_routes
from solver.workload import saving
from tests.benchmarks.real_towns import DEFAULT_TOWNS, areas_of, read_town, town_folders
from tests.benchmarks.tables import print_header, print_row


def named_starts(town, routes):
    """Of the laps that pass a corner of two named streets, the share that start at one."""
    starts = []
    for lap in (lap for route in routes for lap in route.laps):
        names = [side.street for side in name_sides(town, lap)]
        named = [bool(one and other and one != other) for one, other in pairwise(names[-1:] + names)]
        starts += named[:1] if any(named) else []
    return sum(starts) / max(len(starts), 1)


def start_rules(folders, most_areas):
    print_header(
        "town", "start rule", "starts at a named corner", "saving between blocks", "on the whole walk"
    )
    for folder in folders:
        town = read_town(folder, streets=True)
        areas = areas_of(folder, town)
        requests = {
            area.name: area.request for area in random.Random(0).sample(areas, min(len(areas), most_areas))
        }
        for rule in StartRule.CORNER, StartRule.NAMED:
            routes = [route for _, route in solve_routes(town, requests, SolveOptions(start_rule=rule))]
            saved = saving(routes)
            shares = named_starts(town, routes), saved.between_blocks, saved.whole_walk
            print_row(folder.name, f"`{rule}`", *(f"{share:.1%}" for share in shares))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=DEFAULT_TOWNS.parent, help="holds bench/")
    parser.add_argument("--areas", type=int, default=25, help="the most areas of a town, drawn at random")
    arguments = parser.parse_args()
    start_rules(town_folders(arguments.data / "bench"), arguments.areas)


if __name__ == "__main__":
    main()
