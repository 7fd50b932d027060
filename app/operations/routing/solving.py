"""Solving in three steps: plan the jobs, run them in any thread, and store what is still wanted."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from app.operations.desk import Desk
from app.operations.routing.routes import (
    closures_that_matter,
    current_route,
    fingerprint,
    is_answered,
    outdated,
    request_for,
)
from app.operations.routing.steering import set_hand_order
from solver.errors import NoRouteError
from solver.messages import Message, msg
from solver.progress import Progress
from solver.route import Method, Route, RouteRequest, Step, StepKind
from solver.solve import solve_route, solve_routes
from storage.project.records import Project, Solution, Status


@dataclass(frozen=True)
class Jobs:
    """Work for the solver, on the project as it was when the jobs were planned."""

    project: Project
    requests: Mapping[int, RouteRequest]


@dataclass(frozen=True)
class Result:
    assignment: int
    solution: Solution
    """Its version is settled when it is stored."""
    planned_on: Project


@dataclass
class Outcome:
    solved: list[int] = field(default_factory=list)
    impossible: dict[int, Message] = field(default_factory=dict)
    discarded: list[int] = field(default_factory=list)
    """Edited while they were being solved."""


def solve(desk: Desk, assignments: Iterable[int] | None = None, progress: Progress | None = None) -> Outcome:
    """All three steps, for the routes that are out of date unless told which.

    Each route is stored as it is finished, so a cancellation keeps those.
    """
    outcome = Outcome()
    for result in run_jobs(plan_jobs(desk.project, assignments), progress):
        if not store_result(desk, result):
            outcome.discarded.append(result.assignment)
        elif result.solution.failure:
            outcome.impossible[result.assignment] = result.solution.failure
        else:
            outcome.solved.append(result.assignment)
    return outcome


def plan_jobs(project: Project, assignments: Iterable[int] | None = None) -> Jobs:
    wanted = outdated(project) if assignments is None else filter(project.left, assignments)
    return Jobs(project, {assignment: request_for(project, assignment) for assignment in wanted})


def run_jobs(jobs: Jobs, progress: Progress | None = None) -> Iterator[Result]:
    if not jobs.requests:
        return
    project, options = jobs.project, jobs.project.settings.options
    remainders = {
        assignment: remainder
        for assignment, request in jobs.requests.items()
        if (remainder := _remainder(project, assignment, request))
    }
    # A remainder needs no search, only the zigzag of its blocks to be measured against.
    requests = dict(jobs.requests) | {
        assignment: replace(jobs.requests[assignment], blocks=remainder.order, keep_order=True)
        for assignment, remainder in remainders.items()
    }
    for assignment, answer in solve_routes(project.town, requests, options, progress):
        problem = fingerprint(jobs.requests[assignment], options)
        if isinstance(answer, NoRouteError):
            solution = Solution(fingerprint=problem, failure=answer.message, failed_block=answer.block)
        elif assignment in remainders:
            route = replace(remainders[assignment], zigzag_links_m=answer.zigzag_links_m)
            solution = Solution(fingerprint=problem, route=route)
        else:
            solution = Solution(fingerprint=problem, route=answer)
        closures = closures_that_matter(project, solution.route)
        yield Result(assignment, replace(solution, closures=closures), project)


def store_result(desk: Desk, result: Result) -> bool:
    """False if the result was thrown away, because its assignment has been edited since."""
    return bool(desk.record(partial(with_result, result=result)))


def with_result(project: Project, result: Result) -> Project:
    assignment = result.assignment
    if assignment not in project.assignments or project.cartography is not result.planned_on.cartography:
        return project
    solution = _numbered(project, result.solution, project.solutions.get(assignment))
    updated = project.with_solution(assignment, solution)
    return updated if is_answered(updated, assignment) else project


def _numbered(project: Project, solution: Solution, former: Solution | None) -> Solution:
    """The version and the stops' numbers stay while the former sheets still lead along the new route."""
    issued, route = former.versions_issued if former else 0, solution.route
    if route is None:
        version = former.version if former else 0
    elif former and former.fingerprint and former.route and _is_rest_of(project, route, former.route):
        version, route = former.version, replace(route, first_number=former.route.numbers[route.order[0]])
    else:
        version, route = issued + 1, replace(route, first_number=1)
    return replace(solution, route=route, version=version, versions_issued=max(issued, version))


def _is_rest_of(project: Project, rest: Route, whole: Route) -> bool:
    # A block that went to someone else is no block walked: the old sheets would have it counted twice.
    dropped = whole.order[: -len(rest.order)]
    return whole.steps[-len(rest.steps) :] == rest.steps and all(_is_done(project, key) for key in dropped)


def _remainder(project: Project, assignment: int, request: RouteRequest) -> Route | None:
    """The rest of the stored route, if all that has happened is that the pollster walked its beginning.

    Searching again could at best trade it for its equal, and would void the paper in the pollster's hands.
    """
    route = request.previous
    if route is None:
        return None
    walked = route.order[: max(len(route.order) - len(request.blocks), 0)]
    if not walked or not all(_is_done(project, key) for key in walked):
        return None
    if not is_answered(project, assignment, reopened=walked):
        return None
    steps = _steps_after(route, walked[-1])
    return replace(route, steps=steps) if steps[0].start == request.start else None


def _is_done(project: Project, key: str) -> bool:
    return key in project.work and project.work[key].status is Status.DONE


def _steps_after(route: Route, block: str) -> tuple[Step, ...]:
    last_lap = max(
        i for i, step in enumerate(route.steps) if step.kind is StepKind.LAP and step.block == block
    )
    return route.steps[last_lap + 1 :]


def compare_methods(
    project: Project, assignment: int, progress: Progress | None = None
) -> dict[Method, Route]:
    """Each method's route for what is left of an assignment, whatever its hand order. Stores nothing."""
    unordered = set_hand_order(project, assignment, ())
    request = replace(request_for(unordered, assignment), previous=None)
    progress = progress or Progress()
    routes = {}
    for done, method in enumerate(Method):
        progress.report(msg("Comparing the methods"), done, len(Method))
        options = replace(project.settings.options, method=method)
        routes[method] = solve_route(project.town, request, options, progress)
    return routes


def try_hand_order(
    project: Project, assignment: int, order: Iterable[str], progress: Progress | None = None
) -> tuple[Route, Route]:
    """The route in that order and the one that the solver would choose, to show the cost. Stores nothing."""
    options = project.settings.options
    by_hand = request_for(set_hand_order(project, assignment, order), assignment)
    unordered = set_hand_order(project, assignment, ())
    free = current_route(unordered, assignment) or solve_route(
        project.town, request_for(unordered, assignment), options, progress
    )
    return solve_route(project.town, by_hand, options, progress), free
