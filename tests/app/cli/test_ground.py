import csv
import json

import pytest
from openpyxl import load_workbook

from app.cli import main
from app.operations.desk import Desk
from app.operations.ground.corrections import draw_street, split_block
from tests.projects import grid_project


@pytest.fixture
def path(tmp_path):
    Desk.create(tmp_path / "p.recorrido", grid_project()).close()
    return tmp_path / "p.recorrido"


def test_divide_names_the_stretches_and_join_takes_them_away(path, capsys):
    assert main(["divide", str(path), "w01", "--into", "2"]) == 0
    assert "W01.2: 160 m, 3 dwellings" in capsys.readouterr().out
    assert list(Desk.open(path).project.units) == ["W01.1", "W01.2"]
    assert main(["divide", str(path), "W01.1", "--into", "3"]) == 2
    assert "give W01." in capsys.readouterr().err
    assert main(["divide", str(path), "w01", "--join"]) == 0
    assert Desk.open(path).project.work == grid_project().work


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["divide", "W01"], "either --into or --join"),
        (["divide", "W01", "--join"], "not divided"),
        (["divide", "W01", "--into", "1000000"], "2 to 50"),
        (["corrections", "out.csv"], "nothing to export"),
        (["corrections", "out.shp"], ".geojson .xlsx .csv"),
    ],
)
def test_bad_input_gets_one_plain_message(path, capsys, words, cause):
    assert main([words[0], str(path), *words[1:]]) == 2
    assert cause in capsys.readouterr().err


def test_corrections_are_exported_as_a_layer_and_as_a_list_in_which_text_stays_text(path, tmp_path):
    with Desk.open(path) as desk:
        desk.apply(split_block, [(40, 90), (40, -10)], "=1+1")
        desk.apply(draw_street, [(40, 90), (40, -10)], "Andador Peña")
    for suffix in (".geojson", ".csv", ".xlsx"):
        assert main(["corrections", str(path), str(tmp_path / f"out{suffix}"), "--lang", "es"]) == 0
    features = json.loads((tmp_path / "out.geojson").read_bytes())["features"]
    assert [(each["properties"]["state"], each["geometry"]["type"]) for each in features] == [
        ("before", "Polygon"),
        ("after", "Polygon"),
        ("after", "Polygon"),
        ("after", "LineString"),
    ]
    first, second = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert (first["Después"], first["Nota"], second["Después"]) == ("W-P1, W-P2", "'=1+1", "Andador Peña")
    assert float(first["Latitud"]) == pytest.approx(23.50036, abs=1e-4)
    note = load_workbook(tmp_path / "out.xlsx").active["G2"]
    assert (note.value, note.data_type) == ("=1+1", "s")
