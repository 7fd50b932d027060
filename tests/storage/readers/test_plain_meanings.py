"""What a file plainly says is read, whatever its headings."""

import pytest
from shapely import LineString, Point

from storage.readers import read_files
from tests.samples import block_rows, square, told, write_geojson, write_text

HERE = "22.7701,-102.5799"


def only_point(tmp_path, headings, cells):
    (point,) = read_files(
        write_text(tmp_path / "p.csv", f"{headings},Latitud,Longitud\n{cells},{HERE}\n")
    ).points
    return point


@pytest.mark.parametrize(
    ("headings", "cells", "address"),
    [
        (
            "id,nom_estab,nombre_act,tipo_vial,nom_vial,tipo_v_e_1,nom_v_e_1,numero_ext,letra_ext,numero_int",
            "7,LA NUBE,Papelería,AVENIDA,DEL SOL,CALLE,MIRLO,1204,B,3",
            "Avenida del Sol 1204 B, int. 3 (La Nube)",
        ),
        (
            "ID,Nombre de la Unidad Económica,Tipo de vialidad,Nombre de la vialidad,"
            "Número exterior o kilómetro",
            "7,SIN NOMBRE,CALLE,MIRLO,0",
            "Calle Mirlo s/n",
        ),
        (
            "Id,Nombre,Tipo_vialidad,Calle,Num_Exterior,Ubicacion",
            '7,LA NUBE,CALLE,5,5,"VILLA, Villa, ZACATECAS"',
            "Calle 5 5 (La Nube)",
        ),
        (
            "COD_UNICO_ENDERECO,NOM_TIPO_SEGLOGR,NOM_TITULO_SEGLOGR,NOM_SEGLOGR,NUM_ENDERECO,DSC_MODIFICADOR",
            "7,RUA,DOUTOR,SILVA,0,SN",
            "Rua Doutor Silva s/n",
        ),
        ("Folio,Domicilio,Calle,Número", "7,Hidalgo 12,Hidalgo,12", "Hidalgo 12"),
        ("Folio,Domicilio,Número", "7,Hidalgo,12", "Hidalgo 12"),
        ("Folio,Calle,Domicilio", "7,Hidalgo,Lote 4", "Hidalgo Lote 4"),
        ("Folio,Dónde", "7,Jr. Lima 340", "Jr. Lima 340"),
        ("Folio,Nombre", "7,Rancho Seco", "Rancho Seco"),
    ],
)
def test_a_point_has_its_street_number_and_name(tmp_path, headings, cells, address):
    point = only_point(tmp_path, headings, cells)
    assert (point.key, point.address) == ("7", address)


def test_ibges_shops_and_churches_are_no_dwellings(tmp_path):
    rows = "".join(f"{code}.0,{HERE}\n" for code in range(1, 9))
    file = write_text(tmp_path / "2299999.csv", f"COD_ESPECIE,LATITUDE,LONGITUDE\n{rows}")
    assert sorted(point.dwellings for point in read_files(file).points) == [0] * 6 + [1] * 2
    write_geojson(tmp_path / "m.geojson", block_rows())
    assert read_files(tmp_path).blocks[0].dwellings == 2


@pytest.mark.parametrize(("name", "field"), [("Direcciones", "TIPO"), ("capa", "TIPO"), ("capa", "destino")])
def test_addresses_beside_the_blocks_count_their_dwellings(tmp_path, name, field):
    write_geojson(tmp_path / "m.geojson", block_rows())
    kinds = ["Vivienda"] * 5 + ["Cochera"]
    write_geojson(
        tmp_path / f"{name}.geojson", [({field: k}, Point(9 * at + 2, 2)) for at, k in enumerate(kinds)]
    )
    read = read_files(tmp_path)
    assert (read.blocks[0].dwellings, read.landmarks) == (5, ())


def test_addresses_of_another_place_do_not_stop_the_blocks(tmp_path):
    write_geojson(tmp_path / "m.geojson", block_rows())
    write_geojson(tmp_path / "domicilios.geojson", [({}, Point(9000, 0))])
    assert told(read_files(tmp_path), "not imported").option == "--points, --addresses"


def areas_layer(tmp_path, rows):
    read = read_files(
        write_geojson(tmp_path / "a.geojson", [(row, square(at)) for at, row in enumerate(rows)])
    )
    return [(block.key, block.area) for block in read.blocks]


