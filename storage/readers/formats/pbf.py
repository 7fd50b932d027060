"""The binary form of OpenStreetMap's data, as plain nodes, ways and relations.

GDAL's driver hands over finished shapes, and draws a straight line across whatever part of a way an extract
lacks. That would be a street, or a wall, that does not exist.
"""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from solver.arrays import XY, Ints
from solver.progress import Progress
from storage.readers.basics import limits

Tags = dict[str, str]
_Fields = dict[int, list[Any]]
"""A protocol buffer's values, by the number of their field."""

_LARGEST_BLOB = 32 * limits.MB
"""The format's own limit."""
_NODES, _DENSE_NODES, _WAYS, _RELATIONS = 1, 2, 3, 4
_WAY_MEMBER = 1


@dataclass
class Extract:
    """The part of OpenStreetMap's data that matters here, whichever form it came in."""

    places: dict[int, XY] = field(default_factory=dict)
    nodes: list[tuple[Tags, XY]] = field(default_factory=list)
    ways: dict[int, tuple[Tags, list[int]]] = field(default_factory=dict)
    relations: list[tuple[Tags, list[int]]] = field(default_factory=list)
    """Each with its ways."""


def read_pbf(path: Path, wanted: Callable[[Tags], bool], progress: Progress) -> Extract:
    """Read what is `wanted`, with its parts. Raises one of `shapes.UNREADABLE` if the file is broken."""
    extract = Extract()
    # A file lists parts before their wholes, so it is gone through once for each level, from the top.
    for block, group in _groups(path, progress):
        for relation in map(_fields, group[_RELATIONS]):
            if wanted(tags := block.tags(relation)):
                kinds = _numbers(relation[10])
                extract.relations.append((tags, _steps(relation[9])[kinds == _WAY_MEMBER].tolist()))
    members = {way for _, ways in extract.relations for way in ways}
    for block, group in _groups(path, progress):
        for way in map(_fields, group[_WAYS]):
            if wanted(tags := block.tags(way)) or way[1][0] in members:
                extract.ways[way[1][0]] = tags, _steps(way[8]).tolist()
    needed = np.unique([-1, *(node for _, nodes in extract.ways.values() for node in nodes)])
    for block, group in _groups(path, progress):
        for ids, places, tagged in block.nodes(group):
            kept = needed[np.searchsorted(needed, ids) % len(needed)] == ids
            extract.places.update(zip(ids[kept].tolist(), map(tuple, places[kept].tolist()), strict=True))
            extract.nodes += [(tags, tuple(places[at].tolist())) for at, tags in tagged if wanted(tags)]
    return extract


class _Block:
    """Some thousands of elements that share a table of words and a grid of coordinates."""

    def __init__(self, fields: _Fields) -> None:
        self._table = fields[1][0]
        self._words: list[str] = []
        self._step = (fields[17] or [100])[0]
        self._origin = np.array([(fields[number] or [0])[0] for number in (20, 19)], np.uint64).view(np.int64)

    def _word(self, number: int) -> str:
        self._words = self._words or [word.decode(errors="replace") for word in _fields(self._table)[1]]
        return self._words[number]

    def tags(self, element: _Fields) -> Tags:
        keys, values = (map(self._word, _few_numbers(element[number])) for number in (2, 3))
        return dict(zip(keys, values, strict=True))

    def nodes(self, group: _Fields) -> Iterator[tuple[Ints, Any, list[tuple[int, Tags]]]]:
        """Yield runs of nodes: their ids, their places, and the tags of those that have any."""
        if plain := list(map(_fields, group[_NODES])):
            ids, *grid = (_signed(np.array([node[n][0] for node in plain], np.uint64)) for n in (1, 9, 8))
            yield ids, self._degrees(grid), list(enumerate(map(self.tags, plain)))
        for dense in map(_fields, group[_DENSE_NODES]):
            tagged, at, words = defaultdict[int, Tags](dict), 0, iter(_numbers(dense[10]).tolist())
            for key in words:  # Pairs of a key and its value, and a 0 after each node's.
                if key:
                    tagged[at][self._word(key)] = self._word(next(words, 0))
                else:
                    at += 1
            yield _steps(dense[1]), self._degrees([_steps(dense[9]), _steps(dense[8])]), list(tagged.items())

    def _degrees(self, grid: Sequence[Ints]) -> Any:
        return (self._origin + self._step * np.column_stack(grid)) / 1e9


def _groups(path: Path, progress: Progress) -> Iterator[tuple[_Block, _Fields]]:
    with path.open("rb") as file:

        def take(size: int) -> bytes:
            if size > _LARGEST_BLOB or len(data := file.read(size)) < size:
                raise ValueError("cut short")
            return data

        while size := file.read(4):
            progress.check()
            header = _fields(take(int.from_bytes(size)))
            blob = _fields(take(header[3][0]))
            if header[1] == [b"OSMData"]:
                fields = _fields(blob[1][0] if blob[1] else _inflated(blob[3][0]))
                block = _Block(fields)
                yield from ((block, _fields(group)) for group in fields[2])


def _inflated(packed: bytes) -> bytes:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(packed, _LARGEST_BLOB)
    except zlib.error as error:
        raise ValueError("not zlib") from error
    if not inflater.eof:
        raise ValueError("too large")
    return data


def _fields(data: bytes) -> _Fields:
    fields: _Fields = defaultdict(list)
    at = 0
    while at < len(data):
        key, at = _number_at(data, at)
        value, at = _number_at(data, at)
        if key & 7 == 2:
            fields[key >> 3].append(data[at : at + value])
            at += value
        elif key & 7 == 0:
            fields[key >> 3].append(value)
        else:
            raise ValueError("a kind of field that the format does not use")
    return fields


def _number_at(data: bytes, at: int) -> tuple[int, int]:
    """Read a number of 7 bits to a byte, the lowest first. Return it with the place after it."""
    number = shift = 0
    while (byte := data[at]) > 127:
        number, shift, at = number | (byte - 128) << shift, shift + 7, at + 1
        if shift > 63:
            raise ValueError("too long a number")
    return number | byte << shift, at + 1


def _few_numbers(packed: Sequence[bytes]) -> Iterator[int]:
    data, at = b"".join(packed), 0
    while at < len(data):
        number, at = _number_at(data, at)
        yield number


def _numbers(packed: Sequence[bytes]) -> Any:
    """Read packed numbers as `_few_numbers` does, but thousands at a time."""
    data = np.frombuffer(b"".join(packed), np.uint8)
    if not len(data):
        return np.zeros(0, np.uint64)
    starts = np.flatnonzero(np.concatenate([[True], data[:-1] < 128]))
    shifts = 7 * (np.arange(len(data)) - np.repeat(starts, np.diff(starts, append=len(data))))
    return np.add.reduceat((data & 127).astype(np.uint64) << shifts.astype(np.uint64), starts)


def _signed(numbers: Any) -> Ints:
    """Undo the coding that keeps a number's sign in its lowest bit."""
    return np.asarray((numbers >> 1).astype(np.int64) ^ -(numbers & 1).astype(np.int64))


def _steps(packed: Sequence[bytes]) -> Ints:
    """Read numbers that are each stored as a step from the one before."""
    return np.cumsum(_signed(_numbers(packed)))
