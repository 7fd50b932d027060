"""The small parts that directions are made of: compass points, distances, names and lists."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations

from printing.directions.compass import Compass, Turn
from solver.arrays import XY
from solver.messages import Language, Message, msg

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
_MASCULINE = re.compile(
    r"(?i)(andador|anillo|arroyo|b(ou|u)levar|blvd|callej[oó]n|camino|circuito|corredor|eje|libramiento"
    r"|pasaje|paseo|perif[eé]rico|retorno|viaducto)"
)


@dataclass(frozen=True, slots=True)
class Voice:
    """A language, and how it marks what the eye must find: streets and block numbers."""

    say: Language
    stress: Callable[[str], str] = str
    to_degrees: Callable[[XY], XY] | None = None
    """Gives a point's longitude and latitude. Without it, no coordinates are told."""

    def sentences(self, sentences: Iterable[Message]) -> str:
        return " ".join(map(self.say, sentences))

    def listed(self, names: Iterable[str], *, stressed: bool = True) -> str:
        *others, last = names
        mark = self.stress if stressed else str
        if not others:
            return mark(last)
        if self.say.code == "es" and _sounds_like_i(last):
            return f"{', '.join(map(mark, others))} e {mark(last)}"
        return self.say(msg("{others} and {last}", others=", ".join(map(mark, others)), last=mark(last)))

    def corner(self, streets: Iterable[str]) -> str:
        """Calle Juárez keeps its "Calle" beside Avenida Juárez."""
        names = list(streets)
        alike = any(short_name(one) in other for one, other in permutations(names, 2))
        return self.listed(names if alike else map(short_name, names))

    def pronoun(self, street: str) -> str:
        """Spanish says "cruzarla" of a calle, and "cruzarlo" of a callejón."""
        if self.say.code != "es":
            return "it"
        return "lo" if _MASCULINE.match(street) else "la"


@lru_cache(maxsize=4096)
def _sounds_like_i(word: str) -> bool:
    """Spanish says "Allende e Hidalgo", but "Cobre y Hierro"."""
    letters = unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode().lower()
    return re.match(r"h?i(?![aeou])", letters) is not None


@lru_cache(maxsize=4096)
def short_name(street: str) -> str:
    """A street as people say it at a corner. Any type but "Calle" tells streets apart, so it stays."""
    return re.sub(r"(?i)^calle +(?=[^\W\d]{3}|(?:\d+ de|la|el) )(?!del? )", "", street)


def distance(metres: float) -> str:
    """Rounded as a walker can judge it, and kept on one line."""
    step = 1 if metres < 20 else 5 if metres < 200 else 10
    return f"{max(round(metres / step) * step, 1):,}\N{NO-BREAK SPACE}m"


def far_distance(metres: float) -> str:
    """In kilometres, once metres are too many to picture."""
    return f"{metres / 1000:,.1f}\N{NO-BREAK SPACE}km" if metres >= 995 else distance(metres)
