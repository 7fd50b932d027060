"""A name for a new project, before its files are read."""

import re
from collections.abc import Sequence
from pathlib import Path

from storage.readers.basics.text import plain
from storage.readers.values.street_names import proper_case
from storage.readers.values.titles import inegi_suffix

_SAYS_NO_PLACE = re.compile(
    r"manzanas?|mzas?|blocks?|[cq]uadras?|calles|streets|vialidades|viviendas|dwellings|puntos|points|muestra"
    r"|mapas?|maps?|capas?|layers?|datos|data|conjunto|doc|export|extract|shp|shapes?|shapefiles?|gis|sig|kml"
    r"|descargas|downloads|documentos|documents|escritorio|desktop|te?mp|nueva|carpeta|new|folder|copia|copy"
    r"|final|inegi|de|of|\d+"
)


def project_name(paths: Sequence[Path]) -> str:
    """The place that a file or one of its folders is named for: "Campeche" for campeche/blocks.geojson."""
    folders = [folder for folder in paths[0].absolute().parents[:2] if not Path.home().is_relative_to(folder)]
    for title in (*(path.stem for path in paths if not inegi_suffix(path.name)), *(f.name for f in folders)):
        words = re.findall(r"[^\W_]+", title)
        telling = [at for at, word in enumerate(words) if not _SAYS_NO_PLACE.fullmatch(plain(word))]
        if telling:
            name = " ".join(words[telling[0] : telling[-1] + 1])
            return proper_case(name)
    return paths[0].stem
