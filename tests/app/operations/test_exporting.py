import csv
import json
import shutil
from dataclasses import replace

import pytest
from shapely import LineString, box

from app.languages import load_language
from app.operations.assignments import reassign
from app.operations.desk import Desk
from app.operations.exporting import FORMATS, export, write_plan_files
from app.operations.field.marking import mark
from app.operations.routing.routes import current_route
from app.operations.routing.solving import solve
from app.operations.routing.steering import add_closure, name_side
from printing.directions.stops import give_directions
from printing.directions.wording import Narrator
from solver.errors import CancelledError, InputError
from solver.progress import Progress
from solver.sides import SideName
from solver.town import Block, Street, Town
from storage.project.records import Assignment, BlockWork, Cartography, Pollster, Project, Status
from storage.projection import Projection

NORTH, SOUTH = 1, 2


def two_rows():
    """Two assignments of three blocks of 100 m, on either side of a street."""
    blocks = [
        Block(f"0{row}{column}", box(120 * column, y, 120 * column + 100, y + 100), f"0{row}", count)
        for row, y in ((NORTH, 10), (SOUTH, -110))
        for column, count in enumerate([10, None, 21])
    ]
    town = Town(blocks, streets=[Street(LineString([(-50, 0), (400, 0)]), "Calle Peña")])
    return Project(
        cartography=Cartography(Projection(-102.3, 21.9), town),
        pollsters={1: Pollster("María")},
        assignments={SOUTH: Assignment("South"), NORTH: Assignment("North", 1)},
        work={block.key: BlockWork(int(block.area)) for block in blocks},
    )


@pytest.fixture
def desk(tmp_path):
    with Desk.create(tmp_path / "town.recorrido", two_rows()) as desk:
        solve(desk)
        yield desk


def properties(path):
    return [feature["properties"] for feature in json.loads(path.read_bytes())["features"]]


def test_the_summary_counts_walking_and_interviews(desk, tmp_path):
    write_plan_files(desk, tmp_path / "out")
    north, south = csv.DictReader((tmp_path / "out" / "summary.csv").read_text(encoding="utf-8").splitlines())
    assert [(row["route"], row["pollster"]) for row in (north, south)] == [("North", "María"), ("South", "")]
    assert (north["blocks"], north["dwellings"], north["laps_m"]) == ("3", "46.5", "1200.0")
    assert float(north["hours"]) == pytest.approx(
        (1200 + float(north["links_m"])) / 4000 + 46.5 / 6, abs=1e-3
    )


def test_sides_have_their_streets_and_the_coordinators_corrections(desk, tmp_path):
    desk.apply(name_side, SideName("010", (50, 110), "Privada Sol"))
    write_plan_files(desk, tmp_path)
    (lap,) = [step for step in properties(tmp_path / "routes.geojson") if step["block"] == "010"]
    assert {side["street"] for side in lap["sides"]} == {"Calle Peña", "Privada Sol", None}
    assert sum(side["length_m"] for side in lap["sides"]) == pytest.approx(400, abs=0.05)


def test_the_same_routes_give_the_same_bytes(desk, tmp_path):
    write_plan_files(desk, tmp_path / "first")
    reordered = replace(desk.project, assignments=dict(reversed(desk.project.assignments.items())))
    Desk.create(tmp_path / "copy.recorrido", reordered).close()
    with Desk.open(tmp_path / "copy.recorrido") as copy:
        write_plan_files(copy, tmp_path / "second")
    for name in ("routes.geojson", "summary.csv"):
        assert (tmp_path / "first" / name).read_bytes() == (tmp_path / "second" / name).read_bytes()


@pytest.mark.parametrize("suffix", FORMATS)
def test_the_suffix_picks_the_format_in_any_case(desk, tmp_path, suffix):
    signatures = {".xlsx": b"xl/", ".kml": b"<kml", ".gpx": b"<gpx", ".gpkg": b"GPKG", ".csv": b"block,area"}
    path = tmp_path / f"¡año 1! (b){suffix.upper()}"
    export(desk, path)
    assert signatures.get(suffix, b"LineString") in path.read_bytes()


