"""A table of reports from the field, as an office types it: key, status, date, dwellings found, note."""

import re
from collections.abc import Callable, Collection, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from solver.errors import InputError
from solver.messages import Message, msg
from solver.progress import Progress
from storage.project.reports import Report, Status
from storage.readers.basics.notes import Note
from storage.readers.basics.table import Table
from storage.readers.basics.text import chosen_codec, fold
from storage.readers.formats.files import Scratch
from storage.readers.formats.opening import Opening
from storage.readers.tables.key_matching import Miss
from storage.readers.tables.returned_keys import find_subjects
from storage.readers.values import vocabulary
from storage.readers.values.counts import is_withheld, read_counts
from storage.readers.values.dates import parse_day

_STATUS = ("(?:estado|estatus|status|situacion|resultado|state).*", "avance|condicion|hecha|terminada|done")
_DATE = ("(?:fecha|date).*|.*date", "dia|day")
_FOUND = (".*(?:encontrad|hallad|contad|censad|levantad|found|counted).*", ".*(?:reales|visitadas|encampo)")
_ANY_DWELLINGS = "(?:no|num|numero|total)?(?:de)?(?:viviendas|vivs?|dwellings|casas)"
_LEFT = (".*(?:faltan|restan|porvisitar|left|remaining).*|viviendaspendientes",)
_SIDES = (".*(?:frentes?|lados?|sides?).*(?:falta|resta|pendiente|porvisitar|left|remaining).*",)
_BY = ("doneby|(?:hech|realizad|levantad)[oa]por|realizo|levanto", *vocabulary.POLLSTER[:2])
_NOTE = ("(?:nota|note|observacion|comentario|comment|remark|incidencia).*|obs",)
_STATUSES = {
    Status.DONE: "(?:hech|terminad|complet|completad|concluid|list|realizad|levantad|cubiert"
    "|censad|finalizad|visitad|trabajad)[oa]s?|done|completed?|finished|ok|si|yes|x",
    Status.PARTIAL: "parcial(?:mente)?(?:hech[oa])?|(?:incomplet|iniciad|empezad)[oa]"
    "|en(?:proceso|curso)|amedias|(?:hech[oa])?enparte|partial|partlydone|incomplete|inprogress|started",
    Status.REVISIT: "(?:por|para|a)?(?:revisitar?|volver|regresar)|(?:to)?revisit",
    Status.PENDING: "pendiente|pend|sin(?:iniciar|empezar|visitar)|no(?:iniciad|visitad|hech)[oa]|no|pending",
}
_TICKS = "✓✔☑√"
_PROJECT_MARK = re.compile(rb"identifier[^>]*>recorrido:(\w+)<")
_MARK_BYTES = 100_000


@dataclass(frozen=True)
class ReturnedRow:
    """One usable row. Its texts are as typed, or blank: the project knows what they stand for."""

    report: Report
    """Its unit is blank where only the folio tells."""
    dated: bool
    folio: str
    by: str
    sides: str
    file: str
    row: int


@dataclass
class ReturnedTable:
    dated: list[Report] = field(default_factory=list)
    undated: list[Report] = field(default_factory=list)
    """They bear the day that stood for today."""
    unknown: list[Note] = field(default_factory=list)
    """The rows whose key is no unit's."""
    unusable: list[Note] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    rows: list[ReturnedRow] = field(default_factory=list)
    """Every usable row, in the file's order. `dated` and `undated` lack those that have only a folio."""


def project_of(path: Path) -> str | None:
    """The identity of the project that wrote a list to fill in."""
    with (
        suppress(OSError, BadZipFile, KeyError, RuntimeError),
        ZipFile(path) as book,
        book.open("docProps/core.xml") as core,
    ):
        if mark := _PROJECT_MARK.search(core.read(_MARK_BYTES)):
            return mark[1].decode()
    return None


def read_returns(
    path: Path,
    known: Collection[str],
    today: date,
    *,
    folios: Collection[str] = (),
    encoding: str | None = None,
    progress: Progress | None = None,
) -> ReturnedTable:
    """Every sheet of the file is read. A row that is in any doubt is set aside with its reason."""
    returned, failures, read = ReturnedTable(), [], False
    with closing(Scratch()) as scratch:
        opening = Opening(scratch, chosen_codec(encoding) if encoding else None, progress or Progress())
        opening.add_path(path)
        returned.notes += [note for note in opening.notes if note.warning]
        for table in filter(len, opening.tables):
            try:
                rows = _Rows(table, set(known), set(folios), today)
            except _NoReportsError as error:
                failures.append(error)
            else:
                rows.add_to(returned)
                read = True
    if not read:
        raise failures[0] if failures else InputError(msg("{file} has no rows.", file=path.name))
    returned.notes += [Note(failure.message) for failure in failures]
    return returned


class _NoReportsError(InputError):
    """A workbook may have other sheets that do hold reports."""


def _status(text: str) -> Status | None:
    word = "ok" if text and text[0] in _TICKS else fold(text)
    return next((status for status, words in _STATUSES.items() if re.fullmatch(words, word)), None)


def _is_note(heading: str) -> bool:
    """Several are joined with "+", so one whose heading has that sign cannot be among them."""
    return "+" not in heading and bool(vocabulary.matching([heading], _NOTE))


