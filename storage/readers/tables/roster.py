"""A roster of pollsters."""

import re
from collections.abc import Sequence
from dataclasses import replace

from solver.errors import InputError
from solver.messages import msg
from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.basics.notes import Note
from storage.readers.basics.text import fold
from storage.readers.contents import RosterEntry
from storage.readers.values.counts import is_withheld
from storage.readers.values.keys import clean_key, is_exponent

_SHARE = re.compile(r"(\d*\.?\d+(?:[eE][+-]?\d\d?)?) ?(?:(%)|/ ?([1-9]\d*))?")
_SHARE_WORDS = {
    "(tiempo|jornada)?complet[oa]|full(time)?": 1.0,
    "medi[oa](tiempo|jornada)?|half(time)?": 0.5,
}
_LARGEST_SHARE = 3
"""Above this, a bare number is a percentage."""


def read_pollsters(
    layer: SourceLayer, earlier: Sequence[RosterEntry], notes: list[Note]
) -> list[RosterEntry]:
    """In the roster's order. Two people may share a name, so only a row that is the same throughout goes."""
    table = layer.table
    names = table.column(layer.required(Use.POLLSTER))
    codes, phones, shares = (layer.column(use) for use in (Use.CODE, Use.PHONE, Use.SHARE))
    in_percent = _is_in_percent(shares)
    entries: dict[RosterEntry, int] = {}
    for row, name in enumerate(names):
        if fold(name) in ("", "total", "totales"):
            notes.append(table.note(msg("Left out: it has no name."), [row]))
            continue
        share = _share(shares[row], in_percent=in_percent) if not is_withheld(shares[row]) else None
        if share is not None and not 0 <= share <= _LARGEST_SHARE:
            raise InputError(
                msg(
                    "{file}, row {row}: “{value}” is not a share of a full workload. Write 1, 0.5 or 50%.",
                    file=table.name,
                    row=int(table.numbers[row]),
                    value=shares[row][:40],
                )
            )
        entry = RosterEntry(name, clean_key(codes[row]), _phone(phones[row]), share)
        if is_exponent(entry.phone):
            entry = replace(entry, phone="")
            message = msg("Excel cut the phone number to “{value}”, so it was left blank.", value=phones[row])
            notes.append(table.note(message, [row]))
        if share == 0:
            notes.append(table.note(msg("Left out: the share of a workload is 0."), [row]))
        elif entry in earlier:
            notes.append(table.note(msg("Left out: an earlier sheet or file has it."), [row]))
        elif entries.setdefault(entry, row) != row:
            first = int(table.numbers[entries[entry]])
            notes.append(table.note(msg("Left out: it repeats row {row}.", row=first), [row]))
    if not (entries or earlier):
        raise InputError(msg("{file} names no pollster.", file=table.name))
    used = {part for field in layer.fields.values() for part in table.parts(field)}
    if unread := [field for field in table.fields if field not in used and any(table.column(field))]:
        message = msg("Columns that were not read: {fields}", fields=", ".join(unread[:20]))
        notes.append(table.note(message, warning=False))
    return list(entries)


def _phone(text: str) -> str:
    """A spreadsheet takes it for a number, and may group its digits."""
    return re.sub(r"\D", "", text) if re.fullmatch(r"\d{1,3}([,. ]\d{3}){3}", text) else clean_key(text)


def _is_in_percent(shares: Sequence[str]) -> bool:
    """Bare numbers are percentages if the column goes well beyond 1: a 40 among 1s is a slip, or hours."""
    bare = [float(found[1]) for text in shares if (found := _parse(text)) and not found[2] and not found[3]]
    return any(number >= 50 for number in bare) and not any(0 < number <= _LARGEST_SHARE for number in bare)


def _parse(text: str) -> re.Match[str] | None:
    return _SHARE.fullmatch(text.strip("'=\"+").replace(",", ".").replace("½", "1/2"))


def _share(text: str, *, in_percent: bool) -> float:
    """Negative if it cannot be read."""
    found = _parse(text)
    if found is None:
        return next((share for words, share in _SHARE_WORDS.items() if re.fullmatch(words, fold(text))), -1.0)
    number, percent, denominator = found.groups()
    return float(number) / (int(denominator) if denominator else 100 if percent or in_percent else 1)
