"""Writes a few blocks near Zacatecas in each format that users bring."""

import csv
import json
import warnings
from functools import cache
from io import StringIO
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import openpyxl
import pyogrio.raw
import shapely
from pyproj import Transformer
from shapely import LineString, Point, box

from storage.projection import Projection
from storage.readers.basics.layers import Role
from storage.readers.reading import read_layers
from storage.readers.sources import Source

PLANE = Projection(-102.58, 22.77)
INEGI_PRJ = (
    'PROJCS["MEXICO_ITRF_2008_LCC",GEOGCS["MEXICO_ITRF_2008",DATUM["D_ITRF_2008",'
    'SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],'
    'PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",2500000.0],PARAMETER["False_Northing",0.0],'
    'PARAMETER["Central_Meridian",-102.0],PARAMETER["Standard_Parallel_1",17.5],'
    'PARAMETER["Standard_Parallel_2",29.5],PARAMETER["Latitude_Of_Origin",12.0],UNIT["Meter",1.0]]'
)
AREAS = ("3205600010123", "320560001045A")
KEYS = [f"{area}{number:03}" for area in AREAS for number in (1, 2, 3)]


def square(column, row=0):
    """80 m a side, with streets of 20 m."""
    return box(100 * column, 100 * row, 100 * column + 80, 100 * row + 80)


def block_rows():
    """A row is its properties and its shape, in metres on `PLANE`. Each area is one row of blocks."""
    return [({"CVEGEO": key}, square(at % 3, at // 3)) for at, key in enumerate(KEYS)]


def street_rows():
    return [
        ({"TIPOVIAL": "Calle", "NOMVIAL": "Niños Héroes"}, LineString([(-10, 90), (290, 90)])),
        ({"TIPOVIAL": "Avenida", "NOMVIAL": "Juárez"}, LineString([(90, -10), (90, 190)])),
        ({"TIPOVIAL": "Calle", "NOMVIAL": "Ninguno"}, LineString([(190, -10), (190, 190)])),
    ]


def placed(shape, crs="EPSG:4326"):
    return shapely.transform(
        shape, lambda xy: np.column_stack(_transformer(crs).transform(*xy.T)), include_z=None
    )


@cache
def _transformer(crs):
    return Transformer.from_crs(PLANE.crs, crs, always_xy=True)


def write_layer(path, rows, crs="EPSG:4326", **options):
    """A shapefile or a GeoPackage, by the extension."""
    path.parent.mkdir(parents=True, exist_ok=True)
    fields = list(rows[0][0])
    columns = [np.array([properties[field] for properties, _ in rows]) for field in fields]
    shapes = placed(np.array([shape for _, shape in rows], dtype=object), crs)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyogrio.raw.write(
            path,
            shapely.to_wkb(shapes),
            [column.astype(object) if column.dtype.kind == "U" else column for column in columns],
            fields,
            crs=crs,
            geometry_type=shapes[0].geom_type if path.suffix in (".shp", ".gdb") else "Unknown",
            **options,
        )
    return path


def write_geojson(path, rows, crs="EPSG:4326", *, members=None, encoding="utf-8"):
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": shape and placed(shape, crs).__geo_interface__,
        }
        for properties, shape in rows
    ]
    collection = {"type": "FeatureCollection", **(members or {}), "features": features}
    path.write_text(json.dumps(collection, ensure_ascii=False), encoding=encoding)
    return path


def kml_text(folders, crs="EPSG:4326"):
    """The property "name" is the placemark's own, and the others are its extended data."""
    body = _folders(folders, crs)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Mapa</name>{body}</Document></kml>'
    )


def _folders(inside, crs):
    """A folder holds rows, or more folders."""
    if not isinstance(inside, dict):
        return "".join(_placemark(*row, crs) for row in inside)
    return "".join(
        f"<Folder><name>{name}</name>{_folders(inner, crs)}</Folder>" for name, inner in inside.items()
    )


def _placemark(properties, shape, crs):
    data = "".join(
        f'<Data name="{field}"><value>{escape(str(value))}</value></Data>'
        for field, value in properties.items()
        if field != "name"
    )
    points = " ".join(f"{x},{y},0" for x, y in shapely.get_coordinates(placed(shape, crs)))
    inner = f"<coordinates>{points}</coordinates>"
    if shape.geom_type == "Polygon":
        inner = f"<outerBoundaryIs><LinearRing>{inner}</LinearRing></outerBoundaryIs>"
    return (
        f"<Placemark><name>{escape(properties.get('name', ''))}</name><ExtendedData>{data}</ExtendedData>"
        f"<{shape.geom_type}>{inner}</{shape.geom_type}></Placemark>"
    )


def write_text(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def write_csv(path, rows, separator=",", encoding="utf-8"):
    text = StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return write_text(path, text.getvalue(), encoding)


def write_xlsx(path, **sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def write_zip(path, members):
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def zip_folder(folder):
    files = sorted(file for file in folder.rglob("*") if file.is_file())
    return write_zip(
        folder.with_suffix(".zip"), {f.relative_to(folder).as_posix(): f.read_bytes() for f in files}
    )


def write_state(folder):
    """INEGI's download, with the six blocks, one of the next municipality beside them and one far away."""
    strangers = [({"CVEGEO": "3201700010011001"}, square(3)), ({"CVEGEO": "3201700020022001"}, square(90))]

    def service(kind, name, shape, subtype="No Aplica"):
        return {"GEOGRÁFICO": kind, "NOMSERV": name, "TIPO": subtype}, shape

    layers = {
        "m": block_rows() + strangers,
        "e": street_rows(),
        "fm": [({"CVEGEO": KEYS[0], "TIPOVIAL": "Calle", "NOMVIAL": "Peña"}, LineString([(0, 0), (80, 0)]))],
        "a": [({"CVEGEO": AREAS[0]}, box(-10, -10, 290, 90))],
        "mun": [({"CVEGEO": "32056", "NOMGEO": "Zacatecas"}, box(-500, -500, 290, 500))],
        "l": [({"CVEGEO": "320560001", "NOMGEO": "Peñón Blanco"}, box(-10, -10, 290, 190))],
        "cd": [
            ({"CVEGEO": key}, Point(x, -300))
            for key, x in (("3205600070099800", 0), ("3205600080099800", 50), ("3201700030033800", 9000))
        ],
        "sip": [service("Escuela", "Río Bravo", Point(40, 40), "Primaria")],
        "sia": [service("Templo", "Ninguno", box(110, 10, 130, 30))],
        "sil": [service("Corriente de Agua", "La Plata", LineString([(-30, -50), (-30, 250)]))],
    }
    for suffix, rows in layers.items():
        path = folder / "32_zacatecas" / "conjunto_de_datos" / f"32{suffix}.shp"
        write_layer(path, rows, INEGI_PRJ, encoding="ISO-8859-1")
        path.with_suffix(".prj").write_text(INEGI_PRJ)
        path.with_suffix(".cpg").write_text("ISO 88591")
    return zip_folder(folder / "32_zacatecas")


def read_roster(path, encoding=None):
    """A file that the user says is a roster, with no blocks beside it."""
    with Source(path, role=Role.ROSTER, encoding=encoding) as source:
        return read_layers(source.layers, notes=source.notes)


def told(contents, words):
    """The one note of the report that has these words."""
    found = [note for note in contents.notes if words in str(note.message)]
    assert len(found) == 1, [str(note.message) for note in contents.notes]
    return found[0]
