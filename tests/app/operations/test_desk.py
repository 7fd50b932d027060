import threading
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString

from app.operations import assignments, pollsters
from app.operations.desk import Desk
from app.operations.field import marking
from app.operations.ground import cartography
from app.operations.history import describe
from app.operations.routing import steering
from solver.errors import InputError
from solver.sides import SideName
from solver.workload import Pace
from storage.project.backups import Reason, list_backups
from storage.project.errors import AlreadyOpenError, ChangedElsewhereError, MissingProjectError
from storage.project.file import ProjectFile
from storage.project.records import Pollster, Settings, Status, next_id
from tests.projects import EAST, FAR, WEST, contents, grid_project

GRID = grid_project()

EDITS = [
    (pollsters.add_pollsters, Pollster("Carla")),
    (pollsters.edit_pollster, 1, Pollster("Ana María", share=0.5, out=True)),
    (pollsters.remove_pollster, 2),
    (assignments.create_assignment, "New", ["W01", "E01"]),
    (assignments.rename_assignment, WEST, "Poniente"),
    (assignments.give_assignment, WEST, None),
    (assignments.split_assignment, WEST, [["W02", "W03"]]),
    (assignments.merge_assignments, WEST, [EAST]),
    (assignments.delete_assignments, [FAR]),
    (assignments.reassign, ["W03"], None),
    (assignments.reassign_to_pollster, ["F01"], 1),
    (assignments.set_locked, ["W03"], True),
    (marking.mark, ["W04"], Status.DONE, "all at home"),
    (steering.add_closure, LineString([(70, 40), (110, 40)])),
    (steering.set_start, WEST, (-10, -10)),
    (steering.set_end, WEST, (-10, 190)),
    (steering.pin_first, WEST, "W05"),
    (steering.pin_last, WEST, "W06"),
    (steering.set_hand_order, WEST, ["W06", "W05"]),
    (steering.name_side, SideName("W01", (40, 0), "Calle Sur")),
    (steering.change_settings, Settings(pace=Pace(hours_per_day=6), paper="a4")),
    (cartography.set_dwellings, {"W01": None}),
    (cartography.set_cartography, replace(GRID.cartography, place="Here"), [*GRID.work, "X01"]),
]


@pytest.fixture
def desk(tmp_path):
    with Desk.create(tmp_path / "town.recorrido", GRID, exclusive=True) as desk:
        yield desk


def on_disk(desk):
    return contents(ProjectFile(desk.path).load())


@pytest.mark.parametrize("call", EDITS, ids=lambda call: call[0].__name__)
def test_each_edit_is_stored_at_once_and_can_be_undone_and_redone(desk, call):
    heard = []
    desk.listen(heard.append)
    change = desk.apply(*call)
    assert heard == [change]
    assert on_disk(desk) == contents(change.after) != contents(GRID)
    assert desk.undo_label == call[0].label
    desk.undo()
    assert on_disk(desk) == contents(desk.project) == contents(GRID)
    assert (desk.undo_label, desk.redo_label) == (None, call[0].label)
    desk.redo()
    assert on_disk(desk) == contents(desk.project) == contents(change.after)


@given(st.permutations(EDITS))
def test_edits_in_any_order_leave_no_reference_to_what_is_gone(calls):
    project = GRID
    for edit, *args in calls:
        try:
            project = edit(project, *args)
        except InputError:
            continue
        assert {work.assignment for work in project.work.values()} <= {None, *project.assignments}
        assert {each.pollster for each in project.assignments.values()} <= {None, *project.pollsters}
        assert sorted(key for keys in project.members.values() for key in keys) == sorted(project.work)


def test_an_edit_that_changes_nothing_is_no_step_of_undo(desk):
    assert not desk.apply(marking.mark, ["W01"], Status.PENDING)
    assert desk.undo_label is None


def test_a_new_edit_ends_what_could_be_redone(desk):
    desk.apply(marking.mark, ["W01"], Status.DONE)
    desk.undo()
    desk.apply(marking.mark, ["W02"], Status.DONE)
    desk.redo()
    assert desk.project.work["W01"].status is Status.PENDING


