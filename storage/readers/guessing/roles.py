"""What a table holds and which fields to use, from its name, its fields and their values."""

import re
from collections.abc import Callable, Sequence

import shapely

from storage.readers.basics.layers import Role, SourceLayer, Use, having
from storage.readers.basics.table import Family, Table
from storage.readers.basics.text import fold, plain
from storage.readers.contents import Known
from storage.readers.values import titles, vocabulary
from storage.readers.values.counts import looks_like_counts
from storage.readers.values.keys import CVEGEO, clean_key, guess_parts, read_keys, standard_area
from storage.readers.values.street_names import is_street_type
from storage.readers.values.vocabulary import matching

_INEGI_ROLES = {
    "m": Role.BLOCKS,
    "fm": Role.FRONTS,
    "e": Role.STREETS,
    "cd": Role.HOUSES,
    "lpr": Role.LOCALITIES,
    "sia": Role.SERVICES,
    "sil": Role.SERVICES,
    "sip": Role.SERVICES,
}
_DISTINCT_KEYS = 0.75
"""The share of distinct values that a field with a doubtful name needs to be the key."""

Fields = dict[Use, str | None]


def guess_layers(tables: Sequence[Table]) -> list[SourceLayer]:
    """For the tables of one file. Beside what is plainly blocks or streets, other candidates are not used."""
    roles = {table: _guess_role(table) for table in tables}
    if [(table.family, role) for table, role in roles.items()] == [(Family.POLYGONS, Role.UNUSED)]:
        return [as_role(tables[0], Role.BLOCKS)]
    # The lines drawn among the blocks of "Los Ríos.kml" are no rivers.
    with_blocks = {table.origin for table in tables if roles[table] is Role.BLOCKS}
    for table in tables:
        if table.origin in with_blocks and table.family is Family.LINES and roles[table] is Role.BARRIERS:
            roles[table] = Role.STREETS
    for role, is_plain in ((Role.BLOCKS, _plainly_blocks), (Role.STREETS, _plainly_streets)):
        doubtful = [table for table in tables if roles[table] is role and not is_plain(table)]
        if len(doubtful) < list(roles.values()).count(role):
            roles |= dict.fromkeys(doubtful, Role.UNUSED)
    return [as_role(table, role) for table, role in roles.items()]


def with_lone_points(layers: Sequence[SourceLayer], known: Known | None) -> list[SourceLayer]:
    """Beside blocks, pins are landmarks. With nothing else to visit, they are the work."""
    has_blocks = bool(known and (known.blocks or known.context))
    if having(layers, Role.BLOCKS, Role.POINTS, Role.ADDRESSES, Role.HOUSES, Role.LOCALITIES):
        return list(layers)

    def role_of(layer: SourceLayer) -> Role:
        table = layer.table
        if layer.insisted or table.family is not Family.POINTS or titles.inegi_suffix(table.name):
            return layer.role
        if table.origin != table.name or table.credit or titles.names_landmarks(table.name):
            return layer.role
        if has_blocks and (titles.names_addresses(table.name) or _first(table, vocabulary.ADDRESS_TYPE[:1])):
            return Role.ADDRESSES
        if has_blocks:
            return Role.POINTS if layer.role is Role.UNUSED and table.coordinate_fields else layer.role
        with_streets = any(not other.insisted for other in having(layers, Role.STREETS))
        return layer.role if with_streets and not (known or table.coordinate_fields) else Role.POINTS

    return [la if (role := role_of(la)) is la.role else as_role(la.table, role) for la in layers]


def as_role(table: Table, role: Role) -> SourceLayer:
    guessed = _GUESSERS[role](table)
    return SourceLayer(table, role, {use: field for use, field in guessed.items() if field is not None})


def _guess_role(table: Table) -> Role:
    if suffix := titles.inegi_suffix(table.name):
        return _INEGI_ROLES.get(suffix, Role.UNUSED)
    if vocabulary.is_export_of_routes(table.fields):
        return Role.UNUSED
    if table.coordinate_fields:
        # Coordinates beside a block's key and count leave it a table of blocks.
        role = _guess_table_role(table)
        keyed = _sure_key(table) or matching(table.fields, (vocabulary.BLOCK_KEY, "ageb"))
        counted = matching(table.fields, vocabulary.DWELLINGS)
        return role if keyed and (role is Role.DIVISION or counted) else Role.UNUSED
    if table.family is Family.NONE:
        return _guess_table_role(table)
    if table.family is Family.POINTS:
        return Role.SERVICES
    if table.family is Family.LINES and matching(table.fields, vocabulary.STREET):
        return (
            Role.FRONTS if _has_cvegeo(table, matching(table.fields, vocabulary.SURE_KEY)) else Role.STREETS
        )
    if matching(table.fields, ["nomserv"]):
        return Role.SERVICES
    if table.family is Family.LINES and titles.names_streets(table.name):
        return Role.STREETS
    if table.family is Family.POLYGONS and (_plainly_blocks(table) or _drawn_as_blocks(table)):
        return Role.BLOCKS
    # The blocks of "Los Ríos.kml" are no rivers.
    themed = table.family is Family.LINES or titles.names_another_theme(table.name)
    if themed and titles.names_landmarks(table.name):
        return Role.SERVICES
    if themed and titles.names_barriers(table.name):
        return Role.BARRIERS
    if titles.names_boundaries(table.name):
        return Role.UNUSED
    # Blocks come as closed lines from CAD.
    rings = len(table) > 1 and shapely.is_closed(table.sample.shapes).mean() > 0.8
    return Role.BLOCKS if table.family is Family.POLYGONS or rings else Role.STREETS


