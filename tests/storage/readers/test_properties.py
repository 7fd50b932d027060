"""True of every reader: no row is lost in silence, a bad one costs only itself, and no container matters."""

import json
from datetime import date
from importlib import import_module

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, Point

from solver.errors import InputError
from solver.town import LAYERS, BarrierKind
from storage.readers import ReadOptions, read_files
from storage.readers.returns import read_returns
from tests.samples import (
    KEYS,
    block_rows,
    kml_text,
    placed,
    square,
    street_rows,
    told,
    write_csv,
    write_geojson,
    write_layer,
    write_text,
    write_xlsx,
)
from tests.storage.readers.containers import OsmData, write_dxf, write_quantised


@pytest.fixture(scope="module")
def new_folder(tmp_path_factory):
    return lambda: tmp_path_factory.mktemp("files")


def named_rows(notes, file):
    return {row for note in notes if note.file.startswith(file) for row in note.rows}


# Every row is accounted for.

ANSWERS = st.sampled_from(["No", "Sí", "", "Calle", "Casas", "Zona", "Encuestador", "Manzana"])
KEY_CELLS = st.sampled_from(["{key}", "{key}", "{key}", "", "Z9", "3.2056E+15", "Total"])
TABLES = {
    "dwellings": (["Clave", "Viviendas"], ["12"], lambda read: read.dwellings),
    "sample": (["Clave", "Entrevistas"], ["5"], lambda read: read.sample),
    "division": (
        ["Clave", "Encuestador"],
        ["Ana"],
        lambda read: [k for p in read.division for k in p.blocks],
    ),
    "roster": (["Nombre"], [], lambda read: [entry.name for entry in read.pollsters]),
    "points": (["Folio", "Latitud", "Longitud"], ["22.7701", "-102.5799"], lambda read: read.points),
    "returns": (["Clave", "Estado", "Fecha"], ["hecha", "2/3/27"], None),
}


@pytest.mark.parametrize("kind", TABLES)
@given(
    rows=st.lists(st.tuples(KEY_CELLS, st.lists(ANSWERS, min_size=4, max_size=4)), min_size=1, max_size=6),
    title=st.sampled_from([[], [["Operativo de marzo"]]]),
    as_workbook=st.booleans(),
)
def test_each_row_of_a_table_is_used_or_named(new_folder, kind, rows, title, as_workbook):
    folder, (headings, cells, used) = new_folder(), TABLES[kind]
    is_keyed = kind not in ("roster", "points")
    keys = KEYS if is_keyed else [f"Ana {letter}" for letter in "BCDEFG"]
    firsts = [keys[0], *(cell.format(key=key) for key, (cell, _) in zip(keys[1:], rows[1:], strict=False))]
    firsts = [first if is_keyed or first in keys else "" for first in firsts]
    body = [[first, *cells, "Sí", *answers] for first, (_, answers) in zip(firsts, rows, strict=True)]
    table = [*title, [*headings, "Agua", "Luz", "Perro", "Reja", "Timbre"], *body]
    file = write_xlsx(folder / "t.xlsx", Hoja=table) if as_workbook else write_csv(folder / "t.csv", table)
    numbers = dict(enumerate(firsts, len(title) + 2))
    if kind == "returns":
        returned = read_returns(file, KEYS, date(2027, 3, 9))
        found, notes = (
            [r.report.unit for r in returned.rows],
            returned.unknown + returned.unusable + returned.notes,
        )
    else:
        read = read_files(write_geojson(folder / "m.geojson", block_rows()), **{kind: file})
        found, notes = used(read), read.notes
    if kind == "points":
        assert len(found) == len(rows)
        return
    assert set(found) == set(firsts) & set(keys)
    assert named_rows(notes, "t.") >= {number for number, first in numbers.items() if first not in keys}


