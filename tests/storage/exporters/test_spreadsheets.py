import csv
from dataclasses import replace

import openpyxl
import pytest

from app.languages import load_language
from storage.exporters.spreadsheets import write_blocks_csv, write_summary_csv, write_xlsx

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1+1", "\t=1+1", "Ana;=1+1", "Ana\n=1+1", '"=1+1']


def read_csv(path, encoding="utf-8"):
    with path.open(encoding=encoding, newline="") as file:
        return list(csv.DictReader(file))


def test_the_summary_reads_as_plain_utf8(export, write):
    assert read_csv(write(write_summary_csv, export, ".csv")) == [
        {
            "route": "012E3",
            "pollster": "María Ñúñez",
            "blocks": "2",
            "dwellings": "24",
            "laps_m": "800.0",
            "links_m": "200.0",
            "zigzag_links_m": "250.0",
            "hours": "4.25",
        }
    ]


def test_the_blocks_csv_is_in_walking_order_and_marked_for_excel(export, write):
    path = write(write_blocks_csv, export, ".csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbfblock,")
    assert [(row["block"], row["order"], row["dwellings"]) for row in read_csv(path, "utf-8-sig")] == [
        ("012E3002", "1", "12"),
        ("012E3001", "2", ""),
        ("012E3003", "", "0"),
        ("0100100010229001", "", ""),
    ]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("name", FORMULAS)
def test_no_csv_cell_is_a_formula_whatever_separator_excel_expects(with_pollster, write, name, separator):
    with write(write_summary_csv, with_pollster(name), ".csv").open(encoding="utf-8", newline="") as file:
        cells = [cell.strip() for row in csv.reader(file, delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize("name", ["Ana-Luisa", 'O\'Brien, "Pepe"', "a=b"])
def test_ordinary_names_reach_the_csv_as_typed(with_pollster, write, name):
    assert read_csv(write(write_summary_csv, with_pollster(name), ".csv"))[0]["pollster"] == name


@pytest.mark.parametrize("name", ["=1+1", "#N/A", "007"])
def test_text_in_a_workbook_stays_text_as_typed(with_pollster, write, name):
    sheet = openpyxl.load_workbook(write(write_xlsx, with_pollster(name), ".xlsx")).active
    assert [(sheet[at].value, sheet[at].data_type, sheet[at].number_format) for at in ("D2", "A5")] == [
        (name, "s", "@"),
        ("0100100010229001", "s", "@"),
    ]


def test_a_control_character_does_not_break_a_workbook(with_pollster, write):
    sheet = openpyxl.load_workbook(write(write_xlsx, with_pollster("Ana\x0bLuz"), ".xlsx")).active
    assert sheet["D2"].value == "Ana Luz"


def test_a_workbook_speaks_the_language_and_keeps_numbers_numbers(export, write):
    book = openpyxl.load_workbook(write(write_xlsx, replace(export, language=load_language("es")), ".xlsx"))
    assert book.sheetnames == ["Manzanas", "Resumen", "Recorridos"]
    assert list(book["Resumen"].values)[1] == ("012E3", "María Ñúñez", 2, 24, 800, 200, 250, 4.25)
    assert list(book["Recorridos"].values)[2][2:7] == (2, "Traslado", None, 200, "Sí")
