"""Maps as people draw and file them in Google Earth."""

import pytest
from shapely import LineString, Point, box

from storage.readers import ReadOptions, read_files
from tests.samples import AREAS, block_rows, kml_text, square, told, write_geojson, write_layer, write_text

ACROSS = LineString([(-10, 90), (290, 90)])


@pytest.fixture
def read(tmp_path):
    return lambda folders, name="a.kml": read_files(write_text(tmp_path / name, kml_text(folders)))


def named(name, shape):
    return {"name": name}, shape


def blocks(names, row=0):
    return [named(name, square(column, row)) for column, name in enumerate(names)]


def path_round(column, short_by=0):
    *corners, (x, y) = square(column).exterior.coords
    return LineString([*corners, (x - short_by, y)])


def keys(contents):
    return [block.key for block in contents.blocks]


@pytest.mark.parametrize(
    ("inner", "expected"),
    [("Manzanas", ["Norte-1", "Sur-1"]), ("Sector 1", ["Norte Sector 1-1", "Sur Sector 1-1"])],
)
def test_inner_folders_of_one_name_do_not_mix_their_blocks(read, inner, expected):
    assert keys(read({"Norte": {inner: blocks("1")}, "Sur": {inner: blocks("1", 1)}})) == expected


def test_a_neighbourhood_named_like_parks_or_rivers_holds_blocks(read):
    places = ["Centro", "Parques del Sur", "Ríos de Agua Viva"]
    folders = {place: blocks([f"Mz. {row}"], row) for row, place in enumerate(places)}
    assert [block.area for block in read({"Colonias": folders}, "Colonias.kml").blocks] == places


@pytest.mark.parametrize(
    "fourth", [path_round(3), path_round(3, short_by=6), LineString(square(3).exterior.coords[:4])]
)
def test_a_block_drawn_as_a_path_among_polygons_and_streets_is_a_block(read, fourth):
    contents = read({"Mapa": [*blocks(["M1", "M2", "M3"]), named("M4", fourth), named("Hidalgo", ACROSS)]})
    assert [round(block.shape.area) for block in contents.blocks] == [6400] * 4
    assert [street.name for street in contents.streets] == ["Hidalgo"]
    assert told(contents, "closed to make a block").rows == (4,)


def test_a_loop_among_streets_stays_a_street(read):
    contents = read({"Mapa": [*blocks("12"), named("Circuito", path_round(3)), named("5", ACROSS)]})
    assert (len(contents.blocks), len(contents.streets)) == (2, 2)


@pytest.mark.parametrize(("folder", "name"), [("Norte", "Límite norte"), ("Norte", "Zona 1"), ("Zonas", "1")])
def test_the_outline_of_an_area_is_left_out(read, folder, name):
    folders = {"Norte": blocks("abc")}
    folders.setdefault(folder, []).append(named(name, box(-10, -10, 290, 90)))
    contents = read(folders)
    assert keys(contents) == ["a", "b", "c"]
    assert told(contents, "outline of 3 blocks").rows == (4,)


def test_an_outline_is_no_obstacle_round_a_selection(tmp_path):
    folders = {"Norte": blocks("12"), "Sur": blocks("34", 1), "Zonas": [named("A", box(-9, -9, 190, 90))]}
    path = write_text(tmp_path / "a.kml", kml_text(folders))
    assert [block.key for block in read_files(path, options=ReadOptions(only=("Norte",))).context] == [
        "3",
        "4",
    ]


def test_a_block_that_holds_others_is_kept_with_a_warning(read):
    contents = read({"Zona 1": [*blocks("12"), named("9", box(-10, -10, 190, 90)), *blocks("345", 1)]})
    assert told(contents, "2 blocks lie inside").key == "9"
    assert "9" in keys(contents)


def test_a_line_named_as_a_river_is_a_barrier_only_in_a_folder_of_them(read):
    line = [named("Río Atoyac", ACROSS)]
    loose = read({"Mapa": blocks("12") + line}, "Los Ríos.kml")
    assert (len(loose.streets), told(loose, "Taken as a street").rows) == (1, (3,))
    assert len(read({"Mapa": blocks("12"), "Río": line}).barriers) == 1
    assert not [note for note in read({"Mapa": blocks("12"), "Calles": line}).notes if note.warning]


def test_layers_in_a_folder_are_told_apart_by_their_names_and_fields(tmp_path):
    write_layer(tmp_path / "mz.shp", block_rows())
    write_layer(tmp_path / "colonias_manzanillo.shp", [({"Name": "Centro"}, box(-10, -10, 290, 190))])
    write_layer(tmp_path / "calles_los_rios.shp", [({"Name": "Hidalgo"}, ACROSS)])
    write_layer(tmp_path / "rio.shp", [({"Name": "Atoyac"}, ACROSS)])
    write_layer(tmp_path / "curvas.shp", [({"altura": 2440}, ACROSS)])
    contents = read_files(tmp_path)
    assert len(contents.blocks) == 6
    assert [line.name for line in (*contents.streets, *contents.barriers)] == ["Hidalgo", "Atoyac"]
    assert [note.file for note in contents.notes if note.warning] == ["colonias_manzanillo.shp", "curvas.shp"]


@pytest.mark.parametrize(
    "row", [({"CVEGEO": AREAS[0]}, square(0)), ({"Name": "Centro"}, box(0, 0, 900, 900))]
)
def test_a_layer_of_areas_does_not_pass_silently_for_blocks(tmp_path, row):
    assert told(read_files(write_geojson(tmp_path / "a.geojson", [row])), "whole areas").warning


def test_a_pin_with_a_blocks_number_is_no_landmark(read):
    contents = read({"Mapa": [*blocks("12"), named("1", Point(40, 40)), named("Oficina", Point(140, 40))]})
    assert [mark.name for mark in contents.landmarks] == ["Oficina"]
