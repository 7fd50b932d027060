"""Our method: search on true walking distances, then choose among all start points."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from solver.arrays import Ints
from solver.methods.exact import exact_order, is_small
from solver.methods.first_orders import compact_order, previous_order
from solver.methods.search import search_orders
from solver.methods.stretch import Stretch, Walk
from solver.methods.table import Order
from solver.methods.thinning import thin
from solver.problem import Problem, Tour
from solver.route import SolveOptions

MOST_STOPS = 300
"""A longer tour is solved in pieces, as a table grows with the square of its points."""
PIECE_STOPS = 120

TABLE_POINTS = 800
POINTS_PER_STOP = 8
"""A table with more points than both of these allow is thinned."""

REFINED_ORDERS = 3
WORTH_A_CHANGE_M = 0.01


def ordered_tour(problem: Problem, options: SolveOptions) -> Tour:
    """The best start points for the order that the coordinator set."""
    stops = problem.stops_along(problem.pinned(dict.fromkeys(problem.request.blocks)))
    return _confirmed_walk(problem, problem.starts(options.start_rule), stops).tour


def best_tour(problem: Problem, options: SolveOptions) -> tuple[Tour, bool]:
    """The tour, and whether it is proven shortest. It is never longer than the previous route's order."""
    starts = problem.starts(options.start_rule)
    rng = np.random.default_rng(options.seed)
    previous = previous_order(problem)
    if len(starts) > MOST_STOPS:
        return _in_pieces(problem, starts, previous, options.effort, rng), False

    # With a previous route, the groups are numbered in its order.
    stops = previous or range(len(starts))
    known: list[Order] = [tuple(range(1, len(stops) + 1))] if previous else []
    while True:
        stretch = Stretch(problem, starts, stops, problem.start, problem.end)
        walk = _shortest_walk(stretch, known, options.effort, rng)
        if problem.confirm(walk.tour):
            return walk.tour, is_small(len(stops), stretch.point_count) and problem.fully_explored
        known.append(walk.order)


def _shortest_walk(stretch: Stretch, known: list[Order], effort: float, rng: Generator) -> Walk:
    """The search starts from the last of the known orders."""
    progress, initial = stretch.problem.progress, known[-1] if known else ()
    budget = max(TABLE_POINTS, POINTS_PER_STOP * len(stretch.stops))
    if is_small(len(stretch.stops), stretch.point_count):
        found = stretch.walk(exact_order(stretch.table(), progress))
    elif stretch.point_count <= budget:
        found = stretch.walk(search_orders(stretch.table(), initial, effort, rng, progress)[0])
    else:
        points = thin(stretch.points, stretch.problem.points, budget)
        orders = search_orders(stretch.table(points), initial, effort, rng, progress)
        found = min(map(stretch.walk, orders[:REFINED_ORDERS]))
    return _better(found, min(map(stretch.walk, known), default=found))


def _better(found: Walk, known: Walk) -> Walk:
    """A known walk stays unless the other is shorter, so that no sheet is printed again for nothing."""
    return found if found.cost < known.cost - WORTH_A_CHANGE_M else known


def _confirmed_walk(problem: Problem, starts: list[Ints], stops: list[int]) -> Walk:
    while True:
        stretch = Stretch(problem, starts, stops, problem.start, problem.end)
        walk = stretch.walk(stretch.given_order)
        if problem.confirm(walk.tour):
            return walk


def _in_pieces(
    problem: Problem, starts: list[Ints], previous: list[int] | None, effort: float, rng: Generator
) -> Tour:
    """Solve each piece between its neighbours' points. Then again with other cuts, to mend the joins."""
    stops = compact_order(problem)
    tour = [int(starts[stop][0]) for stop in stops]
    for first_size in (PIECE_STOPS, PIECE_STOPS // 2):
        for first, end in list(_pieces(problem, stops, first_size)):
            before, *_, after = [problem.start, *tour, problem.end][first : end + 2]
            stretch = Stretch(problem, starts, stops[first:end], before, after)
            walk = _shortest_walk(stretch, [stretch.given_order], effort / 2, rng)
            tour[first:end], stops[first:end] = walk.tour, problem.stop_of[walk.tour].tolist()
        problem.confirm(tour)
    walk = _confirmed_walk(problem, starts, stops)
    return _better(walk, _confirmed_walk(problem, starts, previous) if previous else walk).tour


def _pieces(problem: Problem, stops: list[int], first_size: int) -> Iterator[tuple[int, int]]:
    """Ranges of positions. No cut falls between the parts of a block."""
    blocks = [problem.block_of[stop] for stop in stops]
    cuts = {blocks.index(blocks[position]) for position in range(first_size, len(stops), PIECE_STOPS)}
    return pairwise(sorted({0, *cuts, len(stops)}))
