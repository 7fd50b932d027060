"""The ground of a unit's parts: how an edit cuts it, and which of it is done."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

from shapely.geometry.base import BaseGeometry

from solver.arrays import Ints
from solver.town import Unit
from storage.project.lineage import LEAST_DWELLINGS, Part
from storage.project.outlines import Steps
from storage.project.outlines import outline_of as outline_of
from storage.project.outlines import together as together
from storage.project.records import Project, Status


def cut_parts(
    project: Project, source: str, heirs: Mapping[str, tuple[Unit | None, float]]
) -> Iterator[tuple[str, Part]]:
    """The parts that each heir takes from a unit. `heirs` have their new unit and their share of its work."""
    parts = parts_of(project, source)
    shapes = {heir: unit.shape for heir, (unit, _) in heirs.items() if unit is not None}
    served = set()
    for part in parts if len(shapes) == len(heirs) > 1 else ():
        for index, piece in pieces_of(part, lambda steps: steps.nearest(list(shapes.values()))).items():
            served.add(heir := list(shapes)[index])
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
    states = project.ledger.states_of(key)
    return together(state.part.outline for state in states if state.status is Status.DONE)


def parts_of(project: Project, key: str) -> list[Part]:
    """List a unit's parts with their dwellings and their outlines of today."""
    stored = project.ledger.parts.get(key) or (Part((key,), 1.0),)
    scale = max(project.dwellings[key], LEAST_DWELLINGS) / sum(part.dwellings for part in stored)
    whole = outline_of(project.town.units[key])
    return [replace(each, dwellings=each.dwellings * scale, outline=each.outline or whole) for each in stored]


def pieces_of(part: Part, sort: Callable[[Steps], Ints]) -> dict[int, Part]:
    """Cut a part by the labels that `sort` gives to the steps of its outline."""
    steps = Steps(part.outline)
    return {
        label: replace(part, dwellings=part.dwellings * share, outline=outline)
        for label, (share, outline) in steps.pieces(sort(steps)).items()
    }
