"""The same blocks come out of every format."""

import json
import sqlite3
from contextlib import closing

import pytest
import shapely
from shapely import LineString, Point, box

from solver.errors import InputError
from solver.town import BarrierKind, LandmarkKind
from storage.readers import read_files
from storage.readers.sources import distinct_files
from tests.samples import (
    AREAS,
    KEYS,
    PLANE,
    block_rows,
    kml_text,
    placed,
    square,
    street_rows,
    told,
    write_csv,
    write_geojson,
    write_layer,
    write_text,
    write_xlsx,
    write_zip,
    zip_folder,
)


def shapefile(folder):
    return write_layer(folder / "datos" / "capa.shp", block_rows(), "EPSG:32613")


def shouting_shapefile(folder):
    for part in list(shapefile(folder).parent.iterdir()):
        part.rename(part.with_name(part.name.upper() if part.suffix != ".dbf" else "Capa.Dbf"))
    return folder / "datos" / "CAPA.SHP"


def shapefile_with_no_index(folder):
    path = shapefile(folder)
    path.with_suffix(".shx").unlink()
    return path


def zip_from_a_mac(folder):
    parts = {f"capa/{part.name}": part.read_bytes() for part in shapefile(folder).parent.iterdir()}
    return write_zip(
        folder / "a.zip", parts | {"__MACOSX/capa/._capa.shp": b"\0\5\x16\7", "leeme.txt": "Hola"}
    )


def feature_lines(folder):
    features = json.loads(write_geojson(folder / "a.json", block_rows()).read_text())["features"]
    return write_text(folder / "a.geojsonl", "\n".join(map(json.dumps, features)))


def shape_table(as_text):
    return [["CVEGEO", "forma"], *([row["CVEGEO"], as_text(placed(shape))] for row, shape in block_rows())]


def legacy_crs(name):
    return {"crs": {"type": "name", "properties": {"name": name}}}


