"""What stops a walker, and what lets one through."""

import pytest
import shapely
from shapely import LineString, Point

from solver.town import BarrierKind, LandmarkKind
from storage.readers import read_files
from tests.samples import block_rows, placed, square, write_geojson, write_text

RESTRICTION = "Restricción de Paso a Peatones y/o Automóvil"
ACROSS = LineString([(90, -40), (90, 140)])


def kinds(contents):
    layers = ("barriers", "crossings", "roads", "landmarks")
    return [getattr(each, "kind", layer) for layer in layers for each in getattr(contents, layer)]


@pytest.mark.parametrize(
    ("row", "shape", "found"),
    [
        ((RESTRICTION, "Barda", "No Aplica", "Barda"), ACROSS, [BarrierKind.RESTRICTION]),
        ((RESTRICTION, "Guarnición", "No Aplica", "Ninguno"), ACROSS, []),
        (("Via Férrea", "Vía Doble", "En Operación", "Línea B del Metro"), ACROSS, []),
        (("Via Férrea", "Vía Sencilla", "En Operación", "Ninguno"), ACROSS, [BarrierKind.RAILWAY]),
        (("Via Férrea", "Vía Sencilla", "Fuera de Uso", "Ninguno"), ACROSS, []),
        (("Corriente de Agua", "Arroyo", "Intermitente", "Ninguno"), ACROSS, []),
        (("Corriente de Agua", "Río", "Intermitente", "Ninguno"), ACROSS, [BarrierKind.RIVER]),
        (("Canal", "No Aplica", "Fuera de Uso", "Ninguno"), ACROSS, [BarrierKind.RIVER]),
        (("Puente", "Peatonal", "En Operación", "Ninguno"), ACROSS, ["crossings"]),
        (("Puente", "Peatonal", "En Construcción", "Ninguno"), ACROSS, []),
        (("Puente", "Ferroviario", "En Operación", "Ninguno"), ACROSS, []),
        (("Paso a Desnivel", "No Aplica", "No Aplica", "Ninguno"), ACROSS, ["crossings"]),
        (("Carretera", "No Aplica", "En Operación", "Ninguno"), ACROSS, ["roads"]),
        (("Centro Comercial", "No Aplica", "En Operación", "Plaza Sol"), Point(9, 9), [LandmarkKind.OTHER]),
        (("Centro de Asistencia Médica", "Hospital", "Fuera de Uso", "Civil"), Point(9, 9), []),
    ],
)
def test_a_service_is_taken_for_what_its_type_and_condition_say(tmp_path, row, shape, found):
    write_geojson(tmp_path / "manzanas.geojson", block_rows())
    properties = dict(zip(("GEOGRAFICO", "TIPO", "CONDICION", "NOMSERV"), row, strict=True))
    write_geojson(tmp_path / "s.geojson", [(properties, shape)])
    assert kinds(read_files(tmp_path)) == found


def osm(path, tags, gate=None):
    """Two blocks' streets, and between them a way with the tags and a node in its middle."""
    ways = [(square(0), {"highway": "residential"}), (square(1), {"highway": "residential"})]
    ways.append((LineString([(90, -40), (90, 40), (90, 140)]), tags))

    def written(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    body = ""
    for way, (shape, own) in enumerate(ways):
        spots = shapely.get_coordinates(placed(shape))
        for at, (x, y) in enumerate(spots):
            inside = written(gate) if gate and (way, at) == (2, 1) else ""
            body += f'<node id="{way}{at}" lon="{x}" lat="{y}">{inside}</node>'
        nodes = "".join(f'<nd ref="{way}{at}"/>' for at in range(len(spots)))
        body += f'<way id="{way}">{nodes}{written(own)}</way>'
    return read_files(write_text(path / "a.osm", f"<osm>{body}</osm>"))


@pytest.mark.parametrize(
    ("tags", "found", "streets"),
    [
        ({"barrier": "fence"}, [BarrierKind.RESTRICTION], 2),
        ({"barrier": "kerb"}, [], 2),
        ({"barrier": "jersey_barrier"}, [BarrierKind.RESTRICTION], 2),
        ({"railway": "subway", "name": "Metro Línea A"}, [BarrierKind.RAILWAY], 2),
        ({"railway": "subway", "tunnel": "yes"}, [], 2),
        ({"railway": "subway", "layer": "1"}, [], 2),
        ({"natural": "water"}, [BarrierKind.RIVER], 2),
        ({"natural": "water", "intermittent": "yes"}, [], 2),
        ({"highway": "motorway"}, [BarrierKind.RESTRICTION, "roads"], 2),
        ({"highway": "primary", "foot": "no"}, [BarrierKind.RESTRICTION, "roads"], 2),
        ({"highway": "primary", "foot": "no", "sidewalk": "separate"}, [], 3),
        ({"highway": "trunk", "foot": "no", "bridge": "yes"}, ["roads"], 2),
        ({"highway": "service", "access": "no"}, ["roads"], 2),
        ({"highway": "service", "access": "no", "foot": "yes"}, [], 3),
        ({"highway": "residential", "access": "private"}, [], 3),
        ({"highway": "steps", "tunnel": "yes"}, ["crossings"], 2),
        ({"highway": "footway", "tunnel": "yes", "access": "private"}, [], 2),
    ],
)
def test_an_openstreetmap_way_stops_a_walker_or_lets_one_through(tmp_path, tags, found, streets):
    contents = osm(tmp_path, tags)
    assert (kinds(contents), len(contents.streets)) == (found, streets)
    assert contents.credits == ("© OpenStreetMap contributors, ODbL",)


@pytest.mark.parametrize(
    ("gate", "opens"), [({"barrier": "gate"}, 1), ({"barrier": "gate", "access": "no"}, 0)]
)
def test_a_gate_opens_its_wall_unless_it_is_closed(tmp_path, gate, opens):
    assert len(osm(tmp_path, {"barrier": "wall"}, gate).crossings) == opens


def test_monterrey_has_its_bridges_and_no_kerb_or_metro_for_a_wall(real_data):
    contents = read_files(real_data / "towns/19_monterrey_galeana.zip")
    assert (len(contents.crossings), len(contents.roads)) == (217 + 102 + 22, 1507)
    assert not {barrier.name for barrier in contents.barriers} & {"Guarnición", "Línea Uno del Metro"}
    assert contents.scattered == 462 + 366