def test_radios_are_keyed_and_grouped_by_their_parents(tmp_path):
    parts = [(depto, frac, radio) for depto in ("007", "014") for frac in ("01", "02") for radio in "123"]
    rows = [{"R_ID": at * 5 % 12, "DEPTO": d, "FRAC": f, "RADIO": r} for at, (d, f, r) in enumerate(parts)]
    assert areas_layer(tmp_path, rows) == [(f"{d}-{f}-{r}", f"{d} {f}") for d, f, r in parts]
    coded = [{"link": f"99{d}{f}0{r}", "DEPTO": d, "FRAC": f, "RADIO": r} for d, f, r in parts]
    assert areas_layer(tmp_path, coded) == [(f"99{d}{f}0{r}", f"{d} {f}") for d, f, r in parts]


def test_sections_are_keyed_by_their_numbers_and_not_by_the_rows(tmp_path):
    rows = [{"ID": at * 3 % 7, "DISTRITO": 1 + at // 3, "SECCION": 2 + at} for at in range(6)]
    assert areas_layer(tmp_path, rows) == [(str(row["SECCION"]), str(row["DISTRITO"])) for row in rows]


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        ([{"TEXTO": "CALLE 31"}, {"TEXTO": "CARRERA 4"}], ["Calle 31", "Carrera 4"]),
        ([{"via": "Jr.", "act": "JR. LIMA"}, {"via": "Av.", "act": "AV. SOL"}], ["Av. Sol", "Jr. Lima"]),
        (
            [{"name": "17", "rotulo": "Rua Azul"}, {"name": "18", "rotulo": "Rua Boa"}],
            ["Rua Azul", "Rua Boa"],
        ),
        ([{"clase": "Camino rural"}] * 50, [None] * 50),
    ],
)
def test_a_field_whose_values_are_streets_names_them(tmp_path, rows, names):
    streets = write_geojson(tmp_path / "v.geojson", [(row, LineString([(0, 90), (9, 90)])) for row in rows])
    read = read_files(write_geojson(tmp_path / "m.geojson", block_rows()), streets=streets)
    assert [street.name for street in read.streets] == names


def test_streets_with_no_sure_names_get_a_warning_with_the_likely_field(tmp_path):
    rows = [({"id": 1, "txt": name}, LineString([(0, 90), (9, 90)])) for name in ("Hidalgo", "Morelos")]
    streets = write_geojson(tmp_path / "v.geojson", rows)
    read = read_files(write_geojson(tmp_path / "m.geojson", block_rows()), streets=streets)
    assert told(read, "could be in “txt”").option == "--name-field"


@pytest.mark.parametrize(
    ("headings", "cells", "missing"),
    [
        ("hogar-gps-Latitude;hogar-gps-Longitude", "22.7701;-102.5799", ";"),
        ("_¿Dónde está?_latitude;_¿Dónde está?_longitude", "22.7701;-102.5799", "0;0"),
        ("q__Longitude;q__Latitude", "-102.5799;22.7701", "-999999999;-999999999"),
        ("q__Latitude;q__Longitude", "22.7701;-102.5799", "##N/A##;##N/A##"),
        ("Latitude;Longitude", "22.7701;-102.5799", "-1;-1"),
        ("geometry", "22.770100 -102.579900 2410.2 4.5", ""),
        ("Tome el punto", "[22.7701, -102.5799]", ""),
    ],
)
def test_coordinates_are_found_as_phone_forms_write_them(tmp_path, headings, cells, missing):
    text = f"folio;{headings}\nH1;{missing}\nH2;{cells}\nH3;{missing}\n"
    read = read_files(write_text(tmp_path / "form.csv", text))
    assert [point.key for point in read.points] == ["H2"]
    assert (read.projection.longitude, read.projection.latitude) == (-102.58, 22.77)
    assert told(read, "coordinates are missing").rows == (2, 4)


def test_a_form_with_two_positions_says_which_was_taken(tmp_path):
    text = f"folio,casa_lat,casa_lon,pozo_lat,pozo_lon\nH1,{HERE},22.78,-102.59\n"
    assert told(read_files(write_text(tmp_path / "form.csv", text)), "“casa_lat”, but “pozo_lat”").warning
