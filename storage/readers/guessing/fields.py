"""Which fields of a table to use in each role."""

import re
from collections.abc import Callable, Mapping, Sequence
from weakref import WeakKeyDictionary

from storage.readers.basics.layers import USES, Role, SourceLayer, Use
from storage.readers.basics.table import Table
from storage.readers.basics.text import fold, plain
from storage.readers.guessing.block_keys import guess_labels
from storage.readers.guessing.evidence import Column
from storage.readers.values import vocabulary
from storage.readers.values.address_types import share_of_dwellings
from storage.readers.values.addresses import INNER_NUMBER, LETTER, NUMBER_BESIDE_A_STREET
from storage.readers.values.counts import looks_like_counts
from storage.readers.values.keys import CVEGEO, clean_key, guess_parts, read_keys, standard_area
from storage.readers.values.street_names import is_any_street_type, is_no_name, is_street_type, names_a_street
from storage.readers.values.vocabulary import matching

Fields = dict[Use, str | None]

_sure_keys: WeakKeyDictionary[Table, str | None] = WeakKeyDictionary()


def as_role(table: Table, role: Role, chosen: Mapping[Use, str | None] | None = None) -> SourceLayer:
    """`chosen` are the user's fields. The others are guessed in their light."""
    chosen = {use: field for use, field in (chosen or {}).items() if use in USES[role]}
    rivals: dict[Use, tuple[str, ...]] = {}
    if role is Role.BLOCKS:
        guessed, rivals = _block_fields(table, chosen)
    else:
        guessed = _dwellings_fields(table, chosen) if role is Role.DWELLINGS else _GUESSERS[role](table)
    fields = {use: field for use in USES[role] if (field := {**guessed, **chosen}.get(use))}
    return SourceLayer(table, role, fields, chosen=frozenset(chosen), rivals=rivals)


def _block_fields(table: Table, chosen: Fields) -> tuple[Fields, dict[Use, tuple[str, ...]]]:
    sure, count = sure_key(table), _count_field(table)
    key = chosen.get(Use.KEY, sure)
    if key is not None and any(standard_area(value, key) for value in read_keys(table, key).values):
        return {Use.KEY: key, Use.DWELLINGS: count}, {}
    labels = guess_labels(table, {Use.KEY: sure, **chosen} if sure else chosen)
    rivals = {use: fields for use, fields in labels.rivals.items() if not (sure and use is Use.KEY)}
    return {Use.KEY: labels.key, Use.AREA: labels.area, Use.DWELLINGS: count}, rivals


def _face_fields(table: Table) -> Fields:
    sure, area = sure_key(table), _first(table, vocabulary.AREA)
    key = "+".join(filter(None, (area, _first(table, [vocabulary.BLOCK_KEY]))))
    labels: Fields = {Use.KEY: sure} if sure else {Use.KEY: key or None, Use.AREA: area}
    return labels | {Use.DWELLINGS: _count_field(table)} | _street_fields(table)


def has_cvegeo(table: Table, fields: Sequence[str]) -> bool:
    return any(CVEGEO.fullmatch(key) for field in fields for key in read_keys(table.sample, field).values)


def _first(table: Table, patterns: Sequence[str], *, besides: Sequence[str | None] = ()) -> str | None:
    """The likeliest field that is not blank."""
    fields = [field for field in matching(table.fields, patterns) if field not in besides]
    return next(
        (field for field in fields if any(table.sample.column(field)) or any(table.column(field))), None
    )


def sure_key(table: Table) -> str | None:
    """A census office's key: by its name, in its parts, or by its form under any name."""
    if table not in _sure_keys:
        _sure_keys[table] = _find_sure_key(table)
    return _sure_keys[table]


def _find_sure_key(table: Table) -> str | None:
    named, parts = _first(table, vocabulary.SURE_KEY), guess_parts(table, whole=True)
    if named and parts:
        # The whole key may be Excel's wreck, or only the AGEB's.
        whole = read_keys(table, named)
        intact = not whole.destroyed and any(standard_area(key, named) for key in whole.values)
        return named if intact else parts
    if named or parts:
        return named or parts
    table.sample.columns(table.fields)
    likely = (field for field in sorted(table.fields) if has_cvegeo(table, [field]))
    return next((field for field in likely if _mostly_cvegeo(table.column(field))), None)


def _mostly_cvegeo(texts: Sequence[str]) -> bool:
    return 2 * sum(bool(CVEGEO.fullmatch(clean_key(text))) for text in texts) > len(texts)


