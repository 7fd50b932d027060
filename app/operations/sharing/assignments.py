"""Turns territories into assignments, keeping those that the pollsters already have."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from app.operations.assignments import delete_assignments, distribute, free_name, with_assignment
from storage.project.records import Assignment, Project, next_id


def with_territories(project: Project, territories: Mapping[int, Sequence[str]]) -> Project:
    after, targets = project, {}
    for pollster, keys in territories.items():
        if keys:
            after, assignment = _assignment_for(after, pollster, keys)
            targets.update({key: assignment for key in keys if not project.work[key].locked})
    return without_emptied(project, distribute(after, targets))


def _assignment_for(project: Project, pollster: int, keys: Sequence[str]) -> tuple[Project, int]:
    """The pollster's own that has most of these blocks, locked ones first, or a new one in their name."""
    name = project.pollsters[pollster].name
    own = project.assignments_of(pollster)
    if not own:
        number = next_id(project.assignments)
        return with_assignment(project, number, Assignment(free_name(project, name), pollster)), number
    held = Counter(project.work[key].assignment for key in keys)
    pinned = {project.work[key].assignment for key in keys if project.work[key].locked}
    number = max(own, key=lambda number: (number in pinned, held[number]))
    assignment, areas = project.assignments[number], {project.town.units[key].area for key in keys}
    named_after_an_area = any(unit.area == assignment.name for unit in project.town.units.values())
    if named_after_an_area and areas != {assignment.name}:
        project = with_assignment(project, number, replace(assignment, name=free_name(project, name)))
    return project, number


def without_emptied(before: Project, after: Project) -> Project:
    emptied = [
        number for number in before.assignments if before.members[number] and not after.members[number]
    ]
    return delete_assignments(after, emptied)
