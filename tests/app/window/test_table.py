from app.window.kit.table import Column, Table


def test_a_row_is_scrolled_to_in_a_list_that_has_just_grown(qtbot):
    table = Table([Column("#", str)])
    qtbot.addWidget(table)
    table.resize(200, 200)
    table.set_rows(list(range(20)))
    table.show()
    qtbot.waitExposed(table)
    table.set_rows(list(range(200)))
    table.show_selected([150])
    qtbot.wait(10)
    assert table.viewport().rect().contains(table.visualRect(table.currentIndex()).center())
    assert table.selected == [150]
