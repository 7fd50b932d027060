from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from storage.project import backups
from storage.project.backups import DAYS_KEPT, KEPT_FOR_EACH_REASON, Reason, list_backups
from storage.project.change import Change
from storage.project.errors import NotAProjectError
from storage.project.file import ProjectFile, restore_backup
from storage.project.records import Pollster, Project


@pytest.fixture
def file(tmp_path):
    return ProjectFile.create(tmp_path / "town.recorrido", Project())


def edit_and_back_up(file, name, reason=Reason.OPENING):
    before = file.load()
    file.save(Change(before, replace(before, pollsters={1: Pollster(name)})))
    file.back_up(reason)


def name_in(path):
    return ProjectFile(path).load().pollsters[1].name


def names_kept(file):
    return [name_in(backup.path) for backup in list_backups(file.path)]


def set_clock(monkeypatch, moment):
    monkeypatch.setattr(backups, "datetime", type("Clock", (datetime,), {"now": lambda: moment}))


def test_opening_an_unchanged_project_makes_no_second_backup(file):
    file.back_up(Reason.OPENING)
    file.back_up(Reason.OPENING)
    assert len(list_backups(file.path)) == 1


def test_many_openings_do_not_push_out_the_backup_from_before_an_import(file):
    edit_and_back_up(file, "import", Reason.IMPORT)
    for number in range(8):
        edit_and_back_up(file, str(number))
    assert names_kept(file) == ["7", "6", "5", "4", "3", "import"]


def test_the_last_backup_of_each_recent_day_stays(file, monkeypatch):
    for day in range(DAYS_KEPT + 2):
        for hour in (8, 17):
            set_clock(monkeypatch, datetime(2030, 3, 1, hour) + timedelta(day))
            edit_and_back_up(file, f"{day} at {hour}")
    assert names_kept(file)[KEPT_FOR_EACH_REASON:] == ["5 at 17", "4 at 17", "3 at 17", "2 at 17"]


def test_a_clock_that_fell_back_does_not_cost_the_new_backup(file, monkeypatch):
    for day in range(DAYS_KEPT + 1):
        set_clock(monkeypatch, datetime(2030, 3, 1 + day))
        edit_and_back_up(file, str(day))
    set_clock(monkeypatch, datetime(2001, 1, 1))
    edit_and_back_up(file, "newest")
    assert "newest" in names_kept(file)


def test_a_restoration_can_be_taken_back(file):
    edit_and_back_up(file, "Monday")
    edit_and_back_up(file, "Tuesday")
    restore_backup(list_backups(file.path)[1].path, file.path)
    assert name_in(file.path) == "Monday"
    restore_backup(list_backups(file.path)[0].path, file.path)
    assert name_in(file.path) == "Tuesday"


def test_a_project_that_is_gone_can_be_restored(file):
    edit_and_back_up(file, "Monday")
    file.path.unlink()
    restore_backup(list_backups(file.path)[0].path, file.path)
    assert name_in(file.path) == "Monday"


def test_a_spoilt_backup_does_not_replace_the_project(file):
    edit_and_back_up(file, "Monday")
    (backup,) = list_backups(file.path)
    backup.path.write_bytes(b"")
    with pytest.raises(NotAProjectError):
        restore_backup(backup.path, file.path)
    assert name_in(file.path) == "Monday"
