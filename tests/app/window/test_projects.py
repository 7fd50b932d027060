"""What the window says and offers when a project's file gives trouble."""

import sqlite3
from contextlib import closing

import pytest

from app.operations.desk import Desk
from app.operations.field.marking import mark
from storage.project import database
from storage.project.records import Status
from tests.app.window.coordinator import texts


def status_in(path, key):
    return Desk.open(path).project.work[key].status


def finish_block(user, key):
    user.click(user.block(key))
    user.press("Ctrl+D")


@pytest.mark.parametrize(
    ("answer", "status"), [("Go back without them", Status.PENDING), ("Keep the reports", Status.DONE)]
)
def test_a_backup_is_restored(user, grid_file, answer, status):
    finish_block(user, "W01")
    user.menu("File", "Restore a backup…")
    assert texts(user.dialog.table)[0][2] == "0 of 18 done"
    user.push("Restore")
    user.push(answer)
    assert user.project.work["W01"].status is status_in(grid_file, "W01") is status
    assert len(user.space.map.scene.routes) == 3


def test_a_damaged_file_offers_its_backup(user, grid_file):
    user.press("Ctrl+W")
    grid_file.write_bytes(grid_file.read_bytes()[:5000])
    user.open(grid_file)
    assert "is damaged" in user.message
    user.push("Restore a backup…")
    user.push("Restore")
    assert len(user.project.work) == 18


def test_a_file_that_is_no_project_leaves_the_open_one_open(user, grid_file, tmp_path):
    other = tmp_path / "carta.recorrido"
    other.write_text("Estimada coordinadora")
    user.open(other)
    assert "is not a Recorrido project" in user.message
    assert user.session.desk.path == grid_file


def test_a_file_of_a_newer_release_is_left_untouched(launch, grid_file):
    with closing(sqlite3.connect(grid_file)) as connection:
        connection.execute("PRAGMA user_version = 999")
    before = grid_file.read_bytes()
    user = launch()
    user.open(grid_file)
    assert "newer release" in user.message
    assert grid_file.read_bytes() == before


def test_a_second_window_is_kept_out(user, launch, grid_file):
    second = launch()
    second.open(grid_file)
    assert "already open in another Recorrido window" in second.message
    assert second.session is None


def test_an_edit_after_a_change_from_the_command_line_overwrites_nothing(user, grid_file):
    user.click(user.block("W01"))
    Desk.open(grid_file).apply(mark, ["E01"], Status.DONE)
    user.press("Ctrl+D")
    assert "was changed meanwhile" in user.message
    user.push("Load it again")
    user.press("Ctrl+D")
    assert status_in(grid_file, "E01") is status_in(grid_file, "W01") is Status.DONE


def test_coming_back_to_the_window_shows_what_the_command_line_did(user, launch, grid_file):
    launch().press("Esc")
    Desk.open(grid_file).apply(mark, ["E01"], Status.DONE)
    user.window.activateWindow()
    user.wait_until(lambda: user.project.work["E01"].status is Status.DONE)
    user.settle()
    assert "now shows those changes" in user.message


def test_a_file_that_cannot_be_loaded_again_is_reported_once(user, grid_file):
    with closing(sqlite3.connect(grid_file)) as connection:
        connection.execute("PRAGMA user_version = 999")
    user.window.projects.look_for_outside_changes()
    user.settle()
    assert "newer release" in user.message
    user.push("Cancel")
    user.window.projects.look_for_outside_changes()
    user.settle()
    assert user.dialog is None


def pull_the_stick_out(path, _):
    path.parent.rename(path.parent.with_name("elsewhere"))


def fail_writes(pragma):
    """SQLite's own error for a full or a read-only disk, which a test cannot make for real."""

    def fail(path, monkeypatch):
        connect = database.connect

        def connect_to_bad_disk(target):
            connection = connect(target)
            if target == path:
                connection.execute(pragma)
            return connection

        monkeypatch.setattr(database, "connect", connect_to_bad_disk)

    return fail


@pytest.mark.parametrize(
    ("trouble", "words"),
    [
        (pull_the_stick_out, "USB stick"),
        (fail_writes("PRAGMA query_only = ON"), "read-only"),
        (fail_writes("PRAGMA max_page_count = 1"), "disk is full"),
    ],
    ids=["stick pulled out", "read-only", "full"],
)
def test_when_the_disk_fails_the_work_goes_on_in_another_file(
    user, grid_file, tmp_path, monkeypatch, trouble, words
):
    finish_block(user, "W01")
    trouble(grid_file, monkeypatch)
    user.click(user.block("W02"))
    user.press("Ctrl+R")
    user.dialog.note.setText(note := "a long note " * 2000 + "ends")
    user.press("Return")
    assert words in user.message
    assert user.project.work["W02"].status is Status.PENDING
    user.push("Save under another name…")
    rescue = tmp_path / "rescate.recorrido"
    user.choose_file(rescue)
    user.push("Save")
    rescued = Desk.open(rescue).project.work
    assert (rescued["W01"].status, rescued["W02"].note) == (Status.DONE, note)
    assert user.window.windowTitle() == "rescate – Recorrido"
