"""Routes that mix laps, stretches and points."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, Point, box
from shapely.ops import substring

from solver.errors import NoRouteError
from solver.methods import best
from solver.methods.exact import exact_order
from solver.methods.search import search_orders
from solver.methods.table import build_table
from solver.progress import Progress
from solver.route import Method, RouteRequest, SolveOptions, StartRule
from solver.solve import solve_route
from solver.town import Barrier, BarrierKind, Block, Street, Town
from solver.units import PointUnit, Stretch
from tests.awkward_towns import grid_blocks, grid_streets, towns
from tests.solver.oracle import check_rules, shortest_links
from tests.solver.test_kept import kept_of, still_kept

ANY = SolveOptions(start_rule=StartRule.ANY)


def stretch(block, number, start, end):
    ring = shapely.orient_polygons(shapely.get_parts(block.shape)[0], exterior_cw=True).exterior
    return Stretch(
        f"{block.key}.{number}", substring(LineString(ring), start, end, normalized=True), block.key
    )


def house(block):
    return PointUnit(f"{block.key}p", block.shape.point_on_surface(), block.key)


def mixed(town, kinds):
    """The town with each of its first blocks as a lap, two stretches or a point, and their keys."""
    units = [
        unit
        for block, kind in zip(town.blocks, kinds, strict=False)
        for unit in {
            "lap": [block],
            "stretch": [stretch(block, 1, 0.1, 0.55)],
            "stretches": [stretch(block, 1, 0, 0.25), stretch(block, 2, 0.5, 1)],
            "point": [house(block)],
        }[kind]
    ]
    return town.with_units(unit for unit in units if unit.kind != "block"), tuple(unit.key for unit in units)


def spots(route):
    return {visit.block: visit.start for visit in route.visits}


GRID, KEYS = mixed(Town(grid_blocks(4, 4), streets=grid_streets(4, 4)), ["lap", "stretches", "point"] * 6)


@settings(max_examples=25)
@given(
    town=towns(plain=True, largest=2),
    kinds=st.lists(st.sampled_from(["lap", "stretch", "stretches", "point"]), min_size=2, max_size=3),
    outside=st.sampled_from([None, 40, 900]),
)
def test_best_matches_brute_force_on_tiny_mixes(town, kinds, outside):
    town, keys = mixed(town, kinds)
    if outside:
        west, south, _, _ = shapely.total_bounds(town.blocks.shapes)
        others = [unit for unit in town.units.values() if unit.kind != "block"]
        town = town.with_units([*others, PointUnit("ranch", Point(west - outside, south + 30))])
        keys = (*keys[:4], "ranch")
    request = RouteRequest(blocks=keys)
    route = solve_route(town, request, ANY)
    check_rules(town, request, route)
    assert route.links_m == pytest.approx(shortest_links(town, keys, spots=spots(route)), abs=0.05)


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_proven_order_of_a_directed_table(seed):
    rng = np.random.default_rng(seed)
    entries = rng.uniform(0, 500, (12 * 2 + 2, 2))
    exits = entries + rng.uniform(-80, 80, entries.shape)
    table = build_table(
        np.linalg.norm(exits[:, None] - entries, axis=2), [1, *[2] * 12, 1], [], directed=True
    )
    assert search_orders(table, (), 1, rng, Progress())[0] == exact_order(table, Progress())


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize(
    "fixed",
    [{}, {"first": "2-2.2", "last": "0-2p", "start": (-40, 100), "end": (90, 90)}, {"keep_order": True}],
)
def test_every_method_walks_a_mix_by_the_rules(method, fixed):
    request = RouteRequest(blocks=KEYS, **fixed)
    route = solve_route(GRID, request, SolveOptions(method=method, effort=0.2))
    check_rules(GRID, request, route)
    assert (route.order == KEYS) == request.keep_order


@pytest.mark.parametrize("method", [Method.BEST, Method.TPA])
def test_the_stretches_of_one_block_follow_each_other_clockwise_with_no_link(method):
    block = Block("a", box(0, 0, 400, 400))
    units = [stretch(block, (3 * part) % 8, part / 8, (part + 1) / 8) for part in range(8)]
    request = RouteRequest(blocks=tuple(unit.key for unit in units))
    assert solve_route(Town([block]).with_units(units), request, SolveOptions(method=method)).links_m == 0


def test_a_mix_is_solved_in_pieces_too(monkeypatch):
    request = RouteRequest(blocks=KEYS)
    whole = solve_route(GRID, request)
    monkeypatch.setattr(best, "MOST_STOPS", 10)
    monkeypatch.setattr(best, "PIECE_STOPS", 10)
    check_rules(GRID, request, solve_route(GRID, request))
    assert solve_route(GRID, replace(request, previous=whole)).links_m <= whole.links_m + 0.01


def test_stretches_and_points_are_kept_and_inserted():
    kept = kept_of(solve_route(GRID, RouteRequest(blocks=KEYS[::-2], keep_order=True)))
    request = RouteRequest(blocks=KEYS, kept=kept)
    route = solve_route(GRID, request)
    check_rules(GRID, request, route)
    assert still_kept(route, kept)


@pytest.mark.parametrize(
    ("layers", "neighbours", "spot"),
    [
        ({}, [], (20, 0)),
        ({}, [Block("b", box(0, -60, 100, 0))], (0, 15)),
        ({"streets": [Street(LineString([(-50, 46), (150, 46)]))]}, [], (20, 40)),
        ({"barriers": [Barrier(box(15, -3, 25, 3).exterior, BarrierKind.CLOSURE)]}, [], (0, 15)),
    ],
    ids=["the nearest", "not a shared wall", "one on a street", "not one behind a closure"],
)
def test_a_point_in_a_block_is_reached_from_the_side_that_it_faces(layers, neighbours, spot):
    town = Town([Block("a", box(0, 0, 100, 40)), *neighbours], **layers)
    route = solve_route(town.with_units([PointUnit("p", Point(20, 15))]), RouteRequest(blocks=("a", "p")))
    assert spots(route)["p"] == pytest.approx(spot)


def ranches(*places, **layers):
    units = [PointUnit(str(index), Point(place)) for index, place in enumerate(places)]
    town = Town(layers.pop("blocks", ()), **layers).with_units(units)
    request = RouteRequest(blocks=tuple(unit.key for unit in units))
    route = solve_route(town, request)
    check_rules(town, request, route)
    return route


@pytest.mark.parametrize(("bend", "metres", "off_road"), [(300, 1000, False), (2000, 800, True)])
def test_points_in_open_country_are_joined_by_the_road_unless_it_goes_far_round(bend, metres, off_road):
    route = ranches((0, 0), (800, 0), roads=[Street(LineString([(0, 0), (400, bend), (800, 0)]))])
    assert (route.links_m, route.steps[1].off_road) == (pytest.approx(metres), off_road)


def test_a_direct_link_goes_round_blocks_and_rivers_and_the_order_knows_it():
    river = Barrier(LineString([(50, -1000), (50, 1000)]), BarrierKind.RIVER)
    wall = Block("far", box(-2000, 380, -400, 420))
    route = ranches(
        (0, 0), (100, 0), (0, 900), (100, 900), (-900, 0), (-900, 900), barriers=[river], blocks=[wall]
    )
    assert route.order in (tuple("405231"), tuple("132504"))


def test_a_point_that_a_closure_rings_is_named():
    closure = Barrier(box(-20, -20, 20, 20).exterior, BarrierKind.CLOSURE)
    with pytest.raises(NoRouteError, match="Point 1 ") as refusal:
        ranches((-900, 0), (0, 0), (700, 0), barriers=[closure])
    assert refusal.value.block == "1"


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize("count", [1, 2, 20])
def test_points_at_one_spot_need_no_link(method, count):
    town = Town([]).with_units(PointUnit(str(index), Point(5, 5)) for index in range(count))
    route = solve_route(town, RouteRequest(blocks=tuple(town.units)), SolveOptions(method=method))
    assert (len(route.steps), route.length_m) == (count, 0)


@settings(max_examples=15)
@given(town=towns(largest=3), method=st.sampled_from(Method), seed=st.integers(0, 999))
def test_any_mix_in_an_awkward_town_obeys_the_rules_or_is_refused(town, method, seed):
    rng = np.random.default_rng(seed)
    town, keys = mixed(town, rng.choice(["lap", "stretches", "point"], 6))
    spot = Point(town.by_key["anchor"].shape.centroid.coords[0] + rng.choice([-2500, -400, -70], 2))
    units = [unit for unit in town.units.values() if unit.kind != "block"]
    town, request = town.with_units([*units, PointUnit("ranch", spot)]), RouteRequest(blocks=(*keys, "ranch"))
    options = SolveOptions(method=method, start_rule=StartRule.NAMED, rides=True, effort=0.1)
    try:
        check_rules(town, request, solve_route(town, request, options))
    except NoRouteError:
        assert town.barriers


def test_a_stretch_may_end_where_its_side_lies_inside_a_neighbour():
    blocks = [Block("a", box(0, 0, 60, 60)), Block("b", box(59, -10, 120, 70))]
    town = Town(blocks).with_units([Stretch("a.1", LineString([(0, 60), (60, 60), (60, 30)]), "a")])
    request = RouteRequest(blocks=("a.1",), end=(0, 0))
    route = solve_route(town, request)
    check_rules(town, request, route)
    assert route.links_m == pytest.approx(90)
