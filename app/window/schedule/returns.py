"""What some files of reports hold, shown before any of it is stored."""

from PySide6.QtWidgets import QTabWidget, QWidget

from app.operations.field.merging import (
    Outcome,
    Returns,
    describe_outcome,
    describe_returns,
    report_text,
    take_returns,
)
from app.window.dialogs.form import EditDialog
from app.window.kit.table import Column, Table
from app.window.kit.text import language, say, tr
from app.window.state.session import Session
from storage.project.reports import Report


class TakeInDialog(EditDialog):
    def __init__(self, session: Session, parent: QWidget, returns: Returns, outcome: Outcome) -> None:
        about = say(describe_outcome(outcome))
        super().__init__(session, parent, tr("Take in returns"), tr("Take in"), about=about)
        self._returns = returns
        self.tabs = QTabWidget(documentMode=True)
        self.body.addWidget(self.tabs)
        for heading, lines in describe_returns(returns, outcome, language()).items():
            table = Table([Column(heading, str)])
            table.horizontalHeader().hide()
            table.set_rows(lines)
            self.tabs.addTab(table, f"{heading} ({len(lines):,})")
        columns: list[Column[Report]] = [
            Column(tr("Block"), lambda report: report.unit, "0" * 19),
            Column(tr("Report"), lambda report: report_text(report, language())),
            Column(tr("Note"), lambda report: report.note or ""),
        ]
        new = Table(columns)
        new.placeholder = tr("These files hold no report that is new.")
        new.set_rows(outcome.new)
        self.tabs.addTab(new, f"{tr('New reports')} ({len(outcome.new):,})")
        self.allow(bool(outcome.new or outcome.taken_back))
        self.resize(780, 400)

    def store(self) -> None:
        self.session.desk.apply(take_returns, self._returns)
