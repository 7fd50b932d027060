import math
from itertools import pairwise

import pytest
from shapely import LineString, MultiPolygon, Point, Polygon, box

from app.languages import load_language
from printing.directions.legs import Compass
from printing.directions.stops import give_directions, side_heading
from printing.directions.wording import Narrator, distance, short_name
from solver.route import Route, Step, StepKind
from solver.sides import Side, SideName
from solver.town import Block, Street, Town
from tests.printing.packets import grid_blocks, grid_streets, grid_town, route_through, winding_lane_town


def lap(key, *corners):
    line = LineString([*corners, corners[0]])
    return Step(StepKind.LAP, line, line.length, key)


def link(*points, kind=StepKind.LINK, off_road=False):
    return Step(kind, LineString(points), LineString(points).length, off_road=off_road)


def instructions(town, *steps, language="en", corrections=()):
    return Narrator(load_language(language)).route(give_directions(town, Route(steps), corrections))


def words(town, *steps, **options):
    """Without the warnings."""
    return [
        told.text.replace("\xa0", " ") for told in instructions(town, *steps, **options) if not told.warning
    ]


def way(town, *steps, **options):
    """The words of the links, for a route that has one lap and then leaves."""
    told = words(town, *steps, **options)
    return told[
        next(index for index, text in enumerate(told) if text.startswith(("Start", "Inicie"))) + 1 : -1
    ]


FIRST = lap("A001", (5, 5), (5, 95), (95, 95), (95, 5))
FIRST_FROM_NORTHEAST = lap("A001", (95, 95), (95, 5), (5, 5), (5, 95))
FIFTH = lap("A005", (95, 105), (5, 105), (5, 195), (95, 195))
SEVENTH = lap("A007", (205, 195), (295, 195), (295, 105), (205, 105))
TO_SEVENTH = link((95, 95), (205, 95), (205, 195))


def test_a_lap_names_its_corner_as_spanish_does():
    assert words(grid_town(), lap("A001", (5, 5), (5, 95), (95, 95), (95, 5)), language="es") == [
        "Inicie la manzana 001 en la esquina de Hidalgo y Allende, con la manzana a su derecha. "
        "Salga al norte por Calle Hidalgo y rodéela completa (360 m)."
    ]
    (told,) = words(grid_town(), lap("A001", (5, 95), (95, 95), (95, 5), (5, 5)), language="es")
    assert "esquina de Avenida Juárez e Hidalgo" in told


def test_a_step_across_a_street_is_a_crossing():
    told = words(grid_town(), FIRST_FROM_NORTHEAST, link((95, 95), (95, 105)), FIFTH, language="es")
    assert told[1] == "Gire a la izquierda y cruce Avenida Juárez (10 m al norte)."


def test_turns_are_from_the_walkers_heading():
    assert words(grid_town(), FIRST_FROM_NORTHEAST, TO_SEVENTH, SEVENTH)[1:] == [
        "Go straight on and walk 110 m east along Avenida Juárez up to Calle Guerrero, and cross it. "
        "On the way you will cross Calle Iturbide. Take the right-hand pavement.",
        "Turn left onto Calle Guerrero and walk 100 m north up to Calle Morelos, without crossing it. "
        "On the way you will cross Avenida Juárez. Take the right-hand pavement.",
        "Start block 007 at the corner of Morelos and Guerrero, with the block on your right. "
        "Turn right, heading east along Calle Morelos, and go all the way round (360 m).",
    ]


def test_with_no_names_the_compass_and_the_blocks_passed_guide():
    told = words(grid_town(named=False), FIRST_FROM_NORTHEAST, TO_SEVENTH, SEVENTH)
    assert told[1] == (
        "Go straight on and walk 110 m east up to the north-west corner of block 003. "
        "You will have block 002 on your right."
    )
    assert told[2].startswith("Turn left and walk 100 m north up to the north-west corner of block 007.")
    assert told[3].startswith("Start block 007 at its north-west corner")


