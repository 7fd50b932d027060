"""Digests of what printed sheets claim. Paper is true while the project still gives the same ones.

They are stored, so a change to how one is made would put every printed packet out of date.
"""

import hashlib
import zlib
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from solver.memo import by_identity
from solver.route import Route, Step
from solver.town import Layer, Town
from solver.units import PointUnit
from storage.project.packets import PrintedPacket, PrintedStop
from storage.project.records import Project

TOUCH_M = 0.5
"""A step this near to a barrier counts as meeting it."""
NAMING_REACH_M = 25.0
"""How far from a step a street or a block may lie and still be named in its directions."""
_REACHES = {
    "blocks": NAMING_REACH_M,
    "streets": NAMING_REACH_M,
    "fronts": TOUCH_M,
    "barriers": TOUCH_M,
    "crossings": NAMING_REACH_M,
}


def packet_as_printed(
    project: Project, assignment: int, route: Route, version: int, at: datetime, dates: tuple[date, ...] = ()
) -> PrintedPacket:
    """The record of a whole packet that is made from this state of the project."""
    labels, ground = route.labels, ground_along(project.town, route)
    starts: dict[str | None, list[Any]] = {key: [] for key in labels}
    for visit in route.visits:
        starts[visit.block].append(visit.start)
    return PrintedPacket(
        assignment=assignment,
        assignment_name=project.assignments[assignment].name,
        pollster=project.assignments[assignment].pollster,
        pollster_name=project.pollster_name(assignment),
        version=version,
        at=at,
        stops=tuple(
            PrintedStop(key, label, tuple(starts[key]), facts_of(project, key), *ground[key])
            for key, label in labels.items()
        ),
        route=route,
        dates=dates,
        heading=heading_of(project, assignment),
        ground=ground_digest(project.town),
        steerings=frozenset([steering_of(project, assignment)]),
    )


def heading_of(project: Project, assignment: int) -> str:
    pollster, pace = project.pollster_of(assignment), project.pace_of(assignment)
    whose = (project.assignments[assignment].name, pollster and (pollster.name, pollster.code))
    speeds = [pace.walking_kmh, pace.minutes_per_dwelling, pace.hours_per_day]
    if project.settings.options.rides:
        speeds.append(pace.riding_kmh)
    return digest(whose, [float(speed) for speed in speeds])


def steering_of(project: Project, assignment: int) -> str:
    plan, options = project.assignments[assignment], project.settings.options
    ends = [point and [float(value) for value in point] for point in (plan.start, plan.end)]
    how = (options.method.value, options.start_rule.value, options.seed, float(options.effort), options.rides)
    return digest(ends, plan.first, plan.last, plan.hand_order, plan.fresh_starts, how)


def facts_of(project: Project, key: str) -> str:
    """An estimate of the dwellings is no fact, and neither is anything that the field reported."""
    unit, work = project.town.units[key], project.work.get(key)
    block = getattr(unit, "block", key)
    names = [
        (tuple(map(float, side.at)), side.name) for side in project.side_names.values() if side.block == block
    ]
    where = (unit.address, unit.locality) if isinstance(unit, PointUnit) else None
    shape = _checksum(unit.shape) if key in project.units else None
    return digest(unit.area, unit.dwellings, work and work.interviews, sorted(names, key=ascii), where, shape)


@by_identity(4)
def ground_digest(town: Town) -> str:
    return digest([int(_checksums(getattr(town, name)).sum()) for name in _REACHES])


@by_identity(512)
def ground_along(town: Town, route: Route) -> dict[str, tuple[str, str]]:
    """For each unit, the digests of what lies along its laps and along the way to it."""
    lines = np.array([_shape_of(step) for step in route.steps], dtype=object)
    sums = np.zeros(len(lines), dtype=np.int64)
    for name, reach in _REACHES.items():
        layer = getattr(town, name)
        if len(layer):
            steps, features = layer.tree.query(lines, predicate="dwithin", distance=reach)
            np.add.at(sums, steps, _checksums(layer)[features])
    totals = {key: [0, 0] for key in route.order}
    for key, step, total in zip(units_served(route.steps), route.steps, sums.tolist(), strict=True):
        totals[key][step.is_link] += total
    return {key: (f"{around:x}", f"{way:x}") for key, (around, way) in totals.items()}


def units_served(steps: Sequence[Step]) -> list[str]:
    """For each step, the unit that it visits or leads to. The way to an end point goes with the last."""
    unit = next(step.block for step in reversed(steps) if step.block is not None)
    return [unit := step.block or unit for step in reversed(steps)][::-1]


def digest(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]


def _shape_of(step: Step) -> Any:
    # GEOS finds nothing near a line of no length.
    return step.line if step.length_m else shapely.Point(step.start)


def _checksum(shape: Any) -> int:
    return zlib.crc32(shapely.to_wkb(shape, byte_order=1))


@by_identity(16)
def _checksums(layer: Layer[Any]) -> NDArray[np.int64]:
    """Of each feature's shape and name. They are added up, so that their order does not count."""
    names = (getattr(feature, "key", None) or getattr(feature, "name", None) or "" for feature in layer)
    shapes = shapely.to_wkb(layer.shapes, byte_order=1)
    sums = (zlib.crc32(shape + ascii(name).encode()) for shape, name in zip(shapes, names, strict=True))
    return np.fromiter(sums, np.int64, len(layer))
