"""The days on which a pollster is away."""

from PySide6.QtWidgets import QDialogButtonBox, QWidget

from app.operations.field.days import present_day
from app.operations.schedule.absences import coming_absences, set_away
from app.window.dialogs.form import EditDialog
from app.window.kit.text import language, plain_label, say, tr
from app.window.schedule.days import day_field, from_qt
from app.window.state.session import Session


class AwayDialog(EditDialog):
    def __init__(self, session: Session, parent: QWidget, pollster: int) -> None:
        project = session.project
        about = tr(
            "The finish dates will allow for the days that {name} is away. No block moves.",
            name=project.pollsters[pollster].name,
        )
        super().__init__(session, parent, tr("Away for some days"), tr("Save"), about=about)
        self._pollster, self._away, today = pollster, True, present_day(project)
        self.first, self.last = day_field(today), day_field(today)
        self.first.dateChanged.connect(lambda day: self.last.setDate(max(day, self.last.date())))
        self.add_form({tr("First day away"): self.first, tr("Last day away"): self.last})
        known = coming_absences(project, pollster, today, language())
        self.body.addWidget(plain_label("\n".join(map(say, known)), wrap=True, role="muted"))
        self.take_back = self.buttons.addButton(
            tr("Not away on these days"), QDialogButtonBox.ButtonRole.ResetRole
        )
        self.take_back.setAutoDefault(False)
        self.take_back.setVisible(bool(project.pollsters[pollster].absences))
        self.take_back.clicked.connect(self._take_back)

    def store(self) -> None:
        first, last = from_qt(self.first.date()), from_qt(self.last.date())
        self.session.desk.apply(set_away, self._pollster, first, last, away=self._away)

    def _take_back(self) -> None:
        self._away = False
        self.accept()
        self._away = True
