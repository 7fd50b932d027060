"""Files past the limits are refused, and no file reaches outside itself."""

import sqlite3
import tempfile
from contextlib import closing, suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.errors import CancelledError, InputError
from solver.progress import Progress
from storage.readers import read_files
from storage.readers.basics import limits
from storage.readers.projections.crs import ProjectionError
from tests.samples import (
    KEYS,
    block_rows,
    kml_text,
    placed,
    told,
    write_csv,
    write_geojson,
    write_layer,
    write_text,
    write_xlsx,
    write_zip,
    zip_folder,
)


@pytest.fixture
def blocks(tmp_path):
    return write_geojson(tmp_path / "a.geojson", block_rows())


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "deep" / "scratch"
    folder.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [
        ("FILE_BYTES", 100, "larger than the limit"),
        ("TEXT_BYTES", 100, "larger than the limit"),
        ("UNPACKED_BYTES", 100, "unpacks to more than the limit"),
        ("FILES", 0, "limit of 0 files"),
        ("ARCHIVE_DEPTH", 0, "nested deeper"),
        ("ROWS", 5, "limit of 5 rows"),
        ("FIELDS", 0, "limit of 0 columns"),
        ("SHAPE_VERTICES", 4, "a shape with more than the limit of 4 vertices"),
        ("LAYER_VERTICES", 29, "limit of 29 vertices"),
    ],
)
def test_each_limit_is_held(tmp_path, blocks, monkeypatch, limit, value, cause):
    path = write_zip(tmp_path / "a.zip", {"a.json": blocks.read_bytes()})
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(limits.LimitError, match=cause):
        read_files(path)


def test_a_zip_of_zeros_is_refused_by_its_index(tmp_path):
    with pytest.raises(limits.LimitError, match="500 times its size"):
        read_files(write_zip(tmp_path / "a.zip", {"a.geojson": bytes(limits.LARGE_MEMBER_BYTES + 1)}))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", '{"features":' + "[" * 200_000),
        ("a.json", '{"geometry": null, "properties": ' + '{"a":' * 99 + "1" + "}" * 100),
        ("a.kml", "<kml>" + "<Folder>" * 99),
        ("a.csv", "WKT\n" + "GEOMETRYCOLLECTION(" * 99),
    ],
    ids=["lists", "properties", "folders", "collections"],
)
def test_endless_nesting_is_refused(tmp_path, name, text):
    with pytest.raises(limits.LimitError, match="nested deeper"):
        read_files(write_text(tmp_path / name, text))


def test_names_in_a_zip_never_become_paths(tmp_path, scratch):
    folder = write_layer(tmp_path / "in" / "a.shp", block_rows()).parent
    path = write_zip(
        folder / "a.zip", {f"../../../{part.name}": part.read_bytes() for part in folder.iterdir()}
    )
    before = set(tmp_path.rglob("*"))
    assert len(read_files(path).blocks) == 6
    assert set(tmp_path.rglob("*")) == before


def test_a_cancelled_import_leaves_no_copies(tmp_path, scratch):
    path = zip_folder(write_layer(tmp_path / "in" / "a.shp", block_rows()).parent)
    progress = Progress(lambda *_: progress.cancel() if any(scratch.iterdir()) else None)
    with pytest.raises(CancelledError):
        read_files(path, progress=progress)
    assert not any(scratch.iterdir())


@pytest.mark.parametrize("name", ["a.vrt", "a.shp", "a.gpkg", "a.dbf", "a.geojson", "a.osm.pbf"])
def test_a_virtual_layer_is_not_followed_under_any_name(tmp_path, blocks, name):
    layer = f'<OGRVRTLayer name="a"><SrcDataSource>{blocks.rename(tmp_path / "other.json")}</SrcDataSource>'
    with pytest.raises(InputError, match=r"damaged|no format"):
        read_files(write_text(tmp_path / name, f"<OGRVRTDataSource>{layer}</OGRVRTLayer></OGRVRTDataSource>"))


