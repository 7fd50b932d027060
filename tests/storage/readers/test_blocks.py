"""Keys, areas and real geometry. Nothing goes without a line in the report."""

import json

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, MultiPolygon, Polygon, box

from solver.errors import InputError
from storage.readers import ReadOptions, read_files
from storage.readers.blocks.repair import repair_block
from tests.samples import KEYS, block_rows, square, told, write_geojson, write_layer


@pytest.fixture
def read(tmp_path):
    return lambda rows, **options: read_files(
        write_geojson(tmp_path / "a.geojson", rows), options=ReadOptions(**options)
    )


def in_a_row(*properties):
    return [(own, square(column)) for column, own in enumerate(properties)]


@pytest.mark.parametrize(
    ("properties", "key", "area", "dwellings"),
    [
        ({"OBJECTID": 9, "cvegeo": KEYS[0], "POBTOT": 50, "VIVTOT": 12}, KEYS[0], KEYS[0][:13], 12),
        ({"CVEGEO": int(KEYS[0])}, KEYS[0], KEYS[0][:13], None),
        ({"CVEGEO": 100100010229001}, "0100100010229001", "0100100010229", None),
        (
            {"CVE_ENT": 1, "CVE_MUN": 1, "CVE_LOC": 1, "CVE_AGEB": "229", "CVE_MZA": 1},
            "0100100010229001",
            "0100100010229",
            None,
        ),
        ({"GEOID20": "250173521022012", "HOUSING20": 31, "POP20": 70}, "250173521022012", "25017352102", 31),
        ({"MANZENT": 13101011001001, "TOTAL_VIVIENDAS": "8"}, "13101011001001", "13101011001", 8),
        ({"Name": "007", "Zona": "Centro", "Núm. de viviendas": 4.0}, "007", "Centro", 4),
        ({"Manzana": "A", "AREA": 6400.25}, "A", "Z01", None),
    ],
)
def test_the_usual_fields_are_guessed(read, properties, key, area, dwellings):
    (block,) = read(in_a_row(properties)).blocks
    assert (block.key, block.area, block.dwellings) == (key, area, dwellings)


def test_the_fields_can_be_named_in_any_letter_case(read):
    rows = in_a_row({"CVEGEO": KEYS[0], "Folio": "F1", "Brigada": "B", "Puertas": 9})
    (block,) = read(rows, id_field="folio", area_field="BRIGADA", dwellings_field="puertas").blocks
    assert (block.key, block.area, block.dwellings) == ("F1", "B", 9)


def test_a_field_that_is_not_there_is_refused_with_those_that_are(read):
    with pytest.raises(InputError, match=r"no field “clave”. Its fields are: CVEGEO"):
        read(block_rows(), id_field="clave")


def test_blocks_numbered_afresh_in_each_area_stay_apart(read):
    contents = read(in_a_row(*({"mza": number, "zona": area} for area in "AB" for number in (1, 2))))
    assert [block.key for block in contents.blocks] == ["A-1", "A-2", "B-1", "B-2"]


def test_picking_an_area_takes_no_key_that_begins_like_it(read):
    rows = in_a_row({"clave": "7", "zona": "1"}, {"clave": "10", "zona": "2"}, {"clave": "11", "zona": "10"})
    assert [block.key for block in read(rows, only=("1",)).blocks] == ["7"]


def test_blocks_with_no_fields_are_numbered_and_put_in_compact_assignments(read):
    contents = read([({}, square(column, row)) for column in range(20) for row in range(8)])
    assert len({block.key for block in contents.blocks}) == 160
    areas = {block.area for block in contents.blocks}
    assert 3 <= len(areas) <= 16
    for area in areas:
        grown = shapely.union_all([block.shape.buffer(11) for block in contents.blocks if block.area == area])
        assert grown.geom_type == "Polygon"


@pytest.mark.parametrize(
    ("shape", "kept", "reason"),
    [
        (None, False, "shape is missing"),
        (Polygon([(0, -99), (80, -20), (80, -99), (0, -20)]), True, "crossed or touched itself"),
        (Polygon([(0, -50), (80, -50), (0, -50), (0, -50)]), False, "too few points"),
        (box(0, -50, 80, -49.7), True, "sliver"),
        (LineString([(0, -50), (80, -50)]), False, "not a polygon"),
        (square(0), True, "same shape as block"),
        (box(-50, -50, 2100, 200), True, "not a boundary"),
        (square(3000), True, "km from most blocks"),
    ],
)
def test_an_odd_shape_is_reported_with_its_row(read, shape, kept, reason):
    others = [({"clave": f"A{n:02}"}, square(n)) for n in range(20)]
    contents = read([*others, ({"clave": "odd"}, shape)])
    note = told(contents, reason)
    assert (note.rows, note.key, note.warning) == ((21,), "odd", True)
    assert (note.place is None) == (shape is None)
    assert len(contents.blocks) == 20 + kept


