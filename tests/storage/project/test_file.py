import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from dataclasses import replace

import pytest

from solver.errors import InputError
from storage.files import WriteError
from storage.project import database
from storage.project.backups import Reason, list_backups
from storage.project.change import Change
from storage.project.errors import (
    AlreadyOpenError,
    ChangedElsewhereError,
    DamagedProjectError,
    MissingProjectError,
    NewerProjectError,
    NotAProjectError,
    ProjectFileError,
)
from storage.project.file import ProjectFile, restore_backup
from storage.project.lock import WindowLock
from storage.project.records import BlockWork, Project
from tests.projects import contents, grid_project, project_with_everything

GRID = grid_project()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "town.recorrido"


@pytest.fixture
def file(path):
    return ProjectFile.create(path, GRID)


def noted(note="a dog"):
    return Change(GRID, replace(GRID, work={**GRID.work, "W01": BlockWork(1, note=note)}))


def stored(path):
    return contents(ProjectFile(path).load())


def run_sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def run_on_connecting(monkeypatch, statement):
    connect = database.connect

    def connect_and_run(path):
        connection = connect(path)
        connection.execute(statement)
        return connection

    monkeypatch.setattr(database, "connect", connect_and_run)


@pytest.mark.parametrize("project", [Project(), project_with_everything()], ids=["empty", "everything"])
def test_a_project_comes_back_as_it_was_stored(path, project):
    ProjectFile.create(path, project)
    assert stored(path) == contents(project)


def test_any_project_can_be_changed_into_any_other(file, path):
    before = GRID
    for after in (project_with_everything(), Project(), GRID):
        file.save(Change(before, after))
        assert stored(path) == contents(after)
        before = after


def test_between_edits_the_project_is_one_file_that_can_be_copied(file, path, tmp_path):
    file.save(noted())
    assert list(tmp_path.iterdir()) == [path]
    assert run_sql(path, "PRAGMA journal_mode") == [("delete",)]
    assert stored(shutil.copy(path, tmp_path / "copy")) == contents(noted().after)


def test_a_commit_empties_the_journal_as_windows_does_not_sync_a_deletion(file, path, tmp_path):
    with database.Database(path).transaction(write=True) as connection:
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "truncate"
        assert connection.exec_driver_sql("PRAGMA synchronous").scalar() >= 2


def test_an_empty_journal_that_a_crash_left_goes_on_opening(file, path, tmp_path):
    path.with_name(f"{path.name}-journal").touch()
    assert stored(path) == contents(GRID)
    assert list(tmp_path.iterdir()) == [path]


def test_reading_leaves_the_journal_of_an_edit_in_progress(file, path):
    with database.Database(path).transaction(write=True) as connection:
        connection.exec_driver_sql("UPDATE work SET note = 'half done'")
        assert stored(path) == contents(GRID)
        assert path.with_name(f"{path.name}-journal").stat().st_size


@pytest.mark.parametrize("name", ["Año 2030 ʉ", "a#b", "100%25 %s", "a&mode=ro", "¿qué?"])
def test_odd_paths_work(tmp_path, name):
    if "?" in name and sys.platform == "win32":
        pytest.skip("Windows allows no question mark")
    (tmp_path / name).mkdir()
    path = tmp_path / name / f"{name}.recorrido"
    file = ProjectFile.create(path, GRID)
    file.save(noted())
    file.back_up(Reason.OPENING)
    assert stored(path) == stored(list_backups(path)[0].path) == contents(noted().after)
    assert set(tmp_path.rglob("*")) == {path.parent, path}


def test_an_edit_that_fails_halfway_leaves_nothing(file, path):
    orphaned = replace(noted().after, pollsters={})
    with pytest.raises(Exception, match="FOREIGN KEY"):
        file.save(Change(GRID, orphaned))
    assert list(path.parent.iterdir()) == [path]
    assert stored(path) == contents(GRID)


def test_a_project_is_replaced_only_when_told_and_then_kept_as_a_backup(file, path):
    with pytest.raises(InputError, match="already exists"):
        ProjectFile.create(path, Project())
    ProjectFile.create(path, Project(), overwrite=True)
    assert stored(path) == contents(Project())
    assert stored(list_backups(path)[0].path) == contents(GRID)


def test_a_full_disk_loses_nothing_and_the_edit_can_be_repeated(file, path, monkeypatch):
    change = noted("x" * 100_000)
    with monkeypatch.context() as patch:
        run_on_connecting(patch, "PRAGMA max_page_count = 1")
        with pytest.raises(ProjectFileError, match="disk is full"):
            file.save(change)
    assert stored(path) == contents(GRID)
    file.save(change)
    assert stored(path) == contents(change.after)


