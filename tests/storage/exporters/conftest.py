from dataclasses import replace

import pytest
from shapely import LineString, MultiPolygon, box

from solver.route import Route, Step, StepKind
from solver.sides import Side
from solver.town import Block
from storage.exporters.records import Export, ExportedAssignment, ExportedBlock, ExportedRoute
from storage.project.records import Status
from storage.projection import Projection


def lap(key, west):
    ring = [(west, 100), (west + 100, 100), (west + 100, 0), (west, 0), (west, 100)]
    return Step(StepKind.LAP, LineString(ring), 400.0, key)


@pytest.fixture
def export():
    """A route from block 002 to 001 over open ground, a block that is done, and one that nobody has."""
    first, second = lap("012E3002", 0), lap("012E3001", 200)
    link = Step(StepKind.LINK, LineString([first.end, second.start]), 200.0, off_road=True)
    walk = ExportedRoute(
        route=Route((first, link, second), zigzag_links_m=250.0),
        dwellings=24.0,
        hours=4.25,
        sides={0: [Side(first.line, "Calle Niños Héroes", 300.0), Side(first.line, None, 100.0)]},
    )
    blocks = [
        ExportedBlock(Block("012E3001", box(200, 0, 300, 100), "012E3", None)),
        ExportedBlock(Block("012E3002", box(0, 0, 100, 100), "012E3", 12), Status.REVISIT, "Perro <b>bravo"),
        ExportedBlock(Block("012E3003", box(0, 200, 100, 300), "012E3", 0), Status.DONE),
    ]
    in_parts = MultiPolygon([box(400, 0, 500, 100) - box(440, 40, 460, 60), box(600, 0, 650, 50)])
    return Export(
        title="Peña & Río",
        projection=Projection(-102.3, 21.9),
        assignments=[ExportedAssignment(name="012E3", pollster="María Ñúñez", blocks=blocks, walk=walk)],
        unassigned=[ExportedBlock(Block("0100100010229001", in_parts, "0100100010229"))],
    )


@pytest.fixture
def with_pollster(export):
    return lambda name: replace(export, assignments=[replace(export.assignments[0], pollster=name)])


@pytest.fixture
def write(tmp_path):
    """Writes an export to a file with this suffix, and gives its path."""

    def write(writer, export, suffix):
        path = tmp_path / f"export{suffix}"
        with path.open("wb") as file:
            writer(export, file)
        return path

    return write