def test_a_curving_street_is_one_instruction():
    arc = [(200 * math.sin(n / 20), 200 * math.cos(n / 20)) for n in range(41)]
    town = Town([Block("A", box(-50, 205, 0, 250))], streets=[Street(LineString(arc), "Paseo del Río")])
    told = way(town, lap("A", (0, 205), (-50, 205), (-50, 250), (0, 250)), link((0, 205), *arc[1:]))
    assert told == ["Turn left, heading east, and follow the bends of Paseo del Río for 400 m."]


def test_a_curving_lane_with_no_name_is_one_instruction():
    town = winding_lane_town()
    _, told, _ = words(town, *route_through(town, "WE", keep_order=True).steps)
    assert told.endswith(
        "bends for 480 m, keeping block H on your right, up to the north-west corner of block E."
    )


def test_the_blocks_passed_are_told_in_order():
    past = link((95, 95), (195, 95), (205, 105), (395, 105))
    told = words(grid_town(named=False), FIRST_FROM_NORTHEAST, past)
    assert told[-2].endswith("blocks 007 and 008 on your left.")
    assert "block 002 on your right" in told[1]


@pytest.mark.parametrize(
    ("middle", "end"), [("Calle Mazatlan", 200), ("CALLE MAZATLÁN", 200), ("Calle Otra", 130)]
)
def test_another_spelling_or_the_mouth_of_another_street_does_not_part_an_instruction(middle, end):
    parts = (0, 100, "Calle Mazatlán"), (100, end, middle), (end, 280, "Calle Mazatlán")
    axes = [Street(LineString([(west, 0), (east, 0)]), name) for west, east, name in parts]
    town = Town([Block("A", box(-50, 0, 0, 50))], streets=axes)
    told = way(town, lap("A", (0, 0), (-50, 0), (-50, 50), (0, 50)), link((0, 0), (280, 0)))
    assert told == ["Turn left onto Calle Mazatlán and walk 280 m east."]


def test_a_dog_leg_along_another_street_is_told():
    points = (0, 0), (100, 0), (120, 25), (220, 25)
    axes = [
        Street(LineString(ends), name)
        for ends, name in zip(pairwise(points), ("Main St", "Oak St", "Main St"), strict=True)
    ]
    town = Town([Block("A", box(-50, 0, 0, 50))], streets=axes)
    told = way(town, lap("A", (0, 0), (-50, 0), (-50, 50), (0, 50)), link(*points))
    assert told[1] == "Bear left onto Oak St and walk 30 m north-east up to Main St."


def test_a_street_keeps_its_name_across_a_gap_in_its_axis():
    axes = [Street(LineString([(x, 0), (x + 100, 0)]), "Main St") for x in (0, 180)]
    town = Town([Block("A", box(-50, 0, 0, 50))], streets=axes)
    told = way(town, lap("A", (0, 0), (-50, 0), (-50, 50), (0, 50)), link((0, 0), (280, 0)))
    assert told == ["Turn left onto Main St and walk 280 m east."]


def test_the_step_across_the_junction_where_a_street_ends_is_told_apart():
    blocks = [Block("A", box(0, 5, 100, 50)), Block("B", box(115, 20, 160, 60))]
    axes = [
        Street(LineString([(0, 0), (107, 0)]), "Main St"),
        Street(LineString([(107, 0), (107, 90)]), "Oak St"),
    ]
    first = lap("A", (0, 5), (0, 50), (100, 50), (100, 5))
    told = way(Town(blocks, streets=axes), first, link((0, 5), (100, 5), (115, 20)))
    assert told == [
        "Turn round and walk 100 m east along Main St up to Oak St, without crossing it.",
        "Bear left and cross Oak St (20 m north-east).",
    ]


def test_a_corrected_name_holds_on_laps_and_links():
    corrections = [SideName("A002", (150, 95), "Calle Nueva"), SideName("A001", (95, 50), "Calle Vieja")]
    told = words(grid_town(), FIRST_FROM_NORTHEAST, TO_SEVENTH, SEVENTH, corrections=corrections)
    assert "Head south along Calle Vieja" in told[0]
    assert "east along Calle Nueva" in told[1]


