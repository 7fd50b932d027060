"""Builds dist/recorrido, which runs with no Python, and its archive: `python packaging/start.py bundle`."""

import os
import secrets
import shutil
import subprocess
import sys
import sysconfig
import tarfile
from importlib.metadata import version
from pathlib import Path
from typing import Final

import kernel_cache
from environment import DIST, PACKAGING, ROOT, SetupError, run, say
from icons import ICON

BUNDLE = DIST / "recorrido"
WINDOWS = sys.platform == "win32"
XZ_PRESET: Final = 1
"""As quick as gzip, and smaller."""


def build() -> Path:
    freeze()
    compile_kernels()
    if not WINDOWS:
        for path in (ICON, *(PACKAGING / "linux").iterdir()):
            shutil.copy(path, BUNDLE)
    name = f"recorrido-{version('recorrido')}-{sysconfig.get_platform()}"
    return compress(name)


def freeze() -> None:
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level=WARN"]
    folders = ["--distpath", str(DIST), "--workpath", str(ROOT / "build" / "bundle")]
    if subprocess.call([*command, *folders, PACKAGING / "recorrido.spec"]):
        raise SetupError("PyInstaller falló.", "PyInstaller failed.")


def compile_kernels() -> None:
    """The self-test uses every method, so it leaves the kernels compiled, and stops a broken build."""
    kernels = BUNDLE / "_internal" / kernel_cache.SHIPPED.name
    kernels.mkdir()
    (kernels / kernel_cache.BUILD_FILE).write_text(secrets.token_hex(6), encoding="ascii")
    program = BUNDLE / ("recorrido-cli.exe" if WINDOWS else "recorrido")
    if subprocess.call([program, "selftest"], env={**os.environ, "NUMBA_CACHE_DIR": str(kernels)}):
        raise SetupError("El programa no pasó su autoprueba.", "The bundle failed its self-test.")


def compress(name: str) -> Path:
    if WINDOWS:
        return Path(shutil.make_archive(str(DIST / name), "zip", DIST, BUNDLE.name))
    # Here the folder holds links and executables, which a zip would not keep.
    archive = DIST / f"{name}.tar.xz"
    with tarfile.open(archive, "w:xz", preset=XZ_PRESET) as tar:
        tar.add(BUNDLE, BUNDLE.name)
    return archive


def main() -> None:
    say("Creando el programa. Tarda unos minutos.", "Building the bundle. It takes a few minutes.")
    archive = build()
    size = f"{archive.stat().st_size / 1e6:.0f} MB"
    say(f"Listo: {BUNDLE} y {archive} ({size})", f"Done: {BUNDLE} and {archive} ({size})")


if __name__ == "__main__":
    run(main)
