"""Encodings and street names."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver.errors import InputError
from storage.readers import ReadOptions, read_files
from storage.readers.basics.text import decode, tidy
from storage.readers.values.street_names import street_name
from tests.samples import block_rows, read_roster, street_rows, told, write_geojson, write_layer, write_text

NAMES = [None, "Avenida Juárez", "Calle Niños Héroes"]


def street_names(folder, stored, label, suffix=".cpg", **options):
    streets = write_layer(folder / "calles.shp", street_rows(), encoding=stored)
    streets.with_suffix(".cpg").unlink(missing_ok=True)
    if label is not None:
        streets.with_suffix(suffix).write_text(label)
    blocks = write_geojson(folder / "a.geojson", block_rows())
    contents = read_files(blocks, streets=streets, options=ReadOptions(**options))
    return [street.name for street in contents.streets], contents


@pytest.mark.parametrize("stored", ["UTF-8", "CP1252", "CP850"])
@pytest.mark.parametrize(
    "label", [None, "", "88591", "ISO 88591", "ANSI 1252", "UTF-8\r\n", "System", "UTF-16"]
)
def test_accents_survive_whatever_the_cpg_says(tmp_path, stored, label):
    assert street_names(tmp_path, stored, label)[0] == NAMES


def test_a_wrong_cpg_is_reported(tmp_path):
    assert told(street_names(tmp_path, "CP1252", "UTF-8")[1], "read as cp1252").warning


def test_a_cst_names_the_encoding(tmp_path):
    names, contents = street_names(tmp_path, "ISO-8859-15", "ISO-8859-15", ".cst")
    assert (names, contents.notes) == (NAMES, ())


def test_the_chosen_encoding_is_obeyed_or_refused(tmp_path):
    assert street_names(tmp_path, "CP1252", None, encoding="cp1251")[0][1] == "Avenida Ju\u0431rez"
    with pytest.raises(InputError, match="not written in utf-8"):
        street_names(tmp_path, "CP1252", None, encoding="utf8")
    with pytest.raises(InputError, match="not a known encoding"):
        street_names(tmp_path, "CP1252", None, encoding="zip")


def test_a_row_pasted_from_another_encoding_spoils_nothing(tmp_path):
    path = write_text(tmp_path / "a.csv", "Nombre\nJosé Peña\nMaría López\n")
    path.write_bytes(path.read_bytes() + "Raúl\n".encode("cp1252"))
    assert [entry.name for entry in read_roster(path).pollsters] == ["José Peña", "María López", "Raúl"]


words = st.sampled_from(["Peña", "JUÁREZ", "Güemes", "Ángel", "Raúl", "López", "Niños", "María", "Héroes"])
codecs = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1", "cp850", "mac-roman"])


@given(st.lists(words, min_size=3, unique=True), codecs)
def test_spanish_is_recognised_in_any_usual_encoding(names, codec):
    text = "Nombre\n" + "\n".join(names)
    assert decode(text.encode(codec), "a.csv", chosen=None)[0] == text


def test_text_that_was_garbled_once_is_mended():
    assert tidy(" NiÃ±os\tHÃ©roes ") == tidy("Niños He\u0301roes") == "Niños Héroes"


@pytest.mark.parametrize(
    ("name", "kind", "spoken"),
    [
        ("Allende", "Calle", "Calle Allende"),
        ("16 DE SEPTIEMBRE", "AVENIDA", "Avenida 16 de Septiembre"),
        ("CALLE JUAN PABLO II", "", "Calle Juan Pablo II"),
        ("Privada Juárez", "Privada", "Privada Juárez"),
        ("CAMINO A LA MESA", "CALLE", "Camino a la Mesa"),
        ("McAllister St", "", "McAllister St"),
        ("Ninguno", "Calle", None),
        ("Sin Referencia", "Otro", None),
        ("PRIVADA NINGUNO", "", None),
        ("S/N", "", None),
    ],
)
def test_a_street_is_named_as_people_say_it(name, kind, spoken):
    assert street_name(name, kind) == spoken
