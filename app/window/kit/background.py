"""All background work: a thread with progress, Cancel and errors, and the widgets that show it."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

import shiboken6
from PySide6.QtCore import QObject, Qt, QThread, QTimer, Signal
from PySide6.QtWidgets import QDialog, QHBoxLayout, QProgressBar, QPushButton, QVBoxLayout, QWidget

from app.window.kit.alerts import hand_back_keyboard, show_error
from app.window.kit.text import plain_label, say, tr
from solver.errors import CancelledError, RecorridoError
from solver.messages import Message
from solver.progress import Progress

T = TypeVar("T")

REPORT_INTERVAL_S = 0.05
DIALOG_DELAY_MS = 250
"""Work that ends sooner shows no dialog."""

_running: set["Task"] = set()


class Task(QThread):
    """Make one with `start_task`. Its signals and callbacks all arrive in the window's thread."""

    progressed = Signal(object, int, int)
    """The stage as a `Message`, the units done and their total."""
    ended = Signal()
    """Sent however the work ended, just before the callback for its outcome."""

    def __init__(
        self,
        owner: QObject,
        work: Callable[[Progress], Any],
        on_done: Callable[[Any], object] | None,
        on_error: Callable[[RecorridoError], object] | None,
    ) -> None:
        super().__init__()
        self.progress = Progress(self._report)
        self._owner, self._work, self._on_done, self._on_error = owner, work, on_done, on_error
        self._result: object = None
        self._error: Exception | None = None
        self._last_report = ("", 0.0)
        self._abandoned = False
        self.finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        owner.destroyed.connect(self.abandon)

    def cancel(self) -> None:
        """Ask the work to stop. If it finishes all the same, its result is delivered."""
        self.progress.cancel()

    def abandon(self) -> None:
        """Cancel, and call nobody back."""
        self._abandoned = True
        self.cancel()

    def run(self) -> None:
        try:
            self._result = self._work(self.progress)
        except Exception as error:
            self._error = error

    def _report(self, stage: Message, done: int, total: int) -> None:
        now = time.monotonic()
        last_stage, last_time = self._last_report
        if stage.template != last_stage or now - last_time >= REPORT_INTERVAL_S or 0 < total == done:
            self._last_report = (stage.template, now)
            self.progressed.emit(stage, done, total)

    def _deliver(self) -> None:
        if self not in _running:
            return
        self.wait()
        _running.remove(self)
        if self._error is not None and not isinstance(self._error, RecorridoError):
            self.ended.emit()
            raise self._error  # A bug: the application's handler logs it and tells the user.
        self.ended.emit()
        if self._abandoned or not shiboken6.isValid(self._owner) or isinstance(self._error, CancelledError):
            return
        if self._error is None:
            if self._on_done is not None:
                self._on_done(self._result)
        elif self._on_error is not None:
            self._on_error(self._error)
        elif isinstance(self._owner, QWidget):
            show_error(self._owner, self._error)
        else:
            raise self._error


def start_task(
    owner: QObject,
    work: Callable[[Progress], T],
    on_done: Callable[[T], object] | None = None,
    *,
    on_error: Callable[[RecorridoError], object] | None = None,
) -> Task:
    """Run `work` in a thread, where it must touch no widget.

    An error of the user's goes to `on_error`, or else to a message box over `owner`. Cancelled work
    calls neither callback. The task is abandoned when `owner` is destroyed.
    """
    task = Task(owner, work, on_done, on_error)
    _running.add(task)
    task.start()
    return task


def run_with_progress(
    parent: QWidget,
    title: str,
    work: Callable[[Progress], T],
    on_done: Callable[[T], object] | None = None,
    *,
    on_error: Callable[[RecorridoError], object] | None = None,
) -> Task:
    """Like `start_task`, behind a modal dialog with a progress bar and Cancel."""
    task = start_task(parent, work, on_done, on_error=on_error)
    ProgressDialog(parent, title, task)
    return task


def running_tasks() -> list[Task]:
    return list(_running)


def abandon_all_tasks() -> None:
    for task in _running:
        task.abandon()


def stop_all_tasks() -> None:
    """Abandon every task and wait for its thread, as must be done before the program ends."""
    # The end of one may start another.
    while _running:
        abandon_all_tasks()
        running_tasks()[0]._deliver()


class ProgressRow(QWidget):
    """A task's stage, a bar and Cancel, for a dialog or a status bar. Hidden while it follows no task."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._task: Task | None = None
        self.stage = plain_label()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setMinimumWidth(140)
        self.bar.setMaximumHeight(12)
        self.cancel_button = QPushButton(tr("Cancel"), autoDefault=False)
        self.cancel_button.clicked.connect(self.cancel)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.stage)
        row.addWidget(self.bar, 1)
        row.addWidget(self.cancel_button)
        self.hide()

    def follow(self, task: Task) -> None:
        self._task = task
        self.stage.clear()
        self.bar.setRange(0, 0)
        self.cancel_button.setEnabled(True)
        task.progressed.connect(self._show_progress)
        task.ended.connect(self._hide_if_idle)
        self.show()

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()
            self.cancel_button.setEnabled(False)

    def _show_progress(self, stage: Message, done: int, total: int) -> None:
        self.stage.setText(say(stage))
        self.bar.setRange(0, total)
        self.bar.setValue(done)

    def _hide_if_idle(self) -> None:
        if self._task not in _running:
            self._task = None
            self.hide()


class ProgressDialog(QDialog):
    """Stays until its task ends: closing it only cancels the task."""

    def __init__(self, parent: QWidget, title: str, task: Task) -> None:
        super().__init__(parent, modal=True)
        self.setMinimumWidth(480)
        self.setWindowTitle("Recorrido")
        self.row = ProgressRow()
        column = QVBoxLayout(self)
        column.addWidget(plain_label(title, wrap=True))
        column.addWidget(self.row)
        self.row.follow(task)
        task.ended.connect(self._finish)
        # Modal from the start, so that nothing is edited meanwhile, but unseen unless the work lasts.
        self.setWindowOpacity(0)
        self._reveal = QTimer(self, singleShot=True, interval=DIALOG_DELAY_MS)
        self._reveal.timeout.connect(lambda: self.setWindowOpacity(1))
        self._reveal.start()
        self.show()

    def reject(self) -> None:
        self.row.cancel()

    def _finish(self) -> None:
        self._reveal.stop()
        hand_back_keyboard(self)
        self.accept()
        self.deleteLater()
