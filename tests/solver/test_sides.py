import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString, Point, Polygon, box

from solver.route import Step, StepKind
from solver.sides import SideName, dwellings_by_side, name_sides
from solver.town import Address, Block, Front, Street, Town
from solver.units import Stretch
from tests.benchmarks.printing import share_named_rightly
from tests.printing.packets import grid_blocks, grid_streets, grid_town, real_town

CORNERS = [(5, 5), (5, 95), (95, 95), (95, 5)]
AROUND = ["Calle Hidalgo", "Avenida Juárez", "Calle Iturbide", "Calle Allende"]
ALONE = [Block("A001", box(5, 5, 95, 95))]


def lap(corners=CORNERS, scale=1.0):
    line = LineString([*corners, corners[0]])
    return Step(StepKind.LAP, line, line.length * scale, "A001")


def names(town, corners=CORNERS, corrections=()):
    return [side.street for side in name_sides(town, lap(corners), corrections)]


def north_south(x, name="Main"):
    return Street(LineString([(x, -50), (x, 150)]), name)


@pytest.mark.parametrize("first", range(4))
def test_sides_follow_the_lap_from_its_start(first):
    assert names(grid_town(), CORNERS[first:] + CORNERS[:first]) == AROUND[first:] + AROUND[:first]


@given(st.lists(st.tuples(st.integers(0, 400), st.integers(0, 300)), min_size=3, max_size=7, unique=True))
def test_the_sides_of_any_ring_add_up_to_its_length_on_the_ground(corners):
    step = lap(corners, scale=1.01)
    sides = name_sides(grid_town(), step)
    assert sum(side.length_m for side in sides) == pytest.approx(step.length_m)
    assert sum(side.line.length for side in sides) == pytest.approx(step.line.length)


def test_fronts_overrule_axes_whichever_way_they_are_drawn():
    fronts = [
        Front(LineString([(5, 95), (5, 5)]), "A001", "Calle Nueva"),
        Front(LineString([(5, 95), (95, 95)]), "A001", None),
        Front(LineString([(95, 95), (95, 5)]), "A002", "Another block's"),
    ]
    assert names(grid_town(fronts=fronts)) == ["Calle Nueva", None, *AROUND[2:]]


def test_without_names_each_corner_begins_a_side():
    assert [side.length_m for side in name_sides(grid_town(named=False), lap())] == [90] * 4


def test_a_blind_alley_with_no_name_is_one_side_but_a_sharp_tip_is_a_corner():
    alley = [(5, 5), (5, 47), (65, 47), (65, 53), (5, 53), *CORNERS[1:]]
    sides = name_sides(Town(ALONE), lap(alley))
    assert [side.length_m for side in sides] == [42, 126, 42, 90, 90, 90]
    assert [side for side in sides if side.is_alley] == [sides[1]]
    assert len(name_sides(Town(ALONE), lap([(5, 5), (5, 25), (205, 15)]))) == 3


def test_a_curving_street_is_one_side():
    ring = Point(0, 0).buffer(60).exterior
    town = Town(
        [Block("A001", Point(0, 0).buffer(60))], streets=[Street(LineString(ring.buffer(5).exterior), "Ring")]
    )
    assert names(town, ring.coords[:-1]) == ["Ring"]


def test_a_street_that_ends_at_a_side_does_not_name_it():
    town = Town(grid_blocks(), streets=[*grid_streets(), Street(LineString([(-80, 50), (5, 50)]), "Spur")])
    assert names(town) == AROUND


@pytest.mark.parametrize(("x", "name"), [(-45, "Main"), (-70, None), (5, "Main"), (13, "Main"), (30, None)])
def test_an_axis_may_lie_across_a_wide_road_or_a_little_inside_the_block(x, name):
    assert names(Town(ALONE, streets=[north_south(x)]))[0] == name


