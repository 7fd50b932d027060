"""Naming a city's sides ahead of need. In the solver's threads, that work would queue for the GIL."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial

from printing.workers import run_tasks, usable_cores
from solver.progress import Progress
from solver.sides import Outline, outlines_of
from solver.town import Town

_BLOCKS_WORTH_WORKERS = 2000
_BLOCKS_IN_A_TASK = 100


@contextmanager
def naming_sides(town: Town, keys: Sequence[str]) -> Iterator[dict[str, tuple[Outline, ...]]]:
    """Other processes name these blocks' sides during the body. Gives the outlines, whole once it has ended.

    They are none where the blocks are too few to repay the workers.
    """
    outlines: dict[str, tuple[Outline, ...]] = {}
    if len(keys) < _BLOCKS_WORTH_WORKERS or usable_cores() < 2:
        yield outlines
        return
    progress, firsts = Progress(), range(0, len(keys), _BLOCKS_IN_A_TASK)
    tasks = [partial(_name, keys[first : first + _BLOCKS_IN_A_TASK]) for first in firsts]

    def collect() -> None:
        with closing(run_tasks(town, tasks, progress, usable_cores())) as named:
            for some in named:
                outlines.update(some)

    with ThreadPoolExecutor(1) as pool:
        collected = pool.submit(collect)
        try:
            yield outlines
            collected.result()
        finally:
            progress.cancel()


def _name(keys: Sequence[str], town: Town, _: Progress) -> dict[str, tuple[Outline, ...]]:
    return {key: outlines_of(town, town.by_key[key]) for key in keys}
