"""Orders of the stops for a search to start from. Each obeys the pins, and keeps a block's parts together."""

import numpy as np

from solver.arrays import Floats, Ints
from solver.problem import Problem

_HILBERT_BITS = 12


def previous_order(problem: Problem) -> list[int] | None:
    """As the request's previous route went. A block that is new follows the nearest of the others."""
    route = problem.request.previous
    keys = [key for key in route.order if key in problem.stops_of] if route else []
    if route is None or not keys:
        return None
    centres = dict(zip(problem.keys, _centres(problem), strict=True))
    for key in sorted(centres.keys() - keys):
        apart = np.array([centres[other] for other in keys]) - centres[key]
        keys.insert(int(np.hypot(*apart.T).argmin()) + 1, key)

    turn = {frozenset(lap.line.coords): index for index, lap in enumerate(route.laps)}
    return [
        stop
        for key in problem.pinned(keys)
        for stop in sorted(
            problem.stops_of[key], key=lambda part: turn.get(frozenset(map(tuple, problem.rings[part])), 0)
        )
    ]


def kept_order(problem: Problem) -> dict[int, int | None]:
    """The stops of the request's kept units, in order, each with its start point if that still serves."""
    kept: dict[int, int | None] = {}
    for unit in problem.request.kept:
        parts = [part for part in problem.stops_of.get(unit.unit, ()) if part not in kept]
        for start in unit.starts[: len(parts)]:
            part = min(parts, key=lambda part: np.hypot(*(problem.rings[part] - start).T).min())
            parts.remove(part)
            kept[part] = problem.start_at(part, start)
        kept |= dict.fromkeys(parts)
    return kept


def compact_order(problem: Problem) -> list[int]:
    """Along a Hilbert curve, so that any run of consecutive stops is a patch of town and not a strip."""
    centres = _centres(problem)
    centres -= centres.min(axis=0)
    cells = (centres / max(centres.max(), 1) * (2**_HILBERT_BITS - 1)).astype(np.int64)
    order = np.argsort(_hilbert_index(*cells.T), kind="stable")
    return problem.stops_along(problem.pinned(problem.keys[index] for index in order))


def _centres(problem: Problem) -> Floats:
    return np.array([problem.rings[problem.stops_of[key][0]].mean(axis=0) for key in problem.keys])


def _hilbert_index(x: Ints, y: Ints) -> Ints:
    """How far along the curve each cell is: two bits for its quadrant at each scale, coarsest first."""
    index = np.zeros_like(x)
    for bit in reversed(range(_HILBERT_BITS)):
        right, upper = (x >> bit) & 1, (y >> bit) & 1
        index = 4 * index + ((3 * right) ^ upper)
        # The curve runs through the lower quadrants mirrored, each about another diagonal.
        x, y = np.where(upper, (x, y), np.where(right, (~y, ~x), (y, x)))
    return index
