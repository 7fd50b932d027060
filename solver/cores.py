"""Using all cores, by threads: the kernels release the GIL."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")

_MOST_THREADS = 8
"""More would only queue for the GIL, each with its own tables in memory."""


def thread_count() -> int:
    return min(os.cpu_count() or 1, _MOST_THREADS)


def on_all_cores(work: Callable[[T], R], batches: Sequence[T]) -> list[R]:
    """The results in order. With this, one large route does not leave the other cores idle."""
    if len(batches) <= 1 or thread_count() <= 1:
        return [work(batch) for batch in batches]
    with ThreadPoolExecutor(thread_count(), thread_name_prefix="solver") as pool:
        return list(pool.map(work, batches))
