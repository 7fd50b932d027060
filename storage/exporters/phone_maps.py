"""GPX and KML, for map applications that work offline.

Such applications list every line and point by name, so a route is one line, with a numbered pin where
each stop starts and a warning pin on each link that needs one.
"""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import BinaryIO
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np
import shapely
from shapely import LineString, Point
from shapely.geometry.base import BaseGeometry

from solver.messages import Language, Message, msg
from solver.route import Route, StepKind
from solver.units import UnitKind
from storage.exporters.records import Export, ExportedAssignment, ExportedBlock, ExportedSide
from storage.exporters.tables import DEGREE_DECIMALS, address_of, in_degrees, steps_of, street_list
from storage.exporters.text import xml_text
from storage.project.records import STATUS_NAMES

# Okabe and Ito's colours, but for the yellow and the black, which get lost on a street map.
COLOURS = ("0072b2", "d55e00", "009e73", "cc79a7", "e69f00", "56b4e9")
UNASSIGNED_COLOUR = "777777"


@dataclass(frozen=True, slots=True)
class Pin:
    point: Point
    name: str
    description: str = ""


def write_gpx(export: Export, file: BinaryIO) -> None:
    root = Element("gpx", version="1.1", creator="Recorrido", xmlns="http://www.topografix.com/GPX/1/1")
    _add(_add(root, "metadata"), "name", export.title)
    for assignment in _with_unassigned(export):
        # GPX has no polygons, so a block that is on no route gets a pin as well.
        pins = _route_pins(assignment, export.language) + [
            Pin(
                item.block.shape.point_on_surface(),
                _name(item, export.language),
                _facts(item, export.language, team=assignment.team),
            )
            for place, item in assignment.in_walking_order()
            if place is None
        ]
        for pin, point in zip(pins, in_degrees([pin.point for pin in pins], export.projection), strict=True):
            waypoint = SubElement(root, "wpt", lat=_degrees(point.y), lon=_degrees(point.x))
            _add(waypoint, "name", pin.name)
            _add(waypoint, "desc", pin.description)
            _add(waypoint, "type", assignment.title)
    # A track and not a GPX route, which the phone would plan anew between its points.
    for assignment, walk in export.walks():
        track = _add(root, "trk")
        _add(track, "name", assignment.title)
        segment = _add(track, "trkseg")
        for x, y in in_degrees([_whole_walk(walk.route)], export.projection)[0].coords:
            SubElement(segment, "trkpt", lat=_degrees(y), lon=_degrees(x))
    _write(root, file)


def write_kml(export: Export, file: BinaryIO) -> None:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document")
    _add(document, "name", export.title)
    for colour in (*COLOURS, UNASSIGNED_COLOUR):
        _add_style(document, f"walk-{colour}", colour, width=4)
        _add_style(document, f"block-{colour}", colour, width=1)
    people = dict.fromkeys(assignment.pollster or assignment.name for assignment in export.assignments)
    colours = dict(zip(people, cycle(COLOURS)))
    for assignment in _with_unassigned(export):
        colour = colours.get(assignment.pollster or assignment.name, UNASSIGNED_COLOUR)
        _add_folder(document, export, assignment, colour)
    _write(root, file)


def _add_style(document: Element, name: str, colour: str, *, width: int) -> None:
    blue_green_red = colour[4:] + colour[2:4] + colour[:2]
    style = SubElement(document, "Style", id=name)
    _add(_add(style, "IconStyle"), "color", f"ff{blue_green_red}")
    line = _add(style, "LineStyle")
    _add(line, "color", f"ff{blue_green_red}")
    _add(line, "width", str(width))
    _add(_add(style, "PolyStyle"), "color", f"40{blue_green_red}")


def _add_folder(document: Element, export: Export, assignment: ExportedAssignment, colour: str) -> None:
    folder = _add(document, "Folder")
    _add(folder, "name", assignment.title)
    if assignment.walk:
        pins = _route_pins(assignment, export.language)
        shapes = [_whole_walk(assignment.walk.route), *(pin.point for pin in pins)]
        line, *points = in_degrees(shapes, export.projection)
        _add_coordinates(_add_placemark(folder, assignment.title, "", f"walk-{colour}"), "LineString", line)
        for pin, point in zip(pins, points, strict=True):
            _add_coordinates(
                _add_placemark(folder, pin.name, pin.description, f"walk-{colour}"), "Point", point
            )
    # A point on the route has its pin already.
    labels = assignment.labels
    items = [
        item
        for item in assignment.blocks
        if item.block.kind is not UnitKind.POINT or item.block.key not in labels
    ]
    outlines = in_degrees([item.block.shape for item in items], export.projection)
    for item, outline in zip(items, outlines, strict=True):
        facts = _facts(item, export.language, team=assignment.team)
        placemark = _add_placemark(folder, item.block.key, facts, f"block-{colour}")
        if item.block.kind is not UnitKind.BLOCK:
            _add_coordinates(placemark, outline.geom_type, outline)
            continue
        parts = shapely.get_parts(outline)
        parent = placemark if len(parts) == 1 else _add(placemark, "MultiGeometry")
        for part in parts:
            polygon = _add(parent, "Polygon")
            _add_coordinates(_add(polygon, "outerBoundaryIs"), "LinearRing", part.exterior)
            for hole in part.interiors:
                _add_coordinates(_add(polygon, "innerBoundaryIs"), "LinearRing", hole)


