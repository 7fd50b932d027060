import re
from dataclasses import replace

import pytest
from shapely import LineString, MultiPolygon, Point, box

from app.demo import demo_town
from app.languages import load_language
from printing.booklets import packet_booklet
from printing.drawing.lettering import Style
from printing.drawing.paper import Paper
from printing.job import Cards, Layout, Packet
from printing.pages.document import Booklet, Page
from solver.town import Barrier, BarrierKind, Block, Landmark, LandmarkKind, Street, Town
from tests.pdfs import Pdf
from tests.printing.packets import (
    COLUMNS,
    bound,
    grid_blocks,
    grid_streets,
    grid_town,
    job_for,
    keys_of,
    packet_pdf,
    route_through,
)

AWKWARD = "Tʉxa Ñuñez <b>O'Neil</b> & {hijos} (100%) \\"


def packet_for(town, keys=None, **options):
    return packet_pdf(job_for(town, **options), route_through(town, keys))


@pytest.fixture(scope="module")
def route():
    return route_through(grid_town())


@pytest.fixture(scope="module")
def packet(route):
    town = grid_town(
        landmarks=[Landmark(Point(130, 130), LandmarkKind.SCHOOL, "Primaria Sol")],
        barriers=[Barrier(LineString([(410, 0), (410, 300)]), BarrierKind.RAILWAY)],
    )
    job = job_for(town, place="Villa Real")
    return packet_pdf(job, route, code="E07", notes={"A002": "Hay perro"}, revisits=frozenset({"A002"}))


def test_every_page_says_whose_it_is(packet):
    for number, page in enumerate(packet.pages, 1):
        assert "Ana Ruiz (E07)" in page.text
        assert "Assignment: North · Area A · Villa Real" in page.text
        assert f"2 Mar 2026 · Version 3 · Page {number} of {len(packet.pages)}" in page.text


def test_the_map_shows_what_a_walker_steers_by(packet):
    (page,) = packet.titled("Route map")
    numbers = {str(order) for order in range(1, 13)} | {f"{order:03}" for order in range(1, 13)}
    marks = {"START", "END", "N", "50 m", "School", "Primaria Sol", "Railway", "Av. Juárez", "Morelos"}
    assert numbers | marks | {name.removeprefix("Calle ") for name in COLUMNS} <= set(page.words)
    assert "144 Expected dwellings" in page.text


def test_the_page_turns_to_fit():
    for across, down in (1, 0), (0, 1):
        corners = [(90 * n * across, 90 * n * down) for n in range(7)]
        town = Town(Block(f"{x}-{y}", box(x, y, x + 80, y + 80)) for x, y in corners)
        width, height = packet_for(town).pages[0].size
        assert (width > height) == bool(across)


def test_a_block_sheet_has_the_sides_and_the_form():
    route = route_through(grid_town(), ["A005", "A006", "A007"])
    pages = packet_pdf(job_for(grid_town(), layout=Layout(cards=Cards.ONE)), route).titled("Block sheets")
    assert [page.barcodes() for page in pages] == [[key] for key in route.order]
    page = pages[route.order.index("A006")]
    for side in ("Iturbide north", "Morelos east", "Guerrero south", "Juárez west"):
        assert f"{side} 90 m" in page.text
    assert all(page.words.count(tag) >= 2 for tag in "1234")
    assert {"A006", "START", "12 dwellings", "Date", "Done", "To revisit", "Notes"} <= set(page.words)
    assert "End of the route." in pages[-1].text


def test_plain_blocks_go_four_to_a_page(packet, route):
    codes = [page.barcodes() for page in packet.titled("Block sheets")]
    assert [key for page in codes for key in page] == list(route.order)
    assert max(map(len, codes)) == 4


@pytest.mark.parametrize(
    "key", ["320420001026A017", "250173521013008", "7", "Mz 12/b", "Peña-7", "Colonia-Nueva-Esperanza-0012-B"]
)
def test_any_key_scans(key):
    town = Town([Block(key, box(0, 0, 80, 80)), Block("other", box(90, 0, 170, 80))])
    (page,) = packet_for(town).titled("Block sheets")
    assert key in page.barcodes(dpi=300)
    assert not page.faults()


