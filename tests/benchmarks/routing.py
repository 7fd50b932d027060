"""Quality, time and memory of `recorrido plan --no-pdf`, each run in a process of its own. Linux only."""

import argparse
import csv
import json
import re
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely

from solver.errors import CancelledError
from solver.progress import Progress
from solver.route import RouteRequest, SolveOptions, StartRule
from solver.solve import solve_route, solve_routes
from solver.town import Block, Town
from storage.projection import Projection
from tests.benchmarks.real_towns import DEFAULT_TOWNS, areas_of, gap, read_town, town_folders
from tests.benchmarks.tables import print_header, print_row

# The process reports its own peak: the one that a parent is told includes the parent's.
PLAN = "from app.cli import main; s = main(); print(open('/proc/self/status').read()); raise SystemExit(s)"


def plan(blocks, out, *flags):
    """Seconds, peak megabytes, and the rows of summary.csv."""
    command = [sys.executable, "-c", PLAN, "plan", blocks, "--out", out, "--no-pdf", "--overwrite", *flags]
    started = time.perf_counter()
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds = time.perf_counter() - started
    peak_kb = int(re.search(r"VmHWM:\s*(\d+)", printed)[1])
    with (out / "summary.csv").open(encoding="utf-8-sig", newline="") as summary:
        return seconds, peak_kb / 1024, {row["route"]: row for row in csv.DictReader(summary)}


def walks(out):
    """Each route's between-block walk by its blocks. The summary rounds too much to compare with."""
    blocks, metres = {}, {}
    for feature in json.loads((out / "routes.geojson").read_bytes())["features"]:
        step = feature["properties"]
        if step["kind"] == "block":
            blocks.setdefault(step["route"], set()).add(step["block"])
        else:
            metres[step["route"]] = metres.get(step["route"], 0) + step["length_m"]
    return {frozenset(keys): (route, metres.get(route, 0)) for route, keys in blocks.items()}


def whole_towns(folders, out):
    titles = "above best known", "at worst", "zigzag ÷ known zigzag", "seconds", "MB", "with streets: s", "MB"
    print_header("town", "blocks", *titles)
    for folder in folders:
        plain, roads = out / folder.name, out / f"{folder.name}-streets"
        seconds, memory, rows = plan(folder / "blocks.geojson", plain, "--start", "any")
        found, gaps, zigzags = walks(plain), [], []
        for area in areas_of(folder):
            if area.best_m is not None:
                route, metres = found[frozenset(area.request.blocks)]
                gaps.append(gap(metres, area.best_m))
                zigzags.append((float(rows[route]["zigzag_links_m"]) + 1) / (area.zigzag_m + 1))
        quality = (
            [f"{np.mean(gaps):z.2f}%", f"{max(gaps):z.2f}%", f"{np.mean(zigzags):.3f}"] if gaps else "–" * 3
        )
        with_streets = "–", "–"
        if (streets := folder / "streets.geojson").exists():
            slower, larger, _ = plan(folder / "blocks.geojson", roads, "--start", "any", "--streets", streets)
            with_streets = f"{slower:.1f}", f"{larger:.0f}"
        count = sum(int(row["blocks"]) for row in rows.values())
        print_row(folder.name, f"{count:,}", *quality, f"{seconds:.1f}", f"{memory:.0f}", *with_streets)


