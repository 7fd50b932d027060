"""Starts Qt and the main window."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from app.failures import FAILED, report_failure
from app.window.kit.text import set_language
from app.window.kit.theme import application_icon, apply_theme
from app.window.shell.collector import Collector
from app.window.shell.crashes import reporting_unexpected_errors
from app.window.shell.main_window import MainWindow
from app.window.shell.warm_up import WarmUp
from app.window.state.preferences import Preferences

SWITCH_INTERVAL_S = 0.001 if sys.platform == "win32" else 0.0005
"""The window waits this long for the GIL after each call that let go of it, and a frame makes hundreds.

Windows waits whole milliseconds, so with less than one its threads would spin.
"""


def start_application(language: str | None = None) -> MainWindow:
    application = QApplication.instance() or _new_application()
    application.setApplicationName("Recorrido")
    QApplication.setDesktopFileName("recorrido")
    QApplication.setWindowIcon(application_icon())
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    preferences = Preferences()
    set_language(language or preferences.language)
    apply_theme(preferences.theme)
    window = MainWindow(preferences)
    Collector(window)
    WarmUp(window.projects)
    window.show()
    return window


def _new_application() -> QApplication:
    """Where Qt cannot use the screen it aborts the process, so its last words are caught."""
    said = []

    def listen(kind: QtMsgType, _: object, text: str) -> None:
        said.append(text)
        if kind is QtMsgType.QtFatalMsg:
            report_failure(RuntimeError("\n".join(said)))
            os._exit(FAILED)

    earlier = qInstallMessageHandler(listen)
    try:
        return QApplication(sys.argv[:1])
    finally:
        qInstallMessageHandler(earlier)


def run_application(project: Path | None, *, demo: bool, language: str | None) -> int:
    window = start_application(language)
    with reporting_unexpected_errors():
        if demo:
            window.projects.open_demo()
        elif project is not None:
            window.projects.open(project)
        return QApplication.exec()
