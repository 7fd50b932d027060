"""The calendar of an operation."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count, islice

from solver.errors import InputError
from solver.messages import msg

MONDAY_TO_SATURDAY = frozenset(range(6))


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
        first = max(day, self.start)
        days: Iterator[date] = (first + timedelta(offset) for offset in count())
        return tuple(islice(filter(self.is_worked, days), number))
