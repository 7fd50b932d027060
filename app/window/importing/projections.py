"""The searchable list of projections."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QVBoxLayout, QWidget

from app.window.kit.table import Column, Table
from app.window.kit.text import plain_label, say, tr
from app.window.kit.theme import icon, theme
from storage.readers.projections.crs_search import KnownProjection, search_projections


class ProjectionDialog(QDialog):
    chosen = Signal(str)

    def __init__(self, file: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Choose the projection"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(900, 500)
        self.search = QLineEdit(clearButtonEnabled=True)
        self.search.setPlaceholderText(
            tr("Search by state, country, name or code, such as Jalisco or UTM 14")
        )
        self.search.addAction(icon("search", theme().muted), QLineEdit.ActionPosition.LeadingPosition)
        self.table = Table(
            [
                Column(tr("Code"), lambda known: known.code[:14], sample="EPSG:3261400"),
                Column(tr("Projection"), _name, sample="Mexico ITRF2008 / UTM zone 14N (2011)", tip=_name),
                Column(tr("Used for"), _where),
            ]
        )
        self.table.placeholder = tr("No projection has those words.")
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        advice = tr(
            "The projection says where on Earth the coordinates of {file} lie. If you do not know it, ask "
            "whoever made the file: with a wrong one, exported routes land in the wrong place.",
            file=file,
        )
        column = QVBoxLayout(self)
        for widget in (plain_label(advice, wrap=True), self.search, self.table, buttons):
            column.addWidget(widget)
        self.search.textChanged.connect(self._show_matches)
        self.table.picked.connect(self._allow_ok)
        self.table.doubleClicked.connect(self.accept)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._show_matches()

    def accept(self) -> None:
        if self.table.selected:
            self.chosen.emit(self.table.selected[0].code)
            super().accept()

    def _show_matches(self) -> None:
        matches = search_projections(self.search.text())
        self.table.clearSelection()
        self.table.set_rows(matches)
        self.table.scrollToTop()
        if len(matches) == 1:
            self.table.selectRow(0)
        self._allow_ok()

    def _allow_ok(self) -> None:
        self._ok.setEnabled(bool(self.table.selected))


def _name(known: KnownProjection) -> str:
    return known.name


def _where(known: KnownProjection) -> str:
    return known.where if isinstance(known.where, str) else say(known.where)
