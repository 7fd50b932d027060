import shutil
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from storage.project import formats, tables
from storage.project.backups import Reason, list_backups
from storage.project.database import Database
from storage.project.file import ProjectFile
from tests.projects import contents, project_with_everything
from tests.storage.project.next_format import write_next_format

FIXTURES = Path(__file__).parent / "formats"


@pytest.fixture
def path(tmp_path):
    return ProjectFile.create(tmp_path / "town.recorrido", project_with_everything()).path


def use_next_format(monkeypatch, folder, ending=""):
    for name, value in write_next_format(folder / "100% next", ending).items():
        monkeypatch.setattr(formats, name, value)


def format_in(path):
    with Database(path).transaction() as connection:
        return formats.format_of(connection)


def test_the_migrations_make_the_tables_that_the_code_uses(path):
    with Database(path).transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_the_newest_migration_is_named_after_the_format():
    assert ScriptDirectory(formats.MIGRATIONS).get_heads() == [str(formats.FORMAT)]


@pytest.mark.parametrize("version", range(1, formats.FORMAT + 1))
def test_a_file_of_each_format_opens_whole(tmp_path, version):
    file = ProjectFile(shutil.copyfile(FIXTURES / f"{version}.recorrido", tmp_path / "old.recorrido"))
    assert contents(file.load()) == contents(project_with_everything())
    assert [event.note for event in file.history()] == ["Hay perro"]


def test_an_older_file_is_backed_up_and_then_migrated(path, tmp_path, monkeypatch):
    use_next_format(monkeypatch, tmp_path)
    assert contents(ProjectFile(path).load()) == contents(project_with_everything())
    (backup,) = list_backups(path)
    assert backup.reason is Reason.MIGRATION
    assert (format_in(backup.path), format_in(path)) == (formats.FORMAT - 1, formats.FORMAT)


def test_a_migration_that_fails_changes_nothing(path, tmp_path, monkeypatch):
    before = path.read_bytes()
    use_next_format(monkeypatch, tmp_path, ending="1 / 0")
    with pytest.raises(ZeroDivisionError):
        ProjectFile(path).load()
    assert path.read_bytes() == before