def test_an_off_road_link_warns_first():
    told = instructions(grid_town(), FIRST, link((5, 5), (-200, 5), off_road=True))
    assert [index for index, each in enumerate(told) if each.warning] == [1]
    assert "open ground" in told[1].text


def test_an_access_link_warns_where_it_enters_and_never_steers_by_the_block_around_it():
    inner = [Block("A101", box(220, 120, 240, 140), "A"), Block("A102", box(260, 120, 280, 140), "A")]
    town = Town([*grid_blocks(), *inner], streets=grid_streets())
    told = instructions(
        town,
        FIRST_FROM_NORTHEAST,
        link((95, 95), (240, 95), (240, 120), kind=StepKind.ACCESS),
        lap("A101", (240, 120), (220, 120), (220, 140), (240, 140)),
        link((240, 120), (260, 120), kind=StepKind.ACCESS),
        lap("A102", (260, 120), (260, 140), (280, 140), (280, 120)),
    )
    assert {index: each.text for index, each in enumerate(told) if each.warning} == {
        3: "This way goes through block 007. Look for a way in, and ask leave to pass.",
        6: "You are still inside block 007.",
    }
    assert told[4].line.coords[0] == pytest.approx((240, 105), abs=2)
    assert not any("007" in each.text for each in told if not each.warning)


def test_blocks_that_touch_need_no_walk():
    town = Town([Block("A", box(0, 0, 50, 50)), Block("B", box(50, 0, 100, 50))])
    laps = lap("A", (50, 0), (0, 0), (0, 50), (50, 50)), lap("B", (50, 0), (50, 50), (100, 50), (100, 0))
    assert words(town, *laps)[1] == "Stay where you are: the next stop starts here."


def test_each_part_of_a_block_is_named():
    town = Town([Block("7", MultiPolygon([box(0, 0, 50, 50), box(60, 0, 110, 50)]))])
    starts = [told for told in words(town, *route_through(town).steps) if told.startswith("Start")]
    assert [told[:23] for told in starts] == ["Start part 1 of block 7", "Start part 2 of block 7"]


def test_a_round_block_has_no_corner_to_speak_of():
    circle = Point(0, 0).buffer(60)
    (told,) = words(Town([Block("7", circle)]), lap("7", *circle.exterior.coords[:-1]))
    assert told.startswith("Start block 7 on its east side")


@pytest.mark.parametrize(
    ("street", "short"),
    [
        ("Calle Allende", "Allende"),
        ("Calle 5 de Mayo", "5 de Mayo"),
        ("Calle La Piña", "La Piña"),
        ("Calle 5", "Calle 5"),
        ("Calle del Sol", "Calle del Sol"),
        ("Callejón Piña", "Callejón Piña"),
    ],
)
def test_calle_is_dropped_only_where_a_name_is_left(street, short):
    assert short_name(street) == short


@pytest.mark.parametrize(("metres", "text"), [(0.2, "1"), (13.4, "13"), (63, "65"), (2563, "2,560")])
def test_distances_are_rounded_as_a_walker_judges_them(metres, text):
    assert distance(metres) == f"{text}\xa0m"


def street_of(breadth, length, mouth=10):
    """Main St runs east between S and N, and Oak St crosses it at their east end."""
    half, east = breadth / 2, length + mouth
    blocks = [
        Block("S", box(0, -60, length, -half)),
        Block("N", box(0, half, length, 60)),
        Block("SE", box(east, -60, east + 50, -half)),
        Block("NE", box(east, half, east + 50, 60)),
    ]
    oak = LineString([(length + mouth / 2, -70), (length + mouth / 2, 70)])
    return Town(
        blocks, streets=[Street(LineString([(-9, 0), (east + 60, 0)]), "Main St"), Street(oak, "Oak St")]
    )


