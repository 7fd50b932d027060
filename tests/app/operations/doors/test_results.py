import csv
from dataclasses import replace
from datetime import date

import openpyxl
import pytest

from app.languages import load_language
from app.operations.exporting import export
from app.operations.field.entry import remarks_on, second_entry_of
from app.operations.field.lists import print_lists
from app.operations.field.merging import gather_returns, take_returns
from app.operations.field.returned import correct_report, doubt_of, export_reports
from app.operations.ground.corrections import merge_blocks
from app.operations.ground.dividing import divide_block
from app.operations.ground.samples import set_sample
from app.operations.routing.steering import change_settings
from app.operations.schedule.outlook import Outlook
from app.operations.schedule.reporting import progress_report
from solver.messages import ENGLISH
from storage.project.reports import RESULTS, Status
from storage.project.results import added_up, results_of
from tests.app.operations.doors.sheets import BETO, enter, finish_west, sheet
from tests.projects import grid_project


def counts(desk, key):
    report = desk.project.report_on(key)
    return [report.found, *(getattr(report, name) for name in RESULTS)]


def rows_of(path):
    return list(csv.DictReader(path.open(encoding="utf-8-sig")))


def test_found_is_the_sum_of_the_dwellings_and_follows_a_correction(desk):
    enter(desk, "W01", 2, 5, 2, 1, 1, 3)
    assert counts(desk, "W01") == [9, 5, 2, 1, 1, 3]
    enter(desk, "W01", None, 6)
    assert counts(desk, "W01") == [10, 6, 2, 1, 1, 3]
    assert desk.project.report_on("W01").day == date(2027, 3, 2)


@pytest.mark.parametrize(
    ("results", "found", "is_queried"),
    [
        ((5, 2, 1, 1, 3), 9, False),
        ((5, 2, 1, 1, 3), 12, True),
        ((None, None, 2), 9, False),
        ((None, 12), 9, True),
    ],
)
def test_results_that_do_not_add_up_are_queried_until_corrected(desk, results, found, is_queried):
    remarks = list(remarks_on(desk.project, [sheet("W01", 2, *results, found=found)]))
    assert ["add up to" in str(each) for each in remarks] == [True] * is_queried
    enter(desk, "W01", 2, *results, found=found)
    (report,) = desk.project.reports.by_unit["W01"]
    assert bool(doubt_of(desk.project, report)) == is_queried
    desk.apply(correct_report, report, found=None)
    assert not doubt_of(desk.project, *desk.project.reports.by_unit["W01"])


def test_a_samples_count_is_of_its_interviews(desk):
    desk.apply(set_sample, {"W01": 5})
    assert not list(remarks_on(desk.project, [sheet("W01", 2, 5, 2, 1, found=5)]))


def test_a_second_visit_that_counts_only_its_own_doors_is_queried(desk):
    enter(desk, "W01", 2, 5, 4)
    (remark,) = remarks_on(desk.project, [sheet("W01", 4, 3, 1)])
    assert "had 5 interviewed on 2027-03-02, and now 3" in str(remark)


def test_a_door_may_open_later_the_same_day(desk):
    enter(desk, "W01", 2, 3, 2, status=Status.PARTIAL)
    assert second_entry_of(desk.project, sheet("W01", 2, 8, 1)) is None


def test_results_that_someone_else_adds_to_a_count_are_kept(desk):
    enter(desk, "W01", 2, found=9)
    enter(desk, "W01", 3, 7, 2, pollster=BETO)
    assert counts(desk, "W01")[:3] == [9, 7, 2]


def test_results_for_a_merged_block_leave_each_part_with_who_did_it(desk):
    enter(desk, "W01", 2, found=6)
    enter(desk, "W02", 3, found=3, pollster=BETO)
    (key,) = desk.apply(merge_blocks, ["W01", "W02"]).after.work.keys() - grid_project().work.keys()
    lines = Outlook(enter(desk, key, None, 6, 3).after).workers.values()
    assert [(each.found, each.results["interviewed"]) for each in lines] == [(6, 4), (3, 2)]


