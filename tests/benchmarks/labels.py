"""How much of what a stop's words name is labelled on its own map, and how many start dots show their block.

python -m tests.benchmarks.labels [DATA] [--routes N] [--missing]
"""

import argparse
from collections import Counter
from pathlib import Path

import numpy as np
import shapely

from printing.job import Packet
from solver.route import StartRule
from storage.readers import read_files
from tests.printing.map_reader import check_maps
from tests.printing.packets import job_for, route_through

ROUTE_BLOCKS = 50
OTHER_TOWNS = {
    "zapopan": ("towns/14_zapopan.zip", None),
    "zapopan-ccu": ("towns/zapopan-ccu/dcu_manzanas_inegi_2020.shp", "towns/zapopan-ccu/roads_dcu.shp"),
    "san-fernando": ("towns/san-fernando/blocks.geojson", "towns/san-fernando/streets.geojson"),
    "huitzilac": ("towns/huitzilac/Manzanas_3.geojson", "towns/huitzilac/Vialidades_5.geojson"),
    "charco-blanco": (
        "towns/charco-blanco/320420176_blocks.geojson",
        "towns/charco-blanco/320420176_streets.geojson",
    ),
    "cambridge": (
        "world/cambridge/DEMOGRAPHICS_Blocks2020.geojson",
        "world/cambridge/TRANS_Centerlines.geojson",
    ),
}


def towns(data):
    files = {
        path.parent.name: (path.with_name("blocks.geojson"), path)
        for path in data.glob("bench/*/streets.geojson")
    }
    files |= {
        name: (data / blocks, streets and data / streets) for name, (blocks, streets) in OTHER_TOWNS.items()
    }
    for name, (blocks, streets) in sorted(files.items()):
        if blocks.exists():
            yield name, read_files(blocks, streets=streets).town()


def territories(town, count):
    """Each takes the free blocks nearest to one drawn at random, across areas, as a pollster's does."""
    random, free = np.random.default_rng(0), np.arange(len(town.blocks))
    centres = shapely.get_coordinates(shapely.centroid(town.blocks.shapes)) @ (1, 1j)
    for _ in range(count):
        if len(free):
            free = free[np.abs(centres[free] - centres[random.choice(free)]).argsort()]
            yield [town.blocks[index].key for index in free[:ROUTE_BLOCKS]]
            free = free[ROUTE_BLOCKS:]


def row(name, sought, missed):
    shares = (
        f"{1 - missed[kind] / max(sought[kind], 1):.1%} of {sought[kind]:,}"
        for kind in ("street", "block", "start")
    )
    print("|", " | ".join([name, *shares]), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--routes", type=int, default=3, help=f"of {ROUTE_BLOCKS} blocks, in each town")
    parser.add_argument("--missing", action="store_true", help="list what was not found")
    options = parser.parse_args()
    print("| town | streets labelled | blocks labelled | starts shown |\n| --- | --- | --- | --- |")
    all_sought, all_missing = Counter(), []
    for name, town in towns(options.data):
        sought, missing = Counter(), []
        for keys in territories(town, options.routes):
            packet = Packet(route=route_through(town, keys, rule=StartRule.NAMED), assignment=name, version=1)
            counts, lost = check_maps(job_for(town), packet)
            sought, missing = sought + counts, missing + lost
        row(name, sought, Counter(kind for kind, *_ in missing))
        all_sought, all_missing = all_sought + sought, all_missing + missing
    row("all", all_sought, Counter(kind for kind, *_ in all_missing))
    for lost in all_missing if options.missing else ():
        print(*lost)


if __name__ == "__main__":
    main()
