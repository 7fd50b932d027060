"""What was taken from each layer, and the places that its blocks belong to."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

from solver.messages import Message, msg, plural
from solver.town import Unit
from storage.readers.basics.layers import MAP_ROLES, Role, SourceLayer, Use, find_field, having, listed_fields
from storage.readers.basics.table import Family
from storage.readers.formats.osm import OSM_CREDIT
from storage.readers.projections.crs import parse_crs
from storage.readers.values.keys import CVEGEO, is_total, read_keys
from storage.readers.values.labels import read_labels
from storage.readers.values.street_names import proper_case, street_name
from storage.readers.values.titles import inegi_suffix
from storage.readers.values.vocabulary import PLACE, matching

_SAMPLES = 3
_HOLDINGS: Mapping[Family, Callable[[int], Message]] = {
    Family.NONE: lambda n: plural("{n:,} row with no shape", "{n:,} rows with no shapes", n),
    Family.POINTS: lambda n: plural("{n:,} point", "{n:,} points", n),
    Family.LINES: lambda n: plural("{n:,} line", "{n:,} lines", n),
    Family.POLYGONS: lambda n: plural("{n:,} polygon", "{n:,} polygons", n),
}
_INEGI = "Fuente: INEGI"
_INEGI_FRAMEWORK = "Fuente: INEGI, Marco Geoestadístico"
_CREDITS = {
    "cvegeo|nomvial": _INEGI,
    "cdsetor|cdgeocodi": "Fonte: IBGE",
    r"geoid\d+|tractce\d*": "Source: U.S. Census Bureau",
    "osmid|osmwayid": OSM_CREDIT,
}
"""By the fields that give a publisher away."""


@dataclass(frozen=True, slots=True)
class LayerSummary:
    name: str
    role: Role
    rows: int
    projection: str | None
    """The name of the one that was declared or chosen."""
    fields: Mapping[Use, str]
    samples: Mapping[Use, tuple[str, ...]]


def summarise_layer(layer: SourceLayer) -> LayerSummary:
    named = layer.crs or layer.table.crs
    crs = parse_crs(named) if named and layer.role in MAP_ROLES else None
    samples = {use: _samples(layer, use, field) for use, field in layer.fields.items()}
    return LayerSummary(
        layer.table.name, layer.role, len(layer.table), crs.name if crs else None, layer.fields, samples
    )


def _samples(layer: SourceLayer, use: Use, field: str) -> tuple[str, ...]:
    """As they will be read."""
    table = layer.table.sample
    keys = read_keys(table, layer.fields[Use.KEY]).values if Use.KEY in layer.fields else [""] * len(table)
    values: Iterable[str | None] = keys if use is Use.KEY else table.column(field)
    if use is Use.NAME and layer.role in (Role.STREETS, Role.FRONTS, Role.FACES):
        values = map(street_name, table.column(field), table.column(layer.fields.get(Use.TYPE)))
    if layer.role is Role.DWELLINGS:
        values = compress(values, (not is_total(key) for key in keys))
    return tuple(dict.fromkeys(value[:60] for value in values if value))[:_SAMPLES]


@dataclass(frozen=True, slots=True)
class Place:
    """A municipality, a locality or an area that can be picked, with those inside it."""

    prefix: str
    name: str
    blocks: int
    inside: tuple["Place", ...] = ()


def places(layers: Sequence[SourceLayer]) -> tuple[Place, ...]:
    """Municipalities for INEGI's keys, and areas for others."""
    counts: Counter[tuple[str, ...]] = Counter()
    of_blocks = having(layers, Role.BLOCKS) or having(layers, Role.FACES)
    for layer, labels in zip(of_blocks, read_labels(of_blocks), strict=True):
        pairs = zip(labels.keys, labels.areas, strict=True)
        for key, area in set(pairs) if layer.role is Role.FACES else pairs:
            if area:
                by_key = key.startswith(area) and CVEGEO.fullmatch(key)
                counts[(key[:5], key[:9], area) if by_key else (area,)] += 1
    if not counts:
        rural = (
            key for layer in having(layers, Role.HOUSES, Role.LOCALITIES) for key in layer.column(Use.KEY)
        )
        counts.update((key[:5], key[:9]) for key in {key[:9] for key in rural if CVEGEO.fullmatch(key)})
    return _tree(counts.items(), place_names(layers))


def _tree(counts: Iterable[tuple[tuple[str, ...], int]], names: Mapping[str, str]) -> tuple[Place, ...]:
    below = defaultdict(list)
    for path, count in counts:
        if path:
            below[path[0]].append((path[1:], count))
    return tuple(
        Place(prefix, names.get(prefix, ""), sum(count for _, count in inner), _tree(inner, names))
        for prefix, inner in sorted(below.items())
    )


def common_place(layers: Sequence[SourceLayer], blocks: Sequence[Unit]) -> str:
    """The name of the one locality or municipality that holds all the blocks, if the files give it."""
    for length in (9, 5):
        prefixes = {block.key[:length] for block in blocks}
        if len(prefixes) == 1 and (name := place_names(layers).get(prefixes.pop())):
            return name
    for layer in having(layers, Role.BLOCKS, Role.FACES, Role.POINTS):
        for field in matching(layer.table.fields, PLACE):
            names = set(layer.table.column(field)) - {""}
            if len(names) == 1 and not any(map(str.isdigit, min(names))):
                return proper_case(min(names))
    return ""


def nothing_to_use(layers: Sequence[SourceLayer]) -> Message:
    """What the files were found to hold, when that gives nothing to visit."""
    layer = min(layers, key=lambda layer: -layer.table.family.value)
    table = layer.table
    return msg(
        "Found no blocks or points to visit in {file}. It holds {what}, with the fields {fields}. "
        "Blocks are polygons or closed lines, and a table of points has columns of latitude and longitude.",
        file=table.name,
        what=_HOLDINGS[table.family](len(table)),
        fields=listed_fields(table) or "-",
    )


def credits_of(layers: Sequence[SourceLayer]) -> tuple[str, ...]:
    """Whose maps they are, where that can be told, as each publisher asks to be named."""
    credits = {_credit(layer) for layer in having(layers, *MAP_ROLES)}
    if _INEGI_FRAMEWORK in credits:
        credits.discard(_INEGI)
    return tuple(sorted(filter(None, credits)))


def _credit(layer: SourceLayer) -> str:
    if inegi_suffix(layer.table.name):
        return _INEGI_FRAMEWORK
    marked = (credit for marks, credit in _CREDITS.items() if matching(layer.table.fields, [marks]))
    return layer.table.credit or next(marked, "")


def place_names(layers: Sequence[SourceLayer]) -> dict[str, str]:
    """From INEGI's layers of municipalities and localities, or from its census table."""
    names: dict[str, str] = {}
    for layer in layers:
        key = layer.fields.get(Use.KEY) or find_field(layer.table, "CVEGEO")
        for heading, length in (("NOMGEO", 9), ("NOM_MUN", 5), ("NOM_LOC", 9)):
            if key and (field := find_field(layer.table, heading)):
                pairs = zip(read_keys(layer.table, key).values, layer.table.column(field), strict=True)
                names |= dict(sorted({(k[:length], n) for k, n in pairs if n and not n.startswith("Total ")}))
    return names
