"""Stretches, points, rides, closures and footbridges."""

from dataclasses import replace

import pytest
from shapely import LineString, Point

from app.languages import load_language
from printing.directions.stops import give_directions
from printing.directions.wording import Narrator
from solver.route import Route, Step, StepKind
from solver.town import Barrier, BarrierKind, Crossing, Landmark, LandmarkKind, Street, Town
from solver.units import PointUnit, Stretch
from tests.printing.packets import grid_town
from tests.printing.test_wording import FIRST, FIRST_FROM_NORTHEAST, link, way

WEST = Stretch("A001.1", LineString([(5, 5), (5, 95), (95, 95)]), "A001", "A")
EAST = Stretch("A001.2", LineString([(95, 95), (95, 5), (5, 5)]), "A001", "A")
NARRATOR = Narrator(
    load_language("en"), to_degrees=lambda point: (-100 + point[0] / 1e5, 25 + point[1] / 1e5)
)


def along(stretch):
    return Step(StepKind.STRETCH, stretch.shape, stretch.shape.length, stretch.key)


def visit(key, spot):
    return Step(StepKind.POINT, LineString([spot, spot]), 0.0, key)


def stops(town, *steps, **details):
    return give_directions(town, Route(steps, **details)).stops


def plainly(told):
    return told.text.replace("\xa0", " ")


def test_a_stretch_says_where_it_begins_and_ends_and_whose_the_rest_is():
    (stop,) = stops(grid_town().with_units([WEST, EAST]), along(WEST))
    assert plainly(NARRATOR.lap(stop)) == (
        "Start stretch 001.1 in block 001, at the corner of Hidalgo and Allende, "
        "with the block on your right. Head north along Calle Hidalgo and follow the block for 180 m "
        "(2 sides). Stop at the corner of Iturbide and Avenida Juárez: the stretch ends there."
    )
    assert (
        plainly(*NARRATOR.cautions(stop)) == "Do only this stretch. The rest of block 001 is someone else's."
    )
    assert plainly(NARRATOR.morning(stop)).endswith("at the corner of Iturbide and Avenida Juárez.")


def test_two_stretches_of_one_pollster_name_each_other_by_their_labels():
    first, _ = stops(
        grid_town().with_units([WEST, EAST]), along(WEST), along(EAST), stop_labels=("12", "12A")
    )
    assert "you also have stop 12A" in plainly(*NARRATOR.cautions(first))


def test_a_point_in_a_block_has_its_address_and_the_side_that_it_faces():
    house = PointUnit("H7", Point(30, 88), "A001", address="Juárez 14")
    (stop,) = stops(grid_town().with_units([house]), visit("H7", (30, 95)))
    assert plainly(NARRATOR.lap(stop)) == (
        "Visit point H7: Juárez 14. It is in block 001, on its north side, on Avenida Juárez, "
        "25 m east of the corner of Avenida Juárez and Hidalgo."
    )


def countryside(roads=()):
    village = Landmark(Point(0, 3000), LandmarkKind.LOCALITY, "El Salto")
    school = Landmark(Point(100, 200), LandmarkKind.SCHOOL, "Benito Juárez")
    houses = PointUnit("R1", Point(0, 200)), PointUnit("R2", Point(6000, 4200))
    return Town([], landmarks=[village, school], roads=roads).with_units(houses)


HIGHWAY = Street(LineString([(-9000, 0), (6000, 0)]), "Carretera 57")


def test_a_rural_point_has_its_locality_its_road_and_its_coordinates():
    (stop,) = stops(countryside([HIGHWAY]), visit("R1", (0, 200)))
    assert plainly(NARRATOR.lap(stop)) == (
        "Visit point R1. You will find it 2.8 km south of the locality of El Salto; "
        "100 m west of Benito Juárez (school); 200 m north of Carretera 57. "
        "Coordinates: 25.00200, -100.00000."
    )


def test_a_ride_names_its_road_and_where_to_get_off_and_the_point_does_not_repeat_that():
    ride = replace(link((0, 200), (0, 0), (6000, 0), (6000, 4200), off_road=True), ride=True)
    _, stop = stops(countryside([HIGHWAY]), visit("R1", (0, 200)), ride, visit("R2", (6000, 4200)))
    assert plainly(*NARRATOR.approach(stop)) == (
        "By vehicle: go 10.4 km north-east, by way of Carretera 57. Get off 6.1 km east of the locality of "
        "El Salto; 4.2 km north of Carretera 57. Coordinates: 25.04200, -99.94000."
    )
    assert plainly(NARRATOR.lap(stop)) == "Visit point R2."
    assert stop.is_roadless


def test_a_walk_across_country_gives_a_bearing_and_a_distance():
    _, stop = stops(
        countryside(), visit("R1", (0, 200)), link((0, 200), (6000, 4200)), visit("R2", (6000, 4200))
    )
    assert plainly(*NARRATOR.approach(stop)) == ("Go 7.2 km north-east in a straight line (bearing 56°).")


@pytest.mark.parametrize("south", [94, 95, 96.5], ids=["crosses", "touches", "is drawn to"])
def test_a_closure_on_a_lap_says_on_which_side_and_what_to_do(south):
    closure = Barrier(LineString([(45, south), (45, 106)]), BarrierKind.CLOSURE)
    (stop,) = stops(grid_town(barriers=[closure]), FIRST)
    told = plainly(*NARRATOR.cautions(stop))
    assert told.startswith("Side 2 (Avenida Juárez) is closed 40 m from its start. Cover up to the closure")
    assert told.endswith("Note the dwellings that you could not reach.")
    assert [NARRATOR.side_caution(stop, side) for side in range(4)] == ["", "Closed at 40\xa0m", "", ""]


@pytest.mark.parametrize(("kind", "south"), [(BarrierKind.RIVER, 94), (BarrierKind.CLOSURE, 99)])
def test_neither_a_river_nor_a_closure_across_the_street_closes_a_lap(kind, south):
    (stop,) = stops(grid_town(barriers=[Barrier(LineString([(45, south), (45, 106)]), kind)]), FIRST)
    assert not NARRATOR.cautions(stop)


def test_a_closure_concerns_only_the_stretch_that_it_cuts():
    closure = Barrier(LineString([(45, 94), (45, 106)]), BarrierKind.CLOSURE)
    town = grid_town(barriers=[closure]).with_units([WEST, EAST])
    assert [len(stop.closures) for stop in stops(town, along(WEST), along(EAST))] == [1, 0]


@pytest.mark.parametrize(("x", "told"), [(95, True), (300, False)])
def test_a_link_over_a_footbridge_says_so(x, told):
    town = grid_town(
        barriers=[Barrier(LineString([(0, 100), (400, 100)]), BarrierKind.RAILWAY)],
        crossings=[Crossing(LineString([(x, 96), (x, 104)]))],
    )
    (words,) = way(town, FIRST_FROM_NORTHEAST, link((95, 95), (95, 105)))
    assert words.endswith("To get past the railway, use the footbridge or underpass.") is told