def _add_placemark(folder: Element, name: str, description: str, style: str) -> Element:
    placemark = _add(folder, "Placemark")
    _add(placemark, "name", name)
    if description:
        # A description is shown as HTML.
        _add(placemark, "description", html.escape(description).replace("\n", "<br>"))
    _add(placemark, "styleUrl", f"#{style}")
    return placemark


def _add_coordinates(parent: Element, tag: str, shape: BaseGeometry) -> None:
    element = _add(parent, tag)
    if tag == "LineString":
        # Otherwise Google Earth lets a long segment cut through a hill.
        _add(element, "tessellate", "1")
    points = shapely.get_coordinates(shape).tolist()
    _add(element, "coordinates", " ".join(f"{_degrees(x)},{_degrees(y)}" for x, y in points))


def _with_unassigned(export: Export) -> list[ExportedAssignment]:
    unassigned = ExportedAssignment(name=export.language(msg("Unassigned blocks")), blocks=export.unassigned)
    return [*export.assignments, unassigned] if export.unassigned else [*export.assignments]


def _whole_walk(route: Route) -> LineString:
    points = shapely.get_coordinates([step.line for step in route.steps])
    moves = np.r_[True, np.diff(points, axis=0).any(axis=1)]
    # A route of one point goes nowhere, and a line still needs two ends.
    return LineString(points[moves] if moves.sum() > 1 else points[:2])


def _route_pins(assignment: ExportedAssignment, language: Language) -> list[Pin]:
    if assignment.walk is None:
        return []
    labels, pins = assignment.labels, []
    for seq, step, sides, item, shape in steps_of(assignment, assignment.walk):
        if item is not None:
            name = f"{labels[item.block.key]}. {_name(item, language)}"
            facts = _facts(item, language, sides, team=assignment.team)
            pins.append(Pin(Point(shape.coords[0]), name, facts))
            if step.kind is StepKind.STRETCH:
                pins.append(Pin(Point(step.end), language(msg("End of {name}", name=name))))
        elif step.ride:
            name = language(msg("By vehicle: {length} km", length=f"{step.length_m / 1000:.1f}"))
            words = "\n".join(leg.text for leg in assignment.walk.legs.get(seq - 1, ()))
            pins.append(Pin(step.line.interpolate(0.5, normalized=True), name, words))
        elif step.off_road or step.kind is StepKind.ACCESS:
            warning = (
                msg("Caution: this link crosses open ground")
                if step.off_road
                else msg("Caution: this link goes through a block")
            )
            pins.append(Pin(step.line.interpolate(0.5, normalized=True), language(warning)))
    return pins


def _name(item: ExportedBlock, language: Language) -> str:
    names = {
        UnitKind.BLOCK: msg("Block {number}", number=item.block.number),
        UnitKind.STRETCH: msg("Stretch {number}", number=item.block.number),
        UnitKind.POINT: msg("Point {number}", number=item.block.number),
    }
    return language(names[item.block.kind])


def _facts(
    item: ExportedBlock, language: Language, sides: Sequence[ExportedSide] = (), *, team: str | None
) -> str:
    facts: list[Message] = [
        msg("Key: {key}", key=item.block.key),
        msg("Status: {status}", status=STATUS_NAMES[item.status]),
    ]
    if item.block.dwellings is not None:
        facts.append(msg("Dwellings: {count}", count=item.block.dwellings))
    if item.found is not None:
        facts.append(msg("Dwellings found: {count}", count=item.found))
    if address := address_of(item):
        facts.append(msg("Address: {address}", address=address))
    if team:
        facts.append(msg("Team: {team}", team=team))
    if streets := street_list(sides):
        facts.append(msg("Streets: {streets}", streets=streets))
    if item.note:
        facts.append(msg("Note: {note}", note=item.note))
    return "\n".join(map(language, facts))


def _degrees(value: float) -> str:
    return f"{value:.{DEGREE_DECIMALS}f}"


def _add(parent: Element, tag: str, text: str = "") -> Element:
    element = SubElement(parent, tag)
    element.text = xml_text(text)
    return element


def _write(root: Element, file: BinaryIO) -> None:
    indent(root, " ")
    ElementTree(root).write(file, encoding="UTF-8", xml_declaration=True)
