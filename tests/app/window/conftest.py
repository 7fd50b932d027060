"""Every window test starts in English and in the light theme, and fails if it leaves anything running."""

import gc
import threading

import pytest
from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtWidgets import QApplication

from app.operations.desk import Desk
from app.window.kit.background import running_tasks, stop_all_tasks
from app.window.kit.text import set_language
from app.window.kit.theme import LIGHT, apply_theme, theme
from app.window.shell import projects
from app.window.shell.main_window import MainWindow
from app.window.state import preferences, session
from tests.app.window.coordinator import Coordinator
from tests.projects import grid_project


@pytest.fixture(scope="session")
def themed(qapp):
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    apply_theme(LIGHT)


@pytest.fixture
def launch(qtbot, tmp_path, monkeypatch):
    """Starts the program on an old laptop's screen, with `tmp_path` as the user's documents."""
    for module in (preferences, projects, session):
        monkeypatch.setattr(module, "documents_folder", lambda: tmp_path)

    def start():
        window = MainWindow(preferences.Preferences())
        qtbot.addWidget(window)
        window.showNormal()
        window.resize(1366, 700)
        return Coordinator(qtbot, window)

    return start


@pytest.fixture
def grid_file(tmp_path):
    path = tmp_path / "memoria USB" / "Peñón año 1.recorrido"
    path.parent.mkdir()
    Desk.create(path, grid_project()).close()
    return path


@pytest.fixture
def user(launch, grid_file):
    """At work on the grid project, with its routes solved and the map on West and East."""
    user = launch()
    user.window.projects.open(grid_file)
    user.settle()
    user.space.map.zoom_to((-120, -200, 700, 400))
    return user


@pytest.fixture(autouse=True)
def leaves_nothing_behind(themed, qtbot):
    """Runs after pytest-qt has closed the widgets given to `qtbot.addWidget`."""
    threads_before = set(threading.enumerate())
    yield
    delete_closed_widgets()
    leaks = [f"task {task._work}" for task in running_tasks() if not task.progress.cancelled]
    stop_all_tasks()
    delete_closed_widgets()
    leaks += leaked_threads(threads_before) + leaked_widgets()
    set_language("en")
    if theme() is not LIGHT:
        apply_theme(LIGHT)
    assert not leaks, f"The test left behind: {leaks}"


def delete_closed_widgets():
    QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def leaked_threads(before):
    # Python keeps a dummy record of each QThread that ever asked for `current_thread`.
    threads = [
        thread
        for thread in set(threading.enumerate()) - before
        if not isinstance(thread, threading._DummyThread)
    ]
    for thread in threads:
        thread.join(2)
    return [f"thread {thread.name}" for thread in threads if thread.is_alive()]


def leaked_widgets():
    if QApplication.topLevelWidgets():
        gc.collect()
    widgets = [widget for widget in QApplication.topLevelWidgets() if widget.parent() is None]
    owners = [QApplication.instance(), *widgets]
    timers = [timer for owner in owners for timer in owner.findChildren(QTimer) if timer.isActive()]
    leaks = [f"timer of {timer.parent()}" for timer in timers] + [f"widget {widget}" for widget in widgets]
    for timer in timers:
        timer.stop()
    for widget in widgets:
        widget.deleteLater()
    delete_closed_widgets()
    return leaks