def test_they_follow_the_ground(desk):
    enter(desk, "W01", 2, 8, 4, 2, 1, 1, status=Status.REVISIT)
    enter(desk, "W02", 2, 1, 1, 1, 1, 1)
    enter(desk, "W03", 3, 2, 0, 0, 0, 0)
    desk.apply(divide_block, "W01", 2)
    project = desk.apply(merge_blocks, ["W02", "W03"]).after
    totals = added_up(results_of(project.report_on(key)) for key in project.work)
    assert list(totals.values()) == [11, 5, 3, 2, 2]
    assert project.revisits == {"W01.1": 2, "W01.2": 2}


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("Trabajadas,Cerradas,Renuentes,Deshabitadas", "5,2,1,1", [9, 5, 2, 1, 1, None]),
        ("Casas visitadas,Casas cerradas,Viviendas deshabitadas", "5,2,", [7, 5, 2, None, None, None]),
        ("Entrevistas,Nadie en casa,Ausentes,Negativas,Otro uso", "5,2,1,1,3", [9, 5, 3, 1, None, 3]),
        ("interviewed,not_home,refused,vacant,not_dwelling,found", "5,2,1,1,3,9", [9, 5, 2, 1, 1, 3]),
        ("Viviendas visitadas,Entrevistas", "9,5", [9, None, None, None, None, None]),
    ],
)
def test_a_table_gives_them_in_the_words_of_brigades(desk, tmp_path, headings, cells, expected):
    (path := tmp_path / "avance.csv").write_text(f"Clave,Fecha,{headings}\nW01,2/3/2027,{cells}\n")
    desk.apply(take_returns, gather_returns(desk.project, [path]))
    assert (counts(desk, "W01"), desk.project.work["W01"].status) == (expected, Status.DONE)


def test_a_table_tells_of_counts_that_cannot_be_read_or_do_not_add_up(desk, tmp_path):
    rows = "W01,hecha,2/3/2027,9,dos,7\nW02,hecha,2/3/2027,9,2,5\nW03,hecha,2/3/2027,9,2,7\n"
    (path := tmp_path / "avance.csv").write_text(f"Clave,Estado,Fecha,Encontradas,Rechazos,Efectivas\n{rows}")
    returns = gather_returns(desk.project, [path])
    assert ["“dos” is not a count" in str(each.message) for each in returns.unusable] == [True]
    assert ["W02 add up to 7" in str(each.message) for each in returns.notes] == [True]


@pytest.mark.parametrize("code", ["en", "es"])
def test_the_supervisors_list_takes_them_there_and_back(desk, tmp_path, code):
    print_lists(desk, path := tmp_path / "lists.xlsx", language=load_language(code))
    plain = openpyxl.load_workbook(path).active.max_column
    desk.apply(change_settings, replace(desk.project.settings, doors=True))
    print_lists(desk, path, language=load_language(code))
    page = (book := openpyxl.load_workbook(path)).active
    assert page.max_column == plain + len(RESULTS)
    for column, value in zip("EFIJKLM", ("hecha", date(2027, 3, 2), 5, 2, 1, 0, 3), strict=True):
        page[f"{column}{page.max_row}"] = value
    book.save(path)
    desk.apply(take_returns, gather_returns(desk.project, [path]))
    assert counts(desk, page[f"C{page.max_row}"].value) == [8, 5, 2, 1, 0, 3]


def test_exports_and_the_report_have_them_only_where_they_are_used(desk, tmp_path):
    def outputs():
        export(desk, tmp_path / "units.csv")
        export_reports(desk.project, tmp_path / "sheets.csv")
        report = progress_report(Outlook(desk.project), ENGLISH)
        return rows_of(tmp_path / "units.csv"), rows_of(tmp_path / "sheets.csv"), report

    enter(desk, "E01", 2, found=6)
    units, sheets, report = outputs()
    assert {*units[0], *sheets[0]}.isdisjoint(RESULTS)
    assert (len(report.answers), len(report.grids)) == (3, 3)
    finish_west(desk)
    units, sheets, report = outputs()
    assert list(units[0])[-7:] == ["folio", "done_by", *RESULTS]
    assert [sum(int(row["not_home"] or 0) for row in rows) for rows in (units, sheets)] == [11, 11]
    assert report.answers[3].verdict.startswith("68.5%")
    grids = {grid.title: [row.cells for row in grid.rows] for grid in report.grids}
    figures = ["37", "11", "6", "6", "12", "68.5%", "20.4%", "11.1%"]
    assert grids["Doors"] == [["Ana", *figures], ["Total", *figures]]
    assert grids["Doors by area"] == [["W", *figures]]
