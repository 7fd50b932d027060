"""The table of returned sheets, and a scanner's ways."""

from dataclasses import replace
from datetime import date, timedelta

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.operations.assignments import reassign
from app.operations.field.days import reports_in_doubt
from app.operations.field.returned import correct_report, doubt_of
from app.operations.printing.printed import record_printed
from app.operations.routing.steering import change_settings
from solver.route import StartRule
from storage.project.records import Status
from tests.app.window.coordinator import texts
from tests.projects import EAST, WEST

POLLSTER, DAY, KEY, STATUS, FOUND, LEFT, SIDES, NOTE, SOURCE = range(9)
ENDINGS = [["Return"], ["Tab"], ["Return", "Return"], ["Tab", "Return"], ["Return", "Tab"]]


def print_all(user):
    user.settle()
    record_printed(user.session.desk, user.project, user.project.assignments)
    user.settle()


@pytest.fixture
def desk(user):
    print_all(user)
    user.press("Ctrl+K")
    return user


def folio(user, key, printing=-1):
    return user.project.sheets_by_key[key][printing].folio


def scan(user, key, found=None, ending=("Return",)):
    if found is not None:
        user.fill(user.dialog.form.found, str(found))
    user.type(folio(user, key))
    for each in ending:
        user.press(each, settle=False)
    user.settle()


def rows(user, *columns):
    return [[row[column] for column in columns] for row in texts(user.dialog.returned.table)]


def open_cell(user, row, column):
    view = user.dialog.returned.table
    spot = view.viewport().mapTo(user.dialog, view.visualRect(view.model().index(row, column)).center())
    user.click(spot)
    user.double_click(spot)


def retype(user, row, column, text):
    open_cell(user, row, column)
    user.press("Delete")
    user.type(text)
    user.press("Return")


def choose(user, row, column, caption):
    open_cell(user, row, column)
    user.wait_until(QApplication.activePopupWidget)
    view = QApplication.activePopupWidget().parent().view()
    view.setCurrentIndex(view.model().index(QApplication.activePopupWidget().parent().findText(caption), 0))
    QTest.keyClick(view, Qt.Key.Key_Return)
    user.settle()


@pytest.mark.parametrize("ending", ENDINGS, ids="+".join)
def test_a_scan_is_entered_however_it_ends_and_its_ending_confirms_nothing(desk, ending):
    scan(desk, "W01", 130, ending)
    scan(desk, "W02", ending=ending)
    assert sorted(rows(desk, KEY, FOUND)) == [["W01", "130"], ["W02", ""]]
    scan(desk, "W01", 13, ending)
    assert "entered already" in desk.dialog.problem.text()
    desk.press("Escape")
    desk.press("F5")
    scan(desk, desk.project.packet_of(EAST).stops[2].unit, ending=ending)
    assert "2 earlier stops" in desk.dialog.problem.text()
    assert (len(desk.project.reports), desk.project.report_on("W01").found) == (2, 130)


def test_a_differing_entry_is_replaced_only_by_her_and_ctrl_z_brings_the_first_back(desk):
    scan(desk, "W01", 130)
    scan(desk, "W01", 13)
    scan(desk, "W01")
    assert rows(desk, FOUND) == [["130"]]
    desk.press("F8")
    assert rows(desk, FOUND) == [["13"]]
    desk.press("Ctrl+Z")
    assert rows(desk, FOUND) == [["130"]]


def test_every_cell_is_corrected_in_place(desk):
    scan(desk, "W01", 130)
    retype(desk, 0, FOUND, "13")
    retype(desk, 0, DAY, "2/3/2020")
    retype(desk, 0, KEY, "W02")
    choose(desk, 0, POLLSTER, "Beto")
    retype(desk, 0, SIDES, "2-3")
    retype(desk, 0, NOTE, "Hay perro")
    report = desk.project.report_on("W02")
    assert (report.pollster, report.day, report.found, report.note) == (2, date(2020, 3, 2), 13, "Hay perro")
    assert (report.status, report.share_left, desk.project.report_on("W01")) == (Status.PARTIAL, 0.5, None)
    choose(desk, 0, STATUS, "Done")
    assert rows(desk, POLLSTER, KEY, STATUS, SIDES, SOURCE) == [["Beto", "W02", "Done", "", "Corrected"]]


@pytest.mark.parametrize(("column", "cause"), [(FOUND, "no count"), (DAY, "doce"), (KEY, "no block")])
def test_a_cell_that_cannot_be_read_changes_nothing(desk, column, cause):
    scan(desk, "W01", 130)
    before = desk.project.reports
    retype(desk, 0, column, "doce")
    assert cause in desk.dialog.log.item(0).text()
    assert desk.project.reports is before


def test_a_scan_goes_to_the_form_from_the_table_and_never_into_a_cell(desk):
    scan(desk, "W01")
    retype(desk, 0, NOTE, folio(desk, "W02"))
    assert desk.project.report_on("W01").note is None
    scan(desk, "W02")
    assert desk.project.work["W02"].status is Status.DONE


def test_what_up_to_here_marked_follows_its_sheets_day_and_pollster(desk):
    first, second, *_ = (stop.unit for stop in desk.project.packet_of(WEST).stops)
    desk.press("F5")
    scan(desk, second)
    desk.press("F8")
    retype(desk, rows(desk, KEY).index([second]), DAY, "2/3/2020")
    choose(desk, rows(desk, KEY).index([second]), POLLSTER, "Beto")
    report = desk.project.report_on(first)
    assert (report.day, report.pollster, len(rows(desk))) == (date(2020, 3, 2), 2, 2)


