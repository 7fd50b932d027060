"""The system's file dialogs. They return at once, and call back if a file is chosen."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from app.window.alerts import show_dialog


def choose_files(
    parent: QWidget,
    title: str,
    folder: Path,
    filters: str,
    then: Callable[[list[Path]], object],
    *,
    several: bool,
) -> None:
    dialog = QFileDialog(parent, title, str(folder), filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    dialog.accepted.connect(lambda: then([Path(name) for name in dialog.selectedFiles()]))
    show_dialog(dialog)


def choose_destination(
    parent: QWidget, title: str, suggestion: Path, kind: str, then: Callable[[Path], object]
) -> None:
    """The dialog itself asks before a file is replaced."""
    dialog = QFileDialog(parent, title, str(suggestion.parent), f"{kind} (*{suggestion.suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggestion.suffix)
    dialog.selectFile(suggestion.name)
    dialog.accepted.connect(lambda: then(Path(dialog.selectedFiles()[0])))
    show_dialog(dialog)
