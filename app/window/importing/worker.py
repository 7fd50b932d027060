"""Works on a draft in the background, a step at a time, always for the user's latest choices."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject, Signal

from app.operations.importing.draft import Draft
from app.window.kit.background import Task, start_task
from solver.progress import Progress

T = TypeVar("T")


class DraftWorker(QObject):
    started = Signal(object)
    """The `Task` of each step."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._draft = Draft()
        self._task: Task | None = None
        self._next: Callable[[], None] | None = None

    @property
    def busy(self) -> bool:
        return self._task is not None

    def run(self, work: Callable[[Draft, Progress], T], on_done: Callable[[T], object]) -> None:
        """In place of any step that is running. It waits for that to stop, as both use the same files."""

        def start() -> None:
            self._task = start_task(self, lambda progress: work(self._draft, progress), on_done)
            self._task.ended.connect(self._go_on)
            self.started.emit(self._task)

        self.stop()
        if self._task is None:
            start()
        else:
            self._next = start

    def stop(self) -> None:
        self._next = None
        if self._task is not None:
            self._task.abandon()

    def close(self) -> None:
        """The files close once the running step has stopped, even if this object is gone by then."""
        self.stop()
        draft = self._draft
        if self._task is None:
            draft.close()
        else:
            self._task.ended.connect(lambda: draft.close())

    def _go_on(self) -> None:
        start, self._task, self._next = self._next, None, None
        if start is not None:
            start()
