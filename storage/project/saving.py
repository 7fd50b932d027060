"""From records to rows."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any, TypeVar

import shapely
from sqlalchemy import Connection, Table, bindparam

from solver.messages import Message
from solver.town import Feature, Town
from storage.project import tables
from storage.project.change import Change, changed_keys
from storage.project.records import Assignment, BlockWork, Event, Project, Solution

K = TypeVar("K")
V = TypeVar("V")
Row = dict[str, Any]

ROWS_AT_ONCE = 5000


def save_change(connection: Connection, change: Change, revision: str) -> None:
    """Writes only what differs."""
    after = change.after

    def save(table: Table, keys: Collection[K], records: Mapping[K, V], to_row: Callable[[V], Row]) -> None:
        name = table.primary_key.columns[0].name
        _delete(connection, table, keys)
        _insert(connection, table, ({name: key, **to_row(records[key])} for key in records if key in keys))

    _delete(connection, tables.project, [1])
    _insert(connection, tables.project, [_project_row(after, revision)])
    if change.cartography:
        _save_town(connection, change.before.cartography.town, after.cartography.town)
    save(tables.pollsters, change.pollsters, after.pollsters, asdict)
    save(tables.assignments, change.assignments, after.assignments, _assignment_row)
    save(tables.work, change.work, after.work, _work_row)
    save(tables.closures, change.closures, after.closures, lambda c: {"shape": c.shape.wkb, "name": c.name})
    save(
        tables.side_names,
        change.side_names,
        after.side_names,
        lambda side: {"block": side.block, "point": side.at, "name": side.name},
    )
    save(tables.solutions, change.solutions, after.solutions, _solution_row)
    save(tables.printed, change.printed, after.printed, asdict)
    _save_steps(connection, change)


def save_events(connection: Connection, events: Iterable[Event]) -> None:
    _insert(connection, tables.history, (_fields(event, Event.__slots__) for event in events))


def _delete(connection: Connection, table: Table, keys: Collection[object]) -> None:
    if keys:
        statement = table.delete().where(table.primary_key.columns[0] == bindparam("doomed"))
        connection.execute(statement, [{"doomed": key} for key in keys])


def _insert(connection: Connection, table: Table, rows: Iterable[Row]) -> None:
    rows = iter(rows)
    while batch := list(islice(rows, ROWS_AT_ONCE)):
        connection.execute(table.insert(), batch)


def _fields(record: object, names: Iterable[str]) -> Row:
    return {name: getattr(record, name) for name in names}


def _insert_features(connection: Connection, table: Table, features: Sequence[Feature]) -> None:
    """Each column but the id is the feature's field of the same name."""
    names = [column.name for column in table.columns if column.name not in ("id", "shape")]
    shapes = shapely.to_wkb([feature.shape for feature in features])
    rows = (
        {"shape": shape, **_fields(feature, names)} for feature, shape in zip(features, shapes, strict=True)
    )
    _insert(connection, table, rows)


def _save_town(connection: Connection, before: Town, after: Town) -> None:
    keys = changed_keys(before.by_key, after.by_key)
    _delete(connection, tables.blocks, keys & before.by_key.keys())
    _insert_features(connection, tables.blocks, [block for block in after.blocks if block.key in keys])
    for table in (tables.streets, tables.fronts, tables.landmarks, tables.barriers):
        layer = getattr(after, table.name)
        if layer.features is not getattr(before, table.name).features:
            connection.execute(table.delete())
            _insert_features(connection, table, layer.features)


def _save_steps(connection: Connection, change: Change) -> None:
    for assignment in sorted(change.solutions):
        former, route = change.before.stored_route(assignment), change.after.stored_route(assignment)
        if former is route:
            continue
        _delete(connection, tables.steps, [assignment])
        if route is not None:
            shapes = shapely.to_wkb([step.line for step in route.steps])
            rows = (
                {"assignment": assignment, "seq": seq, "shape": shapes[seq]}
                | _fields(step, ("kind", "length_m", "block", "off_road"))
                for seq, step in enumerate(route.steps)
            )
            _insert(connection, tables.steps, rows)


def _project_row(project: Project, revision: str) -> Row:
    return {
        "id": 1,
        "revision": revision,
        **asdict(project.projection),
        **_fields(project.cartography, ("place", "made_up")),
        **asdict(project.settings.options),
        **asdict(project.settings.pace),
        **_fields(project.settings, ("paper", "sheet_language")),
    }


def _work_row(work: BlockWork) -> Row:
    return _fields(work, BlockWork.__slots__)


def _assignment_row(assignment: Assignment) -> Row:
    return {
        **_fields(assignment, ("name", "pollster", "hand_order")),
        "start_point": assignment.start,
        "end_point": assignment.end,
        "first_block": assignment.first,
        "last_block": assignment.last,
        "trail": [[stop.block, *stop.point] for stop in assignment.trail],
    }


def _solution_row(solution: Solution) -> Row:
    of_route = ("method", "zigzag_links_m", "proven_shortest", "first_number")
    return {
        **_fields(solution, ("fingerprint", "version", "versions_issued", "failed_block")),
        **(_fields(solution.route, of_route) if solution.route else dict.fromkeys(of_route)),
        "closures": sorted(solution.closures),
        "failure": _as_json(solution.failure),
    }


def _as_json(value: object) -> object:
    """A message is stored untranslated, to be shown in the language of whoever opens the file."""
    if isinstance(value, Message):
        values = {name: _as_json(inner) for name, inner in value.values.items()}
        return _fields(value, ("template", "plural_template", "count")) | {"values": values}
    return value if isinstance(value, str | int | float | None) else str(value)
