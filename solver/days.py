"""A route cut into working days."""

from collections.abc import Mapping
from dataclasses import dataclass

from solver.route import Route
from solver.workload import Pace

SLACK = 0.15
"""With less than this share of a day left, a block that does not fit waits for the next day."""


@dataclass(frozen=True, slots=True)
class Visit:
    """One day's work in one block. `start` and `end` are shares of the block's work, from 0 to 1."""

    block: str
    start: float
    end: float
    metres: float
    dwellings: float


@dataclass(frozen=True, slots=True)
class Day:
    number: int
    visits: tuple[Visit, ...]
    hours: float

    @property
    def metres(self) -> float:
        return sum(visit.metres for visit in self.visits)

    @property
    def dwellings(self) -> float:
        return sum(visit.dwellings for visit in self.visits)


def split_days(route: Route, dwellings: Mapping[str, float], pace: Pace) -> tuple[Day, ...]:
    """No day is longer than the pace allows, and a block that does not fit goes on the next morning.

    The walk to a block counts as its work. The walk to a fixed end point counts as the last block's.
    """
    days: list[list[Visit]] = []
    left = 0.0
    for block, metres in _metres_by_block(route).items():
        count = dwellings.get(block, 0)
        hours = pace.hours(metres, count)
        done = 0.0
        while done < 1:
            needed = hours * (1 - done) - 1e-9
            if not days or (needed > left and left < SLACK * pace.hours_per_day):
                days.append([])
                left = pace.hours_per_day
            reached = 1.0 if needed <= left else done + left / hours
            share = reached - done
            days[-1].append(Visit(block, done, reached, metres * share, count * share))
            left -= hours * share
            done = reached
    return tuple(
        Day(number, tuple(visits), sum(pace.hours(visit.metres, visit.dwellings) for visit in visits))
        for number, visits in enumerate(days, start=1)
    )


def _metres_by_block(route: Route) -> dict[str, float]:
    metres = dict.fromkeys(route.order, 0.0)
    block = next(reversed(metres), None)
    for step in reversed(route.steps):
        block = step.block or block
        if block is not None:
            metres[block] += step.length_m
    return metres
