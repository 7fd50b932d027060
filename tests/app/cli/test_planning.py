import csv
import json
import signal
from pathlib import Path

import pypdfium2
import pytest

from app.operations.desk import Desk
from app.operations.routing import solving
from app.operations.routing.routes import current_routes, outdated
from solver.route import Method, StartRule
from storage.project.backups import Reason, list_backups

OUT = Path("plan")
PROJECT = OUT / "project.recorrido"


def summary():
    with (OUT / "summary.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def laps():
    features = json.loads((OUT / "routes.geojson").read_bytes())["features"]
    return [feature["properties"] for feature in features if feature["properties"]["kind"] == "block"]


def sheets():
    return {path.stem for path in (OUT / "sheets").iterdir()}


def test_a_block_file_becomes_a_project_routes_and_sheets(run, blocks):
    ended = run("plan", blocks, "--out", OUT)
    assert (ended.status, ended.err) == (0, "")
    assert "between blocks" in ended.out
    assert "of the whole walk" in ended.out
    assert {path.name for path in OUT.iterdir()} == {PROJECT.name, "routes.geojson", "summary.csv", "sheets"}
    assert [(row["route"], row["blocks"], row["dwellings"]) for row in summary()] == [
        (area, "6", "36") for area in "EFW"
    ]
    assert sorted(lap["block"] for lap in laps()) == sorted(Desk.open(PROJECT).project.work)
    assert sheets() == {"00 For the coordinator", "E", "F", "W"}


def test_the_options_are_kept_in_the_project(run, blocks):
    how = ("--method", "TPA", "--start", "any", "--seed", 7, "--speed", 3, "--paper", "a4", "--lang", "es")
    assert (
        "Se calcularon 2 recorridos"
        in run("plan", blocks, "--out", OUT, "--only", "W,E", "--no-pdf", *how).out
    )
    settings = Desk.open(PROJECT).project.settings
    assert (settings.options.method, settings.options.start_rule) == (Method.TPA, StartRule.ANY)
    assert (settings.options.seed, settings.pace.walking_kmh) == (7, 3)
    assert (settings.paper, settings.sheet_language) == ("a4", "es")
    assert not (OUT / "sheets").exists()


def test_the_same_input_gives_the_same_bytes(run, blocks):
    for folder in ("one", "two"):
        run("plan", blocks, "--out", folder, "--no-pdf")
    assert Path("one/routes.geojson").read_bytes() == Path("two/routes.geojson").read_bytes()


@pytest.mark.parametrize(
    ("how", "names"),
    [
        (["--pollsters", "2"], ["Pollster 1", "Pollster 2"]),
        (["--pollsters", "lista.csv"], ["Ana Peña", "Beto"]),
        (["--hours", "8"], ["Pollster 1", "Pollster 2"]),
    ],
)
def test_the_blocks_can_be_shared_out(run, blocks, how, names):
    Path("lista.csv").write_text("Nombre\nAna Peña\nBeto\n", encoding="utf-8")
    assert run("plan", blocks, "--out", OUT, "--only", "W", "--only", "E", "--no-pdf", *how).status == 0
    assert [(row["pollster"], row["blocks"]) for row in summary()] == [(name, "6") for name in names]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--pollsters", "0"], "1 or more"),
        (["--pollsters", "2.5"], "whole number"),
        (["--pollsters", "19"], "number of blocks, 18"),
        (["--pollsters", "absent.csv"], "absent.csv"),
        (["--pollsters", "2", "--hours", "8"], "not both"),
        (["--hours", "nan"], "hours"),
        (["--streets", "absent.shp"], "absent.shp"),
        (["--only", "Z"], "Z"),
        (["--id-field", "clave"], "clave"),
        (["--crs", "Mars"], "Mars"),
        (["--encoding", "runes"], "runes"),
        (["--seed", 2**40], "seed"),
        (["--effort", "0"], "effort"),
        (["--speed", "-4"], "speed"),
    ],
)
def test_a_bad_option_leaves_nothing(refused, blocks, options, cause):
    assert cause in refused("plan", blocks, "--out", OUT, *options)
    assert not OUT.exists()


