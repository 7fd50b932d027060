"""What one layer is taken to be, its fields with samples, its projection and its encoding."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QLabel, QPushButton, QSizePolicy, QWidget

from app.operations.importing.draft import Entry
from app.operations.importing.report import ROLE_NAMES, USE_NAMES
from app.window.importing.several_fields import SeveralFields
from app.window.kit.text import plain_tooltip, say, tr
from storage.readers.basics.layers import MAP_ROLES, USES, Role, Use
from storage.readers.describing import LayerSummary

_SEVERAL = object()
_ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Windows-1252 / Latin-1",
    "cp850": "MS-DOS (850)",
    "mac-roman": "Macintosh",
    "utf-16": "UTF-16",
}


class LayerForm(QWidget):
    role_chosen = Signal(object)
    field_chosen = Signal(object, object)
    encoding_chosen = Signal(object)
    projection_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.role = _Choice(self.role_chosen.emit)
        self.fields = {use: _Choice(partial(self._choose_field, use)) for use in Use}
        self._entry: Entry | None = None
        self.samples = {use: _Line("muted") for use in Use}
        self.projection = _Line()
        self.projection_button = QPushButton(tr("Change…"), autoDefault=False)
        self.projection_button.clicked.connect(self.projection_wanted)
        self.encoding = _Choice(self.encoding_chosen.emit)
        self._projection_row = QHBoxLayout()
        self._projection_row.addWidget(self.projection, 1)
        self._projection_row.addWidget(self.projection_button)
        self._form = QFormLayout(self, verticalSpacing=4)
        self._form.setContentsMargins(0, 4, 0, 0)
        self._form.addRow(tr("Use as"), self.role)
        for use in Use:
            self._form.addRow(say(USE_NAMES[use]), self.fields[use])
            self._form.addRow("", self.samples[use])
        self._form.addRow(tr("Projection"), self._projection_row)
        self._form.addRow(tr("Encoding"), self.encoding)

    def show_entry(self, entry: Entry, encoding: str | None) -> None:
        self._entry, summary = entry, entry.summary
        role = summary.role if summary else Role.UNUSED
        self.role.offer(((each, say(ROLE_NAMES[each])) for each in entry.roles), role)
        self.encoding.offer([(None, tr("Automatic")), *_ENCODINGS.items()], encoding)
        self._form.setRowVisible(self.role, summary is not None)
        self._form.setRowVisible(self._projection_row, role in MAP_ROLES)
        for use in Use:
            self._form.setRowVisible(self.fields[use], use in USES[role])
            self._form.setRowVisible(self.samples[use], summary is not None and use in summary.fields)
        if summary is not None:
            self.projection.setText(summary.projection or tr("Not stated"))
            for use in USES[role]:
                self._show_field(use, summary, entry.fields[use])

    def _show_field(self, use: Use, summary: LayerSummary, fields: tuple[str, ...]) -> None:
        chosen = summary.fields.get(use)
        options: list[tuple[object, str]] = [(None, _instead(use, summary.role)), *((n, n) for n in fields)]
        if use in (Use.KEY, Use.AREA) and len(fields) > 1:
            options.append((_SEVERAL, tr("Several fields…")))
        self.fields[use].offer(options, chosen)
        self.samples[use].setText(" · ".join(summary.samples.get(use, ())) or tr("(blank)"))

    def _choose_field(self, use: Use, field: object) -> None:
        if field is not _SEVERAL:
            self.field_chosen.emit(use, field)
        elif self._entry and self._entry.summary:
            offered = self._entry.fields[use]
            self._show_field(use, self._entry.summary, offered)  # As it was, should she cancel.
            dialog = SeveralFields([name for name in offered if "+" not in name], self)
            dialog.chosen.connect(partial(self.field_chosen.emit, use))
            dialog.open()


def _instead(use: Use, role: Role) -> str:
    """What happens with no field."""
    if role is Role.BLOCKS and use is Use.KEY:
        return tr("(number the blocks)")
    if role is Role.BLOCKS and use is Use.AREA:
        return tr("(from the key, or by nearness)")
    return tr("(no field)")


class _Line(QLabel):
    """However long a user's text, it is cut short and does not widen the form."""

    def __init__(self, role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(plain_tooltip(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter, text)


class _Choice(QComboBox):
    """Tells only of the user's own choices."""

    def __init__(self, on_chosen: Callable[[Any], object]) -> None:
        super().__init__(minimumContentsLength=14, maxVisibleItems=20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._values: list[Any] = []
        self.activated.connect(lambda index: on_chosen(self._values[index]))

    def offer(self, options: Iterable[tuple[Any, str]], chosen: Any) -> None:
        captions = dict(options)
        if list(captions) != self._values or list(captions.values()) != self._captions():
            self._values = list(captions)
            self.clear()
            self.addItems(list(captions.values()))
        self.setCurrentIndex(self._values.index(chosen) if chosen in captions else -1)

    def _captions(self) -> list[str]:
        return [self.itemText(index) for index in range(self.count())]
