"""The licences of all that the bundle holds, gathered from the files that went into it."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import Distribution, distributions
from pathlib import Path

from environment import PACKAGING, ROOT

LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
QT_LICENCES = sorted((PACKAGING / "licences").iterdir())
"""Qt's wheels name the LGPL, which builds on the GPL, and carry the text of neither."""

PREFACE = """\
Recorrido incluye el siguiente software de terceros. Las licencias están en la carpeta de cada uno.
Recorrido includes the following third-party software. The licences are in each one's folder.

Qt, PySide6 y GEOS se usan sin cambios bajo la LGPL, como bibliotecas que usted puede sustituir en _internal.
Qt, PySide6 and GEOS are used unchanged under the LGPL, as libraries that you may replace in _internal.
Código fuente / Source code: https://code.qt.io, https://libgeos.org

"""


@dataclass(frozen=True)
class Component:
    name: str
    version: str
    texts: dict[str, Path]
    """By their paths in the component's folder."""


def write_notices(folder: Path, entries: Iterable[tuple[str, str, str]]) -> None:
    """`entries` are PyInstaller's records of the modules and files in the bundle."""
    sources = {Path(source) for _, source, kind in entries if source and kind != "SYMLINK"}
    components = [_python(), _fonts(), *_wheels(sources), *_debian_packages(sources)]
    for component in components:
        if not component.texts:
            raise LookupError(f"{component.name} is in the bundle, and no licence was found for it")
        for name, text in component.texts.items():
            copy = folder / component.name / name
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(text, copy)
    names = sorted(
        (f"{component.name} {component.version}".strip() for component in components), key=str.lower
    )
    (folder / "README.txt").write_text(PREFACE + "\n".join(names) + "\n", encoding="utf-8")


def _python() -> Component:
    folders = (Path(sys.base_prefix), Path(sysconfig.get_path("stdlib")))
    texts = {path.name: path for folder in folders for path in folder.glob("LICENSE*")}
    return Component("Python", sys.version.split()[0], texts)


def _fonts() -> Component:
    return Component("Noto Sans", "", {path.name: path for path in ROOT.glob("printing/fonts/*.txt")})


def _wheels(sources: set[Path]) -> list[Component]:
    wheels = {
        wheel.name: wheel
        for wheel in distributions()
        if wheel.name != "recorrido" and any(file.locate() in sources for file in wheel.files or [])
    }
    return [Component(name, wheel.version, _texts_of(wheel)) for name, wheel in wheels.items()]


def _texts_of(wheel: Distribution) -> dict[str, Path]:
    texts = {
        re.sub(r"^[^/]*\.dist-info/(licenses/)?", "", file.as_posix()): Path(str(file.locate()))
        for file in wheel.files or []
        if (LICENCE_FILE.search(file.as_posix()) and file.suffix not in (".py", ".pyc"))
        or file.suffix == ".spdx"
    }
    if wheel.name.lower().startswith(("pyside6", "shiboken6")):
        texts |= {path.name: path for path in QT_LICENCES}
    return texts


def _debian_packages(sources: set[Path]) -> list[Component]:
    """Those whose libraries PyInstaller copied from the system."""
    libraries = [path for path in sources if path.parts[1:2] in (("lib",), ("usr",)) and ".so" in path.name]
    if not libraries or not shutil.which("dpkg-query"):
        return []
    # By name, as dpkg may know under /lib what the loader found under /usr/lib.
    owners = _dpkg_query("--search", *(f"*/{path.parent.name}/{path.name}" for path in libraries))
    packages = sorted({line.split(":")[0] for line in owners if not line.startswith("diversion")})
    versions = dict(line.split() for line in _dpkg_query("--show", "-f=${Package} ${Version}\n", *packages))
    common = {path.name: path for path in Path("/usr/share/common-licenses").iterdir()}
    return [
        *(
            Component(name, versions[name], {"copyright": Path("/usr/share/doc", name, "copyright")})
            for name in packages
        ),
        Component("common-licenses", "(cited by the Debian packages)", common),
    ]


def _dpkg_query(*arguments: str) -> list[str]:
    return subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True).stdout.splitlines()