@pytest.mark.parametrize(
    ("name", "rows", "option"),
    [
        ("colonias", [({"n": "Centro"}, square(0).buffer(300))], '--use "colonias.geojson=blocks"'),
        ("curvas", [({"z": 2400}, LineString([(0, 85), (300, 85)]))], "--streets"),
        ("postes", [({"z": 9}, Point(85, 85))], "--points, --addresses"),
    ],
)
def test_a_layer_that_is_left_out_whole_has_a_warning_with_its_option(tmp_path, name, rows, option):
    for title, own in (("manzanas", block_rows()), ("calles", street_rows()), (name, rows)):
        write_geojson(tmp_path / f"{title}.geojson", own)
    note = told(read_files(tmp_path), "not imported")
    assert (note.file, note.warning, option in note.option) == (f"{name}.geojson", True, True)


def test_any_layer_can_be_given_its_use(tmp_path):
    write_geojson(tmp_path / "manzanas.geojson", block_rows())
    write_geojson(tmp_path / "zanja.geojson", [({}, LineString([(90, -9), (90, 190)]))])
    read = read_files(tmp_path, options=ReadOptions(use=("zanja.geojson=barriers",)))
    assert (len(read.barriers), read.streets) == (1, ())
    for typed, cause in (("zanja.geojson=rio", "LAYER=ROLE"), ("otra=streets", "manzanas.geojson, zanja")):
        with pytest.raises(InputError, match=cause):
            read_files(tmp_path, options=ReadOptions(use=(typed,)))


# One bad feature costs only itself.

SPOTS = st.tuples(*[st.sampled_from([0, 0.01, 0.3, 40, 80, 200])] * 2).map(
    lambda xy: list(placed(Point(xy[0], xy[1] + 300)).coords[0])
) | st.sampled_from([[0, 0], [1e300, -1e300], [float("nan"), 1], [-102.58], ["a", None], [77.4, 95]])
PATHS = st.lists(SPOTS, max_size=7)
ODD_SHAPES = st.none() | st.one_of(
    st.fixed_dictionaries({"type": st.just(kind), "coordinates": coordinates})
    for kind, coordinates in {
        "Point": SPOTS,
        "MultiPoint": PATHS,
        "LineString": PATHS,
        "MultiLineString": st.lists(PATHS, max_size=3),
        "Polygon": st.lists(PATHS, max_size=3),
        "MultiPolygon": st.lists(st.lists(PATHS, max_size=2), max_size=2),
    }.items()
)
GRID = [(column, row) for column in range(4) for row in range(3)]
GOOD_LAYERS = {
    "manzanas": ("blocks", [({"Clave": f"M{c}{r}"}, square(c, r)) for c, r in GRID]),
    "faces": ("blocks", [({"CD_QUADRA": f"{c}{r}", "CD_FACE": "1"}, square(c, r).exterior) for c, r in GRID]),
    "calles": ("streets", [({"Calle": f"C{c}{r}"}, LineString([(c, 90), (c, 99 + r)])) for c, r in GRID]),
    "rios": ("barriers", [({"Tipo": "Río"}, LineString([(c, 90), (c, 99 + r)])) for c, r in GRID]),
    "puntos": ("points", [({"Folio": f"F{c}{r}"}, square(c, r).centroid) for c, r in GRID]),
    "domicilios": ("addresses", [({"Tipo": "Casa"}, square(c % 3, r % 2).centroid) for c, r in GRID]),
}


def with_odd_feature(folder, name, feature):
    """Read a good layer with one more feature, and blocks beside it if it needs them."""
    kind, rows = GOOD_LAYERS[name]
    rows = [(own, LineString(shape) if shape.geom_type == "LinearRing" else shape) for own, shape in rows]
    file = write_geojson(folder / f"{name}.geojson", rows)
    document = json.loads(file.read_text("utf-8"))
    document["features"].append({"type": "Feature", "properties": dict.fromkeys(rows[0][0], "99"), **feature})
    write_text(file, json.dumps(document))
    if kind not in ("blocks", "points"):
        write_geojson(folder / "m.geojson", block_rows())
    read = read_files(folder)
    return read, len(getattr(read, kind)) - len(rows)


