"""The choices of paper, language and block sheets."""

from collections.abc import Mapping

from PySide6.QtCore import QByteArray, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from app.languages import LANGUAGE_NAMES, load_language
from app.window.kit.text import language, tr
from app.window.state.preferences import Preferences
from printing.drawing.paper import Paper
from printing.job import Cards, Layout
from solver.messages import Language
from storage.project.records import Settings

_CARDS, _TWO_SIDED = "block_sheets", "two_sided"


class LayoutForm(QWidget):
    """Paper, language and doors belong to the project. The rest goes with the computer and its printer."""

    changed = Signal()

    def __init__(self, settings: Settings, preferences: Preferences, *, has_addresses: bool = False) -> None:
        super().__init__()
        self._preferences = preferences
        papers = {
            Paper.LETTER: tr("Letter (21.6 × 27.9 cm)"),
            Paper.OFICIO: "Oficio (21.6 × 34 cm)",
            Paper.A4: "A4 (21 × 29.7 cm)",
        }
        cards = {
            Cards.SEVERAL: tr("Several to a page"),
            Cards.ONE: tr("One to a page"),
            Cards.ROWS: tr("Rows, to save paper"),
            Cards.NONE: tr("Rows, with no sketches"),
        }
        self.paper = self._choice({paper.value: name for paper, name in papers.items()}, settings.paper)
        self.language = self._choice(LANGUAGE_NAMES, settings.sheet_language or language().code)
        self.cards = self._choice({kind.value: name for kind, name in cards.items()}, self._recall(_CARDS))
        self.doors = QCheckBox(tr("Tally of the doors"))
        self.doors.setChecked(settings.doors)
        self.doors.setToolTip(tr("Add room to tally the result at each door."))
        self.doors.toggled.connect(self.changed)
        self.addresses = QCheckBox(tr("List the addresses"))
        self.addresses.setChecked(settings.list_addresses)
        self.addresses.toggled.connect(self.changed)
        self.two_sided = QCheckBox(tr("Print on both sides"))
        self.two_sided.setChecked(self._recall(_TWO_SIDED) != "False")
        self.two_sided.setToolTip(
            tr("Adds a page for notes where needed, so that no two packets share a leaf.")
        )
        self.two_sided.toggled.connect(self.changed)
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(tr("Paper"), self.paper)
        form.addRow(tr("Language of the sheets"), self.language)
        form.addRow(tr("Block sheets"), self.cards)
        form.addRow("", self.doors)
        form.addRow("", self.addresses)
        form.addRow("", self.two_sided)
        form.setRowVisible(self.addresses, has_addresses)

    @property
    def chosen_layout(self) -> Layout:
        return Layout(
            paper=Paper(self.paper.currentData()),
            cards=Cards(self.cards.currentData()),
            two_sided=self.two_sided.isChecked(),
            doors=self.doors.isChecked(),
            addresses=self.addresses.isChecked(),
        )

    @property
    def chosen_language(self) -> Language:
        return load_language(self.language.currentData())

    def remember(self) -> None:
        layout = self.chosen_layout
        for name, value in ((_CARDS, layout.cards), (_TWO_SIDED, layout.two_sided)):
            self._preferences.remember_layout(name, QByteArray(str(value).encode()))

    def _recall(self, name: str) -> str:
        return self._preferences.layout(name).toStdString()

    def _choice(self, names: Mapping[str, str], chosen: str) -> QComboBox:
        box = QComboBox()
        for value, name in names.items():
            box.addItem(name, value)
        box.setCurrentIndex(max(box.findData(chosen), 0))
        box.currentIndexChanged.connect(self.changed)
        return box
