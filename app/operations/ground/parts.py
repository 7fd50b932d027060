"""The ground of a unit's parts: how an edit cuts it, and which of it is done."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from app.operations.field.sides_left import sides_on_sheet
from app.operations.ground.stretch_cuts import rings_of
from solver.town import Block, Unit
from storage.project.lineage import LEAST_DWELLINGS, Part, sides_told
from storage.project.records import Project, Status
from storage.project.reports import Report

_STEP_M = 1.0
_SLIVER_M = 2 * _STEP_M
"""A piece this short comes of cutting by steps, and holds no dwelling."""


def cut_parts(
    project: Project, source: str, heirs: Mapping[str, tuple[Unit | None, float]]
) -> Iterator[tuple[str, Part]]:
    """The parts that each heir takes from a unit. `heirs` have their new unit and their share of its work."""
    parts = _parts_of(project, source)
    shapes = {heir: unit.shape for heir, (unit, _) in heirs.items() if unit is not None}
    served = set()
    for part in parts if len(shapes) == len(heirs) > 1 else ():
        for heir, piece in zip(shapes, _cut(part, list(shapes.values())), strict=True):
            if piece is not None:
                served.add(heir)
                # The share knows where the addresses are, but not in which part.
                dwellings = max(part.dwellings * heirs[heir][1], LEAST_DWELLINGS)
                yield heir, replace(piece, dwellings=dwellings) if len(parts) == 1 else piece
    for heir, (_, share) in heirs.items():
        for part in parts if heir not in served else ():
            yield heir, replace(part, dwellings=max(part.dwellings * share, LEAST_DWELLINGS))


def settled(parts: Iterable[Part]) -> tuple[Part, ...]:
    """Those with the same past are one. An only part follows its unit's outline, should that be redrawn."""
    alike = defaultdict(list)
    for part in parts:
        alike[part.keys, part.walked, part.unwalked].append(part)
    return tuple(
        replace(
            own[0],
            dwellings=sum(part.dwellings for part in own),
            outline=together(part.outline for part in own) if len(alike) > 1 else None,
        )
        for own in alike.values()
    )


def ground_done(project: Project, key: str) -> BaseGeometry | None:
    """The sides of a unit that the field has finished, if the reports say which those are."""
    report = project.report_on(key)
    if report and report.status is Status.DONE:
        return outline_of(project.town.units[key])
    if sides := _sides_by_report(project, report):
        return sides[0]
    states = project.inheritance.states_of(key)
    return together(state.part.outline for state in states if state.status is Status.DONE)


def outline_of(unit: Unit) -> BaseGeometry:
    return shapely.multilinestrings(rings_of(unit)) if isinstance(unit, Block) else unit.shape


def together(outlines: Iterable[BaseGeometry | None]) -> BaseGeometry | None:
    lines = shapely.get_parts(np.array([each for each in outlines if each is not None], dtype=object))
    return shapely.multilinestrings(lines) if len(lines) else None


def _parts_of(project: Project, key: str) -> list[Part]:
    """With their dwellings and outlines of today, and cut where the unit's sheet says the work stopped."""
    stored = project.inheritance.parts.get(key) or (Part((key,), 1.0),)
    scale = max(project.dwellings[key], LEAST_DWELLINGS) / sum(part.dwellings for part in stored)
    whole = outline_of(project.town.units[key])
    parts = [
        replace(each, dwellings=each.dwellings * scale, outline=each.outline or whole) for each in stored
    ]
    report = project.report_on(key)
    if report is None or not (sides := _sides_by_report(project, report)):
        return parts
    told, pieces = sides_told(report), []
    for part in parts:
        behind, ahead = _cut(part, sides)
        pieces += [replace(behind, walked=(*part.walked, told))] if behind else []
        pieces += [replace(ahead, unwalked=(*part.unwalked, told))] if ahead else []
    return pieces


def _sides_by_report(project: Project, report: Report | None) -> list[BaseGeometry]:
    """Those done and those left, or nothing unless there are both."""
    if report is None or not report.sides_left:
        return []
    sides = list(enumerate(sides_on_sheet(project, report.unit), 1))
    done = together(side.line for number, side in sides if number not in report.sides_left)
    left = together(side.line for number, side in sides if number in report.sides_left)
    return [done, left] if done and left else []


def _cut(part: Part, shapes: Sequence[BaseGeometry]) -> list[Part | None]:
    """For each shape, the piece that lies nearest to it."""
    assert part.outline is not None
    lines = map(shapely.get_coordinates, shapely.get_parts(shapely.segmentize(part.outline, _STEP_M)))
    ends = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    steps = np.asarray(shapely.linestrings(ends))
    homes = shapely.distance(np.asarray(shapely.points(ends.mean(axis=1)))[:, None], shapes).argmin(axis=1)
    lengths = np.bincount(homes, shapely.length(steps), len(shapes))
    lengths[lengths < min(_SLIVER_M, lengths.max())] = 0
    return [
        replace(
            part,
            dwellings=float(part.dwellings * length / lengths.sum()),
            outline=shapely.line_merge(shapely.multilinestrings(steps[homes == index])).simplify(1e-6),
        )
        if length
        else None
        for index, length in enumerate(lengths)
    ]
