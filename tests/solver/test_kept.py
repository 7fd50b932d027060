"""Stops that are on paper already."""

from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest
from shapely import MultiPolygon, box

from solver.methods import best
from solver.route import KeptStop, Method, RouteRequest, SolveOptions, StartRule
from solver.solve import solve_route
from solver.town import Barrier, BarrierKind, Block, Town
from tests.awkward_towns import grid_blocks
from tests.solver.oracle import check_rules

TOWN = Town(grid_blocks(5, 4))
PRINTED = solve_route(TOWN, RouteRequest(blocks=("3-0", "0-0", "1-1", "4-1", "2-0"), keep_order=True))


def kept_of(route):
    return tuple(
        KeptStop(key, tuple(step.start for step in route.visits if step.block == key)) for key in route.order
    )


def still_kept(route, kept):
    return tuple(stop for stop in kept_of(route) if stop.unit in {each.unit for each in kept}) == kept


@pytest.mark.parametrize("method", Method)
def test_with_everything_kept_the_route_is_the_printed_one(method):
    request = RouteRequest(blocks=tuple(sorted(PRINTED.order)), keep_order=True, kept=kept_of(PRINTED))
    route = solve_route(TOWN, request, SolveOptions(method=method, start_rule=StartRule.NORTHWEST))
    assert (route.steps, route.zigzag_links_m) == (PRINTED.steps, PRINTED.zigzag_links_m)


@pytest.mark.parametrize("seed", range(4))
def test_new_blocks_go_where_they_add_least(seed):
    options = SolveOptions(start_rule=StartRule.NORTHWEST)
    keys = tuple(np.random.default_rng(seed).permutation(sorted(TOWN.by_key))[:6].tolist())
    kept = kept_of(solve_route(TOWN, RouteRequest(blocks=keys[:3], keep_order=True), options))
    metres = {
        pair: solve_route(TOWN, RouteRequest(blocks=pair), options).links_m for pair in permutations(keys, 2)
    }
    least = min(
        sum(map(metres.get, pairwise(order)))
        for order in permutations(keys)
        if tuple(key for key in order if key in keys[:3]) == keys[:3]
    )
    route = solve_route(TOWN, RouteRequest(blocks=keys, kept=kept), options)
    assert still_kept(route, kept)
    assert route.links_m == pytest.approx(least, abs=0.05)


@pytest.mark.parametrize("patch", [300, 6])
@pytest.mark.parametrize(("first", "last"), [(None, None), ("3-0", "2-0"), ("2-2", "0-3")])
def test_many_new_blocks_obey_the_pins_and_leave_the_kept_alone(monkeypatch, first, last, patch):
    monkeypatch.setattr(best, "MOST_STOPS", patch)
    monkeypatch.setattr(best, "PIECE_STOPS", patch)
    request = RouteRequest(blocks=tuple(TOWN.by_key), kept=kept_of(PRINTED), first=first, last=last)
    route = solve_route(TOWN, request)
    check_rules(TOWN, request, route)
    assert still_kept(route, request.kept)
    assert solve_route(TOWN, replace(request, previous=PRINTED)) == route


def test_nothing_new_goes_beyond_a_pin_in_the_middle_of_the_paper():
    request = RouteRequest(blocks=tuple(TOWN.by_key), kept=kept_of(PRINTED), first="0-0", last="4-1")
    order = solve_route(TOWN, request).order
    assert (order[:2], order[-2:]) == (("3-0", "0-0"), ("4-1", "2-0"))


def test_kept_stops_that_left_the_route_are_ignored():
    kept = kept_of(PRINTED)
    assert kept_of(solve_route(TOWN, RouteRequest(blocks=PRINTED.order[2:], kept=kept))) == kept[2:]


def test_a_start_that_is_gone_or_cut_off_is_chosen_again():
    town = TOWN.with_barriers([Barrier(box(-3, -3, 3, 3).exterior, BarrierKind.CLOSURE)])
    kept = (KeptStop("2-0", ((150, 7),)), KeptStop("0-0", ((0, 0),)), KeptStop("1-0", ((132, 0),)))
    request = RouteRequest(blocks=("0-0", "1-0", "2-0"), kept=kept)
    route = solve_route(town, request)
    check_rules(town, request, route)
    assert [lap.start for lap in route.laps] == [(144, 0), (60, 0), (132, 0)]


def test_the_parts_of_a_kept_block_stay_together_and_in_order():
    parts = MultiPolygon([box(0, 0, 60, 60), box(144, 0, 204, 60)])
    town = Town([Block("parts", parts), Block("between", box(72, 0, 132, 60))])
    kept = (KeptStop("parts", ((204, 60), (0, 0))),)
    request = RouteRequest(blocks=("between", "parts"), kept=kept)
    route = solve_route(town, request)
    check_rules(town, request, route)
    assert still_kept(route, kept)
