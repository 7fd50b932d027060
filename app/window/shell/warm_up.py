"""Loads the compiled solver once a project is open, so that the first edit is as quick as the rest."""

from PySide6.QtCore import QObject, QTimer

from app.window.kit.background import start_task
from app.window.shell.projects import Projects
from solver.progress import Progress
from solver.route import RouteRequest
from storage.project.records import Project

DELAY_MS = 500
BLOCKS = 25
"""Too many for the exact method, so that the search is loaded too."""


class WarmUp(QObject):
    def __init__(self, projects: Projects) -> None:
        super().__init__(projects)
        self._projects = projects
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self._start)
        projects.switched.connect(self._timer.start)

    def _start(self) -> None:
        session = self._projects.session
        if session is not None and session.project.assignments and not session.keeper.busy:
            project = session.project
            start_task(
                self, lambda progress: _solve_and_forget(project, progress), lambda _: self.deleteLater()
            )


def _solve_and_forget(project: Project, progress: Progress) -> None:
    from solver.solve import solve_routes

    number = min(project.assignments, key=lambda each: abs(len(project.members[each]) - BLOCKS))
    request = RouteRequest(blocks=project.members[number][:BLOCKS], previous=project.stored_route(number))
    list(solve_routes(project.town, {number: request}, progress=progress))
