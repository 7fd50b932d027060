"""Ways over barriers, and the detours for want of one."""

import pytest
from shapely import LineString, Point, box

from solver.detours import barrier_detours
from solver.route import RouteRequest
from solver.solve import solve_route
from solver.town import Barrier, BarrierKind, Block, Crossing, Street, Town
from tests.solver.oracle import check_rules

# Two blocks face each other over 100 m of open ground, with a street bridge 400 m to the north.
BLOCKS = [Block("west", box(-110, 0, -50, 60)), Block("east", box(50, 0, 110, 60))]
STREETS = [Street(LineString([(-45, 0), (-45, 460), (45, 460), (45, 0)]))]
LINE, AREA = LineString([(0, -3000), (0, 3000)]), box(-25, -3000, 25, 3000)
KERBS = [LineString([(x, -3000), (x, 3000)]) for x in (-8, 8)]
REQUEST = RouteRequest(blocks=("west", "east"))


def town_with(shapes, crossings=(), kind=BarrierKind.RIVER):
    barriers = [Barrier(shape, kind) for shape in shapes]
    return Town(BLOCKS, streets=STREETS, barriers=barriers, crossings=map(Crossing, crossings))


@pytest.mark.parametrize("shapes", [[LINE], [AREA], KERBS], ids=["line", "area", "two kerbs"])
@pytest.mark.parametrize(
    "crossing",
    [LineString([(-40, 60), (40, 60)]), LineString([(-7, 60), (-2, 60)]), Point(0, 60), Point(6, 60)],
    ids=["drawn whole", "drawn short", "point on it", "point off centre"],
)
def test_a_crossing_opens_the_barrier_and_is_a_way_over_open_ground(shapes, crossing):
    town = town_with(shapes, [crossing])
    route = solve_route(town, REQUEST)
    check_rules(town, REQUEST, route)
    assert route.links_m == pytest.approx(100)
    assert not route.steps[1].off_road


def test_a_point_beside_a_wide_river_opens_it_from_bank_to_bank():
    assert solve_route(town_with([AREA], [Point(33, 60)]), REQUEST).links_m == pytest.approx(100)


def test_a_crossing_far_from_the_barrier_opens_nothing():
    assert solve_route(town_with([LINE], [Point(25, 60)]), REQUEST).links_m > 700


def test_a_crossing_opens_no_closure():
    town = town_with(
        [LineString([(0, -3000), (0, 300)])], [LineString([(-40, 60), (40, 60)])], BarrierKind.CLOSURE
    )
    route = solve_route(town, REQUEST)
    assert route.links_m > 700
    assert barrier_detours(town, route) == []


@pytest.mark.parametrize("shape", [LINE, AREA], ids=["line", "area"])
def test_a_crossing_where_the_detour_says_saves_what_it_says(shape):
    town = town_with([shape])
    route = solve_route(town, REQUEST)
    (detour,) = barrier_detours(town, route)
    mended = town_with([shape], [Point(detour.at)])
    shorter = solve_route(mended, REQUEST)
    assert (detour.link, detour.barrier) == (route.steps[1], town.barriers[0])
    assert detour.lost_m == pytest.approx(route.links_m - shorter.links_m)
    assert barrier_detours(mended, shorter) == []
    assert barrier_detours(town, route, least_m=detour.lost_m + 1) == []


def test_a_detour_that_a_block_causes_is_not_blamed_on_a_barrier():
    ditch = Barrier(LineString([(40, -20), (40, 80)]), BarrierKind.RIVER)
    town = Town([*BLOCKS, Block("long", box(-20, -500, 20, 500))], barriers=[ditch])
    assert barrier_detours(town, solve_route(town, REQUEST)) == []
