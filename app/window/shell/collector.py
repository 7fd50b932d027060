"""Python's garbage collector, run by the window's thread at moments of its own choosing.

Left to itself it runs in any thread, where destroying a widget crashes Qt, and each full pass over a
city's objects stalls the window for a tenth of a second or more.
"""

import gc

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from app.window.kit.background import running_tasks

INTERVAL_MS = 200
IDLE_ROUNDS_BETWEEN_FULL_PASSES = 300


class Collector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._idle_rounds = 0
        timer = QTimer(self, interval=INTERVAL_MS)
        timer.timeout.connect(self._collect)
        timer.start()
        gc.disable()
        self.destroyed.connect(lambda: gc.enable())

    def _collect(self) -> None:
        """Young objects often, and all of them seldom: soonest while nobody is waiting for the window."""
        self._idle_rounds += 0 if running_tasks() else 1
        patience = 1 if QApplication.activeWindow() is None else 10
        if not running_tasks() and self._idle_rounds >= IDLE_ROUNDS_BETWEEN_FULL_PASSES * patience:
            self._idle_rounds = 0
            gc.collect()
        else:
            gc.collect(1)
