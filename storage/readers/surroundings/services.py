"""Which rows of a layer of services are barriers, crossings, roads and landmarks."""

import re
from collections.abc import Iterator
from typing import TypeVar

import shapely
from shapely.geometry.base import BaseGeometry

from solver.messages import Message, msg
from solver.town import Barrier, BarrierKind, Crossing, Landmark, LandmarkKind, Street
from storage.readers.basics.layers import Role, SourceLayer
from storage.readers.basics.notes import place_of
from storage.readers.basics.text import plain
from storage.readers.values.titles import is_block_number

_BARRIER_WORDS = {
    BarrierKind.RAILWAY: r"ferre[ao]s?|ferrocarril(es)?|tren|rail|railways?|railroads?|narrow gauge",
    BarrierKind.RIVER: r"corriente|rios?|arroyos?|canal(es)?|cuerpo de agua|lago|laguna|presa|hidrografia"
    r"|rivers?|streams?|waterways?|water",
    BarrierKind.RESTRICTION: r"restriccion|restringido|barda|muro|malla|cerca|barreras?|wall|fence"
    r"|hedge|closed road",
}
_LANDMARK_WORDS = {
    LandmarkKind.SCHOOL: r"escuelas?|colegio|preescolar|primaria|secundaria|universidad|jardin de ninos"
    r"|schools?|kindergarten|college|university",
    LandmarkKind.CHURCH: r"templos?|iglesias?|capilla|parroquia|catedral|church(es)?|worship",
    LandmarkKind.MARKET: r"mercados?|tianguis|abastos|market|marketplace",
    LandmarkKind.HEALTH: r"medica|hospital|clinica|salud|clinic",
    LandmarkKind.SQUARE: r"plaza|parques?|jardin|zocalo|square|parks?",
}
_NO_OBSTACLE = re.compile(
    r"subterrane|entubad|elevad|underground|^(puente|paso a desnivel|tunel|linea de|instalacion)"
)
_CROSSING = re.compile(
    r"(puente|paso (a desnivel|peatonal|inferior|superior)|tunel peatonal|pasarela"
    r"|footbridge|bridge|underpass|gate)\b"
)
_NOT_FOR_WALKERS = re.compile(r"ferroviari|ferrocarril|railway|acueducto")
_ROAD = re.compile(r"(carretera|camino|terraceria|brecha|road)\b")
_STEPPED_OVER = re.compile(
    r"\b(guarnicion|banqueta|topes?|bolardos?|postes?|pluma|cadena|puerta|kerb|curb)\b"
)
_METRO = re.compile(r"\b(metro|metrorrey|subway|monorail)\b")
_ON_THE_GROUND = re.compile(r"superfici|\ba nivel|ground level")
_DRY = re.compile(r"intermitente|intermittent")
_OUT_OF_USE = re.compile(r"fuera de (uso|operacion)|en construccion|abandonad|destruid|disused")
_BARRIER_THAT_STAYS = re.compile(r"\b(canal|agua|restriccion)\b(?<!tanque de agua)(?<!caja de agua)")
# The shopping centre "Plaza Fiesta" is no square, nor the cemetery "Jardín del Recuerdo" a park.
_OF_NO_KIND = re.compile(r"centro comercial|cementerio|plaza de toros|^estacion")
_FOR_VEHICLES = re.compile(r"automovil|vehicul")
_NO_LANDMARK = re.compile(r"camellon|glorieta|area verde")
_LIKE_A_BARRIER = re.compile(
    r"(rio|arroyo|canal|barranca|vias?( ferreas?| del? (tren|ferrocarril))|ferrocarril)\b"
)

Kind = TypeVar("Kind", BarrierKind, LandmarkKind)


def read_service(
    shape: BaseGeometry, name: str | None, kind: str, layer: SourceLayer, condition: str = ""
) -> Iterator[Barrier | Landmark | Crossing | Street]:
    """A row's type decides. Its name is a weaker clue: the school "Río Bravo" is no river."""
    dimension, kind, named = shapely.get_dimensions(shape), plain(kind), plain(name or "")
    if _OUT_OF_USE.search(plain(condition)) and not _BARRIER_THAT_STAYS.search(kind):
        return
    if dimension < 2 and _CROSSING.match(kind or named) and not _NOT_FOR_WALKERS.search(kind):
        yield from (Crossing(part, name) for part in shapely.get_parts(shape))
        return
    if dimension == 1 and _ROAD.match(kind) and layer.role is not Role.BARRIERS:
        yield from (Street(part, name) for part in shapely.get_parts(shape) if part.length > 0)
        return
    barrier = _kind(_BARRIER_WORDS, kind, named if dimension == 1 and not kind else "")
    if layer.role is Role.BARRIERS:
        barrier = barrier or _kind(_BARRIER_WORDS, named, plain(layer.table.name)) or BarrierKind.RESTRICTION
    elif dimension == 2 and barrier is not BarrierKind.RIVER:
        barrier = None  # A railway station.
    if barrier and dimension > 0 and _stops_walkers(kind) and not why_passable(shape, name, kind, condition):
        valid = shapely.make_valid(shape, method="structure", keep_collapsed=False)
        parts = shapely.get_parts(shapely.get_parts(valid))
        yield from (Barrier(part, barrier, name) for part in parts if part.length > 0)
    elif dimension != 1:
        clues = (kind, named, plain(layer.table.name))
        landmark = None if _OF_NO_KIND.search(kind) else _kind(_LANDMARK_WORDS, *clues)
        # A pin that only shows a block's number is no landmark.
        if landmark or (name and not _NO_LANDMARK.search(kind) and not is_block_number(name)):
            yield Landmark(shapely.Point(place_of(shape)), landmark or LandmarkKind.OTHER, name)


def why_passable(shape: BaseGeometry, name: str | None, kind: str, condition: str) -> Message | None:
    """For what is filed with the barriers, and yet stops nobody."""
    kind, condition = plain(kind), plain(condition)
    if shapely.get_dimensions(shape) != 1:
        return None
    if _STEPPED_OVER.search(kind):
        return msg("It is no barrier: a walker gets past a kerb, a post or a gate.")
    is_metro = _kind(_BARRIER_WORDS, kind) is BarrierKind.RAILWAY and _METRO.search(
        f"{kind} {plain(name or '')}"
    )
    if is_metro and not _ON_THE_GROUND.search(f"{kind} {condition}"):
        return msg("It is no barrier: the metro runs over or under the streets.")
    if _DRY.search(f"{kind} {condition}") and not re.search(r"\b(rio|river|canal)\b", kind):
        return msg("It is no barrier: the stream is dry most of the year. Draw a closure where it is one.")
    return None


def sounds_like_a_barrier(name: str) -> bool:
    """Only the user can tell: "Río Atoyac" is a river, and also a common name for a street."""
    return bool(_LIKE_A_BARRIER.match(plain(name)))


def _stops_walkers(kind: str) -> bool:
    """Not a railway bridge, a power line's "corriente", nor a restriction on cars alone."""
    # The general type comes first, and may name both: "Restricción a peatones y/o automóviles Automóviles".
    specific = kind.replace("peatones y o automoviles", "")
    return not _NO_OBSTACLE.search(kind) and ("peaton" in specific or not _FOR_VEHICLES.search(specific))


def _kind(words: dict[Kind, str], *clues: str) -> Kind | None:
    found = (
        kind for clue in clues for kind, pattern in words.items() if re.search(rf"\b({pattern})\b", clue)
    )
    return next(found, None)
