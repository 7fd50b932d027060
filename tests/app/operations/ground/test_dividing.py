from dataclasses import replace
from datetime import date, datetime

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, MultiPolygon, Point, Polygon, box

from app.operations.desk import Desk
from app.operations.field.marking import enter_reports
from app.operations.ground.accounts import sides_to_do
from app.operations.ground.cartography import set_cartography, set_dwellings
from app.operations.ground.dividing import divide_block, join_stretches, stretches_of
from app.operations.ground.samples import set_interviews
from app.operations.routing.steering import pin_first
from solver.errors import InputError
from solver.route import Route, Step, StepKind
from solver.town import Address, Block, Street, Town
from storage.project.claims import packet_as_printed
from storage.project.records import Assignment, BlockWork, Cartography, Project, Solution, Status
from storage.project.reports import Report
from tests.projects import PROJECTION, WEST, contents, grid_project

GRID = grid_project()
MONDAY, TUESDAY = date(2026, 3, 2), date(2026, 3, 3)


def alone(shape, dwellings=40, **layers):
    town = Town([Block("B", shape, "", dwellings)], **layers)
    return Project(
        cartography=Cartography(PROJECTION, town), assignments={1: Assignment("A")}, work={"B": BlockWork(1)}
    )


def reported(project, *reports):
    return project.with_reports(project.reports.entering(reports), [report.unit for report in reports])


def keys(project, block="B"):
    return [stretch.key for stretch in stretches_of(project, block)]


def assert_covers_once(project, block="B"):
    lines = [stretch.shape for stretch in stretches_of(project, block)]
    rings = shapely.get_exterior_ring(shapely.get_parts(project.town.by_key[block].shape))
    assert sum(line.length for line in lines) == pytest.approx(shapely.length(rings).sum())
    assert shapely.union_all(lines).buffer(1e-6).covers(shapely.union_all(rings))


def test_stretches_take_the_blocks_place_in_its_assignment_and_its_pin():
    project = divide_block(pin_first(GRID, WEST, "W01"), "W01", 2)
    assert project.members[WEST][:3] == ("W01.1", "W01.2", "W02")
    assert project.assignments[WEST].first == "W01.1"
    assert [project.dwellings[key] for key in keys(project, "W01")] == [3, 3]
    assert project.units["W01.1"].shape.coords[:] == [(0, 80), (80, 80), (80, 0)]


@given(st.lists(st.integers(1, 6), min_size=3, max_size=9), st.integers(2, 4), st.booleans())
def test_stretches_cover_the_ring_once_clockwise_and_end_at_corners(heights, parts, flipped):
    shape = shapely.union_all([box(40 * x, 0, 40 * x + 40, 30 * high) for x, high in enumerate(heights)])
    project = divide_block(alone(shape.reverse() if flipped else shape), "B", parts)
    assert_covers_once(project)
    lines = [stretch.shape for stretch in stretches_of(project, "B")]
    assert not shapely.LinearRing([point for line in lines for point in line.coords]).is_ccw
    assert {line.coords[0] for line in lines} <= set(shape.simplify(0).exterior.coords)


def test_cuts_fall_where_the_dwellings_are():
    doors = [Address(Point(x, y), "B", 10) for x, y in [(50, 95), (95, 50)]]
    project = divide_block(alone(box(0, 0, 100, 100), None, addresses=doors), "B", 2)
    assert [stretch.dwellings for stretch in stretches_of(project, "B")] == [10, 10]
    assert [each.dwellings for each in stretches_of(set_dwellings(project, {"B": 31}), "B")] == [16, 15]


def test_each_part_of_a_block_gets_stretches_of_its_own():
    project = alone(MultiPolygon([box(0, 0, 200, 200), box(300, 0, 330, 30), box(400, 0, 430, 30)]))
    divided = divide_block(project, "B", 4)
    assert_covers_once(divided)
    assert sorted(round(each.shape.length) for each in stretches_of(divided, "B")) == [120, 120, 400, 400]
    with pytest.raises(InputError, match="3 separate parts"):
        divide_block(project, "B", 2)


def test_a_round_block_is_cut_where_streets_come_out_or_not_at_all():
    disc = Point(0, 0).buffer(200, 32)
    with pytest.raises(InputError, match="no corners"):
        divide_block(alone(disc), "B", 2)
    ways = [Point(0, 0).buffer(208).exterior.coords, [(205, 0), (300, 0)], [(-205, 0), (-300, 0)]]
    project = divide_block(alone(disc, streets=[Street(LineString(way)) for way in ways]), "B", 2)
    assert_covers_once(project)
    assert [round(each.shape.coords[0][0]) for each in stretches_of(project, "B")] == [-200, 200]


