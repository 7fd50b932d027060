"""The three methods side by side, for one assignment."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from app.operations.routing.steering import change_settings
from app.window.dialogs.form import Dialog
from app.window.dialogs.settings import METHOD_NAMES
from app.window.kit.background import ProgressRow, start_task
from app.window.kit.figures import both_savings, tenths, whole
from app.window.kit.text import plain_label, say, tr
from app.window.map import MapWidget, Marker
from app.window.state.session import Session
from solver.progress import Progress
from solver.route import Method, Route
from solver.workload import saving
from storage.project.records import Project

SHOWN = (Method.ZIGZAG, Method.TPA, Method.BEST)


def _compare(project: Project, assignment: int, progress: Progress) -> dict[Method, Route]:
    from app.operations.routing.solving import compare_methods

    return compare_methods(project, assignment, progress)


class ComparisonDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget, assignment: int) -> None:
        project, overview = session.project, session.overview
        super().__init__(parent, tr("The methods compared: {name}", name=overview.title(assignment)))
        self._session = session
        self.maps = {method: MapWidget() for method in SHOWN}
        self.figures = {method: plain_label(wrap=True) for method in SHOWN}
        self.adopt = {method: self._adopting_button(method) for method in SHOWN}
        keys = project.left(assignment)
        grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        for column, (method, chart) in enumerate(self.maps.items()):
            chart.set_town(project.town, keep_view=True)
            chart.set_colours(dict.fromkeys(keys, session.colours[overview.holder_of(assignment)]))
            chart.zoom_to_blocks(keys)
            chart.moved.connect(partial(self._move_with, chart))
            self.figures[method].setMinimumHeight(4 * self.fontMetrics().lineSpacing())
            self.figures[method].setAlignment(Qt.AlignmentFlag.AlignTop)
            heading = plain_label(say(METHOD_NAMES[method]), role="heading")
            for row, widget in enumerate((heading, chart, self.figures[method], self.adopt[method])):
                grid.addWidget(widget, row, column)
            grid.setColumnStretch(column, 1)
        self.body.addLayout(grid, 1)
        self.progress = ProgressRow()
        self.body.addWidget(self.progress)
        self.progress.follow(
            start_task(
                self,
                partial(_compare, project, assignment),
                self._show_routes,
                on_error=lambda error: self.complain(say(error.message)),
            )
        )
        self.resize(1180, 620)

    def _adopting_button(self, method: Method) -> QPushButton:
        in_use = method is self._session.project.settings.options.method
        button = QPushButton(tr("In use") if in_use else tr("Use for all routes"), autoDefault=False)
        button.setEnabled(not in_use)
        button.clicked.connect(lambda: self._adopt(method))
        return button

    def _adopt(self, method: Method) -> None:
        old = self._session.project.settings
        if self._session.apply(change_settings, replace(old, options=replace(old.options, method=method))):
            self.accept()

    def _move_with(self, leader: MapWidget) -> None:
        for chart in self.maps.values():
            chart.set_view(leader.view)

    def _show_routes(self, routes: dict[Method, Route]) -> None:
        for method, route in routes.items():
            ends = [Marker(route.steps[-1].end, tr("End")), Marker(route.steps[0].start, tr("Start"))]
            self.maps[method].set_routes([], focus=route)
            self.maps[method].set_markers(ends)
            walk = tr(
                "Between blocks: {metres} m\nWhole walk: {km} km",
                metres=whole(route.links_m),
                km=tenths(route.length_m / 1000),
            )
            against_zigzag = "" if method is Method.ZIGZAG else both_savings(saving([route]))
            self.figures[method].setText(f"{walk}\n{against_zigzag}")
