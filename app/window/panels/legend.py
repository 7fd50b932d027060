"""What the colours and patterns of the blocks mean, and the strip under the map that says so."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QWidget

from app.operations.schedule.flags import CONCERN_NAMES, Concern, flags_of
from app.window.kit.layouts import horizontal
from app.window.kit.text import say, tr
from app.window.kit.theme import faded, theme
from app.window.map import Hatch, colour_territories
from app.window.map.layers import hatch_brush
from app.window.state.overview import natural_order
from app.window.state.session import Session
from app.window.state.view_state import Colouring, ViewState
from solver.messages import msg
from storage.project.records import STATUS_NAMES, Project, Status
from storage.project.results import rate, results_of

STATUS_HATCHES = {Status.DONE: Hatch.DOTS, Status.REVISIT: Hatch.STRIPES, Status.PARTIAL: Hatch.BARS}
COLOURING_NAMES = {
    Colouring.POLLSTER: msg("Colour by pollster"),
    Colouring.STATUS: msg("Colour by status"),
    Colouring.TEAM: msg("Colour by team"),
    Colouring.FLAGS: msg("Colour what to check"),
    Colouring.RESPONSE: msg("Colour by response"),
}

_RESPONSE_STEPS = (0.5, 0.7, 0.85)
_MOST_ENTRIES = 12
_LONGEST_CAPTION_PX = 200
_SAMPLE_PX = 25
_GAP_PX = 14

_Entry = tuple[str, str, Hatch | None]
"""A caption, its colour and its pattern."""


class _Looks(NamedTuple):
    colours: dict[str, str]
    hatches: dict[str, Hatch]
    key: list[_Entry]


def colourings_of(project: Project) -> list[Colouring]:
    """Those that have something to show."""
    useful = {
        Colouring.TEAM: any(pollster.team for pollster in project.pollsters.values()),
        Colouring.FLAGS: bool(project.reports),
        Colouring.RESPONSE: project.reports.have_results,
    }
    return [colouring for colouring in Colouring if useful.get(colouring, True)]


def looks_of(session: Session) -> _Looks:
    """While names are picked in the table, everyone else's blocks fade."""
    painters = {
        Colouring.POLLSTER: _by_pollster,
        Colouring.STATUS: _by_status,
        Colouring.TEAM: _by_team,
        Colouring.FLAGS: _by_flag,
        Colouring.RESPONSE: _by_response,
    }
    looks = painters[session.view.colouring](session)
    if session.view.picked and (lit := session.view.keys):
        pale = {colour: faded(colour) for colour in set(looks.colours.values())}
        colours = {key: colour if key in lit else pale[colour] for key, colour in looks.colours.items()}
        return looks._replace(colours=colours)
    return looks


def block_looks(session: Session) -> tuple[dict[str, str], dict[str, Hatch]]:
    """The colour of each block to be visited, and the pattern of those that have one."""
    return looks_of(session)[:2]


def _by_pollster(session: Session) -> _Looks:
    work, unassigned = session.project.work, session.project.members[None]
    colours = dict.fromkeys(unassigned, theme().warning_base)
    for holder, colour in session.colours.items():
        colours |= dict.fromkeys(session.overview.keys(holder), colour)
    hatches = {key: Hatch.GRID for key, each in work.items() if each.locked}
    hatches |= dict.fromkeys(unassigned, Hatch.STRIPES)
    progress = {status: STATUS_HATCHES[status] for status in (Status.DONE, Status.PARTIAL)}
    hatches |= {key: progress[each.status] for key, each in work.items() if each.status in progress}
    key: list[_Entry] = [
        (tr("Unassigned"), theme().warning_base, Hatch.STRIPES),
        (say(STATUS_NAMES[Status.DONE]), theme().base, Hatch.DOTS),
        (tr("Locked"), theme().base, Hatch.GRID),
    ]
    if Hatch.BARS in hatches.values():
        key.insert(2, (say(STATUS_NAMES[Status.PARTIAL]), theme().base, Hatch.BARS))
    return _Looks(colours, hatches, key)


def _by_status(session: Session) -> _Looks:
    work, look = session.project.work, theme()
    fills = {
        Status.PENDING: look.pending,
        Status.PARTIAL: look.partial,
        Status.DONE: look.done,
        Status.REVISIT: look.revisit,
    }
    return _Looks(
        {key: fills[each.status] for key, each in work.items()},
        {key: STATUS_HATCHES[each.status] for key, each in work.items() if each.status in STATUS_HATCHES},
        [(say(STATUS_NAMES[status]), colour, STATUS_HATCHES.get(status)) for status, colour in fills.items()],
    )