def test_a_street_behind_another_block_does_not_name_a_side():
    assert names(Town([*ALONE, Block("B", box(-20, 5, 0, 95))], streets=[north_south(-25)]))[0] is None


@pytest.mark.parametrize("first", range(8))
def test_a_recess_belongs_to_its_street_wherever_the_lap_starts(first):
    corners = [(5, 5), (5, 40), (25, 40), (25, 60), (5, 60), *CORNERS[1:]]
    town = Town([Block("A001", Polygon(corners))], streets=grid_streets())
    sides = name_sides(town, lap(corners[first:] + corners[:first]))
    assert sum(side.length_m for side in sides if side.street == AROUND[0]) == pytest.approx(130)


def test_the_order_of_the_streets_decides_nothing():
    twins = [north_south(0, "One"), north_south(0, "Two")]
    assert names(Town(ALONE, streets=twins)) == names(Town(ALONE, streets=twins[::-1]))


def test_the_latest_correction_holds_and_only_for_its_block():
    corrections = [
        SideName("A001", (50, 95), "Old"),
        SideName("A001", (40, 96), "New"),
        SideName("A002", (95, 50), "No"),
    ]
    assert names(grid_town(), corrections=corrections) == [AROUND[0], "New", *AROUND[2:]]


def test_a_correction_reaches_both_halves_of_the_side_that_a_lap_starts_in():
    corners = [(5, 50), *CORNERS[1:], CORNERS[0]]
    assert names(grid_town(), corners, [SideName("A001", (5, 80), "New")]) == ["New", *AROUND[1:], "New"]


def test_the_axes_name_zapopans_fronts(real_data):
    assert share_named_rightly(real_town(real_data, "zapopan")) >= 0.98


def test_a_lap_that_starts_on_a_cut_corner_starts_with_a_whole_side():
    corners = [(5, 8), (5, 95), (95, 95), (95, 5), (8, 5)]
    town = Town([Block("A001", Polygon(corners))], streets=grid_streets())
    assert names(town, corners) == names(town, [corners[-1], *corners[:-1]]) == AROUND


def halves():
    """A001 divided at the middle of its north side and at its south-west corner."""
    lines = [(5, 5), (5, 95), (50, 95)], [(50, 95), (95, 95), (95, 5), (5, 5)]
    return [Stretch(f"A001.{n}", LineString(line), "A001") for n, line in enumerate(lines, 1)]


def sides_of(town, stretch, corrections=()):
    return name_sides(
        town, Step(StepKind.STRETCH, stretch.shape, stretch.shape.length, stretch.key), corrections
    )


def test_a_stretch_has_its_blocks_sides_and_corrections():
    town = grid_town().with_units(halves())
    first, second = (sides_of(town, each, [SideName("A001", (10, 95), "New")]) for each in halves())
    assert [(side.street, side.length_m) for side in first] == [(AROUND[0], 90), ("New", 45)]
    assert [side.street for side in second] == ["New", *AROUND[2:]]


@given(st.lists(st.tuples(st.sampled_from([5, 20, 50, 95]), st.sampled_from([5, 30, 95])), min_size=1))
def test_the_stretches_of_a_block_share_its_addresses_each_to_one_side(spots):
    town = grid_town(addresses=[Address(Point(spot), "A001", 2) for spot in spots]).with_units(halves())
    counts = [dwellings_by_side(town, each.key, sides_of(town, each)) for each in halves()]
    assert (
        sum(map(sum, counts))
        == sum(dwellings_by_side(town, "A001", name_sides(town, lap())))
        == 2 * len(spots)
    )


def test_an_address_counts_on_the_side_nearest_to_it_and_only_in_its_own_block():
    town = grid_town(addresses=[Address(Point(50, 90), "A001", 3), Address(Point(106, 50), "A002")])
    assert dwellings_by_side(town, "A001", name_sides(town, lap())) == (0, 3, 0, 0)
    assert dwellings_by_side(grid_town(), "A001", name_sides(town, lap())) is None
