"""The sides of a lap and their street names: from the block's fronts, else from the street axes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeVar

import numpy as np
import shapely
from shapely import LineString, Point

from solver import units
from solver.arrays import XY, Floats, Ints, Shapes
from solver.route import Step
from solver.town import Front, Layer, Street, Town
from solver.trace import CORNER_REACH_M, Complexes, Trace, turn_between

PIECE_M = 8.0
FRONT_REACH_M = 3.0
AXIS_REACH_M = 55.0
"""Enough for a ring road with one axis down its middle."""
BEHIND_M = 4.0
"""How far inside a block its street's axis may stray, as it does where blocks tile the plane."""
LAST_RESORT_M = 12.0
"""The same, where no street lies in front."""
LONGEST_BAY_M = 55.0
"""Of outline that no axis runs along, and that still belongs to the street before and after it."""
SHORTEST_SIDE_M = 12.0
CORNER_DEGREES = 55.0
ALLEY_M = 14.0
"""The breadth of the widest."""
CORRECTION_REACH_M = 10.0
NO_LINE = -1

L = TypeVar("L", Front, Street)


@dataclass(frozen=True, slots=True)
class Side:
    """A stretch of a lap along one street, in walking order."""

    line: LineString
    street: str | None
    length_m: float

    @property
    def middle(self) -> XY:
        point = self.line.interpolate(0.5, normalized=True)
        return point.x, point.y

    @property
    def is_alley(self) -> bool:
        """Whether it goes into the block and comes back out at the same mouth."""
        points = shapely.get_coordinates(self.line)
        mouth = math.dist(points[0], points[-1])
        return mouth < min(ALLEY_M, self.line.length / 2) and bool(
            shapely.is_ccw(shapely.linearrings(points))
        )


@dataclass(frozen=True, slots=True)
class SideName:
    """The coordinator's name for the side of a block that passes a point, wherever the lap starts."""

    block: str
    at: XY
    name: str | None


@dataclass(slots=True)
class Stretch:
    """Part of a line that has one name, between two distances along it."""

    name: str | None
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start


def name_sides(town: Town, lap: Step, corrections: Iterable[SideName] = ()) -> tuple[Side, ...]:
    """The lap's sides in walking order. Their lengths add up to the lap's.

    A street is one side however it curves. Where there is no name, each corner begins a side.
    `corrections` may hold those of other blocks. Of two for one side, the later holds.
    """
    trace = Trace(lap.line)
    if not trace.length:
        return ()
    if isinstance(unit := town.units.get(lap.block or ""), units.Stretch):
        lap = replace(lap, block=unit.block)
    stretches = [Stretch(None, 0.0, trace.length)]
    if town.fronts or town.streets:
        marks = trace.pieces(PIECE_M)
        stretches = join_pieces(
            _names_of_pieces(town, lap, trace, marks), marks, SHORTEST_SIDE_M, ring=trace.closed
        )
    stretches = _split_unnamed(trace, stretches)
    scale = lap.length_m / trace.length
    lines = trace.split([stretch.end for stretch in stretches[:-1]])
    sides = [Side(line, s.name, s.length * scale) for line, s in zip(lines, stretches, strict=True)]
    for correction in corrections:
        if correction.block == lap.block:
            _correct(sides, trace, correction)
    return tuple(sides)


def dwellings_by_side(town: Town, block: str, sides: Sequence[Side]) -> tuple[int, ...] | None:
    """The dwellings that the town's addresses put on each of some sides. None if the block has no address.

    An address counts where the block's outline is nearest to it, so the stretches of a block share its
    addresses out, each to one. `block` is the key of a block or of a stretch.
    """
    unit = town.units[block]
    whole = town.by_key[unit.block] if isinstance(unit, units.Stretch) else unit
    near = town.addresses.near(whole.shape, AXIS_REACH_M) if town.addresses and sides else []
    own = [address for address in near if address.block == whole.key]
    if not own:
        return None
    points = np.array([address.shape for address in own])
    outline = shapely.multilinestrings(shapely.get_exterior_ring(shapely.get_parts(whole.shape)))
    doors = shapely.get_point(shapely.shortest_line(outline, points), 0)
    gaps = shapely.distance(doors[:, None], [side.line for side in sides])
    # A door on the very corner belongs to the side that begins there.
    at_end = shapely.dwithin(doors[:, None], shapely.get_point([side.line for side in sides], -1), 1e-3)
    gaps[at_end & ~shapely.is_closed([side.line for side in sides])] = np.inf
    counts = np.array([address.dwellings for address in own]) * (gaps.min(axis=1) < 0.1)
    return tuple(np.bincount(gaps.argmin(axis=1), counts, len(sides)).astype(int).tolist())


