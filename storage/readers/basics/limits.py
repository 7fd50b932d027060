"""How much a file may hold. Each limit lies well above the largest state's download."""

from solver.errors import InputError
from solver.messages import msg

MB = 1024**2

FILE_BYTES = 4096 * MB
TEXT_BYTES = 1024 * MB
"""For the formats that are read into memory whole."""
UNPACKED_BYTES = 8192 * MB
COMPRESSION_RATIO = 500
"""Applies to large members only: a small, blank table packs tighter."""
LARGE_MEMBER_BYTES = 50 * MB
FILES = 10_000
ARCHIVE_DEPTH = 3
NESTING = 64
ROWS = 5_000_000
FIELDS = 16_384
CELLS = 20_000_000
"""Of an .ods, which is unfolded in memory."""
SHAPE_VERTICES = 500_000
LAYER_VERTICES = 50_000_000


class LimitError(InputError):
    """A file is past a limit. Unlike a stray unreadable file in a zip, this always stops the import."""


def check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise LimitError(msg("{file} is larger than the limit of {limit} MB.", file=name, limit=limit // MB))


def check_unpacked(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise LimitError(
            msg("{file} unpacks to more than the limit of {limit} MB.", file=name, limit=limit // MB)
        )


def check_ratio(name: str, size: int, packed: int) -> None:
    if size > LARGE_MEMBER_BYTES and size > COMPRESSION_RATIO * packed:
        raise LimitError(
            msg(
                "{file} unpacks to more than {limit} times its size, which no real map does.",
                file=name,
                limit=COMPRESSION_RATIO,
            )
        )


def check_files(name: str, count: int) -> None:
    if count > FILES:
        raise LimitError(msg("{file} holds more than the limit of {limit} files.", file=name, limit=FILES))


def check_nesting(name: str, depth: int, limit: int = NESTING) -> None:
    if depth > limit:
        raise too_deep(name, limit)


def too_deep(name: str, limit: int = NESTING) -> LimitError:
    return LimitError(
        msg("{file} is nested deeper than the limit of {limit} levels.", file=name, limit=limit)
    )


def check_table(name: str, rows: int, fields: int) -> None:
    if rows > ROWS:
        raise LimitError(msg("{file} has more than the limit of {limit} rows.", file=name, limit=ROWS))
    if fields > FIELDS:
        raise LimitError(msg("{file} has more than the limit of {limit} columns.", file=name, limit=FIELDS))


def check_cells(name: str, count: int) -> None:
    if count > CELLS:
        raise LimitError(msg("{file} has more than the limit of {limit} cells.", file=name, limit=CELLS))


def check_vertices(name: str, largest: int, total: int) -> None:
    if largest > SHAPE_VERTICES:
        raise LimitError(
            msg(
                "{file} has a shape with more than the limit of {limit} vertices.",
                file=name,
                limit=SHAPE_VERTICES,
            )
        )
    if total > LAYER_VERTICES:
        raise LimitError(
            msg("{file} has more than the limit of {limit} vertices.", file=name, limit=LAYER_VERTICES)
        )
