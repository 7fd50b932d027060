"""Format 2: units, packets as printed, dated reports, teams, a calendar and corrections of the map.

This changes the tables. `storage.project.upgrade` then fills the new ones from what format 1 knew.
"""

from typing import Any

from alembic import op
from sqlalchemy import JSON, Boolean, Column, Date, DateTime, Float, ForeignKey, Integer, LargeBinary, Text

revision = "2"
down_revision = "1"


def upgrade() -> None:
    _create_ground()
    _create_packets()
    _create_reports()
    _free_work_from_blocks()
    _add("project", identity=(Text, ""), credits=(JSON, "[]"), rides=(Boolean, "0"), riding_kmh=(Float, "30"))
    _add("project", calendar=(JSON, None))
    _add("pollsters", team=(Text, ""), supervisor=(Text, ""), supervises=(Boolean, "0"))
    _add("pollsters", hours_per_day=(Float, None))
    _add("assignments", fresh_starts=(Integer, "0"))
    _add("solutions", stop_labels=(JSON, None), waste_m=(Float, "0"))
    _add("steps", ride=(Boolean, "0"))
    _add("history", text=(JSON, None))
    _add("printed", packet=(Integer, None))


def _add(table: str, **columns: tuple[Any, str | None]) -> None:
    """Each column has a type and a value for the rows that exist. With no value it may be null."""
    for name, (kind, value) in columns.items():
        op.add_column(table, Column(name, kind, nullable=value is None, server_default=value))


def _columns(kind: Any, *names: str, nullable: bool = False) -> list[Column[Any]]:
    return [Column(name, kind, nullable=nullable) for name in names]


def _key(name: str = "id", kind: Any = Integer) -> Column[Any]:
    return Column(name, kind, primary_key=True)


def _link(target: str) -> ForeignKey:
    return ForeignKey(target, deferrable=True, initially="DEFERRED")


def _create_ground() -> None:
    for name in ("crossings", "roads", "added_crossings"):
        op.create_table(name, _key(), *_columns(LargeBinary, "shape"), Column("name", Text))
    op.create_table(
        "barriers_off", _key(), *_columns(LargeBinary, "shape"), *_columns(Text, "kind"), Column("name", Text)
    )
    op.create_table(
        "addresses",
        _key(),
        *_columns(LargeBinary, "shape"),
        *_columns(Text, "block"),
        *_columns(Integer, "dwellings"),
    )
    op.create_table(
        "map_edits",
        _key(),
        *_columns(Text, "kind"),
        *_columns(DateTime, "at"),
        *_columns(JSON, "before", "after"),
        *_columns(Text, "note"),
    )
    op.create_table(
        "units",
        _key("key", Text),
        *_columns(LargeBinary, "shape"),
        Column("block", Text),
        *_columns(Text, "area"),
        Column("dwellings", Integer),
        *_columns(Text, "address", "locality", nullable=True),
    )
    op.create_table("lineage", _key("key", Text), *_columns(JSON, "sources"))


def _create_packets() -> None:
    op.create_table(
        "packets",
        _key(),
        *_columns(Integer, "assignment", "version", "slips"),
        Column("pollster", Integer),
        *_columns(Text, "assignment_name", "pollster_name", "heading", "ground"),
        *_columns(DateTime, "at"),
        *_columns(JSON, "stops", "dates", "steerings"),
        *_columns(Boolean, "collected"),
        Column("method", Text),
        Column("zigzag_links_m", Float),
        Column("proven_shortest", Boolean),
        Column("first_number", Integer),
        Column("stop_labels", JSON),
    )
    op.create_table(
        "packet_steps",
        Column("packet", Integer, _link("packets.id"), primary_key=True),
        _key("seq"),
        *_columns(LargeBinary, "shape"),
        *_columns(Text, "kind"),
        *_columns(Float, "length_m"),
        Column("block", Text),
        *_columns(Boolean, "off_road", "ride"),
    )


def _create_reports() -> None:
    op.create_table(
        "reports",
        _key("id", Text),
        *_columns(Text, "unit", "status"),
        *_columns(Date, "day"),
        *_columns(Integer, "found", "left", "pollster", nullable=True),
        *_columns(JSON, "sides_left"),
        *_columns(Text, "note", "implied_by", nullable=True),
        Column("share_left", Float),
        Column("entered", DateTime),
        *_columns(Integer, "reversals"),
    )


def _free_work_from_blocks() -> None:
    """A row of `work` may now be a stretch or a point. SQLite drops a foreign key only with its table."""
    op.drop_index("ix_work_assignment")
    op.rename_table("work", "old_work")
    op.create_table(
        "work",
        _key("block", Text),
        Column("assignment", Integer, _link("assignments.id")),
        *_columns(Text, "status", "note"),
        *_columns(Boolean, "locked"),
        Column("interviews", Integer),
    )
    op.execute("INSERT INTO work SELECT block, assignment, status, note, locked, NULL FROM old_work")
    op.drop_table("old_work")
    op.create_index("ix_work_assignment", "work", ["assignment"])
