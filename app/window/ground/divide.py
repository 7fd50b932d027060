"""Dividing a block into stretches."""

from collections.abc import Mapping

from PySide6.QtWidgets import QSpinBox, QWidget

from app.operations.ground.dividing import MOST_STRETCHES, block_to_divide, divide_block, stretches_of
from app.operations.summary import Load, unsolved_load
from app.window.ground.preview import PreviewDialog
from app.window.kit.figures import approximately, tenths, whole
from app.window.kit.table import Column, Table
from app.window.kit.text import plain_label, say, tr
from app.window.kit.theme import swatch
from app.window.state.session import Session
from solver.errors import InputError
from solver.units import Stretch
from storage.project.records import Status


class DivideDialog(PreviewDialog):
    def __init__(self, session: Session, parent: QWidget, key: str, parts: int = 2) -> None:
        self._preview = project = session.project
        self._block = block = block_to_divide(project, key)
        super().__init__(session, parent, tr("Divide block {key}", key=block.key), tr("Divide"))
        self._colours: Mapping[str, str] = {}
        self.parts = QSpinBox(minimum=2, maximum=MOST_STRETCHES)
        self.parts.setValue(max(parts, len(stretches_of(project, block.key))))
        self.table = Table(
            [
                Column(
                    tr("Stretch"), lambda each: each.number, icon=lambda each: swatch(self._colours[each.key])
                ),
                Column("m", lambda each: whole(each.shape.length), "00,000", numeric=True),
                Column(tr("Dwellings"), self._dwellings, "≈0,000", numeric=True),
                Column(tr("Hours"), lambda each: tenths(self._load(each).hours), "0,000.0", numeric=True),
            ]
        )
        about = tr(
            "The block is cut at corners into stretches of about even work, which can go to different people."
        )
        self.body.addWidget(plain_label(about, wrap=True))
        self.add_form({tr("Stretches"): self.parts})
        self.body.addWidget(self.table, 1)
        self.parts.valueChanged.connect(self._show)
        self._show()
        self.map.zoom_to(block.shape.bounds)
        self.parts.setFocus()

    def store(self) -> None:
        self.session.desk.apply(divide_block, self._block.key, self.parts.value())
        self.session.view.select(each.key for each in stretches_of(self.session.project, self._block.key))

    def _show(self) -> None:
        stretches, problem = [], ""
        try:
            self._preview = divide_block(self.session.project, self._block.key, self.parts.value())
            stretches = stretches_of(self._preview, self._block.key)
        except InputError as error:
            self._preview, problem = self.session.project, say(error.message)
        self.table.set_rows([])
        self._colours = self.show_units(
            self._preview.town, [each.key for each in stretches] or [self._block.key]
        )
        self.table.set_rows(stretches)
        self.complain(problem)
        self.allow(not problem)

    def _dwellings(self, stretch: Stretch) -> str:
        return approximately(whole(self._load(stretch).dwellings), stretch.dwellings is None)

    def _load(self, stretch: Stretch) -> Load:
        work = self._preview.work.get(stretch.key)
        return (
            unsolved_load(self._preview, [stretch.key]) if work and work.status is not Status.DONE else Load()
        )