def _count_field(table: Table) -> str | None:
    """Of "Viviendas 2010" and "Viviendas 2020", the later."""
    first = _first(table, vocabulary.DWELLINGS)
    if first is None or not (dated := re.fullmatch(r"(\D+)(\d\d|\d{4})", first)):
        return first
    same = re.compile(rf"{re.escape(dated[1])}\d{{{len(dated[2])}}}")
    return max(field for field in table.fields if same.fullmatch(field) and any(table.column(field)))


def _street_fields(table: Table) -> Fields:
    types = (
        field
        for field in matching(table.fields, vocabulary.STREET_TYPE)
        if fold(field) != "tipo" or any(map(is_street_type, set(table.column(field))))
    )
    name, kind = _street_name(table, (*vocabulary.STREET, *vocabulary.NAME)), next(types, None)
    if name and not kind and _share(table, name, names_a_street) < 0.1:
        kind = next(
            (f for f in table.fields if f != name and _share(table, f, is_any_street_type) > 0.8), None
        )
    title = matching(table.fields, vocabulary.STREET_TITLE)[:1]
    return {Use.NAME: name and "+".join([*title, name]), Use.TYPE: kind}


def _street_name(table: Table, headings: Sequence[str]) -> str | None:
    """Find the field of streets' names: by its heading, unless only another has values like "Calle 31"."""
    sample, named = table.sample, _first(table, headings)
    sample.columns(table.fields)
    if named and _holds_words(sample, named) and _share(table, named, is_any_street_type) < 0.5:
        return named
    likely = (field for field in table.fields if _share(table, field, names_a_street) >= 0.4)
    names = {field: len(set(filter(names_a_street, sample.column(field)))) for field in likely}
    best = max(names, key=names.__getitem__, default=None)
    # "Camino rural" and "Calle peatonal", over and over, are classes.
    return best if best and 40 * names[best] > len(sample) else named


def _share(table: Table, field: str, fits: Callable[[str], bool]) -> float:
    """Measure the share of a field's first values that fit."""
    texts = [text for text in table.sample.column(field) if not is_no_name(text)]
    return sum(map(fits, texts)) / max(len(texts), 1)


def _front_fields(table: Table) -> Fields:
    return {Use.KEY: _first(table, vocabulary.KEY)} | _street_fields(table)


def _service_fields(table: Table) -> Fields:
    types = "+".join(matching(table.fields, vocabulary.SERVICE_TYPE))
    return {
        Use.NAME: _first(table, vocabulary.SERVICE_NAME),
        Use.TYPE: types or None,
        Use.CONDITION: _first(table, vocabulary.CONDITION),
    }


def _names_rows(table: Table, field: str) -> bool:
    column = Column(table, field)
    return bool(read_keys(table, field).destroyed) or (column.filled >= 0.5 and column.unique() >= 0.75)


def _point_fields(table: Table) -> Fields:
    block = sure_key(table)
    keys = (*matching(table.fields, vocabulary.POINT_KEY), *filter(None, [block]))
    key = next((field for field in keys if _names_rows(table, field)), None)
    address = _address(table, [key, *table.coordinate_fields])
    taken = [key, *table.coordinate_fields, *table.parts(address or "")]
    kind, name = _address_type(table), _first(table, vocabulary.POINT_NAME, besides=taken)
    localities = matching(table.fields, vocabulary.LOCALITY)
    return {
        Use.KEY: key,
        Use.AREA: None if block else _first(table, vocabulary.AREA[:3]),
        Use.DWELLINGS: _count_field(table),
        Use.BLOCK: block,
        Use.ADDRESS: address or (None if name else _first(table, vocabulary.NAME, besides=taken)),
        Use.LOCALITY: next((field for field in localities if _holds_words(table, field)), None),
        Use.NAME: name,
        Use.TYPE: kind if share_of_dwellings(table, kind) else None,
    }


