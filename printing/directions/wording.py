"""Directions in words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

from shapely import LinearRing, LineString

from printing.directions.compass import Turn
from printing.directions.leg_words import MOST_LISTED as MOST_LISTED
from printing.directions.leg_words import tell_leg
from printing.directions.phrases import POINTS as POINTS
from printing.directions.phrases import TURNS as TURNS
from printing.directions.phrases import Voice
from printing.directions.phrases import distance as distance
from printing.directions.phrases import short_name as short_name
from printing.directions.place_words import in_degrees, tell_coordinates, tell_references, tell_spot
from printing.directions.places import Closure, Whereabouts
from printing.directions.stops import Directions, Stop, Transfer, doubles_back
from solver.arrays import XY
from solver.messages import Language, Message, msg, plural
from solver.route import StepKind
from solver.town import Block
from solver.units import PointUnit, UnitKind

_STAY = msg("Stay where you are: the next stop starts here.")
_AT_A_CORNER_M = 5.0


@dataclass(frozen=True, slots=True)
class Instruction:
    text: str
    line: LineString
    """The part of the route that it speaks of."""
    block: str | None
    """The unit that it leads to or starts. None on the way to a fixed end point."""
    warning: bool = False
    turn: Turn | None = None
    visit: bool = False
    """It tells the lap, the stretch or the point itself."""


class Narrator:
    """Puts directions in one language. `stress` marks what the eye must find: streets and block numbers.

    With `to_degrees`, which gives a point's longitude and latitude, first stops and rural points get their
    coordinates.
    """

    def __init__(
        self,
        language: Language,
        stress: Callable[[str], str] = str,
        to_degrees: Callable[[XY], XY] | None = None,
    ) -> None:
        self._say, self._stress, self._voice = language, stress, Voice(language, stress, to_degrees)
        self._to_degrees = to_degrees

    def route(self, directions: Directions) -> list[Instruction]:
        told, roadless = [], next((stop for stop in directions.stops if stop.is_roadless), None)
        for stop in directions.stops:
            told += [self.no_road(stop)] if stop is roadless else []
            told += [*self.approach(stop), self.lap(stop), *self.cautions(stop)]
        return told + self.departure(directions)

    # The way to a stop.

    def approach(self, stop: Stop) -> list[Instruction]:
        key = stop.block.key
        told = self._transfers(stop.approach, key)
        if not stop.is_first:
            return told or [Instruction(self._say(_STAY), stop.lap.line, key)]
        if told:
            told.insert(0, Instruction(self._voice.sentences(self._setting_off(stop)), told[0].line, key))
        if finding := self._voice.sentences(self._finding(stop, has_way=bool(told))):
            told.append(Instruction(finding, stop.lap.line, key))
        return told

    def _setting_off(self, stop: Stop) -> Iterator[Message]:
        if place := stop.origin and tell_references(self._voice, stop.origin):
            yield msg("Set off from the starting point marked on the route map, {place}.", place=place)
        else:
            yield msg("Set off from the starting point marked on the route map.")

    def _finding(self, stop: Stop, *, has_way: bool) -> Iterator[Message]:
        """What the words of the visit leave out for someone who comes from nowhere."""
        start, where = stop.start, stop.whereabouts
        if not (start and where) or stop.is_ridden_to:
            return
        if place := stop.sides and tell_references(self._voice, where, corner=len(start.streets) < 2):
            if has_way:
                yield msg("If you come from elsewhere: this stop starts {place}.", place=place)
            else:
                yield msg("The first stop starts {place}.", place=place)
        if self._to_degrees:
            yield msg("Coordinates of its start: {degrees}.", degrees=in_degrees(where.at, self._to_degrees))

    def first_of_day(self, stop: Stop, where: Whereabouts, before: Stop) -> list[Instruction]:
        """Say how to find a stop from nowhere, and then the way for whoever is ahead of the plan."""
        sentences = []
        if stop.sides or stop.is_ridden_to:  # Any other point's own words say where it is.
            place = tell_references(self._voice, where) or self.place(stop)
            sentences = [
                msg("The day starts {place}.", place=place),
                *tell_coordinates(self._voice, where.at),
            ]
        if way := self._transfers(_without_destination(stop), stop.block.key):
            sentences.append(msg("Only if you come from stop {label}:", label=before.label))
        told = self._voice.sentences(sentences)
        return [Instruction(told, stop.lap.line, stop.block.key), *way] if told else way

    def in_a_line(self, stop: Stop, where: Whereabouts) -> str:
        """Find a stop by its corner, or else by what is near it, and by its coordinates."""
        if stop.start and len(stop.start.streets) == 2:
            place: Message | str = self.place(stop)
        else:
            best = (
                replace(where, landmark=None, road=None, avenue=None)
                if where.corner or where.locality
                else where
            )
            place = tell_references(self._voice, best) or self.place(stop)
        return self._voice.sentences([msg("{walk}.", walk=place), *tell_coordinates(self._voice, where.at)])

    def no_road(self, stop: Stop) -> Instruction:
        """Warn, once for a route and at this stop, that the map lacks roads."""
        told = msg(
            "No road is known for the ways that are given in a straight line, nor to the points that "
            "name none. Ask the way."
        )
        return Instruction(self._say(told), stop.lap.line, stop.block.key, warning=True)

    def morning(self, last: Stop) -> Instruction:
        """Say where a stop ended, for whoever goes on from there on another day."""
        place = tell_spot(self._voice, last.spots[1]) if len(last.spots) > 1 else self.place(last)
        if last.block.kind is UnitKind.STRETCH:
            place = self._on_host(last, place)
        told = msg("Begin where you finished {block}, {place}.", block=self.block(last), place=place)
        return Instruction(self._say(told), last.lap.line, last.block.key)

    def departure(self, directions: Directions) -> list[Instruction]:
        told = self._transfers(directions.departure, None)
        if not directions.departure:
            return []
        closing = msg("You are at the end point marked on the route map.")
        return [*told, Instruction(self._say(closing), directions.departure[-1].link.line, None)]

    def leg_texts(self, transfer: Transfer) -> list[str]:
        """The words of each leg, after any warning that precedes it. A link with no legs has one too."""
        texts, warnings = [], ""
        for told in self._transfers([transfer], None):
            if told.warning:
                warnings += f"{told.text} "
            else:
                texts.append(warnings + told.text)
                warnings = ""
        return texts or [self._say(_STAY)]

    def _transfers(self, transfers: Iterable[Transfer], block: str | None) -> list[Instruction]:
        """An instruction for each leg, after any warning that concerns it."""
        told = []
        for transfer in transfers:
            legs, link = transfer.legs, transfer.link
            own = [Instruction(tell_leg(self._voice, leg), leg.line, block, turn=leg.turn) for leg in legs]
            warn = partial(Instruction, line=link.line, block=block, warning=True)
            if legs and link.kind is StepKind.ACCESS:
                entry = next((index for index, leg in enumerate(legs) if leg.through), 0)
                own.insert(entry, warn(self._say(self._access(transfer))))
            # With no streets on the map nearly every way is such, and the route says so once.
            if (
                legs
                and link.off_road
                and not link.ride
                and (transfer.streets_known or not transfer.is_roadless)
            ):
                off_road = msg("Part of the way crosses open ground, with no street. Ask where it is safe.")
                own.insert(0, warn(self._say(off_road)))
            told += own
        return told

    def _access(self, transfer: Transfer) -> Message:
        if not transfer.through:
            return msg("This way is inside a block. Look for a way in, and ask leave to pass.")
        numbers = self._voice.listed((block.number for block in transfer.through), stressed=False)
        if transfer.already_inside and len(transfer.through) == 1:
            return msg("You are still inside block {number}.", number=numbers)
        return plural(
            "This way goes through block {numbers}. Look for a way in, and ask leave to pass.",
            "This way goes through blocks {numbers}. Look for a way in, and ask leave to pass.",
            len(transfer.through),
            numbers=numbers,
        )

    # The stop itself.

    def title(self, stop: Stop) -> Message:
        """What heads a stop's directions and its sheet."""
        if name := _locality(stop):
            return msg("Locality {name}", name=name)
        titles = {
            UnitKind.BLOCK: msg("Block {number}", number=stop.block.number),
            UnitKind.STRETCH: msg("Stretch {number}", number=stop.block.number),
            UnitKind.POINT: msg("Point {number}", number=stop.block.number),
        }
        return titles[stop.block.kind]

    def block(self, stop: Stop) -> Message:
        """The stop's unit, within a sentence."""
        if name := _locality(stop):
            return msg("the locality of {name}", name=self._stress(name))
        number = self._stress(stop.block.number)
        if stop.block.kind is UnitKind.STRETCH:
            return msg("stretch {number}", number=number)
        if stop.block.kind is UnitKind.POINT:
            return msg("point {number}", number=number)
        if stop.parts == 1:
            return msg("block {number}", number=number)
        return msg("part {part} of block {number}", part=stop.part, number=number)

    def place(self, stop: Stop) -> Message:
        """Where a stop starts."""
        if start := stop.start:
            place = tell_spot(self._voice, start)
            return self._on_host(stop, place) if stop.host else place
        references = stop.whereabouts and tell_references(self._voice, stop.whereabouts)
        return msg("{place}", place=references) if references else msg("where the map shows it")

    def _on_host(self, stop: Stop, place: Message) -> Message:
        number = self._stress(stop.host.number) if stop.host else ""
        return msg("in block {number}, {place}", number=number, place=place)

    def lap(self, stop: Stop) -> Instruction:
        """The visit itself, whether it is a lap, a stretch or a point."""
        sentences = self._point(stop) if isinstance(stop.block, PointUnit) else self._walk(stop)
        return Instruction(self._voice.sentences(sentences), stop.lap.line, stop.block.key, visit=True)

    def brief_lap(self, stop: Stop) -> Instruction:
        """Tell a whole lap by its start and its numbered sides, for a row that has no table of them."""
        names = (short_name(side.street) if side.street else self._say(msg("no name")) for side in stop.sides)
        sides = ", ".join(
            f"{self._stress(f'{number})')}\N{NO-BREAK SPACE}{name}" for number, name in enumerate(names, 1)
        )
        told = msg(
            "Start {place}, heading {point}. Sides: {sides}.",
            place=self.place(stop),
            point=POINTS[stop.heading],
            sides=sides,
        )
        return Instruction(self._say(told), stop.lap.line, stop.block.key, visit=True)

    def _walk(self, stop: Stop) -> Iterator[Message]:
        start = {"block": self.block(stop), "place": self.place(stop)}
        if stop.start and stop.start.offset and not stop.start.offset.is_straight:
            # The way to it may have had the block on the other hand.
            yield msg("Start {block} {place}. Once there, keep the block on your right.", **start)
        else:
            yield msg("Start {block} {place}, with the block on your right.", **start)
        way, is_stretch = POINTS[stop.heading], len(stop.spots) > 1
        # With one street on both hands, the place has named it already.
        if (street := stop.sides[0].street) and (is_stretch or street != stop.sides[-1].street):
            way = msg("{point} along {street}", point=way, street=self._stress(street))
        if stop.begun:
            yield from self._rest(stop, way)
            return
        length = distance(stop.lap.length_m)
        if is_stretch:
            go = plural(
                "follow the block for {length} ({n} side)",
                "follow the block for {length} ({n} sides)",
                len(stop.sides),
                length=length,
            )
        else:
            go = msg("go all the way round ({length})", length=length)
        if stop.turn is None:
            yield msg("Head {way} and {go}.", way=way, go=go)
        else:
            yield msg("{turn}, heading {way}, and {go}.", turn=TURNS[stop.turn], way=way, go=go)
        if is_stretch:
            yield msg("Stop {place}: the stretch ends there.", place=self._end(stop))

    def _end(self, stop: Stop) -> Message:
        return tell_spot(self._voice, stop.spots[1], of_the_block=True)

    def _rest(self, stop: Stop, way: Message) -> Iterator[Message]:
        """Of a lap or a stretch that is begun. Its sides are still numbered from its start."""
        left = stop.sides_left
        if left is None:
            yield msg("Head {way}, and call only at the dwellings not yet visited.", way=way)
        elif not left:
            yield msg("This part is done already.")
        else:
            yield msg("Side 1 runs {way}.", way=way)
            names = (self._numbered(stop, index) for index in left)
            numbers = _ranges([index + 1 for index in left])
            yield plural(
                "Cover only side {sides}: {length}.",
                "Cover only sides {sides}: {length} in all.",
                len(left),
                sides=self._voice.listed(names if len(left) <= MOST_LISTED else numbers),
                length=distance(sum(stop.sides[index].length_m for index in left)),
            )
            if left[0]:
                before = distance(sum(side.length_m for side in stop.sides[: left[0]]))
                yield msg("Side {side} begins {length} from the start.", side=left[0] + 1, length=before)
        if len(stop.spots) > 1:
            yield msg("The stretch ends {place}: the route goes on from there.", place=self._end(stop))
        elif left != ():
            yield msg("Then return to the start: the route goes on from there.")

    @staticmethod
    def _numbered(stop: Stop, index: int) -> str:
        street = stop.sides[index].street
        return f"{index + 1} ({street})" if street else str(index + 1)

    def _point(self, stop: Stop) -> Iterator[Message]:
        unit, where = stop.block, stop.whereabouts
        assert isinstance(unit, PointUnit)
        told_below = where.locality.names if where and where.locality else ()
        parts = (part for part in (unit.address, unit.locality) if part and part not in told_below)
        if unit.is_locality:
            yield msg("Visit {block}.", block=self.block(stop))
            if not stop.begun:
                yield msg("Cover all its dwellings: the point only marks where it is.")
        elif address := ", ".join(dict.fromkeys(parts)).rstrip("."):
            yield msg("Visit {block}: {address}.", block=self.block(stop), address=self._stress(address))
        else:
            yield msg("Visit {block}.", block=self.block(stop))
        yield from self._whereabouts(stop, degrees=not stop.host)

    def whereabouts(self, stop: Stop) -> str:
        """What finds a point when its address does not."""
        return self._voice.sentences(self._whereabouts(stop, degrees=True))

    def _whereabouts(self, stop: Stop, *, degrees: bool) -> Iterator[Message]:
        where = stop.whereabouts
        if stop.host:
            yield msg("It is {place}.", place=self.place(stop))
        if where is None or stop.is_ridden_to:
            return
        if _locality(stop):
            where = replace(where, locality=None)
        # A spot in a block has told its corner already.
        has_corner = stop.start is not None and (len(stop.start.streets) == 2 or bool(stop.start.offset))
        if place := tell_references(self._voice, where, corner=not has_corner):
            yield msg("You will find it {place}.", place=place)
        if degrees:
            yield from tell_coordinates(self._voice, where.at)

    # Its sides, and what to beware of.

    def side_name(self, stop: Stop, index: int) -> str:
        """For the table of sides, which counts them from 0 here."""
        side = stop.sides[index]
        if side.street and doubles_back(side) and len(stop.sides) > 1:
            goes_in = LinearRing(side.line.coords).is_ccw
            there_and_back = msg("{street} (there and back)", street=side.street)
            return self._say(there_and_back if goes_in else msg("{street} (bends round)", street=side.street))
        if side.street:
            return side.street
        if side.is_alley:
            return self._say(msg("Dead end with no name, in and out"))
        if index in stop.boundaries:
            return self._say(msg("Boundary: it may not be walkable"))
        if facing := stop.facing and stop.facing[index]:
            return self._say(msg("No name, facing block {number}", number=facing.number))
        return self._say(msg("No name"))

    def side_caution(self, stop: Stop, index: int) -> str:
        """A few words for a side's row, or none."""
        own = [distance(max(closure.metres, 1)) for closure in stop.closures if closure.side == index]
        return (
            self._say(msg("Closed at {length}", length=self._voice.listed(own, stressed=False)))
            if own
            else ""
        )

    def cautions(self, stop: Stop) -> list[Instruction]:
        """What the pollster must know before walking a lap or a stretch."""
        paragraphs = [list(self._not_theirs(stop)), list(self._closed(stop)), list(self._boundaries(stop))]
        return [
            Instruction(self._voice.sentences(sentences), stop.lap.line, stop.block.key, warning=True)
            for sentences in paragraphs
            if sentences
        ]

    def _not_theirs(self, stop: Stop) -> Iterator[Message]:
        if stop.block.kind is not UnitKind.STRETCH or stop.host is None:
            return
        if not stop.fellows:
            yield msg(
                "Do only this stretch. The rest of block {number} is someone else's.", number=stop.host.number
            )
            return
        yield plural(
            "Do only this stretch now. In block {number} you also have stop {labels}, and nothing else.",
            "Do only this stretch now. In block {number} you also have stops {labels}, and nothing else.",
            len(stop.fellows),
            labels=self._voice.listed(stop.fellows, stressed=False),
            number=stop.host.number,
        )

    def _closed(self, stop: Stop) -> Iterator[Message]:
        closures = [closure for closure in stop.closures if not stop.is_done(closure.side)]
        yield from (self._closure(stop, closure) for closure in closures)
        if closures:
            yield msg(
                "Cover up to the closure, and do not pass it. Come back, or go round by another street, "
                "to cover the rest from the other end. Note the dwellings that you could not reach."
            )

    def _closure(self, stop: Stop, closure: Closure) -> Message:
        side = stop.sides[closure.side]
        name = self._numbered(stop, closure.side)
        if closure.metres < _AT_A_CORNER_M:
            return msg("Side {side} is closed at its start.", side=name)
        if side.length_m - closure.metres < _AT_A_CORNER_M:
            return msg("Side {side} is closed at its end.", side=name)
        return msg(
            "Side {side} is closed {length} from its start.", side=name, length=distance(closure.metres)
        )

    def _boundaries(self, stop: Stop) -> Iterator[Message]:
        if stop.streets_known and (
            sides := [
                each for each in stop.boundaries if not (stop.sides[each].is_alley or stop.is_done(each))
            ]
        ):
            yield plural(
                "Side {sides} is a boundary, with no street, and may not be walkable.",
                "Sides {sides} are a boundary, with no street, and may not be walkable.",
                len(sides),
                sides=self._voice.listed(_ranges([index + 1 for index in sides]), stressed=False),
            )
            yield msg("If you cannot pass, come back and cover the rest from the other end.")

    def enclosed(self, blocks: Sequence[Block]) -> Message:
        """What to tell whoever laps a block that has others inside it."""
        return plural(
            "Block {numbers} lies inside this one. Do not count its dwellings here.",
            "Blocks {numbers} lie inside this one. Do not count their dwellings here.",
            len(blocks),
            numbers=self._voice.listed(block.number for block in blocks),
        )


def _without_destination(stop: Stop) -> Sequence[Transfer]:
    """Give the way to a stop whose place is told already, so that a ride does not repeat it."""
    if not stop.is_ridden_to:
        return stop.approach
    *others, ride = stop.approach
    return [*others, replace(ride, legs=(*ride.legs[:-1], replace(ride.legs[-1], destination=None)))]


def _locality(stop: Stop) -> str:
    """Its name, if the stop is a whole one."""
    return stop.block.locality if isinstance(stop.block, PointUnit) and stop.block.is_locality else ""


def _ranges(numbers: Sequence[int]) -> Iterator[str]:
    """Three or more in a row are written as a range."""
    for _, run in groupby(enumerate(numbers), key=lambda each: each[1] - each[0]):
        own = [str(number) for _, number in run]
        yield from [f"{own[0]}\N{EN DASH}{own[-1]}"] if len(own) > 2 else own
