"""Weeks of untidy work, with pollsters who know only what was printed for them."""

import tempfile
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import Path
from unittest.mock import patch

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule
from shapely import LineString

from app.operations import assignments, pollsters
from app.operations.desk import Desk
from app.operations.field.entry import Sheet, enter_sheets
from app.operations.packets.recalls import packets_to_recall
from app.operations.printing import printed
from app.operations.printing.contents import packet_for, slip_for
from app.operations.printing.printed import SheetState, sheet_state
from app.operations.printing.run import PrintOptions, PrintRun
from app.operations.routing import steering
from app.operations.routing.routes import RouteState, current_route, route_state
from app.operations.routing.solving import solve
from solver.messages import ENGLISH
from solver.route import SolveOptions
from storage.project.records import Pollster, Settings, Status
from tests.projects import EAST, FAR, WEST, grid_project

ROUTES = (WEST, EAST)
KEYS = [f"{area}{number:02}" for area in "WE" for number in range(1, 7)]
BARS = [LineString([(x + 79, y + 40), (x + 101, y + 40)]) for x in (0, 100, 200, 300) for y in (0, 100)]


@dataclass
class Paper:
    """What one pollster can read, built from the pages' contents and never from the project's record."""

    stops: list = field(default_factory=list)
    """Each label with its key, in order."""
    ways: dict = field(default_factory=dict)
    """The links that lead to each stop."""
    bars: dict = field(default_factory=dict)
    """The closures that each stop's sheet tells of."""

    @property
    def units(self):
        return [key for _, key in self.stops]