def diagonal(breadth, length, **options):
    """From the north-west corner of S to the south-east corner of N."""
    half = breadth / 2
    first = lap("S", (0, -half), (length, -half), (length, -60), (0, -60))
    second = lap("N", (length, half), (0, half), (0, 60), (length, 60))
    return words(street_of(breadth, length), first, link((0, -half), (length, half)), second, **options)[-2:]


@pytest.mark.parametrize("breadth", [6, 10, 20])
def test_a_short_diagonal_goes_along_its_street_and_does_not_cross_the_next(breadth):
    assert diagonal(breadth, 30)[0] == (
        "Turn right onto Main St and walk 30 m east up to Oak St, without crossing it. "
        "Change to the left-hand pavement."
    )


def test_an_avenue_is_walked_on_one_pavement_and_crossed_at_a_named_corner():
    told, start = diagonal(30, 200, language="es")
    assert told == (
        "Gire a la derecha en Main St y camine 200 m al oriente hasta Oak St, sin cruzarla. "
        "Vaya por la banqueta derecha y, en esa esquina, cruce a la de enfrente."
    )
    assert "Salga al poniente" in start


def test_a_diagonal_over_a_junction_crosses_both_its_streets():
    first = lap("S", (90, -5), (90, -60), (0, -60), (0, -5))
    (told,) = way(street_of(10, 90), first, link((90, -5), (100, 5)))
    assert "cross Main St and Oak St (14 m north-east)" in told


def test_a_street_that_opens_only_on_the_other_pavement_is_passed_not_crossed():
    blocks = [
        Block("S", box(0, -60, 200, -5)),
        Block("N", box(0, 5, 145, 60)),
        Block("M", box(155, 5, 200, 60)),
    ]
    axes = [
        Street(LineString([(0, 0), (210, 0)]), "Main St"),
        Street(LineString([(150, 0), (150, 60)]), "Oak St"),
    ]
    first = lap("S", (0, -5), (200, -5), (200, -60), (0, -60))
    (told,) = way(Town(blocks, streets=axes), first, link((0, -5), (200, 5)))
    assert "You will pass Oak St." in told


def test_an_axis_that_strays_into_the_block_is_not_crossed_before_its_street():
    town = street_of(10, 90)
    astray = town.with_layers(streets=[town.streets[0], Street(LineString([(87, -70), (87, 70)]), "Oak St")])
    first = lap("S", (0, -5), (90, -5), (90, -60), (0, -60))
    (told,) = way(astray, first, link((0, -5), (90, -5)))
    assert told.endswith("up to Oak St, without crossing it.")


def test_a_callejon_is_masculine():
    town = street_of(10, 90)
    town = town.with_layers(streets=[town.streets[0], Street(town.streets[1].shape, "Callejón del Beso")])
    first = lap("S", (0, -5), (90, -5), (90, -60), (0, -60))
    assert "del Beso, y crúcelo." in way(town, first, link((0, -5), (100, -5)), language="es")[0]


def test_a_step_over_a_narrow_alley_is_told():
    town = Town([Block("A", box(0, 0, 50, 50)), Block("B", box(52.5, 0, 100, 50))])
    first = lap("A", (50, 0), (0, 0), (0, 50), (50, 50))
    assert "cross the street (2 m east)" in way(town, first, link((50, 0), (52.5, 0)))[0]


@pytest.mark.parametrize(
    ("corners", "point"), [([(0, 0), (50, 60), (100, 0)], "west"), ([(100, 0), (0, 0), (50, 60)], "east")]
)
def test_two_streets_that_meet_twice_say_which_corner(corners, point):
    crescent = Street(LineString([(-5, -3), (50, 66), (105, -3)]), "Calle Luna")
    town = Town(
        [Block("A", Polygon(corners))],
        streets=[crescent, Street(LineString([(-20, -4), (120, -4)]), "Calle Sol")],
    )
    assert f"(they meet more than once: take the one farthest {point})" in words(town, lap("A", *corners))[-1]


def test_a_first_stop_with_no_named_corner_is_found_from_the_nearest_one():
    town = Town([*grid_blocks(), Block("A099", box(405, 305, 450, 350), "A")], streets=grid_streets())
    first = lap("A099", (450, 350), (450, 305), (405, 305), (405, 350))
    assert (
        words(town, first)[0] == "The first stop starts 65 m north-east of the corner of Mina and Zaragoza."
    )


