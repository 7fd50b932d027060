"""Where a driver picks a pollster up, so that no walk leaves them far from the vehicle."""

import math
from collections.abc import Container, Iterator
from typing import NamedTuple

from printing.directions.phrases import far_distance
from printing.directions.place_words import in_degrees
from printing.directions.stops import Stop
from printing.drawing.lettering import stress
from printing.pages.itinerary import Itinerary
from solver.days import Day
from solver.messages import Message, msg

_WALK_BACK_M = 300.0
"""A vehicle that is no farther off than this can be walked back to."""


class Pickup(NamedTuple):
    day: int
    dropped: Stop
    """Where the pollster leaves the vehicle, and must ask for it."""
    place: Message
    length: Message | str


def pickups_of(itinerary: Itinerary, done: Container[str] = ()) -> Iterator[Pickup]:
    """Find the pick-ups of a route, for someone who need not go to the units that are `done`."""
    to_degrees = itinerary.job.to_degrees
    stops, departure = itinerary.directions.stops, itinerary.directions.departure
    for day in itinerary.days:
        for outing in _outings(itinerary, day):
            if not (left := [stop for stop in outing if stop.block.key not in done]):
                continue
            first, last = left[0], left[-1]
            place, end = msg("stop {label}", label=stress(last.label)), last.lap.end
            is_final = outing[-1] is stops[-1] and day is itinerary.days[-1]
            if is_final and departure and not departure[0].link.ride:
                place, end = msg("the end point"), departure[-1].link.end
            if (apart := math.dist(first.lap.start, end)) > _WALK_BACK_M:
                if to_degrees:
                    place = msg("{place} ({degrees})", place=place, degrees=in_degrees(end, to_degrees))
                yield Pickup(day.number, first, place, far_distance(apart))


def pickups(itinerary: Itinerary) -> dict[tuple[int, str], str]:
    """Word each pick-up, by the day and the unit at which the pollster is dropped and must ask for it."""
    return {
        (each.day, each.dropped.block.key): itinerary.job.language(
            msg(
                "You will not walk back here. If a driver brings you, ask to be picked up at "
                "{place}, {length} away.",
                place=each.place,
                length=each.length,
            )
        )
        for each in pickups_of(itinerary)
    }


def _outings(itinerary: Itinerary, day: Day) -> list[list[Stop]]:
    """List the stops of each walk between rides, on a day that needs a vehicle."""
    keys = [visit.block for visit in day.visits]
    outings: list[list[Stop]] = []
    if day.ridden_m or not itinerary.rural.isdisjoint(keys):
        for stop in (stop for key in keys for stop in itinerary.stops[key]):
            if not outings or any(way.link.ride for way in stop.approach):
                outings.append([])
            outings[-1].append(stop)
    return outings
