"""The project's own Python environment, .venv. Only the standard library is used: it runs before pip has."""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
import sys
import sysconfig
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NoReturn

PACKAGING = Path(__file__).resolve().parent
ROOT = PACKAGING.parent
DIST = ROOT / "dist"
CONSTRAINTS = PACKAGING / "constraints.txt"
PYPROJECT = ROOT / "pyproject.toml"
VENV = ROOT / ".venv"

BUILD_TOOLS = ("hatchling", "editables")
NEWEST_PINNED_PYTHON = (3, 14)
PYTHON_VERSION = f"{sys.version_info.major}.{sys.version_info.minor}"


class SetupError(Exception):
    """Takes its message in Spanish and in English."""


def say(spanish: str, english: str) -> None:
    """In both languages, because the catalogues cannot be read until the set-up is done."""
    print(spanish, english, sep="\n", file=sys.stderr, flush=True)


def run(main: Callable[[], int | None]) -> NoReturn:
    try:
        sys.exit(main())
    except SetupError as error:
        say(*error.args)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


def project_version() -> str:
    import tomllib  # Here, as a Python that lacks it must get as far as being told that it is too old.

    return tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]["version"]


def script(name: str) -> Path:
    return VENV / "Scripts" / f"{name}.exe" if sys.platform == "win32" else VENV / "bin" / name


PYTHON = script("python")


def wheel_folder(platform: str, python_version: str) -> Path:
    return DIST / "wheels" / f"{platform}-{python_version}"


def install(extras: Iterable[str] = ()) -> None:
    """Installs the project with these extras. When they are there already, it starts no process."""
    record = VENV / "recorrido.json"
    wanted = {
        "made_for": f"{ROOT} {sys.base_prefix} {sys.version}",
        "versions": hashlib.sha256(PYPROJECT.read_bytes() + CONSTRAINTS.read_bytes()).hexdigest(),
    }
    try:
        found = json.loads(record.read_bytes())
    except (OSError, ValueError):
        found = {}
    all_extras = sorted({*extras, *found.get("extras", [])})
    if found == {**wanted, "extras": all_extras} and PYTHON.exists():
        return

    say(
        f"Instalando Recorrido en {VENV}. La primera vez tarda unos minutos.",
        f"Installing Recorrido in {VENV}. The first time takes a few minutes.",
    )
    try:
        # An environment that was copied from another folder or machine still points there.
        if (found and found["made_for"] != wanted["made_for"]) or not _has_pip():
            _create_venv()
        _install_project(all_extras)
        _shorten_path_files()
        record.write_text(json.dumps({**wanted, "extras": all_extras}), encoding="utf-8")
    except (OSError, subprocess.CalledProcessError) as error:
        raise SetupError(
            f"No se pudo crear {VENV}. Copie el proyecto a una carpeta en la que pueda escribir. ({error})",
            f"{VENV} could not be created. Copy the project to a folder that you can write in. ({error})",
        ) from error


def _create_venv() -> None:
    subprocess.run([sys.executable, "-m", "venv", "--clear", VENV], check=True)


def _shorten_path_files() -> None:
    """Names the checkout by a relative path, which is all ASCII.

    Pip writes a .pth file in UTF-8. Before 3.12.4 Python reads it in Windows' code page, and would not start
    under a folder such as “José Álvarez”.
    """
    for pattern in ("Lib/site-packages/*recorrido*.pth", "lib/*/site-packages/*recorrido*.pth"):
        for path in VENV.glob(pattern):
            path.write_text(os.path.relpath(ROOT, path.parent) + "\n", encoding="ascii")


def _has_pip() -> bool:
    return (
        PYTHON.exists() and subprocess.run([PYTHON, "-c", "import pip"], capture_output=True).returncode == 0
    )


def _install_project(extras: list[str]) -> None:
    project = f".[{','.join(extras)}]" if extras else "."
    options = ["--only-binary=:all:"]
    wheels = wheel_folder(sysconfig.get_platform(), PYTHON_VERSION)
    if wheels.is_dir():
        options += ["--no-index", "--find-links", str(wheels)]

    def attempt(*options: str) -> bool:
        # Pip ignores constraints in an isolated build, so the build tools are installed like the rest.
        return _pip_install(*options, *BUILD_TOOLS) and _pip_install(
            *options, "--no-build-isolation", "--editable", project
        )

    if attempt(*options, "--constraint", str(CONSTRAINTS)):
        return
    if sys.version_info[:2] > NEWEST_PINNED_PYTHON:
        say(
            "Este Python es más nuevo que las bibliotecas probadas. Se intentará con las más recientes.",
            "This Python is newer than the tested libraries. Trying the latest ones.",
        )
        if attempt(*options):
            return
    raise SetupError(
        "No se pudieron instalar las bibliotecas. Revise la conexión a internet y el espacio en el disco. "
        "Para instalar sin internet, vea docs/packaging.md.",
        "The libraries could not be installed. Check the internet connection and the space on the disk. "
        "To install with no internet, see docs/packaging.md.",
    )


def _pip_install(*arguments: str) -> bool:
    command = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", *arguments]
    # Standard output is left to Recorrido, as a caller may be reading it.
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0
