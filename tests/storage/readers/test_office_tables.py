"""Tables and maps whose numbers look right and may mean something else."""

import pytest

from app.operations.importing.applying import import_contents, known_of
from solver.errors import InputError
from storage.project.records import Project
from storage.readers import ReadOptions, read_files
from tests.samples import placed, square, write_geojson, write_text

NUMBERS = range(1, 13)
INEGI = [{"CVEGEO": f"3204200010265{n:03}"} for n in NUMBERS]


def card(territory, **more):
    return [{"territorio": territory, "manzana": n, **more} for n in NUMBERS]


def table(heading, rows):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)])


def warnings(contents):
    return " ".join(str(note.message) for note in contents.notes if note.warning)


@pytest.fixture
def read(tmp_path):
    def read(blocks, *, north=0, project=None, options=None, **tables):
        rows = [(row, square(at % 4, north + at // 4)) for at, row in enumerate(blocks)]
        return read_files(
            write_geojson(tmp_path / "a.geojson", rows) if rows else None,
            options=ReadOptions(**options or {}),
            known=project and known_of(project),
            **{role: write_text(tmp_path / "t.csv", text) for role, text in tables.items()},
        )

    return read


@pytest.mark.parametrize(
    ("heading", "rows", "count"),
    [
        ("Domicilio", [["Sol 1"], ["Sol 2"], ["Sol 3"]], 3),
        ("Calle,Vivienda", [["Sol", 1], ["Sol", 2], ["Sol", 3], ["Sol", 4]], 4),
        ("Domicilio,Viviendas", [["Sol 1", 1], ["Sol 2", 2], ["Sol 3", 1]], 4),
        ("Domicilio,Edad", [["Sol 1", 30], ["Sol 1", 4], ["Sol 2", 51], ["Sol 2", 50]], 2),
        ("Vivienda,Sexo", [[1, "H"], [1, "M"], [2, "M"], [3, "H"], [3, "H"]], 3),
    ],
)
def test_a_listing_counts_the_dwellings_of_every_block(read, heading, rows, count):
    text = table(f"CVEGEO,{heading}", ([block["CVEGEO"], *row] for block in INEGI for row in rows))
    assert [block.dwellings for block in read(INEGI, dwellings=text).blocks] == [count] * 12


def test_a_listing_that_excel_destroyed_is_refused_for_that(read):
    with pytest.raises(InputError, match="Excel destroyed"):
        read(INEGI, dwellings=table("CVEGEO,Domicilio", (["3.2042E+15", f"Sol {n}"] for n in NUMBERS)))


def test_a_block_that_ends_in_zero_may_be_drawn_twice(read):
    key = INEGI[9]["CVEGEO"]
    text = table("CVEGEO,Entrevistas", [[INEGI[0]["CVEGEO"], 5], [key, 5], [key, 5]])
    assert read(INEGI, sample=text).sample[key] == 10


@pytest.mark.parametrize("role", ["dwellings", "sample"])
@pytest.mark.parametrize("column", ["territorio", "municipio", "paquete"])
def test_a_shared_column_that_disagrees_stops_the_join(read, role, column):
    def text(value):
        return table(f"{column},manzana,viviendas", ([value, n, 7] for n in NUMBERS))

    blocks = card(1, municipio=1, paquete=1)
    assert len(read(blocks, **{role: text("01")}).blocks) == 12
    with pytest.raises(InputError, match=f"“{column}” is 2 where the map has 1"):
        read(blocks, **{role: text(2)})


def test_the_column_with_the_keys_prevails_over_a_row_counter(read):
    text = table("No.,Cuadra censal,Viviendas", ([n, 13 - n, 100 + n] for n in NUMBERS))
    assert read(card(1), dwellings=text).dwellings["12"] == 101


def test_a_row_counter_is_a_key_only_if_chosen(read):
    text = table("id,viviendas", ([n, 100 + n] for n in NUMBERS))
    with pytest.raises(InputError, match="only counts its rows"):
        read(card(1), dwellings=text)
    assert read(card(1), dwellings=text, options={"id_field": "id"}).dwellings["12"] == 112


def test_the_next_card_is_added_once_and_gets_its_own_tables(read):
    def counts(territory):
        return table("territorio,manzana,viviendas", ([territory, n, 7] for n in NUMBERS))

    project = import_contents(Project(), read(card(1)))
    with pytest.raises(InputError, match="other blocks"):
        read([], project=project, dwellings=counts(2))
    second = {f"2-{n}" for n in NUMBERS}
    for _ in range(2):
        project = import_contents(project, read(card(2), north=3, project=project))
        assert project.work.keys() == {*map(str, NUMBERS), *second}
    assert read([], project=project, dwellings=counts(2)).dwellings.keys() == second
    bare = table("manzana,viviendas", ([n, 7] for n in NUMBERS))
    assert "names no areas" in warnings(read([], project=project, dwellings=bare))


def test_a_renamed_area_on_the_same_ground_keeps_its_keys(read):
    project = import_contents(Project(), read(card(1)))
    assert {block.key for block in read(card(2), project=project).blocks} == project.work.keys()


def test_the_advice_to_complete_a_key_works(read):
    text = table("Tarjeta,manzana,viviendas", ([t, n, 20 * t + n] for t in (1, 2) for n in NUMBERS))
    with pytest.raises(InputError, match=r"Tarjeta\+manzana"):
        read(card(1) + card(2), dwellings=text)
    contents = read(card(1) + card(2), dwellings=text, options={"id_field": "Tarjeta+manzana"})
    assert contents.dwellings["2-3"] == 43


@pytest.mark.parametrize("restart", [True, False])
def test_areas_numbered_within_a_larger_division_stay_apart(read, restart):
    blocks = [
        {"frac": outer, "radio": inner, "mza": n if restart else 100 * at + n}
        for at, (outer, inner) in enumerate([(1, 1), (1, 2), (2, 1)])
        for n in NUMBERS
    ]
    contents = read(blocks)
    assert {block.area for block in contents.blocks} == {"1 1", "1 2", "2 1"}
    assert ("2-1-12" if restart else "212") in {block.key for block in contents.blocks}


@pytest.mark.parametrize("options", [{}, {"id_field": "CODMZNA+SUFMZNA"}])
def test_a_blank_suffix_leaves_a_block_its_key(read, options):
    rows = [(zone, n, suffix) for zone in ("07", "08") for n in (1, 2, 3) for suffix in ("", "A")]
    blocks = [dict(zip(("CODZONA", "CODMZNA", "SUFMZNA"), row, strict=True)) for row in rows]
    text = table("CODZONA,CODMZNA,SUFMZNA,viviendas", ([*row, at] for at, row in enumerate(rows)))
    counts = {block.key: block.dwellings for block in read(blocks, options=options, dwellings=text).blocks}
    assert (counts["07-1"], counts["07-1-A"], counts["08-3"]) == (0, 1, 10)


def test_numbers_that_repeat_with_no_area_are_named(read):
    assert "may be in “manzana”" in warnings(read([{"manzana": n % 4 + 1} for n in NUMBERS]))


@pytest.mark.parametrize("field", ["TOTAL_VIVI", "TVIVIENDA", "T_VIV", "viviendas_habitadas"])
def test_dwellings_are_read_under_shortened_and_longer_names(read, field):
    assert read(card(1, viviendas_deshabitadas=2, **{field: 9})).blocks[0].dwellings == 9


def test_an_unread_field_about_dwellings_is_named(read):
    assert "could be in “VIV_CENSO”" in warnings(read(card(1, VIV_CENSO=9)))


def points(*columns):
    spots = (placed(square(column).centroid).coords[0] for column in columns)
    rows = ([f"X{at}", "VIVIENDA", y, x] for at, (x, y) in enumerate(spots))
    return table("FOLIO,TIPODOM,LATITUD,LONGITUD", rows)


def test_a_point_outside_the_selection_is_reported(read):
    contents = read(INEGI, points=points(0, 40), options={"only": ("32042",)})
    assert [note.rows for note in contents.notes if "outside the selection" in str(note.message)] == [(3,)]


def test_points_that_were_guessed_to_be_addresses_get_a_warning(read, tmp_path):
    project = import_contents(Project(), read(INEGI))
    guessed = read_files(write_text(tmp_path / "puntos.csv", points(0, 1)), known=known_of(project))
    assert "taken as addresses" in warnings(guessed)
    assert "taken as addresses" not in warnings(read([], project=project, addresses=points(0, 1)))
