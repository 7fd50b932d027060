import math
from itertools import pairwise

import pytest
from shapely import LineString, MultiPolygon, Point, box

from app.languages import load_language
from printing.directions.stops import give_directions
from printing.directions.wording import Narrator, distance, short_name
from solver.route import Route, Step, StepKind
from solver.sides import SideName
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
    return [told.text.replace("\xa0", " ") for told in instructions(town, *steps, **options)]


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
        "Go straight on and walk 110 m east along Avenida Juárez. "
        "You will cross Calle Iturbide and Calle Guerrero.",
        "Turn left onto Calle Guerrero and walk 100 m north. You will cross Avenida Juárez.",
        "Start block 007 at the corner of Morelos and Guerrero, with the block on your right. "
        "Turn right, heading east along Calle Morelos, and go all the way round (360 m).",
    ]


def test_with_no_names_the_compass_and_the_blocks_passed_guide():
    told = words(grid_town(named=False), FIRST_FROM_NORTHEAST, TO_SEVENTH, SEVENTH)
    assert told[1] == "Go straight on and walk 110 m east. You will have block 002 on your right."
    assert told[2] == "Turn left and walk 100 m north. You will have block 007 on your right."
    assert told[3].startswith("Start block 007 at its north-west corner")


def test_a_curving_street_is_one_instruction():
    arc = [(200 * math.sin(n / 20), 200 * math.cos(n / 20)) for n in range(41)]
    town = Town([Block("A", box(-50, 205, 0, 250))], streets=[Street(LineString(arc), "Paseo del Río")])
    told = words(town, lap("A", (0, 205), (-50, 205), (-50, 250), (0, 250)), link((0, 205), *arc[1:]))
    assert told[1:-1] == ["Turn left, heading east, and follow the bends of Paseo del Río for 400 m."]


def test_a_curving_lane_with_no_name_is_one_instruction():
    town = winding_lane_town()
    _, way, _ = words(town, *route_through(town, "WE", keep_order=True).steps)
    assert way.endswith("and follow the bends for 480 m, keeping block H on your right.")


def test_the_blocks_passed_are_told_in_order():
    way = link((95, 95), (195, 95), (205, 105), (395, 105))
    told = words(grid_town(named=False), FIRST_FROM_NORTHEAST, way)
    assert told[-2].endswith("blocks 007 and 008 on your left.")
    assert "block 002 on your right" in told[1]


@pytest.mark.parametrize(
    ("middle", "end"), [("Calle Mazatlan", 200), ("CALLE MAZATLÁN", 200), ("Calle Otra", 130)]
)
def test_another_spelling_or_the_mouth_of_another_street_does_not_part_an_instruction(middle, end):
    parts = (0, 100, "Calle Mazatlán"), (100, end, middle), (end, 280, "Calle Mazatlán")
    axes = [Street(LineString([(west, 0), (east, 0)]), name) for west, east, name in parts]
    town = Town([Block("A", box(-50, 0, 0, 50))], streets=axes)
    told = words(town, lap("A", (0, 0), (-50, 0), (-50, 50), (0, 50)), link((0, 0), (280, 0)))
    assert told[1:-1] == ["Turn left onto Calle Mazatlán and walk 280 m east."]


def test_a_dog_leg_along_another_street_is_told():
    points = (0, 0), (100, 0), (120, 25), (220, 25)
    axes = [
        Street(LineString(ends), name)
        for ends, name in zip(pairwise(points), ("Main St", "Oak St", "Main St"), strict=True)
    ]
    town = Town([Block("A", box(-50, 0, 0, 50))], streets=axes)
    told = words(town, lap("A", (0, 0), (-50, 0), (-50, 50), (0, 50)), link(*points))
    assert told[2] == "Bear left onto Oak St and walk 30 m north-east."


def test_a_street_keeps_its_name_across_a_gap_in_its_axis():
    axes = [Street(LineString([(x, 0), (x + 100, 0)]), "Main St") for x in (0, 180)]
    town = Town([Block("A", box(-50, 0, 0, 50))], streets=axes)
    told = words(town, lap("A", (0, 0), (-50, 0), (-50, 50), (0, 50)), link((0, 0), (280, 0)))
    assert told[1:-1] == ["Turn left onto Main St and walk 280 m east."]


def test_the_step_across_the_junction_where_a_street_ends_is_told_apart():
    blocks = [Block("A", box(0, 5, 100, 50)), Block("B", box(115, 20, 160, 60))]
    axes = [
        Street(LineString([(0, 0), (107, 0)]), "Main St"),
        Street(LineString([(107, 0), (107, 90)]), "Oak St"),
    ]
    first = lap("A", (0, 5), (0, 50), (100, 50), (100, 5))
    told = words(Town(blocks, streets=axes), first, link((0, 5), (100, 5), (115, 20)))
    assert told[1:3] == [
        "Turn round and walk 100 m east along Main St.",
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
        2: "This stretch goes through block 007. Look for a way in, and ask leave to pass.",
        5: "You are still inside block 007.",
    }
    assert not any("007" in each.text for each in told if not each.warning)


def test_blocks_that_touch_need_no_walk():
    town = Town([Block("A", box(0, 0, 50, 50)), Block("B", box(50, 0, 100, 50))])
    laps = lap("A", (50, 0), (0, 0), (0, 50), (50, 50)), lap("B", (50, 0), (50, 50), (100, 50), (100, 0))
    assert words(town, *laps)[1] == "Stay where you are: the next lap starts here."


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
