import numpy as np
import pytest

from solver.route import SolveOptions, StartRule
from solver.solve import solve_routes
from tests.benchmarks.real_towns import areas_of, gap


def test_sombrerete_reaches_the_best_known_walks(real_data):
    areas = areas_of(real_data / "bench" / "sombrerete")[::2]
    requests = {area.name: area.request for area in areas}
    routes = dict(solve_routes(areas[0].town, requests, SolveOptions(start_rule=StartRule.ANY)))
    assert np.mean([gap(routes[area.name].links_m, area.best_m) for area in areas]) == pytest.approx(
        0, abs=0.15
    )
    assert np.mean([routes[area.name].zigzag_links_m / area.zigzag_m for area in areas]) == pytest.approx(
        1, abs=0.1
    )
