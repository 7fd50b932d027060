"""Points, addresses and samples, from files to the project."""

import pytest
import shapely
from shapely import MultiPoint, Point

from app.operations.field.marking import mark
from app.operations.ground.dividing import divide_block
from app.operations.importing.applying import import_contents, known_of, looks_newer
from app.operations.importing.changes import list_changes
from app.operations.importing.naming import project_name
from solver.errors import InputError
from solver.town import LandmarkKind
from storage.project.records import Project, Status
from storage.readers import ReadOptions, read_files
from tests.samples import (
    AREAS,
    KEYS,
    block_rows,
    kml_text,
    placed,
    square,
    street_rows,
    told,
    write_geojson,
    write_layer,
    write_text,
)

HOUSES = {"A7": Point(10, 40), "B2": Point(140, 75), "C9": Point(140, -200)}
"""In the first block, in the second, and in none."""


def degrees(point):
    return placed(point).y, placed(point).x


def sexagesimal(angle):
    return f"{int(abs(angle))}°{int(abs(angle) * 60 % 60)}'{abs(angle) * 3600 % 60:.3f}″"


def table(heading, cells):
    return "\n".join([heading, *(f"{key};{cells(point)}" for key, point in HOUSES.items())])


POINT_FILES = {
    "a.csv": table("Folio;Latitud;Longitud", lambda p: "{};{}".format(*degrees(p)).replace(".", ",")),
    "b.csv": table("ID;Coordenadas", lambda p: "{}, {}".format(*degrees(p))),
    "c.csv": table("Clave;lat;lon", lambda p: "{} N;{} O".format(*map(sexagesimal, degrees(p)))),
    "d.kml": kml_text([({"name": key}, point) for key, point in HOUSES.items()]),
    "e.gpx": "<gpx>{}</gpx>".format(
        "".join(
            '<wpt lat="{}" lon="{}"><name>{}</name></wpt>'.format(*degrees(p), k) for k, p in HOUSES.items()
        )
    ),
}


@pytest.fixture
def blocks(tmp_path):
    return write_geojson(tmp_path / "manzanas.geojson", block_rows())


@pytest.fixture
def points(tmp_path):
    return write_text(tmp_path / "casas.csv", POINT_FILES["a.csv"])


def imported(path, project=None, options=None, **files):
    project = project or Project()
    contents = read_files(path, known=known_of(project), options=ReadOptions(**options or {}), **files)
    return import_contents(project, contents, newer=bool(project.work) and looks_newer(project, contents))


@pytest.mark.parametrize("name", POINT_FILES)
def test_points_are_stops_and_their_blocks_are_context(tmp_path, blocks, name):
    project = imported(blocks, points=write_text(tmp_path / name, POINT_FILES[name]))
    assert {key: unit.block for key, unit in project.units.items()} == {
        "A7": KEYS[0],
        "B2": KEYS[1],
        "C9": None,
    }
    assert project.units["A7"].shape.distance(project.units["B2"].shape) == pytest.approx(134.6, abs=0.2)
    assert project.members[project.work["C9"].assignment] == (KEYS[2], *HOUSES)
    assert project.work.keys() == {*KEYS[2:], *HOUSES}


def test_points_alone_are_a_project_with_the_usual_settings(points):
    project = imported(points)
    assert (project.members[1], len(project.town.blocks)) == (tuple(HOUSES), 0)
    assert project.settings == Project().settings


def test_only_the_points_or_a_sample_beside_them_can_be_asked_for(tmp_path, blocks, points):
    assert imported(blocks, options={"only_points": True}, points=points).work.keys() == HOUSES.keys()
    sample = write_text(tmp_path / "m.csv", f"CVEGEO\n{KEYS[0]}")
    assert imported(blocks, points=points, sample=sample).work.keys() == {KEYS[0], *HOUSES}


def test_points_and_blocks_may_come_one_after_the_other(blocks, points):
    assert imported(blocks, imported(points)).work.keys() == {*KEYS[2:], *HOUSES}
    assert imported(points, imported(blocks)).work.keys() == {*KEYS, *HOUSES}
    assert imported(points, imported(blocks), {"only_points": True}).work.keys() == HOUSES.keys()


