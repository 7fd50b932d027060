"""A route cut into working days."""

from collections.abc import Mapping
from dataclasses import dataclass

from solver.route import Route
from solver.workload import Pace

SLACK = 0.15
"""With less than this share of a day left, a block that does not fit waits for the next day."""
OVERTIME = 0.125
"""A day runs over by this share at most, to finish a block or the route."""
_HANDFUL = 5
"""So few dwellings are not worth a second trip to a block."""


@dataclass(frozen=True, slots=True)
class Visit:
    """One day's work in one block. `start` and `end` are shares of the block's work, from 0 to 1."""

    block: str
    start: float
    end: float
    metres: float
    dwellings: float
    ridden_m: float = 0.0
    """The part of `metres` that is made by vehicle."""


@dataclass(frozen=True, slots=True)
class Day:
    number: int
    visits: tuple[Visit, ...]
    hours: float

    @property
    def metres(self) -> float:
        return sum(visit.metres for visit in self.visits)

    @property
    def ridden_m(self) -> float:
        return sum(visit.ridden_m for visit in self.visits)

    @property
    def dwellings(self) -> float:
        return sum(visit.dwellings for visit in self.visits)


def split_days(route: Route, dwellings: Mapping[str, float], pace: Pace) -> tuple[Day, ...]:
    """A block that does not fit goes on the next morning, unless a little overtime finishes it.

    The way to a block counts as its work. The way to a fixed end point counts as the last block's.
    """
    whole = _whole_visits(route, dwellings)
    day, overtime = pace.hours_per_day, OVERTIME * pace.hours_per_day
    days: list[list[Visit]] = [[]]
    left, to_go = day, sum(_hours(visit, pace) for visit in whole)
    for visit in whole:
        hours, done = _hours(visit, pace), 0.0
        while done < 1:
            needed = hours * (1 - done) - 1e-9
            stays_late = (left >= SLACK * day and needed <= left + overtime) or to_go <= left + overtime
            finishes = needed <= left or stays_late
            if not finishes and days[-1] and _can_wait(visit.dwellings, hours / day, left / day):
                days.append([])
                left = day
                continue
            reached = 1.0 if finishes else done + left / hours
            days[-1].append(_part(visit, done, reached))
            left -= hours * (reached - done)
            to_go -= hours * (reached - done)
            done = reached
    return tuple(
        Day(number, tuple(visits), sum(_hours(visit, pace) for visit in visits))
        for number, visits in enumerate(days, start=1)
        if visits
    )


def _can_wait(dwellings: float, needed: float, left: float) -> bool:
    """Whether a block that does not fit is better begun tomorrow. `needed` and `left` are in days."""
    if left < SLACK:
        return True
    smaller_part = dwellings * min(left, needed - left) / needed
    return needed <= 1 + OVERTIME and smaller_part < (_HANDFUL if left < 2 * SLACK else 1)


def _hours(visit: Visit, pace: Pace) -> float:
    return pace.hours(visit.metres, visit.dwellings, visit.ridden_m)


def _part(whole: Visit, start: float, end: float) -> Visit:
    share = end - start
    return Visit(
        whole.block, start, end, whole.metres * share, whole.dwellings * share, whole.ridden_m * share
    )


def _whole_visits(route: Route, dwellings: Mapping[str, float]) -> list[Visit]:
    metres, ridden = dict.fromkeys(route.order, 0.0), dict.fromkeys(route.order, 0.0)
    block = next(reversed(metres), None)
    for step in reversed(route.steps):
        block = step.block or block
        if block is not None:
            metres[block] += step.length_m
            ridden[block] += step.length_m * step.ride
    return [Visit(key, 0.0, 1.0, metres[key], dwellings.get(key, 0), ridden[key]) for key in metres]
