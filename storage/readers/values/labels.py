"""The key and area of each row of a block layer, and the selections that they allow."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from solver.arrays import Bools
from solver.messages import msg
from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.basics.notes import Note
from storage.readers.values.keys import (
    CVEGEO,
    clean_key,
    destroyed_keys,
    part_width,
    read_keys,
    standard_area,
)

Selector = Callable[[str, str], bool]
"""Says by a block's key and area whether it is to be routed."""


@dataclass
class Labels:
    """Blank where the file gives none."""

    keys: list[str]
    areas: list[str]
    notes: list[Note]

    def selected(self, is_selected: Selector) -> Bools:
        return np.array(list(map(is_selected, self.keys, self.areas)), dtype=bool)


def selector(only: Collection[str], areas: Collection[str]) -> Selector:
    """Each of `only` is an area if there is one of that name, and otherwise the beginning of keys."""
    named = {name for name in only if name in areas}
    prefixes = tuple(name for name in only if name not in named)
    return lambda key, area: not only or area in named or key.startswith(prefixes)


def read_labels(layers: Sequence[SourceLayer]) -> list[Labels]:
    """Blocks that are numbered afresh in each area, or in each layer, get its name before their number."""
    labels = [_labels(layer) for layer in layers]
    owners = defaultdict(set)
    for layer, own in zip(layers, labels, strict=True):
        pairs = [
            (k, area) for k, area in zip(own.keys, own.areas, strict=True) if k and not CVEGEO.fullmatch(k)
        ]
        # Block 12 of area 1 begins like it only by chance.
        nested = 2 * sum(key.startswith(area) and key != area for key, area in pairs) > len(pairs)
        for key, area in pairs:
            if not (nested and area and key.startswith(area)):
                owners[key].add(area or layer.table.name)
    if sum(len(areas) > 1 for areas in owners.values()) > 0.02 * len(owners):
        for layer, own in zip(layers, labels, strict=True):
            own.areas = [area or _title(layer) for area in own.areas]
            own.keys = [f"{a}-{k}" if k in owners else k for k, a in zip(own.keys, own.areas, strict=True)]
            message = msg("The same keys are used in several areas, so each key now begins with its area.")
            own.notes.append(layer.table.note(message, warning=False))
    return labels


def _title(layer: SourceLayer) -> str:
    file, _, inner = layer.table.name.partition("/")
    return inner or file.rpartition(".")[0] or file


def _labels(layer: SourceLayer) -> Labels:
    table, field = layer.table, layer.fields.get(Use.KEY)
    if field is None:
        return Labels([""] * len(table), _areas(layer, [""] * len(table)), [])
    keys = read_keys(table, field)
    if keys.destroyed:
        raise destroyed_keys(table, field, min(keys.destroyed))
    notes = []
    if keys.restored:
        notes.append(
            table.note(
                msg("The key had lost its leading zero, which was put back."), keys.restored, warning=False
            )
        )
    return Labels(keys.values, _areas(layer, keys.values), notes)


def _areas(layer: SourceLayer, keys: Sequence[str]) -> list[str]:
    key_field, field = layer.fields.get(Use.KEY, ""), layer.fields.get(Use.AREA)
    standard = [standard_area(key, key_field) or "" for key in keys]
    if field is None:
        return standard
    width = part_width(field)
    given = [clean_key(text) for text in layer.table.column(field)]
    if width is None:
        return given
    # An AGEB's own four characters repeat from one locality to the next.
    padded = (text.zfill(width) if text else "" for text in given)
    return [
        whole if whole.endswith(part) and whole else part
        for whole, part in zip(standard, padded, strict=True)
    ]
