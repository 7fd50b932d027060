"""The sides of a unit that a sheet says are left."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from shapely import LineString, MultiLineString

from app.operations.field.up_to import paper_in_hand
from solver.arrays import XY
from solver.errors import InputError
from solver.messages import msg
from solver.route import Route, Step
from solver.sides import Side
from storage.project.records import Project
from storage.project.reports import Report

_SAME_SIDE_M = 0.1


def parse_sides(typed: str) -> tuple[int, ...]:
    """Numbers and ranges as people write them: "2, 4-6" or "2 y 3"."""
    plain = re.sub(r"\s*(-|–|\ba\b|\bal\b|\bto\b)\s*", "-", typed.strip().casefold())
    sides: set[int] = set()
    for item in filter(None, re.split(r"[,;\s]+|\by\b|\band\b", plain)):
        ends = re.fullmatch(r"([0-9]{1,3})(?:-([0-9]{1,3}))?", item)
        if ends is None or int(ends[2] or ends[1]) < int(ends[1]):
            raise InputError(
                msg("“{text}” is no list of sides. Write their numbers, such as 2, 4-6.", text=typed)
            )
        sides.update(range(int(ends[1]), int(ends[2] or ends[1]) + 1))
    return tuple(sorted(sides))


def sides_on_sheet(project: Project, key: str) -> list[Side]:
    """In the order that numbers them, from the printed start point. Empty if no route has the unit."""
    if key not in project.work:
        return []
    printed = [packet.route for packet in project.packets.values() if key in packet.places]
    routes = filter(None, (*reversed(printed), project.stored_route(project.work[key].assignment)))
    visits = next(
        filter(None, ([step for step in route.visits if step.block == key] for route in routes)), []
    )
    return sides_of_visits(project, visits)


def sides_left_on(project: Project, report: Report, route: Route) -> list[int]:
    """The sides that a report leaves, as this route numbers them. Its lap may start at another corner."""
    paper = paper_in_hand(project, report.unit, report.day)
    visits = [step for step in route.visits if step.block == report.unit]
    starts = paper.stops[paper.places[report.unit]].starts if paper else ()
    if not report.sides_left or starts in ((), tuple(step.start for step in visits)):
        return list(report.sides_left)
    laps = [_begun_at(lap, start) for start in starts for lap in visits if start in lap.line.coords]
    then = sides_of_visits(project, laps)
    left = MultiLineString([then[number - 1].line for number in report.sides_left if number <= len(then)])
    ground = left.buffer(_SAME_SIDE_M)
    now = enumerate(sides_of_visits(project, visits), 1)
    return [
        number for number, side in now if side.line.intersection(ground).length > min(side.line.length / 2, 5)
    ]


def _begun_at(lap: Step, start: XY) -> Step:
    ring = list(lap.line.coords)[:-1]
    first = ring.index(start)
    return replace(lap, line=LineString([*ring[first:], *ring[: first + 1]]))


def sides_of_visits(project: Project, visits: Sequence[Step]) -> list[Side]:
    # Imported here, as only a sheet with sides left needs the streets' names.
    from printing.directions.gazetteer import Gazetteer

    return [
        side
        for own in Gazetteer(project.town, project.side_corrections).sides_of_laps(visits)
        for side in own
    ]


def share_of_sides(project: Project, key: str, sides: Collection[int]) -> float:
    """Of the unit's whole walk."""
    lengths = [side.line.length for side in sides_on_sheet(project, key)]
    if not sum(lengths):
        raise InputError(
            msg("Block {key} has no sheet that numbers its sides. Give the dwellings left.", key=key)
        )
    if not all(1 <= side <= len(lengths) for side in sides):
        raise InputError(
            msg("The sheet of block {key} has only the sides 1 to {last}.", key=key, last=len(lengths))
        )
    return sum(lengths[side - 1] for side in sides) / sum(lengths)
