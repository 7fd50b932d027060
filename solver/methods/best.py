"""Our method: search on true walking distances, then choose among all start points."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from solver.arrays import Ints
from solver.methods.exact import exact_order, is_small
from solver.methods.first_orders import compact_order, kept_order, previous_order
from solver.methods.piece import Piece, Walk
from solver.methods.search import search_orders
from solver.methods.table import Order
from solver.methods.thinning import thin
from solver.problem import Problem, Tour
from solver.route import SolveOptions, StartRule

MOST_STOPS = 300
"""A longer tour is solved in pieces, as a table grows with the square of its points."""
PIECE_STOPS = 120

TABLE_POINTS = 800
POINTS_PER_STOP = 8
"""A table with more points than both of these allow is thinned."""

_FAR_FLUNG_EFFORT = 0.5
"""Villages far apart are so many small problems, which fewer runs get right."""

REFINED_ORDERS = 3
WORTH_A_CHANGE_M = 0.01


def ordered_tour(problem: Problem, options: SolveOptions) -> Tour:
    """The best start points for the order that the coordinator set."""
    stops = problem.stops_along(problem.pinned(dict.fromkeys(problem.request.blocks)))
    return _confirmed_walk(problem, problem.starts(options.start_rule), stops).tour


def kept_tour(problem: Problem, options: SolveOptions) -> Tour:
    """The request's kept stops as they are, with the others where they add least."""
    starts, rng = problem.starts(options.start_rule), np.random.default_rng(options.seed)
    kept = kept_order(problem)
    for stop, point in kept.items():
        if point is not None:
            starts[stop] = np.array([point])
    stops, others = list(kept), [stop for stop in compact_order(problem) if stop not in kept]
    if not others:
        return _confirmed_walk(problem, starts, stops).tour
    # Very many go in a patch at a time, which is then kept too, so that the table stays small.
    for first, end in _pieces(problem, others, MOST_STOPS):
        walk, _ = _confirmed_search(problem, starts, stops + others[first:end], [], options, rng, len(stops))
        stops = problem.stop_of[walk.tour].tolist()
        for stop, point in zip(stops, walk.tour, strict=True):
            starts[stop] = np.array([point])
    return walk.tour


def best_tour(problem: Problem, options: SolveOptions) -> tuple[Tour, bool]:
    """The tour, and whether it is proven shortest. It is never longer than the previous route's order."""
    starts = problem.starts(options.start_rule)
    rng = np.random.default_rng(options.seed)
    previous = previous_order(problem)
    if len(starts) > MOST_STOPS:
        return _in_pieces(problem, starts, previous, options, rng), False

    # With a previous route, the groups are numbered in its order.
    stops = previous or range(len(starts))
    known: list[Order] = [tuple(range(1, len(stops) + 1))] if previous else []
    walk, exact = _confirmed_search(problem, starts, stops, known, options, rng)
    return walk.tour, exact and problem.fully_explored


def _confirmed_search(
    problem: Problem,
    starts: list[Ints],
    stops: Sequence[int],
    known: list[Order],
    options: SolveOptions,
    rng: Generator,
    kept: int = 0,
) -> tuple[Walk, bool]:
    """Search until the walk's links cost what the search took them to. Also whether it was exact."""
    while True:
        piece = Piece(problem, starts, stops, problem.start, problem.end, kept)
        walk = _shortest_walk(piece, known, options, rng)
        if problem.confirm(walk.tour):
            return walk, _is_exact(piece)
        known.append(walk.order)


def _is_exact(piece: Piece) -> bool:
    return not piece.kept and is_small(len(piece.stops), piece.point_count)


def _shortest_walk(piece: Piece, known: list[Order], options: SolveOptions, rng: Generator) -> Walk:
    """The search starts from the last of the known orders."""
    problem = piece.problem
    search = partial(
        search_orders,
        initial=known[-1] if known else (),
        effort=options.effort * (_FAR_FLUNG_EFFORT if problem.far_flung else 1),
        rng=rng,
        progress=problem.progress,
        kept=piece.kept,
        far_flung=problem.far_flung,
        # Named corners are few, so runs soon agree. Other rules keep the routes of earlier releases.
        until_agreed=options.start_rule is StartRule.NAMED,
    )
    budget = max(TABLE_POINTS, POINTS_PER_STOP * len(piece.stops))
    if _is_exact(piece):
        found = piece.walk(exact_order(piece.table(), problem.progress))
    elif piece.point_count <= budget:
        found = piece.walk(search(piece.table())[0])
    else:
        orders = search(piece.table(thin(piece.points, problem.points, budget)))
        found = min(map(piece.walk, orders[:REFINED_ORDERS]))
    return _better(found, min(map(piece.walk, known), default=found))


def _better(found: Walk, known: Walk) -> Walk:
    """A known walk stays unless the other is shorter, so that no sheet is printed again for nothing."""
    return found if found.cost < known.cost - WORTH_A_CHANGE_M else known


def _confirmed_walk(problem: Problem, starts: list[Ints], stops: list[int]) -> Walk:
    while True:
        piece = Piece(problem, starts, stops, problem.start, problem.end)
        walk = piece.walk(piece.given_order)
        if problem.confirm(walk.tour):
            return walk


def _in_pieces(
    problem: Problem, starts: list[Ints], previous: list[int] | None, options: SolveOptions, rng: Generator
) -> Tour:
    """Solve each piece between its neighbours' points. Then again with other cuts, to mend the joins."""
    stops, halved = compact_order(problem), replace(options, effort=options.effort / 2)
    tour = [int(starts[stop][0]) for stop in stops]
    for first_size in (PIECE_STOPS, PIECE_STOPS // 2):
        for first, end in list(_pieces(problem, stops, first_size)):
            before, *_, after = [problem.start, *tour, problem.end][first : end + 2]
            piece = Piece(problem, starts, stops[first:end], before, after)
            walk = _shortest_walk(piece, [piece.given_order], halved, rng)
            tour[first:end], stops[first:end] = walk.tour, problem.stop_of[walk.tour].tolist()
        problem.confirm(tour)
    walk = _confirmed_walk(problem, starts, stops)
    return _better(walk, _confirmed_walk(problem, starts, previous) if previous else walk).tour


def _pieces(problem: Problem, stops: list[int], first_size: int) -> Iterator[tuple[int, int]]:
    """Ranges of positions. No cut falls between the parts of a block."""
    blocks = [problem.block_of[stop] for stop in stops]
    cuts = {blocks.index(blocks[position]) for position in range(first_size, len(stops), PIECE_STOPS)}
    return pairwise(sorted({0, *cuts, len(stops)}))