def test_a_listener_can_stop_listening(desk):
    heard = []
    desk.listen(heard.append)()
    desk.apply(marking.mark, ["W01"], Status.DONE)
    assert heard == []


def test_the_history_has_every_move_and_mark_and_also_their_undoing(desk):
    desk.apply(assignments.reassign, ["W03"], EAST)
    desk.apply(marking.mark, ["W03"], Status.REVISIT, "nobody home")
    desk.apply(assignments.give_assignment, FAR, 1)
    desk.undo()
    desk.apply(assignments.reassign, ["F01"], None)
    assert [str(describe(event)) for event in reversed(desk.history())] == [
        "Block W03: West (Ana) → East (Beto)",
        "Block W03: Pending → To revisit",
        "Assignment Far: No pollster → Ana",
        "Assignment Far: Ana → No pollster",
        "Block F01: Far → Unassigned",
    ]
    assert [event.note for event in desk.history(subject="W03", limit=1)] == ["nobody home"]


def test_edits_from_several_threads_are_all_kept(desk):
    threads = [
        threading.Thread(target=desk.apply, args=(marking.mark, [key], Status.DONE)) for key in GRID.work
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert {work.status for work in ProjectFile(desk.path).load().work.values()} == {Status.DONE}


def test_a_second_window_is_refused_until_the_first_closes(desk):
    with pytest.raises(AlreadyOpenError):
        Desk.open(desk.path, exclusive=True)
    desk.close()
    Desk.open(desk.path, exclusive=True).close()


def test_after_a_change_from_the_command_line_the_window_reloads_and_both_edits_stand(desk):
    Desk.open(desk.path).apply(marking.mark, ["W01"], Status.DONE)
    with pytest.raises(ChangedElsewhereError):
        desk.apply(marking.mark, ["W02"], Status.DONE)
    assert desk.project is GRID
    desk.reload()
    desk.apply(marking.mark, ["W02"], Status.DONE)
    assert desk.project.left(WEST) == ("W03", "W04", "W05", "W06")


def test_when_the_file_is_gone_the_work_can_be_saved_elsewhere(desk, tmp_path):
    desk.apply(marking.mark, ["W01"], Status.DONE)
    desk.path.unlink()
    with pytest.raises(MissingProjectError):
        desk.undo()
    desk.save_as(tmp_path / "rescued.recorrido")
    assert on_disk(desk)["work"]["W01"].status is Status.DONE
    desk.undo()
    assert on_disk(desk) == contents(GRID)
    with pytest.raises(AlreadyOpenError):
        Desk.open(desk.path, exclusive=True)


def test_saving_elsewhere_takes_the_history_along(desk, tmp_path):
    desk.apply(marking.mark, ["W01", "W02"], Status.DONE)
    history = desk.history()
    desk.save_as(tmp_path / "copy.recorrido")
    assert desk.history() == history


def test_opening_and_importing_each_make_a_backup_that_the_open_desk_can_restore(desk):
    Desk.open(desk.path)
    desk.apply(cartography.set_cartography, replace(GRID.cartography), ["W01"])
    backups = list_backups(desk.path)
    assert [backup.reason for backup in backups] == [Reason.IMPORT, Reason.OPENING]
    desk.restore(backups[0])
    assert contents(desk.project) == on_disk(desk) == contents(GRID)


def test_a_project_opens_with_a_warning_when_no_backup_can_be_made(desk, monkeypatch):
    monkeypatch.setattr("storage.project.backups.user_data_path", lambda *_, **__: desk.path)
    with Desk.open(desk.path, exclusive=True) as other:
        assert "No backup could be made" in str(other.warning)


def test_an_id_that_was_undone_is_not_given_again(desk):
    for name in ("Carla", "Eva"):
        desk.apply(pollsters.add_pollsters, Pollster(name))
        desk.apply(assignments.create_assignment, name)
        desk.undo()
        desk.undo()
    project = ProjectFile(desk.path).load()
    assert (next_id(project.pollsters), next_id(project.assignments)) == (5, 6)
