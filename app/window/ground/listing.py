"""All that the coordinator has changed on the map: to find it, take it back, or send it to head office."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialogButtonBox, QPushButton, QWidget
from shapely.geometry.base import BaseGeometry

from app.operations.ground.barriers import remove_crossing, switch_barrier
from app.operations.ground.detours import BARRIER_NAMES
from app.operations.ground.exporting import export_corrections
from app.window.dialogs.files import choose_destination
from app.window.dialogs.form import Dialog
from app.window.kit.alerts import show_message
from app.window.kit.layouts import horizontal
from app.window.kit.table import Column, Table
from app.window.kit.text import language, say, tr
from app.window.map import MapWidget
from app.window.state.session import Session
from solver.walking.barriers import CROSSING_REACH_M
from storage.exporters.map_edits import MAP_EDIT_NAMES, names_of, shape_of

_AROUND_M = 80.0


@dataclass(frozen=True, eq=False)
class _Row:
    kind: str
    what: str
    shape: BaseGeometry
    take_back: Callable[[], object] | None = None


class CorrectionsDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent, tr("Corrections of the map"))
        self._session = session
        self.map = MapWidget()
        self.table = Table(
            [
                Column(
                    tr("Correction"), lambda row: row.kind, max(map(say, MAP_EDIT_NAMES.values()), key=len)
                ),
                Column(tr("Where"), lambda row: row.what),
            ]
        )
        self.table.placeholder = tr("The map is as it was imported.")
        row = horizontal(spacing=14)
        row.addWidget(self.table, 4)
        row.addWidget(self.map, 3)
        self.body.addLayout(row, 1)
        self.take_back = self._button(tr("Take back"), self._take_back)
        for caption, suffix, kind in (
            (tr("Export the list…"), ".xlsx", tr("Excel workbook")),
            (tr("Export the layer…"), ".geojson", "GeoJSON"),
        ):
            self._button(caption, partial(self._export, suffix, kind)).setEnabled(
                bool(session.project.map_edits)
            )
        self.table.picked.connect(self._show_selected)
        self._list()
        self.resize(880, 420)

    def _button(self, caption: str, act: Callable[[], object]) -> QPushButton:
        button = self.buttons.addButton(caption, QDialogButtonBox.ButtonRole.ActionRole)
        button.setAutoDefault(False)
        button.clicked.connect(lambda: act())
        return button

    def _rows(self) -> Iterator[_Row]:
        project, apply = self._session.project, self._session.apply
        for _, entry in sorted(project.map_edits.items()):
            what = " → ".join(filter(None, map(names_of, (entry.before, entry.after))))
            yield _Row(
                say(MAP_EDIT_NAMES[entry.kind]), " · ".join(filter(None, (what, entry.note))), shape_of(entry)
            )
        for number, crossing in project.crossings.items():
            over = (
                each.name or say(BARRIER_NAMES[each.kind])
                for each in project.cartography.town.barriers.near(crossing.shape, CROSSING_REACH_M)
            )
            what = crossing.name or ", ".join(dict.fromkeys(over))
            yield _Row(tr("Crossing added"), what, crossing.shape, partial(apply, remove_crossing, number))
        for barrier in project.barriers_off.values():
            what = barrier.name or say(BARRIER_NAMES[barrier.kind])
            yield _Row(
                tr("Barrier switched off"), what, barrier.shape, partial(apply, switch_barrier, barrier)
            )

    def _list(self) -> None:
        self.map.set_town(self._session.project.town, keep_view=True)
        self.table.set_rows(list(self._rows()))
        self.table.show_selected(self.table.rows[:1])
        self._show_selected()

    def _show_selected(self) -> None:
        row = next(iter(self.table.selected), None)
        self.take_back.setEnabled(bool(row and row.take_back))
        self.map.set_highlight(row and row.shape)
        self.map.zoom_to(row and row.shape.envelope.buffer(_AROUND_M).bounds)

    def _take_back(self) -> None:
        if self.table.selected[0].take_back():
            self._list()

    def _export(self, suffix: str, kind: str) -> None:
        name = f"{self._session.desk.path.stem} - {tr('Corrections')}{suffix}"
        choose_destination(self, tr("Export"), self._session.folder / name, kind, self._write)

    def _write(self, path: Path) -> None:
        if self._session.attempt(lambda: export_corrections(self._session.project, path, language())):
            show_message(self, tr("Exported to {path}", path=path))
