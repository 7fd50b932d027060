"""KML, as Google Earth, My Maps and GIS programs write it."""

import html
import re
from xml.etree.ElementTree import Element

from shapely.geometry.base import BaseGeometry

from solver.messages import msg
from solver.progress import Progress
from storage.readers.formats import shapes
from storage.readers.formats.markup import elements
from storage.readers.notes import Note
from storage.readers.table import WGS84, Table, TableBuilder
from storage.readers.vocabulary import FOLDER_FIELD, names_another_theme

_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<]*)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE)
_UNTITLED = re.compile(r"untitled (polygon|path|placemark)|.*\bsin t[ií]tulo", re.IGNORECASE)


def read_kml(text: str, name: str, progress: Progress) -> tuple[list[Table], list[Note]]:
    """Folders become a field, but for those named as rivers, boundaries and so on: each is a table."""
    builders: dict[str, TableBuilder] = {}
    notes = []
    number = 0
    for element, around in elements(text, name, progress):
        if element.tag == "NetworkLink":
            message = msg("The link “{name}” to another document was not followed.", name=_name(element))
            notes.append(Note(message, name))
        elif element.tag == "Placemark":
            number += 1
            folders = [_name(outer) for outer in around if outer.tag in ("Folder", "Document")]
            theme = next((folder for folder in reversed(folders[1:]) if names_another_theme(folder)), None)
            title = name if theme is None else f"{name}/{theme}"
            properties = _properties(element) | {FOLDER_FIELD: folders[-1] if folders else ""}
            builders.setdefault(title, TableBuilder(title)).add(number, properties, _shape(element))
            element.clear()
    tables = (builder.build(WGS84) for builder in builders.values())
    return [part for table in tables for part in shapes.split_by_family(table, strays=0)], notes


def _name(element: Element) -> str:
    return element.findtext("name", "").strip()


def _properties(placemark: Element) -> dict[str, str]:
    name = _name(placemark)
    properties = {"Name": "" if _UNTITLED.fullmatch(name) else name}
    # ArcGIS keeps the fields only as a table in the balloon.
    for field, value in _TABLE_ROW.findall(placemark.findtext("description", "")):
        properties[html.unescape(field).strip()] = html.unescape(value).replace("<Null>", "")
    for data in placemark.iter("Data"):
        properties[data.get("name", "")] = data.findtext("value", "")
    for data in placemark.iter("SimpleData"):
        properties[data.get("name", "")] = data.text or ""
    return properties


def _shape(placemark: Element) -> BaseGeometry | None:
    try:
        parts = [
            shapes.polygon(_positions(p, "outerBoundaryIs//") + _positions(p, "innerBoundaryIs//"))
            for p in placemark.iter("Polygon")
        ]
        if not parts:
            parts += [shapes.polygon([ring]) for ring in _positions(placemark, ".//LinearRing/")]
            parts += [shapes.line(path) for path in _positions(placemark, ".//LineString/")]
            parts += [shapes.point(spot[0]) for spot in _positions(placemark, ".//Point/")]
        return shapes.collect(parts)
    except shapes.UNREADABLE:
        return None


def _positions(element: Element, path: str) -> list[list[list[float]]]:
    spaced = (" ".join((found.text or "").split()) for found in element.findall(f"{path}coordinates"))
    texts = (re.sub(" ?, ?", ",", text) for text in spaced)
    return [[[float(n) for n in position.split(",")[:2]] for position in text.split()] for text in texts]
