"""Fills in, for a project of format 2, what that format only implied: its sheets and its reports' ground."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

import shapely
from shapely import LineString, Point
from shapely.geometry.base import BaseGeometry

from solver.route import Step, StepKind
from solver.town import Block, Unit
from storage.project.claims import digest, ground_near, progress_in
from storage.project.issuing import Issue, ground_of_sides, numbered_sides
from storage.project.lineage import source_key
from storage.project.outlines import outline_of, rings_of, together
from storage.project.packets import PrintedPacket, PrintedStop
from storage.project.records import Event, Pollster, Project, next_id
from storage.project.reports import Report, Reports
from storage.project.sheets import PrintedSheet, edition_of

_ON_OUTLINE_M = 0.01


def from_format_2(project: Project, history: Iterable[Event]) -> Project:
    """Give every printed sheet a record, with a folio that only later lists will bear."""
    project = _with_ids_used_once(project, history)
    editions = {_unknown_edition(name): name for name in project.former_keys - project.town.units.keys()}
    project = _with_sheets(replace(project, editions=editions))
    reports = Reports({id_: _bound(project, report) for id_, report in project.reports.items()})
    project = project.with_reports(reports, reports.by_unit)
    # What a sheet showed as done was not recorded. It is taken to be what is known now.
    packets = {number: _as_of_now(project, packet) for number, packet in project.packets.items()}
    solutions = {
        number: replace(solution, ground=ground_near(project, solution.route))
        for number, solution in project.solutions.items()
    }
    return replace(project, packets=packets, solutions=solutions)


def _with_ids_used_once(project: Project, history: Iterable[Event]) -> Project:
    """Format 2 gave the id of a pollster or an assignment that was removed to the next one added."""
    removed = {
        event.text.values["name"]
        for event in history
        if event.text and event.text.template == "Pollster removed: {name}"
    }
    packets = project.packets.values()
    highest = max([0, *project.pollsters, *(each.pollster or 0 for each in packets)])
    last = max([0, *project.assignments, *(each.assignment for each in packets)])
    gone: dict[tuple[int, str], int] = {}
    deleted: dict[int, int] = {}

    def with_own_ids(packet: PrintedPacket) -> PrintedPacket:
        if (number := packet.pollster) is not None:
            name, heir = packet.pollster_name, project.pollsters.get(number)
            if heir is None or (heir.name != name and name in removed):
                packet = replace(packet, pollster=gone.setdefault((number, name), highest + len(gone) + 1))
        if packet.assignment in project.assignments and packet.assignment not in project.printed:
            packet = replace(
                packet, assignment=deleted.setdefault(packet.assignment, last + len(deleted) + 1)
            )
        return packet

    return replace(
        project,
        packets={number: with_own_ids(packet) for number, packet in project.packets.items()},
        former_pollsters={number: Pollster(name) for (_, name), number in gone.items()},
        last_assignment=max(last + len(deleted), next_id(project.assignments) - 1),
    )


def _with_sheets(project: Project) -> Project:
    issue, packets, sheets, editions = Issue(project), {}, {}, dict(project.editions)
    last: dict[tuple[int, int], PrintedPacket] = {}
    for number, packet in project.packets.items():
        if packet.slips and (amended := last.get((packet.assignment, packet.version))):
            folios = {_look(stop): stop.folio for stop in amended.stops}
            stops = (replace(stop, folio=folios.get(_look(stop), "")) for stop in packet.stops)
            packet = replace(packet, stops=tuple(stops))
        packets[number] = last[packet.assignment, packet.version] = packet = issue.with_folios(packet)
        for stop in (stop for stop in packet.stops if stop.folio not in sheets):
            name, unit = _ground_of(project, stop)
            on_map = unit is not None and unit is project.town.units.get(name)
            edition = edition_of(unit) if unit and on_map else _unknown_edition(name)
            if not on_map and (name in project.town.units or project.knows(name)):
                editions[edition] = name
            sides = numbered_sides(project, _visits(unit, stop)) if unit else None
            outline = sides or (outline_of(unit) if unit else None)
            sheets[stop.folio] = PrintedSheet(
                stop.folio,
                stop.unit,
                edition,
                packet.pollster,
                packet.assignment,
                packet.at,
                outline,
                bool(sides),
            )
    return replace(project, packets=packets, sheets=sheets, editions=editions)


def _look(stop: PrintedStop) -> object:
    return stop.unit, stop.label, stop.starts, stop.facts, stop.around


def _unknown_edition(name: str) -> str:
    return digest("format 2", name)


def _ground_of(project: Project, stop: PrintedStop) -> tuple[str, Unit | None]:
    """Find the name that a stop's ground is filed under, and its unit as it was printed if that is kept."""
    key, start = stop.unit, Point(stop.starts[0])
    redrawn = (each for edit in project.map_edits.values() for each in edit.before if isinstance(each, Block))
    units: list[Unit] = [project.town.units[key]] if key in project.town.units else []
    for unit in units + [each for each in redrawn if each.key == key]:
        if isinstance(unit.shape, Point) or outline_of(unit).dwithin(start, _ON_OUTLINE_M):
            return key, unit
    outlines = {
        name: together(_outlines(project, name))
        for name in sorted({key, *project.former_keys})
        if source_key(name) == key
    }
    gaps = {name: outline.distance(start) for name, outline in outlines.items() if outline}
    return min(gaps, key=gaps.__getitem__, default=key), None


