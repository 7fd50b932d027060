import re
import tempfile

import pytest
import shapely
from PySide6.QtCore import QMimeData, QPointF, QSize, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog

from app.operations.desk import Desk
from app.operations.importing import draft as importing_draft
from app.operations.importing.applying import import_contents
from app.window.importing import ImportDialog, dropped_paths
from app.window.importing.layer_form import LayerForm
from app.window.importing.projections import ProjectionDialog
from app.window.importing.several_fields import SeveralFields
from app.window.kit.background import running_tasks
from app.window.kit.text import set_language
from storage.readers import read_files
from storage.readers.basics.layers import Role, Use
from tests.samples import (
    AREAS,
    KEYS,
    block_rows,
    square,
    street_rows,
    write_geojson,
    write_layer,
    write_state,
    write_text,
)


@pytest.fixture
def desk(tmp_path_factory):
    with Desk.create(tmp_path_factory.mktemp("project") / "p.recorrido") as desk:
        yield desk


@pytest.fixture
def blocks(tmp_path):
    return write_geojson(tmp_path / "manzanas.geojson", block_rows())


@pytest.fixture
def filled(desk, blocks):
    desk.apply(import_contents, read_files(blocks))


@pytest.fixture
def settle(qtbot):
    def settle():
        qtbot.wait(1)
        qtbot.waitUntil(lambda: not running_tasks(), timeout=60_000)

    return settle


@pytest.fixture
def opened(qtbot, desk, settle):
    def opened(*paths, **options):
        dialog = ImportDialog(desk, paths, **options)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
        qtbot.addWidget(dialog)
        dialog.open()
        settle()
        return dialog

    return opened


@pytest.fixture
def confirm(qtbot):
    def confirm(dialog):
        with qtbot.waitSignal(dialog.accepted, timeout=60_000):
            dialog.import_button.click()

    return confirm


def choose(box, caption):
    box.setCurrentText(caption)
    assert box.currentText() == caption
    box.activated.emit(box.currentIndex())


def follow(report, scheme):
    report.anchorClicked.emit(QUrl(re.search(rf'href="({scheme}:[^"]+)"', report.toHtml())[1]))


def test_nothing_is_stored_until_import_is_pressed(opened, confirm, desk, blocks, tmp_path):
    streets = write_layer(tmp_path / "calles.shp", street_rows())
    dialog = opened(blocks, *tmp_path.glob(f"{streets.stem}.*"))
    assert dialog.totals.text() == "6 blocks · 2 areas · 3 street segments"
    assert list(dialog.pane.map.scene.colours) == KEYS
    assert not desk.project.work
    confirm(dialog)
    assert (list(desk.project.work), len(desk.project.town.streets)) == (KEYS, 3)


def test_a_guessed_field_shows_samples_and_can_be_corrected(opened, settle, tmp_path):
    rows = [({"Name": f"N{n}", "Folio": f"F{n}"}, square(n)) for n in range(2)]
    dialog = opened(write_geojson(tmp_path / "a.geojson", rows))
    form = dialog.layers.form
    assert (form.fields[Use.KEY].currentText(), form.samples[Use.KEY].text()) == ("Name", "N0 · N1")
    choose(form.fields[Use.KEY], "Folio")
    assert not dialog.import_button.isEnabled()
    settle()
    assert form.samples[Use.KEY].text() == "F0 · F1"
    assert [block.key for block in dialog.preview.contents.blocks] == ["F0", "F1"]


def test_the_last_of_several_quick_corrections_wins(opened, settle, blocks):
    dialog = opened(blocks)
    for caption in ("(number the blocks)", "CVEGEO", "(number the blocks)"):
        choose(dialog.layers.form.fields[Use.KEY], caption)
    settle()
    assert dialog.preview.contents.blocks[0].key == "001"


def test_a_layer_can_be_given_another_role_and_encoding(opened, settle, blocks, tmp_path):
    dialog = opened(blocks, write_layer(tmp_path / "lineas.shp", street_rows(), encoding="CP1252"))
    dialog.layers.table.selectRow(1)
    assert "Calle Niños Héroes" in dialog.layers.form.samples[Use.NAME].text()
    choose(dialog.layers.form.encoding, "UTF-8")
    settle()
    assert "not written in utf-8" in dialog.pane.message.text()
    choose(dialog.layers.form.encoding, "Automatic")
    settle()
    choose(dialog.layers.form.role, "Barriers")
    settle()
    assert dialog.totals.text().endswith("3 barriers")


