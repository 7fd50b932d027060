from dataclasses import replace
from datetime import date

import numpy as np
import pytest
import shapely

from app.operations.doors.outliers import FALSE_ALARMS, Tallies, outliers_of, standing_out
from app.operations.field.marking import enter_reports
from app.operations.schedule.outlook import Outlook
from app.operations.schedule.reporting import progress_report
from solver.messages import ENGLISH
from storage.project.reports import Report
from tests.projects import grid_project

COLUMNS, ROWS = np.divmod(np.arange(24 * 15), 15)
PLACES = shapely.points(100.0 * COLUMNS, 100.0 * ROWS)
POLLSTERS = COLUMNS // 6 * 3 + ROWS // 5
"""Twelve, each with a compact territory of 30 blocks."""
RUNS = 150


def flagged(seed, *, share=0.1, scatter=0.0, slope=0.0, odd=1.0, usual_doors=20):
    """Blocks differ by `scatter` in their log odds, the town by `slope` from side to side."""
    random = np.random.default_rng(seed)
    doors = np.ceil(random.lognormal(np.log(usual_doors), 0.8, len(PLACES)))
    odds = share / (1 - share) * np.exp(random.normal(0, scatter, len(PLACES)) + slope * (COLUMNS / 23 - 0.5))
    odds[POLLSTERS == 4] *= odd
    counts = random.binomial(doors.astype(int), odds / (1 + odds)).astype(float)
    tallies = Tallies(POLLSTERS, PLACES, counts, doors)
    return [each.pollster for each in standing_out("refused", tallies, FALSE_ALARMS / 2)]


@pytest.mark.parametrize(
    "town",
    [
        {},
        {"scatter": 0.6},
        {"scatter": 1.2},
        {"scatter": 0.6, "slope": 1.0},
        {"share": 0.2, "usual_doors": 3},
    ],
    ids=str,
)
def test_false_alarms_are_rare(town):
    """Each of a report's two results has half of the allowance."""
    assert sum(bool(flagged(seed, **town)) for seed in range(RUNS)) <= 1.5 * RUNS * FALSE_ALARMS / 2


@pytest.mark.parametrize("odd", [3.0, 0.1])
def test_an_odd_pollster_is_found_and_no_neighbour_with_them(odd):
    assert sum(flagged(seed, scatter=0.6, odd=odd) == [4] for seed in range(40)) >= 34


def test_the_report_names_the_pollster_and_what_the_flag_rests_on():
    project = grid_project()
    reports = [
        Report(key, date(2027, 3, 1), interviewed=20, refused=2, vacant=12 if key < "F" else 1)
        for key in project.work
        if key[0] != "F"
    ]
    project = enter_reports(project, reports)
    report = progress_report(Outlook(project), ENGLISH)
    (row,) = next(grid for grid in report.grids if grid.title == "Rates to look at").rows
    assert row.cells == ["Beto", "Vacant", "35% (72 of 204), against 4% in the blocks that others did nearby"]
    assert report.answers[-1].detail.endswith("neighbours': Beto.")
    assert not outliers_of(enter_reports(grid_project(), [replace(each, vacant=1) for each in reports]))
