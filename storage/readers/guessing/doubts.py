"""What was read and may yet be wrong: a field with a rival, a key on weak grounds, or lost accents."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from solver.arrays import Floats
from solver.messages import msg
from storage.readers.basics.layers import Role, SourceLayer, Use, having
from storage.readers.basics.notes import Note
from storage.readers.basics.text import plain
from storage.readers.guessing.block_keys import Rank, rank_of
from storage.readers.guessing.evidence import Column, centres
from storage.readers.guessing.fields import sure_key
from storage.readers.values import vocabulary
from storage.readers.values.counts import looks_like_counts

_LOST_LETTER = re.compile(r"\ufffd|ï¿½|[^\W\d]\?[^\W\d]")
_OF_DWELLINGS = re.compile(r"viv|dwell|hous|hogar|\bhog|domicil|morad|\bcasas")
_WORDS = (Use.NAME, Use.AREA, Use.POLLSTER, Use.ASSIGNMENT, Use.ADDRESS, Use.LOCALITY, Use.KEY)
_OPTIONS = {Use.KEY: "--id-field", Use.AREA: "--area-field"}
_MOST_DOTS = 3000


@dataclass(frozen=True, eq=False)
class Question:
    """Which of several fields to use. `values` has each one's at `places`, some of the blocks' centres."""

    use: Use
    places: Floats
    values: dict[str, list[str]]


def questions_about(layer: SourceLayer) -> tuple[Question, ...]:
    step = len(layer.table) // _MOST_DOTS + 1
    return tuple(
        Question(use, centres(layer.table)[::step], {f: layer.table.column(f)[::step] for f in fields})
        for use, fields in layer.rivals.items()
    )


def doubts_about(layers: Sequence[SourceLayer]) -> Iterator[Note]:
    for layer in having(layers, Role.BLOCKS):
        yield from filter(None, (_about_field(layer, use) for use in _OPTIONS if use not in layer.chosen))
        if not having(layers, Role.DWELLINGS, Role.ADDRESSES):
            yield from filter(None, [_unread_counts(layer)])
    for layer in layers:
        yield from filter(None, [_lost_accents(layer)])


def _about_field(layer: SourceLayer, use: Use) -> Note | None:
    table, field, option = layer.table, layer.fields.get(use), _OPTIONS[use]
    if field is None:
        return None
    if others := ", ".join(f"“{other}”" for other in layer.rivals.get(use, ()) if other != field):
        if use is Use.KEY:
            message = msg(
                "The keys were taken from “{field}”, but could be in {others}.", field=field, others=others
            )
        else:
            message = msg(
                "The areas were taken from “{field}”, but could be in {others}.", field=field, others=others
            )
        return table.note(message, option=option)
    if use is Use.AREA:
        if vocabulary.matching([field], vocabulary.AREA) or field == vocabulary.FOLDER_FIELD:
            return None
        message = msg("The areas were taken from “{field}”, whose values group the blocks.", field=field)
        return table.note(message, warning=False, option=option)
    if vocabulary.matching([field], vocabulary.KEY[:-1]) or field == sure_key(table):
        return None
    rank = rank_of(Column(table, field)) or Rank.VALUES
    if rank is Rank.COUNTER:
        message = msg(
            "The keys were taken from “{field}” for want of better. It may only count rows.", field=field
        )
    else:
        message = msg("The keys were taken from “{field}”, whose values tell the blocks apart.", field=field)
    return table.note(
        message,
        warning=rank is Rank.VALUES and not vocabulary.matching([field], vocabulary.AREA),
        option=option,
    )


def _unread_counts(layer: SourceLayer) -> Note | None:
    if Use.DWELLINGS in layer.fields or Use.DWELLINGS in layer.chosen:
        return None
    table = layer.table
    named = (f for f in table.fields if _OF_DWELLINGS.search(plain(f)) and f not in layer.fields.values())
    if not (fields := [f"“{field}”" for field in named if looks_like_counts(table.sample.column(field))]):
        return None
    message = msg("No dwellings were read, but they could be in {fields}.", fields=", ".join(fields[:5]))
    return table.note(message, option="--dwellings-field")


def _lost_accents(layer: SourceLayer) -> Note | None:
    for use in (use for use in _WORDS if use in layer.fields):
        # A state's keys, and the streets far from the selection, are not worth going through.
        is_cheap = use is not Use.KEY and layer.table.has_loaded(layer.fields[use])
        table = layer.table if is_cheap else layer.table.sample
        column = table.column(layer.fields[use])
        if damaged := {text for text in set(column) if not text.isalnum() and _LOST_LETTER.search(text)}:
            message = msg(
                "Its accents were lost before it was saved, as in “{example}”. No encoding brings them back: "
                "get the original file.",
                example=min(damaged)[:60],
            )
            return table.note(message, [row for row, text in enumerate(column) if text in damaged])
    return None
