"""The one window. Its contents are made anew for each project, language and theme."""

from pathlib import Path

from PySide6.QtCore import QEvent, QMimeData, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDialog, QFrame, QMainWindow, QScrollArea, QStatusBar, QToolBar, QWidget

from app.window.commands.program import ProgramCommands
from app.window.kit.background import stop_all_tasks
from app.window.shell.menus import add_context_menus, menu_bar, tool_bar
from app.window.shell.projects import Projects
from app.window.shell.welcome import Welcome
from app.window.shell.workspace import Workspace
from app.window.state.preferences import Preferences
from app.window.state.session import Session

FIRST_SIZE = QSize(1366, 800)


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self._preferences = preferences
        self.projects = Projects(self, preferences)
        self.workspace: Workspace | None = None
        self._tool_bar: QToolBar | None = None
        self.projects.switched.connect(self._rebuild)
        self.projects.renamed.connect(self._show_title)
        self._rebuild()
        if not self.restoreGeometry(preferences.layout("window")):
            self._take_first_size()

    def _take_first_size(self) -> None:
        room = self.screen().availableSize()
        self.resize(FIRST_SIZE.boundedTo(room))
        if room.height() < FIRST_SIZE.height() + 50:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _rebuild(self) -> None:
        session = self.projects.session
        self._clear()
        self.commands = ProgramCommands(self.projects, self._rebuild)
        if session is None:
            self._show_welcome()
        else:
            self._show_workspace(session)
        self._show_title()

    def _show_welcome(self) -> None:
        self.workspace = None
        welcome = Welcome(self.projects, self.commands)
        page = QScrollArea(widgetResizable=True)
        page.setFrameShape(QFrame.Shape.NoFrame)
        page.setWidget(welcome)
        page.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._show_page(page)
        welcome.importing.setFocus()

    def _show_workspace(self, session: Session) -> None:
        earlier = self.workspace
        space = self.workspace = Workspace(session, self.commands, self._preferences, self.width())
        if earlier is not None and earlier.session is session:
            space.map.set_view(earlier.map.view)
            space.tabs.setCurrentIndex(earlier.tabs.currentIndex())
        add_context_menus(space)
        space.schedule.round_started.connect(self.projects.open)
        self._tool_bar = tool_bar(self.commands, space)
        self.addToolBar(self._tool_bar)
        self.setStatusBar(QStatusBar(sizeGripEnabled=False))
        self.statusBar().addPermanentWidget(space.status, 1)
        self._show_page(space)
        space.map.setFocus()

    def _show_title(self) -> None:
        session = self.projects.session
        self.setWindowTitle(f"{session.name} – Recorrido" if session else "Recorrido")
        if self.workspace is not None:
            self.workspace.status.show_file()

    def _clear(self) -> None:
        if self.workspace is not None:
            self.workspace.remember_layout()
            for dialog in self.workspace.findChildren(QDialog):
                dialog.reject()
        if self._tool_bar is not None:
            self.removeToolBar(self._tool_bar)
            self._tool_bar.deleteLater()
            self._tool_bar = None
            self.setStatusBar(None)  # type: ignore[arg-type]

    def _show_page(self, page: QWidget) -> None:
        """Qt deletes the page and the menu bar that these replace."""
        self.commands.setParent(page)
        self.setMenuBar(menu_bar(self.commands, self.workspace))
        self.setCentralWidget(page)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.projects.look_for_outside_changes()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _local_files(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        if paths := _local_files(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            # Later, as the file manager is frozen until the drop returns.
            QTimer.singleShot(0, self, lambda: self.projects.take_files(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        """There is nothing to ask: every edit is stored, and so is each route that was finished."""
        self._preferences.remember_layout("window", self.saveGeometry())
        for dialog in self.findChildren(QDialog):
            dialog.hide()
        # Out of sight first, as a solver that is still compiling cannot stop at once.
        self.hide()
        self.projects.close()
        stop_all_tasks()


def _local_files(data: QMimeData) -> list[Path]:
    from app.window.importing import dropped_paths

    return dropped_paths(data)
