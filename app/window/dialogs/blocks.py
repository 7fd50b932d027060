"""The status, the note and the dwellings of the selected blocks."""

from collections.abc import Mapping

from PySide6.QtWidgets import QLineEdit, QRadioButton, QSpinBox, QWidget

from app.operations.edit import edit
from app.operations.field.marking import mark
from app.operations.ground.cartography import set_dwellings
from app.window.dialogs.form import EditDialog
from app.window.kit.layouts import FLUSH, horizontal
from app.window.kit.text import say, tr, trn
from app.window.state.session import Session
from solver.messages import msg
from storage.project.records import STATUS_NAMES, Project, Status

UNKNOWN = -1
MOST_DWELLINGS = 999_999


@edit(msg("Edit blocks"))
def _describe(
    project: Project, statuses: Mapping[str, Status], note: str | None, counts: Mapping[str, int | None]
) -> Project:
    for status in Status:
        project = mark(project, [key for key in statuses if statuses[key] is status], status, note)
    return set_dwellings(project, counts)


class StatusChoice(QWidget):
    def __init__(self, status: Status | None) -> None:
        super().__init__()
        row = horizontal(self, spacing=14, margins=FLUSH)
        self.buttons = {}
        for each in (Status.DONE, Status.REVISIT, Status.PENDING):
            self.buttons[each] = QRadioButton(say(STATUS_NAMES[each]))
            self.buttons[each].setChecked(each is status)
            row.addWidget(self.buttons[each])
        row.addStretch()

    @property
    def status(self) -> Status | None:
        return next((status for status, button in self.buttons.items() if button.isChecked()), None)


class BlockDialog(EditDialog):
    """Where the blocks differ, a field starts blank, and changes nothing if it is left so."""

    def __init__(self, session: Session, parent: QWidget, status: Status | None = None) -> None:
        project, self._key = session.project, session.view.key
        self._keys = sorted(session.view.keys)
        several = trn("{n} block selected", "{n} blocks selected", len(self._keys))
        super().__init__(
            session, parent, tr("Block {key}", key=self._key) if self._key else several, tr("Save")
        )
        statuses = {project.work[key].status for key in self._keys}
        notes = {project.work[key].note for key in self._keys}
        self.status = StatusChoice(status or (statuses.pop() if len(statuses) == 1 else None))
        self.note = QLineEdit(placeholderText=tr("Optional") if len(notes) == 1 else tr("The notes differ"))
        self.note.setText(notes.pop() if len(notes) == 1 else "")
        self._first_note = self.note.text()
        self.dwellings = QSpinBox(minimum=UNKNOWN, maximum=MOST_DWELLINGS)
        self.dwellings.setSpecialValueText(tr("Unknown"))
        form = self.add_form(
            {tr("Status"): self.status, tr("Note"): self.note, tr("Dwellings"): self.dwellings}
        )
        form.setRowVisible(self.dwellings, self._key is not None)
        count = project.town.units[self._keys[0]].dwellings
        self.dwellings.setValue(UNKNOWN if count is None else count)
        self._first_count = self.dwellings.value()
        self.note.setFocus()

    def store(self) -> None:
        work, count = self.session.project.work, self.dwellings.value()
        statuses = {key: self.status.status or work[key].status for key in self._keys}
        note = None if self.note.text() == self._first_note else self.note.text()
        recounted = self._keys if count != self._first_count else []
        self.session.desk.apply(
            _describe, statuses, note, dict.fromkeys(recounted, None if count == UNKNOWN else count)
        )
