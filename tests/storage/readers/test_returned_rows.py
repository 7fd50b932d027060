import time
from datetime import date

import pytest

from solver.errors import InputError
from storage.project.reports import Report, Status
from storage.readers.returns import ReturnedRow, read_returns
from storage.readers.tables.returned_columns import UnclearDateError
from tests.samples import write_xlsx

KEYS = ["3204200010265011", "3204200010265012", "1", "2"]
FOLIOS = ["4815162342", "9081726354"]
TODAY = date(2027, 3, 9)


@pytest.fixture
def read(tmp_path):
    def read(*lines, keys=KEYS, **options):
        (tmp_path / "t.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_returns(tmp_path / "t.csv", keys, TODAY, folios=FOLIOS, **options)

    return read


def subjects(returned):
    return [(row.report.unit, row.folio) for row in returned.rows]


def test_a_row_gives_its_folio_pollster_and_sides_as_typed(read):
    returned = read(
        "Supervisor;Encuestador;Folio;Clave;Estado;Fecha;Frentes que faltan;Viviendas que faltan",
        f"Rosa;Ana;{FOLIOS[0]}.0;{KEYS[0]};parcial;2/3/27;2,4-6;7",
        f"Rosa;;;{KEYS[1]};hecha;;;",
    )
    partly = Report(KEYS[0], date(2027, 3, 2), Status.PARTIAL, left=7)
    assert returned.rows == [
        ReturnedRow(partly, True, FOLIOS[0], "Ana", "2,4-6", "t.csv", 2),
        ReturnedRow(Report(KEYS[1], TODAY), False, "", "", "", "t.csv", 3),
    ]
    assert (returned.dated, returned.undated) == ([partly], [Report(KEYS[1], TODAY)])


@pytest.mark.parametrize("heading", ["Folio", "Clave", "Hoja"])
def test_folios_and_keys_may_share_a_column_under_any_heading(read, heading):
    cells = FOLIOS[0], KEYS[0], "4815162343", "3204200010265999"
    returned = read(f"No.,{heading},Estado", *(f"{n},{cell},hecha" for n, cell in enumerate(cells, 1)))
    assert subjects(returned) == [("", FOLIOS[0]), (KEYS[0], ""), ("", "4815162343")]
    assert [note.rows for note in returned.unknown] == [(5,)]


def test_a_folio_saves_a_row_whose_key_is_lost(read):
    rows = [f"{FOLIOS[0]},{key},hecha" for key in ("", "Z9", "3.2042E+15", KEYS[0])]
    returned = read("Folio,Clave,Estado", *rows, f",{FOLIOS[1]},hecha")
    assert subjects(returned) == [*[("", FOLIOS[0])] * 3, (KEYS[0], FOLIOS[0]), ("", FOLIOS[1])]


def test_a_folio_and_a_time_are_known_in_a_sheet_that_excel_dressed(read):
    returned = read("Marca temporal;Folio;Estado", "2027/03/02 1:15:30 PM;4,815,162,342;hecha", "Total;;")
    assert [(row.folio, row.report.day) for row in returned.rows] == [(FOLIOS[0], date(2027, 3, 2))]


def test_an_offices_own_numbering_is_no_folio(read):
    assert subjects(read("Folio,Clave,Estado", f"1000000001,{KEYS[0]},hecha")) == [(KEYS[0], "")]
    assert subjects(read("Folio,Estado", "1000000001,hecha")) == [("", "1000000001")]


def statuses(returned):
    return [row.report.status for row in returned.rows]


@pytest.mark.parametrize(
    "lines",
    [
        ["Clave,Fecha de asignación,Fecha de entrega,Viviendas", "1,1/3/27,3/3/27,40", "2,1/3/27,,"],
        ["Clave,Encuestador,Fecha,Viviendas", "1,Ana,1/3/27,40"],
        ["Clave,Cuándo", "1,1/3/27"],
        ["Clave,Fecha de visita (programada)", "1,1/3/27"],
        ["Clave,Fecha de visita", "1,1/3/27", "2,1/3/99"],
        ["Clave,Entregada,Fecha", "1,Sí,1/3/27"],
        ["Clave,Estado de entrega,Fecha", "1,completa,1/3/27"],
    ],
)
def test_a_date_that_may_not_be_of_the_work_marks_nothing_until_it_is_chosen(read, lines):
    with pytest.raises(UnclearDateError) as refusal:
        read(*lines)
    assert statuses(read(*lines, date_field=refusal.value.fields[-1]))[0] is Status.DONE


@pytest.mark.parametrize(
    "heading", ["Fecha de término", "Date done", "Visitada el", "Fecha de levantamiento"]
)
def test_a_date_that_is_plainly_of_the_work_marks_its_row_alone(read, heading):
    returned = read(f"Clave,Fecha de asignación,{heading}", "1,1/3/27,3/3/27", "2,1/3/27,")
    assert returned.dated == [Report("1", date(2027, 3, 3))]
    assert [note.rows for note in returned.notes] == [(3,)]


def test_a_bare_date_marks_only_the_rows_that_were_counted(read):
    returned = read("Clave,Fecha,Encontradas", "1,1/3/27,9", "2,1/3/27,")
    assert (subjects(returned), [note.rows for note in returned.unusable]) == ([("1", "")], [(3,)])


def test_a_visit_that_left_some_sides_is_partial(read):
    returned = read("Clave,Fecha de visita,Frentes que faltan", "1,1/3/27,2", "2,1/3/27,")
    assert statuses(returned) == [Status.PARTIAL, Status.DONE]


def test_a_short_first_row_of_a_table_with_no_headings_is_no_title(read):
    returned = read(f"{KEYS[0]},hecha", *[f"{KEYS[1]},parcial,{day}/3/27,4" for day in (1, 2)])
    assert [row.row for row in returned.rows] == [1, 2, 3]


def test_the_day_of_the_hand_out_does_not_date_a_status(read):
    returned = read("Clave,Estado,Fecha de asignación", "1,hecha,1/3/27")
    assert returned.undated == [Report("1", TODAY)]
    assert "Fecha de asignación" in str(returned.notes[0].message)


def test_yes_is_a_status_only_under_a_heading_that_asks_for_one(read):
    assert statuses(read("Clave,Perros,¿Terminada?", "1,No,Sí", "2,Sí,No")) == [Status.DONE, Status.PENDING]
    with pytest.raises(InputError, match="no column of status"):
        read("Clave,Perros", "1,Sí")


@pytest.mark.parametrize(
    ("status", "count", "expected"),
    [
        ("ya", "12 viv.", [(Status.DONE, 12)]),
        ("100%", "1,200 viviendas", [(Status.DONE, 1200)]),
        ("Ya quedó", "aprox. 7", [(Status.DONE, 7)]),
        ("terminada al 100%", "7", [(Status.DONE, 7)]),
        ("60 %", "ninguna", [(Status.PARTIAL, 0)]),
        ("0%", "", [(Status.PENDING, None)]),
        ("no terminada", "3 casas", [(Status.PARTIAL, 3)]),
        ("¿terminada?", "3", []),
        ("1.00", "3", []),
        ("hecha", "12 de 20", []),
    ],
)
def test_statuses_and_counts_are_read_as_supervisors_write_them(read, status, count, expected):
    returned = read("Clave;Estado;Viviendas", f"1;{status};{count}")
    assert [(row.report.status, row.report.found) for row in returned.rows] == expected
    assert len(returned.unusable) == 1 - len(expected)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_keys_that_excel_may_have_cut_mark_nothing_however_few(read, tmp_path, count):
    keys = [f"32042000102650{ten}{one}" for ten in "123" for one in "01"]
    cut = keys[::2][:count]
    returned = read("Clave,Estado", *(f"{key},hecha" for key in cut), keys=keys)
    assert (returned.rows, len(returned.unknown)) == ([], count)
    assert "3204200010265-010" in str(returned.unknown[0].message)
    for sound in ([f"{key[:-3]}-{key[-3:]}" for key in cut], [f"'{key}" for key in cut], [*cut, keys[1]]):
        assert len(read("Clave,Estado", *(f"{key},hecha" for key in sound), keys=keys).rows) == len(sound)
    for kind, used in ((str, count), (int, 0)):
        book = write_xlsx(tmp_path / "t.xlsx", Hoja=[["Clave", "Estado"], *([kind(k), "hecha"] for k in cut)])
        assert len(read_returns(book, keys, TODAY).rows) == used


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="Windows cannot change its zone")
@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("SubmissionDate", "2027-03-03T01:15:30.123Z"),
        ("Fecha", "2027-03-03 01:15:30+00"),
        ("_submission_time", "2027-03-03T01:15:30"),
        ("SubmissionDate;start", "2027-03-05T18:00:00Z;2027-03-02T23:15:30.762-04:00"),
        ("Marca temporal", "2027/03/02 11:15:30\N{NARROW NO-BREAK SPACE}p.\N{NO-BREAK SPACE}m. GMT-6"),
        ("Timestamp", "2027/03/02 1:15:30 AM CST"),
        ("starttime", "Mar 2, 2027 6:26:24 PM"),
        ("Fecha", "2027-03-02T00:00:00Z"),
    ],
)
def test_a_time_gives_the_day_on_which_the_work_was_done(read, headings, cells):
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", "CST6")
            time.tzset()
            assert read(f"{headings};Clave;Estado", f"{cells};1;hecha").dated == [
                Report("1", date(2027, 3, 2))
            ]
    finally:
        time.tzset()