@pytest.mark.parametrize("name", GOOD_LAYERS)
@given(feature=st.just({}) | st.fixed_dictionaries({"geometry": ODD_SHAPES}))
def test_an_odd_shape_costs_only_its_row_which_is_used_or_named(new_folder, name, feature):
    read, extra = with_odd_feature(new_folder(), name, feature)
    assert extra >= 0
    assert not [note for note in read.notes if "unexpected" in str(note.message)]
    # A polygon among other shapes makes a layer of its own.
    is_apart = any("▱" in layer.name for layer in read.layers)
    assert extra or is_apart or len(GRID) + 1 in named_rows(read.notes, name)


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("manzanas", "blocks.polygons.repair_block"),
        ("faces", "blocks.faces._outline"),
        ("rios", "surroundings.services._stops_walkers"),
    ],
)
def test_an_unforeseen_error_in_one_feature_names_its_row(tmp_path, monkeypatch, name, function):
    module, _, attribute = f"storage.readers.{function}".rpartition(".")
    real, calls = getattr(import_module(module), attribute), iter(range(99))
    monkeypatch.setattr(f"{module}.{attribute}", lambda *args: real(*args) if next(calls) != 2 else 1 / 0)
    read, extra = with_odd_feature(tmp_path, name, {})
    note = told(read, "ZeroDivisionError")
    assert (extra, note.file, note.rows, note.warning) == (-1, f"{name}.geojson", (3,), True)


@pytest.mark.parametrize(
    "function", ["formats.opening.read_geojson", "sources.guess_layers", "steps.read_blocks"]
)
def test_any_other_unforeseen_error_names_the_file(tmp_path, monkeypatch, function):
    monkeypatch.setattr(f"storage.readers.{function}", lambda *_: 1 / 0)
    with pytest.raises(InputError, match=r"m\.geojson.*ZeroDivisionError"):
        read_files(write_geojson(tmp_path / "m.geojson", block_rows()))


# The same data reads the same in every container.

NAMES = st.text("ABÑÁÍÉü", min_size=1, max_size=4)


def summary(read):
    return [
        (b.key, b.dwellings, pytest.approx((*b.shape.bounds, b.shape.length), abs=0.05)) for b in read.blocks
    ]


