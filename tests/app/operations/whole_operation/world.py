"""A small town under way: an office, a supervisor's copy of its project, and the people in the street."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta

import time_machine
from shapely import LineString

from app.operations import assignments
from app.operations.desk import Desk
from solver.route import SolveOptions
from solver.town import Barrier, BarrierKind
from solver.workdays import Calendar
from storage.project.records import Pollster, Settings
from tests.app.operations.whole_operation.field import Books, metres_of
from tests.projects import FAR, grid_project

DITCH = Barrier(LineString([(290, -30), (290, 60)]), BarrierKind.RIVER)
CALENDAR = Calendar(start=date(2027, 3, 1), deadline=date(2027, 3, 20))


@dataclass
class Office:
    desk: Desk
    books: Books
    undone: list = field(default_factory=list)
    redone: list = field(default_factory=list)
    """The books that go with each step of undo, and of redo."""

    @property
    def project(self):
        return self.desk.project

    def apply(self, edit, *args, books=None, **kwargs):
        change = self.desk.apply(edit, *args, **kwargs)
        if change:
            self.undone.append(self.books)
            self.redone.clear()
        self.books = books or self.books
        return change

    def forget_steps(self):
        self.undone.clear()
        self.redone.clear()


class World:
    def __init__(self, folder):
        self.folder = folder
        self._travel = time_machine.travel(datetime(2027, 3, 1, 8).astimezone(), tick=False)
        self._clock = self._travel.start()
        project = assignments.delete_assignments(grid_project(), [FAR])
        blocks = [block for block in project.town.blocks if block.area in "WE"]
        town = project.town.with_blocks(blocks).with_barriers([DITCH])
        project = replace(
            project,
            identity="0123456789abcdef",
            cartography=replace(project.cartography, town=town),
            work={block.key: project.work[block.key] for block in blocks},
            pollsters={1: Pollster("Ana", code="1"), 2: Pollster("Beto", code="2")},
            settings=Settings(options=SolveOptions(effort=0.05), calendar=CALENDAR),
        )
        self.main = Office(Desk.create(folder / "town.recorrido", project), Books())
        self.copy = None
        self.metres = metres_of(town)
        self.walked_on = {}
        """The day on which each door was really visited."""
        self.binders = {}
        """By assignment and its holder's code."""
        self.loose_pages = []
        """Those that the copy printed."""
        self.in_the_post, self.filled = [], []
        self.numbers, self.folios = {}, {}
        self.books_at = {}
        """By the revision of the office's file, for its backups."""
        self.overview = None
        """The window's model, which follows the project from step to step."""
        self.checked = None
        """The project and the day whose figures were last compared."""
        self._serial = 2

    def close(self):
        self._travel.stop()

    @property
    def project(self):
        return self.main.project

    def serial(self):
        self._serial += 1
        return str(self._serial)

    def tick(self):
        self._clock.shift(timedelta(seconds=1))

    def next_day(self):
        self._clock.move_to(datetime.combine(date.today() + timedelta(1), time(8)).astimezone())

    def either_office(self, random):
        return self.copy if self.copy and random.random() < 0.4 else self.main
