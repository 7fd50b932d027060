"""Printing that is repeated, or cut short by a kill."""

from dataclasses import replace

import pytest

from app.operations.assignments import reassign
from app.operations.desk import Desk
from app.operations.printing import amendments, run
from app.operations.printing.contents import packet_for
from app.operations.printing.printed import needing_sheets, record_printed
from app.operations.printing.run import PrintOptions, PrintRun, print_to_file, print_to_folder
from app.operations.routing.solving import solve
from solver.messages import ENGLISH
from solver.progress import Progress
from storage.files import WriteError
from storage.project.errors import ProjectFileError
from tests.printing.packets import solved_desk
from tests.projects import EAST, WEST

OPTIONS = PrintOptions(language=ENGLISH, overview=False)


@pytest.fixture
def desk(tmp_path):
    return solved_desk(tmp_path)


def test_another_copy_names_the_version_to_hand_in_as_the_first_did(desk):
    def replaced():
        version = packet_for(desk.project, WEST, ENGLISH).replaces
        record_printed(desk, desk.project, [WEST])
        return version

    assert [replaced(), replaced()] == [None, None]
    desk.apply(reassign, ["W03"], EAST)
    solve(desk)
    assert [replaced(), replaced()] == [1, 1]


def test_a_file_is_on_record_before_the_last_is_drawn(desk, tmp_path, monkeypatch):
    monkeypatch.setattr(run, "_RECORD_EVERY_S", 0)
    on_disk = []
    progress = Progress(lambda *_: on_disk.append(len(Desk.open(desk.path).project.printed)))
    print_to_folder(desk, tmp_path / "sheets", OPTIONS, progress)
    assert (on_disk, len(desk.project.printed)) == ([0, 1, 2], 3)


def test_a_printing_is_recorded_though_another_program_changed_the_project(desk, tmp_path):
    record_printed(other := Desk.open(desk.path), other.project, [WEST])
    print_to_folder(desk, tmp_path / "sheets", OPTIONS)
    assert not needing_sheets(Desk.open(desk.path).project)
    assert len(desk.project.packets) == 3


def test_nothing_comes_out_of_a_project_that_cannot_record_it(desk, tmp_path):
    desk.path.unlink()
    with pytest.raises(ProjectFileError) as raised:
        print_to_folder(desk, tmp_path / "sheets", OPTIONS)
    assert "Nothing was printed" in str(raised.value.message)
    assert not list(tmp_path.glob("sheets/*"))


def test_no_draft_waits_while_one_file_is_drawn_and_a_bad_path_is_refused_first(desk, tmp_path):
    seen = []
    progress = Progress(lambda *_: seen.append(list(tmp_path.glob("*.pdf"))))
    with pytest.raises(WriteError):
        print_to_file(desk, tmp_path / "nowhere" / "all.pdf", OPTIONS, progress)
    assert seen == []
    print_to_file(desk, tmp_path / "all.pdf", OPTIONS, progress)
    assert seen == [[], [], []]


def test_a_whole_packet_is_advised_in_place_of_a_long_slip(desk, monkeypatch):
    record_printed(desk, desk.project, [WEST, EAST])
    desk.apply(reassign, ["W03", "W06"], EAST)
    solve(desk)
    options = replace(OPTIONS, amend=True, assignments=[EAST])
    assert not PrintRun(desk.project, options).advice_on_slips
    monkeypatch.setattr(amendments, "_MOST_CHANGES", 1)
    (advice,) = PrintRun(desk.project, options).advice_on_slips
    assert "changes 2 stops. A whole packet" in str(advice)
