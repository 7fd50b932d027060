"""The project's file: created whole, checked on opening, and changed one transaction at a time."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from shapely.errors import GEOSException
from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError

from solver.errors import InputError
from solver.messages import Message, msg
from storage.files import explaining_write_errors, make_folder, replacing
from storage.project import formats
from storage.project.backups import SUFFIX, Reason, list_backups, make_backup, private_folder
from storage.project.change import Change
from storage.project.database import Database
from storage.project.errors import (
    ChangedElsewhereError,
    DamagedProjectError,
    MissingProjectError,
    NewerProjectError,
    NotAProjectError,
    ProjectFileError,
)
from storage.project.loading import Holdings, load_events, load_holdings, load_project, load_revision
from storage.project.lock import WindowLock
from storage.project.paper_trail import with_later_paper
from storage.project.records import Event, EventKind, Project
from storage.project.saving import save_change, save_events
from storage.project.upgrade import from_format_1
from storage.project.upgrade_sheets import from_format_2


class ProjectFile:
    """Remembers the revision that it last read or wrote, and refuses to write over any other."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._database = Database(path.absolute())
        self._revision = ""

    @classmethod
    def create(
        cls, path: Path, project: Project, events: Iterable[Event] = (), *, overwrite: bool = False
    ) -> "ProjectFile":
        created = cls(path)
        created._revision = _new_revision()
        with (
            _taking_the_place_of(path, overwrite=overwrite) as draft,
            Database(draft, known_as=path).transaction(write=True) as connection,
        ):
            formats.migrate(connection)
            save_change(connection, Change(Project(), project), created._revision)
            save_events(connection, events)
        return created

    def load(self) -> Project:
        """Checks the file, and brings one of an older format up to date."""
        if self._format() < formats.FORMAT:
            self._migrate()
        with self._reading() as connection:
            project = load_project(connection)
            self._revision = load_revision(connection)
        return project

    def save(self, change: Change, events: Iterable[Event] = ()) -> None:
        revision = _new_revision()
        with self._database.transaction(write=True) as connection:
            if not self._is_as_we_left_it(connection):
                raise ChangedElsewhereError(self.path)
            save_change(connection, change, revision)
            save_events(connection, events)
        self._revision = revision

    def changed_elsewhere(self) -> bool:
        with self._reading() as connection:
            return not self._is_as_we_left_it(connection)

    def history(self, *, subject: str | None = None, limit: int | None = None) -> list[Event]:
        """Newest first."""
        with self._reading() as connection:
            return load_events(connection, subject, limit)

    def move_to(self, path: Path) -> None:
        with explaining_write_errors(path):
            if path.exists():
                raise InputError(msg("{path} already exists.", path=path))
            self.path.rename(path)
        self.path, self._database = path, Database(path.absolute())

    def holdings(self) -> Holdings:
        """Tell what the file holds, whatever its format, without loading or changing it."""
        self._check_header()
        with self._reading() as connection:
            return load_holdings(connection)

    def back_up(self, reason: Reason) -> None:
        make_backup(self._database, reason, self._revision)

    def _is_as_we_left_it(self, connection: Connection) -> bool:
        return formats.format_of(connection) == formats.FORMAT and load_revision(connection) == self._revision

    def _migrate(self) -> None:
        make_backup(self._database, Reason.MIGRATION, _new_revision())
        # SQLite alters a table by copying and dropping it, which foreign keys would forbid.
        with self._database.transaction(write=True, foreign_keys=False) as connection:
            found = formats.format_of(connection)
            formats.migrate(connection)
            if found < 3:
                old = load_project(connection, of_older_format=True)
                history = load_events(connection, None, None)[::-1]
                new = from_format_2(from_format_1(old, history) if found == 1 else old, history)
                save_change(connection, Change(old, new), _new_revision())
            self._check(connection)

    def _check(self, connection: Connection) -> None:
        if (
            connection.exec_driver_sql("PRAGMA quick_check(1)").scalar() != "ok"
            or connection.exec_driver_sql("PRAGMA foreign_key_check").first()
            or formats.format_of(connection) < 1
        ):
            raise DamagedProjectError(self.path)

    def _check_header(self) -> None:
        try:
            ours = formats.has_project_header(self.path)
        except (FileNotFoundError, NotADirectoryError) as error:
            raise MissingProjectError(self.path) from error
        except OSError as error:
            if os.path.isdir(self.path):  # noqa: PTH112 (Path.is_dir raises where reading did)
                raise NotAProjectError(self.path) from error
            raise ProjectFileError(_unreadable(self.path)) from error
        if not ours:
            # What has backups was a project once.
            raise DamagedProjectError(self.path) if list_backups(self.path) else NotAProjectError(self.path)

    def _format(self) -> int:
        """The format of a sound project that this release can read."""
        self._check_header()
        with self._reading() as connection:
            found = formats.format_of(connection)
            if found > formats.FORMAT:
                raise NewerProjectError(self.path)
            self._check(connection)
        return found

    @contextmanager
    def _reading(self) -> Iterator[Connection]:
        try:
            with self._database.transaction() as connection:
                yield connection
        except (SQLAlchemyError, GEOSException, InputError, LookupError, TypeError, ValueError) as error:
            # SQLite found its pages sound, but what they hold is not what we wrote.
            raise DamagedProjectError(self.path) from error


