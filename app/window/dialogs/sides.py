"""Correcting the street names of a block's sides."""

import shapely
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import (
    QCompleter,
    QDialogButtonBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QScrollArea,
    QWidget,
)

from app.operations.edit import edit
from app.operations.routing.steering import forget_side_names, name_side
from app.window.dialogs.form import EditDialog
from app.window.kit.figures import whole
from app.window.kit.text import tr
from app.window.kit.theme import theme
from app.window.map import MapWidget, Marker
from app.window.map.geometry import street_geometry
from app.window.state.session import Session
from solver.route import Step, StepKind
from solver.sides import Side, SideName, name_sides
from solver.units import PointUnit, Stretch
from storage.project.records import Project


@edit(name_side.label)
def _name_all(project: Project, corrections: list[SideName]) -> Project:
    for correction in corrections:
        project = name_side(project, correction)
    return project


def sides_of(project: Project, key: str) -> list[Side]:
    """Numbered as on the sheet, if the block is on a route."""
    route = project.stored_route(project.work[key].assignment)
    unit = project.town.units[key]
    if isinstance(unit, PointUnit):
        return []
    laps = [lap for lap in route.visits if lap.block == key] if route else []
    if not laps and isinstance(unit, Stretch):
        laps = [Step(StepKind.STRETCH, unit.shape, unit.shape.length, key)]
    elif not laps:
        parts = shapely.get_parts(shapely.orient_polygons(unit.shape, exterior_cw=True))
        laps = [
            Step(StepKind.LAP, shapely.LineString(part.exterior), part.exterior.length, key) for part in parts
        ]
    return [side for lap in laps for side in name_sides(project.town, lap, project.side_names.values())]


class SidesDialog(EditDialog):
    def __init__(self, session: Session, parent: QWidget, key: str) -> None:
        about = tr("The sheets will use these names for the sides of block {key}.", key=key)
        super().__init__(session, parent, tr("Street names"), tr("Save"), about=about)
        project = session.project
        self._key = getattr(project.town.units[key], "block", key)
        self._sides = sides_of(project, key)
        self.map = MapWidget()
        self.map.set_town(project.town, keep_view=True)
        self.map.set_colours({key: theme().highlight})
        self.map.set_markers(Marker(side.middle, str(n)) for n, side in enumerate(self._sides, start=1))
        self.map.zoom_to_blocks([key])
        known_names = QCompleter(street_geometry(project.town).names, self)
        known_names.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        known_names.setFilterMode(Qt.MatchFlag.MatchContains)
        self.names = [QLineEdit(side.street or "", placeholderText=tr("No name")) for side in self._sides]
        fields = QWidget()
        form = QFormLayout(fields)
        for number, (side, name) in enumerate(zip(self._sides, self.names, strict=True), start=1):
            name.setCompleter(known_names)
            name.setCursorPosition(0)
            name.installEventFilter(self)
            form.addRow(tr("Side {number} ({metres} m)", number=number, metres=whole(side.length_m)), name)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidget(fields)
        row = QHBoxLayout()
        row.addWidget(self.map, 1)
        row.addWidget(scroller, 1)
        self.body.addLayout(row, 1)
        self.restore = self.buttons.addButton(
            tr("Use the map's names"), QDialogButtonBox.ButtonRole.ResetRole
        )
        self.restore.setEnabled(any(each.block == self._key for each in project.side_names.values()))
        self.restore.clicked.connect(self._restore)
        self.names[0].setFocus()
        self.resize(880, 460)

    def eventFilter(self, source: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and isinstance(source, QLineEdit):
            self.map.set_highlight(self._sides[self.names.index(source)].line)
        return False

    def store(self) -> None:
        corrections = [
            SideName(self._key, side.middle, name.text())
            for side, name in zip(self._sides, self.names, strict=True)
            if name.text() != (side.street or "")
        ]
        self.session.desk.apply(_name_all, corrections)

    def _restore(self) -> None:
        if self.session.apply(forget_side_names, self._key):
            self.reject()
