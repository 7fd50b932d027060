"""A GeoPackage with a layer for each kind of unit, the layer `routes`, and the table `summary`."""

import shutil
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

import numpy as np
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from storage.exporters.records import Export
from storage.exporters.tables import Table, block_table, in_degrees, step_table, summary_table


def write_geopackage(export: Export, file: BinaryIO) -> None:
    # GDAL is kept from the user's path, in which it would take "!" or "zip:" for a virtual file.
    with TemporaryDirectory() as folder:
        path = Path(folder) / "export.gpkg"
        try:
            units, steps = block_table(export), step_table(export)
            for table, name, dimensions in (
                (units, "blocks", 2),
                (units, "stretches", 1),
                (units, "points", 0),
                (steps, "routes", 1),
                (steps, "route_points", 0),
            ):
                if (layer := table.of_dimensions(dimensions, name)).rows:
                    _add_layer(path, export, layer, ("Point", "LineString", "MultiPolygon")[dimensions])
            if export.walks():
                _add_layer(path, export, summary_table(export), None)
        except (DataSourceError, DataLayerError) as error:
            raise OSError(str(error)) from error
        with path.open("rb") as written:
            shutil.copyfileobj(written, file)


def _add_layer(path: Path, export: Export, table: Table, geometry_type: str | None) -> None:
    values, nulls = [], []
    for index, column in enumerate(table.columns):
        cells = [row[index] for row in table.rows]
        if column.kind is date:
            values.append(np.array([cell or date.min for cell in cells], dtype="datetime64[D]"))
        elif column.kind is str:
            values.append(np.array(["" if cell is None else str(cell) for cell in cells], dtype=object))
        else:
            values.append(np.array([cell or 0 for cell in cells], dtype=column.kind))
        nulls.append(np.array([cell is None for cell in cells], dtype=bool))
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(in_degrees(table.shapes, export.projection)) if geometry_type else None,
        values,
        table.fields,
        field_mask=nulls,
        layer=table.name,
        driver="GPKG",
        geometry_type=geometry_type,
        promote_to_multi=geometry_type == "MultiPolygon",
        crs="EPSG:4326",
        # An older QGIS warns of a later version, and we need nothing from one.
        dataset_options={"VERSION": "1.2"},
    )
