from datetime import date

import pytest

from solver.errors import InputError
from storage.readers.values.dates import parse_day, parse_week

TODAY = date(2027, 3, 2)


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-01", "2027/3/1", "1/3/27", "01-03-2027", "1.3.2027", " 1 / 3 ", "20270301", "01032027"),
        *("1 de marzo de 2027", "1º de Marzo del 2027", "1ro de marzo", "1 mar", "01-MAR-27", "1/mzo./2027"),
        *("lunes, 1 de marzo de 2027", "lun 01/03/2027", "March 1, 2027", "mar 1", "1st March", "Ayer"),
        *("2027-03-01 00:00:00", "2027-03-01T17:30:00-06:00", "01/03/2027 05:30 p. m."),
    ],
)
def test_a_date_is_read_day_first_however_it_is_written(text):
    assert parse_day(text, today=TODAY) == date(2027, 3, 1)


def test_mar_before_a_whole_date_is_a_tuesday():
    assert parse_day("mar 6/4/27") == parse_day("mar. 6 de abril de 2027") == date(2027, 4, 6)


def test_a_date_with_no_year_is_the_nearest_one():
    assert parse_day("28 dic", today=date(2027, 1, 4)) == date(2026, 12, 28)
    assert parse_day("4/1", today=date(2026, 12, 28)) == date(2027, 1, 4)


def test_excels_count_of_days_is_a_date_only_in_a_table():
    assert parse_day("46447", serials=True) == parse_day("46447.75", serials=True) == date(2027, 3, 1)
    with pytest.raises(InputError):
        parse_day("46447")


@pytest.mark.parametrize(
    "text",
    [
        "",
        "3/31/2027",
        "30/2/2027",
        "marzo",
        "marzo 2027",
        "12",
        "1/3/227",
        "1/3/2027/4",
        "pronto",
        "9" * 5000,
    ],
)
def test_what_is_no_date_is_refused(text):
    with pytest.raises(InputError, match="not a date"):
        parse_day(text, today=TODAY, serials=True)


@pytest.mark.parametrize(
    ("text", "week"),
    [
        ("mon-sat", range(6)),
        ("de Lunes a Viernes", range(5)),
        ("lun, mié y sáb", (0, 2, 5)),
        ("sat-mon,wed", (5, 6, 0, 2)),
    ],
)
def test_a_week_is_read_in_either_language(text, week):
    assert parse_week(text) == frozenset(week)


@pytest.mark.parametrize("text", ["", "mon-", "mon-wed-fri", "m", "someday"])
def test_what_is_no_week_is_refused(text):
    with pytest.raises(InputError, match="working week"):
        parse_week(text)
