"""Small towns, and packets for them."""

from datetime import date
from io import BytesIO

from shapely import LineString, Point, box

from app.operations.desk import Desk
from app.operations.routing.solving import solve
from printing.booklets import packet_booklet
from printing.job import Job, Packet
from printing.pages.document import write_pdf
from solver.progress import Progress
from solver.route import RouteRequest, SolveOptions, StartRule
from solver.solve import solve_route
from solver.town import Block, Street, Town
from solver.workload import expected_dwellings
from storage.readers import read_files
from tests.pdfs import Pdf
from tests.projects import grid_project

ROWS = "Calle Allende", "Avenida Juárez", "Calle Morelos", "Calle Zaragoza"
COLUMNS = "Calle Hidalgo", "Calle Iturbide", "Calle Guerrero", "Calle Aldama", "Calle Mina"
REAL_TOWNS = {
    "sombrerete": ("bench/sombrerete/blocks.geojson", "bench/sombrerete/streets.geojson"),
    "huautla": ("bench/huautla/blocks.geojson", "bench/huautla/streets.geojson"),
    "tetela": ("bench/tetela-del-volcan/blocks.geojson", "bench/tetela-del-volcan/streets.geojson"),
    "zapopan": ("towns/14_zapopan.zip", None),
    "cambridge": (
        "world/cambridge/DEMOGRAPHICS_Blocks2020.geojson",
        "world/cambridge/TRANS_Centerlines.geojson",
    ),
}


def grid_blocks(dwellings=12):
    """3 rows of 4 blocks of 90 m, with streets of 10 m. A001 is in the south-west, and A005 north of it."""
    corners = [(100 * column, 100 * row) for row in range(3) for column in range(4)]
    return [
        Block(f"A{number:03}", box(x + 5, y + 5, x + 95, y + 95), "A", dwellings)
        for number, (x, y) in enumerate(corners, 1)
    ]


def grid_streets(rows=ROWS):
    return [
        *(Street(LineString([(0, 100 * n), (400, 100 * n)]), name) for n, name in enumerate(rows)),
        *(Street(LineString([(100 * n, 0), (100 * n, 300)]), name) for n, name in enumerate(COLUMNS)),
    ]


def grid_town(*, named=True, dwellings=12, **layers):
    return Town(grid_blocks(dwellings), streets=grid_streets() if named else (), **layers)


def winding_lane_town():
    """The way from W to E goes round the north of H, a round hill. No street has a name."""
    hill = Point(0, 0).buffer(150).union(box(-150, -900, 150, 0))
    return Town([Block("W", box(-200, -40, -160, 0)), Block("H", hill), Block("E", box(160, -40, 200, 0))])


def real_town(data, name):
    blocks, streets = REAL_TOWNS[name]
    return read_files(data / blocks, streets=streets and data / streets).town()


def route_through(town, keys=None, *, rule=StartRule.CORNER, **fixed):
    request = RouteRequest(blocks=tuple(keys or town.by_key), **fixed)
    return solve_route(town, request, SolveOptions(start_rule=rule, effort=0.1))


def solved_desk(folder):
    desk = Desk.create(folder / "town.recorrido", grid_project())
    solve(desk)
    return desk


def keys_of(town, area):
    return [block.key for block in town.blocks if block.area == area]


def job_for(town, **options):
    return Job(town=town, dwellings=expected_dwellings(town.units.values()), day=date(2026, 3, 2), **options)


def bound(job, booklets):
    stream = BytesIO()
    write_pdf(stream, job, booklets, "Sheets", Progress())
    return stream.getvalue()


def packet_pdf(job, route, **details):
    packet = Packet(route=route, **{"assignment": "North", "version": 3, "pollster": "Ana Ruiz"} | details)
    return Pdf(bound(job, [packet_booklet(job, packet)]))
