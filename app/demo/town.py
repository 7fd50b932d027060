"""The made-up town: the blocks that its streets enclose, their keys and dwellings, and its landmarks."""

import math
import random
from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import shapely
from shapely import Point, Polygon

from app.demo.streets import EAST, RIVER, centre, colonia, draw_streets, hill
from solver.town import Barrier, BarrierKind, Block, Landmark, LandmarkKind, Street, Town
from storage.projection import Projection

DEMO_NAME = "San Ejemplo (ficticio / made up)"
DEMO_POLLSTERS = ("Ana Muñoz", "Bruno Ortega", "Carmen Ríos", "Diego Salazar", "Elena Vázquez")
DEMO_PROJECTION = Projection(longitude=-102.0, latitude=24.0)

# Mexico has no state 99.
_LOCALITY = "990010001"
_NORTH_CENTRE, _SOUTH_CENTRE, _WEST_QUARTER, _HILL, _COLONIA = (
    _LOCALITY + area for area in ("0012", "0027", "0031", "0046", "005A")
)
_DWELLINGS_PER_HECTARE = {_NORTH_CENTRE: 30, _SOUTH_CENTRE: 26, _WEST_QUARTER: 22, _HILL: 17, _COLONIA: 36}
_SMALLEST_BLOCK_M2 = 400

_PLAZA = Landmark(Point(centre(0.5, 0.7)), LandmarkKind.SQUARE, "Plaza de Armas")
_LANDMARKS = (
    _PLAZA,
    Landmark(Point(centre(0.5, 1.25)), LandmarkKind.CHURCH, "Parroquia de San Ejemplo"),
    Landmark(Point(centre(-0.25, 0.5)), LandmarkKind.OTHER, "Palacio Municipal"),
    Landmark(Point(centre(1.3, -1.3)), LandmarkKind.MARKET, "Mercado Juárez"),
    Landmark(Point(centre(-3.3, -0.3)), LandmarkKind.SCHOOL, "Primaria Benito Juárez"),
    Landmark(Point(centre(-1.3, -2.3)), LandmarkKind.HEALTH, "Centro de Salud"),
    Landmark(Point(hill(60, 75)), LandmarkKind.CHURCH, "Capilla del Calvario"),
    Landmark(Point(colonia(1.75, 2.5)), LandmarkKind.SCHOOL, "Secundaria Técnica 1"),
)


@cache
def demo_town() -> Town:
    streets = [Street(_to_centimetres(street.shape), street.name) for street in draw_streets()]
    return Town(
        _numbered([*_enclosed_by(streets), _housing_estate()]),
        streets=streets,
        landmarks=_LANDMARKS,
        barriers=[Barrier(_to_centimetres(RIVER), BarrierKind.RIVER, "Río Imaginario")],
    )


def _enclosed_by(streets: list[Street]) -> Iterator[Polygon]:
    paved = shapely.union_all([_paving(street) for street in streets])
    for ring in paved.interiors:
        shape = Polygon(ring).simplify(0.25)
        if shape.area >= _SMALLEST_BLOCK_M2 and not shape.intersects(RIVER):
            yield shape


def _paving(street: Street) -> Polygon:
    kind = (street.name or "").partition(" ")[0]
    if kind == "Avenida":
        return street.shape.buffer(8, cap_style="flat", join_style="mitre")
    return street.shape.buffer(5 if kind in ("Calle", "Paseo", "Circuito") else 4, quad_segs=4)


def _housing_estate() -> Polygon:
    """A block inside another, with no hole cut for it, as in INEGI's files."""
    return Polygon([centre(-4.8, -2.72), centre(-4.25, -2.72), centre(-4.25, -2.28), centre(-4.8, -2.28)])


def _numbered(shapes: list[Polygon]) -> Iterator[Block]:
    by_area = defaultdict(list)
    for shape in shapes:
        by_area[_area_of(shape.representative_point())].append(_to_centimetres(shape))
    for area, members in by_area.items():
        for number, shape in enumerate(sorted(members, key=_row_by_row), start=1):
            key = f"{area}{number:03}"
            yield Block(key, shape, area, _dwellings(key, shape, _DWELLINGS_PER_HECTARE[area]))


def _area_of(place: Point) -> str:
    def within(west: int, south: int, east: int, north: int) -> bool:
        outline = [
            *(centre(column, south) for column in range(west, east)),
            *(centre(east, row) for row in range(south, north)),
            *(centre(column, north) for column in range(east, west, -1)),
            *(centre(west, row) for row in range(north, south, -1)),
        ]
        return Polygon(outline).contains(place)

    if EAST.contains(place):
        return _COLONIA
    if within(-1, -1, 7, 4) or within(-2, -1, -1, 1):
        return _NORTH_CENTRE
    if within(-2, -7, 7, -1):
        return _SOUTH_CENTRE
    if within(-8, -7, -2, 1):
        return _WEST_QUARTER
    return _HILL


def _row_by_row(shape: Polygon) -> tuple[int, float]:
    """North to south, turning at each row's end. The rows lean as the streets do."""
    middle = shape.centroid
    row = math.floor((middle.y + 0.12 * middle.x) / 80)
    return -row, middle.x if row % 2 else -middle.x


def _dwellings(key: str, shape: Polygon, per_hectare: float) -> int | None:
    if shape.contains(_PLAZA.shape):
        return 0
    count = round(shape.area / 10_000 * per_hectare * (0.5 + random.Random(key).random()))
    # The census withholds the counts of the smallest blocks.
    return count if count >= 4 else None


def _to_centimetres(shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.transform(shape, lambda points: points.round(2))
