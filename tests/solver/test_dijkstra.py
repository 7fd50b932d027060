import numpy as np
import pytest

from solver.walking import dijkstra


@pytest.mark.parametrize("permit", [0, 1])
@pytest.mark.parametrize("seed", range(5))
def test_every_search_gives_the_same_lengths_to_the_last_bit(seed, permit):
    rng = np.random.default_rng(seed)
    nodes, points = rng.uniform(0, 500, (60, 2)), rng.uniform(0, 500, (45, 2))
    tails, heads = rng.integers(0, 60, (2, 130))
    graph = dijkstra.build_edges(tails, heads, rng.choice([0, 0, 0, 1], 130), nodes, nodes)
    tails, heads = np.divmod(rng.choice(45 * 60, 90, replace=False), 60)
    spurs = dijkstra.build_edges(tails, heads, rng.choice([0, 0, 0, 1], 90), points, nodes)
    sources, targets = np.arange(45), rng.permutation(45)
    singly = rng.choice([400, np.inf], (45, 45))
    together, paired = singly.copy(), singly.diagonal().copy()

    dijkstra.shorten(graph, spurs, sources, targets, permit, singly)
    dijkstra.shorten_together(graph, spurs, sources, targets, permit, together)
    dijkstra.shorten_pairs(graph, spurs, sources, targets, permit, paired)

    assert len(np.unique(singly)) > 100
    assert np.array_equal(together, singly)
    assert np.array_equal(paired, singly.diagonal())
