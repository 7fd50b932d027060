"""Towns on a grid, of the shapes that trouble geometry."""

import numpy as np
import shapely
from hypothesis import strategies as st
from shapely import LineString, MultiPolygon, Point, Polygon, box

from solver.town import Barrier, BarrierKind, Block, Street, Town

SIDE, PITCH = 60, 72

# The blocks of one cell of the grid. A street of 12 m runs along its north and east sides.
PLAIN_CELLS = {
    "square": [box(0, 0, 60, 60)],
    "ell": [box(0, 0, 60, 60) - box(25, 25, 60, 60)],
    "horseshoe": [box(0, 0, 60, 60) - box(20, 15, 40, 60)],
    "round": [Point(30, 30).buffer(30, quad_segs=3)],
    "triangles that touch": [Polygon([(0, 0), (60, 0), (0, 60)]), Polygon([(60, 0), (60, 60), (0, 60)])],
    "fills the street": [box(0, 0, 72, 72)],
    "collinear and repeated vertices": [Polygon([(0, 0), (30, 0), (30, 0), (60, 0), (60, 60), (0, 60)])],
    "courtyard": [box(0, 0, 60, 60) - box(20, 20, 40, 40)],
    "two parts": [MultiPolygon([box(0, 0, 25, 60), box(35, 0, 60, 60)])],
    "sliver": [Polygon([(0, 0), (60, 0), (60, 0.3)])],
    "open ground": [],
}
CELLS = PLAIN_CELLS | {
    "overlap": [box(0, 0, 30.4, 60), box(29.6, 0, 60, 60)],
    "overlaps its neighbours": [box(-0.5, -0.5, 72.5, 72.5)],
    "one inside another": [box(0, 0, 60, 60), box(20, 20, 40, 40)],
    "one in a hole": [box(0, 0, 60, 60) - box(15, 15, 45, 45), box(20, 20, 40, 40)],
    "one inside two": [box(0, 0, 60, 60), box(10, 10, 50, 50), box(25, 25, 35, 35)],
    "inside, on the edge": [box(0, 0, 60, 60), box(0, 20, 20, 40)],
}


def grid_blocks(columns, rows):
    """Squares, with keys such as "2-0" for column 2 of the southern row."""
    return [
        Block(f"{column}-{row}", box(column * PITCH, row * PITCH, column * PITCH + SIDE, row * PITCH + SIDE))
        for column in range(columns)
        for row in range(rows)
    ]


def grid_streets(columns, rows):
    east, north = columns * PITCH - 6, rows * PITCH - 6
    return [Street(LineString([(x, -6), (x, north)])) for x in range(-6, east + 1, PITCH)] + [
        Street(LineString([(-6, y), (east, y)])) for y in range(-6, north + 1, PITCH)
    ]


@st.composite
def towns(draw, *, plain=False, largest=4):
    """A plain town has no overlap, no block inside another, no streets and no barriers."""
    columns, rows = draw(st.integers(2, largest)), draw(st.integers(1, largest))
    angle, skew = draw(st.sampled_from([0, 0.3, np.pi / 4, 2])), draw(st.sampled_from([0, 0.25]))
    cosine, sine, origin = np.cos(angle), np.sin(angle), draw(st.sampled_from([0, 250_000.3]))
    matrix = np.array([[1, 0], [skew, 1]]) @ np.array([[cosine, sine], [-sine, cosine]])

    def placed(shape, column=0, row=0):
        return shapely.transform(shape, lambda xy: (xy + np.array([column, row]) * PITCH) @ matrix + origin)

    cells = PLAIN_CELLS if plain else CELLS
    blocks = [Block("anchor", placed(box(0, 0, SIDE, SIDE), -1))]
    for column, row in np.ndindex(columns, rows):
        for index, shape in enumerate(cells[draw(st.sampled_from(sorted(cells)))]):
            blocks.append(Block(f"{column}-{row}-{index}", placed(shape, column, row)))
    if plain:
        return Town(blocks)

    streets = [Street(placed(each.shape)) for each in grid_streets(columns, rows) if draw(st.booleans())]
    barriers = []
    if draw(st.booleans()):
        river = LineString([(PITCH - 3, -150), (PITCH - 3, rows * PITCH + 150)])
        barriers.append(Barrier(placed(river), BarrierKind.RIVER))
    for _ in range(draw(st.integers(0, 2))):
        cell = draw(st.integers(0, columns - 1)), draw(st.integers(0, rows - 1))
        barriers.append(Barrier(placed(LineString([(33, 55), (33, 77)]), *cell), BarrierKind.CLOSURE))
    return Town(blocks, streets=streets if draw(st.booleans()) else (), barriers=barriers)
