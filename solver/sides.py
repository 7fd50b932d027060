"""The sides of a lap and their street names: from the block's fronts, else from the street axes."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import shapely
from shapely import LinearRing, LineString

from solver import units
from solver.arrays import XY, Floats, Ints
from solver.matching import BEHIND_M, NO_LINE, Segments, as_complex, match_lines
from solver.route import Step
from solver.town import Address, Block, Front, Layer, Street, Town
from solver.trace import CORNER_REACH_M, Trace, turn_between

PIECE_M = 8.0
FRONT_REACH_M = 3.0
AXIS_REACH_M = 55.0
"""Enough for a ring road with one axis down its middle."""
LAST_RESORT_M = 12.0
"""The same, where no street lies in front."""
LONGEST_BAY_M = 55.0
"""Of outline that no axis runs along, and that still belongs to the street before and after it."""
SHORTEST_SIDE_M = 12.0
CORNER_DEGREES = 55.0
ALLEY_M = 14.0
"""The breadth of the widest."""
CORRECTION_REACH_M = 10.0
_SIGHT_LINES = frozenset(("visual", "otro visual", "rasgo visual"))
"""INEGI draws these among the streets where a boundary follows nothing on the ground."""

L = TypeVar("L", Front, Street)


@dataclass(frozen=True)
class Side:
    """A stretch of a lap along one street, in walking order."""

    line: LineString
    street: str | None
    length_m: float

    @cached_property
    def trace(self) -> Trace:
        return Trace(self.line)

    @property
    def middle(self) -> XY:
        point = self.line.interpolate(0.5, normalized=True)
        return point.x, point.y

    @property
    def is_alley(self) -> bool:
        """Whether it goes into the block and comes back out at the same mouth."""
        points = self.trace.vertices
        mouth = math.dist(points[0], points[-1])
        return mouth < min(ALLEY_M, self.trace.length / 2) and LinearRing(self.line.coords).is_ccw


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


@dataclass(frozen=True, slots=True)
class Outline:
    """The clockwise ring of a block's part, with its sides. Distances go on round it, past its start."""

    trace: Trace
    cuts: tuple[float, ...]
    """Where each side begins, in order. A ring that is all one side has none."""
    names: tuple[str | None, ...]

    def side_at(self, distance: float) -> int:
        return (bisect_right(self.cuts, distance % self.trace.length) - 1) % len(self.names)

    def sides(self, start: float, walk: Trace, scale: float = 1.0) -> tuple[Side, ...]:
        """Those of a walk that follows the ring from a distance on."""
        whole = self.trace.length
        # A side that begins on the rounded or cut corner where the walk starts or ends begins with it.
        snap = min(CORNER_REACH_M, whole / 24, walk.length / 3)
        ahead = sorted((cut - start) % whole for cut in self.cuts)
        cuts = [cut for cut in ahead if snap < cut < walk.length - snap]
        ends = pairwise([0.0, *cuts, walk.length])
        return tuple(
            Side(line, self.names[self.side_at(start + (first + last) / 2)], (last - first) * scale)
            for line, (first, last) in zip(walk.split(cuts), ends, strict=True)
        )

    def sides_from(self, start: float) -> tuple[Side, ...]:
        """Once round."""
        trace, start = self.trace, start % self.trace.length
        ring = [*trace.between(start, trace.length), *trace.between(0, start)[1:]]
        return self.sides(start, Trace(ring))


_OUTLINES: WeakKeyDictionary[Town, dict[str, tuple[Outline, ...]]] = WeakKeyDictionary()
"""A town never changes, so its start points, sheets and exports all share one naming of each block."""


def name_sides(town: Town, lap: Step, corrections: Iterable[SideName] = ()) -> tuple[Side, ...]:
    """The sides of a lap or a stretch, in walking order. Their lengths add up to its own. A point has none.

    A street is one side however it curves. Where there is no name, each corner begins a side.
    `corrections` may hold those of other blocks. Of two for one side, the later holds.
    """
    walk = Trace(lap.line)
    if not walk.length:
        return ()
    unit = town.units.get(lap.block or "")
    key = unit.block if isinstance(unit, units.Stretch) else lap.block or ""
    own, scale = [each for each in corrections if each.block == key], lap.length_m / walk.length
    for outline in outlines_of(town, town.by_key[key], own) if key in town.by_key else ():
        start = outline.trace.locate(walk.vertices[0])
        marks = 0.0, walk.length / 3, walk.length
        if all(math.dist(outline.trace.point(start + mark), walk.point(mark)) < 0.1 for mark in marks):
            return outline.sides(start, walk, scale)
    return _corrected(_outline(town, key, lap.line), own).sides(0.0, walk, scale)


def outlines_of(town: Town, block: Block, corrections: Iterable[SideName] = ()) -> tuple[Outline, ...]:
    """One for each part of a block of the town."""
    known = known_outlines(town)
    if block.key not in known:
        parts = getattr(block.shape, "geoms", [block.shape])
        rings = [ring.reverse() if ring.is_ccw else ring for ring in (part.exterior for part in parts)]
        known[block.key] = tuple(_outline(town, block.key, ring) for ring in rings)
    own = [correction for correction in corrections if correction.block == block.key]
    return tuple(_corrected(outline, own) for outline in known[block.key]) if own else known[block.key]


def known_outlines(town: Town) -> dict[str, tuple[Outline, ...]]:
    """Those worked out so far, by block. Another process can be given them."""
    return _OUTLINES.setdefault(town, {})


def is_sight_line(name: str | None) -> bool:
    return name is not None and name.casefold() in _SIGHT_LINES


