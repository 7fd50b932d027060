"""Shapefiles, GeoPackages, file geodatabases and FlatGeobuf.

GDAL picks a driver by a file's contents, and some drivers follow links. So it gets only files whose
first bytes are those of a format that we name.
"""

import re
import sqlite3
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from solver.arrays import Ints, Shapes
from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics import limits
from storage.readers.basics.notes import Note
from storage.readers.basics.table import (
    SAMPLE_ROWS,
    Box,
    Family,
    Table,
    as_text,
    check_vertices,
    commonest_family,
    distinct_names,
    each_distinct,
)
from storage.readers.basics.text import codec_named, decode, tidy
from storage.readers.formats.files import File, Scratch, damaged

SHAPEFILE_MAGIC = b"\x00\x00\x27\x0a"
SQLITE_MAGIC = b"SQLite format 3\x00"
FLATGEOBUF_MAGIC = b"fgb\x03fgb"
_GEODATABASE_PART = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")
# Every byte is a letter of Latin-1, so reading as that gives back the bytes for us to judge.
_RAW = "ISO-8859-1"


@contextmanager
def explaining_gdal_errors(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # GDAL warns of open rings and the like, which the report names row by row.
            warnings.simplefilter("ignore")
            yield
    except (DataSourceError, DataLayerError, UnicodeError, ValueError, IndexError):
        raise damaged(name) from None


class GdalTable(Table):
    def __init__(self, name: str, path: Path, driver: str, **options: Any) -> None:
        self._path, self._options = path, options
        with explaining_gdal_errors(name):
            info = pyogrio.read_info(path, force_feature_count=True, **options)
        if info["driver"] != driver:
            raise damaged(name)
        limits.check_table(name, info["features"], len(info["fields"]))
        self._count: int | None = info["features"]
        self._geometry_type = info["geometry_type"]
        self._stored_fields = list(info["fields"])
        super().__init__(name, (), info["crs"])
        self.fields = tuple(distinct_names(self._decode(self._stored_fields)))

    def __len__(self) -> int:
        return len(self.numbers) if self._count is None else self._count

    @cached_property
    def numbers(self) -> Ints:
        return self._read(columns=self._stored_fields[:1], read_geometry=not self._stored_fields)[1]

    @cached_property
    def shapes(self) -> Shapes:
        if self._geometry_type is None:
            return np.full(len(self), None, dtype=object)
        _, self.numbers, wkb, _ = self._read(columns=[])
        with np.errstate(invalid="ignore"):
            shapes = shapely.from_wkb(wkb, on_invalid="fix")
        check_vertices(self.name, shapes)
        return shapes

    @cached_property
    def sample(self) -> Table:
        return self._narrowed(max_features=SAMPLE_ROWS)

    @cached_property
    def family(self) -> Family:
        found = commonest_family(self.sample.shapes)
        return commonest_family(self.shapes) if found is Family.NONE else found

    def within(self, box: Box) -> Table:
        return self._narrowed(bbox=box)

    def _narrowed(self, **options: Any) -> Table:
        table = copy(self)
        table._options, table._columns, table._count = self._options | options, {}, None
        for cached in ("numbers", "shapes", "sample"):
            vars(table).pop(cached, None)
        return table

    def _read(self, **options: Any) -> tuple[Any, Ints, Any, Any]:
        with explaining_gdal_errors(self.name):
            meta, ids, wkb, columns = pyogrio.raw.read(
                self._path,
                force_2d=True,
                return_fids=True,
                datetime_as_string=True,
                **self._options,
                **options,
            )
        return meta, self._row_numbers(ids), wkb, columns

    def _load(self, fields: Sequence[str]) -> list[list[str]]:
        stored = [self._stored_fields[self.fields.index(field)] for field in fields]
        # A filter by box needs the shapes.
        meta, self.numbers, _, columns = self._read(columns=stored, read_geometry="bbox" in self._options)
        by_name = dict(zip(meta["fields"], columns, strict=True))
        return [self._decode([as_text(value) for value in by_name[name].tolist()]) for name in stored]

    def _row_numbers(self, ids: Ints) -> Ints:
        return ids

    def _decode(self, values: list[str]) -> list[str]:
        return each_distinct(tidy, values)


class UndecodedTable(GdalTable):
    """Of a format whose text may be in any encoding, whatever it declares."""

    def __init__(
        self, name: str, path: Path, driver: str, *, chosen: str | None, declared: str | None
    ) -> None:
        self._chosen, self._declared = chosen, declared
        super().__init__(name, path, driver, encoding=_RAW)

    def _decode(self, values: list[str]) -> list[str]:
        distinct = [value for value in set(values) if not value.isascii()]
        data = "\n".join(value.replace("\n", " ") for value in distinct).encode(_RAW, "replace")
        text, notes = decode(data, self.name, chosen=self._chosen, declared=self._declared)
        if not self.notes:
            self.notes += notes
        decoded = dict(zip(distinct, text.split("\n"), strict=False))
        return each_distinct(lambda value: tidy(decoded.get(value, value)), values)


class ShapefileTable(UndecodedTable):
    def __init__(self, name: str, path: Path, *, chosen: str | None, declared: str | None) -> None:
        super().__init__(name, path, "ESRI Shapefile", chosen=chosen, declared=declared)

    def _row_numbers(self, ids: Ints) -> Ints:
        return ids + 1


def unmistakable(filler: bytes) -> list[bytes]:
    """Lines to put first in a text file, so that no other driver finds its own marks in what it looks at."""
    return [filler.ljust(200)] * 60


def read_flatgeobuf(file: File, scratch: Scratch, progress: Progress) -> Table:
    # A zero among its first bytes ends the search of the drivers that look for words.
    if b"\0" not in file.head(12):
        raise damaged(file.name)
    return GdalTable(
        file.name, scratch.copy(file, scratch.new_folder() / "layer.fgb", progress), "FlatGeobuf"
    )


def read_geodatabase(name: str, members: Sequence[File], scratch: Scratch, progress: Progress) -> list[Table]:
    """From the files of a .gdb folder. Only its tables are copied."""
    folder = scratch.new_folder() / "layers.gdb"
    folder.mkdir()
    for file in members:
        if _GEODATABASE_PART.fullmatch(file.name.lower()):
            scratch.copy(file, folder / file.name.lower(), progress)
    with explaining_gdal_errors(name):
        layers = sorted(layer for layer, _ in pyogrio.list_layers(folder))
    limits.check_files(name, len(layers))
    return [GdalTable(f"{name}/{layer}", folder, "OpenFileGDB", layer=layer) for layer in layers]


def read_shapefile(
    parts: Mapping[str, File], scratch: Scratch, encoding: str | None, progress: Progress
) -> Table:
    """From its files by extension. A .dbf alone is a table with no shapes."""
    main = parts.get(".shp") or parts[".dbf"]
    if ".shp" in parts:
        _check_shapes_file(main)
    if ".dbf" in parts:
        _check_dbf(parts[".dbf"])
    folder = scratch.new_folder()
    for suffix in parts.keys() & {".shp", ".shx", ".dbf"}:
        scratch.copy(parts[suffix], folder / f"layer{suffix}", progress)
    label = parts.get(".cpg") or parts.get(".cst")
    declared = codec_named(_small_text(label)) if label else None
    if declared is not None and declared.startswith(("utf-16", "utf-32")):
        declared = None  # A .dbf cannot hold these.
    pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": ".shx" not in parts})
    try:
        table = ShapefileTable(main.name, folder / f"layer{main.suffix}", chosen=encoding, declared=declared)
    finally:
        pyogrio.set_gdal_config_options({"SHAPE_RESTORE_SHX": None})
    table.crs = (_small_text(parts[".prj"]) or None) if ".prj" in parts else None
    if ".dbf" not in parts:
        table.notes.append(Note(msg("Its .dbf file is missing, so it has no keys or names."), table.name))
    elif ".shp" in parts and _dbf_rows(parts[".dbf"]) != len(table):
        raise InputError(
            msg(
                "The .shp and .dbf files of {file} do not belong together: their rows differ.", file=main.name
            )
        )
    return table


def _small_text(file: File) -> str:
    return decode(file.head(65536), file.name, chosen=None)[0].strip()


def _check_shapes_file(file: File) -> None:
    head = file.head(100)
    # GDAL reads the shapes past the end of a cut file as nulls.
    if not head.startswith(SHAPEFILE_MAGIC) or file.size < max(100, 2 * int.from_bytes(head[24:28], "big")):
        raise damaged(file.name)


def _check_dbf(file: File) -> None:
    head = file.head(32)
    header_bytes, row_bytes = (int.from_bytes(head[at : at + 2], "little") for at in (8, 10))
    if head[12:14] != b"\0\0" or file.size < header_bytes + row_bytes * _dbf_rows(file):
        raise damaged(file.name)


def _dbf_rows(file: File) -> int:
    return int.from_bytes(file.head(8)[4:], "little")


def read_geopackage(file: File, log: File | None, scratch: Scratch, progress: Progress) -> list[Table]:
    """`log` is the write-ahead log that holds the latest edits while a GIS has the file open."""
    path = scratch.copy(file, scratch.new_folder() / "layers.gpkg", progress)
    if log is not None:
        scratch.copy(log, path.with_suffix(".gpkg-wal"), progress)
    layers, views = _stored_layers(path, file.name)
    tables: list[Table] = [
        GdalTable(file.name if len(layers) == 1 else f"{file.name}/{layer}", path, "GPKG", layer=layer)
        for layer in layers
    ]
    for table in tables:
        if table.crs is not None and "Undefined" in table.crs[:40]:
            table.crs = None
    if tables:
        tables[0].notes += [
            Note(msg("“{layer}” is a query, not a stored layer, and was not read.", layer=view), file.name)
            for view in views
        ]
    return tables


def _stored_layers(path: Path, name: str) -> tuple[list[str], list[str]]:
    """The names of the layers and of the views. Views and virtual tables could read other files: they go."""
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            stored = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
            tables = {str(table).lower() for (table,) in database.execute(stored)}
            if "gpkg_contents" not in tables:
                raise InputError(msg("{file} is a database, but not a GeoPackage.", file=name))
            listed = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
            layers = sorted(str(layer) for (layer,) in database.execute(listed))
            limits.check_files(name, len(layers))
            database.execute("PRAGMA writable_schema = ON")
            database.execute("DELETE FROM sqlite_master WHERE rootpage = 0 OR rootpage IS NULL")
    except (sqlite3.Error, UnicodeDecodeError):
        raise damaged(name) from None
    layers = [layer for layer in layers if layer != "layer_styles"]
    return [n for n in layers if n.lower() in tables], [n for n in layers if n.lower() not in tables]
