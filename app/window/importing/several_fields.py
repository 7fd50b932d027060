"""Asks which fields make up a key or an area together."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QVBoxLayout,
    QWidget,
)

from app.window.kit.text import tr


class SeveralFields(QDialog):
    chosen = Signal(str)

    def __init__(self, fields: Sequence[str], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Several fields…").rstrip("…"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._ticked: list[str] = []
        self.list = QListWidget()
        for field in fields:
            QListWidgetItem(field, self.list).setCheckState(Qt.CheckState.Unchecked)
        self.list.itemChanged.connect(self._tick)
        self._joined = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._ok.setEnabled(False)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: self.chosen.emit("+".join(self._ticked)))
        layout = QVBoxLayout(self)
        advice = QLabel(tr("Tick the fields in order, the largest division first."))
        for widget in (advice, self.list, self._joined, buttons):
            layout.addWidget(widget)

    def _tick(self, item: QListWidgetItem) -> None:
        self._ticked = [field for field in self._ticked if field != item.text()]
        if item.checkState() is Qt.CheckState.Checked:
            self._ticked.append(item.text())
        self._joined.setText(" + ".join(self._ticked))
        self._ok.setEnabled(bool(self._ticked))
