from datetime import datetime

import pytest
import time_machine

from app.operations.desk import Desk
from app.operations.printing.printed import record_printed
from app.operations.routing.solving import solve
from tests.projects import EAST, WEST, grid_project


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(datetime(2027, 3, 1, 8).astimezone(), tick=False) as clock:
        yield clock


@pytest.fixture
def desk(tmp_path, clock):
    """The grid town on 20 March. Ana's and Beto's packets were printed on the 1st."""
    desk = Desk.create(tmp_path / "town.recorrido", grid_project())
    solve(desk)
    record_printed(desk, desk.project, [WEST, EAST])
    clock.move_to(datetime(2027, 3, 20, 8).astimezone())
    return desk
