"""What an import does to a project, and what its report says."""

import pytest
from shapely import LineString, Polygon, affinity

from app.languages import load_language
from app.operations.assignments import reassign
from app.operations.desk import Desk
from app.operations.exporting import export
from app.operations.field.marking import mark
from app.operations.importing.applying import KeyClashError, import_contents, known_of, looks_newer
from app.operations.importing.changes import list_changes
from app.operations.importing.report import report_text
from solver.errors import InputError
from solver.messages import ENGLISH
from storage.project.records import Pollster, Project, Status
from storage.readers import ReadOptions, read_files
from tests.samples import AREAS, KEYS, block_rows, square, street_rows, told, write_geojson, write_text


@pytest.fixture
def read(tmp_path):
    """Rows of a layer, or the text of a table."""

    def read(project, data, **options):
        write, name = (write_text, "t.csv") if isinstance(data, str) else (write_geojson, "a.geojson")
        return read_files(
            write(tmp_path / name, data), known=known_of(project), options=ReadOptions(**options)
        )

    return read


@pytest.fixture
def imported(read):
    def imported(project, data, **options):
        contents = read(project, data, **options)
        return import_contents(project, contents, newer=looks_newer(project, contents))

    return imported


@pytest.fixture
def project(imported):
    return imported(Project(), block_rows())


def assignments(project):
    return {each.name: list(project.members[number]) for number, each in project.assignments.items()}


def changes(before, after):
    return [(note.key, str(note.message)) for note in list_changes(before, after)]


def test_each_area_becomes_an_assignment(project):
    assert assignments(project) == {AREAS[0]: KEYS[:3], AREAS[1]: KEYS[3:]}


def test_context_blocks_are_on_the_map_and_can_be_added_later(imported):
    first = imported(Project(), block_rows(), only=(AREAS[0],))
    assert (list(first.work), list(first.town.by_key)) == (KEYS[:3], KEYS)
    assert assignments(imported(first, block_rows(), only=(AREAS[1],))) == {
        AREAS[0]: KEYS[:3],
        AREAS[1]: KEYS[3:],
    }


def test_a_newer_version_keeps_the_work_and_lists_what_changed(project, imported):
    before = mark(reassign(project, [KEYS[0]], 2), [KEYS[0], KEYS[5]], Status.DONE)
    rows = block_rows()[:5]
    rows[1] = rows[1][0], affinity.translate(rows[1][1], 3)
    rows += [({"CVEGEO": f"{AREAS[0]}009"}, square(3)), ({"CVEGEO": f"{AREAS[1]}009"}, square(3, 1))]
    after = imported(before, rows)
    assert all(after.work[key] == before.work[key] for key in KEYS[:5])
    assert changes(before, after) == [
        (KEYS[1], "Its outline changed."),
        (f"{AREAS[0]}009", "New, and not assigned."),
        (KEYS[5], "Removed, though it was done."),
        (f"{AREAS[1]}009", f"New, in assignment {AREAS[1]}."),
    ]


def test_the_same_file_again_changes_nothing(project, imported):
    assert changes(project, imported(project, block_rows())) == [("", "Nothing changes.")]


def test_blocks_with_no_keys_keep_theirs_by_their_place(imported):
    before = imported(Project(), [({}, square(column)) for column in (1, 2)])
    after = imported(before, [({}, square(column)) for column in (0, 1, 2)])
    assert [after.town.by_key[key].shape for key in before.work] == list(before.town.blocks.shapes)
    assert len(after.work) == 3


def test_a_further_file_is_added_and_removes_nothing(project, imported):
    after = imported(project, [({"CVEGEO": "3205600010999001"}, square(3))])
    assert list(after.work) == [*KEYS, "3205600010999001"]
    assert after.town.by_key["3205600010999001"].shape.distance(
        after.town.by_key[KEYS[2]].shape
    ) == pytest.approx(20, abs=0.01)


def test_another_town_numbered_from_one_does_not_replace_the_first(imported):
    first = imported(Project(), [({"clave": str(n)}, square(n)) for n in (1, 2)])
    with pytest.raises(KeyClashError, match="block 1 in another place"):
        imported(first, [({"clave": str(n)}, square(n, 50)) for n in (1, 2)])


