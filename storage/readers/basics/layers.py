"""A table with what it is taken to be, and the fields to use. The user may correct both."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from solver.errors import InputError
from solver.messages import Message, first_few, msg
from storage.readers.basics.table import Family, Table
from storage.readers.basics.text import fold


class Role(Enum):
    BLOCKS = auto()
    STREETS = auto()
    FRONTS = auto()
    SERVICES = auto()
    """Landmarks and barriers, told apart by their types."""
    BARRIERS = auto()
    HOUSES = auto()
    DWELLINGS = auto()
    ROSTER = auto()
    DIVISION = auto()
    UNUSED = auto()
    POINTS = auto()
    """Each is a stop."""
    ADDRESSES = auto()
    """They say where in each block the dwellings are."""
    LOCALITIES = auto()
    SAMPLE = auto()
    FACES = auto()
    """The sides of blocks that have no polygons."""


class Use(Enum):
    KEY = auto()
    AREA = auto()
    DWELLINGS = auto()
    NAME = auto()
    TYPE = auto()
    POLLSTER = auto()
    CODE = auto()
    PHONE = auto()
    SHARE = auto()
    ASSIGNMENT = auto()
    TEAM = auto()
    SUPERVISOR = auto()
    POST = auto()
    HOURS = auto()
    BLOCK = auto()
    ADDRESS = auto()
    LOCALITY = auto()
    INTERVIEWS = auto()
    CONDITION = auto()


ROLE_NAMES = {
    Role.BLOCKS: msg("Blocks"),
    Role.STREETS: msg("Streets"),
    Role.FRONTS: msg("Block fronts"),
    Role.SERVICES: msg("Landmarks and barriers"),
    Role.BARRIERS: msg("Barriers"),
    Role.HOUSES: msg("Scattered houses"),
    Role.DWELLINGS: msg("Dwellings by block"),
    Role.ROSTER: msg("Roster of pollsters"),
    Role.DIVISION: msg("Blocks by pollster"),
    Role.UNUSED: msg("Not imported"),
    Role.POINTS: msg("Points to visit"),
    Role.ADDRESSES: msg("Addresses to count"),
    Role.LOCALITIES: msg("Rural localities"),
    Role.SAMPLE: msg("Sample of blocks"),
    Role.FACES: msg("Blocks from faces"),
}
USES: Mapping[Role, tuple[Use, ...]] = {
    Role.BLOCKS: (Use.KEY, Use.AREA, Use.DWELLINGS),
    Role.STREETS: (Use.NAME, Use.TYPE),
    Role.FRONTS: (Use.KEY, Use.NAME, Use.TYPE),
    Role.SERVICES: (Use.NAME, Use.TYPE, Use.CONDITION),
    Role.BARRIERS: (Use.NAME, Use.TYPE, Use.CONDITION),
    Role.HOUSES: (Use.KEY,),
    Role.DWELLINGS: (Use.KEY, Use.DWELLINGS),
    Role.ROSTER: (
        Use.POLLSTER,
        Use.CODE,
        Use.PHONE,
        Use.SHARE,
        Use.TEAM,
        Use.SUPERVISOR,
        Use.POST,
        Use.HOURS,
    ),
    Role.DIVISION: (Use.KEY, Use.POLLSTER, Use.ASSIGNMENT),
    Role.UNUSED: (),
    Role.POINTS: (Use.KEY, Use.AREA, Use.DWELLINGS, Use.BLOCK, Use.ADDRESS, Use.LOCALITY, Use.NAME, Use.TYPE),
    Role.ADDRESSES: (Use.DWELLINGS, Use.TYPE, Use.BLOCK, Use.ADDRESS),
    Role.LOCALITIES: (Use.KEY, Use.NAME),
    Role.FACES: (Use.KEY, Use.AREA, Use.DWELLINGS, Use.NAME, Use.TYPE),
    Role.SAMPLE: (Use.KEY, Use.INTERVIEWS, Use.POLLSTER),
}
TABLE_ROLES = (Role.DWELLINGS, Role.ROSTER, Role.DIVISION, Role.SAMPLE)
MAP_ROLES = tuple(role for role in Role if role not in (*TABLE_ROLES, Role.UNUSED))
_ROLES_BY_FAMILY = {
    Family.POLYGONS: (Role.BLOCKS, Role.SERVICES, Role.BARRIERS, Role.POINTS, Role.ADDRESSES),
    Family.LINES: (Role.STREETS, Role.FRONTS, Role.SERVICES, Role.BARRIERS, Role.BLOCKS, Role.FACES),
    Family.POINTS: (Role.POINTS, Role.ADDRESSES, Role.SERVICES, Role.HOUSES, Role.LOCALITIES),
    Family.NONE: (),
}


class LayerError(InputError):
    """The user must say more about a table. `cause` is the message without the command line's advice."""

    def __init__(self, table: Table, cause: Message, advice: Message | None) -> None:
        super().__init__(msg("{cause} {reason}", cause=cause, reason=advice) if advice else cause)
        self.table, self.cause = table, cause


