"""The commands that work on a project that exists."""

import csv
import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pypdfium2
import pytest
from shapely import box

from app.operations.desk import Desk
from app.operations.exporting import FORMATS
from app.operations.routing.routes import current_route, outdated
from app.operations.routing.steering import add_closure
from printing.drawing.paper import Paper
from storage.project.records import Status
from tests.projects import EAST, FAR, WEST


def stored(path):
    return Desk.open(path).project


def pdfs(folder):
    return {path.stem for path in Path(folder).glob("*.pdf")}


@pytest.mark.parametrize("name", ["East", "east", "Beto"])
def test_blocks_move_and_only_their_routes_are_solved_again(run, project, name):
    far = current_route(stored(project), FAR)
    assert "2 routes are out of date" in run("assign", project, "--to", name, "W03", "w06").out
    assert {"W03", "W06"} < set(stored(project).members[EAST])
    assert "2 routes were solved" in run("solve", project).out
    assert current_route(stored(project), FAR) == far
    assert "No new route" in run("solve", project).out


def test_blocks_can_go_to_a_new_assignment_or_to_none(run, project):
    run("assign", project, "--to", "Norte 2", "--new", "W01")
    run("assign", project, "--unassign", "W02")
    after = stored(project)
    assert after.assignments[after.work["W01"].assignment].name == "Norte 2"
    assert after.members[None] == ("W02",)
    assert "1 block is in no assignment" in run("solve", project).err


def test_progress_is_marked_and_shows_in_the_status_and_the_history(run, project):
    first, second, third, *_ = current_route(stored(project), WEST).order
    run("mark", project, "done", second, "--up-to")
    run("mark", project, "revisit", third, "--note", "Hay perro")
    statuses = [stored(project).work[key].status for key in (first, second, third)]
    assert statuses == [Status.DONE, Status.DONE, Status.REVISIT]
    assert run("status", project).out.splitlines()[1].split()[:4] == ["West", "Ana", "6", "2"]
    assert run("history", project, "--last", 1).out.endswith(f"{third}: Pending → To revisit  Hay perro\n")


@pytest.mark.skipif(sys.platform == "win32", reason="its arguments are always Unicode")
def test_a_terminal_in_latin_1_is_understood(run, project):
    run("mark", project, "revisit", "W01", "--note", os.fsdecode("Peña".encode("latin-1")))
    assert stored(project).work["W01"].note == "Peña"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["assign", "--to", "East", "W01", "Z99"], "Z99"),
        (["assign", "--to", "East", "X01"], "not among those to be visited"),
        (["assign", "--to", "Nadie", "W01"], "--new"),
        (["assign", "W01"], "--to"),
        (["mark", "done", "W01", "Z99"], "Z99"),
        (["mark", "finished", "W01"], "done, partial, pending, revisit"),
        (["mark", "pending", "W01", "--up-to"], "does not go with pending"),
        (["solve", "--effort", "-1"], "effort"),
        (["print", "--out", "sheets", "--for", "Nadie"], "Nadie"),
        (["export", "routes.dxf"], ".geojson"),
        (["export", "absent/routes.kml"], "cannot be found"),
    ],
)
def test_a_bad_command_changes_nothing(refused, project, words, cause):
    before = project.read_bytes()
    assert cause in refused(words[0], project, *words[1:])
    assert project.read_bytes() == before
    assert not list(Path().iterdir())


def test_an_impossible_route_is_named_and_does_not_stop_the_others(run, project):
    Desk.open(project).apply(add_closure, box(2990, -10, 3090, 90).exterior)
    run("assign", project, "--to", "East", "W03")
    ended = run("solve", project)
    assert ended.status == 1
    assert "“Far” has no route" in ended.err
    assert "F01" in ended.err
    assert not outdated(stored(project))
    assert run("print", project, "--out", "sheets", "--cards", "none").status == 1
    assert pdfs("sheets") == {"00 For the coordinator", "Ana", "Beto"}


