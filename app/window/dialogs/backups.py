"""Choosing a backup to go back to."""

from collections.abc import Callable, Sequence
from functools import cache

from PySide6.QtWidgets import QWidget

from app.operations.restoring import what_it_holds
from app.window.dialogs.form import Dialog
from app.window.kit.figures import moment
from app.window.kit.table import Column, Table
from app.window.kit.text import say, tr
from storage.project.backups import REASON_NAMES, Backup


class BackupsDialog(Dialog):
    def __init__(self, parent: QWidget, backups: Sequence[Backup], restore: Callable[[Backup], None]) -> None:
        about = tr(
            "The project goes back to how it was at the time you choose. "
            "What was printed since stays on record, and you can keep the reports that came in since."
        )
        super().__init__(parent, tr("Restore a backup"), tr("Restore"), about=about)
        self._restore = restore
        holds = cache(what_it_holds)
        reasons = {reason: say(name) for reason, name in REASON_NAMES.items()}
        self.table = Table(
            [
                Column[Backup](tr("When"), lambda backup: moment(backup.at), "00 mmm 0000, 00:00"),
                Column[Backup](
                    tr("Why it was made"),
                    lambda backup: reasons[backup.reason],
                    max((reasons[each.reason] for each in backups), key=len, default=""),
                ),
                Column[Backup](
                    tr("Progress"), lambda backup: say(holds(backup)[0]), "0,000 de 0,000 terminadas"
                ),
                Column[Backup](tr("Last change"), lambda backup: say(holds(backup)[1])),
            ]
        )
        self.table.placeholder = tr("This computer has no backup of this project yet.")
        self.table.set_rows(backups)
        self.table.show_selected(backups[:1])
        self.table.picked.connect(lambda: self.allow(bool(self.table.selected)))
        self.allow(bool(backups))
        self.body.addWidget(self.table, 1)
        self.resize(880, 380)

    def accept(self) -> None:
        backup = self.table.selected[0]
        super().accept()
        self._restore(backup)