WRITERS = {
    "shapefile": shapefile,
    "its dbf": lambda folder: shapefile(folder).with_suffix(".dbf"),
    "its folder": lambda folder: shapefile(folder).parent,
    "in capitals": shouting_shapefile,
    "with no shx": shapefile_with_no_index,
    "zipped": lambda folder: zip_folder(shapefile(folder).parent),
    "zipped on a Mac": zip_from_a_mac,
    "zipped twice": lambda f: write_zip(f / "b.zip", {"a.zip": zip_from_a_mac(f).read_bytes()}),
    "with Z": lambda f: write_layer(f / "a.gpkg", [(p, shapely.force_3d(s, 2440)) for p, s in block_rows()]),
    "GeoPackage": lambda f: write_layer(f / "a.gpkg", block_rows(), "EPSG:6372"),
    "Web Mercator": lambda f: write_layer(f / "a.gpkg", block_rows(), "EPSG:3857"),
    "GeoJSON": lambda f: write_geojson(f / "a.geojson", block_rows()),
    "GeoJSON in UTF-16": lambda f: write_geojson(f / "a.json", block_rows(), encoding="utf-16"),
    "legacy crs": lambda f: write_geojson(
        f / "a.json", block_rows(), "EPSG:32613", members=legacy_crs("urn:ogc:def:crs:EPSG::32613")
    ),
    "nested": lambda f: write_geojson(
        f / "a.json", [({"info": {"x": p["CVEGEO"]}}, s) for p, s in block_rows()]
    ),
    "a feature to a line": feature_lines,
    "KML": lambda f: write_text(f / "a.kml", kml_text({"Capa": block_rows()})),
    "KMZ": lambda f: write_zip(f / "a.kmz", {"doc.kml": kml_text({"Capa": block_rows()})}),
    "WKT in CSV": lambda f: write_csv(f / "a.csv", shape_table(shapely.to_wkt), ";"),
    "WKT from a web page": lambda f: write_csv(
        f / "a.csv", shape_table(lambda s: s.wkt.replace(" ", "\xa0"))
    ),
    "GeoJSON in CSV": lambda f: write_csv(f / "a.csv", shape_table(shapely.to_geojson)),
    "WKT in xlsx": lambda f: write_xlsx(f / "a.xlsx", Hoja=shape_table(lambda shape: shape.wkt)),
    "a wrong extension": lambda f: write_geojson(f / "a.txt", block_rows()),
    "an odd name": lambda f: write_layer(f / "a.gpkg", block_rows()).rename(f / "año 2020!#1; (2).gpkg"),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_each_format_gives_the_same_blocks_in_ground_metres(tmp_path, write):
    contents = read_files(write(tmp_path))
    assert [(block.key, block.area) for block in contents.blocks] == [(key, key[:13]) for key in KEYS]
    for block, (_, shape) in zip(contents.blocks, block_rows(), strict=True):
        assert not block.shape.has_z
        assert block.shape.length == pytest.approx(320, abs=0.3)
        assert PLANE.to_metres(contents.projection.to_degrees(block.shape)).hausdorff_distance(shape) < 0.1


def test_a_geopackage_gives_its_blocks_and_streets_and_names_the_layer_it_leaves(tmp_path):
    path = tmp_path / "pueblo.gpkg"
    write_layer(path, [({"CVEGEO": AREAS[0]}, box(-9, -9, 300, 90))], layer="zonas")
    write_layer(path, block_rows(), layer="poligonos")
    write_layer(path, street_rows(), "EPSG:32613", layer="ejes")
    contents = read_files(path)
    assert (len(contents.blocks), len(contents.streets)) == (6, 3)
    assert told(contents, "not imported").file == "pueblo.gpkg/zonas"


def test_a_geopackage_that_a_gis_still_has_open_gives_the_latest_edits(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", block_rows(), SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path, isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode = WAL")
        gis.execute("DELETE FROM a WHERE fid = 1")
        assert [block.key for block in read_files(path).blocks] == KEYS[1:]


def test_the_folders_of_a_kml_become_areas_streets_and_barriers(tmp_path):
    folders = {
        "Norte": [({"name": "1"}, square(0, 1)), ({"name": "2"}, square(1, 1))],
        "Sur": [({"name": "1"}, square(0)), ({"name": "2"}, square(1))],
        "Calles": [({"name": "Calle Peña"}, LineString([(0, 90), (200, 90)]))],
        "Ríos": [({"name": "La Plata"}, LineString([(-30, 0), (-30, 200)]))],
        "Límites": [({"name": "Colonia"}, box(-20, -20, 300, 300))],
        "Puntos": [({"name": "Escuela Juárez"}, Point(40, 40))],
    }
    contents = read_files(write_text(tmp_path / "mapa.kml", kml_text(folders)))
    assert [(block.area, block.number) for block in contents.blocks] == [
        ("Norte", "1"),
        ("Norte", "2"),
        ("Sur", "1"),
        ("Sur", "2"),
    ]
    assert [street.name for street in contents.streets] == ["Calle Peña"]
    assert [(barrier.kind, barrier.name) for barrier in contents.barriers] == [
        (BarrierKind.RIVER, "La Plata")
    ]
    assert [landmark.kind for landmark in contents.landmarks] == [LandmarkKind.SCHOOL]


def test_a_river_in_the_name_of_a_place_or_a_person_makes_no_barrier(tmp_path):
    folders = {"Carmen Ríos": [({"name": "1"}, square(0))], "Los Parques": [({"name": "2"}, square(1))]}
    contents = read_files(write_text(tmp_path / "Entre Ríos.kml", kml_text(folders)))
    assert [block.area for block in contents.blocks] == list(folders)


def test_untitled_polygons_from_google_earth_are_numbered(tmp_path):
    rows = [({"name": "Polígono sin título"}, square(column)) for column in range(3)]
    contents = read_files(write_text(tmp_path / "a.kml", kml_text({"Mis lugares": rows})))
    assert [block.key for block in contents.blocks] == ["001", "002", "003"]


def test_blocks_drawn_as_closed_paths_are_blocks(tmp_path):
    rows = [({"name": f"M{n}"}, LineString(square(n).exterior.coords)) for n in range(3)]
    contents = read_files(write_text(tmp_path / "a.kml", kml_text({"Mis lugares": rows})))
    assert [round(block.shape.area) for block in contents.blocks] == [6400] * 3


def test_the_fields_that_arcgis_puts_in_a_balloon_are_read(tmp_path):
    balloon = (
        f"<description><![CDATA[<table><tr><td>CVEGEO</td><td>{KEYS[0]}</td></tr></table>]]></description>"
    )
    text = kml_text({"Capa": [({}, square(0))]}).replace("<Placemark>", f'<Placemark xsi:x="1">{balloon}')
    assert read_files(write_text(tmp_path / "a.kml", text)).blocks[0].key == KEYS[0]


def test_the_parts_of_a_shapefile_dragged_together_are_one_file(tmp_path):
    names = ["a.dbf", "A.SHP", "a.prj", "a.shp.xml", "a.csv", "b.dbf", "a.csv"]
    assert [path.name for path in distinct_files(tmp_path / name for name in names)] == [
        "A.SHP",
        "a.csv",
        "b.dbf",
    ]


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.geojson", b"", "is empty"),
        ("a.geojson", b'{"type": "FeatureCollection",\n"features": [{', "cut short at line 2"),
        ("a.json", b'{"hola": 1}', "JSON, but not GeoJSON"),
        ("a.kml", b"<kml><Document>", "cut short"),
        ("a.zip", b"PK\3\4 and no more", "damaged"),
        ("a.rar", b"Rar!\x1a\7\0", "Unpack it"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(60), "save it as xlsx"),
        ("a.pdf", b"%PDF-1.7\n", "no format that can be imported"),
        (
            "a.png",
            b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1\0\0\0\1\x08\6\0\0\0",
            "no format that can be imported",
        ),
        ("a.recorrido", b"SQLite format 3\0", "is a project"),
        ("a.prj", b"GEOGCS[]", ".shp file is missing"),
        ("a.csv", b'CVEGEO,VIVTOT\n"1,2\n3,4\n', "quotation mark in row 2"),
        ("a.csv", b"CVEGEO,VIVTOT\n", "no map or table with any rows"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_files(tmp_path / name)


@pytest.mark.parametrize("suffix", [".shp", ".dbf"])
def test_half_a_shapefile_is_refused(tmp_path, suffix):
    path = shapefile(tmp_path)
    path.with_suffix(suffix).write_bytes(path.with_suffix(suffix).read_bytes()[:-100])
    with pytest.raises(InputError, match="damaged or incomplete"):
        read_files(path)


def test_a_geopackage_with_a_garbled_schema_is_refused(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", block_rows())
    path.write_bytes(path.read_bytes().replace(b"CREATE TABLE", b"CREATE T\xe3BLE"))
    with pytest.raises(InputError, match="damaged or incomplete"):
        read_files(path)


def test_a_dbf_from_another_shapefile_is_refused(tmp_path):
    path, other = shapefile(tmp_path), write_layer(tmp_path / "b.shp", block_rows()[:4])
    other.with_suffix(".dbf").replace(path.with_suffix(".dbf"))
    with pytest.raises(InputError, match="do not belong together"):
        read_files(path)
