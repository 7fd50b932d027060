"""Dates that cannot be right."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta

import pytest

from app.operations.field.days import doubt_about, doubt_of_day, present_day, reports_in_doubt
from app.operations.field.entry import Sheet, confirm_days, enter_sheets
from app.operations.field.marking import enter_reports, take_in_reports
from app.operations.schedule.outlook import Outlook
from app.operations.summary import summarise
from solver.workdays import Calendar
from storage.project.reports import Report
from tests.app.operations.schedule.field import street


def ahead(days):
    return date.today() + timedelta(days)


def begun(days_ago=3):
    return street(Calendar(start=ahead(-days_ago), deadline=ahead(25), week=frozenset(range(7))))


def with_days(project, *days):
    return enter_reports(project, [Report(f"A{n:02}", ahead(day)) for n, day in enumerate(days)])


@pytest.mark.parametrize(
    ("days", "words"), [(1, "not come"), (30, "not come"), (365, "far ahead"), (-30, "before the start")]
)
def test_a_date_that_cannot_be_right_is_in_doubt_until_it_is_confirmed(days, words):
    assert words in str(doubt_about(begun(), ahead(days)))
    project = with_days(begun(), 0, days)
    (report,) = reports_in_doubt(project)
    assert (report.unit, present_day(project)) == ("A01", date.today())
    assert words in str(doubt_of_day(project, report))
    for confirmed in (
        confirm_days(project, [report]),
        enter_sheets(project, [Sheet("A01", day=ahead(days), confirmed=True)]),
    ):
        assert (reports_in_doubt(confirmed), present_day(confirmed)) == ([], ahead(max(days, 0)))
        assert not reports_in_doubt(take_in_reports(project, confirmed.reports.values()))


@pytest.mark.parametrize("others", [0, 9])
@pytest.mark.parametrize("days", [1, 30, 365, -30, -365])
def test_a_date_in_doubt_moves_no_forecast_and_its_block_is_done_in_every_total(days, others):
    project = with_days(begun(), *(n // 3 - 3 for n in range(others)))
    mistyped = enter_reports(project, [Report("A59", ahead(days), found=30)])
    before, after = Outlook(project), Outlook(mistyped)
    assert after.today == date.today()
    assert [line.finish.day for line in after.workers.values()] == [
        line.finish.day for line in before.workers.values()
    ]
    assert after.total.figures.done == summarise(mistyped).total.done == others + 1
    assert after.total.found == 30


def test_a_given_day_simulates():
    outlook = Outlook(with_days(begun(), 30, 40), ahead(30))
    assert (outlook.pace.doubts, outlook.total.last_report, outlook.reports_left_out) == ([], ahead(30), 1)


def test_a_mistyped_date_stays_in_doubt_when_its_day_comes():
    report = Report("A00", ahead(-2), entered=datetime.combine(ahead(-32), time()))
    project = enter_reports(begun(40), [report, replace(report, unit="A01", day=ahead(-33))])
    assert [each.unit for each in reports_in_doubt(project)] == ["A00"]


def test_without_a_calendar_a_wrong_year_is_told_by_the_other_sheets():
    assert [each.unit for each in reports_in_doubt(with_days(street(None), -9, -365, 0))] == ["A01"]


@pytest.mark.parametrize(("days_ago", "days"), [(3, (1, 2, 3)), (-50, (55, 55, 55))])
def test_sheets_that_lead_on_day_by_day_are_believed_before_the_clock(days_ago, days):
    calendar = Calendar(start=ahead(-days_ago), deadline=ahead(90))
    project = with_days(street(calendar), *days, days[-1] + 30)
    assert present_day(project) == ahead(days[-1])
    assert [each.unit for each in reports_in_doubt(project)] == ["A03"]


def test_a_table_with_the_wrong_month_is_not_believed_for_being_long():
    assert len(reports_in_doubt(with_days(begun(), 27, 28, 29, 30))) == 4
