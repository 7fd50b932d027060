from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString

from solver.days import OVERTIME, split_days
from solver.route import Route, Step, StepKind
from solver.workload import Pace

LINE = LineString([(0, 0), (1, 1)])
AN_HOUR_EACH = Pace(minutes_per_dwelling=60)


def days_for(counts, pace=AN_HOUR_EACH, lap_m=0):
    keys = [str(number) for number in range(len(counts))]
    route = Route(tuple(Step(StepKind.LAP, LINE, lap_m, key) for key in keys))
    return split_days(route, dict(zip(keys, counts, strict=True)), pace)


def dwellings_by_day(counts):
    return [[round(visit.dwellings) for visit in day.visits] for day in days_for(counts)]


@given(st.lists(st.integers(0, 400), max_size=12), st.floats(0.5, 24), st.floats(0, 3000))
def test_all_the_work_is_done_in_order_and_no_day_is_too_long(counts, hours, lap_m):
    days = days_for(counts, Pace(hours_per_day=hours), lap_m)
    visits = [visit for day in days for visit in day.visits]
    shares = Counter()
    for visit in visits:
        assert visit.start == pytest.approx(shares[visit.block])
        shares[visit.block] += visit.end - visit.start
    assert list(shares) == [str(number) for number in range(len(counts))]
    assert sum(day.dwellings for day in days) == pytest.approx(sum(counts))
    assert sum(day.metres for day in days) == pytest.approx(lap_m * len(counts))
    assert all(day.hours <= (1 + OVERTIME) * hours + 1e-6 for day in days)
    for day, following in pairwise(days):
        waited_whole = following.visits[0].start == 0 and following.visits[0].end == 1
        assert day.hours >= 0.85 * hours - 1e-6 or waited_whole
        assert following.hours > OVERTIME * hours - 1e-6 or following is not days[-1]


def test_a_large_block_goes_on_the_next_morning():
    assert dwellings_by_day([3, 18, 2]) == [[3, 5], [8], [5, 2]]


def test_no_block_is_begun_in_the_last_hour_unless_it_can_be_finished():
    assert dwellings_by_day([7, 4]) == [[7], [4]]
    assert dwellings_by_day([7, 1]) == [[7, 1]]


def test_a_small_remainder_is_done_the_same_day():
    assert dwellings_by_day([3, 6, 8]) == [[3, 6], [8]]
    assert dwellings_by_day([17]) == [[8], [9]]
    assert dwellings_by_day([8, 1]) == [[8, 1]]


def test_a_block_is_not_cut_for_a_handful_of_dwellings_or_none():
    assert dwellings_by_day([6, 5]) == [[6], [5]]
    assert [len(day.visits) for day in days_for([0, 0], lap_m=20_000)] == [1, 1]


def test_a_ride_takes_the_time_of_a_vehicle():
    steps = Step(StepKind.LINK, LINE, 30_000, ride=True), Step(StepKind.LAP, LINE, 4000, "a")
    (day,) = split_days(Route(steps), {}, Pace(riding_kmh=60))
    assert (day.hours, day.metres, day.ridden_m) == (1.5, 34_000, 30_000)


def test_a_link_counts_for_the_block_that_it_leads_to():
    steps = [
        (StepKind.LAP, 100, "a"),
        (StepKind.LINK, 20, None),
        (StepKind.LAP, 200, "b"),
        (StepKind.LINK, 3, None),
    ]
    (day,) = split_days(Route(tuple(Step(kind, LINE, *rest) for kind, *rest in steps)), {}, Pace())
    assert [visit.metres for visit in day.visits] == [100, 223]
