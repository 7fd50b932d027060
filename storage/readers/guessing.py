"""What a table holds and which fields to use, from its name, its fields and their values."""

import re
from collections.abc import Callable, Sequence

import shapely

from storage.readers import vocabulary
from storage.readers.counts import looks_like_counts
from storage.readers.keys import CVEGEO, clean_key, guess_parts, read_keys, standard_area
from storage.readers.layers import Role, SourceLayer, Use
from storage.readers.street_names import is_street_type
from storage.readers.table import Family, Table
from storage.readers.text import fold
from storage.readers.vocabulary import matching

_INEGI_ROLES = {
    "m": Role.BLOCKS,
    "fm": Role.FRONTS,
    "e": Role.STREETS,
    "cd": Role.HOUSES,
    "sia": Role.SERVICES,
    "sil": Role.SERVICES,
    "sip": Role.SERVICES,
}
_DISTINCT_KEYS = 0.75
"""The share of distinct values that a field with a doubtful name needs to be the key."""

Fields = dict[Use, str | None]


def guess_layers(tables: Sequence[Table]) -> list[SourceLayer]:
    """For the tables of one file. Where some polygons are plainly blocks, the others are not used."""
    roles = [_guess_role(table) for table in tables]
    polygons = [table for table in tables if table.family is Family.POLYGONS]
    blocks = [table for table, role in zip(tables, roles, strict=True) if role is Role.BLOCKS]
    blocks = [table for table in blocks if _plainly_blocks(table)] or blocks
    if not blocks and len(tables) == len(polygons) == 1 and roles[0] is Role.UNUSED:
        blocks = polygons
    return [
        as_role(table, Role.BLOCKS if table in blocks else Role.UNUSED if role is Role.BLOCKS else role)
        for table, role in zip(tables, roles, strict=True)
    ]


def as_role(table: Table, role: Role) -> SourceLayer:
    guessed = _GUESSERS[role](table)
    return SourceLayer(table, role, {use: field for use, field in guessed.items() if field is not None})


def _guess_role(table: Table) -> Role:
    if suffix := vocabulary.inegi_suffix(table.name):
        return _INEGI_ROLES.get(suffix, Role.UNUSED)
    if vocabulary.is_export_of_routes(table.fields):
        return Role.UNUSED
    if table.family is Family.NONE:
        return _guess_table_role(table)
    if table.family is Family.POINTS:
        return Role.SERVICES
    if table.family is Family.LINES and matching(table.fields, vocabulary.STREET):
        return (
            Role.FRONTS if _has_cvegeo(table, matching(table.fields, vocabulary.SURE_KEY)) else Role.STREETS
        )
    if table.family is Family.POLYGONS and _plainly_blocks(table) and not matching(table.fields, ["nomserv"]):
        return Role.BLOCKS
    # The blocks of "Los Ríos.kml" are no rivers.
    themed = table.family is Family.LINES or vocabulary.names_another_theme(table.name)
    if matching(table.fields, ["nomserv"]) or (themed and vocabulary.names_landmarks(table.name)):
        return Role.SERVICES
    if themed and vocabulary.names_barriers(table.name):
        return Role.BARRIERS
    if vocabulary.names_boundaries(table.name):
        return Role.UNUSED
    # Blocks come as closed lines from CAD, and from those who draw paths in Google Earth.
    rings = len(table) > 1 and shapely.is_closed(table.sample.shapes).mean() > 0.8
    return Role.BLOCKS if table.family is Family.POLYGONS or rings else Role.STREETS


def _guess_table_role(table: Table) -> Role:
    has_blocks = _sure_key(table) or matching(table.fields, (vocabulary.BLOCK_KEY, "ageb"))
    if has_blocks and matching(table.fields, (*vocabulary.POLLSTER, *vocabulary.ASSIGNMENT)):
        return Role.DIVISION
    if matching(table.fields, vocabulary.DWELLINGS):
        return Role.DWELLINGS
    if matching(table.fields, vocabulary.PERSON):
        return Role.DIVISION if has_blocks or _repeats_people(table) else Role.ROSTER
    return Role.DWELLINGS if all(_dwellings_fields(table).values()) else Role.UNUSED


