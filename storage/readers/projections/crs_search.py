"""The list of projections that a user chooses from."""

import re
from dataclasses import dataclass
from functools import cache

from pyproj.database import query_crs_info
from pyproj.enums import PJType

from solver.messages import Message, msg
from storage.readers.basics.text import plain
from storage.readers.projections.crs import parse_crs

_UTM_STATES = {
    11: "Baja California, Sonora",
    12: "Baja California, Baja California Sur, Chihuahua, Sinaloa, Sonora",
    13: "Aguascalientes, Chihuahua, Coahuila, Colima, Durango, Jalisco, Michoacán, Nayarit, San Luis Potosí, "
    "Sinaloa, Zacatecas",
    14: "Ciudad de México, Coahuila, Estado de México, Guanajuato, Guerrero, Hidalgo, Jalisco, Michoacán, "
    "Morelos, Nuevo León, Oaxaca, Puebla, Querétaro, San Luis Potosí, Tamaulipas, Tlaxcala, Veracruz, "
    "Zacatecas",
    15: "Campeche, Chiapas, Oaxaca, Tabasco, Veracruz, Yucatán",
    16: "Campeche, Quintana Roo, Yucatán",
}
_USUAL: dict[str, Message | str] = {
    "EPSG:6372": msg("INEGI's maps (Lambert conic)"),
    "EPSG:6362": msg("INEGI's older maps (Lambert conic)"),
    "EPSG:4326": msg("Longitude and latitude: GPS, Google Earth"),
    **{f"EPSG:326{zone}": states for zone, states in _UTM_STATES.items()},
    "EPSG:3857": msg("Web Mercator: online maps"),
}
_DEFINITION = re.compile(r"\s*(\w+:\d+\s*$|\+proj=|\w+\[)")


@dataclass(frozen=True, slots=True)
class KnownProjection:
    code: str
    name: str
    where: Message | str
    """Where, or by whom, it is used."""


def search_projections(query: str) -> list[KnownProjection]:
    """Those whose code, name or region has every word of the query. Mexico's come first.

    A query that is itself a definition, such as ESRI:102100 or the text of a .prj file, finds that.
    """
    if _DEFINITION.match(query) and (crs := parse_crs(query)):
        return [KnownProjection(query.strip(), crs.name, crs.area_of_use.name if crs.area_of_use else "")]
    words = re.sub(r"\bzona\b", "zone", plain(query)).split()
    found = (known for known, text in _catalogue() if all(word in text for word in words))
    # The 14 of "UTM 14" is also in the longitudes that bound other zones.
    numbers = [word for word in words if word[0].isdigit()]
    return sorted(
        found, key=lambda known: not all(n in f"{known.code} {known.name}".lower() for n in numbers)
    )


@cache
def _catalogue() -> list[tuple[KnownProjection, str]]:
    entries = []
    for info in query_crs_info(auth_name="EPSG", pj_types=[PJType.PROJECTED_CRS, PJType.GEOGRAPHIC_2D_CRS]):
        code, region = f"EPSG:{info.code}", info.area_of_use.name or "" if info.area_of_use else ""
        known = KnownProjection(code, info.name, _USUAL.get(code) or region)
        entries.append((known, plain(f"{code} {info.name} {known.where} {region}")))
    ranks = {code: rank for rank, code in enumerate(_USUAL)}
    return sorted(
        entries, key=lambda e: ranks.get(e[0].code, len(ranks) + (not e[0].name.startswith("Mexico")))
    )
