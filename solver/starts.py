"""Where on a block's outline a lap may start. A ring is clockwise, and not closed."""

import numpy as np

from solver.arrays import Bools, Floats, Ints
from solver.route import StartRule

SIGHT_M = 8.0
"""How far along the outline a person looks, each way, to judge whether it turns."""

SHARP_TURN = np.radians(35)
ROUNDED_TURN = np.radians(50)


def allowed_starts(ring: Floats, reachable: Bools, rule: StartRule) -> Ints:
    """Where the rule allows no vertex that can be reached, the north-westernmost that can stands in."""
    vertices = np.flatnonzero(reachable)
    if rule is StartRule.ANY:
        return vertices
    if rule is not StartRule.NORTHWEST and len(corners := np.flatnonzero(find_corners(ring) & reachable)):
        return corners
    return vertices[[np.argmin(ring[vertices, 0] - ring[vertices, 1])]]


def find_corners(ring: Floats) -> Bools:
    """The vertices where the outline turns, as seen from a few metres away.

    That leaves out straight sides, wide curves and small jogs. A rounded street corner counts once.
    """
    closed = np.vstack([ring, ring[:1]])
    sides = np.diff(closed, axis=0)
    along = np.concatenate([[0], np.cumsum(np.hypot(*sides.T))])
    perimeter, at = along[-1], along[:-1]
    sight = min(SIGHT_M, perimeter / 8)
    behind, ahead = (
        np.column_stack([np.interp((at + step) % perimeter, along, axis) for axis in closed.T])
        for step in (-sight, sight)
    )
    seen_turn = _angle(ring - behind, ahead - ring)
    corners = np.minimum(seen_turn, _angle(np.roll(sides, 1, axis=0), sides)) >= SHARP_TURN
    rounded = np.flatnonzero((seen_turn >= ROUNDED_TURN) & ~corners)
    for vertex in rounded[np.argsort(-seen_turn[rounded], kind="stable")]:
        apart = np.abs(at[corners] - at[vertex])
        corners[vertex] = np.all(np.minimum(apart, perimeter - apart) > sight)
    return corners


def _angle(first: Floats, second: Floats) -> Floats:
    cross = first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
    return np.abs(np.arctan2(cross, (first * second).sum(axis=1)))
