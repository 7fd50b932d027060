"""What an import reads, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from solver.town import LAYERS, Address, Barrier, Block, Crossing, Front, Landmark, Street, Town
from solver.units import PointUnit, Stretch
from storage.projection import Projection
from storage.readers.basics.notes import Note
from storage.readers.describing import LayerSummary


@dataclass(frozen=True, slots=True)
class RosterEntry:
    name: str
    code: str = ""
    phone: str = ""
    share: float | None = None
    """Of a full workload, where the roster gives it."""
    team: str = ""
    supervisor: str = ""
    supervises: bool = False
    hours_per_day: float | None = None


@dataclass(frozen=True, slots=True)
class Portion:
    """The blocks that an existing division gives to one pollster, or puts in one named assignment."""

    name: str
    pollster: str | None
    """A name or a code, as written."""
    blocks: tuple[str, ...]


@dataclass(frozen=True)
class Known:
    """What a project holds already. Further files are placed on its plane and matched to its blocks."""

    projection: Projection
    blocks: Sequence[Block]
    context: Sequence[Block] = ()
    points: Sequence[PointUnit] = ()
    stretches: Sequence[Stretch] = ()


@dataclass(frozen=True, kw_only=True)
class Contents:
    layers: tuple[LayerSummary, ...] = ()
    place: str = ""
    projection: Projection | None = None
    """None if only tables were read, for no project."""
    only: tuple[str, ...] = ()
    blocks: tuple[Block, ...] = ()
    context: tuple[Block, ...] = ()
    """The blocks around a selection: obstacles and background, never routed."""
    streets: tuple[Street, ...] = ()
    fronts: tuple[Front, ...] = ()
    landmarks: tuple[Landmark, ...] = ()
    barriers: tuple[Barrier, ...] = ()
    dwellings: Mapping[str, int | None] = field(default_factory=dict)
    """From tables, for the project's blocks too. `blocks` have theirs already."""
    pollsters: tuple[RosterEntry, ...] = ()
    division: tuple[Portion, ...] = ()
    notes: tuple[Note, ...] = ()
    points: tuple[PointUnit, ...] = ()
    scattered: int = 0
    """How many scattered houses and small localities the selection has, be they among `points` or not."""
    sample: Mapping[str, int | None] = field(default_factory=dict)
    """The only blocks to visit, the project's too, with their interviews. Empty if there is no sample."""
    crossings: tuple[Crossing, ...] = ()
    roads: tuple[Street, ...] = ()
    addresses: tuple[Address, ...] = ()
    credits: tuple[str, ...] = ()
    only_points: bool = False
    """No block is to be visited, nor any of the project's."""
    shapeless: frozenset[str] = frozenset()
    """The keys of the project's work that may be in a row with no usable shape, and so are not lacking."""

    @property
    def units(self) -> list[Block | PointUnit]:
        """What is to be visited."""
        return [*self.blocks, *self.points]

    def town(self) -> Town:
        scale = (self.projection or Projection(0, 0)).ground_scale
        layers = {name: getattr(self, name) for name in LAYERS}
        return Town(self.blocks + self.context, **layers, ground_scale=scale).with_units(self.points)
