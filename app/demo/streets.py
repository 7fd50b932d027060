"""The made-up town's streets, in metres from its plaza: a centre, a hill and a colonia over the river."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from shapely import LineString, Point, Polygon, affinity
from shapely.ops import substring

from solver.arrays import XY
from solver.town import Street

RIVER = LineString([(385 + 62 * math.sin(y / 165 + 0.4) + 0.12 * y, y) for y in np.linspace(640, -600, 63)])
_WEST_BANK = RIVER.offset_curve(-34)
_EAST_BANK = RIVER.offset_curve(34)
WEST = Polygon([*_WEST_BANK.coords, (-2000, -2000), (-2000, 2000)])
EAST = Polygon([*_EAST_BANK.coords, (2000, -2000), (2000, 2000)])

# Each street of the centre runs along one line of its grid, in stretches. A gap joins two blocks in one.
_NORTH_SOUTH = {
    -7: (None, [(-1, 1)]),
    -6: ("Calle del Panteón", [(-3, 2)]),
    -5: ("Calle Mina", [(-4, 4)]),
    -4: ("Calle Galeana", [(-5, -3), (-2, 4)]),
    -3: ("Calle Aldama", [(-6, 4)]),
    -2: ("Calle Guerrero", [(-6, 1), (2, 4)]),
    -1: ("Calle Allende", [(-6, 4)]),
    0: ("Avenida Hidalgo", [(-7, 4)]),
    1: ("Calle Morelos", [(-6, 4)]),
    2: ("Calle Matamoros", [(-5, -4), (-3, 4)]),
    3: ("Calle Iturbide", [(0, 4)]),
}
_EAST_WEST = {
    4: ("Calle del Calvario", [(-5, 6)]),
    3: ("Calle Niños Héroes", [(-5, 6)]),
    2: ("Calle 5 de Mayo", [(-6, -2), (-1, 6)]),
    1: ("Calle Independencia", [(-7, 6)]),
    0: ("Avenida Juárez", [(-8, 6)]),
    -1: ("Calle Zaragoza", [(-7, -6), (-5, 6)]),
    -2: ("Calle Francisco I. Madero", [(-6, 6)]),
    -3: ("Calle Leona Vicario", [(-6, 6)]),
    -4: ("Calle 16 de Septiembre", [(-5, -1), (0, 6)]),
    -5: ("Calle Emiliano Zapata", [(-4, 6)]),
    -6: ("Calle del Molino", [(-3, 1)]),
}
_BRIDGES = {3: "Puente de la Noria", 0: "Puente Juárez", -3: "Puente Viejo"}

_HILL_RINGS = {85: "Circuito del Mirador", 160: "Circuito de las Peñas", 235: "Camino del Cerro"}
_HILL_CLIMBS = {
    32: ("Calle Nopal", 85, 235),
    62: (None, 160, 235),
    88: ("Subida a la Capilla", 85, 285),
    118: ("Calle Maguey", 160, 235),
    143: ("Calle Huizache", 85, 235),
}

_COLONIA_AVENUES: dict[float, tuple[str, int, int]] = {
    0.2: ("Calle Sauces", -6, -2),
    1: ("Calle Jacarandas", -6, 7),
    2: ("Avenida de los Fresnos", -6, 7),
    3: ("Calle Pirules", -5, 5),
    3.7: ("Calle Mezquites", -2, 2),
}
_COLONIA_STREETS = {
    7: (None, 2),
    6: ("Calle Azucenas", 2),
    5: ("Calle Begonias", 3),
    4: ("Calle Claveles", 3),
    3: ("Calle Dalias", 3),
    2: ("Calle Geranios", 3.7),
    1: ("Calle Girasoles", 3.7),
    0: ("Avenida Las Huertas", 4.4),
    -1: ("Calle Jazmines", 3.7),
    -2: ("Calle Lirios", 3.7),
    -3: ("Calle Magnolias", 1),
    -4: ("Calle Nardos", 3),
    -5: ("Calle Orquídeas", 3),
    -6: (None, 2),
}


def centre(east: float, north: float) -> XY:
    """A place in the old centre, counted in streets from the plaza. Its grid was laid out by eye."""
    x = 92 * east + 11 * north + 13 * math.sin(1.3 * east) + 7 * math.sin(0.8 * north + 0.6 * east)
    y = 82 * north - 8 * east + 9 * math.sin(1.7 * north) + 8 * math.sin(0.7 * east - 0.5 * north)
    return x, y


def hill(radius: float, degrees: float) -> XY:
    """A place on the hill north of the centre, whose streets follow its contours."""
    angle = math.radians(degrees)
    reach = radius * (1 + 0.06 * math.sin(3 * angle + 1))
    x, y = centre(-0.6, 4)
    return x + 1.25 * reach * math.cos(angle), y + reach * math.sin(angle)


def colonia(east: float, north: float) -> XY:
    """A place in the planned quarter over the river, counted in streets."""
    place = affinity.rotate(Point(400 + 135 * east, 58 * north - 20), -11, origin=(400, 0))
    return place.x, place.y


def draw_streets() -> list[Street]:
    streets = [*_centre_streets(), *_hill_streets(), *_colonia_streets(), *_bridges()]
    return [*streets, *_river_walks(streets)]


def _centre_streets() -> Iterator[Street]:
    for east, (name, stretches) in _NORTH_SOUTH.items():
        for first, last in stretches:
            yield from _within(WEST, name, (centre(east, north) for north in range(first, last + 1)))
    for north, (name, stretches) in _EAST_WEST.items():
        for first, last in stretches:
            yield from _within(WEST, name, (centre(east, north) for east in range(first, last + 1)))
    yield Street(LineString(_dead_end()), "Privada del Olvido")
    yield Street(LineString([centre(-5, 1), centre(-4, 2)]), "Callejón del Sapo")


def _dead_end() -> list[XY]:
    mouth = LineString([centre(1, -3), centre(1, -4)]).centroid
    return [(mouth.x, mouth.y), centre(2.1, -3.5)]


def _hill_streets() -> Iterator[Street]:
    above_centre = Polygon([*(centre(east, 4) for east in range(-7, 6)), (600, 2000), (-600, 2000)])
    for radius, ring in _HILL_RINGS.items():
        yield from _within(above_centre, ring, (hill(radius, degrees) for degrees in range(-30, 210, 5)))
    for degrees, (name, inner, outer) in _HILL_CLIMBS.items():
        yield Street(LineString([hill(inner - 0.5, degrees), hill(outer + 0.5, degrees)]), name)


def _colonia_streets() -> Iterator[Street]:
    for east, (avenue, first, last) in _COLONIA_AVENUES.items():
        yield from _within(EAST, avenue, [colonia(east, first), colonia(east, last)])
    for north, (name, reach) in _COLONIA_STREETS.items():
        yield from _within(EAST, name, [colonia(-1, north), colonia(reach, north)])
    yield Street(LineString([colonia(2, -3), colonia(2.7, -3)]), "Cerrada Margaritas")


def _bridges() -> Iterator[Street]:
    for north, name in _BRIDGES.items():
        street = LineString([centre(east, north) for east in range(7)])
        yield Street(street.difference(WEST).difference(EAST), name)


def _river_walks(streets: list[Street]) -> Iterator[Street]:
    """One along each bank, from the first street that reaches it to the last."""
    ends = shapely.get_parts(shapely.boundary([street.shape for street in streets]))
    for bank, name in ((_WEST_BANK, "Paseo del Río"), (_EAST_BANK, "Calle de la Ribera")):
        along = shapely.line_locate_point(bank, ends[shapely.dwithin(bank, ends, 0.01)])
        yield Street(substring(bank, along.min(), along.max()), name)


def _within(land: Polygon, name: str | None, points: Iterable[XY]) -> Iterator[Street]:
    for part in shapely.get_parts(LineString(points).intersection(land)):
        yield Street(part, name)
