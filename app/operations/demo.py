"""The made-up town as a project."""

from app.demo import DEMO_NAME, DEMO_POLLSTERS, DEMO_PROJECTION, demo_town
from storage.project.records import Assignment, BlockWork, Cartography, Pollster, Project


def demo_project() -> Project:
    """Each area is an assignment with a pollster of its own. No route is solved yet."""
    town = demo_town()
    areas = {area: number for number, area in enumerate(sorted({block.area for block in town.blocks}), 1)}
    pollsters = {number: Pollster(name, f"E{number:02}") for number, name in enumerate(DEMO_POLLSTERS, 1)}
    return Project(
        cartography=Cartography(DEMO_PROJECTION, town, DEMO_NAME, made_up=True),
        pollsters=pollsters,
        assignments={
            number: Assignment(area, number if number in pollsters else None)
            for area, number in areas.items()
        },
        work={block.key: BlockWork(areas[block.area]) for block in town.blocks},
    )
