"""Where the bundle keeps numba's compiled loops.

Numba's own rule looks for source files, which a bundle lacks. Ours ships them compiled for any processor
of the architecture. The first launch copies them to the user's cache, where numba can add what is missing,
so the bundle itself may be read-only and may move.
"""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

SHIPPED = Path(__file__).parent / "kernels"
BUILD_FILE = "build.txt"
"""Holds a name that no other build has, so that no build loads another's machine code."""


def activate() -> None:
    """Call it before numba is imported."""
    os.environ["NUMBA_CPU_NAME"] = "generic"
    os.environ["NUMBA_CACHE_LOCATOR_CLASSES"] = f"{__name__}.{Locator.__name__}"


@cache
def build_name() -> str:
    return (SHIPPED / BUILD_FILE).read_text(encoding="ascii")


@cache
def cache_folder() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen)
    try:
        return _filled(user_cache_path("Recorrido", appauthor=False) / f"kernels-{build_name()}")
    except OSError:
        scratch = tempfile.mkdtemp(prefix="recorrido-")
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        return _filled(Path(scratch) / "kernels")


def _filled(folder: Path) -> Path:
    """A folder that can be written in and holds the shipped kernels."""
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            draft = Path(scratch) / "kernels"
            draft.mkdir()
            for shipped in SHIPPED.iterdir():
                with (draft / shipped.name).open("wb") as copy:
                    copy.write(shipped.read_bytes())
                    # After a power cut, numba would fail on an empty file at every launch.
                    copy.flush()
                    os.fsync(copy.fileno())
            # Another launch may have got there first.
            with suppress(OSError):
                draft.rename(folder)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


class Locator:
    """What numba asks of a class named in NUMBA_CACHE_LOCATOR_CLASSES."""

    def __init__(self, function: Callable[..., object], source_file: str) -> None:
        self._name = f"{function.__module__}-{function.__code__.co_firstlineno}"
        self._py_file = source_file

    @classmethod
    def from_function(cls, function: Callable[..., object], source_file: str) -> "Locator":
        return cls(function, source_file)

    def ensure_cache_path(self) -> None:
        cache_folder().mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return build_name()

    def get_disambiguator(self) -> str:
        return self._name