def dwellings_by_side(town: Town, block: str, sides: Sequence[Side]) -> tuple[int, ...] | None:
    """The dwellings that the town's addresses put on each of some sides. None if the block has no address."""
    if (along := addresses_along(town, block, sides)) is None:
        return None
    counts = [0] * len(sides)
    for side, address in along:
        counts[side] += address.dwellings
    return tuple(counts)


def addresses_along(town: Town, block: str, sides: Sequence[Side]) -> list[tuple[int, Address]] | None:
    """List the addresses of some sides in walking order, each with its side's index. None if there is none.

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
    nearest, on_sides = gaps.argmin(axis=1).tolist(), gaps.min(axis=1) < 0.1
    metres = shapely.line_locate_point([sides[index].line for index in nearest], doors)
    return [(nearest[at], own[at]) for at in np.lexsort((metres, nearest)).tolist() if on_sides[at]]


def _outline(town: Town, block: str, ring: LineString) -> Outline:
    trace = Trace(ring)
    stretches = [Stretch(None, 0.0, trace.length)]
    if town.fronts or town.streets:
        marks = trace.pieces(PIECE_M)
        names = _names_of_pieces(town, block, ring.bounds, trace.at(marks))
        stretches = join_pieces(_with_bays(names, marks), marks, SHORTEST_SIDE_M, ring=trace.closed)
    if trace.closed and len(stretches) == 1:
        corners = [] if stretches[0].name else trace.corners(CORNER_DEGREES)
        if not (corners := [corner for corner in corners if not _is_blind_end(trace, corner)]):
            return Outline(trace, (), (stretches[0].name,))
        # From the same corner, wherever the file happens to begin the ring.
        first = min(corners, key=trace.point)
        stretches = [Stretch(None, first, first + trace.length)]
    elif trace.closed and stretches[0].name == stretches[-1].name:
        stretches[-1].end += stretches.pop(0).end
    stretches = sorted(_split_unnamed(trace, stretches), key=lambda each: each.start % trace.length)
    return Outline(
        trace, tuple(each.start % trace.length for each in stretches), tuple(each.name for each in stretches)
    )


def _names_of_pieces(
    town: Town, block: str, bounds: Sequence[float], points: Floats
) -> dict[int, str | None]:
    """Of those that have a front or an axis."""
    names: dict[int, str | None] = {}
    if fronts := [front for front in _around(town.fronts, bounds, FRONT_REACH_M) if front.block == block]:
        by_front = match_lines(points, [front.shape for front in fronts], FRONT_REACH_M).tolist()
        names = {piece: fronts[index].name for piece, index in enumerate(by_front) if index != NO_LINE}
    if len(names) < len(points) - 1 and (axes := _around(town.streets, bounds, AXIS_REACH_M)):
        by_axis = _match_axes(town, points, [axis.shape for axis in axes]).tolist()
        names = {piece: axes[index].name for piece, index in enumerate(by_axis) if index != NO_LINE} | names
    return names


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
    segments, path = Segments.of(axes), as_complex(points)
    matches, offsets = segments.match(path, AXIS_REACH_M, on_the_left=True)
    far = np.flatnonzero(np.abs(offsets) > LAST_RESORT_M)
    if len(far):
        middles = (points[far] + points[far + 1]) / 2
        feet = middles + np.column_stack((offsets[far].real, offsets[far].imag))
        matches[far[_hidden(town, middles, feet)]] = NO_LINE
    if len(bare := np.flatnonzero(matches == NO_LINE)):
        first, end = bare[0], bare[-1] + 1
        matches[bare] = segments.match(path[first : end + 1], LAST_RESORT_M)[0][bare - first]
    return matches


def _hidden(town: Town, eyes: Floats, feet: Floats) -> Ints:
    """The lines of sight that run through a block. One that encloses the looker does not count."""
    # A block that only the first metres meet, as the looker's own does, cannot hold enough of the line.
    starts = eyes + 2 * BEHIND_M * (feet - eyes) / np.hypot(*(feet - eyes).T)[:, None]
    sight, block = town.blocks.tree.query(shapely.linestrings(np.stack((starts, feet), axis=1)), "intersects")
    if not len(sight):
        return sight
    shapes, lookers = town.blocks.shapes[block], shapely.points(eyes[sight])
    lines = shapely.linestrings(np.stack((eyes[sight], feet[sight]), axis=1))
    inside = shapely.length(shapely.intersection(lines, shapes))
    encloses = shapely.contains(shapes, lookers) & ~shapely.dwithin(shapely.boundary(shapes), lookers, 1.0)
    return sight[(inside > 2 * BEHIND_M) & ~encloses]


def _around(layer: Layer[L], bounds: Sequence[float], reach: float) -> list[L]:
    """The features whose bounds come near these, in an order that no file's rows decide."""
    if not layer:
        return []
    west, south, east, north = bounds
    found = layer.tree.query(shapely.box(west - reach, south - reach, east + reach, north + reach))
    near = (layer[index] for index in found.tolist())
    return sorted((each for each in near if not is_sight_line(each.name)), key=lambda each: each.name or "")


def join_pieces(
    names: Sequence[str | None], marks: Floats, shortest: float, *, ring: bool = False
) -> list[Stretch]:
    """Joins the pieces between marks into stretches of one name. A short one goes to its longer neighbour."""
    stretches, ends, done = [], marks.tolist(), 0
    for name, pieces in groupby(names):
        first, done = done, done + len(list(pieces))
        stretches.append(Stretch(name, ends[first], ends[done]))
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
    corners += [corner + trace.length for corner in corners]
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


def _corrected(outline: Outline, corrections: Iterable[SideName]) -> Outline:
    names = list(outline.names)
    for correction in corrections:
        along = outline.trace.locate(correction.at)
        if math.dist(outline.trace.point(along), correction.at) <= CORRECTION_REACH_M:
            names[outline.side_at(along)] = correction.name
    return replace(outline, names=tuple(names))
