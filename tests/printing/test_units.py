"""Sheets beyond the plain block: long blocks, complex ones, stretches, points, samples and rides."""

import re
from dataclasses import replace
from datetime import date

import pytest
from shapely import LineString, Point, Polygon

from printing.booklets import pollster_booklet
from printing.job import Job, Packet
from printing.pages.former import BlockSheets
from printing.pages.itinerary import Itinerary
from solver.route import RouteRequest, SolveOptions, StartRule
from solver.solve import solve_route
from solver.town import Address, Barrier, BarrierKind, Block, Crossing, Landmark, LandmarkKind, Street, Town
from solver.units import PointUnit, Stretch
from solver.workload import Pace
from tests.pdfs import Pdf
from tests.printing.packets import (
    bound,
    grid_blocks,
    grid_streets,
    grid_town,
    job_for,
    packet_pdf,
    route_through,
)


def lap_of(town):
    """Of A001, from its north-west corner."""
    return route_through(town, ["A001"], rule=StartRule.NORTHWEST)


def text_of(pdf, title):
    return " ".join(page.text for page in pdf.titled(title))


def test_stops_keep_their_labels_and_days_their_dates():
    town = grid_town()
    route = replace(route_through(town, ["A001", "A002", "A003"]), stop_labels=("41", "41A", "107"))
    dates = date(2027, 3, 1), date(2027, 3, 3)
    pdf = packet_pdf(
        job_for(town), route, pace=Pace(hours_per_day=4.5), dates=dates, team="Sur", supervisor="Luis"
    )
    for title in "Route map", "Block sheets":
        assert {"41", "41A", "107"} <= {word for page in pdf.titled(title) for word in page.words}
    assert {"1 (1 Mar)", "41–41A", "2 (3 Mar)", "Days of 4.5 h"} <= set(pdf.pages[0].words)
    assert "Day 2 (Wednesday 3 Mar)" in text_of(pdf, "Block sheets")
    assert all("Team: Sur · Supervisor: Luis" in page.text for page in pdf.pages)
    assert not pdf.faults()


def test_a_slip_has_the_sheets_of_chosen_stops_under_its_number():
    job = job_for(grid_town(), credits=("© OpenStreetMap contributors",))
    itinerary = Itinerary(job, Packet(route=route_through(job.town), assignment="North", version=3))
    (page,) = Pdf(
        bound(job, [pollster_booklet(itinerary, BlockSheets(itinerary, {"A006"}).pages(), 2)])
    ).pages
    assert page.barcodes() == ["A006"]
    assert "Version 3 · Slip 2" in page.text
    assert "Map data: © OpenStreetMap contributors" in page.words
    assert {"Done", "Partly done", "To revisit", "Dwellings found", "Dwellings left", "or sides"} <= set(
        page.words
    )


def test_a_block_of_several_days_has_a_line_for_each_that_ends_where_the_dwellings_are():
    town = grid_town(dwellings=120)
    by_length = text_of(packet_pdf(job_for(town), lap_of(town)), "Block sheets")
    assert re.findall(r"as far as side (\d)", by_length) == ["2", "4"]
    assert by_length.count("Stopped at side") == 2
    town = town.with_layers(
        addresses=[Address(Point(50, 90), "A001", 100), Address(Point(50, 10), "A001", 20)]
    )
    pdf = packet_pdf(job_for(town), lap_of(town))
    assert re.findall(r"as far as side (\d)", pdf.text) == ["1", "1"]
    assert re.findall(r"90 m (\d+)", text_of(pdf, "Block sheets")) == ["100", "0", "20", "0"]
    assert not pdf.faults()


def test_a_block_that_is_begun_is_not_told_which_side_to_reach():
    town = grid_town(dwellings=120)
    pdf = packet_pdf(replace(job_for(town), dwellings={"A001": 70}), lap_of(town))
    assert pdf.text.count("Stopped at side") == 1
    assert "as far as" not in pdf.text


def test_the_lines_of_very_many_days_go_on_after_the_sheet():
    town = grid_town(dwellings=3000)
    pdf = packet_pdf(job_for(town), lap_of(town))
    assert text_of(pdf, "Block sheets").count("Stopped at side") == 62
    assert not pdf.faults()


def test_each_sheet_of_a_block_of_80_sides_draws_its_own_sides_and_no_others():
    teeth = [p for x in range(0, 1200, 60) for p in ((x, 200), (x + 30, 200), (x + 30, 150), (x + 60, 150))]
    town = Town([Block("K", Polygon([(0, 0), *teeth[:-2], (1170, 0)]))])
    pdf = packet_pdf(job_for(town), route_through(town))
    shown = []
    for page in pdf.titled("Block sheets"):
        runs = re.findall(r"Sides (\d+)–(\d+) of 80", page.text)
        first, last = int(runs[0][0]), int(runs[-1][1])
        tags = [int(label.text) for label in page.labels if label.text.isdigit() and label.size == 7.5]
        assert sorted(tags) == sorted([*range(first, last + 1)] * 2)
        shown += range(first, last + 1)
    assert shown == list(range(1, 81))
    assert not pdf.faults()


