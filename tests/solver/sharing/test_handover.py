import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.errors import InputError
from solver.sharing import Sharer, hand_over
from tests.territories import fieldwork, grid_blocks, key_at, pieces

WORK = fieldwork(grid_blocks(20, 5))


def strip(number):
    """One of five territories of 20 blocks, from west to east."""
    return tuple(key_at(column, row) for column in range(4 * number, 4 * number + 4) for row in range(5))


def sizes(division):
    return [len(territory) for territory in division.territories]


def passed_on(sharers, division):
    pairs = zip(sharers, division.territories, strict=True)
    return {key for sharer, territory in pairs for key in sharer.blocks if key not in territory}


def test_without_passing_on_only_the_neighbours_change():
    sharers = [Sharer(blocks=strip(number)) for number in (0, 1, 3, 4)]
    division = hand_over(WORK, strip(2), sharers, pass_on=False)
    assert sizes(division) == [20, 30, 30, 20]
    assert not passed_on(sharers, division)
    assert all(len(pieces(WORK.town, territory)) == 1 for territory in division.territories)


def test_passing_on_evens_out_the_load_with_the_fewest_moves():
    sharers = [Sharer(blocks=strip(number)) for number in (0, 1, 3, 4)]
    division = hand_over(WORK, strip(2), sharers)
    assert max(sizes(division)) <= 26
    # Each neighbour takes 10 and may keep 6 of them.
    assert len(passed_on(sharers, division)) == 8
    assert all(len(pieces(WORK.town, territory)) == 1 for territory in division.territories)


def test_more_leeway_moves_fewer_blocks():
    sharers = [Sharer(blocks=strip(number)) for number in (0, 1, 3, 4)]
    division = hand_over(WORK, strip(2), sharers, leeway=0.13)
    assert max(sizes(division)) == 28
    assert len(passed_on(sharers, division)) == 4


def test_someone_with_nothing_left_takes_it_all():
    sharers = [Sharer(blocks=strip(1)), Sharer(blocks=strip(3)), Sharer()]
    assert hand_over(WORK, strip(2), sharers).territories == (strip(1), strip(3), strip(2))


def test_a_larger_share_takes_more():
    sharers = [Sharer(2.0, strip(1)), Sharer(1.0, strip(3))]
    assert sizes(hand_over(WORK, strip(2), sharers)) == [40, 20]


def test_blocks_far_from_everyone_still_find_a_pollster():
    division = hand_over(WORK, strip(0), [Sharer(blocks=strip(4))])
    assert division.territories == (strip(0) + strip(4),)


def test_it_needs_a_taker_only_if_there_are_blocks():
    assert hand_over(WORK, (), []).territories == ()
    with pytest.raises(InputError, match="no other pollster"):
        hand_over(WORK, strip(0), [])


@given(st.data())
def test_no_block_is_lost_and_no_locked_one_moves(data):
    every = strip(0)
    count, pass_on = data.draw(st.integers(1, 4)), data.draw(st.booleans())
    holders = {key: data.draw(st.integers(-1, count - 1)) for key in every}
    locked = data.draw(st.sets(st.sampled_from(every)))
    handed, *own = (tuple(key for key in every if holders[key] == index) for index in range(-1, count))
    sharers = [Sharer(data.draw(st.sampled_from([0.25, 1, 2])), keys) for keys in own]
    division = hand_over(WORK, handed, sharers, locked=locked, pass_on=pass_on)
    assert sorted(key for territory in division.territories for key in territory) == sorted(every)
    assert passed_on(sharers, division).isdisjoint(locked if pass_on else every)