@pytest.mark.parametrize("data", [None, b"", b"\x00\x01\x02", b'{"type": "FeatureCollection", "feat'])
def test_a_missing_empty_or_unreadable_file_leaves_nothing(refused, data):
    if data is not None:
        Path("bad.geojson").write_bytes(data)
    assert "bad.geojson" in refused("plan", "bad.geojson", "--out", OUT)
    assert "bad.geojson" in refused("inspect", "bad.geojson")
    assert not OUT.exists()


@pytest.mark.parametrize("folder", ["taken", "taken/inside"])
def test_a_file_in_the_way_of_the_folder_is_named(refused, blocks, folder):
    Path("taken").write_text("mine")
    assert "taken" in refused("plan", blocks, "--out", folder)
    assert Path("taken").read_text() == "mine"


def test_a_plan_is_replaced_only_when_told_and_its_sheets_go_with_it(run, refused, blocks):
    run("plan", blocks, "--out", OUT, "--only", "W", "--cards", "none")
    (OUT / "sheets" / "permit.pdf").write_bytes(b"%PDF-1.4 from another program")
    before = PROJECT.read_bytes()
    assert "--overwrite" in refused("plan", blocks, "--out", OUT)
    refused("plan", blocks, "--out", OUT, "--overwrite", "--only", "Z")
    assert PROJECT.read_bytes() == before

    assert run("plan", blocks, "--out", OUT, "--only", "E", "--overwrite", "--cards", "none").status == 0
    assert sheets() == {"00 For the coordinator", "E", "permit"}
    assert [backup.reason for backup in list_backups(PROJECT)].count(Reason.REPLACEMENT) == 1


def test_ctrl_c_keeps_the_finished_routes_and_solve_goes_on(run, blocks, monkeypatch):
    store = solving.store_result

    def store_and_interrupt(desk, result):
        if not current_routes(desk.project):
            signal.raise_signal(signal.SIGINT)
        return store(desk, result)

    with monkeypatch.context() as patch:
        patch.setattr(solving, "store_result", store_and_interrupt)
        ended = run("plan", blocks, "--out", OUT)
    assert ended.status == 130
    assert "keeps what was finished" in ended.err
    assert [path.name for path in OUT.iterdir()] == [PROJECT.name]
    assert current_routes(Desk.open(PROJECT).project)
    assert run("solve", OUT).status == 0
    assert not outdated(Desk.open(PROJECT).project)


def test_inspecting_reports_and_stores_nothing(run, blocks):
    ended = run("inspect", blocks)
    assert ended.status == 0
    assert "18 blocks, 3 areas, 108 dwellings" in ended.out
    assert not list(Path().iterdir())


def test_the_demo_is_written_and_says_that_it_is_made_up(run):
    ended = run("demo", "--out", OUT, "--cards", "none")
    assert ended.status == 0
    assert "made up" in ended.out
    assert str(OUT / "sheets") in ended.out
    assert all(side["street"] for side in laps()[0]["sides"])
    first_page = pypdfium2.PdfDocument((OUT / "sheets" / "Ana Muñoz.pdf").read_bytes())[0]
    assert "made up" in first_page.get_textpage().get_text_bounded()


def test_a_real_town_is_planned_whole(run, real_data):
    town = real_data / "bench" / "tetela-del-volcan"
    tables = ("--streets", town / "streets.geojson", "--dwellings", town / "dwellings.csv")
    assert run("plan", town / "blocks.geojson", *tables, "--out", OUT, "--no-pdf").status == 0
    assert len({lap["block"] for lap in laps()}) == 103


def test_a_division_stands_and_a_roster_beside_it_only_names_its_pollsters(run, refused, blocks):
    Path("equipo.csv").write_text("Código,Nombre\nE1,Ana\nE2,Luis", encoding="utf-8")
    Path("reparto.csv").write_text("Zona,Encuestador\nW,E1\nF,E1\nE,E2")
    plan = ("plan", blocks, "--out", OUT, "--no-pdf", "--division", "reparto.csv")
    assert "--division shares" in refused(*plan, "--pollsters", 2)
    assert run(*plan, "--pollsters", "equipo.csv").status == 0
    project = Desk.open(OUT / "project.recorrido").project
    sizes = {each.name: len(project.members[number]) for number, each in project.assignments.items()}
    assert sizes == {"Ana": 12, "Luis": 6}