def test_a_route_that_is_out_of_date_is_left_out_with_a_warning(desk, tmp_path):
    desk.apply(reassign, ["021"], None)
    (warning,) = export(desk, tmp_path / "out.geojson")
    assert "1 route is out of date and was left out: South." in str(warning)
    assert {step["route"] for step in properties(tmp_path / "out.geojson")} == {"North"}


def test_an_impossible_route_is_named_with_its_cause(desk, tmp_path):
    desk.apply(add_closure, LineString(box(235, -115, 345, -5).exterior))
    solve(desk)
    (warning,) = export(desk, tmp_path / "out.kml")
    assert str(warning) == f"South has no route to export. {desk.project.solutions[SOUTH].failure}"


def test_with_no_current_route_only_the_blocks_can_go(desk, tmp_path):
    desk.apply(reassign, ["021"], NORTH)
    path = tmp_path / "out.geojson"
    with pytest.raises(InputError, match="Solve the routes first"):
        export(desk, path)
    assert not path.exists()
    assert export(desk, path, blocks_only=True) == []
    assert [(block["route"], block["order"]) for block in properties(path)].count(("North", None)) == 4


def test_one_assignment_can_go_alone_with_its_progress(desk, tmp_path):
    desk.apply(mark, ["010"], Status.DONE, "Todo bien")
    desk.apply(reassign, ["021"], None)
    export(desk, tmp_path / "out.geojson", assignments=[NORTH], blocks_only=True)
    assert [
        (block["block"], block["status"], block["note"]) for block in properties(tmp_path / "out.geojson")
    ] == [
        ("010", "done", "Todo bien"),
        ("011", "pending", None),
        ("012", "pending", None),
    ]


def test_keys_that_excel_would_change_get_a_warning_in_csv_alone(desk, tmp_path):
    assert "export .xlsx" in str(*export(desk, tmp_path / "out.csv"))
    assert export(desk, tmp_path / "out.xlsx") == []


@pytest.mark.parametrize(
    ("name", "words"), [("town.gpkg", "is a Recorrido project"), ("b.recorrido", "must end in")]
)
def test_a_project_is_never_overwritten(desk, tmp_path, name, words):
    shutil.copy(desk.path, tmp_path / name)
    with pytest.raises(InputError, match=words):
        export(desk, tmp_path / name)
    assert (tmp_path / name).read_bytes() == desk.path.read_bytes()


def test_an_empty_project_is_refused(tmp_path):
    with Desk.create(tmp_path / "empty.recorrido") as desk, pytest.raises(InputError, match="no blocks"):
        export(desk, tmp_path / "out.xlsx")


def test_cancelling_while_writing_keeps_the_old_file(desk, tmp_path):
    path = tmp_path / "out.kml"
    path.write_text("old")
    progress = Progress(lambda stage, *_: "Writing" in str(stage) and progress.cancel())
    with pytest.raises(CancelledError):
        export(desk, path, progress=progress)
    assert path.read_text() == "old"


def test_legs_add_up_to_their_links_and_have_the_words_of_the_sheets(desk, tmp_path):
    write_plan_files(desk, tmp_path, language=load_language("es"))
    links = [step for step in properties(tmp_path / "routes.geojson") if step["kind"] == "link"]
    assert all(
        sum(leg["length_m"] for leg in step["legs"]) == pytest.approx(step["length_m"]) for step in links
    )
    directions = give_directions(desk.project.town, current_route(desk.project, NORTH))
    on_paper = [
        told.text for stop in directions.stops[1:] for told in Narrator(load_language("es")).approach(stop)
    ]
    exported = [leg["text"] for step in links if step["route"] == "North" for leg in step["legs"]]
    assert exported == [text.replace("\xa0", " ") for text in on_paper] != []


def test_what_was_found_goes_beside_what_was_expected(desk, tmp_path):
    desk.apply(mark, ["010"], Status.PARTIAL, found=4)
    export(desk, tmp_path / "out.geojson", blocks_only=True)
    (block,) = [each for each in properties(tmp_path / "out.geojson") if each["block"] == "010"]
    assert (block["status"], block["dwellings"], block["found"]) == ("partial", 10, 4)
