import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from shapely import LineString

from solver.errors import InputError
from storage.projection import Projection
from storage.readers import ReadOptions, read_files
from storage.readers.projections.crs import ProjectionError
from storage.readers.projections.crs_search import search_projections
from tests.samples import (
    INEGI_PRJ,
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
)

GEOD = Geod(ellps="WGS84")


def with_prj(folder, crs, text):
    path = write_layer(folder / "a.shp", block_rows(), crs)
    if text is None:
        path.with_suffix(".prj").unlink()
    else:
        path.with_suffix(".prj").write_text(text)
    return path


def assert_in_place(contents):
    first = PLANE.to_metres(contents.projection.to_degrees(contents.blocks[0].shape))
    assert first.hausdorff_distance(square(0)) < 0.01


DOUBTFUL = {
    "no prj": lambda f: (with_prj(f, "EPSG:32613", None), "EPSG:32613"),
    "an unreadable prj": lambda f: (with_prj(f, "EPSG:6372", "PROJCS[oops"), "EPSG:6372"),
    "metres said to be degrees": lambda f: (with_prj(f, "EPSG:6372", "EPSG:4326"), "EPSG:6372"),
    "degrees said to be metres": lambda f: (with_prj(f, "EPSG:4326", INEGI_PRJ), "EPSG:4326"),
    "Lambert said to be UTM": lambda f: (with_prj(f, "EPSG:6372", "EPSG:32614"), "EPSG:6372"),
    "metres in a KML": lambda f: (
        write_text(f / "a.kml", kml_text({"A": block_rows()}, "EPSG:6372")),
        "6372",
    ),
    "metres in GeoJSON": lambda f: (write_geojson(f / "a.json", block_rows(), "EPSG:3857"), "epsg:3857"),
    "metres in WKT": lambda f: (
        write_csv(f / "a.csv", [["WKT"], [placed(square(0), "EPSG:32613").wkt]]),
        "+proj=utm +zone=13 +datum=WGS84",
    ),
}


@pytest.mark.parametrize("write", DOUBTFUL.values(), ids=DOUBTFUL)
def test_a_missing_or_wrong_projection_is_asked_for(tmp_path, write):
    path, crs = write(tmp_path)
    with pytest.raises(ProjectionError, match="--crs"):
        read_files(path)
    assert_in_place(read_files(path, options=ReadOptions(crs=crs)))


def test_degrees_with_no_projection_are_taken_with_a_warning(tmp_path):
    contents = read_files(with_prj(tmp_path, "EPSG:4326", None))
    assert_in_place(contents)
    assert told(contents, "taken as longitude and latitude").warning


def test_latitude_first_is_read_with_a_warning(tmp_path):
    swapped = shapely.transform(placed(square(0)), lambda points: points[:, ::-1])
    contents = read_files(write_csv(tmp_path / "a.csv", [["WKT"], [swapped.wkt]]))
    assert_in_place(contents)
    assert told(contents, "latitude first").warning


@pytest.mark.parametrize(("crs", "cause"), [("EPSG:4326", "do not fit"), ("UTM", "not a known projection")])
def test_a_chosen_projection_is_checked_too(tmp_path, crs, cause):
    with pytest.raises(InputError, match=cause):
        read_files(with_prj(tmp_path, "EPSG:32613", None), options=ReadOptions(crs=crs))


def test_the_chosen_projection_goes_to_the_layer_that_lacks_one(tmp_path):
    blocks = write_layer(tmp_path / "a.shp", block_rows(), "EPSG:6372")
    streets = write_geojson(tmp_path / "b.json", street_rows(), "EPSG:32613")
    contents = read_files(blocks, streets=streets, options=ReadOptions(crs="EPSG:32613"))
    assert_in_place(contents)
    assert contents.streets[-1].shape.distance(contents.blocks[0].shape) == pytest.approx(10, abs=0.01)


def test_streets_in_the_wrong_zone_are_not_dropped_in_silence(tmp_path):
    streets = write_geojson(tmp_path / "b.json", street_rows(), "EPSG:32613", members={"crs": "EPSG:32614"})
    with pytest.raises(ProjectionError, match="lies far from the blocks"):
        read_files(write_geojson(tmp_path / "a.json", block_rows()), streets=streets)


def test_a_file_that_spans_a_thousand_kilometres_keeps_ground_metres(tmp_path):
    rows = [({"clave": f"K{column}"}, square(column)) for column in (0, 1, 10_000)]
    contents = read_files(write_geojson(tmp_path / "a.json", rows))
    for block in contents.blocks:
        on_ground = GEOD.geometry_length(contents.projection.to_degrees(block.shape))
        scale = contents.town().ground_scale(block.shape.centroid.coords[0])
        assert block.shape.length * scale == pytest.approx(on_ground, rel=3e-4)


@given(st.floats(-179, 179), st.floats(-65, 65), st.floats(-6e5, 6e5), st.floats(-6e5, 6e5))
def test_lengths_on_the_plane_scale_to_the_ground_anywhere(longitude, latitude, x, y):
    projection, line = Projection(longitude, latitude), LineString([(x, y), (x + 60, y + 80)])
    degrees = projection.to_degrees(line)
    assert 100 * projection.ground_scale((x, y)) == pytest.approx(GEOD.geometry_length(degrees), rel=1e-4)
    assert projection.to_metres(degrees).equals_exact(line, 1e-3)


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("", "EPSG:6372"),
        ("inegi", "EPSG:6372"),
        ("utm zona 14", "EPSG:32614"),
        ("nuevo leon", "EPSG:32614"),
        ("Yucatán", "EPSG:32615"),
        ("web mercator", "EPSG:3857"),
        ("3067", "EPSG:3067"),
        ("ESRI:102100", "ESRI:102100"),
        (INEGI_PRJ, INEGI_PRJ),
    ],
)
def test_the_likeliest_projection_is_found_first(query, first):
    assert search_projections(query)[0].code == first
