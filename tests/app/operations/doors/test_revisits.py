import csv
from dataclasses import replace
from datetime import date, datetime
from itertools import permutations

import pytest

from app.operations.assignments import reassign
from app.operations.desk import Desk
from app.operations.doors.revisits import cancel_revisits, plan_revisits, recovery_of
from app.operations.exporting import export
from app.operations.field.entry import enter_sheets, remarks_on, second_entry_of
from app.operations.field.marking import mark, take_back
from app.operations.field.merging import Returns, outcome_of
from app.operations.ground.accounts import exported_units
from app.operations.ground.dividing import divide_block, join_stretches
from app.operations.packets.differences import differences_of
from app.operations.packets.recalls import done_by_others, packets_to_recall
from app.operations.pollsters import edit_pollster
from app.operations.printing.contents import packet_for
from app.operations.printing.printed import SheetState, sheet_state
from app.operations.routing.solving import solve
from app.operations.routing.steering import set_hand_order
from app.operations.schedule.calendar import set_calendar
from app.operations.schedule.flags import Concern, flags_of
from app.operations.schedule.outlook import Outlook
from app.operations.summary import figures_of
from solver.errors import InputError
from solver.messages import ENGLISH
from solver.workdays import Calendar
from storage.project.file import ProjectFile
from storage.project.reports import Status
from storage.project.results import added_up
from tests.app.operations.doors.sheets import ANA, BETO, enter, finish_west, reprint, sheet
from tests.projects import EAST, WEST


@pytest.fixture
def desk(desk):
    finish_west(desk)
    return desk


def credit(project):
    return {n: (line.figures.done, line.found) for n, line in Outlook(project).workers.items()}


def test_a_revisit_costs_only_its_doors_and_the_blocks_stay_done(desk):
    before = credit(desk.project)
    desk.apply(plan_revisits)
    solve(desk)
    project = Desk.open(desk.path).project
    left = figures_of(project, WEST).left
    assert project.revisits == {"W01": 4, "W04": 3}
    assert (left.dwellings, left.hours) == (7, pytest.approx(left.km / 4 + 7 / 6))
    assert Outlook(project).hours_of(project.left(WEST))[1] == pytest.approx(7 / 6)
    assert credit(project) == before
    assert ProjectFile(desk.path).holdings().done == 6
    assert (figures_of(project, WEST).blocks, figures_of(project, WEST).done) == (6, 6)


def test_the_table_of_units_tells_a_revisit_from_a_block_that_is_not_done(desk, tmp_path):
    desk.apply(plan_revisits, 4)
    export(desk, path := tmp_path / "units.csv")
    rows = csv.DictReader(path.open(encoding="utf-8-sig"))
    revisits = [
        (row["block"], row["done_by"], row["doors_to_revisit"]) for row in rows if row["status"] == "revisit"
    ]
    assert revisits == [("W01", "Ana", "4")]


def test_the_first_visit_stays_with_who_made_it(desk):
    before = credit(desk.project)
    desk.apply(plan_revisits, pollster=BETO)
    assert credit(desk.project) == before
    revisit = sheet("W01", 20, 6, 1, 2, 1, 2, folio=reprint(desk, EAST)["W01"])
    assert not list(remarks_on(desk.project, [revisit]))
    assert not outcome_of(desk.project, Returns([revisit.report])).conflicts
    project = desk.apply(enter_sheets, [revisit]).after
    outlook, report = Outlook(project), project.report_on("W01")
    assert credit(project) == before
    assert (report.pollster, report.day, report.interviewed, report.not_home) == (ANA, date(2027, 3, 2), 6, 1)
    assert outlook.workers[BETO].results == {"interviewed": 2, "refused": 1}
    assert added_up(line.results for line in outlook.workers.values()) == outlook.total.results
    assert (project.revisits, recovery_of(project)) == ({"W04": 3}, (1, 4, 2))
    assert (sheet_state(project, EAST), packets_to_recall(project)) == (SheetState.CURRENT, {})
    desk.apply(take_back, [project.reports[revisit.bound(project).id]])
    assert desk.project.revisits == {"W01": 4, "W04": 3}


@pytest.mark.parametrize("is_printed", [False, True])
@pytest.mark.parametrize("day", [20, None])
def test_its_key_means_the_revisit_and_not_the_first_sheet(desk, is_printed, day):
    desk.apply(plan_revisits, pollster=BETO)
    if is_printed:
        reprint(desk, EAST)
    visit = enter(desk, "W01", day, 7, 1).after.ledger.last_visit("W01")
    assert (visit.pollster, visit.guessed, desk.project.report_on("W01").pollster) == (BETO, False, ANA)


