"""Edits of the roster."""

from dataclasses import replace

from app.operations.assignments import free_name, rename_assignment
from app.operations.edit import edit, without
from solver.errors import InputError
from solver.messages import msg
from storage.project.records import Pollster, Project, next_id

MAX_SHARE = 10.0


@edit(msg("Add pollster"))
def add_pollsters(project: Project, *pollsters: Pollster) -> Project:
    """Their ids count up from `next_id(project.pollsters)`. Two may have the same name."""
    added = dict(enumerate(map(_checked, pollsters), start=next_id(project.pollsters)))
    return replace(project, pollsters={**project.pollsters, **added})


@edit(msg("Edit pollster"))
def edit_pollster(project: Project, number: int, pollster: Pollster) -> Project:
    """An assignment of theirs that bears their name follows a change of it."""
    old, new = project.pollsters[number], _checked(pollster)
    for own in project.assignments_of(number):
        if project.assignments[own].name == old.name:
            same_name = new.name.casefold() == old.name.casefold()
            project = rename_assignment(project, own, new.name if same_name else free_name(project, new.name))
    return replace(project, pollsters={**project.pollsters, number: new})


@edit(msg("Remove pollster"))
def remove_pollster(project: Project, number: int) -> Project:
    """Their assignments stay, with no pollster."""
    orphans = {
        key: replace(project.assignments[key], pollster=None) for key in project.assignments_of(number)
    }
    return replace(
        project, pollsters=without(project.pollsters, number), assignments={**project.assignments, **orphans}
    )


def _checked(pollster: Pollster) -> Pollster:
    name = " ".join(pollster.name.split())
    if not name:
        raise InputError(msg("A pollster needs a name."))
    if not 0 < pollster.share <= MAX_SHARE:
        raise InputError(
            msg("The share of {name} must be more than 0 and at most ten full workloads.", name=name)
        )
    return replace(pollster, name=name, code=pollster.code.strip(), phone=pollster.phone.strip())
