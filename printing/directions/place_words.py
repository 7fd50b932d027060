"""A place in words."""

from collections.abc import Callable, Iterator

from printing.directions.compass import Compass
from printing.directions.corners import Offset
from printing.directions.gazetteer import plain
from printing.directions.phrases import POINTS, Voice, distance, far_distance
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
_AT_THE_CORNER_M = 5.0
"""Fewer metres from a corner are no help in finding a spot."""


def tell_spot(voice: Voice, spot: Spot, *, of_the_block: bool = False) -> Message:
    """It follows the name of the block, unless it is to say "of the block" itself."""
    place = _spot(voice, spot, of_the_block)
    if spot.offset is None:
        return place
    return msg("{place}, {offset}", place=place, offset=tell_offset(voice, spot.offset))


def _spot(voice: Voice, spot: Spot, of_the_block: bool) -> Message:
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
    if not spot.is_corner:
        place = msg("on its {point} side", point=point)
    elif not spot.is_sure:
        place = msg("at a corner")
    elif of_the_block:
        place = msg("at the block's {point} corner", point=point)
    else:
        place = msg("at its {point} corner", point=point)
    if spot.streets:
        return msg("{place}, on {street}", place=place, street=voice.stress(spot.streets[0]))
    return place


def tell_offset(voice: Voice, offset: Offset, *, straight: bool = False) -> Message:
    """Round the outline where that bends, unless it is for someone who need not be following it."""
    if isinstance(offset.corner, Compass):
        corner = msg("the block's {point} corner", point=POINTS[offset.corner])
    else:
        corner = msg("the corner of {streets}", streets=voice.corner(offset.corner))
    if abs(offset.round_m) < _AT_THE_CORNER_M:
        return msg("beside {place}", place=corner)
    if offset.is_straight or straight:
        how = {"length": distance(offset.straight_m), "point": POINTS[offset.heading]}
        return msg("{length} {point} of {place}", place=corner, **how)
    return msg(
        "{length} from {place} (from there, follow the edge with the block on your {hand})",
        length=distance(abs(offset.round_m)),
        place=corner,
        hand=msg("right") if offset.round_m > 0 else msg("left"),
    )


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
    if road := where.road or where.avenue:
        yield _from(road, voice.stress(road.names[0]) if road.names else msg("a road with no name"))


def tell_coordinates(voice: Voice, point: XY) -> list[Message]:
    """Give a point's coordinates as a sentence, or none if the voice cannot."""
    if voice.to_degrees is None:
        return []
    return [msg("Coordinates: {degrees}.", degrees=in_degrees(point, voice.to_degrees))]


def _from(reference: Reference, what: Message | str) -> Message:
    if reference.metres < _THERE_M:
        return msg("beside {place}", place=what)
    how = {"length": far_distance(reference.metres), "point": POINTS[reference.heading]}
    return msg("{length} {point} of {place}", place=what, **how)


def in_degrees(point: XY, to_degrees: Callable[[XY], XY]) -> str:
    """Latitude first and to about a metre, as a phone's map takes them."""
    longitude, latitude = to_degrees(point)
    return f"{latitude:.5f},\N{NO-BREAK SPACE}{longitude:.5f}"