class Operation(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        project = assignments.delete_assignments(grid_project(), [FAR])
        project = steering.change_settings(project, Settings(options=SolveOptions(effort=0.05)))
        self.desk = Desk.create(Path(self.folder.name) / "town.recorrido", project)
        self.today = date(2027, 3, 1)
        self.papers = {number: Paper() for number in ROUTES}
        self.numbers = {}
        self.visited, self.walked, self.in_the_post = set(), {number: set() for number in ROUTES}, []
        self.print_what_changed(amend=False)

    def teardown(self):
        self.folder.cleanup()

    @property
    def project(self):
        return self.desk.project

    @rule(amend=st.booleans())
    def print_what_changed(self, amend):
        """In the evening, for the next day."""
        solve(self.desk)
        options = PrintOptions(language=ENGLISH, changed_only=True, overview=False, amend=amend)
        run = PrintRun(self.project, options)
        for packet in run.recalls.values():
            self.papers[packet.assignment] = Paper()
        for number in run.assignments:
            if number in run.slips:
                self.read_slip(number, slip_for(self.project, number, run.slips[number], ENGLISH))
            else:
                route = packet_for(self.project, number, ENGLISH).route
                self.papers[number] = Paper([(label, key) for key, label in route.labels.items()])
                self.read_pages(number, route, route.order, route.order)
            for label, key in self.papers[number].stops:
                assert self.numbers.setdefault((number, label), key) == key, "a number went to another unit"
        with patch.object(printed, "datetime") as clock:
            clock.now.return_value = datetime.combine(self.today, time(19))
            run.record(self.desk, run.assignments)
        self.today += timedelta(1)

    def read_slip(self, number, slip):
        paper, labels = self.papers[number], slip.packet.route.labels
        gone = {label for label, _ in slip.skipped}
        paper.stops = [stop for stop in paper.stops if stop[0] not in gone]
        order = list(labels)
        for place, key in enumerate(order):
            if key in slip.added:
                paper.stops = [stop for stop in paper.stops if stop[1] != key]
                after = paper.units.index(order[place - 1]) + 1 if place else 0
                paper.stops.insert(after, (labels[key], key))
                self.walked[number].discard(key)
        self.read_pages(number, slip.packet.route, slip.new_ways, slip.new_sheets)

    def read_pages(self, number, route, ways, sheets):
        paper, links = self.papers[number], []
        for step in route.steps:
            if step.is_link:
                links.append(step.line)
                continue
            if step.block in ways:
                paper.ways[step.block] = links
            if step.block in sheets:
                paper.bars[step.block] = self.bars_on(step.block)
            links = []

    def bars_on(self, key):
        shape = self.project.town.by_key[key].shape
        return {bar.shape.wkt for bar in self.project.closures.values() if bar.shape.intersects(shape)}

    @rule(number=st.sampled_from(ROUTES), place=st.sampled_from([0, 0, 0, 1, 2, 9]), up_to=st.booleans())
    def work(self, number, place, up_to):
        """Mostly the next stop. "Up to here" goes on a sheet only if it is true of the paper in hand."""
        paper, walked = self.papers[number], self.walked[number]
        ahead = [key for key in paper.units if key not in walked]
        if ahead:
            key = ahead[min(place, len(ahead) - 1)]
            walked.add(key)
            self.visited.add(key)
            self.in_the_post.append(Sheet(key, day=self.today, up_to=up_to and key == ahead[0]))

    @precondition(lambda self: self.in_the_post)
    @rule(data=st.data(), again=st.booleans())
    def a_sheet_comes_back(self, data, again):
        sheet = data.draw(st.sampled_from(self.in_the_post))
        if not again:
            self.in_the_post.remove(sheet)
        before = self.project
        self.desk.apply(enter_sheets, [sheet])
        assert not self.desk.apply(enter_sheets, [sheet])
        for number in ROUTES:
            if sheet_state(before, number) is SheetState.CURRENT and self.project.left(number):
                assert route_state(self.project, number) is RouteState.CURRENT
                assert sheet_state(self.project, number) is SheetState.CURRENT

    @rule(key=st.sampled_from(KEYS), number=st.sampled_from([*ROUTES, None]))
    def reassign(self, key, number):
        self.desk.apply(assignments.reassign, [key], number)

    @rule(out=st.booleans())
    def ana_falls_ill_or_returns(self, out):
        self.desk.apply(pollsters.edit_pollster, 1, Pollster("Ana", code="A-1", out=out))
        if out:
            self.desk.apply(assignments.reassign, self.project.left(WEST), EAST)

    @rule(bar=st.sampled_from(BARS))
    def close_a_street_or_open_it(self, bar):
        closed = [number for number, closure in self.project.closures.items() if closure.shape == bar]
        self.desk.apply(*((steering.remove_closure, closed[0]) if closed else (steering.add_closure, bar)))

    @rule(number=st.sampled_from(ROUTES))
    def ask_for_a_new_order(self, number):
        self.desk.apply(steering.order_afresh, [number])

    @rule(what=st.sampled_from(["solve", "undo", "redo", "reopen", "wait"]))
    def at_the_desk(self, what):
        if what == "solve":
            solve(self.desk)
        elif what == "reopen":
            self.desk = Desk.open(self.desk.path)
        elif what == "wait":
            self.today += timedelta(1)
        else:
            getattr(self.desk, what)()

    @invariant()
    def no_block_is_done_that_nobody_visited(self):
        assert {key for key, work in self.project.work.items() if work.status is Status.DONE} <= self.visited

    @invariant()
    def each_pending_block_is_on_one_valid_paper_or_flagged(self):
        valid = [number for number in ROUTES if sheet_state(self.project, number) is SheetState.CURRENT]
        recalled = {packet.assignment for packet in packets_to_recall(self.project).values()}
        for key in (key for key in KEYS if self.project.work[key].status is not Status.DONE):
            owner = self.project.work[key].assignment
            holders = [number for number in ROUTES if key in self.papers[number].units]
            assert [number for number in holders if number in valid] == [owner] * (owner in valid)
            for number in set(holders) - {owner}:
                assert number in recalled or sheet_state(self.project, number) is SheetState.OUTDATED

    @invariant()
    def a_packet_that_is_called_up_to_date_is_true(self):
        for number in ROUTES:
            if sheet_state(self.project, number) is SheetState.CURRENT:
                paper, left = self.papers[number], self.project.left(number)
                on_paper = [(key, label) for label, key in paper.stops if key in left]
                assert list(current_route(self.project, number).labels.items()) == on_paper
                for key in left:
                    assert paper.bars[key] == self.bars_on(key)
                    bars = [closure.shape for closure in self.project.closures.values()]
                    assert not any(bar.crosses(way) for bar in bars for way in paper.ways[key])


Operation.TestCase.settings = settings(stateful_step_count=40)


TestTheProjectAgreesWithThePaper = Operation.TestCase
