"""The units to be shared, and the hours that any set of them is likely to take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely

from solver.arrays import Bools, Floats, Ints
from solver.progress import Progress
from solver.rides import RIDE_M
from solver.route import Route, SolveOptions
from solver.sharing.graph import Graph
from solver.sharing.neighbours import STREET_WIDTH_M, find_neighbours
from solver.town import Town
from solver.workload import Pace, usual_links_m

# Fitted to solved routes of real towns: a link's metres for each metre of open ground.
_LINK_PER_GAP = 1.5
_USUAL_GAP_M = 20.0
_RIDE_PER_GAP = 1.2
_SIDES_PER_SPREAD = 2.5
"""On a square grid this gives the side itself."""
_SPARSE = 4.0
"""In sides. A city with a hamlet on its outskirts stays below it."""


@dataclass(frozen=True)
class Ground:
    """A survey of some units: their hours, and which of them are neighbours."""

    hours: Floats
    """Of each unit."""
    close: Graph
    facing: Graph
    hours_per_metre: float
    hours_per_ridden_metre: float | None = None
    """None where every link is walked."""
    widest_walked_gap_m: float = RIDE_M

    @cached_property
    def is_scattered(self) -> bool:
        """Whether neighbours need not share a street, as with points or a sample."""
        return bool(self.close.gaps[self.close.contacts > 0].max(initial=0) > STREET_WIDTH_M)

    @cached_property
    def sprawls(self) -> bool:
        """Whether the units lie far apart: scattered, or in villages with rides between them."""
        sparse = self._spacing_m > _SPARSE * np.median(self.close.widths)
        return self.is_scattered or bool(sparse and self.hours_per_ridden_metre is not None)

    @cached_property
    def _spacing_m(self) -> float:
        """Between the units, if they were spread evenly over their ground."""
        return float(_SIDES_PER_SPREAD * np.sqrt(self.close.centres.var(axis=0).sum() / len(self.hours)))

    @cached_property
    def side_m(self) -> float:
        """The length that costs are counted in: a usual block's side, or more where the ground sprawls.

        Otherwise the distances between villages would outweigh any difference in hours.
        """
        return max(float(np.median(self.close.widths)), self._spacing_m * self.sprawls)

    @cached_property
    def weights(self) -> Floats:
        """What the search takes each unit to add to a load. It cannot see the open ground itself.

        So where that counts, a unit bears half of the ways to its neighbours on the spanning tree.
        """
        if not self.sprawls:
            return self.hours
        edges = self.facing.spanning_edges(np.zeros(len(self.hours), dtype=np.int64))
        halves = np.repeat(self._open_metres(self.facing.gaps[edges]) / 2, 2)
        metres = np.bincount(self.facing.pairs[edges].ravel(), halves, len(self.hours))
        return np.maximum(self.hours + _LINK_PER_GAP * metres * self.hours_per_metre, self.hours_per_metre)

    def loads(self, owners: Ints, count: int) -> Floats:
        """Each territory's hours: those of its units, and the way over the open ground between them."""
        return np.bincount(owners, self.hours, count) + self.open_hours(owners, count)

    def open_hours(self, owners: Ints, count: int) -> Floats:
        return _LINK_PER_GAP * self.open_ground(owners, count) * self.hours_per_metre

    def open_ground(self, owners: Ints, count: int) -> Floats:
        """The metres of it that each territory spans. A ride counts as the walk that would take as long."""
        edges = self.facing.spanning_edges(owners)
        metres = self._open_metres(self.facing.gaps[edges])
        return np.bincount(owners[self.facing.pairs[edges, 0]], metres, count).astype(float)

    def widest_gaps(self, owners: Ints, count: int) -> Floats:
        """The widest open ground that each territory has to walk across, unless that is the rule here."""
        walked = (
            self.facing.spanning_edges(owners) & ~self.is_ridden(self.facing.gaps) & (not self.is_scattered)
        )
        widest = np.zeros(count)
        np.maximum.at(widest, owners[self.facing.pairs[walked, 0]], self.facing.gaps[walked])
        return widest

    def hours_across(self, gap: float) -> float:
        gaps = np.array([gap])
        metres = np.where(self.is_ridden(gaps), self._as_walked(gaps), gaps)
        return float(_LINK_PER_GAP * metres[0] * self.hours_per_metre)

    def is_ridden(self, gaps: Floats) -> Bools:
        return (gaps > self.widest_walked_gap_m) & (self.hours_per_ridden_metre is not None)

    def _open_metres(self, gaps: Floats) -> Floats:
        return np.where(self.is_ridden(gaps), self._as_walked(gaps), np.maximum(gaps - _USUAL_GAP_M, 0))

    def _as_walked(self, ridden_gaps: Floats) -> Floats:
        hours = _RIDE_PER_GAP * ridden_gaps * (self.hours_per_ridden_metre or 0)
        return hours / (_LINK_PER_GAP * self.hours_per_metre)

    def of_nodes(self, kept: Bools) -> "Ground":
        close, facing = self.close.of_nodes(kept), self.facing.of_nodes(kept)
        return replace(self, hours=self.hours[kept], close=close, facing=facing)


@dataclass(frozen=True)
class Fieldwork:
    """What hours depend on. `dwellings` has every unit's count or estimate."""

    town: Town
    dwellings: Mapping[str, float]
    pace: Pace
    options: SolveOptions = field(default_factory=SolveOptions)
    walked_m: Mapping[str, float] = field(default_factory=dict)
    """What is behind already, of the laps that are partly done."""

    def hours(self, keys: Sequence[str]) -> Floats:
        """Each unit's interviews and lap, and the link that a unit of its size usually takes."""
        shapes = np.array([self.town.units[key].shape for key in keys], dtype=object)
        parts, units = shapely.get_parts(shapes, return_index=True)
        dimensions = shapely.get_dimensions(parts)
        laps = shapely.length(np.where(dimensions == 2, shapely.get_exterior_ring(parts), parts))
        links = np.where(dimensions == 0, _USUAL_GAP_M, usual_links_m(laps))
        metres = np.bincount(units, laps + links, len(keys))
        return np.array(
            [
                self.pace.hours(walk - self.walked_m.get(key, 0), self.dwellings[key])
                for key, walk in zip(keys, metres, strict=True)
            ]
        )

    def hours_of(self, route: Route) -> float:
        metres = route.length_m - sum(self.walked_m.get(key, 0) for key in route.order)
        return self.pace.hours(metres, sum(self.dwellings[key] for key in route.order), route.ridden_m)

    def middle(self, keys: Sequence[str]) -> Floats:
        """East and north, or NaN for no blocks."""
        if not keys:
            return np.full(2, np.nan)
        centres = shapely.centroid([self.town.units[key].shape for key in sorted(keys)])
        return shapely.get_coordinates(centres).mean(axis=0)

    def survey(self, keys: Sequence[str], progress: Progress) -> Ground:
        close, facing = find_neighbours(self.town, keys, progress)
        ground = Ground(self.hours(keys), close, facing, self.pace.hours(1, 0))
        longest = self.options.ride_beyond_m
        widest = RIDE_M if longest is None else longest / _RIDE_PER_GAP
        if self.options.rides and close.gaps.max(initial=0) > widest:
            return replace(
                ground, hours_per_ridden_metre=self.pace.hours(1, 0, 1), widest_walked_gap_m=widest
            )
        return ground


def even_level(hours: float, shares: Floats, held: Floats) -> float:
    """The full workload that results when hours go to whoever holds the least for their share."""
    order = np.argsort(held / shares, kind="stable")
    return float(((hours + np.cumsum(held[order])) / np.cumsum(shares[order])).min())
