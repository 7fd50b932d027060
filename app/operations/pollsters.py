"""Edits of the roster."""

from dataclasses import replace

from app.operations.assignments import free_name, rename_assignment
from app.operations.edit import edit, without
from app.operations.lookup import folded
from solver.errors import InputError
from solver.messages import msg
from storage.project.records import SHORTEST_DAY_H, Pollster, Project, next_id

MAX_SHARE = 10.0
LONGEST_DAY_H = 24.0


@edit(msg("Add pollster"))
def add_pollsters(project: Project, *pollsters: Pollster) -> Project:
    """Their ids count up from `next_id(project.pollsters)`. Two may have the same name."""
    added = dict(enumerate(map(_checked, pollsters), start=next_id(project.pollsters)))
    return replace(project, pollsters={**project.pollsters, **added})


@edit(msg("Edit pollster"))
def edit_pollster(project: Project, number: int, pollster: Pollster) -> Project:
    """An assignment that bears their name, and the team that they supervise, follow a change of it."""
    old, new = project.pollsters[number], _checked(pollster)
    for own in project.assignments_of(number):
        if project.assignments[own].name == old.name:
            same_name = new.name.casefold() == old.name.casefold()
            project = rename_assignment(project, own, new.name if same_name else free_name(project, new.name))
    pollsters = {**project.pollsters, number: new}
    if old.supervises:
        pollsters = _succeeded(pollsters, old, new.name if new.supervises and new.team == old.team else "")
    return replace(project, pollsters=pollsters)


def in_team(project: Project, number: int) -> Project:
    """Spells a pollster's team as its other members do, and gives them all one supervisor."""
    pollster = project.pollsters[number]
    if not pollster.team:
        return project
    mates = {
        key: other
        for key, other in project.pollsters.items()
        if key != number and folded(other.team) == folded(pollster.team)
    }
    team = next((other.team for other in mates.values()), pollster.team)
    known = next((other.supervisor for other in mates.values() if other.supervisor), "")
    supervisor = pollster.name if pollster.supervises else pollster.supervisor or known
    members = {
        key: replace(each, team=team, supervisor=supervisor)
        for key, each in {**mates, number: pollster}.items()
    }
    return replace(project, pollsters={**project.pollsters, **members})


@edit(msg("Remove pollster"))
def remove_pollster(project: Project, number: int) -> Project:
    """Their assignments stay, with no pollster. Their paper and their reports stay theirs."""
    orphans = {
        key: replace(project.assignments[key], pollster=None) for key in project.assignments_of(number)
    }
    gone, pollsters = project.pollsters[number], without(project.pollsters, number)
    return replace(
        project,
        pollsters=_succeeded(pollsters, gone, "") if gone.supervises else pollsters,
        assignments={**project.assignments, **orphans},
        former_pollsters={**project.former_pollsters, number: gone},
    )


def at_work(project: Project) -> list[int]:
    """Those who can be given blocks: neither out nor supervisors."""
    return [number for number, each in project.pollsters.items() if not (each.out or each.supervises)]


def teams_of(project: Project) -> dict[str, str]:
    """Each team's supervisor, or an empty name, in the order of the teams' names."""
    people = sorted(project.pollsters.values(), key=lambda each: (folded(each.team), each.supervisor))
    return {each.team: each.supervisor for each in people if each.team}


def workload_share(project: Project, number: int) -> float:
    """The part of a full workload that a pollster finishes along with the others, given their day."""
    pollster = project.pollsters[number]
    if pollster.hours_per_day is None:
        return pollster.share * pollster.speed
    day = pollster.hours_per_day / project.settings.pace.hours_per_day
    return day * max(pollster.share, 1) * pollster.speed


def _succeeded(pollsters: dict[int, Pollster], supervisor: Pollster, name: str) -> dict[int, Pollster]:
    """With another name, or none, in place of a supervisor's."""
    theirs = (supervisor.team, supervisor.name)
    return {
        number: replace(each, supervisor=name) if (each.team, each.supervisor) == theirs else each
        for number, each in pollsters.items()
    }


def _checked(pollster: Pollster) -> Pollster:
    name = " ".join(pollster.name.split())
    if not name:
        raise InputError(msg("A pollster needs a name."))
    if not 0 < pollster.share <= MAX_SHARE:
        raise InputError(
            msg("The share of {name} must be more than 0 and at most ten full workloads.", name=name)
        )
    if pollster.hours_per_day is not None and not SHORTEST_DAY_H <= pollster.hours_per_day <= LONGEST_DAY_H:
        raise InputError(msg("The day of {name} must last between 0.5 and 24 hours.", name=name))
    return replace(
        pollster,
        name=name,
        code=pollster.code.strip(),
        phone=pollster.phone.strip(),
        team=" ".join(pollster.team.split()),
        supervisor=" ".join(pollster.supervisor.split()),
    )
