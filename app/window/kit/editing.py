"""Changing a table's cells in place, by typing or by choosing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QPersistentModelIndex, QTimer
from PySide6.QtWidgets import QComboBox, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

R = TypeVar("R")
_Index = QModelIndex | QPersistentModelIndex


@dataclass(frozen=True)
class Editor(Generic[R]):
    value: Callable[[R], Any]
    """The text to begin with, or the one of the `choices` that holds now."""
    store: Callable[[R, Any], None]
    """Takes the text that was typed, or the choice that was made."""
    choices: Callable[[R], Mapping[Any, str]] | None = None


class CellDelegate(QStyledItemDelegate):
    """Opens the editors of a `Table`'s columns."""

    _store: Callable[[], None] | None = None

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: _Index) -> QWidget:
        model: Any = index.model()
        row, editor = model.rows[index.row()], model.columns[index.column()].editor
        if editor.choices is None:
            line = QLineEdit(editor.value(row), parent)
            self._store = lambda: (
                editor.store(row, typed) if (typed := line.text()) != editor.value(row) else None
            )
            return line
        choices, box = editor.choices(row), QComboBox(parent, maxVisibleItems=16)
        box.addItems(list(choices.values()))
        values = list(choices)
        box.setCurrentIndex(values.index(editor.value(row)) if editor.value(row) in values else -1)
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        self._store = None

        def choose(place: int) -> None:
            self.closeEditor.emit(box)
            editor.store(row, values[place])

        box.activated.connect(choose)
        QTimer.singleShot(0, box, box.showPopup)
        return box

    def setEditorData(self, editor: QWidget, index: _Index) -> None:
        if isinstance(editor, QLineEdit):
            editor.selectAll()

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: _Index) -> None:
        # Storing changes the rows, and the editor then loses the focus, which would store it again.
        store, self._store = self._store, None
        if store:
            store()