def test_a_dead_end_is_drawn_and_listed_but_a_stray_axis_is_not():
    lanes = [
        Street(LineString([(50, 0), (50, 60)]), "Privada Luna"),
        Street(LineString([(11, 10), (11, 90)]), "Calle Hidalgo"),
    ]
    town = Town(grid_blocks(), streets=[*grid_streets(), *lanes])
    (page,) = packet_for(town, ["A001"]).titled("Block sheets")
    assert re.findall(r"Inside: \D+\d+ m", page.text) == ["Inside: Privada Luna 55 m"]
    assert "Priv. Luna" in page.words
    rows = packet_for(town, ["A001"], layout=Layout(cards=Cards.ROWS))
    assert re.search(r"Inside: Privada Luna \(side \d\)\.", rows.text)


@pytest.mark.parametrize("hole", [False, True])
def test_an_enclosing_block_warns_against_counting_the_blocks_inside_it(hole):
    inner, outer = box(30, 30, 60, 60), box(0, 0, 100, 100)
    town = Town([Block("1", outer.difference(inner) if hole else outer), Block("2", inner)])
    warning = "lies inside this one. Do not count its dwellings here."
    (page,) = packet_for(town, ["1"]).titled("Block sheets")
    assert f"Block 2 {warning}" in page.text
    (page,) = packet_for(town, ["2"]).titled("Block sheets")
    assert warning not in page.text


def test_a_block_in_parts_has_a_sheet_for_each():
    pdf = packet_for(Town([Block("7", MultiPolygon([box(0, 0, 50, 50), box(60, 0, 110, 50)]))]))
    assert re.findall(r"Part \d of 2", pdf.text) == ["Part 1 of 2", "Part 2 of 2"]


@pytest.mark.parametrize(
    "shapes",
    [
        [box(0, 0, 1.5, 1.5)],
        [box(0, 0, 900, 0.8)],
        [box(0, 0, 6000, 5000), box(6010, 0, 6015, 5)],
        [MultiPolygon([box(0, 0, 50, 50), box(50, 50, 100, 100)])],
        [box(0, 0, 200, 200), box(80, 80, 120, 120)],
        [box(0, 0, 200, 200).difference(box(80, 80, 120, 120)), box(80, 80, 120, 120)],
        [box(0, 0, 50, 50), box(0, 0, 50, 50)],
        [box(0, 0, 50, 50), box(9000, 9000, 9050, 9050)],
        [Point(0, 0).buffer(40, quad_segs=200)],
    ],
    ids=["speck", "sliver", "vast", "touching parts", "enclosed", "in a hole", "twins", "far apart", "round"],
)
def test_awkward_blocks_are_legible(shapes):
    pdf = packet_for(Town(Block(f"K{number}", shape) for number, shape in enumerate(shapes)))
    assert not pdf.faults()
    assert_every_stop_is_mapped(pdf, len(shapes))


def test_hours_without_counts_say_what_they_lack():
    pdf = packet_for(grid_town(dwellings=None), ["A001"])
    assert "leave out the interviews" in pdf.pages[0].text
    assert not re.search(r"\d dwellings|Expected:", pdf.text)


def test_a_route_too_large_for_a_page_gets_an_index_and_every_stop_on_a_detail_map():
    corners = [(x, y) for x in range(0, 1800, 300) for y in range(0, 1800, 300)]
    town = Town(Block(f"K{n:02}", box(x, y, x + 25, y + 25)) for n, (x, y) in enumerate(corners))
    pdf = packet_for(town)
    assert len(pdf.titled("Map ")) > 1
    assert_every_stop_is_mapped(pdf, len(corners))
    assert not pdf.faults()


def assert_every_stop_is_mapped(pdf, count):
    spans = {pdf.pages[0]: (1, count)}
    if pdf.titled("Index map"):
        titles = {
            page: re.search(r"Map (\w+): stops ((\d+)–?(\d*))", page.text) for page in pdf.titled("Map ")
        }
        assert all(f"Map {title[1]}: {title[2]}" in pdf.pages[0].words for title in titles.values())
        spans = {page: (int(title[3]), int(title[4] or title[3])) for page, title in titles.items()}
    shown = {
        n for page, (first, last) in spans.items() for n in range(first, last + 1) if str(n) in page.words
    }
    assert shown == set(range(1, count + 1))


