"""The layers of the chosen files, with the form for the one that is selected."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QIcon
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QScrollArea, QVBoxLayout, QWidget

from app.operations.importing.draft import Choices, Entry, LayerId
from app.operations.importing.report import ROLE_NAMES
from app.window.importing.choosing import choose_files, choose_folder
from app.window.importing.layer_form import LayerForm
from app.window.importing.projections import ProjectionDialog
from app.window.kit.table import Column, Table
from app.window.kit.text import plain_label, say, tr
from app.window.kit.theme import icon, theme
from storage.readers.basics.layers import Role, Use


class _Layers(Table):
    def ink(self, row: Entry) -> QColor | None:
        return QColor(theme().muted) if row.summary and row.summary.role is Role.UNUSED else None


class LayerList(QWidget):
    """Holds the user's `choices` about files and layers."""

    changed = Signal()

    def __init__(self, choices: Choices) -> None:
        super().__init__()
        self.choices = choices
        self._blamed: LayerId | None = None
        self.table = _Layers(
            [
                Column(tr("File"), _name, icon=self._mark),
                Column(tr("Use as"), _role, sample=max(map(say, ROLE_NAMES.values()), key=len)),
                Column(tr("Rows"), _rows, sample="000,000", numeric=True),
            ]
        )
        row_height = self.table.verticalHeader().defaultSectionSize()
        self.table.setMinimumHeight(3 * row_height)
        self.table.setMaximumHeight(7 * row_height)
        self.add_button = QPushButton(tr("Add files…"), autoDefault=False)
        self.folder_button = QPushButton(tr("Add a folder…"), autoDefault=False)
        self.remove_button = QPushButton(tr("Take out"), autoDefault=False)
        self.form = LayerForm()
        self._lay_out()
        self.add_button.clicked.connect(lambda: choose_files(self, self.add))
        self.folder_button.clicked.connect(lambda: choose_folder(self, self.add))
        self.remove_button.clicked.connect(lambda: self._correct(lambda c, at: c.without_file(at[0])))
        self.table.picked.connect(self._show_selected)
        self.form.role_chosen.connect(lambda role: self._correct(lambda c, at: c.with_role(at, role)))
        self.form.field_chosen.connect(
            lambda use, name: self._correct(lambda c, at: c.with_field(at, use, name))
        )
        self.form.encoding_chosen.connect(
            lambda name: self._correct(lambda c, at: c.with_encoding(at[0], name))
        )
        self.form.projection_wanted.connect(self.ask_projection)
        self._show_selected()

    def _lay_out(self) -> None:
        buttons = QHBoxLayout()
        for button in (self.add_button, self.folder_button, self.remove_button):
            buttons.addWidget(button)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidget(self.form)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(plain_label(tr("Files and fields"), role="heading"))
        column.addWidget(self.table, 2)
        column.addLayout(buttons)
        column.addWidget(scroller, 3)

    def add(self, paths: Sequence[Path]) -> None:
        self.choices = self.choices.with_files(paths)
        self.changed.emit()

    def choose_field(self, layer: LayerId, use: Use, field: str) -> None:
        self.choices = self.choices.with_field(layer, use, field)
        self.changed.emit()

    def set_entries(self, entries: Sequence[Entry]) -> None:
        """The selection stays on its layer, or else goes to the one that matters most."""
        kept = [entry.id for entry in self.table.selected]
        self.table.set_rows(entries)
        if entries:
            first = min(entries, key=lambda e: (e.id not in kept, _importance(e)))
            self._select(first.id)
        self._show_selected()

    def blame(self, layer: LayerId | None) -> None:
        """Mark and select the layer that stops the import."""
        self._blamed = layer
        self._select(layer)
        self.table.viewport().update()

    def ask_projection(self, layer: LayerId | None = None) -> None:
        self._select(layer)
        dialog = ProjectionDialog(_name(self.table.selected[0]), self)
        at = self.table.selected[0].id
        dialog.chosen.connect(lambda crs: self._correct(lambda choices, _: choices.with_crs(at, crs)))
        dialog.open()

    def _select(self, layer: LayerId | None) -> None:
        for row, entry in enumerate(self.table.rows):
            if entry.id == layer:
                self.table.selectRow(row)

    def _correct(self, correction: Callable[[Choices, LayerId], Choices]) -> None:
        self.choices = correction(self.choices, self.table.selected[0].id)
        self.changed.emit()

    def _show_selected(self) -> None:
        selected = self.table.selected
        self.form.setVisible(bool(selected))
        self.remove_button.setEnabled(bool(selected))
        if selected:
            self.form.show_entry(selected[0], self.choices.encodings.get(selected[0].id[0]))

    def _mark(self, entry: Entry) -> QIcon | None:
        return icon("warning", theme().danger) if entry.id == self._blamed or not entry.summary else None


def _importance(entry: Entry) -> tuple[bool, int]:
    return (entry.summary.role is Role.UNUSED, entry.summary.role.value) if entry.summary else (False, 0)


def _name(entry: Entry) -> str:
    return entry.summary.name if entry.summary else entry.id[0].name


def _role(entry: Entry) -> str:
    return say(ROLE_NAMES[entry.summary.role]) if entry.summary else tr("Cannot be read")


def _rows(entry: Entry) -> str:
    return f"{entry.summary.rows:,}" if entry.summary else ""
