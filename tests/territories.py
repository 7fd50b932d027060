"""Grid towns to share out, and a judge of territories that owes nothing to the code under test."""

import networkx as nx
import shapely

from solver.sharing import Fieldwork
from solver.town import Block, Town
from solver.workload import Pace, expected_dwellings


def key_at(column, row):
    return f"{column:02}-{row:02}"


def grid_blocks(columns, rows, dwellings=lambda column, row: 30, *, first_column=0):
    """Blocks of 80 m with streets of 20 m, whose axes lie at 90 m, 190 m and so on."""
    return [
        Block(key_at(x, y), shapely.box(100 * x, 100 * y, 100 * x + 80, 100 * y + 80), "", dwellings(x, y))
        for x in range(first_column, first_column + columns)
        for y in range(rows)
    ]


def fieldwork(blocks, **layers):
    return Fieldwork(Town(blocks, **layers), expected_dwellings(blocks), Pace())


def pieces(town, keys, reach_m=21):
    """The sets of blocks that hang together by gaps within reach. On a grid, a crossroads joins nothing."""
    keys = list(keys)
    shapes = [town.units[key].shape for key in keys]
    graph = nx.Graph(shapely.STRtree(shapes).query(shapes, "dwithin", reach_m).T.tolist() if keys else [])
    return [{keys[node] for node in piece} for piece in nx.connected_components(graph)]
