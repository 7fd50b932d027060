"""Paper that could mislead: doubtful corners, work that is begun, villages, samples and replaced packets."""

from dataclasses import replace
from datetime import date

import pytest
from shapely import LineString, Point, Polygon, affinity, box

from app.languages import load_language
from app.operations.desk import Desk
from app.operations.field.marking import mark
from app.operations.ground.corrections import merge_blocks
from app.operations.printing.contents import packet_for
from app.operations.routing.solving import solve
from printing.booklets import coordinator_booklet
from printing.directions.compass import Compass
from printing.directions.corners import compass_corner
from printing.directions.stops import side_heading
from printing.job import Packet, Territory
from printing.slips import Slip, slip_booklet
from solver.messages import ENGLISH
from solver.sides import Side
from solver.town import Block, Street, Town
from solver.trace import Trace
from solver.units import PointUnit, Stretch
from storage.project.records import Status
from tests.pdfs import Pdf
from tests.printing.packets import bound, grid_streets, grid_town, job_for, packet_pdf, route_through
from tests.printing.test_unit_wording import NARRATOR, along, plainly, stops
from tests.printing.test_units import lap_of, text_of
from tests.printing.test_wording import link
from tests.projects import WEST, grid_project

# An alley goes 40 m into the block from Allende, on its south.
RING = [(5, 5), (5, 95), (95, 95), (95, 5), (56, 5), (56, 45), (36, 45), (36, 5)]
FROM_THE_ALLEY = Stretch("A001.1", LineString([(36, 45), (36, 5), (5, 5), (5, 95)]), "A001", "A")


def alley_town(streets=()):
    return Town([Block("A001", Polygon(RING), "A")], streets=streets).with_units([FROM_THE_ALLEY])


def words(pdf, title):
    return " ".join(text_of(pdf, title).split())


@pytest.mark.parametrize("degrees", range(0, 90, 5))
@pytest.mark.parametrize("length", [60, 300])
def test_each_corner_of_a_rectangle_has_a_compass_point_of_its_own(degrees, length):
    ring = Trace(affinity.rotate(box(0, 0, length, 40, ccw=False), degrees).exterior)
    assert len({compass_corner(ring, at) for at in ring.corners(30)} - {None}) == 4


def test_the_corners_of_an_alley_have_no_compass_point():
    ring = Trace(Polygon(RING).exterior)
    assert [compass_corner(ring, ring.locate(corner)) for corner in RING[4:]] == [None] * 4


def test_a_start_in_an_alley_is_told_by_the_metres_from_a_corner_that_can_be_found():
    (stop,) = stops(alley_town(), along(FROM_THE_ALLEY))
    told = plainly(NARRATOR.lap(stop))
    assert "at a corner, 70 m from the block's south-west corner (from there, follow the edge with" in told
    assert "on your left). Once there, keep the block on your right." in told
    assert "Stop at the block's north-west corner" in told
    (stop,) = stops(alley_town(grid_streets()), along(FROM_THE_ALLEY))
    assert "70 m from the corner of Hidalgo and Allende" in plainly(NARRATOR.lap(stop))


def test_a_leg_to_the_mouth_of_an_alley_does_not_call_it_the_south_corner():
    (stop,) = stops(alley_town(), link((5, 5), (36, 5), (36, 45)), along(FROM_THE_ALLEY))
    told = " ".join(map(plainly, NARRATOR.approach(stop)))
    assert "up to a corner of block 001, 30 m east of the block's south-west corner." in told


def test_a_leg_that_starts_off_the_blocks_says_that_it_crosses_its_own_street():
    town = Town(
        [Block("A001", box(0, 12, 200, 95), "A")],
        streets=[Street(LineString([(-100, 0), (300, 0)]), "Avenida Ancha")],
    ).with_units([stretch := Stretch("A001.1", LineString([(0, 12), (0, 95)]), "A001", "A")])
    (stop,) = stops(town, link((40, -12), (0, 12)), along(stretch))
    assert "cross to the other side of Avenida Ancha" in " ".join(map(plainly, NARRATOR.approach(stop)))


def test_a_side_that_goes_in_and_comes_back_is_headed_the_way_that_it_goes_in():
    privada = Side(LineString([(0, 0), (-44, 5), (-45, -8), (5, -16)]), "Privada Rosas", 108)
    (stop,) = stops(grid_town(), *lap_of(grid_town()).steps)
    assert side_heading(privada) is Compass.WEST
    assert NARRATOR.side_name(replace(stop, sides=(privada, *stop.sides)), 0).endswith("(there and back)")


def test_a_block_that_is_begun_speaks_only_of_the_sides_that_are_left():
    town = grid_town(dwellings=200)
    pdf = packet_pdf(replace(job_for(town), dwellings={"A001": 70}), lap_of(town), begun={"A001": (3, 4)})
    told = words(pdf, "Block sheets")
    assert "Cover only sides 3 (Calle Allende) and 4 (Calle Hidalgo): 180 m in all." in told
    assert "about 70 dwellings left" in told
    assert "as far as side 4" in told
    assert not any(whole in told for whole in ("all the way round", "360 m", "200 dwellings"))
    assert pdf.pages[-1].words.count("done") == 2
    assert not pdf.faults()


