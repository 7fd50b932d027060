"""Where to cut a block's outline so that each stretch is about as much work as the others."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import shapely
from shapely import LineString
from shapely.geometry.base import BaseGeometry

from solver.arrays import Bools, Floats
from solver.errors import InputError
from solver.messages import msg, plural
from solver.route import Step, StepKind
from solver.sides import name_sides
from solver.starts import find_corners
from solver.town import Block, Town
from solver.trace import Trace
from storage.project.outlines import rings_of as rings_of

WorkUpTo = Callable[[LineString, Floats], Floats]
"""The work along a ring, from its first vertex to each of some distances."""

_SAME_CORNER_M = 8.0
_STREET_MOUTH_M = 25.0
"""How far from the block a side street's axis may end."""
_NAMELESS_CORNER_COST = 0.01
"""A corner between two sides is easier to describe, and worth a stretch that is 10% off."""
_TOO_UNEVEN = 1.5
"""If corners leave a stretch with this many shares of the work, the mouths of streets are tried too."""
_MOST_FIRST_CUTS = 24
_MOST_PLACES = 400


def cut_evenly(town: Town, block: Block, parts: int, work_up_to: WorkUpTo) -> list[LineString]:
    """Lines that cover the outline exactly once. A block's separate parts never share one."""
    rings = rings_of(block)
    if parts < len(rings):
        raise InputError(
            msg(
                "Block {key} lies in {count} separate parts, so it needs at least {count} stretches.",
                key=block.key,
                count=len(rings),
            )
        )
    corners = [_corners(ring) for ring in rings]
    cuts = [_cut_among(town, block, corners, parts, work_up_to)] if _most_stretches(corners) >= parts else []
    if cuts and cuts[0][0] <= _TOO_UNEVEN:
        return cuts[0][1]
    places = [_with_street_mouths(town, ring, own) for ring, own in zip(rings, corners, strict=True)]
    if (most := _most_stretches(places)) < parts:
        raise InputError(
            plural(
                "Block {key} has no corners to cut it at.",
                "Block {key} has corners for at most {n} stretches.",
                most,
                key=block.key,
            )
        )
    cuts.append(_cut_among(town, block, places, parts, work_up_to))
    return min(cuts, key=lambda cut: round(cut[0], 1))[1]


def _cut_among(
    town: Town, block: Block, places: Sequence[Floats], parts: int, work_up_to: WorkUpTo
) -> tuple[float, list[LineString]]:
    """The heaviest stretch's work over the mean, and the stretches."""
    rings = rings_of(block)
    totals = [work_up_to(ring, np.array([ring.length]))[0] for ring in rings]
    counts = [1] * len(rings)
    for _ in range(parts - len(rings)):
        open_ = (index for index, own in enumerate(places) if counts[index] < len(own))
        counts[max(open_, key=lambda index: totals[index] / counts[index])] += 1
    lines, heaviest = [], 0.0
    for ring, own, total, count in zip(rings, places, totals, counts, strict=True):
        cuts = own[:1] if len(own) else np.zeros(1)
        if count > 1:
            costs = np.where(_between_sides(town, block, ring, own), 0.0, _NAMELESS_CORNER_COST)
            cuts = own[_even_cuts(work_up_to(ring, own) / total * count, costs, count)]
        work = work_up_to(ring, cuts)
        heaviest = max(heaviest, np.diff(work, append=work[0] + total).max())
        lines += cut_at(ring, cuts.tolist())
    return heaviest * parts / sum(totals), lines


def cut_at(ring: LineString, cuts: Sequence[float]) -> list[LineString]:
    """From each of some rising distances to the next, starting with the most north-western."""
    trace = Trace(ring)
    twice = Trace(LineString([*trace.vertices, *trace.vertices[1:]]))
    # A cut at a vertex must be that very vertex, not a rounding error away.
    ends = [_vertex_or_point(trace, cut) for cut in cuts]
    spans = zip(pairwise([*cuts, cuts[0] + trace.length]), pairwise([*ends, ends[0]]), strict=True)
    lines = [LineString([start, *twice.between(*span)[1:-1], end]) for span, (start, end) in spans]
    first = int(np.argmin([x - y for x, y in ends]))
    return lines[first:] + lines[:first]


