"""A slip that amends a printed packet, and the notice that ends one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise

import shapely

from printing.booklets import pollster_booklet
from printing.directions.stops import Stop
from printing.drawing import symbols
from printing.drawing.lettering import Style, stress
from printing.drawing.paper import Box
from printing.drawing.pen import Pen
from printing.drawing.rows import INDENT, Row, draw_rows, height_of, instruction_row, text_row
from printing.job import Cards, Job, Packet
from printing.pages.block_sheets import BlockSheets
from printing.pages.document import Booklet, Page, body
from printing.pages.itinerary import Itinerary
from printing.pages.route_map import RouteMaps
from solver.messages import Message, msg, plural

ORDER = Style(11)
MAP_HEIGHT = 254.0
FEW_STOPS, STOPS_TO_A_MAP, MAP_SPAN_M = 2, 8, 600.0
SKIPS_TO_A_ROW = 12


@dataclass(frozen=True, kw_only=True)
class Slip:
    packet: Packet
    """With the route as amended, finished stops and all."""
    number: int
    skipped: tuple[tuple[str, str], ...] = ()
    """The label and the name of each stop to leave out."""
    added: frozenset[str] = frozenset()
    new_ways: tuple[str, ...] = ()
    """The stops that it gives directions to."""
    new_sheets: tuple[str, ...] = ()
    new_end: bool = False


def slip_booklet(job: Job, slip: Slip) -> Booklet:
    itinerary = Itinerary(job, slip.packet)
    pages = _SlipPages(itinerary, slip).pages()
    if slip.new_sheets and job.layout.cards is not Cards.NONE:
        pages += BlockSheets(itinerary, only=slip.new_sheets).pages()
    return pollster_booklet(itinerary, pages, slip=slip.number)


def recall_booklet(job: Job, name: str, assignment: str, version: int) -> Booklet:
    say, room = job.language, body(job).width
    sentences = (
        stress(
            say(
                msg(
                    "Stop using your sheets of “{name}”, version {version}.", name=assignment, version=version
                )
            )
        ),
        say(
            msg("Their blocks are no longer yours. Hand the sheets in, with what you have filled in so far.")
        ),
    )
    rows = [text_row(sentence, room, style=Style(13)) for sentence in sentences]
    page = Page(say(msg("Changes to your route")), partial(draw_rows, rows=rows))
    subject = say(msg("Assignment: {name}", name=assignment))
    return Booklet(name=name, subject=subject, bookmark=name, version=version, pages=[page])


class _SlipPages:
    """What to do comes first, in large type. Then a map, and the directions that change."""

    def __init__(self, itinerary: Itinerary, slip: Slip) -> None:
        self._itinerary, self._slip = itinerary, slip
        self._say, self._labels = itinerary.job.language, itinerary.labels
        self._body = body(itinerary.job)
        by_unit = groupby(itinerary.directions.stops, lambda stop: stop.block.key)
        self._stops = {key: list(own) for key, own in by_unit}
        order = list(self._labels)
        self._before = dict(zip(order[1:], order, strict=False))
        self._after = dict(pairwise(order))

    def pages(self) -> list[Page]:
        groups = [[row] for row in (*self._orders(), Row(8, lambda *_: None))]
        for keys in self._neighbourhoods():
            first, *others = self._directions(keys)
            groups += [[Row(MAP_HEIGHT, partial(self._draw_map, keys=keys)), *first], *others]
        if self._slip.new_end:
            groups.append(self._way_to_the_end())
        pages: list[list[Row]] = [[]]
        for group in groups:
            for part in [group] if height_of(group) <= self._body.height * 0.6 else [[row] for row in group]:
                if height_of(pages[-1]) + height_of(part) > self._body.height:
                    pages.append([])
                pages[-1] += part
        title = self._say(msg("Changes to your route"))
        return [Page(title, partial(draw_rows, rows=page)) for page in pages]

    def _neighbourhoods(self) -> list[list[str]]:
        """The stops with new directions, in runs that one map shows legibly."""
        runs: list[list[str]] = []
        for key in self._slip.new_ways:
            joined = [*runs[-1], key] if runs else []
            lines = [stop.lap.line for each in joined for stop in self._stops[each]]
            if joined and (
                len(joined) <= FEW_STOPS or (len(joined) <= STOPS_TO_A_MAP and _span_m(lines) <= MAP_SPAN_M)
            ):
                runs[-1] = joined
            else:
                runs.append([key])
        return runs

    def _draw_map(self, pen: Pen, box: Box, keys: list[str]) -> None:
        RouteMaps(self._itinerary).draw_stops(pen, box.inset(0, 6), keys)

    def _orders(self) -> Iterator[Row]:
        slip = self._slip
        yield self._row(
            msg(
                "Keep this slip with your packet (version {version}). What it does not change still holds.",
                version=slip.packet.version,
            ),
            ticked=False,
        )
        for first in range(0, len(slip.skipped), SKIPS_TO_A_ROW):
            some = slip.skipped[first : first + SKIPS_TO_A_ROW]
            stops = ", ".join(f"{stress(label)} ({name})" for label, name in some)
            yield self._row(
                plural(
                    "Skip stop {stops}: cross it out. If you have begun it, hand in its sheet.",
                    "Skip stops {stops}: cross them out. If you have begun any, hand in its sheet.",
                    len(some),
                    stops=stops,
                )
            )
        for new, run in groupby(self._labels, slip.added.__contains__):
            if new:
                yield self._row(self._insertion(list(run)))
        if replaced := [stress(self._labels[key]) for key in slip.new_sheets if key not in slip.added]:
            yield self._row(
                plural(
                    "Stop {stops} has a new sheet. Use it in place of the old one.",
                    "Stops {stops} have new sheets. Use them in place of the old ones.",
                    len(replaced),
                    stops=", ".join(replaced),
                )
            )
        if rerouted := [stress(self._labels[key]) for key in slip.new_ways if key not in slip.added]:
            yield self._row(
                plural(
                    "The way to stop {stops} has changed. Follow the directions below.",
                    "The ways to stops {stops} have changed. Follow the directions below.",
                    len(rerouted),
                    stops=", ".join(rerouted),
                )
            )

    def _insertion(self, keys: Sequence[str]) -> Message:
        """We cannot know how far the pollster has come, and "up to here" must stay true."""
        stops = ", ".join(stress(self._labels[key]) for key in keys)
        if keys[0] not in self._before:
            return plural(
                "Do the new stop {stops} first. If you have set out already, do it before you go on.",
                "Do the new stops {stops} first. If you have set out already, do them before you go on.",
                len(keys),
                stops=stops,
            )
        return plural(
            "After stop {after}, do the new stop {stops}. If you are past it, do it before you go on.",
            "After stop {after}, do the new stops {stops}. If you are past it, do them before you go on.",
            len(keys),
            after=stress(self._labels[self._before[keys[0]]]),
            stops=stops,
        )

    def _row(self, order: Message, *, ticked: bool = True) -> Row:
        row = text_row(self._say(order), self._body.width, symbols.tick_box if ticked else None, ORDER)
        return Row(row.height + 3, row.draw)

    def _directions(self, keys: list[str]) -> Iterator[list[Row]]:
        itinerary, narrator, room = self._itinerary, self._itinerary.narrator, self._body.width
        stops = self._stops
        for key in keys:
            rows = [Row(22, partial(self._draw_heading, stop=stops[key][0]))]
            if remark := itinerary.remark(stops[key][0].block):
                rows.append(text_row(remark, room, symbols.warning))
            for stop in stops[key]:
                rows += [instruction_row(told, room) for told in narrator.approach(stop)]
                rows.append(text_row(narrator.lap(stop).text, room, symbols.lap_start))
                rows += [instruction_row(told, room) for told in narrator.cautions(stop)]
            if key in self._after and self._after[key] not in self._slip.new_ways:
                onward = msg(
                    "Then go on with your packet, to stop {stop}.",
                    stop=stress(self._labels[self._after[key]]),
                )
                rows.append(text_row(self._say(onward), room, symbols.onward))
            yield rows

    def _way_to_the_end(self) -> list[Row]:
        itinerary, room = self._itinerary, self._body.width
        heading = text_row(
            self._say(msg("After your last stop")), room, symbols.route_end, Style(10, bold=True)
        )
        return [
            heading,
            *(instruction_row(told, room) for told in itinerary.narrator.departure(itinerary.directions)),
        ]

    def _draw_heading(self, pen: Pen, box: Box, stop: Stop) -> None:
        key = stop.block.key
        ring = symbols.badge_width(self._labels[key])
        symbols.badge(pen, (box.left + ring / 2, box.centre[1]), self._labels[key])
        title = self._say(self._itinerary.narrator.title(stop))
        if key in self._before:
            title = self._say(
                msg("{place}, from stop {stop}", place=title, stop=self._labels[self._before[key]])
            )
        pen.cell(box.take_left(max(ring + 4, INDENT))[1], title, Style(10, bold=True))


def _span_m(lines: Sequence[shapely.LineString]) -> float:
    west, south, east, north = shapely.total_bounds(lines)
    return max(east - west, north - south)
