"""The parts that a unit is made of, when its ground has had other keys.

An edit only records the parts. The ledger works out what is done, so a sheet counts the same before the edit
and after it.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from solver.moved import keep_old_names
from storage.project.reports import Report

keep_old_names(__name__)

LEAST_DWELLINGS = 1e-6
"""Ground with no dwellings still takes its share of a count."""
FILED = "@map"
"""Follows a key, with a number, to name ground that the key does not name on this map."""


@dataclass(frozen=True, slots=True)
class Part:
    """Ground that has always been in one unit at a time."""

    keys: tuple[str, ...]
    """All that it has borne, oldest first, with its unit's."""
    dwellings: float
    """Expected when it was cut. Only the proportions between parts count."""
    outline: BaseGeometry | None = None
    """The sides that its dwellings face. None for all of its unit's, or if they are not known."""
    walked: tuple[str, ...] = ()
    """The `sides_told` of the reports by which it is finished."""
    unwalked: tuple[str, ...] = ()
    """And of those by which it is left."""


def sides_told(report: Report) -> str:
    """Tell a report that names the sides left from any other on the same ground."""
    token = f"{report.day} {report.sides_left}"
    return f"{token} {report.unit} {report.folio}" if report.ground else token


def source_key(source: str) -> str:
    """Return the key that a source in `Project.lineage` had on its own map."""
    return source.partition(FILED)[0]


def apportion(total: int, weights: Iterable[float]) -> list[int]:
    """Whole numbers that add up to the total, by largest remainder."""
    weights = list(weights)
    whole = sum(weights)
    exact = [total * weight / whole if whole else total / len(weights) for weight in weights]
    counts = [math.floor(value) for value in exact]
    for index in sorted(range(len(exact)), key=lambda i: counts[i] - exact[i])[: total - sum(counts)]:
        counts[index] += 1
    return counts


def lineage_row(sources: Sequence[str], parts: Sequence[Part]) -> list[Any]:
    """For JSON: the keys of the sources, then an object for each part."""
    return [
        *sources,
        *(
            {
                "keys": part.keys,
                "dwellings": part.dwellings,
                "outline": None if part.outline is None else part.outline.wkb_hex,
                "walked": part.walked,
                "unwalked": part.unwalked,
            }
            for part in parts
        ),
    ]


def read_lineage(
    rows: Mapping[str, Sequence[Any]],
) -> tuple[dict[str, tuple[str, ...]], dict[str, tuple[Part, ...]]]:
    """The sources and the parts of each key."""
    lineage = {key: tuple(each for each in row if isinstance(each, str)) for key, row in rows.items()}
    parts = {
        key: own
        for key, row in rows.items()
        if (own := tuple(_part(each) for each in row if not isinstance(each, str)))
    }
    return lineage, parts


def even_parts(key: str, lineage: Mapping[str, tuple[str, ...]]) -> tuple[Part, ...]:
    """For a unit of which a file knows only the sources."""
    return tuple(Part(keys, 1.0) for keys in _descents((key,), lineage))


def _part(row: Mapping[str, Any]) -> Part:
    outline = shapely.from_wkb(row["outline"]) if row["outline"] else None
    return Part(tuple(row["keys"]), row["dwellings"], outline, tuple(row["walked"]), tuple(row["unwalked"]))


def _descents(keys: tuple[str, ...], lineage: Mapping[str, tuple[str, ...]]) -> list[tuple[str, ...]]:
    sources = [source for source in lineage.get(keys[0], ()) if source not in keys]
    return [each for source in sources for each in _descents((source, *keys), lineage)] or [keys]
