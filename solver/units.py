"""The units of work that are not whole blocks. Each has a block's `key`, `shape`, `area` and `dwellings`."""

import re
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

from shapely import LineString, Point

_RURAL_KEY = re.compile(r"\d{5}(?P<locality>\d{4})(?:\d{3}[\dA](?:\d{3})?)?(?P<house>-\d+)?")
"""INEGI's key of a locality, with a number after it for one of its scattered houses."""


class UnitKind(StrEnum):
    BLOCK = "block"
    STRETCH = "stretch"
    POINT = "point"


def short_number(key: str, area: str) -> str:
    """What people call a unit: its key without its area's."""
    return key.removeprefix(area).lstrip(" -_./") or key


@dataclass(frozen=True, slots=True)
class Stretch:
    """Some consecutive sides of a divided block. It is walked clockwise, from its first vertex on."""

    kind: ClassVar[UnitKind] = UnitKind.STRETCH

    key: str
    shape: LineString
    block: str
    area: str = ""
    dwellings: int | None = None

    @property
    def number(self) -> str:
        return short_number(self.key, self.area)


@dataclass(frozen=True, slots=True)
class PointUnit:
    """A house, an address or a small locality that is visited by itself."""

    kind: ClassVar[UnitKind] = UnitKind.POINT

    key: str
    shape: Point
    block: str | None = None
    """The block that it lies in, if any."""
    area: str = ""
    dwellings: int | None = 1
    address: str = ""
    locality: str = ""

    @property
    def number(self) -> str:
        rural = self._rural_key
        return rural["locality"] + (rural["house"] or "") if rural else short_number(self.key, self.area)

    @property
    def is_locality(self) -> bool:
        """Whether it stands for a whole village, however many dwellings that has."""
        return (rural := self._rural_key) is not None and not rural["house"]

    @property
    def _rural_key(self) -> re.Match[str] | None:
        is_rural = self.locality and not (self.block or self.address)
        return _RURAL_KEY.fullmatch(self.key) if is_rural else None
