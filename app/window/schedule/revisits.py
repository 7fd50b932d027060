"""Planning the revisits, with what they would cost each pollster."""

from PySide6.QtWidgets import QCheckBox, QDialogButtonBox, QPlainTextEdit, QSpinBox, QWidget

from app.operations.doors.revisits import LEAST_DOORS, cancel_revisits, describe_plan, plan_revisits
from app.operations.pollsters import at_work
from app.window.dialogs.form import EditDialog, choice, chosen
from app.window.kit.text import say, tr
from app.window.state.session import Session
from solver.errors import InputError


class RevisitsDialog(EditDialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        about = tr("Finished blocks go back on a route, for the doors where nobody was home. They stay done.")
        super().__init__(session, parent, tr("Plan the revisits"), tr("Plan the revisits"), about=about)
        project = session.project
        self.least = QSpinBox(minimum=1, maximum=999, value=LEAST_DOORS)
        people = {number: project.pollsters[number].name for number in at_work(project)}
        self.pollster = choice({None: tr("Whoever did the block"), **people})
        self.again = QCheckBox(tr("Also blocks that have had a revisit"))
        self.plan = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.add_form(
            {tr("Doors in a block, at least"): self.least, tr("Who goes"): self.pollster, "": self.again}
        )
        self.body.addWidget(self.plan, 1)
        if cancel_revisits(project) is not project:
            self.drop = self.buttons.addButton(
                tr("Cancel the revisits"), QDialogButtonBox.ButtonRole.ResetRole
            )
            self.drop.clicked.connect(self._cancel_revisits)
        for signal in (self.least.valueChanged, self.pollster.currentIndexChanged, self.again.toggled):
            signal.connect(self._preview)
        self._preview()
        self.resize(580, 420)

    def store(self) -> None:
        self.session.desk.apply(
            plan_revisits, self.least.value(), pollster=chosen(self.pollster), again=self.again.isChecked()
        )

    def _cancel_revisits(self) -> None:
        if self.session.apply(cancel_revisits):
            self.reject()

    def _preview(self) -> None:
        before = self.session.project
        try:
            after = plan_revisits(
                before, self.least.value(), pollster=chosen(self.pollster), again=self.again.isChecked()
            )
        except InputError as error:
            self.plan.setPlainText(say(error.message))
            self.allow(False)
        else:
            self.plan.setPlainText("\n".join(map(say, describe_plan(before, after))))
            self.allow(True)
