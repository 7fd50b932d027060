from storage.project.records import Status
from tests.app.window.coordinator import CTRL, texts
from tests.projects import WEST


def done(user):
    return {key for key, work in user.project.work.items() if work.status is Status.DONE}


def test_blocks_are_marked_on_the_map_and_the_route_covers_what_is_left(user):
    user.click(user.block("W01"))
    user.click(user.block("W02"), CTRL)
    user.push("Mark done")
    assert set(user.project.stored_route(WEST).order) == {"W03", "W04", "W05", "W06"}
    assert texts(user.space.work_table)[0][6] == "33%"
    user.press("Ctrl+U")
    assert not done(user)


def test_done_up_to_here_goes_on_from_where_the_pollster_stopped(user):
    route = user.project.stored_route(WEST)
    user.right_click(user.block(route.order[2]))
    user.pick("Done up to here")
    assert done(user) == set(route.order[:3])
    assert user.project.stored_route(WEST).steps[0].start == route.laps[2].end
    user.click(user.row("Ana"))
    assert texts(user.space.block_table)[0][:2] == ["4", route.order[3]]


def test_a_block_to_revisit_gets_a_note(user):
    user.click(user.block("W01"))
    user.press("Ctrl+R")
    user.type("Hay perro")
    user.press("Return")
    assert ["To revisit", "Hay perro"] in [row[4:] for row in texts(user.space.block_table)]


def test_fields_left_alone_keep_what_differs_between_blocks(user):
    user.click(user.block("W01"))
    user.press("Ctrl+R")
    user.type("Hay perro")
    user.press("Return")
    before = user.project
    user.click(user.block("W02"), CTRL)
    user.press("Alt+Return")
    user.push("Save")
    assert user.project is before


def test_a_count_of_dwellings_is_corrected(user):
    user.click(user.row("Ana"))
    user.double_click(user.listed("W02"))
    user.fill(user.dialog.dwellings, "30")
    user.press("Return")
    assert texts(user.space.work_table)[0][2] == "60"


def test_returned_sheets_are_scanned_one_after_another(user):
    user.push("Returned sheets")
    for typed in ("e01", "nonsense", "E01", "F03"):
        user.type(typed)
        user.press("Return")
    log = [user.dialog.log.item(row).text() for row in range(4)]
    assert done(user) == {"E01", "F03"}
    assert log[1].endswith("it was marked so already")
    assert "no block with the key “nonsense”" in log[2]


def test_one_scan_can_stand_for_the_blocks_before_it(user):
    order = user.project.stored_route(WEST).order
    user.press("Ctrl+K")
    user.push("The blocks before it on its route are done too")
    user.type(order[3])
    user.press("Return")
    assert done(user) == set(order[:4])
