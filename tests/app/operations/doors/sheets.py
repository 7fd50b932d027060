"""Sheets with results, for the tests of the doors and of the rounds."""

from datetime import date

from app.operations.field.entry import Sheet, enter_sheets
from app.operations.printing.printed import record_printed
from app.operations.routing.solving import solve
from storage.project.reports import RESULTS, Status

ANA, BETO = 1, 2


def sheet(key, day, *counts, status=Status.DONE, **more):
    """The day is of March 2027, and the counts are the first few results."""
    return Sheet(
        key, status, day and date(2027, 3, day), results=dict(zip(RESULTS, counts, strict=False)), **more
    )


def enter(desk, *args, **more):
    return desk.apply(enter_sheets, [sheet(*args, **more)])


def finish_west(desk):
    """Nobody is home at 4 doors of W01 and at 3 of W04."""
    for day, key in enumerate(desk.project.members[1], 2):
        closed = {"W01": 4, "W04": 3}.get(key, 1)
        enter(desk, key, day, 8 - closed, closed, 1, 1, 2)


def reprint(desk, assignment):
    solve(desk)
    record_printed(desk, desk.project, [assignment])
    return {stop.unit: stop.folio for stop in desk.project.packet_of(assignment).stops}
