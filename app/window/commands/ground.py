"""Changing the ground: dividing a block, choosing a sample, correcting the map and crossing barriers."""

from collections.abc import Callable, Collection
from functools import partial

from PySide6.QtCore import QPointF
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDialog, QMenu, QWidget

from app.operations.edit import edit
from app.operations.ground.barriers import (
    add_crossing,
    barrier_at,
    crossing_at,
    remove_crossing,
    switch_barrier,
)
from app.operations.ground.dividing import join_stretches
from app.operations.ground.samples import bring_in, leave_out, left_out, visit_only
from app.window.commands.base import ProjectCommands
from app.window.ground import correcting
from app.window.ground.divide import DivideDialog
from app.window.ground.interviews import InterviewsDialog
from app.window.ground.listing import CorrectionsDialog
from app.window.kit.alerts import show_dialog
from app.window.kit.text import tr
from app.window.panels.work_map import WorkMap
from app.window.state.session import Session
from app.window.state.view_state import Tool
from solver.arrays import XY
from solver.units import Stretch
from storage.project.records import Project


@edit(join_stretches.label)
def _join_all(project: Project, blocks: Collection[str]) -> Project:
    for block in sorted(blocks):
        project = join_stretches(project, block)
    return project


class GroundCommands(ProjectCommands):
    def __init__(self, session: Session, owner: QWidget, chart: WorkMap) -> None:
        self._map = chart
        super().__init__(session, owner)
        chart.sketched.connect(self._take_sketch)
        chart.swept.connect(lambda keys: session.apply(bring_in, keys))

    def define(self) -> None:
        session, view = self.session, self.view
        dividing = [
            self.add(tr("Divide into stretches…"), self._divide, when=self._block_to_divide),
            self.add(tr("Join the stretches"), self._join, when=self._divided),
        ]
        sampling = [
            self.add(
                tr("Visit only the selection"),
                lambda: session.apply(visit_only, view.keys),
                when=self._has_some,
            ),
            self.add(
                tr("Do not visit the selection"),
                lambda: session.apply(leave_out, view.keys),
                when=self._has_some,
            ),
            self._tool(tr("Bring in grey blocks"), Tool.BRING_IN, self._has_context),
            self.add(
                tr("Visit every block of the map"),
                lambda: session.apply(bring_in, left_out(session.project)),
                when=self._has_context,
            ),
            self.add(tr("Interviews…"), partial(self._open, InterviewsDialog), when=self.has_selection),
        ]
        redrawing = [
            self._tool(tr("Split a block along a line"), Tool.SPLIT, lambda: session.project.town.blocks),
            self.add(
                tr("Merge the selected blocks…"),
                partial(self._open, correcting.MergeDialog),
                when=lambda: len(view.keys) > 1,
            ),
            self._tool(tr("Draw a new block"), Tool.NEW_BLOCK, self.has_blocks),
            self.add(
                tr("Retire the selected blocks…"),
                partial(self._open, correcting.RetireDialog),
                when=self._has_some,
            ),
            self._tool(tr("Draw a street"), Tool.NEW_STREET, self.has_blocks),
            self._tool(tr("Name a street"), Tool.NAME_STREET, lambda: session.project.town.streets),
        ]
        self._cross = self._tool(tr("Add a crossing"), Tool.CROSSING, self._has_barriers)
        barriers = [
            self._cross,
            self._tool(tr("Switch a barrier off or on"), Tool.BARRIER, self._has_barriers),
        ]
        listing = self.add(
            tr("Corrections of the map…"),
            partial(self._open, CorrectionsDialog),
            when=lambda: (
                session.project.map_edits or session.project.crossings or session.project.barriers_off
            ),
        )
        self._groups = [dividing, sampling, redrawing, barriers, [listing]]

    def menu(self, parent: QWidget) -> QMenu:
        menu = QMenu(tr("Ground and sample"), parent)
        for group in self._groups:
            menu.addSeparator()
            menu.addActions(group)
        return menu

    def at(self, pixel: QPointF, menu: QMenu) -> list[QAction]:
        """For the right-click menu: what can be done to the crossing, barrier or grey block there."""
        project, apply = self.session.project, self.session.apply
        point, reach = self._map.view.to_ground(pixel), self._map.reach_m

        def action(caption: str, act: Callable[[], object]) -> QAction:
            entry = QAction(caption, menu)
            entry.triggered.connect(lambda: act())
            return entry

        actions = []
        if (crossing := crossing_at(project, point, reach)) is not None:
            actions.append(action(tr("Remove this crossing"), partial(apply, remove_crossing, crossing)))
        elif barrier := barrier_at(project, point, reach):
            is_off = barrier in project.barriers_off.values()
            caption = tr("Switch this barrier on") if is_off else tr("Switch this barrier off")
            actions += [self._cross] * (not is_off) + [
                action(caption, partial(apply, switch_barrier, barrier))
            ]
        if (key := self._map.block_at(pixel)) is not None and key not in project.work:
            actions.append(action(tr("Visit this block too"), partial(apply, bring_in, [key])))
        return actions

    def _tool(self, caption: str, tool: Tool, when: Callable[[], object]) -> QAction:
        return self.add(caption, partial(self.view.set_tool, tool), when=when)

    def _open(self, dialog: Callable[..., QDialog], *details: object) -> bool:
        return self.session.attempt(lambda: show_dialog(dialog(self.session, self.owner, *details)))

    def _take_sketch(self, tool: Tool, points: list[XY]) -> None:
        """After a bad shape the tool stays in hand, for another try."""
        if tool is Tool.BARRIER:
            if barrier := barrier_at(self.session.project, points[0], self._map.reach_m):
                self.session.apply(switch_barrier, barrier)
            return
        if tool is Tool.CROSSING:
            taken = self.session.apply(add_crossing, points)
        elif tool is Tool.NAME_STREET:
            taken = self._open(correcting.StreetNameDialog, points[0], self._map.reach_m)
        else:
            dialogs = {
                Tool.SPLIT: correcting.SplitDialog,
                Tool.NEW_BLOCK: correcting.NewBlockDialog,
                Tool.NEW_STREET: correcting.NewStreetDialog,
            }
            taken = self._open(dialogs[tool], points)
        if taken:
            self.view.set_tool(Tool.POINT)
            self.view.select(self.view.keys)

    def _divide(self) -> None:
        self._open(DivideDialog, self._block_to_divide())

    def _join(self) -> None:
        blocks = self._divided()
        if self.session.apply(_join_all, blocks):
            self.view.select(blocks)

    def _divided(self) -> set[str]:
        """The blocks that the selected stretches are of."""
        units = self.session.project.units
        return {
            unit.block for key in self.view.keys & units.keys() if isinstance(unit := units[key], Stretch)
        }

    def _block_to_divide(self) -> str | None:
        project = self.session.project
        blocks = self._divided() | (self.view.keys - project.units.keys())
        return blocks.pop() if len(blocks) == 1 else None

    def _has_some(self) -> bool:
        return 0 < len(self.view.keys) < len(self.session.project.work)

    def _has_context(self) -> bool:
        project = self.session.project
        divided = {unit.block for unit in project.units.values() if isinstance(unit, Stretch)}
        return len(project.town.units) > len(project.work) + len(divided)

    def _has_barriers(self) -> bool:
        return bool(self.session.project.cartography.town.barriers)
