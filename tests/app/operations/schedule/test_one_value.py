"""A figure has one value, whatever happens to the plan, and advice gives the date that it promised."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from app.operations.assignments import reassign
from app.operations.desk import Desk
from app.operations.field.marking import enter_reports
from app.operations.ground.samples import leave_out, set_sample
from app.operations.pollsters import remove_pollster
from app.operations.printing.printed import SheetState, dates_of, record_printed, sheet_state
from app.operations.routing.routes import current_route
from app.operations.routing.solving import solve
from app.operations.schedule.absences import set_away
from app.operations.schedule.calendar import set_calendar
from app.operations.schedule.outlook import Outlook
from app.operations.schedule.reporting import write_report
from app.operations.sharing.proposals import accept, blocks_left
from app.operations.sharing.rebalancing import propose_rebalance
from app.operations.sharing.remedies import Remedies, remedies_for
from app.operations.summary import summarise
from printing.pages.totals import about_shared_dates
from solver.route import SolveOptions
from solver.town import Town
from solver.workdays import Calendar
from storage.project.records import Assignment, BlockWork, Cartography, Pollster, Project, Settings
from storage.project.reports import Report
from tests.app.operations.schedule import field
from tests.app.operations.schedule.field import ANA, BETO, CARLA
from tests.projects import PROJECTION
from tests.territories import grid_blocks, key_at


def day(number):
    """Today is day 8."""
    return date.today() + timedelta(number - 8)


def strips(deadline, a_day=(3, 2, 1, 2), teams="NNSS", late=0):
    """Each has four columns of ten blocks. The plan is about four blocks a day."""
    blocks = grid_blocks(4 * len(teams), 10, lambda column, row: 11)
    calendar = Calendar(start=day(1), deadline=day(deadline), week=frozenset(range(7)))
    project = Project(
        cartography=Cartography(PROJECTION, Town(blocks)),
        settings=Settings(options=SolveOptions(effort=0.05), calendar=calendar),
        pollsters={n: Pollster(f"P{n}", team=team) for n, team in enumerate(teams, 1)},
        assignments={n: Assignment(f"P{n}", n) for n in range(1, len(teams) + 1)},
        work={block.key: BlockWork(int(block.key[:2]) // 4 + 1) for block in blocks},
    )
    reports = [
        Report(key_at(4 * place + n % 4, n // 4), day(n // pace + 1), found=11)
        for place, pace in enumerate(a_day)
        for n in range((8 - late) * pace)
    ]
    return enter_reports(project, reports)


def follow(tmp_path, project, **changes):
    """The outlooks once a rebalancing is accepted, once its routes are solved, and once they are printed."""
    with Desk.create(tmp_path / "town.recorrido", project) as desk:
        solve(desk)
        accept(desk, propose_rebalance(desk.project, **changes))
        yield Outlook(desk.project)
        solve(desk)
        yield Outlook(desk.project)
        record_printed(desk, desk.project, desk.project.assignments)
        yield Outlook(desk.project)


STATES = pytest.mark.parametrize(
    "make",
    [
        strips,
        lambda deadline: strips(deadline, late=3),
        lambda deadline: set_away(strips(deadline), 1, day(10), day(12)),
    ],
    ids=["prompt", "late sheets", "absence"],
)


@STATES
def test_evening_out_gives_the_date_that_it_promised_and_is_not_advised_again(tmp_path, make):
    project = make(18)
    promised = remedies_for(Outlook(project)).evened
    assert promised.day < Outlook(project).finish.day
    for outlook in follow(tmp_path, project):
        assert outlook.finish.day == promised.day == max(line.finish.day for line in outlook.teams.values())
        assert promised.day == max(line.finish.day for line in outlook.workers.values())
    assert remedies_for(outlook).evened is None


@STATES
def test_more_people_give_the_date_that_was_promised(tmp_path, make):
    project = make(17)
    more = remedies_for(Outlook(project)).reinforcement
    assert (more.first_day, more.finish.days_late <= 0) == (day(9), True)
    newcomers = [Pollster(f"Nueva {n}") for n in range(more.people)]
    for outlook in follow(tmp_path, project, add=newcomers, first_day=more.first_day):
        assert outlook.finish.day == more.finish.day
    assert propose_rebalance(project, add=newcomers[1:], first_day=more.first_day).finishes[1].days_late > 0


def test_the_report_says_when_more_people_would_not_be_enough(tmp_path):
    advice = write_report(strips(8), tmp_path / "r.csv").answers[0].advice
    assert "Adding pollsters would not be enough to meet the deadline." in advice


def test_before_the_work_begins_the_promise_holds_too(tmp_path):
    project = strips(17, a_day=())
    project = set_calendar(project, replace(project.settings.calendar, start=day(10)))
    more = remedies_for(Outlook(project)).reinforcement
    newcomers = [Pollster(f"Nueva {n}") for n in range(more.people)]
    assert {outlook.finish.day for outlook in follow(tmp_path, project, add=newcomers)} == {more.finish.day}


@STATES
def test_more_days_give_the_date_that_was_promised(tmp_path, make):
    project = make(18)
    late, calendar = Outlook(project).finish, project.settings.calendar
    assert (
        f"{late.days_late} more working days"
        in write_report(project, tmp_path / "r.csv").answers[0].advice[-1]
    )
    deadline = calendar.day_number(calendar.days_left() + late.days_late)
    outlook = Outlook(set_calendar(project, replace(calendar, deadline=deadline)))
    assert (outlook.finish.day, outlook.finish.days_late, remedies_for(outlook)) == (late.day, 0, Remedies())


def test_evening_out_leaves_the_stops_whose_sheets_are_on_their_way():
    project = strips(18, late=4)
    proposal = propose_rebalance(project)
    assert 3 in proposal.moved.values()
    assert proposal.moved.keys().isdisjoint(Outlook(project).pace.keys_left(3)[:4])


@STATES
def test_a_pollsters_last_stop_is_dated_on_her_finish_and_none_on_a_day_away(tmp_path, make):
    with Desk.create(tmp_path / "town.recorrido", make(18)) as desk:
        solve(desk)
        record_printed(desk, desk.project, desk.project.assignments)
        project = desk.project
    for number, line in Outlook(project).workers.items():
        dates = dates_of(project, number, current_route(project, number))
        assert dates == project.packet_of(number).dates == tuple(sorted(dates))
        assert dates[-1] == line.finish.day
        assert not any(set(each.days) & set(dates) for each in project.pollsters[number].absences)
    assert sheet_state(set_away(project, 2, day(9), day(12)), 2) is SheetState.CURRENT


def test_a_late_printing_dates_no_day_in_the_past_and_says_why_days_share_a_date():
    outlook = Outlook(strips(18, a_day=[2] * 4, late=4))
    dates = outlook.dates_of(1, outlook.summary.assignments[1].left.days, printing=True)
    assert (dates[0], dates[-1]) == (outlook.today, outlook.workers[1].finish.day)
    assert not about_shared_dates(dates)
    assert about_shared_dates(outlook.dates_of(1, 3 * len(dates)))


@pytest.mark.parametrize(("deadline", "takers"), [(40, 1), (28, 2), (12, 3)])
def test_handing_over_disturbs_the_fewest_who_meet_the_deadline_or_else_the_team(deadline, takers):
    project = strips(deadline, a_day=[2] * 8, teams="NNNNSSSS")
    proposal = propose_rebalance(project, absent=[4])
    changed = {row.pollster for row in proposal.workloads if row.changed} - {4}
    assert len(changed) == takers
    assert changed <= {1, 2, 3}
    assert not blocks_left(proposal.after, 4)
    assert (proposal.finishes[1].days_late <= 0) == (deadline > 12)


def test_handing_over_goes_beyond_the_team_if_that_meets_the_deadline():
    proposal = propose_rebalance(strips(27, a_day=[2] * 8, teams="NNSSSSSS"), absent=[2])
    assert {row.pollster for row in proposal.workloads if row.changed} == {1, 2, 3}
    assert proposal.finishes[1].days_late <= 0


@pytest.mark.parametrize(
    "change",
    [
        lambda project: set_sample(project, {"A00": 2, "A50": 2, "B50": 2, "C50": 2}),
        lambda project: leave_out(project, [f"A{n:02}" for n in range(10)]),
        lambda project: reassign(project, project.members[ANA], CARLA),
        lambda project: reassign(project, project.members[ANA], None),
        lambda project: remove_pollster(project, ANA),
    ],
    ids=["sample", "left out", "reassigned", "unassigned", "removed"],
)
def test_work_that_was_done_stays_in_every_total_and_with_who_did_it(change):
    project = field.working(field.working(field.street(), "A", 4, range(1, 7)), "B", 2, range(1, 7))
    changed = change(project)
    before, after, summary = Outlook(project), Outlook(changed), summarise(changed)
    assert [after.workers[each].figures.done for each in (ANA, BETO, CARLA)] == [24, 12, 0]
    assert (after.workers[ANA].found, after.total.found, after.total.figures.done) == (240, 360, 36)
    assert after.teams["Norte"].figures.done == summary.teams["Norte"].done == summary.total.done == 36
    for number, line in after.workers.items():
        assert len(line.keys) == line.figures.blocks == summary.pollsters[number].blocks
    if ANA in changed.pollsters:
        assert after.pace.factor_of(ANA) == pytest.approx(before.pace.factor_of(ANA), rel=0.02)


def test_someone_who_reports_their_first_stop_today_has_done_no_other(tmp_path):
    project = strips(18, a_day=[0] * 4)
    project = set_calendar(project, replace(project.settings.calendar, start=date.today() - timedelta(3)))
    with Desk.create(tmp_path / "town.recorrido", project) as desk:
        solve(desk)
        project = desk.project
    first = Outlook(project).pace.keys_left(1)[0]
    outlook = Outlook(enter_reports(project, [Report(first, date.today(), found=11)]))
    assert outlook.days_worked(1) < 1 < outlook.days_worked(2)