def _repeats_people(table: Table) -> bool:
    """A roster names each person once, and a division once for each of their blocks."""
    fields = _division_fields(table)
    names = list(filter(None, table.column(fields[Use.POLLSTER])))
    return fields[Use.KEY] is not None and 2 * len(set(names)) <= len(names)


def _plainly_blocks(table: Table) -> bool:
    return (
        vocabulary.inegi_suffix(table.name) == "m"
        or vocabulary.names_blocks(table.name)
        or _has_cvegeo(table, matching(table.fields, vocabulary.SURE_KEY))
    )


def _has_cvegeo(table: Table, fields: Sequence[str]) -> bool:
    return any(CVEGEO.fullmatch(key) for field in fields for key in read_keys(table.sample, field).values)


def _first(table: Table, patterns: Sequence[str], *, besides: Sequence[str | None] = ()) -> str | None:
    """The likeliest field that is not blank."""
    fields = [field for field in matching(table.fields, patterns) if field not in besides]
    return next(
        (field for field in fields if any(table.sample.column(field)) or any(table.column(field))), None
    )


def _sure_key(table: Table) -> str | None:
    """A census office's key: by its name, in its parts, or by its form under any name."""
    named, parts = _first(table, vocabulary.SURE_KEY), guess_parts(table, whole=True)
    if named and parts:
        # The whole key may be Excel's wreck, or only the AGEB's.
        whole = read_keys(table, named)
        intact = not whole.destroyed and any(standard_area(key, named) for key in whole.values)
        return named if intact else parts
    if named or parts:
        return named or parts
    table.sample.columns(table.fields)
    likely = (field for field in sorted(table.fields) if _has_cvegeo(table, [field]))
    return next((field for field in likely if _mostly_cvegeo(table.column(field))), None)


def _mostly_cvegeo(texts: Sequence[str]) -> bool:
    return 2 * sum(bool(CVEGEO.fullmatch(clean_key(text))) for text in texts) > len(texts)


def _block_fields(table: Table) -> Fields:
    key, area = _sure_key(table), _area(table)
    if key is None:
        candidates = [guess_parts(table, whole=False), *matching(table.fields, vocabulary.KEY)]
        key = next((field for field in filter(None, candidates) if _tells_apart(table, field, area)), None)
    if key is not None and any(standard_area(value, key) for value in read_keys(table, key).values):
        area = None
    return {Use.KEY: key, Use.AREA: area, Use.DWELLINGS: _first(table, vocabulary.DWELLINGS)}


def _tells_apart(table: Table, field: str, area: str | None) -> bool:
    keys = read_keys(table, field)
    pairs = [pair for pair in zip(keys.values, table.column(area), strict=True) if pair[0]]
    # Keys that Excel destroyed are the keys all the same, and must be named as such.
    return bool(keys.destroyed) or (bool(pairs) and len(set(pairs)) >= _DISTINCT_KEYS * len(pairs))


def _area(table: Table) -> str | None:
    """ "AREA" is as often the surface in square metres."""
    for field in matching(table.fields, vocabulary.AREA):
        values = [value for value in table.column(field) if value]
        numbers = [value for value in values if re.fullmatch(r"[\d.,]+", value)]
        is_surface = fold(field) == "area" and (
            any(not value.isdigit() for value in numbers) or 2 * len(set(numbers)) > len(values)
        )
        if values and not is_surface:
            return field
    folders = vocabulary.FOLDER_FIELD
    return folders if folders in table.fields and len(set(table.column(folders))) > 1 else None


