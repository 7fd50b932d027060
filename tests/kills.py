"""Kills a process at a random moment of its work on a project, and judges the file that it leaves.

Each activity is first rehearsed to its end, which gives the file's state after every edit. A killed process
must leave the state of the last edit that it confirmed, or that of the next one, whole.
"""

import multiprocessing
import random
import shutil
import sqlite3
import sys
import time
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

from app.operations.assignments import create_assignment, reassign
from app.operations.demo import demo_project
from app.operations.desk import Desk
from app.operations.exporting import export
from app.operations.importing.applying import import_contents, known_of
from app.operations.routing.routes import current_routes
from app.operations.routing.solving import solve
from solver.errors import RecorridoError
from storage.project import formats
from storage.project.backups import list_backups, private_folder
from storage.project.file import ProjectFile
from storage.readers import ReadOptions, read_files
from tests.projects import contents
from tests.storage.project.next_format import write_next_format

# A fork has the libraries loaded already, so hundreds of them take no longer than their work.
PROCESSES = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
PATIENCE_S = 120
FORMAT_1 = Path(__file__).parent / "storage" / "project" / "formats" / "1-in-the-field.recorrido"
_COLUMNS = "SELECT t.name, c.name FROM sqlite_master t LEFT JOIN pragma_table_info(t.name) c ORDER BY 1, 2"


def importing(path, stage):
    """Creates a project, and adds the town's areas one by one."""
    desk = Desk.create(path)
    yield
    for area in sorted(assignment.name for assignment in demo_project().assignments.values()):
        read = read_files(
            stage / "blocks.geojson", options=ReadOptions(only=(area,)), known=known_of(desk.project)
        )
        desk.apply(import_contents, read)
        yield


def reassignment(path, _):
    desk, chance = Desk.open(path), random.Random(0)
    for turn in range(25):
        if turn % 5 == 4:
            desk.undo()
        else:
            keys = chance.sample(sorted(desk.project.work), 40)
            desk.apply(reassign, keys, chance.choice(sorted(desk.project.assignments)))
        yield


def solving(path, _):
    desk = Desk.open(path)
    for assignment in sorted(desk.project.assignments)[-12:]:
        solve(desk, [assignment])
        yield


def migration(path, _):
    """Of a real file of format 1, as its release saved it in mid-operation."""
    Desk.open(path)
    yield


def next_migration(path, _):
    """To a made-up format, which rebuilds the largest tables."""
    Desk.open(path)
    yield


ACTIVITIES = (importing, reassignment, solving, migration, next_migration)


def set_stage(stage):
    """The files that the activities start from. Assignments are small, so that much of solving is storing."""
    project = demo_project()
    keys = sorted(project.work)
    for first in range(0, 60, 5):
        project = create_assignment(project, f"Part {first}", keys[first : first + 5])
    desk = Desk.create(stage / "start.recorrido", project)
    export(desk, stage / "blocks.geojson", blocks_only=True)
    solve(desk, [1, 2, 3])
    write_next_format(stage / "next format")


@dataclass(frozen=True)
class Kill:
    fault: str | None
    within_a_transaction: bool


class Trial:
    def __init__(self, activity, stage):
        self._activity, self._stage = activity, stage
        with self.fresh_project() as path, _format_for(activity, stage):
            self.states = [self._state(path), *(self._state(path) for _ in activity(path, stage))]

    @cached_property
    def _seconds(self):
        with self.fresh_project() as path:
            return self._run(path, PATIENCE_S)[1]

    def kill(self, chance):
        """Tries again until the kill lands before the work's end."""
        while True:
            with self.fresh_project() as path:
                confirmed, seconds = self._run(path, chance.uniform(0, self._seconds))
                if seconds is None:
                    within = _journal(path).exists() and _journal(path).stat().st_size > 0
                    return Kill(within_a_transaction=within, fault=self.fault(path, confirmed))

    def fault(self, path, confirmed):
        try:
            with _format_for(self._activity, self._stage):
                if self._state(path) not in self.states[confirmed : confirmed + 2]:
                    return f"the file is not as edit {confirmed} or the next left it"
                # Last, so that it is the product that meets the journal which the kill left.
                if path.exists():
                    _check_one_owner(Desk.open(path).project)
                    assert not _journal(path).exists(), "the project is not one file after it was opened"
                for file in [path] * path.exists() + [backup.path for backup in list_backups(path)]:
                    if (verdict := _query(file, "PRAGMA integrity_check")) != [("ok",)]:
                        return f"{file.name}: {verdict}"
        except (RecorridoError, sqlite3.Error, AssertionError) as error:
            return repr(error)
        return None

    @contextmanager
    def fresh_project(self):
        with TemporaryDirectory(dir=self._stage) as folder:
            path = Path(folder) / "Peñón del Águila.recorrido"
            if self._activity is not importing:
                shutil.copy(
                    FORMAT_1 if self._activity is migration else self._stage / "start.recorrido", path
                )
            yield path
            shutil.rmtree(private_folder(path), ignore_errors=True)

    def _run(self, path, wait_s):
        """The number of edits that were confirmed, and the time that all took, unless the kill came first."""
        heard, spoken = PROCESSES.Pipe(duplex=False)
        process = PROCESSES.Process(target=_work, args=(self._activity, path, self._stage, spoken))
        process.start()
        spoken.close()
        heard.recv()
        started = time.monotonic()
        process.join(wait_s)
        seconds = time.monotonic() - started
        assert process.exitcode in (None, 0), "the work failed by itself"
        process.kill()
        process.join()
        words = list(_drained(heard))
        return words.count("confirmed"), seconds if "finished" in words else None

    def _state(self, path):
        """Read from a copy, which leaves the file and its journal as they were found."""
        if not path.exists():
            return None
        with self.fresh_project() as copy:
            shutil.copy(path, copy)
            if _journal(path).exists():
                shutil.copy(_journal(path), _journal(copy))
            schema = _query(copy, "PRAGMA user_version") + _query(copy, _COLUMNS)
            file = ProjectFile(copy)
            return schema, contents(file.load()), [replace(event, at=None) for event in file.history()]


def _work(activity, path, stage, pipe):
    with _format_for(activity, stage):
        pipe.send("started")
        for _ in activity(path, stage):
            pipe.send("confirmed")
        pipe.send("finished")


def _format_for(activity, stage):
    if activity is not next_migration:
        return nullcontext()
    return mock.patch.multiple(formats, MIGRATIONS=stage / "next format", FORMAT=formats.FORMAT + 1)


def _check_one_owner(project):
    for groups in (project.members.values(), [route.order for route in current_routes(project).values()]):
        keys = [key for group in groups for key in group]
        assert len(keys) == len(set(keys)), "a block is in two assignments"


def _drained(pipe):
    with closing(pipe):
        while True:
            try:
                yield pipe.recv()
            except (EOFError, BrokenPipeError):
                return


def _journal(path):
    return Path(f"{path}-journal")


def _query(path, statement):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(statement).fetchall()
