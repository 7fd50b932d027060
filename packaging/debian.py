"""What pip cannot install on Debian and its relatives: Qt's system libraries, a font, and venv itself."""

from __future__ import annotations

import ctypes
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

from environment import PYTHON_VERSION, say

# What Qt's widgets, its X11 plugin and its printing link to. Some are needed even with no screen.
QT_LIBRARIES = {
    "libcups.so.2": "libcups2",
    "libdbus-1.so.3": "libdbus-1-3",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libzstd.so.1": "libzstd1",
}
FONTS = Path("/usr/share/fonts")


def install_missing(*, with_qt: bool) -> None:
    """A failure is reported and no more: everything but the window works without Qt's libraries."""
    if sys.platform == "linux":
        install(missing_packages(with_qt=with_qt))


def install(packages: list[str]) -> bool:
    """Where it cannot, it names them for an administrator."""
    if not packages:
        return True
    names = " ".join(packages)
    if shutil.which("apt-get"):
        say(f"Instalando paquetes del sistema: {names}", f"Installing system packages: {names}")
        # An update fails as a whole when one source is down, and the install may work all the same.
        _apt_get("update")
        if _apt_get("install", "--yes", "--no-install-recommends", *packages):
            return True
    say(
        f"Pida a un administrador que instale estos paquetes de Debian o sus equivalentes: {names}",
        f"Ask an administrator to install these Debian packages or their equivalents: {names}",
    )
    return False


def missing_packages(*, with_qt: bool) -> list[str]:
    packages = [] if importlib.util.find_spec("ensurepip") else [f"python{PYTHON_VERSION}-venv"]
    if with_qt:
        packages += [package for library, package in QT_LIBRARIES.items() if not _loads(library)]
        if not any(FONTS.rglob("*.[ot]tf")):
            packages.append("fonts-dejavu-core")
    return packages


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _apt_get(*arguments: str) -> bool:
    command = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-q", *arguments]
    if sys.platform == "linux" and os.geteuid() != 0:
        if not shutil.which("sudo"):
            return False
        command.insert(0, "sudo")
    return subprocess.call(command, stdout=sys.stderr) == 0
