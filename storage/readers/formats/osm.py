"""OpenStreetMap extracts, as a table of streets, one of barriers and one of landmarks."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np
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
from storage.readers.values.vocabulary import FOOT_FIELD

Tagged = tuple[dict[str, str], BaseGeometry | None]

OSM_CREDIT = "© OpenStreetMap contributors, ODbL"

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
_MAIN_ROADS = re.compile("motorway|trunk|primary|secondary|tertiary")
_BARRIERS = {
    "waterway": {"river", "canal", "stream"},
    "railway": {"rail", "light_rail", "narrow_gauge"},
    "barrier": {"wall", "fence", "hedge", "city_wall", "retaining_wall"},
}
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
        "points": "other_tags LIKE '%amenity%' OR place = 'square' OR barrier IS NOT NULL",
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
    builders = {part: TableBuilder(f"{name}/{part}") for part in ("highway", "barrier", "amenity")}
    walls, gates = [], []

    def add(part: str, properties: dict[str, str], shape: BaseGeometry) -> None:
        builders[part].add(len(builders[part]) + 1, properties, shape)

    for tags, shape in features:
        if shape is None or shape.is_empty:
            continue
        named = {"name": tags.get("name", "")}
        if is_line := shapely.get_dimensions(shape) == 1:
            if _is_on_the_surface(tags) and tags.get("highway", "proposed") not in _NOT_STREETS:
                foot = "no" if _is_closed(tags) else ""
                add("highway", named | {"highway": tags["highway"], FOOT_FIELD: foot}, shape)
            if kind := _obstacle(tags) or _underpass(tags, shape):
                add("barrier", named | {"type": kind}, shape)
                walls += [shape] if "barrier" in tags else []
        if tags.get("barrier") in _GATES and shape.geom_type == "Point" and _is_open(tags):
            gates.append(shape)
        elif not (is_line and "highway" in tags) and (kind := _kind(tags, _LANDMARKS)):
            add("amenity", named | {"type": kind}, shape.centroid)
    for at in sorted(set(shapely.STRtree(gates).query(np.array(walls, object), "intersects")[1])):
        add("barrier", {"name": "", "type": "gate"}, gates[at])
    tables: list[Table] = [builder.build(WGS84) for builder in builders.values() if len(builder)]
    for table in tables:
        table.credit = OSM_CREDIT
    return tables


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
    kind = _kind(tags, _BARRIERS)
    return f"{kind} intermittent" if kind and tags.get("intermittent") == "yes" else kind


def _underpass(tags: dict[str, str], shape: BaseGeometry) -> str | None:
    """A long tunnel passes under much that it gives no way across."""
    is_way = tags.get("highway", "proposed") not in _NOT_STREETS and tags.get("tunnel", "no") != "no"
    walked = is_way and _is_open(tags) and not _is_closed(tags) and not _is_on_the_surface(tags)
    return "underpass" if walked and shape.length < _LONGEST_UNDERPASS_DEG else None


def _kind(tags: dict[str, str], kinds: dict[str, set[str]]) -> str | None:
    return next((tags[key] for key, values in kinds.items() if tags.get(key) in values), None)
