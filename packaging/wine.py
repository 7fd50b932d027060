"""Windows' side of the project, on Linux under Wine.

python packaging/start.py wine bundle           the portable zip and the installer, in dist/
python packaging/start.py wine test [ARGS...]   the tests; ARGS go to pytest
python packaging/start.py wine installer        installs, upgrades and removes what `bundle` built
python packaging/start.py wine python ARGS...   Windows' Python, on this checkout
python packaging/start.py wine run PROGRAM...   any Windows program, on a computer with no Python
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import installer
import wine_setup
from environment import DIST, PACKAGING, ROOT, SetupError, project_version, say

BUNDLE = DIST / "windows" / "recorrido"


@dataclass(frozen=True)
class Computer:
    """A Wine prefix, and the variables that its programs get."""

    prefix: Path
    variables: dict[str, str]

    def start(self, *command: str | Path) -> "subprocess.Popen[bytes]":
        # Python under Wine refuses a file or a terminal's device as a standard stream, and takes a pipe.
        process = subprocess.Popen(
            ["wine", *command],
            env=self.variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        assert process.stdin is not None
        process.stdin.close()
        return process

    def run(self, *command: str | Path) -> int:
        with self.start(*command) as process:
            assert process.stdout is not None
            while chunk := os.read(process.stdout.fileno(), 4096):
                print(_decoded(chunk), end="", flush=True)
        return process.returncode


def _decoded(output: bytes) -> str:
    """Python on Windows writes to a pipe in the code page, unless the program chooses UTF-8."""
    try:
        return output.decode()
    except UnicodeError:
        return output.decode("cp1252", errors="replace")


def windows_path(path: Path) -> str:
    return "Z:" + str(path.absolute()).replace("/", "\\")


@contextmanager
def new_computer() -> Iterator[Computer]:
    """A clean Windows with a screen of its own, which is thrown away with whatever still runs on it."""
    clean = wine_setup.clean_prefix()
    with TemporaryDirectory(dir=clean.parent) as scratch, _screen() as display:
        prefix = Path(shutil.copytree(clean, Path(scratch) / "prefix", symlinks=True))
        computer = Computer(prefix, wine_setup.variables(prefix) | {"DISPLAY": display})
        try:
            yield computer
        finally:
            for option in ("--kill", "--wait"):
                subprocess.call(["wineserver", option], env=computer.variables)


@contextmanager
def _screen() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1366x768x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout is not None
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


def python(*arguments: str | Path) -> int:
    """Windows' Python, with this checkout as if it were installed."""
    folder = wine_setup.windows_python()
    site = ROOT / "build" / "wine"
    (site / "recorrido.dist-info").mkdir(parents=True, exist_ok=True)
    metadata = f"Metadata-Version: 2.1\nName: recorrido\nVersion: {project_version()}\n"
    (site / "recorrido.dist-info" / "METADATA").write_text(metadata, encoding="utf-8")
    os.chdir(ROOT)
    with new_computer() as computer:
        computer.variables.update(
            PYTHONPATH=f"{windows_path(ROOT)};{windows_path(site)}",
            # Apart from Linux's, which are in the checkout's __pycache__ folders.
            PYTHONPYCACHEPREFIX=windows_path(folder.with_name("bytecode")),
            NUMBA_CACHE_DIR=windows_path(folder.with_name("kernels")),
        )
        # Wine asks this driver about the disk at every `os.stat`, which triples its cost.
        computer.variables["WINEDLLOVERRIDES"] += ";mountmgr.sys=d"
        return computer.run(folder / "python.exe", *arguments)


def bundle() -> int:
    if status := python(windows_path(PACKAGING / "bundle.py"), windows_path(BUNDLE.parent)):
        return status
    setup = installer.build(BUNDLE)
    say(f"Listo: {setup}", f"Done: {setup}")
    return 0


def run_program(*command: str) -> int:
    """On the caller's screen, and on a computer that keeps its files from one run to the next."""
    clean = wine_setup.clean_prefix()
    prefix = Path(os.environ.get("WINEPREFIX") or clean.with_name("office"))
    if not prefix.exists():
        shutil.copytree(clean, prefix, symlinks=True)
    return Computer(prefix, wine_setup.variables(prefix)).run(*command)


def main(arguments: list[str]) -> int:
    command, *rest = arguments or [""]
    if sys.platform != "linux" or command not in ("bundle", "test", "installer", "python", "run"):
        raise SetupError("Uso, en Linux: / Usage, on Linux:", (__doc__ or "").partition("\n\n")[2])
    wine_setup.install_tools()
    if command == "bundle":
        return bundle()
    if command == "test":
        return python("-m", "pytest", "-p", "no:cacheprovider", *(rest or ["-n", "auto", "--maxprocesses=4"]))
    if command == "installer":
        import installer_check

        return installer_check.main()
    return python(*rest) if command == "python" else run_program(*rest)
