"""Every method obeys every rule, on awkward towns and on small ones that each make one point."""

from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from shapely import LineString, Point, box

from solver.errors import InputError, NoRouteError
from solver.route import Method, RouteRequest, SolveOptions, StartRule, Step, StepKind
from solver.solve import solve_route
from solver.town import Barrier, BarrierKind, Block, Street, Town
from tests.awkward_towns import grid_blocks, grid_streets, towns
from tests.solver.oracle import check_rules

ANY = SolveOptions(start_rule=StartRule.ANY)
WEST, EAST = Block("west", box(0, 0, 50, 50)), Block("east", box(70, 0, 120, 50))
BOTH = RouteRequest(blocks=("west", "east"))


def checked(town, request, options=ANY):
    route = solve_route(town, request, options)
    check_rules(town, request, route)
    return route


def links(route):
    return [step for step in route.steps if step.kind is not StepKind.LAP]


@pytest.mark.parametrize("method", Method)
@given(town=towns(), rule=st.sampled_from(StartRule), data=st.data())
def test_awkward_towns(method, town, rule, data):
    keys = data.draw(st.permutations(sorted(town.by_key)))[: data.draw(st.integers(1, 20))]
    east, north = town.by_key["anchor"].shape.centroid.coords[0]
    places = st.none() | st.tuples(st.floats(east - 200, east + 200), st.floats(north - 200, north + 200))
    request = RouteRequest(
        blocks=tuple(keys),
        start=data.draw(places),
        end=data.draw(places),
        first=data.draw(st.sampled_from([None, keys[0]])),
        last=data.draw(st.sampled_from([None, *keys[1:][-1:]])),
    )
    for place in {request.start, request.end} - {None}:
        assume(not town.barriers.near(Point(place), 0.2))
    try:
        checked(town, request, SolveOptions(method=method, start_rule=rule, effort=0.2))
    except NoRouteError:
        assert town.barriers, "only a barrier can leave no way"
        assume(False)


