"""The blocks to be shared, and the hours that any set of them is likely to take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from solver.arrays import Bools, Floats, Ints
from solver.progress import Progress
from solver.route import SolveOptions
from solver.sharing.graph import Graph
from solver.sharing.neighbours import find_neighbours
from solver.town import Town
from solver.workload import Pace, usual_links_m

# Fitted to solved routes of real towns: a link's metres for each metre of open ground.
_LINK_PER_GAP = 1.5
_USUAL_GAP_M = 20.0


@dataclass(frozen=True)
class Ground:
    hours: Floats
    """Of each block."""
    close: Graph
    facing: Graph
    hours_per_metre: float

    def loads(self, owners: Ints, count: int) -> Floats:
        """Each territory's hours: those of its blocks, and the walk over the open ground between them."""
        metres = _LINK_PER_GAP * self.open_ground(owners, count)
        return np.bincount(owners, self.hours, count) + metres * self.hours_per_metre

    def open_ground(self, owners: Ints, count: int) -> Floats:
        walked = self.facing.spanning_edges(owners)
        metres = np.maximum(self.facing.gaps[walked] - _USUAL_GAP_M, 0)
        return np.bincount(owners[self.facing.pairs[walked, 0]], metres, count).astype(float)

    def widest_gaps(self, owners: Ints, count: int) -> Floats:
        """The longest stretch of open ground that each territory has to cross, in metres."""
        walked = self.facing.spanning_edges(owners)
        widest = np.zeros(count)
        np.maximum.at(widest, owners[self.facing.pairs[walked, 0]], self.facing.gaps[walked])
        return widest

    def hours_across(self, gap: float) -> float:
        return _LINK_PER_GAP * gap * self.hours_per_metre

    def of_nodes(self, kept: Bools) -> "Ground":
        return Ground(
            self.hours[kept], self.close.of_nodes(kept), self.facing.of_nodes(kept), self.hours_per_metre
        )


@dataclass(frozen=True)
class Fieldwork:
    """What hours depend on. `dwellings` has every block's count or estimate."""

    town: Town
    dwellings: Mapping[str, float]
    pace: Pace
    options: SolveOptions = field(default_factory=SolveOptions)

    def hours(self, keys: Sequence[str]) -> Floats:
        """Each block's interviews and lap, and the link that a block of its size usually takes."""
        shapes = np.array([self.town.by_key[key].shape for key in keys], dtype=object)
        parts, blocks = shapely.get_parts(shapes, return_index=True)
        laps = shapely.length(shapely.get_exterior_ring(parts))
        metres = np.bincount(blocks, laps + usual_links_m(laps), len(keys))
        return np.array(
            [self.pace.hours(walk, self.dwellings[key]) for key, walk in zip(keys, metres, strict=True)]
        )

    def middle(self, keys: Sequence[str]) -> Floats:
        """East and north, or NaN for no blocks."""
        if not keys:
            return np.full(2, np.nan)
        centres = shapely.centroid([self.town.by_key[key].shape for key in sorted(keys)])
        return shapely.get_coordinates(centres).mean(axis=0)

    def survey(self, keys: Sequence[str], progress: Progress) -> Ground:
        return Ground(self.hours(keys), *find_neighbours(self.town, keys, progress), self.pace.hours(1, 0))


def even_level(hours: float, shares: Floats, held: Floats) -> float:
    """The full workload that results when hours go to whoever holds the least for their share."""
    order = np.argsort(held / shares, kind="stable")
    return float(((hours + np.cumsum(held[order])) / np.cumsum(shares[order])).min())
