"""Points, villages far apart, and what the start rule `named` costs. Linux only."""

import argparse
import csv
import json
import random
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from solver.route import SolveOptions, StartRule
from solver.sides import name_sides
from solver.solve import solve_routes
from solver.workload import saving
from tests.benchmarks.real_towns import DEFAULT_TOWNS, areas_of, read_town, town_folders
from tests.benchmarks.routing import plan, solving_seconds, winding_blocks
from tests.benchmarks.tables import print_header, print_row

ADDRESSES = 2000


def far_flung(towns, out):
    villages, sample = towns / "san-fernando", out / "addresses.csv"
    with (villages / "addresses.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    with sample.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *random.Random(0).sample(rows, ADDRESSES)])
    mapped = villages / "blocks.geojson", "--streets", villages / "streets.geojson"
    cases = {
        "Galeana's scattered houses": (towns / "19_monterrey_galeana.zip", "--only", "19017", "--scattered"),
        f"{ADDRESSES:,} of San Fernando's addresses, 10 pollsters": (
            *mapped,
            *("--points", sample, "--only-points", "--pollsters", "10"),
        ),
        "San Fernando's blocks, 6 pollsters": (*mapped, "--pollsters", "6"),
    }
    print_header("case", "routes", "links walked, km", "ridden, km", "seconds", "MB")
    for name, (blocks, *flags) in cases.items():
        seconds, memory, routes = plan(blocks, out / "plan", *flags)
        steps = [
            each["properties"] for each in json.loads((out / "plan/routes.geojson").read_bytes())["features"]
        ]
        links = [step for step in steps if step["kind"] in ("link", "access")]
        ridden = sum(link["length_m"] for link in links if link.get("ride")) / 1000
        walked = sum(link["length_m"] for link in links) / 1000 - ridden
        print_row(name, len(routes), f"{walked:.0f}", f"{ridden:.0f}", f"{seconds:.1f}", f"{memory:.0f}")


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
    parser.add_argument(
        "data", nargs="?", type=Path, default=DEFAULT_TOWNS.parent, help="holds bench/ and towns/"
    )
    parser.add_argument("--only", choices=["far", "named"])
    parser.add_argument("--areas", type=int, default=25, help="the most areas of a town, drawn at random")
    arguments = parser.parse_args()
    solving_seconds(winding_blocks(20, 200), "any")  # Fills the compiler's cache.
    solving_seconds(winding_blocks(4, 40), "any")
    if arguments.only != "named":
        with TemporaryDirectory() as scratch:
            far_flung(arguments.data / "towns", Path(scratch))
        print()
    if arguments.only != "far":
        start_rules(town_folders(arguments.data / "bench"), arguments.areas)


if __name__ == "__main__":
    main()
