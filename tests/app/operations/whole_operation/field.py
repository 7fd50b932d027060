"""The pollsters' side of an operation: the paper that they hold, and their books of who walked which metres.

All of it comes from what the pages say, and none from the project's record of them.
"""

from dataclasses import dataclass, field
from datetime import date

import shapely
from shapely import Point

from printing.directions.gazetteer import Gazetteer
from solver.route import StepKind
from storage.project.outlines import outline_of

BESIDE_M = 0.5


def metres_of(town):
    """A door every 10 m round each block of the first map. None is at a corner, or where a block is split."""
    rings = (block.shape.exterior for block in town.blocks)
    return {
        Point(round(spot.x), round(spot.y))
        for ring in rings
        for spot in shapely.line_interpolate_point(ring, range(5, int(ring.length), 10))
    }


def along(metres, line):
    metres = list(metres)
    return frozenset(
        each for each, near in zip(metres, shapely.dwithin(metres, line, BESIDE_M), strict=True) if near
    )


@dataclass(frozen=True, eq=False)
class Page:
    """One unit's sheet."""

    key: str
    label: str
    folio: str
    holder: str
    sides: tuple
    """The doors on each, in the order of their numbers."""
    shaded: frozenset
    """The doors on the sides that it shows as done already."""
    bars: frozenset
    from_copy: bool

    @property
    def metres(self):
        return frozenset().union(*self.sides)


@dataclass
class Binder:
    """One pollster's packet, with its slips worked in."""

    pages: list = field(default_factory=list)
    ways: dict = field(default_factory=dict)
    """The links that lead to each stop."""
    finished: set = field(default_factory=set)
    """The folios that its holder has nothing more to do on."""
    walked_whole: set = field(default_factory=set)

    @property
    def ahead(self):
        return [page for page in self.pages if page.folio not in self.finished]

    def take_slip(self, slip, pages):
        gone = {label for label, _ in slip.skipped}
        self.pages = [page for page in self.pages if page.label not in gone]
        order = list(slip.packet.route.order)
        for key in slip.new_sheets:
            keys = [page.key for page in self.pages]
            if key in slip.added:
                place = order.index(key)
                self.pages.insert(keys.index(order[place - 1]) + 1 if place else 0, pages[key])
            else:
                self.pages[keys.index(key)] = pages[key]
        self.take_ways(slip.packet.route, slip.new_ways)

    def take_ways(self, route, keys):
        links = []
        for step in route.steps:
            if step.is_link:
                links.append(step.line)
                continue
            if step.block in keys:
                self.ways[step.block] = links
            links = []


def read_pages(project, packet, metres, keys, *, from_copy):
    gazetteer, pages = Gazetteer(project.town, project.side_corrections), {}
    for key in keys:
        visits = [
            each for each in packet.route.visits if each.block == key and each.kind is not StepKind.POINT
        ]
        sides = tuple(along(metres, side.line) for own in gazetteer.sides_of_laps(visits) for side in own)
        left = packet.begun.get(key) or range(1, len(sides) + 1)
        shaded = frozenset().union(*(side for number, side in enumerate(sides, 1) if number not in left))
        label, folio = packet.route.labels[key], packet.folios[key]
        pages[key] = Page(key, label, folio, packet.code, sides, shaded, bars_on(project, key), from_copy)
    return pages


def bars_on(project, key):
    shape = outline_of(project.town.units[key])
    return frozenset(each.shape.wkt for each in project.closures.values() if each.shape.intersects(shape))


@dataclass(frozen=True, eq=False)
class Filled:
    """A sheet as it was filled in on one day."""

    page: Page
    day: date
    sides_left: tuple
    vouches: frozenset
    """The doors that it says are done, by its holder or before they came."""
    passed: frozenset = frozenset()
    """Those of the earlier stops, if it says "up to here"."""


class Books:
    """What one copy of the project has been told. An odd count means that a sheet was taken back."""

    def __init__(self, counts=()):
        self.counts = dict(counts)

    @property
    def standing(self):
        return [sheet for sheet, count in self.counts.items() if count % 2 == 0]

    def entering(self, sheet):
        count = self.counts.get(sheet, 0)
        return Books(self.counts | {sheet: count + count % 2})

    def taking_back(self, sheet):
        return Books(self.counts | {sheet: self.counts[sheet] + 1})

    def merging(self, other):
        return Books(
            self.counts | {each: max(n, self.counts.get(each, 0)) for each, n in other.counts.items()}
        )

    @property
    def done(self):
        """Who did each door: the first whose sheet says that it is done."""
        latest_first = sorted(self.standing, key=lambda sheet: sheet.day, reverse=True)
        return {metre: sheet.page.holder for sheet in latest_first for metre in sheet.vouches}

    @property
    def passed(self):
        """The doors that "up to here" marks, unless it leaves them in doubt."""
        return {metre: sheet.page.holder for sheet in self.standing for metre in sheet.passed}
