"""What a project keeps of the rounds before it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from storage.project.results import Results


@dataclass(frozen=True, slots=True)
class AreaFigures:
    """How one area stands in one round."""

    units: int
    done: int
    counted: int
    """The finished units that have a count of dwellings."""
    found: int
    """In the counted units."""
    results: Results


@dataclass(frozen=True, slots=True)
class Round:
    """An earlier operation over the town, which has a project file of its own."""

    identity: str
    days: tuple[date, date] | None
    """Of its first and its last report."""
    folios: frozenset[str]
    areas: Mapping[str, AreaFigures]