def test_the_order_of_entry_does_not_matter(desk):
    sheets = [sheet("E01", 2, 4, 4), sheet("E01", 5, 5, 3, status=Status.REVISIT), sheet("E01", 8, 7, 1)]
    for order in permutations(sheets):
        project = enter_sheets(desk.project, order)
        assert (project.report_on("E01").day.day, project.report_on("E01").found) == (2, 8)
        assert (recovery_of(project), project.revisits) == ((1, 4, 3), {})


def test_a_revisit_that_gives_only_the_interviews_takes_them_from_the_closed_doors(desk):
    report = enter(desk, "W01", 9, 7).after.report_on("W01")
    assert (report.found, report.interviewed, report.not_home) == (10, 7, 1)


def test_a_sheet_that_asks_for_a_revisit_costs_only_its_doors(desk):
    project = enter(desk, "E01", 2, 9, 2, status=Status.REVISIT).after
    assert (project.work["E01"].status, project.dwellings_left["E01"]) == (Status.REVISIT, 2)
    assert sheet_state(project, EAST) is SheetState.CURRENT
    assert sheet_state(reassign(project, ["E01"], WEST), EAST) is SheetState.OUTDATED
    assert enter(desk, "E01", 2, 10, 1).after.work["E01"].status is Status.DONE


def test_it_needs_a_sheet_of_its_own_which_says_how_many_doors(desk):
    first = desk.project.sheets_by_key["W01"][0].folio
    desk.apply(plan_revisits)
    assert sheet_state(desk.project, WEST) is SheetState.OUTDATED
    folios = reprint(desk, WEST)
    packet = packet_for(desk.project, WEST, ENGLISH)
    assert (folios.keys(), packet.doors) == ({"W01", "W04"}, {"W01": 4, "W04": 3})
    assert folios["W01"] != first
    assert "(Interviewed: 4, Nobody home: 4" in packet.notes["W01"]
    enter(desk, "W01", 20, 5, 3, status=Status.REVISIT, folio=folios["W01"])
    assert (sheet_state(desk.project, WEST), desk.project.revisits["W01"]) == (SheetState.CURRENT, 3)


@pytest.mark.parametrize(
    "change",
    [
        lambda project: cancel_revisits(project, ["W01"]),
        lambda project: reassign(project, ["W01"], EAST),
        lambda project: enter_sheets(project, [sheet("W01", 20, 8, 0, pollster=BETO)]),
        lambda project: enter_sheets(project, [sheet("W01", 2, 3, 5, 1, 1, 2, replacing=True)]),
    ],
)
def test_what_makes_its_sheet_untrue_puts_the_packet_out_of_date(desk, change):
    desk.apply(plan_revisits)
    reprint(desk, WEST)
    assert sheet_state(change(desk.project), WEST) is SheetState.OUTDATED


def test_whoever_has_finished_their_packet_gets_the_shortest_order(desk):
    enter(desk, "E01", 2, 1, 5)
    project = plan_revisits(desk.project)
    assert [differences_of(project, each).order_holds for each in (WEST, EAST)] == [False, True]


def test_a_cancelled_revisit_is_recalled_and_not_taken_for_anothers_work(desk):
    desk.apply(plan_revisits)
    reprint(desk, WEST)
    project = cancel_revisits(desk.project)
    assert (len(packets_to_recall(project)), done_by_others(project)) == (1, {})


def test_giving_it_to_another_leaves_the_first_visitors_paper_true(desk):
    enter(desk, "E01", 2, 1, 5)
    project = desk.apply(plan_revisits, 5, pollster=ANA).after
    assert (project.revisits, sheet_state(project, EAST)) == ({"E01": 5}, SheetState.CURRENT)


def test_the_coordinators_word(desk):
    desk.apply(plan_revisits)
    desk.apply(mark, ["W01"], Status.REVISIT, "After six")
    assert (desk.project.work["W01"].note, desk.project.revisits["W01"]) == ("After six", 4)
    desk.apply(mark, ["W04"], Status.DONE)
    enter(desk, "W01", None, 7, 1)
    assert (desk.project.left(WEST), recovery_of(desk.project)) == ((), (1, 4, 3))
    enter(desk, "W01", None, 8, 0, note="Corrected")
    assert (desk.project.report_on("W01").day, recovery_of(desk.project)) == (date(2027, 3, 2), (1, 4, 4))


def test_a_block_is_revisited_again_only_on_request(desk):
    desk.apply(plan_revisits, 4)
    enter(desk, "W01", 9, 4, 4)
    with pytest.raises(InputError, match="4 doors or more"):
        plan_revisits(desk.project, 4)
    assert plan_revisits(desk.project, 4, again=True).revisits == {"W01": 4}


