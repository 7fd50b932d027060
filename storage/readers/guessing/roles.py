"""What a table holds, from its name, its fields and their values."""

from collections.abc import Sequence

import shapely

from storage.readers.basics.layers import TABLE_ROLES, Role, SourceLayer, Use, having
from storage.readers.basics.table import Family, Table
from storage.readers.blocks.footprints import are_buildings
from storage.readers.contents import Known
from storage.readers.guessing.evidence import Column
from storage.readers.guessing.fields import Fields as Fields
from storage.readers.guessing.fields import as_role as as_role
from storage.readers.guessing.fields import has_cvegeo, sure_key
from storage.readers.values import titles, vocabulary
from storage.readers.values.address_types import share_of_dwellings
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
    if Role.BLOCKS in (role for table, role in roles.items() if _plainly_blocks(table)):
        roles |= {table: Role.STREETS for table in tables if roles[table] is Role.FACES}
    elif {Role.STREETS, Role.FACES} & set(roles.values()):
        # Streets make better blocks than buildings do.
        roles |= {
            table: Role.UNUSED for table in tables if roles[table] is Role.BLOCKS and are_buildings(table)
        }
    return [as_role(table, role) for table, role in roles.items()]


def with_lone_points(layers: Sequence[SourceLayer], known: Known | None) -> list[SourceLayer]:
    """Beside blocks, pins are landmarks or addresses. With nothing else to visit, they are the work."""
    has_blocks = bool(known and (known.blocks or known.context))
    with_blocks = having(layers, Role.BLOCKS, Role.FACES)
    with_work = with_blocks or having(layers, Role.POINTS, Role.ADDRESSES, Role.HOUSES, Role.LOCALITIES)

    def role_of(layer: SourceLayer) -> Role:
        table = layer.table
        if layer.insisted or table.family is not Family.POINTS or titles.inegi_suffix(table.name):
            return layer.role
        if table.origin != table.name or table.credit or titles.names_landmarks(table.name):
            return layer.role
        if (known or with_work) and layer.role in TABLE_ROLES:
            return layer.role
        if with_work:
            is_wanted = with_blocks and not having(layers, Role.ADDRESSES, Role.POINTS)
            return Role.ADDRESSES if is_wanted and _are_addresses(table, by_values=True) else layer.role
        if has_blocks and _are_addresses(table, by_values=not table.coordinate_fields):
            return Role.ADDRESSES
        if has_blocks:
            return Role.POINTS if layer.role is Role.UNUSED and table.coordinate_fields else layer.role
        with_streets = any(not other.insisted for other in having(layers, Role.STREETS))
        return layer.role if with_streets and not (known or table.coordinate_fields) else Role.POINTS

    return [la if (role := role_of(la)) is la.role else as_role(la.table, role) for la in layers]


def _are_addresses(table: Table, *, by_values: bool) -> bool:
    """Judge by its name, by a heading such as TIPODOM, or by the dwellings among its types."""
    if titles.names_addresses(table.name) or matching(table.fields, vocabulary.ADDRESS_TYPE[:1]):
        return True
    return by_values and share_of_dwellings(table, as_role(table, Role.ADDRESSES).fields.get(Use.TYPE)) > 0.3


def _guess_role(table: Table) -> Role:
    if suffix := titles.inegi_suffix(table.name):
        return _INEGI_ROLES.get(suffix, Role.UNUSED)
    if table.is_spare or vocabulary.is_export_of_routes(table.fields):
        return Role.UNUSED
    if table.coordinate_fields:
        # Coordinates beside a block's key and count leave it a table of blocks.
        role = _guess_table_role(table)
        keyed = sure_key(table) or matching(table.fields, (vocabulary.BLOCK_KEY, "ageb"))
        counted = matching(table.fields, vocabulary.DWELLINGS)
        is_census = matching(table.fields, vocabulary.DWELLINGS[:1])
        return role if is_census or (keyed and (role is Role.DIVISION or counted)) else Role.UNUSED
    if table.family is Family.NONE:
        return _guess_table_role(table)
    if table.family is Family.POINTS:
        return Role.SERVICES
    if table.family is Family.LINES and _are_faces(table):
        return Role.FACES
    if table.family is Family.LINES and matching(table.fields, vocabulary.STREET):
        return Role.FRONTS if has_cvegeo(table, matching(table.fields, vocabulary.SURE_KEY)) else Role.STREETS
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
    has_blocks = sure_key(table) or matching(table.fields, (vocabulary.BLOCK_KEY, "ageb"))
    is_ours = matching(table.fields, vocabulary.POLLSTER) and matching(table.fields, vocabulary.ASSIGNMENT)
    if has_blocks and matching(table.fields, vocabulary.INTERVIEWS[:1]) and not is_ours:
        return Role.SAMPLE
    if has_blocks and matching(table.fields, (*vocabulary.POLLSTER, *vocabulary.ASSIGNMENT)):
        return Role.DIVISION
    if matching(table.fields, vocabulary.DWELLINGS):
        return Role.DWELLINGS
    if matching(table.fields, vocabulary.PERSON):
        return Role.DIVISION if has_blocks or _repeats_people(table) else Role.ROSTER
    if has_blocks and titles.names_a_sample(table.name):
        return Role.SAMPLE
    return Role.DWELLINGS if len(as_role(table, Role.DWELLINGS).fields) == 2 else Role.UNUSED


def _repeats_people(table: Table) -> bool:
    """A roster names each person once, and a division once for each of their blocks."""
    fields = as_role(table, Role.DIVISION).fields
    names = list(filter(None, table.column(fields.get(Use.POLLSTER))))
    return Use.KEY in fields and 2 * len(set(names)) <= len(names)


def _are_faces(table: Table) -> bool:
    """Open lines, several to each block's number. INEGI's are fronts, as they come with their blocks."""
    if not matching(table.fields, [vocabulary.BLOCK_KEY]) or sure_key(table):
        return False
    numbered = matching(table.fields, vocabulary.FACE)
    if not numbered and (
        titles.names_streets(table.name) or shapely.is_closed(table.sample.shapes).mean() > 0.5
    ):
        return False
    key = as_role(table, Role.FACES).fields.get(Use.KEY)
    return key is not None and bool(numbered or Column(table, key).unique() < 0.5)


def _plainly_blocks(table: Table) -> bool:
    return (
        titles.inegi_suffix(table.name) == "m"
        or titles.names_blocks(table.name)
        or has_cvegeo(table, matching(table.fields, vocabulary.SURE_KEY))
    )


def _drawn_as_blocks(table: Table) -> bool:
    """Polygons that someone numbered in Google Earth, whatever the file is called."""
    if "/" in table.name or not {"Name", vocabulary.FOLDER_FIELD} <= set(table.fields):
        return False
    names = table.sample.column("Name")
    return 2 * sum(map(titles.is_block_number, names)) > len(names)


def _plainly_streets(table: Table) -> bool:
    """Contour lines and pipes have no names."""
    return titles.names_streets(table.name) or Use.NAME in as_role(table, Role.STREETS).fields
