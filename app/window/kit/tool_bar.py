"""A toolbar that gives up captions, and never buttons, on a narrow screen."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QToolBar, QToolButton


class FittingToolBar(QToolBar):
    def __init__(self) -> None:
        super().__init__(movable=False, iconSize=QSize(20, 20))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self._captioned: list[QToolButton] = []

    def add_captioned(self, actions: Iterable[QAction]) -> None:
        """The last to be added is the first to lose its caption."""
        for action in actions:
            self.addAction(action)
            if isinstance(button := self.widgetForAction(action), QToolButton):
                self._captioned.append(button)

    def resizeEvent(self, event: QResizeEvent) -> None:
        for button in self._captioned:
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for button in reversed(self._captioned):
            if self._width_needed() > self.width():
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        super().resizeEvent(event)

    def _width_needed(self) -> int:
        if (layout := self.layout()) is not None:
            layout.invalidate()
        return self.sizeHint().width()
