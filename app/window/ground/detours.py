"""The notice of the long detours that barriers cause."""

from PySide6.QtCore import QTimer
from shapely import GeometryCollection, Point

from app.operations.ground.detours import DetourWarning, detour_warnings
from app.window.kit.background import Task, start_task
from app.window.kit.text import say, tr, trn
from app.window.panels.notices import Notice
from app.window.state.session import Session
from app.window.state.view_state import Tool


class DetourNotice(Notice):
    """Shows the worst first, and then the next at each click. They are looked for once solving has ended."""

    def __init__(self, session: Session) -> None:
        super().__init__(
            {
                tr("Show on the map"): self._show_next,
                tr("Add a crossing"): self._mend,
                tr("Not now"): self._dismiss,
            }
        )
        self._session = session
        self._warnings: list[DetourWarning] = []
        self._seen = False
        """Whether the first of the warnings has been shown on the map."""
        self._task: Task | None = None
        session.changed.connect(self._search)
        session.keeper.state_changed.connect(self._search)
        QTimer.singleShot(0, self, self._search)

    def _search(self) -> None:
        project = self._session.project
        if self._task is not None:
            self._task.abandon()
            self._task = None
        if self._session.keeper.busy or not project.cartography.town.barriers:
            current = self._session.overview.route
            self._tell(
                [
                    each
                    for each in self._warnings
                    if each.assignment in project.assignments and current(each.assignment)
                ]
            )
        else:
            self._task = start_task(self, lambda progress: detour_warnings(project, progress), self._tell)

    def _tell(self, warnings: list[DetourWarning]) -> None:
        wanted = [each for each in warnings if each.detour.at not in self._session.view.accepted_detours]
        self._seen = self._seen and wanted[:1] == self._warnings[:1]
        self._warnings = wanted
        more = len(wanted) - 1
        others = (
            trn("There is {n} more such place.", "There are {n} more such places.", more) if more > 0 else ""
        )
        self.say(f"{say(wanted[0].message)} {others}".strip() if wanted else "")

    def _show_next(self) -> None:
        if self._seen:
            self._tell([*self._warnings[1:], self._warnings[0]])
        self._seen = True
        detour = self._warnings[0].detour
        self._session.view.select(
            [], highlight=GeometryCollection([detour.link.line, Point(detour.at)]), reveal=True
        )

    def _mend(self) -> None:
        self._seen = True
        self._session.view.select([], highlight=Point(self._warnings[0].detour.at), reveal=True)
        self._session.view.set_tool(Tool.CROSSING)

    def _dismiss(self) -> None:
        self._session.view.accepted_detours.update(each.detour.at for each in self._warnings)
        self._tell([])
