"""Directions in words."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from shapely import LineString

from printing.directions.gazetteer import Beside, spelt_alike
from printing.directions.legs import Compass, Leg, Turn
from printing.directions.stops import Directions, Stop, Transfer
from solver.arrays import XY
from solver.messages import Language, Message, msg, plural
from solver.route import StepKind
from solver.town import Block
from solver.units import UnitKind

POINTS = {
    Compass.NORTH: msg("north"),
    Compass.NORTHEAST: msg("north-east"),
    Compass.EAST: msg("east"),
    Compass.SOUTHEAST: msg("south-east"),
    Compass.SOUTH: msg("south"),
    Compass.SOUTHWEST: msg("south-west"),
    Compass.WEST: msg("west"),
    Compass.NORTHWEST: msg("north-west"),
}
TURNS = {
    Turn.STRAIGHT: msg("Go straight on"),
    Turn.SLIGHT_RIGHT: msg("Bear right"),
    Turn.RIGHT: msg("Turn right"),
    Turn.BACK: msg("Turn round"),
    Turn.LEFT: msg("Turn left"),
    Turn.SLIGHT_LEFT: msg("Bear left"),
}
MOST_LISTED = 4


@dataclass(frozen=True, slots=True)
class Instruction:
    text: str
    line: LineString
    """The part of the route that it speaks of."""
    block: str | None
    """The block that it leads to or starts. None on the way to a fixed end point."""
    warning: bool = False
    turn: Turn | None = None


class Narrator:
    """Puts directions in one language. `stress` marks what the eye must find: streets and block numbers."""

    def __init__(
        self,
        language: Language,
        stress: Callable[[str], str] = str,
        to_degrees: Callable[[XY], XY] | None = None,
    ) -> None:
        self._to_degrees = to_degrees
        self._say = language
        self._stress = stress

    def route(self, directions: Directions) -> list[Instruction]:
        told = []
        for stop in directions.stops:
            told += [*self.approach(stop), self.lap(stop)]
        return told + self.departure(directions)

    def approach(self, stop: Stop) -> list[Instruction]:
        key = stop.block.key
        told = self._transfers(stop.approach, key)
        if stop.is_first:
            opening = msg("Set off from the starting point marked on the route map.")
            return [Instruction(self._say(opening), told[0].line, key), *told] if told else []
        if any(transfer.legs for transfer in stop.approach):
            return told
        stay = msg("Stay where you are: the next lap starts here.")
        return [*told, Instruction(self._say(stay), stop.lap.line, key)]

    def morning(self, last: Stop) -> Instruction:
        """Where to go on a day that begins with a new block."""
        told = msg(
            "Begin where you finished {block}, {place}.", block=self.block(last), place=self.place(last)
        )
        return Instruction(self._say(told), last.lap.line, last.block.key)

    def departure(self, directions: Directions) -> list[Instruction]:
        told = self._transfers(directions.departure, None)
        closing = msg("You are at the end point marked on the route map.")
        return [*told, Instruction(self._say(closing), told[-1].line, None)] if told else []

    def block(self, stop: Stop) -> Message:
        number = self._stress(stop.block.number)
        if stop.parts == 1:
            return msg("block {number}", number=number)
        return msg("part {part} of block {number}", part=stop.part, number=number)

    def title(self, stop: Stop) -> Message:
        """What heads a stop's directions and its sheet."""
        titles = {
            UnitKind.BLOCK: msg("Block {number}", number=stop.block.number),
            UnitKind.STRETCH: msg("Stretch {number}", number=stop.block.number),
            UnitKind.POINT: msg("Point {number}", number=stop.block.number),
        }
        return titles[stop.block.kind]

    def side_name(self, stop: Stop, index: int) -> str:
        side = stop.sides[index]
        if side.street:
            return side.street
        if side.is_alley:
            return self._say(msg("Dead end with no name, in and out"))
        if facing := stop.facing[index]:
            return self._say(msg("No name, facing block {number}", number=facing.number))
        return self._say(msg("No name"))

    def side_caution(self, stop: Stop, index: int) -> str:
        return ""

    def cautions(self, stop: Stop) -> list[Instruction]:
        return []

    def lap(self, stop: Stop) -> Instruction:
        what = self.block(stop)
        if not stop.sides:
            return Instruction(self._say(self.title(stop)), stop.lap.line, stop.block.key)
        start = msg(
            "Start {block} {place}, with the block on your right.", block=what, place=self.place(stop)
        )
        way, length = POINTS[stop.heading], distance(stop.lap.length_m)
        # With one street on both hands, the place has named it already.
        if (street := stop.sides[0].street) and street != stop.sides[-1].street:
            way = msg("{point} along {street}", point=way, street=self._stress(street))
        if stop.turn is None:
            go = msg("Head {way} and go all the way round ({length}).", way=way, length=length)
        else:
            go = msg(
                "{turn}, heading {way}, and go all the way round ({length}).",
                turn=TURNS[stop.turn],
                way=way,
                length=length,
            )
        return Instruction(self._sentences([start, go]), stop.lap.line, stop.block.key)

    def place(self, stop: Stop) -> Message:
        """Where a lap starts."""
        if not stop.sides:
            return self.title(stop)
        both = spelt_alike([stop.sides[0].street, stop.sides[-1].street])
        streets = list(dict.fromkeys(filter(None, both)))
        point = POINTS[stop.place]
        if len(streets) == 2 and stop.at_corner:
            return msg("at the corner of {streets}", streets=self._list(map(short_name, streets)))
        if len(streets) == 2:
            return msg("where {streets} meet", streets=self._list(map(short_name, streets)))
        if streets:
            street = self._stress(streets[0])
            if stop.at_corner:
                return msg("at its {point} corner, on {street}", point=point, street=street)
            return msg("on its {point} side, on {street}", point=point, street=street)
        if stop.at_corner:
            return msg("at its {point} corner", point=point)
        return msg("on its {point} side", point=point)

    def _transfers(self, transfers: Iterable[Transfer], block: str | None) -> list[Instruction]:
        told = []
        for transfer in transfers:
            own = []
            for leg in transfer.legs:
                sentences = [self._cross(leg)] if leg.crossing else [self._walk(leg), *self._guides(leg)]
                own.append(Instruction(self._sentences(sentences), leg.line, block, turn=leg.turn))
            warn = partial(Instruction, line=transfer.link.line, block=block, warning=True)
            if transfer.link.kind is StepKind.ACCESS:
                entry = next((index for index, leg in enumerate(transfer.legs) if leg.through), 0)
                own.insert(entry, warn(self._say(self._access(transfer))))
            if transfer.link.off_road:
                off_road = msg("This stretch crosses open ground, with no street. Ask for a safe way.")
                own.insert(0, warn(self._say(off_road)))
            told += own
        return told

    def _access(self, transfer: Transfer) -> Message:
        if not transfer.through:
            return msg("This stretch is inside a block. Look for a way in, and ask leave to pass.")
        numbers = self._list((block.number for block in transfer.through), str)
        if transfer.already_inside and len(transfer.through) == 1:
            return msg("You are still inside block {number}.", number=numbers)
        return plural(
            "This stretch goes through block {numbers}. Look for a way in, and ask leave to pass.",
            "This stretch goes through blocks {numbers}. Look for a way in, and ask leave to pass.",
            len(transfer.through),
            numbers=numbers,
        )

    def _cross(self, leg: Leg) -> Message:
        if not leg.crosses:
            what: Message | str = msg("the street")
        elif len(leg.crosses) == 1:
            what = self._stress(leg.crosses[0])
        else:
            what = msg("the junction of {streets}", streets=self._list(map(short_name, leg.crosses)))
        how = {"street": what, "length": distance(leg.length_m), "point": POINTS[leg.heading]}
        if leg.turn is None:
            return msg("Cross {street} ({length} {point}).", **how)
        return msg("{turn} and cross {street} ({length} {point}).", turn=TURNS[leg.turn], **how)

    def _walk(self, leg: Leg) -> Message:
        how: dict[str, object] = {"length": distance(leg.length_m), "point": POINTS[leg.heading]}
        if leg.turn is not None:
            how["turn"] = TURNS[leg.turn]
        if leg.street is None and leg.winding:
            how["block"] = self._on_one_hand(leg.beside)
            if leg.turn is None:
                return msg("Head {point} and follow the bends for {length}, keeping {block}.", **how)
            return msg("{turn}, heading {point}, and follow the bends for {length}, keeping {block}.", **how)
        if leg.street is None:
            if leg.turn is None:
                return msg("Walk {length} {point}.", **how)
            return msg("{turn} and walk {length} {point}.", **how)
        how["street"] = self._stress(leg.street)
        if leg.winding:
            if leg.turn is None:
                return msg("Head {point} along {street} and follow its bends for {length}.", **how)
            return msg("{turn}, heading {point}, and follow the bends of {street} for {length}.", **how)
        if leg.turn is None:
            return msg("Walk {length} {point} along {street}.", **how)
        if leg.turn in (Turn.STRAIGHT, Turn.BACK):
            return msg("{turn} and walk {length} {point} along {street}.", **how)
        return msg("{turn} onto {street} and walk {length} {point}.", **how)

    def _guides(self, leg: Leg) -> list[Message]:
        """What the walker sees on the way, to know that they are on it."""
        guides = []
        if 0 < len(leg.crosses) <= MOST_LISTED:
            guides.append(msg("You will cross {streets}.", streets=self._list(leg.crosses, str)))
        if leg.beside and not leg.winding:
            hands = dict.fromkeys(passed.on_the_right for passed in leg.beside)
            blocks = [
                self._on_one_hand([passed for passed in leg.beside if passed.on_the_right == hand])
                for hand in hands
            ]
            guides.append(msg("You will have {blocks}.", blocks=self._list(map(self._say, blocks), str)))
        return guides

    def _on_one_hand(self, passed: Sequence[Beside]) -> Message:
        count, numbers = len(passed), self._list(each.block.number for each in passed)
        if passed[0].on_the_right:
            return plural(
                "block {numbers} on your right", "blocks {numbers} on your right", count, numbers=numbers
            )
        return plural("block {numbers} on your left", "blocks {numbers} on your left", count, numbers=numbers)

    def enclosed(self, blocks: Sequence[Block]) -> Message:
        """What to tell whoever laps a block that has others inside it."""
        return plural(
            "Block {numbers} lies inside this one. Do not count its dwellings here.",
            "Blocks {numbers} lie inside this one. Do not count their dwellings here.",
            len(blocks),
            numbers=self._list(block.number for block in blocks),
        )

    def _sentences(self, sentences: Sequence[Message]) -> str:
        return " ".join(self._say(sentence) for sentence in sentences)

    def _list(self, names: Iterable[str], stress: Callable[[str], str] | None = None) -> str:
        *others, last = names
        mark = stress or self._stress
        if not others:
            return mark(last)
        if self._say.code == "es" and _sounds_like_i(last):
            return f"{', '.join(map(mark, others))} e {mark(last)}"
        return self._say(msg("{others} and {last}", others=", ".join(map(mark, others)), last=mark(last)))


def _sounds_like_i(word: str) -> bool:
    """Spanish says "Allende e Hidalgo", but "Cobre y Hierro"."""
    letters = unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode().lower()
    return re.match(r"h?i(?![aeou])", letters) is not None


def short_name(street: str) -> str:
    """A street as people say it at a corner. Any type but "Calle" tells streets apart, so it stays."""
    return re.sub(r"(?i)^calle +(?=[^\W\d]{3}|(?:\d+ de|la|el) )(?!del? )", "", street)


def distance(metres: float) -> str:
    """Rounded as a walker can judge it, and kept on one line."""
    step = 1 if metres < 20 else 5 if metres < 200 else 10
    return f"{max(round(metres / step) * step, 1):,}\N{NO-BREAK SPACE}m"