def test_a_ring_of_two_points_does_not_spoil_the_file(tmp_path):
    path = write_geojson(tmp_path / "a.geojson", block_rows())
    collection = json.loads(path.read_text())
    first, second = (feature["geometry"]["coordinates"] for feature in collection["features"][:2])
    first[0] = first[0][:2]
    second.append(second[0][:2])
    path.write_text(json.dumps(collection))
    contents = read_files(path)
    assert [block.key for block in contents.blocks] == KEYS[1:]
    assert told(contents, "Left out").rows == (1,)
    assert told(contents, "ring with too few points").rows == (2,)


def test_a_null_shape_in_a_shapefile_is_reported(tmp_path):
    contents = read_files(write_layer(tmp_path / "a.shp", [*block_rows(), ({"CVEGEO": "X"}, None)]))
    assert told(contents, "shape is missing").rows == (7,)


@pytest.mark.parametrize(("counts", "total"), [((5, 5), 5), ((5, 7), 12)])
def test_rows_with_one_key_become_one_block(read, counts, total):
    contents = read(in_a_row(*({"CVEGEO": KEYS[0], "VIVTOT": count} for count in counts)))
    (block,) = contents.blocks
    assert (type(block.shape), block.dwellings) == (MultiPolygon, total)
    assert sorted(note.rows for note in contents.notes) == [(1,), (2,)]


def test_a_repeated_row_counts_once(read):
    contents = read([*block_rows(), block_rows()[2]])
    assert len(contents.blocks) == 6
    assert told(contents, "repeats the shape of row 3").rows == (7,)


def test_a_block_with_no_key_gets_one_and_its_neighbours_area(read):
    contents = read([*block_rows(), ({"CVEGEO": None}, square(3, 1))])
    assert (contents.blocks[-1].key, contents.blocks[-1].area) == ("X001", KEYS[-1][:13])
    assert told(contents, "has no key").rows == (7,)


def test_blocks_that_tile_the_plane_keep_their_shapes(read):
    contents = read([({}, box(x, y, x + 100, y + 100)) for x in (0, 100) for y in (0, 100)])
    assert [round(block.shape.area) for block in contents.blocks] == [10_000] * 4
    assert not told(contents, "The blocks touch").warning


def test_a_bad_count_is_unknown_and_points_to_its_block(read):
    contents = read(in_a_row({"clave": "A", "viviendas": "-6"}, {"clave": "B", "viviendas": "3"}))
    assert [block.dwellings for block in contents.blocks] == [None, 3]
    assert contents.blocks[0].shape.contains(shapely.Point(told(contents, "not a count").place))


def test_keys_that_excel_destroyed_are_refused(read):
    with pytest.raises(InputError, match=r"Excel destroyed the keys of a.geojson: row 1 has “3.2056E\+15”"):
        read(in_a_row({"CVEGEO": "3.2056E+15"}, {"CVEGEO": "3.2056E+15"}))


rings = st.lists(st.tuples(st.integers(0, 50), st.integers(0, 50)), min_size=3, max_size=9).map(Polygon)


@given(rings)
def test_any_ring_is_kept_as_it_is_or_reported(shape):
    repaired, fault = repair_block(shape)
    assert fault is not None or repaired is shape
    if repaired is not None:
        assert repaired.is_valid
        assert shape.convex_hull.buffer(1e-6).covers(repaired)


messy_rows = st.lists(
    st.tuples(st.sampled_from(["", *KEYS]), st.none() | st.integers(0, 5).map(square) | rings), max_size=10
).map(lambda rows: [({"CVEGEO": key}, shape) for key, shape in [(KEYS[0], square(7)), *rows]])


@given(messy_rows, st.randoms(use_true_random=False))
def test_every_row_is_accounted_for_whatever_their_order(tmp_path_factory, rows, random):
    path = tmp_path_factory.getbasetemp() / "messy.geojson"
    contents = read_files(write_geojson(path, rows))
    reported = {row for note in contents.notes for row in note.rows}
    by_key = {block.key: block for block in contents.blocks}
    for number, (properties, shape) in enumerate(rows, 1):
        if number not in reported:
            assert by_key[properties["CVEGEO"]].shape.area == pytest.approx(shape.area, rel=1e-3)
    random.shuffle(rows)
    assert read_files(write_geojson(path, rows)).blocks == contents.blocks