def test_newer_streets_replace_the_old_and_other_streets_join_them(project, imported):
    before = imported(project, street_rows())
    moved = [(names, affinity.translate(line, 1)) for names, line in street_rows()]
    assert changes(before, imported(before, moved)) == [("", "Streets: 3 added and 3 removed.")]
    assert len(imported(before, [({"calle": "Nueva"}, LineString([(0, -9), (90, -9)]))]).town.streets) == 4


def test_a_withheld_count_erases_no_known_one(project, imported):
    before = imported(project, f"CVEGEO,VIVTOT\n{KEYS[0]},4\n{KEYS[1]},5\n")
    after = imported(before, f"CVEGEO,VIVTOT\n{KEYS[0]},*\n{KEYS[1]},6\n")
    assert changes(before, after) == [(KEYS[1], "Its dwellings went from 5 to 6.")]
    assert imported(after, block_rows()).town.by_key[KEYS[0]].dwellings == 4


def test_a_table_about_blocks_needs_the_blocks_first(imported):
    with pytest.raises(InputError, match="Import the blocks first"):
        imported(Project(), f"CVEGEO,VIVTOT\n{KEYS[0]},4\n")


def test_a_roster_loaded_again_updates_its_people(project, imported):
    before = imported(project, "Nombre,Código\nAna López,7\n")
    after = imported(before, "Nombre,Teléfono,Carga\nAna López,555,50%\nJosé,,\n")
    assert list(after.pollsters.values()) == [Pollster("Ana López", "7", "555", 0.5), Pollster("José")]


def test_a_division_may_name_people_by_their_codes_and_replaces_the_areas_it_empties(project, imported):
    before = imported(project, "Nombre,Código\nAna López,E7\n")
    after = imported(before, f"CVEGEO,Encuestador\n{AREAS[0]},E7\n{KEYS[3]},José\n")
    assert assignments(after) == {AREAS[1]: KEYS[4:], "Ana López": KEYS[:3], "José": [KEYS[3]]}
    assert [after.pollster_name(number) for number in after.assignments] == ["", "Ana López", "José"]


@pytest.mark.parametrize("name", ["e.csv", "e.xlsx", "e.gpkg"])
@pytest.mark.parametrize("code", ["es", "en"])
def test_an_export_brings_its_division_back(tmp_path, project, imported, name, code):
    divided = imported(project, f"CVEGEO,Encuestador\n{KEYS[1]},Ana\n{KEYS[4]},Ana\n")
    with Desk.create(tmp_path / "p.recorrido", divided) as desk:
        export(desk, tmp_path / name, language=load_language(code))
    contents = read_files(tmp_path / "a.geojson", division=tmp_path / name)
    assert assignments(import_contents(Project(), contents)) == assignments(divided)


def test_an_import_is_one_step_of_undo(tmp_path, read):
    write_text(tmp_path / "r.csv", "Nombre\nAna\n")
    read(Project(), block_rows())
    contents = read_files(tmp_path)
    with Desk.create(tmp_path / "p.recorrido") as desk:
        desk.apply(import_contents, contents)
        assert (len(desk.project.work), len(desk.project.pollsters)) == (6, 1)
        desk.undo()
        assert (desk.project.work, desk.project.pollsters) == ({}, {})


def test_the_report_names_fields_rows_and_reasons(read):
    rows = [*block_rows(), *(({"CVEGEO": f"X{n}"}, None) for n in range(5))]
    contents = read(Project(), rows)
    full, brief = (report_text(contents, ENGLISH, brief=brief) for brief in (False, True))
    assert f"Key: CVEGEO ({KEYS[0]}; " in full
    assert "a.geojson, row 11, block X4: Left out: its shape is missing or cannot be read." in full
    assert brief.startswith("Read: 6 blocks, 2 areas.")
    assert brief.endswith("…and 2 more like them.")
    assert "fila 11, manzana X4: Se omitió" in report_text(contents, load_language("es"))


def town(**moved):
    """Three areas of three blocks in a row, and a village far away. `moved` gives some blocks other keys."""
    rows = {
        f"b{area}{n}": (f"320560001{area:03}1{n:03}", square(n, area))
        for area in (1, 2, 3)
        for n in (1, 2, 3)
    }
    rows["far"] = ("3205600070011001", square(90))
    return [({"CVEGEO": moved.get(name, key)}, shape) for name, (key, shape) in rows.items()]


