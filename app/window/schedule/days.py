"""Qt's dates and Python's."""

from datetime import date

from PySide6.QtCore import QDate
from PySide6.QtWidgets import QDateEdit


def to_qt(day: date) -> QDate:
    return QDate(day.year, day.month, day.day)


def from_qt(day: QDate) -> date:
    return date(day.year(), day.month(), day.day())


def day_field(day: date) -> QDateEdit:
    """Day first in either language, as everywhere else."""
    field = QDateEdit(to_qt(day))
    field.setCalendarPopup(True)
    field.setDisplayFormat("dd/MM/yyyy")
    field.setKeyboardTracking(False)
    field.setDateRange(QDate(2000, 1, 1), QDate(2099, 12, 31))
    return field
