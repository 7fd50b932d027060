import threading
import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from app.window.kit.background import ProgressDialog, run_with_progress, running_tasks, start_task
from solver.errors import InputError
from solver.messages import msg


@pytest.fixture
def owner(qtbot):
    widget = QWidget()
    qtbot.addWidget(widget)
    widget.show()
    return widget


def until_cancelled(progress):
    while True:
        progress.report(msg("Working"), 1, 4)
        time.sleep(0.005)


def test_work_runs_in_a_thread_and_its_result_arrives_in_the_windows(qtbot, owner):
    seen = []
    start_task(
        owner, lambda _: threading.get_ident(), lambda there: seen.extend([there, threading.get_ident()])
    )
    qtbot.waitUntil(lambda: bool(seen))
    assert seen[0] != seen[1] == threading.get_ident()


def test_cancel_stops_the_work_and_closes_the_dialog(qtbot, owner):
    results = []
    run_with_progress(owner, "Title", until_cancelled, results.append)
    dialog = owner.findChild(ProgressDialog)
    qtbot.waitUntil(lambda: dialog.row.stage.text() == "Working")
    assert (dialog.row.bar.value(), dialog.row.bar.maximum()) == (1, 4)
    qtbot.mouseClick(dialog.row.cancel_button, Qt.MouseButton.LeftButton)
    qtbot.waitUntil(lambda: owner.findChild(ProgressDialog) is None)
    assert not results
    assert not running_tasks()


def test_a_users_error_is_shown_as_plain_text(qtbot, owner):
    def fail(_):
        raise InputError(msg("No {name}", name="<b>x</b>"))

    start_task(owner, fail)
    qtbot.waitUntil(lambda: owner.findChild(QMessageBox) is not None)
    box = owner.findChild(QMessageBox)
    assert (box.text(), box.textFormat()) == ("No <b>x</b>", Qt.TextFormat.PlainText)


def test_a_bug_reaches_the_handler_of_unexpected_errors(qtbot, owner):
    with qtbot.captureExceptions() as caught:
        start_task(owner, lambda _: 1 / 0)
        qtbot.waitUntil(lambda: bool(caught))
    assert caught[0][0] is ZeroDivisionError


def test_a_task_ends_with_its_owner(qtbot):
    owner = QWidget()
    start_task(owner, until_cancelled)
    owner.deleteLater()
    qtbot.waitUntil(lambda: not running_tasks())
