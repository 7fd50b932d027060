from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.errors import InputError
from solver.sharing import Sharer, rebalance
from tests.territories import fieldwork, grid_blocks, key_at, pieces

WORK = fieldwork(grid_blocks(24, 5))


def columns(first, last):
    return tuple(key_at(column, row) for column in range(first, last) for row in range(5))


def strips(*borders):
    return [Sharer(blocks=columns(*pair)) for pair in zip((0, *borders), (*borders, 24), strict=True)]


def sizes(division):
    return [len(territory) for territory in division.territories]


def changed(sharers, division):
    return [place for place, each in enumerate(sharers) if each.blocks != division.territories[place]]


def test_even_territories_are_left_alone():
    sharers = strips(6, 12, 18)
    assert changed(sharers, rebalance(WORK, sharers)) == []


def test_only_those_who_are_needed_are_disturbed():
    sharers = strips(5, 8, 12, 16, 20)
    division = rebalance(WORK, sharers)
    assert (changed(sharers, division), sizes(division)) == ([0, 1], [20] * 6)


def test_a_newcomer_gets_one_whole_territory_and_the_others_stay_whole():
    division = rebalance(WORK, [*strips(8, 16), Sharer()])
    assert 26 <= min(sizes(division)) <= max(sizes(division)) <= 31
    assert [len(pieces(WORK.town, territory)) for territory in division.territories] == [1] * 4


def test_a_newcomer_with_no_team_relieves_someone_whose_border_is_locked():
    sharers = [
        replace(each, team=team) for each, team in zip(strips(7, 12, 17), ("a", "a", "", ""), strict=True)
    ]
    division = rebalance(WORK, [*sharers, Sharer()], locked=columns(5, 7))
    assert sizes(division)[0] <= 25


def test_someone_slow_ends_with_less():
    slow, quick = strips(12)
    assert sizes(rebalance(WORK, [replace(slow, share=0.5), quick])) == pytest.approx([40, 80], abs=1)


def test_a_newcomer_steps_into_the_place_of_someone_who_is_out():
    west, gone, east = strips(8, 16)
    division = rebalance(WORK, [west, east, Sharer()], dict.fromkeys(gone.blocks, ""))
    assert division.territories == (west.blocks, east.blocks, gone.blocks)


@pytest.mark.parametrize("late_rows", [(0, 1), (3, 4)])
def test_the_units_that_are_least_reluctant_move(late_rows):
    sharers = strips(13)
    reluctance = {key: 0.6 if int(key[-2:]) in late_rows else 2 for key in columns(0, 24)}
    gained = set(rebalance(WORK, sharers, reluctance=reluctance).territories[1]) - set(sharers[1].blocks)
    assert {int(key[-2:]) for key in gained} == set(late_rows)


@pytest.mark.parametrize(("teams", "taker"), [("aab", 0), ("abb", 2)])
def test_a_team_mate_helps_before_a_stranger(teams, taker):
    shares = (1.04, 0.95, 1.04)
    sharers = [
        replace(each, share=share, team=team)
        for each, share, team in zip(strips(8, 16), shares, teams, strict=True)
    ]
    assert changed(sharers, rebalance(WORK, sharers)) == sorted([1, taker])


def test_handed_units_need_a_taker():
    with pytest.raises(InputError, match="no other pollster"):
        rebalance(WORK, [], dict.fromkeys(columns(0, 1), ""))


@settings(max_examples=12)
@given(st.data())
def test_no_unit_is_lost_no_locked_one_moves_and_a_second_run_changes_nothing(data):
    every, count = columns(0, 4), data.draw(st.integers(1, 4))
    holders = {key: data.draw(st.integers(-1, count - 1)) for key in every}
    locked = data.draw(st.sets(st.sampled_from(every)))
    handed, *own = (tuple(key for key in every if holders[key] == index) for index in range(-1, count))
    sharers = [Sharer(data.draw(st.sampled_from([0.25, 1, 2])), keys) for keys in own]
    locked -= set(handed)
    territories = rebalance(WORK, sharers, dict.fromkeys(handed, ""), locked=locked).territories
    assert sorted(key for territory in territories for key in territory) == sorted(every)
    assert all(key in territories[holders[key]] for key in locked)
    again = [replace(each, blocks=keys) for each, keys in zip(sharers, territories, strict=True)]
    assert rebalance(WORK, again, locked=locked).territories == territories
