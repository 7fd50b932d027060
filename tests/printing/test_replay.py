"""A walker who has only the words, and the streets under their feet, must reach each block's start."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity

from app.demo import demo_town
from solver.route import Route
from solver.town import Block, Street, Town
from tests.printing.packets import (
    grid_blocks,
    grid_streets,
    grid_town,
    keys_of,
    route_through,
    winding_lane_town,
)
from tests.printing.replay import lost_stops, words_by_stop
from tests.printing.test_wording import lap, link, street_of


def lost(town, route, language="en", garble=str):
    words = [[garble(text) for text in own] for own in words_by_stop(town, route, language)]
    return lost_stops(town, route, words)


@settings(max_examples=8)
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
    assert not lost(town, route_through(town, order[:6], keep_order=True), language)


def test_from_a_fixed_start():
    town = grid_town()
    assert not lost(town, route_through(town, ["A006", "A007"], start=(0, 0)))


def test_the_made_up_town():
    town = demo_town()
    assert not lost(town, route_through(town, keys_of(town, town.blocks[0].area)), "es")


def test_real_towns_lose_the_walker_once_at_most(real_route):
    assert len(lost(*real_route, "es")) <= 1


@pytest.mark.parametrize(("order", "language"), [("WE", "en"), ("EW", "es")])
def test_a_winding_lane_with_no_name(order, language):
    town = winding_lane_town()
    assert not lost(town, route_through(town, order, keep_order=True), language)


@pytest.mark.parametrize(
    "wrong",
    [
        "Turn right and cross Oak St (30 m east).",
        "Turn right onto Main St and walk 30 m east.",
        "Walk 30 m east along Main St up to Oak St, and cross it. Take the left-hand pavement.",
    ],
    ids=["a false crossing", "no word of the pavement", "a false crossing at the end"],
)
def test_a_short_diagonal_that_is_told_wrongly_loses_the_walker(wrong):
    town = street_of(10, 30)
    first, second = (
        lap("S", (0, -5), (30, -5), (30, -60), (0, -60)),
        lap("N", (30, 5), (0, 5), (0, 60), (30, 60)),
    )
    route = Route((first, link((0, -5), (30, 5)), second))
    assert not lost(town, route)
    assert list(
        lost(town, route, garble=lambda text: wrong if text.startswith("Turn right onto") else text)
    ) == ["N"]


@pytest.mark.parametrize(
    "garble",
    [
        lambda text: text.replace("Turn left", "Turn right"),
        lambda text: text.replace("m north", "m south"),
        lambda text: re.sub(r"walk (\d+)", r"walk 2\1", text),
        lambda text: re.sub(
            "(left|right)-hand", lambda hand: "left-hand" if hand[1] == "right" else "right-hand", text
        ),
    ],
    ids=["turn", "heading", "distance", "pavement"],
)
def test_wrong_directions_lose_the_walker(garble):
    town = grid_town()
    route = route_through(town, ["A001", "A012", "A004", "A009", "A002"], keep_order=True)
    assert not lost(town, route)
    assert lost(town, route, garble=garble)
