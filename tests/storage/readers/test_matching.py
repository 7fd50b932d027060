"""Tables that name blocks otherwise than the map does."""

import pytest

from solver.errors import InputError
from storage.readers import read_files
from storage.readers.contents import RosterEntry
from tests.samples import (
    AREAS,
    KEYS,
    block_rows,
    read_roster,
    square,
    told,
    write_geojson,
    write_text,
    write_xlsx,
)

A, B, C = KEYS[:3]
INEGI = [{"CVEGEO": key} for key in KEYS]
BY_AGEB = [{"AGEB": key[9:13], "MZA": key[13:]} for key in KEYS]
ZONES = [{"Zona": zone, "Name": f"Mz. {number}"} for zone in ("Norte", "Sur") for number in (1, 2)]


@pytest.fixture
def read(tmp_path):
    def read(blocks, **tables):
        path = write_geojson(tmp_path / "a.geojson", [(row, square(at)) for at, row in enumerate(blocks)])
        return read_files(path, **{role: write_text(tmp_path / "t.csv", t) for role, t in tables.items()})

    return read


def shared(contents):
    return {portion.name: list(portion.blocks) for portion in contents.division}


@pytest.mark.parametrize(
    ("blocks", "table", "counts"),
    [
        (ZONES, "Zona;Manzana;Viviendas\nnorte;01;5\nZona Sur;1;6", {"Norte-Mz. 1": 5, "Sur-Mz. 1": 6}),
        (ZONES[:2], "Manzana;Viviendas\n1;5\nManzana 2;6", {"Mz. 1": 5, "Mz. 2": 6}),
        (INEGI, f"AGEB;Manzana;Viviendas\n{AREAS[0]};1;5\n{AREAS[1]};1;6", {A: 5, KEYS[3]: 6}),
        (INEGI[:3], f"AGEB;Manzana;Viviendas\n{AREAS[0]};1;5\n{AREAS[1]};2;6", {A: 5}),
        (INEGI, "AGEB;MZA;Viviendas\n0123;1;5\n;2;6\n;Total;11\n045A;1;7", {A: 5, B: 6, KEYS[3]: 7}),
        (INEGI, "AGEB;MZA;Viviendas\n0123;1;5\n0123;2;6\n;3;7", {A: 5, B: 6}),
        (BY_AGEB, f"CVEGEO;Viviendas\n{A};5\n{KEYS[3]};6", {"0123001": 5, "045A001": 6}),
        (INEGI, f"Clave;Viviendas 2010;Viviendas 2020\n{A};5;6", {A: 6}),
        (INEGI, f"Clave;Población;Viv. habitadas\n{A};20;6", {A: 6}),
    ],
)
def test_dwellings_reach_the_blocks_that_are_meant(read, blocks, table, counts):
    assert read(blocks, dwellings=table).dwellings == counts


def test_a_count_under_an_unusual_heading_is_warned_of(read):
    assert told(read(INEGI, dwellings=f"CVEGEO,Superficie\n{A},6400"), "“Superficie” was read").warning


def test_a_zone_is_not_the_block_of_its_number(read):
    blocks = [{"Zona": 1 + at // 2, "Manzana": 1 + at} for at in range(4)]
    contents = read(blocks, division="Zona,Encuestador\n1,Ana\n2,Luis")
    assert shared(contents) == {"Ana": ["1", "2"], "Luis": ["3", "4"]}
    with pytest.raises(InputError, match="which column"):
        read(blocks, dwellings="Zona,Viviendas\n1,50\n2,60")


@pytest.mark.parametrize(
    "table",
    [
        f'Encuestador,Manzanas\nAna,"{A}, {B} y {C}"\nLuis,"{chr(10).join(KEYS[3:])}"',
        "Encuestador;AGEB;Manzanas\nAna;0123;1-3\nLuis;045-A;1, 2 y 3",
        "Encuestador;AGEB;Manzana\nAna;123;1 a 2\nAna;123;3\nLuis;045A;",
        "Encuestador;AGEB;Manzana\nAna;123;1-2\nAna;123;3\nLuis;045A;Todas",
        "Encuestador;AGEB\nAna;012-3\nLuis;045-A",
        "Clave;Nombre;AGEB\n1;Ana;0123\n2;Luis;045A",
        "No.;Nombre;AGEB\n1;Ana;0123\n2;Luis;045A",
    ],
)
def test_a_division_may_give_lists_ranges_and_whole_areas(read, table):
    contents = read(INEGI, division=table)
    assert shared(contents) == {"Ana": KEYS[:3], "Luis": KEYS[3:]}
    assert not [note for note in contents.notes if note.warning]


def test_a_division_invents_no_pollster_and_warns_of_a_mistyped_key(read):
    contents = read(INEGI, division=f"CVEGEO,Encuestador\n{A},Ana\n{B},Sin asignar\n{C},#N/A\n{A}9,Ana")
    assert shared(contents) == {"Ana": [A]}
    assert told(contents, "of no block").warning


def test_a_roster_keeps_surnames_and_says_what_it_could_not_use(tmp_path):
    text = (
        "Nombre del encuestador,Apellido,Teléfono de contacto,Edad\nAna,Paz,4.92123E+09,8\nAna,Gil,492 11,4"
    )
    contents = read_roster(write_text(tmp_path / "t.csv", text))
    assert contents.pollsters == (RosterEntry("Ana Paz"), RosterEntry("Ana Gil", phone="492 11"))
    assert told(contents, "cut the phone").rows == (2,)
    assert told(contents, "not read: Edad")


def test_blocks_known_only_by_ageb_match_no_table_of_several_municipalities(read):
    with pytest.raises(InputError, match="No row"):
        read(BY_AGEB, dwellings=f"CVEGEO;Viviendas\n{A};5\n3201700010123002;6")


def test_a_workbook_with_a_sheet_for_each_area_is_one_table(tmp_path):
    sheets = {f"AGEB {area[-4:]}": [["Manzana", "Viviendas"], [1, 5], [2, 6], [3, 7]] for area in AREAS}
    blocks = write_geojson(tmp_path / "a.geojson", block_rows())
    contents = read_files(blocks, dwellings=write_xlsx(tmp_path / "t.xlsx", **sheets))
    assert [block.dwellings for block in contents.blocks] == [5, 6, 7] * 2
    assert not [note for note in contents.notes if note.warning]


def test_of_sheets_that_disagree_the_first_prevails_and_the_report_says_so(tmp_path):
    heading = ["CVEGEO", "Encuestador"]
    book = write_xlsx(tmp_path / "t.xlsx", Hoy=[heading, [A, "Ana"]], Ayer=[heading, [A, "Luis"], [B, "Ana"]])
    contents = read_files(write_geojson(tmp_path / "a.geojson", block_rows()), division=book)
    assert shared(contents) == {"Ana": [A, B]}
    assert (told(contents, "says otherwise").key, told(contents, "has no row").blocks) == (A, tuple(KEYS[2:]))


def test_a_pollster_on_two_sheets_is_one(tmp_path):
    book = write_xlsx(tmp_path / "t.xlsx", A=[["Nombre"], ["Ana"]], B=[["Nombre"], ["Ana"], ["Luis"]])
    assert [entry.name for entry in read_roster(book).pollsters] == ["Ana", "Luis"]
