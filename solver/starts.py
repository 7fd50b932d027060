"""Where on a block's outline a lap may start. A ring is clockwise, and not closed."""

from itertools import accumulate

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.matching import as_complex
from solver.route import StartRule
from solver.sides import outlines_of
from solver.town import Block, Town
from solver.trace import CORNER_REACH_M

SIGHT_M = 8.0
"""How far along the outline a person looks, each way, to judge whether it turns."""

SHARP_TURN = np.radians(35)
ROUNDED_TURN = np.radians(50)


def allowed_starts(ring: Floats, reachable: Bools, rule: StartRule, named: Bools | None = None) -> Ints:
    """Where the rule allows no vertex that can be reached, the north-westernmost that can stands in.

    `named` has the ring's `named_corners`, for the rule of that name.
    """
    if rule is StartRule.NAMED and named is not None and (named & reachable).any():
        return np.flatnonzero(named & reachable)
    vertices = np.flatnonzero(reachable)
    if rule is StartRule.ANY:
        return vertices
    if rule is not StartRule.NORTHWEST and len(corners := np.flatnonzero(find_corners(ring) & reachable)):
        return corners
    return vertices[[np.argmin(ring[vertices, 0] - ring[vertices, 1])]]


def named_corners(town: Town, block: Block, ring: Floats) -> Bools:
    """The vertices of one of a block's rings where the sheets pass from one named street to another.

    Where the outline turns at some of them, those alone: a name that changes on the straight is hard to see.
    """
    named = np.zeros(len(ring), dtype=bool)
    if not (town.streets or town.fronts):
        return named
    first, corners = tuple(ring[0]), find_corners(ring)
    outline = max(
        (outline for outline in outlines_of(town, block) if first in outline.trace.vertices),
        key=lambda outline: tuple(ring[1]) in outline.trace.vertices,
    )
    names, whole = outline.names, outline.trace.length
    steps = np.hypot(*(ring[1:] - ring[:-1]).T).tolist()
    start = outline.trace.locate(first)
    along = [start + walked for walked in accumulate(steps, initial=0.0)]
    # As near as this, the sheets begin the side where the lap begins.
    reach = min(CORNER_REACH_M, whole / 24)
    for side, cut in enumerate(outline.cuts):
        if names[side - 1] and names[side] and names[side - 1] != names[side]:
            apart = [abs((at - cut + whole / 2) % whole - whole / 2) for at in along]
            # A corner goes before the rest.
            if near := [
                (not corners[vertex], gap, vertex) for vertex, gap in enumerate(apart) if gap < reach
            ]:
                named[min(near)[-1]] = True
    return named & corners if (named & corners).any() else named


def find_corners(ring: Floats) -> Bools:
    """The vertices where the outline turns, as seen from a few metres away.

    That leaves out straight sides, wide curves and small jogs. A rounded street corner counts once.
    """
    # As complex numbers, the angle of one way over another is the turn between them.
    points = as_complex(ring)
    closed = np.append(points, points[0])
    sides = closed[1:] - points
    along = np.append(0, np.abs(sides).cumsum())
    perimeter, at = along[-1], along[:-1]
    sight = min(SIGHT_M, perimeter / 8)
    behind, ahead = np.interp((at + np.array([[-sight], [sight]])) % perimeter, along, closed)
    seen_turn = np.abs(np.angle((ahead - points) * (points - behind).conj()))
    turn = np.abs(np.angle(sides * sides[np.arange(-1, len(ring) - 1)].conj()))
    corners = np.minimum(seen_turn, turn) >= SHARP_TURN
    rounded = np.flatnonzero((seen_turn >= ROUNDED_TURN) & ~corners)
    for vertex in rounded[np.argsort(-seen_turn[rounded], kind="stable")]:
        apart = np.abs(at[corners] - at[vertex])
        corners[vertex] = np.all(np.minimum(apart, perimeter - apart) > sight)
    return corners