def test_a_full_disk_leaves_no_half_made_project(path, tmp_path, monkeypatch):
    run_on_connecting(monkeypatch, "PRAGMA max_page_count = 5")
    with pytest.raises(ProjectFileError, match=r"disk is full.*town\.recorrido"):
        ProjectFile.create(path, GRID)
    assert not list(tmp_path.iterdir())


def test_a_read_only_project_opens_and_refuses_edits(file, path, monkeypatch):
    path.chmod(0o444)
    # Modes do not bind root, even under Wine, where `os.access` says that they do.
    with suppress(PermissionError), path.open("r+b"):
        run_on_connecting(monkeypatch, "PRAGMA query_only = ON")
    assert stored(path) == contents(GRID)
    with pytest.raises(ProjectFileError, match="read-only"):
        file.save(noted())


def test_work_goes_on_when_a_stick_that_was_pulled_out_is_back(tmp_path):
    stick = tmp_path / "stick"
    stick.mkdir()
    file = ProjectFile.create(stick / "p.recorrido", GRID)
    away = stick.rename(tmp_path / "away")
    stick.mkdir()
    with pytest.raises(MissingProjectError, match="USB"):
        file.save(noted())
    stick.rmdir()
    away.rename(stick)
    file.save(noted())
    assert stored(file.path) == contents(noted().after)


def test_a_project_cannot_be_made_in_a_missing_folder(tmp_path):
    with pytest.raises(WriteError, match="cannot be found"):
        ProjectFile.create(tmp_path / "gone" / "p.recorrido", GRID)


def test_a_change_from_elsewhere_is_never_written_over(file, path):
    other = ProjectFile(path)
    other.load()
    assert not file.changed_elsewhere()
    other.save(noted("theirs"))
    assert file.changed_elsewhere()
    with pytest.raises(ChangedElsewhereError):
        file.save(noted("ours"))
    assert file.load().work["W01"].note == "theirs"


def test_a_file_that_another_program_holds_is_named_as_such(file, path, monkeypatch):
    monkeypatch.setattr(database, "BUSY_WAIT_S", 0.01)
    with closing(sqlite3.connect(path)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        with pytest.raises(ProjectFileError, match="Another program"):
            file.load()


def test_a_window_keeps_out_a_second_one_and_any_replacement(file, path):
    with closing(WindowLock(path)):
        with pytest.raises(AlreadyOpenError):
            WindowLock(path.parent / ".." / path.parent.name / path.name)
        with pytest.raises(AlreadyOpenError):
            ProjectFile.create(path, Project(), overwrite=True)
    WindowLock(path).close()


@pytest.mark.parametrize("data", [b"", b"key,dwellings\n", b"SQLite format 3\0"])
def test_other_files_are_not_projects(path, data):
    path.write_bytes(data)
    with pytest.raises(NotAProjectError):
        stored(path)
    assert path.read_bytes() == data


def test_a_folder_and_another_programs_database_are_not_projects(path, tmp_path):
    run_sql(path, "CREATE TABLE blocks (key)")
    for other in (path, tmp_path):
        with pytest.raises(NotAProjectError):
            stored(other)


def test_a_file_from_a_newer_release_is_left_untouched(file, path):
    run_sql(path, "PRAGMA user_version = 99")
    before = path.read_bytes()
    with pytest.raises(NewerProjectError):
        stored(path)
    assert path.read_bytes() == before


DAMAGES = {
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:20_000]),
    "emptied": lambda path: path.write_bytes(b""),
    "pages zeroed": lambda path: path.write_bytes(path.read_bytes()[:8192].ljust(path.stat().st_size, b"\0")),
    "table dropped": lambda path: run_sql(path, "DROP TABLE streets"),
    "rows lost": lambda path: run_sql(path, "DELETE FROM blocks"),
    "shape garbled": lambda path: run_sql(path, "UPDATE blocks SET shape = x'0103'"),
    "status garbled": lambda path: run_sql(path, "UPDATE work SET status = '?'"),
    "format lost": lambda path: run_sql(path, "PRAGMA user_version = 0"),
}


@pytest.mark.parametrize("damage", DAMAGES.values(), ids=DAMAGES)
def test_a_damaged_file_is_noticed_and_its_backup_restored(file, path, damage):
    file.back_up(Reason.OPENING)
    damage(path)
    wreck = path.read_bytes()
    with pytest.raises(DamagedProjectError):
        stored(path)
    (backup,) = list_backups(path)
    restore_backup(backup.path, path)
    assert stored(path) == contents(GRID)
    assert list_backups(path) == [backup]
    assert [kept.read_bytes() for kept in backup.path.parent.glob("*.unreadable")] == [wreck]


def test_opening_does_not_import_the_migration_tool(file, path):
    script = (
        "import sys, pathlib; from storage.project.file import ProjectFile;"
        "ProjectFile(pathlib.Path(sys.argv[1])).load(); sys.exit('alembic' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, path], check=True)