def _names_of_pieces(town: Town, lap: Step, trace: Trace, marks: Floats) -> list[str | None]:
    points = trace.at(marks)
    fronts = [front for front in _around(town.fronts, lap.line, FRONT_REACH_M) if front.block == lap.block]
    by_front = match_lines(points, [front.shape for front in fronts], FRONT_REACH_M).tolist()
    names = {piece: fronts[index].name for piece, index in enumerate(by_front) if index != NO_LINE}
    if NO_LINE in by_front:
        axes = _around(town.streets, lap.line, AXIS_REACH_M)
        by_axis = _match_axes(town, points, [axis.shape for axis in axes]).tolist()
        names = {piece: axes[index].name for piece, index in enumerate(by_axis) if index != NO_LINE} | names
    return _with_bays(names, marks)


def _with_bays(names: Mapping[int, str | None], marks: Floats) -> list[str | None]:
    """The name of every piece of a ring. A recess in a street, or its blind end, is part of that street."""
    count = len(marks) - 1
    filled = [names.get(piece) for piece in range(count)]
    known = sorted(names)
    for before, after in zip(known, known[1:] + known[:1], strict=True):
        between = (after - before - 1) % count
        if (
            between
            and names[before] == names[after]
            and (marks[after] - marks[before + 1]) % marks[-1] < LONGEST_BAY_M
        ):
            for piece in range(before + 1, before + 1 + between):
                filled[piece % count] = names[before]
    return filled


def _match_axes(town: Town, points: Floats, axes: Sequence[LineString]) -> Ints:
    """The street that each piece of a lap looks out on, if no block stands between them."""
    matches, offsets = _match(points, axes, AXIS_REACH_M, on_the_left=True)
    far = np.flatnonzero(np.abs(offsets) > LAST_RESORT_M)
    if len(far):
        middles = (points[far] + points[far + 1]) / 2
        feet = middles + np.column_stack((offsets[far].real, offsets[far].imag))
        matches[far[_hidden(town, shapely.linestrings(np.stack((middles, feet), axis=1)))]] = NO_LINE
    if (matches == NO_LINE).any():
        matches = np.where(matches == NO_LINE, match_lines(points, axes, LAST_RESORT_M), matches)
    return matches


def _hidden(town: Town, sights: Shapes) -> Ints:
    """The lines of sight that run through a block. One that encloses the looker does not count."""
    sight, block = town.blocks.tree.query(sights, predicate="intersects")
    shapes = town.blocks.shapes[block]
    inside = shapely.length(shapely.intersection(sights[sight], shapes))
    eyes = shapely.get_point(sights[sight], 0)
    encloses = shapely.contains(shapes, eyes) & ~shapely.dwithin(shapely.boundary(shapes), eyes, 1.0)
    return sight[(inside > 2 * BEHIND_M) & ~encloses]


def _around(layer: Layer[L], line: LineString, reach: float) -> list[L]:
    """The features whose bounds come near the line's, in an order that no file's rows decide."""
    if not layer:
        return []
    west, south, east, north = line.bounds
    found = layer.tree.query(shapely.box(west - reach, south - reach, east + reach, north + reach))
    return sorted((layer[index] for index in found.tolist()), key=lambda feature: feature.name or "")


def match_lines(points: Floats, lines: Sequence[LineString], reach: float) -> Ints:
    """For each piece between consecutive points, the index of the line that it runs along, or `NO_LINE`.

    The nearest line wins, but one that meets the piece at an angle counts as farther.
    """
    return _match(points, lines, reach, on_the_left=False)[0]


def _match(
    points: Floats, lines: Sequence[LineString], reach: float, *, on_the_left: bool
) -> tuple[Ints, Complexes]:
    """Also the way from each piece's middle to its line."""
    best = np.full(len(points) - 1, NO_LINE)
    offsets = np.zeros(len(best), dtype=complex)
    if not lines:
        return best, offsets
    vertices, owners = shapely.get_coordinates(lines, return_index=True)
    # As complex numbers, a product with a conjugate gives the parts along and across a direction.
    ends, path = vertices @ (1, 1j), np.asarray(points @ (1, 1j), dtype=np.complex128)
    spans = ends[1:] - ends[:-1]
    segments = (owners[1:] == owners[:-1]) & (spans != 0)
    starts, spans, owners = ends[:-1][segments], spans[segments], owners[1:][segments]
    # In batches, so that a block of hundreds of hectares takes little memory.
    for first in range(0, len(best), 128):
        batch = path[first : first + 129]
        centre = batch.mean()
        near = np.abs(starts - centre) < np.abs(batch - centre).max() + np.abs(spans) + reach
        if near.any():
            costs, ways = _costs(batch, starts[near], spans[near], reach, on_the_left)
            pieces = np.flatnonzero(np.isfinite(costs.min(axis=1)))
            nearest = costs.argmin(axis=1)[pieces]
            best[first + pieces], offsets[first + pieces] = owners[near][nearest], ways[pieces, nearest]
    return best, offsets


