"""Adding or editing a pollster."""

from dataclasses import replace

from PySide6.QtWidgets import QLineEdit, QSpinBox, QWidget

from app.operations.pollsters import MAX_SHARE, add_pollsters, edit_pollster
from app.window.dialogs.form import EditDialog
from app.window.kit.text import plain_label, tr
from app.window.state.overview import Holder
from app.window.state.session import Session
from storage.project.records import Pollster


class PollsterDialog(EditDialog):
    def __init__(self, session: Session, parent: QWidget, number: int | None = None) -> None:
        title, verb = (tr("Add pollster"), tr("Add")) if number is None else (tr("Edit pollster"), tr("Save"))
        super().__init__(session, parent, title, verb)
        self._number = number
        self._old = old = Pollster("") if number is None else session.project.pollsters[number]
        self.name = QLineEdit(old.name)
        self.code = QLineEdit(old.code, placeholderText=tr("Optional"))
        self.phone = QLineEdit(old.phone, placeholderText=tr("Optional"))
        self.share = QSpinBox(minimum=1, maximum=round(MAX_SHARE * 100), singleStep=25, suffix="%")
        self.share.setValue(round(old.share * 100))
        self.add_form(
            {
                tr("Name"): self.name,
                tr("Code"): self.code,
                tr("Phone"): self.phone,
                tr("Workload"): self.share,
            }
        )
        hint = tr("100% is a full workload, and 50% is half time. To add many people at once, import a list.")
        self.body.addWidget(plain_label(hint, wrap=True, role="muted"))

    def store(self) -> None:
        pollster = replace(self._old, name=self.name.text(), code=self.code.text(), phone=self.phone.text())
        if self.share.value() != round(pollster.share * 100):
            pollster = replace(pollster, share=self.share.value() / 100)
        if self._number is not None:
            self.session.desk.apply(edit_pollster, self._number, pollster)
            return
        change = self.session.desk.apply(add_pollsters, pollster)
        if not self.session.view.keys:
            self.session.view.pick(map(Holder, change.pollsters))