def read_untouched(path: Path) -> tuple[Project, list[Event]]:
    """Read a project and its history, newest first, from a copy: opening the file itself may migrate it."""
    ProjectFile(path)._check_header()
    with TemporaryDirectory() as folder:
        own = ProjectFile(Path(folder) / f"copy{SUFFIX}")
        try:
            shutil.copyfile(path, own.path)
            # Without its journal, a file whose stick was pulled out in mid-write is half changed.
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{path}-journal", f"{own.path}-journal")
            return own.load(), own.history()
        except OSError as error:
            raise ProjectFileError(_unreadable(path)) from error
        except (DamagedProjectError, NewerProjectError, NotAProjectError) as error:
            raise type(error)(path) from error
        finally:
            shutil.rmtree(private_folder(own.path), ignore_errors=True)


def latest_state(path: Path) -> tuple[Project, list[Event]] | None:
    """Read a project and its history, or else its newest backup that is sound."""
    for each in (path, *(backup.path for backup in list_backups(path))):
        with suppress(ProjectFileError):
            return read_untouched(each)
    return None


def restore_backup(
    backup: Path, path: Path, *, keeping: Callable[[Project, Project], Project] | None = None
) -> None:
    """Puts a backup in a project's place. What was there is kept among the backups.

    Later printings stay on record, and so does the history. `keeping` may carry more from the later state,
    which is its second argument, into the restored one.
    """
    project, history = read_untouched(backup)
    latest = latest_state(path)
    if latest and latest[0].identity == project.identity:
        project, history = with_later_paper(project, latest[0]), latest[1]
        project = keeping(project, latest[0]) if keeping else project
    now = datetime.now().replace(microsecond=0)
    restored = Event(now, EventKind.NOTED, "", "", "", text=msg("A backup was restored"))
    ProjectFile.create(path, project, [*reversed(history), restored], overwrite=True)


@contextmanager
def _taking_the_place_of(path: Path, *, overwrite: bool) -> Iterator[Path]:
    with explaining_write_errors(path):
        if path.exists() and not overwrite:
            raise InputError(msg("{path} already exists.", path=path))
    with closing(WindowLock(path)), replacing(path) as draft:
        yield draft
        if path.exists():
            _keep(path)
        # SQLite would play back into the new file a journal that a crash left of the old one.
        Path(f"{path.resolve()}-journal").unlink(missing_ok=True)


def _keep(path: Path) -> None:
    try:
        ProjectFile(path).load()
    except (DamagedProjectError, NotAProjectError, NewerProjectError):
        folder = private_folder(path)
        make_folder(folder)
        shutil.copyfile(path, folder / f"{datetime.now():%Y-%m-%d %H.%M.%S}.unreadable")
    else:
        make_backup(Database(path), Reason.REPLACEMENT, _new_revision())


def _unreadable(path: Path) -> Message:
    return msg("{path} cannot be read. Check that you may open it and that its disk works.", path=path)


def _new_revision() -> str:
    # Random, not counted: a copy that was edited as often as the original must not pass for it.
    return secrets.token_hex(6)