def test_points_in_metres_ask_for_their_projection(tmp_path):
    text = table("Folio;X;Y", lambda p: "{:,.2f};{:,.2f}".format(*placed(p, "EPSG:32613").coords[0]))
    path = write_text(tmp_path / "utm.csv", text)
    with pytest.raises(InputError, match="--crs"):
        imported(path)
    assert imported(path, options={"crs": "EPSG:32613"}).projection.longitude == -102.58


def test_no_row_of_points_is_lost_in_silence(tmp_path, blocks):
    y, x = degrees(Point(5, 5))
    rows = [f"{n},CALLE LUNA,{n},{y + n / 1e5},{x}" for n in (1, 2, 3, 3)] + [
        f",,,{y},{x}",
        "8,,,0,0",
        "9,,,,",
    ]
    path = write_text(tmp_path / "p.csv", "\n".join(["Folio,Calle,Num ext,Lat,Lon", *rows]))
    contents = read_files(blocks, points=path)
    assert [point.key for point in contents.points] == ["1", "2", "3-1", "3-2", "P001"]
    assert contents.points[0].address == "Calle Luna 1"
    assert told(contents, "missing or impossible").rows == (7, 8)


def test_longitudes_with_no_sign_are_refused(tmp_path, blocks):
    with pytest.raises(InputError, match="minus sign"):
        imported(blocks, points=write_text(tmp_path / "p.csv", POINT_FILES["a.csv"].replace("-", "")))


def test_scattered_houses_and_the_localities_with_nothing_else_are_stops(tmp_path):
    town, hamlet, ranch = (f"32056{number:04}0099800" for number in (1, 7, 8))
    names = {town: "Villa", hamlet: "El Salto", ranch: "La Noria"}
    folder = tmp_path / "32"
    write_layer(folder / "32cd.shp", [({"CVEGEO": hamlet}, MultiPoint([(900, 0), (900, 60)]))])
    rows = [({"CVEGEO": k, "NOMGEO": name}, Point(800 * at, 9)) for at, (k, name) in enumerate(names.items())]
    write_layer(folder / "32lpr.shp", rows)
    with pytest.raises(InputError, match=r"4 scattered houses.*--scattered"):
        imported(folder)
    write_layer(folder / "32m.shp", block_rows())
    project = imported(folder, options={"scattered": True})
    localities = {key: unit.locality for key, unit in project.units.items()}
    assert localities == {f"{hamlet}-1": "El Salto", f"{hamlet}-2": "El Salto", ranch: "La Noria"}
    assert {each.name for each in project.town.landmarks if each.kind is LandmarkKind.LOCALITY} == {
        *names.values()
    }
    assert project.cartography.credits == ("Fuente: INEGI, Marco Geoestadístico",)
    counts = write_text(
        tmp_path / "iter.csv",
        "ENTIDAD,MUN,LOC,LATITUD,LONGITUD,VIVTOT\n32,056,0007,22.7,-102.5,9\n32,056,0008,22.8,-102.5,3",
    )
    assert imported(counts, project).dwellings[ranch] == 3


def test_addresses_count_the_dwellings_of_blocks_that_have_no_count(tmp_path):
    rows = block_rows()
    rows[2][0]["VIVTOT"] = 40
    kinds = {
        (5, 5): "VIVIENDA",
        (85, 40): "Vivienda con comercio",
        (9, 9): "ESCUELA",
        (140, 9): "OTRO",
        (240, 9): "VIVIENDA",
    }
    addresses = write_geojson(
        tmp_path / "d.geojson", [({"TIPODOM": k}, Point(at)) for at, k in kinds.items()]
    )
    town = imported(write_geojson(tmp_path / "m.geojson", rows), addresses=addresses).town
    assert [block.dwellings for block in town.blocks] == [2, 0, 40, None, None, None]
    assert [address.block for address in town.addresses] == [KEYS[0], KEYS[0], KEYS[2]]