def _street_fields(table: Table) -> Fields:
    types = (
        field
        for field in matching(table.fields, vocabulary.STREET_TYPE)
        if fold(field) != "tipo" or any(map(is_street_type, set(table.column(field))))
    )
    return {Use.NAME: _first(table, (*vocabulary.STREET, *vocabulary.NAME)), Use.TYPE: next(types, None)}


def _front_fields(table: Table) -> Fields:
    return {Use.KEY: _first(table, vocabulary.KEY)} | _street_fields(table)


def _service_fields(table: Table) -> Fields:
    types = "+".join(matching(table.fields, vocabulary.SERVICE_TYPE))
    return {Use.NAME: _first(table, vocabulary.SERVICE_NAME), Use.TYPE: types or None}


def _table_key(table: Table, *, besides: Sequence[str | None]) -> str | None:
    return (
        _sure_key(table) or guess_parts(table, whole=False) or _first(table, vocabulary.KEY, besides=besides)
    )


def _dwellings_fields(table: Table) -> Fields:
    count = _first(table, vocabulary.DWELLINGS)
    key = _table_key(table, besides=[count])
    others = [field for field in table.fields if any(table.sample.column(field)) and field != count]
    if key is None and len(others) == (1 if count else 2):
        key = others[0]
    if count is None and key is not None:
        # With any other choice, the guess could be the population.
        numeric = [f for f in others if f not in table.parts(key) and looks_like_counts(table.column(f))]
        is_people = any(re.match("pob|pop|habitantes|personas", fold(field)) for field in numeric)
        count = numeric[0] if len(numeric) == 1 and not is_people else None
    return {Use.KEY: key, Use.DWELLINGS: count}


def _person(table: Table, patterns: Sequence[str], *, besides: Sequence[str | None] = ()) -> str | None:
    """A name with its surnames. "Encuestador" may hold a number where "Nombre" holds the name."""
    found = [field for field in matching(table.fields, patterns) if field not in besides]
    name = next((field for field in found if _holds_words(table, field)), next(iter(found), None))
    if name is None:
        unnamed = (field for field in table.fields if field.startswith("#") and field not in besides)
        return next((field for field in unnamed if _holds_words(table, field)), None)
    if not matching([name], ["nombres?|name|firstname|givenname"]):
        return name
    return "+".join([name, *matching(table.fields, vocabulary.SURNAMES)])


def _holds_words(table: Table, field: str) -> bool:
    text = "".join(table.column(field))
    return 2 * sum(map(str.isalpha, text)) > len(text)


def _roster_fields(table: Table) -> Fields:
    name = _person(table, vocabulary.PERSON)
    return {
        Use.POLLSTER: name,
        Use.CODE: _first(table, (*vocabulary.PERSON_CODE, *vocabulary.POLLSTER[:2]), besides=[name]),
        Use.PHONE: _first(table, vocabulary.PHONE),
        Use.SHARE: _first(table, vocabulary.SHARE),
    }


def _division_fields(table: Table) -> Fields:
    people = matching(table.fields, vocabulary.PERSON)
    key = _table_key(table, besides=people) or _first(table, vocabulary.AREA)
    if key is None and len(table.fields) == 2 and len(people) == 1:
        key = next(field for field in table.fields if field not in people)
    return {
        Use.KEY: key,
        Use.POLLSTER: _person(table, vocabulary.PERSON, besides=[key]),
        Use.ASSIGNMENT: _first(table, vocabulary.ASSIGNMENT),
    }


_GUESSERS: dict[Role, Callable[[Table], Fields]] = {
    Role.BLOCKS: _block_fields,
    Role.STREETS: _street_fields,
    Role.FRONTS: _front_fields,
    Role.SERVICES: _service_fields,
    Role.BARRIERS: _service_fields,
    Role.HOUSES: lambda table: {Use.KEY: _first(table, vocabulary.SURE_KEY)},
    Role.DWELLINGS: _dwellings_fields,
    Role.ROSTER: _roster_fields,
    Role.DIVISION: _division_fields,
    Role.UNUSED: lambda _: {},
}
