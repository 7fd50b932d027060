"""Dwellings, rosters and divisions, as people save them."""

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.errors import InputError
from storage.readers import ReadOptions, read_files
from storage.readers.contents import Portion, RosterEntry
from tests.samples import (
    AREAS,
    KEYS,
    read_roster,
    square,
    told,
    write_csv,
    write_geojson,
    write_text,
    write_xlsx,
)


def blocks_file(folder, keys):
    return write_geojson(folder / "a.geojson", [({"CVEGEO": key}, square(n)) for n, key in enumerate(keys)])


@pytest.fixture
def read(tmp_path):
    """Reads a table, given as text or as the rows of a workbook, against some blocks."""

    def read(table, keys=KEYS, role="dwellings", **options):
        if isinstance(table, str):
            path = write_text(tmp_path / "t.csv", table)
        else:
            path = write_xlsx(tmp_path / "t.xlsx", Hoja=table)
        return read_files(blocks_file(tmp_path, keys), options=ReadOptions(**options), **{role: path})

    return read


def test_the_census_table_has_totals_and_withheld_values(read):
    contents = read(
        "ENTIDAD,NOM_ENT,MUN,LOC,AGEB,MZA,POBTOT,VIVTOT,TVIVHAB\n"
        "32,Zacatecas,056,0001,0000,000,900,300,280\n"
        "32,Zacatecas,056,0001,0123,000,90,30,28\n"
        "32,Zacatecas,056,0001,0123,001,40,12,11\n"
        "32,Zacatecas,056,0001,0123,002,2,*,*\n"
        "32,Zacatecas,056,0001,0123,003,0,0,0\n"
        "32,Zacatecas,56,1,45A,1,N/D,N/D,N/D\n"
        "32,Zacatecas,056,0001,0999,001,9,3,3\n"
    )
    assert contents.dwellings == {KEYS[0]: 12, KEYS[1]: None, KEYS[2]: 0, KEYS[3]: None}
    assert str(told(contents, "Rows that match").message) == "Rows that match a block: 4 of 7."
    assert told(contents, "is a total").rows == (2, 3)
    assert told(contents, "of no block").rows == (8,)
    assert told(contents, "has no row").blocks == tuple(KEYS[4:])
    assert list(contents.layers[1].samples.values())[1] == ("12", "*", "0")


A, B = KEYS[:2]


@pytest.mark.parametrize(
    "table",
    [
        f"CVEGEO, Colonia, Viviendas\n{A}, Centro, 1234\n{B}, Centro, 7\n",
        f"\ufeffsep=;\nClave;NÚMERO DE VIVIENDAS\n{A};1.234\n{B};7\n",
        f"clave;viviendas\n{A};1234,0\n{B};7,0\n",
        f'clave,viviendas\r"{A}","1,234"\r\'{B},7\r',
        f"Censo 2020\nZacatecas, Zac.\n\ncvegeo\tvivtot\n\n{A}\t1 234\n\t\n{B}\t7\nTotal\t1241\n",
        f"{A}|1234\n{B}|7\n",
        f"cvegeo,nota,vivtot\n{A},a\0\0,1234\ncvegeo,nota,vivtot\n{B},b,7\n",
        "AGEB,Manzana,Viviendas\n123,1,1234\n123,2,7\n",
        "Clave,Viviendas\n32-056-0001-012-3-001,1234\n32 056 0001 0123 002,7\n",
        [["Viviendas por manzana"], [], [None, "CVEGEO", "Viviendas"], [None, A, 1234.0], [None, B, 7]],
        [
            ["Entidad", "Mun", "Loc", "Ageb", "Mza", "Vivtot"],
            [32, 56, 1, 123, 1, 1234],
            [32, 56, 1, 123, 2, 7],
        ],
    ],
)
def test_a_table_is_read_however_it_was_saved(read, table):
    assert read(table).dwellings == {A: 1234, B: 7}


def test_keys_that_lost_their_zeros_still_match(read):
    assert read([["CVEGEO", "VIV"], [100100010229001, 4]], ["0100100010229001"]).dwellings == {
        "0100100010229001": 4
    }
    assert read("clave,viviendas\n7,4\n", ["007", "070"]).dwellings == {"007": 4}


TENS = [f"{AREAS[0]}0{number}" for number in (10, 11, 20, 23)]