def test_a_closure_on_a_lap_is_flagged_on_the_map_and_the_sheet():
    route = lap_of(grid_town())
    town = grid_town(barriers=[Barrier(LineString([(50, 90), (50, 110)]), BarrierKind.CLOSURE)])
    itinerary = Itinerary(job_for(town), Packet(route=route, assignment="", version=1))
    (caution,) = itinerary.narrator.cautions(itinerary.directions.stops[0])
    route_map, sheet = packet_pdf(job_for(town), route).pages
    assert all("CLOSED" in page.words for page in (route_map, sheet))
    assert caution.text[:25].replace("\x0e", "") in sheet.text


def test_a_sample_shows_interviews_in_place_of_dwellings():
    town = grid_town()
    pdf = packet_pdf(replace(job_for(town), dwellings={"A001": 5}), lap_of(town), interviews={"A001": 5})
    assert "5 Interviews" in pdf.pages[0].text
    assert "Expected: 5 interviews" in pdf.text
    assert "12 dwellings" not in pdf.text


@pytest.mark.parametrize(
    ("second", "total"),
    [
        ({}, "24"),
        ({"dwellings": None}, "~24"),
        ({"dwellings": None, "area": "B"}, "12+"),
        ({"dwellings": 0}, "12"),
    ],
)
def test_a_total_says_whether_it_has_estimates_or_gaps(second, total):
    first, other = grid_blocks()[:2]
    town = Town([first, replace(other, **second)])
    assert f" {total} Expected dwellings" in packet_pdf(job_for(town), route_through(town)).pages[0].text


def test_a_stretch_and_a_point_have_their_sheets_among_those_of_blocks():
    town = grid_town().with_units(
        [
            Stretch("A006.1", LineString([(105, 105), (105, 195), (195, 195)]), "A006", "A", 6),
            PointUnit("P7", Point(250, 190), "A007", address="Morelos 14"),
        ]
    )
    pdf = packet_pdf(job_for(town), route_through(town, ["A005", "A006.1", "P7"]))
    sheets = pdf.titled("Block sheets")
    assert {code for page in sheets for code in page.barcodes()} == {"A005", "A006.1", "P7"}
    words = {word for page in sheets for word in page.words}
    assert {"Stretch 006.1", "END", "Point P7", "Morelos 14"} <= words
    assert {"End of a stretch", "Point to visit", "Stops"} <= set(pdf.pages[0].words)
    assert not pdf.faults()


def test_addresses_go_ten_or_more_to_a_page():
    points = [PointUnit(f"P{n:02}", Point(10 + 3 * n, 93), "A001", address=f"Juárez {n}") for n in range(24)]
    town, keys = grid_town().with_units(points), [point.key for point in points]
    folios = {key: str(1000000000 + number) for number, key in enumerate(keys)}
    pdf = packet_pdf(job_for(town), route_through(town, keys), folios=folios)
    assert min(len(page.barcodes()) for page in pdf.titled("Point sheets")[:-1]) >= 10
    assert not pdf.faults()


def test_a_rural_sheet_has_coordinates_the_road_and_the_locality_and_rides_are_told_apart():
    town = Town(
        [],
        roads=[Street(LineString([(-900, -300), (900, -300)]), "Camino Real")],
        landmarks=[Landmark(Point(500, 200), LandmarkKind.LOCALITY, "El Salto")],
    ).with_units([PointUnit("H1", Point(0, 0)), PointUnit("H2", Point(15_000, 0))])
    job = Job(
        town=town, dwellings={"H1": 1, "H2": 1}, day=date.today(), to_degrees=lambda _: (-100.12345, 24.5)
    )
    pdf = packet_pdf(job, solve_route(town, RouteRequest(blocks=("H1", "H2")), SolveOptions(rides=True)))
    (sheet,) = pdf.titled("Point sheets")
    assert "-100.12345" in sheet.text
    assert {"Camino Real", "El Salto"} <= {label.text for label in sheet.labels if label.size == 7}
    assert "0.0 Kilometres on foot 15.0 Kilometres by vehicle 0.8 Hours of work" in pdf.pages[0].text
    assert "The hours include 0.5 by vehicle, at 30 km/h." in pdf.pages[0].words
    assert not pdf.faults()


def test_a_map_of_two_areas_has_their_limit_and_names_and_its_crossings():
    blocks = [replace(block, area="B") if block.shape.bounds[0] > 200 else block for block in grid_blocks()]
    town = Town(blocks, streets=grid_streets(), crossings=[Crossing(LineString([(190, 50), (210, 50)]))])
    words = packet_pdf(job_for(town), route_through(town)).pages[0].words
    assert {"Area A", "Area B", "Limit of an area", "Bridge or crossing"} <= set(words)
