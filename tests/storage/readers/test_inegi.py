"""A state's download, and the real towns."""

import pytest
from shapely import LineString

from solver.errors import InputError
from solver.town import BarrierKind, LandmarkKind
from storage.readers import ReadOptions, read_files
from storage.readers.describing import places
from storage.readers.sources import Source
from tests.samples import AREAS, KEYS, square, told, write_layer, write_state, write_zip


@pytest.fixture(scope="module")
def state(tmp_path_factory):
    return write_state(tmp_path_factory.mktemp("state"))


def read(state, *only):
    return read_files(state, options=ReadOptions(only=only))


def test_every_layer_is_found_unaided(state):
    contents = read(state)
    assert len(contents.blocks) == 8
    assert [street.name for street in contents.streets] == [None, "Avenida Juárez", "Calle Niños Héroes"]
    assert [(front.block, front.name) for front in contents.fronts] == [(KEYS[0], "Calle Peña")]
    assert {(mark.kind, mark.name) for mark in contents.landmarks} == {
        (LandmarkKind.SCHOOL, "Río Bravo"),
        (LandmarkKind.CHURCH, None),
    }
    assert [(barrier.kind, barrier.name) for barrier in contents.barriers] == [
        (BarrierKind.RIVER, "La Plata")
    ]


def test_a_selection_keeps_the_blocks_around_it_and_not_those_far_away(state):
    contents = read(state, AREAS[0])
    assert [block.key for block in contents.blocks] == KEYS[:3]
    assert [block.key for block in contents.context] == ["3201700010011001", *KEYS[3:]]
    assert (len(contents.streets), len(contents.fronts), contents.place) == (3, 1, "Peñón Blanco")


@pytest.mark.parametrize(("only", "houses"), [((), 3), (("32056",), 2), (("320560001",), 0)])
def test_the_scattered_houses_of_the_selection_are_counted(state, only, houses):
    contents = read(state, *only)
    assert (contents.scattered, contents.points) == (houses, ())
    assert not houses or told(contents, "scattered").message.count == houses


def test_a_prefix_that_selects_nothing_is_refused_even_among_others(state):
    with pytest.raises(InputError, match="No block's key begins with “32099”"):
        read(state, "32056", "32099")


def test_places_are_listed_with_their_names_and_blocks(state):
    with Source(state) as source:
        other, capital = places(source.layers)
    assert (other.prefix, other.name, other.blocks, len(other.inside)) == ("32017", "", 2, 2)
    (town,) = capital.inside
    assert (capital.name, town.name) == ("Zacatecas", "Peñón Blanco")
    assert [(area.prefix, area.blocks) for area in town.inside] == [(AREAS[0], 3), (AREAS[1], 3)]


def test_the_census_download_is_read_with_its_dictionary_beside_it(state, tmp_path):
    census = write_zip(
        tmp_path / "ageb_mza_urbana_32_cpv2020_csv.zip",
        {
            "conjunto_de_datos/datos.csv": "ENTIDAD,MUN,LOC,AGEB,MZA,VIVTOT\n32,056,0001,0123,001,17\n",
            "diccionario_de_datos/diccionario.csv": "Núm.,Indicador,Mnemónico,Longitud\n"
            "1,Clave de entidad,ENTIDAD,2\n2,Total de viviendas,VIVTOT,8\n3,Manzana,MZA,3\n",
            "metadatos/metadatos.txt": "Censo",
        },
    )
    assert read_files(state, dwellings=census).dwellings == {KEYS[0]: 17}


@pytest.mark.parametrize(
    ("path", "blocks", "areas", "streets", "dwellings", "name"),
    [
        ("towns/14_zapopan.zip", 2572, 98, 7542, 0, "Calle Agua Fría"),
        ("towns/zapopan-ccu", 227, 19, 798, 6016, "Avenida Venustiano Carranza"),
        ("towns/huitzilac", 438, 35, 1903, 4035, "Camino a Huitzilac"),
        ("towns/charco-blanco", 141, 12, 114, 899, "Avenida Niños Héroes"),
        ("world/cambridge", 1044, 33, 2644, 0, "Massachusetts Ave"),
        ("world/Helsinki.osm.pbf", 52, 2, 2295, 0, "Fabianinkatu"),
    ],
)
def test_real_files_are_read_unaided(real_data, path, blocks, areas, streets, dwellings, name):
    contents = read_files(real_data / path)
    assert len(contents.blocks) == blocks
    assert len({block.area for block in contents.blocks}) == areas
    assert len(contents.streets) == streets
    assert sum(block.dwellings or 0 for block in contents.blocks) == dwellings
    assert name in {street.name for street in contents.streets}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *((text, AREAS[1]) for text in ("045A", "045-a", "320560001045a", "32-056-0001-045-A")),
        ("ZACATECAS", "32056"),
        ("penon blanco", "320560001"),
    ],
)
def test_a_place_is_selected_by_its_name_or_its_key_however_written(state, typed, meant):
    assert read(state, typed).only == (meant,)


def test_an_ageb_code_of_two_localities_is_refused_with_both_keys(tmp_path):
    rows = [({"CVEGEO": f"3205{n}0001045A001"}, square(n)) for n in (1, 2)]
    with pytest.raises(InputError, match="320510001045A, 320520001045A"):
        read(write_layer(tmp_path / "32m.shp", rows), "045A")


@pytest.mark.parametrize(
    ("general", "specific", "kinds"),
    [
        ("Vía Férrea", "No Aplica", [BarrierKind.RAILWAY]),
        ("Restricción de Paso a Peatones", "No Aplica", [BarrierKind.RESTRICTION]),
        ("Restricción de paso a peatones y/o automóviles", "No Aplica", [BarrierKind.RESTRICTION]),
        (
            "Restricción de paso a peatones y/o automóviles",
            "Peatones y automóviles",
            [BarrierKind.RESTRICTION],
        ),
        ("Restricción de paso a peatones y/o automóviles", "Automóviles", []),
        ("Restricción de Paso a Automóviles", "No Aplica", []),
        ("Puente", "Ferrocarril", []),
        ("Línea de Transmisión", "Corriente alterna", []),
    ],
)
def test_only_what_stops_a_walker_is_a_barrier(tmp_path, general, specific, kinds):
    row = {"GEOGRÁFICO": general, "NOMSERV": "Ninguno", "TIPO": specific}, LineString([(0, 0), (0, 90)])
    assert [barrier.kind for barrier in read(write_layer(tmp_path / "32sil.shp", [row])).barriers] == kinds
