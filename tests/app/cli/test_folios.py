"""Every returned sheet says which paper it is."""

import csv
import shutil
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
import time_machine
from shapely.affinity import translate

from app.operations.assignments import create_assignment, delete_assignments, give_assignment
from app.operations.desk import Desk
from app.operations.field.marking import enter_reports
from app.operations.ground.accounts import done_already
from app.operations.ground.dividing import divide_block
from app.operations.ground.samples import set_interviews
from app.operations.importing.applying import import_contents
from app.operations.pollsters import add_pollsters, remove_pollster
from app.operations.printing.printed import needing_sheets, record_printed
from app.operations.printing.run import PrintOptions, PrintRun, print_with
from app.operations.routing.solving import solve
from app.operations.schedule.flags import flags_of
from app.operations.schedule.outlook import Outlook
from solver.messages import ENGLISH
from solver.progress import Progress
from storage.project.backups import Reason, list_backups
from storage.project.records import Pollster, Status, next_id
from storage.project.reports import Report
from storage.readers import Contents
from tests.pdfs import Pdf
from tests.projects import EAST, FAR, WEST

MONDAY = date(2026, 3, 2)
ANA, BETO = 1, 2


@pytest.fixture
def clock():
    with time_machine.travel(datetime(2026, 3, 1, 18).astimezone()) as traveller:
        yield traveller


@pytest.fixture
def printed(clock, project):
    """On the evening before Monday, which it now is."""
    desk = Desk.open(project, back_up=False)
    record_printed(desk, desk.project, [WEST, EAST, FAR])
    clock.shift(timedelta(1))
    return project


def state(path):
    return Desk.open(path, back_up=False).project


def folio(path, key, printing=-1):
    return state(path).sheets_by_key[key][printing].folio


def order(path, assignment=WEST):
    return [stop.unit for stop in state(path).packet_of(assignment).stops]


def reprint(run, path):
    return run("print", path, "--out", "sheets", "--changed", "--amend", "--cards", "none")


