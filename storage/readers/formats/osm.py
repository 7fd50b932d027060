"""OpenStreetMap extracts, as a table of streets, one of barriers and one of landmarks."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

import pyogrio
import pyogrio.raw
import shapely
from shapely.geometry.base import BaseGeometry

from solver.progress import Progress
from storage.readers.basics.table import WGS84, Table, TableBuilder
from storage.readers.formats import shapes
from storage.readers.formats.files import File, Scratch, damaged
from storage.readers.formats.gdal import explaining_gdal_errors
from storage.readers.formats.markup import elements

Tagged = tuple[dict[str, str], BaseGeometry | None]

_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')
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
_BARRIERS = {"waterway": {"river", "canal", "stream"}, "railway": {"rail", "light_rail", "narrow_gauge"}}
_LANDMARKS = {
    "amenity": {
        *("school", "kindergarten", "college", "university", "place_of_worship"),
        *("marketplace", "hospital", "clinic", "townhall"),
    },
    "leisure": {"park"},
    "place": {"square"},
}


def is_pbf(head: bytes) -> bool:
    return head.startswith(b"\0\0") and head[6:15] == b"OSMHeader"


def read_osm_xml(text: str, name: str, progress: Progress) -> list[Table]:
    return _sort_out(_xml_features(text, name, progress), name)


def read_osm_pbf(file: File, scratch: Scratch, progress: Progress) -> list[Table]:
    return _sort_out(_pbf_features(file, scratch, progress), file.name)


def _xml_features(text: str, name: str, progress: Progress) -> Iterator[Tagged]:
    nodes: dict[str | None, tuple[float, float]] = {}
    ways = []
    for element, around in elements(text, name, progress):
        if len(around) != 1:
            continue
        tags = {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}
        deleted = element.get("action") == "delete" or element.get("visible") == "false"
        try:
            # Overpass can write a way's coordinates in the way itself.
            for node in (node for node in element.iter() if "lon" in node.attrib):
                nodes[node.get("id", node.get("ref"))] = float(node.attrib["lon"]), float(node.attrib["lat"])
            if element.tag == "node" and tags and not deleted:
                yield tags, shapely.Point(nodes[element.get("id")])
        except shapes.UNREADABLE:
            raise damaged(name) from None
        if element.tag == "way" and not deleted:
            ways.append((tags, [node.get("ref") for node in element.iter("nd")]))
        around[0].clear()
    for tags, references in ways:
        # An extract cuts ways at its edge. The pieces are not joined across the gap.
        runs = ([nodes[r] for r in run] for held, run in groupby(references, nodes.__contains__) if held)
        yield tags, shapes.collect([shapely.LineString(run) for run in runs if len(run) > 1])


def _pbf_features(file: File, scratch: Scratch, progress: Progress) -> Iterator[Tagged]:
    path = scratch.copy(file, scratch.new_folder() / "extract.osm.pbf", progress)
    # GDAL would put its index of a large extract in the working folder.
    pyogrio.set_gdal_config_options({"CPL_TMPDIR": str(path.parent)})
    wanted = {
        "lines": None,
        "points": "other_tags LIKE '%amenity%' OR place = 'square'",
        "multipolygons": "amenity IS NOT NULL OR leisure = 'park' OR place = 'square'",
    }
    try:
        for layer, where in wanted.items():
            progress.check()
            with explaining_gdal_errors(file.name):
                meta, _, wkb, columns = pyogrio.raw.read(
                    path, layer=layer, where=where, USE_CUSTOM_INDEXING="NO"
                )
            for shape, *values in zip(shapely.from_wkb(wkb, on_invalid="fix"), *columns, strict=True):
                tags = {
                    f: value
                    for f, value in zip(meta["fields"], values, strict=True)
                    if isinstance(value, str)
                }
                yield tags | dict(_TAG.findall(tags.get("other_tags", ""))), shape
    finally:
        pyogrio.set_gdal_config_options({"CPL_TMPDIR": None})


def _sort_out(features: Iterable[Tagged], name: str) -> list[Table]:
    streets, barriers, landmarks = (
        TableBuilder(f"{name}/{part}") for part in ("highway", "barrier", "amenity")
    )
    for tags, shape in features:
        if shape is None or shape.is_empty:
            continue
        is_line = shapely.get_dimensions(shape) == 1
        buried = tags.get("tunnel", "no") not in ("no", "building_passage") or tags.get("indoor") == "yes"
        named = {"name": tags.get("name", "")}
        if is_line and "highway" in tags:
            if tags["highway"] not in _NOT_STREETS and not buried:
                streets.add(len(streets) + 1, named | {"highway": tags["highway"]}, shape)
        elif is_line and (kind := _kind(tags, _BARRIERS)):
            if not buried and tags.get("bridge", "no") == "no":
                barriers.add(len(barriers) + 1, named | {"type": kind}, shape)
        elif kind := _kind(tags, _LANDMARKS):
            landmarks.add(len(landmarks) + 1, named | {"type": kind}, shape.centroid)
    return [builder.build(WGS84) for builder in (streets, barriers, landmarks) if len(builder)]


def _kind(tags: dict[str, str], kinds: dict[str, set[str]]) -> str | None:
    return next((tags[key] for key, values in kinds.items() if tags.get(key) in values), None)