def test_a_sample_is_the_only_work_and_names_its_unknown_keys(tmp_path, blocks):
    path = write_text(tmp_path / "m.csv", f"CVEGEO,Entrevistas\n{KEYS[0]},5\n{KEYS[1]},\n{KEYS[0]},2\nZ99,4")
    assert told(read_files(blocks, sample=path), "these keys: Z99").warning
    for project in (imported(blocks, sample=path), imported(None, imported(blocks), sample=path)):
        assert {key: work.interviews for key, work in project.work.items()} == {KEYS[0]: 7, KEYS[1]: None}
        assert [assignment.name for assignment in project.assignments.values()] == [AREAS[0]]
        assert imported(blocks, project).work == project.work


def test_a_later_import_keeps_units_reports_and_the_other_layers(tmp_path, blocks, points):
    streets = write_geojson(tmp_path / "calles.geojson", street_rows())
    project = imported(blocks, streets=streets, points=points, addresses=points)
    project = mark(divide_block(project, KEYS[4], 2), ["A7", f"{KEYS[4]}.1"], Status.DONE)
    rows = [*block_rows()[:5], ({"CVEGEO": KEYS[5]}, shapely.buffer(square(2, 1), -2))]
    for path in (write_geojson(tmp_path / "nuevo.geojson", rows), points, streets):
        after = imported(path, project)
        assert (after.work, after.units, after.lineage) == (project.work, project.units, project.lineage)
        assert (len(after.town.streets), len(after.town.addresses)) == (3, 2)


def test_a_newer_map_with_other_keys_keeps_the_work_of_the_same_ground(tmp_path, blocks):
    project = mark(imported(blocks), [KEYS[0]], Status.DONE)
    rows = [
        ({"CVEGEO": f"{key[:-3]}10{key[-1]}"}, shape)
        for key, (_, shape) in zip(KEYS, block_rows(), strict=True)
    ]
    after = imported(write_geojson(tmp_path / "nuevo.geojson", rows), project)
    assert len(after.work) == 6
    assert [key for key, work in after.work.items() if work.status is Status.DONE] == [f"{AREAS[0]}101"]


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("campeche/blocks (2).geojson", "Campeche"),
        ("x/32_zacatecas.zip", "Zacatecas"),
        ("Valle de Bravo/shp/15m.shp", "Valle de Bravo"),
    ],
)
def test_a_project_is_named_after_its_place(tmp_path, path, name):
    assert project_name([tmp_path / path]) == name


def counted_rows(tmp_path, project, places, *, newer=True):
    cells = ("," if x is None else "{},{}".format(*degrees(Point(x, 40))) for x in places)
    rows = (f"{number},{each}" for number, each in enumerate(cells, 1))
    path = write_text(tmp_path / "p.csv", "\n".join(["Folio,Latitud,Longitud", *rows]))
    return import_contents(project, read_files(None, points=path, known=known_of(project)), newer=newer)


@pytest.mark.parametrize(
    ("places", "newer", "done"),
    [
        ([5, 20, 40, 60], True, ["3"]),
        ([5, 20, 40, 60], False, ["3"]),
        ([40, 60], True, ["1"]),
        ([20, 60], True, []),
        ([60, 90, 20], True, []),
        ([20, 47, 60], True, ["2"]),
    ],
)
def test_reports_follow_the_place_of_points_that_are_numbered_again(tmp_path, places, newer, done):
    before = mark(counted_rows(tmp_path, Project(), [20, 40, 60]), ["2"], Status.DONE)
    after = counted_rows(tmp_path, before, places, newer=newer)
    assert [key for key, work in after.work.items() if work.status is Status.DONE] == done
    assert [work.assignment for work in after.work.values()] == [1] * len(places)
    assert "2" in [note.key for note in list_changes(before, after)]


def test_a_point_whose_coordinates_are_blank_stays_unless_the_keys_moved(tmp_path):
    before = mark(counted_rows(tmp_path, Project(), [20, 40, 60]), ["2"], Status.DONE)
    after = counted_rows(tmp_path, before, [20, None, 60])
    assert (after.work, after.units) == (before.work, before.units)
    with pytest.raises(InputError, match="numbered again, and 3 has no usable"):
        counted_rows(tmp_path, before, [5, 20, None, 60])
