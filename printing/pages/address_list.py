"""The imported addresses of a packet's stops, in the order in which the pollster passes them."""

from collections.abc import Iterable, Iterator

from printing.pages.document import Page
from printing.pages.itinerary import Itinerary
from printing.reports.grid import Grid, GridRow, Heading, grid_pages
from solver.messages import msg
from solver.sides import addresses_along

_WIDTHS = (34, 250, 50, 60, 60, 60)


def address_pages(itinerary: Itinerary, keys: Iterable[str]) -> list[Page]:
    """List the addresses of some stops, with room for the result of three visits, if the layout asks."""
    say = itinerary.job.language
    if not itinerary.job.layout.addresses:
        return []
    names = (
        msg("Side"),
        msg("Address"),
        msg("Dwellings"),
        msg("1st visit"),
        msg("2nd visit"),
        msg("3rd visit"),
    )
    headings = [Heading(say(name), width) for name, width in zip(names, _WIDTHS, strict=True)]
    note = say(msg("These are the addresses on record. Visit also any that are missing."))
    grid = Grid(say(msg("Addresses")), headings, [row for key in keys for row in _rows(itinerary, key)], note)
    return grid_pages(itinerary.job, grid.title, [grid])


def _rows(itinerary: Itinerary, key: str) -> Iterator[GridRow]:
    say, stops, blanks = itinerary.job.language, itinerary.stops[key], ("", "", "")
    places = [(stop, index) for stop in stops for index in range(len(stop.sides))]
    along = addresses_along(itinerary.job.town, key, [stop.sides[index] for stop, index in places]) or ()
    left = [
        (*places[side], address) for side, address in along if not places[side][0].is_done(places[side][1])
    ]
    if left:
        title = say(
            msg("Stop {stop}: {name}", stop=itinerary.labels[key], name=itinerary.narrator.title(stops[0]))
        )
        yield GridRow(["", title, "", *blanks], strong=True)
    for stop, index, address in left:
        side = f"{stop.part}.{index + 1}" if stop.parts > 1 else str(index + 1)
        yield GridRow(
            [side, address.label or stop.sides[index].street or "", str(address.dwellings), *blanks]
        )
