"""What a map shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from shapely.geometry.base import BaseGeometry

from app.window.map.geometry import RouteGeometry
from solver.arrays import XY
from solver.town import Town


class Hatch(Enum):
    """A pattern over a block's colour, so that no meaning rests on colour alone."""

    STRIPES = auto()
    DOTS = auto()
    GRID = auto()
    BARS = auto()


@dataclass(frozen=True, slots=True)
class Marker:
    """A labelled pin."""

    point: XY
    text: str


@dataclass(frozen=True, slots=True)
class Caption:
    """A territory's name, shown from afar if the territory is wide enough on the screen."""

    point: XY
    text: str
    width_m: float


@dataclass(frozen=True, kw_only=True)
class Scene:
    town: Town = field(default_factory=lambda: Town(()))
    colours: Mapping[str, str] = field(default_factory=dict)
    hatches: Mapping[str, Hatch] = field(default_factory=dict)
    selection: frozenset[str] = frozenset()
    routes: tuple[RouteGeometry, ...] = ()
    focus: RouteGeometry | None = None
    highlight: BaseGeometry | None = None
    markers: tuple[Marker, ...] = ()
    captions: tuple[Caption, ...] = ()
    barriers_off: tuple[BaseGeometry, ...] = ()
    """Shown faintly, so that they can be switched on again."""
