"""What the bundle holds beyond the imports that PyInstaller finds, and what it can do without."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

import shiboken6
from environment import ROOT
from PyInstaller.depend.bindepend import get_imports
from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

Entry = tuple[str, str, str]
"""PyInstaller's record of a file or a module: its name in the bundle, where it is now, and its kind."""

PACKAGES = ("app", "printing", "solver", "storage")
MIGRATIONS = ROOT / "storage" / "project" / "migrations"
VISUAL_CPP = ("msvcp140*.dll", "vcruntime140*.dll")

UNUSED_MODULES = [
    # Libraries import these when they are installed, as they may be in a developer's environment.
    *("_pytest", "hypothesis", "matplotlib", "mypy", "pandas", "pygments", "pytest", "rich", "scipy"),
    *("setuptools", "tkinter"),
    # Nothing edits a prompt or reads AVIF pictures.
    *("readline", "PIL._avif"),
    # The product never touches the network.
    "PySide6.QtNetwork",
]

UNUSED_FILES = re.compile(
    r"""
    babel/locale-data/(?!(root|en|en_US|en_US_POSIX|es|es_419|es_MX)\.dat)
    | /translations/(?!\w+_(en|es)\.qm)
    | /plugins/(egldeviceintegrations|generic|networkinformation|tls)/
    | /plugins/platforms/(lib)?q(eglfs|linuxfb|minimal|vkkhrdisplay|vnc)
    | /plugins/imageformats/(lib)?q(icns|pdf|tga|tiff|wbmp|webp)
    | /plugins/.*(gtk3|virtualkeyboard)
    | opengl32sw\.dll
    """,
    re.VERBOSE,
)


def data_files() -> list[tuple[str, str]]:
    """Each file with its folder in the bundle."""
    own = [
        path
        for package in PACKAGES
        for path in (ROOT / package).rglob("*")
        # Alembic runs the migrations from their files.
        if path.is_file() and path.suffix != ".pyc" and (path.suffix != ".py" or MIGRATIONS in path.parents)
    ]
    docs = ROOT / "docs"
    guide = [*docs.glob("guide.*.md"), *docs.glob("images/*")]
    return [
        *((str(path), str(path.parent.relative_to(ROOT))) for path in own),
        *((str(path), str("app/guide" / path.parent.relative_to(docs))) for path in guide),
        *collect_data_files("pyogrio", includes=["gdal_data", "proj_data"]),
        *copy_metadata("recorrido"),
    ]


def hidden_imports() -> list[str]:
    """Modules that are imported by name, from C or from a migration."""
    return [
        *_own_modules(),
        *collect_submodules("pyogrio", filter=lambda name: ".tests" not in name),
        *collect_submodules("reportlab.graphics.barcode"),
        "alembic.context",
        "alembic.op",
    ]


def _own_modules() -> list[str]:
    """From their files, as `collect_submodules` passes over a package that fails to import."""
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    return [
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in paths
        if MIGRATIONS not in path.parents
    ]


def without_unused(files: list[Entry]) -> list[Entry]:
    """Drops the unused files, and the libraries that only they link to: GTK alone brings dozens."""
    unused = [file for file in files if UNUSED_FILES.search(Path(file[0]).as_posix())]
    kept = sorted(set(files) - set(unused))
    suspects = _linked_by(unused, files)
    orphans = suspects - _linked_by([file for file in kept if Path(file[0]).name not in suspects], files)
    return [file for file in kept if Path(file[0]).name not in orphans]


def for_any_windows(files: list[Entry]) -> list[Entry]:
    """Nothing of the building computer's Windows, or Wine, and one Visual C++ runtime for every program.

    A clean Windows lacks that runtime. PySide's copy is newer than Python's, so it serves both.
    """
    runtime = {path.name: path for name in VISUAL_CPP for path in Path(shiboken6.__file__).parent.glob(name)}
    system = Path(os.environ["SYSTEMROOT"])
    return [
        *(file for file in files if file[0].lower() not in runtime and system not in Path(file[1]).parents),
        *((name, str(path), "BINARY") for name, path in runtime.items()),
    ]


def _linked_by(users: Iterable[Entry], files: list[Entry]) -> set[str]:
    """The names of the libraries that these files link to, directly or not."""
    libraries = {Path(name).name: source for name, source, kind in files if kind == "BINARY"}
    pending = [source for _, source, kind in users if kind in ("BINARY", "EXTENSION")]
    linked: set[str] = set()
    while pending:
        found = ({Path(name).name for name, _ in get_imports(pending.pop())} & libraries.keys()) - linked
        linked |= found
        pending += [libraries[name] for name in found]
    return linked
