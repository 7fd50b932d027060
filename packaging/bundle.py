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

import installer
import kernel_cache
from environment import DIST, PACKAGING, ROOT, SetupError, run, say
from icons import ICON

WINDOWS = sys.platform == "win32"
XZ_PRESET: Final = 1
"""As quick as gzip, and smaller."""


def build(bundle: Path) -> Path:
    freeze(bundle)
    compile_kernels(bundle)
    if not WINDOWS:
        for path in (ICON, *(PACKAGING / "linux").iterdir()):
            shutil.copy(path, bundle)
    name = f"recorrido-{version('recorrido')}-{sysconfig.get_platform()}"
    return compress(bundle, name)


def freeze(bundle: Path) -> None:
    command = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level=WARN"]
    folders = ["--distpath", str(bundle.parent), "--workpath", str(ROOT / "build" / f"bundle-{sys.platform}")]
    if subprocess.call([*command, *folders, PACKAGING / "recorrido.spec"]):
        raise SetupError("PyInstaller falló.", "PyInstaller failed.")


def compile_kernels(bundle: Path) -> None:
    """The self-test uses every method, so it leaves the kernels compiled, and stops a broken build."""
    kernels = bundle / "_internal" / kernel_cache.SHIPPED.name
    kernels.mkdir()
    (kernels / kernel_cache.BUILD_FILE).write_text(secrets.token_hex(6), encoding="ascii")
    program = bundle / ("recorrido-cli.exe" if WINDOWS else "recorrido")
    # With none of this Python's folders to lend it a library.
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    variables |= {"NUMBA_CACHE_DIR": str(kernels), "PATH": os.defpath}
    if subprocess.call([program, "selftest"], env=variables):
        raise SetupError("El programa no pasó su autoprueba.", "The bundle failed its self-test.")


def compress(bundle: Path, name: str) -> Path:
    if WINDOWS:
        return Path(shutil.make_archive(str(DIST / name), "zip", bundle.parent, bundle.name))
    # Here the folder holds links and executables, which a zip would not keep.
    archive = DIST / f"{name}.tar.xz"
    with tarfile.open(archive, "w:xz", preset=XZ_PRESET) as tar:
        tar.add(bundle, bundle.name)
    return archive


def main() -> None:
    say("Creando el programa. Tarda unos minutos.", "Building the bundle. It takes a few minutes.")
    bundle = Path(sys.argv[1] if sys.argv[1:] else DIST) / "recorrido"
    archive = build(bundle)
    size = f"{archive.stat().st_size / 1e6:.0f} MB"
    say(f"Listo: {bundle} y {archive} ({size})", f"Done: {bundle} and {archive} ({size})")
    if WINDOWS and shutil.which("makensis"):
        setup = installer.build(bundle)
        say(f"Listo: {setup}", f"Done: {setup}")


if __name__ == "__main__":
    run(main)
