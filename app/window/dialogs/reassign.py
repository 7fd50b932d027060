"""Choosing who takes the selected blocks, with what that does to their work."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from app.operations.lookup import folded
from app.operations.summary import Load, unsolved_load
from app.window.dialogs.form import Dialog
from app.window.kit.table import Column, Table
from app.window.kit.text import tr, trn
from app.window.kit.theme import icon, swatch, theme
from app.window.panels.before_after import hours_change, km_change
from app.window.state.overview import NOBODY, Holder
from app.window.state.reassigning import give_blocks, takers
from app.window.state.session import Session
from storage.project.records import Status


class ReassignDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        self._session, self._keys = session, session.view.keys
        about = trn(
            "Who takes the selected block? The nearest come first.",
            "Who takes the {n} selected blocks? The nearest come first.",
            len(self._keys),
        )
        super().__init__(parent, tr("Reassign blocks"), tr("Reassign"), about=about)
        overview = session.overview
        self._left = {key for key in self._keys if session.project.work[key].status is not Status.DONE}
        self._holders = [*takers(session, self._keys), NOBODY]
        self._known: dict[Holder, tuple[Load, Load]] = {}
        self.filter = QLineEdit(placeholderText=tr("Type a name to narrow the list"), clearButtonEnabled=True)
        self.table = Table(
            [
                Column(tr("Name"), overview.name, icon=self._swatch),
                Column(
                    tr("Hours"),
                    lambda each: hours_change(*self._loads(each)),
                    "0,000.0 → ≈0,000.0 h",
                    numeric=True,
                ),
                Column("km", lambda each: km_change(*self._loads(each)), "000.00 → ≈000.00 km", numeric=True),
            ]
        )
        self.table.placeholder = tr("Nothing was found.")
        self.body.addWidget(self.filter)
        self.body.addWidget(self.table, 1)
        self.filter.textChanged.connect(self._narrow)
        self.table.doubleClicked.connect(self.accept)
        self._narrow()
        self.filter.setFocus()
        self.resize(600, 420)

    def accept(self) -> None:
        if self.table.selected and give_blocks(self._session, self._keys, self.table.selected[0]):
            super().accept()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrows move through the list while a name is being typed."""
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.table.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def _narrow(self) -> None:
        words, name = folded(self.filter.text()).split(), self._session.overview.name
        rows = [holder for holder in self._holders if all(word in folded(name(holder)) for word in words)]
        self.table.set_rows(rows)
        self.table.show_selected(rows[:1])
        self.allow(bool(rows))

    def _swatch(self, holder: Holder) -> QIcon:
        return icon("warning", theme().warning) if holder == NOBODY else swatch(self._session.colours[holder])

    def _loads(self, holder: Holder) -> tuple[Load, Load]:
        if holder not in self._known:
            overview = self._session.overview
            before = overview.figures(holder).left
            gained = unsolved_load(overview.project, self._left.difference(overview.keys(holder)))
            self._known[holder] = before, before + gained
        return self._known[holder]
