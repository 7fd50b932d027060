"""The packet as one flow: its order, its kinds of sheet, its days, its rides and its first page."""

import re
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image, ImageFilter
from shapely import LineString, Point, Polygon, box

from app.languages import load_language
from printing.booklets import pollster_booklet
from printing.directions.stops import give_directions
from printing.directions.wording import Narrator
from printing.job import Cards, Layout, Packet
from printing.pages.former import DirectionPages, point_sheet
from printing.pages.itinerary import Itinerary
from solver.messages import ENGLISH
from solver.route import RouteRequest, SolveOptions, StartRule
from solver.solve import solve_route
from solver.town import Block, Street, Town
from solver.units import PointUnit, Stretch
from tests.pdfs import Pdf
from tests.printing.packets import bound, grid_town, job_for, packet_pdf, route_through

RIDES = SolveOptions(rides=True, longest_walk_m=1500, start_rule=StartRule.NAMED)
RESULTS = "Interviewed", "Nobody home", "Refused", "Vacant", "Not a dwelling"


def degrees(point):
    return -100 + point[0] / 1e5, 25 + point[1] / 1e5


def printed(town, route, language=ENGLISH, **layout):
    folios = {key: str(4815162342 + 7919 * number) for number, key in enumerate(route.order)}
    job = job_for(town, layout=Layout(**layout), to_degrees=degrees, language=language)
    return packet_pdf(job, route, folios=folios), list(folios.values())


def squeezed(text):
    return "".join(text.split())


def comb(teeth, pitch=30, back=0):
    """The ring of a block with square teeth on its north, and `back` more metres to its south."""
    top = [
        point
        for x in range(0, 2 * pitch * teeth, 2 * pitch)
        for point in ((x, 2 * pitch), (x + pitch, 2 * pitch), (x + pitch, pitch), (x + 2 * pitch, pitch))
    ]
    return [(0, -back), *top[:-2], (top[-2][0], -back)]


@pytest.mark.parametrize("doors", [False, True])
@pytest.mark.parametrize("cards", Cards)
def test_every_kind_of_packet_tells_each_leg_once_in_order_and_can_be_reported_from(cards, doors):
    town = grid_town()
    route = route_through(town, ["A001", "A003", "A006", "A009", "A012"])
    pdf, folios = printed(town, route, cards=cards, doors=doors)
    stops = give_directions(town, route).stops
    sheets = re.split(r"Folio \d{10}", pdf.text)[1:]
    assert [code for page in pdf.pages for code in page.barcodes()] == folios
    for stop, sheet in zip(stops[1:], sheets[1:], strict=True):
        for told in Narrator(ENGLISH).approach(stop):
            assert squeezed(sheet).count(squeezed(told.text)) == 1
        assert all(word in sheet for word in (stop.block.key, "Partly done", "Date", "Notes"))
        assert all((result in sheet) == doors for result in RESULTS)
        assert ("2nd" in sheet) == (doors and cards in (Cards.SEVERAL, Cards.ONE))
    assert not pdf.faults()


@pytest.mark.parametrize(("cards", "sketches"), [(Cards.SEVERAL, 2), (Cards.ROWS, 1), (Cards.NONE, 0)])
def test_in_rows_only_a_complex_block_gets_a_sketch(cards, sketches):
    town = Town([Block("plain", box(-100, 0, -10, 60)), Block("toothed", Polygon(comb(3)))])
    pdf, _ = printed(town, route_through(town), cards=cards)
    north_arrows = sum(page.words.count("N") for page in pdf.pages)
    assert north_arrows == 1 + sketches
    assert not pdf.faults()


def far_apart(*counts):
    """Rows of so many narrow blocks, each row too far from the next to share its map."""
    spots = [(1200 * row + 40 * n, 0) for row, count in enumerate(counts) for n in range(count)]
    return Town(Block(f"B{n:02}", box(x, y, x + 30, y + 60), dwellings=1) for n, (x, y) in enumerate(spots))


def test_in_rows_each_map_comes_right_before_its_own_stops():
    town = far_apart(6, 6, 6)
    pdf, folios = printed(town, route_through(town), cards=Cards.ROWS)
    maps = re.findall(r"Map [A-Z]: stops (\d+)–(\d+)(.*?)(?=Map [A-Z]: stops|$)", pdf.text)
    assert len(maps) > 2
    for first, last, below in maps:
        assert re.findall(r"Folio (\d{10})", below) == folios[int(first) - 1 : int(last)]
    assert "Sides: 1) no name, 2) no name" in pdf.text


