import os
from dataclasses import replace

import pytest
from shapely import LineString, box

from app.operations import assignments, pollsters
from app.operations.desk import Desk
from app.operations.field import marking
from app.operations.ground import cartography
from app.operations.printing.printed import SheetState, needing_sheets, record_printed, sheet_state
from app.operations.routing import steering
from app.operations.routing.routes import RouteState, current_route, current_routes, outdated, route_state
from app.operations.routing.solving import (
    compare_methods,
    plan_jobs,
    run_jobs,
    solve,
    store_result,
    try_hand_order,
)
from app.operations.summary import figures_of, summarise
from solver.errors import CancelledError
from solver.progress import Progress
from solver.route import Method, SolveOptions
from solver.sides import SideName
from solver.town import Street, Town
from solver.workload import Pace
from storage.project.records import Pollster, Settings, Status
from tests.projects import EAST, FAR, WEST, grid_project, square

AROUND_F01 = box(2990, -10, 3090, 90).exterior


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    desk = Desk.create(tmp_path_factory.mktemp("solved") / "town.recorrido", grid_project())
    solve(desk)
    record_printed(desk, desk.project, [WEST, EAST, FAR])
    return desk.project


@pytest.fixture
def desk(solved, tmp_path):
    return Desk.create(tmp_path / "town.recorrido", solved)


def route(desk, assignment=WEST):
    return current_route(desk.project, assignment)


def versions(desk):
    return [desk.project.solutions[number].version for number in (WEST, EAST, FAR)]


def across_a_link(walk):
    x, y = next(step for step in walk.steps if step.block is None).line.centroid.coords[0]
    return LineString([(x - 2, y - 3), (x + 2, y + 3)])


def test_routes_are_still_current_after_reopening(desk):
    desk.apply(steering.set_start, WEST, (-10, -10))
    desk.apply(steering.add_closure, across_a_link(route(desk, EAST)))
    solve(desk)
    assert current_routes(Desk.open(desk.path).project) == current_routes(desk.project)
    assert len(current_routes(desk.project)) == 3


def test_a_reassignment_solves_its_two_routes_and_no_other(desk, solved):
    desk.apply(assignments.reassign, ["W03"], EAST)
    assert route(desk) is None
    assert plan_jobs(desk.project).requests[WEST].previous is solved.stored_route(WEST)
    assert sorted(solve(desk).solved) == [WEST, EAST]
    assert "W03" in route(desk, EAST).order
    assert route(desk, FAR) is solved.stored_route(FAR)
    assert versions(desk) == [2, 2, 1]
    assert needing_sheets(desk.project) == [WEST, EAST]


def test_undo_brings_back_the_former_route_and_no_printed_version_is_given_twice(desk, solved):
    desk.apply(assignments.reassign, ["W03"], EAST)
    solve(desk)
    second = route(desk)
    desk.undo()
    assert (route(desk), versions(desk)) == (solved.stored_route(WEST), [1, 1, 1])
    assert needing_sheets(desk.project) == []
    desk.redo()
    assert (route(desk), versions(desk)) == (second, [2, 2, 1])
    desk.undo()
    desk.apply(assignments.reassign, ["W06"], EAST)
    solve(desk)
    record_printed(desk, desk.project, [WEST])
    desk.undo()
    desk.apply(assignments.reassign, ["W03"], EAST)
    solve(desk)
    assert versions(desk) == [3, 2, 1]


def test_undo_keeps_a_route_that_was_solved_since_for_another_reason(desk):
    desk.apply(assignments.reassign, ["W03"], EAST)
    desk.apply(pollsters.add_pollsters, Pollster("Eva"))
    solve(desk)
    desk.undo()
    assert outdated(desk.project) == []


def test_undo_does_not_forget_what_was_printed(desk):
    desk.apply(assignments.reassign, ["W03"], EAST)
    solve(desk)
    record_printed(desk, desk.project, [WEST])
    desk.undo()
    assert needing_sheets(desk.project) == [WEST]


@pytest.mark.parametrize(
    ("call", "stale"),
    [
        ((marking.mark, ["W01"], Status.DONE), []),
        ((marking.mark, ["W01"], Status.REVISIT, "dog"), []),
        ((assignments.set_locked, ["W01"], True), []),
        ((assignments.give_assignment, FAR, 1), []),
        ((steering.set_end, EAST, (290, -10)), [EAST]),
        ((steering.pin_last, FAR, "F02"), [FAR]),
        ((steering.change_settings, Settings(pace=Pace(walking_kmh=3))), []),
        ((steering.change_settings, Settings(options=SolveOptions(seed=1))), [WEST, EAST, FAR]),
    ],
)
def test_an_edit_outdates_only_the_routes_whose_problem_it_changes(solved, call, stale):
    edit, *args = call
    assert outdated(edit(solved, *args)) == stale