def _guess_table_role(table: Table) -> Role:
    has_blocks = _sure_key(table) or matching(table.fields, (vocabulary.BLOCK_KEY, "ageb"))
    if has_blocks and matching(table.fields, vocabulary.INTERVIEWS[:1]):
        return Role.SAMPLE
    if has_blocks and matching(table.fields, (*vocabulary.POLLSTER, *vocabulary.ASSIGNMENT)):
        return Role.DIVISION
    if matching(table.fields, vocabulary.DWELLINGS):
        return Role.DWELLINGS
    if matching(table.fields, vocabulary.PERSON):
        return Role.DIVISION if has_blocks or _repeats_people(table) else Role.ROSTER
    if has_blocks and titles.names_a_sample(table.name):
        return Role.SAMPLE
    return Role.DWELLINGS if all(_dwellings_fields(table).values()) else Role.UNUSED


def _repeats_people(table: Table) -> bool:
    """A roster names each person once, and a division once for each of their blocks."""
    fields = _division_fields(table)
    names = list(filter(None, table.column(fields[Use.POLLSTER])))
    return fields[Use.KEY] is not None and 2 * len(set(names)) <= len(names)


def _plainly_blocks(table: Table) -> bool:
    return (
        titles.inegi_suffix(table.name) == "m"
        or titles.names_blocks(table.name)
        or _has_cvegeo(table, matching(table.fields, vocabulary.SURE_KEY))
    )


def _drawn_as_blocks(table: Table) -> bool:
    """Polygons that someone numbered in Google Earth, whatever the file is called."""
    if "/" in table.name or not {"Name", vocabulary.FOLDER_FIELD} <= set(table.fields):
        return False
    names = table.sample.column("Name")
    return 2 * sum(map(titles.is_block_number, names)) > len(names)


def _plainly_streets(table: Table) -> bool:
    """Contour lines and pipes have no names."""
    return titles.names_streets(table.name) or _street_fields(table)[Use.NAME] is not None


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
    return {Use.KEY: key, Use.AREA: area, Use.DWELLINGS: _count_field(table)}


def _count_field(table: Table) -> str | None:
    """Of "Viviendas 2010" and "Viviendas 2020", the later."""
    first = _first(table, vocabulary.DWELLINGS)
    if first is None or not (dated := re.fullmatch(r"(\D+)(\d\d|\d{4})", first)):
        return first
    same = re.compile(rf"{re.escape(dated[1])}\d{{{len(dated[2])}}}")
    return max(field for field in table.fields if same.fullmatch(field) and any(table.column(field)))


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
    return {
        Use.NAME: _first(table, vocabulary.SERVICE_NAME),
        Use.TYPE: types or None,
        Use.CONDITION: _first(table, vocabulary.CONDITION),
    }


def _point_fields(table: Table) -> Fields:
    block = _sure_key(table)
    keys = (*matching(table.fields, vocabulary.POINT_KEY), *filter(None, [block]))
    key = next((field for field in keys if _tells_apart(table, field, None)), None)
    street = [_first(table, vocabulary.STREET), _first(table, vocabulary.HOUSE_NUMBER, besides=[key])]
    taken = [key, *table.coordinate_fields]
    address = _first(table, vocabulary.ADDRESS[:1], besides=taken) or (
        street[0] and "+".join(filter(None, street))
    )
    localities = matching(table.fields, vocabulary.LOCALITY)
    return {
        Use.KEY: key,
        Use.AREA: None if block else _area(table),
        Use.DWELLINGS: _count_field(table),
        Use.BLOCK: block,
        Use.ADDRESS: address or _first(table, (*vocabulary.ADDRESS, *vocabulary.NAME), besides=taken),
        Use.LOCALITY: next((field for field in localities if _holds_words(table, field)), None),
    }


def _address_fields(table: Table) -> Fields:
    return {
        Use.DWELLINGS: _count_field(table),
        Use.TYPE: _first(table, vocabulary.ADDRESS_TYPE),
        Use.BLOCK: _sure_key(table),
    }


