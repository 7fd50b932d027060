"""The import dialog: files on the left, the result beside them, and nothing stored until Import."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from app.operations.desk import Desk
from app.operations.importing.applying import import_contents
from app.operations.importing.draft import Choices, Draft, Obstacle, Preview, Survey
from app.operations.importing.report import save_report, totals
from app.window.importing.choosing import choose_report_file, dropped_paths
from app.window.importing.layer_list import LayerList
from app.window.importing.places import PlacePicker
from app.window.importing.preview import PreviewPane
from app.window.importing.questions import QuestionBar
from app.window.importing.worker import DraftWorker
from app.window.kit.alerts import show_error
from app.window.kit.background import ProgressRow, run_with_progress
from app.window.kit.layouts import vertical
from app.window.kit.text import language, plain_label, plain_tooltip, say, tr, trn
from app.window.map import prepare_town
from solver.errors import RecorridoError
from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics.layers import Role


class ImportDialog(QDialog):
    """With the `role` of a table, such as a roster, the files are taken as that."""

    def __init__(
        self, desk: Desk, paths: Sequence[Path], parent: QWidget | None = None, *, role: Role | None = None
    ) -> None:
        super().__init__(parent, sizeGripEnabled=True)
        self.setAcceptDrops(True)
        self.setWindowTitle(tr("Import"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.preview: Preview | None = None
        self._desk = desk
        self._surveyed = False
        self._obstacle: Obstacle | None = None
        self._ticks: dict[str, Any] = {}
        """The user's, by the field of `Choices` that each sets."""
        self.worker = DraftWorker(self)
        self.layers = LayerList(Choices(role=role).with_files(paths))
        self.places = PlacePicker()
        self.pane = PreviewPane()
        self.question = QuestionBar()
        self.totals = plain_label(wrap=True)
        self.newer = QCheckBox(tr("This is a newer version: remove what it no longer has"))
        self.newer.setToolTip(plain_tooltip(tr("Blocks that remain keep their assignment and progress.")))
        self.scattered = QCheckBox()
        self.only_points = QCheckBox(tr("Visit only the points"))
        self.only_points.setToolTip(
            plain_tooltip(tr("The blocks stay on the map, and are not walked round."))
        )
        self.progress = ProgressRow()
        self.progress.cancel_button.hide()
        self.save_button = QPushButton(tr("Save the report…"), autoDefault=False)
        self.import_button = QPushButton(tr("Import"), default=True)
        self._lay_out()
        self.worker.started.connect(self.progress.follow)
        self.layers.changed.connect(self._look_at_files)
        self.question.answered.connect(self.layers.choose_field)
        self.places.picked.connect(self._read)
        for name in ("newer", "scattered", "only_points"):
            getattr(self, name).clicked[bool].connect(partial(self._tick, name))
        self.pane.remedy.clicked.connect(self._ask_projection)
        self.save_button.clicked.connect(
            lambda: choose_report_file(self, desk.path.parent, self._save_report)
        )
        self._look_at_files()

    def _lay_out(self) -> None:
        panes = QSplitter(childrenCollapsible=False, handleWidth=10)
        for pane, stretch in ((self.layers, 0), (self.places, 0), (self.pane, 1)):
            panes.addWidget(pane)
            panes.setStretchFactor(panes.count() - 1, stretch)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton(self.import_button, QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._store)
        buttons.rejected.connect(self.reject)
        foot = QHBoxLayout()
        foot.addWidget(self.totals, 1)
        foot.addWidget(self.progress)
        foot.addWidget(self.save_button)
        foot.addWidget(buttons)
        ticks = vertical(spacing=2)
        for box in (self.scattered, self.only_points, self.newer):
            ticks.addWidget(box)
            box.hide()
        column = QVBoxLayout(self)
        column.addWidget(self.question)
        column.addWidget(panes, 1)
        column.addLayout(ticks)
        column.addLayout(foot)
        room = self.screen().availableSize()
        self.resize(min(1240, room.width() - 40), min(760, room.height() - 90))
        panes.setSizes([round(share * self.width()) for share in (0.35, 0.26, 0.39)])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dropped_paths(event.mimeData())))

    def dropEvent(self, event: QDropEvent) -> None:
        self.layers.add(dropped_paths(event.mimeData()))

    def done(self, result: int) -> None:
        self.worker.close()
        super().done(result)

    def _look_at_files(self) -> None:
        choices, project = self.layers.choices, self._desk.project
        self._set_preview(None)
        self._surveyed = False
        self.pane.wait()
        self.worker.run(lambda draft, progress: draft.survey(choices, progress, project), self._show_survey)

    def _show_survey(self, survey: Survey) -> None:
        self.layers.set_entries(survey.entries)
        self.question.set_entries(survey.entries)
        roles = {entry.summary.role for entry in survey.entries if entry.summary}
        counted = tr("Blocks") if roles & {Role.BLOCKS, Role.FACES} else tr("Localities")
        self.places.tree.headerItem().setText(1, counted)
        self.places.set_places(survey.places, ticked=not survey.needs_picking)
        if survey.obstacle is not None:
            self._show_obstacle(survey.obstacle)
        else:
            self._surveyed = True
            self._read()

    def _read(self) -> None:
        if not self._surveyed:
            return
        self._set_preview(None)
        if self.places.only is None:
            self.worker.stop()
            self._show_obstacle(Obstacle(msg("Tick the municipalities, localities or areas to visit.")))
            return
        choices = replace(self.layers.choices, only=self.places.only, **self._ticks)
        project = self._desk.project

        def read(draft: Draft, progress: Progress) -> Preview | Obstacle:
            result = draft.preview(choices, project, progress)
            if isinstance(result, Preview):
                prepare_town(result.project.town)
            return result

        self.pane.wait()
        self.worker.run(read, self._show_result)

    def _show_result(self, result: Preview | Obstacle) -> None:
        if isinstance(result, Obstacle):
            self._show_obstacle(result)
            return
        self._set_preview(result)
        self.layers.blame(None)
        self.newer.setVisible(result.can_be_newer)
        self.newer.setChecked(result.newer)
        contents = result.contents
        self.scattered.setText(
            trn(
                "Visit the {n} scattered house or small locality",
                "Visit the {n:,} scattered houses and small localities",
                contents.scattered,
            )
        )
        has_blocks = bool(result.project.town.blocks)
        self.scattered.setVisible(contents.scattered > 0 and (has_blocks or bool(self._desk.project.work)))
        self.scattered.setChecked(result.scattered)
        self.only_points.setVisible(bool(contents.points) and has_blocks)
        self.only_points.setChecked(result.only_points)
        self.pane.show_preview(result)

    def _show_obstacle(self, obstacle: Obstacle) -> None:
        self._obstacle = obstacle
        self.layers.blame(obstacle.layer)
        self.pane.say(say(obstacle.message), needs_projection=obstacle.needs_projection)
        if obstacle.may_be_newer:
            self.newer.setChecked(False)
            self.newer.show()

    def _set_preview(self, preview: Preview | None) -> None:
        self.preview = preview
        self.totals.setText(" · ".join(map(say, totals(preview.contents))) if preview else "")
        self.import_button.setEnabled(preview is not None)
        self.save_button.setEnabled(preview is not None)

    def _tick(self, name: str, ticked: bool) -> None:
        self._ticks[name] = ticked
        self._read()

    def _ask_projection(self) -> None:
        self.layers.ask_projection(self._obstacle.layer if self._obstacle else None)

    def _save_report(self, paths: list[Path]) -> None:
        if self.preview is not None:
            try:
                save_report(paths[0], self.preview.contents, language(), changes=self.preview.changes)
            except RecorridoError as error:
                show_error(self, error)

    def _store(self) -> None:
        preview = self.preview
        if preview is None:
            return

        def store(progress: Progress) -> None:
            progress.report(msg("Saving the project"))
            self._desk.apply(import_contents, preview.contents, newer=preview.newer)

        run_with_progress(self, tr("Importing…"), store, lambda _: self.accept())
