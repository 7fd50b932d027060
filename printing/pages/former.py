"""The released names of the direction pages and the block and point sheets, which are now one flow."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from printing.directions.stops import Stop
from printing.drawing.paper import Box
from printing.drawing.rows import Row, text_row
from printing.job import Cards
from printing.pages.cards import GAP as GAP
from printing.pages.cards import LARGEST_SKETCH as LARGEST_SKETCH
from printing.pages.cards import MOST_LINES as MOST_LINES
from printing.pages.cards import MOST_LINES_BESIDE as MOST_LINES_BESIDE
from printing.pages.cards import SKETCH_PER_LINE as SKETCH_PER_LINE
from printing.pages.cards import SKETCH_SHARE as SKETCH_SHARE
from printing.pages.cards import SMALLEST_SKETCH as SMALLEST_SKETCH
from printing.pages.cards import Card as Card
from printing.pages.cards import Sheets
from printing.pages.day_rows import DAY_BAND as DAY_BAND
from printing.pages.document import Page
from printing.pages.flow import SMALL as SMALL
from printing.pages.flow import TALLEST_ONWARD as TALLEST_ONWARD
from printing.pages.flow import Flow
from printing.pages.itinerary import Itinerary
from printing.pages.side_table import COLUMNS as COLUMNS
from printing.pages.side_table import LINE as LINE
from printing.pages.side_table import TableLine as TableLine
from printing.pages.stop_head import HEAD as HEAD
from solver.messages import msg

FORM, GUTTER = 47.0, 20.0


class Arrangement(NamedTuple):
    head: Box
    sketch: Box
    table: Box
    form: Box


class BlockSheets:
    """The flow of a route, or `only` of some units."""

    def __init__(self, itinerary: Itinerary, only: Collection[str] | None = None) -> None:
        self._flow = Flow(itinerary, only)

    def pages(self) -> list[Page]:
        return self._flow.pages()


class DirectionPages:
    """The flow of a route, with no sketches."""

    def __init__(self, itinerary: Itinerary) -> None:
        job = itinerary.job
        self._title = job.language(msg("Directions"))
        self._flow = Flow(replace(itinerary, job=replace(job, layout=replace(job.layout, cards=Cards.NONE))))

    def pages(self) -> list[Page]:
        return [replace(page, title=self._title) for page in self._flow.pages()]


def point_sheet(itinerary: Itinerary, stop: Stop, room: float) -> Row:
    """Lay out the sheet of a point, without the way to it."""
    told = itinerary.narrator.lap(stop).text
    return Sheets(itinerary, room).of(stop, lambda width: [text_row(told, width, style=SMALL)])[0]
