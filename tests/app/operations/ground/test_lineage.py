from dataclasses import replace
from datetime import date

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, box

from app.operations.assignments import distribute
from app.operations.desk import Desk
from app.operations.field.marking import enter_reports, mark, take_back
from app.operations.ground.accounts import done_already, exported_units, sides_to_do
from app.operations.ground.cartography import set_dwellings
from app.operations.ground.corrections import draw_block, draw_street, merge_blocks, name_street, split_block
from app.operations.ground.dividing import divide_block, join_stretches, stretches_of
from app.operations.importing.applying import KeyClashError, import_contents
from app.operations.importing.changes import list_changes
from app.operations.schedule.outlook import Outlook
from solver.route import Route, Step, StepKind
from solver.town import Address, Block, Front, Street
from solver.units import PointUnit
from storage.project.claims import ground_digest
from storage.project.records import Pollster, Status
from storage.project.reports import Report
from storage.readers import Contents
from tests.app.operations.ground.test_corrections import BETWEEN, DOWN_W01, SOUTH, with_layers
from tests.projects import EAST, FAR, WEST, contents, grid_project

PLAIN = set_dwellings(grid_project(), {"W01": 189})
GRID = replace(
    PLAIN,
    pollsters={number: Pollster(f"P{number}") for number in PLAIN.assignments},
    assignments={number: replace(each, pollster=number) for number, each in PLAIN.assignments.items()},
)
DIVIDED = distribute(divide_block(GRID, "W01", 3), {"W01.1": WEST, "W01.2": EAST, "W01.3": FAR})
SHAPES = {key: block.shape for key, block in GRID.town.by_key.items()}


def day(number):
    return date(2026, 3, number)


def state(project, key):
    report = project.report_on(key)
    return project.work[key].status, report and report.found, project.dwellings_left[key]


def found_by(project):
    outlook = Outlook(project, day(28))
    assert outlook.total.found == sum(each.found or 0 for each in exported_units(project, project.work))
    return {worker: line.found for worker, line in outlook.workers.items() if line.found is not None}


def two_sheets():
    sheets = [Report("W01.1", day(18), found=70), Report("W01.2", day(19), Status.PARTIAL, 20, 30)]
    return enter_reports(DIVIDED, sheets)


@pytest.mark.parametrize("dated", [17, 19, 20])
def test_a_stretchs_sheet_counts_after_joining_and_stays_with_who_found_it(dated):
    joined = join_stretches(two_sheets(), "W01")
    assert found_by(joined) == {WEST: 70, EAST: 20}
    late = mark(joined, ["W01.3"], Status.DONE, day=day(dated), found=60, pollster=FAR)
    assert state(late, "W01") == (Status.PARTIAL, 150, 30)
    assert found_by(late) == {WEST: 70, EAST: 20, FAR: 60}


@pytest.mark.parametrize("counted", [200, 110])
def test_the_count_of_a_joined_block_leaves_its_finished_stretches_theirs(counted):
    done = mark(
        join_stretches(two_sheets(), "W01"), ["W01"], Status.DONE, day=day(20), found=counted, pollster=FAR
    )
    assert found_by(done) == {WEST: 70, EAST: 20, FAR: counted - 90}


def test_the_coordinators_word_on_an_heir_holds_and_can_be_taken_back():
    split = split_block(mark(GRID, ["W01"], Status.DONE, found=71), DOWN_W01)
    for status in (Status.PENDING, Status.PARTIAL, Status.REVISIT):
        marked = mark(split, ["W-P1"], status)
        assert [marked.work[key].status for key in ("W-P1", "W-P2")] == [status, Status.DONE]
        assert take_back(marked, marked.reports.by_unit["W-P1"]).work == split.work


SHEETS = st.builds(
    lambda key, number, status, found: Report(key, day(number), status, found, pollster=WEST),
    st.sampled_from(["W01", "W01.1", "W01.2", "W01.3", "W02"]),
    st.integers(1, 3),
    st.sampled_from(Status),
    st.none() | st.integers(0, 99),
)


