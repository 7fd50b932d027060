"""The coordinator knows where a barrier can be crossed, and which barriers stop nobody."""

from collections.abc import Sequence
from dataclasses import replace

import shapely
from shapely import LineString, Point

from app.operations.edit import edit, without
from app.operations.ground.block_shapes import line_through
from solver.arrays import XY
from solver.errors import InputError
from solver.messages import msg
from solver.town import Barrier, BarrierKind, Crossing
from storage.project.records import Project, next_id

_LONGEST_CROSSING_M = 1000.0
_BESIDE_M = 10.0


@edit(msg("Add crossing"))
def add_crossing(project: Project, points: Sequence[XY], name: str | None = None) -> Project:
    """Along a line that is drawn right across one or more barriers, or at one point beside a barrier."""
    shape = Point(points[0]) if len(set(points)) == 1 else line_through(points)
    if shape.length > _LONGEST_CROSSING_M:
        raise InputError(msg("A crossing can be at most 1 km long."))
    met = project.town.barriers.near(shape, 0.0 if shape.length else _BESIDE_M)
    crossed = [barrier for barrier in met if barrier.kind is not BarrierKind.CLOSURE]
    if met and not crossed:
        raise InputError(msg("A closed street has no crossings. Open it again instead."))
    if not any(isinstance(shape, Point) or _spans(shape, barrier) for barrier in crossed):
        raise InputError(msg("The line crosses no barrier. Draw it from one side to the other."))
    crossing = Crossing(shape, " ".join((name or "").split()) or None)
    crossings = {**project.crossings, next_id(project.crossings): crossing}
    return replace(project, crossings=crossings)


@edit(msg("Remove crossing"))
def remove_crossing(project: Project, crossing: int) -> Project:
    return replace(project, crossings=without(project.crossings, crossing))


@edit(msg("Switch barrier off or on"))
def switch_barrier(project: Project, barrier: Barrier) -> Project:
    """One of the cartography's, as `barrier_at` gives it."""
    off = project.barriers_off
    listed = [number for number, each in off.items() if each == barrier]
    switched = without(off, *listed) if listed else {**off, next_id(off): barrier}
    return replace(project, barriers_off=switched)


def barrier_at(project: Project, point: XY, reach_m: float) -> Barrier | None:
    """The nearest of the cartography's, whether it is on or off."""
    spot = Point(point)
    near = project.cartography.town.barriers.near(spot, reach_m)
    return min(near, key=lambda barrier: (barrier.shape.area > 0, barrier.shape.distance(spot)), default=None)


def crossing_at(project: Project, point: XY, reach_m: float) -> int | None:
    """One that the coordinator added."""
    near = (number for number, each in project.crossings.items() if each.shape.dwithin(Point(point), reach_m))
    return next(near, None)


def _spans(line: LineString, barrier: Barrier) -> bool:
    return (
        not barrier.shape.area or not shapely.contains(barrier.shape, shapely.get_point(line, [0, -1])).any()
    )
