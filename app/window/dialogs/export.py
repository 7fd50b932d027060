"""Exporting to a spreadsheet, a phone map or a GIS file."""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QRadioButton, QWidget

from app.operations.exporting import FORMATS, export
from app.window.dialogs.files import choose_destination
from app.window.dialogs.form import Dialog
from app.window.kit.alerts import show_message
from app.window.kit.background import run_with_progress
from app.window.kit.figures import some_names
from app.window.kit.text import language, plain_caption, say, tr
from app.window.state.session import Session
from solver.messages import Message


class ExportDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent, tr("Export"), tr("Export…"))
        self._session, self._owner = session, parent
        self._selected = list(session.view.assignments)
        self.formats = {
            suffix: QRadioButton(f"{say(each.name)} ({suffix})") for suffix, each in FORMATS.items()
        }
        for button in self.formats.values():
            self.body.addWidget(button)
        next(iter(self.formats.values())).setChecked(True)
        names = some_names([session.project.assignments[number].name for number in self._selected])
        self.only_selected = QCheckBox(plain_caption(tr("Only {names}", names=names)), self)
        self.only_selected.setVisible(bool(self._selected))
        self.blocks_only = QCheckBox(tr("Only the blocks, without the routes"))
        self.body.addSpacing(8)
        self.body.addWidget(self.only_selected)
        self.body.addWidget(self.blocks_only)

    def accept(self) -> None:
        suffix = next(suffix for suffix, button in self.formats.items() if button.isChecked())
        suggestion = self._session.folder / (self._session.desk.path.stem + suffix)
        choose_destination(self, tr("Export"), suggestion, say(FORMATS[suffix].name), self._write)

    def _write(self, path: Path) -> None:
        desk, blocks_only = self._session.desk, self.blocks_only.isChecked()
        chosen = self._selected if self.only_selected.isChecked() else None
        run_with_progress(
            self,
            tr("Export"),
            lambda progress: export(
                desk,
                path,
                language=language(),
                assignments=chosen,
                blocks_only=blocks_only,
                progress=progress,
            ),
            lambda warnings: self._finish(path, warnings),
        )

    def _finish(self, path: Path, warnings: list[Message]) -> None:
        super().accept()
        show_message(self._owner, "\n\n".join([tr("Exported to {path}", path=path), *map(say, warnings)]))
