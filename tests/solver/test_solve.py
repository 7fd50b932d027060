"""Many routes at once."""

import threading

import pytest
from shapely import box

from solver.errors import CancelledError, NoRouteError
from solver.progress import Progress
from solver.route import Route, RouteRequest, SolveOptions
from solver.solve import solve_route, solve_routes
from solver.town import Barrier, BarrierKind, Town
from tests.awkward_towns import grid_blocks

TOWN = Town(grid_blocks(4, 16))
COLUMNS = {column: RouteRequest(blocks=tuple(f"{column}-{row}" for row in range(16))) for column in range(4)}


@pytest.mark.parametrize("cores", [1, 3])
def test_the_number_of_cores_changes_nothing(monkeypatch, cores):
    monkeypatch.setattr("os.cpu_count", lambda: cores)
    assert dict(solve_routes(TOWN, COLUMNS)) == {name: solve_route(TOWN, COLUMNS[name]) for name in COLUMNS}


def test_an_impossible_route_does_not_stop_the_others():
    town = TOWN.with_barriers([Barrier(box(-3, -3, 63, 63).exterior, BarrierKind.CLOSURE)])
    answers = dict(solve_routes(town, COLUMNS))
    assert [type(answers[column]) for column in COLUMNS] == [NoRouteError, Route, Route, Route]
    assert answers[0].block == "0-0"


def test_a_cancellation_keeps_what_is_finished_and_stops_the_search(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    solve_route(TOWN, COLUMNS[0])  # The compiler cannot be interrupted.
    requests = {"endless": RouteRequest(blocks=tuple(TOWN.by_key)), "quick": RouteRequest(blocks=("0-0",))}
    progress = Progress()
    answers = solve_routes(TOWN, requests, SolveOptions(effort=1000), progress)
    assert next(answers)[0] == "quick"
    progress.cancel()
    with pytest.raises(CancelledError):
        next(answers)
    for worker in threading.enumerate():
        if worker.name.startswith("solver"):
            worker.join(20)
            assert not worker.is_alive()


def test_progress_counts_the_routes():
    counts = []
    list(solve_routes(TOWN, COLUMNS, progress=Progress(lambda _, done, total: counts.append((done, total)))))
    assert counts[0] == (0, 4)
    assert counts[-1] > (0, 4)
