from datetime import date, timedelta

import pytest

from solver.errors import InputError
from solver.workdays import Calendar, dwellings_per_day, with_dwellings_per_day
from solver.workload import Pace


def march(day):
    return date(2027, 3, day)


CALENDAR = Calendar(start=march(1), deadline=march(20), holidays=frozenset({march(15)}))


def test_the_arithmetic_agrees_with_counting_days_one_by_one():
    worked = [day for n in range(60) if CALENDAR.is_worked(day := march(1) + timedelta(n))]
    for number, day in enumerate(worked, 1):
        assert CALENDAR.day_number(number) == day
        assert CALENDAR.days_between(march(1), day) == number
        assert CALENDAR.days_late(day) == number - 17
    assert CALENDAR.days_left() == 17
    assert CALENDAR.days_left(march(21)) == 0


def test_days_begin_no_sooner_than_the_start_and_skip_rest_days():
    assert CALENDAR.days_from(date(2027, 1, 1), 1) == (march(1),)
    assert CALENDAR.days_from(march(13), 2) == (march(13), march(16))


def test_saturday_is_not_early_for_a_deadline_on_sunday():
    calendar = Calendar(start=march(1), deadline=march(7))
    assert [calendar.days_late(march(day)) for day in (5, 6, 7, 8)] == [-1, 0, 0, 1]


def test_dwellings_a_day_and_the_pace_convert_both_ways():
    assert dwellings_per_day(Pace()) == pytest.approx(48)
    assert with_dwellings_per_day(Pace(), 13, 25).hours(13 * 25, 13) == pytest.approx(8)
    with pytest.raises(InputError, match="more than a day"):
        with_dwellings_per_day(Pace(), 100, 1000)
