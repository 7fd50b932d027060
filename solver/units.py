"""The units of work that are not whole blocks. Each has a block's `key`, `shape`, `area` and `dwellings`."""

from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

from shapely import LineString, Point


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
        return short_number(self.key, self.area)
