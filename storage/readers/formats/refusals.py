"""What a file that cannot be imported was found to be, and what to do about it."""

from solver.errors import InputError
from solver.messages import Message, msg

_DRAWING = msg("an AutoCAD drawing. Save it as DXF, in the ASCII form")
_PICTURE = msg("a picture or a PDF, which has no shapes to read. Ask for the map as a shapefile or a KML")
_BY_FIRST_BYTES = {
    (*(b"AC10%02d\0" % version for version in range(40)), b"AutoCAD Binary DXF"): _DRAWING,
    (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*"): _PICTURE,
    (b"version https://git-lfs",): msg(
        "only a pointer to a file that was not downloaded. Download the file itself"
    ),
    (b"\0\x01\0\0Standard ",): msg("an Access database. Export its layers as shapefiles"),
    (b"PAR1",): msg("a Parquet file. Export the layer as a GeoPackage"),
}
_GIS_PROJECT = msg("a GIS project, which only points to its layers. Import the layers' own files")
_BY_ROOT_TAG = {
    "html": msg("a web page. Download the data itself, or open the page in Excel and save it as xlsx"),
    "workbook": msg("an Excel 2003 XML workbook. Open it and save it as xlsx"),
    "featurecollection": msg("GML. Export the layer as a GeoPackage or GeoJSON"),
    "ogrvrtdatasource": _GIS_PROJECT,
    "qgis": _GIS_PROJECT,
    "svg": _PICTURE,
}
_BY_SUFFIX = dict.fromkeys((".qgz", ".mxd", ".aprx", ".lyr", ".lyrx", ".wor"), _GIS_PROJECT)


def refuse_known(name: str, suffix: str, head: bytes, root_tag: str) -> None:
    """Raises for a file that is plainly something else."""
    by_bytes = (what for marks, what in _BY_FIRST_BYTES.items() if head.startswith(marks))
    what: Message | None = next(by_bytes, None) or _BY_SUFFIX.get(suffix)
    if what := what or _BY_ROOT_TAG.get("html" if root_tag in ("table", "meta", "head") else root_tag):
        raise InputError(
            msg("{file} is in no format that can be imported: it is {what}.", file=name, what=what)
        )
