"""A roster's teams, supervisors and hours."""

import pytest

from app.operations.importing.people import apply_roster
from solver.errors import InputError
from storage.project.records import Project
from storage.readers.contents import RosterEntry
from tests.samples import read_roster, told, write_text


@pytest.fixture
def read(tmp_path):
    return lambda text: read_roster(write_text(tmp_path / "r.csv", text))


def posts(contents):
    return [(each.name, each.team, each.supervisor, each.supervises) for each in contents.pollsters]


@pytest.mark.parametrize(
    "text",
    [
        "Nombre,Brigada,Puesto\nRosa,Norte,Supervisora\nAna,NORTE,\nLuis,Sur,Jefe de brigada\nEva,Sur,\n",
        "Nombre,Brigada,Supervisor\nRosa,Norte,\nAna,Norte,Rosa\nLuis,Sur,LUIS\nEva,Sur,luis\n",
        "Nombre,Brigada,Supervisor\nRosa,Norte,Sí\nAna,Norte,No\nLuis,Sur,x\nEva,Sur,\n",
        "Nombre,Brigada,Supervisor\nRosa,,\nAna,Norte,Rosa\nLuis,,\nEva,Sur,Luis\n",
        "Clave,Nombre,Brigada,Supervisor\nS1,Rosa,Norte,\nE1,Ana,Norte,S1\nS2,Luis,Sur,\nE2,Eva,Sur,S2\n",
        "Brigada,Nombre,Cargo\nNorte,Rosa,Supervisor\n,Ana,Censor\nSur,Luis,Supervisor\n,Eva,Censor\n",
        "Name,Team,Role,Hours\nRosa,Norte,Team lead,0\nAna,Norte,,8\nLuis,Sur,Supervisor,\nEva,Sur,,8\n",
    ],
)
def test_teams_and_their_supervisors_are_read_however_they_are_told(read, text):
    assert posts(read(text)) == [
        ("Rosa", "Norte", "Rosa", True),
        ("Ana", "Norte", "Rosa", False),
        ("Luis", "Sur", "Luis", True),
        ("Eva", "Sur", "Luis", False),
    ]


def test_without_a_column_of_teams_each_supervisors_people_are_one(read):
    assert posts(read("Nombre,Supervisor\nRosa,\nAna,Rosa\nEva,Luis\nIvo,\n")) == [
        ("Rosa", "Rosa", "Rosa", True),
        ("Ana", "Rosa", "Rosa", False),
        ("Eva", "Luis", "Luis", False),
        ("Ivo", "", "", False),
    ]


def test_a_pollster_who_shares_a_supervisors_name_still_walks(read):
    contents = read("Nombre,Puesto,Supervisor\nRosa,Encuestadora,Rosa\nAna,Chofer,Rosa\n")
    assert not any(each.supervises for each in contents.pollsters)
    assert told(contents, "“Chofer” was taken as a pollster's")


@pytest.mark.parametrize(
    ("heading", "text"),
    [
        ("Horas al día", "4.5"),
        ("Horas", '"4,5"'),
        ("Hrs/día", "4:30"),
        ("Horas", "4.5E+00"),
        ("Horas", "4.5 hrs."),
        ("Jornada", "4.5 horas"),
    ],
)
def test_hours_a_day_are_read_as_people_write_them(read, heading, text):
    (entry,) = read(f"Nombre,{heading}\nAna,{text}\n").pollsters
    assert (entry.share, entry.hours_per_day) == (None, 4.5)


@pytest.mark.parametrize("text", ["40", "0.1", "-4", "mañanas"])
def test_what_cannot_be_one_days_hours_is_refused(read, text):
    with pytest.raises(InputError, match=f"row 2: “{text}” is not the hours of one day"):
        read(f"Nombre,Horas\nAna,{text}\n")


def test_a_later_list_of_phones_leaves_teams_posts_and_hours_alone():
    first = [
        RosterEntry("Rosa", team="1", supervisor="Rosa", supervises=True),
        RosterEntry("Ana", hours_per_day=4),
    ]
    project = apply_roster(Project(), first)
    assert apply_roster(project, [RosterEntry("Rosa"), RosterEntry("Ana")]).pollsters == project.pollsters


@pytest.mark.parametrize(
    "row", ["Total: 2 encuestadores,", "Elaboró: Lic. Pérez,", "VACANTE,", "Raúl Soto,BAJA"]
)
def test_a_footer_a_vacancy_or_someone_who_left_is_no_pollster(read, row):
    contents = read(f"Nombre,Estado\nAna Paz,Activo\nEva Ríos,Baja California\n{row}\n")
    assert [each.name for each in contents.pollsters] == ["Ana Paz", "Eva Ríos"]
    assert [note.rows for note in contents.notes if note.warning] == [(4,)]
