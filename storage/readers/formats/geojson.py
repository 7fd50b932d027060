"""GeoJSON, TopoJSON and Esri JSON. Read here and not by GDAL, which follows links and asks for more pages."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from shapely.geometry.base import BaseGeometry

from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics import limits
from storage.readers.basics.table import WGS84, Table, TableBuilder, as_text
from storage.readers.formats.esri import esri_crs, from_esri
from storage.readers.formats.files import damaged
from storage.readers.formats.shapes import UNREADABLE, from_geojson, split_by_family
from storage.readers.formats.topojson import Topology

SCRIPT = re.compile(r"(?:(?:export\s+)?(?:var|let|const)\s+[\w$]+|window\.[\w$]+)\s*=\s*(?=[\[{])")
"""How a web map's script begins, whose one variable holds a layer."""
_BETWEEN_DOCUMENTS = re.compile(rf"[\s;\x1a\x1e\x00]*(?:{SCRIPT.pattern})?")
_ESRI_MEMBERS = {"attributes", "centroid", "symbol"}
_TOPOLOGY = re.compile(r'"type"\s*:\s*"Topology"')


def read_geojson(text: str, name: str, progress: Progress) -> list[Table]:
    if '"Topology"' in text and _TOPOLOGY.search(text):
        return _read_topojson(text, name, progress)
    builder = TableBuilder(name)
    references: list[object] = []
    # The grid of quantised shapes may come after them, so they wait for the end of their collection.
    waiting: list[dict[str, Any]] = []
    may_be_quantised = '"transform"' in text

    def add_waiting(transform: object = None) -> None:
        for item in waiting:
            shape = from_esri(item.get("geometry"), transform if isinstance(transform, dict) else None)
            builder.add(len(builder) + 1, dict(_flatten(item["attributes"], "", name)), shape)
        waiting.clear()

    def take(item: dict[str, Any]) -> object:
        """Turns each object into its final form as it is parsed, so that the whole tree never exists."""
        if _is_geometry(item):
            return from_geojson(item)
        if _is_feature(item):
            progress.check()
            shape = item.get("geometry")
            builder.add(
                len(builder) + 1, _properties(item, name), shape if isinstance(shape, BaseGeometry) else None
            )
            return None
        if isinstance(item.get("attributes"), dict) and ("geometry" in item or item.keys() <= _ESRI_MEMBERS):
            progress.check()
            waiting.append(item)
            if not may_be_quantised:
                add_waiting()
            return None
        if "features" in item:
            add_waiting(item.get("transform"))
        if "spatialReference" in item:
            references[:] = [item["spatialReference"]]
        return item

    crs: str | None = WGS84
    is_cut = False
    for document in _documents(text, name, json.JSONDecoder(object_hook=take, strict=False)):
        add_waiting()
        if isinstance(document, BaseGeometry):
            for part in getattr(document, "geoms", [document]):
                builder.add(len(builder) + 1, {}, part)
        elif isinstance(document, dict):
            if not len(builder) and document.get("features") != []:
                raise _no_map(name, document)
            crs = _legacy_crs(document.get("crs"))
            is_cut = is_cut or _is_cut(document)
        elif isinstance(document, list) and document and not len(builder):
            raise _no_map(name, document[0] if isinstance(document[0], dict) else {})
    table = builder.build(esri_crs(references[0]) if references else crs)
    if is_cut:
        table.notes.append(
            table.note(msg("The server that made it left out the rest of the layer. Download it whole."))
        )
    return split_by_family(table)


def _is_feature(item: dict[str, Any]) -> bool:
    """A feature that lacks its shape, or its type, is one all the same."""
    is_typed = str(item.get("type")).lower() == "feature"
    return is_typed + ("geometry" in item) + ("properties" in item) > 1


def _is_cut(document: dict[str, Any]) -> bool:
    holders = (document, document.get("properties"))
    return any(isinstance(holder, dict) and holder.get("exceededTransferLimit") for holder in holders)


def _no_map(name: str, document: dict[str, Any]) -> InputError:
    return InputError(
        msg(
            "{file} is JSON, but not GeoJSON, TopoJSON or Esri JSON: it has {fields}. "
            "Export the layer as GeoJSON.",
            file=name,
            fields=", ".join(f"“{key[:30]}”" for key in list(document)[:6]) or "-",
        )
    )


def _read_topojson(text: str, name: str, progress: Progress) -> list[Table]:
    """A table for each of its objects."""
    document: Any = next(_documents(text, name, json.JSONDecoder(strict=False)))
    tables = []
    try:
        topology = Topology(document, name)
        for title, layer in document["objects"].items():
            builder = TableBuilder(f"{name}/{title}" if len(document["objects"]) > 1 else name)
            for item in layer.get("geometries", [layer]):
                progress.check()
                builder.add(len(builder) + 1, _properties(item, name), topology.shape(item))
            tables += split_by_family(builder.build(_legacy_crs(document.get("crs"))))
    except (*UNREADABLE, AttributeError):
        raise damaged(name) from None
    return tables


def _properties(feature: dict[str, Any], name: str) -> dict[str, str]:
    properties = dict(_flatten(feature.get("properties"), "", name))
    if feature.get("id") is not None:
        properties.setdefault("id", as_text(feature["id"]))
    return properties


def geometry_from_text(text: str) -> BaseGeometry | None:
    """The shape in a spreadsheet's cell."""
    try:
        found = json.loads(text, object_hook=lambda item: from_geojson(item) if _is_geometry(item) else item)
    except (ValueError, RecursionError):
        return None
    shape = found.get("geometry") if isinstance(found, dict) else found
    return shape if isinstance(shape, BaseGeometry) else None


def _is_geometry(item: dict[str, Any]) -> bool:
    return "type" in item and isinstance(item.get("coordinates", item.get("geometries")), list)


def _documents(text: str, name: str, decoder: json.JSONDecoder) -> Iterator[object]:
    position = 0
    while (gap := _BETWEEN_DOCUMENTS.match(text, position)) and gap.end() < len(text):
        try:
            document, position = decoder.raw_decode(text, gap.end())
        except RecursionError:
            raise limits.too_deep(name) from None
        except ValueError as error:
            line = getattr(error, "lineno", 1)
            if SCRIPT.match(text.lstrip()):
                raise InputError(
                    msg(
                        "{file} is a web map's script, with more than data at line {line}. "
                        "Export the layer as GeoJSON.",
                        file=name,
                        line=line,
                    )
                ) from None
            raise InputError(
                msg("{file} is damaged or cut short at line {line}.", file=name, line=line)
            ) from None
        yield document


def _flatten(value: object, path: str, name: str, depth: int = 0) -> Iterator[tuple[str, str]]:
    """Nested properties as fields such as "info.ref". GIS programs save them as JSON in a string."""
    limits.check_nesting(name, depth)
    if isinstance(value, str) and value.startswith("{") and value.endswith("}"):
        with suppress(ValueError, RecursionError):
            value = json.loads(value)
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flatten(inner, f"{path}.{key}" if path else key, name, depth + 1)
    elif isinstance(value, list):
        yield path, " ".join(as_text(inner) for inner in value if not isinstance(inner, dict | list))
    elif path:
        yield path, as_text(value)


def _legacy_crs(member: object) -> str | None:
    """The projection that GeoJSON of 2008 could name. A link is not followed, and counts as none."""
    if member is None:
        return WGS84
    if isinstance(member, str):
        return member
    properties = member.get("properties") if isinstance(member, dict) else None
    if not isinstance(properties, dict):
        return None
    if "code" in properties:
        return f"EPSG:{properties['code']}"
    return str(properties["name"]) if "name" in properties else None
