"""A roster of pollsters, with their teams and supervisors."""

import re
from collections.abc import Sequence
from dataclasses import replace

from solver.errors import InputError
from solver.messages import msg
from storage.readers.basics.layers import SourceLayer, Use
from storage.readers.basics.notes import Note
from storage.readers.basics.table import Table
from storage.readers.basics.text import fold, plain
from storage.readers.contents import RosterEntry
from storage.readers.values.counts import is_withheld
from storage.readers.values.keys import clean_key, is_exponent
from storage.readers.values.vocabulary import matching

_SHARE = re.compile(r"(\d*\.?\d+(?:[eE][+-]?\d\d?)?) ?(?:(%)|/ ?([1-9]\d*))?")
_SHARE_WORDS = {
    "(tiempo|jornada)?complet[oa]|full(time)?": 1.0,
    "medi[oa](tiempo|jornada)?|half(time)?": 0.5,
}
_LARGEST_SHARE = 3
"""Above this, a bare number is a percentage."""
_HOURS = re.compile(
    r"(\d*\.?\d+(?:e[+-]?\d\d?)?)(?::([0-5]\d)(?::00)?)? ?(?P<unit>h|hs|hrs?|horas?|hours?)?\.?"
)
_DAY_H = (0.5, 24)
_SUPERVISING_POST = re.compile(r"\b(sup|superv\w*|jef[ea]|coord\w*|lider|lead|leader|responsable)\b")
_WALKING_POST = re.compile(r"encuest|entrevist|cens|empadron|enumera|brigadista|pollster|interview")
_NOBODY = re.compile(
    r"(?:\d+ )?(?:(?:sub|gran )?total(?:es)?|suma|elabor(?:o|ado)|revis(?:o|ado)|autoriz(?:o|ado)"
    r"|aprobo|vo ?bo|firma|notas?|fecha|observaciones|(?:plaza )?vacantes?|pendiente"
    r"|(?:por|sin) (?:asignar|contratar|definir|nombre)"
    r"|encuestadores|vacant|vacancy|tb[ad]|(?:prepared|approved) by)\b"
)
"""How a footer begins, or what stands in for a name."""
_GONE = re.compile(r"(?:dad[oa] de |causo )?baja\b.*|inactiv[oae]|renuncio|renuncia|despedid[oa]|resigned")
_STANDING = ("(?:estatus|estado|status|situacion|condicion|observacion|nota).*|activ[oae]|vigente",)
_YES, _NO = {"si", "x", "yes", "true", "verdadero"}, {"no", "false", "falso", "ninguno", "ninguna", "none"}


def read_pollsters(
    layer: SourceLayer, earlier: Sequence[RosterEntry], notes: list[Note]
) -> list[RosterEntry]:
    """In the roster's order. Two people may share a name, so only a row that is the same throughout goes."""
    table = layer.table
    names = table.column(layer.required(Use.POLLSTER))
    codes, phones, shares = (layer.column(use) for use in (Use.CODE, Use.PHONE, Use.SHARE))
    hours, posts, supervisors = (layer.column(use) for use in (Use.HOURS, Use.POST, Use.SUPERVISOR))
    teams = _teams(table, layer.column(Use.TEAM), notes)
    in_percent = _is_in_percent(shares)
    standing = matching(table.fields, _STANDING)
    entries: dict[RosterEntry, int] = {}
    for row, name in enumerate(names):
        if fold(name) in ("", "total", "totales"):
            notes.append(table.note(msg("Left out: it has no name."), [row]))
            continue
        if ":" in name or _NOBODY.match(plain(name)):
            notes.append(table.note(msg("Left out: “{text}” is not a person's name.", text=name[:40]), [row]))
            continue
        if field := next((field for field in standing if _has_left(field, table.column(field)[row])), None):
            message = msg(
                "Left out: “{field}” says “{text}” for {name}.",
                field=field,
                text=table.column(field)[row][:40],
                name=name[:40],
            )
            notes.append(table.note(message, [row]))
            continue
        share, day = _working_time(table, row, shares[row], hours[row], in_percent=in_percent)
        post, supervisor = plain(posts[row]), supervisors[row]
        # The column of supervisors either names each person's, or ticks those who are one.
        supervises = bool(_SUPERVISING_POST.search(post)) or fold(supervisor) in _YES
        if is_withheld(supervisor) or fold(supervisor) in _YES | _NO:
            supervisor = ""
        if not (supervises or is_withheld(post) or _WALKING_POST.search(post)):
            message = msg("The post “{post}” was taken as a pollster's.", post=posts[row][:40])
            notes.append(table.note(message, [row]))
        code, phone = clean_key(codes[row]), _phone(phones[row])
        entry = RosterEntry(name, code, phone, share or None, teams[row], supervisor, supervises, day or None)
        if is_exponent(entry.phone):
            entry = replace(entry, phone="")
            message = msg("Excel cut the phone number to “{value}”, so it was left blank.", value=phones[row])
            notes.append(table.note(message, [row]))
        if 0 in (share, day) and not supervises:
            notes.append(table.note(msg("Left out: the share of a workload is 0."), [row]))
        elif _person(entry) in map(_person, earlier):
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
    walkers = {entry for entry, row in entries.items() if _WALKING_POST.search(plain(posts[row]))}
    return _in_teams(list(entries), walkers)


