"""How the walker reads an instruction, in either language."""

import cmath
import math
import re
import unicodedata
from dataclasses import dataclass

POINTS = {
    name: cmath.rect(1, math.radians(90 - 45 * index))
    for names in (
        "north north-east east south-east south south-west west north-west",
        "norte nororiente oriente suroriente sur surponiente poniente norponiente",
    )
    for index, name in enumerate(names.split())
}
POINT = "(" + "|".join(sorted(POINTS, key=len, reverse=True)) + r")(?![\w-])"
# The degrees to the right that a person would take each phrase for, and how far either way.
TURNS = {
    "go straight on|siga derecho": (0, 25),
    "bear right|gire un poco a la derecha": (42, 18),
    "turn right|gire a la derecha": (107, 48),
    "turn round|de media vuelta": (180, 25),
    "turn left|gire a la izquierda": (-107, 48),
    "bear left|gire un poco a la izquierda": (-42, 18),
}
REMARKS = (
    r"\. (?=on the way|no road|you will|keep|change|take|en el camino|aqui no|pasara|tendra|vaya|cambiese)"
)
RIGHT = "right", "derecha"


def fold(text):
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


@dataclass
class Order:
    """What one instruction says."""

    metres: float
    way: complex
    turn: tuple | None
    bends: bool
    along: str
    over: str | None
    """What to cross, if that is all that it says."""
    up_to: str
    beyond: bool | None
    corner: tuple | None
    on_the_way: str
    pavement: bool | None
    changes: bool
    hands: list


def read(text):
    """None for a remark or a warning."""
    text = fold(text)
    metres = re.search(r"(\d[\d,.]*) (k?)m\b", text)
    point = re.search(rf"(?:\bm al|\bkm al|hacia el|salga al|\bk?m|head|heading) {POINT}", text)
    if not (metres and point) or re.match(
        r"set off|salga del|the first|la primera|if you|si llega|side|el frente", text
    ):
        return None

    def part(pattern):
        return re.search(pattern, text)

    main, *_ = re.split(REMARKS, text)
    walk, _, goal = re.sub(" (up to|hasta) ", "\n", main, count=1).partition("\n")
    over = re.search(r"(?:^|and |y )(?:cross|cruce) (.*) \(", walk)
    corner = re.search(
        rf"(?:(?:the|la esquina) {POINT} |the side |un costado |a |una esquina )"
        r"(?:corner )?(?:of block|de la manzana) (\S+)",
        goal,
    )
    exact = part(r"(?:bearing|rumbo) (\d+)")
    short = re.search("without crossing|sin cruzar", goal)
    beyond = re.search("and cross it|y crucel", goal)
    kept = part(r"keep to the (\w+)-hand|banqueta (\w+) y,")
    taken = part(r"(?:change to|take) the (\w+)-hand|banqueta (\w+)\.")
    hand = (kept or taken) and ((kept or taken)[1] or (kept or taken)[2]) in RIGHT
    met = part(rf"(?:you will cross|cruzara)(.*?)(?:{REMARKS}|$)")
    passed = re.findall(r"(?:blocks?|manzanas?) ((?:(?!block|manzana).)+?) (?:on your|a su) (\w+)", text)
    return Order(
        metres=float(metres[1].replace(",", "")) * (1000 if metres[2] else 1),
        way=cmath.rect(1, math.radians(90 - int(exact[1]))) if exact else POINTS[point[1]],
        turn=next((turn for words, turn in TURNS.items() if re.match(words, text)), None),
        bends=bool(part("bends|curvas")),
        along="" if over else walk,
        over=over and over[1],
        up_to=goal[: corner.start()] if corner else goal,
        beyond=False if short else True if beyond else None,
        corner=corner and (POINTS.get(corner[1]), corner[2].rstrip(".,")),
        on_the_way=met[1] if met else "",
        pavement=not hand if kept else hand,
        changes=bool(kept or part("change to the|cambiese")),
        hands=[(set(re.split(", | and | y | e ", numbers)), side in RIGHT) for numbers, side in passed],
    )
