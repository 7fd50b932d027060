"""Adding or editing a pollster."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QLineEdit, QPushButton, QSpinBox, QWidget

from app.operations.edit import edit
from app.operations.pollsters import LONGEST_DAY_H, MAX_SHARE, add_pollsters, edit_pollster, in_team, teams_of
from app.operations.schedule.absences import joining
from app.window.dialogs.form import EditDialog
from app.window.kit.layouts import horizontal
from app.window.kit.text import plain_label, tr
from app.window.state.overview import Holder
from app.window.state.session import Session
from storage.project.records import Pollster, Project, next_id


@edit(add_pollsters.label)
def _add(project: Project, pollster: Pollster) -> Project:
    number = next_id(project.pollsters)
    staffed = in_team(add_pollsters(project, pollster), number)
    return joining(staffed, number) if project.reports else staffed


@edit(edit_pollster.label)
def _change(project: Project, number: int, pollster: Pollster) -> Project:
    old, edited = project.pollsters[number], edit_pollster(project, number, pollster)
    same_post = (old.team, old.supervisor, old.supervises) == (
        pollster.team,
        pollster.supervisor,
        pollster.supervises,
    )
    return edited if same_post else in_team(edited, number)


class PollsterDialog(EditDialog):
    """The fields of a team stay folded away in a project that has none."""

    def __init__(self, session: Session, parent: QWidget, number: int | None = None) -> None:
        title, verb = (tr("Add pollster"), tr("Add")) if number is None else (tr("Edit pollster"), tr("Save"))
        super().__init__(session, parent, title, verb)
        self._number = number
        self._old = old = Pollster("") if number is None else session.project.pollsters[number]
        self._supervisors = teams_of(session.project)
        self.name = QLineEdit(old.name)
        self.code = QLineEdit(old.code, placeholderText=tr("Optional"))
        self.phone = QLineEdit(old.phone, placeholderText=tr("Optional"))
        self.share = QSpinBox(minimum=1, maximum=round(MAX_SHARE * 100), singleStep=25, suffix="%")
        self.share.setValue(round(old.share * 100))
        self.hours = QDoubleSpinBox(maximum=LONGEST_DAY_H, singleStep=0.5, decimals=2)
        self.hours.setSpecialValueText("—")
        self.hours.setValue(old.hours_per_day or 0)
        self._hours_shown = self.hours.value()
        time = horizontal(spacing=8)
        time.addWidget(self.share, 1)
        time.addWidget(plain_label(tr("or hours a day")))
        time.addWidget(self.hours, 1)

        self.team = QComboBox(editable=True, minimumContentsLength=12)
        self.team.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.team.addItems(["", *self._supervisors])
        self.team.setCurrentText(old.team)
        self.supervisor = QLineEdit("" if old.supervises else old.supervisor, placeholderText=tr("Optional"))
        self.supervises = QCheckBox(tr("Supervises the team, and gets no blocks"))
        self.supervises.setChecked(old.supervises)
        self._form = self.add_form(
            {
                tr("Name"): self.name,
                tr("Code"): self.code,
                tr("Phone"): self.phone,
                tr("Workload"): time,
                tr("Team"): self.team,
                tr("Supervisor"): self.supervisor,
                "": self.supervises,
            }
        )
        self.keeps_speed = QCheckBox(
            tr("Plan at {share:.0%} of the usual pace, as in the last round", share=old.speed)
        )
        self.keeps_speed.setChecked(True)
        self._form.addRow("", self.keeps_speed)
        self._form.setRowVisible(self.keeps_speed, old.speed != 1)
        self.unfold = QPushButton(tr("Put in a team…"), autoDefault=False)
        self._form.addRow("", self.unfold)
        hint = tr("100% is a full workload, and 50% is half time. To add many people at once, import a list.")
        self.body.addWidget(plain_label(hint, wrap=True, role="muted"))

        self.unfold.clicked.connect(lambda: self._show_team(True))
        self.team.currentTextChanged.connect(
            lambda team: self.supervisor.setText(self._supervisors.get(team, ""))
        )
        self.supervises.toggled.connect(self._enable_fields)
        self.hours.valueChanged.connect(self._enable_fields)
        self._show_team(bool(self._supervisors) or old.supervises)
        self._enable_fields()

    def store(self) -> None:
        supervises = self.supervises.isChecked()
        pollster = replace(
            self._old,
            name=self.name.text(),
            code=self.code.text(),
            phone=self.phone.text(),
            team=self.team.currentText(),
            supervisor=self._old.supervisor if supervises else self.supervisor.text(),
            supervises=supervises,
            speed=self._old.speed if self.keeps_speed.isChecked() else 1.0,
        )
        if self.share.value() != round(pollster.share * 100):
            pollster = replace(pollster, share=self.share.value() / 100)
        if self.hours.value() != self._hours_shown:
            pollster = replace(pollster, hours_per_day=self.hours.value() or None)
        if self._number is not None:
            self.session.desk.apply(_change, self._number, pollster)
            return
        number = next_id(self.session.project.pollsters)
        self.session.desk.apply(_add, pollster)
        if not self.session.view.keys:
            self.session.view.pick([Holder(number)])

    def _show_team(self, shown: bool) -> None:
        for field in (self.team, self.supervisor, self.supervises):
            self._form.setRowVisible(field, shown)
        self._form.setRowVisible(self.unfold, not shown)

    def _enable_fields(self) -> None:
        walks = not self.supervises.isChecked()
        self.share.setEnabled(walks and not self.hours.value())
        self.hours.setEnabled(walks)
        self.supervisor.setEnabled(walks)
