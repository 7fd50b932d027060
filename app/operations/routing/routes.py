"""The problem that each assignment poses, and whether its stored route still answers it."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import replace
from enum import StrEnum
from functools import lru_cache

import shapely
from shapely.geometry.base import BaseGeometry

from solver.messages import msg
from solver.route import Route, RouteRequest, SolveOptions
from solver.town import Barrier
from storage.project.records import Project, Status

TOUCH_M = 0.5
"""A link this near to a closure counts as cut by it."""
DETOUR_REACH_M = 200.0
"""How far from a route something may lie and still have bent it."""


class RouteState(StrEnum):
    CURRENT = "current"
    OUTDATED = "outdated"
    """Also a route that was never solved."""
    IMPOSSIBLE = "impossible"
    """The assignment's `Solution.failure` says why."""
    EMPTY = "empty"
    """No block is left to do."""


ROUTE_STATE_NAMES = {
    RouteState.CURRENT: msg("Up to date"),
    RouteState.OUTDATED: msg("Out of date"),
    RouteState.IMPOSSIBLE: msg("No route"),
    RouteState.EMPTY: msg("Nothing left"),
}


def route_state(project: Project, assignment: int) -> RouteState:
    if not project.left(assignment):
        return RouteState.EMPTY
    if not is_answered(project, assignment):
        return RouteState.OUTDATED
    return RouteState.CURRENT if project.solutions[assignment].route else RouteState.IMPOSSIBLE


def current_route(project: Project, assignment: int) -> Route | None:
    """Never a route that is out of date."""
    current = route_state(project, assignment) is RouteState.CURRENT
    return project.solutions[assignment].route if current else None


def current_routes(project: Project) -> dict[int, Route]:
    routes = ((assignment, current_route(project, assignment)) for assignment in project.assignments)
    return {assignment: route for assignment, route in routes if route is not None}


def outdated(project: Project) -> list[int]:
    return [number for number in project.assignments if route_state(project, number) is RouteState.OUTDATED]


def request_for(project: Project, assignment: int, *, reopened: Collection[str] = ()) -> RouteRequest:
    """What is left, from where the pollster stopped. `reopened` blocks count as not done yet."""
    plan = project.assignments[assignment]
    keys = project.left(assignment)
    if reopened:
        keys = tuple(sorted({*keys, *reopened}))
    start = plan.start
    for stop in reversed(plan.trail):
        work = project.work.get(stop.block)
        if work and work.assignment == assignment and work.status is Status.DONE and stop.block not in keys:
            start = stop.point
            break
    request = RouteRequest(blocks=keys, start=start, end=plan.end, previous=project.stored_route(assignment))
    if ordered := _in_hand_order(project, keys, plan.hand_order):
        return replace(request, blocks=ordered, keep_order=True)
    if plan.first or plan.last:
        first, last = (key if key in keys else None for key in (plan.first, plan.last))
        return replace(request, first=first, last=last)
    return request


def _in_hand_order(project: Project, keys: tuple[str, ...], hand_order: tuple[str, ...]) -> tuple[str, ...]:
    """A block that joined the assignment later follows the nearest one that has a place."""
    if not hand_order:
        return ()
    left = set(keys)
    order = [key for key in hand_order if key in left]
    if not order:
        return ()
    blocks = project.town.units
    for key in sorted(left.difference(order)):
        distances = shapely.distance(blocks[key].shape, [blocks[other].shape for other in order])
        order.insert(int(distances.argmin()) + 1, key)
    return tuple(order)


def fingerprint(request: RouteRequest, options: SolveOptions) -> str:
    points = [point and [float(value) for value in point] for point in (request.start, request.end)]
    fixed = (request.blocks, points, request.first, request.last, request.keep_order)
    how = (options.method.value, options.start_rule.value, options.seed, float(options.effort))
    return _digest(ascii((fixed, how)).encode())


def is_answered(project: Project, assignment: int, *, reopened: Collection[str] = ()) -> bool:
    solution = project.solutions.get(assignment)
    if solution is None:
        return False
    request = request_for(project, assignment, reopened=reopened)
    if solution.fingerprint != fingerprint(request, project.settings.options):
        return False
    closures = closures_by_digest(project)
    # A new closure that cuts no link takes away only ways that the route does not use.
    return solution.closures <= closures.keys() and not any(
        shapely.dwithin(closure.shape, solution.links, TOUCH_M)
        for digest, closure in closures.items()
        if digest not in solution.closures
    )


@lru_cache(maxsize=1)
def closures_by_digest(project: Project) -> dict[str, Barrier]:
    return {_digest(closure.shape.wkb): closure for closure in project.closures.values()}


def ground_of(route: Route) -> BaseGeometry:
    """What a route spans, with the short cuts that it could not take."""
    return shapely.geometrycollections([step.line for step in route.steps]).convex_hull


def closures_that_matter(project: Project, route: Route | None) -> frozenset[str]:
    """Those whose removal may open a shorter way. When there is no way, any may be the cause."""
    closures = closures_by_digest(project)
    if route is None or not closures:
        return frozenset(closures)
    ground = ground_of(route)
    return frozenset(
        digest
        for digest, closure in closures.items()
        if shapely.dwithin(closure.shape, ground, DETOUR_REACH_M)
    )


def reissue(project: Project, keys: Iterable[str]) -> Project:
    """Gives a new version to the routes of these blocks, for when their sheets say something else."""
    solutions = dict(project.solutions)
    left = (project.work[key] for key in keys if project.work[key].status is not Status.DONE)
    for assignment in solutions.keys() & {work.assignment for work in left}:
        version = solutions[assignment].versions_issued + 1
        solutions[assignment] = replace(solutions[assignment], version=version, versions_issued=version)
    return replace(project, solutions=solutions)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]
