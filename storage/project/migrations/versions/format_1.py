"""Format 1: the first tables."""

from typing import Any

from alembic.op import create_index, create_table
from sqlalchemy import JSON, Boolean, Column, DateTime, Float, ForeignKey, Integer, LargeBinary, Text

revision = "1"
down_revision = None


def upgrade() -> None:
    _create_cartography()
    _create_desk()
    _create_routes()


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind) for name in names]


def _id() -> Column[int]:
    return Column("id", Integer, primary_key=True)


def _reference(name: str, kind: Any, target: str, *, primary_key: bool = False) -> Column[Any]:
    link = ForeignKey(target, deferrable=True, initially="DEFERRED")
    return Column(name, kind, link, primary_key=primary_key)


def _create_layer(name: str, *required: str) -> None:
    create_table(
        name, _id(), *_required(LargeBinary, "shape"), *_required(Text, *required), *_optional(Text, "name")
    )


def _create_cartography() -> None:
    create_table(
        "blocks",
        Column("key", Text, primary_key=True),
        *_required(LargeBinary, "shape"),
        *_required(Text, "area"),
        *_optional(Integer, "dwellings"),
    )
    _create_layer("streets")
    _create_layer("fronts", "block")
    _create_layer("landmarks", "kind")
    _create_layer("barriers", "kind")
    _create_layer("closures")


def _create_desk() -> None:
    create_table(
        "project",
        _id(),
        *_required(Text, "revision"),
        *_required(Float, "longitude", "latitude"),
        *_required(Text, "place"),
        *_required(Boolean, "made_up"),
        *_required(Text, "method", "start_rule"),
        *_required(Integer, "seed"),
        *_required(Float, "effort", "walking_kmh", "minutes_per_dwelling", "hours_per_day"),
        *_required(Text, "paper"),
        *_optional(Text, "sheet_language"),
    )
    create_table(
        "pollsters",
        _id(),
        *_required(Text, "name", "code", "phone"),
        *_required(Float, "share"),
        *_required(Boolean, "out"),
    )
    create_table(
        "assignments",
        _id(),
        *_required(Text, "name"),
        _reference("pollster", Integer, "pollsters.id"),
        *_optional(JSON, "start_point", "end_point"),
        *_optional(Text, "first_block", "last_block"),
        *_required(JSON, "hand_order", "trail"),
    )
    create_table(
        "work",
        _reference("block", Text, "blocks.key", primary_key=True),
        _reference("assignment", Integer, "assignments.id"),
        *_required(Text, "status", "note"),
        *_required(Boolean, "locked"),
    )
    create_index("ix_work_assignment", "work", ["assignment"])
    create_table(
        "side_names", _id(), *_required(Text, "block"), *_required(JSON, "point"), *_optional(Text, "name")
    )
    create_table(
        "history",
        _id(),
        *_required(DateTime, "at"),
        *_required(Text, "kind", "subject", "before", "after", "note"),
    )


def _create_routes() -> None:
    create_table(
        "solutions",
        _reference("assignment", Integer, "assignments.id", primary_key=True),
        *_required(Text, "fingerprint"),
        *_required(JSON, "closures"),
        *_required(Integer, "version", "versions_issued"),
        *_optional(Text, "method"),
        *_optional(Float, "zigzag_links_m"),
        *_optional(Boolean, "proven_shortest"),
        *_optional(Integer, "first_number"),
        *_optional(JSON, "failure"),
        *_optional(Text, "failed_block"),
    )
    create_table(
        "steps",
        _reference("assignment", Integer, "solutions.assignment", primary_key=True),
        Column("seq", Integer, primary_key=True),
        *_required(LargeBinary, "shape"),
        *_required(Text, "kind"),
        *_required(Float, "length_m"),
        *_optional(Text, "block"),
        *_required(Boolean, "off_road"),
    )
    create_table(
        "printed",
        _reference("assignment", Integer, "assignments.id", primary_key=True),
        *_required(Integer, "version"),
        *_required(DateTime, "at"),
        *_required(Integer, "blocks"),
        *_required(Text, "assignment_name", "pollster_name"),
    )
