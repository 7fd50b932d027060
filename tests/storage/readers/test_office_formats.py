"""The formats of other GIS and CAD programs, web maps and old workbooks."""

import json
import struct

import pytest
import shapely
from shapely import LineString, Point, box

from solver.errors import InputError
from storage.readers import ReadOptions, read_files
from storage.readers.basics import limits
from tests.samples import (
    KEYS,
    block_rows,
    placed,
    square,
    told,
    write_geojson,
    write_layer,
    write_text,
    write_zip,
    zip_folder,
)

UTM = "EPSG:32613"
ROWS = [(properties | {"Colonia": "Peñón"}, shape) for properties, shape in block_rows()]


def ring(shape, crs="EPSG:4326"):
    return shapely.get_coordinates(placed(shape, crs)).tolist()


def topojson(folder):
    """Quantised, with each ring in two arcs, of which the second is stored backwards."""
    arcs, geometries = [], []
    for properties, shape in ROWS:
        spots = [[round((x + 103) * 1e8), round((y - 22) * 1e8)] for x, y in ring(shape)]
        geometries.append(
            {"type": "Polygon", "arcs": [[len(arcs), ~(len(arcs) + 1)]], "properties": properties}
        )
        for arc in (spots[:3], spots[:1:-1]):
            arcs.append([[x - a, y - b] for (x, y), (a, b) in zip(arc, [[0, 0], *arc], strict=False)])
    topology = {
        "type": "Topology",
        "transform": {"scale": [1e-8, 1e-8], "translate": [-103, 22]},
        "objects": {"capa": {"type": "GeometryCollection", "geometries": geometries}},
        "arcs": arcs,
    }
    return write_text(folder / "a.topojson", json.dumps(topology))


def esri(folder, rows=None, **members):
    rows = rows or [(properties, [shape]) for properties, shape in ROWS]
    features = [
        {"attributes": p, "geometry": {"rings": [ring(r, "EPSG:3857") for r in rings]}} for p, rings in rows
    ]
    return write_text(
        folder / "a.json", json.dumps({"spatialReference": {"wkid": 102100}, "features": features, **members})
    )


def web_map(folder):
    (folder / "web").mkdir()
    write_text(folder / "web" / "leaflet.js", "var L = {map: function () {}};")
    write_text(
        folder / "web" / "capa_1.js", f"var json_capa_1 = {write_geojson(folder / 'a', ROWS).read_text()};\n"
    )
    return folder / "web"


def geodatabase(folder):
    return write_layer(folder / "g" / "a.gdb", ROWS, UTM, driver="OpenFileGDB", layer="capa")


