"""Rolling copies of a project. They live in the user's own folder, to outlast a stick that is lost."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from platformdirs import user_data_path

from solver.messages import msg
from storage.files import make_folder, replacing, safe_name
from storage.project.database import Database

SUFFIX = ".recorrido"
KEPT_FOR_EACH_REASON = 5
DAYS_KEPT = 7
_TIME_IN_NAME = "%Y-%m-%d %H.%M.%S.%f"


class Reason(StrEnum):
    OPENING = "opening"
    IMPORT = "import"
    MIGRATION = "migration"
    REPLACEMENT = "replacement"
    """Before another project, or an older backup, took the file's place."""
    RETURNS = "returns"
    PRINTING = "printing"
    """After one, so that a file that is lost or damaged does not take the record of its paper along."""


REASON_NAMES = {
    Reason.OPENING: msg("On opening"),
    Reason.IMPORT: msg("Before an import"),
    Reason.MIGRATION: msg("Before an update of the file's format"),
    Reason.REPLACEMENT: msg("Before being replaced"),
    Reason.RETURNS: msg("Before taking in returns"),
    Reason.PRINTING: msg("After printing"),
}


@dataclass(frozen=True, slots=True)
class Backup:
    """A project file like any other."""

    path: Path
    at: datetime
    reason: Reason
    revision: str


def private_folder(project: Path) -> Path:
    """Where this computer keeps a project's backups and its lock."""
    digest = hashlib.sha256(os.fsencode(os.path.normcase(os.path.realpath(project)))).hexdigest()[:12]
    name = safe_name(Path(os.path.realpath(project)).stem)[:30]
    return user_data_path("Recorrido", appauthor=False) / "backups" / f"{name}-{digest}"


def list_backups(project: Path) -> list[Backup]:
    """Newest first."""
    found = []
    for path in private_folder(project).glob(f"*{SUFFIX}"):
        with suppress(ValueError):
            at, reason, revision = path.stem.split("_")
            found.append(Backup(path, datetime.strptime(at, _TIME_IN_NAME), Reason(reason), revision))
    return sorted(found, key=lambda backup: backup.at, reverse=True)


def make_backup(database: Database, reason: Reason, revision: str) -> None:
    """Does nothing if the newest backup already holds this revision for this reason."""
    earlier = list_backups(database.path)
    if earlier and earlier[0].revision == revision and reason in (earlier[0].reason, Reason.OPENING):
        return
    now = datetime.now()
    path = private_folder(database.path) / f"{now:{_TIME_IN_NAME}}_{reason}_{revision}{SUFFIX}"
    make_folder(path.parent)
    with replacing(path) as draft:
        database.copy_to(draft, known_as=path)
    # First whatever its date: old laptops lose the time with their battery.
    for backup in _surplus([Backup(path, now, reason, revision), *earlier]):
        with suppress(OSError):
            backup.path.unlink()


def _surplus(newest_first: list[Backup]) -> list[Backup]:
    """All but the newest of each reason and the last of each recent day: a busy hour erases no week."""
    last_of_day = {backup.at.date(): backup for backup in reversed(newest_first)}
    kept = {last_of_day[day] for day in sorted(last_of_day)[-DAYS_KEPT:]}
    for reason in Reason:
        kept.update([backup for backup in newest_first if backup.reason is reason][:KEPT_FOR_EACH_REASON])
    return [backup for backup in newest_first if backup not in kept]
