"""The one way that hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit
from numba.core import event

F = TypeVar("F", bound=Callable[..., object])

_kernels: list[Any] = []


def kernel(function: F) -> F:
    """Compile, at the first call, to machine code that runs without the GIL and is cached on disk.

    The cache notices a change to the kernel's own file alone: after editing a kernel that one in
    another file calls, delete the `__pycache__` folders.
    """
    _kernels.append(njit(nogil=True, cache=True, error_model="numpy")(function))
    return _kernels[-1]


class _CompilerWatch(event.Listener):  # type: ignore[misc]
    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1

    def on_end(self, _: object) -> None:
        self.depth -= 1


_watch = _CompilerWatch()
event.register("numba:compile", _watch)


def compilation() -> tuple[int, int] | None:
    """While the compiler runs, the number of kernels that are ready and the number that there are."""
    if not _watch.depth:
        return None
    return sum(bool(each.overloads) for each in _kernels), len(_kernels)
