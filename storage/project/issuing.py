"""Giving folios to the sheets of a printing, and noting the ground that each stands for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

import shapely
from shapely.geometry.base import BaseGeometry

from solver.route import Step
from solver.sides import name_sides
from storage.project.outlines import outline_of, together
from storage.project.packets import PrintedPacket, PrintedStop
from storage.project.records import Project
from storage.project.reports import Ground
from storage.project.sheets import PrintedSheet, edition_of, folio_for


class Issue:
    """The folios of one printing. None is that of another sheet of it, of the project, or a unit's key."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._owners: dict[str, tuple[str, int | None]] = {}

    def with_folios(self, packet: PrintedPacket) -> PrintedPacket:
        """Number the stops that have no folio yet. The same sheet, printed again, gets the same one."""
        paper = (packet.assignment, packet.version, packet.slips)

        def numbered(stop: PrintedStop) -> PrintedStop:
            says = (stop.label, stop.starts, stop.facts, stop.around, stop.begun)
            return replace(stop, folio=self.folio(stop.unit, packet.pollster, *paper, *says))

        return replace(packet, stops=tuple(stop if stop.folio else numbered(stop) for stop in packet.stops))

    def folio(self, key: str, pollster: int | None, *contents: object) -> str:
        def is_free(folio: str) -> bool:
            sheet = self._project.sheets.get(folio)
            owner = (sheet.unit, sheet.pollster) if sheet else self._owners.get(folio)
            is_taken = folio in self._project.town.units or self._project.round_of(folio)
            return owner in (None, (key, pollster)) and not is_taken

        folio = folio_for((self._project.identity, key, pollster, *contents), is_free)
        self._owners[folio] = key, pollster
        return folio


def sheets_of(project: Project, packet: PrintedPacket) -> dict[str, PrintedSheet]:
    """Record the sheets of a packet that the project does not have yet, by folio."""
    visits: dict[str | None, list[Step]] = {}
    for visit in packet.route.visits if packet.route else ():
        visits.setdefault(visit.block, []).append(visit)
    return {
        stop.folio: sheet_for(
            project,
            stop.folio,
            stop.unit,
            packet.pollster,
            packet.assignment,
            packet.at,
            visits.get(stop.unit, ()),
        )
        for stop in packet.stops
        if stop.folio not in project.sheets and stop.unit in project.town.units
    }


def sheet_for(
    project: Project,
    folio: str,
    key: str,
    pollster: int | None,
    assignment: int | None,
    at: datetime,
    visits: Sequence[Step] = (),
) -> PrintedSheet:
    """Record a sheet whose sides are numbered along these visits. With none, it is a row of a list."""
    unit, sides = project.town.units[key], numbered_sides(project, visits)
    outline = outline_of(unit) if sides is None else sides
    return PrintedSheet(folio, key, edition_of(unit), pollster, assignment, at, outline, sides is not None)


def numbered_sides(project: Project, visits: Sequence[Step]) -> BaseGeometry | None:
    """Return the sides as one line each, in the order in which a sheet numbers them."""
    sides = [side for visit in visits for side in name_sides(project.town, visit, project.side_corrections)]
    return shapely.multilinestrings([side.line for side in sides]) if sides else None


def ground_of_sides(sides: BaseGeometry, left: Collection[int]) -> Ground:
    """Turn the numbers of the sides that are left, each of which must exist, into ground."""
    lines: Mapping[int, BaseGeometry] = dict(enumerate(shapely.get_parts(sides), 1))
    walked = together(line for number, line in lines.items() if number not in left)
    return Ground(together(lines[number] for number in sorted(left)), walked)
