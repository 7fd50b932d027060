"""An unexpected error goes to a log file and to one plain dialog, and the window carries on."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QApplication, QMessageBox

from app import failures
from app.window.kit.alerts import show_error, show_message
from app.window.kit.text import tr
from solver.errors import RecorridoError

LOG_BYTES = failures.LOG_BYTES
DIALOG_NAME = "unexpected error"
log_path = failures.log_path


class _Reporter(QObject):
    """Queued, because an error may come from another thread or from the middle of painting."""

    caught = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.caught.connect(self._tell_user, Qt.ConnectionType.QueuedConnection)

    def catch(self, _: type[BaseException], error: BaseException, __: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            QApplication.closeAllWindows()
            return
        if not isinstance(error, RecorridoError):
            failures.write_log(error)
        self.caught.emit(error)

    def _tell_user(self, error: BaseException) -> None:
        windows = [window for window in QApplication.topLevelWidgets() if window.isVisible()]
        if not windows or any(window.objectName() == DIALOG_NAME for window in windows):
            return
        parent = QApplication.activeModalWidget() or windows[0]
        if isinstance(error, RecorridoError):
            show_error(parent, error)
            return
        text = tr(
            "Something unexpected went wrong, and the last step may not have been carried out. "
            "Your work is safe: every earlier change is already stored.\n\nThe details are in {path}",
            path=log_path(),
        )
        show_message(parent, text, icon=QMessageBox.Icon.Critical).setObjectName(DIALOG_NAME)


@contextmanager
def reporting_unexpected_errors() -> Iterator[None]:
    earlier, sys.excepthook = sys.excepthook, _Reporter().catch
    try:
        yield
    finally:
        sys.excepthook = earlier
