"""Our method: search on true walking distances, then choose among all start points."""

import numpy as np

from solver.methods.exact import exact_order, is_small
from solver.methods.search import search_orders
from solver.methods.stretch import Stretch
from solver.problem import Problem, Tour
from solver.route import SolveOptions


def ordered_tour(problem: Problem, options: SolveOptions) -> Tour:
    """The best start points for the order that the coordinator set."""
    stops = problem.stops_along(problem.pinned(dict.fromkeys(problem.request.blocks)))
    starts = problem.starts(options.start_rule)
    while True:
        _, tour = Stretch(problem, starts, stops, problem.start, problem.end).best_points(
            range(1, len(stops) + 1)
        )
        if problem.confirm(tour):
            return tour


def best_tour(problem: Problem, options: SolveOptions) -> tuple[Tour, bool]:
    """The tour, and whether it is proven shortest."""
    starts = problem.starts(options.start_rule)
    rng = np.random.default_rng(options.seed)
    while True:
        stretch = Stretch(problem, starts, range(len(starts)), problem.start, problem.end)
        table = stretch.table(stretch.points)
        small = is_small(table.movable, len(table.costs))
        if small:
            order = exact_order(table, problem.progress)
        else:
            order = search_orders(table, np.empty(0, dtype=np.int64), options.effort, rng, problem.progress)[
                0
            ]
        _, tour = stretch.best_points(list(order))
        if problem.confirm(tour):
            return tour, small and problem.fully_explored