@settings(max_examples=25)
@given(st.lists(SHEETS, min_size=1, max_size=5), st.integers(0, 5))
def test_sheets_count_the_same_before_the_edits_and_after_them(sheets, early):
    def edited(project):
        merged = merge_blocks(join_stretches(project, "W01"), ["W01", "W02"])
        return split_block(merged, DOWN_W01)

    # Stretches that nobody has heard of leave no trace.
    start = enter_reports(DIVIDED, [Report("W01.1", day(1), Status.PENDING)])
    one = enter_reports(edited(enter_reports(start, sheets[:early])), sheets[early:])
    other = enter_reports(edited(start), sheets)
    for key in ("W-P2", "W-P3"):
        assert state(one, key) == state(other, key)
    assert len(one.reports) == len({each.id for each in (*sheets, *start.reports.values())})


def test_every_dwelling_is_in_one_exported_row():
    assert sum(each.block.dwellings for each in exported_units(DIVIDED, ["W01.1", "W01.2", "W01.3"])) == 189
    split = mark(split_block(GRID, DOWN_W01), ["W01"], Status.DONE, day=day(2), found=71)
    assert sorted(each.found for each in exported_units(split, ["W-P1", "W-P2"])) == [35, 36]
    guessed = divide_block(set_dwellings(GRID, {"W02": None}), "W02", 2)
    rows = exported_units(guessed, guessed.work)
    assert sum(each.block.dwellings or each.estimate for each in rows) == Outlook(guessed).total.expected


def test_a_merged_block_tells_which_ground_is_done_also_after_reopening(tmp_path):
    merged = merge_blocks(mark(GRID, ["W01"], Status.DONE, day=day(2), found=40), ["W01", "W02"])
    Desk.create(tmp_path / "p.recorrido", merged).close()
    with Desk.open(tmp_path / "p.recorrido") as desk:
        project = desk.project
    assert contents(project) == contents(merged)
    past = done_already(project, "W-P1")
    assert (past.keys, past.found) == (("W01",), 40)
    assert past.done.equals(SHAPES["W01"].boundary)
    assert past.left.equals(SHAPES["W02"].boundary)
    lap = LineString([(0, 0), (0, 80), (180, 80), (180, 0), (0, 0)])
    route = Route((Step(StepKind.LAP, lap, lap.length, "W-P1"),))
    assert sides_to_do(project, project.report_on("W-P1"), route) == ([2, 3, 4], [2, 4])
    apart = split_block(project, [(90, 90), (90, -10)])
    assert [state(apart, key)[:2] for key in ("W-P2", "W-P3")] == [(Status.DONE, 40), (Status.PENDING, None)]


def test_dividing_a_joined_block_again_remembers_which_ground_is_done():
    half = mark(divide_block(GRID, "W01", 2), ["W01.1"], Status.DONE, day=day(2))
    again = divide_block(join_stretches(half, "W01"), "W01", 4)
    states = [again.work[each.key].status for each in stretches_of(again, "W01")]
    assert states == [Status.DONE] * 2 + [Status.PENDING] * 2


def imported(project, shapes, *, newer=False, **more):
    blocks = [Block(key, shape, "W") for key, shape in shapes.items()]
    return import_contents(project, Contents(blocks=tuple(blocks), **more), newer=newer)


@pytest.mark.parametrize("newer", [False, True])
def test_a_renumbered_block_takes_the_old_ones_place_with_its_count_and_fronts(newer):
    front = Front(LineString([(0, 0), (80, 0)]), "W01", "Calle Sur")
    project = with_layers(mark(GRID, ["W01"], Status.DONE), fronts=[front])
    shapes = {key.replace("W01", "W77"): SHAPES[key] for key in GRID.work}
    after = imported(project, shapes, newer=newer)
    assert "W01" not in after.town.units
    assert (after.work["W77"], after.dwellings["W77"]) == (project.work["W01"], 189)
    assert list(after.town.fronts) == [replace(front, block="W77")]


