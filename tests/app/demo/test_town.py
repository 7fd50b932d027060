import shapely

from app.demo import demo_town


def test_the_town_is_the_same_each_time():
    assert list(demo_town.__wrapped__().blocks) == list(demo_town().blocks)


def test_keys_look_like_inegis_and_belong_to_no_real_state():
    town = demo_town()
    assert len(town.by_key) == len(town.blocks) > 120
    assert len({block.area for block in town.blocks}) == 5
    assert all(len(b.key) == 16 and b.key[:13] == b.area and b.key[:2] == "99" for b in town.blocks)


def test_one_block_lies_inside_another_and_the_rest_are_apart():
    blocks = demo_town().blocks
    assert shapely.is_valid(blocks.shapes).all()
    (pair,) = [(a, b) for a, b in blocks.tree.query(blocks.shapes, "intersects").T if a < b]
    inner, outer = sorted(blocks.shapes[list(pair)], key=shapely.area)
    assert outer.contains(inner)


def test_streets_run_between_blocks_and_three_bridge_the_river():
    town = demo_town()
    assert town.blocks.tree.query(town.streets.shapes, "intersects").size == 0
    (river,) = town.barriers
    assert not town.blocks.near(river.shape)
    assert [street.name.split()[0] for street in town.streets.near(river.shape)] == ["Puente"] * 3


def test_some_streets_have_no_name_and_some_counts_are_withheld():
    town = demo_town()
    assert any(street.name is None for street in town.streets)
    assert {None, 0} < {block.dwellings for block in town.blocks}
