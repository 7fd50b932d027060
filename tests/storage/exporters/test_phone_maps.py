from dataclasses import replace

import pyogrio
import pytest
import shapely
from defusedxml import ElementTree
from pyproj import Geod

from storage.exporters.phone_maps import write_gpx, write_kml

PINS = ["1. Block 002", "Caution: this link crosses open ground", "2. Block 001"]


def read(path, layer):
    """Each feature's name and shape, as GDAL sees them."""
    meta, _, shapes, values = pyogrio.raw.read(path, layer=layer)
    names = values[[field.lower() for field in meta["fields"]].index("name")]
    return dict(zip(names, shapely.from_wkb(shapes), strict=True))


def metres(line):
    return Geod(ellps="WGS84").geometry_length(line)


def test_gpx_has_one_track_for_a_route_and_a_pin_for_each_block(export, write):
    path = write(write_gpx, export, ".gpx")
    (track,) = read(path, "tracks")["María Ñúñez · 012E3"].geoms
    pins = read(path, "waypoints")
    assert metres(track) == pytest.approx(1000, abs=0.01)
    assert list(pins) == [*PINS, "Block 003", "Block 001"]
    assert pins[PINS[0]].coords[0] == track.coords[0]


def test_kml_has_a_folder_for_each_assignment(export, write):
    path = write(write_kml, export, ".kml")
    folder = read(path, "María Ñúñez · 012E3")
    assert list(folder) == ["María Ñúñez · 012E3", *PINS, "012E3001", "012E3002", "012E3003"]
    assert metres(folder["María Ñúñez · 012E3"]) == pytest.approx(1000, abs=0.01)
    in_parts = read(path, "Unassigned blocks")["0100100010229001"]
    assert [len(part.interiors) for part in in_parts.geoms] == [1, 0]


def test_a_note_in_kml_is_not_shown_as_html(export, write):
    description = ElementTree.parse(write(write_kml, export, ".kml")).findtext(".//{*}description")
    assert description.split("<br>")[-2:] == ["Streets: Calle Niños Héroes", "Note: Perro &lt;b&gt;bravo"]


@pytest.mark.parametrize("writer", [write_gpx, write_kml])
def test_markup_and_control_characters_in_a_name_stay_text(with_pollster, write, writer):
    tree = ElementTree.parse(write(writer, with_pollster("<b>A&B\x01]]>"), ".xml"))
    assert "<b>A&B ]]> · 012E3" in [name.text for name in tree.iterfind(".//{*}name")]


@pytest.mark.parametrize("writer", [write_gpx, write_kml])
def test_an_assignment_with_no_blocks_is_no_error(export, write, writer):
    empty = replace(export.assignments[0], blocks=[], walk=None)
    tree = ElementTree.parse(write(writer, replace(export, assignments=[empty], unassigned=[]), ".xml"))
    assert tree.findtext(".//{*}name") == "Peña & Río"
