"""Listings whose rows are not what they seem: dwellings with a number each, or the people in them."""

from collections import defaultdict
from collections.abc import Sequence

from solver.messages import msg
from storage.readers.basics.notes import Note
from storage.readers.basics.table import Table
from storage.readers.basics.text import plain
from storage.readers.tables.key_matching import Miss
from storage.readers.values import vocabulary
from storage.readers.values.vocabulary import matching


def numbers_dwellings(table: Table, field: str, matches: Sequence[str | Miss]) -> bool:
    """Whether a column goes 1, 2, 3 within each block, and so is no count. People repeat their home's."""
    by_block = defaultdict(list)
    for match, text in zip(matches, table.column(field), strict=True):
        if isinstance(match, str) and text.isdecimal() and len(text) < 9:
            by_block[match].append(int(text))
    of_people = bool(matching(table.fields, vocabulary.OF_A_PERSON))
    runs = [sorted(set(found) if of_people else found) for found in by_block.values() if len(found) > 1]
    # A few dwellings may have been struck from the list.
    steady = [run for run in runs if len(set(run)) == len(run) and run[-1] - run[0] < 1.25 * len(run)]
    return len(steady) >= 0.8 * len(runs) and any(len(run) > 2 for run in steady)


def once_for_each_home(
    table: Table, matches: Sequence[str | Miss], each: Sequence[int], number: str | None, notes: list[Note]
) -> list[int]:
    """The dwellings of each row, with none for a home's later people. `number` is the dwellings' own."""
    naming = matching(
        table.fields, (vocabulary.ADDRESS[0], *vocabulary.HOUSE_NUMBER, vocabulary.POINT_KEY[0])
    )
    naming += filter(None, [number])
    personal = matching(table.fields, vocabulary.OF_A_PERSON)
    if personal:
        # A folio that never repeats is the person's.
        naming = [field for field in naming if len(set(table.column(field))) < len(table)] or naming
    if not naming:
        if personal:
            message = msg(
                "Its rows may be people, by “{field}”, and each was counted as a dwelling.", field=personal[0]
            )
            notes.append(table.note(message))
        return list(each)
    details = matching(table.fields, (*vocabulary.STREET[:2], *vocabulary.DOOR))
    first: dict[tuple[str | Miss, ...], int] = {}
    later = [
        row
        for row, (match, *cells) in enumerate(zip(matches, *table.columns([*naming, *details]), strict=True))
        if isinstance(match, str) and any(cells) and first.setdefault((match, *map(plain, cells)), row) != row
    ]
    if 2 * len(later) < len(first):
        return list(each)  # Flats, and houses with no number, share an address.
    if not personal:
        notes.append(table.note(msg("It repeats an address, and was counted as another dwelling."), later))
        return list(each)
    notes.append(
        table.note(msg("Its rows are people, so those at one address were counted as one dwelling."))
    )
    housed = set(later)
    return [0 if row in housed else count for row, count in enumerate(each)]
