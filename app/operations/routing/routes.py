"""The problem that each assignment poses, and whether its stored route still answers it."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import replace
from enum import StrEnum
from functools import lru_cache
from weakref import WeakKeyDictionary

import shapely

from app.operations.packets.differences import differences_of
from app.operations.packets.numbering import earlier_printings
from app.operations.packets.remainder import position_on_paper, remainder
from solver.messages import msg
from solver.route import KeptStop, Route, RouteRequest, SolveOptions
from solver.town import Barrier
from storage.project.claims import DETOUR_REACH_M as DETOUR_REACH_M
from storage.project.claims import TOUCH_M as TOUCH_M
from storage.project.claims import ground_of as ground_of
from storage.project.claims import is_ground_near
from storage.project.records import Project, Solution, Status

LEAST_WASTE_M, LEAST_WASTE = 300.0, 0.05
"""A printed order is clearly wasteful once a new one would save both so many metres and this share."""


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
    if current_route(project, assignment):
        return RouteState.CURRENT
    return RouteState.IMPOSSIBLE if is_answered(project, assignment) else RouteState.OUTDATED


def current_route(project: Project, assignment: int) -> Route | None:
    """The route through what is left of an assignment, whose id is a key of `project.assignments`.

    None if nothing is left, if the route has to be solved, or if it is impossible. After progress on a
    printed route it is the rest of the paper's order, with the paper's numbers.
    """
    if not project.left(assignment):
        return None
    if is_answered(project, assignment):
        return project.solutions[assignment].route
    differences = differences_of(project, assignment)
    return remainder(differences) if differences is not None and differences.route_holds else None


def current_routes(project: Project) -> dict[int, Route]:
    routes = ((assignment, current_route(project, assignment)) for assignment in project.assignments)
    return {assignment: route for assignment, route in routes if route is not None}


def outdated(project: Project) -> list[int]:
    return [number for number in project.assignments if route_state(project, number) is RouteState.OUTDATED]


def is_unsettled(project: Project, assignment: int) -> bool:
    """Whether the solver has work to do, if only to straighten the links past stops that were done."""
    return bool(project.left(assignment)) and not is_answered(project, assignment)


def wasted_m(project: Project, assignment: int) -> float:
    """What a new order would save, where keeping the paper's has become clearly wasteful. Otherwise 0."""
    solution = project.solutions.get(assignment)
    if solution is None or solution.route is None or solution.waste_m < LEAST_WASTE_M:
        return 0.0
    clear = solution.waste_m >= LEAST_WASTE * solution.route.length_m
    return (
        solution.waste_m if clear and is_answered(project, assignment) and project.left(assignment) else 0.0
    )


def request_for(project: Project, assignment: int, *, reopened: Collection[str] = ()) -> RouteRequest:
    """What is left, in the paper's order if that holds. `reopened` blocks count as not done yet."""
    request = request_afresh(project, assignment, reopened=reopened)
    differences = differences_of(project, assignment)
    if differences is None or not differences.order_holds:
        return request
    return replace(
        request,
        start=position_on_paper(differences) or project.assignments[assignment].start,
        kept=tuple(KeptStop(stop.unit, stop.starts) for stop in differences.kept),
    )


def request_afresh(project: Project, assignment: int, *, reopened: Collection[str] = ()) -> RouteRequest:
    """What is left, from where the pollster stopped, whatever was printed."""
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
    # Format 1 knew none of these, and its fingerprints must still match.
    later = (options.rides, [stop.unit for stop in request.kept]) if options.rides or request.kept else ()
    longest = [] if options.ride_beyond_m is None else [float(options.ride_beyond_m)]
    return _digest(ascii((fixed, how, *later, *longest)).encode())


def problem_of(project: Project, assignment: int, *, reopened: Collection[str] = ()) -> str:
    """The fingerprint that a solution must have. A printing changes it, as stops are numbered after it."""
    problem = fingerprint(request_for(project, assignment, reopened=reopened), project.settings.options)
    printed = project.printed.get(assignment)
    earlier = {} if printed else earlier_printings(project, assignment)
    last = printed.packet if printed else max((n for n in earlier if not earlier[n].unfinished), default=None)
    return problem if last is None else f"{problem} {last}"


_answered: WeakKeyDictionary[Project, dict[int, bool]] = WeakKeyDictionary()


def is_answered(project: Project, assignment: int, *, reopened: Collection[str] = ()) -> bool:
    solution = project.solutions.get(assignment)
    if solution is None:
        return False
    if reopened:
        return _answers(project, solution, problem_of(project, assignment, reopened=reopened))
    known = _answered.setdefault(project, {})
    if assignment not in known:
        known[assignment] = _answers(project, solution, problem_of(project, assignment))
    return known[assignment]


def with_answer(project: Project, assignment: int, solution: Solution) -> Project:
    """As `Project.with_solution`, but it keeps what is known of the other assignments."""
    updated, known = project.with_solution(assignment, solution), _answered.get(project, {}).copy()
    known.pop(assignment, None)
    _answered[updated] = known
    return updated


def _answers(project: Project, solution: Solution, problem: str) -> bool:
    if solution.fingerprint != problem:
        return False
    if solution.ground and not is_ground_near(project, solution.route, solution.ground):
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
    """Puts the printed sheets of these units out of date. An edit need not call it: see `differences`."""
    keys = set(keys)
    packets = {
        number: replace(
            packet,
            stops=tuple(replace(stop, facts="?") if stop.unit in keys else stop for stop in packet.stops),
        )
        for number, packet in project.packets.items()
        if not packet.collected and not keys.isdisjoint(packet.places)
    }
    return project.with_packets({**project.packets, **packets})


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]
