import multiprocessing

import pytest

from app.languages import load_language
from app.operations.desk import Desk
from app.operations.printing import ahead
from app.operations.printing.run import PrintOptions, PrintRun, print_to_folder
from app.operations.routing.solving import solve
from printing.press import Press
from solver.errors import CancelledError
from solver.progress import Progress
from tests.projects import grid_project


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.setattr(ahead, "processes_for", lambda _: 2)
    return Desk.create(tmp_path / "town.recorrido", grid_project())


def test_packets_drawn_while_solving_are_those_that_would_be_drawn_after(desk, monkeypatch):
    begun, begin = [], Press.begin
    monkeypatch.setattr(Press, "begin", lambda press, packet: begun.append(packet) or begin(press, packet))
    plain, accounts = PrintOptions(language=load_language("es")), {}
    with ahead.drawing_ahead(desk, plain, accounts) as options:
        solve(desk)
        pdf = PrintRun(desk.project, options).pdf()
    assert pdf == PrintRun(desk.project, plain).pdf()
    names = sorted(assignment.name for assignment in desk.project.assignments.values())
    assert sorted(packet.assignment for packet in begun) == sorted(accounts) == names


def test_cancelling_the_solver_ends_the_workers_and_prints_nothing(desk):
    progress, options = Progress(), PrintOptions(language=load_language("es"))
    desk.listen(lambda _: progress.cancel())

    def plan():
        with ahead.drawing_ahead(desk, options, {}) as own:
            solve(desk, progress=progress)
            print_to_folder(desk, desk.path.parent, own, progress)

    with pytest.raises(CancelledError):
        plan()
    assert not multiprocessing.active_children()
    assert not desk.project.printed
