"""From rows to records."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import shapely
from sqlalchemy import Connection, Table, select

from solver.arrays import XY
from solver.messages import Message
from solver.route import Method, Route, SolveOptions, StartRule, Step, StepKind
from solver.sides import SideName
from solver.town import Barrier, BarrierKind, Block, Front, Landmark, LandmarkKind, Street, Town
from solver.workload import Pace
from storage.project import tables
from storage.project.records import (
    Assignment,
    BlockWork,
    Cartography,
    Event,
    EventKind,
    Pollster,
    Printed,
    Project,
    Settings,
    Solution,
    Status,
    Stop,
)
from storage.projection import Projection


def load_revision(connection: Connection) -> str:
    return connection.execute(select(tables.project.c.revision)).scalar_one()


def load_project(connection: Connection) -> Project:
    (head,) = _rows(connection, tables.project)
    projection = Projection(head.longitude, head.latitude)
    return Project(
        cartography=Cartography(projection, _load_town(connection, projection), head.place, head.made_up),
        settings=_settings(head),
        pollsters={number: Pollster(*rest) for number, *rest in _rows(connection, tables.pollsters)},
        assignments={row.id: _assignment(row) for row in _rows(connection, tables.assignments)},
        work={
            key: BlockWork(assignment, Status(status), note, locked)
            for key, assignment, status, note, locked in _rows(connection, tables.work)
        },
        closures={
            row.id: Barrier(shape, BarrierKind.CLOSURE, row.name)
            for shape, row in _shaped_rows(connection, tables.closures)
        },
        side_names={
            row.id: SideName(row.block, _point(row.point), row.name)
            for row in _rows(connection, tables.side_names)
        },
        solutions=_load_solutions(connection),
        printed={number: Printed(*rest) for number, *rest in _rows(connection, tables.printed)},
    )


def load_events(connection: Connection, subject: str | None, limit: int | None) -> list[Event]:
    query = select(tables.history).order_by(tables.history.c.id.desc()).limit(limit)
    if subject is not None:
        query = query.where(tables.history.c.subject == subject)
    return [Event(at, EventKind(kind), *rest) for _, at, kind, *rest in connection.execute(query)]


def _rows(connection: Connection, table: Table) -> Sequence[Any]:
    return connection.execute(select(table).order_by(*table.primary_key)).all()


def _shaped_rows(connection: Connection, table: Table) -> Iterator[tuple[Any, Any]]:
    rows = _rows(connection, table)
    column = table.columns.keys().index("shape")
    return zip(shapely.from_wkb([row[column] for row in rows]), rows, strict=True)


def _load_town(connection: Connection, projection: Projection) -> Town:
    def rows(table: Table) -> Iterator[tuple[Any, Any]]:
        return _shaped_rows(connection, table)

    return Town(
        [Block(key, shape, area, dwellings) for shape, (key, _, area, dwellings) in rows(tables.blocks)],
        streets=[Street(shape, name) for shape, (_, _, name) in rows(tables.streets)],
        fronts=[Front(shape, block, name) for shape, (_, _, block, name) in rows(tables.fronts)],
        landmarks=[
            Landmark(shape, LandmarkKind(row.kind), row.name) for shape, row in rows(tables.landmarks)
        ],
        barriers=[Barrier(shape, BarrierKind(row.kind), row.name) for shape, row in rows(tables.barriers)],
        ground_scale=projection.ground_scale,
    )


def _load_solutions(connection: Connection) -> dict[int, Solution]:
    steps = defaultdict(list)
    for line, (assignment, _, _, kind, length_m, block, off_road) in _shaped_rows(connection, tables.steps):
        steps[assignment].append(Step(StepKind(kind), line, length_m, block, off_road))
    return {
        row.assignment: _solution(row, steps[row.assignment]) for row in _rows(connection, tables.solutions)
    }


def _solution(row: Any, steps: list[Step]) -> Solution:
    route = None
    if row.method is not None:
        route = Route(
            tuple(steps), Method(row.method), row.zigzag_links_m, row.proven_shortest, row.first_number
        )
    return Solution(
        fingerprint=row.fingerprint,
        closures=frozenset(row.closures),
        route=route,
        failure=row.failure and _message(row.failure),
        failed_block=row.failed_block,
        version=row.version,
        versions_issued=row.versions_issued,
    )


def _message(stored: dict[str, Any]) -> Message:
    values = {name: _message(v) if isinstance(v, dict) else v for name, v in stored["values"].items()}
    return Message(stored["template"], values, stored["plural_template"], stored["count"])


def _settings(row: Any) -> Settings:
    return Settings(
        options=SolveOptions(
            method=Method(row.method), start_rule=StartRule(row.start_rule), seed=row.seed, effort=row.effort
        ),
        pace=Pace(
            walking_kmh=row.walking_kmh,
            minutes_per_dwelling=row.minutes_per_dwelling,
            hours_per_day=row.hours_per_day,
        ),
        paper=row.paper,
        sheet_language=row.sheet_language,
    )


def _assignment(row: Any) -> Assignment:
    return Assignment(
        name=row.name,
        pollster=row.pollster,
        start=row.start_point and _point(row.start_point),
        end=row.end_point and _point(row.end_point),
        first=row.first_block,
        last=row.last_block,
        hand_order=tuple(row.hand_order),
        trail=tuple(Stop(block, (x, y)) for block, x, y in row.trail),
    )


def _point(stored: list[float]) -> XY:
    x, y = stored
    return x, y