@settings(max_examples=settings().max_examples // 3)
@given(st.dictionaries(NAMES, st.tuples(st.integers(0, 300), st.booleans()), min_size=2, max_size=5))
def test_blocks_are_the_same_in_every_format(new_folder, blocks):
    folder = new_folder()
    rows = [
        (
            {"Clave": f"M{key}", "Viviendas": count},
            square(at) - square(at).centroid.buffer(9 * holed, quad_segs=1),
        )
        for at, (key, (count, holed)) in enumerate(blocks.items())
    ]
    table = [["Clave", "Viviendas", "WKT"], *([*own.values(), placed(shape).wkt] for own, shape in rows)]
    files = [
        *(write_layer(folder / f"m.{suffix}", rows) for suffix in ("shp", "gpkg", "fgb")),
        *(write_quantised(folder / f"{origin}.json", rows, origin) for origin in ("upperLeft", "lowerLeft")),
        write_csv(folder / "m.csv", table),
        write_xlsx(folder / "m.xlsx", Hoja=table),
    ]
    if not any(holed for _, holed in blocks.values()):
        files.append(write_text(folder / "m.kml", kml_text({"Manzanas": rows})))
    expected = summary(read_files(write_geojson(folder / "m.geojson", rows)))
    for file in files:
        found = [(b.key, b.dwellings, (*b.shape.bounds, b.shape.length)) for b in read_files(file).blocks]
        assert found == expected, file.name


@settings(max_examples=settings().max_examples // 3)
@given(NAMES)
def test_a_drawing_is_the_same_from_every_autocad(new_folder, word):
    entities = [("MANZANAS", square(0)), ("NÚMEROS", Point(9, 9), f"{word} 1")]
    entities += [(layer, LineString([(90, 0), (90, 99)])) for layer in ("RÍOS", "VÍA FÉRREA")]
    for version, encoding in (
        ("AC1015", "cp1252"),
        ("AC1015", "ascii"),
        ("AC1021", "utf-8"),
        ("AC1032", "utf-8-sig"),
    ):
        file = write_dxf(new_folder() / "plano.dxf", entities, version, encoding)
        read = read_files(file, options=ReadOptions(crs="EPSG:32613"))
        assert [block.key for block in read.blocks] == [f"{word} 1"]
        assert {barrier.kind for barrier in read.barriers} == {BarrierKind.RIVER, BarrierKind.RAILWAY}


TAGS = st.lists(
    st.sampled_from(
        [
            *[
                ("barrier", "wall"),
                ("barrier", "guard_rail"),
                ("landuse", "residential"),
                ("amenity", "school"),
            ],
            *[("leisure", "park"), ("natural", "water"), ("railway", "subway"), ("highway", "pedestrian")],
            *[("area", "yes"), ("tunnel", "yes"), ("name", 'La "Peña"'), ("waterway", "river")],
        ]
    ),
    max_size=4,
).map(dict)


@given(
    st.lists(st.tuples(st.sampled_from(["open", "closed", "cut", "multipolygon", "node"]), TAGS), max_size=6)
)
def test_openstreetmap_is_the_same_as_xml_and_as_pbf(new_folder, features):
    data, folder = OsmData(), new_folder()
    data.way(square(0).exterior.coords, {"highway": "residential"})
    for at, (form, tags) in enumerate(features):
        ring = list(square(at, 1).exterior.coords)
        if form == "node":
            data.node(ring[0], tags)
        elif form == "multipolygon":
            data.multipolygon([ring[:3], ring[2:], square(at, 1).buffer(-30).exterior.coords], tags)
        else:
            data.way(ring[:3] if form == "open" else ring, tags)
            data.missing |= {data.node(ring[2])} if form == "cut" else set()
    xml, pbf = read_files(data.write_xml(folder / "a.osm")), read_files(data.write_pbf(folder / "a.osm.pbf"))
    assert [getattr(xml, name) for name in ("blocks", *LAYERS)] == [
        getattr(pbf, n) for n in ("blocks", *LAYERS)
    ]


def test_a_lake_keeps_its_island_and_a_cut_wall_its_gap(tmp_path):
    data, ring = OsmData(), list(square(0, 1).exterior.coords)
    data.way(square(0).exterior.coords, {"highway": "residential"})
    data.multipolygon([ring[:3], ring[2:], square(0, 1).buffer(-30).exterior.coords], {"natural": "water"})
    data.way([(90, 0), (90, 10), (99, 40), (90, 70), (90, 80)], {"barrier": "wall"})
    data.missing.add(data.node((99, 40)))
    shapes = [barrier.shape for barrier in read_files(data.write_pbf(tmp_path / "a.pbf")).barriers]
    assert sorted(shapely.area(shapes).round(-1)) == [0, 0, 80 * 80 - 20 * 20]
    assert sorted(shapely.length(shapes).round()) == [10, 10, 400]


@given(at=st.integers(20, 200), byte=st.integers(0, 255), cut=st.booleans())
def test_a_damaged_pbf_is_read_or_refused_by_name(new_folder, at, byte, cut):
    data = OsmData()
    data.way(square(0).exterior.coords, {"highway": "residential"})
    file = data.write_pbf(new_folder() / "a.pbf")
    whole = file.read_bytes()
    file.write_bytes(whole[:at] + (b"" if cut else bytes([byte]) + whole[at + 1 :]))
    try:
        outcome = str(len(read_files(file).blocks))
    except InputError as error:
        outcome = str(error)
    assert outcome == "1" or outcome.startswith("a.pbf")
