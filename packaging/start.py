"""Sets Recorrido up in .venv and runs it. Needs only Python 3.11 or later.

python packaging/start.py                  the demo: in the window, or with no screen as PDFs
python packaging/start.py ARGUMENTS...     recorrido ARGUMENTS...
python packaging/start.py test [ARGS...]   the tests; ARGS go to pytest
python packaging/start.py install [EXTRA]  only the set-up, with extras such as lint or benchmark
python packaging/start.py bundle           a folder that runs with no Python, in dist/
python packaging/start.py wheels [3.X...]  the wheels for an offline install on Windows, in dist/
python packaging/start.py wine ...         on Linux: the Windows bundle and the tests, under Wine
"""

# Python 3.7 to 3.10 must get as far as the message that says that they are too old.
from __future__ import annotations

import os
import subprocess
import sys

import debian
from environment import PACKAGING, PYTHON, ROOT, SetupError, install, run, say, script

OLDEST_PYTHON = (3, 11)
DEMO_FOLDER = ROOT / "build" / "demo"


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        raise SetupError(
            "Recorrido necesita Python 3.11 o posterior.", "Recorrido needs Python 3.11 or later."
        )
    command, *rest = arguments or [""]
    if command == "test":
        set_up("test")
        return subprocess.call(
            [PYTHON, "-m", "pytest", *(rest or ["-n", "auto", "--maxprocesses=4"])], cwd=ROOT
        )
    if command == "install":
        set_up(*rest)
        return 0
    if command == "bundle":
        set_up("bundle")
        return subprocess.call([PYTHON, PACKAGING / "bundle.py", *rest])
    if command == "wheels":
        set_up(with_qt=False)
        return subprocess.call([PYTHON, PACKAGING / "wheels.py", *rest])
    if command == "wine":
        import wine

        return wine.main(rest)
    if arguments:
        set_up(with_qt=has_screen())
        return recorrido(*arguments)
    set_up()
    return recorrido("demo") if has_screen() and window_opens() else print_demo()


def set_up(*extras: str, with_qt: bool = True) -> None:
    debian.install_missing(with_qt=with_qt)
    install(extras)


def recorrido(*arguments: str) -> int:
    return subprocess.call([script("recorrido"), *arguments])


def has_screen() -> bool:
    return sys.platform != "linux" or any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def window_opens() -> bool:
    """Qt aborts on a screen that it cannot use, so it is tried in a process of its own."""
    trial = "from PySide6.QtWidgets import QApplication; QApplication()"
    return subprocess.call([PYTHON, "-c", trial]) == 0


def print_demo() -> int:
    say(
        "No hay pantalla, así que la demostración se escribirá en archivos.",
        "There is no screen, so the demo will be written to files.",
    )
    status = recorrido("demo", "--out", str(DEMO_FOLDER), "--overwrite")
    if status == 0:
        sheets = DEMO_FOLDER / "sheets"
        say(f"Los PDF están en {sheets}", f"The PDFs are in {sheets}")
    return status


if __name__ == "__main__":
    run(lambda: main(sys.argv[1:]))
