from dataclasses import replace

import pytest
from shapely import LineString, Polygon

from app.operations import assignments, pollsters
from app.operations.field import marking
from app.operations.ground import cartography
from app.operations.lookup import find_assignment, find_block, find_pollster
from app.operations.routing import steering
from app.operations.routing.routes import request_for
from solver.errors import InputError
from solver.route import SolveOptions
from solver.sides import SideName
from solver.town import Block, Town
from storage.project.records import BlockWork, Cartography, Pollster, Project, Settings, Status
from tests.projects import EAST, FAR, WEST, grid_project, square

GRID = grid_project()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ((pollsters.add_pollsters, Pollster("  ")), "needs a name"),
        ((pollsters.add_pollsters, Pollster("Eva", share=0)), "share of Eva"),
        ((pollsters.add_pollsters, Pollster("Eva", share=float("nan"))), "share of Eva"),
        ((assignments.create_assignment, " "), "needs a name"),
        ((assignments.rename_assignment, WEST, " east "), "already an assignment"),
        ((assignments.reassign, ["W01", "Z99"], EAST), "no block with the key “Z99”"),
        ((marking.mark, ["X01"], Status.DONE), "not among those to be visited"),
        ((marking.mark_done_up_to, "W01"), "not on a route"),
        ((steering.pin_first, WEST, "E01"), "not among those left in “West”"),
        ((steering.add_closure, LineString([(0, 0), (0, 0)])), "closure must be"),
        ((steering.add_closure, Polygon([(0, 0), (9, 9), (9, 0), (0, 9)])), "closure must be"),
        ((steering.change_settings, Settings(options=SolveOptions(seed=2**70))), "seed"),
        ((cartography.set_dwellings, {"W01": -1}), "negative"),
    ],
)
def test_a_bad_edit_is_refused_with_its_cause(call, cause):
    edit, *args = call
    with pytest.raises(InputError, match=cause):
        edit(GRID, *args)


def test_the_assignments_of_a_removed_pollster_stay():
    project = pollsters.remove_pollster(GRID, 1)
    assert project.pollster_of(WEST) is None
    assert project.members[WEST] == GRID.members[WEST]


@pytest.mark.parametrize(("name", "follows"), [("Luz", "Luz"), ("ANA", "ANA"), ("East", "East (2)")])
def test_an_assignment_in_a_pollsters_name_follows_a_change_of_it(name, follows):
    named = assignments.rename_assignment(GRID, WEST, "Ana")
    assert pollsters.edit_pollster(named, 1, Pollster(name)).assignments[WEST].name == follows
    assert pollsters.edit_pollster(GRID, 1, Pollster(name)).assignments[WEST].name == "West"


def test_a_locked_block_stops_a_move_but_follows_a_merge():
    project = assignments.set_locked(GRID, ["W01"], True)
    with pytest.raises(InputError, match="W01 is locked"):
        assignments.reassign(project, ["W01", "W02"], EAST)
    assert assignments.merge_assignments(project, EAST, [WEST]).work["W01"] == BlockWork(EAST, locked=True)


def test_a_merge_into_an_assignment_with_no_pollster_takes_the_others():
    project = assignments.merge_assignments(GRID, FAR, [FAR, EAST])
    assert list(project.assignments) == [WEST, FAR]
    assert project.pollster_name(FAR) == "Beto"


def test_the_parts_of_a_split_are_named_after_the_whole():
    project = assignments.split_assignment(GRID, WEST, [["W01"], ["W02", "W03"]])
    sizes = {each.name: len(project.members[number]) for number, each in project.assignments.items()}
    assert sizes == {"West": 3, "East": 6, "Far": 6, "West (2)": 1, "West (3)": 2}


def test_the_blocks_of_a_deleted_assignment_keep_their_status():
    project = assignments.delete_assignments(marking.mark(GRID, ["F01"], Status.DONE), [FAR])
    assert project.members[None] == GRID.members[FAR]
    assert project.work["F01"].status is Status.DONE