def _has_left(field: str, text: str) -> bool:
    if fold(field).startswith(("activ", "vigente")) and fold(text) in _NO:
        return True
    return bool(_GONE.fullmatch(plain(text))) and not plain(text).startswith("baja california")


def _person(entry: RosterEntry) -> tuple[object, ...]:
    return entry.name, entry.code, entry.phone, entry.share


def _teams(table: Table, texts: Sequence[str], notes: list[Note]) -> list[str]:
    """Each row's team, spelt as it was the first time."""
    spellings: dict[str, str] = {}
    names = ["" if is_withheld(text) else clean_key(text) if text[0].isdigit() else text for text in texts]
    teams = [spellings.setdefault(plain(name), name) for name in names]
    written = [team for team in teams if team]
    # Merged cells, or a name written only at the top of its group.
    if written and teams[0] and len(set(written)) == len(written) <= len(teams) / 2:
        blank = [row for row, team in enumerate(teams) if not team]
        notes.append(table.note(msg("It has no team, so it was put in the one above."), blank, warning=False))
        for row in blank:
            teams[row] = teams[row - 1]
    return teams


def _in_teams(entries: list[RosterEntry], walkers: set[RosterEntry]) -> list[RosterEntry]:
    """Fills in what the rows say of each other. The post of the `walkers` says that they do not supervise."""
    # Whoever is named as a supervisor, by name or by code, is one.
    known = {
        fold(text): each for each in entries if each not in walkers for text in (each.code, each.name) if text
    }
    led: dict[RosterEntry, str] = {}
    for place, entry in enumerate(entries):
        if boss := known.get(fold(entry.supervisor)):
            entry = replace(entry, supervisor=boss.name, team=entry.team or boss.team)
        # With no column of teams, each supervisor's people are one.
        entries[place] = entry = replace(entry, team=entry.team or entry.supervisor)
        if boss:
            led.setdefault(boss, entry.team)
    teams_led = {_person(boss): team for boss, team in led.items()}
    for place, entry in enumerate(entries):
        if team := teams_led.get(_person(entry)):
            own = entry.team if entry.team != entry.supervisor else ""
            entries[place] = replace(entry, supervises=True, team=own or team)
    heads = {entry.team: entry.supervisor for entry in reversed(entries) if entry.supervisor}
    heads |= {entry.team: entry.name for entry in reversed(entries) if entry.supervises and entry.team}
    return [
        entry
        if entry.supervisor and not entry.supervises
        else replace(entry, supervisor=heads.get(entry.team, ""))
        for entry in entries
    ]


def _working_time(
    table: Table, row: int, share_text: str, hours_text: str, *, in_percent: bool
) -> tuple[float | None, float | None]:
    """The share and the hours a day. Either column may hold the other's in words: "4 h", "half time"."""
    if (found := _parse_hours(share_text)) and found["unit"]:
        share_text, hours_text = "", hours_text or share_text
    elif not _parse(hours_text) and _share(hours_text, in_percent=False) > 0:
        share_text, hours_text = share_text or hours_text, ""
    where = {"file": table.name, "row": int(table.numbers[row])}
    share = None if is_withheld(share_text) else _share(share_text, in_percent=in_percent)
    if share is not None and not 0 <= share <= _LARGEST_SHARE:
        raise InputError(
            msg(
                "{file}, row {row}: “{value}” is not a share of a full workload. Write 1, 0.5 or 50%.",
                value=share_text[:40],
                **where,
            )
        )
    if is_withheld(hours_text):
        return share, None
    found = _parse_hours(hours_text)
    hours = float(found[1]) + int(found[2] or 0) / 60 if found else -1
    if hours and not _DAY_H[0] <= hours <= _DAY_H[1]:
        raise InputError(
            msg(
                "{file}, row {row}: “{value}” is not the hours of one day. Write 8, 4.5 or 4:30.",
                value=hours_text[:40],
                **where,
            )
        )
    return share, hours


def _parse_hours(text: str) -> re.Match[str] | None:
    return _HOURS.fullmatch(text.strip("'=\"+").replace(",", ".").lower())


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
