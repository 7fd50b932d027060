import errno
import os
from dataclasses import replace
from pathlib import Path

import pytest
from shapely import box

from app.operations.assignments import give_assignment, reassign
from app.operations.desk import Desk
from app.operations.field.marking import mark
from app.operations.pollsters import add_pollsters, edit_pollster
from app.operations.printing.printed import SheetState, sheet_state
from app.operations.printing.run import PrintOptions, print_to_file, print_to_folder, print_with
from app.operations.routing.solving import solve
from app.operations.routing.steering import add_closure, name_side
from printing.job import Cards, Layout
from solver.errors import CancelledError
from solver.messages import ENGLISH
from solver.progress import Progress
from solver.sides import SideName
from storage.files import WriteError
from storage.project.records import Pollster, Status
from tests.pdfs import Pdf
from tests.printing.packets import solved_desk
from tests.projects import EAST, FAR, WEST

EVERYTHING = PrintOptions(language=ENGLISH, layout=Layout(cards=Cards.NONE))
PACKETS = replace(EVERYTHING, overview=False)
CHANGED = replace(PACKETS, changed_only=True)


@pytest.fixture
def desk(tmp_path):
    return solved_desk(tmp_path)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "sheets"


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def up_to_date(desk):
    return [n for n in desk.project.assignments if sheet_state(desk.project, n) is SheetState.CURRENT]


def test_each_pollster_gets_a_file_and_the_project_remembers(desk, out):
    report = print_to_folder(desk, out, EVERYTHING)
    assert names_in(out) == ["00 For the coordinator.pdf", "Ana.pdf", "Beto.pdf", "Far.pdf"]
    assert report.pages == sum(len(Pdf(path).pages) for path in report.files)
    assert Pdf(out / "Beto.pdf").bookmarks() == [("Beto · East", 1)]
    assert up_to_date(Desk.open(desk.path)) == [WEST, EAST, FAR]


def test_one_file_for_all_keeps_a_pollsters_packets_together(desk, tmp_path):
    desk.apply(give_assignment, FAR, 1)
    print_to_file(desk, tmp_path / "all.pdf", EVERYTHING)
    assert Pdf(tmp_path / "all.pdf").bookmarks() == [
        ("For the coordinator", 1),
        ("Ana · West", 3),
        ("Ana · Far", 5),
        ("Beto · East", 7),
    ]


def test_namesakes_and_slashes_get_their_own_files_whoever_else_is_printed(desk, out):
    desk.apply(edit_pollster, 2, Pollster("ana"))
    desk.apply(add_pollsters, Pollster("Luz/Paz"))
    desk.apply(give_assignment, FAR, 3)
    print_to_folder(desk, out, replace(PACKETS, assignments=[EAST, FAR]))
    assert names_in(out) == ["Luz-Paz.pdf", "ana (2).pdf"]
    assert "Luz/Paz" in Pdf(out / "Luz-Paz.pdf").text


def test_part_of_a_pollsters_work_does_not_replace_the_whole(desk, out):
    desk.apply(give_assignment, FAR, 1)
    print_to_folder(desk, out, replace(PACKETS, assignments=[FAR]))
    assert names_in(out) == ["Ana - Far.pdf"]


def test_only_what_changed_is_printed_again(desk, out):
    print_to_folder(desk, out, PACKETS)
    assert print_to_folder(desk, out, CHANGED).files == ()
    desk.apply(reassign, ["W03"], EAST)
    solve(desk)
    assert print_to_folder(desk, out, CHANGED).assignments == (WEST, EAST)
    assert "Version 2" in Pdf(out / "Beto.pdf").text


def test_a_corrected_name_reaches_the_sheets(desk, out):
    print_to_folder(desk, out, PACKETS)
    desk.apply(name_side, SideName("W01", (40, 0), "Calle Nueva"))
    (path,) = print_to_folder(desk, out, replace(CHANGED, layout=Layout())).files
    assert "Calle Nueva" in Pdf(path).text


def test_a_route_that_is_out_of_date_is_never_printed(desk, out):
    desk.apply(reassign, ["W03"], None)
    report = print_to_folder(desk, out, EVERYTHING)
    assert "Ana.pdf" not in names_in(out)
    assert [str(warning) for warning in report.warnings] == [
        "“West” cannot be printed: its route is out of date. Solve it first."
    ]
    assert "* An estimate" in Pdf(report.files[0]).text


def test_an_impossible_route_is_reported_with_its_cause(desk, out):
    desk.apply(add_closure, box(-10, -10, 90, 90).exterior)
    solve(desk)
    (warning,) = print_to_folder(desk, out, PACKETS).warnings
    assert str(desk.project.solutions[WEST].failure) in str(warning)


def test_an_edit_during_printing_leaves_those_sheets_out_of_date(desk, tmp_path):
    def edit(*_):
        desk.apply(reassign, ["W03"], None)
        solve(desk)

    print_to_file(desk, tmp_path / "all.pdf", PACKETS, Progress(edit))
    assert up_to_date(desk) == [EAST, FAR]


def test_with_all_blocks_done_nothing_is_written(desk, out):
    desk.apply(mark, list(desk.project.work), Status.DONE)
    assert print_to_folder(desk, out, EVERYTHING).files == print_to_file(desk, out, EVERYTHING).files == ()
    assert not out.exists()


def test_cancelling_keeps_the_finished_files_and_no_others(desk, out):
    progress = Progress(lambda _, done, total: done == 1 and progress.cancel())
    with pytest.raises(CancelledError):
        print_to_folder(desk, out, PACKETS, progress)
    assert names_in(out) == ["Ana.pdf"]
    assert up_to_date(desk) == [WEST]


def test_a_full_disk_leaves_the_old_file_whole(desk, out, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    out.mkdir()
    (out / "Ana.pdf").write_bytes(b"yesterday's")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(WriteError, match=r"no room on the disk for .*Ana\.pdf"):
        print_to_folder(desk, out, PACKETS)
    assert {path.name: path.read_bytes() for path in out.iterdir()} == {"Ana.pdf": b"yesterday's"}
    assert up_to_date(desk) == []


def test_a_file_open_in_a_viewer_is_named_and_stays_unprinted(desk, out, monkeypatch):
    def rename_as_windows_does(draft, target):
        if target.name == "Beto.pdf":
            error = PermissionError(errno.EACCES, "Access is denied")
            error.winerror = 32
            raise error
        draft.rename(target)

    monkeypatch.setattr(Path, "replace", rename_as_windows_does)
    with pytest.raises(WriteError, match=r"Beto\.pdf is open in another program"):
        print_to_folder(desk, out, PACKETS)
    assert names_in(out) == ["Ana.pdf"]
    assert up_to_date(desk) == [WEST]


@pytest.mark.parametrize(("all_pages", "recorded"), [(True, [WEST, EAST, FAR]), (False, [])])
def test_a_printing_is_on_record_only_if_every_page_went(desk, all_pages, recorded):
    print_with(desk, lambda pdf, progress: all_pages, PACKETS, Progress())
    assert up_to_date(desk) == recorded