def write_blocks(path, blocks):
    shapes = Projection(-102, 22).to_degrees(np.array([block.shape for block in blocks]))
    features = [
        {
            "type": "Feature",
            "properties": {"key": block.key, "area": block.area},
            "geometry": shape.__geo_interface__,
        }
        for block, shape in zip(blocks, shapes, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def winding_blocks(count, vertices):
    """Blocks whose every side is a curve, on a grid that is itself bent."""
    rng, side, blocks = np.random.default_rng(0), int(np.ceil(np.sqrt(count))), []
    for index, turn in enumerate(np.array_split(np.arange(vertices), count)):
        angles = 2 * np.pi * np.arange(len(turn)) / len(turn)
        radii = 52 / (np.cos(angles) ** 4 + np.sin(angles) ** 4) ** 0.25 + 2 * np.sin(
            5 * angles + rng.uniform(0, 7)
        )
        ring = 120 * np.array(divmod(index, side)) + (radii * [np.cos(angles), np.sin(angles)]).T
        blocks.append(Block(f"{index:04}", shapely.Polygon(ring + 25 * np.sin(ring[:, ::-1] / 150)), "A"))
    return blocks


def copies(town, count):
    west, _, east, _ = shapely.total_bounds(town.blocks.shapes)
    step = np.array([east - west + 500, 0])
    return [
        Block(
            f"{copy}-{block.key}",
            shapely.transform(block.shape, lambda xy, copy=copy: xy + copy * step),
            f"{copy}-{block.area}",
        )
        for copy in range(count)
        for block in town.blocks
    ]


def one_assignment(town, count):
    centres = shapely.get_coordinates(shapely.centroid(town.blocks.shapes))
    nearest = np.argsort(np.hypot(*(centres - np.median(centres, axis=0)).T))[:count]
    return [Block(town.blocks[index].key, town.blocks[index].shape, "A") for index in nearest]


def sizes(towns, out):
    small, large = towns[len(towns) // 2], towns[-1]
    curved = winding_blocks(103, 8461)
    cases = [
        ("103 curved blocks with 8,461 vertices, `--start any`", curved, "any"),
        ("the same, `--start corner`", curved, "corner"),
        (f"one route of {min(len(large.blocks), 1000):,} real blocks", one_assignment(large, 1000), "corner"),
        (f"a town of {len(small.blocks):,} blocks", copies(small, 1), "corner"),
        ("ten copies of it, side by side", copies(small, 10), "corner"),
    ]
    print_header("case", "seconds, from file to routes", "MB", "seconds in `solve_route`")
    for name, blocks, rule in cases:
        write_blocks(out / "blocks.geojson", blocks)
        flags = "--id-field", "key", "--area-field", "area", "--start", rule
        seconds, memory, _ = plan(out / "blocks.geojson", out / "sizes", *flags)
        print_row(
            name,
            f"{seconds:.1f}",
            f"{memory:.0f}",
            f"{solving_seconds(blocks, rule):.1f}" if blocks is curved else "–",
        )


def solving_seconds(blocks, rule):
    started = time.perf_counter()
    request = RouteRequest(blocks=tuple(block.key for block in blocks))
    solve_route(Town(blocks), request, SolveOptions(start_rule=StartRule(rule)))
    return time.perf_counter() - started


def slowest_cancellation(town):
    """From Cancel until every worker has stopped, at moments all through a route of 1,000 blocks."""
    request = RouteRequest(blocks=tuple(block.key for block in one_assignment(town, 1000)))
    delays = []
    for moment in np.geomspace(0.05, 5, 8):
        progress = Progress()
        threading.Timer(moment, progress.cancel).start()
        cancelled_at = time.perf_counter() + moment
        with suppress(CancelledError):
            list(solve_routes(town, {0: request}, progress=progress))
        for thread in set(threading.enumerate()) - {threading.current_thread()}:
            thread.join()
        delays.append(time.perf_counter() - cancelled_at)
    return max(delays)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("towns", nargs="?", default=DEFAULT_TOWNS)
    parser.add_argument("--out", type=Path, help="keep the plans here, to check their routes")
    parser.add_argument("--only", choices=["towns", "sizes"])
    arguments = parser.parse_args()
    folders = town_folders(arguments.towns)
    if not folders:
        parser.error("the folder holds no town with a blocks.geojson")
    solving_seconds(winding_blocks(20, 200), "any")  # Fills the compiler's cache.
    solving_seconds(winding_blocks(4, 40), "any")
    with TemporaryDirectory() as scratch:
        if arguments.only != "sizes":
            whole_towns(folders, arguments.out or Path(scratch))
            print()
        if arguments.only != "towns":
            towns = sorted(map(read_town, folders), key=lambda town: len(town.blocks))
            sizes(towns, Path(scratch))
            print(f"\nThe slowest cancellation took {slowest_cancellation(towns[-1]):.2f} s.")


if __name__ == "__main__":
    main()
