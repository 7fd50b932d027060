"""A list of pollsters to tick."""

from collections.abc import Collection, Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from app.window.kit.figures import pollster_label
from storage.project.records import Project

_FEWEST_ROWS, MOST_ROWS = 2, 6


class RosterList(QListWidget):
    """The members of a team stand together."""

    def __init__(self, project: Project, numbers: Iterable[int], ticked: Collection[int]) -> None:
        super().__init__()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        row_px, frame_px = self.fontMetrics().height() + 6, 2 * self.frameWidth()
        for number in sorted(numbers, key=lambda number: project.pollsters[number].team):
            pollster = project.pollsters[number]
            item = QListWidgetItem(" · ".join(filter(None, [pollster_label(pollster), pollster.team])), self)
            item.setSizeHint(QSize(0, row_px))
            item.setData(Qt.ItemDataRole.UserRole, number)
            item.setCheckState(Qt.CheckState.Checked if number in ticked else Qt.CheckState.Unchecked)
        self.setMinimumHeight(min(self.count(), _FEWEST_ROWS) * row_px + frame_px)
        self.setMaximumHeight(min(self.count(), MOST_ROWS) * row_px + frame_px)

    @property
    def ticked(self) -> list[int]:
        items = (self.item(row) for row in range(self.count()))
        return [
            item.data(Qt.ItemDataRole.UserRole)
            for item in items
            if item.checkState() is Qt.CheckState.Checked
        ]

    def tick_all_or_none(self) -> None:
        state = Qt.CheckState.Unchecked if len(self.ticked) == self.count() else Qt.CheckState.Checked
        for row in range(self.count()):
            self.item(row).setCheckState(state)