def test_the_table_is_filtered_and_shows_the_doubts(user):
    print_all(user)
    user.session.apply(reassign, ["W03"], EAST)
    print_all(user)
    user.press("Ctrl+K")
    for key in ("W01", "E01"):
        scan(user, key)
    user.type("W03")
    user.press("Return")
    returned = user.dialog.returned
    user.fill(returned.filter, "beto")
    user.press("Return")
    assert rows(user, KEY) == [["E01"]]
    returned.filter.clear()
    user.push("Only those to check")
    assert rows(user, POLLSTER, KEY) == [["Ana", "W03"]]
    choose(user, 0, POLLSTER, "Ana")
    assert rows(user) == []


def test_she_chooses_the_sheet_where_a_key_does_not_tell_which_sides_are_meant(user):
    print_all(user)
    settings = user.project.settings
    options = replace(settings.options, start_rule=StartRule.NORTHWEST)
    user.session.apply(change_settings, replace(settings, options=options))
    print_all(user)
    key, (_, new) = next(
        each for each in user.project.sheets_by_key.items() if each[1][0].outline != each[1][1].outline
    )
    user.press("Ctrl+K")
    user.fill(user.dialog.form.sides, "1")
    user.fill(user.dialog.key, key)
    for each in ("Return", "F8"):
        user.press(each)
    assert not user.project.reports
    for each in ("Down", "Down", "F8"):
        user.press(each)
    assert user.project.report_on(key).folio == new.folio


def test_the_table_is_exported(desk, tmp_path):
    scan(desk, "W01", 7)
    desk.push("Export…")
    desk.choose_file(tmp_path / "hojas.xlsx")
    (row,) = openpyxl.load_workbook(tmp_path / "hojas.xlsx").active.iter_rows(min_row=2, values_only=True)
    assert (row[0], *row[2:6]) == ("Ana", "W01", folio(desk, "W01"), "Done", 7)


def test_a_file_that_differs_offers_replace_or_keep(desk, tmp_path):
    scan(desk, "W01", 130)
    desk.press("Escape")
    (path := tmp_path / "r.csv").write_text(f"clave,estado,fecha,viviendas\nW01,hecha,{date.today()},13\n")
    desk.space.schedule.take_in_files([path])
    desk.wait_until(lambda: hasattr(desk.dialog, "tabs"))
    assert texts(desk.dialog.seconds)[0][-1] == "Keep"
    desk.push("Replace all")
    desk.push("Take in")
    assert desk.project.report_on("W01").found == 13


def test_a_mark_on_the_map_says_whom_it_credited_when_that_is_a_guess(user):
    print_all(user)
    user.session.apply(reassign, ["W03"], EAST)
    print_all(user)
    user.click(user.block("W03"))
    user.press("Ctrl+D")
    assert "W03: Beto" in user.message


def test_the_search_box_finds_a_folio(user):
    print_all(user)
    user.fill(user.space.search, folio(user, "E04"))
    user.press("Return")
    assert user.selection == {"E04"}


@pytest.mark.parametrize(("sides", "refused"), [("", "1000000001"), ("9", "W01")])
def test_what_was_typed_for_a_refused_sheet_goes_to_no_other(desk, sides, refused):
    desk.press("F3")
    desk.fill(desk.dialog.form.sides, sides)
    desk.fill(desk.dialog.form.found, "6")
    desk.fill(desk.dialog.key, refused)
    desk.press("Return")
    scan(desk, "W02")
    assert rows(desk, KEY, STATUS, FOUND) == [["W02", "Done", ""]]


def test_a_folio_that_is_mistyped_into_the_count_leaves_the_count_for_the_next_try(desk):
    right = folio(desk, "W02")
    desk.fill(desk.dialog.form.found, f"7{right[:-1]}{(int(right[-1]) + 1) % 10}")
    desk.press("Return")
    assert "mistyped" in desk.dialog.log.item(0).text()
    scan(desk, "W02")
    assert rows(desk, KEY, FOUND) == [["W02", "7"]]


def test_the_next_count_takes_the_place_of_one_that_was_left_in_question(desk):
    for found in (130, 13):
        scan(desk, "W01", found)
    desk.press("F6")
    desk.type("25")
    scan(desk, "W02")
    assert sorted(rows(desk, KEY, FOUND)) == [["W01", "130"], ["W02", "25"]]


def test_only_she_vouches_for_a_day_and_only_for_that_day(desk):
    ahead = date.today() + timedelta(30)
    desk.fill(desk.dialog.form.day, ahead.strftime("%d/%m/%Y"))
    scan(desk, "W01")
    scan(desk, "W01")
    (report,) = reports_in_doubt(desk.project)
    assert "has not come yet" in str(doubt_of(desk.project, report))
    scan(desk, "W02")
    desk.press("F8")
    assert not reports_in_doubt(desk.project)
    desk.session.apply(correct_report, desk.project.report_on("W02"), day=ahead + timedelta(365))
    assert [each.unit for each in reports_in_doubt(desk.project)] == ["W01", "W02"]


@pytest.mark.parametrize(("scanned", "found"), [("W01", 12), ("E01", None)])
def test_the_count_of_a_mistyped_folio_waits_for_that_sheet_alone(desk, scanned, found):
    right = folio(desk, "W01")
    desk.fill(desk.dialog.form.found, "12")
    desk.dialog.key.setFocus()
    desk.type(right[:-1] + str((int(right[-1]) + 1) % 10))
    desk.press("Return")
    scan(desk, scanned)
    assert desk.project.report_on(scanned).found == found