def test_nobody_who_is_out_is_chosen(desk):
    desk.apply(edit_pollster, BETO, replace(desk.project.pollsters[BETO], out=True))
    with pytest.raises(InputError, match="Beto is out"):
        plan_revisits(desk.project, pollster=BETO)


def test_a_division_shares_its_doors_out(desk):
    desk.apply(plan_revisits, 4)
    desk.apply(divide_block, "W01", 2)
    assert desk.project.revisits == {"W01.1": 2, "W01.2": 2}
    enter(desk, "W01.1", 20, 4, 0)
    assert (desk.project.revisits, recovery_of(desk.project)) == ({"W01.2": 2}, (1, 2, 2))


def test_it_waits_from_its_printing(desk, clock):
    def overdue():
        return {key for key, flag in flags_of(desk.project).items() if flag.concern is Concern.OVERDUE}

    desk.apply(set_calendar, Calendar(start=date(2027, 3, 1), deadline=date(2027, 4, 30)))
    desk.apply(plan_revisits)
    assert (overdue(), Outlook(desk.project).pace.days_without_sheets(ANA)) == (set(), 0)
    reprint(desk, WEST)
    clock.move_to(datetime(2027, 3, 27, 8).astimezone())
    assert overdue() == {"W01", "W04"}


@pytest.mark.parametrize(("pollster", "assignment"), [(ANA, WEST), (BETO, EAST)])
def test_a_revisit_on_the_day_of_the_first_visit_is_told_by_its_sheet(desk, pollster, assignment):
    day = desk.project.report_on("W01").day.day
    desk.apply(plan_revisits, 4, pollster=pollster)
    folio = reprint(desk, assignment)["W01"]
    assert exported_units(desk.project, ["W01"])[0].folio == folio
    revisit = sheet("W01", day, 7, 1, 1, 1, 2, folio=folio)
    assert second_entry_of(desk.project, revisit) is None
    desk.apply(enter_sheets, [revisit])
    project = Desk.open(desk.path).project
    (state,) = project.ledger.states_of("W01")
    assert [(each.pollster, each.count("interviewed")) for each in state.efforts] == [(ANA, 4), (pollster, 3)]
    assert (project.revisits, recovery_of(project)) == ({}, (1, 4, 3))
    assert plan_revisits(project, 1, again=True).revisits["W01"] == 1


def test_joining_stretches_keeps_the_revisit_of_the_one_that_had_none_yet(desk):
    desk.apply(plan_revisits, 4)
    desk.apply(divide_block, "W01", 2)
    enter(desk, "W01.1", 12, 4, 0)
    doors = desk.project.revisits["W01.2"]
    assert desk.apply(join_stretches, "W01").after.revisits == {"W01": doors}


def test_a_revisit_with_more_interviews_than_doors_is_queried(desk):
    desk.apply(plan_revisits, 4)
    remarks = map(ENGLISH, remarks_on(desk.project, [sheet("W01", 12, 14)]))
    assert any("had 4 interviewed" in each for each in remarks)


def test_revisits_are_planned_once_and_a_cancel_gives_their_units_back(desk):
    desk.apply(plan_revisits, pollster=BETO)
    with pytest.raises(InputError, match="planned already"):
        plan_revisits(desk.project)
    assert desk.apply(cancel_revisits).after.work["W01"].assignment == WEST


def test_giving_the_revisits_to_another_changes_nobodys_pace(desk):
    folios = {}
    desk.apply(take_back, desk.project.reports.values())
    for assignment in (WEST, EAST):
        folios |= reprint(desk, assignment)
    for day, key in enumerate(folios, 2):
        enter(desk, key, day // 2 + 1, 4, 4 * (key < "W03"), folio=folios[key])
    before = Outlook(desk.project).pace
    desk.apply(plan_revisits, pollster=ANA)
    after = Outlook(desk.project).pace
    assert {key: after.travel_hours(key) for key in folios} == {
        key: before.travel_hours(key) for key in folios
    }
    assert after.factors == pytest.approx(before.factors, rel=0.01)  # The next stop tells a little.


def test_a_revisit_out_of_turn_does_not_vouch_for_the_stops_before_it(desk):
    desk.apply(plan_revisits, 4, pollster=BETO)
    folios = reprint(desk, EAST)
    desk.apply(set_hand_order, EAST, sorted(folios))
    enter(desk, "W01", 12, 7, 1, folio=reprint(desk, EAST)["W01"])
    assert list(desk.project.packet_of(EAST).places)[-1] == "W01"
    assert Outlook(desk.project, date(2027, 3, 12)).pace._on_their_way[BETO] == []
