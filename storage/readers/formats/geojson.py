"""GeoJSON, whole or a feature to a line. Read here and not by GDAL, which follows a `crs` that is a link."""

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
from storage.readers.formats.shapes import from_geojson, split_by_family

_BETWEEN_DOCUMENTS = re.compile(r"[\s\x1a\x1e\x00]*")


def read_geojson(text: str, name: str, progress: Progress) -> list[Table]:
    builder = TableBuilder(name)

    def take(item: dict[str, Any]) -> object:
        """Turns each object into its final form as it is parsed, so that the whole tree never exists."""
        if _is_geometry(item):
            return from_geojson(item)
        if "geometry" in item and (str(item.get("type")).lower() == "feature" or "properties" in item):
            progress.check()
            properties = dict(_flatten(item.get("properties"), "", name))
            if item.get("id") is not None:
                properties.setdefault("id", as_text(item["id"]))
            shape = item["geometry"]
            builder.add(len(builder) + 1, properties, shape if isinstance(shape, BaseGeometry) else None)
            return None
        return item

    crs: str | None = WGS84
    for document in _documents(text, name, json.JSONDecoder(object_hook=take, strict=False)):
        if isinstance(document, BaseGeometry):
            for part in getattr(document, "geoms", [document]):
                builder.add(len(builder) + 1, {}, part)
        elif isinstance(document, dict):
            if not len(builder) and document.get("features") != []:
                raise InputError(msg("{file} is JSON, but not GeoJSON.", file=name))
            crs = _legacy_crs(document.get("crs"))
    return split_by_family(builder.build(crs))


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