def test_names_come_out_as_typed(route):
    town = Town(grid_blocks(), streets=grid_streets(["Calle <i>Ñ & ʉ"] * 4))
    pdf = packet_pdf(job_for(town), route, pollster=AWKWARD, assignment=AWKWARD, notes={"A001": AWKWARD})
    assert all(page.text.count(AWKWARD) >= 2 for page in pdf.pages)
    assert "Calle <i>Ñ & ʉ" in pdf.titled("Block sheets")[0].words
    assert pdf.bookmarks() == [(AWKWARD, 1)]
    assert not pdf.faults()


def test_long_names_wrap_and_lose_nothing(route):
    person = (
        "María de los Ángeles Guadalupe Concepción Hernández de la Santísima Trinidad y Fernández de Córdoba"
    )
    street = "Prolongación Boulevard Licenciado Adolfo López Mateos, Segunda Sección del Barrio de San Juan"
    town = Town(grid_blocks(), streets=grid_streets([street] * 4))
    job = job_for(town, place="Heroica Ciudad de Huajuapan de León, Oaxaca", language=load_language("es"))
    pdf = packet_pdf(job, route, pollster=person, assignment=person, notes={"A001": f"{person}. " * 6})
    assert all(page.text.count(person) >= 2 for page in pdf.pages)
    assert not pdf.faults()


@pytest.mark.parametrize(
    ("paper", "size", "language", "cards"),
    [
        (Paper.LETTER, (612, 792), "es", Cards.SEVERAL),
        (Paper.OFICIO, (612, 964), "en", Cards.SEVERAL),
        (Paper.A4, (595, 842), "es", Cards.ONE),
    ],
)
def test_each_paper_is_legible(paper, size, language, cards):
    town = demo_town()
    layout, keys = Layout(paper=paper, cards=cards), keys_of(town, "9900100010031")
    pdf = packet_for(town, keys, layout=layout, language=load_language(language), made_up=True)
    assert {tuple(sorted(map(round, page.size))) for page in pdf.pages} == {size}
    assert not pdf.faults()


def test_real_towns_are_legible(real_route):
    town, route = real_route
    pdf = packet_pdf(job_for(town), route)
    assert not pdf.faults()
    assert_every_stop_is_mapped(pdf, len(route.order))


def test_pages_are_vectors_in_grey(packet):
    for page in packet.pages[::3]:
        pixels = page.pixels(optimize_mode="print")
        assert (pixels[..., :3] == pixels[..., :1]).all()
        assert not page.pictures


def test_spanish_sheets_hold_no_english(route):
    pdf = packet_pdf(job_for(grid_town(dwellings=None), language=load_language("es")), route, pollster="")
    assert "Encuestador: ___" in pdf.pages[0].text
    assert not re.findall(r"(?i)\b(?:the|of|and|block|day|count|east|west|page|start)\b", pdf.text)


@pytest.mark.parametrize(("two_sided", "second"), [(True, 3), (False, 2)])
def test_each_packet_starts_on_a_new_leaf(two_sided, second):
    job = job_for(grid_town(), layout=Layout(two_sided=two_sided, cards=Cards.ROWS))
    first = Packet(route=route_through(job.town, ["A001"]), assignment="North", version=1, pollster="Ana")
    booklets = [packet_booklet(job, packet) for packet in (first, replace(first, pollster="Beto"))]
    pdf = Pdf(bound(job, booklets))
    assert pdf.bookmarks() == [("Ana · North", 1), ("Beto · North", second)]
    assert len(pdf.pages) == second


def test_the_check_for_faults_finds_them():
    def scribble(pen, box):
        pen.text((100, 100), "tiny", Style(6))
        pen.text((590, 200), "edge", Style(8))
        pen.text((100, 300), "under", Style(8))
        pen.text((105, 295), "over", Style(8), degrees=60)
        pen.cell(box.take_left(20)[0].take_top(10)[0], "far too long", Style(8))

    booklet = Booklet(name="A", subject="B", bookmark="C", version=None, pages=[Page("D", scribble)])
    faults = Pdf(bound(job_for(grid_town()), [booklet])).pages[0].faults()
    assert [fault.partition(":")[0] for fault in faults] == ["small", "outside", "cut", "overlap"]
