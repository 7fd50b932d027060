"""A walker who has only the words, and the streets under their feet, must reach each block's start."""

import cmath
import math
import re

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import Point, affinity

from app.demo import demo_town
from app.languages import load_language
from printing.directions.stops import give_directions
from printing.directions.wording import Narrator
from solver.town import Block, Street, Town
from tests.printing.packets import (
    grid_blocks,
    grid_streets,
    grid_town,
    keys_of,
    route_through,
    winding_lane_town,
)

POINTS = {
    "en": ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"],
    "es": ["norte", "noreste", "este", "sureste", "sur", "suroeste", "oeste", "noroeste"],
}
# The degrees to the right that a person would take each phrase for, and how far either way.
TURNS = {
    ("Go straight on", "Siga derecho"): (0, 25),
    ("Bear right", "Gire un poco a la derecha"): (42, 18),
    ("Turn right", "Gire a la derecha"): (107, 48),
    ("Turn round", "Dé media vuelta"): (180, 25),
    ("Turn left", "Gire a la izquierda"): (-107, 48),
    ("Bear left", "Gire un poco a la izquierda"): (-42, 18),
}
HALF_A_POINT = 22.5


class LostError(Exception):
    pass


def apart(one, other):
    return abs((one - other + 180) % 360 - 180)


def bearing_of(step):
    return 90 - math.degrees(cmath.phase(step))


def along(line, metres):
    return complex(*line.interpolate(metres).coords[0])


class Walker:
    """Knows where they are to within `doubt` metres, and which way they face to within `sway` degrees."""

    def __init__(self, town, language, start):
        self.town, self.points = town, POINTS[language]
        self.at, self.doubt, self.facing, self.sway = complex(*start), 0.0, None, 0.0

    def follow(self, text, laps):
        point = re.search(rf"(?:al|hacia el|m|[Hh]ead|heading)\s({'|'.join(self.points)})(?![\w-])", text)
        metres = re.search(r"([\d,]+)\xa0m\b", text)
        if not metres:
            return
        heading, metres = 45 * self.points.index(point[1]), int(metres[1].replace(",", ""))
        self.turn(text, heading)
        if text.startswith(("Start ", "Inicie ")):
            self.lap(text, next(laps), heading, metres)
        elif kept := re.search(
            r"(?:keeping block|siempre con la manzana) (\S+) (?:on your|a su) (\w+)", text
        ):
            self.skirt(kept[1], kept[2] in ("right", "derecha"), heading, metres)
        elif "bends" in text or "curvas" in text:
            self.wind(re.split("You will cross|Cruzará", text)[0], heading, metres)
        else:
            self.at += cmath.rect(metres, math.radians(90 - heading))
            self.doubt += metres * 0.4 + 1
            # The street may bend a little on the way.
            self.facing, self.sway = heading, HALF_A_POINT + (0 if metres <= 15 else 35)

    def turn(self, text, heading):
        if self.facing is None:
            return
        for phrases, (degrees, spread) in TURNS.items():
            told = any(phrase in text for phrase in phrases)
            if told and apart(self.facing + degrees, heading) > spread + self.sway + HALF_A_POINT + 1:
                raise LostError(f"facing {self.facing:.0f}: {text}")

    def wind(self, text, heading, metres):
        """Along the axes of the street that is named, keeping on where it forks."""
        here = Point(self.at.real, self.at.imag)
        named = [s.shape for s in self.town.streets.near(here, metres + 60) if s.name and s.name in text]
        street = shapely.MultiLineString(named)
        start = complex(*shapely.shortest_line(here, street).coords[1])
        if abs(start - self.at) > self.doubt + 35:
            raise LostError(f"no such street here: {text}")
        at, facing = start, heading
        for _ in range(round(metres / 5)):
            ahead = [at + cmath.rect(5, math.radians(90 - facing - turn)) for turn in range(-100, 101, 10)]
            off = shapely.distance(street, [Point(step.real, step.imag) for step in ahead])
            swerves = [apart(bearing_of(step - at), facing) / 60 for step in ahead]
            step = ahead[(off + swerves).argmin()]
            at, facing = step, bearing_of(step - at)
        self.doubt += abs(start - self.at) + 15 + metres * 0.2
        self.at, self.facing = at, None

    def skirt(self, number, on_the_right, heading, metres):
        """Along the outline of the block that is named, whichever way keeps it on that hand."""
        here = Point(self.at.real, self.at.imag)
        blocks = [block for block in self.town.blocks.near(here, self.doubt + 21) if block.number == number]
        if not blocks:
            raise LostError(f"block {number} is not here")
        parts = shapely.get_parts(shapely.orient_polygons(blocks[0].shape, exterior_cw=on_the_right))
        ring = min((part.exterior for part in parts), key=here.distance)
        first = ring.project(here)
        start, ahead, end = (along(ring, (first + walked) % ring.length) for walked in (0, 30, metres))
        if apart(bearing_of(ahead - start), heading) > 90:
            raise LostError(f"block {number} is on the other hand")
        self.doubt += abs(start - self.at) + 10 + metres * 0.15
        self.at, self.facing = end, None

    def lap(self, text, lap, heading, metres):
        ring, start = lap.line, complex(*lap.start)
        if abs(self.at - start) > self.doubt + 3:
            raise LostError(f"{abs(self.at - start):.0f} m from the start: {text}")
        if self.town.by_key[lap.block].number not in text or abs(metres - lap.length_m) > 5:
            raise LostError(f"not this block: {text}")
        if (
            min(apart(bearing_of(along(ring, ahead) - start), heading) for ahead in range(1, 31))
            > HALF_A_POINT + 2
        ):
            raise LostError(f"the block is not on the right: {text}")
        self.at, self.doubt, self.sway = start, 0.0, 1.0
        self.facing = bearing_of(start - along(ring, ring.length - min(15, ring.length / 8)))