def test_a_large_source_waits_for_its_places_to_be_ticked(
    opened, settle, confirm, desk, tmp_path, monkeypatch
):
    monkeypatch.setattr(importing_draft, "MANY_BLOCKS", 5)
    dialog = opened(write_state(tmp_path))
    assert dialog.pane.message.text().startswith("Tick the municipalities")
    assert not dialog.import_button.isEnabled()
    dialog.places.search.setText("penon")
    other, capital = (dialog.places.tree.topLevelItem(row) for row in range(2))
    assert (other.isHidden(), capital.isHidden()) == (True, False)
    capital.child(0).child(1).setCheckState(0, Qt.CheckState.Checked)
    settle()
    assert dialog.places.only == (AREAS[1],)
    confirm(dialog)
    assert (list(desk.project.work), len(desk.project.town.blocks)) == (KEYS[3:], 7)


def test_enter_in_the_search_for_places_imports_nothing(opened, settle, qtbot, desk, blocks):
    dialog = opened(blocks)
    qtbot.keyClick(dialog.places.search, Qt.Key.Key_Return)
    settle()
    assert not desk.project.work


def test_ticks_stay_when_a_table_brings_the_places_names(opened, settle, blocks, tmp_path):
    dialog = opened(blocks)
    dialog.places.tree.topLevelItem(0).child(0).child(1).setCheckState(0, Qt.CheckState.Unchecked)
    dialog.layers.add([write_text(tmp_path / "t.csv", f"CVEGEO,NOM_LOC,VIVTOT\n{KEYS[0]},Peñón,4\n")])
    settle()
    assert dialog.places.tree.topLevelItem(0).child(0).text(0) == "0001 Peñón"
    assert dialog.totals.text().startswith("3 blocks · 1 area · 4 dwellings")


def test_a_missing_projection_is_chosen_from_a_list(opened, settle, qtbot, tmp_path):
    dialog = opened(write_geojson(tmp_path / "a.geojson", block_rows(), "EPSG:32613"))
    assert "do not fit the projection" in dialog.pane.message.text()
    assert "--crs" not in dialog.pane.message.text()
    dialog.pane.remedy.click()
    chooser = dialog.findChild(ProjectionDialog)
    qtbot.keyClicks(chooser.search, "aguascalientes")
    qtbot.keyClick(chooser.search, Qt.Key.Key_Return)
    settle()
    assert dialog.layers.form.projection.text() == "WGS 84 / UTM zone 13N"
    assert dialog.preview.contents.projection.longitude == -102.58


def test_a_warning_leads_to_its_place_and_keeps_markup_as_text(opened, tmp_path):
    slivers = [({"CVEGEO": f"<b>{n}</b>"}, shapely.box(5000, 9 * n, 5080, 9 * n + 0.3)) for n in range(5)]
    dialog = opened(write_geojson(tmp_path / "a.geojson", block_rows() + slivers))
    report, town_map = dialog.pane.report, dialog.pane.map
    follow(report, "note")
    assert town_map.scene.selection == {"<b>0</b>"}
    assert town_map.view.holds(town_map.bounds_of_blocks(["<b>0</b>"]))
    assert not town_map.view.holds(town_map.bounds_of_blocks(KEYS))
    assert "<b>4</b>" not in report.toPlainText()
    follow(report, "more")
    assert "row 11, block <b>4</b>" in report.toPlainText()


def test_the_report_can_be_saved(opened, blocks, tmp_path):
    dialog = opened(blocks)
    dialog.save_button.click()
    picker = dialog.findChild(QFileDialog)
    picker.setFocus()
    picker.selectFile(str(tmp_path / "informe"))
    picker.accept()
    assert "Read: 6 blocks, 2 areas." in (tmp_path / "informe.txt").read_text(encoding="utf-8-sig")


def test_a_file_that_cannot_be_read_blocks_the_import_until_it_is_taken_out(opened, settle, blocks, tmp_path):
    dialog = opened(blocks, write_text(tmp_path / "calles.kml", "<kml><Folder>"))
    assert "calles.kml is damaged" in dialog.pane.message.text()
    assert not dialog.import_button.isEnabled()
    dialog.layers.remove_button.click()
    settle()
    assert dialog.totals.text() == "6 blocks · 2 areas"


def test_dropped_files_are_added_and_links_are_not(opened, settle, blocks):
    dialog = opened()
    assert "drop them here" in dialog.pane.message.text()
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(blocks)), QUrl("mailto:ana")])
    assert dropped_paths(dropped) == [blocks]
    dialog.dropEvent(
        QDropEvent(
            QPointF(), Qt.DropAction.CopyAction, dropped, Qt.MouseButton.NoButton, Qt.KeyboardModifier(0)
        )
    )
    settle()
    assert dialog.import_button.isEnabled()


