"""Amendments: mending a printed packet with a slip and a few sheets, so that its other pages still hold."""

import math
from dataclasses import dataclass, replace
from datetime import date, datetime

from shapely import LineString

from app.operations.packets.differences import Differences, differences_of
from app.operations.packets.numbering import labelled
from app.operations.packets.planned import dates_afresh, on_the_map, planned_dwellings
from app.operations.packets.recalls import packets_to_recall
from app.operations.packets.remainder import passing, steps_by_stop, stops_behind
from app.operations.routing.routes import current_route, wasted_m
from solver.days import split_days
from solver.route import Route, Step
from storage.project.claims import packet_as_printed
from storage.project.packets import PrintedPacket
from storage.project.records import Project

MOST_SLIPS = 3
"""A whole packet is advised in place of the next one."""
_MOST_CHANGES = 24
"""Of stops to add and to cross out. With more, labels run past 12Z, and a slip is hard to follow."""
_FEW_SHEETS = 3
_PAGES_A_STOP, _PAGES_A_NEW_STOP = 0.33, 0.45
"""In a whole packet and on a slip, as real towns print: sheets and maps."""


@dataclass(frozen=True, kw_only=True)
class Amendment:
    differences: Differences
    route: Route
    """The paper with its slip: the printed steps where they hold, and the solved ones elsewhere."""
    new_ways: tuple[str, ...]
    """The stops that the slip gives directions to."""
    new_sheets: tuple[str, ...]
    """The stops that get a sheet: the new ones, and those whose sheet no longer holds."""
    new_end: bool
    """Whether the slip gives the way to the end point."""


def can_amend(project: Project, assignment: int) -> bool:
    differences = differences_of(project, assignment)
    if not differences or differences.void or not differences.order_holds:
        return False
    # With most sheets to replace, as after a new layer of streets, a slip would be the longer way.
    sheets = len(differences.restated | differences.redrawn)
    return bool(project.left(assignment)) and sheets <= max(len(differences.kept) / 2, _FEW_SHEETS)


def is_whole_packet_advised(project: Project, assignment: int) -> bool:
    """For a packet that can be amended: its slips pile up or grow long, or its order has become wasteful."""
    packet, differences = project.packet_of(assignment), differences_of(project, assignment)
    if packet is None:
        return False
    changes = differences.stops_changed if differences else 0
    return packet.slips >= MOST_SLIPS or changes > _MOST_CHANGES or wasted_m(project, assignment) > 0


def amendment_of(project: Project, assignment: int) -> Amendment | None:
    """None if the paper holds, if it takes a whole packet, or if the route is yet to be solved."""
    differences, solved = differences_of(project, assignment), current_route(project, assignment)
    if not differences or solved is None or not can_amend(project, assignment):
        return None
    packet, skipped = differences.packet, {stop.unit for stop in differences.skipped}
    assert packet.route is not None
    (old, old_end), (new, new_end) = steps_by_stop(packet.route), steps_by_stop(solved)
    printed_order, behind = list(old), stops_behind(differences)
    passed = packet.places[behind[-1]] + 1 if behind else 0
    steps = [
        step for key in printed_order[:passed] for step in (passing(old[key]) if key in skipped else old[key])
    ]
    moved = {key for key in new if key in old and _visits(new[key]) != _visits(old[key])}
    new_ways, on_paper = [], True
    for key in new:
        joint = printed_order[passed : packet.places[key] + 1] if key in old else []
        if joint and on_paper and key not in moved and skipped.union(differences.rerouted).isdisjoint(joint):
            steps += [step for each in joint for step in old[each]]
        else:
            steps += new[key]
            new_ways.append(key)
        passed += len(joint)
        on_paper = key in old and key not in moved
    tail = printed_order[passed:]
    end_holds = (
        on_paper and skipped.isdisjoint(tail) and not (old_end and printed_order[-1] in differences.rerouted)
    )
    steps += [*(step for key in tail for step in old[key]), *old_end] if end_holds else new_end

    route = replace(solved, steps=tuple(steps), proven_shortest=False)
    labels = packet.route.labels | solved.labels
    stale = differences.restated | differences.redrawn | moved
    return Amendment(
        differences=differences,
        route=labelled(route, [labels[key] for key in route.order]),
        new_ways=tuple(new_ways),
        new_sheets=tuple(key for key in new if key not in old or key in stale),
        new_end=bool(new_end) and not end_holds,
    )


def slip_dates(project: Project, amendment: Amendment) -> tuple[date, ...]:
    """Date the days of a packet that gets its slip today."""
    packet, route = amendment.differences.packet, on_the_map(project, amendment.route)
    dwellings = planned_dwellings(project, route, packet, amendment.new_sheets)
    return dates_afresh(project, packet, split_days(route, dwellings, project.pace_of(packet.assignment)))


def packet_as_amended(project: Project, assignment: int, amendment: Amendment, at: datetime) -> PrintedPacket:
    former, route = amendment.differences.packet, amendment.route
    fresh = packet_as_printed(project, assignment, route, former.version, at, slip_dates(project, amendment))
    left = set(project.left(assignment))
    # What a finished stop's sheet says was not looked at, and would count if it had to be done again.
    stops = [stop if stop.unit in left else former.stops[former.places[stop.unit]] for stop in fresh.stops]
    ground = fresh.ground if stops == list(fresh.stops) else ""
    # The other sheets are not printed again.
    for place, stop in enumerate(stops):
        if stop.unit not in amendment.new_sheets:
            old = former.stops[former.places[stop.unit]]
            stops[place] = replace(stop, folio=old.folio, begun=old.begun)
    return replace(fresh, slips=former.slips + 1, stops=tuple(stops), ground=ground)


def pages_to_print(project: Project) -> int:
    """About how many pages would bring everyone's paper up to date, with slips. It takes no solving."""
    return sum(_pages(project, number) for number in project.assignments) + len(packets_to_recall(project))


def _pages(project: Project, assignment: int) -> int:
    differences, stops = differences_of(project, assignment), len(project.left(assignment))
    if not stops or (differences is not None and not differences):
        return 0
    if differences and can_amend(project, assignment):
        sheets = len({*differences.added, *differences.restated, *differences.redrawn})
        return 1 + math.ceil(sheets * _PAGES_A_NEW_STOP)
    return 2 + math.ceil(stops * _PAGES_A_STOP)


def _visits(steps: list[Step]) -> list[LineString]:
    return [step.line for step in steps if not step.is_link]