@pytest.mark.parametrize(
    "table",
    [
        "CVEGEO,VIVTOT\n3.2056E+15,4\n3.2056E+15,5\n",
        "CVEGEO;VIVTOT\n3,20560001012301E+15;4\n",
        f"CVEGEO,VIVTOT\n{TENS[0]},4\n{TENS[2]},5\n",
        [["CVEGEO", "VIVTOT"], [int(TENS[0]), 4]],
    ],
)
def test_keys_that_excel_destroyed_are_named_and_match_nothing(read, table):
    with pytest.raises(InputError, match=r"Excel destroyed the keys of t.* row 2"):
        read(table, TENS)


def test_keys_with_a_letter_outlive_excel_and_the_rest_are_reported(read):
    contents = read(f"CVEGEO,VIVTOT\n3.2056E+15,4\n{KEYS[3]},5\n")
    assert contents.dwellings == {KEYS[3]: 5}
    assert told(contents, "Excel destroyed").rows == (2,)


def test_an_ageb_that_excel_took_for_a_number_goes_to_no_other_ageb(read):
    keys = ["32056000112E1001", "3205600010120001", KEYS[0]]
    contents = read("ENTIDAD,MUN,LOC,AGEB,MZA,VIVTOT\n32,56,1,120,1,4\n32,56,1,123,1,5\n", keys)
    assert contents.dwellings == {KEYS[0]: 5}
    assert told(contents, "Excel destroyed").rows == (2,)


def test_rows_that_disagree_give_no_count(read):
    contents = read(f"CVEGEO,VIVTOT\n{A},4\n{A},5\n{B},7\n{B},7\n")
    assert contents.dwellings == {B: 7}
    assert (told(contents, "disagree").rows, told(contents, "disagree").key) == ((2, 3), A)


def test_the_population_is_not_taken_for_the_dwellings(read):
    table = f"CVEGEO,POBTOT\n{A},40\n"
    with pytest.raises(InputError, match=r"which column of t.csv counts the dwellings"):
        read(table)
    assert read(table, dwellings_field="pobtot").dwellings == {A: 40}


def test_a_table_of_another_town_is_refused(read):
    with pytest.raises(InputError, match=f"look like 0100100010229001, and the blocks' like {A}"):
        read("CVEGEO,VIVTOT\n0100100010229001,4\n")


@given(
    counts=st.lists(st.none() | st.integers(0, 5000), min_size=6, max_size=6).filter(any),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    titles=st.lists(st.sampled_from([[], ["Censo de Población, 2020"], ["Fuente:", "INEGI"]]), max_size=3),
    spelling=st.sampled_from([str.upper, str.lower, str.title]),
    order=st.permutations(range(3)),
    number=st.sampled_from(["{}", "{:,}", "{:.1f}", " {} "]),
)
def test_counts_survive_any_way_of_saving(
    tmp_path_factory, counts, separator, encoding, titles, spelling, order, number
):
    folder = tmp_path_factory.getbasetemp()
    rows = [[spelling(heading) for heading in ("clave", "colonia", "núm. de viviendas")]]
    rows += [
        [key, "Peñón; Sur", "*" if n is None else number.format(n)]
        for key, n in zip(KEYS, counts, strict=True)
    ]
    table = write_csv(
        folder / "t.csv", titles + [[row[at] for at in order] for row in rows], separator, encoding
    )
    assert read_files(blocks_file(folder, KEYS), dwellings=table).dwellings == dict(
        zip(KEYS, counts, strict=True)
    )


ANA, JOSE = RosterEntry("Ana Ruiz"), RosterEntry("José Peña")


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        ("Ana Ruiz\nJosé Peña\n", [ANA, JOSE]),
        ("Brigada 4\n\nNo.,Encuestador\n1,Ana Ruiz\n2,José Peña\n3,\n", [ANA, JOSE]),
        ("Nombre(s), Apellido paterno\nAna, Ruiz\nJosé, Peña\nJosé, Peña\n", [ANA, JOSE]),
        ("Encuestador\nRuiz, Ana\nPeña, José\n", [RosterEntry("Ruiz, Ana"), RosterEntry("Peña, José")]),
        (
            "CÓDIGO;NOMBRE;TELÉFONO;CARGA\n007;Ana;4.921.234.567;0,5\n008;Ana;+52 492 1;n/a\n",
            [RosterEntry("Ana", "007", "4921234567", 0.5), RosterEntry("Ana", "008", "+52 492 1")],
        ),
    ],
)
def test_a_roster_is_read_however_it_was_typed(tmp_path, text, entries):
    assert list(read_roster(write_text(tmp_path / "r.csv", text)).pollsters) == entries


