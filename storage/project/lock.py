"""One window to a project."""

import sqlite3
from pathlib import Path

from storage.project.backups import private_folder
from storage.project.errors import AlreadyOpenError


class WindowLock:
    """A transaction held on an empty database. It works on every system, and a crash releases it."""

    def __init__(self, project: Path) -> None:
        self._holder: sqlite3.Connection | None = None
        folder = private_folder(project)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._holder = sqlite3.connect(folder / "lock", timeout=0, check_same_thread=False)
            self._holder.execute("PRAGMA journal_mode = OFF")
            self._holder.execute("BEGIN EXCLUSIVE")
        except (OSError, sqlite3.Error) as error:
            self.close()
            # Where no lock can be had at all, the file's revision still guards every edit.
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise AlreadyOpenError(project) from error

    def close(self) -> None:
        if self._holder is not None:
            self._holder.close()
            self._holder = None