def test_a_closure_outdates_the_route_that_it_cuts_and_later_the_one_that_it_bent(desk, solved):
    desk.apply(steering.add_closure, LineString([(0, 400), (100, 400)]))
    assert outdated(desk.project) == []
    closure = across_a_link(route(desk))
    desk.apply(steering.add_closure, closure)
    assert solve(desk).solved == [WEST]
    assert not desk.project.solutions[WEST].links.crosses(closure)
    assert route(desk, EAST) is solved.stored_route(EAST)
    record_printed(desk, desk.project, [WEST])
    desk.apply(steering.remove_closure, 2)
    assert outdated(desk.project) == [WEST]


def test_a_new_map_outdates_only_the_routes_near_a_difference(solved, tmp_path):
    def outdated_by(blocks, streets=()):
        new = replace(solved.cartography, town=Town(blocks, streets=streets))
        return outdated(cartography.set_cartography(unprinted, new, solved.work))

    desk = Desk.create(tmp_path / "unprinted.recorrido", grid_project())
    solve(desk)
    unprinted, blocks = desk.project, list(grid_project().town.blocks)
    assert outdated_by(blocks) == []
    assert outdated_by([*blocks, square("X02", 3000, 200)]) == [FAR]
    assert outdated_by(blocks, [Street(LineString([(0, 9000), (9, 9000)]))]) == [WEST, EAST, FAR]


def test_an_impossible_route_keeps_its_cause_and_stops_no_other(desk):
    desk.apply(assignments.reassign, ["W03"], EAST)
    desk.apply(steering.add_closure, LineString(AROUND_F01))
    outcome = solve(desk)
    assert sorted(outcome.solved) == [WEST, EAST]
    assert "F01" in str(outcome.impossible[FAR])
    project = Desk.open(desk.path).project
    assert route_state(project, FAR) is RouteState.IMPOSSIBLE
    assert str(project.solutions[FAR].failure) == str(outcome.impossible[FAR])
    assert route_state(steering.remove_closure(project, 1), FAR) is RouteState.CURRENT


@pytest.mark.parametrize(
    "call",
    [(marking.mark, ["W01"], Status.DONE), (assignments.delete_assignments, [WEST])],
    ids=["marked", "gone"],
)
def test_a_result_is_thrown_away_if_its_assignment_was_edited_since(desk, call):
    desk.apply(assignments.reassign, ["W03"], EAST)
    results = list(run_jobs(plan_jobs(desk.project)))
    desk.apply(*call)
    assert {result.assignment: store_result(desk, result) for result in results} == {WEST: False, EAST: True}
    assert route(desk, EAST) is not None


@pytest.mark.skipif(os.cpu_count() < 2, reason="the quick route must overtake the slow one")
def test_cancelling_keeps_the_routes_that_were_finished(desk):
    desk.apply(assignments.reassign, [key for key in desk.project.work if key != "F01"], WEST)
    desk.apply(steering.change_settings, Settings(options=SolveOptions(effort=1000)))
    progress = Progress()
    desk.listen(lambda _: progress.cancel())
    with pytest.raises(CancelledError):
        solve(desk, progress=progress)
    project = Desk.open(desk.path).project
    assert (list(current_routes(project)), outdated(project)) == ([FAR], [WEST])


def test_sheets_go_out_of_date_when_their_first_block_goes_to_someone_else(desk):
    desk.apply(assignments.reassign, route(desk).order[:1], None)
    solve(desk)
    assert needing_sheets(desk.project) == [WEST]


def test_what_is_left_of_an_unprinted_route_starts_where_the_pollster_stopped(desk):
    desk.record(lambda project: replace(project, printed={}))
    solve(desk)
    middle = route(desk).laps[3]
    desk.apply(marking.mark, [middle.block], Status.DONE)
    solve(desk)
    assert set(route(desk).order) == set(desk.project.members[WEST]) - {middle.block}
    assert route(desk).steps[0].start == middle.end


def test_a_pollster_who_follows_the_route_keeps_its_rest_and_needs_no_new_sheets(desk):
    whole = route(desk)
    desk.apply(marking.mark_done_up_to, whole.order[1])
    solve(desk)
    for key in (whole.order[3], whole.order[2]):
        desk.apply(marking.mark, [key], Status.DONE)
    solve(desk)
    rest = route(desk)
    assert rest.order == whole.order[4:]
    assert rest.steps == whole.steps[-len(rest.steps) :]
    assert rest.steps[0].start == whole.laps[3].end
    assert rest.zigzag_links_m < whole.zigzag_links_m
    assert rest.numbers.items() < whole.numbers.items()
    assert (versions(desk), needing_sheets(desk.project)) == ([1, 1, 1], [])