@pytest.mark.parametrize(
    "shares", [("1", "0.5"), ("100%", "50 %"), ("100", "50"), ("completa", "1/2"), ("1E+00", "5E-01")]
)
def test_shares_are_fractions_or_percentages(tmp_path, shares):
    path = write_csv(tmp_path / "r.csv", [("Nombre", "Jornada"), *zip(("Ana", "José"), shares, strict=True)])
    assert [entry.share for entry in read_roster(path).pollsters] == [1, 0.5]


def test_hours_are_not_taken_for_a_share(tmp_path):
    with pytest.raises(InputError, match="row 2: “8” is not a share"):
        read_roster(write_text(tmp_path / "r.csv", "Nombre,Jornada\nAna,8\nJosé,4\n"))


def test_a_division_names_blocks_or_whole_areas(read):
    contents = read(
        f"Clave,Encuestador\n{AREAS[0]},ANA LOPEZ\n{KEYS[2]},José\n{KEYS[3]},Ana López\n{KEYS[4]},\n",
        role="division",
    )
    assert contents.division == (
        Portion("Ana López", "Ana López", (KEYS[0], KEYS[1], KEYS[3])),
        Portion("José", "José", (KEYS[2],)),
    )
    assert told(contents, "names no pollster").key == KEYS[4]


def test_a_division_that_names_nobody_is_refused(read):
    with pytest.raises(InputError, match="names no pollster"):
        read(f"CVEGEO,Encuestador\n{A},\n", role="division")


def test_each_sheet_of_a_workbook_is_taken_for_what_it_holds(tmp_path):
    blocks_file(tmp_path, KEYS)
    write_xlsx(
        tmp_path / "todo.xlsx",
        Personal=[["Nombre", "Celular"], ["Ana", 4921234567]],
        Conteo=[["CVEGEO", "Viviendas"], [A, 4]],
        Reparto=[["Manzana", "Encuestador"], [B, "Ana"]],
        Vacía=[],
    )
    contents = read_files(tmp_path)
    assert contents.pollsters == (RosterEntry("Ana", phone="4921234567"),)
    assert contents.dwellings == {A: 4}
    assert contents.division == (Portion("Ana", "Ana", (B,)),)


def test_a_name_merged_beside_several_rows_is_each_ones_and_a_hidden_sheet_is_named(tmp_path):
    rows = [["CVEGEO", "Encuestador"], [], [A, "Ana"], [B], [KEYS[2], "José"]]
    book = openpyxl.load_workbook(path := write_xlsx(tmp_path / "t.xlsx", Hoy=rows, Ayer=rows))
    for cells in ("A1:A2", "B1:B2", "B3:B4"):
        book["Hoy"].merge_cells(cells)
    book["Ayer"].sheet_state = "hidden"
    book.save(path)
    contents = read_files(blocks_file(tmp_path, KEYS), division=path)
    assert [portion.blocks for portion in contents.division] == [(A, B), (KEYS[2],)]
    assert told(contents, "hidden sheet “Ayer”").file == "t.xlsx"


def test_a_table_that_repeats_its_people_is_a_division(tmp_path):
    blocks_file(tmp_path, ["a", "b", "c", "d"])
    write_text(tmp_path / "t.csv", "Clave,Nombre\na,Ana\nb,Ana\nc,José\nd,José\n")
    assert [portion.blocks for portion in read_files(tmp_path).division] == [("a", "b"), ("c", "d")]


def test_an_old_workbook_in_a_folder_is_not_passed_over_in_silence(tmp_path):
    blocks_file(tmp_path, KEYS)
    (tmp_path / "viviendas.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(60))
    assert told(read_files(tmp_path), "Open viviendas.xls and save it as xlsx").warning


def test_a_guessed_table_that_matches_nothing_is_reported_and_stops_nothing(tmp_path):
    blocks_file(tmp_path, KEYS)
    write_text(tmp_path / "t.csv", "CVEGEO,VIVTOT\n0100100010229001,4\n")
    contents = read_files(tmp_path)
    assert len(contents.blocks) == 6
    assert told(contents, "not imported. No row of t.csv matches").warning
