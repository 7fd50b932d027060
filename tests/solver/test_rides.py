"""Villages far apart."""

from dataclasses import replace

import numpy as np
import pytest
from shapely import LineString, box
from shapely.affinity import translate

from solver.errors import InputError
from solver.rides import are_rides
from solver.route import Method, RouteRequest, SolveOptions
from solver.solve import solve_route
from solver.town import Barrier, BarrierKind, Block, Street, Town
from tests.awkward_towns import grid_blocks, grid_streets
from tests.solver.oracle import check_rules
from tests.solver.test_kept import kept_of, still_kept

RIDES = SolveOptions(rides=True)
ROAD = Street(LineString([(138, -6), (200, -6), (2500, -2000), (4900, -6), (4994, -6)]))


def villages(*easts, **layers):
    """Each of four blocks, with keys such as "b1-0"."""
    blocks = [
        Block(name + block.key, translate(block.shape, east))
        for name, east in zip("abc", easts, strict=False)
        for block in grid_blocks(2, 2)
    ]
    streets = [Street(translate(street.shape, east)) for east in easts for street in grid_streets(2, 2)]
    return Town(blocks, streets=streets, **layers)


def rides(town, keys=None, options=RIDES, **fixed):
    request = RouteRequest(blocks=tuple(keys or town.by_key), **fixed)
    route = solve_route(town, request, options)
    check_rules(town, request, route)
    for link in route.steps:
        assert link.ride == (options.rides and are_rides(town, np.array(link.start), np.array(link.end)))
    return [step for step in route.steps if step.ride]


@pytest.mark.parametrize("method", Method)
def test_where_no_road_is_known_a_ride_is_direct_and_says_so(method):
    found = rides(villages(0, 5000), options=replace(RIDES, method=method))
    assert found
    assert all(ride.off_road and 4860 < ride.length_m < 5200 for ride in found)


def test_nobody_rides_until_rides_are_on():
    assert not rides(villages(0, 5000), options=SolveOptions())


def test_a_ride_follows_the_road_over_its_bridge():
    river = Barrier(LineString([(2000, -9000), (2000, 9000)]), BarrierKind.RIVER)
    (ride,) = rides(villages(0, 5000, roads=[ROAD], barriers=[river]))
    assert not ride.off_road
    assert ride.length_m == pytest.approx(ROAD.shape.length, abs=40)


def test_a_road_drawn_in_pieces_that_nearly_meet_is_one_road():
    pieces = [[(138, -6), (2490, -2000)], [(2510, -2000), (4994, -6)]]
    (ride,) = rides(villages(0, 5000, roads=[Street(LineString(piece)) for piece in pieces]))
    assert not ride.off_road


def test_a_closure_shuts_a_road():
    closure = Barrier(LineString([(2500, -2100), (2500, -1900)]), BarrierKind.CLOSURE)
    (ride,) = rides(villages(0, 5000, roads=[ROAD], barriers=[closure]))
    assert ride.off_road


def test_a_ride_goes_round_a_block_that_its_road_is_drawn_through():
    town = villages(0, 5000, roads=[ROAD])
    (ride,) = rides(town.with_blocks([*town.blocks, Block("x", box(2450, -2050, 2550, -1950))]), town.by_key)
    assert not ride.off_road


def test_a_direct_ride_goes_round_the_village_between():
    town = villages(0, 5000, 10_000)
    town = town.with_blocks([*town.blocks, Block("x", box(7000, -500, 7100, 500))])
    assert len(rides(town, ["a0-0", "c1-1"])) == 1


def test_a_river_with_no_known_bridge_does_not_stop_a_ride():
    town = villages(0, 5000, barriers=[Barrier(LineString([(2000, -5e4), (2000, 5e4)]), BarrierKind.RIVER)])
    route = solve_route(town, RouteRequest(blocks=tuple(town.by_key)), RIDES)
    assert [step.off_road for step in route.steps if step.ride] == [True]


def test_one_town_is_walked_however_long_the_link():
    town, request = Town(grid_blocks(40, 1)), RouteRequest(blocks=("0-0", "1-0", "39-0"))
    assert solve_route(town, request, RIDES) == solve_route(town, request)


def test_a_far_start_and_end_are_ridden_from_and_to():
    assert len(rides(villages(0), start=(-4000, 0), end=(0, 9000))) == 2


def test_a_village_is_inserted_whole_among_kept_ones():
    town = villages(0, 5000, 10_000)
    kept = kept_of(
        solve_route(town, RouteRequest(blocks=tuple(key for key in town.by_key if key[0] != "b")), RIDES)
    )
    route = solve_route(town, RouteRequest(blocks=tuple(town.by_key), kept=kept), RIDES)
    assert still_kept(route, kept)
    assert "".join(key[0] for key in route.order) in ("aaaabbbbcccc", "ccccbbbbaaaa")


def with_longest_walk(metres, **options):
    return SolveOptions(rides=True, longest_walk_m=metres, **options)


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize("streets", [True, False])
def test_in_one_town_a_link_over_the_longest_walk_is_a_ride(method, streets):
    town = Town(grid_blocks(60, 3), streets=grid_streets(60, 3) if streets else ())
    request = RouteRequest(blocks=("0-0", "1-0", "8-1", "59-2", "58-2"))
    route = solve_route(town, request, with_longest_walk(1500, method=method))
    check_rules(town, request, route)
    links = [step for step in route.steps if step.is_link]
    assert route.ridden_m > 3000
    assert all(link.ride == (link.length_m > 1500) for link in links)


def test_a_detour_over_the_longest_walk_is_a_ride_though_its_ends_are_near():
    river = Barrier(LineString([(100, -900), (100, 900)]), BarrierKind.RIVER)
    town = Town([Block("W", box(0, 0, 60, 60)), Block("E", box(140, 0, 200, 60))], barriers=[river])
    request = RouteRequest(blocks=("W", "E"))
    assert solve_route(town, request, with_longest_walk(1500)).ridden_m > 1500
    assert not solve_route(town, request, with_longest_walk(2500)).ridden_m


def test_a_longer_longest_walk_joins_villages_on_foot_and_none_counts_with_rides_off():
    town = villages(0, 3000)
    request = RouteRequest(blocks=tuple(town.by_key))
    assert solve_route(town, request, with_longest_walk(1500)).ridden_m
    assert not solve_route(town, request, with_longest_walk(4000)).ridden_m
    assert not solve_route(town, request, SolveOptions(longest_walk_m=1500)).ridden_m


def test_the_search_takes_more_metres_by_vehicle_to_walk_fewer():
    spots = {"A": (3900, 2500), "B": (3900, 1000), "C": (2900, 1900), "D": (100, 2500)}
    town = Town(Block(key, box(x, y, x + 10, y + 10)) for key, (x, y) in spots.items())
    request = RouteRequest(blocks=tuple(spots), first="D")
    assert solve_route(town, request).order == tuple("DCAB")
    assert solve_route(town, request, with_longest_walk(1500)).order == tuple("DACB")


@pytest.mark.parametrize("metres", [0, 99, 1e6, float("nan")])
def test_an_absurd_longest_walk_is_refused(metres):
    with pytest.raises(InputError, match="longest walk"):
        with_longest_walk(metres)
