"""Every format carries stretches, points, rides, labels, teams and what the field found."""

import csv
import json
from dataclasses import replace
from datetime import date, datetime

import pyogrio
import pytest
from openpyxl import load_workbook
from shapely import LineString, Point

from solver.route import Route, Step, StepKind
from solver.units import PointUnit, Stretch
from storage.exporters.geojson import write_blocks_geojson, write_routes_geojson
from storage.exporters.geopackage import write_geopackage
from storage.exporters.phone_maps import write_gpx, write_kml
from storage.exporters.records import ExportedAssignment, ExportedBlock, ExportedLeg, ExportedRoute
from storage.exporters.spreadsheets import write_blocks_csv, write_summary_csv, write_xlsx
from storage.project.records import Status


@pytest.fixture
def mixed(export):
    """A stretch, a ride to a house that a slip added, and one more house."""
    stretch = Stretch("B7.1", LineString([(0, 0), (0, 100)]), "B7", dwellings=20)
    house, last = PointUnit("H1", Point(3000, 110), address="=Juárez 14"), PointUnit("H2", Point(3000, 100))
    stand = LineString([(3000, 100), (3000, 100)])
    steps = (
        Step(StepKind.STRETCH, stretch.shape, 100.0, "B7.1"),
        Step(StepKind.LINK, LineString([(0, 100), (3000, 100)]), 3000.0, ride=True),
        Step(StepKind.POINT, stand, 0.0, "H1"),
        Step(StepKind.POINT, stand, 0.0, "H2"),
    )
    legs = [ExportedLeg(1000.004, "Carretera 57", (), "By vehicle.")] * 2 + [
        ExportedLeg(999.992, None, (), "On.")
    ]
    walk = ExportedRoute(
        route=Route(steps, stop_labels=("12", "12A", "13")), dwellings=9, hours=2, legs={1: legs}
    )
    units = [
        ExportedBlock(last),
        ExportedBlock(house),
        ExportedBlock(stretch, Status.PARTIAL, "", 13, date(2027, 3, 1)),
    ]
    assignment = ExportedAssignment(name="North", blocks=units, walk=walk, team="Brigada 2")
    return replace(export, assignments=[assignment], unassigned=())


def test_routes_have_a_point_for_each_point_and_legs_that_add_up(mixed, write):
    steps = json.loads(write(write_routes_geojson, mixed, ".geojson").read_bytes())["features"]
    names = "kind", "block", "unit", "stop", "ride"
    assert [(each["geometry"]["type"], *map(each["properties"].get, names)) for each in steps[:3]] == [
        ("LineString", "stretch", "B7", "B7.1", "12", False),
        ("LineString", "link", None, None, None, True),
        ("Point", "point", None, "H1", "12A", False),
    ]
    assert steps[2]["geometry"] != steps[3]["geometry"]
    assert sum(leg["length_m"] for leg in steps[1]["properties"]["legs"]) == pytest.approx(3000, abs=1e-6)


def test_the_table_keeps_the_papers_order_and_found_apart_from_expected(mixed, write):
    rows = list(csv.DictReader(write(write_blocks_csv, mixed, ".csv").read_text("utf-8-sig").splitlines()))
    assert [(row["unit"], row["stop"]) for row in rows] == [("B7.1", "12"), ("H1", "12A"), ("H2", "13")]
    names = "block", "status", "dwellings", "found", "date", "team"
    assert [rows[0][name] for name in names] == ["B7", "partial", "20", "13", "2027-03-01", "Brigada 2"]
    assert not rows[1]["address"].startswith("=")


def test_the_summary_keeps_its_columns(mixed, write):
    assert write(write_summary_csv, mixed, ".csv").read_text("utf-8").splitlines()[0] == (
        "route,pollster,blocks,dwellings,laps_m,links_m,zigzag_links_m,hours"
    )


def test_the_workbook_has_them_in_words(mixed, write):
    units, _, steps = load_workbook(write(write_xlsx, mixed, ".xlsx"))
    assert {"Stretch", "Partly done", "Brigada 2", 13, datetime(2027, 3, 1)} <= set(list(units.values)[1])
    assert {"Yes", "By vehicle. By vehicle. On."} <= set(list(steps.values)[2])


def test_the_geopackage_has_a_layer_for_each_kind_of_shape(mixed, write):
    path = write(write_geopackage, mixed, ".gpkg")
    counts = {name: pyogrio.read_info(path, layer=name)["features"] for name, _ in pyogrio.list_layers(path)}
    assert counts == {"stretches": 1, "points": 2, "routes": 2, "route_points": 2, "summary": 1}


def test_the_units_geojson_has_each_units_own_shape(mixed, write):
    units = json.loads(write(write_blocks_geojson, mixed, ".geojson").read_bytes())["features"]
    assert [each["geometry"]["type"] for each in units] == ["LineString", "Point", "Point"]


@pytest.mark.parametrize("writer", [write_gpx, write_kml])
def test_phone_maps_pin_each_stop_by_its_label(mixed, write, writer):
    text = write(writer, mixed, ".xml").read_text("utf-8")
    told = "12A. Point H1", "End of 12. Stretch B7.1", "By vehicle: 3.0 km", "found: 13", "Team: Brigada 2"
    assert [each for each in told if each not in text] == []


@pytest.mark.parametrize("writer", [write_gpx, write_kml])
def test_a_route_of_one_point_goes_on_a_phone_map(mixed, write, writer):
    (north,) = mixed.assignments
    alone = replace(north, walk=replace(north.walk, route=Route(north.walk.route.steps[-1:])))
    assert "1. Point H2" in write(writer, replace(mixed, assignments=[alone]), ".xml").read_text("utf-8")