def _sample_fields(table: Table) -> Fields:
    counts = (f for f in matching(table.fields, vocabulary.INTERVIEWS) if looks_like_counts(table.column(f)))
    interviews = next(counts, None)
    others = [field for field in table.fields if field != interviews]
    return {
        Use.KEY: _table_key(table, besides=[interviews]) or (others[0] if len(others) == 1 else None),
        Use.INTERVIEWS: interviews,
        Use.POLLSTER: _first(table, vocabulary.POLLSTER),
    }


def _table_key(table: Table, *, besides: Sequence[str | None]) -> str | None:
    return (
        _sure_key(table) or guess_parts(table, whole=False) or _first(table, vocabulary.KEY, besides=besides)
    )


def _dwellings_fields(table: Table) -> Fields:
    count = _count_field(table)
    key = _table_key(table, besides=[count])
    others = [field for field in table.fields if any(table.sample.column(field)) and field != count]
    if key is None and len(others) == (1 if count else 2) and not matching(others, vocabulary.AREA):
        key = others[0]
    if count is None and key is not None:
        # With any other choice, the guess could be the population.
        numeric = [f for f in others if f not in table.parts(key) and looks_like_counts(table.column(f))]
        is_people = any(re.match("pob|pop|habitantes|personas", fold(field)) for field in numeric)
        likely = [field for field in numeric if re.search(r"\b(viv|dwelling)", plain(field))]
        likely = likely or ([] if is_people else numeric)
        count = likely[0] if len(likely) == 1 else None
    return {Use.KEY: key, Use.DWELLINGS: count}


def _person(table: Table, patterns: Sequence[str], *, besides: Sequence[str | None] = ()) -> str | None:
    """A name with its surnames. "Encuestador" may hold a number where "Nombre" holds the name."""
    found = [field for field in matching(table.fields, patterns) if field not in besides]
    name = next((field for field in found if _holds_words(table, field)), next(iter(found), None))
    if name is None:
        unnamed = (field for field in table.fields if field.startswith("#") and field not in besides)
        return next((field for field in unnamed if _holds_words(table, field)), None)
    if not _holds_words(table, name):
        return name
    surnames = matching(table.fields, vocabulary.SURNAMES)
    return "+".join([name, *(field for field in surnames if not _is_part_of(table, field, name))])


def _is_part_of(table: Table, part: str, whole: str) -> bool:
    pairs = zip(table.column(part), table.column(whole), strict=True)
    return all(plain(small) in plain(large) for small, large in pairs)


def _holds_words(table: Table, field: str) -> bool:
    text = "".join(table.column(field))
    return 2 * sum(map(str.isalpha, text)) > len(text)


def _roster_fields(table: Table) -> Fields:
    name = _person(table, vocabulary.PERSON)
    taken = table.parts(name) if name else []
    return {
        Use.POLLSTER: name,
        Use.CODE: _first(table, (*vocabulary.PERSON_CODE, *vocabulary.POLLSTER[:2]), besides=taken),
        Use.PHONE: _first(table, vocabulary.PHONE),
        Use.SHARE: _first(table, vocabulary.SHARE),
        Use.TEAM: _first(table, vocabulary.TEAM, besides=taken),
        Use.SUPERVISOR: _first(table, vocabulary.SUPERVISOR, besides=taken),
        Use.POST: _first(table, vocabulary.POST),
        Use.HOURS: _first(table, vocabulary.HOURS),
    }


def _numbers_people(table: Table, field: str, place: str) -> bool:
    """Beside a column of blocks or areas, "Clave" or "No." may be the pollster's code or the row's number."""
    if field == place or not matching([field], (*vocabulary.PERSON_CODE, vocabulary.KEY[-1])):
        return False
    if _has_cvegeo(table, [field]):
        return False
    people = table.column(_person(table, vocabulary.PERSON))
    one_each = len(set(zip(people, table.column(field), strict=True))) == len(set(people))
    counts_rows = table.column(field) == [str(row + 1) for row in range(len(table))]
    return one_each or (counts_rows and len(set(table.column(place))) == len(table))


def _division_fields(table: Table) -> Fields:
    people = matching(table.fields, vocabulary.PERSON)
    key = _table_key(table, besides=people)
    place = _first(table, (vocabulary.BLOCK_KEY, *vocabulary.AREA))
    if key is None or (place and _numbers_people(table, key, place)):
        key = place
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
    Role.POINTS: _point_fields,
    Role.ADDRESSES: _address_fields,
    Role.LOCALITIES: lambda table: {
        Use.KEY: _first(table, vocabulary.KEY),
        Use.NAME: _first(table, (vocabulary.LOCALITY[0], *vocabulary.NAME)),
    },
    Role.SAMPLE: _sample_fields,
    Role.UNUSED: lambda _: {},
}
