"""The map that routes are planned on. Coordinates are metres east and north on a local plane."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, ClassVar, Generic, Protocol, TypeVar

import numpy as np
from shapely import LineString, MultiPolygon, Point, Polygon, STRtree
from shapely.geometry.base import BaseGeometry

from solver.arrays import XY, Shapes
from solver.units import PointUnit, Stretch, UnitKind, short_number


@dataclass(frozen=True, slots=True)
class Block:
    """A city block: an obstacle always, and a unit of work where it is visited whole."""

    kind: ClassVar[UnitKind] = UnitKind.BLOCK

    key: str
    shape: Polygon | MultiPolygon
    area: str = ""
    dwellings: int | None = None
    """None where the count is unknown or withheld, which is not zero."""

    @property
    def number(self) -> str:
        """What people call the block: its key without its area's."""
        return short_number(self.key, self.area)


Unit = Block | Stretch | PointUnit
"""What is assigned, walked and reported on."""


@dataclass(frozen=True, slots=True)
class Street:
    """A street's axis. The name includes its type, as in "Calle Allende"; None is a street with no name."""

    shape: LineString
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Front:
    """A stretch of a block's outline with the name of the street that it faces, drawn in either direction."""

    shape: LineString
    block: str
    name: str | None = None


class LandmarkKind(StrEnum):
    SCHOOL = "school"
    CHURCH = "church"
    MARKET = "market"
    HEALTH = "health"
    SQUARE = "square"
    OTHER = "other"
    LOCALITY = "locality"
    """A village or a ranch, by which rural sheets place a point."""


@dataclass(frozen=True, slots=True)
class Landmark:
    shape: Point
    kind: LandmarkKind = LandmarkKind.OTHER
    name: str | None = None


class BarrierKind(StrEnum):
    RIVER = "river"
    RAILWAY = "railway"
    RESTRICTION = "restriction"
    CLOSURE = "closure"
    """Drawn by the coordinator. The only kind that a street does not bridge."""


@dataclass(frozen=True, slots=True)
class Barrier:
    shape: LineString | Polygon
    kind: BarrierKind
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Crossing:
    """A way over or under the barriers that it meets, such as a footbridge. It opens no closure."""

    shape: LineString | Point
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Address:
    """Where some of a block's dwellings are."""

    shape: Point
    block: str
    dwellings: int = 1
    label: str = ""
    """Its street and house number, if the file gave them."""


class Feature(Protocol):
    @property
    def shape(self) -> BaseGeometry: ...


F = TypeVar("F", bound=Feature)


class Layer(Generic[F]):
    """Features of one kind, with a spatial index that is built on first use."""

    def __init__(self, features: Iterable[F] = ()) -> None:
        self.features: Sequence[F] = tuple(features)

    def __len__(self) -> int:
        return len(self.features)

    def __iter__(self) -> Iterator[F]:
        return iter(self.features)

    def __getitem__(self, index: int) -> F:
        return self.features[index]

    @cached_property
    def shapes(self) -> Shapes:
        return np.array([feature.shape for feature in self.features], dtype=object)

    @cached_property
    def tree(self) -> STRtree:
        return STRtree(self.shapes)

    def near(self, place: BaseGeometry, distance: float = 0.0) -> list[F]:
        """The features within a distance of a place, in the layer's order."""
        found = self.tree.query(place, predicate="dwithin", distance=distance)
        return [self.features[index] for index in np.sort(found)]


def _true_to_scale(_: XY) -> float:
    return 1.0


LAYERS = ("streets", "fronts", "landmarks", "barriers", "crossings", "roads", "addresses")
"""Those of a town beside its blocks."""


class Town:
    """Every block, assigned or not, and what lies between them. It never changes, so threads share it.

    `ground_scale` gives the metres on the ground for each metre of the plane at a point. `roads` are
    for vehicles between places, and say nothing of where a person can walk.
    """

    def __init__(
        self,
        blocks: Iterable[Block],
        *,
        streets: Iterable[Street] = (),
        fronts: Iterable[Front] = (),
        landmarks: Iterable[Landmark] = (),
        barriers: Iterable[Barrier] = (),
        crossings: Iterable[Crossing] = (),
        roads: Iterable[Street] = (),
        addresses: Iterable[Address] = (),
        ground_scale: Callable[[XY], float] = _true_to_scale,
    ) -> None:
        self._set_blocks(blocks)
        self.streets = _as_layer(streets)
        self.fronts = _as_layer(fronts)
        self.landmarks = _as_layer(landmarks)
        self.barriers = _as_layer(barriers)
        self.crossings = _as_layer(crossings)
        self.roads = _as_layer(roads)
        self.addresses = _as_layer(addresses)
        self.ground_scale = ground_scale

    def with_layers(self, **layers: Iterable[Any]) -> "Town":
        """The same town with these of `LAYERS` in place of its own. It shares the other layers' indexes."""
        town = copy(self)
        vars(town).update({name: _as_layer(features) for name, features in layers.items()})
        return town

    def with_barriers(self, barriers: Iterable[Barrier]) -> "Town":
        return self.with_layers(barriers=barriers)

    def with_blocks(self, blocks: Iterable[Block]) -> "Town":
        """The same town with these blocks, and no other units."""
        town = copy(self)
        town._set_blocks(blocks)
        return town

    def with_units(self, units: Iterable[Stretch | PointUnit]) -> "Town":
        """The same town with these stretches and points, which routes can then visit by their keys."""
        town = copy(self)
        town.units = {**self.by_key, **{unit.key: unit for unit in units}}
        return town

    def _set_blocks(self, blocks: Iterable[Block]) -> None:
        # Sorted, so that no result depends on the order of a file's rows.
        self.blocks = Layer(sorted(blocks, key=lambda block: block.key))
        self.by_key = {block.key: block for block in self.blocks}
        self.units: Mapping[str, Unit] = self.by_key
        """Whatever a route can visit, by key: the blocks, and any stretches and points."""


def _as_layer(features: Iterable[F]) -> Layer[F]:
    return features if isinstance(features, Layer) else Layer(features)
