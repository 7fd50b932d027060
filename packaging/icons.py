"""The application's icon, in the forms that desktops want."""

from pathlib import Path

from environment import ROOT
from PIL import Image, ImageQt
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

ICON = ROOT / "app" / "window" / "icons" / "recorrido.svg"


def write_windows_icon(path: Path) -> None:
    """Each size is drawn from the vector, as scaling the largest down would blur the small ones."""
    largest, *others = (_draw(side) for side in (256, 64, 48, 32, 24, 16))
    largest.save(path, sizes=[picture.size for picture in (largest, *others)], append_images=others)


def _draw(side: int) -> Image.Image:
    reader = QImageReader(str(ICON))
    reader.setScaledSize(QSize(side, side))
    return ImageQt.fromqimage(reader.read())
