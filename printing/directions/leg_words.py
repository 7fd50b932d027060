"""One leg in words."""

from collections.abc import Iterator, Sequence

from printing.directions.compass import Turn
from printing.directions.gazetteer import Beside
from printing.directions.legs import Leg
from printing.directions.link_parts import WIDEST_STREET_M
from printing.directions.phrases import POINTS, TURNS, Voice, distance, far_distance
from printing.directions.place_words import tell_coordinates, tell_offset, tell_references
from printing.directions.waymarks import Arrival, Bridge, Goal
from solver.messages import Message, msg, plural
from solver.town import BarrierKind

MOST_LISTED = 4
"""A longer list of streets is said to be in order, so that the walker can keep count by it."""
_IN_SIGHT_M = 150.0
"""A corner that is farther than this from a leg's end tells less than the leg's own length."""


def tell_leg(voice: Voice, leg: Leg) -> str:
    if leg.ride:
        sentences = list(_ride(voice, leg))
    elif leg.bearing is not None:
        walk = msg("Go {way}", way=_as_the_crow_flies(leg, leg.bearing))
        sentences = [_up_to(voice, walk, leg.goal), *_on_the_way(voice, leg, leg.goal)]
    elif leg.crossing:
        sentences = [_cross(voice, leg)]
    else:
        sentences = [_up_to(voice, _walk(voice, leg), leg.goal), *_on_the_way(voice, leg, leg.goal)]
        sentences += _pavement(leg)
    return voice.sentences([*sentences, *(_bridge(voice, bridge) for bridge in leg.bridges)])


def _ride(voice: Voice, leg: Leg) -> Iterator[Message]:
    way = msg("{length} {point}", length=far_distance(leg.length_m), point=POINTS[leg.heading])
    if leg.bearing is not None:
        way = _as_the_crow_flies(leg, leg.bearing)
    elif roads := leg.via or ([leg.street] if leg.street else []):
        way = msg("{way}, by way of {roads}", way=way, roads=voice.listed(roads))
    yield msg("By vehicle: go {way}.", way=way)
    if where := leg.destination:
        if place := tell_references(voice, where):
            yield msg("Get off {place}.", place=place)
        yield from tell_coordinates(voice, where.at)


def _as_the_crow_flies(leg: Leg, bearing: float) -> Message:
    return msg(
        "{length} {point} in a straight line (bearing {degrees}°)",
        length=far_distance(leg.length_m),
        point=POINTS[leg.heading],
        degrees=round(bearing) % 360,
    )


def _cross(voice: Voice, leg: Leg) -> Message:
    names = [voice.stress(name) for name in leg.crosses]
    names += [voice.say(msg("the street with no name"))] if leg.crosses_unnamed else []
    if names:
        what: Message | str = (
            voice.listed(names, stressed=False) if leg.crosses_unnamed else voice.listed(leg.crosses)
        )
    elif leg.street:
        what = msg("to the other pavement of {street}", street=voice.stress(leg.street))
    else:
        what = msg("the street")
    how = {"street": what, "length": distance(leg.length_m), "point": POINTS[leg.heading]}
    if leg.turn is None:
        return msg("Cross {street} ({length} {point}).", **how)
    return msg("{turn} and cross {street} ({length} {point}).", turn=TURNS[leg.turn], **how)


def _walk(voice: Voice, leg: Leg) -> Message:
    street = voice.stress(leg.street) if leg.street else msg("the road with no name") if leg.on_road else None
    how: dict[str, object] = {
        "length": distance(leg.along_m or leg.length_m),
        "point": POINTS[leg.heading],
    }
    if leg.turn is not None:
        how["turn"] = TURNS[leg.turn]
    if street is None and leg.winding:
        how["block"] = _on_one_hand(voice, leg.beside)
        if leg.turn is None:
            return msg("Head {point} and follow the bends for {length}, keeping {block},", **how)
        return msg("{turn}, heading {point}, and follow the bends for {length}, keeping {block},", **how)
    if street is None:
        if leg.turn is None:
            return msg("Walk {length} {point}", **how)
        return msg("{turn} and walk {length} {point}", **how)
    how["street"] = street
    if leg.winding:
        if leg.turn is None:
            return msg("Head {point} along {street} and follow its bends for {length}", **how)
        return msg("{turn}, heading {point}, and follow the bends of {street} for {length}", **how)
    if leg.turn is None:
        return msg("Walk {length} {point} along {street}", **how)
    if leg.turn in (Turn.STRAIGHT, Turn.BACK):
        return msg("{turn} and walk {length} {point} along {street}", **how)
    return msg("{turn} onto {street} and walk {length} {point}", **how)


