"""Strips across the window for what must not be missed, each with the button that deals with it."""

from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QWidget

from app.operations.packets.recalls import (
    done_by_others,
    packets_to_recall,
    recall_advice,
    skip_advice,
    with_recalled,
)
from app.operations.printing.advice import closed_laps, closed_laps_advice, waste_advice
from app.operations.printing.printed import SheetState
from app.operations.routing.routes import RouteState, wasted_m
from app.operations.routing.steering import order_afresh
from app.window.kit.alerts import Choices
from app.window.kit.figures import some_names
from app.window.kit.layouts import FLUSH, vertical
from app.window.kit.text import plain_label, say, tr, trn
from app.window.kit.theme import icon, theme
from app.window.state.overview import NOBODY
from app.window.state.session import Session
from solver.messages import Message, listed

MOST_NOTICES = 3
"""The next shows when one of these has been dealt with, so that a small screen keeps its map."""


class Notice(QFrame):
    def __init__(self, choices: Choices, *, advice: bool = False) -> None:
        super().__init__()
        self.hide()
        self.setProperty("role", "advice" if advice else "notice")
        self.label = plain_label(wrap=True)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 3, 6, 3)
        picture = icon("help", theme().accent) if advice else icon("warning", theme().warning)
        row.addWidget(QLabel(pixmap=picture.pixmap(16)))
        row.addWidget(self.label, 1)
        for caption, act in choices.items():
            button = QPushButton(caption, autoDefault=False)
            button.clicked.connect(lambda _=False, act=act: act())
            row.addWidget(button)

    def say(self, text: str) -> None:
        """No text hides it."""
        self.label.setText(text)
        self.setVisible(bool(text))


class EndNotice(Notice):
    """Says what comes next once nothing is left, and that a closed operation is so."""

    def __init__(self, session: Session, ending: QAction) -> None:
        super().__init__({tr("End of the operation") + "…": ending.trigger}, advice=True)
        self._session = session
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        project = self._session.project
        if project.closed:
            self.say(tr("The operation is closed. It can be read and exported, but not changed."))
        elif project.work and not any(map(project.left, project.members)):
            self.say(tr("Every block is done. Next step: close the operation, or start the next round."))
        else:
            self.say("")