@pytest.mark.parametrize(
    ("shapes", "gone"),
    [
        ({"A": box(0, 0, 38, 80), "B": box(42, 0, 80, 80)}, {"W01"}),
        ({"A": box(0, 0, 180, 80)}, {"W01", "W02"}),
        ({"W01": box(0, 0, 180, 80)}, {"W02"}),
        ({"A": box(9, 9, 39, 39)}, set()),
        ({"A": box(-200, -200, 85, 85)}, set()),
    ],
)
def test_an_added_block_replaces_those_it_is_built_upon_but_not_those_around_or_inside_it(shapes, gone):
    assert GRID.work.keys() - imported(GRID, shapes).work.keys() == gone


def test_a_block_inside_a_renumbered_one_stays():
    after = imported(imported(GRID, {"N": box(9, 9, 39, 39)}), {"W77": SHAPES["W01"]})
    assert after.work.keys() ^ GRID.work.keys() == {"N", "W01", "W77"}


def test_counts_follow_the_ground_when_keys_swap_unless_the_import_brings_them():
    swapped = {"W01": SHAPES["F01"], "F01": SHAPES["W01"]}
    assert [imported(GRID, swapped).dwellings[key] for key in swapped] == [GRID.dwellings["F01"], 189]
    assert imported(GRID, swapped, dwellings={"F01": 3}).dwellings["F01"] == 3
    with pytest.raises(KeyClashError):
        imported(GRID, {"W01": SHAPES["F01"]})


@pytest.mark.parametrize("newer", [False, True])
def test_importing_the_same_files_after_corrections_changes_nothing(newer):
    streets = [BETWEEN, Street(LineString([(-9, -8), (190, -8)]), "Calle Sur")]
    fronts = [
        Front(LineString([(x, 0), (x + 80, 0)]), key, "Calle Sur") for x, key in ((0, "W01"), (100, "W02"))
    ]
    files = Contents(blocks=tuple(map(GRID.town.by_key.get, GRID.work)), streets=streets, fronts=fronts)
    project = draw_street(import_contents(GRID, files), [(99, -60), (99, 95)], "Andador")
    project = name_street(merge_blocks(project, ["W01", "W02"]), streets[1:], "Calle Nueva")
    project = draw_street(draw_block(split_block(project, DOWN_W01), SOUTH), DOWN_W01, "Privada")
    after = import_contents(project, files, newer=newer)
    assert ground_digest(after.town) == ground_digest(project.town)
    assert (after.work, after.dwellings) == (project.work, project.dwellings)


def test_a_point_is_not_called_a_block_among_the_changes():
    after = import_contents(GRID, Contents(points=[PointUnit("H", shapely.Point(5, 5), "W01", "W")]))
    assert [(note.key, note.of_point) for note in list_changes(GRID, after)] == [("H", True)]


def test_reports_never_follow_a_key_onto_other_ground():
    done = mark(GRID, ["W01"], Status.DONE, found=7)
    shapes = {key: SHAPES[key] for key in GRID.work} | {"W01": box(0, -100, 80, -20)}
    after = imported(done, shapes, newer=True)
    assert (after.work["W01"].status, after.report_on("W01")) == (Status.PENDING, None)
    with pytest.raises(KeyClashError):
        imported(done, shapes)


def test_a_newer_map_of_other_ground_removes_nothing_and_takes_no_keys():
    beside = box(0, -100, 80, -20)
    assert imported(GRID, {"N": beside}, newer=True).work.keys() == {*GRID.work, "N"}
    with pytest.raises(KeyClashError, match="does not cover"):
        imported(GRID, {"W01": beside}, newer=True)


def test_further_addresses_join_a_blocks_others_unless_they_are_a_newer_version():
    def listed(project, *eastings, newer=False):
        doors = tuple(Address(shapely.Point(x, 5), "W01", 1) for x in eastings)
        return import_contents(project, Contents(addresses=doors, dwellings={"W01": len(doors)}), newer=newer)

    first = listed(GRID, 10, 20, 30)
    more = listed(first, 31, 40)
    for project, count in ((more, 4), (listed(more, 31, 40), 4), (listed(first, 31, 40, newer=True), 2)):
        assert len(project.town.addresses) == project.dwellings["W01"] == count
