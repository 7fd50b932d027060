"""INEGI's field rule: row by row from the north-west, each lap from its north-west corner."""

import numpy as np
import shapely

from solver.arrays import Floats
from solver.problem import Problem, Tour
from solver.route import StartRule, StepKind

ROW_HEIGHTS = (0.75, 1.0, 1.5)
"""As multiples of the median block's north-south extent."""


def zigzag_tour(problem: Problem) -> Tour:
    """The shortest of the tours that the row heights give."""
    shapes = [problem.town.units[key].shape for key in problem.keys]
    east, north = shapely.get_coordinates(shapely.centroid(shapes)).T
    corners = problem.starts(StartRule.NORTHWEST)
    tours = []
    for height in _usual_height(problem, east, north) * np.array(ROW_HEIGHTS):
        _, rows = np.unique((north.max() - north) // height, return_inverse=True)
        order = np.lexsort((np.where(rows % 2, -east, east), rows))
        stops = problem.stops_along(problem.pinned(problem.keys[index] for index in order))
        tours.append([int(corners[stop][0]) for stop in stops])
    return min(tours, key=lambda tour: problem.link_costs(tour).sum())


def _usual_height(problem: Problem, east: Floats, north: Floats) -> float:
    """The median block's. For points that mostly lie on no block, their spacing if spread evenly."""
    stops = [problem.stops[problem.stops_of[key][0]] for key in problem.keys]
    blocks = [
        problem.town.units[stop.unit].shape if stop.kind is StepKind.LAP else stop.part for stop in stops
    ]
    _, bottoms, _, tops = shapely.bounds([block for block in blocks if block is not None]).reshape(-1, 4).T
    if 2 * len(tops) >= len(stops):
        return float(np.median(tops - bottoms))
    return max(float(np.sqrt(np.ptp(east) * np.ptp(north) / len(stops))), 1.0)
