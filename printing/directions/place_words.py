"""A place in words."""

from collections.abc import Callable, Iterator

from printing.directions.gazetteer import plain
from printing.directions.phrases import POINTS, Voice, far_distance
from printing.directions.places import Reference, Spot, Whereabouts
from solver.arrays import XY
from solver.messages import Message, msg
from solver.town import LandmarkKind

_KINDS: dict[LandmarkKind | None, Message] = {
    LandmarkKind.SCHOOL: msg("school"),
    LandmarkKind.CHURCH: msg("church"),
    LandmarkKind.MARKET: msg("market"),
    LandmarkKind.HEALTH: msg("clinic"),
    LandmarkKind.SQUARE: msg("square"),
}
_THERE_M = 12.0
"""This near to something is at it."""


def tell_spot(voice: Voice, spot: Spot) -> Message:
    """It follows the name of the block."""
    point = POINTS[spot.place]
    if len(spot.streets) == 2:
        streets = voice.corner(spot.streets)
        if spot.is_corner:
            place = msg("at the corner of {streets}", streets=streets)
        else:
            place = msg("where {streets} meet", streets=streets)
        if spot.rather is None:
            return place
        return msg(
            "{place} (they meet more than once: take the one farthest {point})",
            place=place,
            point=POINTS[spot.rather],
        )
    if spot.streets:
        street = voice.stress(spot.streets[0])
        if spot.is_corner:
            return msg("at its {point} corner, on {street}", point=point, street=street)
        return msg("on its {point} side, on {street}", point=point, street=street)
    if spot.is_corner:
        return msg("at its {point} corner", point=point)
    return msg("on its {point} side", point=point)


def tell_references(voice: Voice, where: Whereabouts, *, corner: bool = True) -> str:
    """Such as "80 m north of the corner of Allende and Mina". Empty where nothing near has a name."""
    return "; ".join(map(voice.say, _references(voice, where, corner)))


def _references(voice: Voice, where: Whereabouts, corner: bool) -> Iterator[Message]:
    if corner and where.corner:
        streets = voice.corner(where.corner.names)
        if where.corner.metres < _THERE_M:
            yield msg("at the corner of {streets}", streets=streets)
        else:
            yield _from(where.corner, msg("the corner of {streets}", streets=streets))
    if where.locality:
        name = voice.stress(where.locality.names[0])
        if where.locality.metres < _THERE_M:
            yield msg("in the locality of {name}", name=name)
        else:
            yield _from(where.locality, msg("the locality of {name}", name=name))
    if where.landmark:
        # INEGI calls a school "Benito Juárez", which could be a street or a village as well.
        name = where.landmark.names[0]
        kind = voice.say(_KINDS[where.landmark.kind]) if where.landmark.kind in _KINDS else ""
        yield _from(where.landmark, voice.stress(name) + ("" if plain(kind) in plain(name) else f" ({kind})"))
    if where.road:
        names = where.road.names
        yield _from(where.road, voice.stress(names[0]) if names else msg("a road with no name"))


def _from(reference: Reference, what: Message | str) -> Message:
    if reference.metres < _THERE_M:
        return msg("beside {place}", place=what)
    how = {"length": far_distance(reference.metres), "point": POINTS[reference.heading]}
    return msg("{length} {point} of {place}", place=what, **how)


def in_degrees(point: XY, to_degrees: Callable[[XY], XY]) -> str:
    """Latitude first and to about a metre, as a phone's map takes them."""
    longitude, latitude = to_degrees(point)
    return f"{latitude:.5f},\N{NO-BREAK SPACE}{longitude:.5f}"
