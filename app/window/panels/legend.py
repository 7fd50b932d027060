"""What the colours and patterns of the blocks mean, and the strip under the map that says so."""

from collections.abc import Sequence

from PySide6.QtGui import QColor, QPainter, QPixmap
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QWidget

from app.window.kit.layouts import FLUSH, horizontal
from app.window.kit.text import plain_label, say, tr
from app.window.kit.theme import faded, theme
from app.window.map import Hatch
from app.window.map.layers import hatch_brush
from app.window.state.session import Session
from app.window.state.view_state import Colouring, ViewState
from storage.project.records import STATUS_NAMES, Status

STATUS_HATCHES = {Status.DONE: Hatch.DOTS, Status.REVISIT: Hatch.STRIPES, Status.PARTIAL: Hatch.DOTS}


def _status_colours() -> dict[Status, str]:
    return {
        Status.PENDING: theme().pending,
        Status.DONE: theme().done,
        Status.REVISIT: theme().revisit,
        Status.PARTIAL: theme().pending,
    }


def block_looks(session: Session) -> tuple[dict[str, str], dict[str, Hatch]]:
    """The colour of each block to be visited, and the pattern of those that have one.

    While names are picked in the table, everyone else's blocks fade.
    """
    colours, hatches = _full_looks(session)
    if session.view.picked and (lit := session.view.keys):
        pale = {colour: faded(colour) for colour in set(colours.values())}
        colours = {key: colour if key in lit else pale[colour] for key, colour in colours.items()}
    return colours, hatches


def _full_looks(session: Session) -> tuple[dict[str, str], dict[str, Hatch]]:
    work = session.project.work
    if session.view.colouring is Colouring.STATUS:
        fills = _status_colours()
        hatches = {
            key: STATUS_HATCHES[each.status] for key, each in work.items() if each.status in STATUS_HATCHES
        }
        return {key: fills[each.status] for key, each in work.items()}, hatches
    unassigned, done = session.project.members[None], Status.DONE
    colours = dict.fromkeys(unassigned, theme().warning_base)
    for holder, colour in session.colours.items():
        colours |= dict.fromkeys(session.overview.keys(holder), colour)
    hatches = {key: Hatch.GRID for key, each in work.items() if each.locked}
    hatches |= dict.fromkeys(unassigned, Hatch.STRIPES)
    return colours, hatches | {key: Hatch.DOTS for key, each in work.items() if each.status is done}


def _sample(colour: str, hatch: Hatch | None) -> QLabel:
    pixmap = QPixmap(20, 14)
    pixmap.fill(QColor(colour))
    with QPainter(pixmap) as painter:
        if hatch is not None:
            painter.setBrush(hatch_brush(hatch))
        painter.setPen(QColor(theme().outline))
        painter.drawRect(0, 0, 19, 13)
    return QLabel(pixmap=pixmap)


class Legend(QWidget):
    def __init__(self, view: ViewState) -> None:
        super().__init__()
        self._view = view
        self.choice = QComboBox()
        self.choice.addItem(tr("Colour by pollster"), Colouring.POLLSTER)
        self.choice.addItem(tr("Colour by status"), Colouring.STATUS)
        by_pollster = [
            (tr("Unassigned"), theme().warning_base, Hatch.STRIPES),
            (say(STATUS_NAMES[Status.DONE]), theme().base, Hatch.DOTS),
            (tr("Locked"), theme().base, Hatch.GRID),
        ]
        by_status = [
            (say(STATUS_NAMES[status]), colour, STATUS_HATCHES.get(status))
            for status, colour in _status_colours().items()
        ]
        self._keys = {Colouring.POLLSTER: _key(by_pollster), Colouring.STATUS: _key(by_status)}
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 3, 6, 3)
        row.addWidget(self.choice)
        for key in self._keys.values():
            row.addWidget(key, 1)
        self.choice.activated.connect(lambda: view.set_colouring(self.choice.currentData()))
        view.mode_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.choice.setCurrentIndex(list(self._keys).index(self._view.colouring))
        for colouring, key in self._keys.items():
            key.setVisible(colouring is self._view.colouring)


def _key(entries: Sequence[tuple[str, str, Hatch | None]]) -> QWidget:
    key = QWidget()
    row = horizontal(key, spacing=5, margins=FLUSH)
    for text, colour, hatch in entries:
        row.addSpacing(10)
        row.addWidget(_sample(colour, hatch))
        row.addWidget(plain_label(text))
    row.addStretch()
    return key
