"""Marking blocks one after another, by typing or scanning the keys of returned sheets."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QApplication, QCheckBox, QLineEdit, QListWidget, QListWidgetItem, QWidget

from app.operations.field.marking import blocks_up_to, mark
from app.operations.lookup import find_block
from app.window.dialogs.blocks import StatusChoice
from app.window.dialogs.form import Dialog
from app.window.kit.text import say, tr, trn
from app.window.kit.theme import icon, theme
from app.window.panels.block_table import status_icon
from app.window.state.session import Session
from solver.errors import InputError, RecorridoError
from storage.project.records import STATUS_NAMES, Status


class ReturnsDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        about = tr("Scan the barcode of each block, or type its key and press Enter. Each is saved at once.")
        # Fixed on opening: a short number must not change its meaning with every sheet.
        self._within = session.view.focus
        if self._within is not None:
            name = session.overview.title(self._within)
            about += " " + tr("For blocks of {name}, the block's number is enough.", name=name)
        super().__init__(parent, tr("Returned sheets"), about=about)
        self._session = session
        self.key = QLineEdit()
        self.status = StatusChoice(Status.DONE)
        self.note = QLineEdit(placeholderText=tr("Optional"))
        self.up_to_here = QCheckBox(tr("The blocks before it on its route are done too"))
        form = self.add_form({tr("Status"): self.status, tr("Note"): self.note, tr("Key"): self.key})
        form.insertRow(1, "", self.up_to_here)
        self.log = QListWidget()
        self.log.setWordWrap(True)
        self.log.setSpacing(2)
        self.log.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.log.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.log.setIconSize(QSize(18, 18))
        self.body.addWidget(self.log, 1)
        self.status.buttons[Status.DONE].toggled.connect(self.up_to_here.setEnabled)
        # A scanner types wherever the cursor is.
        for button in (*self.status.buttons.values(), self.up_to_here):
            button.clicked.connect(self.key.setFocus)
        self.key.setFocus()
        self.resize(600, 440)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
            return
        if typed := self.key.text().strip():
            self._enter(typed)
        self.key.clear()
        self.key.setFocus()

    def _enter(self, typed: str) -> None:
        try:
            line = self._mark(find_block(self._session.project, typed, within=self._within))
        except RecorridoError as error:
            QApplication.beep()
            line = QListWidgetItem(icon("warning", theme().danger), say(error.message))
            line.setForeground(QColor(theme().danger))
            if not isinstance(error, InputError):
                self._session.failed.emit(error)
        self.log.insertItem(0, line)
        self.log.scrollToTop()

    def _mark(self, key: str) -> QListWidgetItem:
        session, status = self._session, self.status.status or Status.DONE
        with_earlier = self.up_to_here.isChecked() and status is Status.DONE
        keys = blocks_up_to(session.project, key) if with_earlier else [key]
        change = session.desk.apply(mark, keys, status, self.note.text().strip() or None)
        self.note.clear()
        session.view.select([key], reveal=True)
        parts = [key, say(STATUS_NAMES[status]), session.overview.title(session.project.work[key].assignment)]
        if not change:
            parts.append(tr("it was marked so already"))
        elif len(keys) > 1:
            parts.append(trn("with {n} block before it", "with {n} blocks before it", len(keys) - 1))
        return QListWidgetItem(status_icon(status), " · ".join(parts))
