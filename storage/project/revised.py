"""A mapping that knows how it differs from the one that it was made from."""

from collections.abc import Mapping
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")


class Revised(dict[K, V]):
    """Entering one sheet must not cost a comparison of all the others. It is never changed once made."""

    def __init__(self, earlier: Mapping[K, V], changes: Mapping[K, V]) -> None:
        super().__init__(earlier)
        self.update(changes)
        self._mark: object = object()
        self._keys = frozenset(changes)
        self._earlier_mark = earlier._mark if isinstance(earlier, Revised) else None

    def changed_from(self, earlier: Mapping[K, object]) -> frozenset[K] | None:
        """Give the keys that differ, or None if this was not made from that mapping."""
        return self._keys if isinstance(earlier, Revised) and earlier._mark is self._earlier_mark else None