def test_a_long_side_with_all_the_dwellings_is_cut_where_a_street_comes_out():
    doors = [Address(Point(x, 2), "B", 10) for x in range(50, 600, 100)]
    streets = [Street(LineString(way)) for way in ([(0, -8), (600, -8)], [(300, -8), (300, -99)])]
    project = divide_block(alone(box(0, 0, 600, 60), None, addresses=doors, streets=streets), "B", 2)
    assert [stretch.dwellings for stretch in stretches_of(project, "B")] == [30, 30]


@pytest.mark.parametrize(
    ("key", "parts", "cause"),
    [("W01", 1, "2 to 50"), ("W01", 5, "at most 4"), ("X01", 2, "not among"), ("Z", 2, "no block")],
)
def test_what_cannot_be_divided_says_why(key, parts, cause):
    with pytest.raises(InputError, match=cause):
        divide_block(GRID, key, parts)


def test_joining_untouched_stretches_leaves_no_trace():
    project = set_interviews(GRID, {"W01": 5})
    divided = divide_block(project, "W01", 2)
    assert [divided.work[key].interviews for key in keys(divided, "W01")] == [3, 2]
    assert contents(join_stretches(divided, "W01.2")) == contents(project)
    assert keys(divide_block(divided, "W01", 3), "W01") == ["W01.1", "W01.2", "W01.3"]


def test_a_joined_block_is_done_only_as_far_as_its_stretches_were():
    half = reported(divide_block(alone(box(0, 0, 99, 99)), "B", 2), Report("B.1", MONDAY, found=22))
    joined = join_stretches(half, "B")
    assert (joined.work["B"].status, joined.dwellings_left["B"]) == (Status.PARTIAL, 20)
    whole = join_stretches(reported(half, Report("B.2", TUESDAY, found=19)), "B")
    assert (whole.work["B"].status, whole.report_on("B").found) == (Status.DONE, 41)


def test_a_key_that_was_reported_on_or_printed_is_not_given_again():
    divided = divide_block(alone(box(0, 0, 99, 99)), "B", 2)
    again = divide_block(reported(divided, Report("B.1", MONDAY)), "B", 4)
    assert keys(again) == ["B.3", "B.4", "B.5", "B.6"]
    assert [again.work[key].status for key in keys(again)] == [Status.DONE] * 2 + [Status.PENDING] * 2
    route = Route((Step(StepKind.STRETCH, divided.units["B.2"].shape, 198, "B.2"),))
    printed = replace(divided, packets={1: packet_as_printed(divided, 1, route, 1, datetime(2026, 3, 1))})
    assert keys(divide_block(join_stretches(printed, "B"), "B", 3)) == ["B.3", "B.4", "B.5"]


def test_what_is_left_of_a_begun_block_is_shared_and_not_repeated():
    begun = reported(alone(box(0, 0, 99, 99)), Report("B", MONDAY, Status.PARTIAL, found=30, left=10))
    divided = divide_block(begun, "B", 2)
    assert [divided.dwellings_left[key] for key in keys(divided)] == [5, 5]
    assert sum(divided.report_on(key).found for key in keys(divided)) == 30
    finished = reported(divided, Report("B", TUESDAY))
    assert {finished.work[key].status for key in keys(divided)} == {Status.DONE}


def test_sides_that_were_done_stay_done():
    lap = Step(StepKind.LAP, LineString([(0, 0), (0, 99), (99, 99), (99, 0), (0, 0)]), 396, "B")
    solved = alone(box(0, 0, 99, 99)).with_solution(1, Solution(fingerprint="", route=Route((lap,))))
    begun = enter_reports(solved, [Report("B", MONDAY, Status.PARTIAL, sides_left=(3, 4))])
    divided = divide_block(begun, "B", 4)
    states = [divided.work[key].status for key in keys(divided)]
    assert states == [Status.DONE, Status.PENDING, Status.PENDING, Status.DONE]
    halves = divide_block(begun, "B", 2)
    for key in keys(halves):
        line = halves.units[key].shape
        route = Route((Step(StepKind.STRETCH, line, line.length, key),))
        (number,), _ = sides_to_do(halves, halves.report_on(key), route)
        side = halves.units[key].shape.coords[number - 1 : number + 1]
        assert side in ([(99, 99), (99, 0)], [(99, 0), (0, 0)])


def test_stretches_follow_a_redrawn_outline():
    divided = divide_block(alone(box(0, 0, 99, 99)), "B", 2)
    redrawn = alone(Polygon([(1, 1), (103, 0), (101, 98), (0, 102)])).cartography
    project = set_cartography(divided, redrawn, ["B"])
    assert project.work == divided.work
    assert_covers_once(project)


def test_a_division_survives_reopening_and_undo(tmp_path):
    with Desk.create(tmp_path / "p.recorrido", GRID) as desk:
        desk.apply(divide_block, "W01", 3)
        assert contents(Desk.open(desk.path).project) == contents(desk.project)
        desk.undo()
        assert contents(Desk.open(desk.path).project) == contents(GRID)
