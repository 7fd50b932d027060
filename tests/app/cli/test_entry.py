import os
import subprocess
import sys

import pytest

import app.window
from app.cli import console
from app.cli.console import Console
from solver.messages import ENGLISH, msg

COMMANDS = ["demo", "plan", "inspect", "assign", "mark", "solve", "print", "export", "status", "restore"]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_follows_the_language(run, command, monkeypatch):
    assert f"\n  {command} " in run("--help").out
    assert run(command, "--help").out.startswith(f"Usage: recorrido {command} ")
    monkeypatch.setenv("LANGUAGE", "es_MX")
    assert "Muestra esta ayuda" in run(command, "-h").out
    assert "Show this help" in run(command, "-h", "--lang=en").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["plna"], "Did you mean “plan”?"),
        (["print"], "PROJECT is missing"),
        (["plan", "a.shp"], "--out is missing"),
        (["plan", "a.shp", "--out"], "--out lacks its value"),
        (["plan", "a.shp", "--out", "b", "--metod", "tpa"], "Did you mean --method?"),
        (["plan", "a.shp", "--out", "b", "--seed", "x"], "--seed must be a whole number"),
        (["plan", "my", "blocks.shp", "--out", "b"], "in quotes"),
        (["print", "--lang", "es"], "Falta PROJECT"),
        (["demo", "--lang", "fr"], "es, en"),
        (["demo", "--seed", "0"], "only with --out"),
        (["plan", "", "--out", "b"], "is empty"),
        (["solve", "x" * 300], "cannot be"),
        (["absent.recorrido"], "cannot be found"),
    ],
)
def test_a_command_that_is_typed_wrong_gets_one_sentence(refused, words, message):
    assert message in refused(*words)


def test_the_window_is_opened_empty_on_a_project_or_on_the_demo(run, project, monkeypatch):
    opened = []
    monkeypatch.setattr(app.window, "run", lambda *arguments: opened.append(arguments) or 0)
    assert [run(*words).status for words in ([], [project], ["demo", "--lang", "es"])] == [0, 0, 0]
    assert opened == [(None, False, None), (project, False, None), (None, True, "es")]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a screen")
def test_with_no_screen_the_window_is_refused(refused, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert "needs a screen" in refused()


def test_help_loads_no_heavy_library():
    code = "import sys; from app.cli import main; main(['plan', '-h']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"PySide6", "numba", "sqlalchemy", "pyogrio"}.intersection(loaded)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(monkeypatch):
    screen, terminal = os.openpty()
    with os.fdopen(screen, "rb", buffering=0) as shown, os.fdopen(terminal, "w", encoding="utf-8") as stream:
        monkeypatch.setattr(sys, "stderr", stream)
        with Console(ENGLISH).progress() as progress:
            progress.report(msg("Solving routes"), 0, 4)
            assert b"Solving routes   0% |" in shown.read(4096)


def test_a_log_gets_lines_and_no_control_characters(capsys, monkeypatch):
    monkeypatch.setattr(console, "LOG_EVERY_S", 0)
    with Console(ENGLISH).progress() as progress:
        progress.report(msg("Reading {file}", file="a\x1b[2Jb"), 1, 4)
    assert capsys.readouterr().err == "Reading a [2Jb 1/4\n"
