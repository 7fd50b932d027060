"""Dialogs and message boxes. They return at once, so that no event loop runs inside another."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QMessageBox, QWidget

from app.window.kit.text import say
from solver.errors import RecorridoError

Choices = Mapping[str, Callable[[], object]]
"""The captions of buttons, and what each does."""

FRAME = QSize(20, 50)
"""Room for the title bar and the borders."""


def show_dialog(dialog: QDialog) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
    # Once it is open, as a dialog that asks for no size takes that of its contents.
    if not isinstance(dialog, QMessageBox):
        fit_to_screen(dialog, dialog.width(), dialog.height())


def fit_to_screen(window: QWidget, width: int, height: int) -> None:
    """That size, or as much of it as the screen has room for."""
    window.resize(QSize(width, height).boundedTo(window.screen().availableSize() - FRAME))


def hand_back_keyboard(dialog: QDialog) -> None:
    """Call as a dialog closes. After one that only flashed, X11 may leave no window with the focus."""
    if QApplication.activeWindow() is None:
        return  # The user is in another program.
    window: QWidget = dialog
    while parent := window.parentWidget():
        window = parent

    def activate() -> None:
        if window.isVisible():
            (QApplication.activeModalWidget() or window).activateWindow()

    # Once the callback of the work has closed or opened its own dialogs.
    QTimer.singleShot(0, window, activate)


def show_error(parent: QWidget, error: RecorridoError, choices: Choices | None = None) -> QMessageBox:
    return show_message(parent, say(error.message), choices, icon=QMessageBox.Icon.Warning)


def ask(parent: QWidget, question: str, choices: Choices) -> QMessageBox:
    return show_message(parent, question, choices, icon=QMessageBox.Icon.Question)


def show_message(
    parent: QWidget,
    text: str,
    choices: Choices | None = None,
    *,
    icon: QMessageBox.Icon = QMessageBox.Icon.Information,
) -> QMessageBox:
    """With choices, Cancel is added to them. Without, there is only OK."""
    box = QMessageBox(icon, "Recorrido", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.addButton(QMessageBox.StandardButton.Cancel if choices else QMessageBox.StandardButton.Ok)
    actions = {
        box.addButton(caption, QMessageBox.ButtonRole.AcceptRole): action
        for caption, action in (choices or {}).items()
    }

    def act() -> None:
        for button, action in actions.items():
            if button is box.clickedButton():
                action()

    box.finished.connect(act)
    show_dialog(box)
    return box
