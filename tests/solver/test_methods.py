from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import Point, box

from solver.methods import best, search
from solver.methods.annealing import Solution, anneal
from solver.methods.exact import exact_order
from solver.methods.first_orders import compact_order
from solver.methods.search import search_orders
from solver.methods.table import build_table
from solver.methods.tpa import SCHEDULES, _blocks, tpa_tour
from solver.problem import Problem
from solver.progress import Progress
from solver.route import Method, RouteRequest, SolveOptions, StartRule
from solver.solve import solve_route
from solver.town import Block, Town
from tests.awkward_towns import PITCH, grid_blocks, towns
from tests.solver.oracle import check_rules, shortest_links

ANY = SolveOptions(start_rule=StartRule.ANY)


def everything(town, **fixed):
    return RouteRequest(blocks=tuple(town.by_key), **fixed)


def scattered(count, seed=0, quad_segs=1):
    """Round blocks of all sizes, so that few orders tie."""
    rng = np.random.default_rng(seed)
    side = int(np.ceil(np.sqrt(count)))
    return Town(
        Block(
            f"{index:04}",
            Point(np.array(divmod(index, side)) * 90 + rng.uniform(-10, 10, 2)).buffer(
                rng.uniform(15, 34), quad_segs=quad_segs
            ),
        )
        for index in range(count)
    )


