"""Gathers the wheels for an offline install on Windows: `python packaging/start.py wheels [3.X...]`.

`pip download --platform` picks Windows' wheels but reads environment markers as this machine's, and so
leaves out what only Windows needs. Here pip fetches each wheel alone, and we follow the dependencies.
"""

import argparse
import hashlib
import shutil
import subprocess
import sys
import tomllib
import zipfile
from collections.abc import Callable, Iterable
from importlib.metadata import PathDistribution
from pathlib import Path
from tempfile import TemporaryDirectory

import wine_setup
from environment import (
    BUILD_TOOLS,
    CONSTRAINTS,
    DIST,
    PYPROJECT,
    PYTHON_VERSION,
    SetupError,
    run,
    say,
    wheel_folder,
)
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

PLATFORM = "win-amd64"
EXTRAS = ("test", "bundle")

Fetch = Callable[[set[str]], dict[str, list[str]]]
"""Gets packages by name, and tells what each requires."""


def gather(python_version: str) -> Path:
    project = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
    wanted = [*BUILD_TOOLS, *project["dependencies"]]
    wanted += [text for extra in EXTRAS for text in project["optional-dependencies"][extra]]
    folder = wheel_folder(PLATFORM, python_version)
    folder.parent.mkdir(parents=True, exist_ok=True)
    # The start script trusts the folder when it is there, so it appears only when it is complete.
    with TemporaryDirectory(dir=DIST) as scratch:
        draft = Path(scratch) / "wheels"
        follow(wanted, windows_markers(python_version), lambda names: download(names, python_version, draft))
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(draft, folder)
    return folder


def write_hashes(folder: Path) -> None:
    """Pins these very files for the build under Wine."""
    lines = ["# Written by `start.py wheels --pin` from constraints.txt."]
    for wheel in sorted(folder.glob("*.whl"), key=lambda wheel: wheel.name.lower()):
        name, version, *_ = parse_wheel_filename(wheel.name)
        lines.append(f"{name}=={version} --hash=sha256:{hashlib.sha256(wheel.read_bytes()).hexdigest()}")
    wine_setup.PINS.write_text("\n".join(lines) + "\n", encoding="ascii", newline="\n")


def windows_markers(python_version: str) -> dict[str, str]:
    return {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "python_version": python_version,
        "python_full_version": f"{python_version}.0",
    }


def follow(requirements: Iterable[str], markers: dict[str, str], fetch: Fetch) -> set[str]:
    """Fetches all that the requirements need, directly or not, on a machine with these markers."""
    fetched: dict[str, list[str]] = {}
    seen: set[tuple[str, str]] = set()
    pending = [(text, "") for text in requirements]
    while pending:
        needed = {
            (str(canonicalize_name(requirement.name)), extra)
            for text, asked_by_extra in pending
            if (requirement := Requirement(text)).marker is None
            or requirement.marker.evaluate({**markers, "extra": asked_by_extra})
            for extra in ("", *requirement.extras)
        } - seen
        seen |= needed
        if names := {name for name, _ in needed} - fetched.keys():
            fetched |= fetch(names)
        pending = [(text, extra) for name, extra in needed for text in fetched[name]]
    return set(fetched)


def pinned_names() -> set[str]:
    lines = (line.partition("#")[0].strip() for line in CONSTRAINTS.read_text(encoding="utf-8").splitlines())
    return {canonicalize_name(Requirement(line).name) for line in lines if line}


def download(names: set[str], python_version: str, folder: Path) -> dict[str, list[str]]:
    if unpinned := ", ".join(sorted(names - pinned_names())):
        raise SetupError(
            f"Falta fijar la versión de {unpinned} en {CONSTRAINTS}.",
            f"{CONSTRAINTS} lacks a pin for {unpinned}.",
        )
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:"]
    command += ["--platform", PLATFORM.replace("-", "_"), "--python-version", python_version]
    if subprocess.call([*command, "--constraint", CONSTRAINTS, "--dest", folder, *sorted(names)]):
        raise SetupError(
            f"No se pudieron descargar las bibliotecas para Windows con Python {python_version}.",
            f"The libraries for Windows with Python {python_version} could not be downloaded.",
        )
    return {parse_wheel_filename(wheel.name)[0]: requirements_of(wheel) for wheel in folder.glob("*.whl")}


def requirements_of(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        info = next(path for path in zipfile.Path(archive).iterdir() if path.name.endswith(".dist-info"))
        return PathDistribution(info).requires or []


def main() -> None:
    parser = argparse.ArgumentParser(prog="start.py wheels", description="Gather the wheels for Windows.")
    parser.add_argument("versions", nargs="*", default=[PYTHON_VERSION], help="the Pythons there, as 3.12")
    parser.add_argument(
        "--pin", action="store_true", help="renew the hashes that the build under Wine checks"
    )
    arguments = parser.parse_args()
    if arguments.pin:
        write_hashes(gather(wine_setup.PYTHON_VERSION))
        return
    for version in arguments.versions:
        folder = gather(version)
        count = len(list(folder.iterdir()))
        say(f"Hay {count} bibliotecas en {folder}", f"There are {count} libraries in {folder}")


if __name__ == "__main__":
    run(main)