def _costs(
    path: Complexes, starts: Complexes, spans: Complexes, reach: float, on_the_left: bool
) -> tuple[Floats, Complexes]:
    """A row for each piece of the path and a column for each segment."""
    steps = path[1:] - path[:-1]
    backwards = (steps / np.abs(steps).clip(1e-9)).conj()[:, None]
    offsets = starts - (path[:-1] + steps / 2)[:, None]
    to_segment = offsets - (offsets / spans).real.clip(-1, 0) * spans
    distances = np.abs(to_segment)
    seen = to_segment * backwards
    skew = np.abs((spans / np.abs(spans) * backwards).imag)
    usable = (distances <= reach) & (skew < 0.85)
    if on_the_left:
        usable &= seen.imag > -BEHIND_M
    return np.where(usable, (distances + 2) * (1 + 3 * skew**2) + np.abs(seen.real), np.inf), to_segment


def join_pieces(
    names: Sequence[str | None], marks: Floats, shortest: float, *, ring: bool = False
) -> list[Stretch]:
    """Joins the pieces between marks into stretches of one name. A short one goes to its longer neighbour."""
    stretches = _joined(
        Stretch(name, *ends) for name, ends in zip(names, pairwise(marks.tolist()), strict=True)
    )
    while len(stretches) > 1:
        lengths = [stretch.length for stretch in stretches]
        last = len(stretches) - 1
        wraps = ring and stretches[0].name == stretches[last].name
        if wraps:
            lengths[0] = lengths[last] = lengths[0] + lengths[last]
        short = min(range(last + 1), key=lengths.__getitem__)
        # A block the size of a kiosk still has sides.
        if lengths[short] >= min(shortest, marks[-1] / 12 if ring else shortest):
            break
        beside = [index % (last + 1) for index in (short - 1, short + 1) if ring or 0 <= index <= last]
        others = [index for index in beside if stretches[index].name != stretches[short].name]
        name = stretches[max(others, key=lengths.__getitem__)].name
        for index in (0, last) if wraps and short in (0, last) else (short,):
            stretches[index].name = name
        stretches = _joined(stretches)
    return stretches


def _joined(stretches: Iterable[Stretch]) -> list[Stretch]:
    joined: list[Stretch] = []
    for stretch in stretches:
        if joined and joined[-1].name == stretch.name:
            joined[-1].end = stretch.end
        else:
            joined.append(stretch)
    return joined


def _split_unnamed(trace: Trace, stretches: list[Stretch]) -> list[Stretch]:
    if all(stretch.name for stretch in stretches):
        return stretches
    corners = trace.corners(CORNER_DEGREES)
    shortest = min(SHORTEST_SIDE_M, trace.length / 12)
    split = []
    for stretch in stretches:
        cuts = [stretch.start]
        for corner in [] if stretch.name else corners:
            if cuts[-1] + shortest <= corner <= stretch.end - shortest and not _is_blind_end(trace, corner):
                cuts.append(corner)
        split += [Stretch(stretch.name, *ends) for ends in pairwise([*cuts, stretch.end])]
    return split


def _is_blind_end(lap: Trace, corner: float) -> bool:
    """Whether the lap turns left and comes back up the same alley, which makes both its walls one side."""
    behind, ahead = corner - 1.5 * ALLEY_M, corner + 1.5 * ALLEY_M
    leftwards = (
        turn_between(
            lap.bearing(corner - CORNER_REACH_M, corner), lap.bearing(corner, corner + CORNER_REACH_M)
        )
        < 0
    )
    return leftwards and math.dist(lap.point(behind), lap.point(ahead)) < ALLEY_M


def _correct(sides: list[Side], trace: Trace, correction: SideName) -> None:
    distances = shapely.distance([side.line for side in sides], Point(correction.at))
    nearest = int(distances.argmin())
    if distances[nearest] > CORRECTION_REACH_M:
        return
    halves = {0, len(sides) - 1}
    # A lap that starts in the middle of a side walks that side first and last.
    starts_within = sides[0].street == sides[-1].street and (
        sides[0].street is not None or 0.0 not in trace.corners(CORNER_DEGREES)
    )
    for index in halves if starts_within and nearest in halves else {nearest}:
        sides[index] = replace(sides[index], street=correction.name)
