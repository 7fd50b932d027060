"""Where a barrier makes a current route much longer, in case the coordinator knows of a way across."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from app.operations.routing.routes import current_routes
from solver.memo import by_identity
from solver.messages import Message, msg
from solver.progress import Progress
from solver.route import Route
from solver.town import BarrierKind, Town
from storage.project.records import Project

if TYPE_CHECKING:
    from solver.detours import Detour

BARRIER_NAMES = {
    BarrierKind.RIVER: msg("River or canal"),
    BarrierKind.RAILWAY: msg("Railway line"),
    BarrierKind.RESTRICTION: msg("Wall or restriction"),
}

_SAME_PLACE_M = 100.0


@dataclass(frozen=True, slots=True)
class DetourWarning:
    assignment: int
    detour: "Detour"
    message: Message


def detour_warnings(project: Project, progress: Progress | None = None) -> list[DetourWarning]:
    """Worst first, and one for each place."""
    found = []
    for assignment, route in current_routes(project).items() if project.cartography.town.barriers else ():
        (progress or Progress()).check()
        found += [(assignment, detour) for detour in _known_detours(project.town, route)]
    warnings: list[DetourWarning] = []
    for assignment, detour in sorted(found, key=lambda entry: -entry[1].lost_m):
        if all(math.dist(detour.at, other.detour.at) > _SAME_PLACE_M for other in warnings):
            warnings.append(DetourWarning(assignment, detour, _in_words(project, assignment, detour)))
    return warnings


@by_identity(1024)
def _known_detours(town: Town, route: Route) -> list["Detour"]:
    # Imported here, so that the window opens without the compiled solver.
    from solver.detours import barrier_detours

    return barrier_detours(town, route)


def _in_words(project: Project, assignment: int, detour: "Detour") -> Message:
    return msg(
        "A barrier ({barrier}) adds {metres:,.0f} m to the route of {name}.",
        barrier=detour.barrier.name or BARRIER_NAMES[detour.barrier.kind],
        metres=round(detour.lost_m, -1),
        name=project.pollster_name(assignment) or project.assignments[assignment].name,
    )