def _address(table: Table, taken: Sequence[str | None]) -> str | None:
    """Find a point's whole address, or else its parts: "Tipo+Calle+Número"."""
    whole = _first(table, vocabulary.ADDRESS[:1], besides=taken)
    street = _first(table, vocabulary.STREET) if whole else _street_name(table, vocabulary.STREET)
    if street is None or street in taken or (whole and _share_within(table, street, whole) > 0.5):
        street = whole
    elif whole and fold(whole) != "ubicacion":  # Beside a street, that is only the town.
        street = whole if _share(table, whole, names_a_street) > 0.5 else f"{street}+{whole}"
    if street is None:
        return _first(table, vocabulary.ADDRESS[1:], besides=taken)
    counters = (f for f in matching(table.fields, ["numero|num|nro|no"]) if Column(table, f).counts_rows)
    number = _first(table, NUMBER_BESIDE_A_STREET, besides=[*taken, *counters])
    if street == whole and (number is None or _share_within(table, number, street) > 0.5):
        return whole
    before = [] if street == whole else [vocabulary.STREET_TYPE[:1], vocabulary.STREET_TITLE]
    after = [_first(table, names) for names in (LETTER, INNER_NUMBER)]
    return "+".join(filter(None, (*(_first(table, names) for names in before), street, number, *after)))


def _share_within(table: Table, part: str, whole: str) -> float:
    pairs = zip(table.sample.column(part), table.sample.column(whole), strict=True)
    inside = [f" {plain(small)} " in f" {plain(large)} " for small, large in pairs if small and large]
    return sum(inside) / max(len(inside), 1)


def _address_type(table: Table) -> str | None:
    """Find the field that tells dwellings from shops: by its heading, or by a few values that repeat."""
    named = matching(table.fields, vocabulary.ADDRESS_TYPE)
    if telling := next((field for field in named if share_of_dwellings(table, field)), None):
        return telling
    sample = table.sample
    sample.columns(table.fields)
    repeating = (
        field for field in table.fields if 1 < len(set(sample.column(field))) <= min(15, len(sample) / 3)
    )
    places = matching(table.fields, (*vocabulary.LOCALITY, *vocabulary.AREA, *vocabulary.STREET, ".*asent.*"))
    likely = (f for f in repeating if f not in places and share_of_dwellings(sample, f) > 0.5)
    return next(likely, None) or _first(table, vocabulary.ADDRESS_TYPE)


def _address_fields(table: Table) -> Fields:
    return {
        Use.DWELLINGS: _count_field(table),
        Use.TYPE: _address_type(table),
        Use.BLOCK: sure_key(table),
        Use.ADDRESS: _address(table, table.coordinate_fields),
    }


def _sample_fields(table: Table) -> Fields:
    likely = (f for f in matching(table.fields, vocabulary.INTERVIEWS) if looks_like_counts(table.column(f)))
    interviews = _first(table, vocabulary.INTERVIEWS[:1]) or next(likely, None)
    others = [field for field in table.fields if field != interviews]
    key = _table_key(table, besides=[interviews]) or (others[0] if len(others) == 1 else None)
    if key == "#1" and others == ["#1", "#2"] and looks_like_counts(table.column("#2")):
        interviews = "#2"
    return {
        Use.KEY: key,
        Use.INTERVIEWS: interviews,
        Use.POLLSTER: _first(table, vocabulary.POLLSTER),
    }


def _table_key(table: Table, *, besides: Sequence[str | None]) -> str | None:
    sure = _first(table, [vocabulary.EXPORTED_KEY]) or sure_key(table)
    return sure or guess_parts(table, whole=False) or _first(table, vocabulary.KEY, besides=besides)


def _dwellings_fields(table: Table, chosen: Fields) -> Fields:
    count = chosen.get(Use.DWELLINGS) or _count_field(table)
    key = chosen.get(Use.KEY) or _table_key(table, besides=[count])
    others = [field for field in table.fields if any(table.sample.column(field)) and field != count]
    if key is None and len(others) == (1 if count else 2) and not matching(others, vocabulary.AREA):
        key = others[0]
    if count is None and key is not None and not matching(table.fields, vocabulary.LISTING):
        # With any other choice, the guess could be the population.
        numeric = [f for f in others if f not in table.parts(key) and looks_like_counts(table.column(f))]
        is_people = any(re.match("pob|pop|habitantes|personas", fold(field)) for field in numeric)
        likely = [field for field in numeric if re.search(r"\b(viv|dwelling)", plain(field))]
        likely = likely or ([] if is_people or matching(numeric, vocabulary.OF_A_PERSON) else numeric)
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
    if has_cvegeo(table, [field]):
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
    Role.FACES: _face_fields,
    Role.STREETS: _street_fields,
    Role.FRONTS: _front_fields,
    Role.SERVICES: _service_fields,
    Role.BARRIERS: _service_fields,
    Role.HOUSES: lambda table: {Use.KEY: _first(table, vocabulary.SURE_KEY)},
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
