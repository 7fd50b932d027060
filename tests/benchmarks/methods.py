"""The paper's comparison by rank for `tpa` and `best`, and `best` against PyVRP and OR-Tools, with a plot."""

import argparse
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from solver.methods.piece import Piece
from solver.methods.table import UNITS_PER_METRE
from solver.methods.tpa import RANK_LIMITS, rank
from solver.problem import Problem
from solver.progress import Progress
from solver.route import Method, SolveOptions, StartRule
from solver.solve import solve_route
from tests.benchmarks import peers
from tests.benchmarks.real_towns import DEFAULT_TOWNS, all_areas, gap
from tests.benchmarks.tables import print_header, print_row

METHODS = (Method.TPA, Method.BEST)
PEERS = ("best", "PyVRP", "OR-Tools")
PEER_TIME_FACTOR = 10
PEER_LEAST_BLOCKS = 15
"""Smaller areas are solved exactly, in a time that would leave a peer none to start."""


@dataclass(frozen=True)
class Runs:
    """One method on one area, over all seeds. Seconds are of processor time, on all cores."""

    walks: np.ndarray
    seconds: float
    zigzag: float
    laps: float


def repeat(area, method, seeds):
    started = time.process_time()
    routes = [
        solve_route(area.town, area.request, SolveOptions(method=method, start_rule=StartRule.ANY, seed=seed))
        for seed in range(seeds)
    ]
    seconds = (time.process_time() - started) / seeds
    return Runs(
        np.array([route.links_m for route in routes]), seconds, routes[0].zigzag_links_m, routes[0].laps_m
    )


def saving(runs, *, with_laps=False):
    return np.mean([100 * (r.zigzag - r.walks.mean()) / (r.zigzag + with_laps * r.laps or 1) for r in runs])


def print_runs(label, method, runs):
    figures = np.mean([[r.zigzag, r.walks.min(), r.walks.mean(), r.walks.std()] for r in runs], axis=0)
    seconds = f"{np.mean([r.seconds for r in runs]):.2f}"
    savings = f"{saving(runs):.1f}%", f"{saving(runs, with_laps=True):.1f}%"
    print_row(label, len(runs), f"`{method}`", *(f"{figure:,.0f}" for figure in figures), seconds, *savings)


def compare_by_rank(samples, seeds):
    metres = "zigzag m", "best m", "mean m", "deviation m"
    print_header(
        "rank (vertices)", "areas", "method", *metres, "seconds", "saved between blocks", "saved in all"
    )
    results = {method: {} for method in METHODS}
    for index, areas in samples.items():
        limit = f"≤ {RANK_LIMITS[index]}" if index < len(RANK_LIMITS) else f"> {RANK_LIMITS[-1]}"
        for method in METHODS:
            results[method][index] = [repeat(area, method, seeds) for area in areas]
            print_runs(f"{index + 1} ({limit})", method, results[method][index])
    for method in METHODS:
        print_runs("all", method, [each for runs in results[method].values() for each in runs])
    return results


def race_peers(area):
    """Our processor time on all cores, and each solver's walk in metres: None if it found none."""
    problem = Problem(area.town, area.request, Progress())
    piece = Piece(problem, problem.starts(StartRule.ANY), range(len(problem.rings)), None, None)
    table = piece.table()
    started = time.process_time()
    ours = piece.walk(peers.our_order(table, seed=0)).cost
    seconds = time.process_time() - started
    allowed = PEER_TIME_FACTOR * seconds
    paths = peers.pyvrp_path(table, allowed, seed=0), peers.ortools_path(table, allowed)
    costs = [peers.path_cost(table, path) for path in paths]
    return seconds, [ours, *(None if cost is None else cost / UNITS_PER_METRE for cost in costs)]


def compare_with_peers(areas):
    # Blocks in parts are left out: the peers' models do not keep the parts together.
    areas = [
        area
        for area in areas
        if len(area.request.blocks) >= PEER_LEAST_BLOCKS
        and all(area.town.by_key[key].shape.geom_type == "Polygon" for key in area.request.blocks)
    ]
    seconds, walks = zip(*map(race_peers, areas), strict=True)
    shortest = [
        min(walk for walk in (*row, area.best_m) if walk is not None)
        for row, area in zip(walks, areas, strict=True)
    ]
    print()
    print_header(
        f"solver, on {len(areas)} areas", "seconds", "above the shortest known", "at worst", "no walk"
    )
    gaps = {}
    for column, name in enumerate(PEERS):
        gaps[name] = [
            gap(row[column], least)
            for row, least in zip(walks, shortest, strict=True)
            if row[column] is not None
        ]
        allowed = np.mean(seconds) * (PEER_TIME_FACTOR if column else 1)
        mean, worst = np.mean(gaps[name]), max(gaps[name])
        print_row(name, f"{allowed:.2f}", f"{mean:.2f}%", f"{worst:.2f}%", len(areas) - len(gaps[name]))
    return gaps


def plot(results, gaps, path):
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    by_rank, by_solver = figure.subplots(1, 2)
    for shift, method, colour in zip((-0.2, 0.2), METHODS, ("#999999", "#0072b2"), strict=True):
        ranks = results[method]
        bars = by_rank.bar(
            [index + 1 + shift for index in ranks],
            [saving(runs) for runs in ranks.values()],
            0.4,
            label=method,
            color=colour,
        )
        by_rank.bar_label(bars, fmt="%.0f", fontsize=8)
    by_rank.set(xlabel="rank", ylabel="%", ylim=(0, 85), title="Between-block walk saved on the zigzag")
    by_rank.legend(frameon=False, ncols=2, loc="upper left")
    for column, values in enumerate(gaps.values()):
        spread = np.linspace(-0.2, 0.2, len(values))
        by_solver.plot(column + spread, values, "o", markersize=4, color="#999999" if column else "#0072b2")
    by_solver.set_xticks(range(len(gaps)), list(gaps))
    by_solver.set(ylabel="%", title="Above the shortest known, by area")
    for axes in (by_rank, by_solver):
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("towns", nargs="?", default=DEFAULT_TOWNS)
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--per-rank", type=int, default=6, help="areas drawn from each rank")
    parser.add_argument("--plot", type=Path, default=Path("methods.png"))
    arguments = parser.parse_args()
    areas = [area for area in all_areas(arguments.towns) if not area.is_for_tuning]
    if not areas:
        parser.error("the folder holds no town with a blocks.geojson")
    samples = {}
    for index in np.random.default_rng(0).permutation(len(areas)):
        samples.setdefault(rank(areas[index].vertices), []).append(areas[index])
    samples = {index: samples[index][: arguments.per_rank] for index in sorted(samples)}
    for method in METHODS:  # Loads or compiles the kernels.
        repeat(max(areas, key=lambda area: len(area.request.blocks)), method, 1)
    results = compare_by_rank(samples, arguments.seeds)
    gaps = compare_with_peers([area for members in samples.values() for area in members])
    plot(results, gaps, arguments.plot)


if __name__ == "__main__":
    main()
