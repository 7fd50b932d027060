"""Sharing out by team, and on ground that is not a town of whole blocks."""

import random
from dataclasses import replace

import pytest
from shapely import Point

from solver.route import RouteRequest, SolveOptions
from solver.sharing import Fieldwork, Sharer, hand_over, rebalance, share_out
from solver.solve import solve_route
from solver.town import Town
from solver.units import PointUnit
from solver.workload import Pace
from tests.territories import fieldwork, grid_blocks, pieces

RIDING = SolveOptions(rides=True, effort=0.05)


def points_at(places, dwellings=1):
    points = [PointUnit(f"p{number:03}", Point(place)) for number, place in enumerate(places)]
    return Fieldwork(Town(()).with_units(points), {point.key: dwellings for point in points}, Pace(), RIDING)


def solved_excess(work, division):
    routes = (solve_route(work.town, RouteRequest(blocks=keys), RIDING) for keys in division.territories)
    hours = [work.hours_of(route) for route in routes]
    return max(hours) * len(hours) / sum(hours) - 1


def test_a_teams_territories_lie_together_whatever_the_order_of_the_roster():
    work = fieldwork(grid_blocks(24, 15))
    division = share_out(work, work.dwellings, [Sharer(team="abc"[place % 3]) for place in range(12)])
    assert max(map(len, division.territories)) <= 31
    for team in range(3):
        assert len(pieces(work.town, [key for keys in division.territories[team::3] for key in keys])) == 1


def test_a_huge_block_takes_one_member_of_a_team_and_leaves_the_others_their_share():
    work = fieldwork(grid_blocks(16, 8, lambda column, row: 3000 if (column, row) == (0, 0) else 30))
    division = share_out(work, work.dwellings, [Sharer(team=team) for team in "aaabbb"])
    assert sorted(map(len, division.territories)) == pytest.approx([1, *[25.4] * 5], abs=1.5)


def test_people_keep_their_own_territories_in_any_order():
    work = fieldwork(grid_blocks(12, 12))
    first = share_out(work, work.dwellings, [Sharer()] * 4).territories[::-1]
    again = share_out(work, work.dwellings, [Sharer(blocks=keys) for keys in first]).territories
    assert all(len(set(old) & set(new)) > len(old) / 2 for old, new in zip(first, again, strict=True))


def test_ranches_in_a_country_with_no_blocks_get_even_routes():
    draw = random.Random(1)
    ranches = [(draw.uniform(0, 30_000), draw.uniform(0, 30_000)) for _ in range(60)]
    work = points_at([(draw.gauss(x, 300), draw.gauss(y, 300)) for x, y in ranches for _ in range(3)])
    division = share_out(work, work.dwellings, [Sharer()] * 4)
    assert solved_excess(work, division) <= 0.05
    assert not division.far_apart


def test_a_sample_among_context_blocks_gets_even_routes():
    work = fieldwork(grid_blocks(24, 24))
    sample = random.Random(1).sample(sorted(work.dwellings), 90)
    assert solved_excess(work, share_out(work, sample, [Sharer()] * 3)) <= 0.05


def test_villages_are_joined_by_rides_and_not_by_hours_of_walking():
    blocks = [block for first in (0, 150, 300) for block in grid_blocks(5, 6, first_column=first)]
    work = replace(fieldwork(blocks), options=RIDING)
    (ridden,), (walked,) = (
        share_out(each, work.dwellings, [Sharer()]).hours for each in (work, fieldwork(blocks))
    )
    assert (ridden - work.hours(list(work.dwellings)).sum(), walked - ridden) == pytest.approx(
        (1, 10), abs=0.4
    )
    assert solved_excess(work, share_out(work, work.dwellings, [Sharer()] * 2)) <= 0.05


@pytest.mark.parametrize(
    "places", [[(0, 0)], [(0, 0)] * 6, [(0, 0), (9, 0)], [(100 * x, 0) for x in range(6)]]
)
def test_points_on_one_spot_or_one_line_are_all_given_out(places):
    work = points_at(places, dwellings=6)
    keys, two = sorted(work.dwellings), [Sharer()] * 2
    for division in (
        share_out(work, keys, two),
        hand_over(work, keys, two),
        rebalance(work, [Sharer(blocks=tuple(keys)), Sharer()]),
    ):
        assert sorted(key for territory in division.territories for key in territory) == keys
        assert max(map(len, division.territories)) == (len(keys) + 1) // 2
