import pytest
from shapely import LineString, box

from solver.errors import InputError
from solver.route import Route, Step, StepKind
from solver.town import Block
from solver.workload import Pace, Saving, expected_dwellings, saving


def test_hours_are_walking_plus_interviews():
    assert Pace().hours(6000, 9) == pytest.approx(1.5 + 1.5)


@pytest.mark.parametrize(
    "wrong", [{"walking_kmh": 0}, {"minutes_per_dwelling": -1}, {"hours_per_day": float("nan")}]
)
def test_an_impossible_pace_is_refused(wrong):
    with pytest.raises(InputError):
        Pace(**wrong)


def test_a_block_with_no_count_gets_the_median_of_its_area():
    rows = [("a", "1", 0), ("b", "1", 4), ("c", "1", 50), ("d", "1", None), ("e", "2", None)]
    blocks = [Block(key, box(0, 0, 1, 1), area, count) for key, area, count in rows]
    assert expected_dwellings(blocks) == {"a": 0, "b": 4, "c": 50, "d": 4, "e": 0}


def test_a_saving_is_given_between_blocks_and_on_the_whole_walk():
    line = LineString([(0, 0), (1, 1)])
    route = Route((Step(StepKind.LAP, line, 800, "a"), Step(StepKind.LINK, line, 100)), zigzag_links_m=200)
    assert saving([route]) == Saving(between_blocks=0.5, whole_walk=0.1)
    assert saving([]) == Saving(0, 0)