class _Rows:
    def __init__(self, table: Table, known: set[str], folios: set[str], today: date) -> None:
        self._table, self._today = table, today
        if (subjects := find_subjects(table, known, folios)) is None:
            raise _NoReportsError(
                msg(
                    "No key in {file} is of this project. Check that the file is the right one.",
                    file=table.name,
                )
            )
        self._key_fields, self._subjects = subjects
        self._taken = set(self._key_fields)
        self._by, self._sides = self._field(_BY), self._field(_SIDES)
        self._status = self._field(_STATUS, lambda text: _status(text) is not None)
        self._date = self._field(_DATE, lambda text: not text.isdigit() and self._day(text) is not None)
        self._left = self._field(_LEFT)
        # An export of the blocks has the expected dwellings under that name, and an order beside them.
        is_export = vocabulary.matching(table.fields, ["order|orden"]) and not self._date
        self._found = self._field(_FOUND if is_export else (*_FOUND, _ANY_DWELLINGS))
        self._note = "+".join(name for name in table.fields if _is_note(name)) or None
        if all(name.startswith("#") for name in table.fields):
            self._found, self._note, *_ = (
                *(name for name in table.fields if name not in self._taken),
                None,
                None,
            )
        if not (self._status or self._date):
            raise _NoReportsError(
                msg("{file} has no column of status or of date, so it holds no reports.", file=table.name)
            )
        self._refuse_month_first()

    def _field(self, names: Sequence[str], fits: Callable[[str], bool] | None = None) -> str | None:
        """By its heading, or else by what it holds. "Estado" may also be a state of the country."""
        free = [name for name in self._table.fields if name not in self._taken]
        found = vocabulary.matching(free, names)
        if fits is not None:
            others = [name for name in free if not _is_note(name)]
            filled = {name: set(filter(None, self._table.column(name))) for name in (*found, *others)}
            fitting = [name for name, texts in filled.items() if 2 * sum(map(fits, texts)) > len(texts)]
            found = [name for name in fitting if name in found] or found or fitting
        self._taken.update(found[:1])
        return next(iter(found), None)

    def _day(self, text: str) -> date | None:
        try:
            return parse_day(text, today=self._today, serials=True)
        except InputError:
            return None

    def _refuse_month_first(self) -> None:
        """One date such as 3/15/2027 shows that 3/4/2027 would be read wrongly too."""
        for row, text in enumerate(self._table.column(self._date)):
            swapped = re.sub(r"^(\d\d?)([-/.])(\d\d?)(?=\2)", r"\3\2\1", text)
            if swapped != text and self._day(text) is None and self._day(swapped):
                raise InputError(
                    msg(
                        "{file} has the month first in row {row}: “{text}”. Write every date day first.",
                        file=self._table.name,
                        row=int(self._table.numbers[row]),
                        text=text,
                    )
                )

    def _counts(self, name: str | None) -> dict[int, int | None]:
        rows = dict.fromkeys(range(len(self._table)))
        return rows if name is None else read_counts(self._table, name, rows)[0]

    def add_to(self, returned: ReturnedTable) -> None:
        table = self._table
        returned.notes += [note for note in table.notes if note.warning and self._key_fields[0][0] != "#"]
        found, left = self._counts(self._found), self._counts(self._left)
        names = self._status, self._date, self._found, self._left, self._note
        by, sides = table.column(self._by), table.column(self._sides)
        for row, cells in enumerate(zip(*map(table.column, names), strict=True)):
            subject = self._subjects[row]
            if (subject.unit is Miss.TOTAL and not subject.folio) or not (any(cells) or sides[row]):
                continue
            if isinstance(subject.unit, Miss) and not subject.folio:
                returned.unknown.append(table.note(_about_key(subject.unit, subject.typed), [row]))
                continue
            unit = "" if isinstance(subject.unit, Miss) else subject.unit
            try:
                report = replace(self._report(unit or subject.folio, cells, found[row], left[row]), unit=unit)
            except InputError as error:
                returned.unusable.append(table.note(error.message, [row]))
                continue
            dated, number = bool(cells[1]), int(table.numbers[row])
            returned.rows.append(
                ReturnedRow(report, dated, subject.folio, by[row], sides[row], table.name, number)
            )
            if unit:
                (returned.dated if dated else returned.undated).append(report)

    def _report(self, key: str, cells: Sequence[str], found: int | None, left: int | None) -> Report:
        status_text, day_text, found_text, left_text, note = cells
        status = _status(status_text) if self._status else Status.DONE if day_text else None
        if status is None and not status_text:
            raise InputError(msg("Block {key} has no status.", key=key))
        if status is None:
            raise InputError(
                msg(
                    "“{text}” is not a status. Write done, partial, revisit or pending.",
                    text=status_text[:40],
                )
            )
        for text, count in ((found_text, found), (left_text, left)):
            if count is None and not is_withheld(text):
                raise InputError(msg("“{text}” is not a count of dwellings.", text=text[:40]))
        if left and status is Status.DONE:
            raise InputError(msg("Block {key} is done, and yet has dwellings left.", key=key))
        day = parse_day(day_text, today=self._today, serials=True) if day_text else self._today
        begun = status in (Status.PARTIAL, Status.REVISIT)
        return Report(key, day, status, found, left if begun else None, note=note or None)


def _about_key(miss: Miss, typed: str) -> Message:
    match miss:
        case Miss.BLANK:
            return msg("The row has no key.")
        case Miss.DESTROYED:
            return msg("Excel has changed the key “{key}”. Keep that column as text.", key=typed[:40])
        case Miss.AMBIGUOUS:
            return msg("“{key}” fits several blocks. Write the whole key.", key=typed[:40])
    return msg("The project has no block with the key “{key}”.", key=typed[:40])
