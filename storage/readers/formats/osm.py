"""OpenStreetMap extracts, as a table of streets, one of barriers and one of landmarks."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from solver.arrays import XY
from solver.messages import Message
from solver.progress import Progress
from storage.readers.basics.faults import attempt
from storage.readers.basics.notes import Note, place_of
from storage.readers.basics.table import WGS84, Table, TableBuilder
from storage.readers.formats import shapes
from storage.readers.formats.files import File, Scratch, damaged
from storage.readers.formats.markup import elements
from storage.readers.formats.pbf import Extract, read_pbf
from storage.readers.values.vocabulary import FOOT_FIELD

Tagged = tuple[dict[str, str], BaseGeometry | None]

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"

_NOT_STREETS = {
    "proposed",
    "construction",
    "abandoned",
    "razed",
    "platform",
    "elevator",
    "corridor",
    "raceway",
}
_MAIN_ROADS = re.compile("motorway|trunk|primary|secondary|tertiary")
_BARRIERS = {
    "waterway": {"river", "canal", "stream"},
    "railway": {"rail", "light_rail", "narrow_gauge", "subway"},
    "barrier": {"wall", "fence", "hedge", "city_wall", "retaining_wall"},
}
_DIVIDERS = {"jersey_barrier", "guard_rail", "cable_barrier"}
_WATERS = {"natural": {"water"}, "landuse": {"reservoir"}, "waterway": {"riverbank"}}
_GATES = {"gate", "entrance", "wicket_gate", "kissing_gate", "swing_gate", "lift_gate", "stile", "turnstile"}
_LONGEST_UNDERPASS_DEG = 0.004
"""Some 400 m."""
_LANDMARKS = {
    "amenity": {
        *("school", "kindergarten", "college", "university", "place_of_worship"),
        *("marketplace", "hospital", "clinic", "townhall"),
    },
    "leisure": {"park"},
    "place": {"square"},
}
_FIRST_SPARE_ID = 2**62
_KEYS = frozenset({"highway", *_BARRIERS, *_WATERS, *_LANDMARKS})


def is_pbf(head: bytes) -> bool:
    return head.startswith(b"\0\0") and head[6:15] == b"OSMHeader"


def read_osm_xml(text: str, name: str, progress: Progress) -> list[Table]:
    try:
        extract = _xml_extract(text, name, progress)
    except shapes.UNREADABLE:
        raise damaged(name) from None
    return _sort_out(_features(extract, progress), name)


def read_osm_pbf(file: File, scratch: Scratch, progress: Progress) -> list[Table]:
    path = scratch.copy(file, scratch.new_folder() / "extract.osm.pbf", progress)
    try:
        extract = read_pbf(path, _matters, progress)
    except shapes.UNREADABLE:
        raise damaged(file.name) from None
    return _sort_out(_features(extract, progress), file.name)


def _matters(tags: dict[str, str]) -> bool:
    if _KEYS.isdisjoint(tags):
        return False
    is_line = "highway" in tags or "barrier" in tags or _kind(tags, _BARRIERS)
    return bool(is_line or _kind(tags, _WATERS) or _kind(tags, _LANDMARKS))


def _xml_extract(text: str, name: str, progress: Progress) -> Extract:
    extract = Extract()
    for element, around in elements(text, name, progress):
        if len(around) != 1:
            continue
        around[0].clear()
        if element.get("action") == "delete" or element.get("visible") == "false":
            continue
        tags = {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}
        if element.tag == "node" and (place := _place(element)):
            extract.places[int(element.attrib["id"])] = place
            extract.nodes += [(tags, place)] if _matters(tags) else []
        elif element.tag == "way":
            extract.ways[int(element.get("id", _FIRST_SPARE_ID + len(extract.ways)))] = (
                tags,
                _nodes_of(element, extract),
            )
        elif element.tag == "relation" and _matters(tags):
            members = [member for member in element.iter("member") if member.get("type") == "way"]
            ways = [int(member.attrib["ref"]) for member in members]
            for way, member in zip(ways, members, strict=True):
                extract.ways.setdefault(way, ({}, _nodes_of(member, extract)))
            extract.relations.append((tags, ways))
    return extract


def _nodes_of(way: Element, extract: Extract) -> list[int]:
    """List a way's nodes. Overpass can write their places in the way itself, and with no ids."""
    nodes = []
    for node in way.iter("nd"):
        nodes.append(int(node.get("ref", _FIRST_SPARE_ID + len(extract.places))))
        if place := _place(node):
            extract.places[nodes[-1]] = place
    return nodes


def _place(node: Element) -> XY | None:
    """Return None for a node with no usable place, which then is a gap in its ways."""
    with suppress(KeyError, ValueError):
        x, y = float(node.attrib["lon"]), float(node.attrib["lat"])
        return (x, y) if abs(x) <= 180 and abs(y) <= 90 else None
    return None


def _features(extract: Extract, progress: Progress) -> Iterator[Tagged]:
    """Yield each element's shape. That of a way, or of a multipolygon, is its lines."""
    places = extract.places

    def lines(ways: Iterable[int]) -> BaseGeometry | None:
        progress.check()
        # An extract cuts ways at its edge. The pieces are not joined across the gap.
        runs = (
            [places[node] for node in run]
            for way in ways
            if way in extract.ways
            for held, run in groupby(extract.ways[way][1], places.__contains__)
            if held
        )
        found = [shapely.linestrings(run) for run in runs if len(run) > 1]
        return found[0] if len(found) == 1 else shapes.collect(found)

    yield from ((tags, shapely.Point(place)) for tags, place in extract.nodes)
    yield from ((tags, lines([way])) for way, (tags, _) in extract.ways.items() if _matters(tags))
    for tags, ways in extract.relations:
        if tags.get("type") == "multipolygon":
            yield tags | {"area": "yes"}, lines(ways)


