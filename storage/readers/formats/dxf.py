"""CAD drawings: closed polylines are shapes, numbered by the text inside them."""

import re
from codecs import BOM_UTF8
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pyogrio
import pyogrio.raw
import shapely

from solver.arrays import Bools, Shapes
from solver.errors import InputError
from solver.messages import msg
from solver.progress import Progress
from storage.readers.basics import limits
from storage.readers.basics.notes import Note
from storage.readers.basics.table import MemoryTable, Table, check_vertices, dimensions, pack
from storage.readers.basics.text import codec_named, decode, plain, tidy
from storage.readers.formats.files import File, Scratch, damaged
from storage.readers.formats.gdal import explaining_gdal_errors, unmistakable
from storage.readers.values import titles

_START = re.compile(rb"(\s*999\s*\n.*\n)*\s*0\s*\nSECTION")
_HEADER_VALUE = re.compile(rb"\$(ACADVER|DWGCODEPAGE)\s+\d+\s+(\S+)")
_ESCAPED_LETTER = re.compile(r"\\U\+([0-9A-Fa-f]{4})")
_SECTIONS = (b"HEADER", b"ENTITIES")
_ENTITIES = (b"LWPOLYLINE", b"POLYLINE", b"VERTEX", b"SEQEND", b"LINE", b"TEXT", b"MTEXT", b"ATTRIB")
_MEASURE = re.compile(r"\d[.,]\d|^[+±]|\d ?(m2|m²|ha|msnm)\b", re.IGNORECASE)
_OF_MEASURES = re.compile(r"\b(cotas?|nivel(es)?|elev\w*|alturas?|curvas?|superficies?|heights?|dim\w*)\b")
_LONGEST_VALUE = 250
_WIDEST_GAP = 0.01
"""Between the ends of a polyline that was meant to close, as a share of its length."""


def is_dxf(head: bytes) -> bool:
    return bool(_START.match(head.removeprefix(BOM_UTF8)))


def read_dxf(
    file: File, scratch: Scratch, progress: Progress, *, encoding: str | None = None
) -> tuple[list[Table], list[Note]]:
    """Make a table of each layer's outlines, or of its lines if it has none or is named for lines."""
    text, notes = _plain_text(file, encoding)
    shapes, layers, texts = _entities(text, file.name, scratch)
    progress.check()
    outlines = np.array([_outline(shape) for shape in shapes], dtype=object)
    is_label = (dimensions(shapes) == 0) & (texts != "")
    tables: list[Table] = []
    merits = {}
    for layer in sorted(set(layers[dimensions(shapes) > 0])):
        name, own = f"{file.name}/{layer}", (layers == layer) & (dimensions(shapes) > 0)
        closed = own & ~shapely.is_missing(outlines)
        is_of_lines = titles.names_streets(layer) or titles.names_barriers(layer)
        if is_of_lines or not closed.any():
            tables.append(_table(name, own, shapes, None))
            tables[-1].is_spare = not is_of_lines
            continue
        labels = _labels(outlines[closed], shapes[is_label], layers[is_label], texts[is_label])
        tables.append(_table(name, closed, outlines, labels))
        numbered = len(set(labels) - {""})
        # Plots are numbered too, and outnumber their blocks, so it is their ground that counts.
        ground = shapely.area(outlines[closed])[np.array(labels) != ""].sum()
        merits[tables[-1]] = (titles.names_blocks(layer), numbered > 1, ground, len(labels))
        if (left := np.flatnonzero(own & ~closed)).size:
            message = msg("Left out: the polyline is not closed.")
            tables[-1].notes.append(Note(message, name, tuple((left + 1).tolist())))
    if all(table.is_spare for table in tables):
        raise InputError(
            msg(
                "{file} is a drawing with no closed polylines. Join each block's lines into one.",
                file=file.name,
            )
        )
    for table, merit in merits.items():
        table.is_spare = not merit[0] and merit < max(merits.values())
    return tables, notes


def _plain_text(file: File, encoding: str | None) -> tuple[str, list[Note]]:
    """Decode the drawing. From AutoCAD 2007 on it is UTF-8, whatever code page it names."""
    data = b"\n".join(_plain_lines(file))
    header = dict(_HEADER_VALUE.findall(data))
    is_recent = header.get(b"ACADVER", b"") >= b"AC1021"
    page = header.get(b"DWGCODEPAGE", b"").decode("latin-1").lower().replace("dos", "cp")
    text, notes = decode(
        data, file.name, chosen=encoding, declared="utf-8" if is_recent else codec_named(page)
    )
    text = _ESCAPED_LETTER.sub(lambda letter: tidy(chr(int(letter[1], 16))), text)
    return "\n".join(
        line.encode()[:_LONGEST_VALUE].decode(errors="ignore") for line in text.split("\n")
    ), notes


