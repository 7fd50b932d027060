"""What the flow of sheets says of the days: where each begins, and how far a long stop should get."""

from collections.abc import Iterator
from functools import partial

from printing.directions.place_words import in_degrees
from printing.directions.stops import Stop
from printing.drawing.lettering import Style, stress, width
from printing.drawing.paper import Box
from printing.drawing.pen import LIGHT, Pen
from printing.drawing.rows import Row, fill_in
from printing.pages import figures
from printing.pages.itinerary import Itinerary
from solver.days import Day, Visit
from solver.messages import msg, plural
from solver.units import UnitKind

DAY_BAND = 12.0
_LINE = 13.5
_TEXT = Style(7.5)


def day_band(itinerary: Itinerary, day: Day) -> Row:
    """Open a day with its totals, and with the stop that it takes up again, if any."""
    say, first = itinerary.job.language, day.visits[0]
    told = [stress(say(itinerary.day_name(day.number)))]
    if first.start:
        resumed = say(msg("First finish stop {label}", label=itinerary.labels[first.block]))
        if to_degrees := itinerary.job.to_degrees:
            resumed += f" ({in_degrees(itinerary.stops[first.block][0].lap.start, to_degrees)})"
        told.append(resumed)
    text = " · ".join([*told, *_totals(itinerary, day)])

    def draw(pen: Pen, box: Box) -> None:
        band = box.take_bottom(1.5)[1]
        pen.box(band, fill=LIGHT)
        pen.cell(band.inset(3, 0), text, Style(8))

    return Row(DAY_BAND, draw)


def _totals(itinerary: Itinerary, day: Day) -> Iterator[str]:
    say, keys = itinerary.job.language, [visit.block for visit in day.visits]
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


def goal_rows(itinerary: Itinerary, stop: Stop) -> list[Row]:
    """Give each day that ends within a lap its goal, and blanks for how far the pollster got."""
    return [
        Row(_LINE, partial(_draw_goal, itinerary=itinerary, number=number, visit=visit))
        for number, visit in itinerary.visits[stop.block.key].items()
        if visit.end < 1 and (reached := itinerary.side_reached(visit)) and reached[0] is stop
    ]


def _draw_goal(pen: Pen, box: Box, itinerary: Itinerary, number: int, visit: Visit) -> None:
    say = itinerary.job.language
    for caption, blank in (msg("Stopped at side"), 20), (msg("Dwellings"), 20), (msg("Date"), 40):
        place, box = box.take_right(width(say(caption), _TEXT) + 4 + blank, 5)
        fill_in(pen, place, say(caption))
    name = say(
        msg("Stop {label}, {day}", label=itinerary.labels[visit.block], day=itinerary.day_name(number))
    )
    pen.cell(box, ": ".join(filter(None, (stress(name), itinerary.goal(visit)))), _TEXT)
