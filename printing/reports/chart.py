"""Progress against the plan. Its lines differ in weight and dashes, so that a photocopy tells them apart."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from babel.dates import format_date

from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import BLACK, DARK, HAIRLINE, RULE, Align, Stroke
from solver.arrays import XY
from solver.messages import Language, Message, msg
from solver.workdays import Calendar

_DONE, _PLAN, _FORECAST = Stroke(2.4), Stroke(0.9, DARK), Stroke(1.6, dashes=(4, 4))
_RANGE = Stroke(5, 0.65, square=True)
_TEXT = Style(7.5)
_TICKS_APART_PT = 48
_LONGEST_WITHOUT_YEARS = 330
_FARTHEST = 2.5
"""A forecast beyond so many times the deadline runs off the chart, which it would flatten."""


class Plotter(Protocol):
    """What the chart needs of a `Pen`. The window has its own."""

    def path(self, points: Iterable[XY], stroke: Stroke) -> None: ...

    def text(self, at: XY, text: str, style: Style, *, align: Align = "left") -> None: ...


@dataclass(frozen=True, slots=True, kw_only=True)
class Curve:
    """Days are working days of the calendar, and day 0 ends as the first one begins."""

    measure: Message
    """What the shares are of."""
    calendar: Calendar
    done: Sequence[float]
    """The share that was done by the end of each day, from day 0 until now."""
    deadline: int | None = None
    ahead: Sequence[float] = ()
    """The forecast, for each day from now until the finish."""
    between: tuple[int, int] | None = None

    @property
    def last_day(self) -> int:
        now = len(self.done) - 1
        known = max(now, self.deadline or 0, 1)
        foreseen = max(self.between or (now + len(self.ahead) - 1,))
        return max(known, min(foreseen, math.ceil(_FARTHEST * known)))


def draw_chart(pen: Plotter, box: Box, curve: Curve, say: Language) -> None:
    now, last = len(curve.done) - 1, curve.last_day
    entries = [(curve.measure, _DONE)]
    entries += [(msg("Plan"), _PLAN)] * bool(curve.deadline) + [(msg("Forecast"), _FORECAST)] * bool(
        curve.ahead
    )
    entries += [(msg("Range of the finish"), _RANGE)] * bool(curve.between)
    plot = _draw_key(pen, box, [(say(name), stroke) for name, stroke in entries])
    plot = Box(plot.left + 28, plot.bottom + 14, plot.right - 16, plot.top - 20)

    def at(day: float, share: float) -> XY:
        return plot.left + plot.width * day / last, plot.bottom + plot.height * share

    if curve.between and curve.between[0] <= last:
        (left, y), (right, _) = at(curve.between[0] - 0.5, 1), at(min(curve.between[1] + 0.5, last), 1)
        pen.path([(left, y), (right, y)], _RANGE)
        for x in (left, right):
            pen.path([(x, y - 4), (x, y + 4)], RULE)
    for quarter in range(5):
        pen.path([at(0, quarter / 4), at(last, quarter / 4)], HAIRLINE if quarter else RULE)
        pen.text((plot.left - 4, at(0, quarter / 4)[1]), f"{quarter / 4:.0%}", _TEXT, align="right")
    step = math.ceil(last * _TICKS_APART_PT / plot.width)
    for day in range(1, last + 1, step):
        x, y = at(day, 0)
        pen.path([(x, y), (x, y - 3)], RULE)
        pen.text((x, y - 9), _date_of(curve, day, say), _TEXT, align="centre")
    if curve.deadline:
        pen.path([at(0, 0), at(curve.deadline, 1)], _PLAN)
        x, y = at(curve.deadline, 1)
        pen.path([(x, plot.bottom), (x, y + 4)], RULE)
        name, style = say(msg("Deadline")), _TEXT._replace(bold=True)
        pen.text((min(x, box.right - width(name, style) / 2), y + 10), name, style, align="centre")
    for first, shares, stroke in ((now, curve.ahead, _FORECAST), (0, curve.done, _DONE)):
        pen.path([at(day, share) for day, share in enumerate(shares[: last + 1 - first], first)], stroke)
    x, y = at(now, curve.done[-1])
    pen.path([(x, y), (x + 0.01, y)], Stroke(6.5, BLACK))


def _date_of(curve: Curve, day: int, say: Language) -> str:
    span = curve.calendar.day_number(curve.last_day) - curve.calendar.start
    pattern = "MMM y" if span.days > _LONGEST_WITHOUT_YEARS else "d MMM"
    return format_date(curve.calendar.day_number(day), pattern, locale=say.code)


def _draw_key(pen: Plotter, box: Box, entries: Sequence[tuple[str, Stroke]]) -> Box:
    """Returns the room below it."""
    x, y = box.left + 2, box.top - 6
    for name, stroke in entries:
        if x + 25 + width(name, _TEXT) > box.right:
            x, y = box.left + 2, y - 12
        pen.path([(x, y), (x + 20, y)], stroke)
        pen.text((x + 25, y), name, _TEXT)
        x += 32 + 1.15 * width(name, _TEXT)  # The window's typeface may be wider.
    return box._replace(top=y - 6)
