"""A sheet as it was printed, and the folio that names it for good."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from itertools import count

import shapely
from shapely.geometry.base import BaseGeometry

from solver.town import Unit

FOLIO_DIGITS = 10
_CHECK = 13
"""Every folio is a multiple of it.

One wrong digit changes a number by d·10ⁿ, and two swapped neighbours by 9·d·10ⁿ. With d below 10, 13 divides
neither.
"""
_FIRST, _LAST = 10 ** (FOLIO_DIGITS - 1) // _CHECK + 1, 10**FOLIO_DIGITS // _CHECK


@dataclass(frozen=True, slots=True)
class PrintedSheet:
    """What one folio stands for. The packets whose stops bear the folio are its paper."""

    folio: str
    unit: str
    """The key that it bears."""
    edition: str
    """Tells its ground from any other that the key has named."""
    pollster: int | None
    assignment: int | None
    at: datetime
    outline: BaseGeometry | None = None
    """The unit's lines, or its point. None where an earlier release kept no trace of them."""
    numbered: bool = False
    """Whether the outline's lines are the sides, in the order of their numbers. A list's row numbers none."""


def edition_of(unit: Unit) -> str:
    """Name a key together with its shape. The name is the same in every copy of a project."""
    drawn = ascii(unit.key).encode() + shapely.to_wkb(unit.shape, byte_order=1)
    return hashlib.sha256(drawn).hexdigest()[:16]


def passes_check(digits: str) -> bool:
    return len(digits) == FOLIO_DIGITS and digits[0] != "0" and int(digits) % _CHECK == 0


def folio_for(contents: object, is_free: Callable[[str], bool]) -> str:
    """Derive a folio from what a sheet says.

    It is not counted, so that a page can be drawn before it is recorded, another copy of it gets the same
    folio, and a copy of the project gives that folio to no other sheet.
    """
    hashes = (hashlib.sha256(ascii((contents, attempt)).encode()).digest() for attempt in count())
    folios = (str(_CHECK * (_FIRST + int.from_bytes(each) % (_LAST - _FIRST + 1))) for each in hashes)
    return next(filter(is_free, folios))
