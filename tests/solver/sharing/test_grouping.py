from hypothesis import given
from hypothesis import strategies as st

from solver.sharing import group_blocks
from tests.territories import grid_blocks


@given(st.integers(0, 15), st.integers(1, 15))
def test_each_block_is_in_one_group_of_a_walkable_size(columns, rows):
    blocks = grid_blocks(columns, rows)
    groups = group_blocks(blocks)
    assert sorted(key for group in groups for key in group) == [block.key for block in blocks]
    assert all(min(len(blocks), 20) <= len(group) <= 40 for group in groups)
    assert group_blocks(blocks[::-1]) == groups


def test_villages_keep_apart():
    villages = [grid_blocks(2, 2), grid_blocks(1, 2, first_column=30)]
    groups = group_blocks(villages[1] + villages[0])
    assert groups == [tuple(block.key for block in village) for village in villages]
