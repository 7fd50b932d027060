from dataclasses import replace

import pytest

from app.operations.assignments import reassign_to_pollster, set_locked
from app.operations.demo import demo_project
from app.operations.desk import Desk
from app.operations.field.marking import mark
from app.operations.pollsters import add_pollsters, edit_pollster
from app.operations.routing.routes import outdated
from app.operations.routing.solving import solve
from app.operations.sharing.proposals import (
    Headcount,
    TargetHours,
    accept,
    blocks_left,
    parts_to_split_off,
    propose_handover,
    propose_sharing,
)
from app.operations.summary import summarise
from solver.errors import InputError
from solver.messages import ENGLISH
from solver.route import SolveOptions
from storage.project.records import Pollster, Settings, Status
from tests.benchmarks.sharing import read_project, solved_hours, territories_in_pieces
from tests.projects import EAST, FAR, WEST, grid_project

ANA, BETO = 1, 2


@pytest.fixture
def desk(tmp_path):
    with Desk.create(tmp_path / "town.recorrido", grid_project()) as desk:
        yield desk


def texts(proposal):
    return [str(notice.message) for notice in proposal.notices]


def names(records):
    return [record.name for record in records.values()]


def test_a_territory_across_wide_open_ground_gets_a_warning_unless_it_is_ridden():
    on_foot = replace(grid_project(), settings=Settings(options=SolveOptions(rides=False)))
    assert texts(propose_sharing(grid_project(), [ANA])) == []
    assert texts(propose_sharing(on_foot, [ANA])) == ["Ana gets blocks in separate places, 2.4 km apart."]
    assert texts(propose_sharing(on_foot, [ANA], on_foot.left(WEST))) == []


def test_solved_routes_follow_each_pollsters_share_as_the_preview_said():
    project = edit_pollster(demo_project(), 1, Pollster("Ana", share=0.5))
    proposal = propose_sharing(project, list(project.pollsters))
    hours = solved_hours(proposal.after)
    assert hours == pytest.approx([sum(hours) * share / 4.5 for share in (0.5, 1, 1, 1, 1)], rel=0.05)
    assert [row.hours_after for row in proposal.workloads] == pytest.approx(hours, rel=0.01)
    assert not proposal.notices


def test_sombrerete_among_twelve(real_data):
    shared = propose_sharing(read_project(real_data / "bench" / "sombrerete"), Headcount(12, ENGLISH)).after
    hours = solved_hours(shared)
    assert max(hours) <= 1.05 * sum(hours) / 12
    assert territories_in_pieces(shared) == 0
    assert names(shared.assignments) == [f"Pollster {number:02}" for number in range(1, 13)]


def test_a_headcount_takes_the_roster_first_and_passes_over_whoever_is_out():
    project = add_pollsters(grid_project(), Pollster("Pollster 1", out=True))
    after = propose_sharing(project, Headcount(3, ENGLISH)).after
    assert names(after.pollsters) == ["Ana", "Beto", "Pollster 1", "Pollster 2"]
    assert [len(blocks_left(after, number)) for number in after.pollsters] == [6, 6, 0, 6]


def test_pollsters_stay_on_their_side_of_town():
    project = grid_project()
    assert sorted(propose_sharing(project, Headcount(3, ENGLISH)).moved) == list(project.members[FAR])


@pytest.mark.parametrize("count", [0, -1, 19])
def test_a_headcount_must_fit_the_blocks(count):
    with pytest.raises(InputError, match="between 1 and the number of blocks, 18"):
        propose_sharing(grid_project(), Headcount(count, ENGLISH))


@pytest.mark.parametrize(("target", "pollsters"), [(375, 1), (100, 4), (40, 10), (20, 20)])
def test_a_target_gets_just_enough_pollsters_for_none_to_exceed_it(target, pollsters):
    proposal = propose_sharing(demo_project(), TargetHours(target, ENGLISH))
    hours = [row.hours_after for row in proposal.workloads if row.takes_part]
    assert len(hours) == pollsters
    assert max(hours) <= target
    assert not proposal.notices


