from itertools import pairwise

import numpy as np
import pytest
from shapely import LineString, Point, Polygon, box

from solver.route import RouteRequest, SolveOptions, StartRule
from solver.solve import solve_route
from solver.starts import find_corners
from solver.town import Block, Street, Town


@pytest.mark.parametrize(
    ("shape", "corners"),
    [
        (box(0, 0, 80, 50).segmentize(5), 4),
        (box(0, 0, 80, 50) - box(40, 25, 80, 50), 6),
        (box(0, 0, 80, 50).buffer(3), 4),
        (box(0, 0, 80, 50) - box(30, 49.5, 50, 50), 4),
        (Point(0, 0).buffer(80), 0),
        (Point(0, 0).buffer(80) & box(0, -99, 99, 99), 2),
    ],
    ids=["straight sides", "concave", "rounded corners", "small jog", "circle", "half circle"],
)
def test_corners_are_those_that_a_person_would_count(shape, corners):
    assert find_corners(np.array(shape.exterior.coords[:-1])).sum() == corners


@pytest.mark.parametrize(
    ("rule", "start"), [(StartRule.ANY, (40, 0)), (StartRule.CORNER, (80, 0)), (StartRule.NORTHWEST, (0, 50))]
)
def test_each_rule_starts_the_lap_at_its_own_vertex(rule, start):
    town = Town([Block("a", Polygon([(0, 0), (40, 0), (80, 0), (80, 50), (0, 50)]))])
    route = solve_route(town, RouteRequest(blocks=("a",), start=(45, -10)), SolveOptions(start_rule=rule))
    assert route.laps[0].start == start


@pytest.mark.parametrize(
    ("names", "start"),
    [
        ((None, "Allende", "Bravo", None), (80, 50)),
        ((None, "Allende", "Bravo", "Corona"), (0, 50)),
        ((None, "Allende", "Allende", None), (0, 0)),
        (("Allende", None, "Bravo", None), (0, 0)),
    ],
    ids=["one named corner", "the nearer of two", "a street that turns", "streets that do not meet"],
)
def test_a_lap_starts_where_two_named_streets_meet_or_else_at_any_corner(names, start):
    axes = pairwise([(-6, -6), (86, -6), (86, 56), (-6, 56), (-6, -6)])
    streets = [Street(LineString(axis), name) for axis, name in zip(axes, names, strict=True)]
    town = Town([Block("a", box(0, 0, 80, 50))], streets=streets)
    request = RouteRequest(blocks=("a",), start=(-5, -5))
    assert solve_route(town, request, SolveOptions(start_rule=StartRule.NAMED)).laps[0].start == start
