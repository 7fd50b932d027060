"""GeoJSON, one feature a line. The same routes always give the same bytes."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import BinaryIO

import shapely

from solver.route import StepKind
from storage.exporters.records import Export, ExportedLeg
from storage.exporters.tables import Table, block_table, in_degrees, steps_of
from storage.projection import Projection

Json = Mapping[str, object]

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=str).encode


def write_routes_geojson(export: Export, file: BinaryIO) -> None:
    _write_collection(_steps(export), file)


def write_blocks_geojson(export: Export, file: BinaryIO) -> None:
    write_table_geojson(block_table(export), export.projection, file)


def write_table_geojson(table: Table, projection: Projection, file: BinaryIO) -> None:
    properties = (dict(zip(table.fields, row, strict=True)) for row in table.rows)
    geometries = (shape.__geo_interface__ for shape in in_degrees(table.shapes, projection))
    _write_collection(zip(properties, geometries, strict=True), file)


def _steps(export: Export) -> Iterator[tuple[Json, Json]]:
    for assignment, walk in export.walks():
        steps, labels = list(steps_of(assignment, walk)), assignment.labels
        shapes = in_degrees([shape for *_, shape in steps], export.projection)
        for (seq, step, sides, item, _), shape in zip(steps, shapes, strict=True):
            properties: dict[str, object] = {
                "route": assignment.name,
                "pollster": assignment.pollster,
                "team": assignment.team,
                "seq": seq,
                "kind": step.kind,
                "block": item.host if item and step.kind is not StepKind.POINT else None,
                "unit": step.block,
                "stop": labels.get(step.block or ""),
                "length_m": round(step.length_m, 2),
                "off_road": step.off_road,
                "ride": step.ride,
            }
            if step.is_link:
                properties["legs"] = _legs(walk.legs.get(seq - 1, ()))
            elif step.kind is not StepKind.POINT:
                properties["sides"] = [
                    {"street": side.street, "length_m": round(side.length_m, 2)} for side in sides
                ]
            points = shapely.get_coordinates(shape).tolist()
            if len(points) == 1:
                yield properties, {"type": "Point", "coordinates": points[0]}
            else:
                yield properties, {"type": "LineString", "coordinates": points}


def _legs(legs: Sequence[ExportedLeg]) -> list[Json]:
    """Rounded so that their lengths still add up to the link's."""
    marks = pairwise(round(mark, 2) for mark in accumulate((leg.length_m for leg in legs), initial=0.0))
    return [
        {"length_m": round(end - start, 2), "street": leg.street, "crosses": leg.crosses, "text": leg.text}
        for leg, (start, end) in zip(legs, marks, strict=True)
    ]


def _write_collection(features: Iterable[tuple[Json, Json]], file: BinaryIO) -> None:
    file.write(b'{"type":"FeatureCollection","features":[')
    for index, (properties, geometry) in enumerate(features):
        file.write(b",\n" if index else b"\n")
        file.write(_encode({"type": "Feature", "properties": properties, "geometry": geometry}).encode())
    file.write(b"\n]}\n")
