"""A project that a release saved in mid-operation goes on as it was."""

import json
import shutil
from datetime import date
from pathlib import Path

import pytest
from shapely import Point

from app.operations.desk import Desk
from app.operations.field.marking import mark
from app.operations.ground.accounts import done_already
from app.operations.printing.printed import sheet_state
from app.operations.routing.routes import current_route, route_state
from app.operations.routing.solving import solve
from app.operations.summary import summarise
from storage.project.records import Status

FIXTURES = Path(__file__).parent / "formats"


def facts_of(desk):
    """In the shape of the .json beside each file, which the release that saved the file wrote."""
    project = desk.project
    summary = summarise(project)
    routes = {number: current_route(project, number) for number in project.assignments}
    return {
        "blocks": len(project.town.blocks),
        "streets": len(project.town.streets),
        "closures": [closure.name for closure in project.closures.values()],
        "history": len(desk.history()),
        "statuses": {
            key: [work.status, work.note]
            for key, work in project.work.items()
            if work.status != Status.PENDING
        },
        "assignments": {
            project.assignments[number].name: {
                "pollster": project.pollster_name(number),
                "route": route_state(project, number),
                "sheets": sheet_state(project, number),
                "version": project.solutions[number].version,
                "first_number": route.first_number,
                "order": " ".join(route.order),
                "links_m": round(route.links_m, 2),
                "hours": round(summary.assignments[number].left.hours, 2),
            }
            for number, route in routes.items()
        },
    }


@pytest.mark.parametrize("expected", sorted(FIXTURES.glob("*-in-the-field.json")), ids=lambda path: path.stem)
def test_it_opens_with_its_routes_current_and_its_sheets_up_to_date(expected, tmp_path):
    path = shutil.copyfile(expected.with_suffix(".recorrido"), tmp_path / "old.recorrido")
    for _ in ("migrating", "migrated"):
        desk = Desk.open(path)
        assert facts_of(desk) == json.loads(expected.read_text("utf-8"))
        assert solve(desk).solved == []


RECORD = json.loads((FIXTURES / "release-2680f66-record.json").read_text("utf-8"))


@pytest.fixture
def released(tmp_path):
    """It has slips, sides left, a divided block, a sample, reports taken back and a pollster who left."""
    return Desk.open(shutil.copyfile(FIXTURES / "release-2680f66-in-the-field.recorrido", tmp_path / "old"))


def test_its_reports_its_paper_and_its_sample_are_whole(released):
    project = released.project
    reports = {
        id_: [each.unit, str(each.day), each.status, each.found, each.taken_back]
        for id_, each in project.reports.items()
    }
    assert reports == RECORD["reports"]
    assert {each.id for each in project.reports.values()} == RECORD["reports"].keys()
    found = {key: report.found for key in project.work if (report := project.report_on(key)) and report.found}
    assert found == RECORD["found"]
    assert {key: work.interviews for key, work in project.work.items() if work.interviews} == RECORD[
        "interviews"
    ]
    assert [
        [each.pollster_name, each.version, each.slips, " ".join(stop.label for stop in each.stops)]
        for each in project.packets.values()
    ] == RECORD["packets"]


def test_its_sides_left_become_the_ground_that_their_sheets_meant(released):
    project = released.project
    for key, middles in RECORD["sides_left"].items():
        left = done_already(project, key).left
        assert [left.distance(Point(middle)) < 0.01 for middle in middles] == [True, True]
        assert left.length == pytest.approx(project.report_on(key).share_left * project.laps_m[key], abs=1)


def test_the_paper_and_the_work_of_someone_who_left_are_not_the_next_pollsters(released):
    project = released.project
    names = [project.person(each.pollster).name for each in project.packets.values()]
    assert names == [name for name, *_ in RECORD["packets"]]
    assert project.person(project.report_on("990010001005A007").pollster).name == "Elena Vázquez"


def test_its_sheets_come_back_by_key_to_whoever_held_them_that_day(released):
    moved = "9900100010012013"
    for day, name in ((2, "Ana Muñoz"), (5, "Bruno Ortega")):
        project = mark(released.project, [moved], Status.DONE, day=date(2026, 3, day))
        report = project.report_on(moved)
        assert (project.person(report.pollster).name, report.guessed) == (name, False)