def _up_to(voice: Voice, walk: Message, goal: Goal) -> Message:
    block = None
    if goal.block and goal.block.block:
        number = voice.stress(goal.block.block.number)
        if goal.corner is None:
            block = msg("the side of block {number}", number=number)
        elif goal.is_sure:
            block = msg("the {point} corner of block {number}", point=POINTS[goal.corner], number=number)
        else:
            block = msg("a corner of block {number}", number=number)
        if goal.offset and goal.offset.straight_m < _IN_SIGHT_M:
            offset = tell_offset(voice, goal.offset, straight=True)
            block = msg("{place}, {offset}", place=block, offset=offset)
    if not goal.name:
        if block:
            return msg("{walk} up to {place}.", walk=walk, place=block)
        return msg("{walk}.", walk=voice.say(walk).removesuffix(","))
    how = {"walk": walk, "place": voice.stress(goal.name), "it": voice.pronoun(goal.name), "block": block}
    if goal.arrival is Arrival.ACROSS:
        if block:
            return msg("{walk} up to {place}, and cross {it} to {block}.", **how)
        return msg("{walk} up to {place}, and cross {it}.", **how)
    if block and goal.arrival is Arrival.SHORT:
        return msg("{walk} up to {place}, without crossing {it}, at {block}.", **how)
    if block:
        return msg("{walk} up to {place}, at {block}.", **how)
    if goal.arrival is Arrival.SHORT:
        return msg("{walk} up to {place}, without crossing {it}.", **how)
    return msg("{walk} up to {place}.", **how)


def _on_the_way(voice: Voice, leg: Leg, goal: Goal) -> Iterator[Message]:
    """What the walker sees before the goal, to know that they are on the way."""
    told = goal.name if goal.arrival is Arrival.ACROSS else None
    if leg.street and leg.street in leg.crosses:
        yield msg("On the way, cross to the other side of {street}.", street=voice.stress(leg.street))
    if crosses := [name for name in leg.crosses if name not in (told, leg.street)]:
        streets = voice.listed(crosses, stressed=False)
        if len(crosses) > MOST_LISTED:
            yield msg("On the way you will cross, in this order, {streets}.", streets=streets)
        else:
            yield msg("On the way you will cross {streets}.", streets=streets)
    if leg.passes:
        yield msg("You will pass {streets}.", streets=voice.listed(leg.passes, stressed=False))
    if leg.beside and not leg.winding:
        hands = dict.fromkeys(passed.on_the_right for passed in leg.beside)
        blocks = [
            _on_one_hand(voice, [passed for passed in leg.beside if passed.on_the_right == hand])
            for hand in hands
        ]
        yield msg("You will have {blocks}.", blocks=voice.listed(map(voice.say, blocks), stressed=False))


def _pavement(leg: Leg) -> list[Message]:
    if leg.ends_on_the_right is None:
        return []
    hands = msg("left-hand"), msg("right-hand")
    last, first = hands[leg.ends_on_the_right], hands[not leg.ends_on_the_right]
    if leg.along_m is None:
        return [msg("Take the {hand} pavement.", hand=last)]
    if leg.along_m <= WIDEST_STREET_M:
        return [msg("Change to the {hand} pavement.", hand=last)]
    if leg.goal.street or leg.goal.corner is not None:
        return [msg("Keep to the {hand} pavement, and cross to the other at that corner.", hand=first)]
    return [msg("Keep to the {hand} pavement, and cross to the other at the end.", hand=first)]


def _bridge(voice: Voice, bridge: Bridge) -> Message:
    kinds = {BarrierKind.RIVER: msg("the watercourse"), BarrierKind.RAILWAY: msg("the railway")}
    what = kinds.get(bridge.barrier.kind, msg("the barrier"))
    is_spot = bridge.crossing.shape.length == 0
    way = msg("the gate or crossing") if is_spot else msg("the footbridge or underpass")
    if name := bridge.crossing.name:
        return msg(
            "To get past {barrier}, use {way} ({name}).", barrier=what, way=way, name=voice.stress(name)
        )
    return msg("To get past {barrier}, use {way}.", barrier=what, way=way)


def _on_one_hand(voice: Voice, passed: Sequence[Beside]) -> Message:
    count, numbers = len(passed), voice.listed(each.block.number for each in passed)
    if passed[0].on_the_right:
        return plural(
            "block {numbers} on your right", "blocks {numbers} on your right", count, numbers=numbers
        )
    return plural("block {numbers} on your left", "blocks {numbers} on your left", count, numbers=numbers)