def test_sheets_of_the_rest_do_not_serve_for_the_whole(desk):
    desk.apply(marking.mark_done_up_to, route(desk).order[1])
    solve(desk)
    record_printed(desk, desk.project, [WEST])
    desk.undo()
    assert needing_sheets(desk.project) == [WEST]


def test_done_up_to_here_leaves_a_block_to_revisit_on_the_route(desk):
    first, _, third, *rest = route(desk).order
    desk.apply(marking.mark, [first], Status.REVISIT)
    desk.apply(marking.mark_done_up_to, third)
    solve(desk)
    assert set(route(desk).order) == {first, *rest}


def test_a_start_point_set_later_wins_over_where_the_pollster_stopped(desk):
    desk.apply(marking.mark_done_up_to, route(desk).order[1])
    desk.apply(steering.set_start, WEST, (-10, -10))
    solve(desk)
    assert route(desk).steps[0].start == (-10, -10)
    assert route(desk).first_number == 7


def test_a_finished_assignment_has_no_route_and_needs_no_sheets(desk):
    desk.apply(marking.mark_done_up_to, route(desk).order[-1])
    assert (route_state(desk.project, WEST), route(desk)) == (RouteState.EMPTY, None)
    assert sheet_state(desk.project, WEST) is SheetState.NOT_NEEDED
    assert solve(desk, [WEST]).solved == []


@pytest.mark.parametrize(
    "call",
    [
        (assignments.rename_assignment, WEST, "Poniente"),
        (assignments.give_assignment, WEST, 2),
        (steering.name_side, SideName("W01", (40, 0), "Calle Sur")),
        (cartography.set_dwellings, {"W01": 90}),
    ],
)
def test_sheets_go_out_of_date_when_their_words_change(solved, call):
    edit, *args = call
    project = edit(solved, *args)
    assert (outdated(project), needing_sheets(project)) == ([], [WEST])


def test_sheets_made_from_an_earlier_state_are_not_taken_for_current(desk, solved):
    desk.apply(assignments.reassign, ["W03"], EAST)
    solve(desk)
    record_printed(desk, solved, [WEST])
    assert sheet_state(desk.project, WEST) is SheetState.OUTDATED


def test_the_three_methods_are_compared_on_the_same_blocks(solved):
    routes = compare_methods(solved, WEST)
    assert {method: each.method for method, each in routes.items()} == {method: method for method in Method}
    assert {frozenset(each.order) for each in routes.values()} == {frozenset(solved.members[WEST])}
    assert routes[Method.BEST].links_m < routes[Method.ZIGZAG].links_m


def test_a_hand_order_shows_its_cost_and_is_then_followed(desk):
    order = ("W01", "W06", "W04", "W03", "W02", "W05")
    by_hand, free = try_hand_order(desk.project, WEST, order)
    assert free is route(desk)
    assert by_hand.links_m > free.links_m + 100
    desk.apply(steering.set_hand_order, WEST, order)
    solve(desk)
    assert (route(desk).order, route(desk).links_m) == (order, by_hand.links_m)


def test_the_figures_of_a_route(solved):
    left = figures_of(solved, WEST).left
    links, zigzag = solved.stored_route(WEST).links_m, solved.stored_route(WEST).zigzag_links_m
    assert (left.blocks, left.dwellings, left.laps_m, left.days, left.estimated) == (6, 36, 1920, 1, False)
    assert left.hours == pytest.approx(6 + (1920 + links) / 4000)
    assert left.saving.between_blocks == pytest.approx(1 - links / zigzag)
    assert left.saving.whole_walk == pytest.approx(1 - (1920 + links) / (1920 + zigzag))


def test_the_figures_follow_the_pace_and_the_dwellings(solved):
    hours = figures_of(solved, WEST).left.hours
    counted = cartography.set_dwellings(solved, {"W01": 12})
    assert figures_of(counted, WEST).left.hours == pytest.approx(hours + 1)
    slow = replace(solved, settings=Settings(pace=Pace(minutes_per_dwelling=20)))
    assert figures_of(slow, WEST).left.hours == pytest.approx(hours + 6)


def test_the_summary_estimates_what_is_not_solved_and_misses_no_block(solved):
    project = assignments.give_assignment(solved, FAR, 1)
    project = marking.mark(assignments.reassign(project, ["W01"], None), ["W02"], Status.DONE)
    summary = summarise(project)
    west = summary.assignments[WEST]
    assert (west.progress, west.left.estimated, west.left.laps_m) == (1 / 5, True, 4 * 320)
    assert (summary.pollsters[1].blocks, summary.unassigned.blocks, summary.total.blocks) == (11, 1, 18)
    assert summary.total.left.dwellings == 17 * 6
