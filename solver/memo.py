"""Remembering what is worked out from immutable values that are too large to compare."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., object])


class Same:
    """Equal only to itself. It keeps the value alive, so that no other gets its id."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.value is self.value


def by_identity(size: int) -> Callable[[F], F]:
    """As `lru_cache`, for positional arguments that are the very same objects."""

    def decorate(function: F) -> F:
        cached = lru_cache(size)(lambda *held: function(*(each.value for each in held)))

        @wraps(function)
        def call(*args: Any) -> object:
            return cached(*map(Same, args))

        return cast(F, call)

    return decorate