def test_a_route_that_begins_with_a_link_says_from_which_corner():
    assert words(grid_town(), TO_SEVENTH, SEVENTH)[0] == (
        "Set off from the starting point marked on the route map, "
        "at the corner of Iturbide and Avenida Juárez."
    )


@pytest.mark.parametrize("edge", [None, "Otro Visual", "Visual"])
def test_a_side_with_no_street_and_no_neighbour_is_a_boundary(edge):
    streets = [street for street in grid_streets() if street.name != "Calle Hidalgo"]
    streets += [Street(LineString([(0, 0), (0, 300)]), edge)] if edge else []
    (stop,) = give_directions(Town(grid_blocks(), streets=streets), Route((FIRST,))).stops
    narrator = Narrator(load_language("en"))
    assert narrator.side_name(stop, 0) == "Boundary: it may not be walkable"
    assert narrator.cautions(stop)[0].text.startswith("Side 1 is a boundary")


def test_a_lane_with_no_name_is_no_boundary():
    streets = [Street(street.shape) for street in grid_streets()]
    (stop,) = give_directions(Town(grid_blocks(), streets=streets), Route((FIRST,))).stops
    assert stop.boundaries == ()
    assert [block and block.number for block in stop.facing] == [None, "005", "002", None]


def test_a_leg_inside_a_block_takes_no_name_from_the_street_outside():
    town = Town([*grid_blocks(), Block("A101", box(280, 110, 290, 130), "A")], streets=grid_streets())
    first = lap("A007", (205, 105), (205, 195), (295, 195), (295, 105))
    (told,) = way(town, first, link((205, 105), (280, 110), kind=StepKind.ACCESS))
    assert told == "Turn round and walk 75 m east up to the south-west corner of block 101."


def test_a_leg_inside_a_block_goes_by_a_lane_that_is_there():
    lane = Street(LineString([(200, 150), (280, 150)]), "Privada Sol")
    town = Town(
        [*grid_blocks(), Block("A101", box(280, 152, 290, 170), "A")], streets=[*grid_streets(), lane]
    )
    told = words(
        town,
        link((205, 150), (280, 152), kind=StepKind.ACCESS),
        lap("A101", (280, 152), (280, 170), (290, 170), (290, 152)),
    )
    assert told[1].startswith("Walk 75 m east along Privada Sol")


def test_nobody_is_told_both_to_find_a_way_in_and_to_stay():
    town = Town([Block("A", box(0, 0, 50, 50)), Block("B", box(1, 1, 20, 20))])
    steps = (
        lap("A", (0, 0), (0, 50), (50, 50), (50, 0)),
        link((0, 0), (1, 1), kind=StepKind.ACCESS),
        lap("B", (1, 1), (1, 20), (20, 20), (20, 1)),
    )
    assert [told.text[:4] for told in instructions(town, *steps)] == ["Star", "Stay", "Star"]


def test_a_side_heads_where_it_ends_up():
    hooked = LineString([(0, 0), (0, 40), (20, 40), (20, -400)])
    assert side_heading(Side(hooked, "Calle Larga", hooked.length)) is Compass.SOUTH


def test_cues_hold_every_street_and_block_that_the_words_name():
    town = grid_town()
    steps = FIRST_FROM_NORTHEAST, TO_SEVENTH, SEVENTH
    cues = give_directions(town, Route(steps)).stops[1].cues
    assert {cue.street for cue in cues} == {
        "Avenida Juárez",
        "Calle Iturbide",
        "Calle Guerrero",
        "Calle Morelos",
    }
    assert next(cue.at for cue in cues if cue.street == "Calle Iturbide") == pytest.approx((100, 95))
    unnamed = give_directions(grid_town(named=False), Route(steps)).stops[1].cues
    assert {cue.block.number for cue in unnamed} == {"002", "003", "007"}