@pytest.mark.parametrize("heading", ["Croquis", "Paquete", "Capacitación", "Estado del mapa"])
def test_the_status_of_another_thing_marks_nothing(read, heading):
    with pytest.raises(InputError, match=f"“{heading}” .* head it “Status”"):
        read(f"Clave,{heading},Fecha", "1,listo,2/3/27")


def test_a_status_under_a_less_plain_heading_is_named(read):
    returned = read("Clave,Croquis,Situación de la manzana", "1,listo,a medias")
    assert statuses(returned) == [Status.PARTIAL]
    assert "“Situación de la manzana” was taken" in str(returned.notes[0].message)


@pytest.mark.parametrize("heading", ["Cobertura", "Observaciones"])
@pytest.mark.parametrize(
    "text", ["40%", "No", "Sin acceso", "No visitada", "falta la mitad", "no se pudo entrar"]
)
def test_a_date_does_not_make_done_a_row_that_says_otherwise(read, heading, text):
    returned = read(f"Clave,Fecha de visita,{heading}", f"1,1/3/27,{text}", "2,1/3/27,sin novedad")
    assert subjects(returned) == [("2", "")]
    assert text in str(returned.unusable[0].message)


def test_yes_and_no_are_statuses_in_the_second_column_with_no_headings(read):
    assert statuses(read(f"{KEYS[0]},No,2/3/27", f"{KEYS[1]},Sí,2/3/27")) == [Status.PENDING, Status.DONE]


def test_a_future_date_that_refuses_a_table_is_named(read):
    with pytest.raises(UnclearDateError, match="row 3: “1/3/99” is in the future"):
        read("Clave,Fecha de visita", "1,1/3/27", "2,1/3/99")


def test_an_area_written_once_is_carried_down_to_its_subtotal(read):
    returned = read("AGEB,Manzana,Estado", "0265,11,hecha", ",12,hecha", "Subtotal,2,hechas")
    assert (subjects(returned), returned.unknown) == ([(KEYS[0], ""), (KEYS[1], "")], [])
