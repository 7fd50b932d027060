"""Creating, renaming, splitting and merging assignments."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QRadioButton, QSpinBox, QWidget

from app.operations.assignments import (
    create_assignment,
    free_name,
    give_assignment,
    merge_assignments,
    rename_assignment,
    split_assignment,
)
from app.operations.edit import edit
from app.window.dialogs.form import Dialog, EditDialog, choice, chosen
from app.window.kit.background import run_with_progress
from app.window.kit.text import tr, trn
from app.window.state.overview import Holder, natural_order
from app.window.state.session import Session
from solver.messages import msg
from solver.progress import Progress
from storage.project.records import Project, next_id


@edit(msg("Edit assignment"))
def _rename_and_give(project: Project, assignment: int, name: str, pollster: int | None) -> Project:
    return give_assignment(rename_assignment(project, assignment, name), assignment, pollster)


class AssignmentDialog(EditDialog):
    def __init__(self, session: Session, parent: QWidget, number: int | None = None) -> None:
        new = number is None
        title, verb = (tr("Create assignment"), tr("Create")) if new else (tr("Edit assignment"), tr("Save"))
        super().__init__(session, parent, title, verb)
        project, count = session.project, len(session.view.keys)
        self._number = number
        old = None if number is None else project.assignments[number]
        suggestion = free_name(project, tr("Assignment {number}", number=next_id(project.assignments)))
        self.name = QLineEdit(old.name if old else suggestion)
        self.name.selectAll()
        people = sorted(project.pollsters.items(), key=lambda entry: natural_order(entry[1].name))
        names = {None: tr("No pollster")} | {
            key: each.name for key, each in people if not each.supervises or (old and old.pollster == key)
        }
        self.pollster = choice(names, old.pollster if old else None)
        self.add_form({tr("Name"): self.name, tr("Pollster"): self.pollster})
        self.with_selection = QCheckBox(
            trn("Move the selected block into it", "Move the {n} selected blocks into it", count), self
        )
        self.with_selection.setChecked(not session.view.picked)
        self.with_selection.setVisible(new and count > 0)
        self.body.addWidget(self.with_selection)

    def store(self) -> None:
        desk, view = self.session.desk, self.session.view
        name, pollster = self.name.text(), chosen(self.pollster)
        if self._number is not None:
            desk.apply(_rename_and_give, self._number, name, pollster)
            return
        number = next_id(desk.project.assignments)
        desk.apply(
            create_assignment, name, view.keys if self.with_selection.isChecked() else (), pollster=pollster
        )
        view.pick([Holder(None, number)], reveal=False)


class SplitDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget, assignment: int) -> None:
        name = session.project.assignments[assignment].name
        about = tr("The new parts of “{name}” will have no pollster yet.", name=name)
        super().__init__(parent, tr("Split assignment"), tr("Split"), about=about)
        self._session, self._assignment = session, assignment
        members = session.project.members[assignment]
        self._selected = session.view.keys.intersection(members)
        count = len(self._selected)
        self.evenly = QRadioButton(tr("Into parts with equal work:"))
        self.evenly.setChecked(True)
        self.parts = QSpinBox(minimum=2, maximum=len(session.project.left(assignment)))
        self.by_selection = QRadioButton(
            trn("Split off the selected block", "Split off the {n} selected blocks", count), self
        )
        self.add_form({}).addRow(self.evenly, self.parts)
        self.body.addWidget(self.by_selection)
        self.evenly.toggled.connect(self.parts.setEnabled)
        self.by_selection.setVisible(0 < count < len(members))
        self.by_selection.setChecked(1 < count < len(members))

    def accept(self) -> None:
        if self.by_selection.isChecked():
            self._split([tuple(self._selected)])
            return
        project, count = self._session.project, self.parts.value()

        def divide(progress: Progress) -> list[tuple[str, ...]]:
            from app.operations.sharing.proposals import parts_to_split_off

            return parts_to_split_off(project, self._assignment, count, progress)

        run_with_progress(self, tr("Split assignment"), divide, self._split)

    def _split(self, parts: list[tuple[str, ...]]) -> None:
        if self._session.apply(split_assignment, self._assignment, parts):
            super().accept()


class MergeDialog(EditDialog):
    def __init__(self, session: Session, parent: QWidget, assignments: list[int]) -> None:
        about = tr(
            "The {count} assignments become one, with the name and the pollster of the one you keep.",
            count=len(assignments),
        )
        super().__init__(session, parent, tr("Merge assignments"), tr("Merge"), about=about)
        self._assignments = list(assignments)
        self.kept = choice({number: session.overview.title(number) for number in assignments})
        self.add_form({tr("Keep"): self.kept})

    def store(self) -> None:
        self.session.desk.apply(merge_assignments, chosen(self.kept), self._assignments)