def replay(town, route, language="en", garble=str):
    told = Narrator(load_language(language)).route(give_directions(town, route))
    walker, laps = Walker(town, language, route.steps[0].start), iter(route.laps)
    for instruction in told:
        walker.follow(garble(instruction.text), laps)
    assert next(laps, None) is None
    assert abs(walker.at - complex(*route.steps[-1].end)) <= walker.doubt + 3


@given(
    order=st.permutations([block.key for block in grid_blocks()]),
    degrees=st.integers(0, 359),
    named=st.booleans(),
    language=st.sampled_from(["en", "es"]),
)
def test_any_order_on_a_grid_at_any_angle(order, degrees, named, language):
    def turned(shape):
        return affinity.rotate(shape, degrees, origin=(0, 0))

    town = Town(
        [Block(block.key, turned(block.shape), block.area) for block in grid_blocks()],
        streets=[Street(turned(street.shape), street.name) for street in grid_streets() if named],
    )
    replay(town, route_through(town, order[:6], keep_order=True), language)


def test_from_a_fixed_start_to_a_fixed_end():
    town = grid_town()
    replay(town, route_through(town, ["A006", "A007"], start=(0, 0), end=(400, 300)))


@pytest.mark.parametrize("area", sorted({block.area for block in demo_town().blocks}))
def test_the_made_up_town(area):
    replay(demo_town(), route_through(demo_town(), keys_of(demo_town(), area)), "es")


def test_real_towns(real_route):
    replay(*real_route)


def test_real_towns_with_no_names(real_route):
    town, route = real_route
    replay(Town(town.blocks), route, "es")


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("order", ["WE", "EW"])
def test_a_winding_lane_with_no_name(order, language):
    town = winding_lane_town()
    replay(town, route_through(town, order, keep_order=True), language)


@pytest.mark.parametrize(("right", "wrong"), [("H on your right", "H on your left"), ("block H", "block E")])
def test_the_wrong_hand_or_block_loses_the_walker_on_a_winding_lane(right, wrong):
    town = winding_lane_town()
    with pytest.raises(LostError):
        replay(
            town, route_through(town, "WE", keep_order=True), garble=lambda text: text.replace(right, wrong)
        )


@pytest.mark.parametrize(
    "garble",
    [
        lambda text: text.replace("Turn left", "Turn right"),
        lambda text: text.replace("m north", "m south"),
        lambda text: re.sub(r"walk (\d+)", r"walk 2\1", text),
    ],
    ids=["turn", "heading", "distance"],
)
def test_wrong_directions_lose_the_walker(garble):
    town = grid_town()
    route = route_through(town, ["A001", "A012", "A004", "A009", "A002"], keep_order=True)
    replay(town, route)
    with pytest.raises(LostError):
        replay(town, route, garble=garble)
