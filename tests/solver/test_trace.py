import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, Point

from solver.trace import Trace, bearing, traces_of, turn_between

SQUARE = LineString([(0, 0), (0, 50), (0, 50), (50, 50), (50, 0), (0, 0)])
LINES = st.lists(st.tuples(st.integers(0, 99), st.integers(0, 99)), min_size=2, max_size=8, unique=True).map(
    LineString
)


@given(LINES, st.floats(0, 1))
def test_points_are_those_that_shapely_finds(line, share):
    distance = share * line.length
    expected = pytest.approx(line.interpolate(distance).coords[0], abs=1e-6)
    assert Trace(line).point(distance) == expected
    assert tuple(Trace(line).at(np.array([distance]))[0]) == expected


@given(LINES, st.tuples(st.integers(-50, 150), st.integers(-50, 150)))
def test_the_nearest_spot_is_as_near_as_shapely_finds(line, point):
    gap, along = Trace(line).nearest(point)
    assert gap == pytest.approx(line.distance(Point(point)), abs=1e-6)
    assert Point(point).distance(line.interpolate(along)) == pytest.approx(gap, abs=1e-6)


@given(st.lists(LINES, max_size=4))
def test_lines_traced_together_are_as_if_traced_alone(lines):
    together = traces_of(np.array([SQUARE, *lines]))
    assert [trace.vertices for trace in together] == [Trace(line).vertices for line in (SQUARE, *lines)]
    assert len(together[0].vertices) == 5


@given(LINES, st.lists(st.floats(0, 1), max_size=4))
def test_the_parts_of_a_line_join_up_and_add_up(line, shares):
    parts = Trace(line).split([share * line.length for share in sorted(shares)])
    assert sum(part.length for part in parts) == pytest.approx(line.length, abs=1e-4)
    assert [part.coords[0] for part in parts[1:]] == [part.coords[-1] for part in parts[:-1]]


def test_past_its_end_a_ring_goes_round_and_a_line_stops():
    assert Trace(SQUARE).point(210) == (0, 10)
    assert Trace(SQUARE).point(-10) == (10, 0)
    assert Trace(LineString([(0, 0), (0, 5)])).point(9) == (0, 5)


def test_a_chamfer_is_one_corner_and_a_curve_is_none():
    assert Trace(SQUARE).corners(55) == [0, 50, 100, 150]
    assert len(Trace(LineString([(0, 0), (0, 48), (2, 50), (50, 50)])).corners(55)) == 1
    assert Trace(LineString(Point(0, 0).buffer(60).exterior)).corners(55) == []


def test_bearings_and_turns_go_clockwise():
    assert [bearing((0, 0), to) for to in ((0, 1), (1, 0), (-1, 0))] == [0, 90, 270]
    assert (turn_between(350, 20), turn_between(20, 350)) == (30, -30)