def test_the_map_of_a_lone_stop_shares_a_page_with_its_sheet():
    town = far_apart(6, 6)
    town = town.with_blocks([*town.blocks, Block("Z", box(9000, 0, 9030, 60), dwellings=1)])
    pdf, folios = printed(town, solve_route(town, RouteRequest(blocks=tuple(town.units), first="B00"), RIDES))
    (page,) = (page for page in pdf.pages if re.search(r"Map [A-Z]: stop 13", page.text))
    assert folios[-1] in page.barcodes()
    assert not pdf.faults()


def test_dates_in_spanish_tell_tuesday_from_march_and_a_days_number_from_its_date():
    town = grid_town(dwellings=45)
    job, dates = job_for(town, language=load_language("es")), (date(2027, 3, 1), date(2027, 3, 2))
    pdf = packet_pdf(job, route_through(town, ["A001", "A002"]), dates=dates)
    assert "2 (2 mar)" in pdf.pages[0].text
    assert "Día 2 (martes 2 mar)" in pdf.text
    assert not pdf.faults()


def test_real_towns_are_legible_in_rows_and_with_doors(real_route):
    for layout in {"cards": Cards.ROWS}, {"doors": True}:
        pdf, folios = printed(*real_route, load_language("es"), **layout)
        assert {code for page in pdf.pages for code in page.barcodes(dpi=200)} == set(folios)
        assert not pdf.faults()


def test_a_days_first_stop_is_found_from_nowhere_and_its_lap_assumes_no_heading():
    town = grid_town(dwellings=45)
    pdf, _ = printed(town, route_through(town, ["A001", "A002"]))
    second_day = pdf.text.partition("Day 2 · 1 block")[2]
    assert re.search(
        r"The day starts at the corner of \w+[^.]+\. Coordinates: 25\.\d{5}, -99\.\d{5}\. "
        r"Only if you come from stop 1: [^.]+\. Start block [^.]+\. Head ",
        second_day,
    )


@pytest.mark.parametrize("point", [False, True])
def test_a_day_that_opens_with_a_ride_is_found_from_nowhere_too(point):
    far = Block("B", box(5000, 0, 5090, 90), dwellings=45)
    town = Town([Block("A", box(0, 0, 90, 90), dwellings=45), *[far] * (not point)])
    town = town.with_units([PointUnit("B", Point(5000, 0), dwellings=40)] * point)
    pdf, _ = printed(town, solve_route(town, RouteRequest(blocks=("A", "B"), first="A"), RIDES))
    assert re.search(
        r"The day starts [^.]+\. Coordinates: [-\d., ]+ Only if you come from stop 1: By vehicle: go",
        pdf.text,
    )
    assert pdf.text.count("Coordinates:") == 1


def test_a_day_that_starts_where_the_last_ended_tells_no_way():
    town = Town([Block("A", box(0, 0, 90, 90), dwellings=45), Block("B", box(90, 0, 180, 90), dwellings=45)])
    pdf, _ = printed(town, route_through(town))
    assert "The day starts" in pdf.text
    assert "Only if you come" not in pdf.text
    assert "Stay where you are" not in pdf.text


def test_a_day_that_takes_up_a_stop_again_says_which_and_where():
    town = grid_town(dwellings=60)
    pdf, _ = printed(town, route_through(town, ["A001", "A002"]))
    assert re.search(r"Day 2 · First finish stop 1 \(25\.\d{5}, -99\.\d{5}\)", pdf.text)


def test_a_ride_in_town_names_a_corner_an_avenue_and_coordinates_in_few_words():
    blocks = [
        Block(f"{x}-{y}", box(100 * x + 5, 100 * y + 5, 100 * x + 95, 100 * y + 95), dwellings=1)
        for x in range(40)
        for y in range(3)
    ]
    names = "Calle Sur", "Calle Mina", "Calle Roble", "Avenida Norte"
    streets = [Street(LineString([(0, 100 * y), (4000, 100 * y)]), name) for y, name in enumerate(names)]
    streets += [Street(LineString([(100 * x, 0), (100 * x, 300)]), f"Calle {x}") for x in range(41)]
    town = Town(blocks, streets=streets)
    route = solve_route(town, RouteRequest(blocks=("0-0", "39-0"), first="0-0"), RIDES)
    pdf, _ = printed(town, route)
    assert re.search(
        r"By vehicle: go 3\.8 km east\. Get off at the corner of [^;]*Calle 39[^;]*; "
        r"\d+ m south of Avenida Norte\. Coordinates: [-\d., ]+\. Start block",
        pdf.text,
    )
    assert "No road is known" not in pdf.text
    assert "picked up" not in pdf.text