def nearest_cuts(ring: LineString, spots: Sequence[BaseGeometry]) -> list[float]:
    """Where earlier cuts fall on a redrawn outline: at a corner, if one is close."""
    corners = _corners(ring)
    cuts = []
    for spot in spots:
        gaps = shapely.distance(shapely.line_interpolate_point(ring, corners), spot)
        close = len(gaps) and gaps.min() < ring.distance(spot) + _SAME_CORNER_M
        cuts.append(float(corners[gaps.argmin()] if close else ring.project(spot)))
    return cuts


def _vertex_or_point(trace: Trace, distance: float) -> tuple[float, float]:
    nearest = int(np.abs(trace.distances - distance).argmin())
    return (
        trace.vertices[nearest] if abs(trace.distances[nearest] - distance) < 1e-6 else trace.point(distance)
    )


def _most_stretches(places: Sequence[Floats]) -> int:
    return sum(max(len(own), 1) for own in places)


def _corners(ring: LineString) -> Floats:
    trace = Trace(ring)
    corners = _apart(trace.distances[:-1][find_corners(trace.points[:-1])], trace.length)
    return corners[:: len(corners) // _MOST_PLACES + 1]


def _with_street_mouths(town: Town, ring: LineString, corners: Floats) -> Floats:
    """A person can also find the spot where another street comes out."""
    axes = shapely.union_all([street.shape for street in town.streets.near(ring, _STREET_MOUTH_M)])
    pieces = shapely.get_parts(axes)
    ends = shapely.get_coordinates(np.concatenate([shapely.get_point(pieces, end) for end in (0, -1)]))
    nodes, degrees = np.unique(ends, axis=0, return_counts=True)
    junctions = shapely.points(nodes[degrees > 2])
    near = junctions[shapely.dwithin(junctions, ring, _STREET_MOUTH_M)]
    mouths = shapely.line_locate_point(ring, near) % ring.length
    return _apart(np.concatenate([corners, mouths]), ring.length, _STREET_MOUTH_M, sure=len(corners))


def _apart(places: Floats, length: float, gap: float = _SAME_CORNER_M, sure: int = 0) -> Floats:
    """In order, without those too close to an earlier one. The first `sure` ones all stay."""
    kept = places[:sure].tolist()
    gap = min(gap, length / 12)
    for place in places[sure:].tolist():
        if all(gap < abs(place - other) < length - gap for other in kept):
            kept.append(place)
    return np.sort(kept)


def _between_sides(town: Town, block: Block, ring: LineString, places: Floats) -> Bools:
    sides = name_sides(town, Step(StepKind.LAP, ring, ring.length, block.key))
    if len(sides) > 1 and sides[0].street is not None and sides[0].street == sides[-1].street:
        sides = sides[1:]
    starts = shapely.multipoints([side.line.coords[0] for side in sides])
    return shapely.dwithin(shapely.line_interpolate_point(ring, places), starts, _SAME_CORNER_M)


def _even_cuts(work: Floats, costs: Floats, count: int) -> list[int]:
    """The places to cut a ring whose whole `work` is `count`, for the least squared error.

    Dynamic programming over the later cuts, for each likely first cut.
    """
    size = len(work)
    # Unless a stretch is very uneven, one begins within the first two shares of the work.
    likely = size if size <= _MOST_FIRST_CUTS else int(np.searchsorted(work, work[0] + 2))
    best: tuple[float, list[int]] = (np.inf, [])
    for first in np.unique(np.linspace(0, likely - 1, _MOST_FIRST_CUTS).astype(int)).tolist():
        at = np.concatenate([work[first:], work[: first + 1] + count])
        # errors[a, b] is for a stretch from the a-th place after the first cut to the b-th.
        errors = (at - at[:, None] - 1) ** 2 + costs[np.arange(first, first + size + 1) % size]
        errors[np.tril_indices(size + 1)] = np.inf
        least, before = errors[0], []
        for _ in range(count - 1):
            through = least[:, None] + errors
            before.append(through.argmin(axis=0))
            least = through.min(axis=0)
        cuts = [size]
        for choice in reversed(before):
            cuts.append(int(choice[cuts[-1]]))
        best = min(best, (round(float(least[size]), 9), sorted((first + cut) % size for cut in cuts)))
    return best[1]
