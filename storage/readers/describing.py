"""What was taken from each layer, and the places that its blocks belong to."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

from solver.town import Block
from storage.readers.basics.layers import MAP_ROLES, Role, SourceLayer, Use, find_field
from storage.readers.projections.crs import parse_crs
from storage.readers.values.keys import CVEGEO, is_total, read_keys
from storage.readers.values.labels import read_labels
from storage.readers.values.street_names import street_name

_SAMPLES = 3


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
    if use is Use.NAME and layer.role in (Role.STREETS, Role.FRONTS):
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
    for labels in read_labels([layer for layer in layers if layer.role is Role.BLOCKS]):
        for key, area in zip(labels.keys, labels.areas, strict=True):
            if area:
                by_key = key.startswith(area) and CVEGEO.fullmatch(key)
                counts[(key[:5], key[:9], area) if by_key else (area,)] += 1
    return _tree(counts.items(), _place_names(layers))


def _tree(counts: Iterable[tuple[tuple[str, ...], int]], names: Mapping[str, str]) -> tuple[Place, ...]:
    below = defaultdict(list)
    for path, count in counts:
        if path:
            below[path[0]].append((path[1:], count))
    return tuple(
        Place(prefix, names.get(prefix, ""), sum(count for _, count in inner), _tree(inner, names))
        for prefix, inner in sorted(below.items())
    )


def common_place(layers: Sequence[SourceLayer], blocks: Sequence[Block]) -> str:
    """The name of the one locality or municipality that holds all the blocks, if the files give it."""
    for length in (9, 5):
        prefixes = {block.key[:length] for block in blocks}
        if len(prefixes) == 1 and (name := _place_names(layers).get(prefixes.pop())):
            return name
    return ""


def _place_names(layers: Sequence[SourceLayer]) -> dict[str, str]:
    """From INEGI's layers of municipalities and localities, or from its census table."""
    names: dict[str, str] = {}
    for layer in layers:
        key = layer.fields.get(Use.KEY) or find_field(layer.table, "CVEGEO")
        for heading, length in (("NOMGEO", None), ("NOM_MUN", 5), ("NOM_LOC", 9)):
            if key and (field := find_field(layer.table, heading)):
                pairs = zip(read_keys(layer.table, key).values, layer.table.column(field), strict=True)
                names |= dict(sorted({(k[:length], n) for k, n in pairs if n and not n.startswith("Total ")}))
    return names