def test_a_walk_between_rides_names_its_pick_up_and_the_lack_of_roads_is_told_once():
    easts = 0, 5000, 5900, 6800, 12_000, 12_100
    town = Town([]).with_units(PointUnit(f"H{n}", Point(east, 0)) for n, east in enumerate(easts))
    route = solve_route(town, RouteRequest(blocks=tuple(town.units), first="H0"), RIDES)
    pdf, folios = printed(town, route)
    assert pdf.text.count("No road is known") == pdf.text.count("picked up") == 1
    dropped = pdf.text.partition(folios[1])[2].partition(folios[2])[0]
    assert "picked up at stop 4 (25.00000, -99.93200), 1.8 km away" in dropped
    told = Narrator(ENGLISH).route(give_directions(town, route))
    assert sum("No road is known" in each.text for each in told) == 1


def test_a_way_longer_than_a_page_breaks_before_its_sheet_and_loses_nothing():
    walls = [
        Block(f"W{n}", box(30 * n, -9000 if n % 2 else -20, 30 * n + 10, 40 if n % 2 else 9000))
        for n in range(1, 90)
    ]
    ends = Block("A", box(0, 20, 10, 40)), Block("Z", box(2710, 20, 2720, 40))
    town = Town([*walls, *ends])
    route = route_through(town, ["A", "Z"])
    pdf, _ = printed(town, route)
    legs = Narrator(ENGLISH).approach(give_directions(town, route).stops[1])
    assert len(legs) > 60
    assert all(squeezed(leg.text) in squeezed(pdf.text) for leg in legs)
    assert not pdf.faults()


def test_a_stretch_with_a_knot_of_short_sides_is_zoomed_run_by_run():
    ring = comb(3, pitch=20, back=900)
    stretch = Stretch("K.1", LineString(ring), "K")
    town = Town([Block("K", Polygon(ring))]).with_units([stretch])
    pdf, _ = printed(town, route_through(town, ["K.1"]))
    runs = [tuple(map(int, run)) for run in re.findall(r"Sides (\d+)–(\d+) of 11", pdf.text)]
    assert len(runs) > 1
    assert all(later[0] == earlier[1] + 1 for earlier, later in pairwise(runs))
    assert not pdf.faults()


def test_the_first_page_guides_a_newcomer():
    town = grid_town()
    route = route_through(town)
    first = packet_pdf(job_for(town), route, supervisor="Luis Mora", supervisor_phone="449 123 4567").pages[0]
    assert all(topic in first.text for topic in ("The lap.", "The form.", "If the map is wrong."))
    assert "Luis Mora, phone 449 123 4567" in first.text
    assert "The doors." not in first.text
    assert "phone ____" in packet_pdf(job_for(town), route).pages[0].text


def test_a_harsh_photocopy_keeps_the_neighbours_and_the_route_outweighs_the_limit():
    def ink(town):
        page = packet_pdf(job_for(town), route_through(town, ["A001", "A004", "A012"])).pages[0]
        blurred = Image.fromarray(page.pixels(200, grayscale=True).squeeze()).filter(ImageFilter.BoxBlur(1))
        return np.asarray(blurred) < 140

    town = grid_town(named=False)
    whole = ink(town)
    without_one = ink(town.with_blocks(each for each in town.blocks if each.key != "A006"))
    in_two_areas = ink(
        town.with_blocks(replace(each, area="B") if each.key == "A006" else each for each in town.blocks)
    )
    # A block is about 330 dots wide, so a line of one dot round it has 1,300.
    assert 1300 < (whole & ~without_one).sum() > (in_two_areas & ~whole).sum() / 3


def test_the_released_kinds_of_page_still_draw():
    town = grid_town().with_units([PointUnit("P1", Point(210, 150), "A007", address="Mina 4")])
    job = job_for(town)
    itinerary = Itinerary(job, Packet(route=route_through(town, ["A001", "P1"]), assignment="N", version=1))
    (page,) = DirectionPages(itinerary).pages()
    sheet = replace(page, draw=point_sheet(itinerary, itinerary.stops["P1"][0], 552).draw)
    directions, point = Pdf(bound(job, [pollster_booklet(itinerary, [page, sheet])])).pages
    assert set(directions.barcodes()) == {"A001", "P1"}
    assert "Mina 4" in point.text
