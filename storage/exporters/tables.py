"""The three tables that the formats share: the summary, the blocks and the steps."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.arrays import Shapes
from solver.messages import Message, msg
from solver.route import StepKind
from solver.sides import Side
from storage.exporters.records import Export, ExportedAssignment
from storage.projection import Projection

DEGREE_DECIMALS = 8
"""About a millimetre."""

Cell = str | int | float | bool | date | None


@dataclass(frozen=True, slots=True)
class Column:
    field: str
    """Its name for programs."""
    heading: Message
    """Its name for people."""
    kind: type[str | int | float | bool | date]


@dataclass(frozen=True, slots=True)
class Table:
    name: str
    title: Message
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    shapes: Sequence[BaseGeometry] = ()
    """One for each row, in metres, unless the table has none."""

    @property
    def fields(self) -> list[str]:
        return [column.field for column in self.columns]


ROUTE = Column("route", msg("Assignment"), str)
POLLSTER = Column("pollster", msg("Pollster"), str)
BLOCK = Column("block", msg("Block key"), str)

STEP_NAMES = {StepKind.LAP: msg("Lap"), StepKind.LINK: msg("Link"), StepKind.ACCESS: msg("Access")}


def summary_table(export: Export) -> Table:
    columns = [
        ROUTE,
        POLLSTER,
        Column("blocks", msg("Blocks"), int),
        Column("dwellings", msg("Dwellings"), float),
        Column("laps_m", msg("Laps (m)"), float),
        Column("links_m", msg("Links (m)"), float),
        Column("zigzag_links_m", msg("Links by zigzag (m)"), float),
        Column("hours", msg("Hours"), float),
    ]
    rows: list[Sequence[Cell]] = [
        (
            assignment.name,
            assignment.pollster,
            len(walk.route.order),
            # A median can leave half a dwelling, and the hours count it.
            int(walk.dwellings) if walk.dwellings % 1 == 0 else walk.dwellings,
            round(walk.route.laps_m, 2),
            round(walk.route.links_m, 2),
            round(walk.route.zigzag_links_m, 2),
            round(walk.hours, 3),
        )
        for assignment, walk in export.walks()
    ]
    return Table("summary", msg("Summary"), columns, rows)


def block_table(export: Export) -> Table:
    """Who has each block, in walking order. The unassigned blocks come last."""
    columns = [
        BLOCK,
        Column("area", msg("Area"), str),
        ROUTE,
        POLLSTER,
        Column("order", msg("Order"), int),
        Column("status", msg("Status"), str),
        Column("dwellings", msg("Dwellings"), int),
        Column("note", msg("Note"), str),
    ]
    rows: list[Sequence[Cell]] = []
    shapes = []
    for assignment in (*export.assignments, ExportedAssignment(name="", blocks=export.unassigned)):
        who = (assignment.name or None, assignment.pollster)
        for place, item in assignment.in_walking_order():
            block = item.block
            rows.append((block.key, block.area, *who, place, item.status, block.dwellings, item.note or None))
            shapes.append(block.shape)
    return Table("blocks", msg("Blocks"), columns, rows, shapes)


def step_table(export: Export) -> Table:
    columns = [
        ROUTE,
        POLLSTER,
        Column("seq", msg("Step"), int),
        Column("kind", msg("Kind"), str),
        BLOCK,
        Column("length_m", msg("Length (m)"), float),
        Column("off_road", msg("Over open ground"), bool),
        Column("streets", msg("Streets"), str),
    ]
    rows: list[Sequence[Cell]] = []
    shapes = []
    for assignment, walk in export.walks():
        for seq, step, sides in walk.numbered_steps():
            facts = (seq, step.kind, step.block, round(step.length_m, 2), step.off_road, street_list(sides))
            rows.append((assignment.name, assignment.pollster, *facts))
            shapes.append(step.line)
    return Table("routes", msg("Routes"), columns, rows, shapes)


def street_list(sides: Sequence[Side]) -> str | None:
    return ", ".join(dict.fromkeys(side.street for side in sides if side.street)) or None


def in_degrees(shapes: Sequence[BaseGeometry], projection: Projection) -> Shapes:
    """Rounded, and with outer rings anticlockwise, as GeoJSON, GeoPackage and KML all ask."""
    degrees = projection.to_degrees(shapely.orient_polygons(np.array(shapes, dtype=object)))
    return shapely.transform(degrees, lambda points: points.round(DEGREE_DECIMALS))
