"""Teams, half days, dividing, and evening out the work once it has begun."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from app.operations.assignments import (
    create_assignment,
    give_assignment,
    reassign,
    reassign_to_pollster,
    set_locked,
)
from app.operations.desk import Desk
from app.operations.field.marking import enter_reports, mark
from app.operations.pollsters import add_pollsters, edit_pollster, remove_pollster
from app.operations.printing.printed import record_printed
from app.operations.routing.solving import solve
from app.operations.schedule.calendar import set_calendar
from app.operations.sharing.proposals import Headcount, accept, blocks_left, propose_handover, propose_sharing
from app.operations.sharing.rebalancing import propose_rebalance
from app.operations.sharing.sizing import pace_for
from app.operations.summary import summarise
from solver.errors import InputError
from solver.messages import ENGLISH
from solver.route import SolveOptions
from solver.town import Town
from solver.workdays import Calendar
from storage.project.records import Assignment, BlockWork, Cartography, Pollster, Project, Settings, Status
from storage.project.reports import Report
from tests.benchmarks.rebalancing import part_way
from tests.benchmarks.sharing import read_project
from tests.projects import PROJECTION
from tests.territories import grid_blocks, key_at

ANA, BETO, NEW = 1, 2, 3
ROSA = Pollster("Rosa", team="1", supervisor="Rosa", supervises=True)


def halves(border=6, dwellings=lambda column, row: 12):
    """Twelve columns of four blocks. Ana has those west of the border, and Beto the rest."""
    blocks = grid_blocks(12, 4, dwellings)
    return Project(
        cartography=Cartography(PROJECTION, Town(blocks)),
        settings=Settings(options=SolveOptions(effort=0.05)),
        pollsters={ANA: Pollster("Ana"), BETO: Pollster("Beto")},
        assignments={ANA: Assignment("Ana", ANA), BETO: Assignment("Beto", BETO)},
        work={block.key: BlockWork(ANA if int(block.key[:2]) < border else BETO) for block in blocks},
    )


def counts(project):
    return [len(blocks_left(project, number)) for number in project.pollsters]


def test_no_way_of_sharing_gives_a_supervisor_blocks():
    project = add_pollsters(halves(), ROSA)
    for proposal in (
        propose_sharing(project, list(project.pollsters)),
        propose_sharing(project, Headcount(3, ENGLISH)),
        propose_handover(project, BETO),
        propose_rebalance(project, absent=[BETO]),
    ):
        assert not blocks_left(proposal.after, NEW)


@pytest.mark.parametrize(
    "give",
    [
        lambda project: reassign_to_pollster(project, ["00-00"], NEW),
        lambda project: give_assignment(project, ANA, NEW),
        lambda project: create_assignment(project, "Other", pollster=NEW),
        lambda project: reassign(edit_pollster(project, BETO, ROSA), ["00-00"], BETO),
    ],
)
def test_a_supervisor_cannot_be_given_blocks_by_hand(give):
    with pytest.raises(InputError, match="Rosa is a supervisor"):
        give(add_pollsters(halves(), ROSA))


def test_someone_who_becomes_a_supervisor_hands_over_their_blocks():
    assert counts(propose_rebalance(edit_pollster(halves(), BETO, ROSA)).after) == [48, 0]


def test_a_team_follows_its_supervisors_change_of_name_and_removal():
    project = add_pollsters(edit_pollster(halves(), ANA, Pollster("Ana", team="1", supervisor="Rosa")), ROSA)
    assert edit_pollster(project, NEW, replace(ROSA, name="Rosario")).pollsters[ANA].supervisor == "Rosario"
    assert remove_pollster(project, NEW).pollsters[ANA].supervisor == ""


def test_someone_with_half_days_finishes_with_the_others():
    project = edit_pollster(halves(), BETO, Pollster("Beto", hours_per_day=4))
    after = propose_sharing(project, [ANA, BETO]).after
    assert counts(after) == [32, 16]
    assert [figures.left.days for figures in summarise(after).pollsters.values()] == [9, 9]


def test_sharing_out_again_moves_nothing_that_need_not_move():
    assert propose_sharing(halves(), [BETO, ANA]).moved == {}
    assert set(propose_sharing(halves(7), [BETO, ANA]).moved) == {key_at(6, row) for row in range(4)}


def test_sharing_out_again_gathers_blocks_that_were_dealt_like_cards():
    project = halves()
    project = replace(project, work={key: BlockWork(1 + int(key[:2]) % 2) for key in project.work})
    columns = {int(key[:2]) // 6 for key in blocks_left(propose_sharing(project, [ANA, BETO]).after, ANA)}
    assert len(columns) == 1


def test_the_slower_pollster_is_left_with_less():
    start = date.today() - timedelta(7)
    project = set_calendar(
        halves(), Calendar(start=start, deadline=start + timedelta(30), week=frozenset(range(7)))
    )
    days = list(enumerate(start + timedelta(day) for day in range(8)))
    slow = [Report(key_at(n // 4, n % 4), day, pollster=ANA) for n, day in days]
    quick = [Report(key_at(x - 2 * (n // 4), n % 4), day, pollster=BETO) for n, day in days for x in (10, 11)]
    proposal = propose_rebalance(enter_reports(project, slow + quick))
    assert counts(proposal.after) == pytest.approx([8, 16], abs=1)
    assert propose_rebalance(proposal.after).moved == {}


def test_done_begun_and_locked_blocks_stay():
    done, begun, locked = (key_at(8, row) for row in range(3))
    project = set_locked(mark(mark(halves(9), [done], Status.DONE), [begun], Status.PARTIAL), [locked], True)
    moved = propose_rebalance(project).moved
    assert len(moved) >= 9
    assert moved.keys().isdisjoint([done, begun, locked])


def test_a_returning_pollster_gets_work():
    project = propose_rebalance(halves(), absent=[BETO]).after
    assert counts(project) == [48, 0]
    assert counts(propose_rebalance(project, present=[BETO]).after) == pytest.approx([24, 24], abs=1)


def test_a_newcomer_takes_what_comes_late_on_the_paper_and_the_pages_are_told(tmp_path):
    with Desk.create(tmp_path / "town.recorrido", halves(12)) as desk:
        solve(desk)
        record_printed(desk, desk.project, [ANA])
        proposal = propose_rebalance(edit_pollster(desk.project, BETO, Pollster("Beto", share=0.25)))
        places = desk.project.packet_of(ANA).places
    assert sum(places[key] for key in proposal.moved) / len(proposal.moved) > 28
    assert [str(line) for line in proposal.paper_cost] == [
        "1 printed packet changes.",
        "It costs about 6 pages.",
    ]


def test_a_block_that_spoils_the_balance_is_divided_among_people_in_one_step(tmp_path):
    project = halves(dwellings=lambda column, row: 500 if (column, row) == (5, 0) else 12)
    assert propose_sharing(project, Headcount(4, ENGLISH)).to_divide == {"05-00": 2}
    with Desk.create(tmp_path / "town.recorrido", project) as desk:
        accept(
            desk, propose_sharing(project, Headcount(4, ENGLISH), pace=pace_for(project, 13), dividing=True)
        )
        after = Desk.open(desk.path).project
        assert len({after.work[key].assignment for key in after.units}) == len(after.units) == 2
        assert after.settings.pace.minutes_per_dwelling == pytest.approx(8 * 60 / 13, abs=0.5)
        desk.undo()
        assert (desk.project.work, desk.project.settings) == (project.work, project.settings)


def test_a_removed_pollsters_reports_do_not_pass_to_the_next_one_added():
    project = remove_pollster(enter_reports(halves(), [Report("11-00", date.today(), pollster=BETO)]), BETO)
    project = add_pollsters(project, Pollster("Nueva"))
    assert BETO not in project.pollsters
    assert project.person(project.report_on("11-00").pollster) == halves().pollsters[BETO]


def test_a_thirteenth_pollster_joins_sombrerete(real_data):
    project = part_way(read_project(real_data / "bench" / "sombrerete"), 12)
    proposal = propose_rebalance(project, add=[Pollster("Nueva")])
    assert max(row.hours_after for row in proposal.workloads) <= 1.05 * proposal.even_hours
    assert len(proposal.moved) <= 3 * len(blocks_left(proposal.after, 13))