def _entities(text: str, name: str, scratch: Scratch) -> tuple[Shapes, Shapes, Shapes]:
    """Their shapes, layers and texts."""
    path = scratch.new_folder() / "drawing.dxf"
    path.write_bytes(b"\n".join([*(b"999\n" + line for line in unmistakable(b"-")), text.encode(), b""]))
    pyogrio.set_gdal_config_options({"DXF_ENCODING": "UTF-8"})
    try:
        with explaining_gdal_errors(name):
            meta, _, wkb, columns = pyogrio.raw.read(
                path, layer="entities", columns=["Layer", "Text"], force_2d=True, encoding="UTF-8"
            )
    finally:
        pyogrio.set_gdal_config_options({"DXF_ENCODING": None})
    if list(meta["fields"]) != ["Layer", "Text"]:
        raise damaged(name)
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
    check_vertices(name, shapes)
    layers, texts = (np.array([(text or "").strip() for text in column], dtype=object) for column in columns)
    return shapes, layers, texts


def _plain_lines(file: File) -> Iterator[bytes]:
    """The drawing with only its header, lines and texts.

    GDAL would unfold nested symbols without bound, and never returns from some broken lines.
    """
    lines = iter(file.read().removeprefix(BOM_UTF8).replace(b"\0", b"").splitlines())
    entity, section, count = b"", b"", 0
    for code, value in zip(map(bytes.strip, lines), lines, strict=False):
        if not code.isdigit():
            break
        if code == b"0":
            # A symbol's labels end with a SEQEND too, which would stand alone.
            entity = b"" if value.strip() == b"SEQEND" and entity != b"VERTEX" else value.strip()
            value = b"TEXT" if entity == b"ATTRIB" else entity  # A symbol's label.
            count += entity in _ENTITIES and entity != b"VERTEX"
            limits.check_table(file.name, count, 2)
        elif code == b"2" and entity == b"SECTION" and not section:
            section = value.strip()
            yield from (b"0", b"SECTION") if section in _SECTIONS else ()
        if entity == b"EOF":
            yield from (b"0", b"EOF")
            return
        if section in _SECTIONS and entity in (b"SECTION", b"ENDSEC", *_ENTITIES):
            yield from (code, value.rstrip())
        if entity == b"ENDSEC":
            section = b""
    raise damaged(file.name)


def _outline(shape: shapely.Geometry | None) -> shapely.Geometry | None:
    if isinstance(shape, shapely.LineString) and len(shape.coords) > 3:
        gap = shapely.Point(shape.coords[0]).distance(shapely.Point(shape.coords[-1]))
        return shapely.Polygon(shape.coords) if gap <= _WIDEST_GAP * shape.length else None
    return shape if isinstance(shape, shapely.Polygon | shapely.MultiPolygon) else None


def _labels(outlines: Shapes, spots: Shapes, layers: Shapes, texts: Shapes) -> list[str]:
    """From the layer of texts that gives the most outlines just one. A text is its smallest outline's."""
    asked, found = shapely.STRtree(outlines).query(spots, "within")
    order = np.argsort(-shapely.area(outlines[found]), kind="stable")
    inside: dict[str, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
    for spot, outline in dict(zip(asked[order].tolist(), found[order].tolist(), strict=True)).items():
        inside[str(layers[spot])][outline].add(str(texts[spot]))
    choices = {
        layer: {at: label for at, own in by.items() if (label := _one(own))}
        for layer, by in sorted(inside.items())
    }

    def merit(layer: str) -> tuple[int, bool, int]:
        numbers = 0 if _OF_MEASURES.search(plain(layer)) else sum(map(_is_number, choices[layer].values()))
        return numbers, titles.names_blocks(layer), len(choices[layer])

    best = choices[max(choices, key=merit)] if choices else {}
    return [best.get(at, "") for at in range(len(outlines))]


def _one(texts: set[str]) -> str | None:
    """Beside "ESCUELA", "12" is the block's number. Beside the numbers of plots, only "Mz. 12" is."""
    worded = {text for text in texts if titles.is_block_number(text, worded=True)}
    likely = worded or set(filter(_is_number, texts)) or texts
    return min(likely) if len(likely) == 1 else None


def _is_number(text: str) -> bool:
    """Not a spot height, a length or a surface."""
    return any(map(str.isdigit, text)) and not _MEASURE.search(text)


def _table(name: str, wanted: Bools, shapes: Shapes, labels: list[str] | None) -> Table:
    rows = [pack([label]) for label in labels or [""] * int(wanted.sum())]
    return MemoryTable(name, ["Name"], rows, np.flatnonzero(wanted) + 1, shapes[wanted])
