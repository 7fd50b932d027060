"""The Windows installer, which NSIS makes from a finished bundle on either system."""

import subprocess
from pathlib import Path

from environment import DIST, PACKAGING, SetupError, project_version

ICON_NAME = "recorrido.ico"
"""In the bundle's _internal folder."""


def default_path() -> Path:
    return DIST / f"recorrido-{project_version()}-setup.exe"


def build(bundle: Path, target: Path | None = None, version: str | None = None) -> Path:
    target = target or default_path()
    values = {
        "BUNDLE": bundle,
        "ICON": bundle / "_internal" / ICON_NAME,
        "TARGET": target,
        "VERSION": version or project_version(),
        "SIZE_KB": sum(path.stat().st_size for path in bundle.rglob("*")) // 1024,
    }
    command = [
        "makensis",
        "-V2",
        "-INPUTCHARSET",
        "UTF8",
        *(f"-D{name}={each}" for name, each in values.items()),
    ]
    if subprocess.call([*command, PACKAGING / "windows" / "installer.nsi"]):
        raise SetupError("NSIS no pudo crear el instalador.", "NSIS could not make the installer.")
    return target
