"""Qt's dates and Python's, and the field for one."""

import re
from datetime import date

from PySide6.QtCore import QDate, QSignalBlocker, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QApplication, QDateEdit

from solver.errors import InputError
from storage.readers.values.dates import parse_day


def to_qt(day: date) -> QDate:
    return QDate(day.year, day.month, day.day)


def from_qt(day: QDate) -> date:
    return date(day.year(), day.month(), day.day())


class _DayField(QDateEdit):
    """Qt garbles a date that is typed with its slashes, so one begun at its day is read here."""

    _typed: str | None = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        line, letter = self.lineEdit(), event.text()
        at_the_start = self._typed is None and self.currentSection() == QDateEdit.Section.DaySection
        if letter.isdecimal() and (at_the_start or line.selectedText() == line.text()):
            self._typed = ""
        erases = event.key() == Qt.Key.Key_Backspace
        if self._typed is None or not (erases or letter.isdecimal() or letter in ("/", "-", ".")):
            self._finish_typing()
            super().keyPressEvent(event)
            return
        self._typed = self._typed[:-1] if erases else self._typed + letter
        with QSignalBlocker(line):
            line.setText(self._typed)
        if re.fullmatch(r"\d+\D\d+\D\d{4}|\d{8}", self._typed):
            self._finish_typing()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._finish_typing()
        super().focusOutEvent(event)

    def _finish_typing(self) -> None:
        if (typed := self._typed) is not None:
            self._typed = None
            try:
                self.setDate(to_qt(self._day_of(typed)))
            except InputError:
                QApplication.beep()
            with QSignalBlocker(self.lineEdit()):
                self.lineEdit().setText(self.textFromDateTime(self.dateTime()))

    def _day_of(self, typed: str) -> date:
        """What is left out of a date stays as it was."""
        if re.fullmatch(r"\d{4}|\d{6}|\d{8}", typed):
            typed = f"{typed[:2]}/{typed[2:4]}/{typed[4:]}"
        parts = re.findall(r"\d+", typed)
        return parse_day("/".join([*parts, *self.date().toString("d/M/yyyy").split("/")[len(parts) :]]))


def day_field(day: date) -> QDateEdit:
    """Day first in either language, as everywhere else."""
    field = _DayField(to_qt(day))
    field.setCalendarPopup(True)
    field.setDisplayFormat("dd/MM/yyyy")
    field.setKeyboardTracking(False)
    field.setDateRange(QDate(2000, 1, 1), QDate(2099, 12, 31))
    return field