@pytest.mark.usefixtures("filled")
def test_a_newer_version_lists_its_changes_and_can_be_added_instead(opened, settle, confirm, desk, tmp_path):
    dialog = opened(write_geojson(tmp_path / "b.geojson", block_rows()[1:]))
    assert dialog.newer.isChecked()
    assert f"block {KEYS[0]}: Removed" in dialog.pane.report.toPlainText()
    dialog.newer.click()
    settle()
    confirm(dialog)
    assert list(desk.project.work) == KEYS


@pytest.mark.usefixtures("filled")
def test_a_table_with_an_unknown_column_asks_for_it(opened, settle, confirm, desk, tmp_path):
    dialog = opened(write_text(tmp_path / "t.csv", f"CVEGEO,X,Y\n{KEYS[0]},40,9\n"), role=Role.DWELLINGS)
    assert dialog.pane.message.text() == "It is not clear which column of t.csv counts the dwellings."
    choose(dialog.layers.form.fields[Use.DWELLINGS], "Y")
    settle()
    follow(dialog.pane.report, "note")
    assert dialog.pane.map.scene.selection == set(KEYS[1:])
    confirm(dialog)
    assert desk.project.town.by_key[KEYS[0]].dwellings == 9


def test_a_roster_is_shown_as_a_list(opened, confirm, desk, tmp_path):
    dialog = opened(write_text(tmp_path / "r.csv", "Nombre,Carga\nAna,50%\n"))
    assert dialog.pane.roster.isVisible()
    assert dialog.pane.roster.model().index(0, 3).data() == "50%"
    confirm(dialog)
    assert desk.project.pollsters[1].name == "Ana"


@pytest.mark.usefixtures("filled")
def test_a_division_is_shown_with_its_names(opened, tmp_path):
    dialog = opened(write_text(tmp_path / "d.csv", f"CVEGEO,Encuestador\n{KEYS[0]},Ana\n{KEYS[4]},José\n"))
    assert [caption.text for caption in dialog.pane.map.scene.captions] == ["Ana", "José"]


@pytest.mark.parametrize("while_reading", [True, False])
def test_cancelling_stores_nothing_and_leaves_no_copies(desk, settle, tmp_path, monkeypatch, while_reading):
    state = write_state(tmp_path)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    dialog = ImportDialog(desk, [state])
    dialog.open()
    if not while_reading:
        settle()
        assert any(scratch.iterdir())
    dialog.reject()
    settle()
    assert not desk.project.work
    assert not any(scratch.iterdir())


def test_it_fits_a_small_screen_in_spanish(opened, tmp_path):
    set_language("es")
    dialog = opened(write_state(tmp_path))
    dialog.newer.show()
    assert dialog.import_button.text() == "Importar"
    assert dialog.minimumSizeHint().width() <= 1300
    assert dialog.minimumSizeHint().height() <= 640


def test_two_plausible_areas_are_asked_about_and_the_answer_is_used(opened, settle, tmp_path):
    rows = [
        ({"clave": f"K{x}{y}", "zona": y, "colonia": "AB"[x // 2]}, square(x, y))
        for x in range(4)
        for y in range(3)
    ]
    dialog = opened(write_geojson(tmp_path / "a.geojson", rows))
    assert {field: b.isChecked() for field, b in dialog.question.buttons.items()} == {
        "zona": True,
        "colonia": False,
    }
    dialog.question.buttons["colonia"].click()
    settle()
    assert {block.area for block in dialog.preview.contents.blocks} == {"A", "B"}


@pytest.mark.parametrize("code", ["en", "es"])
def test_scattered_houses_are_offered_in_a_dialog_that_fits_a_small_screen(opened, settle, tmp_path, code):
    set_language(code)
    dialog = opened(write_state(tmp_path))
    assert not dialog.preview.contents.points
    dialog.scattered.click()
    settle()
    dialog.only_points.click()
    settle()
    assert dialog.preview.project.work.keys() == dialog.preview.project.units.keys() != set()
    assert dialog.minimumSizeHint().boundedTo(QSize(910, 470)) == dialog.minimumSizeHint()


def test_an_area_can_be_made_of_several_fields(tmp_path, desk, opened, settle, confirm):
    rows = [({"manzana": at + 1, "a": "NS"[at // 2], "b": "EW"[at % 2]}, square(at)) for at in range(4)]
    dialog = opened(write_geojson(tmp_path / "m.geojson", rows))
    choose(dialog.findChild(LayerForm).fields[Use.AREA], "Several fields…")
    several = dialog.findChild(SeveralFields)
    for name in "ba":
        several.list.findItems(name, Qt.MatchFlag.MatchExactly)[0].setCheckState(Qt.CheckState.Checked)
    several.accept()
    settle()
    confirm(dialog)
    assert {block.area for block in desk.project.town.blocks} == {"E N", "W N", "E S", "W S"}
