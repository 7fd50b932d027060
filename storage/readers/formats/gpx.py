"""GPX, as GPS receivers and telephones write it."""

from xml.etree.ElementTree import Element

from shapely.geometry.base import BaseGeometry

from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics.notes import Note
from storage.readers.basics.table import WGS84, Table, TableBuilder
from storage.readers.formats import shapes
from storage.readers.formats.markup import elements


def read_gpx(text: str, name: str, progress: Progress) -> tuple[list[Table], list[Note]]:
    """Its waypoints, or with none, the points of its routes."""
    builders = {"wpt": TableBuilder(name), "rtept": TableBuilder(name)}
    notes = []
    for element, _ in elements(text, name, progress):
        if (builder := builders.get(element.tag)) is not None:
            described = element.findtext("desc") or element.findtext("cmt") or ""
            properties = {"name": element.findtext("name", ""), "desc": described}
            builder.add(len(builder) + 1, properties, _point(element))
        elif element.tag == "trk":
            notes = [Note(msg("Its tracks were not read: only waypoints are."), name)]
        if element.tag in (*builders, "trkpt"):
            element.clear()
    if builders["wpt"] and builders["rtept"]:
        notes.append(Note(msg("Its routes were not read: only waypoints are."), name))
    return [(builders["wpt"] or builders["rtept"]).build(WGS84)], notes


def _point(element: Element) -> BaseGeometry | None:
    try:
        return shapes.point([float(element.attrib["lon"]), float(element.attrib["lat"])])
    except shapes.UNREADABLE:
        return None
