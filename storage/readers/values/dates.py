"""Dates as people in Mexico write them: day first."""

import re
import unicodedata
from datetime import UTC, date, datetime, time, timedelta

from solver.errors import InputError
from solver.messages import msg

_YEARS = range(2000, 2100)
_EXCEL_EPOCH = date(1899, 12, 30)
_DAYS_AGO = {"hoy": 0, "today": 0, "ayer": 1, "yesterday": 1, "antier": 2, "anteayer": 2}
_MONTHS = (
    ("enero", "january"),
    ("febrero", "february"),
    ("marzo", "march", "mzo"),
    ("abril", "april"),
    ("mayo",),
    ("junio", "june"),
    ("julio", "july"),
    ("agosto", "august"),
    ("septiembre", "setiembre", "september"),
    ("octubre", "october"),
    ("noviembre", "november"),
    ("diciembre", "december"),
)
_WEEKDAYS = (
    ("lunes", "monday"),
    ("martes", "tuesday"),
    ("miercoles", "wednesday"),
    ("jueves", "thursday"),
    ("viernes", "friday"),
    ("sabado", "saturday"),
    ("domingo", "sunday"),
)
_FILLERS = {"de", "del", "el", "of", "the", "o", "ro", "ero", "st", "nd", "rd", "th"}
_TIME = re.compile(
    r"(?:t|,?\s+)(?:a las? )?(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?|hr?s?\.?)?"
    r"\s*(?P<zone>z|gmt|utc?|[a-z]{1,3}t)?\s*(?P<offset>[-+\N{MINUS SIGN}]\d\d?(?::?\d\d)?)?(?: \(.*\))?$"
)


def parse_day(text: str, *, today: date | None = None, serials: bool = False, utc: bool = False) -> date:
    """Reads 2027-03-01, 1/3/27, "lunes 1 de marzo de 2027", "1 mar" or "ayer", with or without a time.

    A date with no year is the one nearest to `today`. With `serials`, a bare number is Excel's count of days.
    A time in UTC gives the day on this computer's clock. With `utc`, so does a time that names no zone.
    """
    today = today or date.today()
    clock = _TIME.search(words := _plain(text))
    words = words[: clock.start()] if clock else words
    if words in _DAYS_AGO:
        return today - timedelta(_DAYS_AGO[words])
    if serials and re.fullmatch(r"\d{5}([.,]\d+)?", words):
        days = [_EXCEL_EPOCH + timedelta(int(words[:5]))]
    else:
        days = _readings(re.findall(r"\d+|[^\W\d_]+", words), today)
    if days := [day for day in days if day.year in _YEARS]:
        day = min(days, key=lambda day: abs(day - today))
        return _local_day(day, clock, utc=utc) if clock else day
    raise InputError(
        msg("“{text}” is not a date. Write the day first, as in 31/3/2027, or 2027-03-31.", text=text[:40])
    )


def parse_week(text: str) -> frozenset[int]:
    """Reads "mon-sat", "lunes a viernes" or "lun,mie,vie-dom", into the numbers of `date.weekday`."""
    week: set[int] = set()
    spans = re.sub(r"\s*[-–]\s*|\s+(?:a|to)\s+", "-", _plain(text).removeprefix("de "))
    for span in re.split(r"\s+(?:y|and)\s+|[,;+\s]+", spans):
        ends = [_named(name, _WEEKDAYS, 2) for name in span.split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            raise InputError(
                msg("“{text}” is not a working week. Write it as mon-sat or mon,wed,fri.", text=text[:40])
            )
        week.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return frozenset(week)


def _local_day(day: date, clock: re.Match[str], *, utc: bool) -> date:
    """Move a day in UTC to this computer's zone. Any other zone is that of whoever did the work."""
    if clock["offset"]:
        utc = not clock["offset"][1:].strip("0:")
    elif clock["zone"]:
        utc = clock["zone"] in ("z", "gmt", "ut", "utc")
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    since_midnight = timedelta(hours=hour, minutes=int(clock["minute"]), seconds=int(clock["second"] or 0))
    # Databases write a bare date as midnight in UTC.
    if not (utc and since_midnight):
        return day
    return (datetime.combine(day, time(), UTC) + since_midnight).astimezone().date()


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.strip().casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _named(word: str, names: tuple[tuple[str, ...], ...], shortest: int = 3) -> int | None:
    """The place of the name that a word is, or begins."""
    fitting = (place for place, own in enumerate(names) if any(name.startswith(word) for name in own))
    return next(fitting, None) if len(word) >= shortest else None


def _readings(words: list[str], today: date) -> list[date]:
    """One date, or one for each year near today's if the words give none."""
    words = [word for word in words if word not in _FILLERS]
    names = [word for word in words if not word.isdecimal()]
    # "mar" is March, unless it stands before a date that has its month.
    if names and names[0] == words[0] and _named(names[0], _WEEKDAYS) is not None:
        is_month = _named(names[0], _MONTHS) is not None and len(words) < 4 and len(names) == 1
        words, names = (words, names) if is_month else (words[1:], names[1:])
    numbers = [word for word in words if word.isdecimal()]
    if names:
        month = _named(names[0], _MONTHS)
        if month is None or len(names) > 1:
            return []
        numbers.insert(1, str(month + 1))
    elif len(numbers) == 1 and len(digits := numbers[0]) == 8:
        return _dates([digits[:4], digits[4:6], digits[6:]], today) + _dates(
            [digits[:2], digits[2:4], digits[4:]], today
        )
    return _dates(numbers, today)


def _dates(numbers: list[str], today: date) -> list[date]:
    if len(numbers) not in (2, 3) or any(len(number) > 4 for number in numbers):
        return []
    day, month, *year = reversed(numbers) if len(numbers) == 3 and len(numbers[0]) == 4 else numbers
    years = [int(each) + (_YEARS.start if len(each) == 2 else 0) for each in year]
    dates = []
    for each in years or range(today.year - 1, today.year + 2):
        try:
            dates.append(date(each, int(month), int(day)))
        except ValueError:
            continue
    return dates
