"""The links of a solved route that a barrier makes long, and where a crossing would shorten them."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import LineString, Point

from solver.arrays import XY
from solver.progress import Progress
from solver.route import Route, Step
from solver.town import Barrier, BarrierKind, Crossing, Town
from solver.walking.extent import Extent
from solver.walking.network import Network
from solver.walking.places import point_place

LONG_DETOUR_M = 300.0

_MARGIN_M = 200.0


@dataclass(frozen=True, slots=True)
class Detour:
    link: Step
    barrier: Barrier
    at: XY
    """On the barrier, where a crossing would help."""
    lost_m: float
    """What the link would save if it could cross there, and over any other barrier on the same way."""


def barrier_detours(town: Town, route: Route, least_m: float = LONG_DETOUR_M) -> list[Detour]:
    """The walks that lose at least so many metres to a river, a railway or a restriction, worst first.

    Closures are left out, as the coordinator drew them. Only a link that is much longer than the straight
    line, and has a barrier across that line, takes any time.
    """
    links = [step for step in route.steps if step.is_link and not step.ride] if town.barriers else []
    detours = [detour for link in links if (detour := _detour(town, link, least_m))]
    return sorted(detours, key=lambda detour: -detour.lost_m)


def _detour(town: Town, link: Step, least_m: float) -> Detour | None:
    straight = LineString([link.start, link.end])
    if link.line.length - straight.length < least_m or not _barriers_across(town, straight):
        return None
    # Where would someone cross who had only the blocks and the closures to go round?
    closures = [barrier for barrier in town.barriers if barrier.kind is BarrierKind.CLOSURE]
    free = _shortest_way(town.with_layers(barriers=closures, streets=()), link)
    if free is None or not (barriers := _barriers_across(town, free)):
        return None
    meetings = [
        (barrier, Point(shapely.get_coordinates(part)[0]))
        for barrier in barriers
        for part in shapely.get_parts(free.intersection(barrier.shape))
    ]
    # What crossings there would really save, with every rule in force.
    bridged = _shortest_way(
        town.with_layers(crossings=[*town.crossings, *(Crossing(at) for _, at in meetings)]), link
    )
    lost_m = 0.0 if bridged is None else link.length_m * (1 - bridged.length / link.line.length)
    if lost_m < least_m:
        return None
    # The link itself may cross some of them, by a bridge near by. The one at fault is crossed farthest away.
    barrier, at = max(meetings, key=lambda meeting: _way_round(link.line, *meeting))
    return Detour(link, barrier, (at.x, at.y), lost_m)


def _barriers_across(town: Town, line: LineString) -> list[Barrier]:
    return [barrier for barrier in town.barriers.near(line) if barrier.kind is not BarrierKind.CLOSURE]


def _way_round(link: LineString, barrier: Barrier, at: Point) -> float:
    crossed = link.intersection(barrier.shape)
    return np.inf if crossed.is_empty else crossed.distance(at)


def _shortest_way(town: Town, link: Step) -> LineString | None:
    """Between the link's ends, without going far from them."""
    ends = [point_place(town, end) for end in (link.start, link.end)]
    network = Network(town, Extent.around(np.array([link.start, link.end]), _MARGIN_M), ends, Progress())
    return LineString(network.link(0, 1).path) if np.isfinite(network.cost(0, 1)) else None
