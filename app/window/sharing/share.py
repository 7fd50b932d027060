"""Sharing out blocks among a number of pollsters, among chosen ones, or by a workload."""

from collections.abc import Iterable, Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDoubleSpinBox,
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QRadioButton,
    QSpinBox,
    QWidget,
)

from app.operations.desk import Desk
from app.operations.sharing.proposals import (
    Headcount,
    Proposal,
    TargetHours,
    Team,
    blocks_at_work,
    propose_sharing,
)
from app.operations.summary import unsolved_load
from app.window.kit.figures import pollster_label, tenths, whole
from app.window.kit.text import language, plain_label, tr, trn
from app.window.map import Hatch
from app.window.sharing.preview import PreviewDialog, Proposer
from storage.project.records import Project, Status

Check = Qt.CheckState

USUAL_DAYS = 10
"""The workload that the dialog first suggests."""
ROSTER_ROWS = 6


class ShareDialog(PreviewDialog):
    """Shares out these blocks, or with none, all that are left to do."""

    def __init__(
        self,
        desk: Desk,
        keys: Iterable[str] = (),
        parent: QWidget | None = None,
        colours: Mapping[int, str] | None = None,
    ) -> None:
        project = desk.project
        wanted = project.work.keys() & set(keys) or project.work
        self._keys = frozenset(key for key in wanted if project.work[key].status is not Status.DONE)
        super().__init__(desk, self._keys, parent, colours, action=tr("Share out"))
        self.setWindowTitle(tr("Share out blocks"))
        hours = unsolved_load(project, self._keys).hours
        workload = USUAL_DAYS * project.settings.pace.hours_per_day
        team = _likely_team(project, self._keys)

        self.roster = _roster(project, team)
        self.by_roster = QRadioButton(tr("Among these pollsters:"))
        self.by_roster.setEnabled(self.roster.count() > 0)
        self.everyone = QPushButton(tr("Tick all or none"), autoDefault=False)
        self.everyone.clicked.connect(self._tick_all_or_none)
        self.by_count = QRadioButton(tr("Among this many pollsters:"))
        self.count = QSpinBox(minimum=1, maximum=max(len(self._keys), 1))
        self.count.setValue(len(team) if len(team) > 1 else max(round(hours / workload), 2))
        self.by_hours = QRadioButton(tr("In workloads of at most:"))
        self.hours = QDoubleSpinBox(minimum=0.5, maximum=100_000, decimals=1, suffix=" h", value=workload)
        (self.by_roster if len(team) > 1 else self.by_count).setChecked(True)

        heading = trn(
            "{count} block to share out: about {hours} hours of work",
            "{count} blocks to share out: about {hours} hours of work",
            len(self._keys),
            count=whole(len(self._keys)),
            hours=whole(hours),
        )
        self.choices.addWidget(plain_label(heading, role="heading", wrap=True))
        self.choices.addLayout(self._form())
        self._enable_fields()
        for button in (self.by_roster, self.by_count, self.by_hours):
            button.toggled.connect(self._enable_fields)
            button.toggled.connect(self.refresh)
        for changed in (self.roster.itemChanged, self.count.valueChanged, self.hours.valueChanged):
            changed.connect(self.refresh)

    def proposer(self) -> Proposer:
        team, keys = self._team(), self._keys
        return lambda project, progress: propose_sharing(project, team, keys, progress)

    def describe(self, proposal: Proposal) -> str:
        hours = [row.hours_after for row in proposal.workloads if row.takes_part]
        text = trn(
            "{n} pollster, with {most} hours.",
            "{n} pollsters, with {least} to {most} hours each.",
            len(hours),
            least=tenths(min(hours)),
            most=tenths(max(hours)),
        )
        if added := len(proposal.after.pollsters) - len(proposal.before.pollsters):
            text += " " + trn(
                "{n} pollster will be added, whom you can rename later.",
                "{n} pollsters will be added, whom you can rename later.",
                added,
            )
        return text

    def hatches(self, proposal: Proposal) -> Mapping[str, Hatch]:
        locked = {key: Hatch.GRID for key in self._keys if proposal.before.work[key].locked}
        self.territories.legend.setText(tr("Chequered blocks are locked.") if locked else "")
        return locked

    def _form(self) -> QGridLayout:
        form = QGridLayout()
        rows = ((self.by_count, self.count), (self.by_hours, self.hours), (self.by_roster, self.everyone))
        for row, (button, field) in enumerate(rows):
            form.addWidget(button, row, 0)
            form.addWidget(field, row, 1)
        form.addWidget(self.roster, len(rows), 0, 1, 2)
        form.setColumnStretch(0, 1)
        return form

    def _enable_fields(self) -> None:
        self.count.setEnabled(self.by_count.isChecked())
        self.hours.setEnabled(self.by_hours.isChecked())
        self.everyone.setEnabled(self.by_roster.isChecked())
        self.roster.setHidden(not self.by_roster.isChecked())

    def _team(self) -> Team:
        if self.by_count.isChecked():
            return Headcount(self.count.value(), language())
        if self.by_hours.isChecked():
            return TargetHours(self.hours.value(), language())
        return [
            item.data(Qt.ItemDataRole.UserRole)
            for item in self._items()
            if item.checkState() is Check.Checked
        ]

    def _items(self) -> list[QListWidgetItem]:
        return [self.roster.item(row) for row in range(self.roster.count())]

    def _tick_all_or_none(self) -> None:
        all_ticked = all(item.checkState() is Check.Checked for item in self._items())
        for item in self._items():
            item.setCheckState(Check.Unchecked if all_ticked else Check.Checked)


def _likely_team(project: Project, keys: frozenset[str]) -> set[int]:
    """Those who have some of these blocks, and those who have none at all."""
    return {number for number, own in blocks_at_work(project).items() if not own or not keys.isdisjoint(own)}


def _roster(project: Project, ticked: set[int]) -> QListWidget:
    roster = QListWidget()
    for number, pollster in project.pollsters.items():
        if not pollster.out:
            item = QListWidgetItem(pollster_label(pollster), roster)
            item.setSizeHint(QSize(0, roster.fontMetrics().height() + 6))
            item.setData(Qt.ItemDataRole.UserRole, number)
            item.setCheckState(Check.Checked if number in ticked else Check.Unchecked)
    roster.setFixedHeight(
        min(roster.count(), ROSTER_ROWS) * roster.sizeHintForRow(0) + 2 * roster.frameWidth()
    )
    return roster
