import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, MultiPolygon, box

from solver.errors import CancelledError, InputError
from solver.progress import Progress
from solver.route import RouteRequest
from solver.sharing import Sharer, share_out, workloads_in
from solver.solve import solve_route
from solver.town import Barrier, BarrierKind, Block, Street
from tests.territories import fieldwork, grid_blocks, key_at, pieces


def share_all(work, sharers, **options):
    sharers = [Sharer()] * sharers if isinstance(sharers, int) else sharers
    return share_out(work, work.town.by_key, sharers, **options)


def solved_hours(work, division):
    routes = [solve_route(work.town, RouteRequest(blocks=keys)) for keys in division.territories]
    return np.array(
        [work.pace.hours(route.length_m, sum(work.dwellings[key] for key in route.order)) for route in routes]
    )


def columns_of(territory):
    return {int(key[:2]) for key in territory}


def texts(division):
    return [str(notice.message) for notice in division.notices]


@given(st.lists(st.sampled_from([0.5, 1.0, 1.5]), min_size=2, max_size=5), st.integers(4, 12), st.integers())
def test_with_twenty_blocks_each_territories_are_even_and_in_one_piece(shares, rows, seed):
    counts = random.Random(seed)
    columns = -(-20 * len(shares) // rows)
    work = fieldwork(grid_blocks(columns, rows, lambda *_: counts.randint(5, 60)))
    division = share_all(work, [Sharer(share) for share in shares])
    hours = np.array([work.hours(keys).sum() for keys in division.territories])
    assert (hours / shares).max() <= 1.05 * hours.sum() / sum(shares)
    assert [len(pieces(work.town, keys)) for keys in division.territories] == [1] * len(shares)


@given(st.data())
def test_whatever_the_selection_each_block_goes_to_one_pollster_and_locked_ones_stay(data):
    counts = data.draw(st.lists(st.sampled_from([0, 3, 30, 900]), min_size=12, max_size=12))
    work = fieldwork(grid_blocks(4, 3, lambda column, row: counts[3 * column + row]))
    every, count = sorted(work.town.by_key), data.draw(st.integers(1, 5))
    keys, locked = (data.draw(st.sets(st.sampled_from(every))) for _ in range(2))
    holders = {key: data.draw(st.integers(-1, count - 1)) for key in every}
    sharers = [Sharer(blocks=tuple(key for key in every if holders[key] == index)) for index in range(count)]
    division = share_out(work, keys, sharers, locked=locked)
    given_out = sorted(key for territory in division.territories for key in territory)
    assert given_out == sorted(key for key in keys if key not in locked or holders[key] >= 0)
    assert all(key in division.territories[holders[key]] for key in locked.intersection(given_out))
    assert np.isfinite(division.hours).all()


def test_a_square_town_among_four_is_cut_in_quarters():
    division = share_all(fieldwork(grid_blocks(10, 10)), 4)
    for territory in division.territories:
        assert len(territory) == 25
        assert len(columns_of(territory)) <= 6
        assert len({key[3:] for key in territory}) <= 6


def test_hours_are_balanced_and_not_blocks():
    work = fieldwork(grid_blocks(12, 4, lambda column, _: 90 if column < 3 else 30))
    assert sorted(map(len, share_all(work, 2).territories)) == [12, 36]


def test_the_order_of_the_rows_changes_nothing():
    blocks = grid_blocks(8, 6, lambda column, row: 10 + column * row)
    keys = [block.key for block in blocks]
    assert share_out(fieldwork(blocks), keys, [Sharer()] * 3) == share_out(
        fieldwork(blocks[::-1]), keys[::-1], [Sharer()] * 3
    )


def test_work_elsewhere_counts_towards_a_workload():
    work = fieldwork(grid_blocks(10, 4))
    keys = sorted(work.town.by_key)
    division = share_out(work, keys[8:], [Sharer(blocks=tuple(keys[:8])), Sharer()])
    assert [len(territory) for territory in division.territories] == [12, 20]
    assert columns_of(division.territories[0]) == {2, 3, 4}


@pytest.mark.parametrize("columns", [(0, 9), (9, 0)])
def test_a_territory_grows_round_its_locked_block(columns):
    work = fieldwork(grid_blocks(10, 4))
    pins = [key_at(column, 0) for column in columns]
    division = share_all(work, [Sharer(blocks=(pin,)) for pin in pins], locked=pins)
    for pin, territory in zip(pins, division.territories, strict=True):
        assert pin in territory
        assert [len(piece) for piece in pieces(work.town, territory)] == [20]


@pytest.mark.parametrize("kind", [BarrierKind.RIVER, BarrierKind.CLOSURE])
def test_a_barrier_that_runs_the_length_of_a_town_becomes_the_border(kind):
    work = fieldwork(grid_blocks(4, 12), barriers=[Barrier(LineString([(190, -60), (190, 1260)]), kind)])
    assert sorted(map(columns_of, share_all(work, 2).territories), key=min) == [{0, 1}, {2, 3}]


def test_a_territory_on_both_banks_is_joined_by_the_bridge():
    river = Barrier(LineString([(290, -9000), (290, 9000)]), BarrierKind.RIVER)
    bridge = Street(LineString([(-10, 90), (600, 90)]))
    work = fieldwork(grid_blocks(6, 10), barriers=[river], streets=[bridge])
    territories = share_all(work, 3).territories
    (straddling,) = [keys for keys in territories if min(columns_of(keys)) < 3 <= max(columns_of(keys))]
    assert [len(keys) for keys in territories] == [20, 20, 20]
    for column in (2, 3):
        assert {key_at(column, 0), key_at(column, 1)} & set(straddling)


def test_banks_with_no_bridge_get_their_own_pollsters_and_a_warning():
    moat = Barrier(box(-10, -10, 290, 490).exterior, BarrierKind.CLOSURE)
    division = share_all(fieldwork(grid_blocks(10, 5), barriers=[moat]), 3)
    assert {0, 1, 2} in map(columns_of, division.territories)
    assert texts(division) == [
        "Barriers with no crossing part these blocks. "
        "Each side has its own pollsters, so their hours may differ."
    ]


def test_a_block_that_is_walled_in_is_named():
    wall = Barrier(box(90, 90, 190, 190).exterior, BarrierKind.CLOSURE)
    division = share_all(fieldwork(grid_blocks(8, 5), barriers=[wall]), 2)
    assert texts(division) == ["Barriers cut off block 01-01 from the rest of its territory."]


def test_two_villages_get_a_pollster_each():
    work = fieldwork(grid_blocks(3, 7) + grid_blocks(3, 7, first_column=20))
    assert sorted(map(columns_of, share_all(work, 2).territories), key=min) == [{0, 1, 2}, {20, 21, 22}]


def two_villages(dwellings):
    """24 blocks in the west, and 37 in the east beyond 2.5 km of open ground."""
    west, east = (
        grid_blocks(4, 6, lambda *_: dwellings),
        grid_blocks(6, 7, lambda *_: dwellings, first_column=29),
    )
    return fieldwork(west + east[:37])


PART_TIME_TEAM = [Sharer(share) for share in (1, 1, 0.5, 1, 1)]


def test_nobody_crosses_between_villages_to_save_less_than_the_walk():
    division = share_all(two_villages(0), PART_TIME_TEAM)
    assert all(max(columns) - min(columns) < 6 for columns in map(columns_of, division.territories))
    assert division.far_apart == {}


def test_someone_crosses_between_villages_where_that_evens_out_days_of_work():
    division = share_all(two_villages(40), PART_TIME_TEAM)
    ((sharer, gap),) = division.far_apart.items()
    columns = columns_of(division.territories[sharer])
    assert min(columns) < 4 < max(columns)
    assert gap == pytest.approx(2500, rel=0.1)
    assert max(division.hours) <= 1.05 * sum(division.hours) / 4.5


@pytest.mark.parametrize("homes", [("00-00", "20-00"), ("20-00", "00-00")])
def test_each_keeps_to_the_village_that_they_work_in(homes):
    work = fieldwork(grid_blocks(3, 7) + grid_blocks(3, 7, first_column=20))
    division = share_all(work, [Sharer(blocks=(home,)) for home in homes])
    assert all(home in keys for home, keys in zip(homes, division.territories, strict=True))


def test_a_block_that_exceeds_a_workload_is_named_and_is_all_that_its_pollster_gets():
    work = fieldwork(grid_blocks(6, 5, lambda *place: 1200 if place == (0, 0) else 30))
    division = share_all(work, 3)
    assert ("00-00",) in division.territories
    assert sorted(map(len, division.territories)) == [1, 14, 15]
    assert texts(division) == ["Block 00-00 alone takes 200.1 h, more than a workload of 115.9 h."]


def test_many_heavy_blocks_are_counted_and_not_all_named():
    division = share_all(fieldwork(grid_blocks(4, 3)), 12, full_workload=2)
    assert texts(division)[10:] == ["2 more blocks exceed a workload."]


def test_blocks_that_touch_lie_inside_others_or_have_several_parts_are_shared_too():
    tiles = [replace(block, shape=block.shape.buffer(10, join_style="mitre")) for block in grid_blocks(8, 5)]
    inner = Block("inner", box(20, 20, 40, 40), "", 5)
    parts = Block("parts", MultiPolygon([box(810, 0, 830, 30), box(810, 50, 830, 80)]), "", 5)
    west, east = sorted(share_all(fieldwork([*tiles, inner, parts]), 2).territories)
    assert {"00-00", "inner"} <= set(west)
    assert {"07-00", "parts"} <= set(east)


def test_where_walking_is_all_the_work_the_solved_routes_are_even():
    """The links round the long block are far longer than the estimate for a block allows."""
    long_block = Block("long", box(-1200, 0, -20, 180), "", 0)
    beyond = Block("beyond", box(-1300, 0, -1220, 80), "", 0)
    work = fieldwork([*grid_blocks(12, 6, lambda *_: 0), long_block, beyond])
    division = share_all(work, 3)
    hours = solved_hours(work, division)
    assert hours.max() <= 1.05 * hours.mean()
    assert division.hours == pytest.approx(hours)


def test_a_block_heavier_than_the_target_takes_one_workload():
    work = fieldwork(grid_blocks(1, 1, lambda *_: 6000))
    assert workloads_in(work, work.town.by_key, 8) == 1


@pytest.mark.parametrize("hours", [0, -1, float("nan")])
def test_a_workload_needs_hours(hours):
    with pytest.raises(InputError, match="more than 0 hours"):
        workloads_in(fieldwork(grid_blocks(1, 1)), ["00-00"], hours)


def test_somebody_must_share():
    with pytest.raises(InputError, match="at least one pollster"):
        share_all(fieldwork(grid_blocks(2, 2)), 0)


def test_it_can_be_cancelled_while_it_draws():
    progress = Progress(lambda stage, *_: str(stage) == "Drawing territories" and progress.cancel())
    with pytest.raises(CancelledError):
        share_all(fieldwork(grid_blocks(6, 6)), 2, progress=progress)
