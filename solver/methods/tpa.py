"""The paper's two-phase approach. This is the first phase, annealing on straight distances.

"TPA: A Two-Phase Approach Using Simulated Annealing for the Optimization of Census Taker Routes in
Mexico", Mathematical Problems in Engineering, 2015, article 648035.

The second phase, which repairs each link by Dijkstra's algorithm on the visibility graph of the blocks
nearby, is `Problem.lay_out`: every method ends with it.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from shapely import Polygon

from solver.arrays import Ints
from solver.methods.annealing import UNKNOWN, Blocks, Solution, anneal
from solver.problem import Problem, Tour
from solver.route import SolveOptions, StepKind
from solver.walking.obstacles import cores, outline_segments

_MOVES_BETWEEN_CHECKS = 200_000


@dataclass(frozen=True)
class Schedule:
    """The parameters of the paper's sections 3.2, 3.4 and 3.5. Temperatures are in metres."""

    initial_temperature: float
    final_temperature: float
    cooling: float
    moves_factor: float
    patience: int
    """The falls in temperature with no better solution after which the search stops."""
    swap_probability: float

    def __post_init__(self) -> None:
        if not (self.final_temperature > 0 and 0 < self.cooling < 1):
            raise ValueError("the temperature would never fall below the final one")


RANK_LIMITS = (138, 208, 285, 510)
"""The most vertices in an instance of each rank but the last."""

SCHEDULES = (
    Schedule(136.421, 2.662, 0.971, 20.134, 91, 0.921),
    Schedule(205.425, 0.106, 0.966, 28.342, 21, 0.7),
    Schedule(278.05, 0.472, 0.917, 22.751, 14, 0.853),
    Schedule(664.355, 0.185, 0.989, 22.179, 133, 0.618),
    Schedule(470.987, 0.773, 0.878, 16.442, 70, 0.738),
)
"""One for each rank, from tests/benchmarks/tune_tpa.py."""


def rank(vertices: int) -> int:
    """An instance's rank, from 0 to 4."""
    return bisect_left(RANK_LIMITS, vertices)


def tpa_tour(problem: Problem, options: SolveOptions, schedule: Schedule | None = None) -> Tour:
    schedule = schedule or SCHEDULES[rank(sum(map(len, problem.rings)))]
    rng = np.random.default_rng(options.seed)
    starts = problem.starts(options.start_rule)
    # The paper knows no blocks in parts. One part stands for the block, and the others follow it.
    keys = problem.pinned(problem.keys[index] for index in rng.permutation(len(problem.keys)))
    stops = [problem.stops_of[key][0] for key in keys]
    before, after = ([] if end is None else [np.array([end])] for end in (problem.start, problem.end))
    choices = [*before, *(starts[stop] for stop in stops), *after]
    outlines = [
        Polygon(problem.rings[stop]) if problem.stops[stop].kind is StepKind.LAP else None for stop in stops
    ]
    shapes = [None] * len(before) + outlines + [None] * len(after)
    movable = (
        len(before) + (problem.first is not None),
        len(before) + len(stops) - (problem.last is not None),
    )

    vertices = _search(problem, _blocks(problem, choices, shapes), movable, schedule, rng)
    tour: Tour = []
    for point in np.concatenate(choices)[vertices[len(before) : len(before) + len(stops)]]:
        tour.append(int(point))
        for part in problem.stops_of[problem.block_of[problem.stop_of[point]]][1:]:
            gaps = problem.points[starts[part]] - problem.points[tour[-1]]
            tour.append(int(starts[part][np.argmin(np.hypot(*gaps.T))]))
    return tour


def _blocks(problem: Problem, choices: list[Ints], shapes: list[Polygon | None]) -> Blocks:
    sizes = [len(points) for points in choices]
    edges, owners = outline_segments(cores(np.array(shapes, dtype=object)))
    return Blocks(
        points=problem.points[np.concatenate(choices)],
        block_of=np.repeat(np.arange(len(choices)), sizes),
        first_point=np.cumsum([0, *sizes]),
        edges=edges,
        first_edge=np.searchsorted(owners, np.arange(len(choices) + 1)),
        nearest=np.full((sum(sizes), len(choices)), UNKNOWN, dtype=np.int32),
        exits=problem.points[problem.exit_of[np.concatenate(choices)]],
    )


def _search(
    problem: Problem, blocks: Blocks, movable: tuple[int, int], schedule: Schedule, rng: np.random.Generator
) -> Ints:
    vertices = rng.integers(blocks.first_point[:-1], blocks.first_point[1:])
    if len(vertices) < 2:
        return vertices
    cost = np.hypot(*(blocks.points[vertices[1:]] - blocks.exits[vertices[:-1]]).T).sum(keepdims=True)
    current, best = Solution(vertices, cost), Solution(vertices.copy(), cost.copy())
    swaps = len(vertices) * (len(vertices) - 1) // 2
    moves = int(np.ceil(schedule.moves_factor * (swaps + len(blocks.points))))

    temperature, idle_falls = float(schedule.initial_temperature), 0
    while temperature >= schedule.final_temperature and idle_falls < schedule.patience:
        record = best.cost[0]
        for done in range(0, moves, _MOVES_BETWEEN_CHECKS):
            problem.progress.check()
            batch = min(_MOVES_BETWEEN_CHECKS, moves - done)
            anneal(blocks, current, best, movable, schedule.swap_probability, temperature, batch, rng)
        idle_falls = 0 if best.cost[0] < record else idle_falls + 1
        temperature *= schedule.cooling
    return best.vertices
