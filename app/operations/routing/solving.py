"""Solving in three steps: plan the jobs, run them in any thread, and store what is still wanted."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from app.operations.desk import Desk
from app.operations.packets.differences import differences_of, is_done
from app.operations.packets.numbering import earlier_printings, labelled, numbered_after_the_paper, version_of
from app.operations.packets.remainder import remainder as remainder_of_paper
from app.operations.routing.routes import (
    closures_that_matter,
    current_route,
    is_answered,
    is_unsettled,
    problem_of,
    request_afresh,
    request_for,
    with_answer,
)
from app.operations.routing.steering import set_hand_order
from solver.errors import NoRouteError
from solver.messages import Message, msg
from solver.progress import Progress
from solver.route import KeptStop, Method, Route, RouteRequest
from solver.solve import solve_route, solve_routes
from storage.project.claims import ground_near, steering_of
from storage.project.records import Project, Solution


@dataclass(frozen=True)
class Jobs:
    """Work for the solver, on the project as it was when the jobs were planned."""

    project: Project
    requests: Mapping[int, RouteRequest]


@dataclass(frozen=True)
class Result:
    assignment: int
    solution: Solution
    """Its stops are numbered when it is stored."""
    planned_on: Project


@dataclass
class Outcome:
    solved: list[int] = field(default_factory=list)
    impossible: dict[int, Message] = field(default_factory=dict)
    discarded: list[int] = field(default_factory=list)
    """Edited while they were being solved."""


def solve(desk: Desk, assignments: Iterable[int] | None = None, progress: Progress | None = None) -> Outcome:
    """Solves the routes that need it, or those of some assignments, and stores each as it is finished.

    A printed route keeps its order. Returns which were solved, and why any is impossible. A cancellation
    raises `CancelledError`, and keeps what was finished.
    """
    outcome, project = Outcome(), desk.project
    for result in run_jobs(plan_jobs(project, assignments), progress):
        if not store_result(desk, result):
            outcome.discarded.append(result.assignment)
        elif result.solution.failure:
            outcome.impossible[result.assignment] = result.solution.failure
        elif assignments is not None or current_route(project, result.assignment) is None:
            outcome.solved.append(result.assignment)
    return outcome


def plan_jobs(project: Project, assignments: Iterable[int] | None = None) -> Jobs:
    if assignments is None:
        assignments = [number for number in project.assignments if is_unsettled(project, number)]
    return Jobs(
        project, {number: request_for(project, number) for number in assignments if project.left(number)}
    )


def run_jobs(jobs: Jobs, progress: Progress | None = None) -> Iterator[Result]:
    if not jobs.requests:
        return
    project = jobs.project
    requests = {
        (number, False): _resumed(project, number, request) for number, request in jobs.requests.items()
    }
    # Beside a printed order that was disturbed goes the order that could take its place.
    requests |= {
        (assignment, True): request_afresh(project, assignment)
        for assignment, request in jobs.requests.items()
        if len(request.kept) > 2 and is_disturbed(project, assignment)
    }
    answers: dict[tuple[int, bool], Route | NoRouteError] = {}
    for (assignment, afresh), answer in solve_routes(
        project.town, requests, project.settings.options, progress
    ):
        answers[assignment, afresh] = answer
        if all(key in answers for key in requests.keys() & {(assignment, False), (assignment, True)}):
            solution = _solution(project, assignment, answers[assignment, False])
            if solution.route and isinstance(free := answers.get((assignment, True)), Route):
                solution = replace(solution, waste_m=_waste_m(solution.route, free))
            yield Result(assignment, solution, project)


def is_disturbed(project: Project, assignment: int) -> bool:
    """Whether a printed route is anything but the end of the walk that was solved for its paper."""
    differences = differences_of(project, assignment)
    if differences is None:
        return False
    packet, kept = differences.packet, differences.kept
    in_turn = differences.route_holds and kept == packet.stops[len(packet.stops) - len(kept) :]
    patched = packet.slips or (packet.route and packet.route.stop_labels)
    return not in_turn or bool(patched)


def _solution(project: Project, assignment: int, answer: Route | NoRouteError) -> Solution:
    problem = problem_of(project, assignment)
    if isinstance(answer, NoRouteError):
        solution = Solution(fingerprint=problem, failure=answer.message, failed_block=answer.block)
    else:
        solution = Solution(fingerprint=problem, route=answer)
    route = solution.route
    return replace(
        solution, closures=closures_that_matter(project, route), ground=ground_near(project, route)
    )


def _waste_m(kept: Route, free: Route) -> float:
    # The free route sets off from where the pollster is, who would have to walk back to the other's start.
    back = math.dist(free.steps[0].start, kept.steps[0].start) if free.steps[0].is_link else 0.0
    return max(back + kept.links_m - free.links_m, 0.0)


def store_result(desk: Desk, result: Result) -> bool:
    """False if the result was thrown away, because its assignment has been edited since."""
    return bool(desk.record(partial(with_result, result=result)))


def with_result(project: Project, result: Result) -> Project:
    assignment = result.assignment
    if assignment not in project.assignments:
        return project
    if not is_answered(project.with_solution(assignment, result.solution), assignment):
        return project
    solution = result.solution
    if solution.route and _is_the_printed_order(project, assignment, solution.route):
        project = _with_order_confirmed(project, assignment)
        solution = replace(solution, fingerprint=problem_of(project, assignment))
    return with_answer(project, assignment, _numbered(project, assignment, solution))


def _is_the_printed_order(project: Project, assignment: int, route: Route) -> bool:
    """Whether a command that asked for a new order has come to the one on the paper."""
    differences = differences_of(project, assignment)
    if (
        differences is None
        or not differences.reordered
        or not replace(differences, reordered=False).route_holds
    ):
        return False
    printed, plan = remainder_of_paper(differences), project.assignments[assignment]
    ends = [
        (each.steps[0].start if plan.start and not plan.trail else None, each.steps[-1].end)
        for each in (printed, route)
    ]
    walks = [[visit.line for visit in each.visits] for each in (printed, route)]
    return walks[0] == walks[1] and ends[0] == ends[1]


def _with_order_confirmed(project: Project, assignment: int) -> Project:
    number = project.printed[assignment].packet
    assert number is not None
    packet = project.packets[number]
    confirmed = replace(packet, steerings=packet.steerings | {steering_of(project, assignment)})
    return project.with_packets({**project.packets, number: confirmed})


def _numbered(project: Project, assignment: int, solution: Solution) -> Solution:
    """Stops are numbered after the paper. With none, the rest of a route keeps the numbers that she knows."""
    route, former = solution.route, project.stored_route(assignment)
    if route and (assignment in project.printed or earlier_printings(project, assignment)):
        route = numbered_after_the_paper(project, assignment, route)
    elif route and former and _is_rest_of(project, route.order, former):
        route = labelled(route, [former.labels[key] for key in route.order])
    elif route:
        route = labelled(route, [str(place + 1) for place in range(len(route.order))])
    version = version_of(project, assignment)
    return replace(solution, route=route, version=version, versions_issued=version)


def _is_rest_of(project: Project, order: tuple[str, ...], whole: Route) -> bool:
    walked = whole.order[: -len(order)]
    return whole.order[len(walked) :] == order and all(is_done(project, key) for key in walked)


def _resumed(project: Project, assignment: int, request: RouteRequest) -> RouteRequest:
    """Keep an unprinted route as a printed one is kept, if the pollster has only walked its beginning.

    A new search could at best find its equal, and would change the numbers that the coordinator knows.
    """
    route, left = request.previous, set(request.blocks)
    if route is None or request.kept or len(route.order) <= len(left):
        return request
    walked, rest = route.order[: -len(left)], route.order[-len(left) :]
    if left != set(rest) or not _is_rest_of(project, rest, route):
        return request
    if not is_answered(project, assignment, reopened=walked):
        return request
    starts = {key: tuple(visit.start for visit in route.visits if visit.block == key) for key in rest}
    return replace(request, kept=tuple(KeptStop(*stop) for stop in starts.items()))


def compare_methods(
    project: Project, assignment: int, progress: Progress | None = None
) -> dict[Method, Route]:
    """Each method's route for what is left of an assignment, whatever its hand order. Stores nothing."""
    unordered = set_hand_order(project, assignment, ())
    request = replace(request_afresh(unordered, assignment), previous=None)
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
    by_hand = request_afresh(set_hand_order(project, assignment, order), assignment)
    unordered = set_hand_order(project, assignment, ())
    free = current_route(unordered, assignment) or solve_route(
        project.town, request_afresh(unordered, assignment), options, progress
    )
    return solve_route(project.town, by_hand, options, progress), free
