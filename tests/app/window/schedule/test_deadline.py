import re
from dataclasses import replace
from datetime import date, timedelta

from PySide6.QtCore import QDate, Qt
from PySide6.QtWidgets import QLabel

from app.operations.field.marking import mark
from app.operations.pollsters import edit_pollster
from app.operations.routing.steering import change_settings
from app.operations.schedule.calendar import set_calendar
from app.window.kit.table import Table
from app.window.state import forecasting
from app.window.state.overview import Holder
from solver.workdays import Calendar
from storage.project.records import Status
from tests.app.window.coordinator import texts

TWO_DAYS = Calendar(start=date(2090, 3, 1), deadline=date(2090, 3, 2))


def change_pollster(user, number, **changes):
    user.session.apply(edit_pollster, number, replace(user.project.pollsters[number], **changes))


def test_a_calendar_puts_finish_dates_in_place_of_days(user):
    table = user.space.work_table
    assert (table.isColumnHidden(5), table.isColumnHidden(7)) == (False, True)
    user.space.schedule.calendar.trigger()
    dialog = user.dialog
    dialog.start.setDate(QDate(2090, 3, 1))
    assert "before the start" in dialog.problem.text()
    dialog.deadline.setDate(QDate(2090, 3, 2))
    dialog.month.clicked.emit(QDate(2090, 3, 1))
    user.push("Save")
    assert user.project.settings.calendar == replace(TWO_DAYS, holidays=frozenset({date(2090, 3, 1)}))
    assert (table.isColumnHidden(5), table.isColumnHidden(7)) == (True, False)
    change_pollster(user, 2, share=0.5)
    assert [row[7] for row in texts(table)[:2]] == ["2 Mar", "3 Mar (+1)"]


def test_a_finish_far_past_the_deadline_bears_its_year(user):
    user.session.apply(set_calendar, replace(TWO_DAYS, week=frozenset({2})))
    pace = replace(user.project.settings.pace, minutes_per_dwelling=200, hours_per_day=0.5)
    user.session.apply(change_settings, replace(user.project.settings, pace=pace))
    assert re.fullmatch(r"\d+ \w{3} 209[1-9]", texts(user.space.work_table)[1][7])


def test_an_absence_moves_the_finish_and_the_last_stop_alike_also_in_the_background(user, monkeypatch):
    monkeypatch.setattr(forecasting, "_QUICK_UNITS", 0)
    user.session.apply(set_calendar, TWO_DAYS)
    user.session.view.pick([Holder(1)])
    user.space.team.pollster_away.trigger()
    user.dialog.first.setDate(QDate(2090, 3, 1))
    user.dialog.last.setDate(QDate(2090, 3, 2))
    user.push("Save")
    user.wait_until(lambda: texts(user.space.work_table)[0][7] == "3 Mar (+1)")
    user.settle()
    assert texts(user.space.block_table)[-1][2] == "3 Mar"


def test_the_report_gives_advice_and_has_a_queried_date_confirmed(user):
    today = date.today()
    user.session.apply(set_calendar, Calendar(start=today, deadline=today, week=frozenset(range(7))))
    change_pollster(user, 2, share=0.25)
    user.session.apply(mark, ["W01"], Status.DONE, day=today + timedelta(1))
    user.space.schedule.report.trigger()
    dialog = user.dialog
    user.wait_until(lambda: bool(dialog.report.answers[0].advice))
    assert any("move the deadline" in label.text() for label in dialog.findChildren(QLabel))
    dialog.confirm.click()
    user.push("Confirm dates")
    assert [each.confirmed for each in user.project.reports.values()] == [True]
    assert (dialog.confirm.isVisible(), dialog.today.date().toPython()) == (False, today + timedelta(1))


def test_a_row_shows_what_is_left_and_someone_who_is_out_is_not_done(user):
    user.session.apply(mark, ["W01", "W02", *user.project.members[2]], Status.DONE)
    change_pollster(user, 2, out=True)
    ana, beto, _ = texts(user.space.work_table)
    assert (ana[1], ana[2], ana[6]) == ("4", "24", "33%")
    assert beto[:8] == ["Beto (out)", *[""] * 7]


def test_a_teams_row_adds_up_its_people_and_selects_them(user):
    for number in (1, 2):
        change_pollster(user, number, team="Norte")
    table = user.space.work_table
    assert [row[:3] for row in texts(table)[1:]][:2] == [["Norte", "12", "72"], ["Ana", "6", "36"]]
    user.click(user.cell(table, 1))
    assert user.session.view.picked == (Holder(1), Holder(2))
    user.click(user.cell(table, 2))
    assert table.selected == [Holder(1)]


def test_someone_with_no_team_is_listed_before_the_teams(user):
    change_pollster(user, 1, team="Norte")
    names = [row[0] for row in texts(user.space.work_table)]
    assert names.index("Beto") < names.index("Norte") == len(names) - 2


def test_a_rows_tip_says_that_its_sheets_are_overdue(user):
    user.session.apply(set_calendar, Calendar(start=date.today() - timedelta(20), deadline=date.today()))
    user.session.apply(mark, ["W01"], Status.DONE, day=date.today() - timedelta(19))
    user.settle()
    tip = user.space.work_table.model().index(0, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert "Sheets are overdue, with the days since the last: Ana" in tip


def test_the_report_follows_its_date_and_leads_to_the_block_to_check(user):
    user.session.apply(set_calendar, TWO_DAYS)
    user.session.apply(mark, ["W01"], Status.DONE, day=date(2090, 3, 2), found=40)
    user.settle()
    user.space.schedule.report.trigger()
    dialog = user.dialog
    dialog.grab()
    assert any("it hangs on block W01" in label.text() for label in dialog.findChildren(QLabel))
    dialog.today.setDate(QDate(2090, 3, 1))
    assert not dialog.on_map.isEnabled()
    dialog.today.setDate(QDate(2090, 3, 2))
    flags = dialog.tabs.widget(3).findChild(Table)
    assert texts(flags)[0] == ["Ana", "W01", "Far more dwellings", "40 found, 6 expected"]
    flags.activated.emit(flags.model().index(0, 0))
    assert user.session.view.keys == {"W01"}


def test_returns_are_shown_before_they_are_stored_and_are_undone_at_once(user, tmp_path):
    (path := tmp_path / "r.csv").write_text(
        "clave,estado,fecha\nW01,hecha,1/3/27\nE01,hecha,1/3/27\nQ,hecha,1/3/27\n"
    )
    user.space.schedule.take_in_files([path])
    user.wait_until(lambda: hasattr(user.dialog, "tabs"))
    assert user.dialog.tabs.tabText(0) == "Unknown folios and keys, left out (1)"
    assert not user.project.reports
    user.push("Take in")
    assert user.session.overview.total.done == 2
    user.session.desk.undo()
    user.settle()
    assert user.session.overview.total.done == 0


def test_a_date_that_may_not_be_of_the_work_is_asked_about(user, tmp_path):
    (path := tmp_path / "r.csv").write_text("clave,fecha\nW01,1/3/26\n")
    user.space.schedule.take_in_files([path])
    user.wait_until(lambda: "may not be those of the work" in getattr(user.dialog, "text", str)())
    user.push("Done on “fecha”")
    user.wait_until(lambda: hasattr(user.dialog, "tabs"))
    user.push("Take in")
    assert user.project.report_on("W01").day == date(2026, 3, 1)
