"""Naming a city's sides ahead of need. In the solver's threads, that work would queue for the GIL."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial

from printing.workers import Crew, usable_cores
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
    if len(keys) < _BLOCKS_WORTH_WORKERS or usable_cores() < 2 or not (town.streets or town.fronts):
        yield outlines
        return
    firsts = range(0, len(keys), _BLOCKS_IN_A_TASK)
    tasks = [partial(_name, keys[first : first + _BLOCKS_IN_A_TASK]) for first in firsts]
    with closing(Crew(town, usable_cores() - 1)) as crew:
        for task in tasks:
            crew.begin(task)
        yield outlines
        # This process helps from the other end, until it meets the workers.
        for task in reversed(tasks):
            crew.take_back(task)
            outlines.update(crew.result(task, Progress()))


def _name(keys: Sequence[str], town: Town, _: Progress) -> dict[str, tuple[Outline, ...]]:
    return {key: outlines_of(town, town.by_key[key]) for key in keys}
