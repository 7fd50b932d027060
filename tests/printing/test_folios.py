from io import BytesIO

import openpyxl
import pytest
from shapely import Point

from app.operations.field.lists import list_booklet
from printing.job import Packet
from printing.slips import Slip, slip_booklet
from solver.messages import ENGLISH
from solver.town import Town
from solver.units import PointUnit
from storage.exporters.checklist import Entry, write_checklist
from tests.pdfs import Pdf
from tests.printing.packets import bound, grid_blocks, grid_streets, job_for, packet_pdf, route_through

ENTRIES = [
    Entry("Norte", "Ana", str(n), f"320420001026A{n:03}", "12", str(1000000007 + 7919 * n)) for n in range(40)
]


@pytest.fixture(scope="module")
def printed():
    """A job, a route through blocks and a point, and their folios."""
    town = Town(grid_blocks(), streets=grid_streets()).with_units([PointUnit("P1", Point(210, 150), "A007")])
    route = route_through(town, ["A001", "A002", "A006", "P1"])
    return job_for(town), route, {key: str(9081726354 + 1111 * n) for n, key in enumerate(route.order)}


def scanned(pdf):
    return [code for page in pdf.pages for code in page.barcodes(dpi=200)]


def test_every_sheet_has_its_folio_as_digits_and_as_its_barcode(printed):
    job, route, folios = printed
    pdf = packet_pdf(job, route, folios=folios)
    assert scanned(pdf) == list(folios.values())
    words = {word for page in pdf.pages for word in page.words}
    assert {*folios, *(f"Folio {folio}" for folio in folios.values())} <= words
    assert not pdf.faults()


def test_a_slips_new_sheet_has_its_folio(printed):
    job, route, folios = printed
    packet = Packet(route=route, assignment="North", version=1, folios=folios)
    slip = Slip(packet=packet, number=1, added=frozenset({"A002"}), new_ways=("A002",), new_sheets=("A002",))
    assert scanned(Pdf(bound(job, [slip_booklet(job, slip)]))) == [folios["A002"]]


def test_the_supervisors_list_has_each_folio_as_digits_and_as_a_barcode(printed):
    job = printed[0]
    pdf = Pdf(bound(job, [list_booklet(job, ENTRIES)]))
    assert scanned(pdf) == [entry.folio for entry in ENTRIES]
    assert all(f"Folio {entry.folio}" in pdf.text and entry.key in pdf.text for entry in ENTRIES)
    assert not pdf.faults()


def test_the_workbook_has_the_folio_as_text_after_the_released_columns():
    write_checklist({"Norte": ENTRIES}, "abc", ENGLISH, file := BytesIO())
    sheet = openpyxl.load_workbook(file)["Norte"]
    cells = [sheet[cell].value for cell in ("J1", "J2", "C2", "A2")]
    assert cells == ["Folio", ENTRIES[0].folio, ENTRIES[0].key, "Ana"]
