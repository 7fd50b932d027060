import shutil
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import permutations
from pathlib import Path

import openpyxl
import pytest

from app.languages import load_language
from app.operations.desk import Desk
from app.operations.field.lists import write_lists
from app.operations.field.marking import enter_reports, mark, take_back
from app.operations.field.merging import gather_returns, outcome_of, take_returns
from solver.errors import InputError, RecorridoError
from storage.project.records import Status
from storage.project.reports import Report
from storage.readers.returns import read_returns
from tests.app.operations.schedule.field import ANA, day, street, with_pollster

KEYS = ["0100100010229010", "3204200010265010", "3204200010265011"]


@pytest.fixture
def table(tmp_path):
    def write(text, name="reportes.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


def taken(project, *paths, **options):
    return take_returns(project, gather_returns(project, paths, **options))


@pytest.mark.parametrize(
    "text",
    [
        "key,status,date,dwellings found,note\n{key},done,2027-03-02,12,Peña\n",
        "Observaciones;Viviendas;Fecha de visita;Estatus;Manzana\nPeña;12;2/3/27;TERMINADA;{key}\n",
        "Avance de marzo\n\nNo.,Clave,Estado,Resultado,Día,Viviendas esperadas,Viviendas encontradas,Nota\n"
        "1,'{key},Aguascalientes,hecha,2 de marzo de 2027,9,12.0,Peña\n,Total,,,,9,12,\n",
        "AGEB\tMZA\tFecha\tEncontradas\tNotas\n022-9\t10\t46448\t12\tPeña\n",
        "CVEGEO,Estado,Fecha,Encontradas,Nota\n100100010229010,listo,02-mar-27,12,Peña\n",
        "{key},done,2027-03-02,12,Peña\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_a_table_is_read_however_the_office_typed_it(table, text, encoding):
    returned = read_returns(table(text.format(key=KEYS[0]), encoding=encoding), KEYS, day(9))
    assert returned.dated == [Report(KEYS[0], day(2), found=12, note="Peña")]
    assert returned.undated == returned.unknown == returned.unusable == []


def test_no_column_of_notes_is_lost(table):
    file = table("clave,estado,fecha,nota,comentarios\nA00,hecha,1/3/27,Perro,Volver\n")
    assert read_returns(file, ["A00"], day(9)).dated[0].note == "Perro Volver"


def test_a_key_may_come_twice_but_keys_that_excel_rounded_mark_nothing(table):
    twice = table(f"clave,estado\n{KEYS[1]},parcial\n{KEYS[1]},hecha\n{KEYS[2]},hecha\n")
    assert len(read_returns(twice, KEYS, day(9)).undated) == 3
    for key in (KEYS[1], "3.2042E+15"):
        returned = read_returns(table("clave,estado,fecha\n" + f"{key},hecha,1/3/27\n" * 5), KEYS, day(9))
        assert (returned.dated, len(returned.unknown)) == ([], 5)


def test_doubtful_rows_are_left_out_with_their_numbers_and_the_rest_are_used(table):
    rows = ["A00,hecha,1/3/27,,", "Z9,hecha,1/3/27,,", "A01,quizá,1/3/27,,", "A02,hecha,31/2/27,,", "A03,,,,"]
    rows += ["A04,hecha,1/3/27,-2,", "A05,,1/3/27,4,", "A06,hecha,1/3/27,4,2", "A07,hecha,1/3/72,,"]
    returns = gather_returns(street(), [table("\n".join(["clave,estado,fecha,encontradas,faltan", *rows]))])
    assert [report.unit for report in returns.written] == ["A00"]
    assert [note.rows for note in returns.unknown] == [(3,)]
    assert [note.rows for note in returns.unusable] == [(4,), (5,), (7,), (8,), (9,), (10,)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("clave,estado,fecha\nA00,hecha,3/4/2027\nA01,hecha,3/15/2027", "month first in row 3"),
        ("clave,viviendas\nA00,3\n", "no column of status"),
        ("clave,estado\nQ1,hecha\n", "No key"),
        ("clave,estado\n", "no rows"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(table, text, cause):
    with pytest.raises(InputError, match=cause):
        gather_returns(street(), [table(text)])


def test_any_order_and_any_number_of_times_gives_the_same_result(table):
    rows = [
        "A00,parcial,1/3/27,4\nA01,hecha,2/3/27,9",
        "A00,hecha,2/3/27,11\nA01,hecha,2/3/27,",
        "A00,revisita,2/3/27,",
    ]
    files = [table(f"clave,estado,fecha,viviendas\n{each}\n", f"{n}.csv") for n, each in enumerate(rows)]
    results = set()
    for order in permutations(files):
        project = street()
        for file in (*order, order[0]):
            project = taken(project, file)
        results.add(
            (
                frozenset(project.reports),
                *((r.status, r.found) for r in map(project.report_on, ("A00", "A01"))),
            )
        )
    assert results == {(frozenset(taken(street(), *files).reports), (Status.DONE, 11), (Status.DONE, 9))}


def test_reports_that_cannot_both_be_right_are_conflicts_and_progress_is_not(table):
    project = enter_reports(
        street(),
        [Report("A00", day(1), Status.PARTIAL), *(Report(k, day(1), found=9) for k in ("A01", "A02", "A03"))],
    )
    rows = "A00,hecha,2/3/27,\nA01,hecha,1/3/27,12\nA02,pendiente,2/3/27,\nA03,hecha,1/3/27,9\n"
    outcome = outcome_of(project, gather_returns(project, [table(f"clave,estado,fecha,viviendas\n{rows}")]))
    assert [each.kept.unit for each in outcome.conflicts] == ["A01", "A02"]
    assert [each.replaceable for each in outcome.conflicts] == [True, False]
    assert (len(outcome.new), outcome.known) == (2, 1)


def test_a_list_taken_in_again_does_not_bring_back_what_was_corrected(table):
    file = table("clave,estado,fecha\nA00,hecha,1/3/27\n")
    project = taken(street(), file)
    assert taken(take_back(project, project.reports.values()), file).work["A00"].status is Status.PENDING


def test_undated_rows_undo_nothing_and_are_not_news_on_the_next_day(table):
    file = table("clave,estado\nA00,hecha\nA01,pendiente\n")
    yesterday = date.today() - timedelta(1)
    project = enter_reports(street(None), [Report("A00", yesterday), Report("A01", yesterday)])
    assert set(taken(project, file).reports) == set(project.reports)
    assert taken(street(), file, day=day(3)).report_on("A00").day == day(3)


@pytest.mark.parametrize("language", ["es", "en"])
def test_the_supervisors_list_comes_back_once_filled_in_and_to_no_other_project(tmp_path, language):
    project = with_pollster(
        mark(street(), ["C00"], Status.DONE, day=day(1)), ANA, name="=1+1", team="A/B: [1]"
    )
    write_lists(project, path := tmp_path / "lista.xlsx", language=load_language(language))
    book = openpyxl.load_workbook(path)
    assert [(sheet.max_row, sheet["C2"].value) for sheet in book] == [(61, "A00"), (61, "B00"), (60, "C01")]
    assert {book.worksheets[0][cell].data_type for cell in ("A2", "C2")} == {"s"}
    sheet = book["Sur"]
    statuses = sheet.data_validations.dataValidation[0].formula1.strip('"').split(",")
    for row, status in enumerate(statuses, 2):
        sheet.cell(row, 5, status), sheet.cell(row, 6, datetime(2027, 3, 2)), sheet.cell(row, 7, row)
    sheet["H3"] = 7
    book.save(path)
    written = gather_returns(project, [path]).written
    assert {project.pollsters[each.pollster].team for each in written} == {"Sur"}
    assert [replace(each, pollster=None) for each in written] == [
        Report("C01", day(2), Status.DONE, 2),
        Report("C02", day(2), Status.PARTIAL, 3, 7),
        Report("C03", day(2), Status.REVISIT, 4),
        Report("C04", day(2), Status.PENDING, 5),
    ]
    with pytest.raises(InputError, match="another project"):
        gather_returns(street(), [path])


def test_a_copys_reports_and_corrections_come_in_as_one_step_and_the_copy_is_untouched(tmp_path):
    ours = Desk.create(tmp_path / "ours.recorrido", mark(street(), ["A00"], Status.DONE, day=day(1)))
    theirs = Desk.open(shutil.copyfile(ours.path, tmp_path / "stick.recorrido"))
    theirs.apply(take_back, list(theirs.project.reports.values()))
    theirs.apply(mark, ["B00", "B01"], Status.DONE, day=day(2))
    ours.apply(mark, ["C00"], Status.DONE, day=day(2))
    before = theirs.path.read_bytes()
    returns = gather_returns(ours.project, [theirs.path])
    outcome = outcome_of(ours.project, returns)
    assert (len(outcome.new), outcome.taken_back, outcome.known) == (2, 1, 0)
    ours.apply(take_returns, returns)
    assert not ours.apply(take_returns, returns)
    assert {key for key, work in ours.project.work.items() if work.status is Status.DONE} == {
        "B00",
        "B01",
        "C00",
    }
    ours.undo()
    assert {key for key, work in ours.project.work.items() if work.status is Status.DONE} == {"A00", "C00"}
    assert theirs.path.read_bytes() == before


def test_a_copy_in_the_former_format_is_read_without_being_migrated(tmp_path):
    old = next((Path(__file__).parents[3] / "storage" / "project" / "formats").glob("*1*.recorrido"))
    ours, theirs = (shutil.copyfile(old, tmp_path / f"{name}.recorrido") for name in ("ours", "theirs"))
    project = Desk.open(ours).project
    outcome = outcome_of(project, gather_returns(project, [theirs]))
    assert (outcome.new, outcome.known > 0) == ([], True)
    assert theirs.read_bytes() == old.read_bytes()


def test_another_projects_file_and_a_broken_one_are_refused_by_name(tmp_path, table):
    other = Desk.create(tmp_path / "otro.recorrido", replace(street(), identity="other")).path
    for path in (other, table("no", "roto.recorrido"), tmp_path / "falta.recorrido"):
        with pytest.raises(RecorridoError, match=path.name):
            gather_returns(street(), [path])


def test_pending_rows_that_change_nothing_are_counted(table):
    returns = gather_returns(street(), [table("clave,estado\nA00,pendiente\nA01,pendiente\n")])
    assert [str(note.message) for note in returns.notes] == [
        "2 rows are pending and have no date, so they changed nothing."
    ]
