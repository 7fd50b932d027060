import multiprocessing

import pytest

from app.languages import load_language
from printing.directions import accounts, naming
from printing.job import Packet
from printing.press import Document, Press
from solver.progress import Progress
from solver.sides import outlines_of
from tests.printing.packets import grid_town, job_for, route_through


@pytest.fixture
def two_workers(monkeypatch):
    for module, least in (accounts, "_STEPS_WORTH_WORKERS"), (naming, "_BLOCKS_WORTH_WORKERS"):
        monkeypatch.setattr(module, least, 0)
        monkeypatch.setattr(module, "usable_cores", lambda: 2)
    monkeypatch.setattr(naming, "_BLOCKS_IN_A_TASK", 4)


def test_printing_gives_the_accounts_that_an_exports_workers_would(two_workers):
    job = job_for(grid_town(), language=load_language("es"))
    routes = {
        "east": route_through(job.town, ["A001", "A002", "A012"], start=(-30, -30), end=(-30, 90)),
        "west": route_through(job.town, ["A006"]),
    }
    packets = [Packet(route=route, assignment=name, version=1) for name, route in routes.items()]
    printed = {}
    list(Press(job, 1, printed).pdfs([Document("All", packets)], Progress()))
    exported = accounts.accounts_of(job.town, (), list(routes.values()), job.language, Progress())
    assert printed == dict(zip(routes, exported, strict=True))
    assert list(printed["east"].legs) == [0, 2, 4, 6]
    assert list(printed["east"].sides) == [1, 3, 5]


def test_sides_named_by_workers_are_those_named_here(two_workers):
    town = grid_town()
    with naming.naming_sides(town, list(town.by_key)) as named:
        pass
    for block in town.blocks:
        sides = [outline.sides_from(0) for outline in outlines_of(town, block)]
        assert [outline.sides_from(0) for outline in named[block.key]] == sides


def test_a_failure_meanwhile_ends_the_workers_that_name_sides(two_workers):
    town = grid_town()
    with pytest.raises(KeyboardInterrupt), naming.naming_sides(town, list(town.by_key)):
        raise KeyboardInterrupt
    assert not multiprocessing.active_children()
