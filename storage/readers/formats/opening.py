"""Finds the tables in a file, a zip or a folder. A file's contents decide its format, not its extension."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics import limits
from storage.readers.basics.notes import Note
from storage.readers.basics.table import Table
from storage.readers.basics.text import decode, is_binary
from storage.readers.formats import files, gdal, markup, osm
from storage.readers.formats.files import File, Scratch
from storage.readers.formats.geojson import read_geojson
from storage.readers.formats.gpx import read_gpx
from storage.readers.formats.kml import read_kml
from storage.readers.formats.spreadsheet import read_csv, unknown_format
from storage.readers.formats.workbook import read_xlsx
from storage.readers.values.titles import inegi_suffix

SHAPEFILE_PARTS = {".shp", ".shx", ".dbf", ".prj", ".cpg", ".cst", ".sbn", ".sbx", ".qix", ".qpj", ".qmd"}
_MAPS = {".shp", ".gpkg", ".geojson", ".geojsonl", ".geojsons", ".kml", ".kmz", ".osm", ".pbf", ".zip"}
_MAYBE_TABLES = {".json", ".gpx", ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".dbf"}
# The municipalities and localities are read for their names.
_INEGI_USED = {"m", "fm", "e", "cd", "lpr", "sia", "sil", "sip", "mun", "l"}
_OTHER_ARCHIVES = (b"Rar!", b"7z\xbc\xaf", b"\x1f\x8b", b"BZh9")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


@dataclass
class Opening:
    """Gathers the tables of one path."""

    scratch: Scratch
    encoding: str | None
    progress: Progress
    tables: list[Table] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def add_path(self, path: Path) -> None:
        with files.explaining_read_errors(str(path)):
            if path.is_dir():
                self._add_all(files.in_folder(path), depth=0)
                return
            file = files.on_disk(path, path.parent)
            if not path.is_file():
                raise unknown_format(path.name)
            companions = files.beside(path) if file.suffix in {*SHAPEFILE_PARTS, ".gpkg"} else []
        if file.suffix in SHAPEFILE_PARTS:
            file = next((other for other in companions if other.suffix == ".shp"), file)
        self._add(file, companions, depth=0)

    def _keep(self, tables: Sequence[Table], notes: Sequence[Note]) -> None:
        self.tables += tables
        self.notes += notes

    def _add_all(self, found: Sequence[File], depth: int) -> None:
        by_base = defaultdict(list)
        for file in found:
            by_base[file.base].append(file)
        shapefiles = {file.base for file in found if file.suffix == ".shp"}
        wanted = [
            file
            for file in found
            if file.suffix in _MAPS | _MAYBE_TABLES
            and not (file.suffix == ".dbf" and file.base in shapefiles)
        ]
        if any(inegi_suffix(file.name) in ("m", "cd", "lpr") for file in wanted):
            unused = [file for file in wanted if _is_inegi_extra(file)]
            wanted = [file for file in wanted if file not in unused]
            if unused:
                names = ", ".join(file.name for file in unused)
                self.notes.append(Note(msg("Not needed for routes: {files}.", files=names), warning=False))
        for done, file in enumerate(wanted):
            self.progress.report(msg("Reading {file}", file=file.name), done, len(wanted))
            try:
                self._add(file, by_base[file.base], depth)
            except InputError as error:
                if file.suffix in _MAPS or isinstance(error, limits.LimitError):
                    raise
                self.notes.append(Note(error.message))

    def _add(self, file: File, companions: Sequence[File], depth: int) -> None:
        if file.size == 0:
            raise InputError(msg("The file {file} is empty.", file=file.name))
        limits.check_size(file.name, file.size, limits.FILE_BYTES)
        head = file.head()
        parts = {other.suffix: other for other in [*companions, file]}
        if file.suffix in (".shp", ".dbf"):
            self.tables.append(gdal.read_shapefile(parts, self.scratch, self.encoding, self.progress))
        elif file.suffix in SHAPEFILE_PARTS:
            raise InputError(msg("{file} is part of a shapefile whose .shp file is missing.", file=file.name))
        elif file.suffix == ".recorrido":
            raise InputError(msg("{file} is a project. Open it instead of importing it.", file=file.name))
        elif head.startswith(gdal.SQLITE_MAGIC):
            self.tables += gdal.read_geopackage(file, parts.get(".gpkg-wal"), self.scratch, self.progress)
        elif osm.is_pbf(head):
            self.tables += osm.read_osm_pbf(file, self.scratch, self.progress)
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            self._add_zip(file, depth + 1)
        elif head.startswith(_OTHER_ARCHIVES):
            raise files.packed_otherwise(file.name)
        elif head.startswith(_OLD_OFFICE):
            raise _other_spreadsheet(file)
        elif head.startswith(b"%PDF") or is_binary(head):
            raise (
                files.damaged(file.name)
                if file.suffix in _MAPS | _MAYBE_TABLES
                else unknown_format(file.name)
            )
        else:
            self._add_text(file, head)

    def _add_zip(self, file: File, depth: int) -> None:
        limits.check_nesting(file.name, depth, limits.ARCHIVE_DEPTH)
        members = self.scratch.in_zip(file, self.progress)
        names = {member.name.lower() for member in members}
        if "workbook.xml" in names:
            limits.check_unpacked(file.name, sum(member.size for member in members), 2 * limits.TEXT_BYTES)
            self._keep(*read_xlsx(file, self.progress))
        elif file.suffix in (".ods", ".xlsb", ".numbers"):
            raise _other_spreadsheet(file)
        else:
            first = len(self.tables)
            self._add_all(members, depth)
            for table in self.tables[first:]:
                # Every KMZ calls its document doc.kml.
                table.name = re.sub(r"^doc\.kml", lambda _: file.name, table.name)

    def _add_text(self, file: File, head: bytes) -> None:
        text, notes = decode(
            file.read(), file.name, chosen=self.encoding, declared=markup.declared_codec(head)
        )
        self.notes += notes
        text = text.lstrip("\ufeff")
        start = text[:4096].lstrip()
        if re.match(r"\x1e?\{|\[\s*[\[{\]]", start):
            self.tables += read_geojson(text, file.name, self.progress)
        elif start.startswith("<") and markup.root_tag(text) in ("kml", "document", "folder"):
            self._keep(*read_kml(text, file.name, self.progress))
        elif start.startswith("<") and markup.root_tag(text) == "gpx":
            self._keep(*read_gpx(text, file.name, self.progress))
        elif start.startswith("<") and markup.root_tag(text) == "osm":
            self.tables += osm.read_osm_xml(text, file.name, self.progress)
        elif start and (re.match(r"<[?!]|<\w[^>]*>\s*<", start) or file.suffix in {*_MAPS, ".json", ".xlsx"}):
            raise unknown_format(file.name)
        else:
            self.tables += read_csv(text, file.name, self.progress)


def _is_inegi_extra(file: File) -> bool:
    suffix = inegi_suffix(file.name)
    return (suffix is not None and suffix not in _INEGI_USED) or file.path.parent.name.lower() == "catalogos"


def _other_spreadsheet(file: File) -> InputError:
    return InputError(msg("Open {file} and save it as xlsx or CSV, with no password.", file=file.name))
