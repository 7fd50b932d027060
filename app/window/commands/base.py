"""A group of actions, each of which knows when it can be used."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QWidget

from app.window.kit.text import plain_tooltip
from app.window.kit.theme import icon
from app.window.state.session import Session

T = TypeVar("T")


class Commands(QObject):
    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._conditions: dict[QAction, Callable[[], object]] = {}

    def add(
        self,
        text: str,
        act: Callable[[], object],
        *,
        keys: str = "",
        picture: str = "",
        short: str = "",
        tip: str = "",
        when: Callable[[], object] | None = None,
    ) -> QAction:
        """`keys` are shortcuts apart by "; ", and `short` is the caption on a button."""
        action = QAction(text, self)
        if keys:
            action.setShortcuts(QKeySequence.listFromString(keys))
        if picture:
            action.setIcon(icon(picture))
        if short:
            action.setIconText(short)
        explain(action, tip or text.rstrip("…"))
        action.triggered.connect(lambda: act())
        if when is not None:
            self._conditions[action] = when
        return action

    def one_of(
        self, captions: Mapping[T, str], current: T, choose: Callable[[T], object]
    ) -> dict[T, QAction]:
        actions = {value: self.add(text, partial(choose, value)) for value, text in captions.items()}
        return self.exclusive(actions, current)

    def exclusive(self, actions: dict[T, QAction], current: T) -> dict[T, QAction]:
        group = QActionGroup(self)
        for value, action in actions.items():
            action.setCheckable(True)
            action.setChecked(value == current)
            group.addAction(action)
        return actions

    def refresh(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))


class ProjectCommands(Commands):
    """They follow the project and the selection."""

    def __init__(self, session: Session, owner: QWidget) -> None:
        super().__init__(owner)
        self.session, self.view, self.owner = session, session.view, owner
        self.define()
        for signal in (session.changed, self.view.selection_changed, self.view.mode_changed):
            signal.connect(self.refresh)
        self.refresh()

    def define(self) -> None:
        """Add the actions."""
        raise NotImplementedError

    def has_blocks(self) -> bool:
        return bool(self.session.project.work)

    def has_selection(self) -> bool:
        return bool(self.view.keys)

    def has_focus(self) -> bool:
        return self.view.focus is not None


def explain(action: QAction, tip: str) -> None:
    keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
    action.setToolTip(plain_tooltip(f"{tip} ({keys})" if keys else tip))
