import csv
from datetime import date, timedelta
from pathlib import Path

import pytest

from app.operations.desk import Desk
from app.operations.schedule.calendar import day_text
from app.operations.schedule.outlook import Outlook
from solver.messages import ENGLISH
from solver.workdays import Calendar
from storage.project.records import Status

MARCH = ("--start", "1/3/27", "--deadline", "2027-03-20")


def stored(path):
    return Desk.open(path).project


def test_a_calendar_is_set_changed_in_part_and_removed(run, project):
    assert (
        "14 working days" in run("schedule", project, *MARCH, "--week", "lun-vie", "--holiday", "15/3/27").out
    )
    run("schedule", project, "--deadline", "31 de marzo de 2027")
    assert stored(project).settings.calendar == Calendar(
        start=date(2027, 3, 1),
        deadline=date(2027, 3, 31),
        week=frozenset(range(5)),
        holidays=frozenset({date(2027, 3, 15)}),
    )
    run("schedule", project, "--clear")
    assert stored(project).settings.calendar is None


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--start", "1/3/27"), "Give both"),
        (("--start", "20/3/27", "--deadline", "1/3/27"), "before the start"),
        (("--start", "7/3/27", "--deadline", "7/3/27"), "no working day"),
        (("--start", "3/31/27", "--deadline", "1/4/27"), "not a date"),
        ((*MARCH, "--week", "often"), "not a working week"),
    ],
)
def test_a_calendar_that_makes_no_sense_is_refused(refused, project, words, cause):
    assert cause in refused("schedule", project, *words)


def test_returns_tell_of_unknown_keys_first_and_reach_the_report_of_their_day(run, project):
    run("schedule", project, *MARCH)
    Path("r.csv").write_text(
        "clave,estado,fecha,viviendas\nW01,hecha,1/3/27,5\nW02,hecha,2/3/27,7\nQ,hecha,2/3/27,\n"
    )
    assert "Nothing was stored" in run("returns", project, "r.csv", "--dry-run").out
    assert stored(project).work["W01"].status is Status.PENDING
    said = run("returns", project, "r.csv").out
    assert said.index("r.csv, row 4") < said.index("New reports: 2")
    assert "New reports: 0. Already here: 2" in run("returns", project, "r.csv").out
    for today, expected in (("1/3/27", ("1", "5")), ("2/3/27", ("2", "12"))):
        assert "Will we finish on time?" in run("report", project, "avance.csv", "--today", today).out
        *_, total = csv.DictReader(Path("avance.csv").read_text().splitlines())
        assert (total["blocks_done"], total["dwellings_found"]) == expected


def test_an_absence_is_noted_and_cancelled_and_moves_no_block(run, refused, project):
    run("schedule", project, *MARCH)
    before = stored(project)
    assert "Ana is away from" in run("away", project, "ana", "--from", "1/3/27", "--until", "3/3/27").out
    run("away", project, "ana", "--from", "2/3/27", "--cancel")
    assert [each.days for each in stored(project).pollsters[1].absences] == [
        [date(2027, 3, n)] for n in (1, 3)
    ]
    assert stored(project).work == before.work
    assert "before it begins" in refused("away", project, "Ana", "--from", "3/3/27", "--until", "1/3/27")
    assert "half a year" in refused("away", project, "Ana", "--from", "3/3/27", "--until", "4/3/28")
    assert "No pollster" in refused("away", project, "Zoe", "--from", "3/3/27")


def test_a_day_that_has_not_come_is_queried_until_it_is_confirmed(run, project):
    day = date.today() + timedelta(30)
    run("schedule", project, "--start", "ayer", "--deadline", day + timedelta(9))
    assert "has not come" in run("mark", project, "done", "W01", "--date", day).out
    for words in (("status", project), ("report", project, "avance.csv")):
        assert f"W01 ({day})" in run(*words).out
    assert "0 dates were confirmed" in run("confirm", project, "W02").out
    said, written = run("confirm", project).out, day_text(day, ENGLISH, year=True)
    assert f"W01: {written}\n1 date was confirmed.\nForecasts now take today to be {written}." in said
    assert "cannot be right" not in run("status", project).out


def test_status_gives_the_days_of_the_forecast_and_names_whose_sheets_are_overdue(run, project):
    run("schedule", project, *MARCH)
    run("mark", project, "done", "W01", "--date", "1/3/27")
    run("away", project, "Ana", "--from", "10/3/27", "--until", "12/3/27")
    said = run("status", project, "--today", "10/3/27").out
    days = Outlook(stored(project), date(2027, 3, 10)).days_needed(1)
    assert days > 3
    assert f" {days:.1f} " in next(line for line in said.splitlines() if "Ana" in line)
    assert "Sheets are overdue, with the days since the last: " in said


def test_an_untouched_list_changes_nothing_and_an_unknown_team_is_refused(run, refused, project):
    assert run("lists", project, "listas.xlsx").status == 0
    assert "New reports: 0" in run("returns", project, "listas.xlsx").out
    assert "No team" in refused("lists", project, "listas.xlsx", "--team", "Sur")
