"""Where a driver picks a pollster up, so that no walk leaves them far from the vehicle."""

import math
from collections.abc import Iterator

from printing.directions.phrases import far_distance
from printing.directions.place_words import in_degrees
from printing.directions.stops import Stop
from printing.drawing.lettering import stress
from printing.pages.itinerary import Itinerary
from solver.days import Day
from solver.messages import msg

_WALK_BACK_M = 300.0
"""A vehicle that is no farther off than this can be walked back to."""


def pickups(itinerary: Itinerary) -> dict[tuple[int, str], str]:
    """Word each pick-up, by the day and the unit at which the pollster is dropped and must ask for it."""
    say, to_degrees = itinerary.job.language, itinerary.job.to_degrees
    stops, departure = itinerary.directions.stops, itinerary.directions.departure
    told = {}
    for day in itinerary.days:
        for first, last in _outings(itinerary, day):
            place, end = msg("stop {label}", label=stress(last.label)), last.lap.end
            if last is stops[-1] and day is itinerary.days[-1] and departure and not departure[0].link.ride:
                place, end = msg("the end point"), departure[-1].link.end
            if (apart := math.dist(first.lap.start, end)) > _WALK_BACK_M:
                if to_degrees:
                    place = msg("{place} ({degrees})", place=place, degrees=in_degrees(end, to_degrees))
                told[day.number, first.block.key] = say(
                    msg(
                        "You will not walk back here. If a driver brings you, ask to be picked up at "
                        "{place}, {length} away.",
                        place=place,
                        length=far_distance(apart),
                    )
                )
    return told


def _outings(itinerary: Itinerary, day: Day) -> Iterator[tuple[Stop, Stop]]:
    """Find the first and the last stop of each walk between rides, on a day that needs a vehicle."""
    keys = [visit.block for visit in day.visits]
    if not day.ridden_m and itinerary.rural.isdisjoint(keys):
        return
    first, *others = (stop for key in keys for stop in itinerary.stops[key])
    last = first
    for stop in others:
        if any(way.link.ride for way in stop.approach):
            yield first, last
            first = stop
        last = stop
    yield first, last