def test_what_changed_is_solved_and_printed_alone(run, project):
    run("print", project, "--out", "monday", "--cards", "none")
    assert "No sheet has changed" in run("print", project, "--out", "tuesday", "--changed").out
    assert not Path("tuesday").exists()
    run("assign", project, "--to", "East", "W03")
    assert run("print", project, "--out", "tuesday", "--changed", "--cards", "none").status == 0
    assert pdfs("tuesday") == {"00 For the coordinator", "Ana", "Beto"}


def test_one_pollsters_sheets_come_in_the_language_and_on_the_paper_asked(run, project):
    run("print", project, "--out", ".", "--for", "A-1", "--one-file", "--paper", "a4", "--lang", "es")
    page = pypdfium2.PdfDocument(Path("Hojas de recorrido.pdf").read_bytes())[0]
    assert sorted(page.get_size()) == pytest.approx(Paper.A4.size, abs=0.1)
    assert "Ana" in page.get_textpage().get_text_bounded()
    assert set(stored(project).printed) == {WEST}


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_format_is_exported(run, project, suffix):
    assert run("export", project, f"año{suffix.upper()}").status == 0
    assert Path(f"año{suffix.upper()}").stat().st_size > 500


def test_an_export_can_be_of_one_pollster_and_warns_of_a_stale_route(run, project):
    run("assign", project, "--to", "East", "W03")
    assert "out of date" in run("export", project, "beto.csv", "--for", "Beto").err
    with Path("beto.csv").open(encoding="utf-8-sig") as file:
        assert [row["pollster"] for row in csv.DictReader(file)] == ["Beto"] * 7


COMMANDS = [
    ["assign", "--to", "East", "W01"],
    ["mark", "done", "W01"],
    ["solve"],
    ["print", "--out", "sheets"],
    ["export", "routes.kml"],
]


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_what_is_no_project_of_ours_is_named_and_left_untouched(refused, project, words):
    with closing(sqlite3.connect(project)) as connection:
        connection.execute("PRAGMA user_version = 999")
    Path("letter.txt").write_text("Estimada colega")
    for path, cause in {project: "newer release", Path("letter.txt"): "not a Recorrido project"}.items():
        before = path.read_bytes()
        assert cause in refused(words[0], path, *words[1:])
        assert path.read_bytes() == before
    assert "cannot be found" in refused(words[0], "absent.recorrido", *words[1:])
    assert [path.name for path in Path().iterdir()] == ["letter.txt"]


def test_a_damaged_project_is_brought_back_from_its_backup(run, refused, project):
    run("mark", project, "done", "W01")
    run("mark", project, "done", "W02")
    project.write_bytes(project.read_bytes()[:9000])
    assert "recorrido restore" in refused("solve", project)
    assert "On opening" in run("restore", project).out
    assert "no backup 9" in refused("restore", project, "--backup", 9)
    assert run("restore", project, "--backup", 1).status == 0
    assert stored(project).work["W01"].status is Status.DONE


def test_a_project_in_a_window_can_be_changed_but_not_replaced(run, refused, project):
    with Desk.open(project, exclusive=True) as window:
        assert run("mark", project, "done", "W01").status == 0
        assert window.changed_elsewhere()
        assert "already open" in refused("restore", project, "--backup", 1)


def test_keys_may_have_commas_between_them(run, project):
    assert "3 blocks were changed" in run("mark", project, "done", "W01,W02,", "W03").out


def test_half_a_name_moves_nothing_and_gets_the_whole_one(refused, project):
    assert "Write “Beto”" in refused("assign", project, "--to", "bet", "W01")


def test_a_wrong_status_is_answered_in_spanish_alone(refused, project):
    message = refused("mark", project, "hecha", "W01", "--lang", "es")
    assert message == "Escriba uno de estos valores después del proyecto: done, partial, pending, revisit."
