"""Strips across the window for what must not be missed, each with the button that deals with it."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QWidget

from app.operations.paper.printed import SheetState
from app.operations.routing.routes import RouteState
from app.window.kit.alerts import Choices
from app.window.kit.figures import some_names
from app.window.kit.layouts import FLUSH, vertical
from app.window.kit.text import plain_label, say, tr, trn
from app.window.kit.theme import icon, theme
from app.window.state.overview import NOBODY
from app.window.state.session import Session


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
        column = vertical(self, spacing=0, margins=FLUSH)
        for notice in (
            self.empty,
            self.unstaffed,
            self.unassigned,
            self.impossible,
            self.unsolved,
            self.sheets,
        ):
            column.addWidget(notice)
        session.changed.connect(self._refresh)
        session.keeper.state_changed.connect(self._refresh)
        self._refresh()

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
