"""INEGI's field rule: row by row from the north-west, each lap from its north-west corner."""

import numpy as np
import shapely

from solver.problem import Problem, Tour
from solver.route import StartRule

ROW_HEIGHTS = (0.75, 1.0, 1.5)
"""As multiples of the median block's north-south extent."""


def zigzag_tour(problem: Problem) -> Tour:
    """The shortest of the tours that the row heights give."""
    shapes = [problem.town.by_key[key].shape for key in problem.keys]
    east, north = shapely.get_coordinates(shapely.centroid(shapes)).T
    _, bottoms, _, tops = shapely.bounds(shapes).T
    corners = problem.starts(StartRule.NORTHWEST)
    tours = []
    for height in np.median(tops - bottoms) * np.array(ROW_HEIGHTS):
        _, rows = np.unique((north.max() - north) // height, return_inverse=True)
        order = np.lexsort((np.where(rows % 2, -east, east), rows))
        stops = problem.stops_along(problem.pinned(problem.keys[index] for index in order))
        tours.append([int(corners[stop][0]) for stop in stops])
    return min(tours, key=lambda tour: problem.link_costs(tour).sum())