@pytest.mark.parametrize("sides", [(), (9,)])
def test_a_begun_block_with_no_known_sides_is_not_to_be_done_whole(sides):
    town = grid_town()
    told = words(packet_pdf(job_for(town), lap_of(town), begun={"A001": sides}), "Block sheets")
    assert "call only at the dwellings not yet visited" in told
    assert "all the way round" not in told


def test_a_merged_block_names_its_former_part_that_is_done(tmp_path):
    merged = merge_blocks(mark(grid_project(), ["W01"], Status.DONE, found=40), ["W01", "W02"])
    with Desk.create(tmp_path / "town.recorrido", merged) as desk:
        solve(desk, [WEST])
        packet = packet_for(desk.project, WEST, ENGLISH)
    assert packet.notes["W-P1"].startswith("The part that was 01 is done: do not visit it again. Only a part")
    assert "Counted before: 40." in packet.notes["W-P1"]
    assert len(packet.begun["W-P1"]) == 3


def test_a_begun_blocks_head_keeps_its_day_and_what_is_left_whole():
    town = grid_town()
    job = job_for(town, language=load_language("es"))
    pdf = packet_pdf(job, route_through(town), begun={"A001": (2, 3)}, dates=(date(2026, 12, 22),) * 9)
    assert "12 viviendas por hacer" in pdf.text
    assert "…" not in pdf.text


def test_a_slips_map_rings_the_stops_before_and_after_and_numbers_each_block_once():
    town = grid_town()
    route = route_through(town)
    key = route.order[5]
    slip = Slip(packet=Packet(route=route, assignment="North", version=1), number=1, new_ways=(key,))
    job = job_for(town)
    labels = Pdf(bound(job, [slip_booklet(job, slip)])).pages[0].labels
    assert {"5", "6", "7"} <= {label.text for label in labels if label.size == 9}
    texts = [label.text for label in labels if label.size == 7]
    assert [block.number for block in town.blocks if texts.count(block.number) > 1] == []


def test_the_first_page_says_which_version_to_hand_in():
    town = grid_town()
    pdf = packet_pdf(job_for(town), route_through(town), replaces=2)
    assert "replaces version 2 and its slips. Hand those in" in pdf.pages[0].text
    assert not pdf.faults()
    assert "replaces" not in packet_pdf(job_for(town), lap_of(town)).text


def test_a_village_is_to_be_covered_whole_and_a_scattered_house_has_a_short_number():
    village = PointUnit("1901700020159800", Point(0, 0), area="19017-0159", locality="Los Adobes")
    house = PointUnit("1901704680159800-2", Point(900, 0), area="19017-0159", locality="El Milagro")
    town = Town([]).with_units([village, house])
    pdf = packet_pdf(job_for(town), route_through(town, [village.key, house.key]))
    told = words(pdf, "Point sheets")
    assert all(each in told for each in ("Locality Los Adobes", "Cover all its dwellings", "Point 0468-2"))
    assert told.count("1 dwelling") == 1
    assert "2+" in pdf.pages[0].words
    assert not pdf.faults()


def test_a_point_with_no_useful_address_can_be_found_from_its_sheet():
    town = grid_town().with_units([PointUnit("H7", Point(30, 88), "A001", address="s/n")])
    job = job_for(town, to_degrees=lambda point: (-100.0, 25.0))
    told = words(packet_pdf(job, route_through(town, ["H7"])), "Point sheets")
    assert all(each in told for each in ("in block 001", "of the corner of", "25.00000, -100.00000"))


def test_a_sample_counts_interviews_even_where_one_block_has_no_number_of_them():
    job, asked = job_for(grid_town()), {"A001": 5}
    pdf = packet_pdf(job, route_through(job.town, ["A001", "A002"]), interviews=asked)
    assert "Interviews" in pdf.pages[0].words
    assert words(pdf, "Block sheets").count("Interviews done") == 1
    territory = Territory(
        assignment="North", blocks=("A001",), dwellings=5, metres=360, hours=1, days=1, interviews=asked
    )
    table = words(Pdf(bound(job, [coordinator_booklet(job, [territory], [])])), "Workloads")
    assert table.count("Interviews") == 2
    assert "wellings" not in table


def test_one_ageb_in_two_villages_is_told_apart_and_a_credit_gets_one_label():
    areas = "2803501741135", "2803504011135"
    town = Town(
        [Block(f"{area}001", box(100 * n, 0, 100 * n + 90, 90), area) for n, area in enumerate(areas)]
    )
    page = packet_pdf(job_for(town, credits=("Fuente: INEGI",)), route_through(town)).pages[0]
    assert "AGEB 113-5, loc. 0174 · AGEB 113-5, loc. 0401" in page.text
    assert "Fuente: INEGI" in page.words