def test_a_target_that_locked_blocks_exceed_gets_a_warning():
    project = set_locked(grid_project(), grid_project().members[WEST], True)
    assert texts(propose_sharing(project, TargetHours(5, ENGLISH))) == ["Ana ends 30.6% above the workload."]


def test_only_the_selected_blocks_that_are_left_move():
    project = mark(grid_project(), ["F01"], Status.DONE)
    proposal = propose_sharing(project, [ANA, BETO], ["F01", "F02", "F03"])
    assert proposal.moved == {"F02": None, "F03": None}
    assert proposal.after.work["F01"] == project.work["F01"]
    with pytest.raises(InputError, match="None of these blocks is left"):
        propose_sharing(project, [ANA], ["F01"])


def test_a_locked_block_of_someone_outside_the_team_stays_and_is_named():
    proposal = propose_sharing(set_locked(grid_project(), ["E01"], True), [ANA])
    assert blocks_left(proposal.after, BETO) == ("E01",)
    assert texts(proposal)[0] == "Block E01 is locked and stays where it is."


def test_accepting_is_one_stored_step_that_undo_takes_back(desk):
    before = desk.project
    accept(desk, propose_sharing(before, [ANA]))
    with Desk.open(desk.path) as reopened:
        assert len(blocks_left(reopened.project, ANA)) == 18
        assert names(reopened.project.assignments) == ["West"]
    desk.undo()
    assert (desk.project.work, desk.project.assignments) == (before.work, before.assignments)


def test_a_preview_of_an_earlier_state_is_refused(desk):
    proposal = propose_sharing(desk.project, [ANA])
    desk.apply(mark, ["E01"], Status.DONE)
    with pytest.raises(InputError, match="has changed since"):
        accept(desk, proposal)
    assert len(blocks_left(desk.project, ANA)) == 6


def test_a_handover_leaves_done_blocks_and_other_routes_alone(desk):
    desk.apply(mark, ["E01"], Status.DONE)
    proposal = propose_handover(desk.project, BETO)
    solve(desk)
    far_route = desk.project.solutions[FAR]
    accept(desk, proposal)
    project = desk.project
    assert project.pollsters[BETO].out
    assert (project.members[EAST], len(project.members[WEST])) == (("E01",), 11)
    assert (outdated(project), project.solutions[FAR]) == ([WEST], far_route)


def test_nobody_who_is_out_takes_blocks():
    project = edit_pollster(grid_project(), ANA, Pollster("Ana", out=True))
    with pytest.raises(InputError, match="no other pollster"):
        propose_handover(project, BETO)


def test_the_last_pollster_can_be_out_if_they_have_nothing_left():
    project = reassign_to_pollster(grid_project(), grid_project().members[EAST], ANA)
    project = replace(project, pollsters={**project.pollsters, ANA: Pollster("Ana", out=True)})
    proposal = propose_handover(project, BETO)
    assert proposal.after.pollsters[BETO].out
    assert (proposal.moved, proposal.even_hours) == ({}, 0)


def test_a_handover_evens_out_the_town():
    project = propose_sharing(demo_project(), Headcount(8, ENGLISH)).after
    proposal = propose_handover(project, 3)
    hours = [figures.left.hours for figures in summarise(proposal.after).pollsters.values()]
    assert hours[2] == 0
    assert max(hours) <= 1.05 * sum(hours) / 7


def test_splitting_leaves_the_locked_blocks_behind():
    project = set_locked(grid_project(), ["W03"], True)
    parts = parts_to_split_off(project, WEST, 3)
    assert [len(part) for part in parts] == [2, 2]
    assert "W03" not in parts[0] + parts[1]
    with pytest.raises(InputError, match="too few blocks"):
        parts_to_split_off(project, WEST, 7)