def test_an_xml_entity_reads_no_file(tmp_path, blocks):
    text = f'<!DOCTYPE kml [<!ENTITY x SYSTEM "{blocks.as_uri()}">]><kml><name>&x;</name></kml>'
    with pytest.raises(InputError, match="XML entities"):
        read_files(write_text(tmp_path / "a.kml", text))


def test_a_network_link_is_reported_and_not_followed(tmp_path):
    other = write_text(tmp_path / "other.kml", kml_text({"B": block_rows()[1:]}))
    link = f"<NetworkLink><name>Más</name><Link><href>{other.as_uri()}</href></Link></NetworkLink>"
    text = kml_text({"A": block_rows()[:1]}).replace("</Document>", f"{link}</Document>")
    contents = read_files(write_text(tmp_path / "a.kml", text))
    assert len(contents.blocks) == 1
    assert told(contents, "“Más” to another document").warning


def test_a_projection_that_names_a_file_is_not_opened(tmp_path):
    prj = write_text(tmp_path / "other.prj", "EPSG:32613")
    for crs in (
        {"type": "link", "properties": {"href": prj.as_uri()}},
        f"+proj=utm +zone=13 +nadgrids={prj}",
    ):
        with pytest.raises(ProjectionError):
            read_files(write_geojson(tmp_path / "a.json", block_rows(), "EPSG:32613", members={"crs": crs}))


def test_a_view_in_a_geopackage_is_reported_and_not_run(tmp_path):
    path = write_layer(tmp_path / "a.gpkg", block_rows())
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("CREATE VIEW consulta AS SELECT * FROM a")
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('consulta', 'attributes')"
        )
    contents = read_files(path)
    assert len(contents.layers) == 1
    assert told(contents, "“consulta” is a query").warning


def test_a_link_in_a_folder_is_not_followed(tmp_path, blocks):
    (tmp_path / "in").mkdir()
    try:
        (tmp_path / "in" / "a.geojson").symlink_to(blocks)
    except OSError:
        pytest.skip("this user cannot make links")
    with pytest.raises(InputError, match="holds no map"):
        read_files(tmp_path / "in")


@pytest.fixture(scope="module")
def sound_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    table = [
        ["CVEGEO", "WKT"],
        *([key, placed(row[1]).wkt] for key, row in zip(KEYS, block_rows(), strict=True)),
    ]
    shapefile = write_layer(folder / "shp" / "a.shp", block_rows(), "EPSG:6372")
    return {
        **{suffix: shapefile.with_suffix(suffix) for suffix in (".shp", ".shx", ".dbf", ".prj")},
        ".zip": zip_folder(shapefile.parent),
        ".gpkg": write_layer(folder / "a.gpkg", block_rows()),
        ".geojson": write_geojson(folder / "a.geojson", block_rows()),
        ".kml": write_text(folder / "a.kml", kml_text({"A": block_rows()})),
        ".csv": write_csv(folder / "a.csv", table),
        ".xlsx": write_xlsx(folder / "a.xlsx", Hoja=table),
    }


@pytest.mark.parametrize(
    "suffix", [".shp", ".shx", ".dbf", ".prj", ".zip", ".gpkg", ".geojson", ".kml", ".csv", ".xlsx"]
)
@given(st.randoms(use_true_random=True))
def test_a_damaged_file_gives_valid_blocks_or_a_plain_message(sound_files, suffix, random):
    path = sound_files[suffix]
    sound = path.read_bytes()
    damaged = bytearray(sound[: random.randrange(len(sound))] if random.random() < 0.2 else sound)
    for _ in range(random.randint(1, 4) if damaged else 0):
        damaged[random.randrange(len(damaged))] = random.choice([0, 255, *b'"9-,e<', random.randrange(256)])
    path.write_bytes(damaged)
    try:
        with suppress(InputError):
            assert all(block.shape.is_valid and block.key for block in read_files(path).blocks)
    finally:
        path.write_bytes(sound)
