"""The one way that hot loops are compiled."""

from collections.abc import Callable
from typing import TypeVar

from numba import njit

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Compile to machine code that runs without the GIL and is cached on disk.

    The cache notices a change to the kernel's own file alone, so a kernel calls no kernel of another file.
    """
    return njit(nogil=True, cache=True, error_model="numpy")(function)
