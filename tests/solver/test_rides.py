"""Villages far apart."""

from dataclasses import replace

import numpy as np
import pytest
from shapely import LineString, box
from shapely.affinity import translate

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
