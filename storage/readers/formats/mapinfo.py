"""MapInfo's tables (.tab with .dat, .map and .id) and its interchange files (.mif with .mid).

A .tab can name other tables, databases and servers. So GDAL gets one of our own, with only its fields.
"""

import re
from collections.abc import Mapping

from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics.table import Table
from storage.readers.formats.files import File, Scratch, damaged
from storage.readers.formats.gdal import UndecodedTable, unmistakable

MAPINFO_PARTS = {".tab", ".dat", ".map", ".id", ".ind", ".mif", ".mid"}
_KIND = re.compile(rb'^\s*Type\s+"?(\w+)', re.IGNORECASE | re.MULTILINE)
_FIELDS = re.compile(rb"^\s*Fields\s+(\d{1,5})\s*$", re.IGNORECASE | re.MULTILINE)
_FIELD = re.compile(rb'\s*"?([\w#\x80-\xff]+)"?\s+([A-Za-z]+(?:\s*\([\d, ]+\))?)')
_CHARSET = re.compile(rb"^\s*(version|charset)\b.*$", re.IGNORECASE | re.MULTILINE)


def is_tab(head: bytes) -> bool:
    return head.removeprefix(b"\xef\xbb\xbf").lstrip().lower().startswith(b"!table")


def read_tab(
    file: File, parts: Mapping[str, File], scratch: Scratch, encoding: str | None, progress: Progress
) -> Table:
    text = file.head(1_000_000)
    kind, count = _KIND.search(text), _FIELDS.search(text)
    rows = {b"NATIVE": ".dat", b"DBF": ".dbf"}.get(kind[1].upper() if kind else b"")
    if kind is None or rows is None or count is None or b'isseamless" = "true' in text.lower():
        raise InputError(
            msg(
                "{file} is a MapInfo table that only points to an image or to other files, which are not "
                "opened. Save a copy of the layer as a native table.",
                file=file.name,
            )
        )
    _check_parts(
        file, parts, [rows, ".map", ".id"] if parts.keys() & {".map", ".id"} or rows not in parts else [rows]
    )
    fields = [_FIELD.match(line) for line in text[count.end() :].strip().splitlines()[: int(count[1])]]
    folder = scratch.new_folder()
    for suffix in parts.keys() & {rows, ".map", ".id"}:
        scratch.copy(parts[suffix], folder / f"layer{suffix}", progress)
    lines = [b"!table", b"!version 300", b"!charset Neutral", b"Definition Table"]
    lines += [
        b'  Type %s Charset "Neutral"' % kind[1].upper(),
        b"  Fields %d" % len(fields) + b"".join(unmistakable(b"")),
    ]
    if not all(fields):
        raise damaged(file.name)
    lines += [b"    %s %s ;" % (field[1], field[2]) for field in filter(None, fields)]
    (folder / "layer.tab").write_bytes(b"\n".join([*lines, b""]))
    return _placed(
        UndecodedTable(file.name, folder / "layer.tab", "MapInfo File", chosen=encoding, declared=None)
    )


def read_mif(
    file: File, parts: Mapping[str, File], scratch: Scratch, encoding: str | None, progress: Progress
) -> Table:
    _check_parts(file, parts, [".mid"])
    folder = scratch.new_folder()
    scratch.copy(parts[".mid"], folder / "layer.mid", progress)
    body = _CHARSET.sub(b"", file.read().removeprefix(b"\xef\xbb\xbf"), count=2)
    lines = [b"Version 300", b'Charset "Neutral"', *unmistakable(b""), body]
    (folder / "layer.mif").write_bytes(b"\n".join(lines))
    return _placed(
        UndecodedTable(file.name, folder / "layer.mif", "MapInfo File", chosen=encoding, declared=None)
    )


def _check_parts(file: File, parts: Mapping[str, File], needed: list[str]) -> None:
    if missing := [suffix for suffix in needed if suffix not in parts]:
        raise InputError(
            msg(
                "{file} is part of a MapInfo layer, and lacks its files {parts}. Put them beside it.",
                file=file.name,
                parts=", ".join(missing),
            )
        )


def _placed(table: Table) -> Table:
    if table.crs is not None and table.crs.startswith(("LOCAL_CS", "ENGCRS")):
        table.crs = None  # "NonEarth"
    return table
