"""How many interviews a sample asks for."""

from PySide6.QtWidgets import QSpinBox, QWidget

from app.operations.ground.samples import set_interviews
from app.window.dialogs.form import EditDialog
from app.window.kit.text import tr, trn
from app.window.state.session import Session

_EVERY_DWELLING = -1


class InterviewsDialog(EditDialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        self._keys = sorted(session.view.keys)
        about = trn(
            "The interviews to make in the selected block. They set the workload.",
            "The interviews to make in each of the {n} selected blocks. They set the workload.",
            len(self._keys),
        )
        super().__init__(session, parent, tr("Interviews"), tr("Save"), about=about)
        self.count = QSpinBox(minimum=_EVERY_DWELLING, maximum=99_999)
        self.count.setSpecialValueText(tr("Every dwelling"))
        first = session.project.work[self._keys[0]].interviews
        self.count.setValue(_EVERY_DWELLING if first is None else first)
        self.add_form({tr("Interviews"): self.count})
        self.count.setFocus()
        self.count.selectAll()

    def store(self) -> None:
        count = None if self.count.value() == _EVERY_DWELLING else self.count.value()
        self.session.desk.apply(set_interviews, dict.fromkeys(self._keys, count))