WRITERS = {
    "topojson": topojson,
    "esri": esri,
    "web map": web_map,
    "tab": lambda folder: write_layer(folder / "a.tab", ROWS, UTM, encoding="cp1252").with_suffix(".dat"),
    "mif": lambda folder: write_layer(folder / "a.mif", ROWS, UTM, driver="MapInfo File"),
    "gdb": geodatabase,
    "zipped gdb": lambda folder: zip_folder(geodatabase(folder).parent),
    "flatgeobuf": lambda folder: write_layer(folder / "a.fgb", ROWS, UTM),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_each_format_gives_the_same_blocks(tmp_path, write):
    contents = read_files(write(tmp_path), options=ReadOptions(area_field="colonia"))
    assert [(block.key, block.area) for block in contents.blocks] == [(key, "Peñón") for key in KEYS]
    assert [block.shape.area for block in contents.blocks] == pytest.approx([6400] * 6, rel=0.002)
    assert not [note for note in contents.notes if note.warning]


def test_esri_rings_are_holes_or_parts_and_a_cut_download_is_warned_of(tmp_path):
    rows = [({"clave": "A"}, [box(10, 10, 30, 30), square(0), square(1)])]
    contents = read_files(esri(tmp_path, rows, exceededTransferLimit=True))
    assert contents.blocks[0].shape.area == pytest.approx(2 * 6400 - 400, rel=0.002)
    assert told(contents, "left out the rest").warning


def test_an_arc_that_is_used_over_and_over_is_held_to_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SHAPE_VERTICES", 100)
    objects = {"a": {"type": "LineString", "arcs": [0] * 60}}
    text = json.dumps({"type": "Topology", "arcs": [[[0, 0], [1, 1]]], "objects": objects})
    with pytest.raises(limits.LimitError):
        read_files(write_text(tmp_path / "a.json", text))


def test_a_mapinfo_table_opens_no_file_that_it_names(tmp_path):
    other = write_layer(
        tmp_path / "other" / "b.tab", [({"CVEGEO": "secret", "Colonia": "x"}, square(0))], UTM
    )
    view = f'!table\n!version 100\nOpen Table "{other}" Hide\nCreate View v As\nSelect * From b\n'
    with pytest.raises(InputError, match="only points to"):
        read_files(write_text(tmp_path / "view.tab", view))
    own = write_layer(tmp_path / "a.tab", ROWS, UTM)
    named = f'Definition Table\n  File "{other.with_suffix(".dat")}"'
    own.write_text(own.read_text().replace("Definition Table", named))
    assert [block.key for block in read_files(own).blocks] == KEYS


def drawing(*entities, comment=""):
    pairs = [(999, comment), (0, "SECTION"), (2, "ENTITIES")]
    for layer, shape, text in entities:
        spots = [pair for x, y in ring(shape, UTM) for pair in ((10, x), (20, y))]
        if text:
            pairs += [(0, "TEXT"), (8, layer), *spots, (40, 2), (1, text)]
        else:
            closed = shape.geom_type == "Polygon"
            spots = spots[:-2] if closed else spots
            pairs += [(0, "LWPOLYLINE"), (8, layer), (90, len(spots) // 2), (70, int(closed)), *spots]
    return "".join(f"{code:3}\r\n{value}\r\n" for code, value in [*pairs, (0, "ENDSEC"), (0, "EOF")])


def test_a_drawing_gives_its_blocks_numbered_by_their_text_and_not_its_plots_or_frame(tmp_path):
    entities = [("MARCO", box(-50, -50, 400, 200), None), ("COTAS", LineString([(0, -9), (80, -9)]), None)]
    for at in range(3):
        entities += [("TRAZA", square(at), None), ("NUM", Point(100 * at + 40, 60), f"{12 + at}")]
        for plot in range(2):
            x = 100 * at + 40 * plot
            entities += [("L", box(x, 0, x + 30, 20), None), ("NL", Point(x + 9, 9), f"{plot + 1}")]
    path = write_text(tmp_path / "plano.dxf", drawing(*entities))
    with pytest.raises(InputError, match="--crs"):
        read_files(path)
    blocks = read_files(path, options=ReadOptions(crs=UTM)).blocks
    assert [block.key for block in sorted(blocks, key=lambda b: b.shape.centroid.x)] == ["12", "13", "14"]
    assert [block.shape.area for block in blocks] == pytest.approx([6400] * 3, rel=0.002)


@pytest.mark.parametrize(("layer", "height"), [("COTAS", "231{}"), ("A", "2315.0{}"), ("TEXTOS", "+2315.{}")])
def test_a_spot_height_is_not_a_block_number(tmp_path, layer, height):
    entities = []
    for at in range(3):
        entities += [("TRAZA", square(at), None), ("TEXTOS", Point(100 * at + 40, 60), f"{12 + at}")]
        entities.append((layer, Point(100 * at + 20, 20), height.format(at)))
    path = write_text(tmp_path / "plano.dxf", drawing(*entities))
    assert [block.key for block in read_files(path, options=ReadOptions(crs=UTM)).blocks] == [
        "12",
        "13",
        "14",
    ]


def test_a_drawing_that_looks_like_a_virtual_layer_is_still_a_drawing(tmp_path):
    other = write_geojson(tmp_path / "other.geojson", block_rows())
    link = f'<OGRVRTDataSource><OGRVRTLayer name="entities"><SrcDataSource>{other}</SrcDataSource>'
    text = drawing(("0", square(0), None), comment=link + "</OGRVRTLayer></OGRVRTDataSource>")
    assert len(read_files(write_text(tmp_path / "a.dxf", text), options=ReadOptions(crs=UTM)).blocks) == 1


def test_a_drawing_with_a_broken_line_is_refused(tmp_path):
    text = drawing(("0", square(0), None), ("N", Point(9, 9), "1"))
    with pytest.raises(InputError, match="damaged"):
        read_files(write_text(tmp_path / "a.dxf", text.replace(" 20\r\n", " 20\0", 1)))


def ods(path, rows):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="A">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return write_zip(path, {"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def ods_row(*texts, rows=1, columns=1):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}"'
    cells = (
        f'{cell} office:value-type="string"><text:p>{t}</text:p></table:table-cell>' if t else f"{cell}/>"
        for t in texts
    )
    return f'<table:table-row table:number-rows-repeated="{rows}">{"".join(cells)}</table:table-row>'


def xls(path, rows):
    """One sheet of text in BIFF8, in the smallest compound file."""

    def record(kind, data=b""):
        return struct.pack("<HH", kind, len(data)) + data

    def begin(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def entry(name, kind, child, start, size):
        return struct.pack(
            "<64sHBBiii36xiQ",
            name.encode("utf-16-le"),
            2 * len(name) + 2,
            kind,
            1,
            -1,
            -1,
            child,
            start,
            size,
        )

    cells = b"".join(
        record(0x204, struct.pack("<HHHHB", y, x, 0, len(text), 1) + text.encode("utf-16-le"))
        for y, row in enumerate(rows)
        for x, text in enumerate(row)
    )
    book = begin(5) + record(0x85, struct.pack("<IHBB", 37, 0, 1, 0) + b"A") + record(10)
    stream = (book + begin(16) + cells + record(10)).ljust(4096, b"\0")
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x8i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0
    )
    sectors = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    names = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    path.write_bytes(
        (header + bytes(4)).ljust(512, b"\xff")
        + sectors.ljust(512, b"\xff")
        + names.ljust(512, b"\0")
        + stream
    )
    return path


def test_old_and_open_workbooks_are_read(tmp_path):
    rows = [("Padrón",), ("CVEGEO", "Viviendas"), (KEYS[0], "12")]
    blank = ods_row("", rows=1_000_000, columns=1024)
    for path in (
        xls(tmp_path / "a.xls", rows),
        ods(tmp_path / "a.ods", "".join(ods_row(*r) for r in rows) + blank),
    ):
        assert read_files(path).dwellings == {KEYS[0]: 12}


def test_an_ods_that_repeats_a_cell_past_the_limit_is_refused(tmp_path):
    with pytest.raises(limits.LimitError):
        read_files(ods(tmp_path / "a.ods", ods_row("x", rows=1_000_000, columns=1000)))


@pytest.mark.parametrize(
    ("name", "text", "found"),
    [
        ("a.dwg", "AC1027\0\0\0", "AutoCAD drawing. Save it as DXF"),
        ("a.xls", "<html><body><table></table></body></html>", "web page"),
        ("a.json", '{"elements": [], "version": 0.6}', "it has “elements”"),
        ("a.js", "var capa = {type: 'FeatureCollection'};", "web map's script"),
        (
            "a.tab",
            "!table\nDefinition Table\n Type NATIVE\n Fields 1\n A Integer ;",
            "lacks its files .dat, .map, .id",
        ),
        ("a.dxf", drawing(("0", LineString([(0, 0), (9, 9)]), None)), "no closed polylines"),
        ("a.csv", "Producto,Marca,Color\nsal,Sol,azul\n", "holds 2 rows with no shapes"),
    ],
    ids=lambda value: value[:8],
)
def test_a_refusal_says_what_the_file_holds(tmp_path, name, text, found):
    with pytest.raises(InputError, match=found):
        read_files(write_text(tmp_path / name, text))
