"""The figures of each assignment and pollster, for tables, sheets and exports."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from weakref import WeakKeyDictionary

from app.operations.routing.routes import RouteState, route_state
from solver.days import split_days
from solver.route import Route
from solver.workload import Pace, Saving, saving
from storage.project.records import Cartography, Project, Solution, Status

USUAL_LINK_M = 15.0
"""About a street's width: the guess for each block of an assignment that has never had a route."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Load:
    """Work that is left. Loads add up."""

    blocks: int = 0
    dwellings: float = 0.0
    laps_m: float = 0.0
    links_m: float = 0.0
    zigzag_links_m: float = 0.0
    hours: float = 0.0
    days: int = 0
    routed_blocks: int = 0
    routes: tuple[Route, ...] = ()
    """The current ones. For blocks that are on none, the metres, hours and days are estimates."""

    def __add__(self, other: "Load") -> "Load":
        return Load(**{name: getattr(self, name) + getattr(other, name) for name in _LOAD_FIELDS})

    @property
    def km(self) -> float:
        return (self.laps_m + self.links_m) / 1000

    @property
    def estimated(self) -> bool:
        return self.routed_blocks < self.blocks

    @property
    def saving(self) -> Saving:
        """Against the zigzag, on the current routes alone."""
        return saving(self.routes)


_LOAD_FIELDS = [field.name for field in fields(Load)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Figures:
    """Of one assignment, or added up over several."""

    blocks: int = 0
    """Done or not."""
    done: int = 0
    to_revisit: int = 0
    left: Load = Load()

    def __add__(self, other: "Figures") -> "Figures":
        return Figures(
            blocks=self.blocks + other.blocks,
            done=self.done + other.done,
            to_revisit=self.to_revisit + other.to_revisit,
            left=self.left + other.left,
        )

    @property
    def progress(self) -> float:
        """The share of the blocks that is done."""
        return self.done / self.blocks if self.blocks else 0.0


@dataclass(frozen=True, slots=True)
class Summary:
    assignments: dict[int, Figures]
    pollsters: dict[int, Figures]
    unassigned: Figures
    total: Figures
    """With the unassigned blocks."""


def summarise(project: Project) -> Summary:
    assignments = {number: figures_of(project, number) for number in project.assignments}
    pollsters = dict.fromkeys(project.pollsters, Figures())
    for number, assignment in project.assignments.items():
        if assignment.pollster is not None:
            pollsters[assignment.pollster] += assignments[number]
    unassigned = figures_of(project, None)
    return Summary(assignments, pollsters, unassigned, sum(assignments.values(), unassigned))


def figures_of(project: Project, assignment: int | None) -> Figures:
    """Call it on an edit's result, before or without storing that, to show "before and after"."""
    left = project.left(assignment)
    if assignment is not None and route_state(project, assignment) is RouteState.CURRENT:
        load = _measured(project.solutions[assignment], project.cartography, project.settings.pace)
    else:
        load = estimate(project, left, link_m=_usual_link_m(project, assignment))
    blocks = len(project.members[assignment])
    to_revisit = [project.work[key].status for key in left].count(Status.REVISIT)
    return Figures(blocks=blocks, done=blocks - len(left), to_revisit=to_revisit, left=load)


def estimate(project: Project, keys: Iterable[str], *, link_m: float = USUAL_LINK_M) -> Load:
    """The work in any blocks, such as a selection, without solving."""
    keys = list(keys)
    if not keys:
        return Load()
    cartography, pace = project.cartography, project.settings.pace
    dwellings = sum(cartography.dwellings[key] for key in keys)
    laps_m = sum(cartography.laps_m[key] for key in keys)
    links_m = link_m * (len(keys) - 1)
    hours = pace.hours(laps_m + links_m, dwellings)
    return Load(
        blocks=len(keys),
        dwellings=dwellings,
        laps_m=laps_m,
        links_m=links_m,
        hours=hours,
        days=math.ceil(hours / pace.hours_per_day),
    )


def _usual_link_m(project: Project, assignment: int | None) -> float:
    route = project.stored_route(assignment)
    return route.links_m / (len(route.order) - 1) if route and len(route.order) > 1 else USUAL_LINK_M


# An edit leaves nearly all routes alone, and cutting each into days again would stall the window.
_measures: WeakKeyDictionary[Solution, tuple[Cartography, Pace, Load]] = WeakKeyDictionary()


def _measured(solution: Solution, cartography: Cartography, pace: Pace) -> Load:
    known = _measures.get(solution)
    if known and known[:2] == (cartography, pace):
        return known[2]
    route = solution.route
    assert route is not None
    order, laps_m, links_m = route.order, route.laps_m, route.links_m
    dwellings = sum(cartography.dwellings[key] for key in order)
    load = Load(
        blocks=len(order),
        dwellings=dwellings,
        laps_m=laps_m,
        links_m=links_m,
        zigzag_links_m=route.zigzag_links_m,
        hours=pace.hours(laps_m + links_m, dwellings),
        days=len(split_days(route, cartography.dwellings, pace)),
        routed_blocks=len(order),
        routes=(route,),
    )
    _measures[solution] = (cartography, pace, load)
    return load