@pytest.mark.parametrize(
    ("town", "complaint"),
    [
        (Town([WEST, EAST, Block("between", box(55, -20, 65, 70))]), "through a block"),
        (
            Town([WEST, EAST], barriers=[Barrier(LineString([(60, -9), (60, 59)]), BarrierKind.CLOSURE)]),
            "closure",
        ),
        (
            Town([WEST, EAST], barriers=[Barrier(LineString([(60, -9), (60, 59)]), BarrierKind.RIVER)]),
            "bridge",
        ),
    ],
)
def test_the_oracle_objects_to_a_route_made_for_an_emptier_town(town, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check_rules(town, BOTH, solve_route(Town([WEST, EAST]), BOTH))


def test_a_link_goes_round_a_block_that_is_someone_elses():
    town = Town([WEST, EAST, Block("between", box(55, -12, 65, 62))])
    assert checked(town, BOTH).links_m == pytest.approx(13 + 10 + 13)


def test_a_link_may_follow_a_side_that_two_blocks_share():
    wall = [Block("north", box(50, 25, 70, 900)), Block("south", box(50, -900, 70, 25))]
    assert checked(Town([WEST, EAST, *wall]), BOTH).links_m == pytest.approx(25 + 20 + 25)


def test_blocks_that_touch_need_no_link():
    route = checked(Town([WEST, Block("east", box(50, 0, 100, 50))]), BOTH)
    assert [step.kind for step in route.steps] == [StepKind.LAP, StepKind.LAP]


def test_a_block_inside_another_is_reached_by_an_access_link():
    town = Town([WEST, EAST, Block("inner", box(30, 0.5, 40, 10))])
    (link,) = links(checked(town, RouteRequest(blocks=("inner", "east"))))
    assert link.kind is StepKind.ACCESS
    assert link.length_m == pytest.approx(30, abs=0.01)


def test_an_enclosing_block_is_no_shortcut_for_other_links():
    town = Town([Block("big", box(55, -100, 65, 150)), Block("inner", box(58, 140, 62, 145)), WEST, EAST])
    route = checked(town, RouteRequest(blocks=("west", "east", "inner"), keep_order=True))
    assert [link.kind for link in links(route)] == [StepKind.LINK, StepKind.ACCESS]
    assert links(route)[0].length_m > 200


@pytest.mark.parametrize(
    ("kind", "most", "least"), [(BarrierKind.RIVER, 320, 280), (BarrierKind.CLOSURE, 1000, 800)]
)
def test_a_street_bridges_a_river_but_not_a_closure(kind, most, least):
    streets = [
        Street(LineString([(55, -500), (55, 500), (65, 500), (65, -500)])),
        Street(LineString([(55, 200), (65, 200)])),
    ]
    town = Town([WEST, EAST], streets=streets, barriers=[Barrier(LineString([(60, -499), (60, 490)]), kind)])
    assert least < checked(town, BOTH).links_m < most


def test_a_street_that_ends_at_the_river_is_no_bridge():
    river = Barrier(LineString([(60, -300), (60, 350)]), BarrierKind.RIVER)
    town = Town([WEST, EAST], streets=[Street(LineString([(0, 55), (60, 55)]))], barriers=[river])
    assert checked(town, BOTH).links_m > 600


@pytest.mark.parametrize(("bend", "off_road"), [(400, False), (900, True), (None, True)])
def test_open_ground_is_crossed_only_to_save_a_kilometre(bend, off_road):
    far = Block("east", box(350, 0, 400, 50))
    street = LineString([(50, 50), (50, bend), (350, bend), (350, 50)] if bend else [(0, 55), (50, 55)])
    (link,) = links(checked(Town([WEST, far], streets=[Street(street)]), BOTH))
    assert link.off_road == off_road
    assert link.length_m == pytest.approx(300) if off_road else 900 < link.length_m < 1000


def test_the_walk_from_a_fixed_start_counts_as_a_link():
    route = checked(Town([WEST, EAST]), replace(BOTH, start=(150, 90)))
    assert route.order == ("east", "west")
    assert route.links_m == pytest.approx(LineString([(150, 90), (70, 50), (50, 50)]).length)


def test_a_sealed_block_is_named():
    fence = Barrier(box(65, -5, 125, 55).exterior, BarrierKind.CLOSURE)
    town = Town([WEST, EAST, Block("third", box(-70, 0, -20, 50))], barriers=[fence])
    with pytest.raises(NoRouteError, match="Block east cannot be reached: a closure") as refusal:
        solve_route(town, RouteRequest(blocks=("west", "east", "third")))
    assert refusal.value.block == "east"


def test_a_sealed_start_is_named():
    town = Town([WEST, EAST], barriers=[Barrier(box(200, 0, 220, 20).exterior, BarrierKind.CLOSURE)])
    with pytest.raises(NoRouteError, match="start point"):
        solve_route(town, replace(BOTH, start=(210, 10)))


def test_an_unknown_block_is_named():
    with pytest.raises(InputError, match="no block east"):
        solve_route(Town([WEST]), BOTH)


def test_a_closure_that_stops_just_short_of_the_blocks_closes_the_street():
    closure = Barrier(LineString([(61.5, 100), (70.5, 100)]), BarrierKind.CLOSURE)
    town = Town(grid_blocks(2, 3), streets=grid_streets(2, 3), barriers=[closure])
    route = checked(town, RouteRequest(blocks=("0-0", "0-2"), start=(66, 66), end=(66, 138)))
    assert not any(link.line.intersects(LineString([(60, 100), (72, 100)])) for link in links(route))


def test_lengths_are_on_the_ground():
    route = solve_route(Town([WEST, EAST], ground_scale=lambda _: 0.5), BOTH)
    assert (route.laps_m, route.links_m) == pytest.approx((200, 10))


@pytest.mark.parametrize("method", Method)
def test_no_blocks_and_one_block(method):
    options = SolveOptions(method=method)
    assert solve_route(Town([WEST]), RouteRequest(blocks=()), options).steps == ()
    (lap,) = checked(Town([WEST]), RouteRequest(blocks=("west",)), options).steps
    assert lap == Step(StepKind.LAP, lap.line, 200, "west")


@pytest.mark.parametrize(
    ("lane", "leads_there"), [([(150, -6), (150, 100), (110, 100)], True), ([(150, -6), (150, 30)], False)]
)
def test_an_access_link_goes_by_a_street_only_where_one_leads_to_the_inner_block(lane, leads_there):
    blocks = [Block("estate", box(0, 0, 200, 200)), Block("inner", box(80, 80, 110, 110))]
    town = Town(blocks, streets=[Street(LineString([(-6, -6), (206, -6)])), Street(LineString(lane))])
    request = RouteRequest(blocks=("inner",), start=(110, 0))
    route = solve_route(town, request)
    check_rules(town, request, route)
    assert route.steps[0].kind == "access"
    assert route.steps[0].line.dwithin(Point(150, 50), 5.1) == leads_there
