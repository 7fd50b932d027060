"""Edits that steer the routes and their sheets: closures, fixed ends, hand order, names and settings."""

import math
from collections.abc import Iterable
from dataclasses import replace

from shapely import LineString, Polygon

from app.operations.assignments import with_assignment
from app.operations.edit import edit, without
from app.operations.lookup import check_blocks
from app.operations.packets.differences import differences_of
from solver.arrays import XY
from solver.errors import InputError
from solver.messages import msg
from solver.sides import CORRECTION_REACH_M, SideName
from solver.town import Barrier, BarrierKind
from storage.project.records import Project, Settings, next_id

SHORTEST_CLOSURE_M = 1.0
SEEDS = range(2**31)


@edit(msg("Draw closure"))
def add_closure(project: Project, shape: LineString | Polygon, name: str | None = None) -> Project:
    if not shape.is_valid or shape.length < SHORTEST_CLOSURE_M:
        raise InputError(
            msg("A closure must be a line of at least 1 m, or an outline that does not cross itself.")
        )
    closure = Barrier(shape, BarrierKind.CLOSURE, (name or "").strip() or None)
    return replace(project, closures={**project.closures, next_id(project.closures): closure})


@edit(msg("Remove closure"))
def remove_closure(project: Project, closure: int) -> Project:
    return replace(project, closures=without(project.closures, closure))


@edit(msg("Set start point"))
def set_start(project: Project, assignment: int, point: XY | None) -> Project:
    """It also overrides where the pollster stopped, until they finish another block."""
    plan = replace(project.assignments[assignment], start=_plain(point), trail=())
    return with_assignment(project, assignment, plan)


@edit(msg("Set end point"))
def set_end(project: Project, assignment: int, point: XY | None) -> Project:
    return with_assignment(project, assignment, replace(project.assignments[assignment], end=_plain(point)))


@edit(msg("Pin first block"))
def pin_first(project: Project, assignment: int, key: str | None) -> Project:
    plan = project.assignments[assignment]
    if key is not None:
        _check_left(project, assignment, [key])
        order = plan.hand_order and (key, *(other for other in plan.hand_order if other != key))
        plan = replace(plan, hand_order=order, last=None if plan.last == key else plan.last)
    return with_assignment(project, assignment, replace(plan, first=key))


@edit(msg("Pin last block"))
def pin_last(project: Project, assignment: int, key: str | None) -> Project:
    plan = project.assignments[assignment]
    if key is not None:
        _check_left(project, assignment, [key])
        order = plan.hand_order and (*(other for other in plan.hand_order if other != key), key)
        plan = replace(plan, hand_order=order, first=None if plan.first == key else plan.first)
    return with_assignment(project, assignment, replace(plan, last=key))


@edit(msg("Order by hand"))
def set_hand_order(project: Project, assignment: int, order: Iterable[str]) -> Project:
    """An empty order gives the choice back to the solver. A pin that the order goes against is dropped."""
    keys = tuple(_check_left(project, assignment, order))
    plan = replace(project.assignments[assignment], hand_order=keys)
    if keys:
        first = plan.first if plan.first == keys[0] else None
        plan = replace(plan, first=first, last=plan.last if plan.last == keys[-1] else None)
    return with_assignment(project, assignment, plan)


@edit(msg("New order"))
def order_afresh(project: Project, assignments: Iterable[int]) -> Project:
    """Lets the solver leave the printed order. If it finds none better, the paper still holds."""
    for number in assignments:
        if differences_of(project, number) is not None and project.left(number):
            plan = project.assignments[number]
            project = with_assignment(project, number, replace(plan, fresh_starts=plan.fresh_starts + 1))
    return project


@edit(msg("Correct a side's name"))
def name_side(project: Project, correction: SideName) -> Project:
    """It takes the place of an earlier correction at the same spot."""
    if not any(unit.block == correction.block for unit in project.units.values()):
        check_blocks(project, [correction.block])
    correction = replace(correction, name=" ".join((correction.name or "").split()) or None)
    if correction in project.side_names.values():
        return project
    superseded = [
        number
        for number, other in project.side_names.items()
        if other.block == correction.block and math.dist(other.at, correction.at) < CORRECTION_REACH_M / 10
    ]
    side_names = without(project.side_names, *superseded) | {next_id(project.side_names): correction}
    return replace(project, side_names=side_names)


@edit(msg("Restore the sides' names"))
def forget_side_names(project: Project, key: str) -> Project:
    own = [number for number, correction in project.side_names.items() if correction.block == key]
    return replace(project, side_names=without(project.side_names, *own)) if own else project


@edit(msg("Change settings"))
def change_settings(project: Project, settings: Settings) -> Project:
    if settings.options.seed not in SEEDS:
        raise InputError(msg("The seed must be between 0 and {largest}.", largest=SEEDS[-1]))
    return replace(project, settings=settings)


def _plain(point: XY | None) -> XY | None:
    return point and (float(point[0]), float(point[1]))


def _check_left(project: Project, assignment: int, keys: Iterable[str]) -> list[str]:
    unique = check_blocks(project, keys)
    left = set(project.left(assignment))
    for key in unique:
        if key not in left:
            name = project.assignments[assignment].name
            raise InputError(msg("Block {key} is not among those left in “{name}”.", key=key, name=name))
    return unique
