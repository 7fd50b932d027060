"""The tables of the project file, as the newest migration leaves them. See docs/project-file.md."""

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    DateTime,
    Float,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

metadata = MetaData()


def _refers_to(column: str) -> ForeignKey:
    # Checked at the commit, so that an edit may write its rows in any order.
    return ForeignKey(column, deferrable=True, initially="DEFERRED")


project = Table(
    "project",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("revision", Text, nullable=False),
    Column("longitude", Float, nullable=False),
    Column("latitude", Float, nullable=False),
    Column("place", Text, nullable=False),
    Column("made_up", Boolean, nullable=False),
    Column("method", Text, nullable=False),
    Column("start_rule", Text, nullable=False),
    Column("seed", Integer, nullable=False),
    Column("effort", Float, nullable=False),
    Column("walking_kmh", Float, nullable=False),
    Column("minutes_per_dwelling", Float, nullable=False),
    Column("hours_per_day", Float, nullable=False),
    Column("paper", Text, nullable=False),
    Column("sheet_language", Text),
)

blocks = Table(
    "blocks",
    metadata,
    Column("key", Text, primary_key=True),
    Column("shape", LargeBinary, nullable=False),
    Column("area", Text, nullable=False),
    Column("dwellings", Integer),
)

streets = Table(
    "streets",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("shape", LargeBinary, nullable=False),
    Column("name", Text),
)

fronts = Table(
    "fronts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("shape", LargeBinary, nullable=False),
    Column("block", Text, nullable=False),
    Column("name", Text),
)

landmarks = Table(
    "landmarks",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("shape", LargeBinary, nullable=False),
    Column("kind", Text, nullable=False),
    Column("name", Text),
)

barriers = Table(
    "barriers",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("shape", LargeBinary, nullable=False),
    Column("kind", Text, nullable=False),
    Column("name", Text),
)

closures = Table(
    "closures",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("shape", LargeBinary, nullable=False),
    Column("name", Text),
)

pollsters = Table(
    "pollsters",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("code", Text, nullable=False),
    Column("phone", Text, nullable=False),
    Column("share", Float, nullable=False),
    Column("out", Boolean, nullable=False),
)

assignments = Table(
    "assignments",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("pollster", Integer, _refers_to("pollsters.id")),
    Column("start_point", JSON(none_as_null=True)),
    Column("end_point", JSON(none_as_null=True)),
    Column("first_block", Text),
    Column("last_block", Text),
    Column("hand_order", JSON, nullable=False),
    Column("trail", JSON, nullable=False),
)

work = Table(
    "work",
    metadata,
    Column("block", Text, _refers_to("blocks.key"), primary_key=True),
    Column("assignment", Integer, _refers_to("assignments.id"), index=True),
    Column("status", Text, nullable=False),
    Column("note", Text, nullable=False),
    Column("locked", Boolean, nullable=False),
)

side_names = Table(
    "side_names",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("block", Text, nullable=False),
    Column("point", JSON, nullable=False),
    Column("name", Text),
)

solutions = Table(
    "solutions",
    metadata,
    Column("assignment", Integer, _refers_to("assignments.id"), primary_key=True),
    Column("fingerprint", Text, nullable=False),
    Column("closures", JSON, nullable=False),
    Column("version", Integer, nullable=False),
    Column("versions_issued", Integer, nullable=False),
    Column("method", Text),
    Column("zigzag_links_m", Float),
    Column("proven_shortest", Boolean),
    Column("first_number", Integer),
    Column("failure", JSON(none_as_null=True)),
    Column("failed_block", Text),
)

steps = Table(
    "steps",
    metadata,
    Column("assignment", Integer, _refers_to("solutions.assignment"), primary_key=True),
    Column("seq", Integer, primary_key=True),
    Column("shape", LargeBinary, nullable=False),
    Column("kind", Text, nullable=False),
    Column("length_m", Float, nullable=False),
    Column("block", Text),
    Column("off_road", Boolean, nullable=False),
)

printed = Table(
    "printed",
    metadata,
    Column("assignment", Integer, _refers_to("assignments.id"), primary_key=True),
    Column("version", Integer, nullable=False),
    Column("at", DateTime, nullable=False),
    Column("blocks", Integer, nullable=False),
    Column("assignment_name", Text, nullable=False),
    Column("pollster_name", Text, nullable=False),
)

history = Table(
    "history",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("at", DateTime, nullable=False),
    Column("kind", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("before", Text, nullable=False),
    Column("after", Text, nullable=False),
    Column("note", Text, nullable=False),
)
