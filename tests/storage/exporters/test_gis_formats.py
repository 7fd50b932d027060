import json
from dataclasses import replace

import pyogrio
import pytest
import shapely
from pyproj import Geod

from storage.exporters.geojson import write_blocks_geojson, write_routes_geojson
from storage.exporters.geopackage import write_geopackage


def features(path):
    return json.loads(path.read_bytes())["features"]


def columns(path, layer):
    meta, _, shapes, values = pyogrio.raw.read(path, layer=layer)
    return {"shapes": shapes} | {
        name: list(cells) for name, cells in zip(meta["fields"], values, strict=True)
    }


def test_each_lap_and_link_is_a_feature_with_its_facts(export, write):
    lap, link, _ = features(write(write_routes_geojson, export, ".geojson"))
    assert lap["properties"] == {
        "route": "012E3",
        "pollster": "María Ñúñez",
        "team": None,
        "seq": 1,
        "kind": "block",
        "block": "012E3002",
        "unit": "012E3002",
        "stop": "1",
        "length_m": 400,
        "off_road": False,
        "ride": False,
        "sides": [{"street": "Calle Niños Héroes", "length_m": 300}, {"street": None, "length_m": 100}],
    }
    assert [link["properties"][name] for name in ("seq", "kind", "block", "off_road")] == [
        2,
        "link",
        None,
        True,
    ]


def test_lines_are_in_degrees_to_8_decimals_and_laps_stay_clockwise(export, write):
    steps = features(write(write_routes_geojson, export, ".geojson"))
    lines = [shapely.geometry.shape(step["geometry"]) for step in steps]
    lengths = [Geod(ellps="WGS84").geometry_length(line) for line in lines]
    assert lengths == pytest.approx([400, 200, 400], abs=0.005)
    assert lines[0].coords[3] == (-102.3, 21.9)
    assert all(value == round(value, 8) for value in shapely.get_coordinates(lines).ravel().tolist())
    assert not shapely.is_ccw(lines[0])


@pytest.mark.parametrize("writer", [write_routes_geojson, write_blocks_geojson])
def test_nothing_to_export_is_an_empty_collection(export, write, writer):
    assert features(write(writer, replace(export, assignments=[], unassigned=[]), ".geojson")) == []


def test_blocks_as_geojson_say_who_has_them(export, write):
    blocks = features(write(write_blocks_geojson, export, ".geojson"))
    assert [block["properties"]["pollster"] for block in blocks] == [*["María Ñúñez"] * 3, None]
    assert [block["geometry"]["type"] for block in blocks] == [*["Polygon"] * 3, "MultiPolygon"]
    assert shapely.geometry.shape(blocks[3]["geometry"]).geoms[0].exterior.is_ccw


def test_a_geopackage_holds_blocks_routes_and_the_summary(export, write):
    path = write(write_geopackage, export, ".gpkg")
    assert dict(pyogrio.list_layers(path)) == {
        "blocks": "MultiPolygon",
        "routes": "LineString",
        "summary": None,
    }
    assert pyogrio.read_info(path, layer="routes")["crs"] == "EPSG:4326"
    blocks = columns(path, "blocks")
    assert blocks["block"] == ["012E3002", "012E3001", "012E3003", "0100100010229001"]
    assert blocks["route"] == ["012E3", "012E3", "012E3", None]
    assert blocks["status"] == ["revisit", "pending", "done", "pending"]
    assert blocks["dwellings"] == pytest.approx([12, float("nan"), 0, float("nan")], nan_ok=True)
    assert shapely.from_wkb(blocks["shapes"][0]).bounds[:2] == (-102.3, 21.9)
    assert columns(path, "routes")["off_road"] == [False, True, False]
    assert columns(path, "summary")["hours"] == [4.25]


def test_a_geopackage_with_no_route_holds_the_blocks_alone(export, write):
    path = write(write_geopackage, replace(export, assignments=[]), ".gpkg")
    assert list(dict(pyogrio.list_layers(path))) == ["blocks"]