@pytest.mark.parametrize(
    ("moved", "expected"),
    [
        ({}, ["0011001", "0011002", "0011003"]),
        ({"b13": "3205600010021009"}, ["0011001", "0011002", "0021009"]),
        ({"b21": "3205600010011009"}, ["0011001", "0011002", "0011003"]),
        ({"b13": "3205600010021001", "b21": "3205600010011003"}, ["0011001", "0011002", "0021001"]),
    ],
)
def test_a_newer_map_keeps_the_work_on_the_ground_that_was_chosen(read, moved, expected):
    before = import_contents(Project(), read(Project(), town(), only=("3205600010011",)))
    contents = read(before, town(**moved))
    after = import_contents(before, contents, newer=True)
    assert sorted(key[9:] for key in after.work) == expected
    assert {work.assignment for work in after.work.values()} == set(before.assignments)
    assert len(after.town.blocks) == 9
    (note,) = (note for note in list_changes(before, after, contents.units) if note.option == "--only")
    # A key that was visited has a line of its own.
    assert (note.message.count, note.warning) == (7 - ("3205600010011003" in moved.values()), True)


def test_a_newer_map_adds_the_new_blocks_of_the_work_and_the_places_that_are_selected(read):
    before = import_contents(Project(), read(Project(), town(), only=("3205600010011",)))
    built = [({"CVEGEO": f"320560001{area:03}1004"}, square(4, area)) for area in (1, 2, 4)]
    after = import_contents(before, read(before, town() + built), newer=True)
    assert after.work.keys() - before.work.keys() == {"3205600010011004"}
    wider = import_contents(before, read(before, town() + built, only=("320560001",)), newer=True)
    assert len(wider.work) == 12
    whole = import_contents(Project(), read(Project(), town()))
    assert len(import_contents(whole, read(whole, town() + built), newer=True).work) == 13


def test_a_changed_key_is_listed_once_and_only_if_it_is_work(read):
    before = import_contents(Project(), read(Project(), block_rows(), only=(AREAS[0],)))
    keys = [f"{AREAS[0]}052", *KEYS[1:3], KEYS[4], KEYS[3], f"{AREAS[1]}077"]
    rows = [({"CVEGEO": key}, shape) for key, (_, shape) in zip(keys, block_rows(), strict=True)]
    after = import_contents(before, read(before, rows), newer=True)
    assert changes(before, after) == [(keys[0], f"Takes over the work and the reports of {KEYS[0]}.")]


@pytest.mark.parametrize("keyed", [True, False])
def test_a_block_whose_new_shape_is_unusable_keeps_the_old_one(read, keyed):
    rows = [(fields if keyed else {}, shape) for fields, shape in block_rows()]
    before = import_contents(Project(), read(Project(), rows))
    rows[1] = rows[1][0], Polygon([(0, 0), (9, 0), (0, 0)])
    contents = read(before, rows)
    assert changes(before, import_contents(before, contents, newer=True)) == [("", "Nothing changes.")]
    assert told(contents, "keeps its old shape").key in before.work


def test_surroundings_that_become_work_get_a_warning(read):
    before = import_contents(Project(), read(Project(), block_rows(), only=(AREAS[0],)))
    note = list_changes(before, import_contents(before, read(before, block_rows())))[0]
    assert (note.warning, note.blocks, note.option) == (True, tuple(KEYS[3:]), "--newer, --only")


def test_use_tells_a_wrong_name_from_a_wrong_role_and_does_as_it_is_told(tmp_path, read):
    assert read(Project(), street_rows(), use=("a=barriers",)).barriers
    with pytest.raises(InputError, match="no layer “b”"):
        read(Project(), block_rows(), use=("b=streets",))
    with pytest.raises(InputError, match="has only polygons"):
        read(Project(), block_rows(), use=("a=streets",))
    streets = write_geojson(tmp_path / "calles.geojson", street_rows())
    contents = read_files(
        tmp_path / "a.geojson", more=[streets], options=ReadOptions(use=("calles=nothing",))
    )
    assert not told(contents, "not imported").warning
