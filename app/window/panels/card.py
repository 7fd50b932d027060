"""A panel that floats on the map."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame


class Card(QFrame):
    """It keeps its clicks from the map beneath."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.setCursor(Qt.CursorShape.ArrowCursor)
