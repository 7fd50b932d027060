"""The calendar of an operation, and the work that fits in one of its days."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from solver.errors import InputError
from solver.messages import msg
from solver.workload import Pace

MONDAY_TO_SATURDAY = frozenset(range(6))
_DAY = timedelta(1)
_FARTHEST_DAYS = 100_000
"""Centuries even at one day a week, and still a `date`."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Calendar:
    start: date
    deadline: date
    week: frozenset[int] = MONDAY_TO_SATURDAY
    """The days that are worked, as `date.weekday` numbers them."""
    holidays: frozenset[date] = frozenset()

    def __post_init__(self) -> None:
        if not self.week & set(range(7)):
            raise InputError(msg("The week needs at least one working day."))
        if self.deadline < self.start:
            raise InputError(msg("The deadline cannot come before the start."))

    def is_worked(self, day: date) -> bool:
        return day.weekday() in self.week and day not in self.holidays

    def days_from(self, day: date, number: int) -> tuple[date, ...]:
        """So many working days, from that day, or from a later start. They may pass the deadline."""
        return tuple(self.day_number(each, since=day) for each in range(1, number + 1))

    def day_number(self, number: int, *, since: date | None = None) -> date:
        """The date of a working day. Day 1 is the first one from `since`, or from a later start."""
        first = max(since or self.start, self.start)
        steps = min(number, _FARTHEST_DAYS) - 1
        day = np.busday_offset(first, steps, roll="forward", busdaycal=_business_days(self))
        return date.fromisoformat(str(day))

    def days_between(self, first: date, last: date) -> int:
        """The working days from one date to another, both included. 0 if the last comes before."""
        return max(0, int(np.busday_count(first, last + _DAY, busdaycal=_business_days(self))))

    def days_left(self, since: date | None = None) -> int:
        """The working days up to the deadline, from that day or from a later start, both included."""
        return self.days_between(max(since or self.start, self.start), self.deadline)

    def days_late(self, finish: date) -> int:
        """In working days, and negative when early."""
        return self.days_between(self.deadline + _DAY, finish) - self.days_between(
            finish + _DAY, self.deadline
        )


@lru_cache(256)  # Each pollster with an absence has a calendar of their own.
def _business_days(calendar: Calendar) -> np.busdaycalendar:
    return np.busdaycalendar([day in calendar.week for day in range(7)], sorted(calendar.holidays))


def dwellings_per_day(pace: Pace, metres_per_dwelling: float = 0.0) -> float:
    """What a full day allows, with so much walking for each dwelling."""
    hours = pace.hours(metres_per_dwelling, 1)
    return pace.hours_per_day / hours if hours else float("inf")


def with_dwellings_per_day(pace: Pace, dwellings: float, metres_per_dwelling: float = 0.0) -> Pace:
    """The pace whose full day holds so many dwellings. Only the time for a dwelling changes."""
    if not 1 <= dwellings <= 1000:
        raise InputError(msg("The dwellings a day must be between 1 and 1000."))
    hours = pace.hours_per_day / dwellings - pace.hours(metres_per_dwelling, 0)
    if hours < 0:
        raise InputError(msg("The walk to {count:g} dwellings alone takes more than a day.", count=dwellings))
    return replace(pace, minutes_per_dwelling=60 * hours)
