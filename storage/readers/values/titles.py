"""What the name of a file, a folder or a drawn shape says that it is."""

import re
from pathlib import PurePosixPath

from storage.readers.basics.text import plain

_INEGI_FILE = re.compile(r"\d{2,9}(m|fm|e|a|ar|l|lpr|cd|sia|sil|sip|ent|mun|pe|pem|ti)\.shp", re.IGNORECASE)

# Manzanillo and Los Manzanos are places.
_BLOCKS = re.compile(r"manzan(?!ill|o|ar|it)|\b(mzas?|blocks?|[cq]uadras?|quarteiroes)\d*\b")
_STREETS = re.compile(r"\b(calles|vialidad(es)?|ejes|callejero|avenidas|streets|roads|highway|centerlines)\b")
_BOUNDARIES = re.compile(
    r"\b(limites?|colonias|barrios|agebs|municipios|localidades|boundary|boundaries|contorno|perimetro|tracts)\b"
)
# "Río" alone is a river, and "Río Grande" a town.
_BARRIERS = re.compile(
    r"\b(rios|arroyos|canales|hidrografia|ferrocarril(es)?|vias? (ferreas?|del? tren)|barreras?"
    r"|rivers?|waterways?|water|railways?|railroads?|barriers?)\b"
    r"|^(rio|arroyo|canal|tren)( shp| kml| geojson)?$"
)
_LANDMARKS = re.compile(
    r"\b(escuelas|iglesias|templos|mercados|parques|referencias|servicios|schools|churches|parks|landmarks|pois)\b"
)
_BUILDINGS = re.compile(
    r"\b(edificios|edificaciones|edificacoes|construcciones|buildings?|footprints|predios|lotes|parcelas|parcels)\b"
)
_SAMPLE = re.compile(r"\b(muestra|sample|amostra)\b")
_ADDRESSES = re.compile(r"\b(domicilios|direcciones|addresses|enderecos|numeros exteriores)\b")
_OUTLINE = re.compile(
    r"\b(limite|contorno|perimetro|boundary|outline|zon[ae]|area|ageb|colonia|sector|seccion)\b"
)
_OUTLINES = re.compile(r"\b(limites|contornos|zon[ae]s|areas|agebs|colonias|sectores|secciones)\b")
_ANY_SHAPES = re.compile(
    r"manzanas|mzas|cuadras|poligonos|blocks|polygons|(carpeta )?sin titulo|untitled folder"
)
_BLOCK_NUMBER = re.compile(r"(?P<word>manzana|mza?|m|block|[cq]uadra)? ?(no |num )?\d{1,3} ?[a-z]?")


def inegi_suffix(file_name: str) -> str | None:
    """What a layer of the Marco Geoestadístico holds: "m" for 14m.shp."""
    found = _INEGI_FILE.fullmatch(file_name)
    return found[1].lower() if found else None


def _title(table_name: str) -> str:
    return plain(PurePosixPath(table_name).name)


def names_blocks(name: str) -> bool:
    return bool(_BLOCKS.search(_title(name)))


def _names(words: re.Pattern[str], name: str) -> bool:
    return bool(words.search(_title(name))) and not names_blocks(name)


def names_streets(name: str) -> bool:
    return _names(_STREETS, name)


def names_boundaries(name: str) -> bool:
    return _names(_BOUNDARIES, name)


def names_barriers(name: str) -> bool:
    return _names(_BARRIERS, name)


def names_landmarks(name: str) -> bool:
    return _names(_LANDMARKS, name)


def names_buildings(name: str) -> bool:
    return _names(_BUILDINGS, name)


def names_a_sample(name: str) -> bool:
    return bool(_SAMPLE.search(_title(name)))


def names_addresses(name: str) -> bool:
    return _names(_ADDRESSES, name)


def names_another_theme(name: str) -> bool:
    """Whether a name plainly says that it holds neither blocks nor streets: "Ríos", but not "Ana Ríos"."""
    title = _title(name).lstrip("0123456789 ")
    return any(words.match(title) for words in (_BOUNDARIES, _BARRIERS, _LANDMARKS)) and not names_blocks(
        name
    )


def names_an_outline(name: str) -> bool:
    """As "Límite norte" or "Zona 3" does."""
    return _names(_OUTLINE, name)


def names_outlines(folder: str) -> bool:
    """As "Zonas de trabajo" does. "Zona 3" holds the blocks of one."""
    return _names(_OUTLINES, folder)


def names_no_place(folder: str) -> bool:
    """A folder called only "Manzanas" or "Polígonos" is not an area."""
    return not folder or bool(_ANY_SHAPES.fullmatch(plain(folder)))


def is_block_number(name: str, *, worded: bool = False) -> bool:
    """Such as "12" or "Mz. 4-A". Only the second is `worded`."""
    found = _BLOCK_NUMBER.fullmatch(plain(name))
    return bool(found and (found["word"] or not worded))
