from pathlib import Path

from app.cli.fieldwork import _RESULTS
from app.operations.desk import Desk
from storage.project.reports import RESULTS
from tests.pdfs import Pdf
from tests.projects import PROJECTION


def text_of(path):
    return Pdf(Path(path)).text


def test_mark_has_an_option_for_each_result():
    assert tuple(_RESULTS) == RESULTS


def test_from_the_doors_to_the_next_round(run, refused, project):
    run("print", project, "--out", "first", "--doors", "--for", "Ana")
    folio = Desk.open(project).project.sheets_by_key["W01"][0].folio
    assert "of one block" in refused("mark", project, "done", "W01", "W02", "--vacant", 1)
    assert "add up to 9" in run("mark", project, "done", "W02", "--interviewed", 9, "--found", 6).out
    run("mark", project, "done", folio, "--interviewed", 2, "--not-home", 4, "--not-dwelling", 1)
    assert "5 doors or more" in refused("revisits", project, "--least", 5)
    assert "Nothing was stored" in run("revisits", project, "--dry-run").out
    assert "Beto: 1 block, 4 doors, about 0.7 h" in run("revisits", project, "--to", "Beto").out
    run("print", project, "--out", "second", "--for", "Beto")
    sheets = text_of("second/Beto.pdf")
    assert "4 doors to revisit" in sheets
    assert "Not a dwelling: 1)." in sheets
    assert sheets.count("Refused") == 7

    assert "Open revisits: 1 (W01)" in run("close", project, "--out", "end").out
    assert "2 of 18 blocks were done" in text_of("end/Final report.pdf")
    assert "recorrido reopen" in refused("mark", project, "done", "W03")
    untouched = project.read_bytes()
    assert (
        run("round", project, "--out", "2.recorrido", "--start", "3/5/2027", "--deadline", "9/5/2027").status
        == 0
    )
    assert project.read_bytes() == untouched
    assert "already exists" in refused("round", project, "--out", "2.recorrido")
    assert "is from round 1" in refused("mark", "2.recorrido", "done", folio)
    run("reopen", project)
    assert "1 revisit was cancelled" in run("revisits", project, "--cancel").out


def test_addresses_are_listed_in_walking_order(run, blocks):

    doors = {
        "Norte 20": (60, 78),
        "Sur 1": (20, 2),
        "Norte 10": (20, 78),
        "Este 5": (78, 40),
        "Sur 3": (60, 2),
    }
    rows = ["{},{},Calle {}".format(*PROJECTION.point_in_degrees(at), name) for name, at in doors.items()]
    Path("doors.csv").write_text("\n".join(["lon,lat,domicilio", *rows]))
    options = "--addresses", "doors.csv", "--list-addresses", "--start", "northwest", "--only", "W"
    assert run("plan", blocks, "--out", "plan", *options).status == 0
    run("print", "plan", "--out", "again")
    listed = text_of("again/W.pdf").partition("addresses on record")[2]
    assert sorted(doors, key=listed.index) == ["Norte 10", "Norte 20", "Este 5", "Sur 3", "Sur 1"]
