"""Every change to the project, newest first."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QPushButton, QWidget

from app.operations.history import describe
from app.window.kit.background import Task, start_task
from app.window.kit.figures import moment
from app.window.kit.layouts import FLUSH, vertical
from app.window.kit.table import Column, Table
from app.window.kit.text import say, tr
from app.window.state.session import Session
from solver.errors import RecorridoError
from storage.project.change import Change
from storage.project.records import Event

PAGE = 1000


def _sentence(event: Event) -> str:
    return " · ".join(filter(None, [say(describe(event)), event.note]))


class HistoryTable(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._limit = PAGE
        self._task: Task | None = None
        when = Column[Event](tr("When"), lambda event: moment(event.at), "00 mmm 0000, 00:00")
        self.table = Table([when, Column(tr("What happened"), _sentence)])
        self.table.placeholder = tr("Every change to the project will be listed here.")
        self.only_selected = QCheckBox(tr("Only the selected block"))
        self._older = QPushButton(tr("Show older"))
        self._older.hide()
        row = QHBoxLayout()
        row.setContentsMargins(6, 2, 6, 4)
        row.addWidget(self.only_selected, 1)
        row.addWidget(self._older)
        column = vertical(self, spacing=2, margins=FLUSH)
        column.addWidget(self.table)
        column.addLayout(row)
        self.table.picked.connect(self._select_block)
        self.only_selected.toggled.connect(self._load)
        self._older.clicked.connect(self._load_older)
        session.changed.connect(self._follow_project)
        session.view.selection_changed.connect(self._follow_selection)

    def showEvent(self, event: QShowEvent) -> None:
        self._load()

    def _follow_project(self, change: Change) -> None:
        if Change(change.before, replace(change.after, solutions=change.before.solutions)):
            self._load()

    def _follow_selection(self) -> None:
        if self.only_selected.isChecked():
            self._load()

    def _load_older(self) -> None:
        self._limit *= 4
        self._load()

    def _load(self) -> None:
        if not self.isVisible():
            return
        if self._task is not None:
            self._task.abandon()
        desk, limit = self._session.desk, self._limit
        subject = self._session.view.key if self.only_selected.isChecked() else None
        self._task = start_task(
            self,
            lambda _: desk.history(subject=subject, limit=limit),
            self._show,
            on_error=self._show_error,
        )

    def _show(self, events: list[Event]) -> None:
        self.table.set_rows(events)
        self._older.setVisible(len(events) == self._limit)

    def _show_error(self, error: RecorridoError) -> None:
        self.table.placeholder = say(error.message)
        self._show([])

    def _select_block(self) -> None:
        keys = [event.subject for event in self.table.selected if event.subject in self._session.project.work]
        if keys:
            self._session.view.select(keys, reveal=True)
