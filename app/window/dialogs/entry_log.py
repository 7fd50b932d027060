"""What became of each sheet that was entered in one sitting, the latest first."""

from typing import NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QIcon
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from storage.project.change import Change
from storage.project.reports import Report, Reports

MOST_LINES = 200


class Entry(NamedTuple):
    entered: list[Report]
    replaced: list[Report]


class EntryLog(QListWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setIconSize(QSize(18, 18))
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self._entries: list[tuple[QListWidgetItem, Entry]] = []

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 40)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def tell(self, picture: QIcon, text: str, change: Change | None = None, colour: str = "") -> None:
        line = QListWidgetItem(picture, text)
        if colour:
            line.setForeground(QColor(colour))
        if change:
            now, then = (_standing(each.reports, change) for each in (change.after, change.before))
            self._entries.insert(0, (line, Entry(now, then)))
        self.insertItem(0, line)
        if self.count() > MOST_LINES:
            self.takeItem(MOST_LINES)
        self.scrollToTop()

    def last_entry(self, reports: Reports, among: list[Report] | None = None) -> Entry | None:
        """Find the latest entry that still stands, or the latest that made one of some reports."""
        wanted = {each.id for each in among or ()}
        for _, entry in self._entries:
            if _stands(entry, reports) and (among is None or wanted & {each.id for each in entry.entered}):
                return entry
        return None

    def strike_out(self, reports: Reports) -> None:
        """Cross out the entries that no longer stand."""
        for line, entry in self._entries[:MOST_LINES]:
            font = line.font()
            font.setStrikeOut(not _stands(entry, reports))
            line.setFont(font)


def _standing(reports: Reports, change: Change) -> list[Report]:
    return [each for id_ in change.reports if (each := reports.get(id_)) and not each.taken_back]


def _stands(entry: Entry, reports: Reports) -> bool:
    now = ((each, reports.get(each.id)) for each in entry.entered)
    return any(kept and not kept.taken_back and kept.pollster == each.pollster for each, kept in now)
