"""The system's file dialogs. They return at once, and call back if a file is chosen."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from app.window.kit.alerts import show_dialog


def file_dialog(
    parent: QWidget, title: str, then: Callable[[list[Path]], object], folder: Path | None = None
) -> QFileDialog:
    """To be set up, and then given to `show_dialog`."""
    dialog = QFileDialog(parent, title, str(folder or ""))
    dialog.accepted.connect(lambda: then([Path(name) for name in dialog.selectedFiles()]))
    return dialog


def choose_files(
    parent: QWidget,
    title: str,
    folder: Path,
    filters: str,
    then: Callable[[list[Path]], object],
    *,
    several: bool,
) -> None:
    dialog = file_dialog(parent, title, then, folder)
    dialog.setNameFilter(filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    show_dialog(dialog)


def choose_destination(
    parent: QWidget, title: str, suggestion: Path, kind: str, then: Callable[[Path], object]
) -> None:
    """The dialog itself asks before a file is replaced."""
    dialog = file_dialog(parent, title, lambda paths: then(paths[0]), suggestion.parent)
    dialog.setNameFilter(f"{kind} (*{suggestion.suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggestion.suffix)
    dialog.selectFile(suggestion.name)
    show_dialog(dialog)
