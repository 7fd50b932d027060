"""Python's garbage collector, run by the window's thread at moments of its own choosing.

Left to itself it runs in any thread, where destroying a widget crashes Qt, and each full pass over a
city's objects stalls the window for a tenth of a second or more.
"""

import gc

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from app.window.background import running_tasks

INTERVAL_MS = 200
ROUNDS_BETWEEN_FULL_PASSES = 300


class Collector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._rounds = 0
        timer = QTimer(self, interval=INTERVAL_MS)
        timer.timeout.connect(self._collect)
        timer.start()
        gc.disable()
        self.destroyed.connect(lambda: gc.enable())

    def _collect(self) -> None:
        """Young objects often, and all of them seldom: soonest while nobody is waiting for the window."""
        self._rounds += 1
        unwatched = QApplication.activeWindow() is None and not running_tasks()
        if self._rounds >= ROUNDS_BETWEEN_FULL_PASSES * (1 if unwatched else 10):
            self._rounds = 0
            gc.collect()
        else:
            gc.collect(1)
