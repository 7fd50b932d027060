"""GeoJSON, one feature a line. The same routes always give the same bytes."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import BinaryIO

import shapely

from solver.route import StepKind
from storage.exporters.records import Export
from storage.exporters.tables import block_table, in_degrees

Json = Mapping[str, object]

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


def write_routes_geojson(export: Export, file: BinaryIO) -> None:
    _write_collection(_steps(export), file)


def write_blocks_geojson(export: Export, file: BinaryIO) -> None:
    table = block_table(export)
    properties = (dict(zip(table.fields, row, strict=True)) for row in table.rows)
    geometries = (shape.__geo_interface__ for shape in in_degrees(table.shapes, export.projection))
    _write_collection(zip(properties, geometries, strict=True), file)


def _steps(export: Export) -> Iterator[tuple[Json, Json]]:
    for assignment, walk in export.walks():
        lines = in_degrees([step.line for step in walk.route.steps], export.projection)
        for (seq, step, sides), line in zip(walk.numbered_steps(), lines, strict=True):
            properties: dict[str, object] = {
                "route": assignment.name,
                "pollster": assignment.pollster,
                "seq": seq,
                "kind": step.kind,
                "block": step.block,
                "length_m": round(step.length_m, 2),
                "off_road": step.off_road,
            }
            if step.kind is StepKind.LAP:
                properties["sides"] = [
                    {"street": side.street, "length_m": round(side.length_m, 2)} for side in sides
                ]
            yield properties, {"type": "LineString", "coordinates": shapely.get_coordinates(line).tolist()}


def _write_collection(features: Iterable[tuple[Json, Json]], file: BinaryIO) -> None:
    file.write(b'{"type":"FeatureCollection","features":[')
    for index, (properties, geometry) in enumerate(features):
        file.write(b",\n" if index else b"\n")
        file.write(_encode({"type": "Feature", "properties": properties, "geometry": geometry}).encode())
    file.write(b"\n]}\n")