@given(town=towns(plain=True, largest=3), fixed_start=st.booleans(), data=st.data())
def test_best_matches_brute_force(town, fixed_start, data):
    keys = tuple(data.draw(st.permutations(sorted(town.by_key)))[:5])
    start = tuple(town.by_key["anchor"].shape.exterior.coords[0]) if fixed_start else None
    route = solve_route(town, RouteRequest(blocks=keys, start=start), ANY)
    assert route.proven_shortest
    assert route.links_m == pytest.approx(shortest_links(town, keys, start), abs=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_what_the_exact_method_proves(seed):
    points = np.random.default_rng(seed).uniform(0, 500, (12 * 4 + 2, 2))
    table = build_table(np.linalg.norm(points[:, None] - points, axis=2), [1, *[4] * 12, 1], [])
    found = search_orders(table, (), 1, np.random.default_rng(0), Progress())[0]
    assert found == exact_order(table, Progress())


@pytest.mark.parametrize(("stops", "all_run"), [(8, False), (200, True)])
def test_runs_are_left_out_only_once_the_others_agree(stops, all_run, monkeypatch):
    points = np.random.default_rng(0).uniform(0, 500, (stops * 3 + 2, 2))
    table = build_table(np.linalg.norm(points[:, None] - points, axis=2), [1, *[3] * stops, 1], [])
    runs = []
    monkeypatch.setattr(search, "on_all_cores", lambda run, some: runs.extend(some) or list(map(run, some)))
    search_for = partial(search_orders, table, (), 1, progress=Progress())
    found = search_for(np.random.default_rng(0), until_agreed=True)[0]
    assert sorted(runs) == list(range(0 if all_run else 12, 16))
    if not all_run:
        assert exact_order(table, Progress()) in (found, found[::-1])


def test_ten_blocks_are_proven_and_thirty_are_not():
    ten, thirty = scattered(10, quad_segs=8), scattered(30)
    assert solve_route(ten, everything(ten), ANY).proven_shortest
    assert not solve_route(thirty, everything(thirty), ANY).proven_shortest


def test_four_blocks_start_at_the_crossing_that_they_share():
    town = Town(grid_blocks(2, 2))
    assert solve_route(town, everything(town)).links_m == pytest.approx(3 * 12)


def test_best_beats_the_paper_which_beats_the_zigzag():
    town = scattered(36)
    ours, papers, zigzag = (
        solve_route(town, everything(town), replace(ANY, method=method)) for method in Method
    )
    assert ours.links_m < papers.links_m < zigzag.links_m
    assert ours.zigzag_links_m == papers.zigzag_links_m == zigzag.links_m


def test_the_zigzag_turns_at_each_rows_end_and_starts_laps_in_the_north_west():
    town = Town(grid_blocks(3, 3))
    route = solve_route(town, everything(town), SolveOptions(method=Method.ZIGZAG))
    assert route.order == ("0-2", "1-2", "2-2", "2-1", "1-1", "0-1", "0-0", "1-0", "2-0")
    assert all(lap.start == (lap.line.bounds[0], lap.line.bounds[3]) for lap in route.laps)


@pytest.mark.parametrize("method", Method)
def test_the_order_of_the_rows_changes_nothing(method):
    town, options = scattered(20), SolveOptions(method=method, seed=5)
    backwards = RouteRequest(blocks=tuple(reversed(town.by_key)))
    assert solve_route(town, everything(town), options) == solve_route(
        Town(town.blocks.features[::-1]), backwards, options
    )


@pytest.mark.parametrize("seed", range(4))
def test_solving_again_with_no_effort_keeps_the_previous_route(seed):
    town = scattered(40)
    good = solve_route(town, everything(town))
    hasty = SolveOptions(seed=seed, effort=0.001)
    assert solve_route(town, everything(town), hasty).links_m > good.links_m
    assert solve_route(town, everything(town, previous=good), hasty) == good


def test_a_previous_route_may_hold_other_blocks():
    town = scattered(30)
    keys = tuple(town.by_key)
    request = RouteRequest(
        blocks=keys[5:], first=keys[17], previous=solve_route(town, RouteRequest(blocks=keys[:25]))
    )
    check_rules(town, request, solve_route(town, request))


def test_an_order_set_by_hand_gets_its_best_start_points():
    town = Town(grid_blocks(3, 1))
    route = solve_route(town, RouteRequest(blocks=("0-0", "2-0", "1-0"), keep_order=True))
    assert route.order == ("0-0", "2-0", "1-0")
    assert route.links_m == pytest.approx(84 + 12)


def test_thinned_curves_lose_next_to_nothing(monkeypatch):
    town = scattered(16, quad_segs=10)
    whole = solve_route(town, everything(town), ANY)
    monkeypatch.setattr(best, "TABLE_POINTS", 200)
    thinned = solve_route(town, everything(town), ANY)
    check_rules(town, everything(town), thinned)
    assert thinned.links_m == pytest.approx(whole.links_m, rel=0.02)


def test_a_tour_in_pieces_obeys_the_rules_and_is_near_the_whole(monkeypatch):
    blocks = list(scattered(100).blocks)
    pairs = [
        Block(one.key, shapely.MultiPolygon([one.shape, other.shape]))
        for one, other in zip(blocks[:20:2], blocks[1:20:2], strict=True)
    ]
    town = Town(pairs + blocks[20:])
    request = everything(town, first="0055", last="0002", start=(-60, -60))
    whole = solve_route(town, request)
    monkeypatch.setattr(best, "MOST_STOPS", 50)
    monkeypatch.setattr(best, "PIECE_STOPS", 40)
    in_pieces = solve_route(town, request)
    check_rules(town, request, in_pieces)
    assert in_pieces.links_m < 1.15 * whole.links_m
    assert solve_route(town, replace(request, previous=whole), SolveOptions(effort=0.01)) == whole


def test_a_thousand_blocks():
    town = Town(grid_blocks(40, 25))
    route = solve_route(town, everything(town), SolveOptions(start_rule=StartRule.NORTHWEST, effort=0.1))
    assert sorted(route.order) == sorted(town.by_key)
    assert route.links_m == pytest.approx(999 * PITCH, rel=0.02)


def test_the_compact_order_steps_from_neighbour_to_neighbour():
    town = Town(grid_blocks(8, 8))
    problem = Problem(town, everything(town), Progress())
    centres = [problem.rings[stop].mean(axis=0) for stop in compact_order(problem)]
    assert {np.hypot(*(one - other)) for one, other in pairwise(centres)} == {PITCH}


def test_the_papers_incremental_cost_is_the_sum_of_straight_distances():
    town = scattered(12)
    problem = Problem(town, everything(town), Progress())
    blocks = _blocks(problem, problem.starts(StartRule.ANY), [block.shape for block in town.blocks])

    def straight(vertices):
        return np.hypot(*np.diff(blocks.points[vertices], axis=0).T).sum(keepdims=True)

    first = blocks.first_point[:-1]
    current, record = (Solution(first.copy(), straight(first)) for _ in range(2))
    anneal(blocks, current, record, (0, 12), 0.5, 30.0, 20_000, np.random.default_rng(0))
    assert current.cost == pytest.approx(straight(current.vertices))
    assert record.cost == pytest.approx(straight(record.vertices))
    assert record.cost < straight(first)


@pytest.mark.parametrize(("final_temperature", "patience", "temperatures"), [(10, 99, 4), (1e-9, 3, 3)])
def test_the_paper_stops_when_cold_or_when_nothing_improves(
    monkeypatch, final_temperature, patience, temperatures
):
    seen = []
    monkeypatch.setattr("solver.methods.tpa.anneal", lambda *arguments: seen.append(arguments[5]))
    town = Town([Block("a", box(0, 0, 9, 9)), Block("b", box(20, 0, 29, 9))])
    schedule = replace(
        SCHEDULES[0],
        initial_temperature=100,
        cooling=0.5,
        final_temperature=final_temperature,
        patience=patience,
    )
    tpa_tour(Problem(town, everything(town), Progress()), ANY, schedule)
    assert seen == [100, 50, 25, 12.5][:temperatures]
