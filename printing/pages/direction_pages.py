"""Turn-by-turn directions in two columns, grouped by day."""

from collections.abc import Iterator, Sequence
from functools import partial

from printing.directions.stops import Stop
from printing.drawing import symbols
from printing.drawing.lettering import Style, width
from printing.drawing.paper import Box
from printing.drawing.pen import DARK, HAIRLINE, LIGHT, RULE, Pen
from printing.drawing.rows import INDENT, Row, draw_rows, fill_in, height_of, instruction_row, text_row
from printing.pages import figures
from printing.pages.document import Page, body
from printing.pages.itinerary import Itinerary
from solver.days import Day, Visit
from solver.messages import Message, msg, plural
from solver.units import UnitKind

GUTTER = 20.0
DAY_BAND = 28.0


class DirectionPages:
    def __init__(self, itinerary: Itinerary) -> None:
        self._itinerary = itinerary
        self._say = itinerary.job.language
        self._column = body(itinerary.job).columns(1, 1, gap=GUTTER)[0]
        self._stops = itinerary.stops

    def pages(self) -> list[Page]:
        columns = self._fill_columns()
        title = self._say(msg("Directions"))
        return [
            Page(title, partial(_draw_columns, columns=columns[index : index + 2]))
            for index in range(0, len(columns), 2)
        ]

    def _fill_columns(self) -> list[list[Row]]:
        """A block's rows stay together unless they are very many, and every column names its day."""
        columns: list[list[Row]] = [[]]
        for day in self._itinerary.days:
            for index, visit in enumerate(day.visits):
                rows = [*([] if index else [self._day_row(day)]), *self._visit_rows(day, visit)]
                together = height_of(rows) <= self._column.height / 2
                groups = [rows] if together else [rows[:3], *([row] for row in rows[3:])]
                for group in groups:
                    if height_of(columns[-1]) + height_of(group) > self._column.height:
                        opens_day = index == 0 and group is groups[0]
                        columns.append([] if opens_day else [self._day_row(day, continued=True)])
                    columns[-1] += group
        return columns

    def _day_row(self, day: Day, *, continued: bool = False) -> Row:
        say = self._say

        def draw(pen: Pen, box: Box) -> None:
            band = box.take_bottom(3)[1]
            pen.box(band, fill=LIGHT)
            pen.rule(band, band.top, RULE)
            if continued:
                name = say(msg("Day {number}, continued", number=day.number))
                pen.cell(band.inset(5, 0), name, Style(8.5, bold=True))
                return
            upper, lower = band.inset(5, 1).take_top(15)
            date, name_box = upper.take_right(120)
            pen.cell(name_box, say(msg("Day {number}", number=day.number)), Style(11.5, bold=True))
            if planned := self._itinerary.date_of(day.number):
                pen.cell(date, planned, Style(9.5, bold=True), align="right")
            else:
                fill_in(pen, date, say(msg("Date")))
            pen.cell(lower, " · ".join(self._day_totals(day)), Style(7.5))

        return Row((15 if continued else DAY_BAND) + 3, draw)

    def _day_totals(self, day: Day) -> Iterator[str]:
        itinerary, say, keys = self._itinerary, self._say, [visit.block for visit in day.visits]
        if all(itinerary.job.town.units[key].kind is UnitKind.BLOCK for key in keys):
            yield say(plural("{n} block", "{n} blocks", len(keys)))
        else:
            yield say(plural("{n} stop", "{n} stops", len(keys)))
        tally = itinerary.tally(keys)
        if tally.known:
            about = itinerary.about(keys, day.dwellings)
            yield say(msg("{dwellings} or more", dwellings=about) if tally.uncounted else about)
        walked = figures.kilometres(day.metres - day.ridden_m)
        ridden = msg(
            "{walked} km + {ridden} km by vehicle", walked=walked, ridden=figures.kilometres(day.ridden_m)
        )
        yield say(ridden) if day.ridden_m else f"{walked} km"
        hours = f"{day.hours:.1f}"
        yield f"{hours} h" if tally.known else say(msg("{hours} h without interviews", hours=hours))

    def _visit_rows(self, day: Day, visit: Visit) -> Iterator[Row]:
        itinerary, narrator, room = self._itinerary, self._itinerary.narrator, self._column.width
        stops = self._stops[visit.block]
        yield Row(21, partial(self._draw_heading, stop=stops[0]))
        if visit.start == 0:
            if remark := itinerary.remark(stops[0].block):
                yield text_row(remark, room, symbols.warning)
            for stop in stops:
                if stop is stops[0] and visit is day.visits[0] and day.number > 1:
                    last = self._stops[itinerary.days[day.number - 2].visits[-1].block][-1]
                    yield instruction_row(narrator.morning(last), room)
                    stop = stop.afresh()
                    approach = narrator.approach(stop)
                else:
                    approach = itinerary.approach(stop)
                yield from (instruction_row(instruction, room) for instruction in approach)
                yield text_row(
                    narrator.lap(stop).text, room, symbols.lap_start if stop.sides else symbols.point
                )
                yield from (instruction_row(caution, room) for caution in narrator.cautions(stop))
        if progress := self._progress(day, visit):
            yield text_row(" ".join(map(self._say, progress)), room)
        if visit.end == 1 and stops[-1] is itinerary.directions.stops[-1]:
            yield from (instruction_row(told, room) for told in narrator.departure(itinerary.directions))
            yield text_row(
                self._say(msg("End of the route.")), room, symbols.route_end, Style(8.5, bold=True)
            )
        yield Row(5, partial(_draw_divider, shown=visit is not day.visits[-1]))

    def _progress(self, day: Day, visit: Visit) -> list[Message]:
        """What to say of a block that takes more than one day."""
        if visit.end == 1:
            return [msg("Carry on from where you stopped, and finish.")] if visit.start else []
        sentences = [msg("Carry on from where you stopped.")] if visit.start else []
        if goal := self._itinerary.goal(visit):
            sentences.append(msg("Today: {goal}.", goal=goal))
        return [*sentences, msg("This stop goes on into day {number}.", number=day.number + 1)]

    def _draw_heading(self, pen: Pen, box: Box, stop: Stop) -> None:
        itinerary, say = self._itinerary, self._say
        y = box.centre[1]
        symbols.tick_box(pen, (box.left + 5.5, y), 10.5)
        ring = symbols.badge_width(stop.label)
        symbols.badge(pen, (box.left + INDENT + ring / 2, y), stop.label)
        expected = itinerary.expected(stop.block)
        facts = [say(expected)] if expected else []
        if len(itinerary.areas) > 1 and stop.block.area:
            facts.insert(0, say(itinerary.area_name(stop.block.area)))
        detail, small = " · ".join(facts), Style(7.5, grey=DARK)
        right, name = box.take_left(INDENT + ring + 4)[1].take_right(min(width(detail, small) + 1, 125), 4)
        pen.cell(name, say(itinerary.narrator.title(stop)), Style(10, bold=True))
        pen.cell(right, detail, small, align="right")


def _draw_divider(pen: Pen, box: Box, shown: bool) -> None:
    if shown:
        pen.rule(box, box.bottom + 2, HAIRLINE)


def _draw_columns(pen: Pen, box: Box, columns: Sequence[Sequence[Row]]) -> None:
    for place, rows in zip(box.columns(1, 1, gap=GUTTER), columns, strict=False):
        draw_rows(pen, place, rows)