def test_blocks_given_to_a_pollster_join_their_nearest_assignment():
    project = assignments.reassign(assignments.give_assignment(GRID, FAR, 2), ["F06"], WEST)
    assert assignments.reassign_to_pollster(project, ["F06"], 2).work["F06"].assignment == FAR
    assert assignments.reassign_to_pollster(project, ["W03"], 2).work["W03"].assignment == EAST


def test_a_pollster_with_no_assignment_gets_one_in_their_name():
    project = assignments.reassign_to_pollster(pollsters.add_pollsters(GRID, Pollster("Eva")), ["W01"], 3)
    (own,) = project.assignments_of(3)
    assert (project.assignments[own].name, project.members[own]) == ("Eva", ("W01",))


def test_a_note_stays_until_another_is_given():
    project = marking.mark(marking.mark(GRID, ["W01"], Status.REVISIT, " dog "), ["W01"], Status.DONE)
    assert project.work["W01"].note == "dog"
    assert marking.mark(project, ["W01"], Status.DONE, "").work["W01"].note == ""


def test_a_block_cannot_be_pinned_both_first_and_last():
    request = request_for(steering.pin_last(steering.pin_first(GRID, WEST, "W02"), WEST, "W02"), WEST)
    assert (request.first, request.last) == (None, "W02")


def test_a_pin_lapses_when_its_block_leaves():
    project = assignments.reassign(steering.pin_first(GRID, WEST, "W02"), ["W02"], EAST)
    assert request_for(project, WEST).first is None


def test_a_hand_order_takes_in_pins_and_new_blocks():
    project = steering.set_hand_order(GRID, WEST, GRID.members[WEST])
    project = assignments.reassign(steering.pin_first(project, WEST, "W05"), ["E01"], WEST)
    request = request_for(project, WEST)
    assert request.keep_order
    assert request.blocks == ("W05", "W01", "W02", "W03", "E01", "W04", "W06")


def test_a_second_name_for_a_side_replaces_the_first():
    project = GRID
    for name in ("Sur", "Norte", "Sur"):
        project = steering.name_side(project, SideName("W01", (40, 0), name))
    assert [side.name for side in project.side_names.values()] == ["Sur"]
    assert not steering.forget_side_names(project, "W01").side_names


def test_a_new_map_keeps_the_work_of_the_blocks_that_remain():
    project = marking.mark(GRID, ["W01"], Status.DONE, "fine")
    town = Town([square("W01", 1, 1), square("N01", 0, 500), square("W02", 100, 0)])
    project = cartography.set_cartography(project, replace(GRID.cartography, town=town), ["W01", "N01"])
    assert project.work == {"W01": BlockWork(WEST, Status.DONE, "fine"), "N01": BlockWork()}


def with_keys(*keys):
    town = Town(Block(key, square("a", 0, 0).shape) for key in keys)
    return cartography.set_cartography(Project(), Cartography(town=town), keys)


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        (" 010010001012A014\r\n", "010010001012A014"),
        ("010010001012a014", "010010001012A014"),
        ("10010001012A014", "010010001012A014"),
        ("01 001 0001 012A 014", "010010001012A014"),
        ("01-001-0001-012-A-014", "010010001012A014"),
        ("12'3", "12-3"),
        ("07", "07"),
    ],
)
def test_a_key_is_found_as_people_and_scanners_type_it(typed, key):
    assert find_block(with_keys("010010001012A014", "1-23", "12-3", "07", "007"), typed) == key


@pytest.mark.parametrize(("typed", "cause"), [("7", "several"), ("014", "no block"), ("", "no block")])
def test_a_doubtful_key_is_never_guessed(typed, cause):
    with pytest.raises(InputError, match=cause):
        find_block(with_keys("010010001012A014", "07", "007"), typed)


def test_within_an_assignment_a_blocks_number_is_enough():
    assert find_block(GRID, "3", within=EAST) == "E03"


def test_names_are_found_whatever_their_case_and_accents():
    project = pollsters.add_pollsters(GRID, Pollster("José Peña"), Pollster("Beto"))
    assert find_assignment(project, " éast") == EAST
    assert [find_pollster(project, name) for name in ("jose  pena", "a-1", "nobody")] == [3, 1, None]
    with pytest.raises(InputError, match="Several pollsters"):
        find_pollster(project, "Beto")
