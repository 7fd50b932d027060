"""Counts of dwellings, however their digits are grouped."""

import re
from collections.abc import Mapping, Sequence

from solver.messages import msg
from solver.town import Unit
from storage.readers.basics.notes import Note, about
from storage.readers.basics.table import Table, each_distinct
from storage.readers.basics.text import fold

MOST_DWELLINGS = 100_000
_WITHHELD = {"", "nd", "na", "nan", "null", "none", "sd", "ne", "nodisponible", "sindato", "sindatos"}
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d{1,2})?")
_GROUPS = re.compile(r"[+-]?[1-9]\d{0,2}([.,]\d{3})+")
_WORDED = re.compile(
    r"(?:~|aprox\.?|unas|about)? ?(\d[\d.,]*?)\.? ?"
    r"(?:v|vivs?|viviendas?|casas?|hogar(?:es)?|domicilios?|dwellings?|houses?|homes?"
    r"|entrevistas?|encuestas?|cuestionarios?|interviews?)?\.?(?: aprox\.?)?",
    re.IGNORECASE,
)
_SPACED_GROUPS = re.compile(r"(?<=\d)[ '’](?=\d{3}(\D|$))")


def read_counts(
    table: Table, field: str, rows: Mapping[int, Unit | None]
) -> tuple[dict[int, int | None], list[Note]]:
    """The counts of some rows, given with their blocks. None is withheld or unreadable, which is not zero."""
    texts = each_distinct(_bare, table.column(field))
    decimal = _decimal_mark(texts)
    counts: dict[int, int | None] = {}
    notes, rounded = [], []
    for row in rows:
        number = _number(texts[row], decimal)
        counts[row] = None
        if number is not None and 0 <= number <= MOST_DWELLINGS:
            counts[row] = int(number + 0.5)
            if not number.is_integer():
                rounded.append(row)
        elif not is_withheld(texts[row]):
            message = msg(
                "“{value}” is not a count of dwellings, so the count is unknown.", value=texts[row][:40]
            )
            notes.append(about(table.note(message, [row]), [rows[row]]))
    if rounded:
        note = table.note(msg("The count of dwellings was rounded to a whole number."), rounded)
        notes.append(about(note, (rows[row] for row in rounded)))
    return counts, notes


def is_withheld(text: str) -> bool:
    """Blank, INEGI's * and N/D, or the like."""
    return fold(text) in _WITHHELD


def looks_like_counts(texts: Sequence[str]) -> bool:
    given = [_bare(text) for text in texts if not is_withheld(text)]
    numbers = [_number(text, None) for text in given]
    return 2 * sum(number is not None and number <= MOST_DWELLINGS for number in numbers) > len(given)


def _bare(text: str) -> str:
    if text.isdigit():
        return text
    if fold(text) in ("cero", "ninguna"):
        return "0"
    worded = _WORDED.fullmatch(text)
    return _SPACED_GROUPS.sub("", worded[1] if worded else text.strip("'=\""))


def _decimal_mark(texts: Sequence[str]) -> str | None:
    """The decimal mark that the whole column shows. With none, "1,234" and "1.234" are thousands."""
    numbers = [text for text in set(texts) if _NUMBER.fullmatch(text) and "e" not in text.lower()]
    marks = {found[1] for text in numbers if not _GROUPS.fullmatch(text) and (found := _last_mark(text))}
    if not marks and len(numbers) > 1:
        # No town has thousands of dwellings in every block: these are counts shown with three decimals.
        endings = {text[-4:] for text in numbers}
        marks = {ending[0] for ending in endings} if endings in ({".000"}, {",000"}) else set()
    return marks.pop() if len(marks) == 1 else None


def _last_mark(text: str) -> re.Match[str] | None:
    return re.search(r"([.,])\d*$", text)


def _number(text: str, decimal: str | None) -> float | None:
    if not _NUMBER.fullmatch(text):
        return None
    last = _last_mark(text)
    if _GROUPS.fullmatch(text) and last and last[1] != decimal:
        return float(re.sub("[.,]", "", text))
    if "." in text and "," in text and last:
        text = text.replace("." if last[1] == "," else ",", "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None
