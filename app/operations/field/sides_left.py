"""The sides of a unit that a sheet says are left."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.errors import InputError
from solver.messages import msg
from solver.route import Route, Step
from solver.sides import Side, name_sides
from storage.project.issuing import ground_of_sides, numbered_sides
from storage.project.outlines import Steps
from storage.project.records import Project
from storage.project.reports import Ground, Report
from storage.project.sheets import PrintedSheet

_FRONTAGE_M = 3.0
"""Less of a side than this holds no dwelling."""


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


def ground_left(project: Project, key: str, sides: Collection[int], sheet: PrintedSheet | None) -> Ground:
    """Place the sides that are left as a sheet numbers them, or else as the unit's route does."""
    lines = sheet.outline if sheet and sheet.numbered else None
    if lines is None and not any(each.numbered for each in project.sheets_by_key.get(key, ())):
        lines = numbered_sides(project, _latest_visits(project, key))
    if lines is None:
        raise InputError(
            msg("Block {key} has no sheet that numbers its sides. Give the dwellings left.", key=key)
        )
    last = int(shapely.get_num_geometries(lines))
    if not all(1 <= side <= last for side in sides):
        raise InputError(msg("The sheet of block {key} has only the sides 1 to {last}.", key=key, last=last))
    return ground_of_sides(lines, sides)


def share_left_of(ground: Ground) -> float:
    return ground.left.length / (ground.left.length + (ground.walked.length if ground.walked else 0))


def sides_along(sides: Sequence[Side], *grounds: BaseGeometry) -> list[set[int]]:
    """Find for each ground the numbers of the sides that run along it, rather than along the others."""
    found: list[set[int]] = [set() for _ in grounds]
    for number, side in enumerate(sides, 1):
        nearest = Steps(side.line).nearest(grounds)
        lengths = np.bincount(nearest) * side.line.length / len(nearest)
        for index in np.flatnonzero(lengths >= min(_FRONTAGE_M, side.line.length / 2)):
            found[index].add(number)
    return found


def sides_on_sheet(project: Project, key: str) -> list[Side]:
    """List a unit's sides as its latest route numbers them. Empty if no route has the unit."""
    return sides_of_visits(project, _latest_visits(project, key))


def sides_left_on(project: Project, report: Report, route: Route) -> list[int]:
    """List the sides that one report leaves, as this route numbers them."""
    if report.ground is None:
        return list(report.sides_left)
    sides = sides_of_visits(project, [step for step in route.visits if step.block == report.unit])
    return sorted(sides_along(sides, *filter(None, (report.ground.left, report.ground.walked)))[0])


def sides_of_visits(project: Project, visits: Sequence[Step]) -> list[Side]:
    return [side for visit in visits for side in name_sides(project.town, visit, project.side_corrections)]


def share_of_sides(project: Project, key: str, sides: Collection[int]) -> float:
    """Measure some sides of a unit's latest sheet, as a share of its whole walk."""
    numbered = [each for each in project.sheets_by_key.get(key, ()) if each.numbered]
    return share_left_of(ground_left(project, key, sides, numbered[-1] if numbered else None))


def _latest_visits(project: Project, key: str) -> list[Step]:
    if key not in project.work:
        return []
    printed = [packet.route for packet in project.packets.values() if key in packet.places]
    routes = filter(None, (*reversed(printed), project.stored_route(project.work[key].assignment)))
    return next(filter(None, ([step for step in route.visits if step.block == key] for route in routes)), [])
