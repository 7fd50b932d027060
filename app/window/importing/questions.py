"""Asks which of two plausible fields is meant, with a small map coloured by each."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QToolButton, QWidget

from app.operations.importing.draft import Entry
from app.window.kit.layouts import horizontal
from app.window.kit.text import plain_label, plain_tooltip, tr, trn
from solver.arrays import Floats
from storage.readers.basics.layers import Use
from storage.readers.guessing.doubts import Question

_MAP = QSize(64, 48)
_GOLDEN_TURN = 0.618
"""Steps round the colour wheel that keep any few colours far apart."""
_CAPTION_LETTERS = 14


class QuestionBar(QWidget):
    """One question at a time, the areas' first, as the keys follow from them."""

    answered = Signal(object, object, object)
    """A layer, a use and a field."""

    def __init__(self) -> None:
        super().__init__()
        self.label = plain_label(role="heading")
        self.buttons: dict[str, QToolButton] = {}
        self._row = horizontal(self, spacing=8, margins=(0, 0, 0, 4))
        self._row.addWidget(self.label)
        self._row.addStretch(1)
        self.hide()

    def set_entries(self, entries: Sequence[Entry]) -> None:
        for button in self.buttons.values():
            button.hide()
            button.deleteLater()
        self.buttons = {}
        asked = [(entry, question) for entry in entries for question in entry.questions]
        self.setVisible(bool(asked))
        if asked:
            self._ask(*min(asked, key=lambda pair: pair[1].use is not Use.AREA))

    def _ask(self, entry: Entry, question: Question) -> None:
        of_areas = question.use is Use.AREA
        self.label.setText(tr("Which field has the areas?") if of_areas else tr("Which field has the keys?"))
        for field, values in question.values.items():
            distinct = sorted(set(values) - {""})
            detail = trn("{n:,} area", "{n:,} areas", len(distinct)) if of_areas else ", ".join(distinct[:2])
            caption = "\n".join(text[:_CAPTION_LETTERS].replace("&", "&&") for text in (field, detail))
            button = QToolButton()
            button.setText(caption)
            button.setCheckable(True)
            button.setAutoExclusive(True)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setToolTip(plain_tooltip(f"{field}: {', '.join(distinct[:5])}"))
            button.setIconSize(_MAP)
            button.setIcon(_coloured_map(question.places, values))
            button.setChecked(entry.summary is not None and entry.summary.fields.get(question.use) == field)
            button.clicked.connect(
                lambda _=False, field=field: self.answered.emit(entry.id, question.use, field)
            )
            self._row.insertWidget(self._row.count() - 1, button)
            self.buttons[field] = button


def _coloured_map(places: Floats, values: Sequence[str]) -> QIcon:
    """A dot for each block, drawn at twice the size for sharp screens."""
    picture = QPixmap(_MAP * 2)
    picture.fill(Qt.GlobalColor.transparent)
    drawn = np.isfinite(places).all(axis=1)
    if not drawn.any():
        return QIcon(picture)
    groups = np.unique(np.array(values)[drawn], return_inverse=True)[1]
    low, high = np.quantile(places[drawn], [0.01, 0.99], axis=0)
    radius = float(np.clip(40 / np.sqrt(len(groups)), 1.5, 8))
    room = np.array([picture.width(), picture.height()], dtype=float)
    scale = ((room - 2 * radius) / np.maximum(high - low, 1e-9)).min()
    spots = room / 2 + (places[drawn] - (low + high) / 2) * (scale, -scale)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        for spot, group in zip(spots.tolist(), groups.tolist(), strict=True):
            painter.setBrush(QColor.fromHsvF(group * _GOLDEN_TURN % 1, 0.6, 0.85))
            painter.drawEllipse(QPointF(*spot), radius, radius)
    return QIcon(picture)
