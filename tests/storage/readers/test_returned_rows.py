from datetime import date

import pytest

from storage.project.reports import Report, Status
from storage.readers.returns import ReturnedRow, read_returns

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


def test_an_offices_own_numbering_is_no_folio(read):
    assert subjects(read("Folio,Clave,Estado", f"1000000001,{KEYS[0]},hecha")) == [(KEYS[0], "")]
    assert subjects(read("Folio,Estado", "1000000001,hecha")) == [("", "1000000001")]
