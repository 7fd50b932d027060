"""Telling a scanned folio or key from what was typed before it. A scanner types wherever the cursor is."""

import re
from collections.abc import Container, Iterable
from time import monotonic

from PySide6.QtWidgets import QLineEdit

from storage.project.sheets import FOLIO_DIGITS, passes_check

BURST_S = 0.05
"""No person keeps up less than this between keys."""
UNMISTAKABLE = 10
"""A key this long is no count, and no word of a note."""
_INEGI_KEY = re.compile(r"\d{12}[\dA]\d{3}$")


class ScanField(QLineEdit):
    def __init__(self, placeholder: str = "") -> None:
        super().__init__(placeholderText=placeholder)
        self.takes_words = False
        self._last_key, self._burst, self._settled = 0.0, 0, ""
        self.textEdited.connect(self._count_burst)

    @property
    def was_scanned(self) -> bool:
        """Whether all its text came faster than anyone types."""
        return 2 < len(self.text()) <= self._burst

    def settle(self) -> None:
        """From now on it is modified only by typing. A scan that lands in it does not count."""
        self._settled = self.text()
        self.setModified(False)

    def take_scan(self, keys: Iterable[str], folios: Container[str] = ()) -> str:
        """Removes and returns the folio or key before the cursor if it was scanned, and else nothing."""
        before, after = self.text()[: self.cursorPosition()], self.text()[self.cursorPosition() :]
        # On a Spanish keyboard a scanner's hyphen comes out as an apostrophe.
        plain = before.replace("'", "-").casefold()
        lengths = [len(key) for key in keys if plain.endswith(key.casefold())]
        tail = before[-FOLIO_DIGITS:]
        # Another project's folio must not stay in a note, and a phone number that was typed there must.
        is_scan = self._burst >= FOLIO_DIGITS and tail.isdecimal() and passes_check(tail)
        too_long_a_count = before.isdecimal() and FOLIO_DIGITS <= len(before) < 16 and not self.takes_words
        if tail in folios or is_scan or too_long_a_count:
            lengths = [FOLIO_DIGITS] if tail in folios else [*lengths, FOLIO_DIGITS]
        length = max(lengths, default=16 if _INEGI_KEY.search(before) else 0)
        if not length or (length < UNMISTAKABLE and not 2 < length <= self._burst):
            return ""
        self.setText(before[:-length] + after)
        self.setModified(self.text() != self._settled)
        return before[-length:]

    def _count_burst(self) -> None:
        now = monotonic()
        self._burst = self._burst + 1 if now - self._last_key < BURST_S else 1
        self._last_key = now
