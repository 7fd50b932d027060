"""Which project is open: making, opening, closing and restoring it, and what to offer when its file fails."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from platformdirs import user_data_path
from PySide6.QtCore import QObject, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from app.operations.desk import Desk
from app.operations.field.copies import with_reports_of
from app.operations.lookup import folded
from app.operations.restoring import Since, since
from app.window.dialogs.backups import BackupsDialog
from app.window.dialogs.files import choose_destination, choose_files
from app.window.kit.alerts import Choices, ask, show_dialog, show_error, show_message
from app.window.kit.background import ProgressDialog, abandon_all_tasks, run_with_progress, start_task
from app.window.kit.text import say, tr, trn
from app.window.state.overview import Overview
from app.window.state.preferences import Preferences, documents_folder
from app.window.state.session import Session, survey
from solver.errors import RecorridoError
from storage.files import make_folder, unique_names
from storage.project.backups import SUFFIX, Backup, list_backups
from storage.project.errors import (
    ChangedElsewhereError,
    DamagedProjectError,
    MissingProjectError,
    ProjectFileError,
)
from storage.project.file import restore_backup

TROUBLE = "trouble with the file"


class Projects(QObject):
    switched = Signal()
    """Another project is open, or none, or the file's contents were replaced."""
    renamed = Signal()

    def __init__(self, window: QWidget, preferences: Preferences) -> None:
        super().__init__(window)
        self.window, self.preferences = window, preferences
        self.session: Session | None = None
        self._troubled = False
        """The user has been told that the file gives trouble, and has not mended that yet."""

    def choose_open(self) -> None:
        filters = f"{tr('Recorrido projects')} (*{SUFFIX});;{tr('All files')} (*)"
        used = (path for path in self.preferences.recent_projects if path != _demo_path() and path.exists())
        folder = next((path.parent for path in used), self.preferences.folder)
        choose_files(
            self.window,
            tr("Open a project"),
            folder,
            filters,
            lambda paths: self.open(paths[0]),
            several=False,
        )

    def open(self, path: Path) -> None:
        if not self._is_open(path):
            self._load(path, lambda: Desk.open(path.absolute(), exclusive=True))

    def open_demo(self) -> None:
        """Always a fresh copy. The one before stays among its backups."""
        path = _demo_path()

        def create() -> Desk:
            from app.operations.demo import demo_project

            make_folder(path.parent)
            return Desk.create(path, demo_project(), overwrite=True, exclusive=True)

        if self._is_open(path):
            self.close()
        self._load(path, create)

    def choose_new(self) -> None:
        def create(path: Path) -> None:
            self._load(path, lambda: Desk.create(path, overwrite=True, exclusive=True))

        self._choose_place(tr("New project"), _free_path(self.preferences.folder, tr("New project")), create)

    def choose_import(self) -> None:
        from app.window.importing import file_filter

        choose_files(
            self.window, tr("Import"), self.preferences.folder, file_filter(), self.take_files, several=True
        )

    def take_files(self, paths: Sequence[Path]) -> None:
        """Opens a project, and imports anything else: into a new project, if none is open."""
        self.preferences.folder = paths[0].parent
        if project := next((path for path in paths if path.suffix.lower() == SUFFIX), None):
            self.open(project)
        elif self.session is not None:
            self._import(self.session, paths, scratch=False)
        else:
            self._import_into_new(paths)

    def choose_save_as(self) -> None:
        if session := self.session:
            suggestion = _free_path(session.folder, session.desk.path.stem)
            self._choose_place(tr("Save under another name"), suggestion, partial(self._save_as, session))

    def choose_backup(self, path: Path | None = None) -> None:
        if path := path or (self.session.desk.path if self.session else None):
            show_dialog(BackupsDialog(_front(self.window), list_backups(path), partial(self._restore, path)))

    def show_folder(self) -> None:
        if self.session is not None:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self.session.desk.path.parent))

    def close(self) -> None:
        self._switch_to(None)

    def look_for_outside_changes(self) -> None:
        """A file that cannot be read is not reported here, but when an edit needs it."""
        if (session := self.session) and not self._troubled and QApplication.activeModalWidget() is None:

            def take_up(changed: bool) -> None:
                if changed and QApplication.activeModalWidget() is None:
                    self._reload(session, self._announce_reload)

            start_task(session, lambda _: session.desk.changed_elsewhere(), take_up, on_error=lambda _: None)

    def _is_open(self, path: Path) -> bool:
        return self.session is not None and self.session.desk.path.resolve() == path.resolve()

    def _choose_place(self, title: str, suggestion: Path, then: Callable[[Path], None]) -> None:
        choose_destination(_front(self.window), title, suggestion, tr("Recorrido projects"), then)

    def _load(
        self, path: Path, get_desk: Callable[[], Desk], then: Callable[[Session], None] | None = None
    ) -> None:
        """The present project stays open unless this succeeds."""

        def load(_: object) -> tuple[Desk, Overview]:
            desk = get_desk()
            return desk, survey(desk)

        def adopt(loaded: tuple[Desk, Overview]) -> None:
            session = Session(*loaded, self)
            session.failed.connect(self._report)
            self._switch_to(session)
            if session.desk.warning:
                show_message(self.window, say(session.desk.warning), icon=QMessageBox.Icon.Warning)
            if then is not None:
                then(session)

        def refuse(error: RecorridoError) -> None:
            show_error(self.window, error, self._backup_offer(error, path))

        run_with_progress(self.window, tr("Opening {name}…", name=path.stem), load, adopt, on_error=refuse)

    def _switch_to(self, session: Session | None) -> None:
        old, self.session, self._troubled = self.session, session, False
        if old is not None:
            abandon_all_tasks()
            old.close()
        if session is not None:
            self.preferences.remember_project(session.desk.path)
        self.switched.emit()

    def _import_into_new(self, paths: Sequence[Path]) -> None:
        """Asks for no name or folder, which a first-time user has no opinion on yet."""
        from app.operations.importing.naming import project_name

        path = _free_path(documents_folder() / "Recorrido", project_name(paths))

        def create() -> Desk:
            make_folder(path.parent)
            return Desk.create(path, exclusive=True)

        self._load(path, create, lambda session: self._import(session, paths, scratch=True))

    def _import(self, session: Session, paths: Sequence[Path], *, scratch: bool) -> None:
        from app.window.importing import ImportDialog

        dialog = ImportDialog(session.desk, paths, self.window)
        if scratch:
            dialog.rejected.connect(partial(self._discard_if_untouched, session))
            dialog.accepted.connect(partial(self._name_after_its_place, session))
        session.show_heavy(dialog)

    def _name_after_its_place(self, session: Session) -> None:
        """The data may name it better than its files did. If the file cannot be renamed, its name will do."""
        scratch, place = session.desk.path, session.desk.project.cartography.place
        if not place or folded(scratch.stem).startswith(folded(place)):
            return
        with suppress(RecorridoError):
            session.desk.rename(_free_path(scratch.parent, place))
            self.preferences.forget_project(scratch)
            self.preferences.remember_project(session.desk.path)
            self.renamed.emit()

    def _discard_if_untouched(self, session: Session) -> None:
        if session.desk.undo_label is None:
            self.preferences.forget_project(session.desk.path)
            self.close()
            with suppress(OSError):
                session.desk.path.unlink()

    def _save_as(self, session: Session, path: Path) -> None:
        def finish() -> None:
            self.preferences.remember_project(path)
            self.renamed.emit()

        title = tr("Saving {name}…", name=path.stem)
        self._work_on(session, title, lambda: session.desk.save_as(path, overwrite=True), finish)

    def _restore(self, path: Path, backup: Backup) -> None:
        """Ask first about the reports that came in since."""

        def decide(later: Since) -> None:
            restore = partial(self._go_back, path, backup, later)
            if later.loss:
                ask(
                    _front(self.window),
                    say(later.loss),
                    {tr("Restore"): partial(restore, keep_reports=False)},
                )
                return
            if not later.reports:
                restore(keep_reports=False)
                return
            question = trn(
                "{n} report was entered or corrected after that backup. Keep it?",
                "{n} reports were entered or corrected after that backup. Keep them?",
                later.reports,
            )
            choices = {tr("Keep the reports"): True, tr("Go back without them"): False}
            ask(
                _front(self.window),
                question,
                {text: partial(restore, keep_reports=keep) for text, keep in choices.items()},
            )

        run_with_progress(_front(self.window), tr("Restore a backup"), lambda _: since(backup, path), decide)

    def _go_back(self, path: Path, backup: Backup, later: Since, *, keep_reports: bool) -> None:
        keeping = with_reports_of if keep_reports else None

        def tell(_: object = None) -> None:
            if later.about_paper and not later.loss:
                show_message(self.window, say(later.about_paper))

        def show() -> None:
            self.switched.emit()
            tell()

        def restore_and_open() -> Desk:
            restore_backup(backup.path, path, keeping=keeping)
            return Desk.open(path.absolute(), exclusive=True)

        if self.session is not None and self._is_open(path):
            restore = partial(self.session.desk.restore, backup, keeping=keeping)
            self._work_on(self.session, tr("Restore a backup"), restore, show)
        else:
            self._load(path, restore_and_open, tell)

    def _reload(self, session: Session, then: Callable[[], None]) -> None:
        self._work_on(session, tr("Opening {name}…", name=session.desk.path.stem), session.desk.reload, then)

    def _announce_reload(self) -> None:
        self.switched.emit()
        text = tr(
            "The project was changed from the command line or another computer. "
            "The window now shows those changes."
        )
        show_message(self.window, text)

    def _work_on(
        self, session: Session, title: str, work: Callable[[], None], then: Callable[[], None]
    ) -> None:
        """For what replaces the open project's file or all its contents."""

        def finish(_: None) -> None:
            self._troubled = False
            session.keeper.want(session.project.assignments, session.overview)
            then()

        session.keeper.hold()
        task = run_with_progress(_front(self.window), title, lambda _: work(), finish, on_error=self._report)
        task.ended.connect(session.resume)

    def _report(self, error: RecorridoError) -> None:
        """An edit and the solver often fail together, for one cause and so with one message."""
        self._troubled |= isinstance(error, ProjectFileError)
        if not any(box.isVisible() for box in self.window.findChildren(QMessageBox, TROUBLE)):
            show_error(_front(self.window), error, self._remedies(error)).setObjectName(TROUBLE)

    def _remedies(self, error: RecorridoError) -> Choices:
        if self.session is None or not isinstance(error, ProjectFileError):
            return {}
        if isinstance(error, ChangedElsewhereError):
            return {tr("Load it again"): partial(self._reload, self.session, self.switched.emit)}
        # All the work is still in memory, so a new file loses less than any backup.
        return {
            tr("Save under another name…"): self.choose_save_as,
            **self._backup_offer(error, self.session.desk.path),
        }

    def _backup_offer(self, error: RecorridoError, path: Path) -> Choices:
        lost = isinstance(error, DamagedProjectError) or (
            isinstance(error, MissingProjectError) and path.parent.is_dir()
        )
        return (
            {tr("Restore a backup…"): partial(self.choose_backup, path)}
            if lost and list_backups(path)
            else {}
        )


def _demo_path() -> Path:
    return user_data_path("Recorrido", appauthor=False) / f"San Ejemplo{SUFFIX}"


def _front(window: QWidget) -> QWidget:
    """A remedy may be needed while a dialog is open, and must then come up over that."""
    dialog = QApplication.activeModalWidget()
    return window if dialog is None or isinstance(dialog, ProgressDialog | QMessageBox) else dialog


def _free_path(folder: Path, name: str) -> Path:
    (free,) = unique_names([name], taken=(path.stem for path in folder.glob(f"*{SUFFIX}")))
    return folder / f"{free}{SUFFIX}"