class Notices(QWidget):
    def __init__(
        self, session: Session, *, importing: QAction, sharing: QAction, solving: QAction, reprinting: QAction
    ) -> None:
        super().__init__()
        self._session = session
        self.empty = Notice({tr("Import…"): importing.trigger}, advice=True)
        self.unstaffed = Notice(
            {tr("Share out the blocks…"): lambda: self._share_all(sharing), tr("Not now"): self._drop_advice},
            advice=True,
        )
        self.unassigned = Notice({tr("Show on the map"): lambda: session.view.pick([NOBODY])})
        self.impossible = Notice({tr("Show on the map"): self._show_impossible})
        self.unsolved = Notice({tr("Solve now"): solving.trigger})
        self.sheets = Notice({tr("Print what changed…"): reprinting.trigger})
        self.recall = Notice({tr("Print a notice…"): reprinting.trigger, tr("I have them"): self._recall})
        self.closed = self._passing({tr("Show on the map"): self._show_closed}, tr("OK"))
        self.overlap = self._passing({}, tr("OK"))
        self.waste = self._passing({tr("New order"): self._order_afresh}, tr("Not now"))
        self._put_off: dict[Notice, object] = {self.closed: dict(session.project.closures)}
        self._subjects: dict[Notice, object] = {}
        urgent = (self.empty, self.unstaffed, self.unassigned, self.impossible, self.unsolved)
        self._by_urgency = (*urgent, self.closed, self.recall, self.sheets, self.overlap, self.waste)
        self._column = vertical(self, spacing=0, margins=FLUSH)
        for notice in self._by_urgency:
            self._column.addWidget(notice)
        session.changed.connect(self._refresh)
        session.keeper.state_changed.connect(self._refresh)
        self._refresh()

    def add(self, notice: Notice) -> None:
        """One that looks after itself."""
        self._column.addWidget(notice)

    def _refresh(self) -> None:
        overview = self._session.overview
        self.empty.say(
            ""
            if overview.project.work
            else tr("This project has no blocks yet. Import a file, or drop it on this window.")
        )
        advice = tr("Next step: share the blocks out among your pollsters.")
        staffed = any(each.pollster is not None for each in overview.project.assignments.values())
        wanted = self._session.view.wants_advice and overview.project.work and not staffed
        self.unstaffed.say(advice if wanted else "")
        count = len(overview.project.left(None))
        self.unassigned.say(
            trn("{n} block is assigned to nobody.", "{n} blocks are assigned to nobody.", count)
            if count
            else ""
        )
        count = 0 if self._session.keeper.busy else len(overview.with_route(RouteState.OUTDATED))
        self.unsolved.say(
            trn("{n} route has yet to be solved.", "{n} routes have yet to be solved.", count)
            if count
            else ""
        )
        self.impossible.say(self._about_impossible())
        # A route that is being solved may well turn out to be the one on the paper.
        settling = overview.with_route(RouteState.OUTDATED) if self._session.keeper.busy else []
        known = (
            set(self._session.earlier_overview.with_sheets(SheetState.OUTDATED))
            if self.sheets.label.text()
            else set()
        )
        stale = [
            each
            for each in overview.with_sheets(SheetState.OUTDATED)
            if each in known or each not in settling
        ]
        names = [overview.name(holder) for holder in dict.fromkeys(map(overview.holder_of, stale))]
        self.sheets.say(
            tr("Printed sheets are out of date: {names}.", names=some_names(names)) if names else ""
        )
        self._refresh_paper()
        for place, notice in enumerate(notice for notice in self._by_urgency if notice.label.text()):
            # Nothing can be done about them in a closed operation.
            notice.setVisible(place < MOST_NOTICES and not overview.project.closed)

    def _passing(self, choices: Choices, dismissal: str) -> Notice:
        """Advice that she can put off, until it is about something else."""

        def put_off() -> None:
            self._put_off[notice] = self._subjects[notice]
            self._refresh()

        notice = Notice({**choices, dismissal: put_off}, advice=True)
        return notice

    def _advise(self, notice: Notice, subject: object, advice: Message | None) -> None:
        self._subjects[notice] = subject
        notice.say(say(advice) if advice and self._put_off.get(notice) != subject else "")

    def _refresh_paper(self) -> None:
        project = self._session.project
        recalls = list(packets_to_recall(project).values())
        self.recall.say(say(recall_advice(recalls[0])) if recalls else "")
        # A block that is cut off altogether has a notice already.
        closed = None if self.impossible.label.text() else closed_laps_advice(project)
        self._advise(self.closed, dict(project.closures), closed)
        overlaps = done_by_others(project, self._session.overview.with_sheets(SheetState.OUTDATED))
        advice = listed((skip_advice(project, *each) for each in list(overlaps.items())[:2]), " ")
        self._advise(self.overlap, overlaps, advice if overlaps else None)
        wasteful = self._wasteful()
        self._advise(self.waste, wasteful, waste_advice(project, wasteful[0]) if wasteful else None)

    def _wasteful(self) -> list[int]:
        """The worst first."""
        project = self._session.project
        wasted = {number: metres for number in project.printed if (metres := wasted_m(project, number))}
        return sorted(wasted, key=lambda number: -wasted[number])

    def _order_afresh(self) -> None:
        self._session.apply(order_afresh, self._wasteful()[:1])

    def _recall(self) -> None:
        session = self._session
        first = list(packets_to_recall(session.project))[:1]
        session.attempt(lambda: session.desk.record(partial(with_recalled, packets=first)))

    def _show_closed(self) -> None:
        self._session.view.select(closed_laps(self._session.project), reveal=True)

    def _share_all(self, sharing: QAction) -> None:
        self._session.view.select([])
        sharing.trigger()

    def _drop_advice(self) -> None:
        self._session.view.wants_advice = False
        self._refresh()

    def _about_impossible(self) -> str:
        overview = self._session.overview
        impossible = overview.with_route(RouteState.IMPOSSIBLE)
        if not impossible:
            return ""
        failure = overview.project.solutions[impossible[0]].failure
        return trn(
            "{name} has no route. {cause}",
            "{n} assignments have no route, among them {name}. {cause}",
            len(impossible),
            name=overview.title(impossible[0]),
            cause=say(failure) if failure else "",
        )

    def _show_impossible(self) -> None:
        project = self._session.project
        assignment = self._session.overview.with_route(RouteState.IMPOSSIBLE)[0]
        block = project.solutions[assignment].failed_block
        self._session.view.select([block] if block else project.members[assignment], reveal=True)