def table(run, path, *flags):
    run("export", path, "table.csv", *flags)
    with Path("table.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def with_map(path, keys=None, shift=0):
    desk, keys = Desk.open(path), keys or {}
    blocks = tuple(
        replace(each, key=keys.get(each.key, each.key), shape=translate(each.shape, shift), dwellings=None)
        for each in desk.project.town.blocks
        if each.key in desk.project.work
    )
    desk.apply(import_contents, Contents(blocks=blocks), newer=True)


def test_the_folio_on_the_page_enters_its_sheet_and_is_exported(run, project):
    run("print", project, "--out", "sheets", "--for", "Ana")
    codes = [code for page in Pdf(Path("sheets/Ana.pdf")).pages for code in page.barcodes()]
    assert len(set(codes)) == 6
    run("mark", project, "done", f"{codes[1][:5]} {codes[1][5:]}", "--date", "today")
    (row,) = (each for each in table(run, project) if each["status"] == "done")
    assert (row["block"], row["folio"], row["done_by"]) == (order(project)[1], codes[1], "Ana")


def test_a_mistyped_or_unknown_folio_is_refused_with_the_reason(refused, printed):
    right = folio(printed, "W01")
    wrong = right[:-1] + str((int(right[-1]) + 1) % 10)
    assert "a digit is wrong" in refused("mark", printed, "done", wrong)
    assert "a folio has 10 digits" in refused("mark", printed, "done", right[:-1])
    assert "printed no sheet with the folio" in refused("mark", printed, "done", "1000000001")
    assert not state(printed).reports


def test_a_late_sheet_is_its_walkers_and_puts_the_new_holders_paper_out_of_date(run, printed, clock):
    late = order(printed)[4]
    run("assign", printed, "--to", "Beto", *order(printed))
    reprint(run, printed)
    clock.shift(timedelta(3))
    said = run("mark", printed, "done", folio(printed, late, 0), "--found", 21, "--date", "today").out
    project = state(printed)
    assert "Tell Beto to skip stop" in said
    assert (Outlook(project).workers[ANA].found, flags_of(project).keys() - {late}) == (21, set())
    assert needing_sheets(project) == [EAST]
    reprint(run, printed)
    assert (late in order(printed, EAST), needing_sheets(state(printed))) == (False, [])


def test_a_holder_whose_last_stop_someone_else_did_is_told_to_hand_the_paper_back(run, printed):
    *own, last = order(printed)
    run("mark", printed, "done", *own)
    assert "Take back" not in run("status", printed).out
    run("mark", printed, "done", last, "--by", "Beto")
    assert "Take back the sheets of Ana" in run("status", printed).out


def test_a_key_on_two_peoples_sheets_is_told_of_unless_its_day_or_a_name_settles_it(run, printed, clock):
    run("assign", printed, "--to", "Beto", "W01", "W02", "W03", "W04")
    reprint(run, printed)
    clock.shift(timedelta(1))
    said = {
        "W01": run("mark", printed, "done", "W01", "--date", MONDAY).out,
        "W02": run("mark", printed, "done", "W02", "--date", MONDAY, "--by", "beto").out,
        "W03": run("mark", printed, "done", "W03", "--date", "today").out,
        "W04": run("mark", printed, "done", "W04").out,
    }
    reports = {key: state(printed).report_on(key) for key in said}
    assert [each.pollster for each in reports.values()] == [ANA, BETO, BETO, BETO]
    assert [key for key in said if "may be another's" in said[key]] == ["W01", "W04"]
    assert [each["unit"] for each in table(run, printed, "--reports") if each["doubt"]] == ["W01", "W04"]


def test_sides_that_two_sheets_number_differently_need_the_folio(run, refused, printed):
    run("solve", printed, "--start", "northwest")
    reprint(run, printed)
    sheets = state(printed).sheets_by_key
    key = next(key for key in order(printed) if sheets[key][0].outline != sheets[key][1].outline)
    said = refused("mark", printed, "partial", key, "--sides", "1", "--date", "today")
    assert all(sheet.folio in said for sheet in sheets[key])
    run("mark", printed, "partial", sheets[key][0].folio, "--sides", "1", "--date", "today")
    assert done_already(state(printed), key).left.equals(sheets[key][0].outline.geoms[0])


def test_each_keeps_the_sides_and_the_dwellings_that_they_did(run, printed, clock):
    run("assign", printed, "--to", "Beto", "W01")
    reprint(run, printed)
    clock.shift(timedelta(1))
    run(
        "mark", printed, "partial", folio(printed, "W01", 0), "--sides", "3,4", "--found", 4, "--date", MONDAY
    )
    assert needing_sheets(state(printed)) == [EAST]
    reprint(run, printed)
    run("mark", printed, "done", folio(printed, "W01"), "--found", 9, "--date", "today")
    workers = Outlook(state(printed)).workers
    assert (workers[ANA].found, workers[BETO].found) == (4, 5)


def test_a_sheet_that_shows_sides_as_done_is_untrue_once_that_report_is_taken_back(run, printed):
    run("mark", printed, "partial", "W01", "--sides", "3,4", "--date", "today")
    run("print", printed, "--out", "sheets", "--for", "Ana", "--cards", "none")
    assert needing_sheets(state(printed)) == []
    run("unmark", printed, "W01")
    assert needing_sheets(state(printed)) == [WEST]


def test_a_count_is_corrected_only_when_she_says_so(run, refused, printed):
    def enter(found, *flags):
        return "mark", printed, "done", folio(printed, "W01"), "--found", found, "--date", MONDAY, *flags

    run(*enter(130))
    for other in (13, 131):
        assert "--replace" in refused(*enter(other))
    assert state(printed).report_on("W01").found == 130
    run(*enter(13, "--replace"))
    assert [row["found"] for row in table(run, printed, "--reports")] == ["13"]


def test_a_file_that_differs_offers_to_replace_and_never_brings_back_what_was_corrected(run, printed):
    run("mark", printed, "done", "W01", "--found", 130, "--date", MONDAY)
    for found in (13, 130):
        Path(f"{found}.csv").write_text(
            f"folio,status,date,found\n{folio(printed, 'W01')},done,{MONDAY},{found}\n"
        )
    assert "Add --replace" in run("returns", printed, "13.csv").out
    assert state(printed).report_on("W01").found == 130
    run("returns", printed, "13.csv", "--replace")
    run("returns", printed, "130.csv", "--replace")
    (row,) = table(run, printed, "--reports")
    assert (row["found"], row["source"]) == ("13", "13.csv, row 2")


def test_the_exported_table_of_reports_reads_back_as_nothing_new(run, printed):
    run("mark", printed, "partial", "W01", "--sides", "2-3", "--found", 3, "--date", MONDAY, "--note", "=Dog")
    run("mark", printed, "done", "E01", "--date", MONDAY, "--by", "Ana")
    for name in ("back.csv", "back.xlsx"):
        run("export", printed, name, "--reports")
        assert run("returns", printed, name).out.startswith("New reports: 0. Already here: 2.\n")


@pytest.mark.parametrize("when", [(), ("--date", MONDAY), ("--date", "2026-03-03")])
def test_finishing_a_partly_done_block_keeps_its_count(run, printed, clock, when):
    run("mark", printed, "partial", "W01", "--found", 12, "--date", MONDAY)
    clock.shift(timedelta(bool(when)))
    run("mark", printed, "done", "W01", *when)
    report = state(printed).report_on("W01")
    assert (report.status, report.found) == (Status.DONE, 12)


@pytest.mark.parametrize("when", [(), ("--date", "today")])
def test_a_note_on_a_done_block_does_not_change_who_did_it(run, printed, clock, when):
    run("assign", printed, "--to", "Beto", "W01")
    reprint(run, printed)
    run("mark", printed, "done", folio(printed, "W01", 0), "--date", MONDAY)
    clock.shift(timedelta(2))
    run("mark", printed, "done", "W01", "--note", "Dog", *when)
    report = state(printed).report_on("W01")
    assert (report.pollster, report.day, report.note) == (ANA, MONDAY, "Dog")


def test_a_report_that_is_taken_back_can_be_entered_for_the_right_person(run, printed):
    run("mark", printed, "done", "W01", "--date", MONDAY)
    run("unmark", printed, folio(printed, "W01"))
    run("mark", printed, "done", "W01", "--date", MONDAY, "--by", "Beto")
    assert state(printed).report_on("W01").pollster == BETO


def test_no_id_is_given_twice_and_who_was_removed_keeps_their_work(run, printed):
    desk = Desk.open(printed)
    desk.apply(remove_pollster, BETO)
    desk.apply(delete_assignments, [FAR])
    desk = Desk.open(printed)
    assert (next_id(desk.project.pollsters), next_id(desk.project.assignments)) == (3, 4)
    desk.apply(add_pollsters, Pollster("Eva"))
    desk.apply(give_assignment, EAST, 3)
    desk.apply(create_assignment, "New")
    assert desk.project.assignments[4].name == "New"
    run("mark", printed, "done", "E01", "--found", 7, "--date", MONDAY)
    outlook = Outlook(state(printed))
    assert {line.name: line.found for line in outlook.workers.values()} == {
        "Ana": None,
        "Eva": None,
        "Beto": 7,
    }
    assert outlook.total.found == 7


def test_a_sheet_from_before_a_map_that_swaps_keys_marks_its_own_ground(run, refused, printed):
    with_map(printed, {"W01": "W02", "W02": "W01"})
    assert folio(printed, "W01") in refused("mark", printed, "done", "W01")
    said = run("mark", printed, "done", "W01", "--date", MONDAY).out
    assert ("Its ground is now in W02" in said, "skip" in said) == (True, False)
    assert [state(printed).work[key].status for key in ("W01", "W02")] == [Status.PENDING, Status.DONE]
    reprint(run, printed)
    assert min(int(stop.label) for stop in state(printed).packet_of(WEST).stops) == 7


def test_sides_keep_their_ground_when_a_newer_map_moves_the_whole_town(run, printed):
    run("mark", printed, "partial", "W01", "--sides", "1", "--date", MONDAY)
    left = done_already(state(printed), "W01").left
    with_map(printed, shift=45)
    run("mark", printed, "partial", folio(printed, "W02"), "--sides", "2", "--date", MONDAY)
    project = state(printed)
    assert done_already(project, "W01").left.equals(translate(left, 45))
    assert done_already(project, "W02").left.equals(
        translate(project.sheets_by_key["W02"][0].outline.geoms[1], 45)
    )


def test_the_sheet_of_a_division_that_was_undone_marks_only_its_own_sides(run, printed):
    desk = Desk.open(printed)
    desk.apply(divide_block, "W01", 4)
    solve(desk)
    record_printed(desk, desk.project, [WEST])
    stretch = desk.project.units["W01.2"].shape
    desk.undo()
    assert "someone else" not in run("mark", printed, "done", folio(printed, "W01.2"), "--date", "today").out
    assert state(printed).work["W01"].status is Status.PARTIAL
    assert done_already(state(printed), "W01").done.equals(stretch)


def test_a_copy_that_divided_a_block_otherwise_marks_the_ground_that_it_meant(run, printed):
    copy = Path(shutil.copy(printed, "copy.recorrido"))
    run("divide", copy, "W01", "--into", 4)
    run("divide", printed, "W01", "--into", 2)
    run("mark", copy, "done", "W01.1", "--found", 3)
    run("returns", printed, copy)
    project = state(printed)
    (begun,) = project.partly_done
    assert done_already(project, begun).done.equals(state(copy).units["W01.1"].shape)
    assert (project.report_on(begun).found, len(project.left(WEST))) == (3, 7)


def test_a_list_gives_a_folio_to_what_was_never_printed(run, project):
    run("lists", project, "lists.xlsx")
    rows = [
        [cell.value for cell in row]
        for row in openpyxl.load_workbook("lists.xlsx").active.iter_rows(min_row=2)
    ]
    assert len({row[9] for row in rows}) == 18
    ana = next(row for row in rows if row[0] == "Ana")
    run("assign", project, "--to", "Beto", ana[2])
    run("mark", project, "done", ana[9], "--date", "today")
    assert state(project).report_on(ana[2]).pollster == ANA


def restore_the_first(run, path, *flags):
    return run("restore", path, "--backup", len(list_backups(path)), *flags).out


@pytest.mark.parametrize("damaged", [False, True])
def test_a_restore_keeps_later_printings_and_gives_no_number_again(run, printed, damaged):
    run("assign", printed, "--to", "Beto", "W03")
    reprint(run, printed)
    (label,) = (stop.label for stop in state(printed).packet_of(EAST).stops if stop.unit == "W03")
    if damaged:
        printed.write_bytes(printed.read_bytes()[:9000])
    assert "2 later printings stay on record" in restore_the_first(run, printed)
    assert needing_sheets(state(printed)) == [WEST, EAST]
    run("assign", printed, "--to", "Beto", "W06")
    reprint(run, printed)
    packet = state(printed).packet_of(EAST)
    assert packet.slips == 2
    assert label not in [stop.label for stop in packet.stops]


def test_a_restore_offers_to_keep_later_reports(run, printed):
    run("assign", printed, "--to", "Beto", "W03")
    run("mark", printed, "done", "W01", "W02")
    twin = run("restore", printed).out
    assert ("0 of 18 done" in twin, "Block W03: West (Ana) → East (Beto)" in twin) == (True, True)
    assert "2 later reports were kept" in restore_the_first(run, printed, "--keep-reports")
    assert state(printed).left(WEST) == ("W03", "W04", "W05", "W06")
    assert "2 later reports were left out" in restore_the_first(run, printed)
    assert len(state(printed).left(WEST)) == 6
    run("returns", printed, list_backups(printed)[0].path)
    assert len(state(printed).left(WEST)) == 4


def test_returns_make_a_backup_and_reading_makes_none(run, printed):
    Path("list.csv").write_text(f"key,status,date\nW01,done,{MONDAY}\n")
    run("returns", printed, "list.csv")
    for command in (["status"], ["history"], ["export", "a.csv"], ["report", "b.csv"]):
        assert run(command[0], printed, *command[1:]).status == 0
    assert [each.reason for each in list_backups(printed)] == [Reason.RETURNS]


def test_pages_of_a_printing_that_was_cut_short_are_known_but_not_up_to_date(run, project):
    desk, options = Desk.open(project), PrintOptions(language=ENGLISH, assignments=[WEST], overview=False)
    folios = PrintRun(desk.project, options).handout.folios(WEST)
    print_with(desk, lambda *_: False, options, Progress())
    assert WEST in needing_sheets(state(project))
    print_with(desk, lambda *_: True, options, Progress())
    (packet,) = state(project).packets.values()
    assert (packet.version, {stop.unit: stop.folio for stop in packet.stops}) == (1, folios)


def test_no_slip_is_written_for_someone_who_may_hold_either_of_two_packets(run, printed):
    run("assign", printed, "--to", "Beto", "W03")
    run("solve", printed)
    options = PrintOptions(language=ENGLISH, assignments=[EAST], overview=False)
    print_with(Desk.open(printed), lambda *_: False, options, Progress())
    run("assign", printed, "--to", "Beto", "W06")
    reprint(run, printed)
    packet = state(printed).packet_of(EAST)
    assert (packet.version, packet.slips) == (3, 0)


def test_what_a_copy_printed_is_known_once_it_is_taken_in(run, refused, printed):
    copy = Path(shutil.copy(printed, "copy.recorrido"))
    run("assign", copy, "--to", "Beto", "W03")
    reprint(run, copy)
    (theirs,) = (stop for stop in state(copy).packet_of(EAST).stops if stop.unit == "W03")
    assert "take in that copy's returns" in refused("mark", printed, "done", theirs.folio)
    assert "That copy printed for Ana, Beto" in run("returns", printed, copy).out
    assert needing_sheets(state(printed)) == [WEST, EAST]
    run("assign", printed, "--to", "Beto", "W06")
    reprint(run, printed)
    packet = state(printed).packet_of(EAST)
    assert (packet.version, theirs.label in [stop.label for stop in packet.stops]) == (2, False)
    run("mark", printed, "done", theirs.folio, "--date", "today")
    assert state(printed).report_on("W03").pollster == BETO
    assert "printed" not in run("returns", printed, copy).out


def test_a_report_is_taken_back_by_the_key_that_its_sheet_bears(run, printed):
    with_map(printed, {"W01": "E01", "E01": "W01"})
    run("mark", printed, "done", "W01", "E01", "--date", MONDAY)
    run("unmark", printed, "W01", "--date", MONDAY)
    assert [each["pollster"] for each in table(run, printed, "--reports")] == ["Beto"]


def test_an_export_that_comes_back_leaves_up_to_here_with_its_sheet(run, printed):
    run("mark", printed, "done", order(printed)[2], "--up-to", "--date", MONDAY)
    run("export", printed, "back.xlsx", "--reports")
    assert run("returns", printed, "back.xlsx").out == "New reports: 0. Already here: 3.\n"


def test_two_entries_that_both_copies_hold_are_no_question(run, printed):
    Desk.open(printed).apply(enter_reports, [Report("W01", MONDAY, found=found) for found in (130, 13)])
    said = run("returns", printed, shutil.copy(printed, "copy.recorrido"), "--replace").out
    assert said == "New reports: 0. Already here: 2.\n"
    assert all(each["doubt"] for each in table(run, printed, "--reports"))


def test_a_packet_printed_for_nobody_is_untrue_once_a_former_holders_sheet_comes(run, printed):
    Desk.open(printed).apply(remove_pollster, ANA)
    reprint(run, printed)
    run("mark", printed, "done", folio(printed, "W02"), "--date", "today", "--by", "Beto")
    assert needing_sheets(state(printed)) == []
    run("mark", printed, "done", folio(printed, "W01", 0), "--date", "today")
    assert needing_sheets(state(printed)) == [WEST]


def test_a_restore_says_so_when_the_backup_is_of_the_project_that_was_replaced(run, blocks):
    for flags in ((), ("--overwrite",)):
        run("plan", blocks, "--out", "plan", "--only", "W", "--cards", "none", *flags)
    Path("plan/project.recorrido").unlink()
    said = run("restore", "plan", "--backup", len(list_backups(Path("plan/project.recorrido"))))
    assert "another project" in said.err


def test_a_doubtful_date_counts_once_its_column_is_named(run, printed):
    Path("back.csv").write_text(f"clave,fecha\nW01,{MONDAY}\n")
    assert "--date-field" in run("returns", printed, "back.csv").err
    run("returns", printed, "back.csv", "--date-field", "fecha")
    assert state(printed).report_on("W01").status is Status.DONE


def test_a_whole_packet_that_may_have_come_out_is_followed_by_no_slip_for_the_one_before(run, printed):
    run("assign", printed, "--to", "Beto", "W03")
    run("solve", printed)
    options = PrintOptions(language=ENGLISH, assignments=[EAST], overview=False)
    print_with(Desk.open(printed), lambda *_: False, options, Progress())
    reprint(run, printed)
    packet = state(printed).packet_of(EAST)
    assert (packet.version, packet.slips) == (2, 0)


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_samples_list_asks_for_interviews_and_takes_the_sides_left(run, printed, language):
    Desk.open(printed).apply(set_interviews, {"W01": 5})
    run("lists", printed, "list.xlsx", "--lang", language)
    book = openpyxl.load_workbook("list.xlsx")
    (row,) = (row for row in book.active.iter_rows() if row[2].value == "W01")
    assert row[3].value in ("Interviews: 5", "Entrevistas: 5")
    row[4].value, row[5].value, row[6].value, row[10].value = "partial", MONDAY, 3, "2-3"
    book.save("list.xlsx")
    run("returns", printed, "list.xlsx")
    (report,) = state(printed).reports.values()
    assert (report.found, report.sides_left, report.has_results) == (3, (2, 3), False)


def test_work_handed_over_before_any_pace_is_known_keeps_the_numbers_on_the_paper(run, project):
    run("schedule", project, "--start", MONDAY, "--deadline", "2026-06-01")
    reprint(run, project)
    before = state(project).packet_of(WEST).route.labels
    run("rebalance", project, "--absent", "Beto")
    reprint(run, project)
    after = state(project).packet_of(WEST).route.labels
    assert after.keys() > before.keys()
    assert all(before.get(key) == label for key, label in after.items() if label in before.values())


def test_a_row_that_is_done_and_has_sides_left_is_left_out(run, printed):
    Path("back.csv").write_text("clave,estado,frentes que faltan\nW01,hecha,2\nW02,hecha,0\n")
    assert "yet has sides left" in run("returns", printed, "back.csv").out
    assert [each.unit for each in state(printed).reports.values()] == ["W02"]


@pytest.mark.parametrize("covered", ["0.4", "3 de 12", "0", "40"])
def test_a_dated_row_that_covers_less_than_the_whole_is_not_done(run, printed, covered):
    Path("back.csv").write_text(
        f"clave,fecha de visita,cobertura\nW01,{MONDAY},{covered}\nW02,{MONDAY},100%\n"
    )
    run("returns", printed, "back.csv")
    assert [each.unit for each in state(printed).reports.values()] == ["W02"]
