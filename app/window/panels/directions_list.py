"""The turn-by-turn list of the route in focus, as it will be printed."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QIcon, QShowEvent
from PySide6.QtWidgets import QListView, QListWidget, QListWidgetItem

from app.window.kit.background import Task, start_task
from app.window.kit.text import language, tr
from app.window.kit.theme import icon, theme
from app.window.state.session import Session
from solver.route import Route
from storage.project.records import Project

if TYPE_CHECKING:
    from printing.directions.wording import Instruction


def _narrate(project: Project, route: Route) -> list["Instruction"]:
    from printing.directions.stops import give_directions
    from printing.directions.wording import Narrator

    narrator = Narrator(language(), to_degrees=project.projection.point_in_degrees)
    return narrator.route(give_directions(project.town, route, project.side_names.values()))


def _sign(instruction: "Instruction") -> QIcon:
    if instruction.visit:
        return icon("lap", theme().accent)
    way = instruction.turn.name.lower().removeprefix("slight_") if instruction.turn else "straight"
    return icon("up" if way == "straight" else way, theme().muted)


class DirectionsList(QListWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setLayoutMode(QListView.LayoutMode.Batched)
        self.setSpacing(2)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setIconSize(QSize(18, 18))
        self.instructions: list[Instruction] = []
        self._session = session
        self._sources: tuple[object, ...] = ()
        self._task: Task | None = None
        self.itemSelectionChanged.connect(self._select_on_map)
        session.changed.connect(self._refresh)
        session.view.selection_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        project, focus = self._session.project, self._session.view.focus
        route = self._session.overview.route(focus)
        sources = (route, focus is None, project.town, project.side_names)
        if self._sources and all(old is new for old, new in zip(self._sources, sources, strict=True)):
            self._follow_selection()
            return
        self._sources = sources
        if self._task is not None:
            self._task.abandon()
        if route is None:
            self._show_hint(tr("Select an assignment that has a route, to read its directions."))
        else:
            self._show_hint(tr("Writing the directions…"))
            self._task = start_task(self, lambda _: _narrate(project, route), self._fill)

    def _show_hint(self, text: str) -> None:
        self.instructions = []
        self.clear()
        QListWidgetItem(text, self).setFlags(Qt.ItemFlag.NoItemFlags)

    def _fill(self, instructions: list["Instruction"]) -> None:
        self.clear()
        self.instructions = instructions
        for instruction in instructions:
            item = QListWidgetItem(instruction.text, self)
            if instruction.warning:
                item.setIcon(icon("warning", theme().warning))
                item.setForeground(QColor(theme().warning))
            else:
                item.setIcon(_sign(instruction))
        self._follow_selection()

    def _current(self) -> "Instruction | None":
        return self.instructions[self.currentRow()] if self.instructions and self.selectedItems() else None

    def _select_on_map(self) -> None:
        view = self._session.view
        if instruction := self._current():
            keys = view.keys if instruction.block is None else [instruction.block]
            view.select(keys, highlight=instruction.line, reveal=True)

    def _follow_selection(self) -> None:
        view, current = self._session.view, self._current()
        if current is not None and current.line is view.highlight:
            return
        rows = [row for row, each in enumerate(self.instructions) if each.visit and each.block == view.key]
        self.blockSignals(True)
        self.setCurrentRow(rows[-1] if rows else -1)
        self.blockSignals(False)