def _by_team(session: Session) -> _Looks:
    project = session.project
    teams: dict[str, list[str]] = defaultdict(list)
    for number in project.assignments:
        if (pollster := project.pollster_of(number)) and pollster.team:
            teams[pollster.team] += project.members[number]
    fills = colour_territories(project.town, {team: teams[team] for team in sorted(teams, key=natural_order)})
    colours = {key: colour for team, colour in fills.items() for key in teams[team]}
    done = {key: Hatch.DOTS for key, each in project.work.items() if each.status is Status.DONE}
    return _Looks(colours, done, [(team, colour, None) for team, colour in fills.items()])


def _by_flag(session: Session) -> _Looks:
    concerns = {key: flag.concern for key, flag in flags_of(session.project).items()}
    patterns = (Hatch.BARS, Hatch.GRID, Hatch.STRIPES, None)
    looks = dict(zip(Concern, zip(theme().territories, patterns, strict=False), strict=True))
    counts = Counter(concerns.values())
    key = [
        (f"{say(CONCERN_NAMES[each])} ({counts[each]:,})", *looks[each]) for each in Concern if counts[each]
    ]
    return _Looks(
        {key: looks[concern][0] for key, concern in concerns.items()},
        {key: hatch for key, concern in concerns.items() if (hatch := looks[concern][1])},
        key or [(tr("Nothing to check"), theme().block, None)],
    )


def _by_response(session: Session) -> _Looks:
    project, look = session.project, theme()
    rates = ((key, rate(results_of(project.report_on(key)))) for key in project.work)
    steps = {key: bisect_right(_RESPONSE_STEPS, share) for key, share in rates if share is not None}
    fills = (look.revisit, look.pending, look.partial, look.done)
    ends = [0, *(round(100 * step) for step in _RESPONSE_STEPS), 101]
    key: list[_Entry] = [
        (f"{low}–{high - 1}%", fill, None if low else Hatch.STRIPES)
        for (low, high), fill in zip(pairwise(ends), fills, strict=True)
    ]
    return _Looks(
        {key: fills[step] for key, step in steps.items()},
        {key: Hatch.STRIPES for key, step in steps.items() if not step},
        [*key, (tr("No results"), look.block, None)],
    )


class Legend(QWidget):
    def __init__(self, view: ViewState) -> None:
        super().__init__()
        self._view = view
        self.choice = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.key = _Key()
        row = horizontal(self, spacing=12, margins=(6, 3, 6, 3))
        row.addWidget(self.choice)
        row.addWidget(self.key, 1)
        self.choice.activated.connect(lambda: view.set_colouring(self.choice.currentData()))

    def show_key(self, entries: Sequence[_Entry], offered: Sequence[Colouring]) -> None:
        listed = [each for each in Colouring if each in offered or each is self._view.colouring]
        if listed != [self.choice.itemData(row) for row in range(self.choice.count())]:
            self.choice.clear()
            for colouring in listed:
                self.choice.addItem(say(COLOURING_NAMES[colouring]), colouring)
        self.choice.setCurrentIndex(listed.index(self._view.colouring))
        self.key.entries = entries[:_MOST_ENTRIES]
        self.key.updateGeometry()
        self.key.update()


class _Key(QWidget):
    """Samples with their captions, which go on to another line where the map is narrow."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[_Entry] = ()
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height())

    def heightForWidth(self, width: int) -> int:
        return max((box.bottom() + 1 for box in self._boxes(width)), default=0)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.translate(0, (self.height() - self.heightForWidth(self.width())) // 2)
            for (caption, colour, hatch), box in zip(self.entries, self._boxes(self.width()), strict=True):
                sample = QRect(box.left(), box.center().y() - 6, 19, 13)
                painter.fillRect(sample, QColor(colour))
                painter.setBrush(Qt.BrushStyle.NoBrush if hatch is None else hatch_brush(hatch))
                painter.setPen(QColor(theme().outline))
                painter.drawRect(sample)
                painter.setPen(QColor(theme().text))
                room = box.adjusted(_SAMPLE_PX, 0, 0, 0)
                shown = self.fontMetrics().elidedText(caption, Qt.TextElideMode.ElideRight, room.width())
                painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, shown)

    def _boxes(self, width: int) -> Iterator[QRect]:
        metrics, x, y = self.fontMetrics(), 0, 0
        for caption, _, _ in self.entries:
            wide = min(_SAMPLE_PX + min(metrics.horizontalAdvance(caption) + 2, _LONGEST_CAPTION_PX), width)
            if x and x + wide > width:
                x, y = 0, y + metrics.height() + 2
            yield QRect(x, y, wide, metrics.height() + 2)
            x += wide + _GAP_PX
