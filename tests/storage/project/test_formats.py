import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from storage.project import formats, tables
from storage.project.backups import Reason, list_backups
from storage.project.database import Database
from storage.project.file import ProjectFile
from storage.project.reports import Reports
from tests.projects import (
    contents,
    project_of_format_1,
    project_of_format_2,
    project_of_format_3,
    project_with_everything,
)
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


def opened(tmp_path, name):
    file = ProjectFile(shutil.copyfile(FIXTURES / f"{name}.recorrido", tmp_path / f"{name}.recorrido"))
    return file.load(), file.history()


def as_of_format_2(project):
    """Without what the migration to format 3 works out."""

    def plain(packet):
        return replace(packet, stops=tuple(replace(stop, folio="", begun=()) for stop in packet.stops))

    return replace(
        project,
        sheets={},
        editions={},
        packets={number: plain(packet) for number, packet in project.packets.items()},
        solutions={number: replace(each, ground="") for number, each in project.solutions.items()},
        reports=Reports({id_: replace(each, ground=None) for id_, each in project.reports.items()}),
    )


def test_each_format_has_its_files():
    for version in range(1, formats.FORMAT + 1):
        assert {path.name for path in FIXTURES.glob(f"{version}*")} == {
            f"{version}{ending}" for ending in (".recorrido", "-in-the-field.recorrido", "-in-the-field.json")
        }


def test_a_file_of_format_1_opens_whole_and_its_statuses_become_reports(tmp_path):
    project, history = opened(tmp_path, 1)
    saved = project_of_format_1()
    implied = {"reports": saved.reports, "packets": {}, "printed": saved.printed}
    assert contents(replace(as_of_format_2(project), **implied)) == contents(saved)
    assert replace(project.printed[2], packet=None) == saved.printed[2]
    assert [(stop.unit, stop.label, stop.starts) for stop in project.packet_of(2).stops] == [
        ("01 a", "4", ((0, 0),))
    ]
    assert [event.note for event in history] == ["Hay perro"]
    reports = {key: project.report_on(key) for key in project.work}
    assert {key: report and (report.status, report.note) for key, report in reports.items()} == {
        "01 a": ("revisit", "Hay perro\nVolver"),
        "01 b": None,
        "ñ": ("done", None),
    }


def test_two_copies_of_a_format_1_file_stay_copies_of_one_project(tmp_path):
    (tmp_path / "stick").mkdir()
    (ours, _), (theirs, _) = (opened(folder, "1-in-the-field") for folder in (tmp_path, tmp_path / "stick"))
    assert (ours.identity, ours.reports) == (theirs.identity, theirs.reports)
    assert len(ours.reports) == 10
    assert ours.identity != opened(tmp_path, 1)[0].identity


def test_a_file_of_format_2_opens_whole(tmp_path):
    (project, history), saved = opened(tmp_path, 2), project_of_format_2()
    assert contents(as_of_format_2(project)) == contents(saved)
    assert (project.identity, project.reports.keys()) == (saved.identity, saved.reports.keys())
    assert [str(event.text) for event in history] == ["Street closed: Obra"]


def test_a_file_of_format_3_opens_whole(tmp_path):
    (project, _), saved = opened(tmp_path, 3), project_of_format_3()
    assert contents(project) == contents(saved)
    assert (project.identity, project.last_pollster, project.last_assignment) == (saved.identity, 6, 11)
    assert {(each.origin, each.source, each.row) for each in project.reports.values() if each.folio} == {
        ("table", "lista.xlsx", 7)
    }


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
