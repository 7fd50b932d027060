"""A long street of equal blocks, whose figures can be worked out by hand."""

from dataclasses import replace
from datetime import date

from app.operations.field.marking import enter_reports
from solver.town import Town
from solver.workdays import Calendar
from solver.workload import Pace
from storage.project.records import Assignment, BlockWork, Cartography, Pollster, Project, Settings
from storage.project.reports import Report
from tests.projects import PROJECTION, square

ANA, BETO, CARLA = 1, 2, 3
CALENDAR = Calendar(start=date(2027, 3, 1), deadline=date(2027, 3, 20))
"""18 working days."""


def day(number):
    return CALENDAR.day_number(number)


def street(calendar=CALENDAR):
    """Each has 60 blocks of 10 dwellings. Walking takes next to nothing, and the plan is 4 blocks a day."""
    blocks = [
        square(f"{area}{n:02}", 100 * n, 100 * row, 10) for row, area in enumerate("ABC") for n in range(60)
    ]
    return Project(
        cartography=Cartography(PROJECTION, Town(blocks)),
        settings=Settings(pace=Pace(walking_kmh=100, minutes_per_dwelling=11.9), calendar=calendar),
        pollsters={
            ANA: Pollster("Ana", team="Norte"),
            BETO: Pollster("Beto", team="Norte"),
            CARLA: Pollster("Carla", team="Sur"),
        },
        assignments={number: Assignment(area, number) for number, area in enumerate("ABC", 1)},
        work={block.key: BlockWork("ABC".index(block.area) + 1) for block in blocks},
    )


def working(project, area, a_day, days, found=10):
    """The area's next blocks, so many on each of these days."""
    keys = iter(project.left("ABC".index(area) + 1))
    return enter_reports(
        project, [Report(next(keys), day(n), found=found) for n in days for _ in range(a_day)]
    )


def with_pollster(project, number, **changes):
    return replace(
        project, pollsters={**project.pollsters, number: replace(project.pollsters[number], **changes)}
    )