@dataclass(frozen=True)
class SourceLayer:
    table: Table
    role: Role
    fields: Mapping[Use, str] = field(default_factory=dict)
    """Each is a field's name, or several joined by "+"."""
    crs: str | None = None
    """The user's choice, in place of the file's."""
    insisted: bool = False
    """The user asked for it. A table that was only guessed at does not stop an import by being unusable."""
    chosen: frozenset[Use] = frozenset()
    """The uses whose field the user chose, or chose to have none."""
    rivals: Mapping[Use, tuple[str, ...]] = field(default_factory=dict)
    """The fields that are plausible for a use, likeliest first, where there are several."""
    aliases: Mapping[str, list[str]] | None = None
    """For a table that names blocks by other fields than their key: the keys that each value stands for."""

    def column(self, use: Use) -> list[str]:
        return self.table.column(self.fields.get(use))

    def required(self, use: Use) -> str:
        if use in self.fields:
            return self.fields[use]
        file, fields = self.table.name, listed_fields(self.table)
        if use is Use.DWELLINGS:
            cause = msg("It is not clear which column of {file} counts the dwellings.", file=file)
            advice = msg("Name it with --dwellings-field. The columns are: {fields}.", fields=fields)
        elif use is Use.POLLSTER:
            cause = msg("It is not clear which column of {file} has the pollsters' names.", file=file)
            advice = msg("Give it the heading “Pollster”. The columns are: {fields}.", fields=fields)
        else:
            cause = msg("It is not clear which column of {file} has the blocks' keys.", file=file)
            advice = msg("Give it the heading “CVEGEO” or “Key”. The columns are: {fields}.", fields=fields)
        raise LayerError(self.table, cause, advice)


def having(layers: Iterable[SourceLayer], *roles: Role) -> list[SourceLayer]:
    return [layer for layer in layers if layer.role in roles]


def possible_roles(table: Table) -> tuple[Role, ...]:
    return (*_ROLES_BY_FAMILY[table.family], *TABLE_ROLES, Role.UNUSED)


def option_to_read(table: Table) -> str:
    """Name the options that would have a table read, for the note that says that it was not."""
    return {
        Family.POLYGONS: f'--use "{table.name}=blocks"',
        Family.LINES: f'--streets, --use "{table.name}=barriers"',
        Family.POINTS: "--points, --addresses",
        Family.NONE: "--dwellings, --division, --sample, --pollsters",
    }[table.family]


def find_field(table: Table, name: str) -> str | None:
    """The field that a user typed, in any letter case, or the fields of "A+B"."""
    exact = [field for field in table.fields if field == name]
    alike = [field for field in table.fields if fold(name) in (fold(field), fold(field.rpartition(".")[2]))]
    if exact or alike:
        return (exact or alike)[0]
    parts = [find_field(table, part) for part in name.split("+")] if "+" in name else [None]
    return "+".join(filter(None, parts)) if all(parts) else None


def no_such_field(table: Table, name: str) -> InputError:
    return InputError(
        msg(
            "{file} has no field “{name}”. Its fields are: {fields}.",
            file=table.name,
            name=name,
            fields=listed_fields(table),
        )
    )


def listed_fields(table: Table) -> str:
    return first_few([field[:40] for field in table.fields], 20)
