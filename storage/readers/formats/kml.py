"""KML, as Google Earth, My Maps and GIS programs write it."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from shapely import LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry

from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics.notes import Note
from storage.readers.basics.table import WGS84, Table, TableBuilder
from storage.readers.formats import shapes
from storage.readers.formats.markup import elements
from storage.readers.values import titles
from storage.readers.values.vocabulary import FOLDER_FIELD

_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<]*)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.IGNORECASE)
_UNTITLED = re.compile(r"untitled (polygon|path|placemark)|.*\bsin t[ií]tulo", re.IGNORECASE)
_WIDEST_GAP = 0.1
"""Between the ends of a path that goes round a block, as a share of its length."""

Folders = tuple[str, ...]
"""From the document inwards."""


@dataclass(slots=True)
class _Placemark:
    folders: Folders
    properties: dict[str, str]
    shape: BaseGeometry | None

    @property
    def name(self) -> str:
        return self.properties["Name"]


def read_kml(text: str, name: str, progress: Progress) -> tuple[list[Table], list[Note]]:
    """Folders become a field, but each that is named for streets, rivers, boundaries or such is a table."""
    placemarks, notes = [], []
    for element, around in elements(text, name, progress):
        if element.tag == "NetworkLink":
            message = msg("The link “{name}” to another document was not followed.", name=_name(element))
            notes.append(Note(message, name))
        elif element.tag == "Placemark":
            containers = (outer for outer in around if outer.tag in ("Folder", "Document"))
            folders = tuple(re.sub(r"(?i)\.km[lz]$", "", _name(outer)) for outer in containers)
            placemarks.append(_Placemark(folders, _properties(element), _shape(element)))
            element.clear()
    if closed := _close_paths(placemarks):
        notes.append(Note(msg("Drawn as a path, and closed to make a block."), name, closed, warning=False))
    areas = _area_names(mark.folders for mark in placemarks)
    builders: dict[str, TableBuilder] = {}
    for number, mark in enumerate(placemarks, 1):
        title = f"{name}/{theme}" if (theme := _theme(mark)) else name
        properties = mark.properties | {FOLDER_FIELD: areas[mark.folders]}
        builders.setdefault(title, TableBuilder(title)).add(number, properties, mark.shape)
    tables = (builder.build(WGS84) for builder in builders.values())
    return [part for table in tables for part in shapes.split_by_family(table, strays=0)], notes


def _theme(mark: _Placemark) -> str | None:
    """The folder that says what it is, unless it is a block."""
    numbered = isinstance(mark.shape, Polygon) and titles.is_block_number(mark.name)
    for depth, folder in enumerate(reversed(mark.folders[1:])):
        # With numbered polygons in it, "Parques del Sur" is a neighbourhood.
        if titles.names_blocks(folder) or (numbered and " " in folder):
            return None
        if titles.names_streets(folder) and isinstance(mark.shape, LineString):
            return folder
        # "Colonias" may hold their outlines, or a folder of blocks for each.
        if titles.names_another_theme(folder) and not (depth and titles.names_boundaries(folder)):
            return folder
    return None


def _area_names(all_folders: Iterable[Folders]) -> dict[Folders, str]:
    """The innermost folder that names a place, and those around it too if another has its name."""
    places = {
        folders: tuple(folder for folder in folders[1:] if not titles.names_no_place(folder)) or folders[:1]
        for folders in set(all_folders)
    }
    namesakes = Counter(path[-1:] for path in set(places.values()))
    return {
        folders: " ".join(path if namesakes[path[-1:]] > 1 else path[-1:]) for folders, path in places.items()
    }


def _close_paths(placemarks: Sequence[_Placemark]) -> tuple[int, ...]:
    """People draw blocks with the path tool, and seldom end where they began. Returns the rows it closed."""
    paths = {
        number: mark
        for number, mark in enumerate(placemarks, 1)
        if isinstance(mark.shape, LineString) and _theme(mark) is None
    }
    loops = {number for number, mark in paths.items() if _is_loop(mark.shape)}
    # Among streets, a loop is a roundabout unless it is named as a block.
    all_blocks = len(loops) > 0.8 * len(paths)
    closed = []
    for number, mark in paths.items():
        assert mark.shape is not None
        named = titles.is_block_number(mark.name) or any(map(titles.names_blocks, mark.folders[1:]))
        if (all_blocks or named) if number in loops else _is_open_block(mark.name, mark.shape):
            mark.shape = Polygon(mark.shape.coords)
            closed.append(number)
    return tuple(closed)


def _is_loop(path: LineString) -> bool:
    gap = Point(path.coords[0]).distance(Point(path.coords[-1]))
    return len(path.coords) > 3 and gap <= _WIDEST_GAP * path.length


def _is_open_block(name: str, path: LineString) -> bool:
    """Its corners were clicked, and its last side left out."""
    return len(path.coords) > 3 and titles.is_block_number(name, worded=True)


def _name(element: Element) -> str:
    return element.findtext("name", "").strip()


def _properties(placemark: Element) -> dict[str, str]:
    name = _name(placemark)
    properties = {"Name": "" if _UNTITLED.fullmatch(name) else name}
    described = placemark.findtext("address") or placemark.findtext("description", "")
    if described and "<" not in described:
        properties["Description"] = described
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
