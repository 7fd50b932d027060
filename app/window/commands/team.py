"""Pollsters and assignments."""

from app.operations.assignments import delete_assignments
from app.operations.pollsters import remove_pollster
from app.operations.schedule.absences import come_back
from app.window.commands.base import ProjectCommands
from app.window.dialogs.assignments import AssignmentDialog, MergeDialog, SplitDialog
from app.window.dialogs.pollster import PollsterDialog
from app.window.kit.alerts import ask, show_dialog
from app.window.kit.figures import some_names
from app.window.kit.text import tr, trn
from storage.project.records import Pollster


class TeamCommands(ProjectCommands):
    def define(self) -> None:
        session, view, owner = self.session, self.view, self.owner
        self.share_out = self.add(
            tr("Share out the blocks…"),
            self._share_out,
            keys="Ctrl+T",
            picture="share",
            short=tr("Share out"),
            tip=tr("Divide the selected blocks, or all of them, evenly among the pollsters"),
            when=self.has_blocks,
        )
        self.rebalance = self.add(
            tr("Even out the work…"),
            self._rebalance,
            tip=tr("Move a few blocks so that everyone finishes together"),
            when=self._anyone_has_work,
        )
        self.add_pollster = self.add(
            tr("Add a pollster…"),
            lambda: show_dialog(PollsterDialog(session, owner)),
            keys="Ctrl+Shift+N",
            picture="person",
            short=tr("Add pollster"),
        )
        self.import_roster = self.add(tr("Import a list of pollsters…"), self._import_roster)
        self.edit_pollster = self.add(
            tr("Edit the pollster…"),
            self._edit_pollster,
            when=self._pollster,
        )
        self.pollster_away = self.add(
            tr("Away for some days…"),
            self._note_absence,
            tip=tr("The finish dates allow for it, and no block moves"),
            when=lambda: (pollster := self._pollster()) and not (pollster.out or pollster.supervises),
        )
        self.pollster_out = self.add(
            tr("This pollster is out…"),
            self._hand_over,
            picture="away",
            tip=tr("Hand the selected pollster's pending blocks to their neighbours"),
            when=self._can_hand_over,
        )
        self.pollster_back = self.add(
            tr("This pollster is back"),
            self._take_back,
            when=lambda: (pollster := self._pollster()) and pollster.out,
        )
        self.remove_pollster = self.add(tr("Remove the pollster…"), self._remove, when=self._pollster)
        self.create = self.add(
            tr("New assignment…"), lambda: show_dialog(AssignmentDialog(session, owner)), when=self.has_blocks
        )
        self.edit_assignment = self.add(
            tr("Rename or give the assignment…"),
            lambda: show_dialog(AssignmentDialog(session, owner, view.focus)),
            keys="F2",
            when=self.has_focus,
        )
        self.split = self.add(
            tr("Split the assignment…"),
            lambda: show_dialog(SplitDialog(session, owner, view.assignments[0])),
            when=lambda: self.has_focus() and len(session.project.left(view.focus)) > 1,
        )
        self.merge = self.add(
            tr("Merge the assignments…"),
            lambda: show_dialog(MergeDialog(session, owner, view.assignments)),
            when=lambda: len(view.assignments) > 1,
        )
        self.delete = self.add(tr("Delete the assignment…"), self._delete, when=lambda: view.assignments)

    def edit_picked(self) -> None:
        """What a double click on a row does."""
        is_person = any(holder.pollster is not None for holder in self.view.picked)
        (self.edit_pollster if is_person else self.edit_assignment).trigger()

    def _pollster(self) -> Pollster | None:
        number = self.view.pollster
        return None if number is None else self.session.project.pollsters[number]

    def _can_hand_over(self) -> bool:
        pollster, project = self._pollster(), self.session.project
        if pollster is None:
            return False
        return not (pollster.out or pollster.supervises) or any(
            map(project.left, project.assignments_of(self.view.pollster))
        )

    def _anyone_has_work(self) -> bool:
        project = self.session.project
        return any(each.pollster is not None and project.left(n) for n, each in project.assignments.items())

    def _colours(self) -> dict[int, str]:
        return {
            each.pollster: colour
            for each, colour in self.session.colours.items()
            if each.pollster is not None
        }

    def _import_roster(self) -> None:
        from app.window.importing import ImportDialog, choose_files
        from storage.readers.basics.layers import Role

        desk, owner = self.session.desk, self.owner
        choose_files(
            owner, lambda paths: self.session.show_heavy(ImportDialog(desk, paths, owner, role=Role.ROSTER))
        )

    def _share_out(self) -> None:
        from app.window.sharing import ShareDialog

        # One block is selected by the most idle click, and cannot be shared.
        keys = self.view.keys if len(self.view.keys) > 1 else ()
        self.session.show_heavy(ShareDialog(self.session.desk, keys, self.owner, colours=self._colours()))

    def _rebalance(self) -> None:
        from app.window.sharing import RebalanceDialog

        self.session.show_heavy(RebalanceDialog(self.session.desk, self.owner, colours=self._colours()))

    def _edit_pollster(self) -> None:
        dialog = PollsterDialog(self.session, self.owner, self.view.pollster)
        dialog.accepted.connect(self._relieve_supervisors)
        show_dialog(dialog)

    def _relieve_supervisors(self) -> None:
        project = self.session.project
        if any(
            (each := project.pollster_of(n)) and each.supervises and project.left(n)
            for n in project.assignments
        ):
            self._rebalance()

    def _note_absence(self) -> None:
        from app.window.schedule.away import AwayDialog

        if (number := self.view.pollster) is not None:
            show_dialog(AwayDialog(self.session, self.owner, number))

    def _hand_over(self) -> None:
        from app.window.sharing import PollsterOutDialog

        if (number := self.view.pollster) is not None:
            self.session.show_heavy(
                PollsterOutDialog(self.session.desk, number, self.owner, colours=self._colours())
            )

    def _take_back(self) -> None:
        number = self.view.pollster
        if number is not None and self.session.apply(come_back, number) and self._anyone_has_work():
            self._rebalance()

    def _remove(self) -> None:
        if (number := self.view.pollster) is not None:
            name = self.session.project.pollsters[number].name
            question = tr("Remove {name}? Their assignments stay, with no pollster.", name=name)
            ask(self.owner, question, {tr("Remove"): lambda: self.session.apply(remove_pollster, number)})

    def _delete(self) -> None:
        chosen = list(self.view.assignments)
        question = trn(
            "Delete the assignment {names}? Its blocks stay, assigned to nobody.",
            "Delete the assignments {names}? Their blocks stay, assigned to nobody.",
            len(chosen),
            names=some_names([self.session.project.assignments[number].name for number in chosen]),
        )
        ask(self.owner, question, {tr("Delete"): lambda: self.session.apply(delete_assignments, chosen)})
