"""Keys, areas and joins that only the values show."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, box

from app.operations.importing.applying import import_contents, known_of
from solver.errors import InputError
from storage.project.records import Project
from storage.readers import ReadOptions, read_files
from tests.samples import KEYS, square, street_rows, told, write_geojson, write_text

INEGI = [{"CVEGEO": key} for key in KEYS]


def grid(properties):
    """Twelve blocks, four to a row. `properties` gives those of a column and a row."""
    return [properties(at % 4, at // 4) for at in range(12)]


@pytest.fixture
def read(tmp_path):
    def read(blocks, options=None, **tables):
        rows = [(row, square(at % 4, at // 4)) for at, row in enumerate(blocks)]
        files = {role: write_text(tmp_path / "t.csv", text) for role, text in tables.items()}
        path = write_geojson(tmp_path / "a.geojson", rows)
        return read_files(path, options=ReadOptions(**options or {}), **files)

    return read


def labels(contents):
    """The key and area of the blocks at the south-west and north-east corners."""
    blocks = sorted(contents.blocks, key=lambda block: block.shape.centroid.x + block.shape.centroid.y)
    return [(block.key, block.area) for block in (blocks[0], blocks[-1])]


@pytest.mark.parametrize(
    ("properties", "expected"),
    [
        (
            lambda x, y: {"FID": 4 * y + x, "UBI": f"07{y}{9 - x}", "GRP": f"07{y}"},
            [("0709", "070"), ("0726", "072")],
        ),
        (
            lambda x, y: {"id": 4 * y + x + 1, "rotulo": f"Quadra {30 - 4 * y - x}"},
            [("Quadra 30", "Z01"), ("Quadra 19", "Z01")],
        ),
        (
            lambda x, y: {"cartodb_id": 7 * x + 40 * y, "territorio": y + 1, "mza": "ABCD"[x]},
            [("1-A", "1"), ("3-D", "3")],
        ),
        (lambda x, y: {"tarjeta": f"N{y}", "cuadra": x + 1}, [("N0-1", "N0"), ("N2-4", "N2")]),
        (
            lambda x, y: {"ID": 4 * y + x + 1, "DISTRITO": 3 + y // 2, "SECCION": 40 + y, "MANZANA": x + 1},
            [("40-1", "40"), ("42-4", "42")],
        ),
        (
            lambda x, y: {"SECCION": 40 + y, "LOCALIDAD": 1 + x // 2, "MANZANA": 1 + x % 2},
            [("40-1-1", "40"), ("42-2-2", "42")],
        ),
        (
            lambda x, y: {"name": "Tienda" * (x + y == 0), "osm_id": 510 + x + 9 * y},
            [("510", "Z01"), ("531", "Z01")],
        ),
        (
            lambda x, y: {"Shape_Area": 6400.5 + x + 9 * y, "POBTOT": 17 * x + 90 * y},
            [("009", "Z01"), ("004", "Z01")],
        ),
    ],
)
def test_keys_and_areas_are_found_by_their_values(read, properties, expected):
    assert labels(read(grid(properties))) == expected


def test_a_number_that_begins_like_its_area_by_chance_is_no_other_block(read):
    blocks = [{"zona": zone, "manzana": number} for zone in (1, 12) for number in (2, 3, 12)]
    assert {block.key for block in read(blocks).blocks} == {f"{b['zona']}-{b['manzana']}" for b in blocks}


def test_a_field_that_is_scattered_over_the_map_is_no_area(read):
    blocks = grid(lambda x, y: {"clave": f"K{x}{y}", "uso": "abc"[(x + 2 * y) % 3]})
    assert {block.area for block in read(blocks).blocks} == {"Z01"}


def test_two_plausible_areas_are_warned_of_until_one_is_chosen(read):
    blocks = grid(lambda x, y: {"clave": f"K{x}{y}", "zona": y, "colonia": "Alta" if x < 2 else "Baja"})
    note = told(read(blocks), "could be in “colonia”")
    assert (note.warning, note.option) == (True, "--area-field")
    assert not [note for note in read(blocks, {"area_field": "zona"}).notes if note.warning]


def test_correcting_the_area_makes_the_key_be_guessed_again(read):
    blocks = grid(lambda x, y: {"ronda": f"R{(x + y) % 4}", "manzana": y + 1})
    assert told(read(blocks), "may be in “manzana”")
    assert labels(read(blocks, {"area_field": "ronda"})) == [("R0-1", "R0"), ("R1-3", "R1")]


@pytest.mark.parametrize(
    "options", [{"name_field": "CVEGEO"}, {"id_field": "nada"}, {"dwellings_field": "nada"}]
)
def test_an_option_that_cannot_apply_is_an_error(read, options):
    with pytest.raises(InputError, match=r"applies to nothing|has no field"):
        read(INEGI, options)


@pytest.mark.parametrize(
    "properties", [lambda x, y: {}, lambda x, y: {"id": 4 * y + x}, lambda x, y: {"FID": 4 * y + x}]
)
def test_a_table_joins_no_row_numbers_unless_the_user_says_so(read, properties):
    table = "Manzana,Viviendas\n1,5\n2,7"
    with pytest.raises(InputError, match=r"wrong block.*--id-field"):
        read(grid(properties), dwellings=table)
    assert sorted(read(grid(properties), {"id_field": "Manzana"}, dwellings=table).dwellings.values()) == [
        5,
        7,
    ]


def test_a_later_table_does_not_join_the_numbers_that_a_project_was_given(read, tmp_path):
    known = known_of(import_contents(Project(), read([{}] * 12)))
    with pytest.raises(InputError, match="numbered here"):
        read_files(write_text(tmp_path / "v.csv", "Manzana,Viviendas\n1,5"), known=known)
    assert read_files(write_text(tmp_path / "v.csv", "Manzana,Viviendas\n001,5"), known=known).dwellings == {
        "001": 5
    }


@pytest.mark.parametrize(
    ("properties", "table", "counts"),
    [
        (lambda x, y: {"clave": f"K{x}{y}", "REG": 700 - x - 4 * y}, "No,REG,Viviendas\n1,699,8", {"K10": 8}),
        (lambda x, y: {"clave": f"K{x}{y}"}, "Lugar,Nota,Viviendas\nK21,x,8", {"K21": 8}),
        (
            lambda x, y: {"clave": f"K{x}{y}", "SECCION": 40 + y, "MANZANA": x + 1},
            "Sección,Manzana,Viviendas\n0041,002,8",
            {"K11": 8},
        ),
        (
            lambda x, y: {"SECCION": 40, "MANZANA": 4 * y + x + 1},
            "SECCION,MANZANA,Viviendas\n40,1,8\n41,2,9",
            {"1": 8},
        ),
        (
            lambda x, y: {"SECCION": 40 + y, "LOCALIDAD": 1 + x // 2, "MANZANA": 1 + x % 2},
            "SECCION,LOCALIDAD,MANZANA,Viviendas\n41,0002,1,8",
            {"41-2-1": 8},
        ),
    ],
)
def test_a_table_is_joined_by_what_it_shares_with_the_blocks(read, properties, table, counts):
    assert read(grid(properties), dwellings=table).dwellings == counts


def test_keys_in_full_width_digits_match(read):
    wide = "".join(chr(ord(digit) + 0xFEE0) for digit in KEYS[3])
    assert read(INEGI, dwellings=f"CVEGEO,Viviendas\n{wide},4").dwellings == {KEYS[3]: 4}


@pytest.mark.parametrize(
    ("heading", "rows", "total"),
    [
        ("Dirección,Hogares", ["Luna 1,1", "Luna 3,2", "Luna 5,1"], 4),
        ("Calle,Número exterior", ["Luna,1", "Luna,3", "Sol,3"], 3),
        ("Domicilio,TIPODOM", ["Luna 1,Vivienda", "Luna 3,Comercio", "Luna 5,Vivienda"], 2),
        ("Domicilio,VIVTOT", ["Luna 1,30", "Luna 3,30", "Luna 5,30"], 30),
        ("Año,Viviendas", ["2010,1", "2020,1"], 1),
    ],
)
def test_a_listing_is_added_up_and_a_repeated_total_is_not(read, heading, rows, total):
    table = "\n".join([f"CVEGEO,{heading}", *(f"{key},{row}" for key in KEYS[:2] for row in rows)])
    assert read(INEGI, dwellings=table).dwellings == dict.fromkeys(KEYS[:2], total)


@pytest.mark.parametrize(
    ("table", "level"),
    [
        ("CVE_ENT,CVE_MUN,CVE_LOC,VIVTOT\n32,056,0001,90", "by locality"),
        ("CVEGEO,VIVTOT\n320560001,90", "by locality"),
        ("ENTIDAD,MUN,LOC,AGEB,VIVTOT\n32,056,0001,0123,90", "by AGEB"),
    ],
)
def test_a_table_of_larger_places_is_named_as_one(read, table, level):
    with pytest.raises(InputError, match=f"{level}.*RESAGEBURB"):
        read(INEGI, dwellings=table)


@pytest.mark.parametrize(("properties", "side"), [({"building": "house"}, 30), ({}, 9)])
def test_buildings_are_warned_of(tmp_path, properties, side):
    rows = [(properties, box(40 * at, 0, 40 * at + side, side)) for at in range(6)]
    assert told(read_files(write_geojson(tmp_path / "a.geojson", rows)), "buildings").warning


@pytest.mark.parametrize("mark", ["\ufffd", "?"])
def test_lost_accents_are_warned_of_and_end_no_word(tmp_path, mark):
    rows = [({"NOMVIAL": f"JU{mark}REZ"}, street_rows()[0][1])]
    blocks = write_geojson(tmp_path / "a.geojson", [(INEGI[0], square(0))])
    contents = read_files(blocks, streets=write_geojson(tmp_path / "b.geojson", rows))
    assert contents.streets[0].name == f"Ju{mark}rez"
    assert told(contents, "accents were lost").warning


def faces(number, sides, gap=0):
    corners = list(square(number).exterior.coords)
    for side in sides:
        line = LineString(corners[side : side + 2])
        drawn = LineString([line.interpolate(gap), line.interpolate(line.length - gap)])
        properties = {
            "CD_SETOR": "310620005000007",
            "CD_QUADRA": number,
            "CD_FACE": side,
            "TOT_RES": side + 1,
        }
        yield properties | {"NM_TIPO_LO": "RUA", "NM_TITULO_": "DOUTOR", "NM_NOME_LO": "DA SILVA"}, drawn


@given(st.permutations(range(4)), st.integers(1, 4), st.sampled_from([0, 2]))
def test_faces_make_a_block_in_any_order_and_however_many_are_missing(tmp_path_factory, order, count, gap):
    rows = [*faces(1, range(4)), *faces(2, order[:count], gap)]
    contents = read_files(write_geojson(tmp_path_factory.mktemp("faces") / "f.json", rows))
    whole, other = contents.blocks
    assert (whole.key, whole.area, whole.dwellings) == ("310620005000007-1", "310620005000007", 10)
    assert whole.shape.area == pytest.approx(6400, rel=0.01)
    assert other.dwellings == sum(side + 1 for side in order[:count])
    assert all(other.shape.dwithin(f.shape.centroid, 0.2) for f in contents.fronts if f.block == other.key)
    assert other.shape.area > 6200 or count < 3
    assert {front.name for front in contents.fronts} == {"Rua Doutor da Silva"}
    assert any("do not close" in str(note.message) for note in contents.notes) == (count < 4)
    assert contents.credits == ("Fonte: IBGE",)
