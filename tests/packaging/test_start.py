"""Pip and apt need a network, so these tests record the commands instead of running them."""

import shutil
import subprocess
import sys
import sysconfig

import debian
import environment
import pytest
import start


@pytest.fixture
def commands(monkeypatch):
    """Each command that was started, as one text. Those with a word of `failing` fail."""

    class Commands(list):
        failing = ()

    def call(command, **_):
        started.append(" ".join(map(str, command)))
        return int(any(word in started[-1] for word in started.failing))

    started = Commands()
    monkeypatch.setattr(subprocess, "call", call)
    return started


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    def create():
        shutil.rmtree(environment.VENV, ignore_errors=True)
        environment.VENV.mkdir()
        environment.PYTHON.touch()

    for name in ("PYPROJECT", "CONSTRAINTS"):
        monkeypatch.setattr(environment, name, shutil.copy(getattr(environment, name), tmp_path / name))
    for name, path in {"ROOT": ".", "DIST": "dist", "VENV": ".venv", "PYTHON": ".venv/python"}.items():
        monkeypatch.setattr(environment, name, tmp_path / path)
    monkeypatch.setattr(environment, "_create_venv", create)
    monkeypatch.setattr(environment, "_has_pip", environment.PYTHON.exists)
    monkeypatch.setattr(debian, "missing_packages", lambda with_qt: [])
    return tmp_path


def test_a_second_start_installs_nothing(checkout, commands):
    environment.install(["test"])
    assert commands[-1].endswith("--editable .[test]")
    assert all(f"--constraint {environment.CONSTRAINTS}" in command for command in commands)
    commands.clear()
    environment.install()
    assert not commands


def test_new_pins_are_installed_and_the_extras_kept(checkout, commands):
    environment.install(["test"])
    commands.clear()
    environment.CONSTRAINTS.write_text("numpy==3")
    environment.install()
    assert commands[-1].endswith(".[test]")


def test_an_environment_from_another_folder_is_made_anew(checkout, commands, monkeypatch):
    environment.install()
    (environment.VENV / "stale").touch()
    monkeypatch.setattr(environment, "ROOT", checkout / "moved")
    environment.install()
    assert not (environment.VENV / "stale").exists()


def test_python_starts_in_a_checkout_whose_path_the_code_page_cannot_read(checkout, commands, monkeypatch):
    root = checkout / "José Álvarez"
    site = root / ".venv" / "Lib" / "site-packages"
    site.mkdir(parents=True)
    (site / "_editable_impl_recorrido.pth").write_text(str(root), encoding="utf-8")
    (root / "ours.py").touch()
    monkeypatch.setattr(environment, "ROOT", root)
    monkeypatch.setattr(environment, "VENV", root / ".venv")
    monkeypatch.setattr(environment, "_has_pip", lambda: True)
    environment.install()
    assert next(site.iterdir()).read_bytes().isascii()
    trial = "import site, sys; site.addsitedir(sys.argv[1]); import ours"
    subprocess.run([sys.executable, "-c", trial, site], check=True)


def test_a_failed_install_says_so_in_both_languages_and_is_tried_again(checkout, commands, capsys):
    commands.failing = ["--editable"]
    for _ in range(2):
        with pytest.raises(SystemExit, match="2"):
            environment.run(environment.install)
        said = capsys.readouterr().err
        assert "No se pudieron instalar" in said
        assert "could not be installed" in said


def test_gathered_wheels_are_used_with_no_index(checkout, commands):
    wheels = environment.wheel_folder(sysconfig.get_platform(), environment.PYTHON_VERSION)
    wheels.mkdir(parents=True)
    environment.install()
    assert [f"--no-index --find-links {wheels}" in command for command in commands] == [True, True]


def test_a_python_newer_than_the_pins_falls_back_to_the_latest_libraries(checkout, commands, monkeypatch):
    monkeypatch.setattr(environment, "NEWEST_PINNED_PYTHON", (3, 0))
    commands.failing = ["--constraint"]
    environment.install()
    assert commands[-1].endswith("--only-binary=:all: --no-build-isolation --editable .")


@pytest.mark.parametrize(
    ("arguments", "ending"),
    [([], " demo"), (["solve", "a.recorrido"], " solve a.recorrido"), (["test", "-x"], "-m pytest -x")],
)
def test_arguments_reach_their_program(checkout, commands, monkeypatch, arguments, ending):
    monkeypatch.setenv("DISPLAY", ":1")
    assert start.main(arguments) == 0
    assert commands[-1].endswith(ending)


def test_a_failure_of_the_tests_is_the_exit_status(checkout, commands):
    commands.failing = ["-m pytest"]
    assert start.main(["test"]) == 1


def test_with_a_screen_that_does_not_open_the_demo_is_printed(checkout, commands, monkeypatch, capsys):
    monkeypatch.setenv("DISPLAY", ":1")
    commands.failing = ["QApplication"]
    assert start.main([]) == 0
    assert f"demo --out {start.DEMO_FOLDER}" in commands[-1]
    assert f"The PDFs are in {start.DEMO_FOLDER / 'sheets'}" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system packages")
@pytest.mark.parametrize("apt_fails", [False, True])
def test_missing_libraries_are_installed_or_else_named(commands, monkeypatch, capsys, tmp_path, apt_fails):
    monkeypatch.setattr(debian, "QT_LIBRARIES", {"libc.so.6": "libc6", "libabsent.so.0": "libabsent0"})
    monkeypatch.setattr(debian, "FONTS", tmp_path)
    monkeypatch.setattr(shutil, "which", lambda name: name)
    commands.failing = ["apt-get"] if apt_fails else []
    debian.install_missing(with_qt=True)
    assert commands[-1].endswith(" libabsent0 fonts-dejavu-core")
    assert "libc6" not in commands[-1]
    assert ("Ask an administrator" in capsys.readouterr().err) == apt_fails