def _sort_out(features: Iterable[Tagged], name: str) -> list[Table]:
    builders = {part: TableBuilder(f"{name}/{part}") for part in ("highway", "barrier", "amenity")}
    walls, gates, notes = [], [], []

    def add(part: str, properties: dict[str, str], shape: BaseGeometry) -> None:
        builders[part].add(len(builders[part]) + 1, properties, shape)

    for tags, shape in features:
        if shape is None:
            continue
        if tags.get("barrier") in _GATES and shape.geom_type == "Point" and _is_open(tags):
            gates.append(shape)
        elif isinstance(rows := attempt(list, _rows_of(tags, shape)), Message):
            notes.append(Note(rows, f"{name}, {tags.get('name') or place_of(shape)}"))
        else:
            for part, properties, own in rows:
                add(part, {"name": tags.get("name", ""), **properties}, own)
                walls += [own] if part == "barrier" and "barrier" in tags else []
    for at in sorted(set(shapely.STRtree(gates).query(np.array(walls, object), "intersects")[1])):
        add("barrier", {"name": "", "type": "gate"}, gates[at])
    tables: list[Table] = [builder.build(WGS84) for builder in builders.values() if len(builder)]
    for table in tables:
        table.credit = OSM_CREDIT
    for table in tables[:1]:
        table.notes += notes
    return tables


def _rows_of(tags: dict[str, str], shape: BaseGeometry) -> Iterator[tuple[str, dict[str, str], BaseGeometry]]:
    """Yield all that an element is, each with its table. A fenced school is a landmark and a barrier."""
    is_line, is_area = shape.geom_type != "Point", tags.get("area") == "yes"
    is_street = is_line and _is_on_the_surface(tags) and tags.get("highway", "proposed") not in _NOT_STREETS
    if is_street and not (is_area and _is_closed(tags)):
        # The edge of a square is walked like a pavement, and makes no block of the square.
        kind = "footway" if is_area else tags["highway"]
        yield "highway", {"highway": kind, FOOT_FIELD: "no" if _is_closed(tags) else ""}, shape
    if is_line and (obstacle := _obstacle(tags) or (None if is_area else _underpass(tags, shape))):
        yield "barrier", {"type": obstacle}, shape
    if is_line and _is_water(tags):
        # The shore of a lake that the extract cuts short still stops a walker.
        yield "barrier", {"type": "water"}, _ground(shape) or shape
    if not (is_line and "highway" in tags and not is_area) and (landmark := _kind(tags, _LANDMARKS)):
        yield "amenity", {"type": landmark}, (_ground(shape) or shape).centroid


def _ground(outline: BaseGeometry) -> BaseGeometry:
    """Return what some lines enclose, less its islands. It is empty if they do not close."""
    return shapely.normalize(shapely.build_area(shapely.node(outline)))


def _is_water(tags: dict[str, str]) -> bool:
    is_dry = "yes" in (tags.get("intermittent"), tags.get("covered"))
    is_fountain = "fountain" in (tags.get("amenity"), tags.get("water"))
    return bool(_kind(tags, _WATERS)) and _is_on_the_surface(tags) and not (is_dry or is_fountain)


def _is_on_the_surface(tags: dict[str, str]) -> bool:
    return tags.get("tunnel", "no") in ("no", "building_passage") and tags.get("indoor") != "yes"


def _is_open(tags: dict[str, str]) -> bool:
    """`foot` overrules `access`."""
    return tags.get("foot", tags.get("access")) not in ("no", "private") and tags.get("locked") != "yes"


def _is_closed(tags: dict[str, str]) -> bool:
    """Whether nobody walks along a way. People live in private streets, so those are walked."""
    if any(key.startswith("sidewalk") and value not in ("no", "none") for key, value in tags.items()):
        return False
    fast = tags["highway"].startswith("motorway") or tags.get("motorroad") == "yes"
    permission = tags.get("foot", "no" if fast else tags.get("access"))
    return permission == "no" or (permission == "private" and tags.get("bridge", "no") != "no")


def _obstacle(tags: dict[str, str]) -> str | None:
    if not _is_on_the_surface(tags) or tags.get("bridge", "no") != "no":
        return None
    if "highway" in tags:
        return "closed road" if _MAIN_ROADS.match(tags["highway"]) and _is_closed(tags) else None
    kind = "wall" if tags.get("barrier") in _DIVIDERS else _kind(tags, _BARRIERS)
    if kind in _BARRIERS["railway"]:
        is_level = kind != "subway" or tags.get("layer", "0") == "0"
        is_off_the_ground = tags.get("location") in ("underground", "overground", "overhead")
        return "railway at ground level" if is_level and not is_off_the_ground else None
    return f"{kind} intermittent" if kind and tags.get("intermittent") == "yes" else kind


def _underpass(tags: dict[str, str], shape: BaseGeometry) -> str | None:
    """A long tunnel passes under much that it gives no way across."""
    is_way = tags.get("highway", "proposed") not in _NOT_STREETS and tags.get("tunnel", "no") != "no"
    walked = is_way and _is_open(tags) and not _is_closed(tags) and not _is_on_the_surface(tags)
    return "underpass" if walked and shape.length < _LONGEST_UNDERPASS_DEG else None


def _kind(tags: dict[str, str], kinds: dict[str, set[str]]) -> str | None:
    return next((tags[key] for key, values in kinds.items() if tags.get(key) in values), None)