def _outlines(project: Project, name: str) -> list[BaseGeometry]:
    units = (project.town.units.get(key) for key in project.ledger.units_of(name))
    return [outline_of(unit) for unit in units if unit and not isinstance(unit.shape, Point)]


def _visits(unit: Unit, stop: PrintedStop) -> list[Step]:
    """Lay the laps out again from their start points, as only the last packet kept its steps."""
    if not isinstance(unit, Block):
        is_line = isinstance(unit.shape, LineString)
        return [Step(StepKind.STRETCH, unit.shape, unit.shape.length, unit.key)] if is_line else []
    laps = []
    for start in stop.starts:
        ring = list(min(rings_of(unit), key=Point(start).distance).coords)[:-1]
        first = int(shapely.distance(shapely.points(ring), Point(start)).argmin())
        line = LineString([*ring[first:], *ring[: first + 1]])
        laps.append(Step(StepKind.LAP, line, line.length, unit.key))
    return laps


def _bound(project: Project, report: Report) -> Report:
    """Place a report's sides on the ground, and give back to those who were removed what they did."""
    if not report.sides_left and (report.pollster is not None or not project.former_pollsters):
        return report
    sheet = _likeliest(project, report)
    if report.pollster is None and sheet and sheet.pollster in project.former_pollsters:
        report = replace(report, pollster=sheet.pollster)
    sides = (sheet.outline if sheet.numbered else None) if sheet else _unprinted_sides(project, report.unit)
    if report.sides_left and sides and max(report.sides_left) <= shapely.get_num_geometries(sides):
        ground = ground_of_sides(sides, report.sides_left)
        return replace(report, ground=ground, share_left=ground.left.length / sides.length)
    return report


def _likeliest(project: Project, report: Report) -> PrintedSheet | None:
    sheets: Sequence[PrintedSheet] = [
        sheet
        for sheet in project.sheets_by_key.get(source_key(report.unit), ())
        if project.key_of(sheet) == report.unit and sheet.at <= (report.entered or datetime.max)
    ]
    in_time = [sheet for sheet in sheets if sheet.at.date() <= report.day] or sheets[:1]
    return max(reversed(in_time), key=lambda sheet: sheet.pollster == report.pollster, default=None)


def _unprinted_sides(project: Project, key: str) -> BaseGeometry | None:
    route = project.stored_route(project.work[key].assignment) if key in project.work else None
    return numbered_sides(project, [each for each in route.visits if each.block == key]) if route else None


def _as_of_now(project: Project, packet: PrintedPacket) -> PrintedPacket:
    stops = (replace(stop, begun=tuple(sorted(progress_in(project, stop.unit)))) for stop in packet.stops)
    return replace(packet, stops=tuple(stops))
